"""An iteration is a short program of Newton steps. These are its points, directions and choices.

Each of their quantities is a symbol, with a meaning in terms of the first point's x, s, μ and r.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

from proofs_check.methods.symbols import RESIDUAL, SOLVER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.graph import Node
from proofs_check.terms.tree import (
    Condition,
    Operand,
    Term,
    at_most,
    dot,
    sqrt,
    symbol,
    term,
    total,
)

POINT_QUANTITIES = "x", "s", "mu", "w", "v", "gap", "r"
DIRECTION_QUANTITIES = "dx", "ds", "d_x", "d_s"


def scalar(value: Operand, what: str) -> Term:
    if term(value).is_vector:
        raise TypeError(f"{what} must be a number, not a vector")
    return term(value)


def _vector(value: Term) -> Term:
    """A scalar stands for so many times e."""
    return value if value.is_vector else value + 0 * at.x


@dataclass(frozen=True, eq=False, repr=False)
class Point(Node):
    """The first point has nothing `before` it. Any other is along a direction, or has a new μ."""

    before: "Point | None" = None
    direction: "Newton | None" = None
    length: Term | None = None
    new_mu: Term | None = None
    mu_is_mean: bool = False  # μ = xᵀs/n
    name: str = ""

    def newton(self, target: Operand, residual: Operand = 0) -> "Newton":
        """The direction with sΔx + xΔs = target and Δs − MΔx = residual."""
        return Newton(self, term(target), None if term(residual).number == 0 else term(residual))

    def with_mu(self, mu: Operand) -> "Point":
        """The same x and s with another μ."""
        return Point(self, new_mu=scalar(mu, "μ"))

    @property
    def path(self) -> tuple["Point", ...]:
        """From the first point to this one."""
        return (self,) if self.before is None else (*self.before.path, self)

    @cached_property
    def x(self) -> Term:
        if self.before is None:
            return at.x
        return self._moved("x", self.direction.dx if self.direction else None)

    @cached_property
    def s(self) -> Term:
        if self.before is None:
            return at.s
        return self._moved("s", self.direction.ds if self.direction else None)

    @cached_property
    def r(self) -> Term:
        """q + Mx − s."""
        if self.before is None:
            return RESIDUAL
        residual = self.direction.residual if self.direction else None
        return self._moved("r", None if residual is None else -residual)

    @cached_property
    def mu(self) -> Term:
        if self.before is None:
            return at.mu
        if self.new_mu is not None:
            return _quantity(self, "mu", self.new_mu)
        return _quantity(self, "mu", self.gap / at.n if self.mu_is_mean else self.before.mu)

    @cached_property
    def w(self) -> Term:
        return _quantity(self, "w", self.x * self.s / self.mu)

    @cached_property
    def v(self) -> Term:
        return _quantity(self, "v", sqrt(self.w))

    @cached_property
    def gap(self) -> Term:
        return _quantity(self, "gap", dot(self.x, self.s))

    def _moved(self, quantity: str, change: Term | None) -> Term:
        value = getattr(self.before, quantity)
        if change is not None and self.length is not None:
            value += change if self.length.number == 1 else self.length * change
        return _quantity(self, quantity, value)


@dataclass(frozen=True, eq=False, repr=False)
class Newton(Node):
    """The direction from `origin` with sΔx + xΔs = target and Δs − MΔx = residual."""

    origin: Point
    target: Term
    residual: Term | None = None  # None for 0
    name: str = ""

    def go(self, length: Operand = 1, mu: "Operand | None" = None) -> Point:
        """The point that far along. μ stays, unless it is given."""
        after = Point(self.origin, self, scalar(length, "a length"), None, self.origin.mu_is_mean)
        return after if mu is None else replace(after, new_mu=scalar(mu, "μ"), mu_is_mean=False)

    @cached_property
    def solution(self) -> Term:
        """The pair Δx, MΔx. With a residual, they solve (4) for the target less x times it."""
        x, s = self.origin.x, self.origin.s
        target = self.target if self.residual is None else self.target - x * self.residual
        return Term("newton", (SOLVER, x, s, _vector(target)))

    @cached_property
    def dx(self) -> Term:
        return _quantity(self, "dx", Term("first", (self.solution,), is_vector=True))

    @cached_property
    def M_dx(self) -> Term:
        return Term("second", (self.solution,), is_vector=True)

    @cached_property
    def ds(self) -> Term:
        ds = self.M_dx if self.residual is None else self.M_dx + self.residual
        return _quantity(self, "ds", ds)

    @cached_property
    def d_x(self) -> Term:
        """Scaled by (12)."""
        return _quantity(self, "d_x", self.origin.v * self.dx / self.origin.x)

    @cached_property
    def d_s(self) -> Term:
        return _quantity(self, "d_s", self.origin.v * self.ds / self.origin.s)

    @cached_property
    def p_star(self) -> Condition:
        """(1) on Δx, as Σ₋ ≤ KΣ₊."""
        products = self.dx * (self.ds if self.residual is None else self.ds - self.residual)
        size, signed = total(abs(products)), total(products)
        return at_most((size - signed) / 2, at.K * (size + signed) / 2)


def _quantity(owner: Point | Newton, quantity: str, meaning: Term) -> Term:
    is_first = isinstance(owner, Point) and owner.before is None
    label = f"{'point' if is_first else owner.name or 'later'}.{quantity}"
    return symbol(label, meaning, (owner, quantity))


@dataclass(frozen=True, eq=False, repr=False)
class Choice(Node):
    """A number that a run chooses at each step, from `low` to `high`.

    A parameter has a `value` that our runs take. A longest length has none, and is positive.
    """

    name: str
    low: Term
    high: Term
    value: Term | None = None

    @cached_property
    def symbol(self) -> Term:
        return Term("given", label=self.name, of=(self, "symbol"))


point = Point()
_LENGTHS = count(1)  # two lengths are two numbers, however alike they are written


def longest(at_least: Operand = 0) -> Term:
    """A length up to 1: the longest found at which `requires` and the page's own claims hold."""
    return Choice(f"#{next(_LENGTHS)}", scalar(at_least, "at_least"), term(1)).symbol


def parameter(name: str, value: Operand, between: Any) -> Term:
    """A number that may change at each step. Runs take `value`; lemmas hold for all the range."""
    if not (isinstance(name, str) and name.isidentifier() and len(name) <= 40):
        raise TypeError('a parameter needs a name of one word, as in parameter("sigma", …)')
    if not (isinstance(between, tuple | list) and len(between) == 2):
        raise TypeError("between is a pair, as in between=(0.1, 0.9)")
    low, high, usual = (scalar(number, "a parameter") for number in (*between, value))
    return Choice(name, low, high, usual).symbol
