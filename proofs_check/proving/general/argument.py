"""The general theorem's argument: for any p, and for any constants that meet its conditions.

All follows from (vᶜ)² = (v + p/2)² − qᵥ²/4 and ‖qᵥ‖² ≤ 4Kδ². The rest of an iteration lowers
each v² by at most what is `lost`, and raises it by a factor of at most 1/(1 − m).
"""

from dataclasses import replace
from functools import cache
from typing import Any

from proofs_check.kernel.facts import eq, le, lt
from proofs_check.kernel.graph import Known
from proofs_check.kernel.rules import T, bounds, instance, sum_of
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import Shape
from proofs_check.methods.family import about_kappa, stays_near
from proofs_check.methods.general.claims import (
    Deviations,
    added_excess,
    deficit,
    excess,
    run_claims,
    step_claims,
)
from proofs_check.methods.general.constants import TheoremConstants
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.proving.general.conditions import (
    LARGEST_H,
    LARGEST_LOSS,
    LETTERS,
    AnyQuantities,
    conditions,
    inside,
    reach,
)
from proofs_check.proving.paper import checker
from proofs_check.proving.script import Cited
from proofs_check.proving.shared import Argument
from proofs_check.terms.tree import Term, apply, below, least, norm, sqrt, term, total

k = LETTERS


def claims_of(at: MethodQuantities, constants: TheoremConstants[Any]) -> dict[str, Claim]:
    """Those of an audit. It decides the neighbourhood for any τ and θ, and we for the method's."""
    near = stays_near(at)
    near = replace(near, given=(at.parameters, *near.given))
    audited = *about_kappa(at), *step_claims(at, constants), near, *run_claims(at, constants)
    return {claim.name: claim for claim in (*audited, *checker.ON_DIRECTIONS)}


class GeneralArgument(Argument):
    def __init__(self, at: AnyQuantities) -> None:
        super().__init__(at, claims_of(at, k))
        self.of, self.bounded = Deviations(at, k), at.direction.Xi_sq is not None
        self.predicts, self.g = at.shape == "corrector-predictor", k.c_plus * at.p_sq

    def condition(self, number: int, value: Term, *cited: Cited) -> tuple[Known, ...]:
        condition = conditions(self.at.shape, self.bounded)[f"condition-{number}"]
        return self.by(instance, (condition, value), *cited, name=condition.name)

    def positive_root(self, v: Term, w: Known) -> tuple[Known, Known]:
        """v² = w and 0 < v, from 0 < w."""
        _, square = self.root(v, w)
        return self.have(eq(v**2, square.fact.right), square), self.squared(lt(0, v), w)

    def in_domain(self, w: Term, line: Known, square: Known) -> Known:
        """That w is in the domain, from the same of v² and v² = w, or the other way round."""
        fact = inside(w, self.bounded)
        sides = fact.right, line.fact.right
        return self.have(fact, self.have(eq(*sides), square), line, hide=sides)


@cache
def argument(shape: Shape, bounded: bool) -> GeneralArgument:
    """`bounded` says that Ξ is finite."""
    p = GeneralArgument(AnyQuantities(shape, bounded))
    checker.argue_about_directions(p)
    for sign in p.condition(0, term(1)):
        p.remember(sign)
    _near(p)
    drop, rise = _full_step(p)
    lower, upper, *lost = _predictor(p) if p.predicts else _update(p)
    _deficit(p, drop, lower, *lost)
    _excess(p, rise, upper)
    _neighbourhood(p, *_range(p, *lost))
    p.whole_run("iterations", p.lines("gap")[0], 0, "corollary-2.1")
    return p


def _near(p: GeneralArgument) -> None:
    """What δ ≤ A/K gives, and so condition 1."""
    p.topic = "near"
    at, of, A = p.at, p.of, k.tau_factor
    v_sq, v = p.positive_root(at.v, p.note(lt(0, at.w)))
    for square in (at.p_sq, at.q_sq, p.g):
        p.note(le(0, square))
    p.remember(p.summed(le(0, at.p_sq)))
    near = p.have(le(at.K**2 * at.delta_sq, A**2), of.near[-1])
    p.note(le(0, of.H))
    H = p.have(le(of.H, LARGEST_H), p.have(le(at.K**2 * of.H, LARGEST_H), near))
    p.note(lt(of.H, 1), H)
    loss = p.have(le(at.K * of.loss, LARGEST_LOSS), near), p.have(le(0, of.loss))
    p.have(lt(of.loss, 1), lt(LARGEST_LOSS, 1), loss)
    domain = p.in_domain(at.v**2, p.have(inside(at.w, p.bounded), at.in_domain), v_sq)
    p.condition(1, at.v, v, domain, near, p.component(at.p_sq))


def _full_step(p: GeneralArgument) -> tuple[Known, Known]:
    """How far it lowers and raises each v²."""
    p.topic = "full-step"
    at, of, g = p.at, p.of, p.g
    step, vp, h = p.step(at.moves[0]), at.v * at.p, (at.v + at.p / 2) ** 2
    q = p.have(eq(at.q_sq, vp**2 / at.w - 4 * at.products_c), step[0])
    products = p.have(eq(at.products_c, (at.p_sq - at.q_sq) / 4), q)
    moved = p.have(eq(at.w_c, at.w + vp + at.products_c), step)
    identity = p.have(eq(at.w_c, h - at.q_sq / 4), moved, products)
    p.state("full-step-lengths", p.lengths(products))

    mixed, from_below, from_above = p.lines("condition-1")
    each_p, each_q = p.component(at.p_sq), p.component(at.q_sq)
    drop = p.have(le(1 - (k.c_minus * at.p_sq + at.q_sq / 4), at.w_c), identity, from_below)
    floor = p.have(le(1 - of.loss, at.w_c), drop, each_p, each_q, "full-step-lengths")
    w_c = p.have(lt(0, at.w_c), floor, lt(of.loss, 1))
    small = p.have(le(g, of.H), each_p)
    p.note(lt(g, 1), small)
    rise = p.have(le(at.w_c * (1 - g), 1), identity, from_above)
    ceiling = p.have(le(1 - of.H, 1 / at.w_c), small, rise, w_c)

    mixture, twice = at.x_c * at.s + at.s_c * at.x, 2 * at.w + vp
    same = p.have(eq(mixture, at.mu * twice), step), p.have(eq(twice, at.v * mixed.fact.right))
    positive = p.have(lt(0, mixture), same, mixed, lt(0, at.v))
    p.state("full-step", floor, ceiling, *p.feasible(at.moves[0], w_c, positive))
    return drop, rise


def _products(p: GeneralArgument, mean: Known, w: Known) -> None:
    """Each product is at most γ²(vᶜ)²/4, and if one is negative, at most n − 1 are positive."""
    at = p.at
    p.topic = name = "predictor-products"
    a, ell, gamma_sq = at.products_p, least(1 / at.w_c), at.gamma**2
    minus, room = (abs(a) - a) / 2, gamma_sq - 2 * ell * (abs(a) + a)
    positive = p.have(lt(0, ell), w)
    size = p.have(le(abs(a), gamma_sq / (2 * ell) - a), mean, w, positive)
    one = p.component(room, p.have(le(0, room), size, positive))
    p.remember(p.summed(p.note(le(0, minus))))

    sides = [p.squared(le(side, sqrt(a**2))) for side in (a, -a)]
    by_root = p.have(le(abs(a), sqrt(a**2)), sides)
    whole = p.have(le(gamma_sq * minus, room * minus), by_root, p.have(le(0, abs(a))), positive)
    each = le(gamma_sq * minus, sum_of(room) * minus)
    sums = p.summed(each, one, whole)

    X, B = p.then(name).left, p.then(name).right
    plain = le(4 * ell * at.plus_p * at.minus_p, (at.n - 1) * gamma_sq * at.minus_p)
    first = le(4 * ell * at.minus_p * at.minus_p, at.K * plain.left)
    by_1 = p.have(first, at.p_star_p, positive)
    mixed = p.have(
        le(X * X, X * B), by_1, p.have(plain, sums), positive, hide=(at.minus_p, at.plus_p)
    )
    mean = p.have(le(2 * (X * B), X * X + B * B), positive, w)
    p.state(name, p.squared(p.then(name), p.have(le(X * X, B * B), mixed, mean)))


def _predictor(p: GeneralArgument) -> tuple[Known, ...]:
    """Lower and upper bounds on (vᵖ)², and one on the sum of what is lost."""
    p.topic = "predictor"
    at, of, a = p.at, p.of, p.at.products_p
    signs = [p.note(lt(0, u), below(0, m)) for u, m in ((at.x_c, at.min_x_c), (at.s_c, at.min_s_c))]
    step, factor = p.step(at.moves[1]), at.theta**2 / (1 - T)
    mean = p.have(le(4 * a, at.gamma**2 * at.w_c), step[0], signs)
    _products(p, mean, p.note(lt(0, at.w_c), signs))

    p.topic = "after"
    lost = factor * ((abs(a) - a) / 2)
    identity = p.have(eq(at.w_p, at.w_c + factor * a), step)
    p.note(le(0, lost))
    bound = le(sum_of(lost), at.K * (at.n - 1) * T**2 / (4 * (1 - T) * (1 - of.H)))
    return (
        p.have(le(at.w_c - lost, at.w_p), identity),
        p.have(le(at.w_p * (1 - of.m), at.w_c), identity, mean),
        p.have(bound, p.lines("full-step")[1], "predictor-products", hide=(at.minus_p, of.H)),
    )


def _update(p: GeneralArgument) -> tuple[Known, ...]:
    """The same, if only μ changes."""
    p.topic = "after"
    at = p.at
    identity = p.have(eq(at.w_p, at.w_c / (1 - T)))
    lower = p.have(le(at.w_c - 0, at.w_p), identity, lt(0, at.w_c))
    return lower, p.have(le(at.w_p * (1 - p.of.m), at.w_c), identity)


def _deficit(p: GeneralArgument, drop: Known, lower: Known, *sums: Known) -> None:
    p.topic = "deficit"
    at, d, lost = p.at, p.of.down, lower.fact.left.args[1]
    b = drop.fact.left.args[1] + lost
    sign, floor = p.have(le(0, b)), p.have(le(1 - b, at.w_p), lower, drop)
    top = p.have(le(apply("max", 1, at.w_p), at.w_p + b), floor, sign)
    square = p.have(le(d * d, b * b), top, hide=(b,))
    p.prove("deficit", p.norm_below_sum(d, b, square), sums, "full-step-lengths")


def _excess(p: GeneralArgument, rise: Known, upper: Known) -> None:
    p.topic = "excess"
    at, z, m, g, H = p.at, p.of.up, p.of.m, p.g, p.of.H
    y, linear = m + (1 - m) * g, m**2 + (2 * m * (1 - m) + (1 - m) ** 2 * H) * g
    for fact in (le(0, m), lt(m, 1), le(0, z)):
        p.note(fact)
    signs = [p.have(fact) for fact in (lt(y, 1), le(0, y))]
    high = p.have(le(at.w_p * (1 - y), 1), upper, rise)
    top = p.have(le(apply("max", 1, at.w_p), 1 / (1 - y)), high, signs)
    square = p.have(le(z * z, y * y), p.have(le(z, y), top, signs[0], hide=(y,)), hide=(y,))
    flat = p.have(le(y * y, linear), le(g, H), hide=(m, g, H))
    p.prove("excess", p.summed(le(z * z, linear), square, flat))


def _range(p: GeneralArgument, *sums: Known) -> tuple[Known, Known]:
    """With condition 3. It returns the bounds on K‖deficit‖ and on (K‖excess‖)²."""
    p.topic = "range"
    at, of, K, r = p.at, p.of, p.at.K, k.rate
    _, theta = p.parameters(k.tau_factor, r / at.gamma)
    short, (up_sq, down) = p.have(le(K**2 * at.n * T**2, r**2), theta), reach(at.shape, T)
    by_U, by_D, _ = p.condition(3, T, p.squared(le(T, r), short))

    lost = [le(K * line.fact.right, down.args[1]) for line in sums]
    lines = [p.have(fact, short, le(of.H, LARGEST_H)) for fact in lost]
    d = p.have(le(K * norm(of.down), down), "deficit", le(K * of.loss, LARGEST_LOSS), lines)

    added, most = added_excess(of.m, of.H), added_excess(of.m, LARGEST_H)
    hide = of.m, of.H, LARGEST_H
    by_H = p.have(le(K**2 * added, most), le(K**2 * of.H, LARGEST_H), hide=hide)
    z_sq = le(K**2 * total(of.up * of.up), up_sq)
    z = p.have(z_sq, "excess", by_H, short, hide=(of.m, added, most))
    by_deficit = p.have(p.then("range"), d, by_D)
    p.state("range", by_deficit, p.squared(p.then("range", 1), z, by_U, hide=(up_sq,)))
    return d, z


def _neighbourhood(p: GeneralArgument, by_d: Known, by_z: Known) -> None:
    """1 − D ≤ (vᵖ)² ≤ 1/(1 − U); so condition 2 in each component, and 3 on the sum."""
    p.topic = name = "neighbourhood"
    at, larger = p.at, apply("max", 1, p.at.w_p)
    d, z, v, K = p.of.down, p.of.up, at.v_p, at.K
    limits = []
    for u, limit, line in zip((d, z), (k.deficit, k.excess), p.lines("range"), strict=True):
        limits.append(p.have(le(u, limit), line, p.within_norm(u)[0]))
    low = p.have(le(1 - k.deficit, at.w_p), limits[0], p.by(bounds, (larger,))[0])
    top = p.have(le(larger * (1 - k.excess), 1), limits[1])
    high = p.have(le(at.w_p * (1 - k.excess), 1), top)
    p.prove("gap", p.summed(high))

    w = p.note(lt(0, at.w_p), low)
    v_sq, positive = p.positive_root(v, w)
    domain, slopes = p.condition(2, v, positive, v_sq, low, high)
    same = p.have(le(apply("max", 1, v**2), larger), v_sq)
    z_sq = p.have(le(excess(v**2) ** 2, z * z), same, unfold=(z,))
    d_sq = p.have(le(deficit(v**2) ** 2, d * d), v_sq, same, unfold=(d,))
    each = le(at.p_p**2, k.slope_plus**2 * (z * z) + k.slope_minus**2 * (d * d))
    sums = p.summed(each, slopes, z_sq, d_sq)

    up_sq, down = reach(at.shape, T)
    by_d = p.have(le(K**2 * total(d * d), down**2), by_d, hide=(down,))
    closes = le(K**2 * total(each.left), 4 * k.tau_factor**2)
    line = p.have(closes, sums, by_z, by_d, p.lines("condition-3")[2], hide=(up_sq, down**2))
    tau = p.lines("parameters")[0]
    p.have(le(at.delta, k.tau_factor / K), tau, le(at.delta, at.tau))
    feasible = p.feasible(at.moves[1], w) if p.predicts else p.lines("full-step")[2:]
    within = p.squared(p.then(name), tau, line)
    p.state(name, within, p.in_domain(at.w_p, domain, v_sq), *feasible)
