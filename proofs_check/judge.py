"""Judge one iteration: the claims on the exact step, and the next stored point against it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from flint import arb, ctx, fmpq

from proofs_check.claims import ABOUT_KAPPA, STEP_CLAIMS
from proofs_check.claims.definition import Claim
from proofs_check.claims.ties import tie_rules
from proofs_check.decide import Decider, Findings, Verdict
from proofs_check.errors import InputError
from proofs_check.handicap import refutes
from proofs_check.newton import SingularError
from proofs_check.numbers import approximately, midpoint, rounded
from proofs_check.problem import Point, Vector, vector
from proofs_check.setting import Setting, require_step_length
from proofs_check.step import ExactStep, in_balls, in_rationals

# How the next stored point stands to the exact step. Only "follows" lets a chain go on.
Link = Literal["follows", "differs", "outside", "unknown"]


@dataclass(frozen=True)
class Judgement:
    point: Point
    following: Point | None
    step: ExactStep
    bits: int
    findings: Findings
    verdicts: tuple[Verdict, ...]
    link: Link
    fault: str  # why the link is not "follows"
    witness: Vector | None  # on which (1) fails


class Judge:
    def __init__(self, setting: Setting, claims: Sequence[Claim] = STEP_CLAIMS) -> None:
        self.setting = setting
        self.decider = Decider(claims, tie_rules(setting))
        self._about_kappa = [
            (i, ABOUT_KAPPA[claim.name])
            for i, claim in enumerate(claims)
            if claim.name in ABOUT_KAPPA
        ]

    def __call__(
        self, point: Point, theta: fmpq, following: Point | None, *, only_bits: int | None = None
    ) -> Judgement:
        """Try ever harder until all is decided. `only_bits` allows one try, in balls."""
        point = self._own(point)
        following = None if following is None else self._own(following)
        require_step_length(theta)
        if not point.interior:
            raise InputError("A step needs x, s > 0 and μ > 0.")
        findings, witness = None, None
        link: Link = "unknown"
        fault = "the exact step could not be enclosed tightly enough"
        for bits, exactness in self._attempts(point, theta, only_bits):
            with ctx.workprec(bits):
                try:
                    step = self._step(point, theta, exactness)
                except SingularError as singular:
                    witness, fault = singular.null_vector, "the Newton system is singular"
                    break
                except ZeroDivisionError:  # 2xs = μ in some component: there is no step
                    break
                findings = self.decider.examine(step.givens, step.kind, findings)
                verdicts = self.decider.verdicts(findings)
                witness = self._witness(step, verdicts) if witness is None else witness
                if following is not None and link == "unknown":
                    link, fault = self._link(step, point, theta, following) or (link, fault)
            unexplained = witness is None and any(
                verdicts[i] == "fails" for i, _ in self._about_kappa
            )
            if not ("undecided" in verdicts or unexplained or (following and link == "unknown")):
                break
        assert findings is not None  # the first attempt is in balls, which raise nothing
        return Judgement(point, following, step, bits, findings, verdicts, link, fault, witness)

    def _own(self, point: Point) -> Point:
        """The point with s computed from this problem, whichever one the solver had."""
        lcp = self.setting.lcp
        return point if point.lcp is lcp else Point(lcp, point.x, point.mu)

    def _attempts(self, point: Point, theta: fmpq, only: int | None) -> Iterator[tuple[int, str]]:
        bits = only or self.setting.bits(point, theta)
        yield bits, "balls"
        if only is None:
            yield 3 * bits, "balls"
            yield 6 * bits, "exact corrector"
            yield 12 * bits, "exact predictor"

    def _step(self, point: Point, theta: fmpq, exactness: str) -> ExactStep:
        if exactness == "balls":
            return in_balls(self.setting, point, theta)
        return in_rationals(self.setting, point, theta, predictor=exactness == "exact predictor")

    def _witness(self, step: ExactStep, verdicts: Sequence[Verdict]) -> Vector | None:
        """A short rational vector near a direction on which (1) failed, confirmed exactly."""
        for i, symbol in self._about_kappa:
            if verdicts[i] == "fails":
                direction = [midpoint(ball) for ball in step.in_balls(symbol)]
                for digits in (2, 4, 8, 16, 64, ctx.prec):
                    x = vector(rounded(value, digits) for value in direction)
                    if refutes(self.setting.lcp.M, self.setting.kappa, x):
                        return x
        return None

    def _link(
        self, step: ExactStep, point: Point, theta: fmpq, following: Point
    ) -> tuple[Link, str] | None:
        tolerance = self.setting.tolerance(theta)
        mu = (1 - theta / 2) * point.mu
        if abs(following.mu - mu) > tolerance * mu:
            return "differs", _difference("μ", following.mu, mu, tolerance)
        close, allowed = True, arb(tolerance)
        for name, stored, exact in zip("xs", following.as_balls(), ("xᵖ", "sᵖ"), strict=True):
            expected = step.in_balls(exact)
            error, limit = abs(stored - expected), abs(expected) * allowed
            if (error <= limit).all():
                continue
            close = False
            for i in (error > limit).nonzero()[0]:
                found = getattr(following, name)[i]
                return "differs", _difference(
                    f"{name}{i + 1}", found, midpoint(expected[i]), tolerance
                )
        if not close:
            return None
        if not following.in_neighbourhood(self.setting.tau):
            return "outside", "the point is outside the neighbourhood (51)"
        return "follows", ""


def _difference(name: str, found: fmpq, expected: fmpq, tolerance: fmpq) -> str:
    return (
        f"{name} is {approximately(found, 20)} where the exact step gives "
        f"{approximately(expected, 20)}: off by {approximately(abs(found - expected), 3)}, "
        f"with {approximately(tolerance * abs(expected), 3)} allowed"
    )
