"""Verdicts added up over a run, in constant memory."""

from collections import Counter
from dataclasses import dataclass

from flint import arb, fmpq

from proofs_check.decide import Decider, Findings, Verdict
from proofs_check.numbers import midpoint

Key = tuple[int, int]  # a claim's position, and that of one of its conclusions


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


class Recorder:
    """Keeps the tally of consecutive steps."""

    def __init__(self, decider: Decider) -> None:
        self._decider = decider
        self._patterns: Counter[tuple[Verdict, ...]] = Counter()
        self._watched: dict[tuple[Verdict, ...], list[tuple[Key, int]]] = {}
        self._tightest: dict[Key, tuple[int, arb, arb, arb]] = {}
        self._first_failure: dict[int, tuple[int, Sample]] = {}

    def record(self, k: int, findings: Findings, verdicts: tuple[Verdict, ...]) -> None:
        if verdicts not in self._watched:
            self._note_pattern(k, findings, verdicts)
        self._patterns[verdicts] += 1
        for key, condition in self._watched[verdicts]:
            left, right = findings.sides[condition]
            best = self._tightest.get(key)
            if best is not None and left < best[3] * right:  # the usual case
                continue
            ratio = _ratio(left, right)
            if ratio is not None and (best is None or ratio > best[3]):
                self._tightest[key] = (k, left, right, ratio)

    def _note_pattern(self, k: int, findings: Findings, verdicts: tuple[Verdict, ...]) -> None:
        watched = self._watched[verdicts] = []
        for i, verdict in enumerate(verdicts):
            if verdict not in ("holds", "fails"):
                continue
            for part, condition in enumerate(self._decider.then[i]):
                if self._decider.claims[i].then[part].left.number != 0:  # 0 < a has no ratio
                    watched.append(((i, part), condition))
                if findings.truths[condition] is False and i not in self._first_failure:
                    sides = findings.sides[condition]
                    self._first_failure[i] = part, _sample(k, *sides, _ratio(*sides))

    def tally(self) -> Tally:
        counts: Counter[tuple[int, Verdict]] = Counter()
        for verdicts, times in self._patterns.items():
            counts.update(dict.fromkeys(enumerate(verdicts), times))
        tightest = {key: _sample(*best) for key, best in self._tightest.items()}
        return Tally(counts, tightest, dict(self._first_failure))
