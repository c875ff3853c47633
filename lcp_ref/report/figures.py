"""Charts drawn with Matplotlib: as SVG for the page, and as a PDF or PNG file."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from lcp_ref.report.axis import Axis, axis_for, power
from lcp_ref.report.chart import COLOURS, Chart, Curve, Role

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
        for chart in charts:
            figure, stream = Figure(figsize=(3.9, 2.3)), io.BytesIO()
            _draw(figure.add_axes((0.14, 0.18, 0.83, 0.74)), chart)
            figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
            drawings.append(stream.getvalue())
    return drawings


def as_pdf(charts: Sequence[Chart], heading: str) -> bytes:
    """One chart on each page, so that LaTeX can include any of them."""
    from matplotlib.backends.backend_pdf import PdfPages

    stream = io.BytesIO()
    with _styled(), PdfPages(stream, metadata={"Title": heading, "CreationDate": None}) as pages:
        for chart in charts:
            figure = Figure(figsize=_PANEL)
            _panel(figure, chart)
            pages.savefig(figure)
    return stream.getvalue()


def as_png(charts: Sequence[Chart], heading: str, dpi: int = 200) -> bytes:
    """The charts on one sheet, two abreast."""
    columns, rows, top = min(2, len(charts)), math.ceil(len(charts) / 2), 0.45 if heading else 0.01
    stream = io.BytesIO()
    with _styled():
        figure = Figure(figsize=(columns * _PANEL[0], rows * _PANEL[1] + top))
        grid = figure.add_gridspec(rows + 1, columns, height_ratios=[top] + rows * [_PANEL[1]])
        figure.add_subfigure(grid[0, :]).text(
            0.04 / columns, 0.35, _clipped(heading, 40 * columns), size=11, weight="bold"
        )
        for i, chart in enumerate(charts):
            _panel(figure.add_subfigure(grid[1 + i // 2, i % 2]), chart)
        figure.savefig(stream, format="png", dpi=dpi)
    return stream.getvalue()


def _clipped(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def _panel(figure: Figure | SubFigure, chart: Chart) -> None:
    figure.text(0.04, 0.935, _clipped(chart.title, 50), size=9.5, weight="bold")
    figure.text(0.04, 0.875, _clipped(chart.statement, 72), color=_GREY, size=8)
    axes = figure.add_axes((0.14, 0.25, 0.82, 0.55))
    if lines := _draw(axes, chart):
        labels = [_clipped(curve.label, 64) for curve in chart.shown]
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
    if not curves:
        axes.set_axis_off()
        axes.text(0.43, 0.5, textwrap.fill(chart.if_empty, 44), ha="center", va="center", c=_GREY)
        return []
    axis = axis_for(np.concatenate([curve.levels for curve in curves]), chart.linear)
    axes.set_ylim(axis.limits)
    axes.set_yticks(list(axis.ticks), list(axis.ticks.values()))
    if axis.unit:
        axes.text(0, 1.02, f"× {power(axis.unit)}", transform=axes.transAxes, color=_GREY)
    if axis.floor is not None:
        axes.text(
            0, 0.11, "≈", transform=axes.transAxes, ha="center", va="center", size=12, c=_GREY
        )
    first, last = min(c.k[0] for c in curves), max(c.k[-1] for c in curves)
    if chart.mark:
        first, last = min(first, chart.mark[0]), max(last, chart.mark[0])
        _mark(axes, *chart.mark, on_the_right=chart.mark[0] > (first + last) / 2)
    pad = max(0.025 * (last - first), 0.3)
    axes.set_xlim(first - pad, last + pad)
    ticks = MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    axes.xaxis.set_major_locator(ticks)
    axes.xaxis.set_major_formatter(lambda k, _: f"{k:,.0f}")
    axes.set_xlabel(chart.x_label, labelpad=2)
    return [_line(axes, axis, curve) for curve in curves]


def _mark(axes: Axes, k: int, label: str, on_the_right: bool) -> None:
    colour, side = COLOURS["false"], "right" if on_the_right else "left"
    axes.axvline(k, color=colour, linewidth=0.7)
    axes.text(k, 1.02, label, transform=axes.get_xaxis_transform(), ha=side, color=colour, size=8)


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
