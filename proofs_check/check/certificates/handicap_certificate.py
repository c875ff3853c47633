"""Check what `handicap --certificate` writes. docs/handicap.md specifies the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat

from proofs_check.check.certificates.answers import Side
from proofs_check.check.certificates.sufficiency import MAX_N_FOR_PIVOTS, is_sufficient
from proofs_check.check.handicap import UpperBound, local_handicap
from proofs_check.check.problem import Vector
from proofs_check.check.result import BRIEF, Result
from proofs_check.check.stored import (
    read_matrix,
    read_number,
    read_vector,
    require_known_keys,
    require_version,
)
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import approximately, brief, fraction

FORMAT, VERSION = "lcp-ref-handicap", 1


@dataclass(frozen=True, eq=False)
class HandicapClaim:
    """What is claimed about M, with the evidence. None claims nothing."""

    M: fmpq_mat
    witness: Vector
    sufficient: bool | None
    side: Side | None = None  # on which the witness shows that M is not sufficient
    lower: fmpq | None = None
    upper: fmpq | None = None
    bound: UpperBound | None = None


@dataclass(frozen=True, kw_only=True)
class CheckedHandicap(Result):
    """Only what was proved: a refuted file leaves all but `n` and `message` empty."""

    message: str
    n: int
    sufficient: bool | None = None
    lower: Fraction | None = field(default=None, metadata=BRIEF)
    upper: Fraction | None = field(default=None, metadata=BRIEF)
    witness: tuple[Fraction, ...] | None = None
    side: Side | None = None


def check(record: Mapping[str, Any], where: str) -> CheckedHandicap:
    require_version(record, [VERSION], where)
    keys = "format version M sufficient lower upper witness side certificate"
    require_known_keys(record, keys, where)
    M = read_matrix(record.get("M"), f"M in {where}")
    sufficient, side, certificate = map(record.get, ("sufficient", "side", "certificate"))
    if not isinstance(sufficient, bool | None):
        raise InputError(f'"sufficient" in {where} must be true, false or null.')
    if side not in (("column", "row") if sufficient is False else (None,)):
        raise InputError(
            f'"side" in {where} must be "column" or "row" if "sufficient" is false, else null.'
        )
    lower, upper = (
        None if record.get(key) is None else read_number(record[key], f'"{key}" in {where}')
        for key in ("lower", "upper")
    )
    witness = read_vector(record.get("witness"), M.nrows(), f'"witness" in {where}')
    bound = None if certificate is None else UpperBound(M, certificate)
    return judge(HandicapClaim(M, witness, sufficient, side, lower, upper, bound))


def judge(found: HandicapClaim) -> CheckedHandicap:
    if fault := _fault(found):
        return CheckedHandicap(status="refuted", message=fault, n=found.M.nrows())
    return CheckedHandicap(
        status="certified" if found.sufficient is False or found.upper is not None else "undecided",
        message=_sentence(found),
        n=found.M.nrows(),
        sufficient=True if found.upper is not None else found.sufficient,
        lower=None if found.lower is None else fraction(found.lower),
        upper=None if found.upper is None else fraction(found.upper),
        witness=tuple(map(fraction, found.witness)),
        side=found.side,
    )


def _fault(found: HandicapClaim) -> str | None:
    M, bound = found.M, found.bound
    if found.sufficient is False:
        witnessed = M.transpose() if found.side == "row" else M
        if local_handicap(witnessed, found.witness) is not None:
            return f"The witness does not show that M is not {found.side} sufficient."
    least = local_handicap(M, found.witness)
    if found.lower is not None and least is not None and least < found.lower:
        return f"The witness has local handicap {_shown(least)}, below the stated lower bound."
    if bound is not None:
        if found.upper is None or found.upper < bound.kappa:
            return f"The certificate is for κ = {_shown(bound.kappa)}, not for the stated bound."
        if bound.M != M or not bound.holds:
            return "The certificate for the upper bound does not hold for M."
    elif found.upper is not None:
        return "The upper bound comes without a certificate."
    elif found.sufficient and M.nrows() > MAX_N_FOR_PIVOTS:
        return "M is said to be sufficient without a certificate, which a matrix this large needs."
    elif found.sufficient and not is_sufficient(M):
        return "M is said to be sufficient, and is not."
    return None


def _sentence(found: HandicapClaim) -> str:
    if found.sufficient is False:
        return f"M is not {found.side} sufficient, so (1) holds for no κ."
    lower = _shown(found.lower or fmpq(0))
    if found.upper is None:
        known = "M is sufficient" if found.sufficient else "Whether M is sufficient is open"
        return f"{known}; its handicap is at least {lower}, and no upper bound is proved."
    if found.upper == (found.lower or 0):
        return f"M is sufficient, and its handicap is {lower}."
    return f"M is sufficient, and its handicap is between {lower} and {_shown(found.upper)}."


def _shown(value: fmpq) -> str:
    exactly = brief(value)
    return exactly if len(exactly) <= 16 else f"about {approximately(value, 9)}"
