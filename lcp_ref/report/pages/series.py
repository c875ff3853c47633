"""What a report plots of a run, collected in constant memory. It never decides anything."""

from collections.abc import Sequence
from itertools import repeat
from math import nan

import numpy as np
from flint import arb, ctx

from lcp_ref.report.pages.chart import Curve, Floats, ball_level, level
from proofs_check.check.decide import OnBalls
from proofs_check.check.judge import Judge, Judgement

STRETCHES = 200  # a track keeps its extremes in each of at most so many stretches of the run
_BATCH = 1024


# A curve, or float64's error; or of a claim's conclusion the left side, the right and the margin.
Key = Curve | str | tuple[str, int]


def thinned(rows: Floats) -> Floats:
    """Of the rows (k, value, …): the first, the last, and each column's extremes in each stretch.

    Whole rows are kept, so both sides of a bound are known where its margin is least. A stretch is
    a power of 2 long, so that thinning again after more rows loses no extreme.
    """
    if len(rows) <= 2 * STRETCHES:
        return rows
    stretch = rows[:, 0].astype(int) >> (int(rows[-1, 0]) // STRETCHES).bit_length()
    _, starts, lengths = np.unique(stretch, return_index=True, return_counts=True)
    values = rows[:, 1:]
    last = len(rows) - 1
    marks = [np.isnan(values)]  # a hole in a curve must stay a hole
    for extreme in (np.fmin, np.fmax):
        marks.append(values == np.repeat(extreme.reduceat(values, starts), lengths, axis=0))
    positions = np.where(np.hstack(marks), np.arange(len(rows))[:, None], last)
    kept: Floats = rows[np.union1d(np.minimum.reduceat(positions, starts), [0, last])]
    return kept


def _sides(left: arb, right: arb) -> list[float]:
    return [*map(ball_level, (left, right, (right - left) / abs(left).max(abs(right))))]


class Series:
    """The claims and these curves at each iteration."""

    def __init__(self, judge: Judge, curves: Sequence[Curve]) -> None:
        self.setting, self._then, self._curves = judge.setting, judge.decider.then, curves
        terms = [curve.term for curve in curves if curve.term is not None]
        self._terms = OnBalls(judge.setting.constants, judge.inputs, terms)
        self._conditions = set().union(*self._then)  # many claims share some
        parts = [(claim.name, part) for claim in judge.claims for part in range(len(claim.then))]
        self._keys: list[Key] = [*parts, *curves, "float64"]
        self._widths = [3] * len(parts) + [1] * (len(curves) + 1)
        self._kept = [np.empty((0, 1 + width)) for width in self._widths]
        self._rows: list[list[float]] = []

    def read(self, judgement: Judgement) -> list[float]:
        findings, step = judgement.findings, judgement.step
        row: list[float] = []
        verdicts = zip(self.setting.claims, judgement.verdicts, strict=True)
        decided = {claim.name: verdict in ("holds", "fails") for claim, verdict in verdicts}
        with ctx.workprec(64):  # a difference is exact before it is rounded, so no margin is lost
            sides = {i: _sides(findings.lefts[i], findings.rights[i]) for i in self._conditions}
        for then, is_decided in zip(self._then, decided.values(), strict=True):
            for i in then:
                row += sides[i] if is_decided else [nan] * 3
        with ctx.workprec(judgement.bits):
            values = map(ball_level, self._terms(*step)) if step else repeat(nan)
        for curve, value in zip(self._curves, values, strict=False):
            row.append(value if curve.claim is None or decided[curve.claim] else nan)
        return row

    def keep(self, k: int, reading: list[float], float64_error: float | None) -> None:
        self._rows.append([k, *reading, level(float64_error)])
        if len(self._rows) == _BATCH:
            self._thin()

    def tracks(self) -> dict[Key, Floats]:
        """Rows of k and then levels, with NaN where the claim was not decided."""
        self._thin()
        return dict(zip(self._keys, self._kept, strict=True))

    def _thin(self) -> None:
        rows = np.reshape(self._rows, (-1, 1 + sum(self._widths)))
        self._rows = []
        k, *tracks = np.hsplit(rows, np.cumsum([1, *self._widths[:-1]]))
        for i, track in enumerate(tracks):
            self._kept[i] = thinned(np.vstack([self._kept[i], np.hstack([k, track])]))
