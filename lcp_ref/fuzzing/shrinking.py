"""From a failure to the simplest one of its kind and class that can be found."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from lcp_ref.fuzzing.batches import Space
from lcp_ref.fuzzing.criteria import request
from lcp_ref.fuzzing.failures import Failure, failure
from lcp_ref.fuzzing.judging import ROUGH_TOL, Fault, judge, solved
from lcp_ref.fuzzing.searching import Found
from lcp_ref.fuzzing.solver import Solver
from lcp_ref.strategies.cases import AnyCase, Array, Case, QpCase, principal, scaled, scaled_qp
from lcp_ref.strategies.classes import is_proved_in, scaling_holds
from proofs_check.verifying.worker import StoppedError

# Effort is counted in calls, not seconds, so that the result does not depend on the machine.
_CALLS = 1000
_CALLS_IN_A_HANG, _CALLS_IN_A_RUN = 50, 8
_FINITE = 66  # in a QP, a bound of 10²⁰ > 2⁶⁶ is none
_WELL_SCALED = 7  # from 2⁻⁷ to 2⁷
_SMALL_ENOUGH = 3
_MAX_N_FOR_ENTRIES = 8
# The plainest values of each bound. The first costs nothing, as 0 does in other arrays.
_PLAIN_BOUNDS = {"lb": [0, -math.inf], "ub": [math.inf], "l": [-math.inf], "u": [math.inf]}
_FACTORS = (2.0**-8, 2.0**8, 0.5, 2.0)


def size(case: AnyCase) -> tuple[int, int, float]:
    weights = [
        _weight(value) + 0.5 * (name in _PLAIN_BOUNDS)
        for name, array in case.arrays.items()
        for value in array[array != _PLAIN_BOUNDS.get(name, [0])[0]].tolist()
    ]
    return case.n, len(case.l) if isinstance(case, QpCase) else 0, math.fsum(weights)


def reach(case: AnyCase) -> float:
    """How far from 1 its numbers are, as a power of two."""
    sizes = np.abs(np.concatenate([array.ravel() for array in case.arrays.values()]))
    return float(np.abs(np.log2(sizes[(sizes > 0) & (sizes < np.inf)])).max(initial=0))


def _weight(value: float) -> float:
    if not value or math.isinf(value):
        return 0
    sign = 0.1 * (value < 0)
    if value.is_integer() and abs(value) < 1000:
        return 1 + math.log2(abs(value)) + sign
    digits = len(f"{abs(value)!r}".partition("e")[0].replace(".", "").strip("0"))
    return 10 + digits + abs(math.log2(abs(value))) / 8 + sign


def simpler(case: AnyCase, x: Array | None) -> Iterator[AnyCase]:
    """They may have left the class, and nothing is planted in them. `x` is a solution, if any."""
    if isinstance(case, QpCase):
        case = QpCase(**case.arrays)
        yield from _smaller_qps(case, x)
    else:
        case = replace(case, solutions=(), farkas=None, kappa=None)
        yield from _smaller_lcps(case, x)
    if case.n <= _MAX_N_FOR_ENTRIES:
        yield from _rescaled_qps(case) if isinstance(case, QpCase) else _rescaled_lcps(case)
        yield from _with_plainer_entries(case)


def _subsets(n: int) -> list[list[int]]:
    every = list(range(n))
    subsets = [every[:k] for k in range(1, n)]  # a hard family's smaller members
    if n <= _MAX_N_FOR_ENTRIES:
        for k in range(1, min(n, _SMALL_ENOUGH + 1)):
            subsets += map(list, combinations(every, k))
    return subsets + [every[:i] + every[i + 1 :] for i in every[:-1]]


def _smaller_lcps(case: Case, x: Array | None) -> Iterator[Case]:
    for kept in _subsets(case.n):
        yield principal(case, kept)
        if x is not None and case.n <= _MAX_N_FOR_ENTRIES:  # with the rest of x still a solution
            q = case.q + np.delete(case.M, kept, axis=1) @ np.delete(x, kept)
            yield principal(replace(case, q=q), kept)


def _smaller_qps(case: QpCase, x: Array | None) -> Iterator[QpCase]:
    P, q, A, low, high = case.arrays.values()
    for kept in _subsets(case.n):
        for fixed in [0 * q] if x is None else [0 * q, x.copy()]:  # the other variables' values
            fixed[kept] = 0
            bounds = low - A @ fixed, high - A @ fixed
            yield QpCase(P[np.ix_(kept, kept)], (q + P @ fixed)[kept], A[:, kept], *bounds)
    for kept in [[], *_subsets(len(low))]:
        yield QpCase(P, q, A[kept], low[kept], high[kept])


def _units(*arrays: Array) -> list[float]:
    """Powers of two near the least and the largest entry that is not 0."""
    sizes = np.abs(np.concatenate([a[(a != 0) & np.isfinite(a)] for a in arrays]))
    ends = (sizes.min(), sizes.max()) if sizes.size else ()
    return [2.0 ** math.floor(math.log2(end)) for end in ends]


def _one_at_a_time(n: int) -> list[Array]:
    return [np.where(np.arange(n) == i, factor, 1) for i in range(n) for factor in _FACTORS]


def _rescaled_lcps(case: Case) -> Iterator[Case]:
    e = np.ones(case.n)
    for unit in _units(case.M):
        yield scaled(case, e / unit, e)
        yield replace(case, M=case.M / unit)
    for unit in _units(case.q):
        yield scaled(case, e / unit, e * unit)  # which leaves M as it is
    yield replace(case, M=np.round(10 * case.M), q=np.round(10 * case.q))
    for one in _one_at_a_time(case.n):
        yield from (scaled(case, one, one), scaled(case, one, e), scaled(case, e, one))


def _rescaled_qps(case: QpCase) -> Iterator[QpCase]:
    rows, e = np.ones(len(case.l)), np.ones(case.n)
    yield from (scaled_qp(case, 1 / unit, rows, e) for unit in _units(case.P) + _units(case.q))
    yield from (scaled_qp(case, 1, rows / unit, e) for unit in _units(case.A))
    yield from (scaled_qp(case, unit**-2, rows / unit, e * unit) for unit in _units(case.l, case.u))
    yield from (scaled_qp(case, 1, one, e) for one in _one_at_a_time(len(rows)))
    yield from (scaled_qp(case, 1, rows, one) for one in _one_at_a_time(case.n))


def _plainer(value: float) -> list[float]:
    if math.isinf(value):
        return []
    sign, short = math.copysign(1, value), f"{value:.0e}"
    exponent = int(short.partition("e")[2])
    nearer_one = [int(exponent / 2), exponent - int(np.sign(exponent))]
    options = [0, 1, sign, *(sign * float(f"1e{k}") for k in [*nearer_one, exponent])]
    options += [float(short), float(f"{value:.2e}")]
    options += [math.trunc(value / 2), math.trunc(value - sign)]
    return [v for v in dict.fromkeys(map(float, options)) if _weight(v) < _weight(value)]


def _with_plainer_entries(case: AnyCase) -> Iterator[AnyCase]:
    for name, array in reversed(case.arrays.items()):  # bounds first, and the matrix last
        for place in np.ndindex(array.shape):
            for value in _PLAIN_BOUNDS.get(name, []) + _plainer(float(array[place])):
                changed = array.copy()
                changed[place] = value
                if name in ("M", "P"):  # symmetry, or skew symmetry, may keep it in its class
                    paired = array.copy()
                    paired[place[::-1]] *= value / array[place]
                    paired[place] = value
                    yield from _with(case, name, paired + 0.0)
                yield from _with(case, name, changed)


def _with(case: AnyCase, name: str, array: Any) -> Iterator[AnyCase]:
    """Unless that would put a lower bound above an upper one."""
    case = replace(case, **{name: array})
    low, high = (case.l, case.u) if isinstance(case, QpCase) else case.box
    if all(low <= high):
        yield case


def simplest(failures: list[Found], space: Space, solver: Solver) -> Failure:
    """A fault that needs a certain path of pivots can vanish with any one variable, though
    smaller problems have it too. So if one failure stays large, the next gets its turn."""
    made = []
    for first in failures:
        shrinker, shrunk = _Shrinker(first, space, solver), False
        with suppress(StoppedError):
            shrunk = shrinker.shrink()
        best, name = shrinker.best, first.origin.source
        one = failure(best.case, best.fault, name, solver, space.criteria)
        made.append(replace(one, shrunk=shrunk, repeatable=shrinker.repeatable))
        if one.n <= _SMALL_ENOUGH or not shrunk or one.kind == "hang":
            break
    return min(made, key=lambda each: each.n)


class _Shrinker:
    """Leaves in `best` the simplest case on which the solver was seen to fail."""

    def __init__(self, found: Found, space: Space, solver: Solver) -> None:
        self.best, self._space, self._solver = found, space, solver
        self._tried: set[tuple[int, bytes]] = set()
        self._calls_left = 0
        self._hangs = False
        self.repeatable: bool | None = None

    def shrink(self) -> bool:
        """Whether it could be shrunk. Raises StoppedError if cut short."""
        first = self.best
        self.repeatable = self._fault_afresh(first.case) is not None
        if not self.repeatable:
            return False
        self._calls_left = _CALLS
        try:
            while self._step():
                pass
            fault = self._fault_afresh(self.best.case)
        except StoppedError:
            if first.fault.kind == "hang":  # the others were not given the whole timeout
                self.best = first
            raise
        self.best = first if fault is None else self.best._replace(fault=fault)
        return fault is not None

    def _step(self) -> bool:
        """Go on to the first simpler case that fails, if there is one."""
        x = solved(self.best.case).vectors["x"]
        limit = size(self.best.case)
        for case in simpler(self.best.case, None if x is None else np.array(x, float)):
            if self._space.criteria.iterates and isinstance(case, Case):
                case = replace(case, q=1 - case.M.sum(axis=1))
            if self._calls_left <= 0:
                break
            if size(case) < limit and self._allowed(case) and self._fails(case):
                return True
        return False

    def _allowed(self, case: AnyCase) -> bool:
        best, space = self.best.case, self._space
        # Every class holds the principal submatrices of its members.
        M, before = (next(iter(each.arrays.values())) for each in (case, best))
        inherited = case.n < best.n or np.array_equal(M, before)
        if not (inherited or is_proved_in(self.best.origin.of, case)):
            return False
        if space.well_scaled and reach(case) > max(_WELL_SCALED, reach(best)):
            return False
        if isinstance(case, QpCase) and reach(case) > max(_FINITE, reach(best)):
            return False
        if space.criteria.iterates and isinstance(case, Case) and isinstance(best, Case):
            whole = np.array_equal(M, M.round())  # so that e − Me is not rounded
            tame = (case.kappa or 0) <= (best.kappa or 0)
            return whole and tame and scaling_holds(case) and space.criteria.covers(case)
        return not space.solvable or solved(case).proved.outcome == "solved"

    def _fails(self, case: AnyCase) -> bool:
        numbers = b"".join((array + 0.0).tobytes() for array in case.arrays.values())
        if (case.n, numbers) in self._tried:
            return False
        self._tried.add((case.n, numbers))
        fault = self._fault(case, self._solver.short_timeout if self._hangs else None)
        if fault and (case.n < self.best.case.n or self._is_as_bad(fault)):
            self.best = self.best._replace(case=case, fault=fault)
        return self.best.case is case

    def _is_as_bad(self, fault: Fault) -> bool:
        """Left alone, shrinking would end on a residual that is only just gross."""
        before = self.best.fault.residual or 0
        return before <= ROUGH_TOL or (fault.residual or 1) >= min(before, 100 * ROUGH_TOL)

    def _fault_afresh(self, case: AnyCase) -> Fault | None:
        self._solver.forget()
        return self._fault(case, None)

    def _fault(self, case: AnyCase, seconds: float | None) -> Fault | None:
        criteria = self._space.criteria
        reply = self._solver.call(request(case, criteria), seconds)
        self._hangs |= "hung" in reply
        cost = _CALLS_IN_A_RUN if criteria.iterates else 1
        self._calls_left -= _CALLS_IN_A_HANG if "hung" in reply else cost
        faults = judge(case, reply, criteria).faults
        return next((fault for fault in faults if fault.kind == self.best.fault.kind), None)
