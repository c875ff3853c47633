"""A QP's optimum from the point that PIQP, an interior-point solver, ends on."""

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import Floats, absent, as_scipy, equilibrated, exactly, powers, rounded
from lcp_ref.problems.standard import Conditions, StandardForm
from lcp_ref.solving.finish import Guess, System, finished
from lcp_ref.solving.simplex import lp, vertex
from proofs_check.check.certificates.answers import Answer
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.problems import Qp
from proofs_check.check.certificates.sparse import assembled, zeros
from proofs_check.check.problem import Vector, vector

ROUNDS = 6
FAR = 1e15  # PIQP loses its way with a bound beyond this, so it is not told of one


def stationary_point(given: Qp) -> Answer | None:
    """None if PIQP sees no optimum, or does not lead to one."""
    qp, of_x, of_y = _scaled(given)
    if (rough := _rough_solution(qp)) is None:
        return None
    conditions = Conditions(qp)
    lcp = System.of(conditions.bounded)
    guess = _guess(lcp, np.concatenate([rough[0], rough[1][conditions.rows]]))
    found = finished(lcp, guess) or _by_linearising(lcp, guess.x)
    if found is None:
        return None
    x, y = conditions.parts(found.x)
    return Answer("stationary", x * of_x, y * of_y)


def _scaled(qp: Qp) -> tuple[Qp, Vector, Vector]:
    """The QP with entries near 1, and the powers of two that are the units of its x and y."""
    M = assembled([qp.P, qp.A.transpose()], [qp.A, None])
    c, r = np.split(powers(equilibrated(M)[0]), [qp.n])
    ends = (qp.l, r), (qp.u, r), (qp.lb, 1 / c), (qp.ub, 1 / c)
    bounds = (vector(b and b * k for b, k in zip(*pair, strict=True)) for pair in ends)
    return Qp(qp.P.scaled(c, c), qp.q * c, qp.r, qp.A.scaled(r, c), *bounds), c, r


def _rough_solution(qp: Qp) -> tuple[Floats, Floats] | None:
    import piqp
    from scipy.sparse import csc_matrix

    G, low, high = qp.constraints
    P, G = as_scipy(qp.P), as_scipy(G)
    fixed = (low == high) & ~absent(low)
    low, high = rounded(low, none=-np.inf), rounded(high, none=np.inf)
    low[~fixed & (low < -FAR)], high[~fixed & (high > FAR)] = -np.inf, np.inf
    loose = ~fixed & (np.isfinite(low) | np.isfinite(high))
    solver, y = piqp.SparseSolver(), np.zeros(len(low))
    solver.settings.eps_abs = solver.settings.eps_rel = 1e-11
    solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = 1e-14
    equations, inequalities = csc_matrix(G[fixed]), csc_matrix(G[loose])
    solver.setup(
        csc_matrix(P), rounded(qp.q), equations, low[fixed], inequalities, low[loose], high[loose]
    )
    status, found = solver.solve(), solver.result
    tick()
    y[fixed], y[loose] = found.y, found.z_u - found.z_l
    hopeless = status in (piqp.PIQP_PRIMAL_INFEASIBLE, piqp.PIQP_DUAL_INFEASIBLE)
    return None if hopeless or not np.isfinite([*found.x, *y]).all() else (np.array(found.x), y)


def _guess(lcp: System, z: Floats) -> Guess:
    """A variable is at a bound if its s_i is larger than its distance from that bound."""
    lb, ub = rounded(lcp.lb, none=-np.inf), rounded(lcp.ub, none=np.inf)
    z = z.clip(lb, ub)
    s = lcp.floats @ z + rounded(lcp.q)
    at_lb, at_ub = s >= z - lb, -s >= ub - z
    return Guess(np.select([at_lb, at_ub], [lcp.lb, lcp.ub], exactly(z)), ~(at_lb | at_ub))


def _by_linearising(lcp: System, x: Vector) -> Answer | None:
    """Repair a guess whose equations contradict each other, as a degenerate problem's may.

    In the standard form, minimise the gap zᵀs, linearised at the last point, over z, s ≥ 0. That
    is an LP. Each pair's smaller member is taken as 0, so a right guess gives a minimum of 0.
    """
    form, slack = StandardForm(lcp), lcp.slack(x)
    multipliers = (-slack[form.moves[k][0]] for k in form.widths)
    z = np.maximum(vector([*form.start(x)[: len(form.moves)], *multipliers]), fmpq(0))
    s, none = form.M @ z + form.q, np.full(form.n, None)
    inactive, weights = s < z, exactly(rounded(np.maximum(z, s)).clip(2.0**-20, 2.0**20))
    for _ in range(ROUNDS):
        of_z, of_s = np.where(inactive, fmpq(0), weights), np.where(inactive, weights, fmpq(0))
        costs = of_z + form.M.transpose() @ of_s
        best = vertex(lp(costs, form.M, -form.q, none, zeros(form.n), none))
        if best is None or best.outcome == "infeasible":
            return None
        z, s = best.x, form.M @ best.x + form.q
        both = z.astype(bool) & s.astype(bool)
        if not both.any():
            return Answer("solved", form.x(z))
        inactive = np.where(both, ~inactive, np.where(z == s, inactive, s < z))
    return None
