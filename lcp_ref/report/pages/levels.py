"""Numbers of any size as floats that keep their order, for plotting.

The level of v is ±(OFFSET + log₁₀|v|) with the sign of v, and that of 0 is 0. It keeps about eight
digits of v, whether v is 10⁻⁹⁰⁰⁰⁰ or 10⁹⁰⁰⁰⁰. NaN stands for a value that is not known.
"""

import math
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray

Floats = NDArray[np.float64]

OFFSET = 1e7
_LOG_2 = math.log10(2)


def level(value: float | Fraction | None) -> float:
    if value is None or value != value or abs(value) == math.inf:
        return math.nan
    if not value:
        return 0.0
    numerator, denominator = value.as_integer_ratio()
    size = OFFSET + math.log10(abs(numerator)) - math.log10(denominator)
    return size if value > 0 else -size


def ball_level(ball: arb) -> float:
    """A ball around 0 counts as 0: its midpoint is rounding noise."""
    if ball.rel_accuracy_bits() < 8:
        return 0.0 if ball.is_finite() else math.nan
    if 1e-300 < (value := float(ball)) < 1e300:  # the usual case
        return OFFSET + math.log10(value)
    if not ball.is_finite():
        return math.nan
    mantissa, exponent = map(int, ball.mid().man_exp())
    if not mantissa:
        return 0.0
    size = OFFSET + math.log10(abs(mantissa)) + exponent * _LOG_2
    return size if mantissa > 0 else -size


def decades(levels: Floats) -> Floats:
    """log₁₀|v|, and NaN for 0."""
    return np.where(levels == 0, np.nan, np.abs(levels) - OFFSET)


def values(levels: Floats, unit: int = 0) -> Floats:
    """v/10^unit."""
    scaled: Floats = np.sign(levels) * 10 ** (np.abs(levels) - OFFSET - unit)
    return scaled
