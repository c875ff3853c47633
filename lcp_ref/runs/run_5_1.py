"""A run of Algorithm 5.1: where it starts, and the ways in which it can end."""

import numpy as np
from flint import fmpq

from lcp_ref.runs.algorithm_5_1 import Variant
from lcp_ref.runs.loop import Loop
from lcp_ref.runs.multiprecision import BreakdownError
from lcp_ref.runs.plan import Parameters, Plan
from lcp_ref.runs.reference import advance
from lcp_ref.runs.shadow import floats, matrix_in_floats, step_in_floats
from lcp_ref.runs.start import Neighbourhood, choose_start, point_with
from proofs_check.check.problem import ExactPoint, Lcp, Vector, vector
from proofs_check.check.setting import Setting, require
from proofs_check.methods.paper.method import PAPER
from proofs_check.terms.errors import InputError
from proofs_check.terms.floats import to_float
from proofs_check.terms.numbers import exact, power_of_ten, rounded

PATIENCE = 2000  # iterations; the Csizmadia problem takes about 0.36n, and n is at most 2,000
FEASIBLE = power_of_ten(-6)  # ‖q + Mx − s‖∞ over max(1, ‖q‖∞)


class Run51(Loop):
    """No theory covers Algorithm 5.1, so it can end in several ways."""

    def shown(self) -> ExactPoint:
        point, digits = self.point, self.setting.digits
        x, s = (vector(rounded(entry, digits) for entry in v) for v in (point.x, point.s))
        return point_with(point.lcp, x, s, rounded(point.mu, digits))

    def _ending(self) -> str | None:
        """The paper's test looks at xᵀs alone, which can vanish while s is far from q + Mx."""
        if self._gap() <= self.setting.eps:
            allowed = FEASIBLE * max(fmpq(1), *abs(self.setting.lcp.q))
            return "converged" if max(abs(self.point.r)) <= allowed else "infeasible-point"
        return "no-convergence" if self.plan.limit is None and self.k == PATIENCE else None

    def _step(self) -> None:
        following = advance(self.setting, self.point, effort=2).following  # a move cancels 1 − ρ
        if not following.interior:
            raise BreakdownError
        self._point = following

    def _gap(self) -> fmpq:
        return self.point.gap


class Run51InFloats(Run51):
    def __init__(self, plan: Plan) -> None:
        setting, lcp = plan.setting, plan.setting.lcp
        self._next = step_in_floats(setting.method, lcp, setting.constants)
        self._M, self._q = matrix_in_floats(lcp), floats(lcp.q)
        self._floats = floats(plan.point.x), floats(plan.point.s), to_float(plan.point.mu)
        if not (_is_interior(*self._floats) and to_float(setting.eps) > 0):
            raise InputError(
                "The start or ε is beyond the range of float64. Use --arithmetic mpmath."
            )
        super().__init__(plan)

    @np.errstate(all="ignore")
    def _step(self) -> None:
        x, s, mu = self._floats
        x, s, mu, _ = self._next(x, s, mu, self._q + self._M @ x - s)
        if not _is_interior(x, s, mu):
            raise BreakdownError
        self._floats = x, s, mu

    def _gap(self) -> fmpq:
        x, s, _ = self._floats
        return exact(float((x * s).sum()), "xᵀs")

    @property
    def point(self) -> ExactPoint:
        """Only when it is asked for, as it costs as much as a step."""
        x, s, mu = self._floats
        x, s = (vector(exact(entry, "An iterate") for entry in v) for v in (x, s))
        return point_with(self.setting.lcp, x, s, exact(mu, "μ"))


@np.errstate(all="ignore")
def _is_interior(x: Vector, s: Vector, mu: float) -> bool:
    return bool((x > 0).all() and (x * s > 0).all() and x @ s < np.inf and np.isfinite(mu))


def plan_5_1(lcp: Lcp, which: Variant, chosen: Parameters, x0: Vector | str | None) -> Plan:
    setting = Setting(lcp, None, fmpq(0), None, None, None, chosen.eps, chosen.digits, which.page)
    x, s, note = _start_5_1(lcp, x0)
    return Plan(setting, point_with(lcp, x, s), chosen.iterations, notes=(note,) if note else ())


def _start_5_1(lcp: Lcp, x0: Vector | str | None) -> tuple[Vector, Vector, str]:
    """x, s and any note. For x0 = "paper" it is x = s = e, and else feasible where it can be."""
    e = vector([fmpq(1)] * lcp.n)
    if isinstance(x0, str) or (x0 is None and (lcp.slack(e) == e).all()):
        return e, e, ""
    if x0 is not None:
        for i, entry in enumerate(x0, 1):
            require(entry > 0, f"Entry {i} of x0", entry, "positive")
        if min(lcp.slack(x0)) > 0:
            return x0, lcp.slack(x0), ""
        return x0, e, "q + M·x0 is not positive, so the run began at the infeasible (x0, e)."
    point = ExactPoint(lcp, e)
    if not point.interior:
        point, source, _ = choose_start(lcp, Neighbourhood(PAPER, fmpq(0), fmpq(1, 16)))
        if source == "enlarged":
            return e, e, "No interior point was found; the run began at the infeasible (e, e)."
    note = "x = s = e is not feasible here, so the run began at an interior point"
    return point.x, point.s, f"{note}. `--x0 paper` begins at x = s = e all the same."
