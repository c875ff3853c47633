"""A page's start, neighbourhood and lemmas on a run. What rounding leaves open is no fault."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lcp_ref.validation.affine import exactly
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.diagnose import fitted
from lcp_ref.validation.judge import Diagnosis, Fault, Judge
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.result import Mismatch
from lcp_ref.validation.rows import SAFETY, Steps, shown
from lcp_ref.validation.step import choices_in
from proofs_check.check.problem import Vector
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.evaluate import Values
from proofs_check.terms.printing import as_decided
from proofs_check.terms.tree import Condition, Term, sides_of

SEEKING = 10**4  # times u: how far past a boundary a program may land that solves for it


def _is_false(forms: Values, condition: Condition, predictor: Predictor) -> Any:
    excess, left = forms[condition.left - condition.right], forms[condition.left]
    doubt = SAFETY * excess.radius + SEEKING * size(left.value)
    return (predictor.arithmetic.in_units(excess.value) > doubt)[:, 0]


def _is_true(forms: Values, condition: Condition, predictor: Predictor) -> Any:
    room = forms[condition.right - condition.left]
    surely = predictor.arithmetic.in_units(room.value) - SAFETY * room.radius
    return (surely > 0 if condition.strict else surely >= 0)[:, 0]


def _mismatch(name: str, forms: Values, condition: Condition, i: int, judge: Judge) -> Mismatch:
    left, right = (forms[side].value[:, 0].take(i, mode="clip") for side in sides_of([condition]))
    allowed = SAFETY * forms[condition.left - condition.right].radius.take(i, mode="clip")
    return judge.rows.mismatch((name, "claim"), right, left, allowed)


def first_outside(judge: Judge, page: Page, rows: Steps) -> tuple[int, Condition, Mismatch] | None:
    """The first of these rows that is surely outside the neighbourhood."""
    for k in judge.rows.pieces(rows):
        forms = judge.predictor.forms(k + 1)
        false = np.transpose([_is_false(forms, c, judge.predictor) for c in page.neighbourhood])
        if false.any():
            i, j = np.argwhere(false)[0]
            broken = page.neighbourhood[j]
            return int(k[i]), broken, _mismatch("neighbourhood", forms, broken, i, judge)
    return None


def claim_fault(judge: Judge, page: Page, claims: Sequence[Claim], *, inside: bool) -> Fault | None:
    """Among the steps that are right. With `inside`, each row must be in the neighbourhood."""
    outside = first_outside(judge, page, judge.rows.steps) if inside or claims else None
    steps = judge.rows.steps[judge.seen.worst <= 1]
    steps = steps[steps <= outside[0]] if outside else steps
    faults = [_first_false(judge, claims, steps)] if claims else []
    if outside and inside:
        k, broken, numbers = outside
        words = f"The point is outside the neighbourhood, where {as_decided(broken)}."
        words += _blame(judge, k, bounds_a_length=True)
        faults.insert(0, Fault(k, numbers, Diagnosis("neighbourhood", words)))
    return min(filter(None, faults), key=lambda fault: fault.row, default=None)


def _first_false(judge: Judge, claims: Sequence[Claim], steps: Steps) -> Fault | None:
    predictor, seen = judge.predictor, judge.seen
    ours_first = sorted(claims, key=lambda claim: claim.supplied)
    pairs = [(claim, then) for claim in ours_first for then in claim.then]
    sides = sides_of([c for claim in claims for c in claim.given + claim.then])
    for k in judge.rows.pieces(steps):
        forms = predictor.forms(k, seen.chosen[k - 1], seen.doubts[k - 1])
        for choice in choices_in(sides):  # one that only a lemma has
            usual = choice.low if choice.value is None else choice.value
            forms.setdefault(choice.symbol, forms[usual])
        false = np.ones((len(k), len(pairs)), dtype=bool)
        for j, (claim, then) in enumerate(pairs):
            false[:, j] &= _is_false(forms, then, predictor)
            for hypothesis in claim.given:
                false[:, j] &= _is_true(forms, hypothesis, predictor)
        if false.any():
            i, j = np.argwhere(false)[0]
            (claim, then), row = pairs[j], int(k[i])
            kind = "lemma" if claim.supplied else "claim"
            name = kind if claim.supplied else claim.name.replace("positive", "not-positive")
            words = f"The {kind} '{claim.name}' says that {as_decided(then)}."
            words += _blame(judge, row, claim.bounds_a_length)
            return Fault(row, _mismatch(claim.name, forms, then, i, judge), Diagnosis(name, words))
    return None


def _blame(judge: Judge, k: int, bounds_a_length: bool) -> str:
    """A page answers for all but a length beyond its `at_least`."""
    predictor, step = judge.predictor, np.array([k])
    if not judge.profile[k - 1] <= 1:
        return ""
    chosen, doubts = judge.seen.chosen[step - 1], judge.seen.doubts[step - 1]
    values = predictor.values(step, chosen)
    for choice, shortest in zip(predictor.step.choices, (chosen - doubts)[0], strict=True):
        at_least = values[choice.low][0, 0]
        is_longer = shortest > at_least * 1.000001 or not at_least
        if bounds_a_length and choice.value is None and is_longer:
            return f" {fitted(predictor, step)} That length is not one that the page allows."
    return " The step itself is right, so the page is wrong here, or κ is too small for M."


def another_start(judge: Judge, wanted: Mapping[Term, Vector | Term]) -> Fault | None:
    """If the first row's x, s or μ is not as wanted."""
    rows, forms = judge.rows, judge.predictor.forms(judge.rows.steps[:1])
    for symbol, value in wanted.items():
        found = forms[symbol]
        if isinstance(value, Term):
            right, fault = forms[value], "not xᵀs/n. Is that row the start, before any step?"
        else:
            right, fault = exactly(rows.arithmetic.vector(value)[None]), "not the start's."
        allowed = SAFETY * (found.radius + right.radius)[0]
        is_wrong = size(rows.arithmetic.in_units(found.value - right.value))[0] > allowed
        if is_wrong.any():
            i = int(is_wrong.argmax())
            name = f"{symbol.label}{i + 1}" if symbol.is_vector else "mu"
            wrong = rows.mismatch((name, "start"), right.value[0, i], found.value[0, i], allowed[i])
            return Fault(0, wrong, Diagnosis("start", f"The first row's {symbol.label} is {fault}"))
    return None


def start_outside(judge: Judge, page: Page) -> Fault | None:
    if (outside := first_outside(judge, page, np.array([0]))) is None:
        return None
    numbers = replace(outside[2], rule="start")
    if at.tau in page.own_values:
        values, exact = judge.predictor.values(judge.rows.steps[:1]), judge.rows.arithmetic.exact
        delta, tau = (exact(values[term][0, 0]) for term in (page.vocabulary["delta"], at.tau))
        found = delta if delta is not None and delta > tau else None
        numbers = Mismatch("delta", shown(tau, 15), shown(found, 6), None, "start")
    words = f"The first row is not in the neighbourhood, where {as_decided(outside[1])}."
    return Fault(0, numbers, Diagnosis("start", words))
