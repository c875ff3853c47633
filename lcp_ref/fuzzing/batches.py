"""The search, cut into batches that do not depend on each other or on who runs them."""

import multiprocessing
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from hypothesis.strategies import SearchStrategy

from lcp_ref import strategies
from lcp_ref.fuzzing import engine
from lcp_ref.fuzzing.hard import FAMILIES, hard_case, sizes
from lcp_ref.fuzzing.judging import Criteria, Fault, Kind, Verdict, judge, request
from lcp_ref.fuzzing.solver import Solver, StoppedError
from lcp_ref.fuzzing.target import Target
from lcp_ref.strategies import Case

BATCH_SIZE = 50
_MOST_CALLS_CUT_SHORT = 5


@dataclass(frozen=True)
class Space:
    """Which problems are tried."""

    classes: tuple[str, ...]
    max_n: int
    solvable: bool
    criteria: Criteria

    def strategy(self, of: str) -> SearchStrategy[Case]:
        if self.criteria.iterates:
            return strategies.started_problems(of, max_n=self.max_n)
        any_scale = self.criteria.eps is None  # one absolute gap cannot suit every scale
        return strategies.problems(
            of, solvable=self.solvable, badly_scaled=any_scale, max_n=self.max_n
        )


@dataclass(frozen=True)
class Batch:
    of: str  # the class of its matrices
    count: int
    seed: str = ""
    member: tuple[str, int] | None = None  # a hard family and n, in place of random examples

    @property
    def source(self) -> str:
        return self.member[0] if self.member else self.of

    def cases(self, space: Space) -> list[Case]:
        if self.member:
            return [hard_case(*self.member)]
        return engine.examples(space.strategy(self.of), self.seed, self.count)


def random_batches(space: Space, examples: int, seed: int) -> Iterator[Batch]:
    """The classes take turns, so that a search which is cut short has seen them all."""
    k = len(space.classes)
    count = k * -(-examples // (k * BATCH_SIZE))
    for i in range(min(count, examples)):
        of = space.classes[i % k]
        yield Batch(of, examples // count + (i < examples % count), f"{seed}:{of}:{i // k}")


def hard_batches(space: Space, up_to: int) -> Iterator[Batch]:
    for n in sizes(min(space.max_n, up_to - 1), up_to):
        for family, classes in FAMILIES.items():
            if allowed := [of for of in classes if of in space.classes]:
                yield Batch(allowed[0], 1, member=(family, n))


@dataclass(frozen=True)
class Found:
    case: Case
    fault: Fault
    batch: Batch


@dataclass
class Harvest:
    """Counts by (class or family, n, what is counted), and each kind's smallest failure."""

    counts: Counter[tuple[str, int, str]] = field(default_factory=Counter)
    found: dict[Kind, Found] = field(default_factory=dict)
    blind_to: set[str] | None = None  # mistakes that no judged run would have shown
    hangs: int = 0
    cut_short: bool = False

    @property
    def examples(self) -> int:
        return sum(count for (*_, what), count in self.counts.items() if what == "examples")

    def count(self, source: str, n: int, verdict: Verdict) -> None:
        self.counts[source, n, "examples"] += 1
        self.counts[source, n, "gave_up"] += verdict.gave_up
        self.counts[source, n, "failed"] += bool(verdict.faults)
        self._narrow(verdict.blind_to)

    def keep(self, found: Found) -> None:
        known = self.found.get(found.fault.kind)
        if known is None or found.case.n < known.case.n:
            self.found[found.fault.kind] = found

    def merge(self, later: "Harvest") -> None:
        self.counts.update(later.counts)
        for found in later.found.values():
            self.keep(found)
        self._narrow(later.blind_to)
        self.hangs += later.hangs
        self.cut_short |= later.cut_short

    def _narrow(self, blind_to: set[str] | None) -> None:
        if blind_to is not None:
            self.blind_to = blind_to if self.blind_to is None else self.blind_to & blind_to


def run_batch(batch: Batch, space: Space, solver: Solver) -> Harvest:
    findings, overruns = Harvest(), 0
    try:
        if solver.stop():
            raise StoppedError
        solver.forget()
        for case in batch.cases(space):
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
            findings.count(batch.source, case.n, verdict)
            for fault in verdict.faults:
                findings.keep(Found(case, fault, batch))
    except StoppedError:
        findings.cut_short = True
    return findings


@dataclass(frozen=True)
class Task:
    """Batches for a worker, which runs the solver itself and ends it with the task."""

    batches: Sequence[Batch]
    space: Space
    target: Target
    timeout: float
    warm_up: bool
    deadline: float  # by time.time(), which unlike the other clocks means the same everywhere
    flag: str  # a file that exists for as long as the work is wanted
    same_machine: bool


def run_task(task: Task) -> list[Harvest]:
    iterates, stop = task.space.criteria.iterates, _unwanted(task)
    with Solver(task.target, task.timeout, iterates, task.warm_up, stop) as solver:
        return [run_batch(batch, task.space, solver) for batch in task.batches]


def _unwanted(task: Task) -> Callable[[], bool]:
    sees_flag = task.same_machine or os.path.exists(task.flag)
    parent = multiprocessing.parent_process()
    return lambda: (
        time.time() > task.deadline
        or (sees_flag and not os.path.exists(task.flag))
        or (parent is not None and not parent.is_alive())
    )
