"""What `validate` says of an answer, and the words for a wrong one that `fuzz` uses too."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from lcp_ref.problems.problem import Kind
from lcp_ref.solving.settle import Stopped
from lcp_ref.words import number
from proofs_check.check.certificates.answers import Outcome
from proofs_check.check.result import Result

OfLcp = Literal["residual", "complementarity", "negative", "gap"]
OfQp = Literal["constraint", "objective", "multipliers"]
Fault = Literal["not-finite", "distance", "status", OfLcp, OfQp]


@dataclass(frozen=True)
class Component:
    """x_i, s_i and the bounds on x_i. For a `row` of a QP: (Ax)_i, y_i, l_i and u_i."""

    i: int  # from 1
    x: Fraction
    s: Fraction | None  # None in a QP whose multipliers are not at fault
    exact: Fraction | None  # x*_i, if x* is proved unique
    lb: Fraction | None
    ub: Fraction | None
    name: str | None = None
    row: bool = False


@dataclass(frozen=True, kw_only=True)
class AnswerResult(Result):
    fault: Fault | None = None
    claimed: str | None = None  # "infeasible" or "unbounded", in place of an x
    not_finite: tuple[int, ...] = ()  # the i, from 1, where x_i is NaN or infinite
    residual: Fraction | None = None  # None if there is no finite x
    row_error: Fraction | None = None  # the largest error on its own row's scale
    negativity: Fraction | None = None  # the part of the residual that comes from x, s ≥ 0
    gap: Fraction | None = None  # xᵀs; in a QP, the objective less the optimal one
    distance: Fraction | None = None  # None unless x* is proved unique
    ill_conditioned: bool = False
    worst_residual: Component | None = None
    worst_distance: Component | None = None
    outcome: Outcome | None = None  # of `solve` on the problem
    unique: bool | None = None
    stopped: Stopped | None = None
    within_rounding: bool = False  # only that makes it infeasible, unbounded or not convex
    kind: Kind = "standard"
    allowed_for: Literal["printing", "no-scale"] | None = None  # why a large residual is no fault
    printed: str | None = None  # then the precision of x, as "6 decimals"
    tol: Fraction
    eps: Fraction | None = None
    max_distance: Fraction | None = None


def reason(result: AnswerResult) -> str:
    """Why an x is refuted."""
    if result.not_finite:
        first, *others = result.not_finite
        more = f", like {len(others):,} more" if others else ""
        return f"x_{first} is NaN or ±∞, so not finite{more}"
    unbounded = result.outcome == "unbounded" and not result.within_rounding
    return {
        "residual": "its residual is too large",
        "negative": "it is not feasible",
        "gap": "its gap is too large",
        "complementarity": "its residual is small only because x is huge, or another row is",
        "distance": "it is too far from the exact solution",
        "constraint": "it breaks a constraint",
        "objective": "that QP is unbounded" if unbounded else "it is not optimal",
        "multipliers": "x is right, but its multipliers y are not",
    }[str(result.fault)]


def worst(result: AnswerResult) -> str:
    """The component at fault, and the rule that it breaks."""
    if (at := result.worst_residual) is None or result.fault in (None, "gap", "distance"):
        return ""
    x, s = (f"(Ax)_{at.i}", f"y_{at.i}") if at.row else (f"x_{at.i}", f"s_{at.i}")
    low = "−∞" if at.lb is None else number(at.lb)
    high = "∞" if at.ub is None else number(at.ub)
    found = f"{x}{f' ({at.name})' if at.name else ''} = {number(at.x)}"
    if at.s is None:
        return "" if at.lb is at.ub is None else f"{found}, with the bounds [{low}, {high}]"
    found += f" and {s} = {number(at.s)}"
    if result.kind == "standard":
        return f"{found}; one should be 0 and neither negative"
    above, below = ("upper", "lower") if at.row else ("lower", "upper")
    return (
        f"{found}; {x} should be in [{low}, {high}], with {s} > 0 only at its {above} end and "
        f"{s} < 0 only at its {below} end"
    )
