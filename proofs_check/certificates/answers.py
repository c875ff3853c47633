"""Exact checks of an answer to an LCP. Each returns what is wrong with it, or None."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from flint import fmpq_mat

from proofs_check.core.errors import InputError
from proofs_check.core.handicap import UpperBound, local_handicap
from proofs_check.core.problem import Lcp, Vector, times
from proofs_check.core.semidefinite import is_semidefinite
from proofs_check.core.stored import read_vector, require_known_keys

MAX_N_FOR_MINORS = 12


def _first(wrong: Any, fault: str) -> str | None:
    return next((fault.format(i=i) for i, found in enumerate(wrong, 1) if found), None)


def solution_fault(x: Vector, s: Vector) -> str | None:
    """For s = lcp.slack(x)."""
    return (
        _first(x < 0, "x_{i} is negative")
        or _first(s < 0, "s_{i} = (Mx + q)_{i} is negative")
        or _first((x > 0) & (s > 0), "x_{i} and s_{i} = (Mx + q)_{i} are both positive")
    )


def farkas_fault(lcp: Lcp, y: Vector) -> str | None:
    """y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0 make yᵀ(Mx + q) negative for every x ≥ 0."""
    return (
        _first(y < 0, "y_{i} is negative")
        or _first(times(lcp.M.transpose(), y) > 0, "(Mᵀy)_{i} is positive")
        or (None if lcp.q @ y < 0 else "qᵀy is not negative")
    )


def witness_fault(M: fmpq_mat, v: Vector, side: str) -> str | None:
    """No v_i(Mv)_i is positive and one is negative; for the side "row", with Mᵀ for M."""
    if local_handicap(M if side == "column" else M.transpose(), v) is None:
        return None
    return f"the witness does not contradict {side} sufficiency"


def second_solution_fault(lcp: Lcp, x: Vector, another: Vector) -> str | None:
    fault = solution_fault(another, lcp.slack(another)) if any(another != x) else "it is x itself"
    return fault and f"the second solution is none: {fault}"


def uniqueness_fault(lcp: Lcp, x: Vector, s: Vector, proof: Mapping[str, Any]) -> str | None:
    """For a solution (x, s). A P-matrix has one solution for every q."""
    keys = {"triangular": "kind ranks", "isolated": "kind handicap u"}
    require_known_keys(proof, keys.get(str(proof.get("kind")), "kind"), "The proof of uniqueness")
    if proof.get("kind") == "triangular":
        return _triangular_fault(lcp.M, read_vector(proof.get("ranks"), lcp.n, '"ranks"'))
    if proof.get("kind") == "definite":
        definite = is_semidefinite(lcp.M) and (lcp.M + lcp.M.transpose()).rank() == lcp.n
        return None if definite else "M + Mᵀ is not positive definite"
    if proof.get("kind") == "minors" and lcp.n <= MAX_N_FOR_MINORS:
        return _minors_fault(lcp.M)
    if proof.get("kind") == "isolated" and isinstance(proof.get("handicap"), Mapping):
        if not UpperBound(lcp.M, proof["handicap"]).holds:
            return "the bound on the handicap does not hold"
        return isolation_fault(lcp.M, x, s, read_vector(proof.get("u"), lcp.n, '"u"'))
    raise InputError(
        "The proof of uniqueness is of no known kind. Make a new one with lcp-ref solve."
    )


def _triangular_fault(M: fmpq_mat, ranks: Vector) -> str | None:
    """Sorted by rank, M is triangular with a positive diagonal, and so a P-matrix."""
    for i, row in enumerate(M.tolist()):
        if row[i] <= 0 or any(m and j != i and ranks[j] >= ranks[i] for j, m in enumerate(row)):
            return f"row {i + 1} of M is not that of a triangular P-matrix"
    return None


def _minors_fault(M: fmpq_mat) -> str | None:
    rows, n = M.tolist(), M.nrows()
    for B in (B for size in range(1, n + 1) for B in combinations(range(n), size)):
        if fmpq_mat([[rows[i][j] for j in B] for i in B]).det() <= 0:
            return "a principal minor of M is not positive"
    return None


def isolation_fault(M: fmpq_mat, x: Vector, s: Vector, u: Vector) -> str | None:
    """Why a P*(κ) matrix has no second solution x + d. Let B, N, T be where x, s, neither is > 0.

    No d_i(Md)_i is positive, so by (1) all are 0: d_N = 0, (Md)_B = 0 and d_T, (Md)_T ≥ 0. If u
    has the same signs, strictly on T, the products of td − u vanish off T, and on T they are
    u_i(Mu)_i − t(d_i(Mu)_i + u_i(Md)_i). As t grows, (1) forces d_T = (Md)_T = 0. So d_B is in
    the null space of M's rows B ∪ T and columns B.
    """
    B, N = x > 0, s > 0
    Mu = times(M, u) if any(u) else u
    if any(u[N]) or any(Mu[B]) or not all((B | N) | ((u > 0) & (Mu > 0))):
        return "u does not have the signs that isolate x"
    rows, columns = (~N).nonzero()[0].tolist(), B.nonzero()[0].tolist()
    block = fmpq_mat(len(rows), len(columns), [M[i, j] for i in rows for j in columns])
    return None if block.rank() == len(columns) else "the columns of M where x > 0 are dependent"
