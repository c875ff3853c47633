"""The reference run, with every step put before the checker and float64 alongside."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from flint import ctx

from lcp_ref.runs.loop import Iteration, Iterations, Loop
from lcp_ref.runs.multiprecision import BreakdownError
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.reference import Proposal, advance, proposals
from lcp_ref.runs.shadow import Shadow
from proofs_check.check.judge import Judge, Judgement
from proofs_check.check.precision import bits_for_step
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import Chosen
from proofs_check.verifying.guess import guess_direction
from proofs_check.verifying.stretch import RecordedChain


class CheckedRun(Loop):
    """It moves on only as far as the checker's chain does."""

    def __init__(self, plan: Plan) -> None:
        self.chain = RecordedChain(Judge(plan.setting, guess=guess_direction), plan.point)
        self.shadow = Shadow(plan.setting, plan.point)
        self.read: Callable[[Judgement], Any] = lambda judgement: None
        self._bits_of_a_point = plan.setting.lcp.n * bits_for_step(plan.setting, plan.point)
        super().__init__(plan)

    @property
    def point(self) -> ExactPoint:
        return self.chain.last

    def _ending(self) -> str | None:
        if self.chain.broken:
            return self.chain.broken.kind
        return "converged" if self.chain.converged else None

    def _go_on(self) -> Iterations:
        yield from self.follow(self._proposals())
        if not self.stopped:
            yield self._accept(self._judged_step())

    def follow(self, steps: Iterator[Proposal]) -> Iterations:
        """Take these as the next steps, up to the first that does not pass the check."""
        ahead = min(16, 2**17 // self._bits_of_a_point or 1)  # small steps run faster in a row
        while (batch := list(islice(steps, ahead))) and not self.stopped:
            passed = self._passing(batch)
            for judgement in passed:
                if self.stopped:
                    return
                yield self._accept(judgement)
            if len(passed) < len(batch):
                return

    def _passing(self, steps: list[Proposal]) -> list[Judgement]:
        """Up to the first that does not follow from the one before."""
        point, passed = self.point, []
        for chosen, following, guesses in steps:
            judgement = self.chain.judge(point, chosen, following, guesses=guesses)
            if judgement.link != "follows":
                break
            passed.append(judgement)
            point = following
        return passed

    def _proposals(self) -> Iterator[Proposal]:
        """The solver's steps from the last point to the end, as if each would pass."""
        left = None if self.plan.limit is None else min(self.plan.limit - self.k, sys.maxsize)
        with suppress(BreakdownError):
            yield from islice(proposals(self.setting, self.point), left)

    def _judged_step(self) -> Judgement:
        """The planned precision is only a forecast, so a step that misses gets a second try."""
        setting, point, judge = self.setting, self.point, self.chain.judge
        for effort in (1, 4):
            try:
                chosen, following, guesses = advance(setting, point, effort)
                judgement = judge(point, chosen, following, guesses=guesses)
            except BreakdownError:  # the checker will say why
                judgement = judge(point, setting.chosen, None)
            if judgement.link == "follows" or judgement.witness is not None:
                return judgement
            if judgement.link == "outside" and self._leaves_exactly(judgement):
                return judgement
        is_our_rounding = judgement.link == "outside"  # which refutes nothing
        return judge(point, setting.chosen, None) if is_our_rounding else judgement

    def _leaves_exactly(self, judgement: Judgement) -> bool:
        verdicts = zip(self.setting.claims, judgement.verdicts, strict=True)
        return any(claim.bounds_a_length and found == "fails" for claim, found in verdicts)

    def _accept(self, judgement: Judgement) -> Iteration:
        k, chosen, reading = self.k + 1, judgement.chosen, self.read(judgement)
        self.chain.add(judgement)
        self._arrive_at(self.chain.k)
        if self.chain.broken:
            return Iteration(k, chosen, judgement.following, False, None, reading)
        return self._accepted(k, chosen, self.point, reading)

    def _accepted(self, k: int, chosen: Chosen, point: ExactPoint, reading: Any) -> Iteration:
        with ctx.workprec(bits_for_step(self.setting, point)):  # the solver has these already
            x, s, *_ = point.balls()
        return Iteration(k, chosen, point, True, self.shadow.follow(k, chosen, x, s), reading)
