"""Section 2 for a given φ, in sympy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from proofs_check.core.errors import InputError

t, v, xs, mu = sympy.symbols("t v xs mu", positive=True)


@dataclass(frozen=True)
class Derivation:
    """Expressions in this module's symbols t, v, xs and mu."""

    phi: Callable[[Any], Any]

    @cached_property
    def phi_bar(self) -> Any:
        """φ̄(t) of (7)."""
        return self.phi(t) - self.phi(sympy.sqrt(t))

    @cached_property
    def a(self) -> Any:
        """a_φ(xs, μ): the change in xs that Newton's method asks for, to solve φ̄(xs/μ) = 0."""
        equation = self.phi_bar.subs(t, xs / mu)
        return -equation / equation.diff(xs)

    @cached_property
    def p(self) -> Any:
        """p_φ(v): a_φ scaled by (12)."""
        return sympy.factor(self.a.subs(xs, mu * v**2) / (mu * v))

    @cached_property
    def condition(self) -> Any:
        """The left side of (10), in t."""
        slope = self.phi(t).diff(t)
        return 2 * t * slope.subs(t, t**2) - slope

    @cached_property
    def g(self) -> Any:
        """g(xs) of the split (19): the limit of a_φ as μ → 0. None if it is not finite."""
        g = sympy.limit(self.a, mu, 0, "+")
        return g if g.is_finite else None

    @cached_property
    def f(self) -> Any:
        """f(xs, μ) of the split (19). None if there is no split."""
        return None if self.g is None else sympy.factor(self.a - self.g)

    @cached_property
    def kernel(self) -> Any:
        """ψ(t), the integral of −p_φ from 1 to t."""
        primitive = sympy.integrate(-self.p, v)
        if primitive.has(sympy.Integral):
            return sympy.Integral(-self.p, (v, 1, t))
        return primitive.subs(v, t) - primitive.subs(v, 1)


def derive(phi: Callable[[Any], Any]) -> Derivation:
    """For a function such as `lambda t: t**2` or `sympy.log`. Text is never evaluated."""
    try:
        value = phi(t)
    except TypeError:  # not a function, or one of floats such as math.log
        value = None
    if not (isinstance(value, sympy.Expr) and value.has(t)) or value.has(sympy.Float):
        raise InputError(
            "φ must be a function of t that sympy can follow, not constant and without floats, "
            "as lambda t: t**2, sympy.sqrt and sympy.log are."
        )
    return Derivation(phi)
