"""The float64 run beside the reference: how far it drifts, and where it is lost."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from lcp_ref.algorithms import algorithm_3_1
from lcp_ref.arithmetic.float64 import Float64
from lcp_ref.arithmetic.protocol import BreakdownError, Iterate
from proofs_check.problem import Point, Vector
from proofs_check.setting import Setting


@dataclass(frozen=True)
class Drift:
    max_relative_error: float = 0.0  # over the components of x and s, before it was lost
    lost_at: int | None = None
    reason: str | None = None


class Shadow:
    """It starts from the rounded start and never sees the reference again, but for its θ."""

    def __init__(self, setting: Setting, start: Point) -> None:
        self._floats = floats = Float64(setting.lcp)
        self._point = Iterate(
            floats.vector(start.x), floats.vector(start.s), floats.number(start.mu)
        )
        # A longest step ends on the boundary, so rounding alone could take it just outside.
        self._tau = floats.number(setting.tau) * (1 if setting.theta else 1.01)
        self.drift = Drift()

    def follow(self, k: int, theta: fmpq, x: Vector, s: Vector) -> float | None:
        """Take iteration k, and return the relative error against the reference's x and s."""
        if self.drift.lost_at is not None:
            return None
        with np.errstate(all="ignore"):
            reason = self._step(self._floats.number(theta))
            ours, theirs = np.concatenate([self._point.x, self._point.s]), np.concatenate([x, s])
            error = float(np.abs(ours / theirs.astype(float) - 1).max())
        if reason or not np.isfinite(error):
            self.drift = Drift(
                self.drift.max_relative_error, k, reason or "it leaves float64's range"
            )
            return None
        if error > self.drift.max_relative_error:
            self.drift = Drift(error)
        return error

    def _step(self, theta: float) -> str | None:
        before = self._point
        try:
            self._point = after = algorithm_3_1.step(before, theta, self._floats.newton)
        except BreakdownError:
            return "its Newton system is singular"
        if not np.isfinite(after.xs).all() or not 0 < after.mu < np.inf:
            return "it leaves float64's range"
        if after.mu == before.mu:
            return "it stalls, as 1 − θ/2 rounds to 1"
        if not algorithm_3_1.in_neighbourhood(after, self._tau):
            return "it leaves the neighbourhood"
        return None
