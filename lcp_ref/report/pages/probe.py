"""The numbers of one judged step that a report plots. They are shown, and never decide anything."""

from flint import arb, ctx

from proofs_check.core.judge import Judge, Judgement
from proofs_check.methods.paper.quantities import Quantities

_UNKNOWN, _ZERO = arb("nan"), arb(0)


class Probe:
    """Reads a row of balls off each judgement, from sides that the judge has already evaluated.

    `columns` says where in the row each track's values are. A claim has one track for each
    conclusion, named (claim, position), with its left side, its right side and its margin.
    """

    def __init__(self, judge: Judge) -> None:
        decider, at = judge.decider, Quantities()
        self._setting = judge.setting
        self._conditions = list(dict.fromkeys(i for then in decider.then for i in then))
        first = {condition: 3 * i for i, condition in enumerate(self._conditions)}
        self.columns: dict[tuple[str, int], range] = {
            (claim.name, part): range(first[condition], first[condition] + 3)
            for claim, then in zip(decider.claims, decider.then, strict=True)
            for part, condition in enumerate(then)
        }
        then = dict(zip((claim.name for claim in decider.claims), decider.then, strict=True))
        self._printed, self._gap = then["lemma-4.10:printed"]
        self._corrected = then["lemma-4.10:corrected"][0]
        self._delta_p, self._delta_c = then["neighbourhood"][0], then["lemma-4.9"][0]
        self._p_star = decider.index[at.p_star_c], decider.index[at.p_star_p]
        start = 3 * len(self._conditions)
        self.gap = range(start, start + 1)
        self.gap_bounds = range(start + 1, start + 5)
        self.proximity = range(start + 5, start + 8)
        self.handicap = range(start + 8, start + 11)

    def __call__(self, judgement: Judgement) -> list[arb]:
        sides = judgement.findings.sides
        row: list[arb] = []
        with ctx.workprec(64):  # a difference is exact before it is rounded, so no margin is lost
            for i in self._conditions:
                left, right = sides[i]
                row += left, right, (right - left) / abs(left).max(abs(right))
            gap = sides[self._gap][0]
            printed, corrected = sides[self._printed][1], sides[self._corrected][1]
            row += gap, printed, corrected, printed / gap, corrected / gap
            row += *sides[self._delta_p], sides[self._delta_c][0]
        with ctx.workprec(judgement.bits):
            row += (self._local_handicap(*sides[i]) for i in self._p_star)
            return [*row, arb(self._setting.kappa)]

    def _local_handicap(self, minus: arb, K_plus: arb) -> arb:
        """The least κ ≥ 0 with Σ₋ ≤ (1 + 4κ)Σ₊, which is (1)."""
        if not K_plus > 0:
            return _UNKNOWN
        kappa = (minus * self._setting.K / K_plus - 1) / 4
        return kappa if kappa > 0 else _ZERO
