"""Which judge a run goes to, and which options it takes."""

from dataclasses import replace
from typing import Any

from lcp_ref.files.iterates import read_iterates
from lcp_ref.options import Stepping, flag, whole
from lcp_ref.problems.problem import Problem
from lcp_ref.problems.standard import standard
from lcp_ref.validation.algorithm_5_1 import validate_5_1
from lcp_ref.validation.arithmetic import computing
from lcp_ref.validation.other_methods import ALGORITHMS, validate_other
from lcp_ref.validation.pages import validate_page
from lcp_ref.validation.result import Validation
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_OF_ANY_RUN = {"algorithm", "eps", "iterations", "input_digits", "precision"}
_OWN_OPTIONS = {
    "3.1": {"kappa", "x0", *Stepping.__annotations__},
    "5.1": {"phi", "rho", "reading"},
    **{name: set() for name in ALGORITHMS},
}


def require_only(applying: set[str], options: dict[str, Any], to: str) -> None:
    if others := options.keys() - applying:
        raise InputError(f"{flag(min(others))} does not apply to {to}. Leave it out.")


def algorithm_of(options: dict[str, Any]) -> str:
    """Any page counts as "3.1"."""
    name = str(options.get("algorithm", "3.1"))
    if name not in _OWN_OPTIONS:
        raise InputError(
            f"--algorithm is {quoted(name)}; it must be 3.1 or 5.1, classical, mehrotra or any."
        )
    to = f"--algorithm {name}" if name in ALGORITHMS else f"Algorithm {name}"
    require_only(_OF_ANY_RUN | _OWN_OPTIONS[name], options, to)
    return name


def judge_run(
    problem: Problem, iterates: Any, algorithm: str, options: dict[str, Any]
) -> Validation:
    def number(key: str, least: int, most: int) -> int | None:
        return None if options.get(key) is None else whole(options[key], flag(key), least, most)

    digits, precision = number("input_digits", 1, 10_000), number("precision", 8, 33_000)
    problem, note = standard(problem)
    n = problem.lcp().n if options.get("box") is None else 2 * problem.lcp().n
    try:
        layouts = read_iterates(iterates, n, digits)
    except InputError as error:
        raise InputError(f"{error} {note or ''}".rstrip()) from None
    runs = [run.without_padding(number("iterations", 1, 10**400)) for run in layouts]
    bits = {run: run.working_bits(precision) for run in runs}
    result: Validation
    with computing(max(bits.values())):
        if algorithm == "5.1":
            result = validate_5_1(problem, bits, options)
        elif algorithm in ALGORITHMS:
            result = validate_other(problem, bits, algorithm, options)
        else:
            result = validate_page(problem, bits, options)
    return replace(result, note=note, read=runs[0].read)
