"""Which problems are tried, in batches that do not depend on each other or on who runs them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from hypothesis import Phase, Verbosity, find, settings
from hypothesis.configuration import set_hypothesis_home_dir, storage_directory
from hypothesis.errors import NoSuchExample
from hypothesis.strategies import SearchStrategy

from lcp_ref import strategies
from lcp_ref.fuzzing.criteria import Criteria
from lcp_ref.options import whole
from lcp_ref.problems.families import member
from lcp_ref.strategies.cases import AnyCase, Case
from lcp_ref.strategies.classes import CLASSES
from lcp_ref.strategies.qps import KINDS, SOLVABLE_KINDS
from proofs_check.terms.errors import InputError

BATCH_SIZE = 50
MAX_HARD_N = 1000  # 2^(n−1), a solution's last component, must fit in float64

# The classes that all members of a family are in.
FAMILIES = {
    "fathi": CLASSES,
    "murty": ("monotone", "p", "sufficient"),
    "csizmadia": ("p", "sufficient"),
    "csizmadia-alternating": ("p", "sufficient"),
    "csizmadia-doubling": ("p", "sufficient"),
}


class Origin(NamedTuple):
    """So many different cases of a class, which the seed determines; or a hard family's member."""

    of: str  # the class, which shrinking keeps it in
    source: str  # that class, or the family
    size: int  # the number of cases, or the member's n
    seed: str = ""
    skipped: int = 0  # every seed begins with the simplest case, which is worth trying only once


Batch = tuple[Origin, ...]


def hard_members(classes: Sequence[str], after: int, hard: Any) -> Iterator[Origin]:
    """Up to n = `hard`. Each size is about a quarter larger than the last."""
    up_to = whole(hard, "--hard", 1, MAX_HARD_N)
    n = min(after, up_to - 1)
    while n < up_to:
        n = min(up_to, n + max(1, n // 4))
        for family, its_classes in FAMILIES.items():
            if allowed := [of for of in its_classes if of in classes]:
                yield Origin(allowed[0], family, n)


def hard_case(family: str, n: int) -> Case:
    """With its solution planted. The doubling one is Csizmadia's matrix with q = −e."""
    lcp, i = member(f"{family.removesuffix('-doubling')}:{n}").lcp(), np.arange(n)
    q = -np.ones(n) if family == "csizmadia-doubling" else lcp.q
    solutions = {
        "fathi": i == 0,
        "murty": i == n - 1,
        "csizmadia": 0 * i,
        "csizmadia-alternating": i % 2 == 0,
        "csizmadia-doubling": 2.0**i,
    }
    return Case(lcp.M.tolist(), q, (solutions[family].astype(float),))


@dataclass(frozen=True)
class Space:
    """Which problems are tried."""

    classes: tuple[str, ...]
    max_n: int
    solvable: bool
    well_scaled: bool
    criteria: Criteria

    @property
    def min_n(self) -> int:
        """The least that the method's side conditions allow, with either κ that is drawn."""
        for n, kappa in product(range(1, self.max_n + 1), (Fraction(0), Fraction(1, 4))):
            if self.criteria.covers(Case(np.eye(n), np.zeros(n), kappa=kappa)):
                return n
        raise InputError(
            f"No problem with n ≤ {self.max_n} and κ ≤ 1/4 meets the method's side conditions. "
            "Raise --max-n."
        )

    def strategy(self, of: str) -> SearchStrategy[AnyCase]:
        by = self.criteria
        if by.iterates:
            started = strategies.started_problems(of, min_n=self.min_n, max_n=self.max_n)
            return started.filter(by.covers)
        shared: dict[str, Any] = {"badly_scaled": not self.well_scaled, "max_n": self.max_n}
        if by.qp:
            kinds = SOLVABLE_KINDS if self.solvable else KINDS
            return strategies.qp_problems(of, kinds=kinds, **shared)
        return strategies.problems(of, solvable=self.solvable, bounds=by.bounds, **shared)


def random_batches(space: Space, examples: int, seed: int) -> Iterator[Batch]:
    """Each has its share of every class."""
    k = len(space.classes)
    size = BATCH_SIZE // k * k
    for i, done in enumerate(range(0, examples, size)):
        here = range(min(size, examples - done))
        yield tuple(
            Origin(of, of, len(here[j::k]), f"{seed}:{of}:{i}", skipped=min(i, 1))
            for j, of in enumerate(space.classes[: len(here)])
        )


def drawn(origin: Origin, space: Space, stop: Callable[[], bool]) -> list[AnyCase]:
    if origin.source in FAMILIES:
        return [hard_case(origin.source, origin.size)]
    seen: dict[bytes, AnyCase] = {}
    wanted = origin.skipped + origin.size

    def enough(case: AnyCase) -> bool:
        seen.setdefault(identity(case), case)
        return len(seen) == wanted or stop()

    # Hypothesis often draws one problem in several ways.
    _find_quietly(space.strategy(origin.of), enough, origin.seed, 5 * wanted)
    return list(seen.values())[origin.skipped :]


def _find_quietly(strategy: Any, condition: Callable[[Any], bool], seed: str, draws: int) -> None:
    """Draw until the condition is met, silently and leaving nothing on the disk."""
    chosen = settings(
        settings.get_profile("default"),  # whichever profile the caller's tests have loaded
        max_examples=draws,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        verbosity=Verbosity.quiet,
    )
    look = partial(find, strategy, condition, settings=chosen, random=Random(seed))
    home: Any = storage_directory(intent_to_write=False)
    with TemporaryDirectory(prefix="lcp-ref-") as scratch, suppress(NoSuchExample):
        set_hypothesis_home_dir(scratch)  # it keeps caches there even without a database
        try:
            # Hypothesis refuses to run inside the caller's `@given`, but a thread starts afresh.
            with ThreadPoolExecutor(1) as thread:
                thread.submit(look).result()
        finally:
            set_hypothesis_home_dir(getattr(home, "path", home))  # older releases give a Path


def identity(case: AnyCase) -> bytes:
    return bytes([case.n % 256]) + b"".join((a + 0.0).tobytes() for a in case.arrays.values())
