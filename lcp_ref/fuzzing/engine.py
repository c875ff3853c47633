"""Different cases from a strategy, and simpler ones than a case that fails."""

from collections.abc import Callable

from hypothesis import Phase
from hypothesis.strategies import SearchStrategy

from lcp_ref.common.finding import find_quietly
from lcp_ref.strategies import Case

_DRAWS_PER_EXAMPLE = 5  # at most; Hypothesis often draws one problem in several ways


def identity(case: Case) -> bytes:
    return (case.M + 0.0).tobytes() + (case.q + 0.0).tobytes()


def examples(strategy: SearchStrategy[Case], seed: str, count: int) -> list[Case]:
    """So many different cases, unless the strategy runs short."""
    seen: dict[bytes, Case] = {}

    def enough(case: Case) -> bool:
        seen.setdefault(identity(case), case)
        return len(seen) == count

    find_quietly(strategy, enough, seed, _DRAWS_PER_EXAMPLE * count, (Phase.generate,))
    return list(seen.values())


def shrink(
    strategy: SearchStrategy[Case], seed: str, count: int, bad: Case, fails: Callable[[Case], bool]
) -> None:
    """Draw `examples` again up to `bad`, which is one of them, and offer `fails` simpler cases."""
    reached = False

    def condition(case: Case) -> bool:
        nonlocal reached
        same = identity(case) == identity(bad)
        reached = reached or same
        return same or (reached and fails(case))

    find_quietly(strategy, condition, seed, _DRAWS_PER_EXAMPLE * count)
