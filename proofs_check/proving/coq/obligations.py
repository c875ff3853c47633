"""The graph in Coq: a lemma for each fact that an obligation gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs_check.kernel import rules
from proofs_check.kernel.facts import Fact, fact_of, le, lt
from proofs_check.kernel.graph import Graph, Known, Obligation
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import Move
from proofs_check.proving.coq import syntax
from proofs_check.proving.coq.rules import RULES, SUFFICIENT, for_all, image
from proofs_check.proving.coq.sequents import (
    SOME_COMPONENT,
    CoqProof,
    Nonzero,
    Notebook,
    Proposition,
    Sequent,
    side_conditions,
)
from proofs_check.proving.coq.syntax import SYMBOLS, comment, conjoined, proof_of, wrapped
from proofs_check.proving.shared import step_of
from proofs_check.terms.tree import Term

COUNTS = "counts_iterations"
STEPS = "corrector_step", "predictor_step"


def is_flag(fact: Fact) -> bool:
    """A hypothesis in words, such as [θ is fixed]."""
    return fact.right.label.startswith("[")


@dataclass(frozen=True)
class CoqLemma:
    sequent: Sequent
    text: str
    is_about_runs: bool  # and so comes after Induction.v


class Theory:
    """What the kernel's "setting" rules give is not proved but assumed, in named groups."""

    def __init__(self, graph: Graph, moves: Sequence[Move], claims: Iterable[Claim]) -> None:
        self.graph, self.moves, self.book = graph, moves, Notebook()
        self.lemmas: dict[Known, CoqLemma] = {}
        self.groups: dict[str, list[Proposition]] = {name: [] for name in STEPS}
        for name, move in zip(STEPS, moves, strict=False):
            linear = image(SYMBOLS[move.dx.label], SYMBOLS[move.ds.label])
            self.groups[name] = [linear, *step_of(move).inference.gives]
        self.groups["parameters"] = [
            fact for o in graph.values() if o.rule is rules.parameters for fact in o.inference.gives
        ]
        instances = (o.arguments[0] for o in graph.values() if o.rule is rules.instance)
        self.conditions = sorted(set(instances), key=lambda condition: condition.name)
        self.groups["conditions"] = [for_all(self.book.words, c) for c in self.conditions]
        (self.induction,) = (o for o in graph.values() if o.rule is rules.induction)
        goals = (goal for obligation in graph.values() for goal in obligation.goals)
        used = {SOME_COMPONENT, *(fact for goal in goals for fact in goal.premises)}
        self.groups["standing"] = [fact for fact in rules.STANDING if fact in used]
        self.groups["steady"] = [
            SUFFICIENT,
            *(fact for fact in rules.STANDING if fact in used and not rules.changing(fact.right)),
            *self.groups["parameters"],
            *self.groups["conditions"],
        ]
        # What the statements speak of is named first, and so has the plainest names.
        for claim in claims:
            for fact in map(fact_of, claim.given + claim.then):
                if not is_flag(fact):
                    self.book.text(fact)
        for group in self.groups:
            self.definition(group)
        self.stated = len(self.book.words.quantities)
        for name, obligation in graph.items():
            if obligation.rule is not rules.assumption:
                for fact in obligation.inference.gives:
                    self.lemmas[Known(name, fact)] = self._lemma(name, obligation, fact)
        self.book.definitions()  # which names every constant

    def bring(self, proof: CoqProof, known: Known) -> None:
        """Make a fact known, and that its terms are defined."""
        self.book.number(known.fact)
        if known in self.lemmas:
            proof.use(self.lemmas[known].sequent)

    def _lemma(self, name: str, obligation: Obligation, fact: Fact) -> CoqLemma:
        proof, gives = CoqProof(self.book), self.book.numbers([fact, *side_conditions(fact)])
        if obligation is self.induction:
            self._by_induction(proof, fact)
        elif obligation.inference.lemmas is not None:
            self.bring(proof, next(known for known in obligation.needs if known.fact == fact))
        else:
            self._by_rule(proof, obligation, fact)
        last = f"exact {conjoined(map(proof.need, gives))}."
        sequent = Sequent(self.book.words.fresh(f"by {name}"), tuple(proof.hypotheses), gives)
        binders = "".join(f"(H{number} : F{number}) " for number in sequent.hypotheses)
        shown = syntax.conjunction(f"F{number}" for number in gives)
        lines = [
            comment(f"{name}, by {obligation.rule.__name__}: {fact}"),
            wrapped(f"Lemma {sequent.name} {binders}: {shown}."),
            proof_of([*proof.lines, last]),
        ]
        return CoqLemma(sequent, "\n".join(lines), self.book.number(COUNTS) in proof.known)

    def _by_induction(self, proof: CoqProof, fact: Fact) -> None:
        self.bring(proof, next(k for k in self.induction.needs if k.fact == le(0, fact.right)))
        steady = conjoined(map(proof.need, self.groups["steady"]))
        proof.have(fact, f"run_is_bounded {steady} {proof.need(COUNTS)}")

    def _by_rule(self, proof: CoqProof, obligation: Obligation, fact: Fact) -> None:
        for known in obligation.since + obligation.needs:
            self.bring(proof, known)
        inference, goals = obligation.inference, {goal.fact: goal for goal in obligation.goals}
        for condition in side_conditions(*inference.requires, fact):
            sign = lt(0, condition.divisor) if isinstance(condition, Nonzero) else condition
            if sign in goals and not proof.has(condition):
                proof.certify(goals[sign])
                if isinstance(condition, Nonzero):
                    proof.nonzero(condition.divisor)
        for required in inference.requires:
            proof.certify(goals[required])
        if not proof.has(fact) and obligation.rule not in (rules.step, rules.parameters):
            RULES[obligation.rule.__name__](proof, obligation, fact)

    def texts(self, *, about_runs: bool) -> Iterable[str]:
        return (lemma.text for lemma in self.lemmas.values() if lemma.is_about_runs == about_runs)

    def definition(self, name: str, members: Iterable[Proposition] | None = None) -> str:
        parts = [*map(self.book.text, self.groups[name] if members is None else members)]
        if name == "steady" and self.conditions:
            parts[-len(self.conditions) :] = ["conditions"]
        body = " /\\\n".join(wrapped(f"  {part}") for part in parts or ["True"])
        return f"Definition {name} : Prop :=\n{body}.\n"

    def term(self, value: Term) -> str:
        return self.book.words.term(value)

    def constants(self, values: Mapping[str, str]) -> str:
        """An instance of the class `constants`. Those without a value do not matter."""
        kinds = self.book.words.constants
        fields = {c: values.get(c, "1" if kinds[c] == "R" else "fun _ => 1") for c in kinds}
        return wrapped(syntax.record(fields))
