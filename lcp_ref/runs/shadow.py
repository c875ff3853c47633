"""The float64 run beside the reference: how far it drifts, and where it is lost."""

import math
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from lcp_ref.algorithms import algorithm_3_1
from lcp_ref.arithmetic.float64 import Float64
from lcp_ref.arithmetic.protocol import BreakdownError, Iterate
from proofs_check.core.problem import Point, Vector
from proofs_check.core.setting import Setting

_OUT_OF_RANGE = "it leaves float64's range"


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
        self._theta = setting.theta and floats.number(setting.theta)
        self.drift = Drift()

    def follow(self, k: int, theta: fmpq, x: Vector, s: Vector) -> float | None:
        """Take iteration k, and return the relative error against the reference's x and s."""
        if self.drift.lost_at is not None:
            return None
        with np.errstate(all="ignore"):
            reason = self._step(self._theta or self._floats.number(theta))
        ours = self._point.x.tolist() + self._point.s.tolist()
        theirs = list(map(float, x.tolist() + s.tolist()))
        if not reason and not (min(theirs) > 0 and math.isfinite(sum(theirs))):
            reason = _OUT_OF_RANGE
        if reason:
            self.drift = Drift(self.drift.max_relative_error, k, reason)
            return None
        error = min(max(abs(a - b) / b for a, b in zip(ours, theirs, strict=True)), 1e300)
        if error > self.drift.max_relative_error:
            self.drift = Drift(error)
        return error

    def _step(self, theta: float) -> str | None:
        before = self._point
        try:
            self._point = after = algorithm_3_1.step(before, theta, self._floats.newton)
        except BreakdownError:
            return "its Newton system is singular"
        if not (0 < after.mu < math.inf and math.isfinite(after.x.dot(after.s))):
            return _OUT_OF_RANGE
        if after.mu == before.mu:
            return "it stalls, as 1 − θ/2 rounds to 1"
        if not algorithm_3_1.in_neighbourhood(after, self._tau):
            return "it leaves the neighbourhood"
        return None
