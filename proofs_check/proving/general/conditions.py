"""What the general theorem assumes of a direction p and of its constants, in one variable each."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from flint import fmpq

from proofs_check.kernel.bisection import Unmet, decide
from proofs_check.kernel.facts import Fact, le, lt, subterms
from proofs_check.kernel.rules import GAMMA, OneVariable, T
from proofs_check.methods.direction import Direction
from proofs_check.methods.direction_page import Shape
from proofs_check.methods.general.claims import added_excess, deficit, excess, lift
from proofs_check.methods.general.constants import SYMBOLS, TheoremConstants
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.terms.numbers import approximately
from proofs_check.terms.printing import render
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Term, apply, given, named, term

V, XI_SQ, CAPITAL_XI_SQ = map(given, ("v", "ξ²", "Ξ²"))
P = apply("p", V)
LETTERS = TheoremConstants(*map(given, SYMBOLS.values()))
DEFINED = "p-is-defined"
LARGEST_H = 4 * LETTERS.c_plus * LETTERS.tau_factor**2
LARGEST_LOSS = (1 + 4 * LETTERS.c_minus) * LETTERS.tau_factor**2


class _AnyDirection(Direction):
    def p(self, v: Term) -> Term:
        return apply("p", v)


class AnyQuantities(MethodQuantities):
    """Those of an audit, with symbols for p, its domain and γ. θ may exceed 1, but t does not."""

    def __init__(self, shape: Shape, bounded: bool) -> None:
        self.gamma = GAMMA if shape == "corrector-predictor" else term(1)
        self.theta = named("θ", T / self.gamma)
        symbols: Any = XI_SQ, CAPITAL_XI_SQ if bounded else None, self.gamma
        super().__init__(_AnyDirection("p(v)", *symbols), shape)

    def _shrinking(self) -> tuple[Term, Term]:
        return self.gamma, T


def inside(w: Term, bounded: bool) -> Fact:
    """ξ² < w < Ξ², where Ξ is finite if `bounded`."""
    return lt(0, (w - XI_SQ) * (CAPITAL_XI_SQ - w)) if bounded else lt(XI_SQ, w)


def reach(shape: Shape, t: Term) -> tuple[Term, Term]:
    """Bounds on (K‖excess‖)² and on K‖deficit‖ after an iteration with γθ = t."""
    k, m, down = LETTERS, lift(shape, t), LARGEST_LOSS
    if shape == "corrector-predictor":
        down += (k.rate**2 - t**2) / (4 * (1 - t) * (1 - LARGEST_H))
    return (k.rate * (m / t)) ** 2 + added_excess(m, LARGEST_H), down


@cache
def conditions(shape: Shape, bounded: bool) -> dict[str, OneVariable]:
    k, w, h = LETTERS, V**2, (V + P / 2) ** 2
    A, (up_sq, down) = k.tau_factor, reach(shape, T)
    signs = (
        *(lt(0, value) for value in (A, k.rate, k.c_plus, k.c_minus, k.excess)),
        *(lt(value, 1) for value in (k.rate, LARGEST_H, LARGEST_LOSS, k.excess, k.deficit)),
    )
    first = lt(0, 2 * V + P), le(1 - k.c_minus * P**2, h), le(h * (1 - k.c_plus * P**2), 1)
    reached = lt(0, V), le(1 - k.deficit, w), le(w * (1 - k.excess), 1)
    slopes = le(P**2, k.slope_plus**2 * excess(w) ** 2 + k.slope_minus**2 * deficit(w) ** 2)
    closes = le(k.slope_plus**2 * up_sq + k.slope_minus**2 * down**2, 4 * A**2)
    each = (
        OneVariable("condition-0", V, (), signs),
        OneVariable("condition-1", V, (lt(0, V), inside(w, bounded), le(P**2, 4 * A**2)), first),
        OneVariable("condition-2", V, reached, (inside(w, bounded), slopes)),
        OneVariable(
            "condition-3",
            T,
            (lt(0, T), le(T, k.rate)),
            (le(up_sq, k.excess**2), le(down, k.deficit), closes),
        ),
    )
    return {condition.name: condition for condition in each}


def meanings(direction: Direction, constants: TheoremConstants[fmpq]) -> dict[Term, Term]:
    """What the theorem's symbols stand for."""
    values = {given(symbol): value for symbol, value in constants.by_symbol().items()}
    values |= {GAMMA: direction.gamma, XI_SQ: direction.xi_sq, CAPITAL_XI_SQ: direction.Xi_sq}
    numbers = {symbol: term(value) for symbol, value in values.items() if value is not None}
    return numbers | {P: direction.p(V)}


def unmet(
    conditions: Iterable[OneVariable], direction: Direction, constants: TheoremConstants[fmpq]
) -> Unmet | None:
    """The first that is not shown. Each presupposes that p is defined on its domain."""
    changes = meanings(direction, constants)
    failures = (decide(condition, changes) for condition in (_defined(direction), *conditions))
    return next(filter(None, failures), None)


def undefined(direction: Direction) -> Unmet | None:
    """Where on its domain it is not shown to be defined.

    Halving never reaches a pole at an irrational end, such as the paper's 1/√2, so it stops short.
    """
    short = 1 + fmpq(1, 2**32)
    low, high = direction.xi_sq * short, (direction.Xi_sq or 0) / short
    return decide(_defined(direction), {XI_SQ: term(low), CAPITAL_XI_SQ: term(high)})


def _defined(direction: Direction) -> OneVariable:
    parts = subterms(direction.p(V))
    facts = [lt(0, part.args[1] ** 2) for part in parts if part.op == "div"]
    facts += [lt(0, part.args[0]) for part in parts if part.op in ("sqrt", "log")]
    domain = inside(V**2, direction.Xi_sq is not None)
    return OneVariable(DEFINED, V, (lt(0, V), domain), tuple(facts))


_MEANINGS = {
    "condition-0": "τ or θ is too large",
    "condition-1": "a full step from δ ≤ τ may go too far",
    "condition-2": "an iteration may end where p is too steep, or outside its interval",
    "condition-3": "δ may exceed τ after an iteration",
}


def _short(condition: OneVariable, shape: Shape) -> dict[Term, Term]:
    """Condition 3 is unreadable without names for its two bounds."""
    names = given("u(t)²"), given("d(t)")
    return dict(zip(reach(shape, T), names, strict=True)) if condition.variable == T else {}


def stated(condition: OneVariable, shape: Shape) -> str:
    short = _short(condition, shape)
    premises, conclusions = (
        ", ".join(str(fact.substituted(short)) for fact in facts)
        for facts in (condition.premises, condition.conclusions)
    )
    inner = {LARGEST_H: given("H")}
    if (m := lift(shape, T)) != T:
        inner[m] = given("m")
    meanings = [(name, substituted(value, inner)) for value, name in short.items()]
    meanings += [(name, value) for value, name in inner.items() if short]
    where = "".join(f"; {name.label} = {render(value)}" for name, value in meanings)
    return f"If {premises}, then {conclusions}{where}" if premises else conclusions


def explained(failure: Unmet, shape: Shape) -> str:
    condition = failure.condition
    text = f"{failure.fact.substituted(_short(condition, shape))} "
    text += "is false" if failure.is_false else "could not be decided"
    if failure.place is not None:
        text += f" near {condition.variable.label} = {approximately(failure.place)}"
    return f"{text}, so {_MEANINGS.get(condition.name, 'p may have a pole')}"
