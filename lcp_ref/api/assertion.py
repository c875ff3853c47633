"""`assert_solves`: the judgement of `fuzz`, for a user's own tests."""

from typing import Any

from lcp_ref.common.ranges import seconds
from lcp_ref.files.load import load
from lcp_ref.fuzzing.host import call_function
from lcp_ref.fuzzing.judging import criteria, judge, request
from lcp_ref.fuzzing.saved import as_case
from lcp_ref.fuzzing.solver import DEFAULT_TIMEOUT, Solver
from lcp_ref.fuzzing.target import target
from lcp_ref.report.fuzz_text import describe_faults
from lcp_ref.strategies import Case


def assert_solves(
    solver: Any,
    problem: Any,
    q: Any = None,
    *,
    tol: Any = None,
    eps: Any = None,
    kappa: Any = None,
    timeout: Any = None,
) -> None:
    """Raise AssertionError if `fuzz` would report a failure. Giving up is none.

    A function runs in this process, and its exceptions pass through, unless there is a `timeout`.
    "file.py:function", or a command as a list of words, runs in another. With `kappa` the solver
    is an implementation of Algorithm 3.1, and its rows are judged.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    by = criteria(tol, eps, iterates=kappa is not None)
    if isinstance(problem, Case) and q is None and kappa is None:
        case = problem
    else:
        source = {"M": problem.M, "q": problem.q} if isinstance(problem, Case) else problem
        case = as_case(load(source, q, kappa=kappa))
    if callable(solver) and timeout is None:
        reply = call_function(solver, request(case, by), crashes=())
    else:
        named = target(None, solver) if isinstance(solver, list | tuple) else target(solver)
        with Solver(named, seconds(timeout, "timeout", DEFAULT_TIMEOUT), by.iterates) as process:
            reply = process.call(request(case, by))
    if faults := judge(case, reply, by).faults:
        raise AssertionError(describe_faults(case, faults))
