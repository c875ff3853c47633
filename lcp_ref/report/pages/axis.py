"""A vertical axis for values of any size. Matplotlib's own stop at float64's range."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from lcp_ref.report.pages.levels import Floats, decades, values

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_RAISED))


@dataclass(frozen=True)
class Axis:
    limits: tuple[float, float]
    ticks: dict[float, str]
    unit: int | None = None  # a linear axis counts in 10^unit; a logarithmic one has None
    floor: float | None = None  # where a logarithmic axis puts 0, below a break

    def heights(self, levels: Floats) -> Floats:
        if self.unit is not None:
            return values(levels, self.unit)
        return np.where(levels == 0, np.nan if self.floor is None else self.floor, decades(levels))


def axis_for(levels: Floats, linear: bool) -> Axis:
    """Logarithmic if the values span more than about two decades, and none is negative."""
    known = levels[np.isfinite(levels)]
    sizes = decades(known[known != 0])
    if not sizes.size:
        return Axis((-0.1, 1.0), {0: "0"}, unit=0)
    low, high = float(sizes.min()), float(sizes.max())
    if linear or known.min() < 0 or high - low < 1.8:
        known = np.append(known, 0) if linear else known
        return _linear(known, 0 if -2 <= high < 4 else int(np.floor(high + 1e-7)))
    return _logarithmic(low, high, with_zero=bool((known == 0).any()))


def _linear(known: Floats, unit: int) -> Axis:
    heights = values(known, unit)
    low, high = float(heights.min()), float(heights.max())
    pad = 0.1 * max(high - low, 0.02 * max(abs(low), abs(high)))
    low, high = low - pad, high + pad
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    places = max(0, -int(np.floor(np.log10(ticks[1] - ticks[0]) + 1e-9)))
    labels = {
        float(t): f"{t + 0.0:.{places}f}".replace("-", "−") for t in ticks if low <= t <= high
    }
    return Axis((low, high), labels, unit)


def _logarithmic(low: float, high: float, with_zero: bool) -> Axis:
    span = high - low
    low, high = low - 0.07 * span, high + 0.07 * span
    ticks = MaxNLocator(6, integer=True, steps=[1, 2, 3, 5, 10]).tick_values(low, high)
    labels = {float(t): power(int(t)) for t in ticks if low <= t <= high and t == int(t)}
    if not with_zero:
        return Axis((low, high), labels)
    floor = low - 0.1 * span
    return Axis((floor - 0.06 * span, high), {floor: "0"} | labels, floor=floor)
