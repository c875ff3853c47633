"""The first row of a run that is wrong: its start, a step, or s = q + Mx."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.arithmetic.protocol import Real
from lcp_ref.files.printed import Floats
from lcp_ref.validation.allowance import LINEAR, SAFETY, print_noise
from lcp_ref.validation.batch import as_floats
from lcp_ref.validation.judge import Judge
from lcp_ref.validation.mistakes import CORRECT
from lcp_ref.validation.precision import digits_to_show
from lcp_ref.validation.result import Mismatch
from proofs_check.core.numbers import exact, fraction, rounded
from proofs_check.core.problem import Vector


@dataclass(frozen=True)
class Diagnosis:
    name: str
    words: str
    inferred: dict[str, Fraction] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    row: int
    mismatch: Mismatch
    diagnosis: Diagnosis | None = None


def mismatch(
    judge: Judge, label: tuple[str, str], expected: Real, found: Real, allowed: float, size: Any
) -> Mismatch:
    """`allowed` is in units of u times `size`."""
    batch = judge.batch
    digits = digits_to_show(judge.run, batch.bits)

    def shown(value: fmpq | None, digits: int) -> Fraction | None:
        return None if value is None else fraction(rounded(value, digits))

    width = abs(allowed * float(size))
    bound = exact(width, "allowed") / 2**batch.bits if np.isfinite(width) else None
    wanted = None if bound is None else shown(batch.exact(expected), digits)
    return Mismatch(label[0], wanted, shown(batch.exact(found), digits), shown(bound, 2), label[1])


def largest(excess: Floats) -> Floats:
    """Of each row; NaN only if all of it is."""
    result: Floats = np.fmax.reduce(excess, axis=1)
    return result


def infeasibility(judge: Judge) -> Floats:
    return judge.infeasibility(CORRECT.slack(judge.batch, judge.x))


def profile(judge: Judge) -> Floats:
    """For each step, the largest error over its allowance; NaN if the step is uninformative."""
    steps, drift = largest(judge.excess), largest(infeasibility(judge))[1:]
    return np.where(drift > 1, np.fmax(steps, drift), steps)


def first_fault(judge: Judge, ratios: Floats) -> Fault | None:
    """`ratios` is the profile."""
    for k in np.flatnonzero(ratios > 1)[:1]:
        excess = judge.excess[k]
        if not (excess > 1).any():
            return _infeasible(judge, k + 1)
        if (excess[:-1] > 1).any() and judge.run.mu is not None:
            excess = excess[:-1]  # the step itself says more than the distance from row 0
        j = int(np.nanargmax(excess))
        expected, found = judge.correct[k, j], judge.found[k, j]
        allowed = judge.allowed[k, j]
        return Fault(
            int(k) + 1, mismatch(judge, judge.labels[j], expected, found, allowed, expected)
        )
    return None


def _infeasible(judge: Judge, row: int) -> Fault:
    i = int(np.nanargmax(infeasibility(judge)[row]))
    expected = CORRECT.slack(judge.batch, judge.x[row : row + 1])[0, i]
    label, allowed = (f"s{i + 1}", "feasibility"), judge.infeasibility_allowed[row, i]
    return Fault(int(row), mismatch(judge, label, expected, judge.slack()[row, i], allowed, 1))


def start_fault(judge: Judge, tau: fmpq, x0: Vector | None, *, stretch: bool) -> Fault | None:
    """Row 0 against what Algorithm 3.1 assumes. A stretch of a run need not have μ = xᵀs/n."""
    for name, values in judge.given.items():
        for i in np.flatnonzero(~np.isfinite(as_floats(values[0])))[:1]:
            label = name if name == "mu" else f"{name}{i + 1}"
            return Fault(0, Mismatch(label, None, None, None, "start"))
    if (infeasibility(judge)[0] > 1).any():
        words = "The first row's s is not q + Mx. Is the run on this M and this q?"
        return Fault(0, _infeasible(judge, 0).mismatch, Diagnosis("start", words))
    return (
        (None if x0 is None or stretch else _another_start(judge, x0))
        or (None if stretch else wrong_first_mu(judge))
        or _off_centre(judge, tau, stretch)
    )


def _start_fault(judge: Judge, words: str, name: str, *numbers: Any) -> Fault:
    expected, found, allowed = numbers
    found_here = mismatch(judge, (name, "start"), expected, found, allowed, expected)
    return Fault(0, found_here, Diagnosis("start", words))


def _another_start(judge: Judge, x0: Vector) -> Fault | None:
    batch, found = judge.batch, judge.x[0]
    expected, allowed = np.array([batch.number(v) for v in x0]), SAFETY * judge.noise.x[0]
    excess = np.abs(as_floats((found - expected) / found / batch.unit)) / allowed
    for i in np.flatnonzero(excess > 1)[:1]:
        words = "The first row is not the problem's x0."
        return _start_fault(judge, words, f"x{i + 1}", expected[i], found[i], allowed[i])
    return None


def wrong_first_mu(judge: Judge) -> Fault | None:
    expected, found = judge.gaps(rows=slice(1))[0, 0] / judge.batch.n, judge.points.mu[0, 0]
    if judge.run.mu is None:
        return None
    printing = print_noise(judge.run.mu, judge.batch.bits, 0, float(expected))[0]
    allowed = SAFETY * ((judge.noise.x[0] + judge.noise.s[0]).max() + printing + judge.batch.n)
    if abs(float((found - expected) / expected / judge.batch.unit)) > allowed:
        words = "The first row's μ is not xᵀs/n. Is that row the start, before any step?"
        return _start_fault(judge, words, "mu", expected, found, allowed)
    return None


def outside(judge: Judge, tau: fmpq) -> tuple[Floats, Vector]:
    """Each row's δ (∞ where (51) fails otherwise), and whether it surely exceeds τ."""
    points, batch = judge.points, judge.batch
    w, noise = as_floats(points.xs / points.mu), judge.noise.w * batch.u
    off = as_floats(points.xs / points.mu - 1)
    delta = np.sqrt((w * (off / (2 * w - 1)) ** 2).sum(axis=1)) / 2
    delta[~((w > 0.5) & (as_floats(points.x) > 0) & (as_floats(points.s) > 0)).all(axis=1)] = np.inf
    doubt = SAFETY * np.linalg.norm(noise, axis=1) + 1e-14 * float(tau)
    return delta, (delta > float(tau) + doubt) & (noise <= LINEAR).all(axis=1)


def _starts_on_the_boundary(judge: Judge) -> bool:
    """Whether some x_i s_i is surely below half their mean. A 0 has no relative error to go by."""
    x, s, batch = as_floats(judge.x[0]), as_floats(judge.slack()[0]), judge.batch
    in_x = SAFETY * (print_noise(judge.run.x, batch.bits, 0, 1.0) - 1) * batch.u
    in_s = judge.infeasibility_allowed[0] * batch.u
    low, high = ((x + way * in_x).clip(0) * (s + way * in_s).clip(0) for way in (-1, 1))
    return bool(high.min() < low.mean() / 2)


def _off_centre(judge: Judge, tau: fmpq, stretch: bool) -> Fault | None:
    delta, surely = outside(judge, tau)
    if not surely[0] and (stretch or not _starts_on_the_boundary(judge)):
        return None
    found = fraction(rounded(exact(delta[0], "δ"), 6)) if np.isfinite(delta[0]) else None
    words = (
        "The first row is not in the neighbourhood (51), where Algorithm 3.1 must start: "
        "x, s > 0, xs > μ/2 and δ ≤ τ."
    )
    return Fault(
        0, Mismatch("delta", fraction(tau), found, None, "start"), Diagnosis("start", words)
    )
