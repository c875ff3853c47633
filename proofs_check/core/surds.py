"""Numbers that stay exact for as long as they can, for settling ties."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

_ONE = fmpq(1)


def _rational_root(r: fmpq) -> fmpq | None:
    return r.sqrt() if r.p.is_square() and r.q.is_square() else None


@dataclass(frozen=True, eq=False)
class Surd:
    """c·√r for rationals c and r > 0, or else a ball c. It has the methods of a ball.

    A sum of unlike roots is irrational, cannot tie with a single root, and becomes a ball.
    As with balls, a comparison is True only when it is certain.
    """

    c: Any
    r: fmpq = _ONE

    @property
    def is_exact(self) -> bool:
        return isinstance(self.c, fmpq)

    @property
    def is_rational(self) -> bool:
        return self.is_exact and self.r == 1

    @property
    def ball(self) -> arb:
        return arb(self.c) if self.r == 1 else arb(self.c) * arb(self.r).sqrt()

    def __add__(self, other: "Surd") -> "Surd":
        if self.is_exact and other.is_exact:
            if not self.c or not other.c:
                return self if self.c else other
            if (ratio := _rational_root(other.r / self.r)) is not None:
                return Surd(self.c + other.c * ratio, self.r)
        return Surd(self.ball + other.ball)

    def __sub__(self, other: "Surd") -> "Surd":
        return self + -other

    def __mul__(self, other: "Surd") -> "Surd":
        if self.is_exact and other.is_exact:
            return _simplified(self.c * other.c, self.r * other.r)
        return _exact_if_zero(self.ball * other.ball)

    def __truediv__(self, other: "Surd") -> "Surd":
        if other.is_exact and other.c:
            return self * Surd(1 / (other.c * other.r), other.r)
        return _exact_if_zero(self.ball / other.ball)

    def __neg__(self) -> "Surd":
        return Surd(-self.c, self.r)

    def __abs__(self) -> "Surd":
        return Surd(abs(self.c), self.r)

    def _compared(self, other: "Surd", relation: Callable[[Any, Any], bool]) -> bool:
        if self.is_exact and other.is_exact:
            return relation(self.c * abs(self.c) * self.r, other.c * abs(other.c) * other.r)
        return relation(self.ball, other.ball)

    def __lt__(self, other: "Surd") -> bool:
        return self._compared(other, operator.lt)

    def __le__(self, other: "Surd") -> bool:
        return self._compared(other, operator.le)

    def min(self, other: "Surd") -> "Surd":
        if self.is_exact and other.is_exact:
            return self if self <= other else other
        return Surd(self.ball.min(other.ball))

    def sqrt(self) -> "Surd":
        if self.is_rational and self.c >= 0:
            return _simplified(_ONE, self.c)
        return Surd(self.ball.sqrt())

    def nonnegative_part(self) -> "Surd":
        return self if self.is_exact else Surd(self.ball.nonnegative_part())

    def log(self) -> "Surd":
        return Surd(fmpq(0) if self.is_rational and self.c == 1 else self.ball.log())

    def exp(self) -> "Surd":
        return Surd(_ONE if self.is_rational and self.c == 0 else self.ball.exp())

    def ceil(self) -> "Surd":
        return Surd(fmpq(self.c.ceil()) if self.is_rational else self.ball.ceil())


def _exact_if_zero(ball: arb) -> Surd:
    return Surd(fmpq(0) if ball.is_zero() else ball)


def _simplified(c: fmpq, r: fmpq) -> Surd:
    root = _rational_root(r if c else _ONE)
    return Surd(c, r) if root is None else Surd(c * root)
