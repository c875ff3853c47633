"""mpmath at a precision of its own, with FLINT for the Newton systems."""

from functools import lru_cache
from typing import Any

import mpmath
from flint import ctx, fmpq
from mpmath.libmp import MPZ, from_man_exp

from lcp_ref.arithmetic.protocol import BreakdownError, Direction, Iterate, Real
from proofs_check.guess import guess_direction
from proofs_check.problem import Lcp, Vector, balls, times, vector


@lru_cache(maxsize=16)
def _context(bits: int) -> Any:
    context = mpmath.MPContext()  # never the global one, whose precision is the user's
    context.prec = bits
    return context


def to_exact(value: Real) -> fmpq:
    sign, mantissa, exponent, _ = value._mpf_
    if exponent and not mantissa:
        raise BreakdownError
    return (-int(mantissa) if sign else int(mantissa)) * fmpq(2) ** int(exponent)


class Multiprecision:
    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.lcp, self.bits, self.context = lcp, bits, _context(bits)

    def number(self, value: fmpq) -> Real:
        return self.vector(vector([value]))[0]

    def vector(self, values: Vector) -> Vector:
        with ctx.workprec(self.bits):
            return self.midpoints(balls(values))

    def midpoints(self, values: Any) -> Vector:
        make = self.context.make_mpf
        try:
            pairs = [ball.mid().man_exp() for ball in values]
        except ValueError:  # not finite
            raise BreakdownError from None
        return vector([make(from_man_exp(MPZ(int(m)), int(e))) for m, e in pairs])

    def times_M(self, x: Vector) -> Vector:
        with ctx.workprec(self.bits):
            return self.midpoints(times(self.lcp.M_balls, balls(x)))

    def newton(self, point: Iterate, a: Vector) -> Direction:
        with ctx.workprec(self.bits):
            try:
                dx = guess_direction(self.lcp, balls(point.x), balls(point.s), balls(a))
            except ZeroDivisionError:
                raise BreakdownError from None
            ds = self.lcp.M_balls * dx
        return Direction(self.midpoints(dx.entries()), self.midpoints(ds.entries()))


class PlainMpmath(Multiprecision):
    """The same, with mpmath's own elimination. Far slower; the tests compare with it."""

    def newton(self, point: Iterate, a: Vector) -> Direction:
        mp, n = self.context, self.lcp.n
        M = self.vector(self.lcp.M.entries()).reshape(n, n)
        A = M * point.x[:, None]
        A.flat[:: n + 1] += point.s
        try:
            dx = vector(mp.lu_solve(mp.matrix(A.tolist()), mp.matrix(a.tolist())))
        except ZeroDivisionError:
            raise BreakdownError from None
        return Direction(dx, M @ dx)
