"""Hypothesis outside a test: seeded, silent, and leaving nothing on the disk."""

import tempfile
from collections.abc import Callable
from contextlib import suppress
from random import Random
from typing import Any

from hypothesis import Phase, Verbosity, find, settings
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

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

    _find(strategy, seed, count, enough, [Phase.generate])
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

    _find(strategy, seed, count, condition, [Phase.generate, Phase.shrink])


def _find(
    strategy: SearchStrategy[Case],
    seed: str,
    count: int,
    condition: Callable[[Case], bool],
    phases: list[Phase],
) -> None:
    chosen = settings(
        settings.get_profile("default"),  # whichever profile the caller's tests have loaded
        max_examples=_DRAWS_PER_EXAMPLE * count,
        phases=phases,
        database=None,
        deadline=None,
        verbosity=Verbosity.quiet,
    )
    home: Any = storage_directory(intent_to_write=False)
    with tempfile.TemporaryDirectory(prefix="lcp-ref-") as scratch, suppress(NoSuchExample):
        set_hypothesis_home_dir(scratch)  # it keeps caches there even without a database
        try:
            find(strategy, condition, settings=chosen, random=Random(seed))
        finally:
            set_hypothesis_home_dir(
                getattr(home, "path", home)
            )  # older releases give the Path itself
