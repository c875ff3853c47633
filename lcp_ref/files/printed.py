"""Another program's numbers, with what their digits say about their accuracy."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lcp_ref.files.spelling import respelt
from proofs_check.terms.errors import InputError
from proofs_check.terms.floats import to_float
from proofs_check.terms.numbers import MAX_DIGITS, exact, log2, parse, quoted, text

Floats = NDArray[np.float64]

_DECIMAL = re.compile(r"[+-]?(\d*)\.?(\d*)(?:[eE]([+-]?)0*(\d{1,4}))?", re.ASCII)
_NOT_FINITE = ("nan", "inf", "-inf")
_LOG_2 = math.log10(2)
_WITNESSES = 16  # different numbers that fill a float32; a few may do so by being exact


@dataclass(frozen=True, eq=False)
class Printed:
    """The x, s or μ of a run: one row for each iterate."""

    values: Floats  # the nearest floats
    log_radius: Floats  # log₁₀ of half a unit in the last place printed; −∞ if nothing was lost
    digits: int | None = None  # significant digits; None for binary numbers
    tokens: NDArray[Any] | None = None
    bits: int = 53  # of the arithmetic that seems to have computed them

    def exact(self, row: int, column: int) -> fmpq | None:
        """None for NaN and ±∞."""
        if self.tokens is None:
            value = self.values[row, column]
            return exact(value, "a number") if np.isfinite(value) else None
        token = self.tokens[row, column]
        return None if token in _NOT_FINITE else parse(token, "a number")

    def before(self, end: int) -> "Printed":
        """Only the rows before this one."""
        tokens = None if self.tokens is None else self.tokens[:end]
        values, log_radius = self.values[:end], self.log_radius[:end]
        return replace(self, values=values, log_radius=log_radius, tokens=tokens)

    def after(self, first: Sequence[fmpq]) -> "Printed":
        """With an exact row on top."""
        return Printed(
            np.vstack([[to_float(value) for value in first], self.values]),
            np.vstack([np.full(len(first), -np.inf), self.log_radius]),
            self.digits,
            None if self.tokens is None else np.vstack([list(map(text, first)), self.tokens]),
            self.bits,
        )


def printed(cells: NDArray[Any], where: str, digits: int | None = None) -> Printed:
    """`digits` overrides what the cells show."""
    if cells.dtype != object:
        values, bits = cells.astype(float), 24 if cells.dtype == np.float32 else 53
        if digits is None:
            return Printed(values, np.full(values.shape, -np.inf), bits=bits)
        with np.errstate(all="ignore"):
            leading = np.floor(np.log10(np.abs(values)))
        return Printed(values, leading + 1 - digits - _LOG_2, digits, bits=bits)
    shapes = np.array([_shape(token, where) for token in cells.flat]).reshape(*cells.shape, 5)
    values, count, place, scientific, nonzero = np.moveaxis(shapes, -1, 0)
    last = place + count - digits if digits else _last_places(count, place, scientific > 0)
    log_radius = np.where(np.isnan(last), -np.inf, last - _LOG_2)
    most = digits or int(np.nanmax(count, initial=0)) or None
    bits = _bits_behind(cells, log_radius, np.minimum(nonzero, most or 0))
    if digits is None and (most or 0) > 20:
        log_radius += 2  # long arithmetics round to bits, so their count of digits wavers
    return Printed(values, log_radius, most, cells, bits)


def _shape(token: str, where: str) -> tuple[float, float, float, bool, int]:
    """The value; its significant digits; its last place; whether it has an exponent; and its
    digits without trailing zeros. A fraction has no digits to lose."""
    match = _DECIMAL.fullmatch(token)
    if match is None or len(token) > MAX_DIGITS:
        value = float(token) if token in _NOT_FINITE else to_float(parse(token, where))
        return value, math.nan, math.nan, False, 0
    whole, part, sign, exponent = match.groups("")
    digits = (whole + part).lstrip("0")
    place = int(sign + (exponent or "0")) - len(part)
    return float(token), len(digits), place, bool(exponent), len(digits.rstrip("0"))


def _last_places(count: Floats, place: Floats, scientific: NDArray[np.bool_]) -> Floats:
    """Where each number was rounded, though its trailing zeros may be gone.

    A format keeps so many significant digits (%g, %e) or so many places (%f). The longest and
    the finest numbers show both, and the coarser of the two applies. A spreadsheet has one
    format with an exponent and another without, so each kind speaks for itself if it can.
    """
    last = np.full(count.shape, np.nan)
    decimal = ~np.isnan(count)
    for kind in (decimal & scientific, decimal & ~scientific):
        if kind.any():
            witnesses = kind if count[kind].max() >= 5 else decimal
            by_digits = np.where(count > 0, place + count - count[witnesses].max(), -np.inf)
            last[kind] = np.maximum(by_digits, place[witnesses].min())[kind]
    return last


def as_cells(rows: Any, where: str) -> NDArray[Any]:
    """An array of floats if these are binary floats, else one of tokens that keep every digit."""
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf" and rows.dtype.itemsize <= 8:
        return np.asarray(rows)
    cells = np.array(rows, dtype=object)
    if all(isinstance(cell, float) or _is_small(cell) for cell in cells.flat):
        single = any(isinstance(cell, np.float32) for cell in cells.flat)
        return cells.astype(np.float32 if single else float)
    for index, cell in np.ndenumerate(cells):
        cells[index] = _token(cell, f"{where}, row {index[0] if index else 0}")
    return cells


def _is_small(cell: Any) -> bool:
    return isinstance(cell, np.float32 | np.integer) or (type(cell) is int and abs(cell) < 2**53)


def _token(cell: Any, where: str) -> str:
    if isinstance(cell, str | Decimal):
        if (token := respelt(str(cell))) is None:
            raise InputError(f"{where}: {quoted(cell)} is not a number.")
        return token
    if str(type(cell).__name__) in ("float", "float64", "longdouble", "mpf") and cell - cell != 0:
        return str(float(cell))
    return text(exact(cell, where))


def is_widened_float32(values: Floats) -> bool:
    """As `tolist()` leaves it, or a float64 table that it was stored in."""
    mantissas = np.frexp(np.unique(values[np.isfinite(values)]))[0]
    filled = np.count_nonzero(np.ldexp(mantissas, 20) % 1)
    return bool(filled >= _WITNESSES) and not (np.ldexp(mantissas, 24) % 1).any()


def _bits_behind(tokens: NDArray[Any], log_radius: NDArray[Any], digits: NDArray[Any]) -> int:
    """53, unless the digits show float32 or a longer arithmetic."""
    usual = np.quantile(digits[1:].max(axis=1), 0.1) if len(digits) > 1 else 0
    spread = np.unique(np.linspace(tokens.size // 4, tokens.size - 1, 64).astype(int))
    sample = {
        parse(tokens.flat[i], "a number"): float(log_radius.flat[i]) / _LOG_2
        for i in spread
        if digits.flat[i] > 0
    }

    def fits(bits: int) -> bool:
        return all(_is_float(value, bits, radius) for value, radius in sample.items())

    witnesses = sum(log2(value) - radius > 27 for value, radius in sample.items())
    if witnesses >= _WITNESSES and fits(24):
        return 24
    return 53 + bisect_left(range(53, int((usual - 2) / _LOG_2)), True, key=fits)


def _is_float(value: fmpq, bits: int, log2_radius: float) -> bool:
    """Whether some binary number of so many bits prints like this."""
    size = log2(value) + (abs(value) >= fmpq(2) ** log2(value))
    scaled = abs(value) * fmpq(2) ** (bits - size)
    miss = abs(scaled - (scaled + fmpq(1, 2)).floor())
    return not miss or math.log2(int(miss.p)) - math.log2(int(miss.q)) + size - bits <= (
        log2_radius + 0.01
    )
