"""Judge a run of Algorithm 3.1: settle what it should have done, then compare."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import ctx, fmpq

from lcp_ref.exact.matrices.kappa import choose_kappa
from lcp_ref.files.iterates import Iterates, read_iterates
from lcp_ref.files.printed import Floats
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.validation import faults
from lcp_ref.validation.batch import batch_for
from lcp_ref.validation.blindness import digits_needed, hidden
from lcp_ref.validation.diagnose import diagnose
from lcp_ref.validation.judge import Judge
from lcp_ref.validation.mistakes import NAMES, STOPPING_RULE
from lcp_ref.validation.precision import working_bits
from lcp_ref.validation.result import Validation
from lcp_ref.validation.stopping import judge_ending
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import exact, fraction, log2, rounded
from proofs_check.core.problem import Lcp, Point, Vector, vector
from proofs_check.core.result import Status
from proofs_check.core.setting import require
from proofs_check.core.step import in_neighbourhood
from proofs_check.methods.paper.method import PAPER


@dataclass(frozen=True)
class Expected:
    """What the run should have done."""

    lcp: Lcp
    x0: Vector | None
    kappa: fmpq | None  # None if θ and τ were given without it
    tau: fmpq
    theta: fmpq | None  # None if each step has its own
    from_kappa: bool  # θ is B/((1+4κ)√n)
    eps: fmpq
    limit: int | None


@dataclass(frozen=True)
class Reading:
    """One way to read the file, judged."""

    judge: Judge
    profile: Floats
    fault: faults.Fault | None

    @property
    def follows(self) -> tuple[int, int]:
        """How far it gets, and in how many steps that means something."""
        end = len(self.judge.x) if self.fault is None else self.fault.row
        return int((self.profile[: max(0, end - 1)] <= 1).sum()), end


def validate_3_1(
    problem: Problem,
    iterates: Any,
    options: Mapping[str, Any],
    digits: int | None,
    precision: int | None,
) -> Validation:
    chosen, lcp = parameters(options), problem.lcp()
    runs = read_iterates(iterates, lcp.n if chosen.box is None else 2 * lcp.n, digits)
    bits = [_bits(run, precision) for run in runs]
    chosen = replace(chosen, digits=max(bits) // 3 + 10)
    expected = _expected(problem, runs[0], chosen, options)
    with ctx.workprec(2 * max(bits) + 64), np.errstate(all="ignore"):
        readings = [_read(run, b, expected) for run, b in zip(runs, bits, strict=True)]
        best = max(readings, key=lambda reading: reading.follows)
        if best.fault and best.fault.row <= 1 and (whole := _with_start(best.judge.run, expected)):
            other = _read(whole, best.judge.batch.bits, expected)
            best = other if other.follows[0] else best
        return _verdict(best, expected)


def _bits(run: Iterates, given: int | None) -> int:
    """A trace is held to no more than its header promises."""
    bits = working_bits(run, given, run.x)
    if given is not None or run.header is None:
        return bits
    return min(bits, max(53, -log2(run.header.setting.tolerance(fmpq(1, 2))) - 1))


def _expected(
    problem: Problem, run: Iterates, chosen: Parameters, options: Mapping[str, Any]
) -> Expected:
    lcp, kappa, given = (
        problem.lcp(),
        problem.kappa,
        {k for k, v in options.items() if v is not None},
    )
    if run.header is not None:
        setting = run.header.setting
        if lcp.M != setting.original.M or list(lcp.q) != list(setting.original.q):
            raise InputError(f"The trace is about another M or q than {problem.name}.")
        if kappa is None or kappa == setting.kappa:
            kappa, theta = setting.kappa, chosen.theta or setting.theta
            if "tau_factor" not in given:
                chosen = replace(chosen, tau=chosen.tau or setting.tau)
            if "theta_factor" not in given:
                chosen = replace(chosen, theta=theta, step="paper" if theta else "longest")
        chosen = replace(chosen, box=setting.R, eps=chosen.eps if "eps" in given else setting.eps)
    elif kappa is None and not (chosen.theta and chosen.tau):
        kappa = choose_kappa(problem).value
        if kappa is None and chosen.theta is None:
            raise InputError("No κ could be proved for M. Give the run's --kappa, or its --theta.")
    if kappa is not None:
        require(kappa >= 0, "κ", kappa, "at least 0")
    lcp, K = lcp if chosen.box is None else lcp.enlarged(chosen.box), 1 + 4 * (kappa or fmpq(0))
    tau, x0 = chosen.tau_for(K), None if chosen.box or run.header else problem.x0
    if x0 is not None and not in_neighbourhood(PAPER, Point.start(lcp, x0), tau):
        x0 = None  # `run` would not start there either
    from_kappa = chosen.theta is None or bool(run.header and run.header.setting.has_own_parameters)
    theta, limit = chosen.theta_for(K, lcp.n), chosen.iterations or run.limit
    return Expected(lcp, x0, kappa, tau, theta, from_kappa and bool(theta), chosen.eps, limit)


def _read(run: Iterates, bits: int, expected: Expected) -> Reading:
    if run.mu is None and (run.first_k or 0) > 1:
        raise InputError(
            f"The run begins at k = {run.first_k} and has no μ. Print it from its start, or add μ."
        )
    judge = Judge(batch_for(expected.lcp, bits), run, expected.theta)
    profile, stretch = faults.profile(judge), bool(run.first_k) and run.mu is not None
    fault = faults.start_fault(judge, expected.tau, expected.x0, stretch=stretch)
    return Reading(judge, profile, fault or faults.first_fault(judge, profile))


def _with_start(run: Iterates, expected: Expected) -> Iterates | None:
    """Many loops print only after each step. The start is then x0, or e."""
    x0 = vector([fmpq(1)] * expected.lcp.n) if expected.x0 is None else expected.x0
    start = Point.start(expected.lcp, x0)
    if run.header or not in_neighbourhood(PAPER, start, expected.tau):
        return None
    if np.array_equal(run.x.values[0], [float(value) for value in x0]):
        return None
    name = "e" if expected.x0 is None else "x0"
    return Iterates(
        run.x.after(list(start.x)),
        run.s and run.s.after(list(start.s)),
        run.mu and run.mu.after([start.mu]),
        lines=run.lines and [0, *run.lines],
        notes=(*run.notes, f"The first row is iterate 1, so x = {name} was put before it."),
    )


def _verdict(reading: Reading, expected: Expected) -> Validation:
    judge, run, fault = reading.judge, reading.judge.run, reading.fault
    first_k, blind = run.first_k or 0, []
    limit = None if expected.limit is None else expected.limit - first_k
    ending = judge_ending(judge, expected.eps, limit)
    if fault is None:
        blind = hidden(judge, NAMES[:-1], judge.steps)
    needed = digits_needed(judge, expected.theta, blind)
    blind += [STOPPING_RULE] * (fault is None and ending.blind)

    if ending.fault and (fault is None or ending.fault.row <= fault.row):
        fault, diagnosis = ending.fault, ending.fault.diagnosis
    else:
        kappa = expected.kappa if expected.from_kappa else None
        diagnosis = diagnose(judge, fault, kappa) if fault else None
    informative = ~np.isnan(reading.profile)
    told = informative.any() or not len(judge.steps)
    status: Status = "passed" if told and ending.stopped != "cut-short" else "undecided"
    widths = judge.allowed[:, : expected.lcp.n].max(axis=1)
    widths = widths[np.isfinite(widths)]
    usual = exact(np.median(widths), "") / 2**judge.batch.bits if len(widths) else None
    return Validation(
        status="refuted" if fault else status,
        n=expected.lcp.n,
        iterations=len(judge.steps),
        stopped=ending.stopped if fault in (None, ending.fault) else None,
        first_bad_step=first_k + fault.row if fault else None,
        line=run.lines[fault.row] if fault and run.lines and fault.row < len(run) else None,
        mismatch=fault.mismatch if fault else None,
        bad_steps=int((reading.profile > 1).sum()),
        diagnosis=diagnosis.name if diagnosis else None,
        explanation=diagnosis.words if diagnosis else None,
        inferred=diagnosis.inferred if diagnosis else {},
        blind_to=tuple(blind),
        digits_needed=needed,
        uninformative=int((~informative).sum()),
        columns=tuple(name for name in ("mu", "x", "s") if name in run.columns),
        input_digits=run.digits,
        precision=judge.batch.bits,
        allowance=None if usual is None else fraction(rounded(usual, 2)),
        kappa=None if expected.kappa is None else fraction(expected.kappa),
        tau=fraction(expected.tau),
        theta=None if expected.theta is None else fraction(expected.theta),
        eps=fraction(expected.eps),
        notes=(*run.notes, *([] if fault else _notes(judge, expected))),
        _profile=tuple(reading.profile.tolist()),
    )


def _notes(judge: Judge, expected: Expected) -> list[str]:
    notes, first_k = [], judge.run.first_k or 0
    if first_k and faults.wrong_first_mu(judge):
        notes.append(f"The run is given from k = {first_k}, so its start was not seen.")
    for k in np.flatnonzero(faults.outside(judge, expected.tau)[1])[:1]:
        notes.append(
            f"Iterate {first_k + k} is outside the neighbourhood (51), though its step is right: "
            "κ is too small for M, or θ too large."
        )
    return notes
