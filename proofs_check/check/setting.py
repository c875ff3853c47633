"""What a run is about: the page, the problem, κ and its certificate, and the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import ctx, fmpq

from proofs_check.check.handicap import UpperBound
from proofs_check.check.problem import ExactPoint, Lcp
from proofs_check.check.step import DIGITS, Link, in_neighbourhood
from proofs_check.methods.claim import Claim, Truth
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.ties import Ties
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import brief, power_of_ten, quoted
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, Term, at_most

MAX_CERTIFIED_DIGITS = 10_000
Chosen = Mapping[Term, Any]  # the lengths and parameters of one step


def require(condition: bool, name: str, value: fmpq, rule: str) -> None:
    if not condition:
        raise InputError(f"{name} is {quoted(brief(value))}; it must be {rule}.")


def require_step_length(theta: fmpq, method: Page) -> None:
    assert isinstance(method, DirectionPage)
    limit = method.theta_limit
    require(0 < theta < limit, "θ", theta, f"strictly between 0 and {limit}")


@dataclass(frozen=True, eq=False)
class Setting:
    original: Lcp
    R: fmpq | None  # if given, the run is on original.enlarged(R)
    kappa: fmpq
    bound: UpperBound | None
    tau: fmpq | None  # only a `DirectionPage` has τ and θ
    theta: fmpq | None  # and its θ is None if each step brings its own
    eps: fmpq
    digits: int
    method: Page

    def __post_init__(self) -> None:
        require(self.kappa >= 0, "κ", self.kappa, "at least 0")
        require(self.tau is None or self.tau > 0, "τ", self.tau, "positive")
        require(self.eps > 0, "ε", self.eps, "positive")
        require(self.R is None or self.R > 0, "R", self.R, "positive")
        require(0 < self.digits <= MAX_CERTIFIED_DIGITS, "digits", fmpq(self.digits), "1 to 10,000")
        if self.theta is not None:
            require_step_length(self.theta, self.method)

    @cached_property
    def lcp(self) -> Lcp:
        return self.original if self.R is None else self.original.enlarged(self.R)

    @cached_property
    def K(self) -> fmpq:
        return 1 + 4 * self.kappa

    @cached_property
    def proved(self) -> bool:
        """Whether the certificate proves that M is P*(κ)."""
        bound = self.bound
        if bound is None or bound.M != self.original.M:
            return False
        return bound.kappa <= self.kappa and bound.holds

    @cached_property
    def ties(self) -> Ties:
        """The page's rules that apply to this M, each with what must be shown first."""
        return Ties(self.method, self.lcp.M, self.kappa if self.proved else None)

    @cached_property
    def has_own_tau_and_theta(self) -> bool:
        """But for rounding down. A page that has none has no others either."""
        if not (own := self.method.own_values) or self.theta is None:
            return self.tau is None
        slack, is_rational = fmpq(1, 2**64), self._numbers[own[at.tau]].is_rational
        tau = _just_below(at.tau, own[at.tau], 0 if is_rational else slack)
        return self._holds(*tau, *_just_below(at.theta, own[at.theta], slack))

    @cached_property
    def has_own_parameters(self) -> bool:
        return self.has_own_tau_and_theta and self._holds(*self.method.side_conditions)

    @property
    def _numbers(self) -> Values:
        numbers = {at.n: self.lcp.n, at.kappa: self.kappa, at.tau: self.tau, at.theta: self.theta}
        return Values(Surd, {t: fmpq(value) for t, value in numbers.items() if value is not None})

    def _holds(self, *conditions: Condition) -> bool:
        given = (number for number in (self.kappa, self.tau, self.theta) if number is not None)
        with ctx.workprec(256 + 2 * sum(number.height_bits() for number in given)):
            return all(map(self._numbers.truth, conditions))

    @cached_property
    def constants(self) -> dict[Term, fmpq]:
        """The symbols that do not change along a run. A fact about it is 1 or 0."""
        values = {t: number.c for t, number in self._numbers.items()}
        values |= {at.eps: self.eps, DIGITS: power_of_ten(-self.digits)}
        values[at.fixed_step.right] = fmpq(int(not self.chosen))
        if isinstance(self.method, DirectionPage):
            values[self.method.parameters.right] = fmpq(int(self.has_own_parameters))
        return values

    @cached_property
    def chosen(self) -> dict[Term, Any]:
        """What each step chooses, with the value that stands in if the run took no such step."""
        if isinstance(self.method, DirectionPage) and self.tau is not None and self.theta is None:
            short = min(self.tau, 1 / (4 * self.K)) / self.lcp.n
            return {at.theta: short * min(self.method.theta_limit, fmpq(1))}
        return {c.symbol: c.low if c.value is None else c.value for c in self.method.choices}

    @cached_property
    def in_range(self) -> Claim:
        """That the page allows each choice."""
        return Claim("in range", "", (), self.method.ranges if self.method.choices else ())

    @cached_property
    def claims(self) -> tuple[Claim, ...]:
        """The page claims nothing of a step that it does not allow."""
        return tuple(
            c if c.blames == "kappa" else replace(c, given=self.in_range.then + c.given)
            for c in self.method.claims
        )

    @cached_property
    def link(self) -> Link:
        return Link.of(self.method)

    def is_near(self, point: ExactPoint) -> Truth:
        return in_neighbourhood(self.method, point, self.constants)

    def is_a_start(self, point: ExactPoint) -> bool:
        R = self.method.start
        return point.mu_is_mean and (R is None or bool(all(point.x == R) and all(point.s == R)))

    def is_an_end(self, point: ExactPoint) -> bool:
        return bool(point.gap <= self.eps and point.r @ point.r <= self.eps**2)


def _just_below(value: Term, exact: Term, slack: fmpq) -> tuple[Condition, Condition]:
    return at_most(value, exact), at_most((1 - slack) * exact**2, value**2)
