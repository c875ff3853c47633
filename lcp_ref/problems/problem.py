"""A user's problem in exact numbers, from whatever Python objects hold it."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from proofs_check.core.errors import InputError
from proofs_check.core.numbers import exact, quoted
from proofs_check.core.problem import Lcp, Vector, times, vector
from proofs_check.core.result import Read
from proofs_check.core.stored import MAX_N, Budget


@dataclass(frozen=True, eq=False)
class Problem:
    """M, and whatever came with it."""

    M: fmpq_mat
    q: Vector | None = None
    x0: Vector | None = None
    kappa: fmpq | None = None
    name: str = "the problem"
    certificate: Mapping[str, Any] | None = None  # for κ, from a family; checked like any other
    read: Read | None = None

    @property
    def n(self) -> int:
        return int(self.M.nrows())

    def lcp(self) -> Lcp:
        if self.q is None:
            raise InputError(
                f"There is a matrix but no q in {self.name}. "
                "Give q (--q FILE), or --q centred for q = e − Me."
            )
        return Lcp(self.M, self.q)


def centred_q(M: fmpq_mat) -> Vector:
    """q = e − Me, which puts x = s = e on the central path."""
    e = vector([fmpq(1)] * M.nrows())
    return e - times(M, e)


def require_size(n: int, where: str) -> None:
    if not 1 <= n <= MAX_N:
        raise InputError(f"{where}: n is {n:,}; it must be from 1 to {MAX_N:,}.")


def _listed(value: Any, where: str) -> list[Any]:
    """The rows or entries of a list, or of a NumPy, SciPy, mpmath, sympy or FLINT array."""
    if hasattr(value, "toarray"):
        require_size(max(value.shape), where)
        value = value.toarray()
    if isinstance(value, np.ndarray) and value.ndim:
        require_size(max(value.shape), where)
        if value.ndim > 1 and type(value) is np.ndarray:
            return list(value)  # a row at a time
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        found = quoted(value) if isinstance(value, str) else type(value).__name__
        raise InputError(f"{where} must be a list or an array, not {found}.")
    require_size(len(value) or 1, where)
    return list(value)


def _exact_entries(entries: list[Any], where: str) -> list[fmpq]:
    try:
        return [exact(entry, "") for entry in entries]
    except InputError:  # naming every entry's place would double the time
        return [exact(entry, f"{where} {i}") for i, entry in enumerate(entries, 1)]


def _is_scalar(value: Any) -> bool:
    """MATLAB, R and Octave write a vector or a matrix of one entry as that entry."""
    return isinstance(value, str | Real)


def exact_matrix(value: Any, where: str = "M") -> fmpq_mat:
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
        budget.spend(entries := _exact_entries(row, f"{where}, row {i + 1}, column"))
        for j, entry in enumerate(entries):
            M[i, j] = entry
    return M


def flat_entries(value: Any, n: int, where: str) -> list[Any]:
    """The n entries of a flat list, a row or a column."""
    entries = [value] if n == 1 and _is_scalar(value) else _listed(value, where)
    if entries and all(isinstance(e, list | tuple | np.ndarray) for e in entries):
        rows = [_listed(row, where) for row in entries]
        if len(rows) > 1 and any(len(row) != 1 for row in rows):
            raise InputError(f"{where} must be one row or one column, not a matrix.")
        entries = [entry for row in rows for entry in row]
    if len(entries) != n:
        raise InputError(f"M is {n}×{n}, so {where} must have length {n}, not {len(entries)}.")
    return entries


def exact_vector(value: Any, n: int, where: str) -> Vector:
    return vector(_exact_entries(flat_entries(value, n, where), f"{where}, entry"))


def from_mapping(data: Mapping[str, Any], name: str) -> Problem:
    """From {"M": …, "q": …}, with optional "x0" and "kappa"."""
    if "M" not in data:
        raise InputError(f'{name} has no "M". A problem is {{"M": [[…]], "q": […]}}.')
    M = exact_matrix([data["M"]] if _is_scalar(data["M"]) else data["M"], f"M in {name}")
    q, x0 = (
        None if data.get(key) is None else exact_vector(data[key], M.nrows(), f"{key} in {name}")
        for key in ("q", "x0")
    )
    kappa = None if data.get("kappa") is None else exact(data["kappa"], f"kappa in {name}")
    return Problem(M, q, x0, kappa, name)
