"""What a figure shows, apart from how it is drawn."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lcp_ref.report.pages.levels import Floats

Role = Literal["measured", "second", "bound", "false"]

# Told apart without colour too: a bound is dashed, and what is false is dotted.
COLOURS: dict[Role, str] = {
    "measured": "#14508c",
    "second": "#4aa5a0",
    "bound": "#c77c00",
    "false": "#b3202c",
}


@dataclass(frozen=True)
class Curve:
    label: str
    role: Role
    k: Floats
    levels: Floats

    @property
    def known(self) -> bool:
        return bool(np.isfinite(self.levels).any())


@dataclass(frozen=True)
class Chart:
    title: str
    statement: str
    curves: tuple[Curve, ...]
    caption: str = ""
    mark: tuple[int, str] | None = None  # an iteration to point at, and why
    note: str = ""  # stands above the plot, if no mark does
    linear: bool = False  # a linear axis from 0, however many decades the values span
    if_empty: str = "Nothing to plot"
    x_label: str = "iteration k"
    claim: str = ""  # the row of a table that links here
    name: str = ""  # by which `--figure` chooses it, if not by its claim
    part: int = 0  # from 1, if its claim has several conclusions

    @property
    def shown(self) -> list[Curve]:
        return [curve for curve in self.curves if curve.known]
