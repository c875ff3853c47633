"""Conditions whose sides can be equal at every step. No precision confirms one, but algebra may.

The unknowns are one component each of x, s, r and every Δx. Each MΔx follows from its Newton
equation, and whatever is not arithmetic is one more unknown. A margin, right − left, is then a
rational function of those. If that is 0 or plainly positive, so is the margin, where it is defined.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice, product
from math import prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from proofs_check.methods.page import Page
from proofs_check.methods.points import Point
from proofs_check.methods.symbols import RESIDUAL, SOLVER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.evaluate import OPERATIONS, OnArrays, Values
from proofs_check.terms.graph import walk
from proofs_check.terms.ratio import Ratio
from proofs_check.terms.tree import Condition, Term, at_most, below, needed, term, total

MAX_MONOMIALS, MAX_DEGREE, MAX_BITS, MAX_SUMMANDS, MAX_ABSOLUTE = 300, 100, 2**16, 40, 4
_RING = fmpq_mpoly_ctx.get(("u", 64), "lex")
_ZERO, _ONE = Ratio(_RING.constant(0)), _RING.constant(1)

Needs = Sequence[Condition]


class Ties(Mapping[Condition, Needs]):
    """For a condition, others that make it true. Ask only when its balls overlap.

    It lists the rules that the page states, and seeks one by algebra for any other condition.
    """

    def __init__(
        self, page: Page, M: fmpq_mat | None = None, proved_kappa: fmpq | None = None
    ) -> None:
        """`proved_kappa` is the run's κ, if M is proved to be P*(κ)."""
        M_is = {"anything": True, "P*(κ)": proved_kappa is not None, "P*(0)": proved_kappa == 0}
        self._page, self._is_skew = page, M is not None and M.transpose() == -M
        self.stated = {tie.condition: tie.needs for tie in page.ties if M_is[tie.if_M_is]}

    def __getitem__(self, condition: Condition) -> Needs:
        if condition in self.stated:
            return self.stated[condition]
        if needs := _by_algebra(condition, self._page, self._is_skew):
            return needs
        raise KeyError(condition)

    def __iter__(self) -> Iterator[Condition]:
        return iter(self.stated)

    def __len__(self) -> int:
        return len(self.stated)


def is_defined(condition: Condition) -> Condition:
    """True at a tie, unless a side has no value."""
    return below(condition.left, condition.right + 1)


@lru_cache(maxsize=1024)
def _by_algebra(condition: Condition, page: Page, is_skew: bool) -> Needs:
    """Forgetting how a later point was reached keeps the polynomials short, so that comes first."""
    has_stated_rules = bool(page.own_values)  # the family has, for all but a user's claims
    claims = [claim for claim in page.claims if claim.supplied or not has_stated_rules]
    written = [*page.neighbourhood, *(c for claim in claims for c in claim.given + claim.then)]
    if condition.strict or condition not in written:
        return ()
    parts = set(needed(condition.left, condition.right))
    last_two = [d.origin for d in reversed(page.directions) if d.solution in parts][:2]
    origins = dict.fromkeys([*last_two, page.points[0]])
    for skew, origin in product(sorted({False, is_skew}), origins):
        algebra = _Algebra(page, origin, skew)
        for rule in (_by_signs, _as_it_stands, _by_squares, _by_its_scale):
            with suppress(IndexError, ArithmeticError, TypeError):  # too large, or a divisor is 0
                if (needs := rule(condition, algebra)) is not None:
                    return is_defined(condition), *needs
    return ()


def _as_it_stands(condition: Condition, algebra: "_Algebra") -> Needs | None:
    return [] if algebra.is_nonnegative(algebra[condition.right - condition.left]) else None


def _by_squares(condition: Condition, algebra: "_Algebra") -> Needs | None:
    """As in ‖2a‖ ≤ 2‖a‖."""
    margin = algebra[condition.right**2 - condition.left**2]
    return [at_most(0, condition.right)] if algebra.is_nonnegative(margin) else None


def _by_its_scale(condition: Condition, algebra: "_Algebra") -> Needs | None:
    """As in 4dₓdₛ ≤ (dₓ + dₛ)², whose margin is a square times the w of the direction's origin."""
    w = algebra.origin.w
    return [below(0, w)] if algebra.is_nonnegative(algebra[_margin(condition) / w]) else None


def _margin(condition: Condition) -> Term:
    """Of each component, if one side takes a vector's least or largest. Never of both sides."""
    left, right = condition.left, condition.right
    if right.op == "least":
        return right.args[0] - left
    if left.op == "neg" and left.args[0].op == "least":
        return right + left.args[0].args[0]
    return right - left


def _by_signs(condition: Condition, algebra: "_Algebra") -> Needs | None:
    """As in |a + b| ≤ |a| + |b|: whatever the signs on the left, some on the right will do."""
    margin, with_absolute = _margin(condition), set[Term]()
    for part in walk([margin], lambda part: part.args if part.op in _ARITHMETIC else ()):
        if part.op == "abs" or (part.op in _ARITHMETIC and with_absolute & set(part.args)):
            with_absolute.add(part)
    summands = list(islice(_summands(margin, 1, term(1), with_absolute), MAX_SUMMANDS + 1))
    absolute = [summand for summand in summands if summand.part.op == "abs"]
    if len(summands) > MAX_SUMMANDS or len(absolute) > MAX_ABSOLUTE:
        return None
    rest = algebra[sum((s.value(s.part) for s in summands if s.part.op != "abs"), term(0))]

    def totals(sign: int) -> list[Ratio]:
        """Of the absolute values on one side, for each choice of their signs."""
        values = [s.value(s.part.args[0]) for s in absolute if s.sign == sign]
        return [algebra[sum(choice, term(0))] for choice in product(*((v, -v) for v in values))]

    if all(any(algebra.is_nonnegative(rest + a + b) for b in totals(1)) for a in totals(-1)):
        return [at_most(0, summand.factor) for summand in absolute if summand.sign == 1]
    return None


_ARITHMETIC = "named", "neg", "add", "sub", "mul", "div"


class _Summand(NamedTuple):
    sign: int
    factor: Term
    part: Term

    def value(self, part: Term) -> Term:
        return self.sign * self.factor * part


def _summands(whole: Term, sign: int, factor: Term, with_absolute: set[Term]) -> Iterator[_Summand]:
    """They add up to sign·factor·whole, and each absolute value stands alone in one."""
    if whole.op == "abs" or whole not in with_absolute:
        yield _Summand(sign, factor, whole)
        return
    first, last = whole.args[0], whole.args[-1]
    if whole.op in ("add", "sub"):
        yield from _summands(first, sign, factor, with_absolute)
    if whole.op == "div":
        yield from _summands(first, sign, factor / last, with_absolute)
    elif whole.op == "mul":
        part, other = (last, first) if last in with_absolute else (first, last)
        yield from _summands(part, sign, factor * other, with_absolute)
    else:
        sign = -sign if whole.op in ("sub", "neg") else sign
        yield from _summands(last, sign, factor, with_absolute)


class _Algebra(Values):
    """Each term as a rational function of the unknowns."""

    def __init__(self, page: Page, origin: Point, is_skew: bool) -> None:
        table = OnArrays(OPERATIONS, abs=lambda a: self._root(a * a), total=self._total)
        table |= {op: partial(self._unknown, op) for op in ("max", "where", "log", "exp", "ceil")}
        table |= {"least": partial(self._unknown, "least", is_vector=False)}
        table |= {"sqrt": self._root, "root": self._root, "dot": lambda u, v: self._total(u * v)}
        limited = OnArrays({op: partial(_within_limit, f) for op, f in table.items()})
        super().__init__(lambda number: Ratio(_RING.constant(number)), {}, limited)
        self.origin, self._is_skew = origin, is_skew
        self._unknowns: dict[str, Ratio] = {}
        self._vectors, self._signed = set[int](), set[int]()  # which are vectors, and which ≥ 0
        self._rewritings: dict[str, tuple[fmpq_mpoly, Ratio]] = {}  # a power of one, and its equal
        for given in (at.n, at.kappa, at.x, at.s, at.mu):
            self[given] = self._unknown(given.label, is_vector=given.is_vector, is_signed=True)
        self[SOLVER] = self._newton
        if page.start is None:
            self[RESIDUAL] = _ZERO
        if page.points[0].mu_is_mean:
            self[at.mu] = self[at.gap / at.n]
        for vector in (origin.x, origin.s) if origin.before else ():
            self[vector] = self._fresh(vector)

    def _fresh(self, symbol: Term) -> Ratio:
        return self._unknown(f"input {len(self._unknowns)}", is_vector=symbol.is_vector)

    def _value(self, term: Term) -> Any:
        if term.op == "given" and term.meaning is None:
            return self._fresh(term)
        if self._is_skew and term.of and term.of[1] == "gap" and term.of[0] is not self.origin:
            return self[_gap_if_skew(term.of[0])]
        return super()._value(term)

    def is_nonnegative(self, value: Ratio) -> bool:
        """Whether it is a square times a sum of terms that are each ≥ 0. So 0 is."""
        value = self._reduced(value)
        return self._sign(value.top) * self._sign(value.bottom) > 0 or value.top.is_zero()

    def _sign(self, polynomial: fmpq_mpoly) -> int:
        """1 if it is never negative, −1 if never positive, and 0 if neither is plain."""
        constant, factors = polynomial.factor_squarefree()
        odd = constant * prod((factor for factor, power in factors if power % 2), start=_ONE)
        if any(p % 2 and i not in self._signed for m in odd.monoms() for i, p in enumerate(m)):
            return 0
        signs = {1 if c > 0 else -1 for c in odd.coeffs()}
        return signs.pop() if len(signs) == 1 else 0

    def _reduced(self, value: Ratio) -> Ratio:
        for power, equal in reversed(self._rewritings.values()):
            if value.top // power or value.bottom // power:
                value = _within_limit(value.at, power, equal)
        return value

    def _unknown(
        self, op: str, *args: Ratio, is_vector: bool | None = None, is_signed: bool = False
    ) -> Ratio:
        """The same one for the same operation on equal arguments."""
        key, index = " ".join([op, *(str(self._reduced(arg)) for arg in args)]), len(self._unknowns)
        if key not in self._unknowns:
            self._unknowns[key] = Ratio(_RING.gens()[index])
            varies = any(self._varies(arg.top) or self._varies(arg.bottom) for arg in args)
            if varies if is_vector is None else is_vector:
                self._vectors.add(index)
            if is_signed:
                self._signed.add(index)
        return self._unknowns[key]

    def _varies(self, polynomial: fmpq_mpoly) -> bool:
        """Whether it can differ from one component to another."""
        degrees = polynomial.degrees()
        return any(degrees[i] > 0 for i in self._vectors)

    def _root(self, square: Ratio) -> Ratio:
        square = _within_limit(self._reduced, square)
        root = self._unknown("sqrt", square, is_signed=True)
        self._rewritings.setdefault(str(root), (root.top**2, square))
        return root

    def _newton(self, x: Ratio, s: Ratio, target: Ratio) -> tuple[Ratio, Ratio]:
        dx = self._unknown("Δx", x, s, target, is_vector=True)
        if self._is_skew and len(x.top) == len(s.top) == 1:  # ΔxᵀMΔx = 0 then gives Σ sΔx²/x
            squares = self._total(s * dx * dx / x)
            if squares.bottom == _ONE and squares.top in _RING.gens():
                rewriting = squares.top, self._total(target * dx / x)
                self._rewritings.setdefault(str(squares), rewriting)
        return dx, (target - s * dx) / x

    def _total(self, vector: Ratio) -> Ratio:
        """Monomial by monomial, with the scalars taken out."""
        vector, divisor, whole = _within_limit(self._reduced, vector), _ONE, _ZERO
        for factor, power in vector.bottom.factor()[1]:
            divisor = divisor * factor**power if self._varies(factor) else divisor
        for powers, coefficient in vector.top.terms():
            inside = [power if i in self._vectors else 0 for i, power in enumerate(powers)]
            monomial = _RING.term(1, inside)
            part = Ratio(monomial, divisor)
            if part.top == part.bottom:
                summed = self[at.n]
            else:
                is_signed = self.is_nonnegative(part)
                summed = self._unknown("total", part, is_vector=False, is_signed=is_signed)
            whole += Ratio(_RING.term(coefficient, powers), monomial) * summed
        return whole * Ratio(divisor, vector.bottom)


def _gap_if_skew(z: Point) -> Term:
    """By the Newton equations and ΔxᵀMΔx = 0, whatever the denominators of Δs are."""
    if z.before is None or z.direction is None or z.length is None:
        return z.before.gap if z.before else at.gap
    d = z.direction
    second_order = 0 if d.residual is None else z.length * d.dx * d.residual
    return z.before.gap + z.length * total(d.target + second_order + 0 * at.x)


def _within_limit(operation: Callable[..., Any], *args: Any) -> Any:
    value = operation(*args)
    for part in (value.top, value.bottom) if isinstance(value, Ratio) else ():
        is_long = len(part) > MAX_MONOMIALS or part.total_degree() > MAX_DEGREE
        if is_long or any(c.height_bits() > MAX_BITS for c in part.coeffs()):
            raise OverflowError
    return value
