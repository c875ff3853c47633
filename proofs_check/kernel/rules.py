"""The inferences that are not machine-checked. `TRUSTED` lists them for the reader.

A rule says what it gives and what it requires. Whatever it requires needs a certificate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from proofs_check.kernel.facts import Fact, eq, le, lt, subterms, unnamed
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.tree import Operand, Term, apply, given, log, norm, term, total

TRUSTED = {
    "kernel": "FLINT's exact arithmetic, and the code that checks certificates and the graph.",
    "setting": (
        "What the symbols mean: M satisfies (1), n ≥ 1, κ ≥ 0, x, s, μ, τ, ε > 0, and 0 < θ < 1 "
        "or, in the general theorem, γ > 0 and 0 < t = γθ < 1. The directions solve their Newton "
        "systems, and, where a claim assumes the parameters, τ = A/K and θ ≤ B/(K√n). A square "
        "system with no null vector is solvable."
    ),
    "order": (
        "The meaning of √, |·|, max, ⌈·⌉ and a least component; "
        "and a ≤ b follows from a² ≤ b² and 0 ≤ b."
    ),
    "sums": (
        "A fact about every component can be summed, and "
        "a sum of non-negative terms is at least each of them."
    ),
    "triangle": "The triangle inequality of the Euclidean norm.",
    "logarithm": "ln a − ln b ≤ a/b − 1, and ln 1 = 0.",
    "induction": (
        "Induction on the number k of iterations. N is the first k with xᵀs ≤ ε, from a start in "
        "the neighbourhood with μ = xᵀs/n."
    ),
    "one-variable": (
        "The bisection that decides conditions 0 to 3, in exact polynomials or, for sqrt, log and "
        "exp, in balls with Taylor's formula."
    ),
    "calculus": (
        "sympy's derivatives, limits and algebra: for Section 2, for p from φ or φ̄, and for a "
        "double zero at v = 1 under balls. A function increases strictly if its derivative is "
        "positive at all but one point."
    ),
}

COUNT, T, GAMMA = map(given, ("k", "t", "γ"))
STANDING = (
    le(0, at.kappa),
    le(1, at.n),
    *(lt(0, positive) for positive in (at.mu, at.x, at.s, at.tau, at.eps, at.gap_0, at.theta)),
    lt(at.theta, 1),
    *(lt(0, GAMMA), lt(0, T), lt(T, 1)),  # the general theorem has these two in place of θ
)

Sequent = tuple[frozenset[Fact], Fact]  # hypotheses, and what follows from them


@dataclass(frozen=True)
class Inference:
    gives: tuple[Fact, ...]
    requires: tuple[Fact, ...] = ()
    trusts: str = "kernel"
    assumes: tuple[Fact, ...] = ()
    # If not None, these stand in place of premises, and `assumes` are the only hypotheses.
    lemmas: tuple[Sequent, ...] | None = None


Rule = Callable[..., Inference]


def assumption(fact: Fact) -> Inference:
    return Inference((fact,), assumes=(fact,), lemmas=())


def algebra(fact: Fact) -> Inference:
    return Inference((fact,), (fact,))


def statement(hypotheses: tuple[Fact, ...], conclusions: tuple[Fact, ...]) -> Inference:
    """A claim: each conclusion has been shown from no other hypotheses than these."""
    lemmas = tuple((frozenset(hypotheses), fact) for fact in conclusions)
    return Inference(conclusions, assumes=hypotheses, lemmas=lemmas)


def calculus(fact: Fact) -> Inference:
    """As `algebra`, for a fact in which sympy took a derivative."""
    return Inference((fact,), (fact,), "calculus")


# The setting.


def step(x: Term, s: Term, dx: Term, ds: Term, target: Term, *ends: tuple[Term, Term]) -> Inference:
    """A Newton equation, and what the symbols for the x and s after its step stand for."""
    newton = eq(s * dx + x * ds, target)
    return Inference((newton, *(eq(*end) for end in ends)), trusts="setting")


def p_star(products: Term) -> Fact:
    """(1) for these products. Twice the sum of the positive ones is Σ|·| + Σ."""
    size, signed = total(abs(products)), total(products)
    return le((size - signed) / 2, (1 + 4 * at.kappa) * (size + signed) / 2)


def definition_1(dx: Term, ds: Term) -> Inference:
    """(1) on Δx/√μ, for which Δs = MΔx."""
    return Inference((p_star(dx * ds / at.mu),), trusts="setting")


def parameters(own: Fact, theta: Term, tau_factor: Operand, theta_factor: Operand) -> Inference:
    """What the hypothesis `own` says: τ = A/K, and θ ≤ B/(K√n), so that it may be rounded down."""
    K = 1 + 4 * at.kappa
    facts = eq(at.tau, tau_factor / K), le(at.n * theta**2, (theta_factor / K) ** 2)
    return Inference(facts, trusts="setting", assumes=(own,))


@dataclass(frozen=True)
class OneVariable:
    """For every value of the variable that meets the premises, the conclusions hold."""

    name: str
    variable: Term
    premises: tuple[Fact, ...]
    conclusions: tuple[Fact, ...]


def instance(condition: OneVariable, value: Term) -> Inference:
    """A hypothesis of the general theorem, at a scalar or at each component of a vector."""
    gives, requires = (
        tuple(fact.substituted({condition.variable: value}) for fact in facts)
        for facts in (condition.conclusions, condition.premises)
    )
    return Inference(gives, requires, "one-variable")


# Order. A rule that does not fit the fact's shape asks for the fact itself.


def root(value: Term) -> Inference:
    if unnamed(value).op not in ("sqrt", "root"):
        return algebra(le(0, value))
    (square,) = unnamed(value).args
    return Inference((le(0, value), eq(value * value, square)), (le(0, square),), "order")


def squares(fact: Fact) -> Inference:
    if fact.relation == "=":
        return algebra(fact)
    squared = Fact(fact.left * fact.left, fact.relation, fact.right * fact.right)
    return Inference((fact,), (squared, le(0, fact.right)), "order")


def _candidates(value: Term) -> tuple[Term, ...]:
    """What a max, or an absolute value, is the largest of."""
    if value.op == "abs":
        return value.args[0], -value.args[0]
    return value.args if value.op == "max" else (value,)


def bounds(value: Term) -> Inference:
    """How a least component, a ceiling, a max or an absolute value stands to its argument."""
    inner = unnamed(value)
    if inner.op == "least":
        return Inference((le(value, inner.args[0]),), trusts="order")
    if inner.op == "ceil":
        return Inference((le(inner.args[0], value), lt(value, inner.args[0] + 1)), trusts="order")
    return Inference(tuple(le(part, value) for part in _candidates(inner)), trusts="order")


def cases(fact: Fact) -> Inference:
    """A least component on the right, or a max on the left, is one of its candidates."""
    left, right = unnamed(fact.left), unnamed(fact.right)
    if right.op == "least" and not left.is_vector:
        return Inference((fact,), (Fact(fact.left, fact.relation, right.args[0]),), "order")
    each = tuple(Fact(part, fact.relation, fact.right) for part in _candidates(left))
    return Inference((fact,), each, "order")


# From vectors to scalars.


def sum_of(v: Term) -> Term:
    """Σv, taken through sums and scalar factors."""
    if not v.is_vector:
        return at.n * v
    if v.op in ("add", "sub", "neg"):
        return apply(v.op, *map(sum_of, v.args))
    if v.op in ("mul", "div") and not v.args[1].is_vector:
        return apply(v.op, sum_of(v.args[0]), v.args[1])
    if v.op == "mul" and not v.args[0].is_vector:
        return v.args[0] * sum_of(v.args[1])
    return total(v)


def summed(fact: Fact) -> Inference:
    left, right = (side if side.number == 0 else sum_of(side) for side in (fact.left, fact.right))
    return Inference((Fact(left, fact.relation, right),), (fact,), "sums")


def component(v: Term) -> Inference:
    return Inference((le(v, sum_of(v)),), (le(0, v),), "sums")


def triangle(whole: Term, a: Term, u: Term, b: Term, v: Term) -> Inference:
    requires = eq(whole, a * u - b * v), le(0, a), le(0, b)
    if a.is_vector or b.is_vector:
        raise TypeError("the factors must be scalars")
    return Inference((le(norm(whole), a * norm(u) + b * norm(v)),), requires, "triangle")


# The whole run.


def logarithm(a: Term, b: Term) -> Inference:
    log_a, log_b = (term(0) if value.number == 1 else log(value) for value in (a, b))
    return Inference((le(log_a - log_b, a / b - 1),), (lt(0, a), lt(0, b)), "logarithm")


INTERIOR = lt(0, at.x), lt(0, at.s), lt(0, at.mu)
BEGUN = eq(COUNT, 0), eq(at.gap, at.gap_0), eq(at.n * at.mu, at.gap_0)
_STATE = at.x, at.s, at.mu, COUNT


class Run(NamedTuple):
    """What the induction needs to know of a method."""

    parameters: Fact  # the hypothesis that τ and θ are its own
    neighbourhood: tuple[Fact, ...]  # which it asks of its start
    next_point: tuple[Term, Term, Term]

    def after_the_step(self, fact: Fact) -> Fact:
        return fact.substituted(dict(zip(_STATE, (*self.next_point, COUNT + 1), strict=True)), "⁺")


def _is_whole(value: Term) -> bool:
    if value.op in ("add", "max"):
        return all(map(_is_whole, value.args))
    return value.op == "ceil" or (value.number is not None and value.number.q == 1)


def changing(*terms: Term) -> set[Term]:
    """The symbols in these that are not the same all along a run."""
    symbols = {part for whole in terms for part in subterms(whole) if part.op == "given"}
    return {s for s in symbols if s.is_vector or s.of or s.meaning is not None or s in _STATE}


def induction(invariant: tuple[Fact, ...], bound: Term, run: Run) -> Inference:
    """N ≤ bound, if the invariant holds at the start, is kept, and ends the run at the bound."""
    goal = le(at.N, bound)
    sides = [side for fact in invariant for side in (fact.left, fact.right)]
    if not _is_whole(bound) or changing(bound) or changing(*sides) - set(_STATE):
        return algebra(goal)
    at_first = frozenset((run.parameters, *BEGUN, *run.neighbourhood))
    so_far = frozenset((run.parameters, *invariant))
    lemmas = (
        (frozenset(), le(0, bound)),
        *((at_first, fact) for fact in invariant),
        *((so_far, run.after_the_step(fact)) for fact in (*invariant, *INTERIOR)),
        (so_far | {le(bound, COUNT)}, le(at.gap, at.eps)),
    )
    return Inference((goal,), trusts="induction", assumes=(run.parameters,), lemmas=lemmas)
