"""The reference run, with every step put before the checker and float64 alongside."""

from collections.abc import Generator
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from flint import ctx, fmpq

from lcp_ref.algorithms.reference import advance
from lcp_ref.arithmetic.protocol import BreakdownError
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.shadow import Shadow
from proofs_check.core.judge import Judge, Judgement
from proofs_check.core.precision import bits_for_step
from proofs_check.core.problem import Point
from proofs_check.driver.guess import guess_direction
from proofs_check.driver.stretch import RecordedChain
from proofs_check.methods.family import STAYS_NEAR


class Checked(NamedTuple):
    """Iteration k, which leads from point k − 1 to point k."""

    k: int
    theta: fmpq
    judgement: Judgement
    accepted: bool
    float64_error: float | None


class CheckedRun:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.claims = plan, plan.setting.method.claims
        self.chain = RecordedChain(Judge(plan.setting, guess=guess_direction), plan.point)
        self.shadow = Shadow(plan.setting, plan.point)
        size = plan.setting.lcp.n * bits_for_step(
            plan.setting, plan.point, plan.setting.shortest_step
        )
        self._ahead = min(16, 2**17 // size)

    @property
    def at_limit(self) -> bool:
        return self.plan.limit is not None and self.chain.k >= self.plan.limit

    @property
    def finished(self) -> bool:
        return self.chain.broken is not None or self.chain.converged or self.at_limit

    def __iter__(self) -> Generator[Checked, None, None]:
        while not self.finished:
            for theta, judgement in self._judged_ahead() or [self._judged_step()]:
                if not self.finished:
                    yield self._accept(theta, judgement)

    def replay(self, theta: fmpq, point: Point) -> Checked | None:
        """Take a stored point as the next one, if it passes the check like any other."""
        judgement = self.chain.judge(self.chain.last, theta, point)
        return self._accept(theta, judgement) if judgement.link == "follows" else None

    def _judged_ahead(self) -> list[tuple[fmpq, Judgement]]:
        """Several steps, then their checks, up to any that misses: small ones run faster so."""
        setting, point, steps = self.plan.setting, self.chain.last, []
        with suppress(BreakdownError):
            for _ in range(self._ahead):
                theta, following, guesses = advance(setting, point)
                steps.append((point, theta, following, guesses))
                if not (point := following).interior or point.gap <= setting.eps:
                    break
        judged = (
            (theta, self.chain.judge(point, theta, following, guesses=guesses))
            for point, theta, following, guesses in steps
        )
        return list(takewhile(lambda step: step[1].link == "follows", judged))

    def _judged_step(self) -> tuple[fmpq, Judgement]:
        """The planned precision is only a forecast, so a step that misses gets a second try."""
        setting, point = self.plan.setting, self.chain.last
        for effort in (1, 4):
            try:
                theta, following, guesses = advance(setting, point, effort)
            except BreakdownError:  # the checker will say why
                theta, following, guesses = setting.shortest_step, None, ()
            judgement = self.chain.judge(point, theta, following, guesses=guesses)
            if judgement.link == "follows" or judgement.witness is not None:
                break
            if judgement.link == "outside" and self._leaves_exactly(judgement):
                break
        else:
            if judgement.link == "outside":  # by our rounding, which refutes nothing
                return setting.shortest_step, self.chain.judge(point, setting.shortest_step, None)
        return theta, judgement

    def _leaves_exactly(self, judgement: Judgement) -> bool:
        verdicts = zip(self.claims, judgement.verdicts, strict=True)
        return any(claim.name == STAYS_NEAR and v == "fails" for claim, v in verdicts)

    def _accept(self, theta: fmpq, judgement: Judgement) -> Checked:
        k = self.chain.k + 1
        self.chain.add(judgement)
        if self.chain.broken:
            return Checked(k, theta, judgement, False, None)
        with ctx.workprec(judgement.bits):
            x, s = self.chain.last.as_balls()
        return Checked(k, theta, judgement, True, self.shadow.follow(k, theta, x, s))
