"""The known mistakes in running any page. Each is the page's step with some terms changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from flint import fmpq

from lcp_ref.runs.algorithm_5_1 import IDENTITY, SQUARE
from lcp_ref.validation.diagnose import SIZE, shortest, simplest
from lcp_ref.validation.judge import Diagnosis, Mistake
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.step import Step
from proofs_check.methods.page import Page
from proofs_check.methods.points import Newton, Point
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.floats import in_floats
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Operand, Term, needed, term

TWO = fmpq(2)
_DIRECTIONS = {
    "phi-t": ("has the direction of φ(t) = t", IDENTITY.a),
    "phi-t^2": ("has the direction of φ(t) = t²", SQUARE.a),
    "classical-corrector": ("has the classical right-hand side μe − xs", lambda xs, mu: mu - xs),
}


def transposed(step: Step) -> Iterator[Mistake]:
    for q in ("kept", "given"):
        words = "Mᵀ is used in place of M: rows and columns are mixed up."
        yield Mistake("transposed-m", words, step=replace(step, transposed=q))


def of_the_residual(step: Step) -> Iterator[Mistake]:
    for name, words, factor in (
        ("no-residual", "The Newton system lacks the residual q + Mx − s.", 0),
        ("residual-term", "The residual q + Mx − s has the wrong sign.", -1),
    ):
        yield Mistake(name, words, step=step.changed({RESIDUAL: factor * RESIDUAL}))


def _longer(direction: Newton, by: Operand) -> dict[Term, Term]:
    return {direction.dx: by * direction.dx, direction.ds: by * direction.ds}


def _factor(gamma: Fraction) -> str:
    top, bottom = gamma.as_integer_ratio()
    if not top:
        return "1"
    multiple = "θ" if top == 1 else f"{top}θ"
    return f"1 − {multiple}" if bottom == 1 else f"1 − {multiple}/{bottom}"


@dataclass(frozen=True)
class Mistakes:
    """A page's full step is called its corrector, and any other its predictor."""

    page: Page
    right: Predictor
    theta: Term | None  # if the step has one, and it is constant
    kappa: fmpq | None  # if θ is in proportion to 1/(1 + 4κ)

    def known(self) -> list[Mistake]:
        step, moves = self.right.step, [z for z in self.page.step.path if z.direction]
        found = [*self._of_theta_and_mu(), *self._of_choices()]
        for z in moves[:2]:
            assert z.direction is not None
            if z.length is term(1):
                found += self._of_the_corrector(z.direction, is_alone=len(moves) == 1)
            elif not step.choices:
                longer = step.changed(_longer(z.direction, SIZE))
                found.append(Mistake("predictor-length", "", step=longer, size=TWO, sized=_length))
        if len(moves) == 2 and [z.length for z in moves].count(term(1)) == 1:
            found += self._of_the_order(*moves)
        if not self.right.rows.feasible:
            found += of_the_residual(step)
        found += transposed(step)
        for slip, words in {
            "M": "The Newton systems have Mᵀ in place of M, though Δs = MΔx is right.",
            "system": "The matrix S + XM reaches the linear solver transposed, as when LAPACK is "
            "given C's rows.",
        }.items():
            found.append(Mistake("transposed-m", words, step=replace(step, slip=slip)))
        return found

    def _value(self, constant: Term) -> fmpq:
        value = self.right.values(self.right.rows.steps[:1])[constant]
        return self.right.arithmetic.exact(value[0, 0]) or fmpq(0)

    @cached_property
    def _gamma(self) -> Fraction | None:
        """μ is multiplied by 1 − γθ."""
        mu = self.right.step.mu
        if self.theta is None or mu is None or self.right.factors is None:
            return None
        return simplest(self._value((1 - mu / at.mu) / self.theta), fmpq(1, 10**6))

    def _of_theta_and_mu(self) -> Iterator[Mistake]:
        step, theta = self.right.step, self.theta
        if theta is not None and not step.choices:
            other = step.changed({theta: SIZE * theta})
            yield Mistake("theta", "", step=other, size=fmpq(1001, 1000), sized=self._another_theta)
        if step.mu is None:
            return
        # Where θ acts on μ alone, another factor is another θ.
        moves_x = theta is None or theta in needed(step.x)
        if self.right.factors is not None and not step.choices and moves_x:
            other = replace(step, mu=at.mu - SIZE * (at.mu - step.mu))
            yield Mistake("mu-update", "", step=other, size=TWO, sized=self._another_factor)
        gamma = self._gamma
        own = "updated as on the page" if gamma is None else f"multiplied by {_factor(gamma)}"
        yield Mistake("mu-update", f"μ is reset to xᵀs/n, not {own}.", step=replace(step, mu=None))

    def _of_choices(self) -> Iterator[Mistake]:
        for choice in self.right.step.choices:
            name, low = ("length", 0) if choice.value is None else ("parameter", -1000)
            free = replace(choice, low=term(low), high=term(1000))
            words = f"{choice.name} is outside the range that the page gives it."
            step = self.right.step.changed({choice.symbol: free.symbol})
            yield Mistake(name, words, step=step, injected=False)

    def _of_the_corrector(self, direction: Newton, is_alone: bool) -> Iterator[Mistake]:
        step, z = self.right.step, direction.origin
        if any(y.new_mu is not None or (y.before and y.mu_is_mean) for y in z.path):
            words, aim = "The corrector aims at the old μ, not at the updated one.", {z.mu: at.mu}
        else:
            words, aim = "μ is updated before the corrector, not after it.", {at.mu: step.terms[2]}
        if z.before is not None or self.right.factors is not None:
            yield Mistake("mu-update", words, step=replace(step.changed(aim), mu=step.mu))
        if not is_alone:
            words = "The corrector step is not taken."
            yield Mistake("missing-corrector", words, step=step.changed(_longer(direction, 0)))

        def damped(p: fmpq, doubt: fmpq) -> Diagnosis | None:
            length = simplest(p, doubt)
            words = f"The corrector step has length {shortest(length)}. It should be a full one."
            if not length and not is_alone:
                return None  # that is "missing-corrector"
            return Diagnosis("damped-corrector", words, {"length": length})

        if not step.choices:
            shorter = step.changed(_longer(direction, SIZE))
            yield Mistake("damped-corrector", "", step=shorter, size=fmpq(99, 100), sized=damped)
        yield from self._of_the_direction(direction)

    def _of_the_direction(self, direction: Newton) -> Iterator[Mistake]:
        step, z = self.right.step, direction.origin
        probe = in_floats({z.x: np.array([0.9, 1.1]), z.s: np.ones(2), z.mu: 1.0})
        for name, (has, a) in _DIRECTIONS.items():
            target, words = a(z.x * z.s, z.mu), f"The corrector {has}, not the method's"
            try:
                is_own = np.allclose(probe[target], probe[direction.target], rtol=1e-12, atol=0)
            except KeyError:  # it is no function of xs and μ
                return
            aimed = step.changed({direction.solution: replace(direction, target=target).solution})
            if not is_own:
                yield Mistake(name, f"{words}.", step=aimed)
            if name == "phi-t" and self._gamma == Fraction(1, 2) and self.theta is not None:
                both = aimed.changed({self.theta: 2 * self.theta})
                words += ". So has the predictor, with −xs for −xs/2"
                yield Mistake(name, f"{words}, and μ is multiplied by 1 − θ.", step=both)
                yield Mistake(name, f"{words}.", step=replace(both, mu=step.mu))

    def _of_the_order(self, first: Point, second: Point) -> Iterator[Mistake]:
        assert second.direction is not None
        step, solution = self.right.step, second.direction.solution
        one, two = (
            ("corrector", "predictor") if first.length is term(1) else ("predictor", "corrector")
        )
        unmoved = {first.x: at.x, first.s: at.s, first.r: RESIDUAL}
        ahead = Step(second.x, second.s).changed(unmoved | {first.mu: at.mu})
        words = f"The {two} is taken before the {one}"
        aims = {f"{words}.": at.mu}
        if one == "corrector" and step.mu is not None:
            aims = {f"{words}.": step.mu, f"{words}, which then aims at the old μ.": at.mu}
        for words, mu in aims.items():
            end = Step(first.x, first.s).changed({at.x: ahead.x, at.s: ahead.s, at.mu: mu})
            yield Mistake(f"{two}-first", words, step=replace(end, mu=step.mu))
        words = f"The {two}'s system is formed at (x, s), not at the point after the {one}."
        stale = step.changed({solution: substituted(solution, unmoved, in_meanings=True)})
        yield Mistake(f"stale-{two}", words, step=stale)

    def _another_theta(self, p: fmpq, doubt: fmpq) -> Diagnosis:
        assert self.theta is not None
        theta = self._value(self.theta)
        inferred = {"theta": simplest(p * theta, doubt * theta)}
        times = shortest(simplest(p, doubt))
        words = f"The run uses θ = {shortest(inferred['theta'])}, {times} times the θ expected"
        if inferred["theta"] <= 0:
            return Diagnosis("theta", f"{words}: it does not move x forward.", inferred)
        if self.kappa is not None:
            K = (1 + 4 * self.kappa) / p
            if (kappa := simplest((K - 1) / 4, K * doubt / p / 4)) >= 0:
                inferred["kappa"] = kappa
                words += f". That is the θ of κ = {shortest(kappa)}"
        return Diagnosis("theta", f"{words}.", inferred)

    def _another_factor(self, p: fmpq, doubt: fmpq) -> Diagnosis:
        share, gamma = 1 - self._value(self.right.step.terms[2] / at.mu), self._gamma
        factor, own = simplest(1 - p * share, doubt * share), simplest(1 - share, doubt * share)
        found, right = shortest(factor), shortest(own) if gamma is None else _factor(gamma)
        if gamma is not None and simplest(p, doubt) * gamma in (0, Fraction(1, 2), 1):
            found = _factor(simplest(p, doubt) * gamma)
        words = f"μ is multiplied by {found}, not by {right}."
        return Diagnosis("mu-update", words, {"factor": factor})


def _length(p: fmpq, doubt: fmpq) -> Diagnosis:
    length = simplest(p, doubt)
    words = (
        f"The predictor step is {shortest(length)} times as long as it should be, while μ is "
        "right. Check its length, and the right-hand side of its system."
    )
    return Diagnosis("predictor-length", words, {"length": length})
