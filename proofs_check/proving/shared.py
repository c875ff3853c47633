"""What the paper's argument and the general theorem's have in common."""

from collections.abc import Mapping

from proofs_check.kernel import rules
from proofs_check.kernel.facts import eq, fact_of, le, lt
from proofs_check.kernel.graph import Known, Obligation
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import Move
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.proving.script import Cited, Script
from proofs_check.terms.tree import Operand, Term, log, norm, term, total


def step_of(move: Move) -> Obligation:
    ends = zip((move.x_after, move.s_after), move.ends, strict=True)
    return Obligation(rules.step, (move.x, move.s, move.dx, move.ds, move.target, *ends))


class Argument(Script):
    """About a method with a full step and then a predictor or none. It starts with (1)."""

    def __init__(self, at: MethodQuantities, claims: Mapping[str, Claim]) -> None:
        super().__init__(claims)
        self.at = at
        for name, move in zip(("eq-1", "eq-31"), at.moves, strict=False):
            self.topic = name
            self.prove(name, self.by(rules.definition_1, (move.dx, move.ds)))

    def step(self, move: Move) -> tuple[Known, ...]:
        """Its Newton equation, and where it ends."""
        return self.by(rules.step, step_of(move).arguments)

    def parameters(self, tau_factor: Operand, theta_factor: Operand) -> tuple[Known, ...]:
        arguments = fact_of(self.at.parameters), self.at.theta, tau_factor, theta_factor
        return self.by(rules.parameters, arguments, name="parameters")

    def squares_of(self, claim: str) -> Known:
        """a² ≤ b², for a claim a ≤ b."""
        left, right = self.then(claim).left, self.then(claim).right
        return self.have(le(left**2, right**2), claim, hide=(right,))

    def within_norm(self, v: Term) -> tuple[Known, Known]:
        """v ≤ ‖v‖ and −v ≤ ‖v‖."""
        each = self.component(v * v)
        return self.squared(le(v, norm(v)), each), self.squared(le(-v, norm(v)), each)

    def norm_below_sum(self, v: Term, b: Term, *cited: Cited) -> Known:
        """‖v‖ ≤ Σb, where 0 ≤ b was shown, and the lines give v² ≤ b²."""
        whole, sign = rules.sum_of(b), le(0, b)
        each = self.by(rules.component, (b,), sign)
        squares = self.summed(le(v * v, whole * b), *cited, each, sign)
        return self.squared(le(norm(v), whole), squares, self.have(le(0, whole), each, sign))

    def positive_part(self, products: Term, most: Term, *cited: Cited) -> Known:
        """Σ₊ ≤ Σ most, where the lines give products ≤ most and 0 ≤ most."""
        bounds = self.have(le(products, most), *cited), self.have(le(0, most), *cited)
        sizes = self.have(le(abs(products), 2 * most - products), bounds)
        plus = (total(abs(products)) + total(products)) / 2
        return self.have(le(plus, rules.sum_of(most)), self.summed(sizes))

    def lengths(self, products: Known) -> Known:
        """‖qᵥ‖² ≤ 4Kδ², from dₓdₛ = (p² − qᵥ²)/4."""
        at = self.at
        plus = self.positive_part(at.products_c, at.p_sq / 4, products)
        bound = le(total(at.q_sq), 4 * at.K * at.delta_sq)
        return self.have(bound, self.summed(products), at.p_star_c, plus)

    def feasible(self, move: Move, inside: Known, mixture: Known | None = None) -> list[Known]:
        """The new x, s > 0, as their product and a mixture of them are. It needs no continuity."""
        x, s = move.x_after, move.s_after
        mixed = x * move.s + s * move.x
        mixture = mixture or self.have(lt(0, mixed), *self.step(move)[::-1])
        product = self.have(lt(0, x * s), inside, unfold=(inside.fact.right,))
        scaled = [self.have(lt(0, u * mixed), product) for u in (x, s)]
        pairs = zip((x, s), scaled, strict=True)
        return [self.have(lt(0, u), line, mixture) for u, line in pairs]

    def whole_run(self, claim: str, gap_after: Known, lag: int, *needed: str) -> None:
        """N ≤ lag + ⌈ln(R)/t⌉ for R = C(x⁰)ᵀs⁰/ε, from (xᵖ)ᵀsᵖ ≤ Cnμ (lag 1) or ≤ Cnμᵖ (lag 0).

        Iterate k is in the neighbourhood, with ln(Cnμ/ε) ≤ ln R − kt and
        ln(xᵀs/ε) ≤ ln R − (k − lag)t.
        """
        self.topic = claim.partition(":")[0]
        at, k = self.at, rules.COUNT
        # Taken from the claim, so that the argument is about the bound that an audit evaluates.
        bound = self.then(claim).right
        log_R = next((part for part in self.then(claim).terms() if part.op == "log"), log(2))
        R = log_R.args[0]
        scaled_mu, scaled_gap = R * at.n * at.mu / at.gap_0, at.gap / at.eps
        of_mu = le(log(scaled_mu), log_R - k * at.t)
        of_gap = le(log(scaled_gap), log_R - (k - lag) * at.t)
        near = fact_of(at.in_domain), le(at.delta, at.tau)
        run = rules.Run(fact_of(at.parameters), near, (at.x_p, at.s_p, at.mu_p))
        after, invariant = run.after_the_step, (*near, of_mu, of_gap)

        def tangent(a: Term, b: Term, *cited: Cited) -> tuple[Known, ...]:
            return self.by(rules.logarithm, (a, b), *cited)

        self.remember(self.summed(lt(0, at.x * at.s)))
        begun = list(map(self.assume, rules.BEGUN))
        lines = [
            *map(self.assume, near),
            self.have(of_mu, tangent(scaled_mu, R), begun),
            self.have(of_gap, tangent(scaled_gap, R), begun),
        ]

        within, domain, x, s = self.lines("neighbourhood")
        next_mu, next_gap = (after(fact).left.args[0] for fact in (of_mu, of_gap))
        interior = self.have(lt(0, at.x_p), x), self.have(lt(0, at.s_p), s)
        positive = self.summed(lt(0, at.x_p * at.s_p), interior)
        same = self.summed(eq(at.x_p * at.s_p, at.mu_p * at.w_p))
        mu_so_far = self.assume(of_mu)
        mu_falls = self.have(after(of_mu), tangent(next_mu, scaled_mu), mu_so_far)
        by_mu = tangent(next_gap, scaled_mu if lag else next_mu, positive)
        lines += [
            self.have(after(near[0]), domain),
            self.have(after(near[1]), within),
            mu_falls,
            self.have(after(of_gap), by_mu, mu_so_far if lag else mu_falls, same, gap_after),
            *interior,
            self.have(after(lt(0, at.mu))),
        ]

        ceilings = [part for part in self.then(claim).terms() if part.op == "ceil"]
        rounding = [self.by(rules.bounds, (part,))[0] for part in ceilings]
        past = self.assume(of_gap), self.assume(le(bound, k)), *self.by(rules.bounds, (bound,))[1:]
        lines += [
            self.have(le(0, bound)),
            self.have(le(at.gap, at.eps), tangent(term(1), scaled_gap), past, rounding),
        ]

        arguments = invariant, bound, run
        wanted = rules.induction(*arguments).lemmas or ()
        found = (
            self.within(allowed, line)
            for allowed, fact in wanted
            for line in lines
            if line.fact == fact
        )
        proofs = tuple(dict.fromkeys(filter(None, found)))
        by_induction = Obligation(rules.induction, arguments, proofs, after=needed)
        self.state(claim, *self.add(by_induction, f"{self.topic}/induction"))
