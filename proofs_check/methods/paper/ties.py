"""Conditions that can be equalities at every step of a run, and why they are true all the same.

No precision settles a tie. A rule is consulted only when the balls overlap, and it belongs to
one condition as spelt out here: a claim that is reworded loses its rule.
"""

from proofs_check.core.setting import Setting
from proofs_check.core.terms import Condition, at_most, sqrt
from proofs_check.methods.paper.quantities import Quantities


def tie_rules(setting: Setting) -> dict[Condition, tuple[Condition, ...]]:
    """Each condition that is known to be true, with what must be shown first."""
    at = Quantities()
    corrector, predictor = (at.in_domain,), (at.in_domain, *at.in_domain_c)
    rules: dict[Condition, tuple[Condition, ...]] = {}
    # 4dₓdₛ ≤ (dₓ + dₛ)² = (vᶜ)²/4 in each component. A tie when dₓ = dₛ, as for M = I.
    rules[at_most(8 * at.kappa * at.plus_p, at.kappa * at.norm_v_c_sq / 2)] = predictor
    if setting.proved:
        # (1) itself. A tie when M is skew-symmetric, as are the next two.
        rules[at.p_star_c], rules[at.p_star_p] = corrector, predictor
        # This is (31), since ‖dₓ‖² + ‖dₛ‖² = ‖vᶜ‖²/4 − 2(Σ₊ − Σ₋).
        rules[at_most(at.lengths_sq_p - 8 * at.kappa * at.plus_p, at.norm_v_c_sq / 4)] = predictor
    if setting.proved and setting.kappa == 0:
        # ‖qᵥ‖² = 4δ² − 4ΔxᵀMΔx/μ, and M is positive semidefinite.
        rules[at_most(at.norm_q, 2 * sqrt(at.K) * at.delta)] = corrector
    return rules
