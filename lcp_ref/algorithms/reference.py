"""The reference run: Algorithm 3.1 in mpmath, from one exact point to the next.

Each step is a function of its point alone, so a run can be resumed anywhere.
"""

from functools import lru_cache
from typing import Any

from flint import fmpq
from mpmath.libmp import MPZ

from lcp_ref.algorithms import algorithm_3_1
from lcp_ref.algorithms.longest_step import longest_step
from lcp_ref.arithmetic.multiprecision import Multiprecision
from lcp_ref.arithmetic.protocol import BreakdownError, Iterate, Real
from proofs_check.numbers import log2, power_of_ten
from proofs_check.problem import Point, vector
from proofs_check.setting import Setting
from proofs_check.step import Guesses


def advance(setting: Setting, point: Point, effort: int = 1) -> tuple[fmpq, Point, Guesses]:
    """θ, the next point and the two Δx, in `effort` times the precision that should be enough."""
    arithmetic = Multiprecision(setting.lcp, effort * setting.bits(point, setting.shortest_step))
    iterate = arithmetic.iterate(point)
    try:
        if setting.theta is None:
            theta, following = longest_step(iterate, setting.tau, arithmetic)
        else:
            theta = setting.theta
            following = algorithm_3_1.step(
                iterate, _theta(setting, arithmetic.bits), arithmetic.newton
            )
    except ZeroDivisionError:
        raise BreakdownError from None
    guesses = [*arithmetic.solutions, None, None]
    return theta, _stored(setting, point, following, theta, effort), guesses


@lru_cache(maxsize=4)
def _theta(setting: Setting, bits: int) -> Real:
    return Multiprecision(setting.lcp, bits).number(setting.shortest_step)


def _stored(setting: Setting, point: Point, following: Iterate, theta: fmpq, effort: int) -> Point:
    """Round to decimals, keeping enough that s = q + Mx is within the tolerance too."""
    bits = effort * (6 - log2(setting.tolerance(theta)))
    x = vector([_decimal(value, bits + point.cancellation) for value in following.x.tolist()])
    return Point(setting.lcp, x, _decimal(following.mu, bits))


@lru_cache(maxsize=512)
def _scale(places: int) -> tuple[Any, fmpq]:
    return MPZ(10) ** places, power_of_ten(-places)


def _decimal(value: Real, bits: int) -> fmpq:
    """A decimal within a relative 2^-bits."""
    sign, mantissa, exponent, length = value._mpf_
    if exponent and not mantissa:
        raise BreakdownError
    scale, unit = _scale(max(0, (bits - exponent - length) * 30103 // 100000 + 1))
    doubled = mantissa * scale << (exponent + 1) if exponent >= 0 else mantissa * scale >> ~exponent
    digits = int(doubled + 1 >> 1)
    return unit * (-digits if sign else digits)
