"""An LCP and its points, in exact rationals."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat
from numpy.typing import NDArray

from proofs_check.errors import InputError
from proofs_check.numbers import log2

Vector = NDArray[Any]  # of rationals, balls or floats; products are componentwise, as in the paper


def vector(entries: Iterable[Any]) -> Vector:
    return np.fromiter(entries, dtype=object)


def balls(values: Iterable[Any]) -> Vector:
    return vector(map(arb, values))


def times(M: Any, x: Vector) -> Vector:
    """Mx, for any FLINT matrix."""
    return vector((M * type(M)(len(x), 1, x.tolist())).entries())


@dataclass(frozen=True, eq=False)
class Lcp:
    """Find x, s ≥ 0 with s = Mx + q and xs = 0."""

    M: fmpq_mat
    q: Vector
    _balls: dict[int, arb_mat] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        rows, columns = self.M.nrows(), self.M.ncols()
        if rows != columns or rows == 0:
            raise InputError(f"M is {rows}×{columns}; it must be square and not empty.")
        if len(self.q) != rows:
            raise InputError(f"M is {rows}×{rows}, so q needs {rows} entries, not {len(self.q)}.")

    @property
    def n(self) -> int:
        return len(self.q)

    @cached_property
    def _integers(self) -> tuple[fmpz_mat, fmpz]:
        numerators, denominator = self.M.numer_denom()
        return numerators, denominator

    @cached_property
    def norm(self) -> fmpq:
        """‖M‖∞."""
        numerators, denominator = self._integers
        return fmpq(max(sum(map(abs, row)) for row in numerators.tolist()), denominator)

    @property
    def M_balls(self) -> arb_mat:
        """M at the current precision."""
        if ctx.prec not in self._balls:
            if len(self._balls) > 3:
                self._balls.clear()
            self._balls[ctx.prec] = arb_mat(self.M)
        return self._balls[ctx.prec]

    def slack(self, x: Vector) -> Vector:
        """s = q + Mx, through integers: FLINT would clear M's denominators at every call."""
        M, M_denominator = self._integers
        X, x_denominator = fmpq_mat(self.n, 1, x.tolist()).numer_denom()
        return self.q + vector((fmpq_mat(M * X) / (M_denominator * x_denominator)).entries())

    def enlarged(self, R: fmpq) -> "Lcp":
        """[[M, I], [−I, 0]] and (q, Re), which has an interior whatever M and q are.

        It has M's handicap. Its products in (1) are x_i(Mx)_i + x_i y_i and −x_i y_i, and
        t ↦ K·max(t, 0) + min(t, 0) is subadditive, so the sum in (1) is at least M's on x.
        """
        n, M = self.n, fmpq_mat(2 * self.n, 2 * self.n)
        for i, row in enumerate(self.M.tolist()):
            for j, entry in enumerate(row):
                M[i, j] = entry
            M[i, n + i], M[n + i, i] = 1, -1
        return Lcp(M, vector([*self.q, *[R] * n]))


@dataclass(frozen=True, eq=False)
class Point:
    """An exact x and μ. Its s is always computed, never given."""

    lcp: Lcp
    x: Vector
    mu: fmpq
    _balls: dict[int, tuple[Vector, Vector]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def start(cls, lcp: Lcp, x: Vector) -> "Point":
        """With μ⁰ = xᵀs/n."""
        return cls(lcp, x, x @ lcp.slack(x) / lcp.n)

    @cached_property
    def s(self) -> Vector:
        return self.lcp.slack(self.x)

    @cached_property
    def gap(self) -> fmpq:
        gap: fmpq = self.x @ self.s
        return gap

    @cached_property
    def interior(self) -> bool:
        return bool(min(self.x) > 0 and min(self.s) > 0 and self.mu > 0)

    @cached_property
    def cancellation(self) -> int:
        """About how many bits s = q + Mx can lose."""
        return max(0, log2(self.lcp.norm * max(self.x)) - log2(min(self.s)) + 2)

    def as_balls(self) -> tuple[Vector, Vector]:
        """x and s at the current precision."""
        if ctx.prec not in self._balls:
            self._balls[ctx.prec] = balls(self.x), balls(self.s)
        return self._balls[ctx.prec]

    def in_neighbourhood(self, tau: fmpq) -> bool:
        """x, s > 0, xs > μ/2 and δ ≤ τ, as in (51). Always decided."""
        if not self.interior:
            return False
        x, s = self.as_balls()
        return _surely_centred(x * s / arb(self.mu), arb(tau)) or _surely_centred(
            self.x * self.s / self.mu, tau
        )


def _surely_centred(w: Vector, tau: Any) -> bool:
    twice = w + w - 1
    if not (twice > 0).all():
        return False
    ratio = (w - 1) / twice
    return bool((w * ratio) @ ratio <= 4 * tau * tau)  # (22), squared
