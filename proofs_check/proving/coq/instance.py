"""Conditions.v: that a rational direction and its constants meet the general theorem's conditions.

The variable's range (0, ∞) is halved until, on each piece, the finder has a certificate that the
conclusion holds or that a premise fails.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from flint import fmpq

from proofs_check.kernel.bisection import negated
from proofs_check.kernel.certificate import Goal
from proofs_check.kernel.facts import Fact, le, lt
from proofs_check.kernel.rules import OneVariable
from proofs_check.proving.coq.certificates import Certificates
from proofs_check.proving.coq.syntax import (
    comment,
    conjoined,
    number,
    proof_of,
    related,
    wrapped,
    written,
)
from proofs_check.proving.finder import find
from proofs_check.terms.printing import ATOM
from proofs_check.terms.tree import Term

MAX_PIECES = 2000  # past this the piece is left without a proof, and Coq rejects the file


@dataclass(frozen=True)
class _Piece:
    """low < variable ≤ high, by the hypotheses `low` and `high`."""

    lemmas: Certificates
    variable: Term
    low: fmpq
    high: fmpq | None  # None for ∞

    def _shown(self, fact: Fact) -> str | None:
        """A proof of a fact without a max."""
        divisors = [p.args[1] for p in fact.terms() if p.op == "div" and p.args[1].number is None]
        ends = {lt(self.low, self.variable): "low"}
        if self.high is not None:
            ends[le(self.variable, self.high)] = "high"
        needed = *(lt(0, divisor * divisor) for divisor in divisors), fact
        if not all(find(Goal(tuple(ends), wanted), states=2) for wanted in needed):
            return None

        def proof(wanted: Fact) -> str:
            lemma = self.lemmas.lemma(Goal(tuple(ends), wanted))
            nonzero = (f"(nonzero_by_square _ {proof(lt(0, d * d))})" for d in lemma.divisors)
            used = (ends[premise] for premise in lemma.premises)
            return f"({' '.join([lemma.name, *['u'] * len(lemma.atoms), *nonzero, *used])})"

        return proof(fact)

    def directly(self, fact: Fact) -> str | None:
        larger = next((part for part in fact.terms() if part.op == "max"), None)
        if larger is None:
            return (shown := self._shown(fact)) and f"exact {shown}."
        for side, (a, b) in (("right", larger.args), ("left", larger.args[::-1])):
            order = self._shown(le(a, b))
            if order and (rest := self.directly(fact.substituted({larger: b}))):
                arguments = " ".join(
                    written(t, {self.variable: "u"}.get, ATOM) for t in larger.args
                )
                return f"rewrite (Rmax_{side} {arguments} {order}). {rest}"
        return None

    def vacuously(self, premises: Sequence[Fact]) -> str | None:
        """They are H1, H2, …."""
        for j, premise in enumerate(premises, 1):
            if shown := self._shown(negated(premise)):
                lemma = "Rle_not_lt" if premise.relation == "<" else "Rlt_not_le"
                return f"destruct ({lemma} _ _ {shown} H{j})."
        return None


def _steps(lemmas: Certificates, u: Term, premises: Sequence[Fact], fact: Fact) -> Iterator[str]:
    """Piece by piece from 0 upwards. The first cut is at 1, where the conditions are tight."""
    if lt(0, u) in premises:
        yield "assert (low : 0 < u) by assumption."
    low, cuts = fmpq(0), list[fmpq]()
    for _ in range(MAX_PIECES):
        piece = _Piece(lemmas, u, low, cuts[-1] if cuts else None)
        shown = piece.directly(fact) or piece.vacuously(premises)
        if shown is None:
            cuts.append((low + cuts[-1]) / 2 if cuts else max(2 * low, fmpq(1)))
        elif cuts:
            low = cuts.pop()
            yield f"destruct (Rle_or_lt u {number(low)}) as [high | next]. {shown}"
            yield "clear low. rename next into low."
        else:
            yield shown
            return
    yield "fail."


def conditions_met(
    conditions: Sequence[OneVariable], meanings: Mapping[Term, Term], lemmas: Certificates
) -> Iterator[str]:
    """A lemma for each condition, and `conditions_are_met` for all of them."""
    names = []
    for index, condition in enumerate(conditions):
        leaf, variable = {condition.variable: "u"}.get, condition.variable
        premises, conclusions = (
            [fact.substituted(meanings) for fact in facts]
            for facts in (condition.premises, condition.conclusions)
        )
        hypotheses = [f"(H{j} : {related(fact, leaf)})" for j, fact in enumerate(premises, 1)]
        arguments = " ".join(["u", *(f"H{j}" for j in range(1, len(premises) + 1))])
        parts = []
        for part, fact in enumerate(conclusions, 1):
            name = f"condition_{index}_part_{part}"
            parts.append(name)
            yield comment(f"{condition.name}: {condition.conclusions[part - 1]}")
            yield wrapped(f"Lemma {name} (u : R) {' '.join(hypotheses)} : {related(fact, leaf)}.")
            yield proof_of(_steps(lemmas, variable, premises, fact))
        names.append(f"(fun {arguments} => {conjoined(f'({p} {arguments})' for p in parts)})")
    yield wrapped(f"Definition conditions_are_met := {conjoined(names)}.") + "\n"
