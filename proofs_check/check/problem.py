"""An LCP and its points, in exact rationals."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat
from numpy.typing import NDArray

from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import log2

Vector = NDArray[Any]  # of rationals, balls or floats; products are componentwise, as in the paper
Balls = list[arb] | Vector
_ZERO = arb(0)


def vector(entries: Iterable[Any]) -> Vector:
    return np.fromiter(entries, object)


def balls(values: Iterable[Any]) -> Vector:
    return vector(map(arb, values))


def times(M: Any, x: Vector) -> Vector:
    """Mx, for any FLINT matrix."""
    return vector((M * type(M)(len(x), 1, x.tolist())).entries())


class Scaled(NamedTuple):
    """Integers over one positive denominator: many times faster than so many rationals."""

    numerators: list[fmpz]
    denominator: fmpz

    @classmethod
    def of(cls, values: Vector) -> "Scaled":
        numerators, denominator = fmpq_mat(len(values), 1, values.tolist()).numer_denom()
        return cls(numerators.entries(), denominator)

    def rationals(self) -> Vector:
        return vector([fmpq(entry, self.denominator) for entry in self.numerators])

    def balls(self) -> list[arb]:
        denominator = arb(self.denominator)
        return [entry / denominator for entry in map(arb, self.numerators)]

    def log2(self, pick: Callable[[list[fmpz]], fmpz]) -> int:
        return int(pick(self.numerators).bit_length() - self.denominator.bit_length())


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
            raise InputError(f"q must have length {rows}, as M does, not {len(self.q)}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return Lcp, (self.M, self.q)  # FLINT's balls do not pickle

    @property
    def n(self) -> int:
        return len(self.q)

    @cached_property
    def _integers(self) -> tuple[fmpz_mat, fmpz_mat, fmpz]:
        """M and q over one denominator, which FLINT would otherwise clear at every product."""
        M, M_denominator = self.M.numer_denom()
        q, q_denominator = fmpq_mat(self.n, 1, self.q.tolist()).numer_denom()
        denominator = M_denominator.lcm(q_denominator)
        return M * (denominator // M_denominator), q * (denominator // q_denominator), denominator

    @cached_property
    def norm(self) -> fmpq:
        """‖M‖∞."""
        M, _, denominator = self._integers
        return fmpq(max(sum(map(abs, row)) for row in M.tolist()), denominator)

    @property
    def M_balls(self) -> arb_mat:
        """M at the current precision."""
        if ctx.prec not in self._balls:
            if len(self._balls) > 3:
                self._balls.clear()
            self._balls[ctx.prec] = arb_mat(self.M)
        return self._balls[ctx.prec]

    @cached_property
    def zeros(self) -> Vector:
        return vector([fmpq(0)] * self.n)

    def slack_in_integers(self, x: Scaled) -> Scaled:
        M, q, denominator = self._integers
        s = q * x.denominator + M * fmpz_mat(self.n, 1, x.numerators)
        return Scaled(s.entries(), x.denominator * denominator)

    def slack(self, x: Vector) -> Vector:
        """s = q + Mx."""
        return self.slack_in_integers(Scaled.of(x)).rationals()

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


class ExactPoint:
    """An exact x, μ and residual r. Its s = q + Mx − r is always computed, never given."""

    def __init__(
        self, lcp: Lcp, x: Vector | Scaled, mu: fmpq | None = None, r: Vector | None = None
    ) -> None:
        """By default μ = xᵀs/n and r = 0."""
        self.lcp, self.r = lcp, lcp.zeros if r is None else r
        X = x if isinstance(x, Scaled) else Scaled.of(x)
        S = lcp.slack_in_integers(X)
        if r is not None:
            S = Scaled.of(S.rationals() - r)
        self._x, self._s = X, S
        self.gap = fmpq(sum(map(mul, X.numerators, S.numerators)), X.denominator * S.denominator)
        self.mu: fmpq = self.gap / lcp.n if mu is None else mu
        self.interior = bool(min(X.numerators) > 0 and min(S.numerators) > 0 and self.mu.p > 0)
        # About how many bits s can lose.
        self.cancellation = max(0, log2(lcp.norm) + X.log2(max) - S.log2(min) + 3)
        self._balls: dict[int, tuple[Any, ...]] = {}

    def on(self, lcp: Lcp) -> "ExactPoint":
        """With s computed from this problem, whichever one the solver had."""
        return self if self.lcp is lcp else ExactPoint(lcp, *self.parts)

    @property
    def parts(self) -> tuple[Vector, fmpq, Vector | None]:
        return self.x, self.mu, None if self.r is self.lcp.zeros else self.r

    @cached_property
    def x(self) -> Vector:
        return self._x.rationals()

    @cached_property
    def s(self) -> Vector:
        return self._s.rationals()

    @property
    def mu_is_mean(self) -> bool:
        return bool(self.gap == self.lcp.n * self.mu)

    def balls(self) -> tuple[Any, ...]:
        """x, s, μ and r at the current precision."""
        if ctx.prec not in self._balls:
            r = [_ZERO] * self.lcp.n if self.r is self.lcp.zeros else list(map(arb, self.r))
            self._balls[ctx.prec] = self._x.balls(), self._s.balls(), arb(self.mu), r
        return self._balls[ctx.prec]
