"""Which known mistake explains a bad step and those after it, and which would not have shown."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from lcp_ref.validation.arithmetic import Numbers, size
from lcp_ref.validation.judge import Diagnosis, Judge, Mistake
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.rows import Steps
from proofs_check.terms.numbers import approximately, brief, exact, fraction, rounded
from proofs_check.terms.tree import given

SIZE = given("p")  # of a mistake that has one. p = 1 is no mistake.
WINDOW = 16  # several mistakes agree in one step, such as φ(t) = t and a doubled θ
CLEARLY = 30  # times the allowance: enough to name a mistake from a single step
NO_EVIDENCE = 0.02  # of the allowance: fitting a size can itself leave such a misfit
FAR = 10**4  # times the allowance: a mistake that leaves as much of the error does not explain it
SAMPLE = 32  # steps into which a mistake is injected, beside the first three


@dataclass(frozen=True)
class Suspect:
    diagnosis: Diagnosis
    explained: int  # steps in a row, from the first bad one
    misfit: float
    only_one: bool  # it explains the first bad step, but not the next


def diagnose(judge: Judge, k: int) -> list[Suspect]:
    """The mistakes that explain most steps from step k on, and about equally well."""
    judge.examine(k - 1 + WINDOW)
    steps = judge.rows.steps[k - 1 :][:WINDOW]
    steps = steps[np.logical_and.accumulate(np.isfinite(judge.seen.worst[steps - 1]))]
    if not len(steps):
        return []
    # An error that has only added up cannot have begun in this step, and from there any mistake
    # too small to see would explain it.
    alone = judge.predictor.with_step(judge.predictor.step, {}, k - 1).errors(steps[:1])
    has_begun = k > 1 and judge.predictor.step.mu is not None
    onsets = [0, k - 1] if has_begun and (abs(alone) > judge.seen.allowed[k - 1]).any() else [0]
    suspects: list[Suspect] = []
    for compound in (False, True):
        most = max((suspect.explained for suspect in suspects), default=0)
        if most < len(steps):
            known = judge.mistakes(compound)
            tried = (_tried(judge, steps, mistake, since) for since in onsets for mistake in known)
            suspects += [suspect for suspect in tried if suspect and suspect.explained > most]
    most = max((suspect.explained for suspect in suspects), default=0)
    suspects = [suspect for suspect in suspects if suspect.explained == most]
    least = min((suspect.misfit for suspect in suspects), default=0)
    close: dict[str, Suspect] = {}
    for suspect in suspects:
        if suspect.misfit <= 2 * least + NO_EVIDENCE:
            close.setdefault(suspect.diagnosis.name, suspect)
    return list(close.values())


def _tried(judge: Judge, steps: Steps, mistake: Mistake, since: int) -> Suspect | None:
    """It must explain all of these steps, unless the first is clearly wrong."""
    is_clear = judge.seen.worst[steps[0] - 1] > CLEARLY
    if mistake.size is None:
        return _explaining(judge, steps, 1 if is_clear else len(steps), mistake, since)
    # A size can be found to fit one or two numbers, whatever they are; and s follows from x.
    fewest = math.ceil(3 / (judge.rows.n + judge.predictor.judges_mu))
    if len(steps) < fewest:
        return None
    suspect = _explaining(judge, steps, len(steps), mistake, since)
    if suspect is None and is_clear and fewest < len(steps):
        return _explaining(judge, steps, fewest, mistake, since)
    return suspect


def _explaining(
    judge: Judge, steps: Steps, count: int, mistake: Mistake, since: int
) -> Suspect | None:
    """If the mistake, with its size fitted to so many steps, explains at least those."""
    right, first = judge.predictor, steps[:1]
    p, doubt = fitted_size(judge, steps[:count], mistake, since)
    wrong = right.with_step(mistake.step, {SIZE: right.arithmetic.scalar(p)}, since)
    left = (abs(wrong.errors(first)) / judge.seen.allowed[first - 1]).max()
    if not left < min(judge.seen.worst[steps[0] - 1] / 2, FAR):
        return None
    misfits = _misfits(wrong, steps, 1 if mistake.size is None else 2)
    if len(misfits) < count:
        return None
    if (diagnosis := mistake.sized(p, doubt) if mistake.sized else mistake) is None:
        return None
    words, only_one = diagnosis.words, len(misfits) == 1 < len(steps)
    if wrong.step.choices and not mistake.injected:
        words += f" {fitted(wrong, first)}"
    if only_one:
        words += " That explains this step, but not the next."
    return Suspect(replace(diagnosis, words=words), len(misfits), float(np.mean(misfits)), only_one)


def fitted(predictor: Predictor, step: Steps) -> str:
    """The choices that fit, in words."""
    values = zip(predictor.step.choices, predictor.predict(step).chosen[0], strict=True)
    return f"This step has {' and '.join(f'{c.name} = {value:.6g}' for c, value in values)}."


def _misfits(wrong: Predictor, steps: Steps, room: int) -> list[float]:
    """Of the steps that it explains in a row. Only the first must be informative."""
    misfits: list[float] = []
    for piece in wrong.rows.pieces(steps):
        seen = wrong.predict(piece)
        if (seen.worst > room).any():
            seen = wrong.predict_again(piece, seen.chosen)
        for worst, excess in zip(seen.worst, seen.excess, strict=True):
            if worst > room or (not misfits and np.isnan(worst)):
                return misfits
            misfits.append(float(np.nan_to_num(excess).mean()))
    return misfits


def fitted_size(judge: Judge, steps: Steps, mistake: Mistake, since: int) -> tuple[fmpq, fmpq]:
    """The p that fits best, by least squares along secants, and how well it is determined."""
    if mistake.size is None:
        return fmpq(1), fmpq(0)
    arithmetic, weights = judge.rows.arithmetic, np.nan_to_num(1 / judge.seen.allowed[steps - 1])

    def residual(p: fmpq) -> Numbers:
        wrong = judge.predictor.with_step(mistake.step, {SIZE: arithmetic.scalar(p)}, since)
        return ((wrong.found(steps) - wrong.expected(steps)) * weights).ravel()

    before, p = fmpq(1), 1 + fmpq(1, 1 + int(steps[-1] - since))
    earlier, doubt = residual(before), np.inf
    for _ in range(6 + arithmetic.bits.bit_length()):
        now = residual(p)
        slope = (now - earlier) / arithmetic.number(p - before)
        better = arithmetic.exact(arithmetic.number(p) - (slope @ now) / (slope @ slope))
        if better is None:
            break
        before, earlier, p, doubt = p, now, better, 1 / size(slope).max()
        if size(arithmetic.in_units(arithmetic.number(p - before))) < 4 * doubt:
            break
    return p, exact(min(doubt, 1e300) + 4, "doubt") / 2**arithmetic.bits


def simplest(value: fmpq, doubt: fmpq) -> Fraction:
    """A short fraction if one is implausibly close, else the digits that are known."""
    for largest_denominator in (1, 10, 100, 10_000):
        near = fraction(value).limit_denominator(largest_denominator)
        if abs(near - fraction(value)) <= fraction(doubt) < Fraction(1, 20 * near.denominator**2):
            return near
    roundings = (rounded(value, digits) for digits in range(1, 18))
    return fraction(next((r for r in roundings if abs(r - value) <= doubt), rounded(value, 17)))


def shortest(value: Fraction) -> str:
    return min(brief(value), approximately(value, 17), key=len)


def hidden(judge: Judge, mistakes: Iterable[Mistake], skip: int = 0) -> list[str]:
    """Those that, in some form, show in no right step past `skip` when they are injected."""
    steps = judge.rows.steps[skip:][judge.seen.worst[skip:] <= 1]
    if len(steps) > 3 + SAMPLE:
        steps = np.r_[steps[:3], steps[np.linspace(3, len(steps) - 1, SAMPLE).astype(int)]]
    names: list[str] = []
    for mistake in mistakes:
        showing = (_shows(judge, piece, mistake) for piece in judge.rows.pieces(steps))
        if mistake.injected and mistake.name not in names and not any(showing):
            names.append(mistake.name)
    return names


def _shows(judge: Judge, steps: Steps, mistake: Mistake) -> bool:
    """By twice the allowance, so that the rounding of a mistaken run could not cancel it."""
    right = judge.predictor
    wrong = right.with_step(mistake.step, {SIZE: right.arithmetic.scalar(mistake.size or fmpq(1))})
    errors = np.nan_to_num(abs(wrong.errors(steps)), nan=np.inf)
    if mistake.step.mu is None and right.step.mu is not None:  # its μ has the errors of the rows
        errors -= wrong.predict(steps).allowed
    judge.look_again(steps[(errors > 2 * judge.seen.allowed[steps - 1]).any(axis=1)])
    return bool((errors > 2 * judge.seen.allowed[steps - 1]).any())
