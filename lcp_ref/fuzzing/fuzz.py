"""`fuzz`: find the smallest input on which another solver is wrong, with proof."""

import os
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from itertools import chain
from typing import Any, Literal, Unpack

from lcp_ref.files.notes import joined
from lcp_ref.fuzzing.batches import FAMILIES, Space, hard_members, random_batches
from lcp_ref.fuzzing.criteria import Criteria, criteria, first_request, request
from lcp_ref.fuzzing.failures import Failure, Saved, failure, load_saved, prepare_folder, save
from lcp_ref.fuzzing.judging import KINDS, judge
from lcp_ref.fuzzing.searching import MOST_HANGS, Clock, Findings, Trial, outcomes
from lcp_ref.fuzzing.shrinking import simplest
from lcp_ref.fuzzing.solver import DEFAULT_TIMEOUT, Solver, target
from lcp_ref.options import FOR_EVER, Implemented, given, require_known, seconds, whole
from lcp_ref.strategies.classes import CLASSES, MAX_N, QP_CLASSES, require_class
from proofs_check.check.result import Result, Status
from proofs_check.terms.errors import InputError
from proofs_check.verifying.signals import deferred_interrupt
from proofs_check.verifying.summary import MethodUsed
from proofs_check.verifying.worker import StoppedError

Place = str | os.PathLike[str]
Stopped = Literal["time-limit", "interrupted", "hangs"]


@dataclass(frozen=True)
class Tried:
    source: str
    n: int
    examples: int
    gave_up: int
    failed: int


@dataclass(frozen=True, kw_only=True)
class FuzzResult(Result):
    solver: str
    seed: int | None = None  # None for a replay
    examples: int
    gave_up: int
    failed: int
    inaccurate: int  # of those that failed
    meets_tol: Fraction | None  # at which these would all have passed
    meets_eps: Fraction | None
    only_nonsymmetric: bool  # every gross failure, or if there is none every failure, had M ≠ Mᵀ
    failures: tuple[Failure, ...]
    tried: tuple[Tried, ...]
    stopped: Stopped | None
    tol: Fraction | None  # None for iterates, and for a replay by each file's own
    eps: Fraction | None
    iterates: bool
    method: MethodUsed | None = None  # whose rows they are
    notes: tuple[str, ...] = ()
    bounds: bool = False
    qp: bool = False
    well_scaled: bool = False  # badly scaled problems were left out
    blind_to: tuple[str, ...] = ()
    not_reached: tuple[str, ...] = ()  # the classes, families or files of which none was tried


def fuzz(
    solver: Any = None,
    *,
    command: str | Sequence[str] | None = None,
    bounds: bool = False,
    qp: bool = False,
    iterates: bool = False,
    examples: int = 500,
    max_time: Any = None,
    timeout: Any = None,
    max_n: int = 8,
    hard: int | None = None,
    seed: int = 0,
    matrices: str | Sequence[str] | None = None,
    solvable: bool = False,
    well_scaled: bool = False,
    tol: Any = None,
    eps: Any = None,
    out: Place | None = None,
    replay: Place | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    **method: Unpack[Implemented],
) -> FuzzResult:
    """Fuzz a function, "file.py:function", "package.module:function", or a `command`.

    The keywords are the command's options: see docs/fuzz.md. Ctrl-C returns what is found so far.
    """
    require_known(method, Implemented)
    options = {"tol": tol, "eps": eps, "iterates": iterates, "bounds": bounds, "qp": qp}
    asked = {key: value for key, value in options.items() if not (value is None or value is False)}
    asked |= given(method, Implemented)
    named = target(solver, command)
    by = criteria(**asked)
    well_scaled = well_scaled or eps is not None  # one absolute gap cannot suit every scale
    classes = _classes(matrices, qp)
    max_n = whole(max_n, "--max-n", 1, MAX_N)
    total = whole(examples, "--examples", 1, 10**12)
    seed = whole(seed, "--seed", 0, 2**64)
    space = Space(classes, max_n, solvable, well_scaled, by, seed)
    if hard is not None and (iterates or qp):
        raise InputError("The hard families are LCPs, too long for a run. Leave out --hard.")
    members = [] if hard is None else [*hard_members(classes, max_n, hard)]
    batches = chain(random_batches(classes, total), zip(members))
    total += len(members)
    timeout = seconds(timeout, "--timeout", DEFAULT_TIMEOUT)
    max_time = seconds(max_time, "--max-time", FOR_EVER)
    if out is not None:
        prepare_folder(out)
    with deferred_interrupt() as interrupted:
        clock = Clock(time.time() + max_time, interrupted)
        findings = Findings()
        if replay is not None:
            saved = load_saved(replay, asked)
            with Solver(named, timeout, first_request(saved[0].by), stop=clock) as process:
                result = _replay(saved, process, clock, out)
            return replace(result, tol=None if tol is None else by.tol, eps=by.eps)
        with Solver(named, timeout, first_request(by), stop=clock) as process:
            with closing(outcomes(batches, total, space, process, clock, jobs, scheduler)) as parts:
                for part in parts:
                    findings.merge(part)
                    if progress:
                        progress(findings.trials.total(), total)
                    if findings.found:
                        clock.reserve = max_time / 3
                    if findings.cut_short or findings.hangs >= MOST_HANGS:
                        break
            clock.reserve = 0
            found = filter(None, map(findings.smallest, KINDS))
            failures = [simplest(each, space, process) for each in found]
        findings.cut_short |= clock() and not all(each.shrunk for each in failures)
        if out is not None:
            failures = [save(each, by, out) for each in failures]
    wanted = [*classes, *(member.source for member in members)]
    result = _result(named.name, by, wanted, findings, failures, _stopped(findings, clock, total))
    return replace(result, seed=seed, well_scaled=bool(well_scaled or iterates))


def _classes(matrices: str | Sequence[str] | None, qp: bool) -> tuple[str, ...]:
    every = QP_CLASSES if qp else CLASSES
    names = [matrices] if isinstance(matrices, str) else list(matrices or every)
    names = [name.strip() for listed in names for name in str(listed).split(",")]
    for name in names:
        require_class(name, every)
    return tuple(name for name in every if name in names)


def _replay(saved: list[Saved], solver: Solver, clock: Clock, out: Place | None) -> FuzzResult:
    findings, failures = Findings(), []
    with suppress(StoppedError):
        for path, case, by, _ in saved:
            solver.forget()
            verdict = judge(case, solver.call(request(case, by)), by)
            findings.trials[Trial.of(path.name, case, verdict)] += 1
            for fault in verdict.faults:
                made = failure(case, fault, path.name, solver, by)
                failures.append(save(made, by, out) if out else replace(made, file=str(path)))
    findings.cut_short = findings.trials.total() < len(saved)
    wanted = [each.path.name for each in saved]
    stopped = _stopped(findings, clock, len(saved))
    result = _result(solver.target.name, saved[0].by, wanted, findings, failures, stopped)
    return result.with_read(reduce(joined, (each.read for each in saved), None))


def _stopped(findings: Findings, clock: Clock, total: int) -> Stopped | None:
    if findings.cut_short:
        return "interrupted" if clock.interrupted.is_set() else "time-limit"
    return "hangs" if findings.hangs and findings.trials.total() < total else None


def _result(
    solver: str,
    by: Criteria,
    wanted: list[str],
    findings: Findings,
    failures: list[Failure],
    stopped: Stopped | None,
) -> FuzzResult:
    trials = list(findings.trials.elements())
    gave_up = [trial for trial in trials if trial.gave_up]
    failed = [trial for trial in trials if trial.kinds]
    gross = [trial for trial in failed if trial.kinds != ("inaccurate",)]
    blind = [trial.blind_to for trial in trials if trial.blind_to is not None]

    sources = list(dict.fromkeys(trial.source for trial in trials))
    counts = [Counter((t.source, t.n) for t in some) for some in (trials, gave_up, failed)]
    cells = sorted(counts[0], key=lambda cell: (sources.index(cell[0]), cell[1]))
    not_reached = tuple(name for name in dict.fromkeys(wanted) if name not in sources)
    # The hard families come last, and may be more than there is time for.
    unfinished = stopped == "interrupted" or (stopped and set(not_reached) - FAMILIES.keys())
    status: Status = "undecided" if unfinished or len(gave_up) == len(trials) else "passed"
    tried_symmetric = any(trial.symmetric for trial in trials)
    failed_symmetric = any(trial.symmetric for trial in gross or failed)
    return FuzzResult(
        status="refuted" if failures else status,
        solver=solver,
        examples=len(trials),
        gave_up=len(gave_up),
        failed=len(failed),
        inaccurate=len(failed) - len(gross),
        meets_tol=max(t.meets[0] for t in failed) if len(failed) > len(gross) else None,
        meets_eps=max((t.meets[1] for t in failed), default=None) or None,
        only_nonsymmetric=bool(failed) and tried_symmetric and not failed_symmetric,
        failures=tuple(failures),
        tried=tuple(Tried(*cell, *(count[cell] for count in counts)) for cell in cells),
        stopped=stopped,
        tol=None if by.iterates else by.tol,
        eps=by.eps,
        iterates=by.iterates,
        method=MethodUsed.of(by.parameters.method) if by.iterates else None,
        notes=(by.parameters.sentence,) if by.parameters.sentence else (),
        bounds=by.bounds,
        qp=by.qp,
        blind_to=tuple(sorted(frozenset.intersection(*blind))) if blind else (),
        not_reached=not_reached,
    )
