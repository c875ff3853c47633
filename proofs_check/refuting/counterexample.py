"""Whether a claim fails at an exact point of an LCP, or on its run. No float has a say here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx, fmpq, fmpq_mat

from proofs_check.check import exact
from proofs_check.check.handicap import UpperBound
from proofs_check.check.problem import Lcp, Vector, times, vector
from proofs_check.check.result import BRIEF
from proofs_check.methods.claim import Claim, Truth, Verdict
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.ties import Ties
from proofs_check.terms.compiling import Compiled, compiled
from proofs_check.terms.evaluate import Values, compare, smallest
from proofs_check.terms.graph import walk
from proofs_check.terms.numbers import brief, fraction, midpoint, power_of_ten, rounded
from proofs_check.terms.printing import render
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, Term, at_most, below, inputs, sides_of, term

BITS = 128 * 12  # as in the checker's last attempt
EPS = power_of_ten(-5)  # for a claim at a step that speaks of it
AS_A_RUN = 22  # digits of an irrational τ or θ


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """A conclusion that fails. Its sides are rounded for showing; the data are exact."""

    data: str = field(init=False)
    statement: str
    left: Fraction = field(metadata=BRIEF)
    right: Fraction = field(metadata=BRIEF)
    # The data, in the pieces between which a line may be broken.
    _arrays: tuple[str, ...] = field(default=(), repr=False)
    _numbers: tuple[str, ...] = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", ", ".join(self._arrays + self._numbers))


@dataclass(frozen=True, kw_only=True)
class LcpCounterexample(Counterexample):
    """At a point of an LCP whose M is proved P*(κ)."""

    n: int
    M: tuple[tuple[Fraction, ...], ...] = field(metadata=BRIEF)
    q: tuple[Fraction, ...] = field(metadata=BRIEF)
    x: tuple[Fraction, ...] = field(metadata=BRIEF)
    s: tuple[Fraction, ...] = field(metadata=BRIEF)
    mu: Fraction = field(metadata=BRIEF)
    kappa: Fraction = field(metadata=BRIEF)
    tau: Fraction | None = field(metadata=BRIEF)  # a written page has neither
    theta: Fraction | None = field(metadata=BRIEF)
    choices: dict[str, Fraction | str] = field(metadata=BRIEF)  # a formula if irrational or varying
    eps: Fraction | None = field(metadata=BRIEF)  # if the claim speaks of it
    in_neighbourhood: bool


class Example(NamedTuple):
    bound: UpperBound  # M, with a certificate for κ
    kappa: fmpq
    x: Vector
    s: Vector
    mu: fmpq
    chosen: Mapping[Term, Term]  # τ and θ, or each length and parameter in the page's order
    r: Any = 0  # q + Mx − s


def scaled_matrix(M: Sequence[Sequence[Any]], d: Sequence[Any] = ()) -> UpperBound:
    """With the κ that this scaling of its rows proves. By default there is none."""
    scaling = {"kind": "scaling", "d": list(map(str, d)) or ["1"] * len(M)}
    return UpperBound(fmpq_mat([list(map(fmpq, row)) for row in M]), scaling)


def is_for_any_parameters(page: Page, claim: Claim) -> bool:
    """A claim leaves τ and θ free unless it assumes the method's, or is made only for them."""
    is_fixed = page.assumes_own_values(claim) or claim.blames == "parameters"
    return bool(page.own_values) and not is_fixed


def hypotheses(page: Page, claim: Claim) -> list[Condition]:
    """Its own, and those that go without saying, but for `asked_of_a_length`."""
    signs = [*(below(0, value) for value in (at.x, at.s, at.mu)), at_most(0, at.kappa)]
    if _needs_v_c(page, claim):
        signs.append(at_most(0, page.vocabulary["w_c"]))
    return [*claim.given, *page.side_conditions, *signs, *page.ranges, *page.understood]


def _needs_v_c(page: Page, claim: Claim) -> bool:
    """These are defined from vᶜ but computed from xᶜsᶜ, so they have a value where vᶜ has none."""
    scaled = map(page.vocabulary.get, ("norm_v_c_sq", "products_p", "lengths_sq_p"))
    gap_c = page.vocabulary.get("gap_c")  # which is computed from the first, and needs no root
    parts = walk(sides_of(claim.given + claim.then), lambda t: () if t is gap_c else t.needs)
    return isinstance(page, DirectionPage) and not set(scaled).isdisjoint(parts)


def asked_of_a_length(page: Page) -> list[Condition]:
    """What a step must meet if a length in it is longer than its `at_least`."""
    return [c for claim in page.claims if claim.bounds_a_length for c in claim.then]


@lru_cache(maxsize=64)
def rounded_down(value: Term, n: int, kappa: fmpq, digits: int = AS_A_RUN) -> Term:
    """A term in n and κ as a number, which is exact if it is rational."""
    with ctx.workprec(BITS):
        surd = Values(Surd, {at.n: fmpq(n), at.kappa: kappa})[value]
        if surd.is_rational or not surd.ball.is_finite():
            return term(surd.c) if surd.is_rational else value
        return term(rounded(midpoint(surd.ball) * (1 - 5 * power_of_ten(-digits)), digits))


def as_run(example: Example, digits: int = AS_A_RUN) -> Example:
    """With a τ and θ that can be given to a run."""
    n, both = len(example.x), [t for t in example.chosen if t in (at.tau, at.theta)]
    down = {t: rounded_down(example.chosen[t], n, example.kappa, digits) for t in both}
    return example._replace(chosen={**example.chosen, **down})


def _problem(page: Page, example: Example) -> tuple[Lcp, dict[Term, Any]]:
    """The LCP, and the inputs of the page's terms."""
    bound, kappa, x, s, mu, chosen, r = example
    inputs = {at.n: len(x), at.kappa: kappa, at.x: x, at.s: s, at.mu: mu, RESIDUAL: r + 0 * x}
    inputs |= {at.eps: EPS, at.gap_0: sum(x * s), at.fixed_step.right: 1, **chosen}
    if isinstance(page, DirectionPage):
        own = page.own_values.items()
        is_own = all(chosen[t] in (value, rounded_down(value, len(x), kappa)) for t, value in own)
        inputs[page.parameters.right] = int(is_own)
    return Lcp(bound.M, s + r - times(bound.M, x)), inputs


def values_at(page: Page, example: Example, kind: type) -> Values:
    """In balls, or in surds."""
    return exact.values_at(*_problem(page, example), kind, 100 if kind is Surd else 0)


def decide(page: Page, claim: Claim, example: Example) -> Verdict:
    bound, kappa, x, s, mu, chosen, r = example
    is_not_the_mean = page.points[0].mu_is_mean and sum(x * s) != len(x) * mu
    is_infeasible = page.start is None and np.any(r)
    if is_not_the_mean or is_infeasible or not (bound.kappa <= kappa and bound.holds):
        return "not_applicable"
    given = hypotheses(page, claim)
    if any(c.value is None and chosen[c.symbol] != c.low for c in page.choices):
        given += asked_of_a_length(page)
    ties = Ties(page, bound.M, proved_kappa=kappa)
    for t, end in chosen.items():  # the end of a range is within it, wherever it is defined
        ties.stated |= dict.fromkeys([at_most(t, end), at_most(end, t)], (below(t, t + 1),))
    claim = replace(claim, given=tuple(given))
    return exact.Decided().settle([claim], *_problem(page, example), ties, 128).verdict(claim)


def judge(page: Page, claim: Claim, example: Example) -> tuple[Verdict, LcpCounterexample | None]:
    """It must fail with τ and θ as they are, and again as they are shown."""
    if (verdict := decide(page, claim, example)) != "fails":
        return verdict, None
    for digits in (3, AS_A_RUN) if is_for_any_parameters(page, claim) else (AS_A_RUN,):
        if decide(page, claim, run := as_run(example, digits)) == "fails":
            with ctx.workprec(BITS):
                return verdict, shown(page, claim, run, values_at(page, run, Surd))
    return "undecided", None


def worst_sides(conclusion: Condition, values: Values) -> tuple[int, arb, arb]:
    """The component in which the left side is the largest beside the right, and both there."""
    n = len(values[at.x])
    sides = [values[side] if side.is_vector else [values[side]] * n for side in conclusion.sides]
    left, right = (vector(map(exact.ball, side)) for side in sides)
    sizes: Any = left / right if smallest([*left, *right]) > 0 else left - right
    i = max(range(n), key=lambda i: sizes[i].mid())
    return i + 1, left[i], right[i]


def shown(page: Page, claim: Claim, example: Example, values: Values) -> LcpCounterexample:
    """With the first conclusion that fails, or else the first. The values are surds."""
    with ctx.workprec(BITS):
        conclusion = min(claim.then, key=lambda part: values.truth(part) is not False)
        (i, left, right), digits = worst_sides(conclusion, values), 12
        is_near = all(map(values.truth, page.neighbourhood))
    spoken_of = inputs(*sides_of(claim.given + claim.then))
    chosen: dict[str, Any] = {}
    for t, value in example.chosen.items():
        varies = at.N in example.chosen and not inputs(value) <= {at.n, at.kappa}  # along the run
        is_a_number = values[t].is_rational and not varies
        chosen[t.label] = fraction(values[t].c) if is_a_number else render(value)
    if at.eps in spoken_of:
        chosen.setdefault(at.eps.label, fraction(EPS))
    # As many digits as part the sides. The balls do not vouch for more.
    while left > right and rounded(midpoint(left), digits) == rounded(midpoint(right), digits):
        digits += 1
    M = tuple(tuple(map(fraction, row)) for row in example.bound.M.tolist())
    q = example.s + example.r - times(example.bound.M, example.x)
    vectors = {"q": q, "x": example.x, "s": example.s}
    point: dict[str, Any] = {name: tuple(map(fraction, v)) for name, v in vectors.items()}
    mu, kappa = fraction(example.mu), fraction(example.kappa)
    rows = [f"[{_listed(row)}]" for row in M]
    rows[0] = "M = [" + rows[0]
    rows[-1] += "]"
    arrays = [*rows, *(f"{name} = ({_listed(v)})" for name, v in point.items())]
    if np.any(example.r):
        arrays.append(f"r = ({_listed(example.r)})")
    numbers = {"μ": mu, "κ": kappa, **chosen}
    tau, theta = (chosen[t.label] if t in example.chosen else None for t in (at.tau, at.theta))
    if spoken_of <= {at.n, at.kappa}:  # no step plays a part
        arrays, numbers = [], {"n": Fraction(len(M)), "κ": kappa}
        tau = theta = None
    return LcpCounterexample(
        _arrays=tuple(arrays),
        _numbers=tuple(f"{name} = {_listed([value])}" for name, value in numbers.items()),
        statement=render(conclusion) + (f", in component {i}" if conclusion.vectors else ""),
        left=fraction(rounded(midpoint(left), digits)),
        right=fraction(rounded(midpoint(right), digits)),
        n=len(M),
        M=M,
        **point,
        mu=mu,
        kappa=kappa,
        tau=tau,
        theta=theta,
        choices={choice.name: chosen[choice.name] for choice in page.choices},
        eps=chosen.get("ε"),
        in_neighbourhood=is_near,
    )


def _listed(values: Any) -> str:
    return ", ".join(value if isinstance(value, str) else brief(value) for value in values)


# A bound on N. Balls enclose the exact run, so no rounding decides N.


def judge_run(page: Page, claim: Claim, start: Example) -> tuple[Verdict, LcpCounterexample | None]:
    """For each N in turn, with an ε just below all the gaps before it. A run has μ = xᵀs/n."""
    usual = {choice.symbol: choice.value for choice in page.choices if choice.value is not None}
    if len(usual) < len(page.choices):
        return "not_applicable", None  # N depends on which lengths are found
    n, verdicts = len(start.x), set[Verdict]()
    start = start._replace(mu=sum(start.x * start.s) / n, chosen={**start.chosen, **usual})
    longest = 400 if n == 1 else 60
    with ctx.workprec(256 + 8 * longest):
        values = values_at(page, start, arb)
        given, then = (_truths(values, [at.eps, at.N], c) for c in (claim.given, claim.then))
        lowest = 2 * values[at.gap]
        for N, gap in enumerate(islice(_gaps(page, values), longest + 1)):
            eps, lowest = _just_below(lowest, gap), lowest.min(gap)
            if eps is None or False in given(arb(eps), arb(N)):
                continue
            if "holds" in verdicts and all(then(arb(eps), arb(N))):
                continue
            ended = start._replace(chosen={**start.chosen, at.eps: term(eps), at.N: term(N)})
            verdict, found = judge(page, claim, ended)
            if found:
                return verdict, found
            verdicts.add(verdict)
    return next((v for v in ("holds", "undecided") if v in verdicts), "not_applicable"), None


def _gaps(page: Page, start: Values) -> Iterator[arb]:
    """For as long as the run is surely in the neighbourhood, and each parameter in its range."""
    symbols, choosers = [at.x, at.s, at.mu], []
    point = [start[t] for t in symbols]
    for choice in page.choices:  # a value may depend on the point, and on the values before it
        assert choice.value is not None
        choosers.append(compiled(start, symbols, [choice.value]))
        symbols.append(choice.symbol)
    near = _truths(start, symbols, hypotheses(page, Claim("", "", page.neighbourhood, ())))
    step = compiled(start, symbols, [at.gap, *page.next_point])
    while True:
        for chooser in choosers:
            point += chooser(*point)
        if not all(near(*point)):
            return
        gap, *point = step(*point)
        yield gap


def _truths(constants: Values, symbols: list[Term], conditions: Sequence[Condition]) -> Compiled:
    """A function from the symbols' values to the truth of each condition."""
    sides_at = compiled(constants, symbols, sides_of(conditions))

    def truths(*values: object) -> list[Truth]:
        sides = sides_at(*values)
        return list(map(compare, sides[::2], sides[1::2], [c.strict for c in conditions]))

    return truths


def _just_below(high: arb, low: arb) -> fmpq | None:
    """A short decimal, surely between them."""
    aim = midpoint(high - (high - low) / 8)
    tries = (rounded(aim, digits) for digits in range(1, 40) if low < high)
    return next((eps for eps in tries if low < high - (high - low) / 4 < eps < high), None)
