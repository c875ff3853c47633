"""A QP or an LP, from its parts under the names that solvers give them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lcp_ref.problems.entries import (
    constraint_matrix,
    exact_bounds,
    exact_vector,
    flat_entries,
    name_list,
    require_size,
    square_matrix,
)
from lcp_ref.problems.problem import QP_INFINITY, Problem, Programme
from proofs_check.check.certificates.problems import require_ordered
from proofs_check.check.certificates.sparse import MAX_NONZEROS, Sparse, as_sparse, assembled
from proofs_check.check.problem import Vector
from proofs_check.terms.errors import InputError

FORMS = (
    "An LCP has M and q, and may have bounds lb and ub. A QP is min ½xᵀPx + qᵀx with lb ≤ x ≤ ub, "
    "and either l ≤ Ax ≤ u, or Gx ≤ h and Ax = b. An LP may also have the names of SciPy's "
    "linprog: c, A_ub, b_ub, A_eq, b_eq and bounds."
)
_OSQP = {"P", "q", "A", "l", "u", "lb", "ub"}
_QPSOLVERS = {"P", "q", "c", "G", "h", "A", "b", "lb", "ub"}
_LINPROG = {"c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"}
_IN_ANY_FORM = {"r", "maximise", "names", "row_names"}
# A block of constraints: its matrix, and the keys of its lower and its upper side.
_BLOCKS = [("G", "", "h"), ("A_ub", "", "b_ub"), ("A_eq", "b_eq", "b_eq")]


def qp_from(parts: Mapping[str, Any], name: str) -> Problem:
    """A part that is None is absent, but its key still tells the form."""
    keys = parts.keys() - _IN_ANY_FORM
    data = {key: value for key, value in parts.items() if value is not None}
    # With c, A and b alone, some mean Ax = b and others Ax ≤ b.
    is_known = keys <= _OSQP or keys <= _LINPROG or (keys <= _QPSOLVERS and keys & {"P", "G"})
    linear = data.keys() & {"q", "c"}
    if not is_known or len(linear) != 1:
        raise InputError(f"{name} has {', '.join(parts)}, which is none of the forms. {FORMS}")
    (key,) = linear
    entries = flat_entries(data[key], None, f"{key} in {name}")
    require_size(len(entries), f"{key} in {name}", MAX_NONZEROS)
    P = _symmetric(data["P"], name) if "P" in data else Sparse.of((len(entries),) * 2, [])
    n = P.nrows()
    q = exact_vector(entries, n, f"{key} in {name}")
    (r,) = exact_vector(data.get("r", 0), 1, f"r in {name}")
    if maximise := _flag(data.get("maximise", False), f"maximise in {name}"):
        P, q, r = -P, -q, -r
    blocks = [*_BLOCKS, ("A", "l", "u") if keys <= _OSQP else ("A", "b", "b")]
    matrices, lows, highs = zip(*(_rows(data, block, n, name) for block in blocks), strict=True)
    A = assembled(*([matrix] for matrix in matrices))
    low, high = np.concatenate(lows), np.concatenate(highs)
    require_ordered(low, high, "l", "u", name)
    row_names = name_list(data.get("row_names"), A.nrows(), f"row_names in {name}")
    problem = Problem(P, q, name=name, qp=Programme(A, low, high, r, maximise, row_names))
    if keys <= _LINPROG:
        return problem.with_bounds(*_pairs(data.get("bounds", (0, None)), n, name))
    return problem.with_bounds(data.get("lb"), data.get("ub"))


def _rows(
    data: Mapping[str, Any], block: tuple[str, str, str], n: int, name: str
) -> tuple[Sparse, Vector, Vector]:
    matrix, lower, upper = block
    sides = sorted({lower, upper} - {""})
    if (matrix in data) != bool(data.keys() & sides):
        missing = " or ".join(sides) if matrix in data else matrix
        raise InputError(f"{name} has constraints, but no {missing} for them. {FORMS}")
    A = constraint_matrix(data.get(matrix, []), n, f"{matrix} in {name}")
    if lower == upper:
        b = exact_vector(data.get(upper, []), A.nrows(), f"{upper} in {name}")
        return A, b, b
    low, high = (
        exact_bounds(data.get(key, [None]), A.nrows(), f"{key} in {name}", side, QP_INFINITY)
        for key, side in ((lower, -1), (upper, 1))
    )
    return A, low, high


def _pairs(bounds: Any, n: int, name: str) -> list[Any]:
    """lb and ub from linprog's `bounds`."""
    pairs = np.array(bounds, object)
    if pairs.shape not in ((2,), (1, 2), (2, 1), (n, 2)) or any(map(np.ndim, pairs.flat)):
        raise InputError(f"bounds in {name} must be one pair (min, max), or {n} such pairs.")
    return list(pairs.reshape(-1, 2).T.tolist())


def _flag(value: Any, where: str) -> bool:
    """NumPy and MATLAB store one as an array, and MATLAB's holds 0 or 1."""
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = {0: False, 1: True}.get(value.item()) if value.dtype.kind in "biuf" else None
    if not isinstance(value, bool):
        raise InputError(f"{where} must be true or false.")
    return value


def _symmetric(value: Any, name: str) -> Sparse:
    """(P + Pᵀ)/2, which gives the same objective."""
    P = as_sparse(square_matrix(value, f"P in {name}"))
    if (P.rows < P.columns).any() != (P.rows > P.columns).any():
        raise InputError(
            f"P in {name} is triangular. OSQP and CVXOPT mean by that one half of a symmetric "
            "matrix, and others the matrix itself. Give the whole P: P + Pᵀ − diag(P) for the "
            "first, or (P + Pᵀ)/2 for the second."
        )
    twice = P + P.transpose()
    return replace(twice, values=twice.values / 2)
