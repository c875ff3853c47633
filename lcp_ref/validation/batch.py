"""Arithmetic on many rows at once. An `Iterate` here has a row for each point, and μ a column."""

from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from lcp_ref.arithmetic.float64 import to_float
from lcp_ref.arithmetic.protocol import Direction, Iterate, Real
from lcp_ref.files.printed import Floats, Printed
from proofs_check.core.numbers import midpoint
from proofs_check.core.problem import Lcp, Vector


def as_floats(values: Vector) -> Floats:
    return np.asarray(values, dtype=float)


class Batch:
    """float64, for runs that are no more precise than that."""

    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.n, self.bits, self.u = lcp.n, bits, 2.0**-bits
        self.M = np.array([self.number(v) for v in lcp.M.entries()]).reshape(lcp.n, lcp.n)
        self.q = np.array([self.number(v) for v in lcp.q])
        self.unit = self.number(fmpq(2) ** -bits)  # u again, where it does not underflow

    def number(self, value: fmpq) -> Real:
        return to_float(value)

    def exact(self, value: Real) -> fmpq | None:
        return fmpq(*float(value).as_integer_ratio()) if np.isfinite(value) else None

    def read(self, column: Printed) -> Vector:
        return column.values

    def solve(self, A: Vector, B: Vector) -> Vector:
        """A⁻¹B for each pair; NaN where A is singular."""
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(A, B)
        if len(A) == 1:
            return np.full(B.shape, np.nan)
        return np.concatenate([self.solve(a[None], b[None]) for a, b in zip(A, B, strict=True)])

    def system(self, point: Iterate, M: Vector) -> Vector:
        """S + XM."""
        A: Vector = point.x[:, :, None] * M
        A[:, range(self.n), range(self.n)] += point.s
        return A

    def newton(self, point: Iterate, a: Vector) -> Direction:
        dx = self.solve(self.system(point, self.M), a[:, :, None])[:, :, 0]
        return Direction(dx, dx @ self.M.T)

    def response(self, point: Iterate, A: Floats) -> Floats:
        """G = (I + A)⁻¹, where A = S⁻¹MX is given in floats."""
        identity = np.broadcast_to(np.eye(self.n), A.shape)
        return Batch.solve(self, identity + A, identity)


class LongBatch(Batch):
    """FLINT's numbers at the current precision. Only their midpoints are used."""

    def number(self, value: fmpq) -> Real:
        return arb(value).mid()

    def exact(self, value: Real) -> fmpq | None:
        return midpoint(value) if value.is_finite() else None

    def read(self, column: Printed) -> Vector:
        values = np.empty(column.values.shape, dtype=object)
        for row, j in np.ndindex(values.shape):
            value = column.exact(row, j)
            values[row, j] = arb("nan") if value is None else self.number(value)
        return values

    def solve(self, A: Vector, B: Vector) -> Vector:
        if A.dtype != object:
            return super().solve(A, B)
        solutions = np.full(B.shape, arb("nan"), dtype=object)
        for k, (a, b) in enumerate(zip(A, B, strict=True)):
            with suppress(ZeroDivisionError):
                solution = arb_mat(a.tolist()).solve(arb_mat(b.tolist()), algorithm="approx")
                solutions[k] = solution.tolist()
        return solutions

    def response(self, point: Iterate, A: Floats) -> Floats:
        G = super().response(point, A)
        # Beside such entries float64 loses the I, which is all there is where M is singular.
        for k in np.flatnonzero(np.abs(A).max(axis=(1, 2)) > 1e12):
            identity: Any = np.eye(self.n, dtype=int).astype(object)[None]
            exactly = self.M * point.x[k] / point.s[k][:, None]
            G[k] = as_floats(self.solve(identity + exactly, identity))[0]
        return G


def batch_for(lcp: Lcp, bits: int) -> Batch:
    return (Batch if bits <= 53 else LongBatch)(lcp, bits)
