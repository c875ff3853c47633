"""Look for a proof that a solution is the only one, or else for a second solution."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.problem import Problem
from lcp_ref.solving.answer import Search, Solved
from lcp_ref.solving.basis import Basis, System, zeros
from lcp_ref.solving.criss_cross import from_the_origin
from lcp_ref.solving.lemke import path
from lcp_ref.solving.triangular import triangular_order
from proofs_check.answers import second_solution_fault, uniqueness_fault
from proofs_check.problem import Vector, times
from proofs_check.stored import vector_text


@dataclass(frozen=True, eq=False)
class Uniqueness:
    """At most one of the two, and checked."""

    proof: dict[str, Any] | None = None
    another: Vector | None = None


def uniqueness(problem: Problem, system: System, x: Vector, s: Vector) -> Search[Uniqueness]:
    lcp = system.lcp
    if (order := triangular_order(system)) is not None:
        proof = {"kind": "triangular", "ranks": [str(rank) for rank in np.argsort(order)]}
        return Uniqueness(None if uniqueness_fault(lcp, x, s, proof) else proof)
    yield
    u, d = yield from _isolation(system, x, s)
    if d is not None:
        another = _along(system, x, s, d)
        return Uniqueness(another=None if second_solution_fault(lcp, x, another) else another)
    if u is not None:
        for handicap in (problem.certificate, {"kind": "scaling", "d": ["1"] * lcp.n}):
            yield
            candidate = {"kind": "isolated", "handicap": handicap, "u": vector_text(u)}
            if handicap and not uniqueness_fault(lcp, x, s, candidate):
                return Uniqueness(candidate)
    return Uniqueness()


def _isolation(system: System, x: Vector, s: Vector) -> Search[tuple[Vector | None, Vector | None]]:
    """The u of `isolation_fault`, or a direction d in which x may go on solving.

    Both come from the block M̄_TT of the tableau where x and s are both 0: u from a solution of
    M̄z ≥ e, and d from the ray on which Lemke's method fails to find one.
    """
    T = np.flatnonzero((x == 0) & (s == 0))
    if not len(T):
        return zeros(system.n), None
    basis = Basis(system, system.nonsingular_part([*np.flatnonzero(x > 0), *T]))
    if any(basis.x != x):
        return None, basis.x - x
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
    return None, basis.direction(z)


def _along(system: System, x: Vector, s: Vector, d: Vector) -> Vector:
    """As far along d as x and s stay non-negative."""
    values, changes = np.concatenate([x, s]), np.concatenate([d, times(system.lcp.M, d)])
    falling = changes < 0
    step = min(values[falling] / -changes[falling], default=(max(x) or fmpq(1)) / (max(d) or 1))
    moved: Vector = x + d * step
    return moved
