"""Lemma 4.10, Section 4.4, which the paper asserts without proof, and the whole run.

Lemma 4.8's bound grows with δ, δᶜ and nθ²/(2 − θ). Putting a rational bound in place of each
leaves two inequalities in κ alone.
"""

from dataclasses import dataclass

from proofs_check.kernel import rules
from proofs_check.kernel.facts import Fact, eq, le, lt
from proofs_check.kernel.graph import Known, Obligation
from proofs_check.methods.paper.corrector import QUARTER
from proofs_check.methods.paper.quantities import HALF, at
from proofs_check.proving.paper.corrector import BELOW_HALF, CLOSE, CLOSE_SQUARED, U, slope
from proofs_check.proving.paper.predictor import NEAR
from proofs_check.proving.paper.statements import GAP_CONSTANT, Constants, exact_theta, logarithm
from proofs_check.proving.shared import Argument
from proofs_check.terms.tree import Term, apply, named, sqrt

T = at.K * at.tau**2
WITHIN, WITHIN_SQUARED = le(at.delta, at.tau), le(at.delta_sq, at.tau**2)
SMALL_TAU, SMALL_OMEGA = lt(2 * at.K * at.tau**2, 1), lt(at.omega, QUARTER)
FACTOR = 1 - at.theta / 2 + at.theta**2 / 8
FIRST_LINK = le(at.gap_p, FACTOR * at.gap_c)


@dataclass(frozen=True)
class Ingredients:
    """What goes into Lemma 4.8's bound."""

    delta_sq: Term
    delta_c: Term
    z: Term

    @property
    def loss(self) -> Term:
        return (1 - 4 * self.delta_c) ** 2 - self.z

    @property
    def size(self) -> Term:
        return 10 * at.K * self.delta_sq + self.loss

    @property
    def bound(self) -> Term:
        return slope(self.z) * self.size


def _grows(p: Argument, order: Known, sizes: Known, sign: Known) -> Known:
    """h(b)·c ≤ h(a)·C, from 1/2 < a ≤ b and 0 ≤ c ≤ C, since the paper's h decreases."""
    a, b, c, C = order.fact.left, order.fact.right, sizes.fact.left, sizes.fact.right
    half, hide = lt(HALF, a), (a, b)
    p.root(sqrt(a), half)
    p.root(sqrt(b), p.have(lt(HALF, b), order, half, hide=hide))
    slopes = p.squared(le(slope(b), slope(a)), order, half, hide=hide)
    signs = p.have(le(0, slope(b)), order, half, hide=hide), sign
    hide_all = slope(a), slope(b), c, C
    return p.have(le(slope(b) * c, slope(a) * C), slopes, sizes, signs, hide=hide_all)


def _bound_grows(p: Argument, low: Ingredients, high: Ingredients, **line: Known) -> Known:
    """From the order of their `delta_sq`, their `delta_c` and their `loss`."""
    small = lt(high.delta_c, QUARTER)
    order = p.have(le(high.z, low.z), line["loss"], line["delta_c"], small)
    sizes = p.have(le(low.size, high.size), line["loss"], line["delta_sq"])
    some_loss = p.have(le(0, low.loss), hide=(low.delta_c,))
    return _grows(p, order, sizes, p.have(le(0, low.size), some_loss))


def _omega_bar(tau: Term) -> Term:
    """A rational bound on ω, as √(1 − u) ≤ 1 − u/2."""
    u = at.K * tau**2
    return 5 * u / (1 - 2 * u) * (1 - u / 2)


def _step_bar(constants: Constants) -> Term:
    """A bound on nθ²/(2 − θ)."""
    theta = constants.theta_factor / at.K
    return theta**2 / (2 - theta)


def rational_case(constants: Constants) -> Ingredients:
    """Section 4.4's worst case, bounded by rational functions of κ alone."""
    tau = constants.tau_factor / at.K
    omega = named("ω̄", _omega_bar(tau))
    z = (1 - 4 * omega) ** 2 - constants.loss(omega, _step_bar(constants))
    return Ingredients(tau**2, omega, named("z̄", z))


def key_inequalities(constants: Constants) -> dict[str, Obligation]:
    """All that depends on the values of the constants. The last is δᵖ ≤ τ, squared."""
    case, tau = rational_case(constants), constants.tau_factor / at.K
    facts: dict[str, Fact] = {
        "θ<1": lt(constants.theta_factor / at.K, 1),
        "small-τ": lt(2 * at.K * tau**2, 1),
        "ω̄<1/4": lt(case.delta_c, QUARTER),
        "z̄>1/2": lt(HALF, case.z),
        "key-inequality": le(case.z * case.size**2, (tau * (4 * case.z - 2)) ** 2),
    }
    graph: dict[str, Obligation] = {}
    for label, fact in facts.items():
        graph[f"section-4.4/{label}"] = Obligation(rules.algebra, (fact,), after=tuple(graph))
    return graph


def argue(p: Argument, constants: Constants) -> None:
    z, z_omega = constants.z
    actual = Ingredients(at.delta_sq, at.delta_c, z)
    worst = Ingredients(at.tau**2, at.omega, z_omega)

    p.topic = "lemma-4.10"
    p.prove("eq-49")
    p.note(lt(0, FACTOR))
    lemma = "lemma-4.10:corrected"
    second_link = p.have(p.then(lemma), "lemma-4.4:corrected", CLOSE_SQUARED, "eq-49")
    p.state(lemma, second_link, p.have(FIRST_LINK, "eq-47", "eq-48"))

    p.topic = "eq-50"  # δᶜ ≤ ω, since Lemma 4.2's bound grows with δ
    square = p.have(WITHIN_SQUARED, WITHIN)
    p.have(BELOW_HALF, square, SMALL_TAU)
    p.have(lt(HALF, 1 - T), SMALL_TAU)
    order, sizes = p.have(le(1 - T, 1 - U), square), p.have(le(10 * U, 10 * T), square)
    grows = _grows(p, order, sizes, p.have(le(0, 10 * U)))
    below_omega = p.have(le(at.delta_c, at.omega), "lemma-4.2", grows, BELOW_HALF, SMALL_TAU)
    p.have(NEAR, below_omega, SMALL_OMEGA)
    loss = p.have(le(actual.loss, worst.loss), below_omega, p.root(at.delta_c)[0])
    grows = _bound_grows(p, actual, worst, delta_sq=square, delta_c=below_omega, loss=loss)
    p.prove("eq-50", grows, lt(HALF, z), lt(HALF, z_omega), hide=(z, z_omega, at.omega))

    _section_4_4(p, constants, worst)

    p.topic = "neighbourhood"
    p.prove("z-above-half", lt(HALF, z))
    bound, domain = p.lines("lemma-4.8")
    sides = p.then("eq-50").left, p.then("eq-50").right
    within = p.have(p.then("neighbourhood"), bound, "eq-50", p.lines("section-4.4")[0], hide=sides)
    p.state("neighbourhood", within, domain, *p.lines("lemma-4.7"))

    _theorem_4_12(p, constants)


def _section_4_4(p: Argument, constants: Constants, worst: Ingredients) -> None:
    p.topic = "section-4.4"
    rational = rational_case(constants)
    tau, theta = p.parameters(constants.tau_factor, constants.theta_factor)
    keys = key_inequalities(constants).items()
    below_one, small, quarter, half, key = (p.add(each, name)[0] for name, each in keys)

    p.have(SMALL_TAU, tau, small)
    tangent, in_tau = p.squared(le(sqrt(1 - T), 1 - T / 2), SMALL_TAU), _omega_bar(at.tau)
    no_root = p.have(le(at.omega, in_tau), tangent, SMALL_TAU)
    same = p.have(eq(in_tau, rational.delta_c), tau, SMALL_TAU, small)
    hide: tuple[Term, ...] = at.omega, in_tau, rational.delta_c
    order = p.have(le(at.omega, rational.delta_c), same, no_root, hide=hide)
    p.note(le(0, at.omega), SMALL_TAU)
    p.have(SMALL_OMEGA, order, quarter)

    most, longest = below_one.fact.left, _step_bar(constants)  # θ is largest at n = 1
    step, middle = at.n * at.theta**2 / (2 - at.theta), most**2 / (2 - at.theta)
    first = p.have(le(step, middle), theta)
    second = p.have(le(middle, longest), below_one, p.squared(le(at.theta, most), theta))
    short = p.have(le(step, longest), first, second)

    hide = *hide, longest
    loss = p.have(le(worst.loss, rational.loss), short, order, le(0, at.omega), hide=hide)
    grows = _bound_grows(p, worst, rational, delta_sq=tau, delta_c=order, loss=loss)
    hide = rational.z, rational.size
    closes = p.squared(le(rational.bound, tau.fact.right), key, half, hide=hide)
    above = p.have(lt(HALF, worst.z), le(rational.z, worst.z), half)
    hide = worst.z, at.omega, rational.bound
    p.state(p.topic, p.have(p.then(p.topic), tau, closes, grows, hide=hide), above)
    if "least-z" in p.claims:
        floor = p.have(lt(p.then("least-z").left, rational.z))
        p.prove("least-z", le(rational.z, worst.z), floor)


def _theorem_4_12(p: Argument, constants: Constants) -> None:
    p.topic = "lemma-4.11"
    tau = p.lines("parameters")[0]
    most, lemma = constants.gap * at.n * at.mu, "lemma-4.11:corrected"
    if constants.gap == GAP_CONSTANT:
        p.have(CLOSE, WITHIN, tau)
        gap = p.have(le(at.gap_p, most), *p.lines("lemma-4.10:corrected")[::-1])
    else:  # τ is too large for Lemma 4.10, but not for its argument
        gap = p.have(le(at.gap_c, most), "lemma-4.4:corrected", WITHIN_SQUARED, tau)
        gap = p.have(le(at.gap_p, most), FIRST_LINK, gap, "eq-49")
    p.whole_run(lemma, gap, 1, "corollary-2.1", "section-4.4/θ<1")

    p.topic = "theorem-4.12"
    clipped = apply("max", 0, logarithm(constants))
    no_ceiling = p.have(le(p.then(lemma).right, 2 + 2 / at.theta * clipped))
    p.prove("theorem-4.12", lemma, no_ceiling, exact_theta(constants))
