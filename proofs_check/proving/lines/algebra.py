"""Quantities as rational functions of unknowns, so that two spellings of one are the same.

A vector is one unknown, which stands for any one of its components. So a fact with a vector in it
is true of every component. No denominator is 0, as that is shown before dividing.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from math import prod
from operator import add, mul
from typing import Self

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from proofs_check.kernel.certificate import ARITHMETIC
from proofs_check.kernel.facts import Fact, Relation, lt
from proofs_check.terms.ratio import Ratio
from proofs_check.terms.tree import Term, term, total

MAX_UNKNOWNS, MAX_MONOMIALS, MAX_DEGREE = 320, 400, 40
RING = fmpq_mpoly_ctx.get(("u", MAX_UNKNOWNS), "lex")
ZERO, ONE = Ratio(RING.constant(0)), Ratio(RING.constant(1))
N_AND_K = frozenset({0, 1})  # the first two unknowns are √n and K
Factors = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]  # a number, and irreducible ones with powers
Monomial = tuple[fmpq, dict[int, int]]  # its coefficient, and the power of each unknown


class OpenError(Exception):
    """Why a line is not proved."""

    def __init__(self, reason: str, is_nested: bool = False) -> None:
        super().__init__(reason)
        self.is_nested = is_nested  # whether the reason names what the line needs


@dataclass(frozen=True)
class Constraint:
    """0 = polynomial, 0 ≤ polynomial or 0 < polynomial."""

    polynomial: fmpq_mpoly
    relation: Relation
    source: str = ""  # the lemma that it comes from
    is_minor: bool = False  # seldom needed, so offered only to a line that has all its unknowns

    def __hash__(self) -> int:
        return hash(self.unknowns)

    @cached_property
    def monomials(self) -> list[Monomial]:
        return monomials(self.polynomial)

    @cached_property
    def unknowns(self) -> frozenset[int]:
        return frozenset(i for _, powers in self.monomials for i in powers)


def unknowns_of(polynomial: fmpq_mpoly | str) -> list[int]:
    """FLINT writes a polynomial far faster than it lists the exponents of all the unknowns."""
    return sorted({int(index) for index in re.findall(r"u(\d+)", str(polynomial))})


def monomials(polynomial: fmpq_mpoly) -> list[Monomial]:
    used = unknowns_of(polynomial)
    return [(c, {i: int(p[i]) for i in used if p[i]}) for p, c in polynomial.terms()]


def factored(polynomial: fmpq_mpoly) -> Factors:
    return _factored(str(polynomial))


@lru_cache(maxsize=8192)
def _factored(text: str) -> Factors:
    """In a ring with only its own unknowns, where FLINT is far faster."""
    own = fmpq_mpoly_ctx.get([f"u{i}" for i in unknowns_of(text) or [0]], "lex")
    scale, factors = fmpq_mpoly(text, own).factor()
    return scale, [(factor.project_to_context(RING), times) for factor, times in factors]


def as_term(polynomial: fmpq_mpoly, unknowns: Mapping[int, Term]) -> Term:
    parts = []
    for c, powers in monomials(polynomial):
        factors = [unknowns[i] ** power for i, power in powers.items()]
        parts.append(reduce(mul, factors if c == 1 and factors else [term(c), *factors]))
    return reduce(add, parts or [term(0)])


def summands(whole: Term) -> Iterator[tuple[Term, Term]]:
    """As it is written: scalars times vectors, where the number 1 stands for e."""
    first, last = (whole.args[0], whole.args[-1]) if whole.args else (whole, whole)
    if not whole.is_vector:
        yield whole, term(1)
    elif whole.op in ("add", "sub", "neg", "named") and whole.meaning is None:
        yield from summands(first) if whole.op in ("add", "sub") else ()
        yield from ((-c if whole.op in ("sub", "neg") else c, v) for c, v in summands(last))
    elif whole.op in ("mul", "div") and not last.is_vector:
        yield from ((ARITHMETIC[whole.op](c, last), v) for c, v in summands(first))
    elif whole.op == "mul" and not first.is_vector:
        yield from ((first * c, v) for c, v in summands(last))
    else:
        yield term(1), whole


class Algebra:
    """`rules` says what each term is, and `showing` how a line follows from the facts."""

    def __init__(self) -> None:
        self.values: dict[Term, Ratio] = {}
        self.is_assuming = False
        self.unknowns: dict[int, Term] = {}  # what each stands for
        self.facts: dict[str, Constraint] = {}
        self.source = ""  # of the facts that are being added
        self.rewritings: dict[str, tuple[fmpq_mpoly, Ratio]] = {}  # a monomial, and its equal
        self.replaced: list[tuple[fmpq_mpoly, Ratio]] = []  # an unknown, and its equal
        self.signs: dict[str, int] = {}  # of irreducible polynomials, where one is known
        self.sources: dict[str, str] = {}  # of those signs
        self.sums: list[tuple[Ratio, Ratio]] = []  # independent vectors, each with its sum

    def copy(self) -> Self:
        """What the copy learns stays in it."""
        other = copy(self)
        vars(other).update({k: copy(v) for k, v in vars(self).items() if type(v) in (list, dict)})
        return other

    def unknown(self, meaning: Term) -> Ratio:
        index = len(self.unknowns)
        if index == MAX_UNKNOWNS:
            raise OpenError(f"the lines have over {MAX_UNKNOWNS} different quantities")
        self.unknowns[index] = meaning
        return Ratio(RING.gen(index))

    def written(self, value: Ratio) -> Term:
        top, bottom = (as_term(part, self.unknowns) for part in (value.top, value.bottom))
        return top if value.bottom.is_one() else top / bottom

    def is_vector(self, polynomial: fmpq_mpoly) -> bool:
        return any(self.unknowns[i].is_vector for i in unknowns_of(polynomial))

    def require(self, wanted: Fact, *others: Fact) -> None:
        """Shows one of these and makes it known, or raises OpenError."""
        raise NotImplementedError

    def value(self, whole: Term) -> Ratio:
        if whole not in self.values:
            try:
                self.values[whole] = self._value(whole)
            except (ZeroDivisionError, RecursionError):
                raise OpenError("it divides by 0, or is nested too deep") from None
        return self.reduced(self.values[whole])

    def margin(self, of: Fact) -> Ratio:
        return self.value(of.right - of.left)

    def state(self, true: Fact, *, is_minor: bool = False) -> None:
        self.know(self.margin(true), true.relation, is_minor=is_minor)

    @contextmanager
    def assuming(self, is_assuming: bool) -> Iterator[None]:
        """A true hypothesis says also that its divisors, roots and logarithms are defined."""
        before, self.is_assuming = self.is_assuming, is_assuming
        try:
            yield
        finally:
            self.is_assuming = before

    def _defined_if(self, *ways: Fact) -> None:
        """The last is what the operation needs, and each of the others implies it."""
        try:
            self.require(*ways)
        except OpenError:
            if not self.is_assuming:
                raise
            self.state(ways[-1])

    def _value(self, whole: Term) -> Ratio:
        raise NotImplementedError

    def _divisor(self, divisor: Term) -> None:
        if divisor.op in ("mul", "div", "square", "neg"):
            for factor in divisor.args:
                self._divisor(factor)
        else:
            ways = lt(0, divisor), lt(divisor, 0), lt(0, divisor**2)
            self._defined_if(*ways)

    def _scaled(self, whole: Term) -> tuple[Ratio, Term]:
        """As a scalar times what has no scalar factor."""
        value = self.value(whole)
        scale = self.scalar_part(value.top) / self.scalar_part(value.bottom)
        if str(scale) == str(ONE):
            return ONE, whole
        rest = self.written(value / scale)
        self.values[rest] = value / scale
        return scale, rest

    def _sum(self, vector: Term) -> Ratio:
        whole, value = ZERO, self.value(vector)
        for scalar, part in self.split(value):
            if (found := self.known_sum(part)) is None:
                found = self.unknown(
                    total(vector if str(part) == str(value) else self.written(part))
                )
                self.sums.append((part, found))
            whole += scalar * found
        return self.reduced(whole)

    def rewrite(self, monomial: Ratio, value: Ratio, *, is_minor: bool = False) -> None:
        """The two are equal, and from now on the second is written for the first."""
        self.know(monomial - value, "=", is_minor=is_minor)
        self.rewritings[str(monomial)] = monomial.top, value * Ratio(monomial.bottom)

    def replace(self, unknown: Ratio, value: Ratio) -> None:
        """As `rewrite`, but also in all that is known already."""
        self.replaced.append((unknown.top, value))
        self.rewritings = {k: (m, self.current(equal)) for k, (m, equal) in self.rewritings.items()}
        self.sums = [(self.current(vector), self.current(its)) for vector, its in self.sums]
        index, source = unknowns_of(unknown.top)[0], self.source
        for name, fact in list(self.facts.items()):
            if index in fact.unknowns:
                self.source = self.facts.pop(name).source
                self.know(Ratio(fact.polynomial), fact.relation, is_minor=fact.is_minor)
        self.source = source

    def is_replaceable(self, value: Ratio) -> bool:
        """Whether it is a number times an unknown on which no rewriting depends."""
        is_plain = value.bottom.is_constant() and len(value.top) == value.top.total_degree() == 1
        taken = N_AND_K.union(*(unknowns_of(m) for m, _ in self.rewritings.values()))
        return is_plain and unknowns_of(value.top)[0] not in taken

    def current(self, value: Ratio) -> Ratio:
        for unknown, equal in self.replaced:
            if value.top // unknown or value.bottom // unknown:
                value = value.at(unknown, equal)
        return value

    def reduced(self, value: Ratio) -> Ratio:
        value = self.current(value)
        for monomial, equal in reversed(self.rewritings.values()):
            if value.top // monomial or value.bottom // monomial:
                value = _small(value).at(monomial, equal)
        return _small(value)

    def sign(self, factor: fmpq_mpoly) -> int | None:
        """Of an irreducible polynomial. A sum of positive terms is positive."""
        if str(factor) in self.signs:
            return self.signs[str(factor)]
        are_positive = all(self.signs.get(str(RING.gen(i))) == 1 for i in unknowns_of(factor))
        return 1 if are_positive and min(factor.coeffs()) > 0 else None

    def cleared(self, value: Ratio) -> fmpq_mpoly:
        """A polynomial with the same sign, without the factors whose sign is known."""
        (a, above), (b, below) = factored(value.top), factored(value.bottom)
        factors = [*above, *((factor, times % 2) for factor, times in below)]
        sign = RING.constant(int(a * b > 0) - int(a * b < 0))
        return prod(((self.sign(f) or f) ** times for f, times in factors), start=sign)

    def know(self, margin: Ratio, relation: Relation = "≤", *, is_minor: bool = False) -> None:
        """0 ≤ margin, or as the relation says."""
        margin = self.current(margin)
        polynomial = self.cleared(Ratio(margin.top) if relation == "=" else margin)
        name = f"0 {relation} {polynomial}"
        if name not in self.facts or (self.facts[name].is_minor and not is_minor):
            self.facts[name] = Constraint(polynomial, relation, self.source, is_minor)
        scale, factors = factored(polynomial)
        odd = [factor for factor, times in factors if times % 2]
        if relation == "<" and len(odd) == 1:
            self.signs[str(odd[0])] = 1 if scale > 0 else -1
            self.sources[str(odd[0])] = self.source

    def scalar_part(self, polynomial: fmpq_mpoly) -> Ratio:
        """The product of its factors that have no vector in them."""
        factors = (f**times for f, times in factored(polynomial)[1] if not self.is_vector(f))
        return Ratio(prod(factors, start=ONE.top))

    def split(self, vector: Ratio) -> Iterator[tuple[Ratio, Ratio]]:
        """As a sum of scalars times vectors."""
        divisor, parts = self.scalar_part(vector.bottom), dict[str, list[fmpq_mpoly]]()
        for c, powers in monomials(vector.top):
            scalar, rest = ONE.top, RING.constant(c)
            for i, power in powers.items():
                if self.unknowns[i].is_vector:
                    rest *= RING.gen(i) ** power
                else:
                    scalar *= RING.gen(i) ** power
            parts.setdefault(str(scalar), [scalar, ZERO.top])[1] += rest
        for scalar, rest in parts.values():
            yield Ratio(scalar) / divisor, Ratio(rest, vector.bottom) * divisor

    def known_sum(self, vector: Ratio) -> Ratio | None:
        """Its sum, if it is a linear combination of vectors that have one."""
        if vector.top.is_zero():
            return ZERO
        near = unknowns_of(vector.top * vector.bottom)
        for _ in range(2):  # those that share an unknown with it, and those with them
            pairs = [
                pair for pair in self.sums if _unknowns(pair[0]) & {*near} or pair is self.sums[0]
            ]
            near = [*near, *(i for known, _ in pairs for i in _unknowns(known))]
        vectors, common = [*(known for known, _ in pairs), vector], ONE.top
        for each in vectors:
            common *= each.bottom / common.gcd(each.bottom)
        columns = [_coefficients(each.top * (common / each.bottom)) for each in vectors]
        rows = dict.fromkeys(monomial for column in columns for monomial in column)
        solved, rank = fmpq_mat([[column.get(row, 0) for column in columns] for row in rows]).rref()
        found = ZERO
        for row in solved.tolist()[:rank]:
            if row.index(1) == len(pairs):
                return None
            if row[-1]:
                known, its = pairs[row.index(1)]
                weight = Ratio(RING.constant(row[-1]))
                vector, found = vector - weight * known, found + weight * its
        assert vector.top.is_zero()
        return found


def _small(value: Ratio) -> Ratio:
    for part in (value.top, value.bottom):
        if len(part) > MAX_MONOMIALS or part.total_degree() > MAX_DEGREE:
            limits = f"{MAX_MONOMIALS} terms, or a degree over {MAX_DEGREE}"
            raise OpenError(f"multiplied out it has over {limits}")
    return value


@lru_cache(maxsize=1024)
def _unknowns(value: Ratio) -> set[int]:
    return set(unknowns_of(value.top * value.bottom))


def _coefficients(polynomial: fmpq_mpoly) -> dict[str, fmpq]:
    """By monomial."""
    names = str(polynomial).replace(" - ", " + ").split(" + ")
    pairs = zip(names, polynomial.coeffs(), strict=True)
    return {name[name.index("u") :] if "u" in name else "": c for name, c in pairs}
