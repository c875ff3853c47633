"""For a direction: its domain, and constants that meet the general theorem's conditions."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import lru_cache

from flint import fmpq

from proofs_check.check.problem import vector
from proofs_check.check.setting import require
from proofs_check.kernel.bisection import Unmet, is_rational
from proofs_check.kernel.rules import T
from proofs_check.methods.direction import Direction
from proofs_check.methods.direction_page import DirectionPage, Shape
from proofs_check.methods.general.constants import TheoremConstants
from proofs_check.methods.record import direction_record, read_method
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.general.conditions import V, conditions, explained, unmet
from proofs_check.proving.general.fitting import RATES, TAU_FACTORS, ConstantsFitter, tabulated
from proofs_check.proving.general.reading import MAX_BITS, ReadDirection
from proofs_check.refuting.counterexample import Example, LcpCounterexample, judge, scaled_matrix
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import brief, exact
from proofs_check.terms.tree import term

MAX_CUTS = 16
_WIDEST = {-1: fmpq(9, 10), 1: fmpq(9)}  # |v − 1|, for balls, which reach neither 0 nor ∞


@dataclass(frozen=True)
class Fitted:
    direction: Direction
    shape: Shape
    fitter: ConstantsFitter
    constants: TheoremConstants[fmpq]  # proved: those asked for if they can be, else the best
    asked: TheoremConstants[fmpq]  # with the factors that were asked for
    best: TheoremConstants[fmpq]  # with the longest step
    failure: Unmet | None  # of `asked`

    def page(self) -> DirectionPage:
        record = direction_record(self.direction, self.shape)
        return read_method(record | {"theorem": self.constants.to_json()}, "The method")


def read_factor(value: object, flag: str) -> fmpq:
    number = exact(value, flag)
    require(number > 0, flag, number, "positive")
    if number.height_bits() > MAX_BITS:
        raise InputError(f"{flag} has over 100 digits above or below its fraction bar. Round it.")
    return number


def solve(
    reading: ReadDirection, shape: Shape, tau_factor: object = None, theta_factor: object = None
) -> Fitted:
    """A missing τ is that of the longest step, and a missing θ the longest for that τ."""
    direction, fitter, best = _best(reading, shape)
    if tau_factor is None and theta_factor is None:
        return Fitted(direction, shape, fitter, best, best, best, None)
    A = best.tau_factor if tau_factor is None else read_factor(tau_factor, "--tau-factor")
    if theta_factor is None:
        _, rate = fitter.longest([min(A, fmpq(10))]) or (A, min(A, RATES[0]))
    else:
        rate = direction.gamma * read_factor(theta_factor, "--theta-factor")
    asked = fitter.constants(A, rate)
    failure = _unmet(direction, shape, asked)
    return Fitted(direction, shape, fitter, best if failure else asked, asked, best, failure)


def longest_rate(solved: Fitted) -> fmpq | None:
    """The highest that is proved with the τ that was asked for."""
    if found := solved.fitter.longest([min(solved.asked.tau_factor, fmpq(10))]):
        constants = solved.fitter.constants(*found)
        return None if _unmet(solved.direction, solved.shape, constants) else constants.rate
    return None


def least_refuted(solved: Fitted) -> LcpCounterexample | None:
    """With the τ that was asked for, the least γθ of three digits that leaves the neighbourhood.

    The step has n = 1, M = [1] and x = s. Then dₓ = dₛ, so each product is as large as it can be.
    """
    method, tau = solved.page(), solved.asked.tau_factor
    claim = next(claim for claim in method.claims if claim.name == "neighbourhood")
    bound = scaled_matrix([[1]])
    points = [vector([v]) for v in (fmpq(1), *solved.fitter.edges(tau))]

    def refuted(rate: fmpq) -> LcpCounterexample | None:
        chosen = {at.tau: term(tau), at.theta: term(rate / method.gamma)}
        starts = (Example(bound, fmpq(0), x, x, fmpq(1), chosen) for x in points)
        return next(filter(None, (judge(method, claim, start)[1] for start in starts)), None)

    first = bisect_left(RATES, True, key=lambda rate: refuted(rate) is not None)
    return refuted(RATES[first]) if first < len(RATES) else None


def _unmet(direction: Direction, shape: Shape, constants: TheoremConstants[fmpq]) -> Unmet | None:
    return unmet(conditions(shape, direction.Xi_sq is not None).values(), direction, constants)


@lru_cache(maxsize=32)
def _best(
    reading: ReadDirection, shape: Shape
) -> tuple[Direction, ConstantsFitter, TheoremConstants[fmpq]]:
    """The domain is where |p| grows, cut short of any trouble that the table did not show."""
    gamma = reading.gamma if shape == "corrector-predictor" else fmpq(1)
    p = Direction(reading.text, fmpq(0), None, gamma).p
    limits = {sign: None if is_rational(p(V)) else _WIDEST[sign] for sign in _WIDEST}
    cause = "p strays too far from 2(1 − v) next to v = 1"
    for _ in range(MAX_CUTS):
        below, above = (tabulated(p, sign, limits[sign]) for sign in (-1, 1))
        if not (below and above):
            break
        fitter = ConstantsFitter(shape, below, above)
        if not (found := fitter.longest(TAU_FACTORS)):
            break
        xi, Xi = 1 - (below.end or fmpq(1)), above.end and 1 + above.end
        direction = Direction(reading.text, xi * xi, Xi and Xi * Xi, gamma)
        constants, typed = fitter.constants(*found), replace(direction, text=reading.as_typed)
        failure = unmet([], typed, constants) or _unmet(direction, shape, constants)
        if failure is None:
            return direction, fitter, constants
        cause = explained(failure, shape)
        if failure.place is None or failure.condition.variable == T:
            break
        sign = 1 if failure.place > 1 else -1
        limits[sign] = min(abs(failure.place - 1), limits[sign] or fmpq(9)) * fmpq(99, 100)
    raise InputError(
        f"No step with a rate of {brief(RATES[0])} or more could be proved for p(v) = "
        f"{reading.text}: {cause}."
    )
