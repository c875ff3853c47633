"""Judge one iteration: the claims on the exact step, and the next stored point against it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from flint import arb, arb_mat, ctx

from proofs_check.check.decide import Decider, Findings, OnBalls
from proofs_check.check.enclosure import Guess, enclose
from proofs_check.check.exact import Decided, ball, values_at
from proofs_check.check.handicap import refutes
from proofs_check.check.newton import SingularError
from proofs_check.check.precision import bits_for_claims, bits_for_step
from proofs_check.check.problem import Balls, ExactPoint, Vector, vector
from proofs_check.check.setting import Chosen, Setting
from proofs_check.check.step import POINT, STORED, inputs_at, tolerance
from proofs_check.methods.claim import Claim, Verdict
from proofs_check.methods.symbols import SOLVER
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import approximately, midpoint, rounded

# How the next stored point stands to the exact step. Only "follows" lets a chain go on.
Standing = Literal["follows", "differs", "outside", "unknown"]
Guesses = Sequence[arb_mat]  # at each Δx of the step. They save time, and are never believed.

SINGULAR = "the Newton system is singular"
OUTSIDE = "the point is outside the neighbourhood"
NO_POINT = "the solver found no next point"
_UNKNOWN: tuple[Standing, str] = "unknown", "the exact step could not be enclosed tightly enough"


class Judgement(NamedTuple):
    point: ExactPoint
    chosen: Chosen
    following: ExactPoint | None
    bits: int
    step: list[Any] | None  # the balls of the judge's `inputs`, if its first look had them
    findings: Findings
    verdicts: tuple[Verdict, ...]
    link: Standing
    fault: str  # why the link is not "follows"
    witness: Vector | None  # on which (1) fails


class Judge:
    def __init__(
        self, setting: Setting, claims: Sequence[Claim] | None = None, guess: Guess | None = None
    ) -> None:
        """Of the page's claims, unless others are given. A `guess` only saves time."""
        page, constants = setting.method, setting.constants
        self.setting, self.claims = setting, setting.claims if claims is None else claims
        self._kappa, self._guess = setting.kappa if setting.proved else None, guess
        self._enclose = partial(enclose, proved_kappa=self._kappa, guess=guess)
        # The step needs all the digits that are certified, and the claims need few.
        given = (*POINT, *setting.chosen)
        found = [d.solution for d in page.directions] + [*page.next_point[:2]]
        self.inputs = (SOLVER, *given, *found)
        self._step = OnBalls(constants, (SOLVER, *given), found)
        self.decider = Decider(self.claims, setting.ties, constants, self.inputs)
        link = setting.link.follows, setting.in_range
        self._link = Decider(link, {}, constants, (*self.inputs, *STORED))
        self._near = Decider([Claim("near", "", (), page.neighbourhood)], {}, constants, POINT)
        self._about_kappa = [i for i, claim in enumerate(self.claims) if claim.blames == "kappa"]

    def __call__(
        self,
        point: ExactPoint,
        chosen: Chosen,
        following: ExactPoint | None,
        *,
        guesses: Guesses = (),
        only_bits: int | None = None,
    ) -> Judgement:
        """Try ever harder until all is decided. `only_bits` allows one try, in balls."""
        point = point.on(self.setting.lcp)
        following = None if following is None else following.on(self.setting.lcp)
        if not point.interior:
            raise InputError("A step needs x, s > 0 and μ > 0.")
        bits = only_bits or bits_for_step(self.setting, point, chosen)
        judgement = self._first_look(point, chosen, following, bits, guesses)
        if judgement.link == "follows" and self._is_plain(judgement):
            return judgement
        try:
            return self._looked_closer(judgement, try_harder=only_bits is None)
        except SingularError as singular:
            return judgement._replace(link="unknown", witness=singular.null_vector, fault=SINGULAR)

    def doubts_kappa(self, judgement: Judgement) -> bool:
        """Whether (1) fails, or may fail, on a direction of this step."""
        return any(judgement.verdicts[i] != "holds" for i in self._about_kappa)

    def values(self, judgement: Judgement, kind: type = arb, exact: int = 0) -> Values:
        """Any term at the judged step, at the current precision."""
        return values_at(self.setting.lcp, self._inputs(judgement), kind, exact, self._enclose)

    def _first_look(
        self,
        point: ExactPoint,
        chosen: Chosen,
        following: ExactPoint | None,
        bits: int,
        guesses: Guesses,
    ) -> Judgement:
        """The link is "follows" if all of it is plain to see, and else "unknown"."""
        step, (link, fault) = None, _UNKNOWN
        if chosen is self.setting.chosen and self.setting.method.choices:  # they are no numbers
            findings = self.decider.nothing_known()
        else:
            with ctx.workprec(bits):
                choices = (arb(chosen[symbol]) for symbol in self.setting.chosen)
                step = [partial(self._solve, list(reversed(guesses))), *point.balls(), *choices]
                step += self._step(*step)
                stored = None if following is None else following.balls()
                is_close = stored and all(self._link.look(*step, *stored).truths)
            with ctx.workprec(min(bits, bits_for_claims(self.setting, point, chosen))):
                findings = self.decider.look(*step)
                if is_close and self._is_plainly_near(following, stored):
                    link, fault = "follows", ""
        verdicts = self.decider.verdicts(findings)
        return Judgement(
            point, chosen, following, bits, step, findings, verdicts, link, fault, None
        )

    def _solve(self, guesses: list[arb_mat], x: Balls, s: Balls, a: Balls) -> tuple[Balls, Balls]:
        guess = (lambda *_: guesses.pop()) if guesses else self._guess
        return enclose(self.setting.lcp, x, s, a, self._kappa, guess)

    def _is_plainly_near(self, point: Any, balls: Any) -> bool:
        has_its_mu = not self.setting.method.points[0].mu_is_mean or point.mu_is_mean
        return bool(point.interior and has_its_mu and all(self._near.look(*balls).truths))

    def _is_plain(self, judgement: Judgement) -> bool:
        """No claim is open, (1) holds, and so does all that bounds a length."""
        if "undecided" in judgement.verdicts or self.doubts_kappa(judgement):
            return False
        return not (judgement.chosen and self._broken_bounds(judgement.verdicts))

    def _broken_bounds(self, verdicts: Sequence[Verdict]) -> list[str]:
        pairs = zip(self.claims, verdicts, strict=True)
        return [claim.name for claim, found in pairs if claim.bounds_a_length and found == "fails"]

    def _inputs(self, judgement: Judgement) -> dict[Any, Any]:
        stored = {} if judgement.following is None else inputs_at(judgement.following, STORED)
        return {
            **self.setting.constants,
            **inputs_at(judgement.point),
            **stored,
            **judgement.chosen,
        }

    def _looked_closer(self, judgement: Judgement, try_harder: bool) -> Judgement:
        setting, findings = self.setting, judgement.findings
        decided = Decided(dict(zip(self.decider.index, findings.truths, strict=True)))
        asked = [] if judgement.following is None else [*setting.link, setting.in_range]
        if judgement.link == "follows":
            decided.truths |= dict.fromkeys(self._link.index, True)
        if try_harder:
            inputs, bits = self._inputs(judgement), judgement.bits
            decided.settle(
                [*self.claims, *asked], setting.lcp, inputs, setting.ties, bits, self._enclose
            )
        else:
            with ctx.workprec(judgement.bits):
                decided.look(asked, self.values(judgement), setting.ties)
        with ctx.workprec(6 * judgement.bits):
            self.decider.add(findings, decided)
            findings, verdicts = findings._replace(bits=ctx.prec), self.decider.verdicts(findings)
            judgement = judgement._replace(findings=findings, verdicts=verdicts)
            link, fault = self._standing(judgement, decided)
            return judgement._replace(link=link, fault=fault, witness=self._witness(judgement))

    def _standing(self, judgement: Judgement, decided: Decided) -> tuple[Standing, str]:
        setting = self.setting
        if judgement.following is None:
            return "unknown", self._why_no_point(judgement)
        follows, in_range = map(decided.verdict, (setting.link.follows, setting.in_range))
        if in_range == "fails":
            return "differs", "a length or a parameter is outside its range"
        if follows == "fails":
            return "differs", _difference(self.values(judgement), setting)
        is_shortest = decided.verdict(setting.link.is_shortest)
        if (broken := self._broken_bounds(judgement.verdicts)) and is_shortest != "holds":
            fault = f"its length is above at_least, and breaks {', '.join(broken)}"
            return ("differs", fault) if is_shortest == "fails" else _UNKNOWN
        inside = setting.is_near(judgement.following) if follows == in_range == "holds" else None
        return _UNKNOWN if inside is None else ("follows", "") if inside else ("outside", OUTSIDE)

    def _why_no_point(self, judgement: Judgement) -> str:
        if self.setting.tau is not None:  # the family's steps are defined, and never stall
            return NO_POINT
        values, step = self.values(judgement), self.setting.method.step
        if all(entry.is_finite() for entry in [*values[step.x], values[step.mu]]):
            return f"{NO_POINT}; the page's steps may have shrunk to nothing"
        return f"{NO_POINT}; the step may divide by 0, or take the root or logarithm of a negative"

    def _witness(self, judgement: Judgement) -> Vector | None:
        """A short rational vector near a direction on which (1) failed, confirmed exactly."""
        if all(judgement.verdicts[i] != "fails" for i in self._about_kappa):
            return None
        values = self.values(judgement)
        for direction in self.setting.method.directions:
            if all(entry.is_finite() for entry in values[direction.dx]):
                for digits in (2, 4, 8, 16, 64, ctx.prec):
                    x = vector(rounded(midpoint(entry), digits) for entry in values[direction.dx])
                    if refutes(self.setting.lcp.M, self.setting.kappa, x):
                        return x
        return None


def _difference(values: Values, setting: Setting) -> str:
    """The first entry that is off."""
    page, (x, s, mu, r) = setting.method, STORED
    (x_next, s_next, mu_next), allowed = page.next_point, values[tolerance(page)]
    entries = [("μ", values[mu], values[mu_next])]
    for name, stored, exact in (("x", x, x_next), ("s", s, s_next), ("r", r, page.step.r)):
        pairs = enumerate(zip(values[stored], values[exact], strict=True), 1)
        entries += [(f"{name}{i}", *pair) for i, pair in pairs]
    for name, found, expected in entries:
        error, limit = abs(found - expected), allowed * abs(expected)
        if error > limit:
            found, expected, error, limit = (
                midpoint(ball(v)) for v in (found, expected, error, limit)
            )
            return (
                f"{name} is {approximately(found, 20)} where the exact step gives "
                f"{approximately(expected, 20)}: off by {approximately(error, 3)}, "
                f"with {approximately(limit, 3)} allowed"
            )
    return "it is further from the exact step than the tolerance"
