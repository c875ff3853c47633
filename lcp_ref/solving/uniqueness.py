"""Look for a proof that a solution is the only one, or else for a second solution."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.handicaps.bracket import search
from lcp_ref.handicaps.evidence import Effort, Evidence
from lcp_ref.problems.floats import NONE, Mask, as_scipy
from lcp_ref.solving.finish import Factored, System, TooLarge, completed, independent, unit
from lcp_ref.solving.guesses import roughly_solved
from lcp_ref.solving.pivoting import Basis, Ray, path
from lcp_ref.solving.strategy import feasible
from proofs_check.check.certificates.answers import Answer, uniqueness_fault
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.definite import evidently_definite
from proofs_check.check.certificates.elimination import modular_rank
from proofs_check.check.certificates.problems import Bounded, Qp, inward
from proofs_check.check.certificates.sparse import Matrix, Sparse, assembled, block, product, zeros
from proofs_check.check.certificates.uniqueness import MAX_N_FOR_MINORS, reduced, unit_scaling
from proofs_check.check.problem import Vector
from proofs_check.check.stored import MAX_N, vector_text

SEARCH_UP_TO = 100  # the n up to which a proof that M is sufficient is sought
Proof = Mapping[str, Any]


def with_uniqueness(given: System | Qp, found: Answer, handicap: Proof | None) -> Answer:
    """The solution, with a proof that it is unique or with another, if the checker accepts one.

    `handicap` is a certificate for κ, if one came with M, and {} if M can have none.
    """
    if isinstance(given, Qp):
        candidates = _of_qp(given, found.x, found.y)
    elif _is_plainly_definite(given):
        return replace(found, uniqueness={"kind": "definite"})
    else:
        candidates = _of_lcp(given, found.x, handicap)
    for candidate in candidates:
        tick()
        if isinstance(candidate, Mapping):
            answer = replace(found, uniqueness=candidate)
        else:
            answer = replace(found, another=candidate)
        if not uniqueness_fault(given, answer):
            return answer
    return found


def _is_plainly_definite(lcp: System) -> bool:
    dense = lcp.n > 0 and lcp.loose.all() and not isinstance(lcp.M, Sparse)
    return bool(dense and not lcp.order and evidently_definite(lcp.floats))


def _of_lcp(lcp: System, x: Vector, handicap: Proof | None) -> Iterator[Proof | Vector]:
    """Proofs and second solutions, from the cheapest to the dearest."""
    s = lcp.slack(x)
    loose = np.flatnonzero(lcp.loose)
    part, n = lcp, len(loose)
    if n < lcp.n:
        part, handicap = System.standard(block(lcp.M, loose, loose), zeros(n)), None
    if part.order:
        yield {"kind": "triangular", "ranks": [str(rank) for rank in np.argsort(part.order)]}
    if not n or isinstance(part.M, Sparse):  # the diagonal of M·diag(d) may dominate
        yield {"kind": "dominant", "d": ["1"] * n}
        d = roughly_solved(as_scipy(part.sparse.comparison()), np.ones(n))
        if np.isfinite(d).all():
            yield {"kind": "dominant", "d": list(map(repr, d.tolist()))}
    sides = inward(x, lcp.lb, lcp.ub)[loose]
    u = _isolation(part, sides, s[loose] != 0)
    if isinstance(u, Ray):
        d = zeros(lcp.n)
        d[loose] = u.dx
        yield _along(lcp, x, s, d)
    else:
        isolated = {"kind": "isolated", "u": vector_text(u)}
        yield isolated | {"handicap": handicap or unit_scaling(n)}
        if n <= MAX_N_FOR_MINORS:
            yield {"kind": "minors"}
        if n <= SEARCH_UP_TO and handicap != {} and (certificate := _sufficiency(part.dense.M)):
            yield isolated | {"handicap": certificate}
    if lcp.n <= MAX_N and lcp.free.any() and (rest := reduced(lcp, lcp.free)):
        found = with_uniqueness(System.of(rest), Answer("solved", x[~lcp.free]), None)
        if found.another is not None:
            yield completed(lcp, found.another, lcp.free)
        if found.uniqueness:
            yield {"kind": "reduced", "rest": found.uniqueness}


def _sufficiency(M: fmpq_mat) -> Proof | None:
    """A short search for a bound on the handicap, however poor."""
    found = Evidence(M, Effort(gap=fmpq(1000), pivots_up_to=8, cases_up_to=6, splits=16, starts=1))
    search(found)
    return None if found.bound is None else found.bound.certificate


def _null_vector(A: Matrix) -> Vector | None:
    """None if the columns are independent."""
    if modular_rank(A) == A.ncols():
        return None
    factored = Factored(A)
    dependent = np.setdiff1d(np.arange(A.ncols()), factored.columns)
    if not len(dependent):
        return None
    e = unit(A.ncols(), dependent[0])
    return np.asarray(e - factored.solve(product(A, e)))


def _isolation(lcp: System, sides: Vector, N: Mask) -> Vector | Ray:
    """The u that isolates a solution, or a direction in which it may go on solving.

    Near it only the pattern counts: x is at no bound on B, s ≠ 0 on N, and T is the rest. Reverse
    the variables at upper bounds, and take a basis that holds B. Both then come from the block M̄_TT
    of its tableau: u from a solution of M̄z ≥ e, and the direction from a ray of Lemke's method.
    """
    B, T, S = (np.flatnonzero(part) for part in (sides == 0, (sides != 0) & ~N, ~N))
    signs, z = np.where(sides < 0, -1, 1).astype(object), zeros(lcp.n)
    if (null := _null_vector(block(lcp.M, S, B))) is not None:
        z[B] = null
        return Ray(z)
    if not len(T):
        return z
    if len(S) > MAX_N:
        raise TooLarge
    M = lcp.sparse.scaled(signs, signs)
    B_then_T = assembled([block(M, S, B), block(M, S, T)])
    chosen = np.isin(np.arange(lcp.n), np.concatenate([B, T])[independent(B_then_T.dense())])
    basis = Basis.within(System.standard(M, zeros(lcp.n)), chosen)
    tied = []
    for j in T.tolist():
        tick()
        dx = basis.direction(unit(lcp.n, j))
        tied.append(np.where(basis.chosen, dx, M @ dx)[T])
        if not any(tied[-1]):  # as where M has a low rank: the other columns can be spared
            return Ray(signs * dx)
    ties = System.standard(fmpq_mat(np.transpose(tied).tolist()), zeros(len(T)) - 1)
    end = path(Basis(ties), zeros(len(T)) + 1)
    if isinstance(end, Ray):
        z[T] = end.dx
        return Ray(signs * basis.direction(z))
    assert end is not None
    z[T] = end.x * (abs(np.array(tied)).sum().ceil() + 1) + 1
    return np.asarray(signs * basis.direction(z))


def _along(lcp: Bounded, x: Vector, s: Vector, d: Vector) -> Vector:
    """As far along d as x stays within its bounds and s keeps its signs."""
    low = np.where(lcp.loose & (s > 0), fmpq(0), NONE)
    high = np.where(lcp.loose & (s < 0), fmpq(0), NONE)
    pairs = (x, s), (d, product(lcp.M, d)), (lcp.lb, low), (lcp.ub, high)
    return np.asarray(x + d * _furthest(*map(np.concatenate, pairs)))


def _furthest(values: Vector, changes: Vector, low: Vector, high: Vector) -> fmpq:
    """The longest step within the bounds. If there is no end, one of the values' own size."""
    ends = zip(values, changes, np.where(changes > 0, high, low), strict=True)
    steps = [(end - value) / change for value, change, end in ends if change and end is not None]
    return min(steps) if steps else max(1, *abs(values)) / (max(abs(changes)) or fmpq(1))


def _of_qp(qp: Qp, x: Vector, y: Vector) -> Iterator[Proof | Vector]:
    """Of x, whatever the multipliers. The checker's `qp_proof_fault` has the argument."""
    if len(qp.P.values) and modular_rank(qp.P) == qp.n:
        yield {"kind": "definite"}
    G, low, high = qp.constraints
    sides, ties = qp.active(x, y)
    d = _null_vector(qp.holding(sides))
    if d is None:
        found = _weights(qp, sides, ties)
        if found.outcome == "solved":
            v, w = map(vector_text, np.split(found.x, [qp.n]))
            yield {"kind": "isolated", "v": v, "w": w}
            return
        d = found.farkas
    yield x + d * _furthest(G @ x, G @ d, low, high)


def _weights(qp: Qp, sides: Vector, ties: Vector) -> Answer:
    """(v, w) with Pv + Gᵀw = 0, or a Farkas vector, which leads to another optimum.

    The part of w for the bounds on x is −Pv − Aᵀw, so its signs are the rows of an LP.
    """
    m, n = qp.A.shape
    if not ties.any():
        return Answer("solved", zeros(n + m + n))
    lb, ub = (
        np.select([sides == 0, ties & (sides == k)], [fmpq(0), fmpq(k)], NONE) for k in (1, -1)
    )
    of_v = np.where(np.isin(np.arange(n), qp.P.rows), NONE, fmpq(0))
    lower, upper = np.concatenate([of_v, lb[:m]]), np.concatenate([of_v, ub[:m]])
    A = -assembled([qp.P, qp.A.transpose()])
    rows = np.flatnonzero((sides == 0)[m:] | ties[m:])  # the others may have any sign
    columns, z, d = np.flatnonzero((lower != 0) | (upper != 0)), zeros(n + m), zeros(n)
    low, high = lb[m:][rows], ub[m:][rows]
    found = feasible(block(A, rows, columns), low, high, lower[columns], upper[columns])
    if found.outcome == "infeasible":
        d[rows] = -found.farkas
        return Answer("infeasible", farkas=d)
    z[columns] = found.x
    return Answer("solved", np.concatenate([z, A @ z]))
