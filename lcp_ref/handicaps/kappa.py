"""The κ of a run: the user's, held against what is known, or else the least that can be proved."""

from dataclasses import dataclass

from flint import fmpq

from lcp_ref.handicaps.bracket import search
from lcp_ref.handicaps.evidence import Effort, Evidence, short_witness
from lcp_ref.problems.problem import Problem
from proofs_check.check.handicap import UpperBound
from proofs_check.check.problem import Vector
from proofs_check.check.setting import require
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import brief, power_of_ten, rounded


@dataclass(frozen=True)
class KappaChoice:
    value: fmpq | None  # None if none was given and none was found
    bound: UpperBound | None = None  # expected to prove the value; the checker decides
    witness: Vector | None = None  # refutes the value; without a value, refutes every κ
    row_witness: Vector | None = None  # without a value: shows that M is not row sufficient


def choose_kappa(problem: Problem) -> KappaChoice:
    """Bounded by work and not by the clock, so that a run can be repeated to the byte."""
    given = problem.kappa
    if given is not None:
        require(given >= 0, "κ", given, "at least 0")
    splits = 160 if problem.n <= 8 else 40
    effort = Effort(fmpq(1, 200), pivots_up_to=10, scaling_up_to=400, splits=splits, starts=4)
    found = Evidence(problem.M, effort, kappa=given)
    if problem.certificate is not None:
        found.offer_bound(UpperBound(problem.M, problem.certificate))
    if found.bound is None or (given is not None and not found.settled):
        search(found)
    bound = found.bound
    if given is not None:
        if found.side == "row" and found.lower <= given:  # the witness for Mᵀ came from floats
            return KappaChoice(given)
        if found.side == "column" or found.lower > given:
            return KappaChoice(given, witness=short_witness(problem.M, found.witness, given))
        return KappaChoice(given, bound if bound is not None and bound.kappa <= given else None)
    if found.side == "column":
        return KappaChoice(None, witness=short_witness(problem.M, found.witness, None))
    if bound is None:
        return KappaChoice(None, row_witness=found.row_witness)
    return KappaChoice(bound.kappa if bound.kappa == found.lower else _short(bound.kappa), bound)


def _short(kappa: fmpq) -> fmpq:
    """Rounded up to four digits, unless it is short already: κ's length slows every step."""
    if len(brief(kappa)) <= 7:
        return kappa
    nearest = rounded(kappa, 4)
    return nearest if nearest >= kappa else rounded(kappa * (1 + power_of_ten(-3) / 2), 4)


def require_usable(choice: KappaChoice) -> None:
    if choice.value is None:
        unknown = choice.witness is None and choice.row_witness is None
        cause = "No κ could be proved for M" if unknown else "M is not sufficient"
        raise InputError(f"{cause}, and the method needs a κ. Give one with --kappa.")
