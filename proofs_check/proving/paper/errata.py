"""What is false as printed: the data on which it fails, the correction, and its effect.

No verdict is stored. Each counterexample is evaluated whenever it is asked for.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import ctx, fmpq

from proofs_check.check.newton import solve_exactly
from proofs_check.check.problem import Lcp, vector
from proofs_check.methods.claim import Claim, verdict
from proofs_check.methods.paper.corrector import lemma_4_9
from proofs_check.methods.paper.iteration import lemma_4_8
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.predictor import lemma_4_7
from proofs_check.methods.paper.quantities import at
from proofs_check.methods.symbols import SOLVER
from proofs_check.refuting import counterexample as exactly
from proofs_check.refuting.counterexample import Counterexample, Example
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import fraction, midpoint, rounded
from proofs_check.terms.printing import as_decided
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, below, given, term

BITS = 256
UNREFUTED = "it does not fail on its counterexample"


def example(
    M: Sequence[Sequence[str]], x: Sequence[str], d: Sequence[str] = (), theta: str = "1/4"
) -> Example:
    """The point x = s with μ = 1, and the κ that the scaling d proves."""
    bound, point = exactly.scaled_matrix(M, d), vector(map(fmpq, x))
    chosen = {at.tau: term(1 / (16 * (1 + 4 * bound.kappa))), at.theta: term(fmpq(theta))}
    return Example(bound, bound.kappa, point, point, fmpq(1), chosen)


def exact_step(start: Example, *, corrects: bool = True) -> Values:
    """An iteration in rationals. Unless it `corrects`, the start is taken as (xᶜ, sᶜ)."""
    values, lcp = exactly.values_at(PAPER, start, Surd), Lcp(start.bound.M, start.s)

    def solve(*system: list[Surd]) -> list[list[Surd]]:
        """Also where xᶜ is not positive, since Coq wants a value for each symbol."""
        found = solve_exactly(lcp, *(vector(entry.c for entry in v) for v in system))
        return [list(map(Surd, v)) for v in found]

    values[SOLVER] = solve
    if not corrects:
        for after, before in ((at.x_c, at.x), (at.s_c, at.s)):
            values.update(dict.fromkeys(after.needs, values[before]))
    return values


def exact_run(start: Example) -> Iterator[Values]:
    """Each iteration until xᵀs ≤ ε."""
    eps: Any = start.chosen[at.eps].number
    while sum(start.x * start.s) > eps:
        yield (values := exact_step(start))
        x, s = (vector(entry.c for entry in values[v]) for v in (at.x_p, at.s_p))
        start = start._replace(x=x, s=s, mu=values[at.mu_p].c)


def _failing(claim: Claim, values: Values) -> Condition | None:
    with ctx.workprec(BITS):
        hypotheses, conclusions = ([*map(values.truth, part)] for part in (claim.given, claim.then))
    fails = verdict(hypotheses, conclusions) == "fails"
    return claim.then[conclusions.index(False)] if fails else None


def _on_scalars(claim: Claim, values: Mapping[str, fmpq]) -> Counterexample | None:
    surds = Values(Surd, {given(name): value for name, value in values.items()})
    if (false := _failing(claim, surds)) is None:
        return None
    left, right = (fraction(rounded(midpoint(surds[side].ball), 12)) for side in false.sides)
    numbers = tuple(f"{name} = {value}" for name, value in values.items())
    return Counterexample(statement=as_decided(false), left=left, right=right, _numbers=numbers)


_ON_THE_PATH = example([["0"]], ["1"])
_NONE = "None."
_TIE = "The sign must be ≤. Both sides are equal on the central path, as at the start x = s = e."


@dataclass(frozen=True)
class Erratum:
    place: str
    correction: str
    effect: str  # on Theorem 4.12
    in_short: str = ""  # for an error that is more than a < where the sides can be equal
    data: Example | Mapping[str, fmpq] = _ON_THE_PATH  # a start, or the value of each scalar
    needs: tuple[str, ...] = ()  # obligations without which the data are no counterexample
    corrects: bool = True  # else the start is taken as (xᶜ, sᶜ)

    def counterexample(self, claim: Claim) -> Counterexample | None:
        start = self.data
        if not isinstance(start, Example):
            return _on_scalars(claim, start)
        if not self.corrects:
            values = exact_step(start, corrects=False)
            fails = start.bound.holds and _failing(claim, values) is not None
            return exactly.shown(PAPER, claim, start, values) if fails else None
        if at.eps in start.chosen:
            start = start._replace(chosen={**start.chosen, at.N: term(len([*exact_run(start)]))})
        return exactly.judge(PAPER, claim, start)[1]


ERRATA = {
    "lemma-4.10": Erratum(
        "Lemma 4.10, second inequality",
        "A factor 2 is lost in the last line of the proof: 2(1 + 9/256) is 265/128, not 265/256. "
        "The first inequality is true.",
        "The constant 3/4 inside the logarithm becomes 265/256. The order is unchanged.",
        "a factor 2 is lost",
    ),
    "lemma-4.11": Erratum(
        "Lemma 4.11",
        "The lemma inherits Lemma 4.10's factor: 3/4 must be 265/256. The start must also "
        "satisfy H, as Algorithm 3.1 asks. N is the first k with xᵀs ≤ ε.",
        "The bound grows by about 0.64/θ iterations, whatever ε is. The order is unchanged.",
        "it inherits that: 3/4 inside the logarithm must be 265/256",
        _ON_THE_PATH._replace(chosen={**_ON_THE_PATH.chosen, at.eps: term(fmpq(3, 4))}),
    ),
    "lemma-4.6": Erratum(
        "Lemma 4.6",
        "The bound has δ, not δ². It is then an equality if M is skew-symmetric and κ = 0.",
        "None. The lemma is used only for (45), whose outer bound stands.",
        "δ² must be δ",
        example([["0"]], ["21/20"]),
    ),
    "eq-45": Erratum(
        "(45), middle bound",
        "With Lemma 4.6 corrected, Kδ⁴ becomes Kδ². The paper's strict sign is read as ≤, since "
        "both sides are 0 on the central path.",
        "None. Only the outer bound 10Kδ² is used.",
        "so Kδ⁴ in the middle bound must be Kδ²",
        example([["0", "1/3"], ["-3", "0"]], ["201/200", "1"], ["9", "1"], "1/51"),
    ),
    "lemma-4.4": Erratum("Lemma 4.4", _TIE, _NONE),
    "eq-34": Erratum("(34)", _TIE, _NONE),
    "eq-35": Erratum("(35)", _TIE, "None. Lemma 4.5 keeps its strict sign."),
    "eq-46": Erratum(
        "(46)",
        "The sign must be ≤. The ≥ may be an error of text recognition in the copy that was "
        "checked, and not the paper's.",
        "None. Lemma 4.8 is stated with ≤.",
        "≥ must be ≤ (perhaps from text recognition)",
    ),
    "lemma-2.2": Erratum(
        "Lemma 2.2, “only if”",
        "The proof shows that φ̄′ > 0 if and only if (10) holds. A function can increase strictly "
        "with a derivative that is 0 at a point, as φ̄ does at t = 1 for φ(t) = (t − 1)³.",
        "None. φ(t) = t² satisfies (10).",
        "“only if” fails where φ̄′ is 0 at a point",
        {"v": fmpq(1)},
        ("lemma-2.2:printed/increasing",),
    ),
    "remark-2.2": Erratum(
        "The remark after Lemma 2.2",
        "The remark says that φ̄(0+) = 0, so that no φ̄ increasing on (0, ∞) comes from a φ. That "
        "needs a finite φ(0+): φ(t) = ln t gives the increasing φ̄(t) = (ln t)/2.",
        "None. The analysis does not use it.",
        "it needs a finite φ(0+)",
        {"v": fmpq(1, 2)},
        ("remark-2.2:printed/increasing",),
    ),
    "section-5": Erratum(
        "Section 5, a_φ for φ(t) = t",
        "The corrected formula is what (9) gives, and agrees with (16) and with the g(x, s) "
        "printed beside it. The printed one is not 0 on the central path. The root over xs in its "
        "numerator may be an error of text recognition. Without that root it is f of (19), and "
        "lacks only the term g = −xs.",
        "None. The theorem is about φ(t) = t².",
        "a_φ for φ(t) = t is not what (9) gives (perhaps from text recognition)",
        {"v": fmpq(1), "√μ": fmpq(1)},
    ),
}

# The statements that are true given H, which they do not state.
_SKEW = example([["0", "1"], ["-1", "0"]], ["1/20", "1"])
_NOT_POSITIVE = "With this point as (xᶜ, sᶜ), z > 0 and yet sᵖ is not positive."
_H_FAILS = "With this point as (xᶜ, sᶜ), z > 1/2 and yet H fails after the predictor step."
_UNDEFINED = "Here δ ≤ 1/16, and yet xᶜsᶜ is negative, so that δᶜ is not defined."
OMISSIONS = {
    "lemma-4.7": Erratum("Lemma 4.7", _NOT_POSITIVE, _NONE, data=_SKEW, corrects=False),
    "lemma-4.8": Erratum("Lemma 4.8", _H_FAILS, _NONE, data=_SKEW, corrects=False),
    "lemma-4.9": Erratum("Lemma 4.9", _UNDEFINED, _NONE, data=example([["0"]], ["1/20"])),
}
_UNSTATED = at.in_domain, at.in_domain_c[1], at.p_star_c
WITHOUT_H = {
    claim.name: replace(claim, given=tuple(c for c in claim.given if c not in _UNSTATED), then=then)
    for claim, then in (
        (lemma_4_7, lemma_4_7.then),
        (lemma_4_8, lemma_4_8.then[1:]),
        (lemma_4_9, (below(0, at.min_w_c),)),
    )
}


def without_h(name: str) -> Counterexample | None:
    return OMISSIONS[name].counterexample(WITHOUT_H[name])
