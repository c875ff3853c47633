"""What a figure shows, apart from how it is drawn.

Its numbers may have any size, so they are held as levels: floats that keep their order. The level
of v is ±(OFFSET + log₁₀|v|) with the sign of v, and that of 0 is 0. It keeps about eight digits of
v, whether v is 10⁻⁹⁰⁰⁰⁰ or 10⁹⁰⁰⁰⁰. NaN stands for a value that is not known.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

import numpy as np
from flint import arb
from numpy.typing import NDArray

from proofs_check.terms.tree import Term

Floats = NDArray[np.float64]
OFFSET = 1e7
Role = Literal["measured", "second", "bound", "false"]

# Told apart without colour too: a bound is dashed, and what is false is dotted.
COLOURS: dict[Role, str] = {
    "measured": "#14508c",
    "second": "#4aa5a0",
    "bound": "#c77c00",
    "false": "#b3202c",
}


@dataclass(frozen=True, eq=False)
class Curve:
    """Its points; or before the run, the term that gives them."""

    label: str
    role: Role
    k: Floats = field(default_factory=lambda: np.empty(0))
    levels: Floats = field(default_factory=lambda: np.empty(0))
    term: Term | None = None
    claim: str | None = None  # which must be decided at an iteration


@dataclass(frozen=True)
class Chart:
    title: str
    statement: str
    curves: Sequence[Curve]
    caption: str = ""
    mark: tuple[int, str] | None = None  # an iteration to point at, and why
    linear: bool = False  # a linear axis from 0, however many decades the values span
    if_empty: str = "Nothing to plot"
    x_label: str = "iteration k"
    claim: str = ""  # the row of a table that links here
    name: str = ""  # by which `--figure` chooses it, if not by its claim
    part: int = 0  # from 1, if its claim has several conclusions

    @property
    def shown(self) -> list[Curve]:
        return [curve for curve in self.curves if np.isfinite(curve.levels).any()]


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
    is_accurate = ball.rel_accuracy_bits() >= 8
    if is_accurate and 1e-300 < (value := float(ball)) < 1e300:  # the usual case
        return OFFSET + math.log10(value)
    if not ball.is_finite():
        return math.nan
    if not is_accurate or ball.is_zero():
        return 0.0
    mantissa, exponent = map(int, ball.mid().man_exp())
    size = OFFSET + math.log10(abs(mantissa)) + exponent * math.log10(2)
    return size if mantissa > 0 else -size


def decades(levels: Floats) -> Floats:
    """log₁₀|v|, and NaN for 0."""
    return np.where(levels == 0, np.nan, np.abs(levels) - OFFSET)


def values(levels: Floats, unit: int = 0) -> Floats:
    """v/10^unit."""
    scaled: Floats = np.sign(levels) * 10 ** (np.abs(levels) - OFFSET - unit)
    return scaled
