"""Different cases from a strategy, and simpler ones than a case that fails."""

from collections.abc import Callable
from dataclasses import dataclass

from hypothesis import Phase
from hypothesis.strategies import SearchStrategy

from lcp_ref.common.finding import find_quietly
from lcp_ref.strategies import Case

_DRAWS_PER_EXAMPLE = 5  # at most; Hypothesis often draws one problem in several ways


def identity(case: Case) -> bytes:
    return b"".join((array + 0.0).tobytes() for array in case.arrays.values())


@dataclass(frozen=True)
class Sample:
    """So many different cases of one class, which the seed determines."""

    of: str
    count: int
    seed: str
    skipped: int  # every seed begins with the simplest case, which is worth trying only once

    def cases(self, strategy: SearchStrategy[Case], stop: Callable[[], bool]) -> list[Case]:
        seen: dict[bytes, Case] = {}

        def enough(case: Case) -> bool:
            seen.setdefault(identity(case), case)
            return len(seen) == self.skipped + self.count or stop()

        find_quietly(strategy, enough, self.seed, self._draws, (Phase.generate,))
        return list(seen.values())[self.skipped :]

    def shrink(
        self, strategy: SearchStrategy[Case], bad: Case, fails: Callable[[Case], bool]
    ) -> None:
        """Draw them again up to `bad`, which is one of them, and offer `fails` simpler cases."""
        reached = False

        def condition(case: Case) -> bool:
            nonlocal reached
            same = identity(case) == identity(bad)
            reached = reached or same
            return same or (reached and fails(case))

        find_quietly(strategy, condition, self.seed, self._draws)

    @property
    def _draws(self) -> int:
        return _DRAWS_PER_EXAMPLE * (self.skipped + self.count)
