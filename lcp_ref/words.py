"""Numbers and paragraphs for a person."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from itertools import zip_longest
from typing import Literal

from proofs_check.terms.numbers import approximately, brief, exact, parse

WIDTH = 96
LONGEST_EXACT = 20
_SIGNS = "[-+−=≈≤<]"


def number(value: Fraction | None, digits: int = 6) -> str:
    """Exact if that is short, else rounded."""
    if value is None:
        return "none"
    exactly = brief(value)
    return exactly if len(exactly) <= digits + 4 else approximately(value, digits)


def bounded(value: Fraction, way: Literal["up", "down"]) -> str:
    """Exact if that fits a line. Else six digits, which err only this way."""
    exactly = brief(value)
    if len(exactly) <= LONGEST_EXACT:
        return exactly
    return approximately(rounded_to(value, 6, way))


def rounded_to(value: Fraction, digits: int, way: Literal["up", "down"]) -> Fraction:
    context = Context(digits, ROUND_CEILING if way == "up" else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(value.numerator, value.denominator))


def digits_apart(left: Fraction, right: Fraction) -> int:
    """As many as tell the two apart, and at least six."""
    digits = 6
    while left != right and approximately(left, digits) == approximately(right, digits):
        digits += 1 + digits // 20
    return digits


def marked(value: Fraction, way: Literal["up", "down"]) -> str:
    return bounded(value, way) if len(brief(value)) <= LONGEST_EXACT else f"≈ {bounded(value, way)}"


def stated(symbol: str, value: Fraction | None, way: Literal["up", "down"] = "up") -> str:
    """Such as κ = 3/4 or κ ≈ 0.333334. Rounded the safe way, it can be typed back in."""
    shown = marked(value or Fraction(0), way)
    return f"{symbol} {shown}" if shown.startswith("≈") else f"{symbol} = {shown}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def numbers(values: Sequence[Fraction], most: int = 8) -> str:
    shown = [number(value) for value in values[:most]]
    more = ", …" if len(values) > most else ""
    return f"({', '.join(shown)}{more})"


def vector_named(symbol: str, values: Sequence[Fraction], most: int = 8) -> str:
    """For a vector of which something is asserted that rounding could make false."""
    shown = numbers(values, most)
    if len(values) <= most and all(parse(number(v), "") == exact(v, "") for v in values):
        return f"{symbol} = {shown}"
    return f"{symbol} ≈ {shown} (exact in the JSON)"


def ratio(value: Fraction | None) -> str:
    """So that a near miss does not read as a tie."""
    if value is None:
        return ""
    for digits in range(4, 10):
        if value == 1 or abs(1 - value) * 10**digits > 10:
            return approximately(value, digits)
    return "just under 1" if value < 1 else "just over 1"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def report(status: str, subject: str, *blocks: str | Iterable[str]) -> str:
    """A heading, the first block below it, and the others each after a blank line.

    A block is a text, or its lines. Empty lines and blocks are left out.
    """
    texts = (b if isinstance(b, str) else "\n".join(filter(None, b)) for b in blocks)
    return f"{status.upper()}  {subject}\n" + "\n\n".join(filter(None, texts))


def aligned(rows: Iterable[Sequence[str] | str], left: int = 1, indent: str = "") -> str:
    """A table with `left` columns flush left, and the rest flush right. A string is a line."""
    rows = list(rows)
    cells = [row for row in rows if not isinstance(row, str)]
    widths = [max(map(len, column)) for column in zip_longest(*cells, fillvalue="")]

    def line(row: Sequence[str]) -> str:
        padded = (*map(str.ljust, row[:left], widths), *map(str.rjust, row[left:], widths[left:]))
        return (indent + "  ".join(padded)).rstrip()

    return "\n".join(row if isinstance(row, str) else line(row) for row in rows)


def paragraph(text: str, indent: str = "") -> str:
    """No line ends at a sign of a formula, or starts with one."""
    return formula(re.sub(f" ({_SIGNS}) ", "\N{NBSP}\\1 ", text), indent, indent)


def formula(text: str, indent: str, later_indent: str, width: int = WIDTH) -> str:
    """A long one is broken before a sign, but not at =, nor right after a lone symbol."""
    text = re.sub(f"(?<= .) (?={_SIGNS} )| (?== )", "\N{NBSP}", text)
    wrapper = textwrap.TextWrapper(
        width, indent, later_indent, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(re.sub(f"({_SIGNS}) ", "\\1\N{NBSP}", text)).replace("\N{NBSP}", " ")
