"""Judge any solver's answer: as a whole, then row by row, then by its distance from x*."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.files.answers import read_claim
from lcp_ref.options import deadline_after
from lcp_ref.problems.entries import exact_vector
from lcp_ref.problems.problem import Problem
from lcp_ref.solving.settle import Proved, convexified, mended, settle
from lcp_ref.solving.solve import fraction_or_none
from lcp_ref.solving.strategy import ENUMERATE_UP_TO
from lcp_ref.validation.answer_errors import (
    NOISE,
    ONE,
    ZERO,
    Point,
    Scales,
    clipped,
    conditions,
    norm,
    not_finite,
    printing,
    qp_errors,
    short,
    solution_within,
)
from lcp_ref.validation.answer_result import AnswerResult, Component, Fault
from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.sparse import zeros
from proofs_check.check.problem import Vector
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, fraction, quoted

DEFAULT_TOL = fmpq(1, 10**6)
SOLVING_TIME = 60  # seconds; past them, the answer is judged without the exact solution


def validate_answer(
    problem: Problem,
    answer: Any,
    *,
    tol: Any = None,
    eps: Any = None,
    max_distance: Any = None,
    max_time: Any = None,
    proved: Proved | None = None,
    printed: bool = True,
    in_float64: bool = False,
) -> AnswerResult:
    """`answer` is what `read_claim` reads. If `printed`, text in it may have been rounded.

    `proved` saves solving a problem whose answer is known. With `in_float64`, each term of the gap
    is forgiven what rounding the solution would leave in it.
    """
    given, time = problem.stated(), SOLVING_TIME if max_time is None else max_time
    tol = DEFAULT_TOL if tol is None else _allowance(tol, "--tol")
    eps, max_distance = _allowance(eps, "--eps"), _allowance(max_distance, "--max-distance")
    if eps is not None and isinstance(given, Qp):
        raise InputError("--eps does not apply to a QP. --tol bounds the excess in its objective.")
    claim, deadline = read_claim(answer, problem), deadline_after(time)
    result = AnswerResult(status="passed", kind=problem.kind, read=claim.read, tol=fraction(tol))
    result = replace(result, eps=fraction_or_none(eps), max_distance=fraction_or_none(max_distance))
    entries = claim.x or []
    if places := not_finite(entries):
        return replace(result, status="refuted", fault="not-finite", not_finite=places)
    x = None if claim.status else exact_vector(claim.x, problem.n, "x")
    if proved is None:
        enough = x is not None and max_distance is None and _needs_no_solution(given, x, tol)
        proved = settle(problem, deadline, past_witness=not enough, seek_uniqueness=x is not None)
    result = replace(result, outcome=proved.outcome, unique=proved.unique, stopped=proved.stopped)
    substitute = mended(proved, deadline)
    result = replace(result, within_rounding=substitute is not None)
    if x is None:
        return _of_status(replace(result, claimed=claim.status))

    judge = _Judge(problem, proved, tol, eps, printed, in_float64, deadline)
    if substitute is not None:
        judge.turn_to(substitute, time)
    if isinstance(given, Bounded):
        point = Point(given, x)
        return judge.with_distance(judge.lcp(result, point, entries), point, max_distance)
    is_open = judge.proved.outcome in ("stationary", "not-convex")
    if is_open:  # x is stationary if and only if it is the optimum of this one
        assert isinstance(judge.proved.given, Qp)
        judge.turn_to(convexified(judge.proved.given, x, ONE), time)
    found = judge.proved.answer
    point = conditions(given, x, found.y if found and found.y is not None else zeros(len(given.l)))
    result = judge.qp(result, point, entries)
    if result.status == "passed" and claim.y is not None:
        result = judge.multipliers(result, given, x, entries, claim.y)
    if is_open:  # stationary, but perhaps no optimum
        result = _judged(replace(result, gap=None), result.fault, sure=bool(result.fault))
    return judge.with_distance(result, point, max_distance)


def _needs_no_solution(given: Bounded | Qp, x: Vector, tol: fmpq) -> bool:
    """If M is not sufficient, a solution is slow to find and is seldom proved unique. It could
    not change the verdict on an x whose errors are small beside the data."""
    if isinstance(given, Qp) or not ENUMERATE_UP_TO < given.n <= MAX_N or given.free.any():
        return False
    point = Point(given, x)
    if max(point.errors(point.common_scales(infeasible=True))) > tol:
        return False
    return bool(max(point.errors(point.own_scales(point.origin))) ** 2 <= tol)


def _judged(result: AnswerResult, fault: Fault | None, sure: bool = True) -> AnswerResult:
    if not sure:
        return replace(result, status="undecided", fault=None)
    return replace(result, status="refuted" if fault else "passed", fault=fault)


def _of_status(result: AnswerResult) -> AnswerResult:
    open_to_it = [None, "not-sufficient"]
    if result.claimed == "unbounded":
        open_to_it = [None, "stationary", "not-convex"]
    right = result.outcome == result.claimed
    return _judged(result, None if right else "status", sure=result.outcome not in open_to_it)


@dataclass
class _Judge:
    problem: Problem
    proved: Proved
    tol: fmpq
    eps: fmpq | None
    printed: bool
    in_float64: bool
    deadline: float | None

    @property
    def solution(self) -> Vector | None:
        """x*, and in a QP then y*."""
        found = self.proved.answer
        if found is None or found.outcome != "solved":
            return None
        return found.x if found.y is None else np.concatenate([found.x, found.y])

    def solution_or_origin(self, point: Point) -> Vector:
        return point.origin if self.solution is None else self.solution

    def turn_to(self, substitute: Bounded | Qp, time: Any) -> None:
        self.deadline = deadline_after(time)
        self.proved = settle(substitute, self.deadline, seek_uniqueness=False)

    def lcp(self, result: AnswerResult, point: Point, entries: list[Any]) -> AnswerResult:
        infeasible = self.proved.outcome == "infeasible"
        common = point.common_scales(infeasible)
        natural, negative = point.errors(common), point.infeasibility(common)
        residual, negativity = norm(natural), norm(negative)
        is_noise = abs(point.s) <= self.tol * common.of_s
        if self.eps is not None:  # then nothing else sees an x_i at the wrong one of two bounds
            of_s = point.own_scales(self.solution_or_origin(point)).of_s
            is_noise &= (point.s / of_s) ** 2 <= self.tol
        gaps = point.gaps(is_noise)
        if self.eps is not None and self.in_float64 and self.solution is not None:
            gaps -= replace(point, x=self.solution).gaps_from_rounding()
        gap = sum(gaps if self.eps is None else np.maximum(gaps, ZERO))  # so that none cancels
        errors, error = (natural, residual) if self.eps is None else (negative, negativity)
        own, sure = self.on_own_scales(point, self.proved.unique, search=error <= self.tol)
        row_error = norm(own)
        result = replace(
            result,
            residual=fraction(residual),
            row_error=fraction(row_error),
            negativity=fraction(negativity),
            gap=fraction(gap),
            worst_residual=self.component(point, own if error <= self.tol else errors),
        )
        if error > self.tol:
            result = _judged(result, "residual" if self.eps is None else "negative")
        elif self.eps is not None and gap > self.eps:
            result = _judged(result, "gap")
        # Where a solution is degenerate, a gap of tol leaves errors of √tol in x and s.
        elif row_error ** (1 if infeasible else 2) > self.tol:
            result = _judged(result, "complementarity" if self.eps is None else "negative", sure)
        elif not (point.lcp.q.any() or point.origin.any()) and 0 < norm(point.x) <= self.tol:
            result = replace(result, allowed_for="no-scale")
        elif self.solution is None:  # then a huge x may hide that there is none
            sure = norm(self.errors(point, point.common_scales(infeasible=True))) <= self.tol
            result = _judged(result, None, sure)
        return self.as_printed(result, point.lcp, point, entries)

    def qp(self, result: AnswerResult, point: Point, entries: list[Any]) -> AnswerResult:
        """`point` has x with the exact multipliers, which serve every optimum of a convex QP."""
        qp, n = self.proved.given, self.problem.n
        assert isinstance(qp, Qp)
        x, best = point.x[:n], None if self.solution is None else self.solution[:n]
        infeasible = self.proved.outcome == "infeasible"
        violations, excess = qp_errors(qp, x, best, max(self.tol, DEFAULT_TOL), infeasible)
        violation = max(violations)
        result = replace(
            result,
            residual=fraction(max(violation, excess)),
            negativity=fraction(violation),
            gap=None if best is None else fraction(qp.objective(x) - qp.objective(best)),
        )
        if violation > self.tol:
            worst, sure = self.component(point, np.roll(violations, n)), True
        elif self.proved.outcome == "unbounded":
            return _judged(result, "objective")
        elif best is None:
            return _judged(result, None, sure=False)
        else:
            own, sure = self.on_own_scales(point, self.proved.unique, search=excess <= self.tol)
            result = replace(result, row_error=fraction(max(own)))
            if excess <= self.tol and max(own) ** 2 <= self.tol:
                return result
            worst = self.component(point, own)
        below = worst.lb is not None and worst.x < worst.lb
        above = worst.ub is not None and worst.x > worst.ub
        result = _judged(result, "constraint" if below or above else "objective", sure)
        return self.as_printed(replace(result, worst_residual=worst), qp, point, entries)

    def multipliers(
        self, result: AnswerResult, qp: Qp, x: Vector, of_x: list[Any], of_y: list[Any]
    ) -> AnswerResult:
        """For an x that has passed: (x, y) is judged in the optimality conditions, an LCP."""
        if not_finite(of_y):
            return _judged(result, "multipliers")
        point = conditions(qp, x, exact_vector(of_y, len(qp.l), "y") if of_y else zeros(0))
        residual = max(point.errors(point.common_scales()))
        own, sure = self.on_own_scales(point, False, search=residual <= self.tol)
        if residual <= self.tol and max(own) ** 2 <= self.tol:
            return result
        worst = self.component(point, own)
        push = (point.x if worst.row else point.s)[own.argmax()]
        result = replace(result, residual=fraction(residual), row_error=fraction(max(own)))
        result = replace(result, worst_residual=replace(worst, s=fraction(push)))
        result = _judged(replace(result, allowed_for=None, printed=None), "multipliers", sure)
        return self.as_printed(result, point.lcp, point, of_x + of_y)

    def errors(self, point: Point, scales: Scales) -> Vector:
        return point.errors(scales) if self.eps is None else point.infeasibility(scales)

    def on_own_scales(self, point: Point, unique: bool | None, search: bool) -> tuple[Vector, bool]:
        """Each error over its own row's scale, and whether those scales are sure."""
        measure = partial(self.errors, point)
        scales = point.own_scales(self.solution_or_origin(point))
        errors = measure(scales)
        if unique or self.proved.outcome == "infeasible" or max(errors) ** 2 <= self.tol:
            return errors, True
        # x may be large where x* is not. Its size counts only if another solution is near it.
        at_best = np.minimum(errors, measure(point.own_scales(point.x)))
        if max(at_best) ** 2 > self.tol or not search:
            return at_best, True
        radius = abs(point.x) / 4 + scales.of_x
        try:
            near = solution_within(point.lcp, point.x, radius, self.deadline)
        except TimeoutError:
            return errors, False
        if near is None:
            return errors, self.solution is not None
        return np.minimum(errors, measure(point.own_scales(near))), True

    def as_printed(
        self, result: AnswerResult, given: Bounded | Qp, point: Point, entries: list[Any]
    ) -> AnswerResult:
        """An x that has not passed does so if an exact solution may have been rounded to it."""
        is_strict = self.tol < DEFAULT_TOL  # which asks for more digits
        if result.status == "passed" or is_strict or not self.printed:
            return result
        shown, hopeless = printing(entries), self.proved.outcome in ("infeasible", "unbounded")
        if shown is None or hopeless or 100 * (result.residual or 0) > 1:
            return result
        n, solution = given.n, self.solution
        x, radius = point.x[:n], shown.radius
        if self.eps is None:
            radius = radius + self.tol * self.lengths(point)[:n]
        excused = replace(result, allowed_for="printing", printed=shown.words)

        def explains(near: Vector) -> bool:
            """The give of --tol must not excuse a row error that the printing does not."""
            unrounded, y = clipped(near, x - shown.radius, x + shown.radius), point.x[n:]
            at = replace(point, x=unrounded)
            if isinstance(given, Qp):
                at = conditions(given, unrounded, y)
            return bool(norm(at.errors(at.own_scales(np.concatenate([near, y])))) ** 2 <= self.tol)

        if solution is not None and all(abs(x - solution[:n]) <= radius) and explains(solution[:n]):
            return _judged(excused, None)
        if self.proved.unique and n == self.problem.n:
            return result
        try:
            near = solution_within(given, x, radius, self.deadline)
        except TimeoutError:
            return _judged(replace(excused, stopped="time-limit"), None, sure=False)
        if isinstance(given, Qp) and solution is None:  # it may not be convex
            return _judged(result, None, sure=False)
        return _judged(excused, None) if near is not None and explains(near) else result

    def lengths(self, point: Point) -> Vector:
        """What an error in x_j is relative to: x*_j, or if that is small, its scale."""
        best = short(self.solution_or_origin(point))
        lengths: Vector = np.maximum(abs(best), replace(point, x=best).own_scales(best).of_x)
        return lengths

    def with_distance(self, result: AnswerResult, point: Point, most: fmpq | None) -> AnswerResult:
        n, solution, distance = self.problem.n, self.solution, None
        if solution is not None:
            lengths, size = self.lengths(point)[:n], abs(short(solution[:n]))
            off = abs(short(point.x[:n] - solution[:n]))
            # A small x*_j is not measured by a large neighbour, unless it is lost in its rounding.
            small = np.maximum(size, np.minimum(lengths, ONE))
            distances = off / np.where(size > NOISE * lengths, small, lengths)
            distance = max(distances)
        too_far = most is not None and not result.fault and (distance is None or distance > most)
        if distance is None or not result.unique:
            # A proof that there is exactly one solution could still refute it.
            is_open = result.unique is None and result.outcome != "infeasible"
            return replace(result, status="undecided") if too_far and is_open else result
        explained = max(1000 * exact(result.row_error or 0, "error"), self.tol)
        result = replace(
            result,
            distance=fraction(distance),
            worst_distance=self.component(point, distances),
            ill_conditioned=not (result.fault or result.printed) and max(off / lengths) > explained,
        )
        return _judged(result, "distance") if too_far else result

    def component(self, point: Point, errors: Vector) -> Component:
        """The one with the largest error."""
        i, problem = int(errors.argmax()), self.problem
        if problem.qp and i >= problem.n:
            qp, k = problem.qp, i - problem.n
            Ax = fraction((qp.A @ point.x[: problem.n])[k])
            low, high = fraction_or_none(qp.l[k]), fraction_or_none(qp.u[k])
            name = qp.row_names[k] if qp.row_names else None
            return Component(k + 1, Ax, None, None, low, high, name, row=True)
        there = self.solution[i] if self.solution is not None and self.proved.unique else None
        values = None if problem.qp else point.s[i], there, problem.lb[i], problem.ub[i]
        s, best, lb, ub = map(fraction_or_none, values)
        name = problem.names[i] if problem.names else None
        return Component(i + 1, fraction(point.x[i]), s, best, lb, ub, name)


def _allowance(value: Any, flag: str) -> fmpq | None:
    number = None if value is None else exact(value, flag)
    if number is not None and number < 0:
        raise InputError(f"{flag} is {quoted(value)}; it must be at least 0.")
    return number
