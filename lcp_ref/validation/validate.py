"""`validate`: judge another implementation's run, or any solver's answer."""

from typing import TYPE_CHECKING, Any, TypedDict, Unpack, cast, overload

from lcp_ref.inputs import load
from lcp_ref.plan import Options
from lcp_ref.problem import Problem
from lcp_ref.ranges import whole
from lcp_ref.validation.result import Validation
from proofs_check.errors import InputError
from proofs_check.numbers import quoted

if TYPE_CHECKING:
    from lcp_ref.validation.answer import AnswerResult


class Keywords(TypedDict, total=False):
    """The command's options. None means the default."""

    algorithm: Any
    kappa: Any
    x0: Any
    tau: Any
    theta: Any
    tau_factor: Any
    theta_factor: Any
    eps: Any
    iterations: int | None
    box: Any
    input_digits: int | None
    precision: int | None
    phi: Any
    rho: Any
    reading: str | None
    tol: Any
    max_distance: Any
    report: Any
    figures: Any


_ANY_RUN = {"algorithm", "eps", "iterations", "input_digits", "precision"}
_APPLIES = {
    "--answer": {"eps", "tol", "max_distance"},
    "Algorithm 3.1": _ANY_RUN
    | {"kappa", "x0", "tau", "theta", "tau_factor", "theta_factor", "box"},
    "Algorithm 5.1": _ANY_RUN | {"phi", "rho", "reading"},
}


@overload
def validate(
    problem: Any, q: Any = None, *, iterates: Any, **options: Unpack[Keywords]
) -> Validation: ...
@overload
def validate(
    problem: Any, q: Any = None, *, answer: Any, **options: Unpack[Keywords]
) -> "AnswerResult": ...
def validate(
    problem: Any,
    q: Any = None,
    *,
    iterates: Any = None,
    answer: Any = None,
    **options: Unpack[Keywords],
) -> "Validation | AnswerResult":
    """Judge `iterates` (a file, rows, or {"X": …, "S": …, "mu": …}) or `answer` (a file or x).

    The keywords are the command's options: see docs/validate.md.
    """
    if (iterates is None) == (answer is None):
        raise InputError("Give one of --iterates FILE, for a run, and --answer FILE, for an x.")
    for key in options.keys() - Keywords.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {key!r}")
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    report, figures = given.pop("report", None), given.pop("figures", None)
    job = "--answer" if iterates is None else _algorithm(given)
    for key in sorted(given.keys() - _APPLIES[job]):
        raise InputError(f"--{key.replace('_', '-')} does not apply to {job}. Leave it out.")
    loaded = load(problem, q, x0=given.pop("x0", None), kappa=given.pop("kappa", None))
    result = (
        _of_answer(loaded, answer, given)
        if iterates is None
        else _of_run(loaded, iterates, job, given)
    )
    if report is not None or figures is not None:
        from lcp_ref.report.pages.validation_page import write_validation_report

        write_validation_report(result, loaded.name, report=report, figures=figures)
    return result


def _of_answer(problem: Problem, answer: Any, given: dict[str, Any]) -> "AnswerResult":
    from lcp_ref.validation.answer import validate_answer

    return validate_answer(problem, answer, **given)


def _of_run(problem: Problem, iterates: Any, job: str, given: dict[str, Any]) -> Validation:
    digits = _whole(given.pop("input_digits", None), "--input-digits", 1, 10_000)
    precision = _whole(given.pop("precision", None), "--precision", 8, 33_000)
    if job == "Algorithm 3.1":
        from lcp_ref.validation.algorithm_3_1 import validate_3_1

        return validate_3_1(problem, iterates, cast(Options, given), digits, precision)
    from lcp_ref.validation.algorithm_5_1 import validate_5_1

    own = {key: given.pop(key, None) for key in ("phi", "rho", "reading")}
    return validate_5_1(problem, iterates, cast(Options, given), digits, precision, **own)


def _algorithm(given: dict[str, Any]) -> str:
    name = str(given.pop("algorithm", "3.1"))
    if name not in ("3.1", "5.1"):
        raise InputError(f"--algorithm is {quoted(name)}; it must be 3.1 or 5.1.")
    if name == "3.1" and given.get("phi") == "t^2":
        del given["phi"]
    return f"Algorithm {name}"


def _whole(value: Any, flag: str, least: int, most: int) -> int | None:
    return None if value is None else whole(value, flag, least, most)
