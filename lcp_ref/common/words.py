"""Numbers and paragraphs for a person."""

import textwrap
from collections.abc import Sequence
from fractions import Fraction

from proofs_check.core.numbers import approximately, brief, exact, parse

WIDTH = 96


def number(value: Fraction | None, digits: int = 6) -> str:
    """Exact if that is short, else rounded."""
    if value is None:
        return "none"
    exactly = brief(value)
    return exactly if len(exactly) <= digits + 4 else approximately(value, digits)


def numbers(values: Sequence[Fraction], most: int = 8) -> str:
    shown = [number(value) for value in values[:most]]
    return "(" + ", ".join(shown + ["…"] * (len(values) > most)) + ")"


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
    if value != 1 and abs(1 - value) < Fraction(1, 1000):
        return f"1 {'−' if value < 1 else '+'} {approximately(abs(1 - value), 2)}"
    return approximately(value, 4)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
