"""What a solver is asked for, and held to."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.fuzzing.host import Message
from lcp_ref.options import Factors, flag, given
from lcp_ref.problems.problem import BOUND_NAMES, Problem
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.strategies.cases import AnyCase, Array, Case, QpCase, with_bounds
from lcp_ref.validation.answer import DEFAULT_TOL, SOLVING_TIME
from proofs_check.check.certificates.problems import Qp
from proofs_check.check.certificates.sparse import Matrix, as_sparse
from proofs_check.check.setting import require
from proofs_check.methods.page import Page
from proofs_check.methods.page_record import read_page
from proofs_check.methods.record import read_method
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import brief, exact, fraction
from proofs_check.terms.surds import Surd


@dataclass(frozen=True)
class Criteria:
    tol: Fraction
    eps: Fraction | None
    iterates: bool
    bounds: bool
    qp: bool
    typed: dict[str, Any]  # the options that name a method and its factors
    parameters: Parameters  # what they mean
    max_time: Any = SOLVING_TIME  # for an exact solution

    @property
    def record(self) -> dict[str, Any]:
        """Those options as data that needs no file, with the method as a trace holds it."""
        method = self.parameters.method.record
        return dict(given(self.typed, Factors)) | ({"method": method} if method else {})

    def covers(self, case: Case) -> bool:
        """Whether n and κ meet the method's side conditions, such as n ≥ 4."""
        values = Values(Surd, {at.n: fmpq(case.n), at.kappa: exact(case.kappa or 0, "κ")})
        return all(map(values.truth, self.parameters.method.side_conditions))


def criteria(
    tol: Any = None,
    eps: Any = None,
    iterates: bool = False,
    bounds: bool = False,
    qp: bool = False,
    **method: Any,
) -> Criteria:
    if qp and (iterates or bounds or eps is not None):
        raise InputError("--bounds, --eps and --iterates are for LCPs, and do not apply to a QP.")
    if iterates and bounds:
        raise InputError("--iterates is for the standard LCP, with x ≥ 0. Leave out the bounds.")
    if iterates and tol is not None:
        raise InputError("--iterates takes its allowance from the rows' digits. Leave out --tol.")
    method = {key: value for key, value in method.items() if value is not False}
    if method and not iterates:
        first = flag(next(iter(method)))
        raise InputError(f"{first} is about a run. Add --iterates, or in assert_solves, kappa.")
    tol = DEFAULT_TOL if tol is None else exact(tol, "--tol")
    require(tol >= 0, "--tol", tol, "at least 0")
    if eps is not None:
        eps = exact(eps, "--eps")
        require(eps > 0, "--eps", eps, "positive")
        eps = fraction(eps)
    typed = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in method.items()}
    typed |= {key: brief(exact(value, flag(key))) for key, value in given(method, Factors).items()}
    if isinstance(method.get("method"), Mapping):  # as a test to paste may have it
        method["method"] = recorded(method["method"], "The method")
    chosen = parameters(method)
    return Criteria(fraction(tol), eps, bool(iterates), bool(bounds), bool(qp), typed, chosen)


def is_written_out(record: Any) -> bool:
    """Whether a method's data are a whole page, rather than a direction and a shape."""
    return isinstance(record, Mapping) and "parts" in record


def recorded(record: Any, where: str) -> Page:
    return read_page(record, where) if is_written_out(record) else read_method(record, where)


def posed(case: AnyCase, by: Criteria) -> AnyCase:
    """A solver that takes bounds always gets them, if only 0 and ∞."""
    return with_bounds(case) if by.bounds and isinstance(case, Case) else case


def request(case: AnyCase, by: Criteria) -> Message:
    """The solver's arguments, by name."""
    problem: Message = {name: a + 0.0 for name, a in posed(case, by).arrays.items()}  # without −0
    if by.iterates and isinstance(case, Case):
        problem["kappa"] = float(case.kappa or 0)
    return problem


def first_request(by: Criteria) -> Message:
    """For the solver to compile on."""
    M, q = np.array([[2.0]]), np.array([-1.0])
    return request(QpCase(M, q, M, q, -2 * q) if by.qp else Case(M, q), by)


def names_bounds(source: Any) -> bool:
    """Even 0 and ∞, which a `Problem` forgets, tell that the solver takes bounds."""
    names = [name for side in BOUND_NAMES.values() for name in side]
    return isinstance(source, Mapping) and any(name in source for name in names)


def as_case(problem: Problem, sparse: bool = False) -> AnyCase:
    """Rounded to float64: a solver is judged on the numbers that it is given."""
    given = problem.stated()

    def floats(values: Any, none: float = 0) -> Array:
        return np.array([none if value is None else float(fraction(value)) for value in values])

    def matrix(M: Matrix) -> Any:
        from scipy.sparse import csc_matrix

        M = as_sparse(M)
        rounded = csc_matrix((floats(M.values), (M.rows, M.columns)), M.shape)
        return rounded if sparse else rounded.toarray()

    try:
        if isinstance(given, Qp):  # whose bounds on x join the rows
            G, low, high = given.constraints
            low, high = floats(low, -np.inf), floats(high, np.inf)
            kept = np.isfinite(low) | np.isfinite(high) | (np.arange(len(low)) < len(given.l))
            return QpCase(matrix(given.P), floats(given.q), matrix(G)[kept], low[kept], high[kept])
        kappa = None if problem.kappa is None else Fraction(float(fraction(problem.kappa)))
        case = Case(matrix(given.M), floats(given.q), kappa=kappa)
        if problem.bounds:
            return replace(case, lb=floats(problem.lb, -np.inf), ub=floats(problem.ub, np.inf))
    except OverflowError:
        raise InputError(f"A number in {problem.name} is beyond float64. Scale it down.") from None
    return case
