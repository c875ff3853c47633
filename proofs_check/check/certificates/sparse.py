"""A rational matrix held by its nonzero entries."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat, fmpz
from numpy.typing import NDArray

from proofs_check.check.problem import Vector, times, vector
from proofs_check.check.stored import MAX_N

MAX_NONZEROS = MAX_N**2  # as many as the largest dense matrix has; also the largest sparse n

Entry = tuple[int, int, fmpq]
Indices = NDArray[np.intp]


def zeros(n: int) -> Vector:
    return np.full(n, fmpq(0), dtype=object)


def dot(a: Iterable[fmpq], x: Iterable[fmpq]) -> fmpq:
    """aᵀx, reduced only once: with long numbers, reducing is nearly all the work."""
    numerator, denominator = fmpz(0), fmpz(1)
    for first, second in zip(a, x, strict=True):
        if first and second:
            q = first.q * second.q
            common = q.gcd(denominator)
            numerator = numerator * (q // common) + first.p * second.p * (denominator // common)
            denominator *= q // common
    return fmpq(numerator, denominator)


@dataclass(frozen=True, eq=False)
class Sparse:
    """Entry k is values[k], at rows[k] and columns[k]: row by row, each place once, none 0."""

    shape: tuple[int, int]
    rows: Indices
    columns: Indices
    values: Vector

    @classmethod
    def summed(
        cls, shape: tuple[int, int], rows: Indices, columns: Indices, values: Vector
    ) -> "Sparse":
        """From entries in any order. Those at one place add up."""
        places = rows.astype(np.int64) * shape[1] + columns
        order = np.argsort(places, kind="stable")
        places, starts = np.unique(places[order], return_index=True)
        sums = np.add.reduceat(values[order], starts) if len(starts) else values
        kept = sums.astype(bool)
        return cls(shape, places[kept] // shape[1], places[kept] % shape[1], sums[kept])

    @classmethod
    def of(cls, shape: tuple[int, int], entries: Iterable[Entry]) -> "Sparse":
        """From (i, j, value), counted from 0."""
        listed = list(entries)
        rows, columns = (np.array([entry[k] for entry in listed], np.intp) for k in (0, 1))
        return cls.summed(shape, rows, columns, vector(entry[2] for entry in listed))

    def __iter__(self) -> Iterator[Entry]:
        return zip(self.rows.tolist(), self.columns.tolist(), self.values.tolist(), strict=True)

    def nrows(self) -> int:
        return self.shape[0]

    def ncols(self) -> int:
        return self.shape[1]

    def transpose(self) -> "Sparse":
        order = np.argsort(self.columns, kind="stable")
        return Sparse(self.shape[::-1], self.columns[order], self.rows[order], self.values[order])

    def __add__(self, other: "Sparse") -> "Sparse":
        parts = ((A.rows, A.columns, A.values) for A in (self, other))
        return Sparse.summed(self.shape, *map(np.concatenate, zip(*parts, strict=True)))

    def __neg__(self) -> "Sparse":
        return replace(self, values=-self.values)

    def __abs__(self) -> "Sparse":
        return replace(self, values=abs(self.values))

    def scaled(self, r: Vector, c: Vector) -> "Sparse":
        """diag(r)·A·diag(c), for factors that are not 0."""
        return replace(self, values=self.values * r[self.rows] * c[self.columns])

    def row_sums(self) -> Vector:
        sums = zeros(self.nrows())
        np.add.at(sums, self.rows, self.values)
        return sums

    def __matmul__(self, x: Vector) -> Vector:
        nonzero, sums = x.astype(bool), zeros(self.nrows())
        if not any(isinstance(v, fmpq) and v.q.bit_length() > 1000 for v in x[nonzero]):
            k = nonzero[self.columns]
            np.add.at(sums, self.rows[k], self.values[k] * x[self.columns[k]])
            return sums
        ends = np.searchsorted(self.rows, np.arange(self.nrows() + 1))
        return vector(dot(self.values[a:b], x[self.columns[a:b]]) for a, b in pairwise(ends))

    def comparison(self) -> "Sparse":
        """With −|value| off the diagonal."""
        diagonal = self.rows == self.columns
        return replace(self, values=np.where(diagonal, self.values, -abs(self.values)))

    def dense(self) -> fmpq_mat:
        M = fmpq_mat(*self.shape)
        for i, j, value in self:
            M[i, j] = value
        return M


Matrix: TypeAlias = fmpq_mat | Sparse


def entries(M: fmpq_mat) -> Vector:
    return vector(M.entries()).reshape(M.nrows(), M.ncols())


def as_sparse(M: Matrix) -> Sparse:
    if isinstance(M, Sparse):
        return M
    values = entries(M)
    rows, columns = values.nonzero()
    return Sparse((M.nrows(), M.ncols()), rows, columns, values[rows, columns])


def as_dense(M: Matrix) -> fmpq_mat:
    return M.dense() if isinstance(M, Sparse) else M


def product(M: Matrix, x: Vector) -> Vector:
    return M @ x if isinstance(M, Sparse) else times(M, x)


def block(M: Matrix, rows: Indices, columns: Indices) -> Matrix:
    """For rising indices."""
    if (shape := (len(rows), len(columns))) == (M.nrows(), M.ncols()):
        return M
    if not isinstance(M, Sparse):
        return dense_block(M, rows.tolist(), columns.tolist())
    kept = np.isin(M.rows, rows) & np.isin(M.columns, columns)
    places = np.searchsorted(rows, M.rows[kept]), np.searchsorted(columns, M.columns[kept])
    return Sparse(shape, *places, M.values[kept])


def dense_block(M: fmpq_mat, rows: Sequence[int], columns: Sequence[int]) -> fmpq_mat:
    return fmpq_mat(len(rows), len(columns), [M[i, j] for i in rows for j in columns])


def assembled(*rows: Sequence[Sparse | None]) -> Sparse:
    """From rows of blocks. None is a block of zeros."""
    heights = [next(filter(None, row)).nrows() for row in rows]
    widths = [next(filter(None, column)).ncols() for column in zip(*rows, strict=True)]
    parts = [
        (A.rows + sum(heights[:i]), A.columns + sum(widths[:j]), A.values)
        for i, row in enumerate(rows)
        for j, A in enumerate(row)
        if A is not None
    ]
    shape = sum(heights), sum(widths)
    return Sparse.summed(shape, *map(np.concatenate, zip(*parts, strict=True)))


def identity(n: int) -> Sparse:
    return Sparse((n, n), np.arange(n), np.arange(n), np.full(n, fmpq(1)))
