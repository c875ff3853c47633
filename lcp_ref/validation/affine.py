"""What rounding can do to a term, by affine arithmetic.

A number is its value, plus a multiple of each of some errors between −u and u, plus a rest of
unknown sign. The errors are those of printing each x and s, and of solving each Newton equation.
Keeping them apart is what lets them cancel: Δx and Δs may be uncertain while sΔx + xΔs is not.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.validation.arithmetic import Arithmetic, Numbers, as_floats, size, times
from proofs_check.terms.evaluate import OPERATIONS, OnArrays, Values
from proofs_check.terms.tree import given

# For each row: whether a `where` or `ceil` evaluated so far may have gone the other way.
TIED = given("[tied]")
JUMP = 100  # times their rounding: two branches that are further apart do not meet
LINEAR = 1 / 10  # past this relative error in x or s, a Newton step is not linear in it
FORMING = 4  # roundings in a right-hand side, each relative to xs: programs arrange it differently


@dataclass(frozen=True, eq=False)
class Form:
    value: Numbers
    slopes: Floats  # the first axis has one for each error
    rest: Any = 0.0

    @cached_property
    def floats(self) -> Floats:
        return as_floats(self.value)

    @cached_property
    def radius(self) -> Floats:
        return np.asarray(np.abs(self.slopes).sum(axis=0) + self.rest)


def exactly(value: Numbers, rest: Any = 0.0) -> Form:
    return Form(value, np.zeros((0, 1, 1)), rest)


def added(*slopes: Floats) -> Floats:
    """A form that was made earlier knows of fewer errors."""
    if len({each.shape for each in slopes}) == 1:
        return sum(slopes[1:], slopes[0])
    total = np.zeros(
        (max(map(len, slopes)), *np.broadcast(*(each[:0] for each in slopes)).shape[1:])
    )
    for each in slopes:
        total[: len(each)] += each
    return total


def _rounded(value: Numbers, *parts: tuple[Any, Form], bend: Any = 0) -> Form:
    """The result of an operation, from its derivative by each operand and a bound on the rest."""
    each = [slope * a.slopes for slope, a in parts if len(a.slopes)]
    slopes = added(*each) if each else np.zeros((0, *value.shape))
    if slopes.shape[1:] != value.shape:
        slopes = slopes + np.zeros(value.shape)
    return Form(value, slopes, sum(abs(slope) * a.rest for slope, a in parts) + bend + size(value))


class Affine:
    """The operations on forms, each under the name that it has in a term."""

    def __init__(self, arithmetic: Arithmetic, slip: str = "", *, thorough: bool = False) -> None:
        """A quick look allows only for a stable solver, and lumps a long vector's errors."""
        self.arithmetic, self.slip, self.thorough = arithmetic, slip, thorough
        self.u = max(arithmetic.u, 2.0**-400)  # in terms of second order, which must not underflow
        self._width = max(16, 2**17 // arithmetic.n) if thorough else 16  # errors for one vector
        self._errors = 0  # so far

    def values(self, count: int) -> Values:
        own = {name: getattr(self, name) for name in OPERATIONS if hasattr(self, name)}
        values = Values(self._constant, {}, OnArrays(OPERATIONS, **own))
        values[TIED] = self._tied = np.zeros(count, dtype=bool)
        return values

    def _constant(self, number: fmpq) -> Form:
        value = self.arithmetic.scalar(number)
        return exactly(value, size(value) * (number.q != 1))

    def new_errors(self, bound: Floats) -> Floats:
        """The slopes of a new error in each component."""
        components = np.arange(bound.shape[1])
        rows = self._errors + components % self._width
        self._errors = rows.max() + 1
        slopes = np.zeros((self._errors, *bound.shape))
        slopes[rows, :, components] = bound.T
        return slopes

    def _shared(self, a: Form) -> Form:
        """A scalar's rest as an error of its own. A step length is used twice, and can cancel."""
        if a.value.shape[1] > 1:
            return a
        return Form(a.value, added(a.slopes, self.new_errors(a.rest + 0 * a.floats)))

    def _curving(self, a: Form) -> Floats:
        """The rest of 1/a, √a or log a is at most this share of its first-order error."""
        t = np.where(a.radius == 0, 0, a.radius * self.u / abs(a.floats))
        return np.where(t < 1 / 2, t / (1 - t), np.nan)

    def _overlap(self, a: Form, b: Form) -> Floats:
        """By how much a and b could be in the other order."""
        radius = np.abs(added(a.slopes, -b.slopes)).sum(axis=0) + a.rest + b.rest
        return np.asarray((radius - size(self.arithmetic.in_units(a.value - b.value))).clip(0))

    def add(self, a: Form, b: Form) -> Form:
        return _rounded(a.value + b.value, (1, a), (1, b))

    def sub(self, a: Form, b: Form) -> Form:
        return _rounded(a.value - b.value, (1, a), (-1, b))

    def neg(self, a: Form) -> Form:
        return Form(-a.value, -a.slopes, a.rest)

    def mul(self, a: Form, b: Form) -> Form:
        bend = a.radius * self.u * b.radius
        return _rounded(a.value * b.value, (b.floats, a), (a.floats, b), bend=bend)

    def square(self, a: Form) -> Form:
        return self.mul(a, a)

    def div(self, a: Form, b: Form) -> Form:
        by_a, by_b = 1 / b.floats, -a.floats / b.floats / b.floats
        bend = (abs(by_a) * a.radius + abs(by_b) * b.radius) * self._curving(b)
        return self._shared(_rounded(a.value / b.value, (by_a, a), (by_b, b), bend=bend))

    def _curved(self, function: Callable[[Any], Any], a: Form, slope: Floats) -> Form:
        bend = slope * a.radius * self._curving(a)
        return _rounded(function(a.value), (slope, a), bend=bend)

    def sqrt(self, a: Form) -> Form:
        """It has no slope at 0, but is still defined there."""
        root = self._curved(self.arithmetic.operations["sqrt"], a, 1 / (2 * np.sqrt(a.floats)))
        smooth = np.isfinite(root.rest)
        most = np.sqrt(a.floats + a.radius * self.u) / self.u
        return Form(root.value, np.where(smooth, root.slopes, 0), np.where(smooth, root.rest, most))

    def log(self, a: Form) -> Form:
        return self._curved(np.log, a, 1 / a.floats)

    def root(self, a: Form) -> Form:
        """Of a sum of squares."""
        return self.sqrt(replace(a, value=abs(a.value)))

    def exp(self, a: Form) -> Form:
        slope = np.exp(a.floats)
        bend = slope * a.radius * np.expm1(a.radius * self.u)
        return _rounded(np.exp(a.value), (slope, a), bend=bend)

    def ceil(self, a: Form) -> Form:
        doubt = a.radius * self.u + np.spacing(abs(a.floats)) * (self.arithmetic.bits > 53)
        low, high = np.ceil(a.floats - doubt), np.ceil(a.floats + doubt)
        self._tied |= (low != high).any(axis=1)
        return exactly(low + 0 * a.value)

    def total(self, v: Form) -> Form:
        rest = v.rest + self.arithmetic.n**0.5 * abs(v.floats)
        return Form(*(each.sum(axis=-1, keepdims=True) for each in (v.value, v.slopes, rest)))

    def dot(self, a: Form, b: Form) -> Form:
        return self.total(self.mul(a, b))

    def least(self, v: Form) -> Form:
        i = v.value.argmin(axis=1)[:, None]
        value, rest = (np.take_along_axis(each, i, 1) for each in (v.value, v.rest + 0 * v.floats))
        low = Form(value, np.take_along_axis(v.slopes, i[None], 2))
        return Form(value, low.slopes, rest + self._overlap(low, v).max(axis=1, keepdims=True))

    def _chosen(self, first: Any, a: Form, b: Form, doubt: Floats) -> Form:
        slopes = added(np.where(first, a.slopes, 0), np.where(first, 0, b.slopes))
        value: Numbers = np.where(first, a.value, b.value)
        rest = np.where(first, a.rest, b.rest)
        return Form(value, slopes + np.zeros(value.shape), rest + doubt)

    def max(self, a: Form, b: Form) -> Form:
        return self._chosen(a.value >= b.value, a, b, self._overlap(a, b))

    def abs(self, a: Form) -> Form:
        return self.max(a, self.neg(a))

    def where(self, left: Form, right: Form, a: Form, b: Form) -> Form:
        """A jump is no rounding error: it would allow all that lies between the branches."""
        apart, rounding = size(self.arithmetic.in_units(a.value - b.value)), a.radius + b.radius
        is_close, jumps = self._overlap(left, right) != 0, ~(apart <= JUMP * rounding)
        self._tied |= (is_close & jumps).any(axis=1)
        doubt = np.where(is_close & ~jumps, apart + rounding, 0)
        form = self._chosen(left.value <= right.value, a, b, doubt)
        return replace(form, value=form.value + 0 * (left.value - right.value))  # NaN if they are

    def newton(self, _: None, x: Form, s: Form, a: Form) -> tuple[Form, Form]:
        """Differentiating sΔx + xMΔx = a gives (S + XM)δΔx = δa − Δx·δs − MΔx·δx."""
        arithmetic, n = self.arithmetic, self.arithmetic.n
        A = arithmetic.system(x.value, s.value, self.slip)
        right = np.dstack([a.value, np.broadcast_to(np.eye(n), A.shape)])
        solved = arithmetic.solve(A, right)
        value, inverse = solved[:, :, 0], as_floats(solved[:, :, 1:]).transpose(0, 2, 1)
        M, dx, M_dx = arithmetic.M_floats, as_floats(value), as_floats(value @ arithmetic.M.T)

        def through(slopes: Floats) -> Floats:
            return np.asarray((slopes.transpose(1, 0, 2) @ inverse).transpose(1, 0, 2))

        x_size, s_size = abs(x.floats), abs(s.floats)
        solving = n * times(size(A), abs(dx)) + FORMING * x_size * s_size
        solving += size(arithmetic.in_units(a.value - times(A, value)))  # our own
        if self.thorough:
            solving += arithmetic.elimination_error(x_size, s_size, abs(dx), abs(M_dx))
        slopes = through(added(a.slopes, -dx * s.slopes, -M_dx * x.slopes))
        in_dx, in_ds = np.abs(slopes).sum(axis=0), np.abs(slopes @ M.T).sum(axis=0)
        bend = 2 * self.u * (s.radius * in_dx + x.radius * in_ds)
        is_linear = np.maximum(x.radius / x_size, s.radius / s_size) * self.u <= LINEAR
        missed = solving + bend + a.rest + abs(dx) * s.rest + abs(M_dx) * x.rest
        in_products = self.new_errors(np.where(is_linear, missed, np.nan))
        in_linear = self.new_errors(solving / x_size)  # Δs is not quite MΔx
        slopes = added(slopes, through(added(in_products, -x.floats * in_linear)))
        return Form(value, slopes), Form(value @ arithmetic.M.T, added(slopes @ M.T, in_linear))
