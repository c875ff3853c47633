"""How far an x is from solving a problem, and how much of that its printing explains.

All numbers are exact. docs/answers.md has the definitions, with examples.
"""

import math
import re
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import absent
from lcp_ref.problems.standard import Conditions, Multiplier, multipliers
from lcp_ref.solving.finish import beyond
from lcp_ref.solving.settle import solution_between
from lcp_ref.words import counted
from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.sparse import Sparse, as_sparse, zeros
from proofs_check.check.problem import Vector, vector
from proofs_check.terms.numbers import power_of_ten, rounded

ZERO, ONE = fmpq(0), fmpq(1)
NOISE = fmpq(1, 10**12)  # a number so far below those it was computed from may be mere rounding
FEWEST_DIGITS = 4  # a shorter x, such as 0.5, shows no sign of having been rounded
_NOT_FINITE = re.compile(r"\s*[+-]?(s?nan|inf|infinity|z?oo)\s*", re.IGNORECASE)


class Scales(NamedTuple):
    """What the errors in each x_i, and in each s_i, are relative to."""

    of_x: Vector
    of_s: Vector


def clipped(x: Vector, lb: Vector, ub: Vector) -> Vector:
    return np.select([beyond(x, lb, -1), beyond(x, ub, 1)], [lb, ub], x)


def norm(values: Vector) -> fmpq:
    """‖·‖∞. Rationals are slow to compare, so zeros are left out."""
    return max(abs(values[values.astype(bool)]), default=ZERO)


def short(values: Vector) -> Vector:
    """To 30 digits where they are longer, as an exact solution's can be by thousands."""
    return vector(rounded(v, 30) if v.height_bits() > 256 else v for v in values)


def unit_length(given: Bounded | Qp) -> fmpq:
    """A length for x where the solution is 0, and so gives none."""
    return min([ONE, *(abs(bound) for bound in (*given.lb, *given.ub) if bound)])


@dataclass(frozen=True)
class Point:
    """An x in an LCP with bounds. In a QP's conditions, its last entries are multipliers."""

    lcp: Bounded
    x: Vector
    multipliers: int = 0

    @cached_property
    def s(self) -> Vector:
        return self.lcp.slack(self.x)

    @cached_property
    def origin(self) -> Vector:
        """The point within the bounds that is nearest to 0."""
        return clipped(zeros(self.lcp.n), self.lcp.lb, self.lcp.ub)

    @cached_property
    def outside(self) -> Vector:
        """How far x is from its bounds."""
        return np.asarray(abs(self.x - clipped(self.x, self.lcp.lb, self.lcp.ub)))

    def errors(self, scales: Scales) -> Vector:
        """The median of x − ub, s and x − lb, each over its scale: |min(x, s)| for x ≥ 0."""
        errors = self.s / scales.of_s
        for bounds, pick in (self.lcp.lb, np.minimum), (self.lcp.ub, np.maximum):
            at = ~absent(bounds)
            errors[at] = pick(errors[at], (self.x[at] - bounds[at]) / scales.of_x[at])
        return np.asarray(abs(errors))

    def infeasibility(self, scales: Scales) -> Vector:
        """How far x is outside its bounds, or s has a sign that no bound of x could explain."""
        errors: Vector = self.outside / scales.of_x
        at = absent(np.where(self.s > ZERO, self.lcp.lb, self.lcp.ub))
        errors[at] = np.maximum(errors[at], abs(self.s[at]) / scales.of_s[at])
        return errors

    def gaps(self, is_noise: Vector) -> Vector:
        """s_i(x_i − b_i), for the bound b_i that s_i's sign calls for: xs if x ≥ 0.

        The nearer bound counts if that one is missing, or if |s_i| is mere noise.
        """
        terms = []
        rows = zip(self.x, self.s, self.lcp.lb, self.lcp.ub, is_noise, strict=True)
        for x, s, low, high, noise in rows:
            if low is None or high is None:
                bound = high if low is None else low
            else:
                bound = low if (x - low < high - x if noise else s > 0) else high
            terms.append(ZERO if bound is None else s * (x - bound))
        return vector(terms)

    def gaps_from_rounding(self) -> Vector:
        """4nu·|x|(|M||x| + |q|): what float64 cannot be blamed for, if x is a solution."""
        x = abs(short(self.x))
        gaps: Vector = x * (self._absolute @ x + abs(self.lcp.q)) * fmpq(4 * len(x), 2**53)
        return gaps

    def common_scales(self, infeasible: bool = False) -> Scales:
        """One for all of x and one for all of s, which no scaling of M or of q changes."""
        lcp = self.lcp
        m, q = max(self._row_norms) or ONE, self._q_norm
        finite = [abs(bound) for bound in (*lcp.lb, *lcp.ub) if bound is not None]
        if len(finite) == 2 * lcp.n and any(finite):  # a large q must not dwarf the whole box
            m = max(m, q / max(finite))
        size = max(q, m * norm(self.origin))
        if not size:  # x = 0 solves it, and nothing says how small an x counts as 0
            size = m * unit_length(lcp)
        if not infeasible:  # else a huge x would hide that
            size = max(size, m * norm(self.x))
        return Scales(np.full(lcp.n, size / m), np.full(lcp.n, size))

    def own_scales(self, solution: Vector) -> Scales:
        """Each s_i is measured by the terms that it adds up, and each x_j by the rows it is in."""
        lcp, M = self.lcp, self._absolute
        x, solution = short(self.x), short(solution)
        off, no_q = abs(x - solution), ~lcp.q.astype(bool)
        # An entry counts as large only where x and the solution agree that it is.
        z = np.where(off + off <= abs(solution), abs(x), ZERO)
        unit = min(ONE, norm(solution) or unit_length(lcp))
        largest = np.maximum(self._largest_linked(z), unit)
        terms = abs(lcp.q) + M @ z
        # Rounding spreads from the largest x into rows with q_i = 0, and q_i may itself be noise.
        of_q = np.minimum(self._row_norms * unit, min(ONE, self._q_norm))
        noise = NOISE * (np.where(no_q, M @ largest, of_q) if no_q.any() else of_q)
        has_scale, of_s = terms > noise, np.maximum(terms, fmpq(1000) * noise)
        if no_q.any():  # there x* may decay without end, and no solver follows it
            tail = self._moved(np.full(lcp.n, unit / 1000), off)
            of_s = np.where(no_q, np.maximum(of_s, tail), of_s)

        # The least move of x_j that changes some row by that row's whole scale.
        kept = has_scale[M.rows]
        moves, columns = of_s[M.rows[kept]] / M.values[kept], M.columns[kept]
        reach = np.maximum(z + unit, 1000 * NOISE * largest)  # if it is in no such row
        reach[columns] = moves
        np.minimum.at(reach, columns, moves)
        # That is held to the largest x that M links to x_j, and to the width of its bounds.
        of_x = np.minimum(reach, largest)
        for j, (low, high) in enumerate(zip(lcp.lb, lcp.ub, strict=True)):
            if low is not None and high is not None and low < high:
                of_x[j] = min(of_x[j], high - low)
        of_x = np.maximum(of_x, NOISE * reach)
        inside = ~self.outside.astype(bool)
        if inside.all() and has_scale.all():
            return Scales(of_x, of_s)
        # A broken bound, like a row with no scale, is not excused by a large neighbour.
        # So x = (500, 1e9) is refuted for M = I and q = (0, −1e9).
        alone = np.minimum(of_x, np.maximum(np.maximum(z, ONE), of_x / 10**5))
        of_s = np.where(has_scale, of_s, self._moved(alone, off))
        return Scales(np.where(inside, of_x, alone), np.where(of_s, of_s, ONE))

    def _moved(self, lengths: Vector, off: Vector) -> Vector:
        """A scale for each s_i from these for x. An x_j that is hardly `off` lends it little, or
        a large M_ij would excuse the errors of the row's other variables."""
        M, least = self._absolute, zeros(self.lcp.n)
        terms = M.values * lengths[M.columns]
        least[M.rows] = terms
        np.minimum.at(least, M.rows, terms)
        return vector(least + M @ np.minimum(lengths, 2000 * off))

    @cached_property
    def _absolute(self) -> Sparse:
        return abs(as_sparse(self.lcp.M))

    @cached_property
    def _row_norms(self) -> Vector:
        return self._absolute.row_sums()

    @cached_property
    def _q_norm(self) -> fmpq:
        return norm(self.lcp.q)

    def _largest_linked(self, z: Vector) -> Vector:
        """For each j, the largest z_k of its kind that a chain of entries of M links to it."""
        from scipy.sparse import coo_array, csgraph

        M, n = self._absolute, self.lcp.n
        links = coo_array((np.ones(len(M.rows)), (M.rows, M.columns)), (n, n))
        groups = 2 * csgraph.connected_components(links, directed=False)[1]
        groups[n - self.multipliers :] += 1
        largest = zeros(2 * n)
        np.maximum.at(largest, groups, z)
        return vector(largest[groups])


def conditions(qp: Qp, x: Vector, y: Vector) -> Point:
    """(x, y) in the QP's optimality conditions, with each row held to one of its bounds: the one
    that it breaks, or else the one that the sign of y_i calls for."""
    chosen = []
    for i, (value, low, high) in enumerate(zip(qp.A @ x, qp.l, qp.u, strict=True)):
        sides = multipliers(i, low, high) or [Multiplier(i, ZERO, ZERO, ZERO)]
        is_lower = len(sides) == 2 and value <= high and (value < low or y[i] < 0)
        chosen.append(sides[0] if is_lower else sides[-1])
    return Point(Conditions(qp, chosen).bounded, np.concatenate([x, y]), len(y))


def qp_errors(
    qp: Qp, x: Vector, best: Vector | None, tol: fmpq, infeasible: bool
) -> tuple[Vector, fmpq]:
    """How far x breaks each of `qp.constraints`, and its objective's excess over the optimum.
    Both are relative to the data and the median of ‖x‖, ‖x*‖ and 1, so no huge x hides them."""
    G, low, high = qp.constraints
    length, unit, Gx = norm(x), unit_length(qp), G @ x
    exact_length = length if best is None else norm(best)
    size = sorted([length, exact_length, unit])[1] if exact_length and not infeasible else unit
    norms = abs(G).row_sums() * size
    violations = abs(Gx - clipped(Gx, low, high)) / np.where(norms, norms, ONE)
    if best is None or (excess := qp.objective(x) - qp.objective(best)) <= 0:
        return violations, ZERO
    # The objective's terms at x*, and what an error of tol·size in x adds to it, over tol.
    P, z = abs(qp.P), np.minimum(abs(best), size)
    slope, curvature = P @ z + abs(qp.q), max(P.row_sums())
    return violations, excess / (z @ slope + size * (max(slope) + tol * size * curvature))


def solution_within(
    given: Bounded | Qp, x: Vector, radius: Vector, deadline: float | None
) -> Vector | None:
    """An exact solution that near to x, if there is one. Raises TimeoutError if stopped."""
    if any(abs(x - clipped(x, given.lb, given.ub)) > radius):
        return None
    lb, ub = (clipped(x + side * radius, given.lb, given.ub) for side in (-1, 1))
    return solution_between(given, lb, ub, deadline)


class Printing(NamedTuple):
    radius: Vector  # half a unit in each entry's last place
    words: str  # "6 decimals"


def not_finite(entries: list[Any]) -> tuple[int, ...]:
    """Their places, from 1. JSON has no NaN, so MATLAB and JavaScript write null for it."""

    def is_finite(entry: Any) -> bool:
        if isinstance(entry, float):
            return math.isfinite(entry)
        if hasattr(entry, "denominator"):
            return True
        return entry is not None and not _NOT_FINITE.fullmatch(str(entry))

    return tuple(i for i, entry in enumerate(entries, 1) if not is_finite(entry))


def printing(entries: list[Any]) -> Printing | None:
    """If they are text: as by %f or %g, with the most digits that any entry shows."""
    if not all(isinstance(entry, str) for entry in entries):
        return None
    if all(re.fullmatch(r"[^.]*(\.0?)?", entry) for entry in entries):  # whole numbers, as they are
        return None
    try:
        shown = [Decimal(entry) for entry in entries]
    except InvalidOperation:  # a fraction
        return None
    if len(max(shown, key=Decimal.copy_abs).as_tuple().digits) < FEWEST_DIGITS:
        return None
    digits = max(len(value.as_tuple().digits) for value in shown)
    radius = vector(power_of_ten(v.adjusted() + 1 - digits) / 2 if v else ZERO for v in shown)
    if any(re.search(r"[eE]\+?\d", entry) for entry in entries):  # which %f never prints
        return Printing(radius, f"{digits} significant digits")
    # A short entry may have lost zeros at its end, but is no finer than the finest that is shown.
    last = min(int(value.as_tuple().exponent) for value in shown)
    finest = power_of_ten(last) / 2
    words = f"{digits} significant digits"
    if max(radius) <= finest:
        words = counted(-last, "decimal")
    elif any(0 < each < finest for each in radius):
        words = "mixed precision"
    return Printing(vector(max(each, finest) for each in radius), words)
