"""Algorithm 5.1 as a page, for any φ and each reading of its text."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq

from proofs_check.check.setting import require
from proofs_check.methods.page import Page
from proofs_check.methods.points import Newton, Point, point
from proofs_check.methods.symbols import n
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, quoted
from proofs_check.terms.tree import Term, apply, below, least, term, where

Target = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Phi:
    """A function φ, by what Algorithm 5.1 uses of it. Write `a` and `g` with operators."""

    name: str
    lb: Fraction | str  # a_φ is defined where xs/μ > lb
    a: Target  # a_φ(xs, μ) of (9)
    g: Callable[[Any], Any]  # g(xs) of (19): what is left of a_φ at μ = 0


def equation_9(phi: Callable[[Any], Any], derivative: Callable[[Any], Any]) -> Target:
    """a_φ, from φ and φ′."""

    def a(xs: Any, mu: Any) -> Any:
        w = xs / mu
        v = w**0.5
        return (phi(v) - phi(w)) / (derivative(w) - derivative(v) / (2 * v)) * mu

    return a


SQUARE = Phi(
    "t^2", Fraction(1, 2), lambda xs, mu: xs * (mu - xs) / (xs + (xs - mu)), lambda xs: xs / -2
)
# By (9) and (16). Section 5 prints another a_φ, which is not (9).
IDENTITY = Phi(
    "t", Fraction(1, 4), lambda xs, mu: xs / (2 * (xs / mu) ** 0.5 - 1) - xs, lambda xs: -xs
)
PHIS = {phi.name: phi for phi in (SQUARE, IDENTITY)}

# The paper does not say at which point the corrector system (53) is formed.
READINGS = {
    "current": "(53) at (x^k, s^k)",
    "predicted": "(53) at (x^p, s^p)",
    "corrector-only": "(53) at (x^p, s^p), and a move along the corrector alone",
}


@dataclass(frozen=True, eq=False, repr=False)
class Added(Newton):
    """The sum of directions that may have been formed at different points."""

    parts: tuple[Newton, ...] = ()

    @cached_property
    def solution(self) -> Term:
        return self.parts[1].solution  # a run solves no system for the sum

    @cached_property
    def dx(self) -> Term:
        return self.parts[0].dx + self.parts[1].dx

    @cached_property
    def ds(self) -> Term:
        return self.parts[0].ds + self.parts[1].ds


def ratio_test(*moves: tuple[Term, Term]) -> Term:
    """The α at which the first of these v + αΔv meets the boundary, or 1 if none does."""
    steepest = -least(moves[0][1] / moves[0][0])
    for v, dv in moves[1:]:
        steepest = apply("max", steepest, -least(dv / v))
    return 1 / where(below(0, steepest), steepest, 1)


@dataclass(frozen=True)
class Variant:
    """What the paper leaves to choose."""

    phi: Phi
    rho: fmpq
    reading: str

    @cached_property
    def page(self) -> Page:
        """Its μ is μ_c, which the next iteration does not use."""
        phi = self.phi
        rho = term(self.rho)
        lb = exact(self.phi.lb, "lb of φ")

        def mu(z: Point) -> Term:
            """Where lb = 0 the paper's formula has no value, and Mehrotra's xᵀs/n stands in."""
            return rho * least(z.x * z.s) / lb if lb else z.gap / n

        def moved(d: Newton) -> Point:
            return d.go(rho * ratio_test((d.origin.x, d.dx), (d.origin.s, d.ds)))

        predictor = point.newton(phi.g(point.x * point.s), point.r)  # (52)
        predicted = moved(predictor)
        mu_aff = mu(predicted)
        mu_c = mu_aff * (mu_aff / mu(point)) ** 2  # μ_aff³/μ_p², whose cube would underflow first
        z = point if self.reading == "current" else predicted
        last = corrector = z.newton(phi.a(z.x * z.s, mu_c), z.r)  # (53)
        if self.reading != "corrector-only":
            last = Added(predicted, corrector.target, point.r + z.r, parts=(predictor, corrector))
        return Page(
            name="Algorithm 5.1",
            step=moved(last).with_mu(mu_c),
            neighbourhood=(),
            start=fmpq(1),
            claims=(),
            vocabulary={"rho": rho, "mu_aff": mu_aff, "mu_c": mu_c},
        )


def variant(phi: Phi | str | None = None, rho: Any = None, reading: str | None = None) -> Variant:
    """From a user's options. None means the default."""
    if not isinstance(phi, Phi):
        phi = PHIS[_one_of(PHIS, "t^2" if phi is None else phi, "--phi")]
    lb = exact(phi.lb, "lb of φ")
    require(0 <= lb < 1, "lb of φ", lb, "at least 0 and below 1")
    rho = exact("0.95" if rho is None else rho, "ρ (--rho)")
    require(0 < rho < 1, "ρ (--rho)", rho, "strictly between 0 and 1")
    reading = _one_of(READINGS, "current" if reading is None else reading, "--reading")
    try:
        term(phi.g(point.x)), term(phi.a(point.x, point.mu))
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"Write a and g of φ with + − * / ** and proofs_check's sqrt, log and exp: {error}."
        ) from None
    return Variant(phi, rho, reading)


def _one_of(known: dict[str, Any], name: object, flag: str) -> str:
    if not isinstance(name, str) or name not in known:
        raise InputError(f"{flag} is {quoted(name)}; it must be one of {', '.join(known)}.")
    return name
