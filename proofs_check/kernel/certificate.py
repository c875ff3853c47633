"""The check of one certificate, in exact polynomial arithmetic.

The margin of a fact is its right side less its left. A certificate writes the goal's margin as

    (S₁²R₁ + S₂²R₂ + …) / Q,

in polynomials of the premises' margins and of the atoms. The identity is checked by expanding it.
The signs of each R and of Q are read off their coefficients.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from proofs_check.kernel.facts import Fact, Relation, bare
from proofs_check.terms.evaluate import OPERATIONS, OnArrays, Values
from proofs_check.terms.graph import walk
from proofs_check.terms.ratio import Ratio
from proofs_check.terms.tree import Term

# What is known of a value v, as in 0 = v, 0 ≤ v, 0 < v. None if nothing is.
Sign = Relation | None
_IMPLIED_BY: dict[Relation, tuple[Sign, ...]] = {"=": ("=",), "≤": ("=", "≤", "<"), "<": ("<",)}
ARITHMETIC = {op: OPERATIONS[op] for op in ("add", "sub", "mul", "div", "neg", "square")}


@dataclass(frozen=True)
class Goal:
    """To show: the fact follows from the premises, for all real values of the atoms.

    An atom is a term in `opaque`, or one that is not arithmetic, such as a sum or a root.
    Wherever a divisor is 0, nothing is claimed.
    """

    premises: tuple[Fact, ...]
    fact: Fact
    opaque: frozenset[Term] = frozenset()

    def is_atom(self, term: Term) -> bool:
        return term.number is None and (term in self.opaque or term.op not in ARITHMETIC)

    def atoms_of(self, *facts: Fact) -> list[Term]:
        """From the right, which is the order in which the finder prefers to solve for them."""
        sides = [bare(side) for fact in facts for side in (fact.left, fact.right)]
        parts = walk(sides[::-1], lambda part: () if self.is_atom(part) else part.args[::-1])
        return list(filter(self.is_atom, parts))

    @cached_property
    def atoms(self) -> list[Term]:
        return self.atoms_of(*self.premises, self.fact)

    @cached_property
    def signs(self) -> list[Sign]:
        """Of the variables: one for each premise's margin, then one for each atom."""
        return [*(premise.relation for premise in self.premises), *(None for _ in self.atoms)]

    @cached_property
    def ring(self) -> fmpq_mpoly_ctx:
        return fmpq_mpoly_ctx.get(("u", max(len(self.signs), 1)), "lex")

    @cached_property
    def margins(self) -> list[Ratio]:
        """Of the premises and then of the fact, in the atoms."""
        values = Values(lambda c: Ratio(self.ring.constant(c)), {}, OnArrays(ARITHMETIC))
        variables = self.ring.gens()[len(self.premises) :]
        values.update(zip(self.atoms, map(Ratio, variables), strict=False))
        return [values[bare(f.right)] - values[bare(f.left)] for f in (*self.premises, self.fact)]


@dataclass(frozen=True, eq=False)
class Certificate:
    parts: tuple[tuple[fmpq_mpoly, fmpq_mpoly], ...]  # each (S, R)
    denominator: fmpq_mpoly  # Q


def evident_sign(polynomial: fmpq_mpoly, signs: Sequence[Sign]) -> Sign:
    """The sign that every term shows, given those of the variables."""
    found: list[Sign] = []
    for exponents, coefficient in polynomial.terms():
        factors = [(signs[i], exponent) for i, exponent in enumerate(exponents) if exponent]
        if any(sign == "=" for sign, _ in factors):
            continue
        if coefficient < 0 or any(sign is None and exponent % 2 for sign, exponent in factors):
            return None
        found.append("<" if all(sign == "<" for sign, _ in factors) else "≤")
    return _sign_of_sum(found)


def _sign_of_sum(signs: Sequence[Sign]) -> Sign:
    prevailing: tuple[Sign, ...] = None, "<", "≤"
    return next((sign for sign in prevailing if sign in signs), "=")


def shows_the_sign(certificate: Certificate, goal: Goal) -> bool:
    signs = []
    for S, R in certificate.parts:
        sign = evident_sign(R, goal.signs)
        signs.append("≤" if sign == "<" and not S.is_one() else sign)
    return (
        _sign_of_sum(signs) in _IMPLIED_BY[goal.fact.relation]
        and evident_sign(certificate.denominator, goal.signs) == "<"
    )


@lru_cache(maxsize=4096)
def certifies(certificate: Certificate, goal: Goal) -> bool:
    *premises, margin = goal.margins
    numerator = sum((S * S * R for S, R in certificate.parts), goal.ring.constant(0))
    difference = Ratio(numerator * margin.bottom - certificate.denominator * margin.top)
    for variable, premise in zip(goal.ring.gens(), premises, strict=False):
        difference = difference.at(variable, premise)
    return bool(difference.top.is_zero()) and shows_the_sign(certificate, goal)
