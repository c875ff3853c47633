"""The reference run, with every step put before the checker and float64 alongside."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from flint import ctx

from lcp_ref.runs.loop import Iteration, Iterations, Loop
from lcp_ref.runs.multiprecision import BreakdownError
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.reference import Proposal, advance, proposals
from lcp_ref.runs.shadow import Shadow
from proofs_check.check.exact import ATTEMPTS
from proofs_check.check.judge import Judge, Judgement
from proofs_check.check.precision import bits_for_step
from proofs_check.check.problem import ExactPoint, vector
from proofs_check.check.setting import Chosen
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import midpoint, rounded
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
        with suppress(BreakdownError, InputError):  # at a point that the run may never reach
            yield from islice(proposals(self.setting, self.point), left)

    def _judged_step(self) -> Judgement:
        """The planned precision is only a forecast, so a step that misses gets further tries."""
        setting, point, judge = self.setting, self.point, self.chain.judge
        for effort in (1, 4):
            try:
                chosen, following, guesses = advance(setting, point, effort)
                judgement = judge(point, chosen, following, guesses=guesses)
            except BreakdownError:  # the checker will say why
                judgement = judge(point, setting.chosen, None)
            if self._is_final(judgement):
                return judgement
        if judgement.link == "unknown" or self._is_plainly_wrong(judgement):
            return judgement
        # Our rounding is to blame, and that refutes nothing.
        judgement = judge(point, judgement.chosen, self._exactly(judgement))
        return judgement if self._is_final(judgement) else judge(point, setting.chosen, None)

    def _is_final(self, judgement: Judgement) -> bool:
        """It follows, or (1) fails on it, or the exact step leaves the neighbourhood too."""
        if judgement.link == "outside":
            verdicts = zip(self.setting.claims, judgement.verdicts, strict=True)
            if any(claim.bounds_a_length and found == "fails" for claim, found in verdicts):
                return True
        return judgement.link == "follows" or judgement.witness is not None

    def _is_plainly_wrong(self, missed: Judgement) -> bool:
        """Whether balls show it at the planned precision. Rounding cannot explain it then."""
        again = self.chain.judge(self.point, missed.chosen, missed.following, only_bits=missed.bits)
        return again.link == "differs"

    def _exactly(self, missed: Judgement) -> ExactPoint | None:
        """The exact step, rounded. At a tie in `where` or `ceil`, no precision would find it."""
        page = self.setting.method
        kind, factor, exact = ATTEMPTS[-1]
        with ctx.workprec(factor * missed.bits):
            values = self.chain.judge.values(missed, kind, exact)
            parts = values[page.step.x], [values[page.step.mu]], values[page.step.r]
            if not all(entry.ball.is_finite() for entry in chain(*parts)):
                return None
            digits = missed.bits // 3
            x, (mu,), r = (vector(rounded(midpoint(e.ball), digits) for e in v) for v in parts)
        mean = page.points[0].mu_is_mean
        return ExactPoint(self.setting.lcp, x, None if mean else mu, r if page.start else None)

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
