"""What the proof speaks of: equations and inequalities between the claims' own terms.

In a fact, a vector stands for any one of its components, so that the fact is about all of them.
A true fact also says that each of its terms is defined.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from proofs_check.terms.graph import walk
from proofs_check.terms.printing import related
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Condition, Operand, Term, term, total

Relation = Literal["=", "≤", "<"]


@dataclass(frozen=True)
class Fact:
    left: Term
    relation: Relation
    right: Term

    def __str__(self) -> str:
        return related(self.left, self.relation, self.right)

    @property
    def is_vector(self) -> bool:
        return self.left.is_vector or self.right.is_vector

    def terms(self) -> Iterator[Term]:
        yield from subterms(self.left)
        yield from subterms(self.right)

    def substituted(self, changes: Mapping[Term, Term], mark: str = "") -> "Fact":
        left, right = (substituted(side, changes, mark) for side in (self.left, self.right))
        return Fact(left, self.relation, right)


def eq(left: Operand, right: Operand) -> Fact:
    return Fact(term(left), "=", term(right))


def le(left: Operand, right: Operand) -> Fact:
    return Fact(term(left), "≤", term(right))


def lt(left: Operand, right: Operand) -> Fact:
    return Fact(term(left), "<", term(right))


def fact_of(condition: Condition) -> Fact:
    return Fact(condition.left, "<" if condition.strict else "≤", condition.right)


@lru_cache(maxsize=8192)
def subterms(whole: Term) -> tuple[Term, ...]:
    """Each once, the inner ones first."""
    return tuple(walk([whole], lambda part: part.args))


def unnamed(value: Term) -> Term:
    return unnamed(value.args[0]) if value.op == "named" else value


@lru_cache(maxsize=8192)
def bare(whole: Term) -> Term:
    """Without names, and with uᵀv as Σ(uv). Terms that are the same bare have the same value."""
    args = tuple(map(bare, whole.args))
    if whole.op == "named":
        return args[0]
    return total(args[0] * args[1]) if whole.op == "dot" else replace(whole, args=args)
