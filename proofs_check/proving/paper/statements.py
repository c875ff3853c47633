"""The claims that only `prove` has: identities, and bounds that tie too often to be audited."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from proofs_check.methods.claim import Claim
from proofs_check.methods.definition import Statement, claim
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import Quantities, at
from proofs_check.methods.paper.whole_run import EPS, GAP_0, NEEDED
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import (
    Condition,
    Term,
    apply,
    at_most,
    below,
    equal,
    named,
    sqrt,
    total,
)

GAP_CONSTANT = Fraction(265, 256)


@dataclass(frozen=True)
class Constants:
    """τ = A/K and θ = B/(K√n), and which Lemma 4.5 goes into z."""

    tau_factor: Fraction = Fraction(1, 16)
    theta_factor: Fraction = Fraction(1, 4)
    sharp: bool = False

    @property
    def gap(self) -> Fraction:
        """The constant in Lemma 4.11, which grows if τ exceeds the paper's."""
        return max(GAP_CONSTANT, 1 + 9 * self.tau_factor**2)

    def loss(self, delta_c: Term, step: Term) -> Term:
        """What z subtracts from (1 − 4δᶜ)², where `step` is nθ²/(2 − θ)."""
        weight = (1 + 2 * at.kappa) / 4 if self.sharp else (2 + at.kappa) / 2
        return weight * step * (1 + 4 * delta_c) ** 2

    @property
    def z(self) -> tuple[Term, Term]:
        """z and z(ω)."""
        if not self.sharp:
            return at.z, at.z_omega
        step = at.n * at.theta**2 / (2 - at.theta)
        z, z_omega = (
            named(label, (1 - 4 * delta) ** 2 - self.loss(delta, step))
            for label, delta in (("z♯", at.delta_c), ("z♯(ω)", at.omega))
        )
        return z, z_omega


@claim("eq-33", "The norm of vᶜ, by σᶜ")
def eq_33(at: Quantities) -> Statement:
    bound = sqrt(at.n) * (1 + at.sigma_c)
    return Statement(given=at.in_domain_c, then=at_most(sqrt(at.norm_v_c_sq), bound))


@claim("eq-37", "The corrector's products, by p and qᵥ")
def eq_37(at: Quantities) -> Statement:
    return Statement(given=at.in_domain, then=equal(at.products_c, (at.p_sq - at.q_sq) / 4))


@claim("corrector-identity", "The identity behind Theorem 4.1, Lemma 4.4 and (44)")
def corrector_identity(at: Quantities) -> Statement:
    after = 1 + (9 - 4 / at.w) * at.p_sq / 4 - at.q_sq / 4
    return Statement(given=at.in_domain, then=equal(at.w_c, after))


@claim("q-identity", "Why Lemma 4.6 is an equality if M is skew-symmetric and κ = 0")
def q_identity(at: Quantities) -> Statement:
    square = 4 * at.delta_sq - 4 * total(at.products_c)
    return Statement(given=at.in_domain, then=equal(at.norm_q**2, square))


@claim("eq-38", "The products after the predictor step; the first part of (41)")
def eq_38(at: Quantities) -> Statement:
    return Statement(then=equal(at.w_p, at.w_c + 2 * at.theta**2 / (2 - at.theta) * at.products_p))


@claim("eq-47", "The gap after the predictor step")
def eq_47(at: Quantities) -> Statement:
    gap = (1 - at.theta / 2) * at.gap_c + at.mu * at.theta**2 * total(at.products_p)
    return Statement(then=equal(at.gap_p, gap))


@claim("least-z", "The least z under the paper's τ and θ, at n = 1 and κ = 0")
def least_z(at: Quantities) -> Statement:
    return Statement(given=at.paper_parameters, then=below(Fraction("0.80745"), at.z_omega))


def logarithm(constants: Constants) -> Term:
    C = constants.gap
    return apply("log", C.numerator * GAP_0 / (C.denominator * EPS))


def exact_theta(constants: Constants) -> Condition:
    """θ is not rounded down."""
    return at_most(constants.theta_factor, at.K * sqrt(at.n) * at.theta)


def _theorem_4_12(constants: Constants) -> Claim:
    clipped = apply("max", 0, logarithm(constants))
    bound = 2 + 2 / constants.theta_factor * at.K * sqrt(at.n) * clipped
    title = "Algorithm 3.1 is well defined, and takes O(K√n·log(nμ⁰/ε)) iterations"
    given = at.paper_parameters, exact_theta(constants)
    return Claim("theorem-4.12", title, given, (at_most(NEEDED, bound),))


STEP_IDENTITIES = (eq_33, eq_37, corrector_identity, q_identity, eq_38, eq_47)


def claims_for(constants: Constants) -> dict[str, Claim]:
    """Each claim about the algorithm, as the proof for these constants states it."""
    as_in_paper = (least_z,) if constants == Constants() else ()
    extra = (*STEP_IDENTITIES, *as_in_paper, _theorem_4_12(constants))
    return {c.name: _restated(c, constants) for c in PAPER.claims + PAPER.run_claims + extra}


def _restated(claim: Claim, constants: Constants) -> Claim:
    if claim.printed:
        return claim
    changes = dict(zip((at.z, at.z_omega), constants.z, strict=True))
    changes[logarithm(Constants())] = logarithm(constants)

    def restated(condition: Condition) -> Condition:
        left, right = (substituted(side, changes) for side in (condition.left, condition.right))
        return replace(condition, left=left, right=right)

    given, then = (tuple(map(restated, part)) for part in (claim.given, claim.then))
    if claim.blames == "parameters":  # the audit decides these for any τ and θ
        given = (at.paper_parameters, *given)
    return replace(claim, given=given, then=then)


# Where the paper has each claim, and which of their hypotheses it does not state.
_ORDER = (
    *("eq-1", "corollary-2.1", "eq-9", "lemma-2.2", "remark-2.2"),
    *("section-2-square", "section-2-identity"),
    *("corrector-identity", "theorem-4.1", "theorem-4.1-moreover", "lemma-4.2", "corollary-4.3"),
    *("lemma-4.4", "eq-31", "lemma-4.5", "lemma-4.5-sharp", "eq-32", "eq-33", "eq-34", "eq-35"),
    *("eq-37", "lemma-4.6", "q-identity", "lemma-4.7", "eq-38", "eq-39", "eq-41"),
    *("lemma-4.8", "eq-43", "eq-44", "eq-45", "eq-46", "lemma-4.9"),
    *("lemma-4.10", "eq-47", "eq-48", "eq-49"),
    *("eq-50", "section-4.4", "z-above-half", "least-z", "neighbourhood"),
    *("lemma-4.11", "theorem-4.12", "section-5"),
)
_STATE_H = "theorem-4.1", "theorem-4.1-moreover", "lemma-4.2", "corollary-4.3"
_STATE_FEASIBILITY = ("lemma-4.7",)


def in_order(claims: Mapping[str, Claim]) -> dict[str, Claim]:
    """A printed form comes before its correction, and what the paper does not have comes last."""
    places = {name: i for i, name in enumerate(_ORDER)}

    def place(name: str) -> tuple[int, bool]:
        return places.get(name.partition(":")[0], len(places)), not claims[name].printed

    return {name: claims[name] for name in sorted(claims, key=place)}


def added(claim: Claim) -> list[Condition]:
    """H, for v and for vᶜ, and that the corrector step is feasible."""
    name = claim.name.partition(":")[0]
    if name not in _ORDER or name in _STATE_H:
        return []
    feasible, in_domain_c = at.in_domain_c
    ours = [at.in_domain, in_domain_c, *([] if name in _STATE_FEASIBILITY else [feasible])]
    return [condition for condition in claim.given if condition in ours]
