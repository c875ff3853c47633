"""The expressions that claims are made of.

A claim builds a tree once. The same tree is then evaluated on balls, evaluated exactly, turned
into symbols for the proof, and printed. A tree has no value, so a claim cannot branch on a
number or take Python's `min` of balls, either of which would be unsound.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from numbers import Number
from typing import Any, NoReturn, TypeAlias

from flint import fmpq

from proofs_check.terms.graph import Node, walk
from proofs_check.terms.numbers import as_typed, fraction

Operand: TypeAlias = "Term | int | float | Fraction"
MAX_DEPTH = 100  # terms are walked by recursion


def _no_truth_value(self: object, *other: object) -> NoReturn:
    raise TypeError(
        "a quantity has no value while a claim is defined; "
        "compare with at_most(a, b) or below(a, b), and put conditions under given="
    )


@dataclass(frozen=True, eq=False, repr=False)
class Term(Node):
    """`op` applied to `args`. A "named" is its argument with a label. A "given" is a symbol.

    A symbol is an input, unless it has a `meaning`. Algebra takes it as an unknown either way.
    """

    op: str
    args: tuple["Term", ...] = ()
    label: str = ""
    number: fmpq | None = None
    is_vector: bool = False
    meaning: "Term | None" = None  # what is evaluated in its place
    of: tuple[Any, str] | None = None  # as in (c, "w"), for the quantity c.w of a page

    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __float__ = _no_truth_value
    __hash__ = object.__hash__

    def __post_init__(self) -> None:
        if self.depth > MAX_DEPTH:
            raise TypeError(f"an expression is nested over {MAX_DEPTH} deep; group it in brackets")

    def __eq__(self, other: object) -> bool:
        """Whether they are the same expression. `n == 3` is refused, not quietly false."""
        if isinstance(other, Number):
            _no_truth_value(self)
        return self is other

    def __repr__(self) -> str:
        return f"<{self.label or self.number or self.op}>"

    @property
    def needs(self) -> tuple["Term", ...]:
        """The terms from whose values its own is computed."""
        return self.args if self.meaning is None else (self.meaning,)

    @cached_property
    def depth(self) -> int:
        return 1 + max((arg.depth for arg in self.args), default=0)

    def __add__(self, other: Operand) -> "Term":
        return apply("add", self, other)

    def __radd__(self, other: Operand) -> "Term":
        return apply("add", other, self)

    def __sub__(self, other: Operand) -> "Term":
        return apply("sub", self, other)

    def __rsub__(self, other: Operand) -> "Term":
        return apply("sub", other, self)

    def __mul__(self, other: Operand) -> "Term":
        return apply("mul", self, other)

    def __rmul__(self, other: Operand) -> "Term":
        return apply("mul", other, self)

    def __truediv__(self, other: Operand) -> "Term":
        return apply("div", self, other)

    def __rtruediv__(self, other: Operand) -> "Term":
        return apply("div", other, self)

    def __neg__(self) -> "Term":
        return apply("neg", self)

    def __abs__(self) -> "Term":
        return apply("abs", self)

    def __pow__(self, exponent: int | float | Fraction) -> "Term":
        if isinstance(exponent, Term) or abs(power := as_typed(exponent, "a power")) > 64:
            raise TypeError("a power must be a number from −64 to 64")
        if power < 0:
            return 1 / self ** fraction(-power)
        if power.q > 1:
            return sqrt(self) ** fraction(2 * power) if power.q <= 2 else exp(power * log(self))
        if power <= 1:
            return self if power else 1 + 0 * self  # which is undefined where self is
        whole = int(power.p)
        return self ** (whole - 1) * self if whole % 2 else apply("square", self ** (whole // 2))


def term(value: Operand) -> Term:
    return (
        value if isinstance(value, Term) else Term("number", number=as_typed(value, "a constant"))
    )


def apply(op: str, *operands: Operand) -> Term:
    args = tuple(map(term, operands))
    return Term(op, args, is_vector=any(arg.is_vector for arg in args))


def given(label: str, *, is_vector: bool = False) -> Term:
    return Term("given", label=label, is_vector=is_vector)


def symbol(label: str, meaning: Term, of: tuple[Any, str] | None = None) -> Term:
    return Term("given", label=label, is_vector=meaning.is_vector, meaning=meaning, of=of)


def named(label: str, value: Operand) -> Term:
    """The same value, printed as the label."""
    if not isinstance(label, str):
        raise TypeError('the name comes first, as in named("δ", norm(1 - point.v))')
    value = term(value)
    return Term("named", (value,), label, is_vector=value.is_vector)


def needed(*terms: Term) -> Iterator[Term]:
    """All that evaluating these takes, the inner terms first."""
    return walk(terms, lambda part: part.needs)


def inputs(*terms: Term) -> set[Term]:
    return {part for part in needed(*terms) if part.op == "given" and part.meaning is None}


def _reduced(op: str, *vectors: Term) -> Term:
    if not all(isinstance(v, Term) and v.is_vector for v in vectors):
        raise TypeError("total(), least() and norm() take a vector")
    return Term(op, vectors)


def total(v: Term) -> Term:
    """The sum of a vector's components."""
    return _reduced("total", v)


def dot(u: Term, v: Term) -> Term:
    return _reduced("dot", u, v)


def least(v: Term) -> Term:
    """A vector's smallest component."""
    return _reduced("least", v)


def sqrt(value: Operand) -> Term:
    """Componentwise. A claim that takes the root of a negative number is undecided."""
    return apply("sqrt", value)


def log(value: Operand) -> Term:
    """The natural logarithm, componentwise."""
    return apply("log", value)


def exp(value: Operand) -> Term:
    return apply("exp", value)


def ceil(value: Operand) -> Term:
    return apply("ceil", value)


def root_of_squares(value: Term) -> Term:
    """The square root of a sum of squares, whose ball may dip below 0 though it cannot."""
    return apply("root", value)


def norm(v: Term) -> Term:
    """The Euclidean norm."""
    return root_of_squares(dot(v, v))


@dataclass(frozen=True)
class Condition:
    """left ≤ right, or left < right if strict. Both sides are scalars."""

    left: Term
    right: Term
    strict: bool
    name: str = field(default="", compare=False)  # under which each method has its own
    vectors: tuple[Term, Term] | None = field(default=None, compare=False)

    __bool__ = _no_truth_value

    @property
    def sides(self) -> tuple[Term, Term]:
        """As they were written, so either may be a vector."""
        return self.vectors or (self.left, self.right)


class Group(list[Condition]):
    """Conditions that we hand out together. `group and other` would silently drop the group."""

    __bool__ = _no_truth_value

    def __add__(self, other: Iterable[Condition]) -> "Group":  # type: ignore[override]
        return Group([*self, *other])

    def __radd__(self, other: Iterable[Condition]) -> "Group":
        return Group([*other, *self])


def flattened(conditions: Any) -> tuple[Condition, ...]:
    """From a condition, or from lists of them within lists."""
    if isinstance(conditions, Condition):
        return (conditions,)
    if not isinstance(conditions, list | tuple):
        raise TypeError("a statement is made of at_most(a, b) and below(a, b)")
    return tuple(condition for part in conditions for condition in flattened(part))


def sides_of(conditions: Iterable[Condition]) -> list[Term]:
    return [side for condition in conditions for side in (condition.left, condition.right)]


def compared(left: Term, right: Term, strict: bool) -> Condition:
    """Vectors are compared in every component."""
    if left.is_vector and right.is_vector:
        return Condition(term(0), least(right - left), strict, vectors=(left, right))
    if left.is_vector:
        return Condition(-least(-left), right, strict, vectors=(left, right))
    if right.is_vector:
        return Condition(left, least(right), strict, vectors=(left, right))
    return Condition(left, right, strict)


def at_most(left: Operand, right: Operand) -> Condition:
    """left ≤ right."""
    return compared(term(left), term(right), strict=False)


def below(left: Operand, right: Operand) -> Condition:
    """left < right."""
    return compared(term(left), term(right), strict=True)


def equal(left: Operand, right: Operand) -> Group:
    """left = right, as two inequalities."""
    a, b = term(left), term(right)
    if a.is_vector or b.is_vector:
        return Group(
            Condition(term(0), least(u - v), False, vectors=(v, u)) for u, v in ((a, b), (b, a))
        )
    return Group([at_most(a, b), at_most(b, a)])


def where(condition: Condition, if_so: Operand, if_not: Operand) -> Term:
    """One term or the other. The one that is not chosen need not be defined."""
    if not isinstance(condition, Condition):
        raise TypeError("where() takes one at_most() or below(); for equal() or more, nest it")
    if condition.vectors:  # NumPy's would choose in each component
        raise TypeError("where() makes one choice, so compare numbers, as in at_most(0, least(u))")
    if condition.strict:
        return apply("where", condition.right, condition.left, if_not, if_so)
    return apply("where", condition.left, condition.right, if_so, if_not)
