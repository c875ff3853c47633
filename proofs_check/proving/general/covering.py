"""The theorem of a user's method that is given by its direction, τ, θ and interval for v.

It has a page's claims, in its own quantities. The general theorem gives them if it covers it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from flint import ctx, fmpq

from proofs_check.check.stored import read_number
from proofs_check.kernel.facts import lt
from proofs_check.kernel.rules import OneVariable
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.checking import Checked, check_in_general
from proofs_check.proving.general.conditions import V, conditions, unmet
from proofs_check.proving.general.reading import read_direction
from proofs_check.proving.general.solving import Fitted, solve
from proofs_check.proving.lines.attempts import attempt
from proofs_check.proving.lines.prover import Prover
from proofs_check.proving.lines.theorem import Findings, concluded, try_lemmas
from proofs_check.proving.verdicts import Theorem, may_be_irrational
from proofs_check.terms import tree
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import midpoint, rounded
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, Term, at_most, below, equal, sqrt
from proofs_check.verifying.summary import Progress

GAP_FACTORS = 2, 4, 16  # each C is tried in xᵀs ≤ Cnμ
_SIZES = [*range(1, 10), *(4**k for k in (2, 3, 5, 10, 20))]
_KAPPAS = [fmpq(0), *(fmpq(2) ** k for k in (-4, -3, -2, -1, 0, 1, 2, 5, 10, 40))]


class Cover(NamedTuple):
    general: Checked  # with constants for which its conditions hold
    gap_factor: fmpq  # its C
    claims: Findings  # if both are proved, the method's runs are among the theorem's

    @property
    def holds(self) -> bool:
        is_proved = self.general.proved().keys() == self.general.claims.keys()
        return is_proved and all(found.verdict == "proved" for found in self.claims.values())


def try_direction(
    method: DirectionPage, cover: Cover, progress: Progress
) -> tuple[Findings, Theorem]:
    built_in, factors = [], {*GAP_FACTORS, *_gap_factors(method)}
    for claim in cover.general.proved().values():
        if not method.assumes_own_values(claim):
            built_in.append(claim)
        elif cover.holds:
            built_in.append(replace(claim, given=(*claim.given, *_unrounded(method))))
    if cover.holds:
        built_in += [*step_claims(method)[1:], gap_claim(method, cover.gap_factor)]
        factors.add(cover.gap_factor)
    prover = Prover(method, built_in, progress)
    lemmas = try_lemmas(prover, method.claims)
    parts = {claim.name: attempt(prover, claim) for claim in step_claims(method)}
    for C in sorted(factors):
        parts["gap"] = attempt(prover, gap_claim(method, C), may_refute=False)
        if parts["gap"].verdict == "proved":
            break
    # If the theorem is not proved, the reader is told why the general one did not help.
    if cover.holds or any(part.verdict != "proved" for part in parts.values()):
        parts = cover.claims | parts
    count = tree.ceil(tree.log(C * at.gap_0 / at.eps) / method.vocabulary["t"])
    bound = at_most(at.N, tree.apply("max", 0, count))
    iterations = Claim("iterations", "The number of iterations", (method.parameters,), (bound,))
    return concluded(prover, lemmas, parts, _near(method), [iterations])


def _near(method: DirectionPage) -> tuple[Condition, ...]:
    return method.vocabulary["in_domain"], at_most(method.vocabulary["delta"], at.tau)


def _unrounded(method: DirectionPage) -> list[Condition]:
    """A lemma that is given the parameters may be about a smaller τ. No theorem is."""
    return [at_most(method.tau, at.tau)] if may_be_irrational(method.tau) else []


def _in_a_run(method: DirectionPage) -> tuple[Condition, ...]:
    return method.parameters, *_unrounded(method), *_near(method)


def step_claims(method: DirectionPage) -> list[Claim]:
    """The first is on τ and θ. The others are for that θ or any shorter."""
    names, given = method.vocabulary, _in_a_run(method)
    usable = below(0, method.tau), below(0, method.theta), below(method.theta, method.theta_limit)
    positive = dict.fromkeys(below(0, names[v]) for v in ("x_c", "s_c", "x_p", "s_p"))
    stays = names["in_domain_p"], at_most(names["delta_p"], at.tau)
    return [
        Claim("decrease", "μ falls by a share between 0 and 1", method.side_conditions, usable),
        Claim("positive", "x and s are positive at each point", given, tuple(positive)),
        Claim("neighbourhood", "The next point is in the neighbourhood", given, stays),
    ]


def gap_claim(method: DirectionPage, C: tree.Operand) -> Claim:
    """For C ≥ 1 it is true of the start too, where μ is the mean."""
    names = method.vocabulary
    bound = at_most(names["gap_p"], C * at.n * names["mu_p"])
    return Claim("gap", "μ bounds the gap after an iteration", _in_a_run(method), (bound,))


def _gap_factors(method: DirectionPage) -> Iterator[fmpq]:
    """Each C for which a user's bound on N has ln(C·(x⁰)ᵀs⁰/ε)."""
    for part in tree.needed(*(c.right for claim in method.run_claims for c in claim.then)):
        if part.op == "log" and tree.inputs(part) == {at.gap_0, at.eps}:
            C = Values(Surd, {at.gap_0: fmpq(1), at.eps: fmpq(1)})[part.args[0]]
            if C.is_rational and C.c >= 1:
                yield C.c


def cover_of(method: DirectionPage) -> Cover:
    """The factors A and r come from a grid of n and κ. The two claims are about all of them."""
    factor, rate = method.tau * at.K, method.gamma * method.theta * at.K * sqrt(at.n)
    A, r = _largest(method, factor), _largest(method, rate)
    reading = replace(read_direction(direction=method.direction), gamma=method.gamma)
    solved = solve(reading, method.shape, A, r / method.gamma)
    faults, prover, found = _domain_faults(method, solved), Prover(method), {}
    if solved.failure:
        faults["covered"] = "the general theorem's conditions fail for a τ and θ as large as these"
    for name, title, then in (
        ("covered", "τ and θ are at most the theorem's", [at_most(factor, A), at_most(rate, r)]),
        ("same-neighbourhood", "The theorem's τ is the method's", equal(factor, A)),
    ):
        claim = Claim(name, title, method.side_conditions, tuple(then))
        found[name] = attempt(prover, claim, may_refute=False)
        if name in faults:
            found[name] = replace(found[name], verdict="open", checked_by=None, note=faults[name])
    general = check_in_general(replace(solved, asked=solved.constants, failure=None))
    return Cover(general, 1 / (1 - solved.constants.excess), found)


def _domain_faults(method: DirectionPage, solved: Fitted) -> dict[str, str]:
    """For each of the two claims, why the method's own ξ and Ξ spoil it, if they do."""
    ours, record = solved.direction, method.record or {}
    xi_sq, Xi_sq = (record[key] and read_number(record[key], key) for key in ("xi_sq", "Xi_sq"))
    if (xi_sq, Xi_sq) == (ours.xi_sq, ours.Xi_sq):
        return {}
    own = lt(xi_sq, V**2), *([] if Xi_sq is None else [lt(V**2, Xi_sq)])
    _, first, second, _ = conditions(solved.shape, ours.Xi_sq is not None).values()
    positive, inside, near = first.premises
    needed = {
        "covered": (
            (positive, *own, near),
            (inside,),
            "a start in it may be outside the theorem's",
        ),
        "same-neighbourhood": (second.premises, own, "an iteration may leave it"),
    }
    return {
        name: f"the method has its own interval for v, and {why}"
        for name, (given, then, why) in needed.items()
        if unmet([OneVariable(name, V, given, then)], ours, solved.constants)
    }


def _largest(method: DirectionPage, value: Term) -> fmpq:
    """Exact if it is short, and else rounded up to three digits. The theorem has none near 10."""
    found = []
    with ctx.workprec(256):
        for n, kappa in product(_SIZES, _KAPPAS):
            values = Values(Surd, {at.n: fmpq(n), at.kappa: kappa})
            if all(map(values.truth, method.side_conditions)) and values[value].ball > 0:
                number = values[value]
                found.append(number.c if number.is_rational else midpoint(number.ball))
    if (top := min(max(found, default=fmpq(1)), fmpq(10))).height_bits() <= 32:
        return top
    near = rounded(top, 3)
    return near if near >= top else rounded(top * fmpq(1005, 1000), 3)
