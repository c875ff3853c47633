"""A QP as a bounded LCP, and a bounded LCP as a standard one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from lcp_ref.problems.problem import Problem
from proofs_check.check.certificates.answers import Answer
from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.sparse import Entry, Sparse, as_sparse, assembled, zeros
from proofs_check.check.problem import Vector, vector
from proofs_check.terms.errors import InputError

_ZERO, _ONE = fmpq(0), fmpq(1)


class Multiplier(NamedTuple):
    """It holds a row of A to a bound, and has bounds itself."""

    row: int
    bound: fmpq
    lb: fmpq | None
    ub: fmpq | None


def multipliers(row: int, low: fmpq | None, high: fmpq | None) -> list[Multiplier]:
    """One that is ≤ 0 for a lower bound and one ≥ 0 for an upper, or a free one for an equation."""
    if low is not None and low == high:
        return [Multiplier(row, low, None, None)]
    both = Multiplier(row, low, None, _ZERO), Multiplier(row, high, _ZERO, None)
    return [multiplier for multiplier in both if multiplier.bound is not None]


class Conditions:
    """A QP's optimality conditions, in x and then all multipliers, or those `chosen`."""

    def __init__(self, qp: Qp, chosen: Sequence[Multiplier] | None = None) -> None:
        if chosen is None:
            chosen = [each for i, low in enumerate(qp.l) for each in multipliers(i, low, qp.u[i])]
        self.qp, self.rows = qp, np.array([each.row for each in chosen], np.intp)
        places = _places(self.rows.tolist(), qp.A.nrows())
        A = Sparse.of((len(chosen), qp.n), ((k, j, a) for i, j, a in qp.A for k in places[i]))
        self.bounded = Bounded(
            assembled([qp.P, A.transpose()], [-A, None]),
            vector([*qp.q, *(each.bound for each in chosen)]),
            vector([*qp.lb, *(each.lb for each in chosen)]),
            vector([*qp.ub, *(each.ub for each in chosen)]),
        )

    def parts(self, z: Vector) -> tuple[Vector, Vector]:
        """x, and the multiplier y of each row of A."""
        y = zeros(self.qp.A.nrows())
        np.add.at(y, self.rows, z[self.qp.n :])
        return z[: self.qp.n], y


class StandardForm:
    """x is a corner of its bounds, plus or minus the first variables of z ≥ 0.

    A fixed x_i has no variable, and a free one has two. After those, each x_i with two bounds has a
    multiplier for the upper one. The matrix has at most M's handicap, as in `Lcp.enlarged`.
    """

    def __init__(self, given: Bounded) -> None:
        self.given = given
        pairs = list(zip(given.lb, given.ub, strict=True))
        self.corner = vector(next((b for b in pair if b is not None), _ZERO) for pair in pairs)
        self.moves: list[tuple[int, int]] = []  # z_k moves this x_i in this direction
        self.widths: dict[int, fmpq] = {}  # the upper bound on z_k
        for i, (low, high) in enumerate(pairs):
            if low is None:
                self.moves += [(i, -1)] if high is not None else [(i, 1), (i, -1)]
            elif low != high:
                if high is not None:
                    self.widths[len(self.moves)] = high - low
                self.moves.append((i, 1))
        self.n = len(self.moves) + len(self.widths)

    @cached_property
    def M(self) -> Sparse:
        moves, places = self.moves, _places([i for i, _ in self.moves], self.given.n)
        entries: list[Entry] = [
            (a, b, value if moves[a][1] == moves[b][1] else -value)
            for i, j, value in as_sparse(self.given.M)
            for a in places[i]
            for b in places[j]
        ]
        for extra, k in enumerate(self.widths, len(moves)):
            entries += [(k, extra, _ONE), (extra, k, -_ONE)]
        return Sparse.of((self.n, self.n), entries)

    @cached_property
    def q(self) -> Vector:
        s = self.given.slack(self.corner)
        return vector([*(sign * s[i] for i, sign in self.moves), *self.widths.values()])

    def direction(self, dz: Vector) -> Vector:
        dx = zeros(self.given.n)
        for (i, sign), step in zip(self.moves, dz, strict=False):
            dx[i] += sign * step
        return dx

    def x(self, z: Vector) -> Vector:
        x: Vector = self.corner + self.direction(z)
        return x

    def answer(self, found: Answer) -> Answer:
        """To the given problem, from one to this."""
        if found.outcome == "solved":
            return replace(found, x=self.x(found.x))
        if found.outcome == "infeasible":
            return replace(found, farkas=self.direction(found.farkas))
        return replace(found, witness=self.direction(found.witness))

    def start(self, x: Vector) -> Vector:
        """A z for this x, with multipliers large enough to make their rows of s positive."""
        s = self.given.slack(x)
        moved = (sign * (x[i] - self.corner[i]) for i, sign in self.moves)
        return vector([*moved, *(max(-s[self.moves[k][0]], _ZERO) + 1 for k in self.widths)])


def _places(owners: list[int], count: int) -> list[list[int]]:
    """Where each of 0, 1, …, count − 1 stands in the list."""
    places: list[list[int]] = [[] for _ in range(count)]
    for k, owner in enumerate(owners):
        places[owner].append(k)
    return places


def standard(problem: Problem) -> tuple[Problem, str | None]:
    """The equivalent standard problem, and a sentence that says so unless it is the same one."""
    if problem.is_standard:
        return problem, None
    given = (replace(problem, q=zeros(problem.n)) if problem.q is None else problem).stated()
    form = StandardForm(Conditions(given).bounded if isinstance(given, Qp) else given)
    if not form.n:
        raise InputError(f"Every x_i of {problem.name} is fixed by lb = ub, so no LCP is left.")
    what = "is a QP, so this is about the standard LCP of its optimality conditions"
    if not problem.qp:
        what = "has bounds, so this is about the equivalent standard LCP"
    note = f"The problem {what}, which has n = {form.n:,} and variables of its own."
    x0 = None
    if problem.x0 is not None and (problem.qp or len(dict(form.moves)) < len(form.moves)):
        note += " The given x0 is not used."  # a free variable leaves no interior to start in
    elif problem.x0 is not None:
        x0 = form.start(problem.x0)
    q = None if problem.q is None else form.q
    return Problem(form.M, q, x0, problem.kappa, problem.name, read=problem.read), note
