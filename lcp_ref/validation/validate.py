"""Which judge a run or an answer goes to, and which options it takes."""

from typing import TYPE_CHECKING, Any

from lcp_ref.common.ranges import whole
from lcp_ref.options import flag
from lcp_ref.problems.problem import Problem
from lcp_ref.validation.result import Validation
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted

if TYPE_CHECKING:
    from lcp_ref.validation.answer import AnswerResult


_ANY_RUN = {"algorithm", "eps", "iterations", "input_digits", "precision"}
_APPLIES = {
    "--answer": {"eps", "tol", "max_distance", "max_time"},
    "Algorithm 3.1": _ANY_RUN
    | {"kappa", "x0", "tau", "theta", "tau_factor", "theta_factor", "box"},
    "Algorithm 5.1": _ANY_RUN | {"phi", "rho", "reading"},
}


def job_for(given: dict[str, Any], *, of_run: bool) -> str:
    job = _algorithm(given) if of_run else "--answer"
    for key in sorted(given.keys() - _APPLIES[job]):
        raise InputError(f"{flag(key)} does not apply to {job}. Leave it out.")
    return job


def judge_answer(problem: Problem, answer: Any, given: dict[str, Any]) -> "AnswerResult":
    from lcp_ref.validation.answer import validate_answer

    return validate_answer(problem, answer, **given)


def judge_run(problem: Problem, iterates: Any, job: str, given: dict[str, Any]) -> Validation:
    digits = _whole(given.pop("input_digits", None), "--input-digits", 1, 10_000)
    precision = _whole(given.pop("precision", None), "--precision", 8, 33_000)
    if job == "Algorithm 3.1":
        from lcp_ref.validation.algorithm_3_1 import validate_3_1

        return validate_3_1(problem, iterates, given, digits, precision)
    from lcp_ref.validation.algorithm_5_1 import validate_5_1

    own = {key: given.pop(key, None) for key in ("phi", "rho", "reading")}
    return validate_5_1(problem, iterates, given, digits, precision, **own)


def _algorithm(given: dict[str, Any]) -> str:
    name = str(given.pop("algorithm", "3.1"))
    if name not in ("3.1", "5.1"):
        raise InputError(f"--algorithm is {quoted(name)}; it must be 3.1 or 5.1.")
    if name == "3.1" and given.get("phi") == "t^2":
        del given["phi"]
    return f"Algorithm {name}"


def _whole(value: Any, flag: str, least: int, most: int) -> int | None:
    return None if value is None else whole(value, flag, least, most)
