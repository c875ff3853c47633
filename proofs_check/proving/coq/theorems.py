"""The claims and the induction's invariant, each stated and then reached through the lemmas."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from proofs_check.kernel.facts import Fact, fact_of, le, lt
from proofs_check.kernel.graph import Obligation
from proofs_check.kernel.rules import BEGUN, COUNT, INTERIOR, Run, algebra
from proofs_check.methods.claim import Claim
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.coq import syntax
from proofs_check.proving.coq.obligations import COUNTS, STEPS, Theory, is_flag
from proofs_check.proving.coq.rules import SUFFICIENT
from proofs_check.proving.coq.sequents import (
    CoqProof,
    Nonzero,
    Proposition,
    Sequent,
    side_conditions,
)
from proofs_check.proving.coq.syntax import SYMBOLS, comment, conjoined, proof_of, section, wrapped
from proofs_check.terms.tree import Term

Parts = Sequence[Proposition]  # of a conjunction


class Closure:
    """All that follows from `given` and `facts`, whose divisors are shown to be positive."""

    def __init__(self, theory: Theory, given: Iterable[Proposition], facts: Sequence[Fact]) -> None:
        self.theory, self.book = theory, theory.book
        self._origin: dict[int, Sequent | Nonzero | None]
        self._origin = dict.fromkeys(self.book.numbers([*given, *facts]))
        self._saturate()
        for condition in side_conditions(*facts):
            if isinstance(condition, Nonzero) and not self.reaches(condition):
                self._origin[self.book.number(condition)] = condition
                self._saturate()

    def reaches(self, proposition: Proposition) -> bool:
        return self.book.number(proposition) in self._origin

    def _saturate(self) -> None:
        """Until nothing new follows."""
        waiting = [lemma.sequent for lemma in self.theory.lemmas.values()]
        while ready := [each for each in waiting if self._origin.keys() >= set(each.hypotheses)]:
            for sequent in ready:
                waiting.remove(sequent)
                for number in sequent.gives:
                    self._origin.setdefault(number, sequent)

    def proof(self, given: Iterable[Parts], shown: Iterable[Parts], first: str = "intros") -> str:
        """Of "these conjunctions give those". Coq rejects it if a part is out of reach."""
        proof = CoqProof(self.book)
        patterns = [proof.pattern([*map(self.book.number, parts)]) for parts in given]
        proof.lines.append(" ".join([first, *patterns]) + ".")
        goals = [[self._derive(proof, self.book.number(part)) for part in parts] for parts in shown]
        return proof_of([*proof.lines, f"exact {conjoined(map(conjoined, goals))}."])

    def _derive(self, proof: CoqProof, number: int) -> str:
        origin = None if number in proof.known else self._origin.get(number)
        if isinstance(origin, Sequent):
            for hypothesis in origin.hypotheses:
                self._derive(proof, hypothesis)
            proof.use(origin)
        elif origin is not None:
            proof.certify(Obligation(algebra, (lt(0, origin.divisor),)).goals[-1])
            proof.nonzero(origin.divisor)
        return proof.need(number)


@dataclass(frozen=True)
class CoqTheorem:
    name: str
    type: str
    statement: str  # the definition that `type` speaks of
    proof: str

    @property
    def text(self) -> str:
        return f"Theorem {self.name} : {self.type}.\n{self.proof}"


def hypotheses_of(claim: Claim) -> list[Fact]:
    return [fact for fact in map(fact_of, claim.given) if not is_flag(fact)]


def is_about_runs(claim: Claim) -> bool:
    return any(at.N in fact.terms() for fact in map(fact_of, claim.then))


def assumes_parameters(claim: Claim) -> bool:
    return any(is_flag(fact_of(c)) and c != at.fixed_step for c in claim.given)


def statement(theory: Theory, claim: Claim, hypotheses: Sequence[Proposition]) -> tuple[str, str]:
    """The name and the text of the claim's definition."""
    name, text = theory.book.words.fresh(f"claim {claim.name}"), theory.book.text
    lines = [
        comment(f"{claim.name}: {claim.title}"),
        f"Definition {name} := forall (the_constants : constants) (the_symbols : symbols),",
        *(wrapped(f"  {text(hypothesis)} ->") for hypothesis in hypotheses),
        " /\\\n".join(wrapped(f"  {text(fact_of(condition))}") for condition in claim.then) + ".",
    ]
    return name, "\n".join(lines) + "\n"


def proved(theory: Theory, claim: Claim) -> CoqTheorem:
    """Of the setting it assumes only what its proof uses, so no predictor for Corollary 4.3."""
    book, facts = theory.book, hypotheses_of(claim)
    setting: dict[str, Sequence[Proposition]] = {"standing": theory.groups["standing"]}
    setting |= {SUFFICIENT: [SUFFICIENT], **{name: theory.groups[name] for name in STEPS}}
    setting["conditions"] = theory.groups["conditions"]
    if assumes_parameters(claim):
        setting["parameters"] = theory.groups["parameters"]
    if is_about_runs(claim):
        setting[COUNTS] = [COUNTS]
    shown = theory.graph[claim.name].inference.gives

    def closure_of(groups: dict[str, Sequence[Proposition]]) -> Closure:
        return Closure(theory, (member for group in groups.values() for member in group), facts)

    closure = closure_of(setting)
    for name in ("conditions", SUFFICIENT, *reversed(STEPS)):
        fewer = {other: group for other, group in setting.items() if other != name}
        trial = closure_of(fewer)
        if all(map(trial.reaches, shown)):
            setting, closure = fewer, trial
    name, text = statement(theory, claim, [*setting, *facts])
    given = [*setting.values(), *([hypothesis] for hypothesis in facts)]
    proof = closure.proof(given, [shown], "intros the_constants the_symbols")
    return CoqTheorem(book.words.fresh(f"{claim.name} holds"), name, text, proof)


def _whole(bound: Term) -> str:
    if bound.op in ("add", "max"):
        return f"(whole_{bound.op} {' '.join(map(_whole, bound.args))})"
    return "(whole_ceil _)" if bound.op == "ceil" else "(whole_number _)"


def invariant_sections(theory: Theory) -> list[str]:
    """What the graph shows of its invariant, in the form that Induction.v takes."""
    book, (invariant, bound, _) = theory.book, theory.induction.arguments
    run: Run = theory.induction.arguments[2]
    near = run.neighbourhood
    held: list[Fact | Nonzero] = list(dict.fromkeys([*invariant, *side_conditions(*invariant)]))
    groups: dict[str, Sequence[Proposition]] = {
        "positive": INTERIOR,
        "begun": BEGUN,
        "near": near,
        "invariant": held,
    }
    parts: list[str] = []
    definitions = [theory.definition(name, members) for name, members in groups.items()]
    groups |= theory.groups | {"bound <= k": [le(bound, COUNT)]}

    def lemma(name: str, given: Sequence[str], then: str, *shown: Sequence[Proposition]) -> None:
        members = [groups[group] for group in ("steady", "positive", *given)]
        facts = [m for group in members for m in group if isinstance(m, Fact)]
        closure = Closure(theory, (m for group in members for m in group), facts)
        head = f"Lemma {name} : {' -> '.join(['steady', 'positive', *given, then])}."
        parts.append(f"{wrapped(head)}\n{closure.proof(members, shown)}")

    def moved(member: Fact | Nonzero) -> Fact | Nonzero:
        if isinstance(member, Nonzero):
            return Nonzero(run.after_the_step(lt(0, member.divisor)).right)
        return run.after_the_step(member)

    x, s, next_mu = run.next_point
    fields = ["(k + 1)", book.words.argument(next_mu), SYMBOLS[x.label], SYMBOLS[s.label]]
    definitions += [
        wrapped(f"Definition bound := {theory.term(bound)}.") + "\n",
        f"Definition next := at_point {' '.join(fields)}.\n",
        f"Lemma bound_is_whole : whole bound.\nProof. exact {_whole(bound)}. Qed.\n",
    ]
    inside = [lt(0, theory.moves[0].x_after), lt(0, theory.moves[0].s_after)]
    lemma("bound_is_nonnegative", [], "0 <= bound", [le(0, bound)])
    lemma("invariant_starts", ["begun", "near"], "invariant", held)
    lemma("invariant_is_near", ["invariant"], "near", near)
    is_inside = syntax.conjunction(map(book.text, inside))
    lemma("corrector_stays_inside", ["invariant", STEPS[0]], is_inside, inside)
    kept = ([*map(moved, group)] for group in (INTERIOR, held))
    lemma(
        "invariant_is_kept", ["invariant", *STEPS], "@positive _ next /\\ @invariant _ next", *kept
    )
    stop = le(at.gap, at.eps)
    lemma("invariant_stops", ["invariant", "bound <= k"], book.text(stop), [stop])
    return [section(definitions), section(parts)]
