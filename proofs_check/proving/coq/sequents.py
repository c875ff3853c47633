"""Lemmas of the form "these propositions give those", and proofs that chain them.

The kernel takes a fact to say also that its terms are defined. Coq's division, root and logarithm
are total, so here each such condition is a proposition of its own, and travels with the fact.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from proofs_check.kernel import graph
from proofs_check.kernel.certificate import Goal
from proofs_check.kernel.facts import Fact, bare, le, lt
from proofs_check.proving.coq.certificates import Certificates
from proofs_check.proving.coq.syntax import Vocabulary, everywhere, wrapped
from proofs_check.terms.tree import Term, given


@dataclass(frozen=True)
class Nonzero:
    divisor: Term

    @property
    def is_vector(self) -> bool:
        return self.divisor.is_vector


Proposition = Fact | Nonzero | str  # a string is Coq text
SOME_COMPONENT = le(1, given("n"))


def side_conditions(*facts: Fact) -> Iterator[Fact | Nonzero]:
    """What makes the facts' terms defined, the inner ones first."""
    for (op, _), sign in graph.side_conditions(facts):
        yield Nonzero(sign.right) if op == "div" else sign


@dataclass(frozen=True)
class Sequent:
    """A lemma in Coq. Propositions go by their numbers."""

    name: str
    hypotheses: tuple[int, ...]
    gives: tuple[int, ...]


class Notebook:
    """What the generated files share. Proposition 7 is defined as F7, and H7 is a proof of it."""

    def __init__(self) -> None:
        self.words, self.certificates = Vocabulary(), Certificates()
        self._numbers: dict[Proposition, int] = {}
        self.propositions: dict[int, Proposition] = {}
        self._short: dict[Term, Term] = {}

    def short(self, whole: Term) -> Term:
        """The same term, with names."""
        return self._short.get(whole, whole)

    def number(self, proposition: Proposition) -> int:
        key = proposition
        if isinstance(key, Fact):
            key = Fact(bare(key.left), key.relation, bare(key.right))
        elif isinstance(key, Nonzero):
            key = Nonzero(bare(key.divisor))
        if key not in self._numbers:
            self._numbers[key] = number = len(self._numbers) + 1
            self.propositions[number] = proposition
            for part in proposition.terms() if isinstance(proposition, Fact) else ():
                if part.op == "named" or bare(part) not in self._short:
                    self._short[bare(part)] = part
        return self._numbers[key]

    def numbers(self, propositions: Iterable[Proposition]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(map(self.number, propositions)))

    def text(self, proposition: Proposition) -> str:
        if isinstance(proposition, Nonzero):
            divisor = proposition.divisor
            return everywhere(f"{self.words.term(divisor)} <> 0", divisor.is_vector)
        return proposition if isinstance(proposition, str) else self.words.fact(proposition)

    def definitions(self) -> str:
        return "\n".join(
            wrapped(f"Definition F{number} : Prop := {self.text(proposition)}.")
            for number, proposition in self.propositions.items()
        )


class CoqProof:
    """One proof. A proposition that it needs and lacks becomes one of its hypotheses."""

    def __init__(self, book: Notebook) -> None:
        self.book, self.words = book, book.words
        self.known: set[int] = set()
        self.hypotheses: list[int] = []
        self.lines: list[str] = []

    def has(self, proposition: Proposition) -> bool:
        return self.book.number(proposition) in self.known

    def need(self, proposition: Proposition | int) -> str:
        number = proposition if isinstance(proposition, int) else self.book.number(proposition)
        if number not in self.known:
            self.known.add(number)
            self.hypotheses.append(number)
        return f"H{number}"

    def at_i(self, proposition: Fact | Nonzero) -> str:
        return (
            f"({self.need(proposition)} i Hi)" if proposition.is_vector else self.need(proposition)
        )

    def some_component(self) -> str:
        return f"(some_component n {self.need(SOME_COMPONENT)})"

    def pattern(self, numbers: Sequence[int]) -> str:
        """Names for the parts of a conjunction, which are known from here on."""
        names = []
        for number in numbers:
            names.append("_" if number in self.known else f"H{number}")
            self.known.add(number)
        return f"({' & '.join(names)})" if len(names) > 1 else "".join(names) or "_"

    def use(self, lemma: Sequent) -> None:
        if not self.known.issuperset(lemma.gives):
            applied = " ".join([lemma.name, *map(self.need, lemma.hypotheses)])
            self.lines.append(f"pose proof ({applied}) as {self.pattern(lemma.gives)}.")

    def have(self, proposition: Proposition, proof: str) -> None:
        number = self.book.number(proposition)
        if number not in self.known:
            self.known.add(number)
            self.lines.append(f"pose proof (({proof}) : F{number}) as H{number}.")

    def pointwise(self, proposition: Fact | Nonzero, proof: str, *uses: Fact | Nonzero) -> None:
        """By a proof about component i. For a scalar, the first component serves."""
        if proposition.is_vector:
            proof = f"fun i Hi => {proof}"
        elif any(each.is_vector for each in uses):
            proof = f"(fun i (Hi : (i < n)%nat) => {proof}) O {self.some_component()}"
        self.have(proposition, proof)

    def certify(self, goal: Goal) -> None:
        lemma = self.book.certificates.lemma(goal)
        uses: list[Fact | Nonzero] = [*map(Nonzero, lemma.divisors), *lemma.premises]
        atoms = [self.words.argument(self.book.short(atom)) for atom in lemma.atoms]
        proof = " ".join([lemma.name, *atoms, *map(self.at_i, uses)])
        self.pointwise(goal.fact, proof, *uses, *(le(0, atom) for atom in lemma.atoms))

    def nonzero(self, divisor: Term) -> None:
        """From 0 < divisor."""
        positive = lt(0, divisor)
        self.pointwise(Nonzero(divisor), f"positive_is_nonzero _ {self.at_i(positive)}")
