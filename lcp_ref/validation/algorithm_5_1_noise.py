"""Arithmetics that round as a sound implementation of Algorithm 5.1 might, or worse."""

import numpy as np
from flint import fmpq

from lcp_ref.arithmetic.float64 import Float64
from lcp_ref.arithmetic.multiprecision import Multiprecision
from lcp_ref.arithmetic.protocol import Arithmetic, BreakdownError, Direction, Iterate
from lcp_ref.files.printed import Floats
from proofs_check.problem import Lcp, Vector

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
        d = rounding.arithmetic.newton(point, a + self.within(forming))
        # Elimination on the whole 2n × 2n system is accurate in norm only, not in each component.
        solving = np.full(n, n * max(abs(d.dx).max(), abs(d.ds).max()) * rounding.u)
        in_ds = solving + rounding.M_size @ np.abs(d.dx.astype(float)) * n * rounding.u
        return Direction(d.dx + self.within(solving), d.ds + self.within(in_ds))


class Unreduced:
    """float64, solving (4) as one 2n × 2n system, as many programs do. Pivoting can then mix
    rows of very different sizes: the first step on `csizmadia:100` keeps four digits."""

    def __init__(self, floats: Float64, order: int) -> None:
        self.number, self.vector, self.times_M = floats.number, floats.vector, floats.times_M
        self._M, self._order = floats.M, order  # 1 or −1: which block of equations comes first

    def newton(self, point: Iterate, a: Vector) -> Direction:
        blocks = [[-self._M, np.eye(len(a))], [np.diag(point.s), np.diag(point.x)]]
        right = np.concatenate([0 * a, a][:: self._order])
        try:
            dx, ds = np.split(np.linalg.solve(np.block(blocks[:: self._order]), right), 2)
        except np.linalg.LinAlgError:
            raise BreakdownError from None
        return Direction(dx, ds)
