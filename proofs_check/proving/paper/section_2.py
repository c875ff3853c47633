"""Section 2's formulas against their derivation, and Lemma 2.2.

In v and √μ every formula is rational, so the kernel can check it like any other obligation.
"""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from proofs_check.kernel.facts import fact_of, le, lt
from proofs_check.kernel.rules import calculus
from proofs_check.methods.claim import Claim
from proofs_check.methods.paper.quantities import HALF
from proofs_check.proving import directions as symbols
from proofs_check.proving.directions import derive
from proofs_check.proving.script import Script
from proofs_check.terms.expression import parse
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import (
    Condition,
    Term,
    at_most,
    below,
    equal,
    flattened,
    given,
    named,
    term,
)

v, root_mu = given("v"), given("√μ")
mu, xs = named("μ", root_mu * root_mu), named("(xs)", v**2 * (root_mu * root_mu))
root_xs = named("√(xs)", v * root_mu)
POSITIVE = below(0, v), below(0, root_mu)
_ROOT_MU = sympy.Symbol("z", positive=True)  # sympy orders factors by name: v, w0, w1, z


def _in_v(expression: Any) -> Term:
    """A sympy expression as a term, at t = v. Each value of an unknown φ is a symbol."""
    changes = {symbols.xs: (symbols.v * _ROOT_MU) ** 2, symbols.mu: _ROOT_MU**2}
    expression = sympy.factor(expression.subs(changes | {symbols.t: symbols.v}))
    values = {f"w{i}": f for i, f in enumerate(sorted(expression.atoms(AppliedUndef), key=str))}
    names = {name: given(str(f).replace("**2", "²")) for name, f in values.items()}
    plain = expression.subs({f: sympy.Symbol(name) for name, f in values.items()})
    names |= {"v": v, "z": root_mu}
    return -parse(str(-plain), names) if plain.as_coeff_Mul()[0] < 0 else parse(str(plain), names)


def derived(label: str, expression: Any) -> Term:
    return named(label, _in_v(expression))


def _claim(name: str, title: str, given: tuple[Condition, ...], *then: Any) -> Claim:
    return Claim(name, title, given, flattened(then))


def _any_phi() -> list[Claim]:
    slope = sympy.Function("φ′")
    function = sympy.Function("φ", __dict__={"fdiff": lambda self, _=1: slope(self.args[0])})
    phi = derive(function)
    at_v, at_w, slope_v, slope_w = map(given, ("φ(v)", "φ(v²)", "φ′(v)", "φ′(v²)"))
    condition = 2 * v * slope_w - slope_v
    ten = below(0, condition)
    bar_slope = derived("φ̄′(v²)", phi.phi_bar.diff(symbols.t).subs(symbols.t, symbols.v**2))
    at_0, at_1 = (
        derived(label, phi.phi_bar.subs(symbols.t, t)) for label, t in (("φ̄(0+)", 0), ("φ̄(1)", 1))
    )
    return [
        _claim(
            "eq-9",
            "a_φ and p_φ for any φ: (9) and (15)",
            (*POSITIVE, ten),
            equal(derived("a_φ", phi.a), mu * (at_v - at_w) / (slope_w - slope_v / (2 * v))),
            equal(derived("p_φ", phi.p), 2 * (at_v - at_w) / condition),
        ),
        _claim(
            "lemma-2.2:corrected",
            "φ̄′ > 0 exactly where (10) holds, since its left side is a positive multiple of φ̄′",
            POSITIVE[:1],
            equal(condition, 2 * v * bar_slope),
        ),
        _claim(
            "remark-2.2:corrected",
            "If φ(0+) is finite, φ̄ does not increase on all of (0, ∞)",
            (below(0, given("[φ(0+) is finite]")),),
            equal(at_0, at_1),
        ),
    ]


def _square() -> Claim:
    phi, t = derive(lambda t: t**2), symbols.t
    f, g = mu * xs / (2 * (2 * xs - mu)), -(xs / 2)
    kernel = (t**2 - 1) / 4 - sympy.log(2 * t**2 - 1) / 8  # as the paper prints it
    p = derived("p_φ", phi.p)
    return _claim(
        "section-2-square",
        "For φ(t) = t²: condition (10), the split (19), (21), (24) and the kernel function ψ",
        (*POSITIVE, below(HALF, v**2)),
        below(0, derived("(2vφ′(v²) − φ′(v))", phi.condition)),
        equal(derived("a_φ", phi.a), f - xs / 2),
        equal(derived("g", phi.g), g),
        equal(named("f(x, s, 0)", substituted(f, {mu: term(0)})), 0),
        equal(p, (v - v**3) / (2 * v**2 - 1)),
        equal(derived("ψ′(v)", kernel.diff(t)), -p),
        equal(derived("ψ(1)", kernel.subs(t, 1)), 0),
    )


def _identity() -> list[Claim]:
    phi, domain = derive(lambda t: t), (*POSITIVE, below(HALF, v))
    a, divisor = derived("a_φ", phi.a), 2 * root_xs - root_mu
    f, title = root_mu * xs / divisor, "The right-hand side of the Newton system for φ(t) = t"
    return [
        _claim(
            "section-2-identity",
            "For φ(t) = t: condition (10), (16) and the split (19)",
            domain,
            below(0, derived("(2vφ′(v²) − φ′(v))", phi.condition)),
            equal(derived("p_φ", phi.p), (2 * v - 2 * v**2) / (2 * v - 1)),
            equal(derived("g", phi.g), -xs),
        ),
        _claim("section-5:printed", title, domain, equal(a, root_mu * root_xs / divisor)),
        _claim("section-5:corrected", title, domain, equal(a, f - xs)),
    ]


_CUBE, _LOG = derive(lambda t: (t - 1) ** 3), derive(sympy.log)
CLAIMS = (
    *_any_phi(),
    _claim(
        "lemma-2.2:printed",
        "An increasing φ̄ satisfies (10); here for φ(t) = (t − 1)³ and ξ = 1/2",
        (below(HALF, v),),
        below(0, _in_v(_CUBE.condition)),
    ),
    _claim(
        "remark-2.2:printed",
        "φ̄(0+) = 0, so an increasing φ̄ would not be negative; here for φ(t) = ln t",
        POSITIVE[:1],
        at_most(0, derived("φ̄(v²)", _LOG.phi_bar.subs(symbols.t, symbols.v**2))),
    ),
    _square(),
    *_identity(),
)


def argue(p: Script) -> None:
    for claim in CLAIMS:
        if not claim.printed:
            p.topic, then = claim.name, map(fact_of, claim.then)
            p.state(claim.name, *(p.by(calculus, (fact,), *claim.given)[0] for fact in then))
    # The two counterexamples need their φ̄ to increase.
    for name, phi, floor, domain in (
        ("lemma-2.2", _CUBE, (v - 1) ** 2, HALF),
        ("remark-2.2", _LOG, 1 / v, 0),
    ):
        slope = derived("dφ̄(v²)/dv", phi.phi_bar.subs(symbols.t, symbols.v**2).diff(symbols.v))
        p.by(calculus, (le(floor, slope),), lt(domain, v), name=f"{name}:printed/increasing")
