"""Search for the answer to any problem, and keep only what the checker accepts."""

import pickle
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, Literal, TypeVar

import numpy as np
from flint import fmpq, fmpz

from lcp_ref.problems.floats import NONE, Floats, absent
from lcp_ref.problems.problem import Problem
from lcp_ref.solving.finish import System, TooLarge
from lcp_ref.solving.simplex import lp
from lcp_ref.solving.strategy import answers, enumeration, qp_answer
from lcp_ref.solving.uniqueness import with_uniqueness
from proofs_check.check.certificates.answers import Answer, Outcome, answer_fault
from proofs_check.check.certificates.clock import limited, tick, until
from proofs_check.check.certificates.elimination import is_monotone
from proofs_check.check.certificates.problems import Bounded, Qp
from proofs_check.check.certificates.sparse import Sparse, as_sparse, assembled, zeros
from proofs_check.check.problem import Vector, vector
from proofs_check.verifying.parallel import call_with_deadline

SMALL = 100  # variables, with data as long as floats: no step then takes a second
GRACE = 1  # seconds past the deadline for a worker to stop by itself, with what it has proved
T = TypeVar("T")
Stopped = Literal["time-limit", "size-limit"]
ROUNDING = fmpq(1, 2**48)  # relative: 32 roundings, as data are often sums of products


@dataclass
class Proved:
    """What the checker has accepted so far."""

    given: Bounded | Qp
    answer: Answer | None = None
    s: Vector | None = None  # of a solution or a stationary point
    stopped: Stopped | None = None

    @property
    def outcome(self) -> Outcome | None:
        return None if self.answer is None else self.answer.outcome

    @property
    def unique(self) -> bool | None:
        return None if self.answer is None else self.answer.unique

    def accept(self, found: Answer, same: Bounded | Qp | None = None) -> None:
        """`same` is the given problem with its M in another form."""
        given = same or self.given
        farkas, witness, ray = map(_tidied, (found.farkas, found.witness, found.ray))
        found = replace(found, farkas=farkas, witness=witness, ray=ray)
        if fault := answer_fault(given, found):
            raise AssertionError(f"The checker refused lcp-ref's own answer: {fault}.")
        if isinstance(given, Qp) and found.y is not None:
            self.s = given.slack(found.x, found.y)
        elif isinstance(given, Bounded) and found.x is not None:
            self.s = given.slack(found.x)
        self.answer = found


def _tidied(direction: Vector | None) -> Vector | None:
    """The same direction in small integers if there are such, else with a largest entry of 1."""
    if direction is None:
        return None
    scaled: Vector = direction / (max(abs(direction)) or 1)
    multiple = reduce(fmpz.lcm, (value.q for value in scaled))
    return scaled * multiple if multiple < 10**6 else scaled


def settle(
    problem: Problem | Bounded | Qp,
    deadline: float | None = None,
    *,
    past_witness: bool = True,
    seek_uniqueness: bool = True,
) -> Proved:
    """`past_witness` goes on looking for a solution when M is shown not to be sufficient."""
    given = problem.stated() if isinstance(problem, Problem) else problem
    handicap = problem.certificate if isinstance(problem, Problem) else None
    work = partial(_findings, Proved(given), None, handicap, past_witness, seek_uniqueness)
    return Proved(given, **in_time(work, given, deadline) or {"stopped": "time-limit"})


def _findings(*arguments: Any) -> dict[str, Any]:
    """Without the problem, which a worker need not send back."""
    return {key: value for key, value in vars(search(*arguments)).items() if key != "given"}


def in_time(work: Callable[[], T], given: Bounded | Qp, deadline: float | None) -> T | None:
    """Do the work under the deadline. None if it could not be stopped and had to be killed.

    FLINT and PIQP cannot be interrupted, so a large problem is sent to another process.
    """

    def run(task: Callable[[], T]) -> T:
        with limited(until(deadline)):
            return task()

    with suppress(TimeoutError):
        if deadline is None or _is_small(given):
            return run(work)
        sent, end = pickle.dumps(work), deadline + GRACE  # quicker than cloudpickle
        return call_with_deadline(lambda: run(pickle.loads(sent)), deadline=end, waiting=tick)
    return None


def _is_small(given: Bounded | Qp) -> bool:
    matrices = [given.P, given.A] if isinstance(given, Qp) else [given.M]
    n = sum(M.nrows() for M in matrices)
    if n > SMALL:
        return False
    values = np.concatenate([given.q, *(as_sparse(M).values for M in matrices)])
    return bool(n**3 * max(value.height_bits() for value in values) <= 100 * SMALL**3)


def search(
    proved: Proved,
    floats: Floats | None,
    handicap: Mapping[str, Any] | None,
    past_witness: bool = True,
    seek_uniqueness: bool = True,
) -> Proved:
    """Add to `proved` until it is complete or a limit is met. `floats` is M itself, if it came as
    float64, and `handicap` is a certificate for κ that came with it.

    Uniqueness is sought for as long as the solving took, or a second.
    """
    began, given = time.process_time(), proved.given
    try:
        work = given if isinstance(given, Qp) else System.of(given, floats)
        for found in [qp_answer(work)] if isinstance(work, Qp) else answers(work):
            proved.accept(found, work)
            if found.outcome == "not-sufficient":
                if not past_witness:
                    break
                handicap = {}
        if found.outcome == "solved" and seek_uniqueness:
            allowance = _Allowance(max(time.process_time() - began, 1))
            with suppress(TimeoutError, TooLarge), limited(allowance):
                proved.answer = with_uniqueness(work, found, handicap)
            if proved.unique is None:
                tick()
    except TimeoutError:
        proved.stopped = "time-limit"
    except TooLarge:
        proved.stopped = "size-limit"
    return proved


class _Allowance:
    """The seconds left of so much CPU time. Neither load nor imports may change a verdict."""

    def __init__(self, seconds: float) -> None:
        self._left, self._last, self._modules = seconds, time.process_time(), len(sys.modules)

    def __call__(self) -> float:
        if self._modules == len(sys.modules):
            self._left -= time.process_time() - self._last
        self._last, self._modules = time.process_time(), len(sys.modules)
        return self._left


def solution_between(
    given: Bounded | Qp, lb: Vector, ub: Vector, deadline: float | None
) -> Vector | None:
    """A solution within these narrower bounds, if there is one. A QP must be convex.

    Raises TimeoutError if a limit is met.
    """
    with suppress(TooLarge):
        if done := in_time(partial(_between, given, lb, ub), given, deadline):
            return done[0]
    raise TimeoutError


def _between(given: Bounded | Qp, lb: Vector, ub: Vector) -> tuple[Vector | None]:
    """If a monotone problem has a solution in a box, then every solution of the problem with that
    box for its bounds is one. That is not so for every M."""
    found: Answer | None
    if isinstance(given, Qp):
        found = qp_answer(replace(given, lb=lb, ub=ub))
        # Stationary is enough, and saves proving P semidefinite once more.
        found = None if found.y is None else replace(found, outcome="stationary")
    elif is_monotone(given.M):
        found = next(answers(System.of(replace(given, lb=lb, ub=ub))))
    else:
        found = enumeration(System.of(given), lb, ub)
    return (None if found is None or answer_fault(given, found) else found.x,)


def mended(proved: Proved, deadline: float | None = None) -> Bounded | Qp | None:
    """The problem after a change of ROUNDING in its data, if that cures what it lacks: if it is
    then feasible, or bounded, or convex."""
    given, found = proved.given, proved.answer
    if found and found.outcome == "infeasible":
        wider = _relaxed(given, found.farkas)
        if not answer_fault(wider, found):  # the same proof serves, as it nearly always does
            return None
        again = settle(wider, deadline, seek_uniqueness=False)
        if again.outcome in (None, "infeasible"):
            return None
        return mended(again, deadline) or wider  # rounding may have done it more than one harm
    if isinstance(given, Bounded) or proved.outcome == "solved":
        return None
    if found and found.outcome == "unbounded":
        if given.q @ found.ray < -ROUNDING * (abs(given.q) @ abs(found.ray)):
            return None
        convex = given if given.is_convex else _nearly_convex(given)
        return convex and _levelled(convex, deadline)
    return None if given.is_convex else _nearly_convex(given)


def _nearly_convex(qp: Qp) -> Qp | None:
    """Not centred at the x to be judged, or a huge x would be the optimum of its own problem."""
    convex = convexified(qp, zeros(qp.n), ROUNDING)
    return convex if convex.is_convex else None


def _levelled(qp: Qp, deadline: float | None) -> Qp | None:
    """With q moved by at most ROUNDING so that a convex QP is bounded, if that can be done.

    It is bounded if Pz + q + Aᵀy, and y, have the signs of multipliers for some z and y.
    """
    G, give = assembled([qp.P, qp.A.transpose()]), ROUNDING * abs(qp.q)
    no_lb, no_ub, free = absent(qp.lb), absent(qp.ub), np.full(qp.n, None)
    low, high = np.where(no_ub, -qp.q - give, NONE), np.where(no_lb, -qp.q + give, NONE)
    lb, ub = (np.concatenate([free, np.where(absent(b), fmpq(0), NONE)]) for b in (qp.l, qp.u))
    found = settle(lp(zeros(G.ncols()), G, low, high, lb, ub), deadline, seek_uniqueness=False)
    if found.answer is None or found.outcome != "solved":
        return None
    s = G @ found.answer.x + qp.q
    return replace(qp, q=np.where((s < 0) & no_ub | (s > 0) & no_lb, qp.q - s, qp.q))


def _relaxed(given: Bounded | Qp, farkas: Vector) -> Bounded | Qp:
    """With each bound moved outward by ROUNDING, and an LCP's q against the Farkas vector."""

    def moved(bounds: Vector, side: int, least: Vector) -> Vector:
        pairs = zip(bounds, least, strict=True)
        return vector(None if b is None else b + side * ROUNDING * max(abs(b), a) for b, a in pairs)

    none = zeros(given.n)
    given = replace(given, lb=moved(given.lb, -1, none), ub=moved(given.ub, 1, none))
    if isinstance(given, Bounded):
        return replace(given, q=given.q + np.sign(farkas) * abs(given.q) * ROUNDING)
    # A row's bound that should be 0 may be what rounding left of a difference.
    largest = max((abs(b) for b in (*given.l, *given.u) if b), default=0)
    least = np.minimum(abs(given.A).row_sums(), 1) * min(largest, 1)
    return replace(given, l=moved(given.l, -1, least), u=moved(given.u, 1, least))


def convexified(qp: Qp, x: Vector, weight: fmpq) -> Qp:
    """With ½Σ d_i(z_i − x_i)² added to the objective, for d_i = weight·Σ_j |P_ij|.

    That leaves the value and the gradient at x as they were. A weight of 1 makes any P convex.
    """
    d = abs(qp.P).row_sums() * weight
    P = Sparse.of(qp.P.shape, [*qp.P, *((i, i, d_i) for i, d_i in enumerate(d))])
    return replace(qp, P=P, q=qp.q - d * x, r=qp.r + x @ (d * x) / 2)
