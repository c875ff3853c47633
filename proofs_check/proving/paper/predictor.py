"""The predictor step: Lemmas 4.5, 4.7 and 4.8, with (32) to (48)."""

from proofs_check.kernel.facts import eq, le, lt
from proofs_check.kernel.rules import triangle
from proofs_check.methods.paper.corrector import QUARTER
from proofs_check.methods.paper.quantities import DIRECTION, HALF, at
from proofs_check.proving.paper.corrector import proximity, slope
from proofs_check.proving.paper.statements import Constants
from proofs_check.proving.shared import Argument
from proofs_check.terms.tree import sqrt, term

V = sqrt(at.w_c)
L = at.w_c * ((at.dx_p / at.x_c) ** 2 + (at.ds_p / at.s_c) ** 2)  # (dₓᵖ)² + (dₛᵖ)²
SECOND_ORDER = 2 * at.theta**2 / (2 - at.theta)
NEAR = lt(at.delta_c, QUARTER)


def argue(p: Argument, constants: Constants) -> None:
    products, p_sq, (z, _) = at.products_p, DIRECTION.squared(at.w_c), constants.z

    p.topic = "eq-32"
    p.note(lt(0, at.s_c), lt(HALF, at.w_c), p.note(lt(0, at.x_c), at.in_domain_c[0]))
    step = p.step(at.moves[1])
    split = p.summed(eq(L + 2 * products, at.w_c / 4), step[0])
    mean = p.have(le(products, at.w_c / 16), step[0])
    plus = p.positive_part(products, at.w_c / 16, mean)
    p.state("eq-32", p.have(p.then("eq-32"), split, at.p_star_p), plus)

    p.topic = "eq-34"
    excess = 4 * at.w_c * (1 + V) ** 2 - (2 * at.w_c - 1) ** 2  # the paper's h̄ > 1/2, squared
    squared = (1 - V) * (1 - V)
    factored = p.have(eq(4 * p_sq - squared, squared * excess / (2 * at.w_c - 1) ** 2))
    sums = p.summed(le(squared, 4 * p_sq), factored, p.have(le(0, excess)), hide=(p_sq, excess))
    p.state("eq-34:corrected", p.squared(p.then("eq-34:corrected"), sums))

    p.topic = "eq-35"
    below, above = p.within_norm(1 - V)
    p.root(sqrt(at.norm_v_c_sq), p.remember(p.summed(le(0, at.w_c))))
    p.state("eq-33", p.squared(p.then("eq-33"), p.summed(le(at.w_c, (1 + at.sigma_c) ** 2), above)))
    p.prove("eq-35:corrected", "eq-33", "eq-34:corrected")
    p.prove("eq-39", p.have(le(1 - 4 * at.delta_c, V), below, "eq-34:corrected"), NEAR)

    p.topic = "lemma-4.5"
    p.have(le(0, L / 2))
    by_lengths = p.norm_below_sum(products, L / 2, p.have(le(products * products, L / 2 * (L / 2))))
    by_v = le(at.norm_products_p, (1 + 2 * at.kappa) * at.norm_v_c_sq / 8)
    p.prove("lemma-4.5-sharp", p.have(by_v, by_lengths, "eq-32"), p.squares_of("eq-35:corrected"))
    p.prove("lemma-4.5", "lemma-4.5-sharp")

    p.topic = "eq-47"
    identity = p.have(eq(at.w_p, at.w_c + SECOND_ORDER * products), step)
    p.prove("eq-38", identity)
    p.prove("eq-47", p.summed(identity))
    p.prove("eq-48", p.summed(mean))

    p.topic = "lemma-4.7"
    lemma_4_5 = "lemma-4.5-sharp" if constants.sharp else "lemma-4.5"
    loss = p.have(le(SECOND_ORDER * at.norm_products_p, (1 - 4 * at.delta_c) ** 2 - z), lemma_4_5)
    p.prove("eq-41", identity, loss, "eq-39", p.within_norm(products)[1], hide=(z,))
    floor = p.have(le(z, at.w_p), "eq-41")
    inside = p.have(lt(0, at.w_p), floor, lt(0, z))
    p.state("lemma-4.7", *p.feasible(at.moves[1], inside))

    p.topic = "lemma-4.8"
    half, hide = lt(HALF, z), (z, SECOND_ORDER)
    p.have(lt(0, z), half)
    domain = p.have(p.then("lemma-4.8", 1), floor, half)
    split_norm = p.by(triangle, (1 - at.w_p, term(1), 1 - at.w_c, SECOND_ORDER, products), identity)
    p.prove("eq-43", proximity(p, at.w_p, at.delta_p, floor), split_norm, hide=(slope(z), *hide))
    p.prove("eq-46:corrected", p.lines("eq-45:corrected")[1], loss, half, hide=hide)
    p.state("lemma-4.8", p.have(p.then("lemma-4.8"), "eq-43", "eq-46:corrected"), domain)
