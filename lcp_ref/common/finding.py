"""Hypothesis's `find` outside a test: seeded, silent, and leaving nothing on the disk."""

from collections.abc import Callable
from contextlib import suppress
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from hypothesis import Phase, Verbosity, find, settings
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")


def find_quietly(
    strategy: SearchStrategy[T],
    condition: Callable[[T], bool],
    seed: int | str,
    draws: int,
    phases: tuple[Phase, ...] = (Phase.generate, Phase.shrink),
) -> T | None:
    """The simplest value found that meets the condition, or None."""
    chosen = settings(
        settings.get_profile("default"),  # whichever profile the caller's tests have loaded
        max_examples=draws,
        phases=phases,
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
    )
    home: Any = storage_directory(intent_to_write=False)
    with TemporaryDirectory(prefix="lcp-ref-") as scratch, suppress(NoSuchExample):
        set_hypothesis_home_dir(scratch)  # it keeps caches there even without a database
        try:
            return find(strategy, condition, settings=chosen, random=Random(seed))
        finally:
            set_hypothesis_home_dir(getattr(home, "path", home))  # older releases give a Path
    return None
