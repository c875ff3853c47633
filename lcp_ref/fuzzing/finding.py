"""Hypothesis's `find` as a plain function: seeded, silent, and leaving nothing on the disk."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from random import Random
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any, TypeVar

from hypothesis import Phase, Verbosity, currently_in_test_context, find, settings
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
            look = partial(find, strategy, settings=chosen, random=Random(seed))
            return _apart(look, condition) if currently_in_test_context() else look(condition)
        finally:
            set_hypothesis_home_dir(getattr(home, "path", home))  # older releases give a Path
    return None


def _apart(look: Callable[[Callable[[T], bool]], T], condition: Callable[[T], bool]) -> T:
    """Hypothesis refuses to run inside the caller's own `@given`, but each thread starts afresh."""
    abandoned = Event()

    def while_wanted(value: T) -> bool:
        if abandoned.is_set():
            raise KeyboardInterrupt
        return condition(value)

    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(look, while_wanted).result()
        finally:
            abandoned.set()
