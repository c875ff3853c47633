"""The reference run: Algorithm 3.1 in mpmath, from one exact point to the next.

Each step is a function of its point alone, so a run can be resumed anywhere.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from flint import arb_mat, ctx, fmpq, fmpz
from mpmath.libmp import MPZ

from lcp_ref.algorithms import algorithm_3_1
from lcp_ref.algorithms.longest_step import longest_step
from lcp_ref.arithmetic.lean import Lean
from lcp_ref.arithmetic.multiprecision import Multiprecision, Raw
from lcp_ref.arithmetic.protocol import BreakdownError, Real
from proofs_check.core.numbers import log2
from proofs_check.core.problem import Point, vector
from proofs_check.core.setting import Setting
from proofs_check.core.step import Guesses


def advance(setting: Setting, point: Point, effort: int = 1) -> tuple[fmpq, Point, Guesses]:
    """θ, the next point and the two Δx, in `effort` times the precision that should be enough."""
    bits = effort * (setting.bits(point, setting.shortest_step) + _shortfall(setting))
    take_step = _longest_step if setting.theta is None else _fixed_step
    try:
        with ctx.workprec(bits):
            theta, x, mu, solutions = take_step(setting, point, bits)
    except ZeroDivisionError:
        raise BreakdownError from None
    # Round to decimals, keeping enough that s = q + Mx is within the tolerance too.
    kept = effort * max(6 - log2(setting.tolerance(theta)), _bits_for_tau(setting))
    stored = vector([_decimal(value, kept + point.cancellation) for value in x])
    return theta, Point(setting.lcp, stored, _decimal(mu, kept)), [*solutions, None, None]


@lru_cache(maxsize=4)
def _bits_for_tau(setting: Setting) -> int:
    """Rounding must be far below τ too, or it alone takes a point out of the neighbourhood."""
    return 40 - log2(setting.tau)


@lru_cache(maxsize=4)
def _shortfall(setting: Setting) -> int:
    """The bits that τ needs beyond the tolerance's. 0 under the paper's parameters."""
    return max(0, _bits_for_tau(setting) + log2(setting.tolerance(setting.shortest_step)))


Stepped = tuple[fmpq, list[Raw], Raw, Iterable[arb_mat]]  # θ, xᵖ, μᵖ and the two Δx


def _fixed_step(setting: Setting, point: Point, bits: int) -> Stepped:
    lean = Lean(setting.lcp, bits)
    after: Any = algorithm_3_1.step(lean.iterate(point), _theta(setting, bits), lean.newton)
    return setting.shortest_step, after.x.raw(), after.mu._mpf_, lean.solutions


def _longest_step(setting: Setting, point: Point, bits: int) -> Stepped:
    arithmetic = Multiprecision(setting.lcp, bits)
    theta, after = longest_step(arithmetic.iterate(point), setting.tau, arithmetic)
    return theta, [value._mpf_ for value in after.x], after.mu._mpf_, arithmetic.solutions


@lru_cache(maxsize=4)
def _theta(setting: Setting, bits: int) -> Real:
    return Multiprecision(setting.lcp, bits).number(setting.shortest_step)


@lru_cache(maxsize=512)
def _scale(places: int) -> tuple[Any, fmpz]:
    return MPZ(10) ** places, fmpz(10) ** places


def _decimal(value: Raw, bits: int) -> fmpq:
    """A decimal within a relative 2^-bits."""
    sign, mantissa, exponent, length = value
    if exponent and not mantissa:
        raise BreakdownError
    scale, denominator = _scale(max(0, (bits - exponent - length) * 30103 // 100000 + 1))
    doubled = mantissa * scale << (exponent + 1) if exponent >= 0 else mantissa * scale >> ~exponent
    digits = int(doubled + 1 >> 1)
    return fmpq(-digits if sign else digits, denominator)
