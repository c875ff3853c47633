"""Re-check the file that `solve --certificate` writes. docs/solve.md specifies it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from proofs_check.certificates import answers
from proofs_check.core.errors import InputError
from proofs_check.core.problem import Lcp, Vector
from proofs_check.core.result import Result
from proofs_check.core.stored import read_matrix, read_vector, require_known_keys, require_version

FORMAT, VERSION = "lcp-ref-answer", 1
_KEYS = {
    "solved": "x uniqueness another",
    "infeasible": "farkas",
    "not-sufficient": "witness side",
}


@dataclass(frozen=True, kw_only=True)
class CheckedAnswer(Result):
    outcome: str  # what the file states
    unique: bool | None  # as proved here
    message: str


def check(record: Mapping[str, Any], where: str) -> CheckedAnswer:
    require_version(record, [VERSION], where)
    outcome = record.get("outcome")
    if not isinstance(outcome, str) or outcome not in _KEYS:
        raise InputError(f'{where}: "outcome" must be one of {", ".join(_KEYS)}.')
    require_known_keys(record, f"format version M q outcome {_KEYS[outcome]}", where)
    M = read_matrix(record.get("M"), f'{where}: "M"')

    def read(key: str) -> Vector:
        return read_vector(record.get(key), M.nrows(), f'{where}: "{key}"')

    lcp, unique = Lcp(M, read("q")), None
    if outcome == "infeasible":
        fault, claim = answers.farkas_fault(lcp, read("farkas")), "no x ≥ 0 has Mx + q ≥ 0"
    elif outcome == "not-sufficient":
        if (side := record.get("side")) not in ("column", "row"):
            raise InputError(f'{where}: "side" must be column or row.')
        fault, claim = answers.witness_fault(M, read("witness"), side), "M is not sufficient"
    else:
        x, claim = read("x"), "x solves the problem"
        fault = answers.solution_fault(x, s := lcp.slack(x))
        if "another" in record:
            fault = fault or answers.second_solution_fault(lcp, x, read("another"))
            unique, claim = False, "x is one of several solutions"
        if "uniqueness" in record:
            if not isinstance(record["uniqueness"], Mapping):
                raise InputError(f'{where}: "uniqueness" must be a JSON object.')
            fault = fault or answers.uniqueness_fault(lcp, x, s, record["uniqueness"])
            unique, claim = True, "x is the only solution"
    if fault:
        message = f"The certificate does not prove that {claim}: {fault}."
        return CheckedAnswer(status="refuted", outcome=outcome, unique=None, message=message)
    message = f"The certificate proves that {claim}."
    return CheckedAnswer(status="certified", outcome=outcome, unique=unique, message=message)
