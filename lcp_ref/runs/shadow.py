"""The float64 run beside the reference: how far it drifts, and where it is lost."""

import math
from collections.abc import Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.runs.multiprecision import BreakdownError
from proofs_check.check.problem import ExactPoint, Lcp, Vector
from proofs_check.check.setting import Chosen, Setting
from proofs_check.check.step import POINT
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import SOLVER
from proofs_check.terms.compiling import Compiled, compiled
from proofs_check.terms.floats import in_floats, to_float
from proofs_check.terms.tree import Term, sides_of
from proofs_check.verifying.summary import Drift

_OUT_OF_RANGE = "it leaves float64's range"


def floats(values: Any) -> Vector:
    return np.array([to_float(value) for value in values])


@lru_cache(maxsize=1)
def matrix_in_floats(lcp: Lcp) -> Vector:
    return floats(lcp.M.entries()).reshape(lcp.n, lcp.n)


def step_in_floats(
    page: Page, lcp: Lcp, constants: Mapping[Term, fmpq], chosen: Chosen | None = None
) -> Compiled:
    """From x, s, μ, r and each choice to the next x, s, μ and r, as a plain program would go."""
    values = in_floats({**constants, SOLVER: partial(_newton, matrix_in_floats(lcp))})
    with np.errstate(all="ignore"):
        return compiled(values, (*POINT, *(chosen or ())), (*page.next_point, page.step.r))


def _newton(M: Vector, x: Vector, s: Vector, a: Vector) -> tuple[Vector, Vector]:
    A = x[:, None] * M
    A.ravel()[:: len(a) + 1] += s
    try:
        dx = np.linalg.solve(A, a)
    except np.linalg.LinAlgError:
        raise BreakdownError from None
    return dx, M.dot(dx)


class Shadow:
    """It starts from the rounded start and never sees the reference again, but for its choices."""

    def __init__(self, setting: Setting, start: ExactPoint) -> None:
        page, self.drift = setting.method, Drift()
        self._point = [floats(start.x), floats(start.s), to_float(start.mu), floats(start.r)]
        self._next = step_in_floats(page, setting.lcp, setting.constants, setting.chosen)
        with np.errstate(all="ignore"):
            self._sides = compiled(
                in_floats(setting.constants), POINT, sides_of(page.neighbourhood)
            )
        # A longest step ends on the boundary, so rounding alone could take it just outside.
        self._slack, self._must_shrink = 0.02 * bool(setting.chosen), page.decrease is not None

    def follow(self, k: int, chosen: Chosen, x: list[Any], s: list[Any]) -> float | None:
        """Take iteration k, and return the relative error against the reference's x and s."""
        if self.drift.lost_at is not None:
            return None
        with np.errstate(all="ignore"):
            reason = self._step(chosen)
        ours, theirs = self._point[0].tolist() + self._point[1].tolist(), list(map(float, x + s))
        if not reason and not (min(theirs) > 0 and math.isfinite(sum(theirs))):
            reason = _OUT_OF_RANGE
        if reason:
            self.drift = Drift(self.drift.max_relative_error, k, reason)
            return None
        error = min(max(abs(a - b) / b for a, b in zip(ours, theirs, strict=True)), 1e300)
        if error > self.drift.max_relative_error:
            self.drift = Drift(error)
        return error

    def _step(self, chosen: Chosen) -> str | None:
        mu_before = self._point[2]
        try:
            self._point = x, s, mu, _ = self._next(*self._point, *map(to_float, chosen.values()))
        except BreakdownError:
            return "its Newton system is singular"
        if not (0 < mu < math.inf and math.isfinite(x.dot(s))):
            return _OUT_OF_RANGE
        if mu == mu_before and self._must_shrink:
            return "it stalls, as the factor that shrinks μ rounds to 1"
        sides = self._sides(*self._point)
        pairs = zip(sides[::2], sides[1::2], strict=True)
        is_near = all(left <= right + self._slack * abs(right) for left, right in pairs)
        return (
            None if is_near and min(x.tolist() + s.tolist()) > 0 else "it leaves the neighbourhood"
        )
