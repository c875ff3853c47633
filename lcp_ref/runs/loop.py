"""The loop of every run. As it stands it checks no claim; `CheckedRun` adds the checker."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from types import MappingProxyType
from typing import Any, NamedTuple

from lcp_ref.runs.multiprecision import BreakdownError
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.reference import advance
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import Chosen
from proofs_check.verifying.signals import deferred_interrupt
from proofs_check.verifying.summary import Progress


class Iteration(NamedTuple):
    """It leads from point k − 1 to point k. Only a checked run tells more than k."""

    k: int
    chosen: Chosen = MappingProxyType({})
    following: ExactPoint | None = None
    accepted: bool = True
    float64_error: float | None = None
    reading: Any = None  # what the run's `read` made of the judgement


Iterations = Generator[Iteration, None, None]


class Loop:
    """It is at point k. `stopped` says why it cannot go on, and is None while it can."""

    k: int
    stopped: str | None

    def __init__(self, plan: Plan) -> None:
        self.plan, self.setting = plan, plan.setting
        self._point = plan.point
        self._arrive_at(0)

    def __iter__(self) -> Iterations:
        while not self.stopped:
            yield from self._go_on()

    def finish(
        self,
        each: Callable[[Iteration], None] = lambda iteration: None,
        progress: Progress = None,
        through: Iterations | None = None,
    ) -> str:
        """Go to the end or to a Ctrl-C, and say why it stopped. `through` wraps its iterations."""
        expected = self.plan.expected
        with deferred_interrupt() as interrupted, closing(through or iter(self)) as iterations:
            for iteration in iterations:
                each(iteration)
                if progress:
                    progress(iteration.k, expected)
                is_between_batches = iteration.k == self.k
                if interrupted.is_set() and is_between_batches and not self.stopped:
                    break
        return self.stopped or "interrupted"

    @property
    def point(self) -> ExactPoint:
        return self._point

    def shown(self) -> ExactPoint:
        """That point, as a user gets it."""
        return self.point

    def _go_on(self) -> Iterator[Iteration]:
        """By one iteration or more, or else stop."""
        try:
            self._step()
        except BreakdownError:
            self.stopped = "breakdown"
        else:
            self._arrive_at(self.k + 1)
            yield Iteration(self.k)

    def _arrive_at(self, k: int) -> None:
        self.k = k
        at_limit = "iteration-limit" if k == self.plan.limit else None
        self.stopped = self._ending() or at_limit

    def _step(self) -> None:
        self._point = advance(self.setting, self._point).following

    def _ending(self) -> str | None:
        if not self.setting.is_near(self._point):
            return "left-neighbourhood"
        return "converged" if self.setting.is_an_end(self._point) else None
