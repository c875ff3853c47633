"""Which problems are tried, in batches that do not depend on each other or on who runs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import product
from random import Random
from typing import Any, NamedTuple

import numpy as np

from lcp_ref.fuzzing.criteria import Criteria
from lcp_ref.options import whole
from lcp_ref.problems.families import member
from lcp_ref.strategies.cases import AnyCase, Case
from lcp_ref.strategies.classes import CLASSES, Builder
from lcp_ref.strategies.lcps import NEVER, SOMETIMES, lcp, mixture, started
from lcp_ref.strategies.qps import KINDS, SOLVABLE_KINDS, qp
from proofs_check.terms.errors import InputError

BATCH_SIZE = 50
_DRAWS = 200  # for one problem within a method's side conditions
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
    """What determines one problem."""

    of: str  # the class, which shrinking keeps it in
    source: str  # that class, or a hard family
    number: int  # which of the random problems it is, or the family member's n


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
    seed: int

    @cached_property
    def min_n(self) -> int:
        """The least that the method's side conditions allow, with either κ that is drawn."""
        for n, kappa in product(range(1, self.max_n + 1), (Fraction(0), Fraction(1, 4))):
            if self.criteria.covers(Case(np.eye(n), np.zeros(n), kappa=kappa)):
                return n
        raise InputError(
            f"No problem with n ≤ {self.max_n} and κ ≤ 1/4 meets the method's side conditions. "
            "Raise --max-n."
        )

    def case(self, origin: Origin) -> AnyCase | None:
        """None if the method's side conditions leave next to nothing of the class."""
        of, source, number = origin
        if source in FAMILIES:
            return hard_case(source, number)
        by, integer = self.criteria, Random(f"{self.seed}:{number}").randint
        if by.iterates:
            draws = (started(Builder(integer, self.min_n, self.max_n), of) for _ in range(_DRAWS))
            return next(filter(by.covers, draws), None)
        builder = Builder(integer, 1, self.max_n)
        scalings = NEVER if self.well_scaled else SOMETIMES
        if by.qp:
            return qp(of, SOLVABLE_KINDS if self.solvable else KINDS, scalings, builder)
        return lcp(of, mixture(of, self.solvable), scalings, by.bounds, builder)


def random_batches(classes: Sequence[str], examples: int) -> Iterator[Batch]:
    """The classes take turns call by call, so that even a slow solver soon meets them all."""
    for start in range(0, examples, BATCH_SIZE):
        numbers = range(start, min(examples, start + BATCH_SIZE))
        names = (classes[number % len(classes)] for number in numbers)
        yield tuple(Origin(of, of, number) for of, number in zip(names, numbers, strict=True))
