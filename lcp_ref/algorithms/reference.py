"""The reference run: Algorithm 3.1 in mpmath, from one exact point to the next.

Each step is a function of its point alone, so a run can be resumed anywhere.
"""

from flint import ctx, fmpq

from lcp_ref.algorithms import algorithm_3_1
from lcp_ref.algorithms.longest_step import longest_step
from lcp_ref.arithmetic.multiprecision import Multiprecision
from lcp_ref.arithmetic.protocol import BreakdownError, Iterate, Real
from proofs_check.numbers import log2, power_of_ten
from proofs_check.problem import Point, vector
from proofs_check.setting import Setting


def advance(setting: Setting, point: Point, effort: int = 1) -> tuple[fmpq, Point]:
    """θ and the next point, in `effort` times the precision that should be enough."""
    arithmetic = Multiprecision(setting.lcp, effort * setting.bits(point, setting.shortest_step))
    with ctx.workprec(arithmetic.bits):
        x, s = map(arithmetic.midpoints, point.as_balls())
    iterate = Iterate(x, s, arithmetic.number(point.mu))
    try:
        if setting.theta is None:
            theta, following = longest_step(iterate, setting.tau, arithmetic)
        else:
            theta = setting.theta
            following = algorithm_3_1.step(iterate, arithmetic.number(theta), arithmetic.newton)
    except ZeroDivisionError:
        raise BreakdownError from None
    return theta, _stored(setting, point, following, theta, effort)


def _stored(setting: Setting, point: Point, following: Iterate, theta: fmpq, effort: int) -> Point:
    """Round to decimals, keeping enough that s = q + Mx is within the tolerance too."""
    bits = effort * (12 - log2(setting.tolerance(theta)))
    x = vector([_decimal(value, bits + point.cancellation) for value in following.x])
    return Point(setting.lcp, x, _decimal(following.mu, bits))


def _decimal(value: Real, bits: int) -> fmpq:
    """A decimal within a relative 2^-bits."""
    sign, mantissa, exponent, length = value._mpf_
    if exponent and not mantissa:
        raise BreakdownError
    places = (bits - exponent - length) * 30103 // 100000 + 2
    scale = power_of_ten(places)
    numerator, denominator = (
        int(mantissa) * scale.p << max(exponent, 0),
        scale.q << max(-exponent, 0),
    )
    # Round up from 4/7, not 1/2: exact halves are common, and there the last bit of a BLAS would
    # decide the stored digit.
    digits = (7 * numerator + 3 * denominator) // (7 * denominator)
    return (-digits if sign else digits) / scale
