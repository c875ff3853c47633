"""Exact matrices, vectors and bounds, from whatever Python objects hold them."""

import math
import re
from numbers import Rational, Real
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.problems.floats import as_floats, exact_floats, exactly
from proofs_check.check.certificates.sparse import MAX_NONZEROS, Matrix, Sparse, as_sparse
from proofs_check.check.problem import Vector, vector
from proofs_check.check.stored import MAX_N, Budget
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, quoted

_INFINITE = re.compile(r"([+−-]?)\s*(?:inf|infinity|oo|∞)|null|none", re.IGNORECASE)


def require_size(n: int, where: str, most: int = MAX_N) -> None:
    if not 1 <= n <= most:
        raise InputError(f"{where}: n is {n:,}; it must be from 1 to {most:,}.")


def _listed(value: Any, where: str, most: int = MAX_N) -> list[Any]:
    """The rows or entries of a list, or of a NumPy, SciPy, mpmath, sympy or FLINT array."""
    if isinstance(value, Sparse) or hasattr(value, "toarray"):
        require_size(max(value.shape), where, most if min(value.shape) == 1 else MAX_N)
        value = value.dense() if isinstance(value, Sparse) else value.toarray()
    if isinstance(value, np.ndarray) and value.ndim:
        require_size(max(value.shape), where, most)
        if value.ndim > 1 and type(value) is np.ndarray:
            return list(value)  # a row at a time
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        found = quoted(value) if isinstance(value, str) else type(value).__name__
        raise InputError(f"{where} must be a list or an array, not {found}.")
    require_size(len(value) or 1, where, most)
    return list(value)


def _exact_entries(entries: list[Any], where: str) -> list[fmpq]:
    try:
        return [exact(entry, "") for entry in entries]
    except InputError:  # naming every entry's place would double the time
        return [exact(entry, f"{where} {i}") for i, entry in enumerate(entries, 1)]


def _is_scalar(value: Any) -> bool:
    """MATLAB, R and Octave write a vector or a matrix of one entry as that entry."""
    return isinstance(value, str | Real | fmpq)


def exact_matrix(value: Any, where: str = "M") -> fmpq_mat:
    """Square and dense."""
    if isinstance(value, fmpq_mat) and value.nrows() == value.ncols():
        require_size(value.nrows(), where)
        return fmpq_mat(value)
    rows = _listed(value, where)
    n, budget = len(rows), Budget(where)
    require_size(n, where)
    budget.foresee(rows)
    M = fmpq_mat(n, n)
    for i, item in enumerate(rows):
        row = [item] if n == 1 and _is_scalar(item) else _listed(item, f"{where}, row {i + 1},")
        if len(row) != n:
            raise InputError(
                f"{where} must be square, but it has {n} rows and "
                f"row {i + 1} has {len(row)} entries."
            )
        entries = _exact_entries(row, f"{where}, row {i + 1}, column")
        budget.spend(entries)
        for j, entry in enumerate(entries):
            M[i, j] = entry
    return M


def _sparse(value: Any, where: str) -> Sparse | None:
    """None unless it came sparse."""
    if isinstance(value, Sparse):
        return value
    if not (hasattr(value, "tocoo") and value.ndim == 2):
        return None
    if max(*value.shape, value.nnz) > MAX_NONZEROS:
        raise InputError(f"{where} may have {MAX_NONZEROS:,} rows, columns and nonzeros at most.")
    listed = value.tocoo(copy=True)
    listed.sum_duplicates()  # in its own arithmetic: that is the matrix which SciPy works with
    rows, columns = listed.row.astype(np.intp), listed.col.astype(np.intp)
    distinct, firsts, which = np.unique(listed.data, return_index=True, return_inverse=True)
    if distinct.dtype == float and np.isfinite(distinct).all():
        values = exactly(distinct)
    else:
        places = (f"{where}, row {rows[k] + 1}, column {columns[k] + 1}" for k in firsts)
        values = vector(map(exact, distinct.tolist(), places))
    return Sparse.summed((int(value.shape[0]), int(value.shape[1])), rows, columns, values[which])


def square_matrix(value: Any, where: str = "M") -> Matrix:
    """Sparse if it came so, or is a large array of mostly zeros."""
    if (floats := as_floats(value)) is not None and (quick := exact_floats(floats)) is not None:
        return quick
    if (M := _sparse(value, where)) is None:
        return exact_matrix([value] if _is_scalar(value) else value, where)
    require_size(M.nrows(), where, MAX_NONZEROS)
    if M.nrows() != M.ncols():
        raise InputError(f"{where} must be square, but it is {M.nrows()}×{M.ncols()}.")
    return M


def constraint_matrix(value: Any, n: int, where: str) -> Sparse:
    """Any number of rows of n entries. A flat list is the one row, or the one column."""
    if (A := _sparse(value, where)) is None:
        rows = [value] if _is_scalar(value) else _listed(value, where, MAX_NONZEROS)
        if n > 1 and rows and all(map(_is_scalar, rows)):
            rows = [rows]
        entries, budget = [], Budget(where)
        budget.foresee(rows)
        for i, row in enumerate(rows, 1):
            found = exact_vector(row, n, f"{where}, row {i},")
            budget.spend(found)
            entries += found.tolist()
        A = as_sparse(fmpq_mat(len(rows), n, entries))
    if A.ncols() != n:
        raise InputError(f"{where} must have {n} columns, one for each x_i, not {A.ncols()}.")
    return A


def flat_entries(value: Any, n: int | None, where: str) -> list[Any]:
    """The entries of a flat list, a row or a column: n of them, if n is given."""
    most = MAX_NONZEROS
    entries = [value] if n in (1, None) and _is_scalar(value) else _listed(value, where, most)
    if entries and all(isinstance(e, list | tuple | np.ndarray) for e in entries):
        rows = [_listed(row, where, most) for row in entries]
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            raise InputError(f"{where} must be one row or one column, not a matrix.")
        entries = [entry for row in rows for entry in row]
    if n is not None and len(entries) != n:
        raise InputError(f"{where} must have length {n}, not {len(entries)}.")
    return entries


def exact_vector(value: Any, n: int, where: str) -> Vector:
    entries = flat_entries(value, n, where)
    if n > MAX_N:
        Budget(where).foresee([entries])
    return vector(_exact_entries(entries, f"{where}, entry"))


def exact_bounds(value: Any, n: int, where: str, side: int, beyond: int | None = None) -> Vector:
    """n lower (side −1) or upper (side +1) bounds, with None for no bound. One number is for all.

    A number that is `beyond` or further on its side is no bound.
    """
    entries = flat_entries(value, None, where)
    if len(entries) not in (1, n):
        raise InputError(f"{where} must be one number or have length {n}, not {len(entries)}.")
    Budget(where).foresee([entries])
    bounds = [_bound(e, f"{where}, entry {i}", side) for i, e in enumerate(entries, 1)]
    if beyond is not None:
        bounds = [None if b is None or side * b >= beyond else b for b in bounds]
    return vector(bounds * (n // len(bounds)) if n else [])


def _bound(entry: Any, where: str, side: int) -> fmpq | None:
    finite = isinstance(entry, Rational | fmpq) or (type(entry) is float and math.isfinite(entry))
    if finite or not (infinite := _INFINITE.fullmatch(str(entry).strip())):
        return exact(entry, where)
    if infinite[1] is not None and (-1 if infinite[1] in ("-", "−") else 1) != side:
        right = "lower bound is -inf" if side < 0 else "upper bound is inf"
        raise InputError(f"{where} is {quoted(entry)}, which no x meets. No {right}.")
    return None


def name_list(value: Any, n: int, where: str) -> tuple[str, ...] | None:
    if value is None:
        return None
    return tuple(str(name).strip() for name in flat_entries(value, n, where))  # MATLAB pads them
