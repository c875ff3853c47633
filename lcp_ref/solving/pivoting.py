"""Exact pivots on a standard LCP: Lemke's method, and the least-index criss-cross method.

Variable i is x_i and variable n + i is s_i. No tableau is kept: its entries grow far longer than
those of the one row or column that a pivot needs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import Mask
from lcp_ref.solving.finish import Factored, System, unit
from proofs_check.check.certificates.answers import Answer, answer_fault
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.sparse import Matrix, Sparse, block, product, zeros
from proofs_check.check.problem import Vector, vector


class Basis:
    """A complementary basis: x_i is basic where `chosen`, and s_i elsewhere.

    Row i of its tableau gives the basic one of x_i and s_i as q̄_i + (M̄z)_i, z being the others.
    """

    def __init__(self, lcp: System, chosen: Mask | None = None) -> None:
        self.lcp, self.chosen = lcp, np.zeros(lcp.n, bool) if chosen is None else chosen
        self._B = np.flatnonzero(self.chosen)

    @classmethod
    def within(cls, lcp: System, candidates: Mask) -> "Basis":
        """If M is sufficient, any basis of a block's columns will do, so this takes one round."""
        B = np.flatnonzero(candidates)
        while len(independent := Factored(block(lcp.M, B, B)).columns) < len(B):
            B = B[independent]
        return cls(lcp, np.isin(np.arange(lcp.n), B))

    @cached_property
    def _block(self) -> Factored:
        return Factored(block(self.lcp.M, self._B, self._B), nonsingular=True)

    @cached_property
    def x(self) -> Vector:
        x = zeros(self.lcp.n)
        x[self._B] = self._block.solve(-self.lcp.q[self._B])
        return x

    @cached_property
    def values(self) -> Vector:
        """q̄."""
        return np.where(self.chosen, self.x, self.lcp.slack(self.x))

    def direction(self, z: Vector) -> Vector:
        """How x changes when the variables that are not basic change by z."""
        dx = np.where(self.chosen, fmpq(0), z)
        dx[self._B] = self._block.solve((z - product(self.lcp.M, dx))[self._B])
        return dx

    def row(self, i: int) -> tuple[Vector, Vector]:
        """Row i of M̄, and the y for which yᵀ(s − Mx) = yᵀq is that row."""
        transpose, e = self.lcp.M.transpose(), unit(self.lcp.n, i)
        y, target = (0 * e, e) if self.chosen[i] else (e, product(transpose, e))
        y[self._B] = Factored(self._block.A.transpose(), nonsingular=True).solve(-target[self._B])
        return np.where(self.chosen, -y, product(transpose, y)), y


@dataclass(frozen=True, eq=False)
class Ray:
    dx: Vector


def irregular(n: int, seed: int) -> Vector:
    """Positive, and the same in every run."""
    draws = Random(seed)
    return vector(fmpq(int(2**16 * (1 + 7 * draws.random()))) for _ in range(n))


class _AlmostComplementary:
    """A basis of s = q + Mx + td, for Md = [M, d]. Variable 2n is the artificial t."""

    def __init__(self, Md: Matrix, basic: list[int]) -> None:
        self.Md, self.basic, n = Md, basic, Md.nrows()
        self._columns = np.array([*sorted(v for v in basic if v < n), n])
        self._rows = np.setdiff1d(np.arange(n), np.array(basic) - n)
        self._block = Factored(block(Md, self._rows, self._columns), nonsingular=True)

    def solve(self, q: Vector) -> Vector:
        """All 2n + 1 variables."""
        xt = zeros(len(q) + 1)
        xt[self._columns] = self._block.solve(-q[self._rows])
        return np.concatenate([xt[:-1], q + product(self.Md, xt), xt[-1:]])

    def leaving(self, change: Vector, sides: Iterator[Vector]) -> int | None:
        """The ratio test, with each further right-hand side to break the ties of those before."""
        tied, t = [variable for variable in self.basic if change[variable] < 0], len(change) - 1
        for k, side in enumerate(sides):
            if len(tied) <= 1:
                break
            ratios = self.solve(side)[tied] / -change[tied]
            tied = np.array(tied)[ratios == ratios.min()].tolist()
            if k == 0 and t in tied:
                return t
        return tied[0] if tied else None


def path(start: Basis, cover: Vector, most: int | None = None) -> Answer | Ray | None:
    """Drive t to 0 in q̄ + t·cover + M̄z ≥ 0, for a positive cover, in at most so many pivots.

    Ties are broken lexicographically, so no basis comes twice.
    """
    lcp, n = start.lcp, start.lcp.n
    if min(start.values) >= 0:
        return Answer("solved", start.x)
    first = [i if start.chosen[i] else n + i for i in range(n)]

    def column(variable: int) -> Vector:
        """Of [−M, I]."""
        return -product(lcp.M, unit(n, variable)) if variable < n else unit(n, variable - n)

    def combined(weights: Vector) -> Vector:
        """Of the first basis's columns."""
        x = np.where(start.chosen, weights, fmpq(0))
        return np.asarray(weights - x - product(lcp.M, x))

    # Nearly every tie falls to one irregular side; the unit columns after it make that certain.
    nudge = irregular(n, seed=0)
    d, nudged = combined(cover), combined(nudge)
    Md = Sparse.of((n, n + 1), [*lcp.sparse, *((i, n, entry) for i, entry in enumerate(d))])
    Md = Md if isinstance(lcp.M, Sparse) else Md.dense()

    def sides() -> Iterator[Vector]:
        yield from (lcp.q, nudged)
        yield from map(column, first)

    row = min(range(n), key=lambda i: (start.values[i] / cover[i], nudge[i] / cover[i], -i))
    basic, left = [*first[:row], *first[row + 1 :], 2 * n], first[row]
    for _ in count() if most is None else range(most):
        tick()
        basis, entering = _AlmostComplementary(Md, basic), (left + n) % (2 * n)
        change = basis.solve(-column(entering))
        change[entering] = fmpq(1)
        if (leaving := basis.leaving(change, sides())) is None:
            return Ray(change[:n])
        basic, left = [entering if v == leaving else v for v in basic], leaving
        if left == 2 * n:
            return Answer("solved", Basis(lcp, np.isin(np.arange(n), basic)).x)
    return None


def lemke(start: Basis, cover: Vector | None = None, most: int | None = None) -> Answer | None:
    """A ray proves nothing in general, but it is a Farkas vector if M is semidefinite."""
    end = path(start, zeros(start.lcp.n) + 1 if cover is None else cover, most)
    if isinstance(end, Ray):
        found = Answer("infeasible", farkas=end.dx)
        return None if answer_fault(start.lcp, found) else found
    return end


class _Pivot(NamedTuple):
    chosen: Mask
    k: int  # the first row with q̄_k < 0
    j: int  # its partner in an exchange, else k again


def criss_cross(basis: Basis, most: int | None = None) -> Answer | None:
    """It ends on every matrix. Only on one that is not sufficient can it cycle or get stuck, and
    that gives a witness. None if it takes more than `most` pivots."""
    history: list[_Pivot] = []
    seen: dict[bytes, int] = {}
    while (key := basis.chosen.tobytes()) not in seen:
        seen[key] = len(history)
        negative = basis.values < 0
        if not negative.any():
            return Answer("solved", basis.x)
        if len(history) == most:
            return None
        k = j = int(negative.argmax())
        row, y = basis.row(k)
        if not (row > 0).any():
            return Answer("infeasible", farkas=y)
        if row[k] < 0:
            return Answer("not-sufficient", witness=y, side="row")
        if row[k] == 0:
            j = int((row > 0).argmax())
            row_j, y_j = basis.row(j)
            if row_j[k] == 0:  # the exchange is singular
                witness = y_j - y * ((abs(row_j[j]) + 1) / row[j])
                return Answer("not-sufficient", witness=witness, side="row")
        history.append(_Pivot(basis.chosen, k, j))
        basis = Basis(basis.lcp, basis.chosen ^ np.isin(np.arange(basis.lcp.n), [k, j]))
        tick()
    return _witness(basis.lcp, history[seen[key] :])


def _witness(lcp: System, cycle: list[_Pivot]) -> Answer:
    """Take the last index t that moves, once where x_t enters and once where it leaves.

    If t is k both times, the two points differ by a column witness. If it is j both times, the
    two rows add up to a row witness. One of each would put a point on a row that it cannot satisfy.
    """
    t = max(max(pivot.k, pivot.j) for pivot in cycle)
    moves = {bool(pivot.chosen[t]): pivot for pivot in cycle if t in (pivot.k, pivot.j)}
    one, other = moves.values()
    first, second = Basis(lcp, one.chosen), Basis(lcp, other.chosen)
    if one.k == t:
        return Answer("not-sufficient", witness=first.x - second.x, side="column")
    witness = first.row(one.k)[1] + second.row(other.k)[1]
    return Answer("not-sufficient", witness=witness, side="row")
