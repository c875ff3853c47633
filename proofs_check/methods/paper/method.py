"""Algorithm 3.1 as data, with the paper's statements in the order of the report."""

from dataclasses import replace

from flint import fmpq

from proofs_check.methods.family import about_kappa, method_of, stays_near
from proofs_check.methods.page import Tie
from proofs_check.methods.paper import corrector, iteration, predictor, whole_run
from proofs_check.methods.paper.quantities import at
from proofs_check.terms.tree import at_most, sqrt

eq_1, eq_31 = about_kappa(at)
_GROUPS = {
    "The four main checks": [
        corrector.corollary_4_3,
        predictor.lemma_4_5,
        replace(iteration.z_above_half, blames="parameters"),
        iteration.lemma_4_10_corrected,
        iteration.lemma_4_10_printed,
    ],
    "The other statements": [
        corrector.theorem_4_1,
        corrector.theorem_4_1_moreover,
        corrector.lemma_4_2,
        corrector.lemma_4_4_corrected,
        corrector.lemma_4_4_printed,
        predictor.lemma_4_5_sharp,
        corrector.lemma_4_6_corrected,
        corrector.lemma_4_6_printed,
        predictor.lemma_4_7,
        iteration.lemma_4_8,
        corrector.lemma_4_9,
        stays_near(at),
    ],
    "Inside the proofs": [
        eq_1,
        eq_31,
        predictor.eq_32,
        predictor.eq_34_corrected,
        predictor.eq_34_printed,
        predictor.eq_35_corrected,
        predictor.eq_35_printed,
        predictor.eq_39,
        predictor.eq_41,
        iteration.eq_43,
        corrector.eq_44,
        corrector.eq_45_corrected,
        corrector.eq_45_printed,
        iteration.eq_46_corrected,
        iteration.eq_46_printed,
        predictor.eq_48,
        iteration.eq_49,
        iteration.eq_50,
        iteration.section_4_4,
    ],
}

# A rule belongs to one condition as spelt out here, so a claim that is reworded loses its rule.
_INTERIOR = at.in_domain, *at.in_domain_c
_TIES = [
    # 4dₓdₛ ≤ (dₓ + dₛ)² = (vᶜ)²/4 in each component. A tie when dₓ = dₛ, as for M = I.
    Tie(at_most(8 * at.kappa * at.plus_p, at.kappa * at.norm_v_c_sq / 2), _INTERIOR),
    # This is (31), since ‖dₓ‖² + ‖dₛ‖² = ‖vᶜ‖²/4 − 2(Σ₊ − Σ₋).
    Tie(
        at_most(at.lengths_sq_p - 8 * at.kappa * at.plus_p, at.norm_v_c_sq / 4), _INTERIOR, "P*(κ)"
    ),
    # ‖qᵥ‖² = 4δ² − 4ΔxᵀMΔx/μ, and M is positive semidefinite.
    Tie(at_most(at.norm_q, 2 * sqrt(at.K) * at.delta), (at.in_domain,), "P*(0)"),
]

PAPER = method_of(
    at,
    _GROUPS,
    _TIES,
    name="Algorithm 3.1",
    tau=1 / (16 * at.K),
    theta=1 / (4 * at.K * sqrt(at.n)),
    side_conditions=(),
    theta_limit=fmpq(1),
    run_claims=(whole_run.lemma_4_11_corrected, whole_run.lemma_4_11_printed),
)
