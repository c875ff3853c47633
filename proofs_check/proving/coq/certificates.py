"""Certificates.v: each goal as a lemma about real numbers, proved by the finder's certificate."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm

from flint import fmpq_mpoly

from proofs_check.kernel.certificate import Certificate, Goal
from proofs_check.kernel.facts import Fact, bare
from proofs_check.proving.coq.syntax import related, wrapped, written
from proofs_check.proving.finder import find, premises_used
from proofs_check.terms.tree import Term

RELATION = {"=": "Equal", "≤": "AtMost", "<": "Below"}
_HEAD = """(* Each goal of the argument, about real numbers a1, a2, …, with its certificate. *)
Require Import Reals List Certificate.
Import ListNotations.
Open Scope R_scope.
"""


@dataclass(frozen=True)
class Certified:
    """A lemma. It takes the atoms, that the divisors are not 0, and the premises."""

    name: str
    atoms: tuple[Term, ...]
    divisors: tuple[Term, ...]
    premises: tuple[Fact, ...]


class Certificates:
    def __init__(self) -> None:
        self._lemmas: dict[str, tuple[str, str]] = {}  # by statement, which many goals share
        self._goals: dict[Goal, Certified] = {}

    def lemma(self, goal: Goal) -> Certified:
        if goal not in self._goals:
            # A goal without a certificate gets an empty one, which Coq rejects.
            certificate = find(goal) or Certificate((), goal.ring.constant(0))
            writer = _Writer(goal, certificate)
            statement, proof = writer.lemma()
            name, _ = self._lemmas.setdefault(statement, (f"goal'{len(self._lemmas) + 1}", proof))
            self._goals[goal] = Certified(
                name, tuple(writer.atoms), tuple(writer.divisors), writer.premises
            )
        return self._goals[goal]

    def file(self) -> str:
        return _HEAD + "".join(
            f"\n{wrapped(f'Lemma {name} {statement}.')}\n{wrapped(f'Proof. {proof}. Qed.')}\n"
            for statement, (name, proof) in self._lemmas.items()
        )


def _denominator(polynomial: fmpq_mpoly) -> int:
    return lcm(*(int(coefficient.q) for coefficient in polynomial.coeffs()))


def _balanced(operation: str, parts: Sequence[str]) -> str:
    """As a shallow tree, since Coq reads it by recursion."""
    if len(parts) < 2:
        return parts[0] if parts else "(Num 0)"
    half = len(parts) // 2
    return (
        f"({operation} {_balanced(operation, parts[:half])} {_balanced(operation, parts[half:])})"
    )


def _number(value: int) -> str:
    return f"(Num ({value}))" if value < 0 else f"(Num {value})"


class _Writer:
    def __init__(self, goal: Goal, certificate: Certificate) -> None:
        self.goal, self.Q = goal, certificate.denominator
        self.parts = [(S, R) for S, R in certificate.parts if not R.is_zero()]
        self.premises = tuple(dict.fromkeys(premises_used(goal, certificate)))
        self.atoms: dict[Term, int] = {}
        self.divisors: dict[Term, str] = {}

    def lemma(self) -> tuple[str, str]:
        facts = [
            Fact(bare(f.left), f.relation, bare(f.right)) for f in (*self.premises, self.goal.fact)
        ]
        *premises, goal = (
            f"(Fact {self._expr(f.left)} {RELATION[f.relation]} {self._expr(f.right)})"
            for f in facts
        )
        N, Q = self._whole_numbers()
        names = [f"a{j}" for j in self.atoms.values()]
        nonzero = [f"{written(divisor, self._leaf)} <> 0" for divisor in self.divisors]
        statement = " -> ".join([*nonzero, *(related(fact, self._leaf) for fact in facts)])
        lists = (
            f"[{'; '.join(items)}]" if items else f"(@nil {kind})"
            for items, kind in ((names, "R"), (self.divisors.values(), "expr"), (premises, "fact"))
        )
        binders = f"({' '.join(names)} : R) " if names else ""
        return f"{binders}: {statement}", f"by_certificate {' '.join(lists)} {goal} {N} {Q}"

    def _leaf(self, term: Term) -> str | None:
        return f"a{self.atoms[term]}" if term in self.atoms else None

    def _expr(self, term: Term) -> str:
        if term.number is not None:
            top, bottom = _number(int(term.number.p)), _number(int(term.number.q))
            return top if term.number.q == 1 else f"(Div {top} {bottom})"
        if self.goal.is_atom(term):
            return f"(Atom {self.atoms.setdefault(term, len(self.atoms) + 1)})"
        args = list(map(self._expr, term.args))
        if term.op == "div" and term.args[1].number is None:
            self.divisors[term.args[1]] = args[1]
        if term.op == "square":
            return f"(Pow {args[0]} 2)"
        return f"({term.op.capitalize()} {' '.join(args)})"

    def _whole_numbers(self) -> tuple[str, str]:
        """N and Q, scaled so that no coefficient is a fraction."""
        parts = [(S * _denominator(S), R / _denominator(S) ** 2) for S, R in self.parts]
        scale = lcm(_denominator(self.Q), *(_denominator(R) for _, R in parts))
        products = [
            self._polynomial(R * scale)
            if S.is_one()
            else f"(Mul (Pow {self._polynomial(S)} 2) {self._polynomial(R * scale)})"
            for S, R in parts
        ]
        return _balanced("Add", products), self._polynomial(self.Q * scale)

    def _polynomial(self, polynomial: fmpq_mpoly) -> str:
        terms = [([*map(int, exponents)], int(c)) for exponents, c in polynomial.terms()]
        return self._sum(terms) if terms else _number(0)

    def _sum(self, terms: list[tuple[list[int], int]]) -> str:
        """By halves, with their common margins taken out, which Coq expands far sooner."""
        common, coefficient = terms[0]
        if len(terms) == 1:
            factors = [] if coefficient == 1 and any(common) else [_number(coefficient)]
        else:
            margins, half = len(self.goal.premises), len(terms) // 2
            common = [min(k[j] for k, _ in terms) if j < margins else 0 for j in range(len(common))]
            rest = [([*map(operator.sub, k, common)], c) for k, c in terms]
            factors = [f"(Add {self._sum(rest[:half])} {self._sum(rest[half:])})"]
        return _balanced("Mul", [*factors, *(self._power(j, k) for j, k in enumerate(common) if k)])

    def _power(self, j: int, exponent: int) -> str:
        atom = j - len(self.goal.premises)
        if atom < 0:
            base = f"(Margin {self.premises.index(self.goal.premises[j])})"
        else:
            base = self._expr(self.goal.atoms[atom])
        return base if exponent == 1 else f"(Pow {base} {exponent})"
