"""mpmath for the audit's inner loop: the same operations and rounding, without an object each.

It has only what a step of Algorithm 3.1 uses. `Multiprecision` has the rest.
"""

from collections.abc import Callable
from typing import Any

from flint import arb, arb_mat
from mpmath import libmp

from lcp_ref.arithmetic.multiprecision import Raw, from_raw, mp_context, to_raw
from lcp_ref.arithmetic.protocol import Direction, Iterate
from proofs_check.core.problem import Lcp, Point, Vector, vector
from proofs_check.driver.guess import guess_direction


def _componentwise(operation: Callable[..., Raw]) -> Callable[["Lazy", Any], "Lazy"]:
    def entries(u: "Lazy", v: Any) -> list[Raw]:
        bits = u.bits
        if type(v) is Lazy:
            return [operation(a, b, bits, "n") for a, b in zip(u.raw(), v.raw())]  # noqa: B905
        b = libmp.from_int(v) if type(v) is int else v._mpf_
        return [operation(a, b, bits, "n") for a in u.raw()]

    return lambda u, v: Lazy(u.bits, entries, u, v)


class Lazy:
    """A vector that is computed when it is first read. So sᵖ, which x gives, costs nothing."""

    __slots__ = ("_arguments", "_entries", "_raw", "balls", "bits")

    def __init__(self, bits: int, entries: Callable[..., list[Raw]], *arguments: Any) -> None:
        self.bits, self._entries, self._arguments = bits, entries, arguments
        self._raw: list[Raw] | None = None
        self.balls: Vector | None = None  # the same in FLINT, where that is at hand

    def raw(self) -> list[Raw]:
        if self._raw is None:
            self._raw = self._entries(*self._arguments)
        return self._raw

    _add, __sub__ = _componentwise(libmp.mpf_add), _componentwise(libmp.mpf_sub)
    __mul__, __truediv__ = _componentwise(libmp.mpf_mul), _componentwise(libmp.mpf_div)

    def __add__(self, other: "Lazy") -> "Lazy":
        total = self._add(other)
        if self.balls is not None and other.balls is not None:
            total.balls = self.balls + other.balls  # for the next solve: cheaper than converting
        return total

    def __neg__(self) -> "Lazy":
        return Lazy(self.bits, lambda: list(map(libmp.mpf_neg, self.raw())))


class Lean:
    """One step's arithmetic, to be used at FLINT's precision `bits`."""

    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.lcp, self.bits, self._make = lcp, bits, mp_context(bits).make_mpf
        self.solutions: list[arb_mat] = []  # each Δx found, as FLINT had it

    def iterate(self, point: Point) -> Iterate:
        x, s = point.as_balls()
        return Iterate(self._lazy(x), self._lazy(s), self._make(*to_raw([arb(point.mu)])))

    def _lazy(self, balls: Vector) -> Any:
        lazy = Lazy(self.bits, to_raw, balls.tolist())
        lazy.balls = balls
        return lazy

    def newton(self, point: Iterate, a: Vector) -> Direction:
        x, s, target = map(_in_flint, (point.x, point.s, a))
        column = guess_direction(self.lcp, x, s, target)
        self.solutions.append(column)
        dx = vector(column.entries())

        def ds() -> Vector:  # the second equation of (4) gives it for less work than the first
            change: Vector = (target - s * dx) / x
            return change

        if len(self.solutions) == 1:
            return Direction(self._lazy(dx), self._lazy(ds()))
        unread: Any = Lazy(self.bits, lambda: to_raw(ds()))  # only sᵖ needs the predictor's
        return Direction(self._lazy(dx), unread)


def _in_flint(v: Any) -> Vector:
    return from_raw(v.raw()) if v.balls is None else v.balls
