"""The paper's statements, each written once, in the order of the report."""

from collections.abc import Iterable

from proofs_check.core.claim import Claim
from proofs_check.core.errors import InputError
from proofs_check.methods.paper import corrector, iteration, predictor, whole_run

MAIN_CLAIMS = (
    corrector.corollary_4_3,
    predictor.lemma_4_5,
    iteration.z_above_half,
    iteration.lemma_4_10_corrected,
    iteration.lemma_4_10_printed,
)
LEMMAS = (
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
    iteration.neighbourhood,
)
INSIDE_PROOFS = (
    corrector.eq_1,
    predictor.eq_31,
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
)
STEP_CLAIMS = MAIN_CLAIMS + LEMMAS + INSIDE_PROOFS
RUN_CLAIMS = (whole_run.lemma_4_11_corrected, whole_run.lemma_4_11_printed)

ABOUT_KAPPA = {"eq-1": "Δᶜx", "eq-31": "Δᵖx"}  # a failure refutes κ, with this direction
ABOUT_PARAMETERS = ("z-above-half", "neighbourhood")


def with_own(claims: Iterable[Claim]) -> tuple[Claim, ...]:
    """The paper's claims at a step, then a user's, which cannot pass for the paper's."""
    own = tuple(claims)
    taken = {claim.name.partition(":")[0] for claim in STEP_CLAIMS + RUN_CLAIMS}
    for claim in own:
        if claim.name in taken or ":" in claim.name:
            raise InputError(
                f"The claim name {claim.name!r} is taken, or contains a colon. Choose another."
            )
        taken.add(claim.name)
    return STEP_CLAIMS + own
