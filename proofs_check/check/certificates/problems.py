"""A problem as its user states it: an LCP with bounds, or a QP. In a bound, None is no bound."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from proofs_check.check.certificates.elimination import is_monotone
from proofs_check.check.certificates.sparse import (
    Matrix,
    Sparse,
    as_dense,
    assembled,
    block,
    dot,
    identity,
    zeros,
)
from proofs_check.check.problem import Lcp, Vector
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import brief


def require_ordered(low: Vector, high: Vector, lower: str, upper: str, where: str) -> None:
    for i, (a, b) in enumerate(zip(low, high, strict=True), 1):
        if a is not None and b is not None and a > b:
            raise InputError(
                f"In {where}, {lower}_{i} = {brief(a)} is above {upper}_{i} = {brief(b)}."
            )


def inward(x: Vector, lb: Vector, ub: Vector) -> Vector:
    """1 where x is at its lower bound, else −1 where it is at its upper one, else 0."""
    return np.where(x == lb, 1, np.where(x == ub, -1, 0)).astype(object)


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
    def is_standard(self) -> bool:
        return all(b == 0 for b in self.lb) and all(b is None for b in self.ub)

    @cached_property
    def loose(self) -> Vector:
        """Where x is not fixed by lb = ub."""
        return np.asarray(self.free | (self.lb != self.ub))

    @cached_property
    def free(self) -> Vector:
        return np.array([a is b is None for a, b in zip(self.lb, self.ub, strict=True)], bool)

    @cached_property
    def dense(self) -> Lcp:
        """M and q, without the bounds."""
        return Lcp(as_dense(self.M), self.q)

    def slack(self, x: Vector) -> Vector:
        """s = q + Mx."""
        return self.q + self.M @ x if isinstance(self.M, Sparse) else self.dense.slack(x)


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

    @cached_property
    def is_convex(self) -> bool:
        return is_monotone(self.P)

    def objective(self, x: Vector) -> fmpq:
        return dot(x, self.P @ x / 2 + self.q) + self.r

    def slack(self, x: Vector, y: Vector) -> Vector:
        """s = Px + q + Aᵀy, the multipliers of the bounds on x."""
        s: Vector = assembled([self.P, self.A.transpose()]) @ np.concatenate([x, y]) + self.q
        return s

    @cached_property
    def constraints(self) -> tuple[Sparse, Vector, Vector]:
        """G = [A; I], and the bounds on Gx."""
        G = assembled([self.A], [identity(self.n)])
        return G, np.concatenate([self.l, self.lb]), np.concatenate([self.u, self.ub])

    def active(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """`inward` for Gx, and the ties: the inequalities that x meets with a multiplier of 0."""
        G, low, high = self.constraints
        sides = inward(G @ x, low, high)
        return sides, (sides != 0) & (low != high) & (np.concatenate([y, self.slack(x, y)]) == 0)

    def holding(self, sides: Vector) -> Sparse:
        """P above the active rows of G. Along its null space x stays optimal."""
        met = block(self.constraints[0], np.flatnonzero(sides), np.arange(self.n))
        return assembled([self.P], [met])
