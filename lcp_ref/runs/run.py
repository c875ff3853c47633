"""`run`: a page or Algorithm 5.1, unchecked."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal, Unpack

from lcp_ref.files.load import load
from lcp_ref.files.output import check_outputs, iterate_table
from lcp_ref.handicaps.kappa import KappaChoice, choose_kappa
from lcp_ref.options import Loading, Running, Source, Target, given, refuse, require_known
from lcp_ref.problems.standard import standard
from lcp_ref.runs.algorithm_5_1 import variant
from lcp_ref.runs.loop import Loop
from lcp_ref.runs.plan import make_plan, parameters
from lcp_ref.runs.run_5_1 import Run51, Run51InFloats, plan_5_1
from proofs_check.check.setting import require
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import fraction, quoted, rounded
from proofs_check.verifying.summary import MethodUsed, Progress, RunResult, end_point

_ALSO_FOR_5_1 = {"eps", "digits", "iterations", "phi", "x0", *Source.__annotations__}


@dataclass(frozen=True, kw_only=True)
class Run(RunResult):
    algorithm: str = "3.1"
    arithmetic: str = "mpmath"
    phi: str | None = None
    method: MethodUsed | None = None  # unless it is Algorithm 5.1
    rho: Fraction | None = None
    reading: str | None = None
    notes: tuple[str, ...] = ()


def run(
    problem: Any,
    q: Any = None,
    *,
    algorithm: str | float | None = None,
    rho: Any = None,
    reading: str | None = None,
    arithmetic: Literal["mpmath", "float64"] | None = None,
    iterates: Target = None,
    force: bool = False,
    progress: Progress = None,
    **options: Unpack[Running],
) -> Run:
    """Take the steps that `audit` takes, or those of Algorithm 5.1, and check nothing.

    `iterates` names a table to write.
    """
    require_known(options, Running)
    check_outputs([problem, q, *options.values()], force, iterates=iterates)
    if arithmetic not in (None, "mpmath", "float64"):
        raise InputError(f"--arithmetic is {quoted(arithmetic)}; it must be mpmath or float64.")
    if str(algorithm) == "5.1":
        unchecked, about = _of_5_1(problem, q, options, rho, reading, arithmetic or "mpmath")
    elif algorithm is not None and str(algorithm) != "3.1":
        raise InputError(f"--algorithm is {quoted(algorithm)}; it must be 3.1 or 5.1.")
    elif arithmetic == "float64":
        raise InputError(
            "--arithmetic float64 is for Algorithm 5.1. `lcp-ref audit` runs any other method "
            "in float64 beside the reference, and reports its error."
        )
    else:
        why = "does not apply to this method. Leave it out, or give --algorithm 5.1"
        refuse({"rho": rho, "reading": reading}, why)
        unchecked, about = _of_a_page(problem, q, options)
    plan = unchecked.plan
    with iterate_table(iterates, plan.setting.lcp.n, plan.setting.digits) as write_row:

        def record(_: object = None) -> None:
            if iterates is not None:
                point = unchecked.shown()
                write_row(unchecked.k, point.mu, point.x, point.s)

        record()
        stopped = unchecked.finish(record, progress)
        if stopped == "breakdown" and not isinstance(unchecked, Run51):
            raise InputError(
                f"Iteration {unchecked.k + 1} has no next point: the step is undefined, or stands "
                "still, or M is not sufficient. `lcp-ref audit` shows which."
            )
    about |= end_point(plan.setting, unchecked.k, unchecked.shown())
    about["infeasibility"] = fraction(rounded(max(abs(unchecked.point.r)), 6))  # before rounding
    has_passed = stopped in ("converged", "iteration-limit")
    return Run(
        status="passed" if has_passed else "undecided", stopped=stopped, notes=plan.notes, **about
    )


def _of_a_page(source: Any, q: Any, options: Running) -> tuple[Loop, dict[str, Any]]:
    """The run, and what its result says of the method and the problem."""
    chosen = parameters(options)
    problem, note = standard(load(source, q, **given(options, Loading)))
    problem.lcp()  # a missing q is reported before the search for κ
    if problem.kappa is None:
        kappa = choose_kappa(problem)
    else:
        require(problem.kappa >= 0, "κ", problem.kappa, "at least 0")
        kappa = KappaChoice(problem.kappa)
    method = MethodUsed.of(chosen.method)
    about = {"method": method, "phi": "t^2" if method.is_papers else None, "note": note}
    return Loop(make_plan(problem, kappa, chosen)), about | {"read": problem.read}


def _of_5_1(
    source: Any, q: Any, options: Running, rho: Any, reading: str | None, arithmetic: str
) -> tuple[Loop, dict[str, Any]]:
    others = {key: value for key, value in options.items() if key not in _ALSO_FOR_5_1}
    refuse(others, "does not apply to Algorithm 5.1. Leave it out, or give --algorithm 3.1")
    chosen = parameters({**options, "phi": None})
    which = variant(options.get("phi"), rho, reading)
    if arithmetic == "float64":
        if options.get("digits") is not None:
            raise InputError("--digits sets the precision of mpmath. Leave it out with float64.")
        chosen = replace(chosen, digits=17)  # which restore a float64
    x0 = options.get("x0")
    as_paper = isinstance(x0, str) and x0 == "paper"
    problem, note = standard(load(source, q, x0=None if as_paper else x0, **given(options, Source)))
    plan = plan_5_1(problem.lcp(), which, chosen, x0 if as_paper else problem.x0)
    return Run51InFloats(plan) if arithmetic == "float64" else Run51(plan), {
        "algorithm": "5.1",
        "arithmetic": arithmetic,
        "phi": which.phi.name,
        "rho": fraction(which.rho),
        "reading": which.reading,
        "note": note,
        "read": problem.read,
    }
