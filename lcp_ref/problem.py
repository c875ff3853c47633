"""A user's problem in exact numbers, from whatever Python objects hold it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from proofs_check.errors import InputError
from proofs_check.numbers import exact
from proofs_check.problem import Lcp, Vector, times, vector
from proofs_check.stored import MAX_N


@dataclass(frozen=True, eq=False)
class Problem:
    """M, and whatever came with it."""

    M: fmpq_mat
    q: Vector | None = None
    x0: Vector | None = None
    kappa: fmpq | None = None
    name: str = "the problem"
    certificate: Mapping[str, Any] | None = None  # for κ, from a family; checked like any other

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
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        raise InputError(f"{where} must be a list or an array, not {type(value).__name__}.")
    return list(value)


def exact_matrix(value: Any, where: str = "M") -> fmpq_mat:
    rows = _listed(value, where)
    require_size(len(rows), where)
    entries = []
    for i, item in enumerate(rows, 1):
        row = _listed(item, f"{where}, row {i},")
        if len(row) != len(rows):
            raise InputError(
                f"{where} must be square, but it has {len(rows)} rows and "
                f"row {i} has {len(row)} entries."
            )
        entries += [exact(entry, f"{where}, row {i}, column {j}") for j, entry in enumerate(row, 1)]
    return fmpq_mat(len(rows), len(rows), entries)


def exact_vector(value: Any, n: int, where: str) -> Vector:
    """From a flat list, a row or a column."""
    entries = _listed(value, where)
    if entries and all(isinstance(e, list | tuple | np.ndarray) for e in entries):
        if len(entries) > 1 and any(len(e) != 1 for e in entries):
            raise InputError(f"{where} must be one row or one column, not a matrix.")
        entries = [entry for row in entries for entry in row]
    if len(entries) != n:
        raise InputError(f"M is {n}×{n}, so {where} needs {n} entries, not {len(entries)}.")
    return vector(exact(entry, f"{where}, entry {i}") for i, entry in enumerate(entries, 1))


def from_mapping(data: Mapping[str, Any], name: str) -> Problem:
    """From {"M": …, "q": …}, with optional "x0" and "kappa"."""
    if "M" not in data:
        raise InputError(f'{name} has no "M". A problem is {{"M": [[…]], "q": […]}}.')
    M = exact_matrix(data["M"], f"M in {name}")
    q, x0 = (
        None if data.get(key) is None else exact_vector(data[key], M.nrows(), f"{key} in {name}")
        for key in ("q", "x0")
    )
    kappa = None if data.get("kappa") is None else exact(data["kappa"], f"kappa in {name}")
    return Problem(M, q, x0, kappa, name)
