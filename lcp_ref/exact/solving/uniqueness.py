"""Look for a proof that a solution is the only one, or else for a second solution."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.exact.pivots.answer import Search, Solved
from lcp_ref.exact.pivots.basis import Basis, System, zeros
from lcp_ref.exact.pivots.triangular import triangular_order
from lcp_ref.exact.solving.criss_cross import from_the_origin
from lcp_ref.exact.solving.lemke import path
from lcp_ref.problems.problem import Problem
from proofs_check.certificates.answers import (
    MAX_N_FOR_MINORS,
    second_solution_fault,
    uniqueness_fault,
)
from proofs_check.certificates.definite import evidently_definite
from proofs_check.core.problem import Vector
from proofs_check.core.stored import vector_text

SEARCH_UP_TO = 100  # the n up to which a proof that M is sufficient is sought


@dataclass(frozen=True, eq=False)
class Uniqueness:
    """At most one of the two, and checked."""

    proof: dict[str, Any] | None = None
    another: Vector | None = None


def uniqueness(
    problem: Problem, system: System, x: Vector, deadline: float | None
) -> Search[Uniqueness]:
    lcp, s = system.lcp, system.slack(x)
    if (order := triangular_order(system.lcp.M, system.nonzero)) is not None:
        proof = {"kind": "triangular", "ranks": [str(rank) for rank in np.argsort(order)]}
        return Uniqueness(None if uniqueness_fault(lcp, x, s, proof) else proof)
    if system.floats is not None and evidently_definite(system.floats):
        return Uniqueness({"kind": "definite"})
    yield
    u, d = yield from _isolation(system, x, s)
    if d is not None:
        another = _along(system, x, s, d)
        return Uniqueness(another=None if second_solution_fault(lcp, x, another) else another)
    for candidate in _candidates(problem, u, deadline):
        if not uniqueness_fault(lcp, x, s, candidate):
            return Uniqueness(candidate)
        yield
    return Uniqueness()


def _candidates(problem: Problem, u: Vector, deadline: float | None) -> Iterator[dict[str, Any]]:
    """From the cheapest to the dearest."""
    isolated = {"kind": "isolated", "u": vector_text(u)}
    yield isolated | {"handicap": problem.certificate or {"kind": "scaling", "d": ["1"] * len(u)}}
    if problem.n <= MAX_N_FOR_MINORS:
        yield {"kind": "minors"}
    if problem.n <= SEARCH_UP_TO and (certificate := _sufficiency(problem, deadline)):
        yield isolated | {"handicap": certificate}


def _sufficiency(problem: Problem, deadline: float | None) -> Mapping[str, Any] | None:
    """A short search for a bound on the handicap, however poor."""
    from lcp_ref.exact.matrices.bracket import search
    from lcp_ref.exact.matrices.evidence import Effort, Evidence, OutOfTime

    effort = Effort(
        gap=fmpq(1000),
        pivots_up_to=8,
        cases_up_to=6,
        scaling_up_to=SEARCH_UP_TO,
        splits=16,
        starts=1,
        deadline=deadline,
    )
    try:
        search(found := Evidence(problem.M, effort))
    except OutOfTime:
        raise TimeoutError from None
    return None if found.bound is None else found.bound.certificate


def _isolation(system: System, x: Vector, s: Vector) -> Search[tuple[Vector, Vector | None]]:
    """The u of `isolation_fault`, and any direction d in which x may go on solving.

    Both come from the block M̄_TT of the tableau where x and s are both 0: u from a solution of
    M̄z ≥ e, and d from the ray on which Lemke's method fails to find one.
    """
    T = np.flatnonzero((x == 0) & (s == 0))
    if not len(T):
        return zeros(system.n), None
    basis = Basis(system, system.nonsingular_part([*np.flatnonzero(x > 0), *T]))
    if any(basis.x != x):
        return zeros(system.n), basis.x - x
    columns = []
    for j in T.tolist():
        columns.append(basis.column(j)[T])
        yield
    block, z = np.column_stack(columns), zeros(system.n)
    ties = System.of(block, zeros(len(T)) - 1)
    end = yield from path(from_the_origin(ties), zeros(len(T)) + 1)
    if isinstance(end, Solved):
        z[T] = end.x * (abs(block).sum().ceil() + 1) + 1
        return basis.direction(z), None
    z[T] = end.dx
    return zeros(system.n), basis.direction(z)


def _along(system: System, x: Vector, s: Vector, d: Vector) -> Vector:
    """As far along d as x and s stay non-negative."""
    values, changes = np.concatenate([x, s]), np.concatenate([d, system.times(d)])
    falling = changes < 0
    step = min(values[falling] / -changes[falling], default=(max(x) or fmpq(1)) / (max(d) or 1))
    moved: Vector = x + d * step
    return moved
