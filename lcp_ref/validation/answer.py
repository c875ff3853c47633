"""Judge any solver's x: by its exact residual, and by its distance from the exact solution."""

import os
import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from pathlib import Path
from typing import Any, Literal

import numpy as np
from flint import fmpq

from lcp_ref.common.ranges import deadline_after
from lcp_ref.exact.pivots.answer import Infeasible, Solved
from lcp_ref.exact.solving.solve import Outcome, Proved, settle
from lcp_ref.files.problems import read_entries
from lcp_ref.problems.problem import Problem, exact_vector
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import exact, fraction, quoted
from proofs_check.core.problem import Lcp, Vector, vector
from proofs_check.core.result import Result, Status

DEFAULT_TOL = fmpq(1, 10**6)
SOLVING_TIME = 60  # seconds; past them, the answer is judged without the exact solution
_NOT_FINITE = re.compile(r"\s*[+-]?(s?nan|inf|infinity|z?oo)\s*", re.IGNORECASE)

Fault = Literal["not-finite", "residual", "negative", "gap", "distance"]


@dataclass(frozen=True)
class Component:
    i: int  # from 1
    x: Fraction
    s: Fraction
    exact: Fraction | None  # x*_i, if x* is proved unique


@dataclass(frozen=True, kw_only=True)
class AnswerResult(Result):
    fault: Fault | None
    not_finite: tuple[int, ...] = ()  # the i, from 1, where x_i is NaN or infinite
    residual: Fraction | None = None  # None if x is not finite
    negativity: Fraction | None = None  # the part of the residual that comes from x, s ≥ 0
    gap: Fraction | None = None  # xᵀs
    distance: Fraction | None = None  # None unless x* is proved unique
    ill_conditioned: bool = False
    worst_residual: Component | None = None
    worst_distance: Component | None = None
    outcome: Outcome | None = None  # of `solve` on the problem
    unique: bool | None = None
    tol: Fraction
    eps: Fraction | None
    max_distance: Fraction | None


def residuals(lcp: Lcp, x: Vector, infeasible: bool = False) -> Vector:
    """min(m·x_i, s_i) over max(‖q‖∞, m‖x‖∞), with m = ‖M‖∞. A huge x cannot hide infeasibility."""
    mx, s = (lcp.norm or 1) * x, lcp.slack(x)
    divisor = max(abs(lcp.q)) if infeasible else max(*abs(lcp.q), *abs(mx))
    return vector(map(min, mx, s)) / (divisor or 1)


def residual(lcp: Lcp, x: Vector, infeasible: bool = False) -> fmpq:
    largest: fmpq = max(abs(residuals(lcp, x, infeasible)))
    return largest


def validate_answer(
    problem: Problem,
    answer: Any,
    *,
    tol: Any = None,
    eps: Any = None,
    max_distance: Any = None,
    proved: Proved | None = None,
) -> AnswerResult:
    """`answer` is a path or a vector. `proved` saves solving a problem that `settle` has seen."""
    lcp = problem.lcp()
    tol = DEFAULT_TOL if tol is None else _allowance(tol, "--tol")
    eps, max_distance = _allowance(eps, "--eps"), _allowance(max_distance, "--max-distance")
    known = _fractions(tol=tol, eps=eps, max_distance=max_distance)
    x, not_finite = _read(answer, lcp.n)
    if not_finite:
        return AnswerResult(status="refuted", fault="not-finite", not_finite=not_finite, **known)

    proved = proved or settle(problem, deadline_after(SOLVING_TIME))
    solution = proved.answer.x if isinstance(proved.answer, Solved) and proved.unique else None
    signed, s = residuals(lcp, x, isinstance(proved.answer, Infeasible)), lcp.slack(x)
    size, negativity, gap = max(abs(signed)), max(-min(signed), fmpq(0)), x @ s

    def largest(errors: Vector) -> Component:
        i = int(errors.argmax())
        there = None if solution is None else solution[i]
        return Component(i + 1, **_fractions(x=x[i], s=s[i], exact=there))

    distance = None
    if solution is not None:
        distance, known["worst_distance"] = _distance(x, solution), largest(abs(x - solution))
    faults: dict[Fault, bool] = {
        "residual": eps is None and size > tol,
        "negative": eps is not None and negativity > tol,
        "gap": eps is not None and gap > eps,
        "distance": max_distance is not None and distance is not None and distance > max_distance,
    }
    fault = next((name for name, found in faults.items() if found), None)
    status: Status = "refuted" if fault else "passed"
    if not fault and max_distance is not None and _may_be_too_far(proved, x, max_distance):
        status = "undecided"
    if not fault and not isinstance(proved.answer, Solved | Infeasible):
        strict = residuals(lcp, x, infeasible=True)  # there may be no solution
        if max(abs(strict) if eps is None else -strict) > tol:
            status = "undecided"
    far = distance is not None and distance > max(1000 * size, tol)
    return AnswerResult(
        status=status,
        fault=fault,
        ill_conditioned=far and fault in (None, "distance"),
        worst_residual=largest(-signed if fault == "negative" else abs(signed)),
        outcome=proved.outcome,
        unique=proved.unique,
        **_fractions(residual=size, negativity=negativity, gap=gap, distance=distance),
        **known,
    )


def _distance(x: Vector, solution: Vector) -> fmpq:
    relative: fmpq = max(abs(x - solution)) / (max(solution) or 1)
    return relative


def _may_be_too_far(proved: Proved, x: Vector, max_distance: fmpq) -> bool:
    """Whether x could still be refuted by a proof that there is exactly one solution."""
    if isinstance(proved.answer, Solved):
        return proved.unique is None and _distance(x, proved.answer.x) > max_distance
    return not isinstance(proved.answer, Infeasible)


def _read(answer: Any, n: int) -> tuple[Vector, tuple[int, ...]]:
    """x, and where it is not finite. That makes a wrong answer, not unusable input."""
    where = "x"
    if isinstance(answer, str | os.PathLike):
        answer, where = read_entries(Path(answer), n, "x"), f"x in {answer}"
    try:
        return exact_vector(answer, n, where), ()
    except InputError:
        listed = answer.tolist() if hasattr(answer, "tolist") else answer
        entries = np.array(listed, dtype=object)
        # JSON has no NaN, so MATLAB and JavaScript write null for it.
        bad = [
            e is None or (not isinstance(e, Rational) and _NOT_FINITE.fullmatch(str(e)))
            for e in entries.flat
        ]
        if answer is None or not any(bad):
            raise
    entries[np.array(bad, dtype=bool).reshape(entries.shape)] = 0
    return exact_vector(entries.tolist(), n, where), tuple(i for i, b in enumerate(bad, 1) if b)


def _allowance(value: Any, flag: str) -> fmpq | None:
    number = None if value is None else exact(value, flag)
    if number is not None and number < 0:
        raise InputError(f"{flag} is {quoted(value)}; it must be at least 0.")
    return number


def _fractions(**values: fmpq | None) -> dict[str, Any]:
    return {name: None if value is None else fraction(value) for name, value in values.items()}
