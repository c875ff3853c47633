"""`assert_solves`: the judgement of `fuzz`, for a user's own tests."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from lcp_ref.files.load import load
from lcp_ref.fuzzing.criteria import (
    Criteria,
    as_case,
    criteria,
    first_request,
    names_bounds,
    request,
)
from lcp_ref.fuzzing.host import Message, call_function
from lcp_ref.fuzzing.judging import Verdict, judge, solved
from lcp_ref.fuzzing.solver import DEFAULT_TIMEOUT, Solver, target
from lcp_ref.options import Implemented, Source, given, require_known, seconds
from lcp_ref.report.fuzz_text import describe_faults
from lcp_ref.strategies.cases import AnyCase, QpCase
from lcp_ref.validation.answer import SOLVING_TIME
from proofs_check.check.stored import MAX_N


class Asserting(Source, Implemented, total=False):
    pass


def assert_solves(
    solver: Any,
    problem: Any,
    q: Any = None,
    *,
    bounds: bool = False,
    tol: Any = None,
    eps: Any = None,
    kappa: Any = None,
    timeout: Any = None,
    max_time: Any = SOLVING_TIME,
    strict: bool = False,
    **options: Unpack[Asserting],
) -> None:
    """Raise AssertionError if `fuzz` would report a failure.

    If the solver gives up, that is a warning, or with `strict` an AssertionError too.

    A function runs in this process, and its exceptions pass through, unless there is a `timeout`.
    "file.py:function", or a command as a list of words, runs in another. With `kappa` the solver
    implements Algorithm 3.1, or the method that the options name, and its rows are judged. If the
    problem has bounds, or with `bounds`, it is called as solver(M, q, lb, ub); for a QP, as
    solver(P, q, A, l, u). `max_time` limits the search for the exact answer.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    require_known(options, Asserting)
    reading, method = given(options, Source), given(options, Implemented)
    if isinstance(problem, AnyCase) and q is None and kappa is None and not reading:
        case = problem
    else:
        problem = problem.arrays if isinstance(problem, AnyCase) else problem
        loaded = load(problem, q, kappa=kappa, **reading)
        for doubt in loaded.read.warnings if loaded.read else ():
            warnings.warn(doubt, stacklevel=2)
        parts = [problem, *(problem.values() if isinstance(problem, Mapping) else ())]
        case = as_case(loaded, loaded.n > MAX_N or any(hasattr(part, "tocoo") for part in parts))
    qp = isinstance(case, QpCase)
    if not qp:
        bounds = bounds or any(map(names_bounds, (reading, problem, case.arrays)))
    by = replace(criteria(tol, eps, kappa is not None, bounds, qp, **method), max_time=max_time)
    reply = _reply(solver, case, by, timeout)
    known = solved(case, max_time, past_witness=False)
    # If M is not sufficient, a solution is slow to find, and a plainly right x needs none.
    if known.proved.outcome == "not-sufficient" and (
        reply.get("returned") is None or judge(case, reply, by, known) != Verdict()
    ):
        known = solved(case, max_time)
    verdict = judge(case, reply, by, known)
    if verdict.faults:
        raise AssertionError(describe_faults(case, verdict.faults, known.vectors))
    if verdict.gave_up and strict:
        raise AssertionError(f"The solver {verdict.gave_up}.\n{case!r}")
    if verdict.gave_up:
        advice = "Pass strict=True to make that a failure."
        warnings.warn(f"The solver {verdict.gave_up}, so nothing was shown. {advice}", stacklevel=2)


def _reply(solver: Any, case: AnyCase, by: Criteria, timeout: Any) -> Message:
    problem = request(case, by)
    if callable(solver) and timeout is None:
        return call_function(solver, problem, crashes=())
    named = target(None, solver) if isinstance(solver, list | tuple) else target(solver)
    timeout = seconds(timeout, "timeout", DEFAULT_TIMEOUT)
    with Solver(named, timeout, first_request(by)) as process:
        return process.call(problem)
