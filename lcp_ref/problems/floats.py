"""From NumPy's floats to exact numbers and back, with powers of two to keep within their range."""

from contextlib import suppress
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from numpy.typing import NDArray

from proofs_check.check.certificates.sparse import MAX_NONZEROS, Matrix, Sparse
from proofs_check.check.problem import Vector, vector
from proofs_check.check.stored import MAX_N
from proofs_check.terms.numbers import log2

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
NONE = np.array(None)  # no bound
MOST_BITS = 160  # between the first bit of a matrix and its last; a wider one takes the slow way
SPARSE_FROM = 200


def exactly(values: Floats) -> Vector:
    return vector(fmpq(*value.as_integer_ratio()) for value in values.tolist())


def binary_places(A: Floats) -> NDArray[Any]:
    """How many binary places each entry has after the point."""
    mantissas, exponents = np.frexp(A)
    whole = (mantissas * 2.0**53).astype(np.int64)
    return np.where(whole, 54 - exponents - np.frexp(whole & -whole)[1], 0)


def binary_digits(A: Floats, width: int, count: int) -> list[Floats]:
    """Integers with A = Σ digits[k]/2^(width·(k+1)), for |A| ≤ 1."""
    digits = []
    for _ in range(count):
        A = A * 2.0**width
        digits.append(np.rint(A))
        A -= digits[-1]
    return digits


def as_floats(M: Any) -> Floats | None:
    """M as float64, if it is a square NumPy array that loses nothing by that."""
    if not (type(M) is np.ndarray and M.ndim == 2 and 0 < len(M) == M.shape[1] <= 10 * MAX_N):
        return None
    if M.dtype.kind not in "iuf" or M.itemsize > 8:
        return None
    floats = np.asarray(M, float)
    limit = 2.0 ** (500 if M.dtype.kind == "f" else 53)
    return floats if max(floats.max(), -floats.min()) < limit else None


def exact_floats(A: Floats) -> Matrix | None:
    """Sparse if it is large and mostly zeros. None if it is too large, or too wide in bits."""
    if len(A) > SPARSE_FROM and np.count_nonzero(A) <= min(A.size / 8, MAX_NONZEROS):
        rows, columns = A.nonzero()
        return Sparse((len(A), len(A)), rows, columns, exactly(A[rows, columns]))
    if len(A) > MAX_N:
        return None
    top = int(np.frexp(abs(A).max())[1])
    places = 0 if (np.rint(A) == A).all() else int(binary_places(A).max())
    if top + places > MOST_BITS:
        return None
    count = (top + places) // 62 + 1
    digits = binary_digits(np.ldexp(A, places - 62 * count), 62, count)
    whole, *rest = (fmpz_mat(digit.astype(np.int64).tolist()) for digit in digits)
    for digit in rest:
        whole = whole * 2**62 + digit
    return fmpq_mat(whole) / fmpz(2) ** places if places else fmpq_mat(whole)


def absent(bounds: Vector) -> Mask:
    """Far quicker than to compare each with None."""
    return np.array([bound is None for bound in bounds.tolist()], bool)


def powers(exponents: Any) -> Vector:
    return vector(fmpq(2) ** k for k in exponents.tolist())


def split(values: Vector) -> tuple[Floats, Any]:
    """Mantissas and binary exponents, also beyond the range of float64."""
    with suppress(OverflowError):
        floats = values.astype(float)
        if np.isfinite(floats).all() and not any(values[abs(floats) < 1e-300]):
            return np.frexp(floats)
    shifts = np.array([log2(value) for value in values])
    mantissas, exponents = np.frexp((values / powers(shifts)).astype(float))
    return mantissas, exponents + shifts


def rounded(values: Vector, shifts: Any = 0, none: float = np.nan) -> Floats:
    """values·2^shifts, with sizes cut off at 2^±1000. `none` stands in for an absent bound."""
    at = absent(values)
    mantissas, exponents = split(np.where(at, fmpq(0), values))
    return np.where(at, none, np.ldexp(mantissas, np.clip(exponents + shifts, -1000, 1000)))


def as_scipy(A: Sparse, shifts: Any = 0) -> Any:
    from scipy.sparse import csr_array

    return csr_array((rounded(A.values, shifts), (A.rows, A.columns)), A.shape)


def equilibrated(M: Sparse) -> tuple[Any, Any]:
    """The r and c that bring the entries of diag(2^r)·M·diag(2^c) near 1.

    Geometric means undo any scaling that M came with. Then each line's largest entry goes to 1.
    """
    exponents = split(M.values)[1]
    r, c = np.zeros((2, M.nrows()))
    for step in range(40):
        sizes = exponents + r[M.rows] + c[M.columns]
        for shifts, lines in (r, M.rows), (c, M.columns):
            if step < 30:
                shifts[lines] -= (np.bincount(lines, sizes)[lines] / np.bincount(lines)[lines]) / 2
            else:
                largest = np.full(len(r), -np.inf)
                np.maximum.at(largest, lines, sizes)
                shifts[lines] -= largest[lines] / 2
    rows, columns = np.rint([r, c]).astype(int)
    return rows, columns
