"""Run the batches, here or on workers, and merge their findings in order."""

import os
import pickle
import time
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import islice
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Any, NamedTuple

import numpy as np

from lcp_ref.fuzzing.batches import BATCH_SIZE, Batch, Origin, Space
from lcp_ref.fuzzing.criteria import request
from lcp_ref.fuzzing.judging import KINDS, Fault, Kind, Verdict, judge
from lcp_ref.fuzzing.solver import Solver
from lcp_ref.strategies.cases import AnyCase, QpCase
from proofs_check.verifying.parallel import workers
from proofs_check.verifying.worker import TICK, StoppedError, packed

MOST_HANGS = 3  # each costs a whole timeout
_KEPT = 4  # failures of each kind, as the smallest may be one that does not shrink


@dataclass
class Clock:
    """Whether to stop. Of all clocks, only `time.time` means the same on every machine."""

    end: float
    interrupted: Event
    reserve: float = 0  # seconds that are kept for shrinking

    def __call__(self) -> bool:
        return self.interrupted.is_set() or time.time() > self.end - self.reserve


class Trial(NamedTuple):
    """What is counted of one problem."""

    source: str  # the class, the hard family, or the replayed file
    n: int
    symmetric: bool
    gave_up: bool
    kinds: tuple[Kind, ...]
    meets: tuple[Fraction, Fraction]
    blind_to: frozenset[str] | None

    @classmethod
    def of(cls, source: str, case: AnyCase, verdict: Verdict) -> "Trial":
        symmetric = isinstance(case, QpCase) or np.array_equal(case.M, case.M.T)
        gave_up = bool(verdict.gave_up)
        kinds = tuple(fault.kind for fault in verdict.faults)
        return cls(source, case.n, symmetric, gave_up, kinds, verdict.meets, verdict.blind_to)


class Found(NamedTuple):
    case: AnyCase
    fault: Fault
    origin: Origin


@dataclass
class Findings:
    trials: Counter[Trial] = field(default_factory=Counter)
    found: list[Found] = field(default_factory=list)
    cut_short: bool = False

    @property
    def hangs(self) -> int:
        return sum(count for trial, count in self.trials.items() if "hang" in trial.kinds)

    def smallest(self, kind: Kind) -> list[Found]:
        found = [each for each in self.found if each.fault.kind == kind]
        return sorted(found, key=lambda each: each.case.n)[:_KEPT]

    def merge(self, later: "Findings") -> None:
        self.trials += later.trials
        self.found += later.found
        self.found = [each for kind in KINDS for each in self.smallest(kind)]
        self.cut_short |= later.cut_short


def run_batch(batch: Batch, space: Space, solver: Solver) -> Findings:
    if solver.stop():  # without starting the solver again
        return Findings(cut_short=True)
    findings = Findings()
    try:
        solver.forget()
        for origin in batch:
            if (case := space.case(origin)) is None:
                continue
            verdict = judge(case, solver.call(request(case, space.criteria)), space.criteria)
            findings.trials[Trial.of(origin.source, case, verdict)] += 1
            findings.found += [Found(case, fault, origin) for fault in verdict.faults]
            if findings.hangs == MOST_HANGS:
                break
    except StoppedError:
        findings.cut_short = True
    return findings


def outcomes(
    batches: Iterator[Batch],
    total: int,
    space: Space,
    solver: Solver,
    clock: Clock,
    jobs: int,
    scheduler: str | None,
) -> Generator[Findings, None, None]:
    """The findings of each batch."""
    # Workers go on while the folder `flag` is there. Those on another machine never see it.
    flag = TemporaryDirectory(prefix="lcp-ref-")

    def watch() -> None:
        while os.path.exists(flag.name) and not clock():
            time.sleep(TICK)
        flag.cleanup()

    with workers(jobs, scheduler) as pool, flag:
        with suppress(StoppedError):  # the first batch will see the clock too
            solver.start()
        if pool.executor is None:
            yield from (run_batch(batch, space, solver) for batch in batches)
            return
        Thread(target=watch, daemon=True).start()
        # Each task loads the solver anew, so tasks are few; but each worker should get several.
        size = min(20, max(1, total // (2 * BATCH_SIZE * pool.count)))
        groups = iter(lambda: list(islice(batches, size)), [])
        like = partial(Solver, solver.target, solver.timeout, solver.first, solver.warm_up)
        shared = space, like, flag.name, scheduler is None
        tasks = (packed(_in_worker, group, clock.end - clock.reserve, *shared) for group in groups)
        # Packed, since Dask would unpickle the method in its scheduler and other threads too.
        with closing(pool.map(lambda task: pickle.loads(task)(), tasks)) as done:
            for outcome in done:
                yield from outcome


def _in_worker(
    group: list[Batch], deadline: float, space: Space, like: Any, flag: str, local: bool
) -> list[Findings]:
    """A worker runs the solver itself, and ends it with the task."""
    sees_flag = local or os.path.exists(flag)

    def stop() -> bool:
        return time.time() > deadline or (sees_flag and not os.path.exists(flag))

    with like(stop=stop) as solver:
        return [run_batch(batch, space, solver) for batch in group]
