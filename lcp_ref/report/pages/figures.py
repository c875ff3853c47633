"""Charts drawn with Matplotlib: as SVG for the page, and as a PDF or PNG file."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from lcp_ref.report.pages.chart import COLOURS, Chart, Curve, Floats, Role, decades, values

_INK, _GREY = "#1d232b", "#5b6470"
_STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "text.color": _INK,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "axes.edgecolor": "#9aa2ad",
    "axes.labelcolor": _GREY,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e9ed",
    "grid.linewidth": 0.6,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "xtick.major.width": 0.6,
    "ytick.major.size": 0,
    "svg.fonttype": "none",
    "svg.hashsalt": "lcp-ref",  # the same run gives the same bytes
    "pdf.fonttype": 42,  # publishers refuse Type 3
}
_DASHES: dict[Role, Any] = {"bound": (0, (4, 2)), "false": (0, (1.2, 1.4))}
_PANEL = 4.4, 3.3  # inches, with its title and legend
_FEW = 30  # so few points are marked one by one
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_RAISED))


@dataclass(frozen=True)
class Axis:
    """For values of any size. Matplotlib's own stop at float64's range."""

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


@contextmanager
def _styled() -> Iterator[None]:
    """Our style and none of the user's, whose settings come back afterwards."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def as_svgs(charts: Sequence[Chart]) -> list[bytes]:
    """The plots alone: the page sets titles and legends as text."""
    drawings = []
    with _styled():
        figure = Figure(figsize=(3.9, 2.3))
        axes = figure.add_axes((0.14, 0.18, 0.83, 0.74))
        for chart in charts:
            for artist in (*axes.lines, *axes.texts):  # new axes would take as long as drawing
                artist.remove()
            _draw(axes, chart)
            stream = io.BytesIO()
            figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
            drawings.append(stream.getvalue())
    return drawings


def as_pdf(charts: Sequence[Chart], heading: str) -> bytes:
    """One chart on each page, so that LaTeX can include any of them."""
    from matplotlib.backends.backend_pdf import PdfPages

    stream = io.BytesIO()
    about = {"Title": heading, "Creator": "lcp-ref", "CreationDate": None}
    with _styled(), PdfPages(stream, metadata=about) as pages:
        for chart in charts:
            figure = Figure(figsize=_PANEL)
            _panel(figure, chart)
            pages.savefig(figure)
    return stream.getvalue()


def as_png(charts: Sequence[Chart], heading: str = "", verdict: str = "") -> bytes:
    """The charts on one sheet, two abreast."""
    columns, rows = min(2, len(charts)), math.ceil(len(charts) / 2)
    lines = textwrap.wrap(verdict, 64 * columns)
    top = 0.5 + 0.16 * len(lines) if heading else 0.01
    stream = io.BytesIO()
    with _styled():
        figure = Figure(figsize=(columns * _PANEL[0], rows * _PANEL[1] + top))
        grid = figure.add_gridspec(rows + 1, columns, height_ratios=[top] + rows * [_PANEL[1]])
        inches = figure.dpi_scale_trans
        title = _fitted(heading, 40 * columns)
        y = figure.get_figheight()
        figure.text(0.18, y - 0.28, title, size=11, weight="bold", transform=inches)
        figure.text(0.18, y - 0.37, "\n".join(lines), va="top", transform=inches)
        for i, chart in enumerate(charts):
            _panel(figure.add_subfigure(grid[1 + i // 2, i % 2]), chart)
        figure.savefig(stream, format="png", dpi=200, metadata={"Software": "lcp-ref"})
    return stream.getvalue()


def _fitted(text: str, width: int, lines: int = 1) -> str:
    return textwrap.fill(text, width, max_lines=lines, placeholder=" …")


def _panel(figure: Figure | SubFigure, chart: Chart) -> None:
    size = 9.5 if len(chart.title) <= 50 else 7.5
    figure.text(0.04, 0.945, _fitted(chart.title, 66), size=size, weight="bold")
    size, width = (8, 70) if len(chart.statement) <= 70 else (6.5, 86)
    figure.text(0.04, 0.92, _fitted(chart.statement, width, 2), color=_GREY, size=size, va="top")
    axes = figure.add_axes((0.14, 0.25, 0.82, 0.54))
    if lines := _draw(axes, chart):
        labels = [_fitted(curve.label, 64) for curve in chart.shown]
        abreast = sum(len(label) + 8 for label in labels) < 76
        figure.legend(
            lines,
            labels,
            loc="center",
            bbox_to_anchor=(0.52, 0.065),
            ncols=len(labels) if abreast else 1 + (len(labels) > 2),
            frameon=False,
            fontsize=8,
            labelspacing=0.2,
            columnspacing=1.4,
        )


def _draw(axes: Axes, chart: Chart) -> list[Any]:
    """Returns a line for each curve shown, for a legend."""
    curves = chart.shown
    axes.axison = bool(curves)
    if not curves:
        _note(axes, 0.43, 0.5, textwrap.fill(chart.if_empty, 44), ha="center", va="center")
        return []
    axis = axis_for(np.concatenate([curve.levels for curve in curves]), chart.linear)
    axes.set_ylim(axis.limits)
    size = min(8.5, 60 / max(map(len, axis.ticks.values())))  # 10⁻¹⁰⁰⁰⁰⁰ must fit the margin
    axes.set_yticks(list(axis.ticks), list(axis.ticks.values()), size=size)
    if axis.unit:
        _note(axes, 0, 1.02, f"× {power(axis.unit)}")
    if axis.floor is not None:
        _note(axes, 0, 0.1, "≈", ha="center", va="center", size=12)
    first, last = min(c.k[0] for c in curves), max(c.k[-1] for c in curves)
    if chart.mark:
        first, last = min(first, chart.mark[0]), max(last, chart.mark[0])
        axes.axvline(chart.mark[0], color=COLOURS["false"], linewidth=0.7)
        left = 2 * chart.mark[0] < first + last  # the words go on the side of their line
        margin = 0.25 if axis.unit else 0  # for the axis's power of ten
        x, side = (margin, "left") if left else (1, "right")
        _note(axes, x, 1.02, chart.mark[1], ha=side, color=COLOURS["false"])
    elif chart.claim and np.isnan(curves[0].levels).any() and len(curves) == len(chart.curves):
        _note(axes, 1, 1.02, "drawn only where decided", ha="right")
    pad = max(0.025 * (last - first), 0.3)
    axes.set_xlim(first - pad, last + pad)
    ticks = MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(lambda k, _: f"{k:,.0f}")
    axes.set_xlabel(chart.x_label, labelpad=2)
    return [_line(axes, axis, curve) for curve in curves]


def _note(axes: Axes, x: float, y: float, text: str, color: str = _GREY, **style: Any) -> None:
    axes.text(x, y, text, transform=axes.transAxes, color=color, **style)


def _line(axes: Axes, axis: Axis, curve: Curve) -> Any:
    heights = axis.heights(curve.levels)
    # On a logarithmic axis no line leads to 0.
    on_floor = (curve.levels == 0) & (axis.floor is not None)
    lines = []
    for part in (np.where(on_floor, np.nan, heights), np.where(on_floor, heights, np.nan)):
        known = np.pad(np.isfinite(part), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line would not show these
        few = len(part) <= _FEW
        lines += axes.plot(
            curve.k,
            part,
            color=COLOURS[curve.role],
            linestyle=_DASHES.get(curve.role, "-"),
            linewidth=1.5,
            marker="o" if few or alone.any() else "",
            markevery=None if few else list(np.flatnonzero(alone)),
            markersize=4.5 if curve.role in _DASHES else 3,
            markerfacecolor="none" if curve.role in _DASHES else None,
            zorder=3 if curve.role in _DASHES else 2,
        )
    return lines[0]
