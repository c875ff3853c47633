"""`prove`: a verdict on every claim, for all n and κ."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from proofs_check.core.claim import Claim
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import brief, exact, fraction
from proofs_check.core.result import BRIEF, Result
from proofs_check.core.setting import require
from proofs_check.proof.counterexamples import Counterexample
from proofs_check.proof.kernel.graph import Outcome, check, failure_of
from proofs_check.proof.kernel.rules import PARAMETERS, TRUSTED
from proofs_check.proof.paper.argument import argument
from proofs_check.proof.paper.errata import ERRATA, OMISSIONS
from proofs_check.proof.paper.longest import bound_over_tau, longest_theta_factor
from proofs_check.proof.paper.statements import Constants, claims_for
from proofs_check.proof.wording import in_one_line

Verdict = Literal["proved", "refuted", "open"]
MAX_BITS = 333  # 100 digits
_UNREFUTED = "it does not fail on its counterexample"
_MISSTATED = "no obligation shows the claim as it is stated"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    statement: str
    failed_obligation: str | None = None
    counterexample: Counterexample | None = None
    restated: bool = False  # for these constants, with the sharpened z or another factor


@dataclass(frozen=True)
class Trusted:
    name: str
    statement: str


@dataclass(frozen=True, kw_only=True)
class Proof(Result):
    claims: dict[str, Finding]
    failed_obligation: str | None
    reason: str
    trusted: tuple[Trusted, ...]
    without_h: dict[str, Counterexample | None]  # the lemmas that fail without H
    obligations: int
    certificates: int
    tau_factor: Fraction = field(metadata=BRIEF)
    theta_factor: Fraction = field(metadata=BRIEF)
    sharp: bool
    bound_over_tau: Fraction | None
    longest_theta_factor: Fraction | None
    longest_sharp_theta_factor: Fraction | None


def prove(*, tau_factor: Any = None, theta_factor: Any = None, sharp: bool = False) -> Proof:
    """Check the argument for τ = tau_factor/K and θ = theta_factor/(K√n), with K = 1 + 4κ.

    `sharp` puts the sharpened Lemma 4.5 into z. The defaults are the paper's 1/16 and 1/4.
    """
    paper = Constants()
    constants = Constants(
        _factor(tau_factor, "--tau-factor", paper.tau_factor),
        _factor(theta_factor, "--theta-factor", paper.theta_factor),
        bool(sharp),
    )
    p = argument(constants)
    outcomes, audited = check(p.graph), claims_for(paper) if constants != paper else {}
    claims = {
        name: replace(
            finding(claim, outcomes),
            statement=_statement(claim, constants),
            restated=audited.get(name, claim) != claim,
        )
        for name, claim in p.claims.items()
    }
    without_h = {name: case.evaluate(case.without_h) for name, case in OMISSIONS.items()}
    failures = [(o.failed, o.reason) for o in outcomes.values() if o.failed]
    failures += [
        (found.failed_obligation, _UNREFUTED if p.claims[name].printed else _MISSTATED)
        for name, found in claims.items()
        if found.failed_obligation
    ]
    failures += [(f"{name}/without-H", _UNREFUTED) for name in without_h if not without_h[name]]
    failed, reason = failures[0] if failures else (None, "")
    return Proof(
        status="undecided" if failed else "certified",
        claims=claims,
        failed_obligation=failed,
        reason=reason,
        trusted=tuple(Trusted(*pair) for pair in TRUSTED.items()),
        without_h=without_h,
        obligations=len(p.graph),
        certificates=sum(len(o.goals) for name, o in p.graph.items() if not outcomes[name].failed),
        tau_factor=constants.tau_factor,
        theta_factor=constants.theta_factor,
        sharp=constants.sharp,
        bound_over_tau=bound_over_tau(constants),
        longest_theta_factor=longest_theta_factor(replace(constants, sharp=False)),
        longest_sharp_theta_factor=longest_theta_factor(replace(constants, sharp=True)),
    )


def _statement(claim: Claim, constants: Constants) -> str:
    """With the parameters spelt out, since they need not be the paper's."""
    A, B = brief(constants.tau_factor), brief(constants.theta_factor)
    spelt_out = f"τ = ({A})/K, θ ≤ ({B})/(K√n)"
    line = in_one_line(claim)
    return line if claim.printed else line.replace(str(PARAMETERS), spelt_out)


def _factor(value: Any, flag: str, default: Fraction) -> Fraction:
    if value is None:
        return default
    number = exact(value, flag)
    require(number > 0, flag, number, "positive")
    if number.height_bits() > MAX_BITS:
        raise InputError(f"{flag} has over 100 digits above or below its fraction bar. Round it.")
    return fraction(number)


def finding(claim: Claim, outcomes: Mapping[str, Outcome]) -> Finding:
    """A printed claim is to be refuted, and any other is to be proved."""
    statement = in_one_line(claim)
    if not claim.printed:
        failed = failure_of(claim, outcomes)
        return Finding("open" if failed else "proved", statement, failed)
    erratum = ERRATA.get(claim.name.removesuffix(":printed"))
    counterexample = None if erratum is None else erratum.evaluate(claim)
    if erratum is None or counterexample is None:
        return Finding("open", statement, f"{claim.name}/counterexample")
    for name in erratum.needs:
        if outcomes[name].failed:
            return Finding("open", statement, outcomes[name].failed)
    return Finding("refuted", statement, counterexample=counterexample)
