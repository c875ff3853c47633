"""An answer to an LCP or a QP, and its exact check. Each check returns what is wrong, or None."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from flint import fmpq

from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.sparse import Matrix, product
from proofs_check.check.certificates.uniqueness import lcp_proof_fault, qp_proof_fault
from proofs_check.check.problem import Vector

Outcome = Literal["solved", "infeasible", "not-sufficient", "stationary", "unbounded", "not-convex"]
Side = Literal["column", "row"]
Part = Any  # a Vector, or None where the outcome has no use for it


@dataclass(frozen=True, eq=False)
class Answer:
    """Its fields have the names of a certificate's keys. docs/solve.md says what each proves."""

    outcome: Outcome
    x: Part = None
    y: Part = None  # a QP's multipliers
    ray: Part = None
    farkas: Part = None
    witness: Part = None
    side: Side | None = None
    another: Part = None  # a second solution
    uniqueness: Mapping[str, Any] | None = None  # a proof that there is none

    @property
    def unique(self) -> bool | None:
        if self.uniqueness is not None:
            return True
        return None if self.another is None else False


def answer_fault(problem: Bounded | Qp, answer: Answer) -> str | None:
    return _outcome_fault(problem, answer) or uniqueness_fault(problem, answer)


def _outcome_fault(problem: Bounded | Qp, answer: Answer) -> str | None:
    match problem, answer.outcome:
        case Bounded() as lcp, "solved":
            return _solution_fault(lcp, answer.x)
        case Bounded() as lcp, "infeasible":
            return _farkas_fault(lcp, answer.farkas)
        case Bounded() as lcp, "not-sufficient":
            return _witness_fault(lcp.M, answer.witness, answer.side)
        case Qp() as qp, "stationary":
            return _stationarity_fault(qp, answer.x, answer.y)
        case Qp() as qp, "solved":
            fault = _stationarity_fault(qp, answer.x, answer.y)
            return fault or (None if qp.is_convex else "P is not proved semidefinite")
        case Qp() as qp, "infeasible":
            return _separation_fault(qp, answer.farkas)
        case Qp() as qp, "unbounded":
            return _ray_fault(qp, answer.x, answer.ray)
        case Qp() as qp, "not-convex":
            return None if answer.witness @ (qp.P @ answer.witness) < 0 else "vᵀPv is not negative"
    return "it is of another kind of problem"


def uniqueness_fault(problem: Bounded | Qp, answer: Answer) -> str | None:
    """In `another` or `uniqueness`, if the rest of the answer is right."""
    x, another, proof = answer.x, answer.another, answer.uniqueness
    if another is not None and (fault := _second_solution_fault(problem, x, another)):
        return fault
    if proof is None:
        return None
    if isinstance(problem, Qp):
        return qp_proof_fault(problem, x, answer.y, proof)
    return lcp_proof_fault(problem, x, proof)


def _second_solution_fault(problem: Bounded | Qp, x: Vector, another: Vector) -> str | None:
    if all(another == x):
        return "the second solution is x itself"
    if isinstance(problem, Bounded):
        fault = _solution_fault(problem, another)
    elif problem.objective(another) != problem.objective(x):
        fault = "it has another objective"
    else:
        fault = _feasibility_fault(problem, another)
    return fault and f"the second solution is none: {fault}"


def _solution_fault(lcp: Bounded, x: Vector) -> str | None:
    return _complementarity_fault(x, lcp.slack(x), lcp.lb, lcp.ub)


def _farkas_fault(lcp: Bounded, y: Vector) -> str | None:
    """If y recedes, a solution has yᵀs ≥ 0. So there is none if yᵀs < 0 for all lb ≤ x ≤ ub.

    For x ≥ 0 that is y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0.
    """
    if not _recedes(y, lcp.lb, lcp.ub):
        return "an entry of y points towards a bound"
    most = _largest(product(lcp.M.transpose(), y), lcp.lb, lcp.ub)
    if most is None or most + lcp.q @ y >= 0:
        return "yᵀ(q + Mx) is not negative for every x within the bounds"
    return None


def _witness_fault(M: Matrix, v: Vector, side: Side | None) -> str | None:
    """No v_i(Mv)_i is positive and one is negative; for the side "row", with Mᵀ for M."""
    products = v * product(M if side == "column" else M.transpose(), v)
    if min(products) < 0 and max(products) <= 0:
        return None
    return f"the witness does not contradict {side} sufficiency"


def _feasibility_fault(qp: Qp, x: Vector) -> str | None:
    Ax = qp.A @ x
    of_bounds = _complementarity_fault(x, 0 * x, qp.lb, qp.ub)
    return of_bounds or _complementarity_fault(Ax, 0 * Ax, qp.l, qp.u, ("(Ax)", ""))


def _stationarity_fault(qp: Qp, x: Vector, y: Vector) -> str | None:
    """The optimality conditions. If P is semidefinite, they make x a minimum."""
    of_rows = _complementarity_fault(qp.A @ x, -y, qp.l, qp.u, ("(Ax)", "−y"))
    return of_rows or _complementarity_fault(x, qp.slack(x, y), qp.lb, qp.ub)


def _separation_fault(qp: Qp, y: Vector) -> str | None:
    """A feasible x would make yᵀ(Ax) − (Aᵀy)ᵀx = 0, so the two maxima cannot add up to less."""
    rows, columns = _largest(y, qp.l, qp.u), _largest(-(qp.A.transpose() @ y), qp.lb, qp.ub)
    if rows is None or columns is None or rows + columns >= 0:
        return "y does not separate Ax from its bounds"
    return None


def _ray_fault(qp: Qp, x: Vector, d: Vector) -> str | None:
    """x + td is feasible for all t ≥ 0, and its objective falls without end."""
    if not (_recedes(d, qp.lb, qp.ub) and _recedes(qp.A @ d, qp.l, qp.u)):
        return "the ray meets a bound"
    curvature, slope = d @ (qp.P @ d), d @ (qp.P @ x + qp.q)
    if curvature > 0 or (curvature == 0 and slope >= 0):
        return "the objective does not fall without end along the ray"
    return _feasibility_fault(qp, x)


def _complementarity_fault(
    x: Vector, s: Vector, lb: Vector, ub: Vector, names: tuple[str, str] = ("x", "s")
) -> str | None:
    """lb ≤ x ≤ ub, with s > 0 only where x = lb and s < 0 only where x = ub."""
    a, b = names
    for i, (value, push, low, high) in enumerate(zip(x, s, lb, ub, strict=True), 1):
        if (low is not None and value < low) or (high is not None and value > high):
            return f"{a}_{i} is outside its bounds"
        if push > 0 and value != low:
            return f"{b}_{i} is positive, but {a}_{i} is not at a lower bound"
        if push < 0 and value != high:
            return f"{b}_{i} is negative, but {a}_{i} is not at an upper bound"
    return None


def _largest(c: Vector, lb: Vector, ub: Vector) -> fmpq | None:
    """The maximum of cᵀx over lb ≤ x ≤ ub. None if it is infinite."""
    terms = [(a, high if a > 0 else low) for a, low, high in zip(c, lb, ub, strict=True) if a]
    if any(bound is None for _, bound in terms):
        return None
    return sum((a * bound for a, bound in terms), fmpq(0))


def _recedes(d: Vector, lb: Vector, ub: Vector) -> bool:
    """Whether one can go along d for ever and meet no bound."""
    sides = zip(d, lb, ub, strict=True)
    return all((high if a > 0 else low) is None for a, low, high in sides if a)
