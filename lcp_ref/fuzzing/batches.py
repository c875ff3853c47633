"""Which problems are tried, in batches that do not depend on each other or on who runs them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, product, zip_longest
from typing import Any, NamedTuple

import numpy as np
from hypothesis import Phase
from hypothesis.strategies import SearchStrategy

from lcp_ref import strategies
from lcp_ref.fuzzing.criteria import AnyCase, Criteria, request
from lcp_ref.fuzzing.finding import find_quietly
from lcp_ref.fuzzing.judging import Fault, Kind, Verdict, judge
from lcp_ref.fuzzing.solver import Solver, StoppedError
from lcp_ref.options import whole
from lcp_ref.problems.families import member
from lcp_ref.strategies import CLASSES, Case
from lcp_ref.strategies._programmes import KINDS, SOLVABLE_KINDS
from proofs_check.terms.errors import InputError

BATCH_SIZE = 50
_MOST_CALLS_CUT_SHORT = 5
_KEPT = 4  # failures of each kind, as the smallest may be one that does not shrink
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
    first, e = np.eye(1, n)[0], np.ones(n)
    if family == "fathi":
        U = hard_case("murty", n).M
        return Case(U.T @ U, -e, (first,), scaling=(Fraction(1),) * n)
    if family == "csizmadia-doubling":
        return Case(hard_case("csizmadia", n).M, -e, (np.ldexp(e, np.arange(n)),))
    lcp = member(f"{family}:{n}").lcp()
    x = {"murty": first[::-1], "csizmadia": 0 * e, "csizmadia-alternating": 1 - np.arange(n) % 2.0}
    return Case(np.array(lcp.M.tolist(), float), lcp.q.astype(float), (x[family],))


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


def _drawn(origin: Origin, space: Space, stop: Callable[[], bool]) -> list[AnyCase]:
    if origin.source in FAMILIES:
        return [hard_case(origin.source, origin.size)]
    seen: dict[bytes, AnyCase] = {}
    wanted = origin.skipped + origin.size

    def enough(case: AnyCase) -> bool:
        seen.setdefault(identity(case), case)
        return len(seen) == wanted or stop()

    # Hypothesis often draws one problem in several ways.
    find_quietly(space.strategy(origin.of), enough, origin.seed, 5 * wanted, (Phase.generate,))
    return list(seen.values())[origin.skipped :]


def identity(case: AnyCase) -> bytes:
    return bytes([case.n % 256]) + b"".join((a + 0.0).tobytes() for a in case.arrays.values())


class Found(NamedTuple):
    case: AnyCase
    fault: Fault
    origin: Origin


@dataclass
class Findings:
    """Counts by (class or family, n, what is counted), and each kind's smallest failures."""

    counts: Counter[tuple[str, int, str]] = field(default_factory=Counter)
    found: dict[Kind, list[Found]] = field(default_factory=dict)
    blind_to: set[str] | None = None  # mistakes that no judged run would have shown
    meets: tuple[Fraction, Fraction] = Verdict.meets  # all answers that were only inaccurate
    hangs: int = 0
    cut_short: bool = False

    def total(self, wanted: str) -> int:
        return sum(count for (*_, what), count in self.counts.items() if what == wanted)

    def count(self, source: str, case: AnyCase, verdict: Verdict) -> None:
        kinds = {fault.kind for fault in verdict.faults}
        facts = {"examples": True, "gave_up": bool(verdict.gave_up), "failed": bool(kinds)}
        facts["inaccurate"] = kinds == {"inaccurate"}
        symmetric = not isinstance(case, Case) or np.array_equal(case.M, case.M.T)
        for what in filter(facts.get, facts):
            self.counts[source, case.n, what] += 1
            self.counts[source, case.n, f"symmetric {what}"] += symmetric
        self._narrow(verdict)

    def keep(self, found: Found) -> None:
        known = [*self.found.get(found.fault.kind, ()), found]
        self.found[found.fault.kind] = sorted(known, key=lambda each: each.case.n)[:_KEPT]

    def merge(self, later: "Findings") -> None:
        self.counts.update(later.counts)
        for found in chain(*later.found.values()):
            self.keep(found)
        self._narrow(later)
        self.hangs += later.hangs
        self.cut_short |= later.cut_short

    def _narrow(self, by: "Verdict | Findings") -> None:
        self.meets = max(self.meets[0], by.meets[0]), max(self.meets[1], by.meets[1])
        if by.blind_to is not None:
            self.blind_to = by.blind_to if self.blind_to is None else self.blind_to & by.blind_to


def run_batch(batch: Batch, space: Space, solver: Solver) -> Findings:
    findings, overruns = Findings(), 0
    try:
        # The classes take turns call by call, so that even a slow solver soon meets them all.
        turns = zip_longest(*(_drawn(origin, space, solver.stop) for origin in batch))
        cases = [pair for turn in turns for pair in zip(batch, turn, strict=True) if pair[1]]
        if solver.stop():
            raise StoppedError
        solver.forget()
        for origin, case in cases:
            # After one hang, others would show nothing new: give them less time, and skip them.
            patience = solver.short_timeout if findings.hangs else None
            reply = solver.call(request(case, space.criteria), patience)
            if "hung" in reply and findings.hangs:
                overruns += 1
                if overruns == _MOST_CALLS_CUT_SHORT:
                    break
                continue
            findings.hangs += "hung" in reply
            verdict = judge(case, reply, space.criteria)
            findings.count(origin.source, case, verdict)
            for fault in verdict.faults:
                findings.keep(Found(case, fault, origin))
    except StoppedError:
        findings.cut_short = True
    return findings
