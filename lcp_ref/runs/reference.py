"""The reference run: a page in mpmath, from one exact point to the next.

Each step is a function of its point alone, so a run can be resumed anywhere.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from flint import arb, arb_mat, ctx, fmpq, fmpz
from mpmath.libmp import MPZ, fzero

from lcp_ref.runs.choosing import choose
from lcp_ref.runs.multiprecision import BreakdownError, Raw, from_raw, in_mpmath, to_raw
from proofs_check.check.judge import Guesses
from proofs_check.check.precision import bits_for_step, demands
from proofs_check.check.problem import ExactPoint, Scaled
from proofs_check.check.setting import Chosen, Setting
from proofs_check.check.step import POINT
from proofs_check.methods.page import parts_of
from proofs_check.methods.points import Newton
from proofs_check.methods.symbols import SOLVER
from proofs_check.terms.compiling import Compiled, compiled
from proofs_check.terms.graph import walk
from proofs_check.terms.numbers import log2, power_of_ten
from proofs_check.verifying.guess import guess_direction


class Proposal(NamedTuple):
    """A step that nobody has checked."""

    chosen: Chosen
    following: ExactPoint
    guesses: Guesses = ()  # each Δx, if they are at hand


def proposals(setting: Setting, point: ExactPoint) -> Iterator[Proposal]:
    """The run from this point on, for as long as it is interior and short of ε."""
    while point.interior and not setting.is_an_end(point):
        proposal = advance(setting, point)
        yield proposal
        point = proposal.following


def advance(setting: Setting, point: ExactPoint, effort: int = 1) -> Proposal:
    """In `effort` times the precision that should be enough."""
    # Rounding must be far below τ too, or it alone takes a point out of the neighbourhood.
    for_tau = 0 if setting.tau is None else 40 - log2(setting.tau)
    bits = effort * (bits_for_step(setting, point) + max(0, for_tau - demands(setting)[0]))
    solutions: list[arb_mat] = []
    try:
        with ctx.workprec(bits):
            chosen = choose(setting, point) if setting.chosen else {}
            x, s, mu, r = point.balls()
            r = to_raw(r) if setting.method.start else [fzero] * len(r)
            given = to_raw(x), to_raw(s), *to_raw([mu]), r
            known = {id(given[0]): x, id(given[1]): s}  # FLINT has them for less than a conversion
            solve = partial(_solve, setting, known, solutions)
            *_, x, mu, r = _step(setting, bits)(solve, *given, *to_raw(map(arb, chosen.values())))
    except ZeroDivisionError:
        raise BreakdownError from None
    # Round to decimals, keeping enough that s = q + Mx − r is within the tolerance too.
    kept = effort * max(6 + demands(setting, chosen)[0], for_tau)
    following = ExactPoint(
        setting.lcp,
        _decimals(x, kept + point.cancellation),
        None if setting.method.points[0].mu_is_mean else _decimals([mu], kept).rationals()[0],
        _decimals(r, kept + point.cancellation).rationals() if setting.method.start else None,
    )
    if _has_stalled(setting, point, following, kept):
        raise BreakdownError
    return Proposal(chosen, following, solutions)


def _has_stalled(setting: Setting, point: ExactPoint, following: ExactPoint, bits: int) -> bool:
    """Whether it stands still or, without a `decrease`, moves so little that rounding blurs it."""
    least = fmpq(2) ** (34 - bits // 2) if setting.method.decrease is None else 0  # see `tolerance`
    if abs(following.mu - point.mu) > least * point.mu:
        return False
    pairs = (point.x, following.x), (point.s, following.s)
    return all((abs(new - old) <= old * least).all() for old, new in pairs)


@lru_cache(maxsize=16)
def _step(setting: Setting, bits: int) -> Compiled:
    """Its directions are solved in the page's order, in which the checker takes the guesses."""
    step = setting.method.step
    solutions = [part.solution for part in walk([step], parts_of) if isinstance(part, Newton)]
    inputs = SOLVER, *POINT, *setting.chosen
    return compiled(in_mpmath(setting.constants), inputs, [*solutions, step.x, step.mu, step.r])


def _solve(
    setting: Setting, known: dict[int, Any], solutions: list[arb_mat], *system: list[Raw]
) -> tuple[Any, Any]:
    """Δx and MΔx, each to be converted if it is wanted."""
    x, s, target = (known.get(id(v)) or from_raw(v) for v in system)
    solutions.append(guess_direction(setting.lcp, x, s, target))
    dx = solutions[-1].entries()
    by_4 = ((a - s_i * dx_i) / x_i for a, s_i, dx_i, x_i in zip(target, s, dx, x, strict=True))
    return lambda: to_raw(dx), lambda: to_raw(by_4)  # which is cheaper than a product with M


@lru_cache(maxsize=512)
def _power_of_ten(exponent: int) -> Any:
    return MPZ(10) ** exponent


def _decimals(values: list[Raw], bits: int) -> Scaled:
    """Each within a relative 2^-bits."""
    rounded = []
    for sign, mantissa, exponent, length in values:
        if (exponent and not mantissa) or abs(exponent) > 300_000:  # a trace could not hold it
            raise BreakdownError
        places = max(0, (bits - exponent - length) * 30103 // 100000 + 1)
        scaled = mantissa * _power_of_ten(places)
        doubled = scaled << (exponent + 1) if exponent >= 0 else scaled >> -(exponent + 1)
        digits = (doubled + 1) >> 1
        rounded.append((-digits if sign else digits, places))
    most = max(places for _, places in rounded)
    numerators = [fmpz(int(digits * _power_of_ten(most - places))) for digits, places in rounded]
    return Scaled(numerators, power_of_ten(most).p)
