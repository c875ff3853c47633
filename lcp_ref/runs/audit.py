"""A checked run from the choice of κ to the verdict."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from lcp_ref.handicaps.kappa import KappaChoice, choose_kappa
from lcp_ref.options import Target
from lcp_ref.problems.problem import Problem
from lcp_ref.problems.standard import standard
from lcp_ref.runs.checked_run import CheckedRun
from lcp_ref.runs.loop import Iteration
from lcp_ref.runs.plan import Parameters, make_plan
from lcp_ref.runs.tracing import SpreadRun, TraceFile, header_line, traced
from proofs_check.check.certificates.sufficiency import MAX_N_FOR_PIVOTS
from proofs_check.check.handicap import local_handicap, refutes
from proofs_check.check.header import Header
from proofs_check.terms.numbers import fraction
from proofs_check.verifying.chunks import Checking
from proofs_check.verifying.conclude import conclude
from proofs_check.verifying.parallel import workers
from proofs_check.verifying.summary import Audit, Kappa, MethodUsed


def audited(
    problem: Problem,
    chosen: Parameters,
    checking: Checking = Checking(),  # noqa: B008
    trace: Target = None,
    resume: bool = False,
) -> Audit:
    problem, note = standard(problem)
    problem.lcp()  # a missing q is reported before any search for κ
    with workers(checking.jobs) as pool:
        choice = choose_kappa(problem)
        if choice.value is None or choice.witness is not None:
            notes = () if trace is None else ("There was no run, so no trace was written.",)
            result = replace(_without_a_run(problem, choice, chosen), notes=notes)
        else:
            plan = make_plan(problem, choice, chosen)
            run = SpreadRun(plan, pool) if pool.executor else CheckedRun(plan)
            result = _checked(run, chosen.from_mu is not None, checking, trace, resume)
    y = _row_witness(problem) if result.cause == "kappa" else None
    return replace(result.of_problem(problem.x0, note), row_witness=y, read=problem.read)


def _row_witness(problem: Problem) -> tuple[Fraction, ...] | None:
    """If M is not row sufficient, then asking for a larger κ would never end."""
    if problem.n > MAX_N_FOR_PIVOTS:
        return None
    y = choose_kappa(replace(problem, kappa=None)).row_witness
    confirmed = y is not None and local_handicap(problem.M.transpose(), y) is None
    return tuple(map(fraction, y)) if y is not None and confirmed else None


def _checked(
    run: CheckedRun, is_stretch: bool, checking: Checking, trace: Target, resume: bool
) -> Audit:
    plan = run.plan
    onlooker = checking.watch(run.chain.judge)  # it may refuse, so before any file
    if onlooker:
        run.read = onlooker.read
    file = None
    if trace is not None:
        file = TraceFile(Path(trace), header_line(plan.setting, is_stretch), resume)

    def show(iteration: Iteration) -> None:
        if onlooker:
            onlooker.keep(iteration.k, iteration.reading, iteration.float64_error)

    stopped = run.finish(show, checking.progress, traced(run, file) if file else None)
    summary = conclude(
        Header(plan.setting, is_stretch),
        plan.point,
        run.chain.stretch(),
        complete=stopped != "interrupted",
        as_printed=checking.as_printed,
    )
    notes = plan.notes
    if file and stopped == "interrupted":
        notes += (f"The trace so far is in {file.path.name}; --resume continues it.",)
    return Audit(**vars(summary), start=plan.source, notes=notes, float64=run.shadow.drift)


def _without_a_run(problem: Problem, choice: KappaChoice, chosen: Parameters) -> Audit:
    """κ is refuted already, or there is none to run with. The checker confirms any witness."""
    undecided = Audit(
        status="undecided",
        stopped="no-kappa",
        reason="no upper bound of the handicap was proved",
        kappa=Kappa(None, "unknown"),
        n=problem.n,
        eps=fraction(chosen.eps),
        method=MethodUsed.of(chosen.method),
    )
    if (x := choice.witness) is None:
        return undecided
    witness = tuple(map(fraction, x))
    least = local_handicap(problem.M, x)
    if choice.value is not None and refutes(problem.M, choice.value, x):
        return replace(
            undecided,
            status="refuted",
            stopped="kappa-refuted",
            cause="kappa",
            reason="(1) fails on the witness",
            kappa=Kappa(fraction(choice.value), "refuted", witness),
            local_handicap=None if least is None else fraction(least),
        )
    if least is None:
        reason = "M is not sufficient: (1) fails on the witness for every κ"
        return replace(undecided, reason=reason, kappa=Kappa(None, "unknown", witness))
    return undecided
