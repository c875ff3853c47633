"""An LP's answer from the basis that HiGHS ends on.

If that basis is not exactly optimal, its errors are magnified until float64 sees them, and HiGHS
goes on from it. This is iterative refinement.
"""

from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import Floats, Mask, absent, as_scipy, equilibrated, rounded, split
from lcp_ref.problems.standard import Conditions
from lcp_ref.solving.finish import Factored, Guess, System, beyond, point, pushed, unit
from proofs_check.check.certificates.answers import Answer, answer_fault
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.problems import Qp
from proofs_check.check.certificates.sparse import Sparse, assembled, block, identity, zeros
from proofs_check.check.problem import Vector, vector

ROUNDS = 12
ROWS = 12  # of the tableau, that are tried as Farkas vectors
DEAR = 1e3  # a magnified cost is cut off here: its variable stays at its bound all the same


def lp(c: Vector, A: Sparse, low: Vector, high: Vector, lb: Vector, ub: Vector) -> Qp:
    return Qp(Sparse.of((len(c), len(c)), []), c, fmpq(0), A, low, high, lb, ub)


def vertex(given: Qp) -> Answer | None:
    """None if HiGHS sees no optimum, or does not lead to an answer."""
    m, n = given.A.shape
    lcp = _conditions(given)
    k, M = n + m, lcp.sparse  # the first k variables are the primal ones
    units, _ = equilibrated(M)  # |M| is symmetric, so the rows' scales serve the columns too
    E = -as_scipy(M, units[M.rows] + units[M.columns])[k:, :k].tocsc()
    of_errors = np.concatenate([-units[:k], units[k:]])
    z, basis, infeasible = zeros(lcp.n), None, False
    for _ in range(ROUNDS):
        s = lcp.slack(z)
        low, high = _less(lcp.lb, z)[:k], _less(lcp.ub, z)[:k]
        outside = [beyond(z, lcp.lb, -1)[:k], beyond(z, lcp.ub, 1)[:k]]
        errors = np.concatenate([np.select(outside, [low, high], fmpq(0)), s[k:]])
        wrong_costs = np.where(pushed(lcp, z, s), s, fmpq(0))[:k]
        if not (any(errors) or any(wrong_costs)):
            return Answer("stationary", z[:n], z[k:])
        if infeasible:
            return _farkas(given, lcp, _guess(lcp, basis).interior, errors.astype(bool))
        # One side at a time: mending a cost takes steps far longer than a magnified x can hold.
        if basis is None:
            primal = plain = _zoom(errors, of_errors, spare=20)
            dual = _zoom(wrong_costs, units[:k], spare=20)
        elif any(errors):
            primal = _zoom(errors, of_errors)
        else:
            primal, dual = plain, _zoom(wrong_costs, units[:k])
        c, b = rounded(s[:k], units[:k] + dual), rounded(s[k:], units[k:] + primal)
        ends = rounded(low, primal - units[:k], -np.inf), rounded(high, primal - units[:k], np.inf)
        basis, infeasible = _basis(c if basis is None else c.clip(-DEAR, DEAR), E, b, *ends, basis)
        if basis is None:
            break
        z = point(lcp, _guess(lcp, basis))
    return None


def _conditions(given: Qp) -> System:
    """Of optimality, in (x, w, y). With w = Ax, each bound is a variable's and can have a cost."""
    zero = zeros(len(given.l))
    parts = (given.q, zero), (given.lb, given.l), (given.ub, given.u)
    c, lb, ub = map(np.concatenate, parts)
    E = assembled([given.A, -identity(len(zero))])
    lcp = Conditions(lp(c, E, zero, zero, lb, ub)).bounded
    return System(lcp.M, lcp.q, lcp.lb, lcp.ub)  # sparse, however full A is


def _less(bounds: Vector, z: Vector) -> Vector:
    return vector(None if b is None else b - a for a, b in zip(z, bounds, strict=True))


def _zoom(errors: Vector, units: Any, spare: int = 0) -> int:
    """The power of two that brings the largest error to between 1 and 2^spare."""
    mantissas, exponents = split(errors)
    largest = int((exponents + units)[mantissas != 0].max()) if mantissas.any() else 0
    return max(0, min(largest, spare)) - largest


def _basis(c: Floats, E: Any, b: Floats, low: Floats, high: Floats, start: Any) -> tuple[Any, bool]:
    """Where HiGHS ends on min cᵀd with Ed = b and low ≤ d ≤ high, and whether as infeasible."""
    import highspy

    model, highs = highspy.HighsLp(), highspy.Highs()
    model.num_row_, model.num_col_ = E.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = c, low, high
    model.row_lower_ = model.row_upper_ = b
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = E.indptr, E.indices, E.data
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", tick())
    highs.passModel(model)
    if start is not None:
        highs.setBasis(start)
    highs.run()
    tick()
    status, basis, kinds = highs.getModelStatus(), highs.getBasis(), highspy.HighsModelStatus
    # On magnified data, rounding can feign a ray. The basis reached by then is still a better one.
    usable = basis.valid and (status == kinds.kOptimal or start is not None)
    return basis if usable else None, status == kinds.kInfeasible


def _guess(lcp: System, basis: Any) -> Guess:
    """A row that HiGHS calls basic has a multiplier of 0."""
    from highspy import HighsBasisStatus

    status = np.array(list(map(int, basis.col_status + basis.row_status)))
    basic, upper = status == int(HighsBasisStatus.kBasic), status == int(HighsBasisStatus.kUpper)
    at_ub = upper & ~absent(lcp.ub) | absent(lcp.lb)
    start = np.select([basic | lcp.free, at_ub], [fmpq(0), lcp.ub], lcp.lb)
    return Guess(start, basic ^ (np.arange(lcp.n) >= len(basis.col_status)))


def _farkas(given: Qp, lcp: System, interior: Mask, violated: Mask) -> Answer | None:
    """The multipliers of a violated row of the tableau, if no variable can mend that row."""
    B = np.flatnonzero(interior)
    equations = Factored(block(lcp.M, B, B))
    for i in np.flatnonzero(violated)[::-1][:ROWS]:
        e = unit(lcp.n, i)
        z, b = (zeros(lcp.n), e) if interior[i] else (e, -(lcp.sparse @ e))
        z[B] = equations.solve(b[B])
        for sign in (1, -1):
            found = Answer("infeasible", farkas=sign * z[sum(given.A.shape) :])
            if not answer_fault(given, found):
                return found
    return None
