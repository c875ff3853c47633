"""Proofs that a solution x is the only one. Each check returns what is wrong, or None."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq_mat

from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.elimination import has_independent_columns, is_monotone
from proofs_check.check.certificates.problems import Bounded, Qp, inward
from proofs_check.check.certificates.sparse import (
    Matrix,
    Sparse,
    as_dense,
    as_sparse,
    block,
    dense_block,
    product,
)
from proofs_check.check.handicap import UpperBound
from proofs_check.check.problem import Vector, times
from proofs_check.check.stored import MAX_N, read_vector, require_known_keys
from proofs_check.terms.errors import InputError

MAX_N_FOR_MINORS = 12
_WHERE = "The proof of uniqueness"
_UNKNOWN_KIND = f"{_WHERE} is of no known kind. Make a new one with lcp-ref solve."
_KEYS = {
    "reduced": "kind rest",
    "triangular": "kind ranks",
    "dominant": "kind d",
    "isolated": "kind handicap u",
}


def lcp_proof_fault(problem: Bounded, x: Vector, proof: Mapping[str, Any]) -> str | None:
    """A second solution x + d has d_i(Md)_i ≤ 0 for every i, whatever the bounds, so a P-matrix has
    none. And d is 0 where lb = ub, so each proof is about M without those rows and columns."""
    kind, loose = str(proof.get("kind")), np.flatnonzero(problem.loose)
    require_known_keys(proof, _KEYS.get(kind, "kind"), _WHERE)
    M, n = block(problem.M, loose, loose), len(loose)
    if kind == "dominant":
        return _dominance_fault(as_sparse(M), read_vector(proof.get("d"), n, '"d"'))
    if kind == "triangular" and n:
        return _triangular_fault(as_sparse(M), read_vector(proof.get("ranks"), n, '"ranks"'))
    if kind == "definite" and n:
        return None if is_monotone(M, strictly=True) else "M + Mᵀ is not positive definite"
    if kind == "minors" and 1 <= n <= MAX_N_FOR_MINORS:
        return (
            None if has_positive_minors(as_dense(M)) else "a principal minor of M is not positive"
        )
    if kind == "reduced" and isinstance(proof.get("rest"), Mapping) and n and problem.n <= MAX_N:
        rest = reduced(problem, problem.free)
        if rest is None:
            return "the equations do not determine the free variables"
        return lcp_proof_fault(rest, x[~problem.free], proof["rest"])
    if kind == "isolated" and isinstance(proof.get("handicap"), Mapping) and n:
        sides, s = inward(x, problem.lb, problem.ub)[loose], problem.slack(x)[loose]
        fault = _isolation_fault(M, sides, s, read_vector(proof.get("u"), n, '"u"'))
        return _handicap_fault(M, proof["handicap"]) or fault
    raise InputError(_UNKNOWN_KIND)


def unit_scaling(n: int) -> dict[str, Any]:
    """The certificate for κ = 0."""
    return {"kind": "scaling", "d": ["1"] * n}


def _handicap_fault(M: Matrix, certificate: Mapping[str, Any]) -> str | None:
    if certificate == unit_scaling(M.nrows()):
        holds = is_monotone(M)
    else:
        tick(1e-8 * M.nrows() ** 3)
        holds = M.nrows() <= MAX_N and UpperBound(as_dense(M), certificate).holds
    return None if holds else "the bound on the handicap does not hold"


def reduced(problem: Bounded, chosen: Vector) -> Bounded | None:
    """The LCP that the rest R solve, if their equations determine the chosen free variables F."""
    M, F, R = problem.dense.M, np.flatnonzero(chosen), np.flatnonzero(~chosen)
    FF, FR, RF, RR = (as_dense(block(M, rows, columns)) for rows in (F, R) for columns in (F, R))
    if not len(F) or not has_independent_columns(FF):
        return None
    tick(1e-8 * len(F) ** 2 * problem.n)
    weights = FF.transpose().solve(RF.transpose()).transpose()
    q = problem.q[R] - times(weights, problem.q[F])
    return Bounded(RR - weights * FR, q, problem.lb[R], problem.ub[R])


def _dominance_fault(M: Sparse, d: Vector) -> str | None:
    """M·diag(d) has a positive diagonal that dominates each row, and so M is a P-matrix."""
    if all(d > 0) and all(M.comparison() @ d > 0):
        return None
    return "the diagonal of M·diag(d) does not dominate every row"


def _triangular_fault(M: Sparse, ranks: Vector) -> str | None:
    """Sorted by rank, M is triangular with a positive diagonal, and so a P-matrix."""
    places = np.unique(ranks, return_inverse=True)[1]
    diagonal, earlier = M.rows == M.columns, places[M.columns] < places[M.rows]
    not_positive = np.setdiff1d(np.arange(M.nrows()), M.rows[diagonal][M.values[diagonal] > 0])
    wrong = np.union1d(not_positive, M.rows[~(diagonal | earlier)])
    return f"row {wrong[0] + 1} of M is not that of a triangular P-matrix" if len(wrong) else None


def has_positive_minors(M: fmpq_mat) -> bool:
    n = M.nrows()
    subsets = (B for size in range(1, n + 1) for B in combinations(range(n), size))
    return all(dense_block(M, B, B).det() > 0 for B in subsets)


def _isolation_fault(M: Matrix, sides: Vector, s: Vector, u: Vector) -> str | None:
    """Why a P*(κ) matrix has no second solution x + d. Let B be where x is at no bound, N where
    s ≠ 0, and T the rest. Read each sign on T reversed if that bound is an upper one.

    No d_i(Md)_i is positive, so by (1) all are 0: d_N = 0, (Md)_B = 0 and d_T, (Md)_T ≥ 0. If u
    has the same signs, strictly on T, the products of td − u vanish off T, and on T they are
    u_i(Mu)_i − t(d_i(Mu)_i + u_i(Md)_i). As t grows, (1) forces d_T = (Md)_T = 0. So d_B is in
    the null space of M's rows B ∪ T and columns B.
    """
    B, N, Mu = sides == 0, s != 0, product(M, u) if any(u) else u
    if any(u[N]) or any(Mu[B]) or not all((B | N) | ((sides * u > 0) & (sides * Mu > 0))):
        return "u does not have the signs that isolate x"
    if not has_independent_columns(block(M, np.flatnonzero(~N), np.flatnonzero(B))):
        return "the columns of M where x is at no bound are dependent"
    return None


def qp_proof_fault(qp: Qp, x: Vector, y: Vector, proof: Mapping[str, Any]) -> str | None:
    """For a minimum x of a convex QP, with G = [A; I] and the multipliers λ = (y, −s).

    A second minimum x + d has Pd = 0, and (Gd)_k = 0 where λ_k ≠ 0 or the bounds are equal. At
    the other bounds that Gx meets, the ties, Gd is 0 or points inward. If Pv + Gᵀw = 0, where w is
    0 off the bounds and points inward at every tie, then wᵀGd = 0 makes Gd = 0 at the ties too.
    """
    kind = proof.get("kind")
    require_known_keys(proof, "kind v w" if kind == "isolated" else "kind", _WHERE)
    if kind not in ("definite", "isolated"):
        raise InputError(_UNKNOWN_KIND)
    if kind == "definite":
        return None if is_monotone(qp.P, strictly=True) else "P is not positive definite"
    G, low, _ = qp.constraints
    v, w = read_vector(proof.get("v"), qp.n, '"v"'), read_vector(proof.get("w"), len(low), '"w"')
    sides, ties = qp.active(x, y)
    if any(qp.P @ v + G.transpose() @ w) or any(w[sides == 0]) or any((sides * w)[ties] <= 0):
        return "v and w do not isolate x"
    if not has_independent_columns(qp.holding(sides)):
        return "P and the constraints that x meets leave a direction free"
    return None
