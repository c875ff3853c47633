"""mpmath at a precision of its own, with FLINT for the Newton systems."""

from collections.abc import Iterable, Mapping
from functools import cmp_to_key, lru_cache
from typing import Any

from flint import arb, ctx, fmpq
from mpmath import libmp as mp

from proofs_check.terms.evaluate import OPERATIONS, Values
from proofs_check.terms.tree import Term

Raw = tuple[int, Any, int, int]  # an mpf's sign, odd mantissa, exponent and mantissa's length


class BreakdownError(ArithmeticError):
    """The Newton system is singular, or looks so in this arithmetic."""


def to_raw(values: Iterable[arb]) -> list[Raw]:
    """The midpoints."""
    try:
        parts = map(arb.man_exp, map(arb.mid, values))
        return [mp.from_man_exp(int(mantissa), int(exponent)) for mantissa, exponent in parts]
    except ValueError:  # not finite
        raise BreakdownError from None


def from_raw(values: Iterable[Raw]) -> list[arb]:
    """As balls, in two thirds of the time that arb() takes for an mpf."""
    return [_unit(sign, exponent, size < 0) * int(odd) for sign, odd, exponent, size in values]


@lru_cache(maxsize=4096)
def _unit(sign: int, exponent: int, special: bool) -> arb:
    if special:  # mpmath gives NaN and ±∞ a negative length
        raise BreakdownError
    return arb((-1 if sign else 1, exponent))


def in_mpmath(constants: Mapping[Term, fmpq]) -> Values:
    """mpmath's own routines at FLINT's precision. An `mpf` around each number doubles the cost."""
    bits, by_size = ctx.prec, cmp_to_key(mp.mpf_cmp)
    add, subtract, multiply, divide = mp.mpf_add, mp.mpf_sub, mp.mpf_mul, mp.mpf_div

    def sqrt(a: Raw) -> Any:
        return mp.fnan if a[0] else mp.mpf_sqrt(a, bits, "n")

    def where(left: Raw, right: Raw, if_at_most: Raw, if_above: Raw) -> Any:
        is_known = mp.fnan not in (left, right)
        return (if_at_most if mp.mpf_le(left, right) else if_above) if is_known else mp.fnan

    table: dict[str, Any] = OPERATIONS | {
        "add": lambda a, b: add(a, b, bits, "n"),
        "sub": lambda a, b: subtract(a, b, bits, "n"),
        "mul": lambda a, b: multiply(a, b, bits, "n"),
        "div": lambda a, b: divide(a, b, bits, "n") if b[1] else mp.fnan,
        "neg": mp.mpf_neg,
        "abs": mp.mpf_abs,
        "square": lambda a: multiply(a, a, bits, "n"),
        "total": lambda v: mp.mpf_sum(v, bits, "n"),
        "dot": lambda u, v: mp.mpf_sum(map(mp.mpf_mul, u, v), bits, "n"),
        "least": lambda v: min(v, key=by_size),
        "max": lambda a, b: max(a, b, key=by_size),
        "root": sqrt,
        "sqrt": sqrt,
        "log": lambda a: mp.fnan if a[0] else mp.mpf_log(a, bits, "n"),
        "exp": lambda a: mp.mpf_exp(a, bits, "n") if a[2] + a[3] < 18 else mp.fnan,
        "ceil": mp.mpf_ceil,
        "where": where,
        "first": lambda solution: solution[0](),
        "second": lambda solution: solution[1](),
    }
    return Values(lambda number: to_raw([arb(number)])[0], constants, table)
