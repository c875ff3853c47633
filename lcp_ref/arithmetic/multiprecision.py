"""mpmath at a precision of its own, with FLINT for the Newton systems."""

from collections import deque
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import mpmath
from flint import arb, arb_mat, ctx, fmpq
from mpmath.libmp import MPZ

from lcp_ref.arithmetic.protocol import BreakdownError, Direction, Iterate, Real
from proofs_check.guess import guess_direction
from proofs_check.problem import Lcp, Point, Vector, balls, times, vector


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
        self.solutions: deque[arb_mat] = deque(maxlen=2)  # the last Δx found, as FLINT had them
        self._origin: tuple[Iterate, Vector, Vector] | None = None

    def number(self, value: fmpq) -> Real:
        return self.vector(vector([value]))[0]

    def vector(self, values: Vector) -> Vector:
        with ctx.workprec(self.bits):
            return self.midpoints(map(arb, values))

    def iterate(self, point: Point) -> Iterate:
        with ctx.workprec(self.bits):
            x, s = point.as_balls()
            values = self.midpoints([*x.tolist(), *s.tolist(), arb(point.mu)])
        iterate = Iterate(values[: len(x)], values[len(x) : -1], values[-1])
        self._origin = iterate, x, s  # so that `newton` need not convert it back
        return iterate

    def midpoints(self, values: Iterable[arb]) -> Vector:
        make, numbers = self.context.make_mpf, []
        for ball in values:
            try:
                mantissa, exponent = ball.mid().man_exp()
            except ValueError:  # not finite
                raise BreakdownError from None
            odd = MPZ(int(mantissa))  # or 0, so this is mpmath's normal form already
            numbers.append(make((int(odd < 0), abs(odd), int(exponent), odd.bit_length())))
        return vector(numbers)

    def times_M(self, x: Vector) -> Vector:
        with ctx.workprec(self.bits):
            return self.midpoints(times(self.lcp.M_balls, balls(x)))

    def newton(self, point: Iterate, a: Vector) -> Direction:
        known = self._origin is not None and self._origin[0] is point
        x, s = self._origin[1:] if self._origin and known else (balls(point.x), balls(point.s))
        with ctx.workprec(self.bits):
            try:
                dx = guess_direction(self.lcp, x, s, balls(a))
            except ZeroDivisionError:
                raise BreakdownError from None
            ds = self.lcp.M_balls * dx
        self.solutions.append(dx)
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
