"""Arithmetics that round as a sound implementation of Algorithm 5.1 might, or worse."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from lcp_ref.arithmetic.float64 import Float64
from lcp_ref.arithmetic.multiprecision import Multiprecision
from lcp_ref.arithmetic.protocol import Arithmetic, BreakdownError, Direction, Iterate
from lcp_ref.files.printed import Floats
from proofs_check.core.problem import Lcp, Vector

AMPLIFIED = 3  # the standard deviation of an injected error, over the bound on the real one


class Rounding:
    """The unit roundoff u of a program with so many bits, and an arithmetic at least as fine."""

    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.lcp, self.bits, self.floats = lcp, bits, Float64(lcp)
        self.arithmetic: Arithmetic = self.floats if bits <= 53 else Multiprecision(lcp, bits + 32)
        self.u = self.arithmetic.number(fmpq(2) ** -bits)
        self.M_size, self.q_size = np.abs(self.floats.M), np.abs(self.floats.vector(lcp.q))

    def roundoff(self, x: Vector) -> Floats:
        """Of q + Mx, in units of u."""
        size: Floats = (self.lcp.n + 2) * (self.q_size + self.M_size @ np.abs(x.astype(float)))
        return size


class Noise:
    """The run's arithmetic, with more than the errors that a sound program makes in it."""

    def __init__(self, rounding: Rounding, seed: int) -> None:
        self._rounding, self._random = rounding, np.random.default_rng(seed)
        self.number, self.vector = rounding.arithmetic.number, rounding.arithmetic.vector

    def within(self, bound: Vector) -> Vector:
        error: Vector = bound * (AMPLIFIED * self._random.standard_normal(len(bound)))
        return error

    def times_M(self, x: Vector) -> Vector:
        rounding = self._rounding
        product: Vector = rounding.arithmetic.times_M(x) + self.within(
            rounding.roundoff(x) * rounding.u
        )
        return product

    def newton(self, point: Iterate, a: Vector) -> Direction:
        rounding, n = self._rounding, len(a)
        forming = (abs(a) + point.xs) * (n + 2) * rounding.u
        a = a + self.within(forming)
        d = rounding.arithmetic.newton(point, a)
        # Elimination on the whole 2n × 2n system is accurate in norm only, not in each component.
        solving = np.full(n, n * max(abs(d.dx).max(), abs(d.ds).max()) * rounding.u)
        in_ds = solving + rounding.M_size @ np.abs(d.dx.astype(float)) * n * rounding.u
        # All samples would share the error of our own solve, which its residual shows.
        missed = abs(a - point.s * d.dx - point.x * d.ds) / (point.x + point.s)
        return Direction(d.dx + self.within(solving), d.ds + self.within(in_ds + missed))


class Elimination:
    """float64, solving (4) in one of the usual forms, with the variables in a given order. Pivoting
    can mix rows of very different sizes: as one 2n × 2n system, the first step on `csizmadia:100`
    keeps four digits."""

    FORMS = ("S + XM", "S/X + M", "2n × 2n", "2n × 2n, the blocks swapped")

    def __init__(self, floats: Float64, form: str, order: Vector) -> None:
        self.number, self.vector, self.times_M = floats.number, floats.vector, floats.times_M
        self._M, self._form, self._order = floats.M[np.ix_(order, order)], form, order

    def newton(self, point: Iterate, a: Vector) -> Direction:
        try:
            dx, ds = self._solve(*(v[self._order] for v in (point.x, point.s, a)))
        except np.linalg.LinAlgError:
            raise BreakdownError from None
        back = self._order.argsort()
        return Direction(dx[back], ds[back])

    def _solve(self, x: Vector, s: Vector, a: Vector) -> list[Vector]:
        M = self._M
        if self._form == "S + XM":
            dx = np.linalg.solve(np.diag(s) + x[:, None] * M, a)
        elif self._form == "S/X + M":
            dx = np.linalg.solve(np.diag(s / x) + M, a / x)
        else:
            way = 1 if self._form == "2n × 2n" else -1
            blocks = [[-M, np.eye(len(a))], [np.diag(s), np.diag(x)]][::way]
            return np.split(np.linalg.solve(np.block(blocks), np.concatenate([0 * a, a][::way])), 2)
        return [dx, M @ dx]


def eliminations(floats: Float64, seed: int) -> Iterator[Elimination]:
    """Each form with the variables as given, then shuffled, which changes pivots and rounding."""
    random, order = np.random.default_rng(seed), np.arange(len(floats.M))
    for _ in range(12 if len(order) <= 100 else 2):  # each costs O(n³)
        yield from (Elimination(floats, form, order) for form in Elimination.FORMS)
        order = random.permutation(order)
