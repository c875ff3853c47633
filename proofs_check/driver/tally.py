"""Verdicts added up over a run, in constant memory."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from proofs_check.core.decide import Decider, Findings, Verdict
from proofs_check.core.numbers import midpoint

Key = tuple[int, int]  # a claim's position, and that of one of its conclusions
_NAN: Any = arb.nan()


@dataclass(frozen=True)
class Sample:
    """A conclusion's sides at one iteration: midpoints, to show and never to decide."""

    iteration: int
    left: fmpq
    right: fmpq
    ratio: fmpq | None


@dataclass(frozen=True)
class Tally:
    """Plain data, so that the tallies of stretches checked apart can be added."""

    counts: Counter[tuple[int, Verdict]]
    tightest: dict[Key, Sample]
    first_failure: dict[int, tuple[int, Sample]]

    def __add__(self, later: "Tally") -> "Tally":
        tightest = dict(self.tightest)
        for key, new in later.tightest.items():
            if key not in tightest or (new.ratio or 0) > (tightest[key].ratio or 0):
                tightest[key] = new
        return Tally(self.counts + later.counts, tightest, later.first_failure | self.first_failure)


def _ratio(left: arb, right: arb) -> arb | None:
    """left/right, unless it is rounding noise. Sides that cannot be told apart give 1."""
    ratio = left / right
    if not (right > 0 and (ratio.is_zero() or ratio.rel_accuracy_bits() > 24)):
        return None
    return arb(1) if left.overlaps(right) else ratio.mid()


def _sample(k: int, left: arb, right: arb, ratio: arb | None) -> Sample:
    return Sample(k, midpoint(left), midpoint(right), None if ratio is None else midpoint(ratio))


@dataclass(slots=True)
class _Tightest:
    """Of one condition, so far. Its ratio is NaN until there is one."""

    condition: int
    k: int = 0
    sides: tuple[arb, arb] = (_NAN, _NAN)
    ratio: arb = _NAN


class Recorder:
    """Keeps the tally of consecutive steps."""

    def __init__(self, decider: Decider) -> None:
        self._decider = decider
        self._patterns: Counter[tuple[Verdict, ...]] = Counter()
        self._watched: dict[tuple[Verdict, ...], list[_Tightest]] = {}
        self._tightest: dict[Key, _Tightest] = {}
        self._first_failure: dict[int, tuple[int, Sample]] = {}

    def record(self, k: int, findings: Findings, verdicts: tuple[Verdict, ...]) -> None:
        if verdicts not in self._watched:
            self._note_pattern(k, findings, verdicts)
        self._patterns[verdicts] += 1
        for best in self._watched[verdicts]:
            left, right = findings.sides[best.condition]
            if left < best.ratio * right or (left is best.sides[0] and right is best.sides[1]):
                continue  # the usual cases
            ratio = _ratio(left, right)
            if ratio is not None and not ratio <= best.ratio:
                best.k, best.sides, best.ratio = k, (left, right), ratio

    def _note_pattern(self, k: int, findings: Findings, verdicts: tuple[Verdict, ...]) -> None:
        watched = self._watched[verdicts] = []
        for i, verdict in enumerate(verdicts):
            if verdict not in ("holds", "fails"):
                continue
            for part, condition in enumerate(self._decider.then[i]):
                if self._decider.claims[i].then[part].left.number != 0:  # 0 < a has no ratio
                    watched.append(self._tightest.setdefault((i, part), _Tightest(condition)))
                if findings.truths[condition] is False and i not in self._first_failure:
                    sides = findings.sides[condition]
                    self._first_failure[i] = part, _sample(k, *sides, _ratio(*sides))

    def tally(self) -> Tally:
        counts: Counter[tuple[int, Verdict]] = Counter()
        for verdicts, times in self._patterns.items():
            counts.update(dict.fromkeys(enumerate(verdicts), times))
        tightest = {
            key: _sample(best.k, *best.sides, best.ratio)
            for key, best in self._tightest.items()
            if best.ratio is not _NAN
        }
        return Tally(counts, tightest, dict(self._first_failure))
