"""Judge a run of Algorithm 5.1 one step at a time, and find the reading that it follows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from lcp_ref.algorithms.algorithm_5_1 import READINGS, Variant, variant
from lcp_ref.algorithms.directions import Phi
from lcp_ref.arithmetic.float64 import to_float
from lcp_ref.arithmetic.protocol import Real
from lcp_ref.files.iterates import read_iterates
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.driver_5_1 import FEASIBLE
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.validation.algorithm_5_1_diagnose import diagnose, hidden
from lcp_ref.validation.algorithm_5_1_steps import Expectation, Steps
from lcp_ref.validation.allowance import SAFETY
from lcp_ref.validation.faults import Diagnosis, Fault
from lcp_ref.validation.mistakes import STOPPING_RULE
from lcp_ref.validation.precision import digits_to_show, working_bits
from lcp_ref.validation.result import Mismatch, Validation
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import exact, fraction, rounded
from proofs_check.core.problem import Vector
from proofs_check.core.result import Status

MEASURED = 9  # the most steps whose allowance is worked out only to be reported; it is slow


@dataclass(frozen=True, kw_only=True)
class Validation51(Validation):
    algorithm: str = "5.1"
    phi: str
    rho: Fraction
    reading: str | None  # None if no reading explains the steps
    readings: tuple[str, ...]  # all that do, if the run cannot tell them apart


@dataclass(frozen=True)
class Attempt:
    """One way to read the file, held against one reading of the paper."""

    steps: Steps
    variant: Variant
    informative: int  # steps, before the first bad one
    first_bad: int | None
    excess: float = 0  # of that step: its error over its allowance


def validate_5_1(
    problem: Problem,
    iterates: Any,
    options: Mapping[str, Any],
    digits: int | None = None,
    precision: int | None = None,
    *,
    phi: Phi | str | None = None,
    rho: Any = None,
    reading: str | None = None,
) -> Validation51:
    """Any reading passes, unless one is named. The column μ is not judged: the paper has three."""
    chosen, given, lcp = parameters(options), variant(phi, rho, reading), problem.lcp()
    variants = [given] if reading else [replace(given, reading=r) for r in READINGS.values()]
    with np.errstate(all="ignore"):
        runs = read_iterates(iterates, lcp.n, digits)
        layouts = [Steps(lcp, run, working_bits(run, precision, run.x, run.s)) for run in runs]
        attempts = [_attempt(steps, which) for steps in layouts for which in variants]
        best = max(attempts, key=lambda a: (a.informative, -a.excess))
        _require_judgeable(best.steps)
        following = [a for a in attempts if a.steps is best.steps and a.first_bad is None]
        return _verdict(following or [best], chosen)


def _require_judgeable(steps: Steps) -> None:
    if steps.run.header is not None:
        raise InputError("This is a trace of Algorithm 3.1. Leave out --algorithm 5.1.")
    first = steps.points[0]
    if steps.run.s is None and first is not None and (first.s <= 0).any():
        raise InputError(
            "q + Mx is not positive in the first row, so the run's s is not q + Mx and cannot be "
            "worked out. Print s beside x."
        )


def _attempt(steps: Steps, which: Variant) -> Attempt:
    first, method, informative = steps.points[0], steps.method(which), 0
    if first is None or (steps.row(first) < 0).any():
        return Attempt(steps, which, 0, 0, np.inf)
    for k in steps.numbers:
        excess = steps.excess(method, k)
        if excess > 1:
            return Attempt(steps, which, informative, k, excess)
        informative += excess <= 1
    return Attempt(steps, which, informative, None)


def _verdict(attempts: list[Attempt], chosen: Parameters) -> Validation51:
    best, run = attempts[0], attempts[0].steps.run
    steps, first_k, follows = best.steps, run.first_k or 0, best.first_bad is None
    method = steps.method(best.variant)
    profile = np.array(
        [steps.excess(method, k) if best.first_bad != 0 else np.nan for k in steps.numbers]
    )
    stopped, fault = _ending(best, chosen)
    if best.first_bad is not None and fault is None:
        stopped, fault = None, _bad_step(best, best.first_bad)
    diagnosis = fault.diagnosis if fault else None
    told = not np.isnan(profile[:1]).any()  # only the first step tests the start
    status: Status = "passed" if told and stopped != "cut-short" else "undecided"
    readings = tuple(a.variant.reading.name for a in attempts if follows and a.informative)
    return Validation51(
        status="refuted" if fault else status,
        n=steps.lcp.n,
        iterations=len(steps.numbers),
        stopped=stopped,
        first_bad_step=first_k + fault.row if fault else None,
        line=run.lines[fault.row] if fault and run.lines else None,
        mismatch=fault.mismatch if fault else None,
        bad_steps=int((profile > 1).sum()),
        diagnosis=diagnosis.name if diagnosis else None,
        explanation=diagnosis.words if diagnosis else None,
        inferred=diagnosis.inferred if diagnosis else {},
        blind_to=() if fault else _blind_to(best, stopped, to_float(chosen.eps)),
        uninformative=int(np.isnan(profile).sum()),
        columns=("x",) if run.s is None else ("x", "s"),
        input_digits=run.digits,
        precision=steps.bits,
        allowance=_usual_allowance(best),
        eps=fraction(chosen.eps),
        notes=(*run.notes, *_notes(best, readings, stopped)),
        phi=best.variant.phi.name,
        rho=fraction(best.variant.rho),
        reading=readings[0] if readings else None,
        readings=readings,
        _profile=tuple(profile.tolist()),
    )


def _shown(value: Real, digits: int) -> Fraction:
    return fraction(rounded(exact(value, "a number of the run"), digits))


def _mismatch(steps: Steps, label: tuple[str, str], *numbers: Real) -> Mismatch:
    digits = digits_to_show(steps.run, steps.bits)
    expected, found, allowed = (
        None if value is None else _shown(value, places)
        for value, places in zip(numbers, (digits, digits, 2), strict=True)
    )
    return Mismatch(label[0], expected, found, allowed, label[1])


def _bad_step(attempt: Attempt, k: int) -> Fault:
    steps, run, point = attempt.steps, attempt.steps.run, attempt.steps.points[k]
    names = [f"{name}{i}" for name in "xs" for i in range(1, steps.lcp.n + 1)]
    if point is None:
        values = np.hstack([column.values[k] for column in (run.x, run.s) if column is not None])
        name = names[int(np.argmin(np.isfinite(values)))]
        return Fault(k, Mismatch(name, None, None, None, "step" if k else "start"))
    found, n = steps.row(point), steps.lcp.n
    expected = steps.expectation(steps.method(attempt.variant), k) if k else None
    if expected is not None:
        numbers = _worst(steps, names, "step", expected, found)
        return Fault(k, numbers, diagnose(steps, attempt.variant, k, expected))
    if k and (point.x >= 0).all() and (near_slack := steps.feasibility(k)):
        return Fault(k, _worst(steps, names[n:], "feasibility", near_slack, point.s))
    j = int(np.argmin(point.x if k else found))
    numbers = _mismatch(steps, (names[j], "step" if k else "start"), None, found[j], None)
    words = "Every iterate of Algorithm 5.1 has x, s > 0."
    return Fault(k, numbers, Diagnosis("not-positive" if k else "start", words))


def _worst(
    steps: Steps, names: list[str], rule: str, expected: Expectation, found: Vector
) -> Mismatch:
    j = int(np.argmax(expected.excess(found)))
    return _mismatch(steps, (names[j], rule), expected.values[j], found[j], expected.allowed[j])


def _ending(attempt: Attempt, chosen: Parameters) -> tuple[str | None, Fault | None]:
    """Whether the rows before the first bad one end at the first k with xᵀs ≤ ε."""
    steps, above = attempt.steps, True
    eps, last = steps.arithmetic.number(chosen.eps), len(steps.run) - 1
    for k, point in enumerate(islice(steps.points, attempt.first_bad)):
        assert point is not None
        in_x, in_s = steps.errors(k)
        gap, summing = point.xs.sum(), abs(point.xs).sum() * steps.lcp.n * steps.u
        allowed = SAFETY * (in_x @ (abs(point.s) + in_s) + in_s @ abs(point.x) + summing)
        if gap < eps - allowed and k < last:
            words = "The run goes on although xᵀs ≤ ε. If its ε is smaller, give --eps."
            numbers = _mismatch(steps, ("gap", "stop"), eps, gap, allowed)
            return "late", Fault(k + 1, numbers, Diagnosis(STOPPING_RULE, words))
        above = gap > eps + allowed
    if not above:
        return "converged", None
    told = chosen.iterations is not None and (steps.run.first_k or 0) + last >= chosen.iterations
    return "iteration-limit" if told else "cut-short", None


def _blind_to(attempt: Attempt, stopped: str | None, eps: float) -> tuple[str, ...]:
    steps = attempt.steps
    names = hidden(steps, attempt.variant)
    means = [float(point.xs.sum()) / steps.lcp.n for point in steps.points[:-1] if point]
    if stopped != "converged" or min(means, default=np.inf) > eps:  # as if it tested xᵀs/n ≤ ε
        names.append(STOPPING_RULE)
    return tuple(names)


def _usual_allowance(attempt: Attempt) -> Fraction | None:
    """The median of the widest in x, relative, at the second look: a wrong row gets that one."""
    if attempt.first_bad == 0:
        return None
    steps, method = attempt.steps, attempt.steps.method(attempt.variant)
    judged = [k for k in steps.numbers if steps.expectation(method, k) is not None]
    some = judged[:: len(judged) // MEASURED + 1]
    widths = sorted(
        (expected.allowed / abs(expected.values))[: steps.lcp.n].max()
        for expected in (steps.look(method, k, second=True) for k in some)
        if expected is not None
    )
    return _shown(widths[len(widths) // 2], 2) if widths else None


def _notes(attempt: Attempt, readings: tuple[str, ...], stopped: str | None) -> Iterator[str]:
    steps, reading = attempt.steps, attempt.variant.reading
    if readings:
        yield f"The run follows the reading '{reading.name}': {reading.meaning}."
    elif attempt.first_bad:
        yield f"The expected numbers are those of the reading '{reading.name}'."
    if readings[1:]:
        yield f"Its digits do not tell that from: {', '.join(readings[1:])}."
    first = steps.points[0]
    if first is not None and attempt.first_bad != 0:
        if (abs(first.x - 1) > SAFETY * steps.errors(0)[0]).any():
            yield "The first row's x is not e. It was taken as the start."
        if steps.run.s is None and (abs(first.s - 1) > SAFETY * steps.errors(0)[1]).any():
            yield "s was taken as q + Mx. If the run starts at s = e, print s beside x."
    if stopped == "converged":
        residual, noise = steps.residual(len(steps.run) - 1)
        size = float(abs(residual).max())
        if size - noise > float(FEASIBLE) * max(1, steps.q_size.max()):
            yield (
                f"The last point has ‖q + Mx − s‖∞ = {size:.2g}, so it does not solve the "
                "problem. Algorithm 5.1 stops on xᵀs alone."
            )
