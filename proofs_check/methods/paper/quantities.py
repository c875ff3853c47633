"""The paper's quantities at one iteration, each defined once from the exact step.

They are written in w = v² wherever that avoids a square root, so that they are rational.
"""

from fractions import Fraction

from proofs_check.core.terms import (
    Term,
    at_most,
    below,
    dot,
    given,
    least,
    named,
    norm,
    root_of_squares,
    sqrt,
    total,
)

HALF = Fraction(1, 2)


def _p_squared(w: Term) -> Term:
    """p_φ², componentwise, from (21)."""
    return w * ((1 - w) / (2 * w - 1)) ** 2


def _positive_sum(v: Term) -> Term:
    return (total(abs(v)) + total(v)) / 2


def _negative_sum(v: Term) -> Term:
    return (total(abs(v)) - total(v)) / 2


def _predictor_loss(delta_c: Term, theta: Term, n: Term, kappa: Term) -> Term:
    """What z subtracts from (1 − 4δᶜ)² in Lemma 4.7."""
    return n * (2 + kappa) * theta**2 * (1 + 4 * delta_c) ** 2 / (2 * (2 - theta))


class Quantities:
    """What a claim can speak of. Suffix _c: the corrector or after it; _p: the predictor."""

    n, kappa, tau, theta, mu = map(given, ("n", "κ", "τ", "θ", "μ"))
    K = named("K", 1 + 4 * kappa)

    # The point, and its proximity (22).
    x, s = given("x", is_vector=True), given("s", is_vector=True)
    w = named("v²", x * s / mu)
    min_w = named("min v²", least(w))
    p_sq = named("p²", _p_squared(w))
    delta_sq = named("δ²", total(p_sq) / 4)
    delta = named("δ", root_of_squares(delta_sq))
    gap = named("xᵀs", dot(x, s))

    # The corrector (24), its scaled products (12), and q_v (36).
    dx_c, ds_c = given("Δᶜx", is_vector=True), given("Δᶜs", is_vector=True)
    products_c = named("dₓᶜdₛᶜ", dx_c * ds_c / mu)
    plus_c = named("Σ₊ᶜ", _positive_sum(products_c))
    minus_c = named("Σ₋ᶜ", _negative_sum(products_c))
    q_sq = named("qᵥ²", w * (dx_c / x - ds_c / s) ** 2)
    norm_q = named("‖qᵥ‖", root_of_squares(total(q_sq)))

    # After the corrector.
    x_c, s_c = given("xᶜ", is_vector=True), given("sᶜ", is_vector=True)
    min_x_c, min_s_c = named("min xᶜ", least(x_c)), named("min sᶜ", least(s_c))
    w_c = named("(vᶜ)²", x_c * s_c / mu)
    min_w_c = named("min (vᶜ)²", least(w_c))
    norm_v_c_sq = named("‖vᶜ‖²", total(w_c))
    delta_c = named("δᶜ", sqrt(total(_p_squared(w_c)) / 4))
    sigma_c = named("σᶜ", norm(1 - sqrt(w_c)))
    deviation_c = named("‖e − (vᶜ)²‖", norm(1 - w_c))
    gap_c = named("(xᶜ)ᵀsᶜ", mu * norm_v_c_sq)

    # The predictor (27), scaled by (29).
    dx_p, ds_p = given("Δᵖx", is_vector=True), given("Δᵖs", is_vector=True)
    products_p = named("dₓᵖdₛᵖ", dx_p * ds_p / mu)
    plus_p = named("Σ₊ᵖ", _positive_sum(products_p))
    minus_p = named("Σ₋ᵖ", _negative_sum(products_p))
    norm_products_p = named("‖dₓᵖdₛᵖ‖", norm(products_p))
    lengths_sq_p = named("(‖dₓᵖ‖² + ‖dₛᵖ‖²)", dot(w_c, (dx_p / x_c) ** 2 + (ds_p / s_c) ** 2))

    # After the predictor.
    x_p, s_p = given("xᵖ", is_vector=True), given("sᵖ", is_vector=True)
    min_x_p, min_s_p = named("min xᵖ", least(x_p)), named("min sᵖ", least(s_p))
    mu_p = named("μᵖ", (1 - theta / 2) * mu)
    w_p = named("(vᵖ)²", x_p * s_p / mu_p)
    min_w_p = named("min (vᵖ)²", least(w_p))
    delta_p = named("δᵖ", sqrt(total(_p_squared(w_p)) / 4))
    gap_p = named("(xᵖ)ᵀsᵖ", mu_p * total(w_p))

    # Lemma 4.7's z, and its worst case in Section 4.4.
    z = named("z", (1 - 4 * delta_c) ** 2 - _predictor_loss(delta_c, theta, n, kappa))
    omega = named("ω", 5 * K * tau**2 / (1 - 2 * K * tau**2) * sqrt(1 - K * tau**2))
    z_omega = named("z(ω)", (1 - 4 * omega) ** 2 - _predictor_loss(omega, theta, n, kappa))

    # Hypotheses. The proofs use κ only through (1) on the two directions.
    in_domain = below(HALF, min_w)
    in_domain_c = (below(0, min_x_c), below(HALF, min_w_c))
    p_star_c = at_most(minus_c, K * plus_c)
    p_star_p = at_most(minus_p, K * plus_p)
    fixed_step = below(0, given("[θ is fixed]"))
    paper_parameters = below(0, given("[τ and θ are the paper's]"))
