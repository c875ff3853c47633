"""A page's lemmas, one after another. A lemma is used only where its hypotheses are shown."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple, Self

from proofs_check.kernel.facts import Fact
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page, parts_of
from proofs_check.methods.points import Choice
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.lines.algebra import OpenError
from proofs_check.proving.lines.showing import Knowledge
from proofs_check.proving.lines.solver import Answer
from proofs_check.proving.verdicts import as_in_a_run
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Condition, Term, below, sides_of
from proofs_check.verifying.summary import Progress

GIVEN = "the hypotheses"


def _line(condition: Condition) -> Fact:
    """c ≤ min a is c ≤ a in each component, and 0 ≤ min(b − a) is a ≤ b."""
    left, right = condition.sides
    if not (left.is_vector or right.is_vector):
        match left, right.args[0] if right.op == "named" else right:
            case Term(number=0), Term("least", (Term("sub", (b, a)),)):
                left, right = a, b
            case _, Term("least", (a,)):
                right = a
            case Term("neg", (Term("least", (Term("neg", (a,)),)),)), _:
                left = a
    return Fact(left, "<" if condition.strict else "≤", right)


def lines_of(conditions: Sequence[Condition]) -> Iterator[Fact]:
    """a ≤ b and then b ≤ a are one equation."""
    waiting = [*map(_line, conditions)]
    while waiting:
        first = waiting.pop(0)
        if first.relation == "≤" and waiting[:1] == [Fact(first.right, "≤", first.left)]:
            first = replace(waiting.pop(0), relation="=")
        yield first


class _Implication(NamedTuple):
    name: str
    given: Sequence[Fact]
    then: Sequence[Fact]


@dataclass
class _Case:
    """All that is known under some hypotheses."""

    hypotheses: list[Fact]
    known: Knowledge
    waiting: list[_Implication] = field(default_factory=list)  # true, but not yet of use here
    steps: dict[str, list[Answer]] = field(default_factory=dict)  # to a lemma's hypotheses
    seen: int = 0  # of the proved lemmas
    has_built_in: bool = False

    def take_in(self, implications: Sequence[_Implication]) -> bool:
        """Whether any is of use. The rest wait."""
        before = self.known
        for each in implications:
            known = self.known.copy()
            known.lemma, known.is_brief = each.name, True  # most that are hard do not apply
            try:
                for wanted in (given for given in each.given if given not in self.hypotheses):
                    known.show(wanted)
                known.is_brief = False
                for true in each.then:
                    known.assume(true)
            except OpenError:
                self.waiting.append(each)
            else:
                self.steps[each.name] = known.answers[len(self.known.answers) :]
                self.known = known
        return self.known is not before

    def show(self, claim: Claim) -> tuple[Knowledge, list[Answer]]:
        """What is known once the claim is, and the steps of its proof."""
        known = self.known.copy()
        known.lemma = claim.name
        conclusions = list(lines_of(claim.then))
        for wanted in conclusions:
            try:
                known.show(wanted)
            except OpenError as error:
                waiting, self.waiting = self.waiting, []
                if self.take_in(waiting):
                    return self.show(claim)
                which = f"for {wanted}, " if len(conclusions) > 1 else ""
                raise OpenError(f"{which}{error}") from None
        answers = known.answers[len(self.known.answers) :]
        used = {name for answer in answers for name in answer.sources} - {GIVEN}
        return known, [a for name in self.steps if name in used for a in self.steps[name]] + answers


class Prover:
    def __init__(
        self, page: Page, built_in: Sequence[Claim] = (), progress: Progress = None
    ) -> None:
        """What is `built_in` has been proved elsewhere, and is tried only if a line needs more."""
        self.page, self.built_in, self.proved = page, built_in, list[Claim]()
        self._cases: dict[tuple[bool, frozenset[Condition]], _Case] = {}
        self._progress, self._lines, self.was_interrupted = progress, count(), False
        self._unchosen = set[Choice]()

    def before(self, choices: set[Choice]) -> Self:
        """One that does not take these to be in range, as a lemma about a length may have done."""
        other = copy(self)
        other._cases, other._unchosen = {}, choices
        other.proved = [claim for claim in self.proved if not _has_a_length(claim)]
        return other

    def count_a_line(self) -> None:
        if self._progress:
            self._progress(next(self._lines), None)

    def prove(self, claim: Claim, *, with_built_in: bool = True) -> list[Answer]:
        """The steps of its proof. Raises OpenError if none is found.

        A longest length is its at_least, or else the page's own claims hold at it.
        """
        cases = [self._case(claim, is_cautious=True)]
        if with_built_in and not cases[0].has_built_in:
            cases[0].waiting += map(_implication, self.built_in)
            cases[0].has_built_in = True
        shown = [cases[0].show(claim)]
        if not claim.bounds_a_length and _has_a_length(claim):
            cases.append(self._case(claim, is_cautious=False))
            try:
                shown.append(cases[1].show(claim))
            except OpenError as error:
                raise OpenError(f"with a length above at_least, {error}") from None
        self.proved.append(claim)
        for case, (known, _) in zip(cases, shown, strict=True):
            case.known, case.seen = known, len(self.proved)
        return [answer for _, answers in shown for answer in answers]

    def _case(self, claim: Claim, is_cautious: bool) -> _Case:
        hypotheses = [*_setting(self.page, claim), *claim.given]
        name = is_cautious, frozenset(hypotheses)
        if name not in self._cases:
            self._cases[name] = self._new_case(hypotheses, is_cautious)
        case = self._cases[name]
        case.take_in([*map(_implication, self.proved[case.seen :])])
        case.seen = len(self.proved)
        return case

    def _new_case(self, hypotheses: list[Condition], is_cautious: bool) -> _Case:
        page = self.page
        known = Knowledge(is_feasible=page.start is None, is_cautious=is_cautious)
        known.value(page.step.path[0].w)
        if page.own_values:
            names = page.vocabulary
            known.spelt = {names["w_c"]: page.step.path[1].w, names["w_p"]: page.step.w}
        if not is_cautious:
            kept = [below(0, v) for z in page.step.path for v in (z.x, z.s, z.mu, z.w)]
            kept += [c for own in page.claims if own.bounds_a_length for c in own.then]
            hypotheses += [c for c in kept if not _choices(*c.sides) & self._unchosen]
        case = _Case(list(dict.fromkeys(lines_of(hypotheses))), known)
        case.take_in([_Implication(GIVEN, (), (true,)) for true in case.hypotheses])
        return case


def _implication(claim: Claim) -> _Implication:
    return _Implication(claim.name, [*lines_of(claim.given)], [*lines_of(claim.then)])


def _setting(page: Page, claim: Claim) -> list[Condition]:
    """What a claim assumes without saying. `rules` has the ranges of a written page's choices."""
    if not page.own_values:
        return [*page.side_conditions, *page.understood]
    found = [*page.ranges, below(0, at.eps), below(0, at.gap_0)]
    return found + as_in_a_run(page) if page.assumes_own_values(claim) else found


def _choices(*parts: Any) -> set[Choice]:
    return {part for part in walk(parts, parts_of) if isinstance(part, Choice)}


def depends_on_a_length(*parts: Any) -> bool:
    return any(choice.value is None for choice in _choices(*parts))


def _has_a_length(claim: Claim) -> bool:
    return depends_on_a_length(*sides_of(claim.given + claim.then))
