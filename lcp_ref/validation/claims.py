"""A page's start, neighbourhood and lemmas on a run. What rounding leaves open is no fault."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lcp_ref.validation.affine import TIED, Form, exactly
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.diagnose import fitted
from lcp_ref.validation.judge import Diagnosis, Fault, Judge
from lcp_ref.validation.prediction import LOOSE
from lcp_ref.validation.result import Mismatch
from lcp_ref.validation.rows import SAFETY, Steps, shown
from lcp_ref.validation.step import choices_in
from proofs_check.check.problem import Vector
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.evaluate import Values
from proofs_check.terms.printing import as_decided
from proofs_check.terms.tree import Condition, Term, below, inputs, sides_of

SEEKING = 10**4  # times u: how far past a boundary a program may land that solves for it
_UNDEFINED = (
    "cannot be evaluated at k = {}. A part of it is undefined there, or too large, so it is not "
    "seen to hold"
)
_UNSURE = "may fail at k = {}. That depends on a hypothesis, a tie or a choice that is left open"
_WIDE = "may fail by far at k = {}, as rounding leaves too little of it"


class ClaimJudge(Judge):
    """A judge of the steps that also judges what a page says of them."""

    page: Page
    exact: Values  # any term in n and κ
    unsettled: str | None = None  # why a condition is neither seen to hold nor seen to fail

    def doubt(self, converged: bool) -> str | None:
        return self.unsettled

    @property
    def begins_late(self) -> bool:
        return (self.rows.run.first_k or 0) > 1

    def _is_false(
        self, forms: Values, condition: Condition, k: Steps, applies: Any = True, sure: Any = True
    ) -> Any:
        """In each of the rows k, surely. After a right step, it is noted if it may be so."""
        excess, left = forms[condition.left - condition.right], forms[condition.left]
        value = self.rows.arithmetic.in_units(excess.value)[:, 0]
        doubt = (SAFETY * excess.radius + SEEKING * size(left.value))[:, 0]
        is_judged = (k == 0) | (self.profile[k - 1] <= 1)
        fails, sure = (value > doubt) | (self._exactly(condition) is False), sure & ~forms[TIED]
        reasons = {
            _UNDEFINED: np.isnan(value) | ~np.isfinite(doubt),
            _UNSURE: fails & ~sure,
            _WIDE: (abs(value) <= doubt) & self._is_wide(forms, condition, doubt),
        }
        for words, unsettled in reasons.items():
            if len(rows := k[unsettled & applies & is_judged]) and self.unsettled is None:
                at_k = (self.rows.run.first_k or 0) + rows[0]
                self.unsettled = f"{as_decided(condition)} {words.format(at_k)}"
        return fails & applies & sure

    def _is_wide(self, forms: Values, condition: Condition, doubt: Any) -> Any:
        """Both sides may rightly be 0, so the doubt is also held against 1 and xᵀs."""
        scale = 1 + sum(size(forms[term].value) for term in (at.gap, *sides_of([condition])))
        return ~(doubt * self.rows.arithmetic.u <= LOOSE * np.ravel(scale))

    def _exactly(self, condition: Condition) -> bool | None:
        """Its truth, if it speaks only of constants that are known."""
        is_constant = inputs(*sides_of([condition])) <= self.exact.keys() & {at.n, at.kappa}
        return self.exact.truth(condition) if is_constant else None

    def _truth(self, forms: Values, hypothesis: Condition) -> tuple[Any, Any]:
        """Whether it may be true, and whether it surely is. A tie is taken for an equality."""
        if (truth := self._exactly(hypothesis)) is not None:
            return truth, truth
        room = forms[hypothesis.right - hypothesis.left]
        value, doubt = self.rows.arithmetic.in_units(room.value)[:, 0], SAFETY * room.radius[:, 0]
        may_be = ~(value < -doubt)
        if hypothesis.strict:
            is_tie = (value <= doubt) & ~self._is_wide(forms, hypothesis, doubt)
            return may_be & ~is_tie, value > doubt
        return may_be, value >= doubt

    def _mismatch(self, name: str, forms: Values, broken: Condition, i: int) -> Mismatch:
        left, right = (forms[side].value[:, 0].take(i, mode="clip") for side in sides_of([broken]))
        allowed = SAFETY * forms[broken.left - broken.right].radius.take(i, mode="clip")
        return self.rows.mismatch((name, "claim"), right, left, allowed)

    def first_outside(self, rows: Steps) -> tuple[int, Condition, Mismatch] | None:
        """The first of these rows that is surely outside the neighbourhood."""
        conditions = *self.page.neighbourhood, below(0, at.mu)
        for k in self.rows.pieces(rows):
            forms = self.predictor.forms(k + 1)
            false = np.transpose([self._is_false(forms, c, k) for c in conditions])
            if false.any():
                i, j = np.argwhere(false)[0]
                broken = conditions[j]
                return int(k[i]), broken, self._mismatch("neighbourhood", forms, broken, i)
        return None

    def first_broken(self, claims: Sequence[Claim], *, inside: bool) -> Fault | None:
        """Among the steps that are right. With `inside`, each row must be in the neighbourhood."""
        outside = self.first_outside(self.rows.steps) if inside else None
        steps = self.rows.steps[self.seen.worst <= 1]
        steps = steps[steps <= outside[0]] if outside else steps
        faults = [self._first_false(claims, steps)] if claims else []
        if outside:
            k, broken, numbers = outside
            words = f"The point is outside the neighbourhood, where {as_decided(broken)}."
            found = self._blamed(Diagnosis("neighbourhood", words), k, bounds_a_length=True)
            faults.insert(0, Fault(k, numbers, found))
        return min(filter(None, faults), key=lambda fault: fault.row, default=None)

    def _first_false(self, claims: Sequence[Claim], steps: Steps) -> Fault | None:
        ours_first = sorted(claims, key=lambda claim: claim.supplied)
        pairs = [(claim, then) for claim in ours_first for then in claim.then]
        sides = sides_of([c for claim in claims for c in claim.given + claim.then])
        for k in self.rows.pieces(steps):
            # A choice that the rows leave open would excuse anything. Its fit stands in for it.
            chosen, doubts = self.seen.chosen[k - 1], self.seen.doubts[k - 1]
            is_known = doubts < LOOSE * (1 + abs(chosen))
            forms = self.predictor.forms(k, chosen, np.where(is_known, doubts, 0))
            forms.update(self._of_the_run(k))
            for choice in choices_in(sides):  # one that only a lemma has
                usual = choice.low if choice.value is None else choice.value
                forms.setdefault(choice.symbol, forms[usual])
            false = np.ones((len(k), len(pairs)), dtype=bool)
            for j, (claim, then) in enumerate(pairs):
                applies, sure = True, is_known.all(axis=1)
                for hypothesis in claim.given:
                    may_be, surely = self._truth(forms, hypothesis)
                    applies, sure = applies & may_be, sure & surely
                false[:, j] = self._is_false(forms, then, k, applies, sure)
            if false.any():
                i, j = np.argwhere(false)[0]
                (claim, then), row = pairs[j], int(k[i])
                kind = "lemma" if claim.supplied else "claim"
                name = kind if claim.supplied else claim.name.replace("positive", "not-positive")
                words = f"The {kind} '{claim.name}' says that {as_decided(then)}."
                found = self._blamed(Diagnosis(name, words), row, claim.bounds_a_length)
                return Fault(row, self._mismatch(claim.name, forms, then, i), found)
        return None

    def _of_the_run(self, k: Steps) -> dict[Term, Form]:
        """For a bound on N, which is at least the number of a step that was taken."""
        rows = self.rows
        taken = k[:, None] + max(0, (rows.run.first_k or 0) - 1) + 0 * rows.gaps[0]
        gap = rows.gaps[:1, None] * (np.nan if self.begins_late else 1)
        error = rows.in_xs[0].sum() + rows.n * size(gap)
        return {at.N: exactly(taken), at.gap_0: exactly(gap, error)}

    def _blamed(self, found: Diagnosis, k: int, bounds_a_length: bool) -> Diagnosis:
        """A page answers for all but a length beyond its `at_least`."""
        predictor, step = self.predictor, np.array([k])
        if not self.profile[k - 1] <= 1:
            return found
        chosen, doubts = self.seen.chosen[step - 1], self.seen.doubts[step - 1]
        values = predictor.values(step, chosen)
        for choice, shortest in zip(predictor.step.choices, (chosen - doubts)[0], strict=True):
            at_least = values[choice.low][0, 0]
            is_longer = shortest > at_least * 1.000001 or not at_least
            if bounds_a_length and choice.value is None and is_longer:
                words = f"{fitted(predictor, step)} That length is not one that the page allows."
                return replace(found, words=f"{found.words} {words}")
        if False in map(self._exactly, self.page.side_conditions):
            return found.after_a_right_step(", but a side condition of the page is false here.")
        return found.after_a_right_step(", so the page is wrong here, or κ is too small for M.")

    def start_other_than(self, wanted: Mapping[Term, Vector | Term]) -> Fault | None:
        """If the first row's x, s or μ is not as wanted."""
        rows, forms = self.rows, self.predictor.forms(self.rows.steps[:1])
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
                label = f"{symbol.label}{i + 1}" if symbol.is_vector else "mu", "start"
                wrong = rows.mismatch(label, right.value[0, i], found.value[0, i], allowed[i])
                words = f"The first row's {symbol.label} is {fault}"
                return Fault(0, wrong, Diagnosis("start", words))
        return None

    def start_outside(self) -> Fault | None:
        if (outside := self.first_outside(np.array([0]))) is None:
            return None
        numbers = replace(outside[2], rule="start")
        if at.tau in self.page.own_values:
            values, exact = self.predictor.values(self.rows.steps[:1]), self.rows.arithmetic.exact
            delta, tau = (exact(values[t][0, 0]) for t in (self.page.vocabulary["delta"], at.tau))
            found = delta if delta is not None and delta > tau else None
            numbers = Mismatch("delta", shown(tau, 15), shown(found, 6), None, "start")
        words = f"The first row is not in the neighbourhood, where {as_decided(outside[1])}."
        return Fault(0, numbers, Diagnosis("start", words))
