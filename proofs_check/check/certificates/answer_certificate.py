"""Re-check the file that `solve --certificate` writes. docs/solve.md specifies its format."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from proofs_check.check.certificates.answers import Answer, answer_fault
from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.stated import problem_keys, read_problem, written
from proofs_check.check.result import Result
from proofs_check.check.stored import read_vector, require_known_keys, vector_text
from proofs_check.terms.errors import InputError

FORMAT = "lcp-ref-answer"
# For each outcome, the keys that it needs and what it claims.
_OF_LCP = {
    "solved": ("x", "x solves the problem"),
    "infeasible": ("farkas", "there is no solution"),
    "not-sufficient": ("witness side", "M is not sufficient"),
}
_OF_QP = {
    "solved": ("x y", "x is an optimum of the QP"),
    "stationary": ("x y", "x is a stationary point of the QP, though perhaps no optimum"),
    "infeasible": ("farkas", "the QP is infeasible"),
    "unbounded": ("x ray", "the QP is unbounded"),
    "not-convex": ("witness", "P is not semidefinite"),
}


@dataclass(frozen=True, kw_only=True)
class CheckedAnswer(Result):
    outcome: str  # what the file states
    unique: bool | None  # as proved here
    message: str


def certificate_of(problem: Bounded | Qp, answer: Answer) -> dict[str, Any]:
    record = {"format": FORMAT} | written(problem)
    for key, part in vars(answer).items():
        if part is not None:
            record[key] = part if isinstance(part, str | Mapping) else vector_text(part)
    return record


def check(record: Mapping[str, Any], where: str) -> CheckedAnswer:
    problem = read_problem(record, where)
    answer = _read_answer(record, problem, where)
    outcome, claim = answer.outcome, _claim(problem, answer)
    if fault := answer_fault(problem, answer):
        message = f"The certificate does not prove that {claim}: {fault}."
        return CheckedAnswer(status="refuted", outcome=outcome, unique=None, message=message)
    message = f"The certificate proves that {claim}."
    return CheckedAnswer(status="certified", outcome=outcome, unique=answer.unique, message=message)


def _read_answer(record: Mapping[str, Any], problem: Bounded | Qp, where: str) -> Answer:
    outcomes = _OF_QP if isinstance(problem, Qp) else _OF_LCP
    outcome = record.get("outcome")
    if not isinstance(outcome, str) or outcome not in outcomes:
        raise InputError(f'{where}: "outcome" must be one of {", ".join(outcomes)}.')
    keys = outcomes[outcome][0].split()
    if outcome == "solved":
        keys += [key for key in ("another", "uniqueness") if key in record]
    known = f"format version {problem_keys(record)} outcome {' '.join(keys)}"
    require_known_keys(record, known, where)
    if not isinstance(record.get("uniqueness", {}), Mapping):
        raise InputError(f'{where}: "uniqueness" must be a JSON object.')
    if "side" in keys and record.get("side") not in ("column", "row"):
        raise InputError(f'{where}: "side" must be column or row.')
    parts: dict[str, Any] = {key: record.get(key) for key in keys}
    for key in keys:
        if key not in ("side", "uniqueness"):
            n = len(problem.l) if isinstance(problem, Qp) and key in ("y", "farkas") else problem.n
            parts[key] = read_vector(parts[key], n, f'{where}: "{key}"')
    return Answer(record["outcome"], **parts)


def _claim(problem: Bounded | Qp, answer: Answer) -> str:
    if isinstance(problem, Qp):
        claims = {
            True: "x is the only optimum of the QP",
            False: "x is one of several optima of the QP",
        }
        return _OF_QP[answer.outcome][1] if answer.unique is None else claims[answer.unique]
    if problem.is_standard and answer.outcome == "infeasible":
        return "no x ≥ 0 has Mx + q ≥ 0"
    claims = {True: "x is the only solution", False: "x is one of several solutions"}
    claim = _OF_LCP[answer.outcome][1] if answer.unique is None else claims[answer.unique]
    if problem.is_standard or answer.outcome == "not-sufficient":
        return claim
    return f"{claim} for the bounds in the file"
