"""mpmath for the audit's inner loop: the same operations and rounding, without an object each.

It has only what a step of Algorithm 3.1 uses. `Multiprecision` has the rest.
"""

from collections.abc import Callable
from itertools import repeat
from typing import Any

from flint import arb, arb_mat
from mpmath import libmp

from lcp_ref.arithmetic.multiprecision import Raw, mp_context, to_raw
from lcp_ref.arithmetic.protocol import Direction, Iterate, Real
from proofs_check.guess import guess_direction
from proofs_check.problem import Lcp, Point, Vector, vector


def _componentwise(operation: Callable[..., Raw]) -> Callable[["Lazy", Any], "Lazy"]:
    def method(u: "Lazy", v: Any) -> "Lazy":
        def entries() -> list[Raw]:
            others = v.raw() if type(v) is Lazy else repeat(_scalar(v))
            return list(map(operation, u.raw(), others, repeat(u.bits), repeat("n")))

        return Lazy(u.bits, entries)

    return method


def _scalar(value: Real) -> Raw:
    raw: Raw = libmp.from_int(value) if type(value) is int else value._mpf_
    return raw


class Lazy:
    """A vector that is computed when it is first read. So sᵖ, which x gives, costs nothing."""

    __slots__ = ("_entries", "_raw", "balls", "bits")

    def __init__(
        self, bits: int, entries: Callable[[], list[Raw]], balls: Vector | None = None
    ) -> None:
        self.bits, self._entries, self.balls = bits, entries, balls
        self._raw: list[Raw] | None = None

    def raw(self) -> list[Raw]:
        if self._raw is None:
            self._raw = self._entries()
        return self._raw

    __add__, __sub__ = _componentwise(libmp.mpf_add), _componentwise(libmp.mpf_sub)
    __mul__, __truediv__ = _componentwise(libmp.mpf_mul), _componentwise(libmp.mpf_div)

    def __neg__(self) -> "Lazy":
        return Lazy(self.bits, lambda: list(map(libmp.mpf_neg, self.raw())))


class Lean:
    """To be used at FLINT's precision `bits`."""

    def __init__(self, lcp: Lcp, bits: int) -> None:
        self.lcp, self.bits, self._make = lcp, bits, mp_context(bits).make_mpf
        self.solutions: list[arb_mat] = []  # each Δx found, as FLINT had it

    def iterate(self, point: Point) -> Iterate:
        x, s = point.as_balls()
        mu = self._make(*to_raw([arb(point.mu)]))
        return Iterate(self._lazy(lambda: x, x), self._lazy(lambda: s, s), mu)

    def _lazy(self, values: Callable[[], Vector], balls: Vector | None = None) -> Any:
        return Lazy(self.bits, lambda: to_raw(values().tolist()), balls)

    def _balls(self, v: Any) -> Vector:
        return vector(map(arb, map(self._make, v.raw()))) if v.balls is None else v.balls

    def newton(self, point: Iterate, a: Vector) -> Direction:
        x, s, target = map(self._balls, (point.x, point.s, a))
        column = guess_direction(self.lcp, x, s, target)
        self.solutions.append(column)
        dx = vector(column.entries())
        # The second equation of (4) gives Δs for less work than the first.
        return Direction(self._lazy(lambda: dx), self._lazy(lambda: (target - s * dx) / x))
