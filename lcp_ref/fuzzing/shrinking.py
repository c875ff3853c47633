"""From a failure to the simplest one of its kind and class that can be found."""

from dataclasses import replace

import numpy as np

from lcp_ref.fuzzing.batches import Found, Space
from lcp_ref.fuzzing.criteria import request
from lcp_ref.fuzzing.engine import Sample, identity
from lcp_ref.fuzzing.judging import Fault, judge, right_answer
from lcp_ref.fuzzing.simpler import reach, simpler, size
from lcp_ref.fuzzing.solver import Solver, StoppedError
from lcp_ref.strategies import Case
from lcp_ref.strategies._classes import is_proved_in, scaling_holds

# Effort is counted in calls, not seconds, so that the result does not depend on the machine.
_CALLS_FOR_DRAWS, _CALLS_FOR_NUMBERS = 200, 600
_CALLS_IN_A_HANG, _CALLS_IN_A_RUN = 30, 5
_CLEARLY = 1000
_WELL_SCALED = 7  # from 2⁻⁷ to 2⁷


class Shrinker:
    """Leaves in `best` the simplest case on which the solver was seen to fail."""

    def __init__(self, found: Found, space: Space, solver: Solver) -> None:
        self.best, self._space, self._solver = found, space, solver
        self._known: dict[bytes, bool] = {}
        self._calls_left = 0
        self._hangs = False
        self.repeatable: bool | None = None

    def shrink(self) -> bool:
        """Whether it could be shrunk. Raises StoppedError if cut short."""
        first = self.best
        self.repeatable = self._fault_afresh(first.case) is not None
        if not self.repeatable:
            return False
        if isinstance(first.origin, Sample) and first.fault.kind != "hang":
            self._shrink_draws(first.origin)
        try:
            self._shrink_numbers()
            fault = self._fault_afresh(self.best.case)
        except StoppedError:
            if first.fault.kind == "hang":  # the others were not given the whole timeout
                self.best = first
            raise
        self.best = first if fault is None else replace(self.best, fault=fault)
        return fault is not None

    def _shrink_draws(self, sample: Sample) -> None:
        def fails(case: Case) -> bool:
            try:
                return self._fails(case)
            except StoppedError:  # Hypothesis would take it for a failure
                self._calls_left = 0
                return False

        self._calls_left = _CALLS_FOR_DRAWS
        sample.shrink(self._space.strategy(sample.of), self.best.case, fails)

    def _shrink_numbers(self) -> None:
        self._calls_left, case = _CALLS_FOR_NUMBERS, None
        while case is not self.best.case:
            case = self.best.case
            x, limit = right_answer(case).x, size(case)
            for candidate in simpler(case, None if x is None else np.array(x, float)):
                if self._space.criteria.iterates:
                    candidate = replace(candidate, q=1 - candidate.M.sum(axis=1))
                if self._calls_left <= 0 or (
                    size(candidate) < limit and self._allowed(candidate) and self._fails(candidate)
                ):
                    break

    def _allowed(self, case: Case) -> bool:
        # Every class holds the principal submatrices of its members.
        inherited = case.n < self.best.case.n or np.array_equal(case.M, self.best.case.M)
        if not (inherited or is_proved_in(self.best.origin.of, case)):
            return False
        if self._space.well_scaled and reach(case) > max(_WELL_SCALED, reach(self.best.case)):
            return False
        if self._space.criteria.iterates:
            whole = np.array_equal(case.M, case.M.round())  # so that e − Me is not rounded
            tame = (case.kappa or 0) <= (self.best.case.kappa or 0)
            return whole and tame and scaling_holds(case) and self._space.criteria.covers(case)
        return not self._space.solvable or right_answer(case).x is not None

    def _fails(self, case: Case) -> bool:
        key = identity(case)
        if key not in self._known:
            patience = self._solver.short_timeout if self._hangs else None
            fault = self._fault(case, patience) if self._calls_left > 0 else None
            self._known[key] = fault is not None and self._is_as_bad(fault)
            if fault and self._known[key] and size(case) < size(self.best.case):
                self.best = replace(self.best, case=case, fault=fault)
        return self._known[key]

    def _fault_afresh(self, case: Case) -> Fault | None:
        self._solver.forget()
        return self._fault(case, None)

    def _fault(self, case: Case, seconds: float | None) -> Fault | None:
        criteria = self._space.criteria
        reply = self._solver.call(request(case, criteria), seconds)
        self._hangs |= "hung" in reply
        cost = _CALLS_IN_A_RUN if criteria.iterates else 1
        self._calls_left -= _CALLS_IN_A_HANG if "hung" in reply else cost
        faults = judge(case, reply, criteria).faults
        return next((fault for fault in faults if fault.kind == self.best.fault.kind), None)

    def _is_as_bad(self, fault: Fault) -> bool:
        """Left alone, shrinking would end on a residual just over the tolerance."""
        best, criteria = self.best.fault, self._space.criteria
        if fault.residual is None or best.residual is None or criteria.eps is not None:
            return True
        return fault.residual >= min(best.residual, _CLEARLY * criteria.tol)
