"""Arithmetic on many points at once: a vector has a row for each, and a scalar is a column.

Errors in this package are floats in units of u, the unit roundoff of the run that is judged.
NumPy's warnings are off, and NaN stands for what cannot be known.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from lcp_ref.files.printed import Floats, Printed
from proofs_check.check.problem import Lcp
from proofs_check.terms.evaluate import OnArrays
from proofs_check.terms.floats import FLOATS, to_float
from proofs_check.terms.numbers import midpoint

Numbers = Any  # an array of floats, or of FLINT's numbers
UNEVEN = 10  # other pivots can bring one equation's error to another, up to this many times more


@contextmanager
def computing(bits: int) -> Iterator[None]:
    with ctx.workprec(2 * bits + 64), np.errstate(all="ignore"):
        yield


def as_floats(values: Numbers) -> Floats:
    return np.asarray(values, dtype=float)


def size(values: Numbers) -> Floats:
    return np.abs(as_floats(values))


def times(A: Numbers, v: Numbers) -> Numbers:
    return (A @ v[..., None])[..., 0]


class Arithmetic:
    """float64, for runs that are no more precise than that."""

    operations = FLOATS

    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.n, self.bits, self.u = lcp.n, bits, 2.0**-bits
        self.M, self.q = self.vector(lcp.M.entries()).reshape(lcp.n, lcp.n), self.vector(lcp.q)
        self.unit = self.number(fmpq(2) ** -bits)  # u again, where it does not underflow
        self.M_floats, self.M_size = as_floats(self.M), size(self.M)

    def number(self, value: fmpq) -> Any:
        return to_float(value)

    def exact(self, value: Any) -> fmpq | None:
        return fmpq(*float(value).as_integer_ratio()) if np.isfinite(value) else None

    def read(self, column: Printed) -> Numbers:
        return column.values

    def solve(self, A: Numbers, B: Numbers) -> Numbers:
        """A⁻¹B for each pair; NaN where A is singular."""
        with suppress(np.linalg.LinAlgError):
            return np.linalg.solve(A, B)
        if len(A) == 1:
            return np.full(B.shape, np.nan)
        return np.concatenate([self.solve(a[None], b[None]) for a, b in zip(A, B, strict=True)])

    def vector(self, values: Any) -> Numbers:
        return np.array([self.number(value) for value in values])

    def scalar(self, value: fmpq) -> Numbers:
        return self.vector([value])[None]

    def in_units(self, values: Numbers) -> Floats:
        return as_floats(values / self.unit)

    def slack(self, x: Numbers) -> Numbers:
        return self.q + x @ self.M.T

    def roundoff(self, x: Numbers) -> Floats:
        """Of computing q + Mx, with M and q themselves rounded."""
        return np.asarray((self.n + 2) * (size(self.q) + size(x) @ self.M_size.T))

    def system(self, x: Numbers, s: Numbers, slip: str = "") -> Numbers:
        """S + XM; or with a slip, S + XMᵀ ("M") or (S + XM)ᵀ ("system")."""
        A = x[:, :, None] * (self.M.T if slip == "M" else self.M)
        A[:, range(self.n), range(self.n)] += s
        return A.transpose(0, 2, 1) if slip == "system" else A

    def newton(self, x: Numbers, s: Numbers, a: Numbers, slip: str = "") -> tuple[Numbers, Numbers]:
        dx = self.solve(self.system(x, s, slip), a[:, :, None])[:, :, 0]
        return dx, dx @ self.M.T

    def elimination_error(self, x: Floats, s: Floats, dx: Floats, ds: Floats) -> Floats:
        """What Gaussian elimination can leave of sΔx + xΔs − a, and of x(Δs − MΔx).

        That is n|L||U||Δ|, which depends on the pivots, and so on how the system is written and
        on the order of the variables. This is the worst of the usual ways.
        """
        n, random = self.n, np.random.default_rng(0)
        others = [random.permutation(n) for _ in range(min(n - 1, 4) if n <= 100 else 0)]
        orders = np.array([np.arange(n), *others])
        M = self.M_floats[orders[:, :, None], orders[:, None, :]]
        errors = np.max(list(_in_each_form(M, *(v[:, orders] for v in (x, s, dx, ds)))), axis=0)
        worst = np.take_along_axis(errors, orders.argsort()[None], axis=2).max(axis=1)
        return np.asarray(n * np.minimum(worst.max(axis=1, keepdims=True), UNEVEN * worst))


def _in_each_form(M: Floats, x: Floats, s: Floats, dx: Floats, ds: Floats) -> Iterator[Floats]:
    """The axes of a vector are the point, the order of the variables, and the component."""
    from scipy.linalg import lu

    def error(system: Floats, solution: Floats) -> Floats:
        L, U = lu(np.nan_to_num(system), permute_l=True, check_finite=False)
        return np.asarray(times(np.abs(L), times(np.abs(U), solution)))

    identity, d = np.eye(x.shape[2]), np.sqrt(x / s)
    X, S = x[..., None] * identity, s[..., None] * identity
    yield error(S + x[..., None] * M, dx)
    yield error(M + S / x[..., None], dx) * x
    yield error(identity + d[..., None] * M * d[..., None, :], dx / d) * np.sqrt(x * s)
    blocks = [[-M + 0 * X, identity + 0 * X], [S, X]]
    for way in (1, -1):  # as one 2n × 2n system, with either block on top
        linear, products = np.dsplit(error(np.block(blocks[::way]), np.dstack([dx, ds])), 2)[::way]
        yield linear * x + products


class LongArithmetic(Arithmetic):
    """FLINT's numbers at the current precision. Only their midpoints are used."""

    operations = OnArrays(
        FLOATS,
        **dict.fromkeys(["root", "sqrt"], np.frompyfunc(lambda a: a.mid().sqrt(), 1, 1)),
        ceil=lambda a: np.ceil(as_floats(a)) + 0 * a,
        where=lambda left, right, a, b: np.where(left <= right, a, b) + 0 * (left - right),
    )

    def number(self, value: fmpq) -> Any:
        return arb(value).mid()

    def exact(self, value: Any) -> fmpq | None:
        return midpoint(arb(value)) if arb(value).is_finite() else None

    def read(self, column: Printed) -> Numbers:
        values = np.empty(column.values.shape, dtype=object)
        for row, j in np.ndindex(values.shape):
            value = column.exact(row, j)
            values[row, j] = arb("nan") if value is None else self.number(value)
        return values

    def solve(self, A: Numbers, B: Numbers) -> Numbers:
        solutions = np.full(B.shape, arb("nan"), dtype=object)
        for k, (a, b) in enumerate(zip(A, B, strict=True)):
            with suppress(ZeroDivisionError):
                solution = arb_mat(a.tolist()).solve(arb_mat(b.tolist()), algorithm="approx")
                solutions[k] = solution.tolist()
        return solutions
