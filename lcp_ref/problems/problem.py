"""A user's problem in exact numbers: an LCP, with bounds or without, or a QP."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.problems.entries import exact_bounds, exact_vector, square_matrix
from proofs_check.check.certificates.problems import Bounded, Qp, require_ordered
from proofs_check.check.certificates.sparse import (
    Matrix,
    Sparse,
    as_dense,
    as_sparse,
    product,
    zeros,
)
from proofs_check.check.certificates.stated import parts
from proofs_check.check.problem import Lcp, Vector
from proofs_check.check.result import Read
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact

Kind = Literal["standard", "bounded", "qp"]
BOUND_NAMES = {"lb": ("lb", "lo", "l", "lower"), "ub": ("ub", "hi", "u", "upper")}
QP_INFINITY = 10**20  # a bound this far out is none, as solvers take it


@dataclass(frozen=True, eq=False)
class Programme:
    """What a QP has besides P, q and the bounds on x: l ≤ Ax ≤ u, and the constant r."""

    A: Sparse
    l: Vector  # noqa: E741
    u: Vector
    r: fmpq
    maximise: bool = False  # the user's objective is the negative of the one held
    row_names: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """A matrix, and whatever came with it.

    `M` and `lcp()` refuse bounds and QPs, so that code for the standard LCP cannot drop them.
    """

    matrix: Matrix  # M, or the symmetric P of a QP
    q: Vector | None = None
    x0: Vector | None = None
    kappa: fmpq | None = None
    name: str = "the problem"
    certificate: Mapping[str, Any] | None = None  # for κ, from a family; checked like any other
    read: Read | None = None
    bounds: tuple[Vector, Vector] | None = None  # set by `with_bounds`; None for 0 ≤ x
    qp: Programme | None = None
    names: tuple[str, ...] | None = None  # of the variables, all different

    @property
    def n(self) -> int:
        return int(self.matrix.nrows())

    @property
    def kind(self) -> Kind:
        if self.qp:
            return "qp"
        return "bounded" if self.bounds else "standard"

    @property
    def is_standard(self) -> bool:
        return self.kind == "standard"

    @property
    def lb(self) -> Vector:
        """With None for no bound, as in `ub`."""
        if self.bounds:
            return self.bounds[0]
        return np.full(self.n, None) if self.qp else zeros(self.n)

    @property
    def ub(self) -> Vector:
        return self.bounds[1] if self.bounds else np.full(self.n, None)

    def with_bounds(self, lb: Any = None, ub: Any = None) -> "Problem":
        """Each is n numbers or one, in any form; None keeps that side as it is."""
        if lb is None and ub is None:
            return self
        n, beyond = self.n, QP_INFINITY if self.qp else None
        lb = self.lb if lb is None else exact_bounds(lb, n, f"lb in {self.name}", -1, beyond)
        ub = self.ub if ub is None else exact_bounds(ub, n, f"ub in {self.name}", 1, beyond)
        require_ordered(lb, ub, "lb", "ub", self.name)
        standard = not self.qp and all(b == 0 for b in lb) and all(b is None for b in ub)
        return replace(self, bounds=None if standard else (lb, ub))

    @cached_property
    def M(self) -> fmpq_mat:
        """Of a standard LCP, and dense."""
        if not self.is_standard:
            kind = "is a QP" if self.qp else "has bounds"
            raise InputError(
                f"This needs a standard LCP, with x ≥ 0, but {self.name} {kind}. "
                "`lcp-ref solve` and `lcp-ref validate --answer` take it as it is."
            )
        if self.n > MAX_N:
            raise InputError(
                f"This needs M dense, so n must be at most {MAX_N:,}, but {self.name} has "
                f"n = {self.n:,}. `lcp-ref validate --answer` takes it as it is."
            )
        return as_dense(self.matrix)

    def lcp(self) -> Lcp:
        return Lcp(self.M, self._q())

    def stated(self) -> Bounded | Qp:
        """The whole problem, as the checker of answers takes it."""
        if qp := self.qp:
            P = as_sparse(self.matrix)
            return Qp(P, self._q(), qp.r, qp.A, qp.l, qp.u, self.lb, self.ub)
        return Bounded(self.matrix, self._q(), self.lb, self.ub)

    def about(self) -> dict[str, Any]:
        """What an answer's certificate must agree with. A matrix that came alone has no q."""
        given = self.stated() if self.qp else Bounded(self.matrix, zeros(0), self.lb, self.ub)
        return parts(given) | {"q": self.q}

    def _q(self) -> Vector:
        if self.q is None:
            raise InputError(
                f"There is a matrix but no q in {self.name}. "
                "Give q (--q FILE), or --q centred for q = e − Me."
            )
        return self.q


def centred_q(M: Matrix) -> Vector:
    """q = e − Me, which puts x = s = e on the central path."""
    e = zeros(M.nrows()) + 1
    q: Vector = e - product(M, e)
    return q


def lcp_from(parts: Mapping[str, Any], name: str) -> Problem:
    """From M, and any of q, x0, kappa, lb and ub."""
    M = square_matrix(parts["M"], f"M in {name}")
    q, x0 = (
        None if parts.get(key) is None else exact_vector(parts[key], M.nrows(), f"{key} in {name}")
        for key in ("q", "x0")
    )
    kappa = None if parts.get("kappa") is None else exact(parts["kappa"], f"kappa in {name}")
    return Problem(M, q, x0, kappa, name).with_bounds(parts.get("lb"), parts.get("ub"))
