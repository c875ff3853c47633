"""Which known mistake explains a bad step, and the steps after it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.arithmetic.protocol import Real
from lcp_ref.files.printed import Floats
from lcp_ref.validation.batch import as_floats
from lcp_ref.validation.faults import Diagnosis, Fault, infeasibility, largest
from lcp_ref.validation.judge import Judge, Steps
from lcp_ref.validation.mistakes import (
    MISTAKES,
    Variant,
    slack_of_transpose,
    slack_updated_by_transpose,
)
from proofs_check.core.numbers import approximately, brief, exact, fraction, rounded

WINDOW = 16  # several mistakes agree in one step, such as φ(t) = t and a doubled θ
CLEARLY = 30  # times the allowance: enough to name a mistake from a single step
NO_EVIDENCE = 0.02  # of the tolerance: fitting a size can itself leave such a misfit


@dataclass(frozen=True)
class Fit:
    variant: Variant
    explained: int  # steps in a row, from the first bad one
    misfit: float
    p: Real
    doubt: float  # of p, in units of u


def diagnose(judge: Judge, fault: Fault, kappa: fmpq | None) -> Diagnosis | None:
    """`kappa` is the one that θ came from, if it did."""
    if fault.row and np.isfinite(judge.excess[fault.row - 1]).all():
        steps = judge.steps[fault.row - 1 :][:WINDOW]
        steps = steps[np.logical_and.accumulate(np.isfinite(judge.excess[steps - 1]).all(axis=1))]
        fits = [
            fit
            for since in _onsets(judge, steps[:1])
            for variant in MISTAKES
            if (fit := _fit(judge, steps, variant, since))
        ]
        if fits:
            best = _best(fits)
            diagnosis = _in_words(judge, best, fault.row, kappa)
            if best.explained == 1 < len(steps):
                words = f"{diagnosis.words} That explains this step, but not the next."
                return replace(diagnosis, words=words)
            return diagnosis
    return _transposed_slack(judge, fault.row) or fault.diagnosis


def _onsets(judge: Judge, step: Steps) -> list[int]:
    """The rows since which a mistake may have been made. An error that has only added up cannot
    have begun in this step, and from there any mistake too small to see would explain it."""
    row = int(step[0]) - 1
    alone = judge.errors(step, judge.expected(step, since=row)) / judge.allowed[row]
    return [0, row] if row and (alone > 1).any() else [0]


def _best(fits: list[Fit]) -> Fit:
    """Of those that explain most steps about equally well: another θ, which needs no fault in the
    code; or else one with nothing to adjust."""
    fits = [fit for fit in fits if fit.explained == max(other.explained for other in fits)]
    least = min(fit.misfit for fit in fits)
    close = [fit for fit in fits if fit.misfit <= 2 * least + NO_EVIDENCE]
    if close[0].explained == 1:
        return close[0]
    return min(close, key=lambda fit: (fit.variant.name != "theta", fit.variant.size is not None))


def _tolerance(judge: Judge, steps: Steps) -> Floats:
    """Wider than the allowance: another step passes the same noise on in another way."""
    allowed, noise = judge.allowed[steps - 1].copy(), judge.noise[steps - 1]
    vectors = [rule == "step" and name != "mu" for name, rule in judge.labels]
    allowed[:, vectors] = (allowed[:, vectors].max(axis=1) + noise.x.max(axis=1))[:, None]
    return allowed


def _fit(judge: Judge, steps: Steps, variant: Variant, since: int) -> Fit | None:
    tolerance = _tolerance(judge, steps)
    if variant.shrink is None and judge.run.mu is not None:
        tolerance[:, -2:] += 2 * judge.noise[steps].w.max(axis=1, keepdims=True)
    plain = judge.errors(steps, judge.correct[steps - 1]) / tolerance
    # A size can be found to fit one or two numbers, whatever they are; and s follows from x.
    fewest = 1 if variant.size is None else -(-3 // (judge.batch.n + (judge.run.mu is not None)))
    clear = largest(judge.excess[steps[:1] - 1])[0] > CLEARLY
    for count in dict.fromkeys([len(steps), fewest] if clear else [len(steps)]):
        if not fewest <= count <= len(steps):
            continue
        p, doubt = (1, 0.0) if variant.size is None else _size(judge, steps[:count], variant, since)
        ratios = judge.errors(steps, judge.expected(steps, variant, p, since)) / tolerance
        explained = int(np.logical_and.accumulate((ratios <= 1).all(axis=1)).sum())
        if explained >= count and ratios[0].max() < plain[0].max() / 2:
            return Fit(variant, explained, float(ratios[:explained].mean()), p, doubt)
    return None


def _size(judge: Judge, steps: Steps, variant: Variant, since: int) -> tuple[Real, float]:
    """The p that fits best, by least squares along secants, and how well it is determined."""
    batch, weights = judge.batch, 1 / judge.allowed[steps - 1]

    def residual(p: Real) -> Any:
        return (judge.relative(steps, judge.expected(steps, variant, p, since)) * weights).ravel()

    before, p = batch.number(fmpq(1)), batch.number(1 + fmpq(1, 1 + int(steps[-1] - since)))
    earlier, doubt = residual(before), np.inf
    for _ in range(6 + batch.bits.bit_length()):
        now = residual(p)
        slope = (now - earlier) / (p - before)
        better = batch.exact(p - (slope @ now) / (slope @ slope))
        if better is None:
            break
        before, earlier, p = p, now, batch.number(better)
        doubt = 1 / float(np.abs(as_floats(slope)).max())
        if abs(float((p - before) / batch.unit)) < 4 * doubt:
            break
    return p, doubt


def _simplest(value: fmpq, doubt: fmpq) -> Fraction:
    """A short fraction if one is implausibly close, else the digits that are known."""
    for largest_denominator in (1, 10, 100, 10_000):
        near = fraction(value).limit_denominator(largest_denominator)
        if abs(near - fraction(value)) <= fraction(doubt) < Fraction(1, 20 * near.denominator**2):
            return near
    roundings = (rounded(value, digits) for digits in range(1, 18))
    return fraction(next((r for r in roundings if abs(r - value) <= doubt), rounded(value, 17)))


def _shown(value: Fraction) -> str:
    return min(brief(value), approximately(value, 17), key=len)


def _in_words(judge: Judge, fit: Fit, row: int, kappa: fmpq | None) -> Diagnosis:
    name = fit.variant.name
    if fit.variant.size is None:
        return Diagnosis(name, fit.variant.words)
    p, theta = judge.batch.exact(fit.p), judge.batch.exact(judge.theta[row - 1, 0])
    assert p is not None
    assert theta is not None
    doubt = exact(min(fit.doubt, 1e300) + 4, "doubt") / 2**judge.batch.bits
    size = _simplest(p, doubt)
    if name == "theta":
        return _another_theta(p * theta, doubt * theta, size, kappa, p)
    if name == "mu-update":
        factor = _simplest(1 - p * theta / 2, doubt * theta)
        form = {0: "1", 2: "1 − θ"}.get(size, f"{_shown(factor)}")  # type: ignore[call-overload]
        return Diagnosis(name, f"μ is multiplied by {form}, not by 1 − θ/2.", {"factor": factor})
    if name == "damped-corrector":
        words = f"The corrector step has length {_shown(size)}. Algorithm 3.1 takes a full one."
        return Diagnosis(name, words, {"length": size})
    words = (
        f"The predictor step is {_shown(size)} times as long as it should be, while μ follows θ. "
        "Its right-hand side in (27) is −xs/2."
    )
    return Diagnosis(name, words, {"length": size})


def _another_theta(
    theta: fmpq, doubt: fmpq, times: Fraction, kappa: fmpq | None, p: fmpq
) -> Diagnosis:
    inferred = {"theta": _simplest(theta, doubt)}
    words = f"The run uses θ = {_shown(inferred['theta'])}, {_shown(times)} times the θ expected"
    if inferred["theta"] <= 0:
        return Diagnosis("theta", f"{words}: its predictor does not move x forward.", inferred)
    if kappa is not None:
        K = (1 + 4 * kappa) / p
        other = _simplest((K - 1) / 4, K * doubt / theta / 4)
        if other >= 0:
            inferred["kappa"] = other
            words += f". That is the θ of κ = {_shown(other)}"
    twin = " The predictor of φ(t) = t, with μ multiplied by 1 − θ, does the same." * (times == 2)
    return Diagnosis("theta", f"{words}.{twin}", inferred)


def _transposed_slack(judge: Judge, row: int) -> Diagnosis | None:
    """Whatever else the step did, its s may be that of Mᵀ and not that of M."""
    if judge.run.s is None:
        return None
    own = infeasibility(judge)[row].max()
    for slack in (slack_of_transpose, slack_updated_by_transpose):
        if judge.infeasibility(slack(judge.batch, judge.x))[row].max() <= 1 and own > 2:
            return Diagnosis("transposed-m", "s is computed with Mᵀ in place of M.")
    return None
