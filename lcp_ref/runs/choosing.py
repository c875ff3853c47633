"""The lengths and parameters that our runs take. The checker decides if the page allows them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from flint import arb, ctx, fmpq

from lcp_ref.runs.multiprecision import BreakdownError
from proofs_check.check.exact import values_at
from proofs_check.check.problem import Balls, ExactPoint, Lcp, times, vector
from proofs_check.check.setting import Setting
from proofs_check.check.step import inputs_at
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.points import Choice
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.compiling import compiled
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values, compare
from proofs_check.terms.numbers import approximately, midpoint, power_of_ten, rounded
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Term, inputs
from proofs_check.verifying.guess import guess_direction

LONGEST_THETA = fmpq(99, 100)  # of the method's limit
MARGIN = fmpq(1, 2 * 10**6)  # kept from the edge of the neighbourhood, for rounding
HALVINGS = 24
CONSTANTS = {at.n, at.kappa}


def choose(setting: Setting, point: ExactPoint) -> dict[Term, fmpq]:
    """In the page's order, at the current precision."""
    page, chosen = setting.method, dict[Term, fmpq]()
    values = values_at(setting.lcp, setting.constants | inputs_at(point), arb, 0, _approximately)
    if isinstance(page, DirectionPage):  # under --step longest
        fits = _fit(setting, values, at.theta, ())
        return {at.theta: _largest(fits, LONGEST_THETA * page.theta_limit, fmpq(0))}
    for i, choice in enumerate(page.choices):
        if choice.value is None:
            fits = _fit(setting, values, choice.symbol, page.choices[i + 1 :])
            least = _in_range(setting, values, choice, choice.low)
            chosen[choice.symbol] = _largest(fits, fmpq(1), least)
        else:
            chosen[choice.symbol] = _in_range(setting, values, choice, choice.value)
        values[choice.symbol] = arb(chosen[choice.symbol])
    return chosen


def _approximately(lcp: Lcp, x: Balls, s: Balls, a: Balls) -> tuple[Balls, Balls]:
    try:
        dx = vector(guess_direction(lcp, x, s, a).entries())
    except ZeroDivisionError:
        dx = vector([arb.nan()] * lcp.n)
    return dx, times(lcp.M_balls, dx)


def _in_range(setting: Setting, values: Values, choice: Choice, wanted: Term) -> fmpq:
    """The term's value: exactly if it is a rational constant, and else rounded into the range."""
    low, high, value = values[choice.low], values[choice.high], values[wanted]
    if not value.is_finite():
        raise BreakdownError
    digits = max(setting.digits, 25) + 2
    near = rounded(midpoint(value), digits)
    exactly = Values(Surd, setting.constants)[wanted] if inputs(wanted) <= CONSTANTS else None
    if exactly and exactly.is_rational and not (value < low or high < value):
        return exactly.c
    for candidate in (near + k * near * power_of_ten(1 - digits) for k in (0, 1, -1)):
        if low <= arb(candidate) <= high:
            return candidate
    ends = " to ".join(approximately(midpoint(end)) for end in (low, high) if end.is_finite())
    raise InputError(f"{choice.name} would be {approximately(near)}, outside its range of {ends}.")


def _fit(
    setting: Setting, values: Values, length: Term, later: Sequence[Choice]
) -> Callable[[fmpq], bool]:
    """Whether a length keeps the claims that bound it, with the later choices at their least."""
    bounds, symbols = _bounds(setting), [length, *(choice.symbol for choice in later)]
    usual = [
        compiled(values, symbols[:i], [setting.chosen[symbol]])
        for i, symbol in enumerate(symbols[1:], 1)
    ]
    room_at = compiled(values, symbols, [room for room, _ in bounds])

    def kept(candidate: fmpq) -> set[bool | None]:
        numbers: list[Any] = [arb(candidate)]
        for value_of_the_next in usual:
            numbers += value_of_the_next(*numbers)
        found = zip(room_at(*numbers), bounds, strict=True)
        return {compare(arb(0), room, is_strict) for room, (_, is_strict) in found}

    def fits(candidate: fmpq) -> bool:
        with ctx.workprec(ctx.prec // 3 + 64):  # which nearly always decides, and is much quicker
            truths = kept(candidate)
        return False not in truths and (None not in truths or kept(candidate) == {True})

    return fits


@lru_cache(maxsize=4)
def _bounds(setting: Setting) -> list[tuple[Term, bool]]:
    """What a length must keep ≥ 0, or > 0 if strictly. For a tie, that is what its rule needs."""
    bounds = []
    for claim in (claim for claim in setting.method.claims if claim.bounds_a_length):
        margin = MARGIN if claim.name in ("neighbourhood", "requires") else 0
        for c in (need for each in claim.then for need in setting.ties.get(each, [each])):
            bounds.append((c.right - c.left - margin * abs(c.right), c.strict))
    return bounds


def _largest(fits: Callable[[fmpq], bool], limit: fmpq, least: fmpq) -> fmpq:
    """Bisect on u in limit/2ᵘ. It is the longest if the lengths that fit form an interval."""

    def length(u: float) -> fmpq:
        with ctx.workprec(64):
            return max(least, rounded(limit * midpoint(arb(2) ** -u), 10))

    if fits(limit):
        return limit
    long, short = 0.0, 1.0
    while not fits(length(short)):
        if length(short) == least:
            return least  # and the checker will show which claim fails there
        if short > 2**16:
            raise BreakdownError
        long, short = short, 2 * short
    while short - long > 2.0**-HALVINGS:
        middle = (long + short) / 2
        long, short = (long, middle) if fits(length(middle)) else (middle, short)
    return length(short)
