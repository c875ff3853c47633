"""Exact rational numbers, and their text.

FLINT converts the digits, because Python refuses integers of more than 4,300 of them.
"""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np
from flint import arb, fmpq, fmpz

from proofs_check.terms.errors import InputError

MAX_DIGITS = MAX_EXPONENT = 100_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?)0*(\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?)(\d+)/(\d+)", re.ASCII)


@lru_cache(maxsize=512)
def power_of_ten(exponent: int) -> fmpq:
    return fmpq(10) ** exponent


def quoted(value: object) -> str:
    """A user's value, short and inert enough for a message."""
    shown = str(exact(value, "") if _is_rational(value) else value)
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")


def parse(token: str, where: str) -> fmpq:
    """The exact value of "3", "-0.125", "1.5e-40" or "1/3"."""
    token = token.strip()
    if match := _DECIMAL.fullmatch(token):
        sign, whole, part, exponent_sign, exponent = match.groups("")
        if len(exponent) > 6 or int(exponent or 0) > MAX_EXPONENT:
            raise InputError(f"{where}: the exponent of {quoted(token)} is beyond ±100,000.")
        shift = int(exponent_sign + (exponent or "0")) - len(part)
        value = _integer(whole + part, where) * power_of_ten(shift)
    elif (match := _FRACTION.fullmatch(token)) and match[3].strip("0"):
        sign, value = match[1], fmpq(_integer(match[2], where), _integer(match[3], where))
    else:
        raise InputError(
            f"{where}: {quoted(token)} is not a finite number. Write it like -0.125, 1e-5 or 1/3."
        )
    return -value if sign == "-" else value


def _integer(digits: str, where: str) -> fmpz:
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{where}: a number has over 100,000 digits. Round it.")
    return fmpz(digits)


def exact(value: Any, where: str) -> fmpq:
    """Decimal text means that decimal; a binary float means its binary value."""
    if isinstance(value, float) and math.isfinite(value):  # the commonest, so first
        return fmpq(*value.as_integer_ratio())
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, str | Decimal):
        return parse(str(value), where)
    if _is_rational(value):
        return fmpq(int(value.numerator), int(value.denominator))
    if (isinstance(value, numbers.Real) and hasattr(value, "_mpf_")) or _is_sympy_float(value):
        sign, mantissa, exponent, _ = value._mpf_
        if mantissa and abs(exponent) > 8 * MAX_EXPONENT:
            raise InputError(f"{where}: a number has an exponent beyond ±100,000.")
        if mantissa:
            return (-1) ** sign * int(mantissa) * fmpq(2) ** int(exponent)
        if not value:  # NaN and ±∞ have no mantissa either
            return fmpq(0)
    elif isinstance(value, np.floating) and np.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    raise InputError(f"{where}: {quoted(value)} is not a finite rational number.")


def as_typed(value: Any, where: str) -> fmpq:
    """A constant in a formula. Python has rounded 0.4 and 1/3, which their author did not."""
    if not (isinstance(value, float) and math.isfinite(value)):
        return exact(value, where)
    for meant in (f"{value:.12g}", Fraction(value).limit_denominator(10**6)):
        if float(meant) == value:
            return exact(meant, where)
    for near in (f"{value:.8g}", Fraction(value).limit_denominator(10**4)):
        if math.isclose(float(near), value, rel_tol=1e-12):  # as 1 - 0.9 is to 0.1
            raise InputError(
                f"{where}: {value} may be {near}, after Python's own rounding. "
                "Write the number that you mean, or compute it with Fraction."
            )
    return exact(value, where)


def _is_rational(value: Any) -> bool:
    return isinstance(value, numbers.Rational) and not isinstance(value, bool)


def _is_sympy_float(value: Any) -> bool:
    return getattr(value, "is_Float", False) is True


@numbers.Rational.register
class _Reduced(NamedTuple):
    """Fraction takes a Rational's word that it is in lowest terms, and skips a long gcd."""

    numerator: int
    denominator: int


class _LongFraction(Fraction):
    """Prints in full, where Python's own refuses over 4,300 digits."""

    __slots__ = ()

    def __str__(self) -> str:
        return str(fmpq(self.numerator, self.denominator))

    def __repr__(self) -> str:
        return f"Fraction({fmpz(self.numerator)}, {fmpz(self.denominator)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (_Reduced(self.numerator, self.denominator),)  # with no second gcd

    def __format__(self, spec: str, /) -> str:
        return super().__format__(spec) if spec else str(self)


def fraction(value: fmpq) -> Fraction:
    kind = _LongFraction if value.height_bits() > 2000 else Fraction  # the limit can be 640 digits
    return kind(cast(numbers.Rational, _Reduced(int(value.p), int(value.q))))


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    if abs(exponent) > 2**23:  # FLINT would end the process for want of memory
        raise InputError("A quantity is beyond 10^±2,500,000. Look for a power that is too high.")
    return mantissa * fmpq(2) ** int(exponent)


def log2(value: fmpq) -> int:
    """log₂|value|, to within 1. For choosing precisions, never for a verdict."""
    return int(value.p.bit_length() - value.q.bit_length())


def rounded(value: fmpq, digits: int) -> fmpq:
    """The nearest decimal of so many significant digits."""
    if not value:
        return value
    leading = int(log2(value) * math.log10(2)) - 2
    while abs(value) >= power_of_ten(leading + 1):
        leading += 1
    unit = power_of_ten(leading + 1 - digits)
    return (value / unit + fmpq(1, 2)).floor() * unit


def text(value: fmpq | Fraction, whole_digits: int = 16) -> str:
    """The number exactly: a decimal if it has one, else a fraction."""
    value = exact(value, "text")
    if not value:
        return "0"
    places = int(value.q.bit_length())  # enough for any denominator 2^a·5^b
    scale, remainder = divmod(power_of_ten(places).p, value.q)
    if remainder:
        return f"{value.p}/{value.q}"
    padded = str(abs(value.p) * scale)
    digits, point = padded.rstrip("0"), len(padded) - places
    if not -4 < point <= max(len(digits), whole_digits):
        body = f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{point - 1}"
    elif point <= 0:
        body = "0." + "0" * -point + digits
    else:
        body = f"{digits[:point].ljust(point, '0')}.{digits[point:]}".rstrip(".")
    return "-" + body if value < 0 else body


def brief(value: fmpq | Fraction) -> str:
    """The number exactly, as a fraction or a decimal, whichever is shorter."""
    return min(str(exact(value, "text")), text(value), key=len)


def approximately(value: fmpq | Fraction, digits: int = 6) -> str:
    return text(rounded(exact(value, "text"), digits), digits)  # never pad with false zeros
