"""The corrector step: the results that the paper quotes, (44), (45) and Lemma 4.9.

All follow from (vᶜ)² = e + (9 − 4/v²)p²/4 − qᵥ²/4 and ‖qᵥ‖² ≤ 4Kδ².
"""

from proofs_check.kernel.facts import eq, le, lt
from proofs_check.kernel.graph import Known
from proofs_check.kernel.rules import triangle
from proofs_check.methods.paper.corrector import QUARTER
from proofs_check.methods.paper.quantities import DIRECTION, HALF, at
from proofs_check.proving.shared import Argument
from proofs_check.terms.tree import Term, norm, sqrt, term, total

F = (9 - 4 / at.w) * at.p_sq
U = at.K * at.delta_sq
# The hypotheses on δ of Theorem 4.1, Lemma 4.2, Corollary 4.3 and Lemma 4.9.
BELOW_ONE, BELOW_HALF = lt(U, 1), lt(2 * at.K * at.delta_sq, 1)
AT_MOST_QUARTER, CLOSE = le(4 * at.K * at.delta_sq, 1), le(at.delta, 1 / (16 * at.K))
CLOSE_SQUARED = le(at.delta_sq, 1 / (256 * at.K**2))
DEVIATION = le(at.deviation_c, 10 * at.K * at.delta_sq)


def slope(z: Term) -> Term:
    """Half of the paper's h(√z)."""
    return sqrt(z) / (4 * z - 2)


def proximity(p: Argument, w: Term, delta: Term, floor: Known) -> Known:
    """δ ≤ √z/(4z − 2)·‖e − w‖, from z ≤ w and 1/2 < z: the first link of (43)."""
    z = floor.fact.left
    half, each = lt(HALF, z), le(DIRECTION.squared(w), z / (2 * z - 1) ** 2 * ((1 - w) * (1 - w)))
    p.root(sqrt(z), half)
    p.note(le(0, slope(z)), half)
    sums = p.summed(each, floor, half, hide=(z,))
    return p.squared(le(delta, slope(z) * norm(1 - w)), sums, half, hide=(z,))


def argue(p: Argument) -> None:
    p.topic = "corrector"
    H = p.note(lt(HALF, at.w), at.in_domain)
    p.note(lt(HALF, at.w_c), at.v_c_in_domain)
    p.note(lt(HALF, at.w_p), at.in_domain_p)
    for square in (at.p_sq, at.q_sq, F):
        p.note(le(0, square))
    p.remember(p.summed(le(0, at.p_sq)))
    step = p.step(at.moves[0])
    products = p.have(eq(at.products_c, (at.p_sq - at.q_sq) / 4), step[0])
    identity = p.have(eq(at.w_c, 1 + F / 4 - at.q_sq / 4), step, H)
    p.prove("eq-37", products)
    p.prove("corrector-identity", identity)

    p.topic = "lemma-4.6"
    lengths = p.lengths(products)
    p.state("lemma-4.6:corrected", p.squared(p.then("lemma-4.6:corrected"), lengths))
    p.prove("q-identity", p.summed(products))

    p.topic = "theorem-4.1"
    floor = p.have(le(1 - U, at.w_c), identity, p.component(at.q_sq), lengths)
    inside = p.have(lt(0, at.w_c), floor, BELOW_ONE)
    p.state("theorem-4.1", floor, *p.feasible(at.moves[0], inside))
    p.have(BELOW_ONE, BELOW_HALF)
    p.prove("theorem-4.1-moreover", p.lines("theorem-4.1")[0], BELOW_HALF)

    p.topic = "lemma-4.4"
    nine = p.have(le(F, 9 * at.p_sq))
    ceiling = p.summed(le(at.w_c, 1 + 9 * at.p_sq / 4), identity, nine, le(0, at.q_sq))
    p.prove("lemma-4.4:corrected", ceiling)

    p.topic = "eq-45"
    parts = 1 - at.w_c, term(QUARTER), at.q_sq, term(QUARTER), F
    p.prove("eq-44", p.by(triangle, parts, identity))
    norms = p.norm_below_sum(at.q_sq, at.q_sq), p.norm_below_sum(F, F)
    lemma = p.have(lengths.fact, p.squares_of("lemma-4.6:corrected"))
    p.prove("eq-45:corrected", "eq-44", norms, p.summed(nine), lemma)

    p.topic = "lemma-4.2"
    p.have(lt(HALF, 1 - U), BELOW_HALF)
    floor = p.have(floor.fact, p.lines("theorem-4.1")[0])
    by_norm = proximity(p, at.w_c, at.delta_c, floor)
    bound = p.have(le(at.delta_c, slope(1 - U) * (10 * U)), by_norm, p.lines("eq-45:corrected")[1])
    p.prove("lemma-4.2", bound, BELOW_HALF)

    p.topic = "corollary-4.3"
    p.have(BELOW_HALF, AT_MOST_QUARTER)
    root, factor = p.squared(le(sqrt(1 - U), 1)), 1 / (1 - 2 * U)
    plain = p.have(
        le(at.delta_c, 5 * U * factor), "lemma-4.2", root, le(0, total(at.p_sq)), BELOW_HALF
    )
    p.prove("corollary-4.3", plain, p.have(le(factor, 2), AT_MOST_QUARTER), hide=(factor,))

    p.topic = "lemma-4.9"
    p.have(AT_MOST_QUARTER, p.have(CLOSE_SQUARED, CLOSE))
    p.prove("lemma-4.9", "corollary-4.3", CLOSE_SQUARED)
