"""A problem as its user states it: an LCP with bounds, or a QP. In a bound, None is no bound."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from proofs_check.certificates.sparse import Matrix, Sparse, zeros
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import brief
from proofs_check.core.problem import Lcp, Vector


def require_ordered(low: Vector, high: Vector, lower: str, upper: str, where: str) -> None:
    for i, (a, b) in enumerate(zip(low, high, strict=True), 1):
        if a is not None and b is not None and a > b:
            raise InputError(
                f"In {where}, {lower}_{i} = {brief(a)} is above {upper}_{i} = {brief(b)}."
            )


@dataclass(frozen=True, eq=False)
class Bounded:
    """Find lb ≤ x ≤ ub such that s = q + Mx is > 0 only where x = lb, and < 0 only where x = ub."""

    M: Matrix
    q: Vector
    lb: Vector
    ub: Vector

    @classmethod
    def standard(cls, M: Matrix, q: Vector) -> "Bounded":
        return cls(M, q, zeros(len(q)), np.full(len(q), None))

    @property
    def n(self) -> int:
        return len(self.q)

    @cached_property
    def _dense(self) -> Lcp:
        return Lcp(self.M, self.q)

    @cached_property
    def norm(self) -> fmpq:
        """‖M‖∞."""
        M = self.M
        return max(M.row_sums(abs(M.values))) if isinstance(M, Sparse) else self._dense.norm

    def slack(self, x: Vector) -> Vector:
        """s = q + Mx."""
        return self.q + self.M @ x if isinstance(self.M, Sparse) else self._dense.slack(x)


@dataclass(frozen=True, eq=False)
class Qp:
    """Minimise ½xᵀPx + qᵀx + r subject to l ≤ Ax ≤ u and lb ≤ x ≤ ub. P is symmetric."""

    P: Sparse
    q: Vector
    r: fmpq
    A: Sparse
    l: Vector  # noqa: E741
    u: Vector
    lb: Vector
    ub: Vector

    @property
    def n(self) -> int:
        return len(self.q)

    def objective(self, x: Vector) -> fmpq:
        return x @ (self.P @ x / 2 + self.q) + self.r
