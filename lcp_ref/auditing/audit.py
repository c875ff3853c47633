"""`audit`: run Algorithm 3.1, and decide every claim at every iteration."""

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Unpack

from lcp_ref.algorithms.start import Source
from lcp_ref.auditing.checked_run import CheckedRun
from lcp_ref.auditing.shadow import Drift
from lcp_ref.auditing.tracing import TracedRun
from lcp_ref.files.claims import own_claims
from lcp_ref.files.output import spare_inputs
from lcp_ref.inputs import load
from lcp_ref.interrupts import deferred_interrupt
from lcp_ref.matrices.kappa import KappaChoice, choose_kappa
from lcp_ref.plan import Options, Parameters, make_plan, parameters
from lcp_ref.problem import Problem
from lcp_ref.report.pages.drawing import Drawing, Target
from proofs_check.claims import with_own
from proofs_check.conclude import conclude
from proofs_check.errors import InputError
from proofs_check.handicap import local_handicap, refutes
from proofs_check.numbers import fraction
from proofs_check.summary import Kappa, Summary

Progress = Callable[[int, int | None], None]  # iterations done, and about how many in all


@dataclass(frozen=True, kw_only=True)
class Audit(Summary):
    start: Source | None = None
    notes: tuple[str, ...] = ()
    float64: Drift = field(default_factory=Drift)


def audit(
    problem: Any = "csizmadia:4",
    q: Any = None,
    *,
    kappa: Any = None,
    x0: Any = None,
    claims: Any = None,
    as_printed: bool = False,
    trace: Target = None,
    resume: bool = False,
    report: Target = None,
    figures: Target = None,
    progress: Progress | None = None,
    **options: Unpack[Options],
) -> Audit:
    """Audit a family ("csizmadia:5"), a file, or a matrix M with its q.

    Ctrl-C returns the verdict so far. The keywords are the command's options: see docs/api.md.
    """
    chosen, every_claim = parameters(options), with_own(own_claims(claims))
    if resume and trace is None:
        raise InputError("--resume continues a trace. Name it with --trace FILE.")
    spare_inputs(trace, problem, q, x0, *(claims if isinstance(claims, list | tuple) else [claims]))
    drawing, loaded = Drawing(report, figures), load(problem, q, x0=x0, kappa=kappa)
    loaded.lcp()  # a missing q is reported before any search for κ
    choice = choose_kappa(loaded)
    if choice.value is None or choice.witness is not None:
        notes = () if trace is None else ("There was no run, so no trace was written.",)
        result = replace(_without_a_run(loaded, choice, chosen), notes=notes)
    else:
        run, traced = CheckedRun(make_plan(loaded, choice, chosen), every_claim), None
        if trace is not None:
            traced = TracedRun(run, Path(trace), stretch=chosen.from_mu is not None, resume=resume)
        _drive(run, traced, drawing, progress)
        result = _result(run, traced, chosen, as_printed)
    drawing.write(result, os.path.basename(loaded.name))
    return result


def _drive(
    run: CheckedRun, traced: TracedRun | None, drawing: Drawing, progress: Progress | None
) -> None:
    expected = run.plan.expected
    if drawing.wanted:
        drawing.watch(run.chain.judge)
    with deferred_interrupt() as interrupted, closing(iter(traced or run)) as steps:
        for checked in steps:
            drawing.add(checked.k, checked.judgement, checked.float64_error)
            if progress:
                progress(checked.k, expected)
            if interrupted.is_set():
                break


def _result(
    run: CheckedRun, traced: TracedRun | None, chosen: Parameters, as_printed: bool
) -> Audit:
    plan, stretch = run.plan, run.chain.stretch()
    summary = conclude(
        plan.setting, run.claims, plan.point, stretch, complete=run.at_limit, as_printed=as_printed
    )
    if chosen.from_mu is not None:
        summary = replace(summary, scope="stretch")
    notes = [plan.start.note] if plan.start.note else []
    if traced and not run.finished:
        notes.append(f"The trace so far is in {traced.file.path.name}; --resume continues it.")
    return Audit(
        **vars(summary), start=plan.start.source, notes=tuple(notes), float64=run.shadow.drift
    )


def _without_a_run(problem: Problem, choice: KappaChoice, chosen: Parameters) -> Audit:
    """κ is refuted already, or there is none to run with. The checker confirms any witness."""
    x, known = choice.witness, {"n": problem.n, "eps": fraction(chosen.eps)}
    witness = None if x is None else tuple(map(fraction, x))
    if choice.value is not None and x is not None and refutes(problem.M, choice.value, x):
        kappa = Kappa(fraction(choice.value), "refuted", witness)
        least = local_handicap(problem.M, x)
        return Audit(
            status="refuted",
            stopped="kappa-refuted",
            cause="kappa",
            reason="(1) fails on the witness",
            kappa=kappa,
            local_handicap=None if least is None else fraction(least),
            **known,  # type: ignore[arg-type]
        )
    if x is not None and local_handicap(problem.M, x) is None:
        kappa = Kappa(None, "unknown", witness)
        reason = "M is not sufficient: (1) fails on the witness for every κ"
    else:
        kappa, reason = Kappa(None, "unknown"), "no upper bound of the handicap was proved"
    return Audit(status="undecided", stopped="no-kappa", reason=reason, kappa=kappa, **known)  # type: ignore[arg-type]
