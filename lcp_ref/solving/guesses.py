"""Guesses at an LCP's solution, by pivoting in float64."""

from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.problems.floats import Floats, Mask, equilibrated, rounded, split
from lcp_ref.solving.finish import Guess, System, TooLarge
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.sparse import Sparse
from proofs_check.check.problem import Vector
from proofs_check.check.stored import MAX_BYTES

NOISE = 2.0**-44


@np.errstate(all="ignore")
def block_pivots(lcp: System) -> Guess | None:
    """Every x_i on the wrong side moves at once. That ends on an M-matrix, and on most tame ones.

    x_i is held at its lower bound (side 1), at its upper one (−1), or is found from s_i = 0 (0).
    """
    M, q = lcp.floats, rounded(lcp.q)
    lb, ub = rounded(lcp.lb, none=-np.inf), rounded(lcp.ub, none=np.inf)
    sizes, x = abs(M), np.clip(0, lb, ub)
    s, seen = M @ x + q, set()
    sides = np.select([(lb == ub) | (x == lb) & (s > 0), (x == ub) & (s < 0)], [1, -1], 0)
    bits = np.zeros(lcp.n)
    if isinstance(lcp.M, Sparse):
        np.maximum.at(bits, lcp.M.rows, [value.height_bits() - 1 for value in lcp.M.values])
    # A free boundary may move by one index a round, but in a full matrix there is none.
    for _ in range(12 + 4 * lcp.n**2 // (M.size + lcp.n)):
        tick()
        seen.add(hash(sides.tobytes()))
        B, x = np.flatnonzero(sides == 0), np.select([sides > 0, sides < 0], [lb, ub], 0)
        if bits.any():
            _require_room(M[B][:, B], bits[B])
        x[B] = roughly_solved(M[B][:, B], -(M @ x + q)[B])
        noise = NOISE * (sizes @ abs(x) + abs(q))
        give, pulled = noise / sizes.sum(axis=1), (sides * (M @ x + q) < -noise) & lcp.loose
        moved = np.select([x < lb - give, x > ub + give, pulled], [1, -1, 0], sides)
        if not np.isfinite(x).all():
            break
        if (moved == sides).all():
            return Guess(np.select([sides > 0, sides < 0], [lcp.lb, lcp.ub], fmpq(0)), sides == 0)
        if hash(moved.tobytes()) in seen:
            break
        sides = moved
    return None


def roughly_solved(A: Any, b: Floats) -> Floats:
    """NaN if A is singular."""
    try:
        if isinstance(A, np.ndarray) or not len(b):
            return np.linalg.solve(A, b) if len(b) else b
        from scipy.sparse import csgraph, linalg

        if csgraph.structural_rank(A) == len(b):  # else SuperLU writes to standard output
            return np.asarray(linalg.splu(A.tocsc()).solve(b))
    except (np.linalg.LinAlgError, RuntimeError):
        pass
    return np.full(len(b), np.nan)


def _require_room(A: Any, bits: Floats) -> None:
    """Row i of A has numbers of bits[i] bits. Each entry of a solution is about as long as all the
    rows that it depends on together."""
    from scipy.sparse.csgraph import connected_components

    parts = connected_components(A, directed=False)[1]
    if 2 * np.bincount(parts) @ np.bincount(parts, bits) > 8 * MAX_BYTES:
        raise TooLarge


@np.errstate(all="ignore")
def float_lemke(lcp: System, cover: Vector | None) -> Mask | None:
    """The basis at which Lemke's method ends on a standard LCP, once that is scaled."""
    from scipy.linalg.blas import dger

    n, A, (rows, columns) = lcp.n, lcp.sparse, equilibrated(lcp.sparse)
    M = np.zeros((n, n))
    M[A.rows, A.columns] = rounded(A.values, rows[A.rows] + columns[A.columns])
    q = _normalised(lcp.q, rows) + 1e-10 * np.random.default_rng(0).uniform(1, 2, n)  # no ties
    d = np.ones(n) if cover is None else np.maximum(_normalised(cover, rows), 2.0**-30)
    tableau = np.asfortranarray(np.column_stack([-M, np.eye(n), -d, q]))
    basic, entering, row = np.arange(n, 2 * n), 2 * n, int((q / d).argmin())
    for _ in range(50 * n):
        tick()
        pivot_row = tableau[row] / tableau[row, entering]
        tableau = dger(-1, tableau[:, entering].copy(), pivot_row, a=tableau, overwrite_a=True)
        tableau[row] = pivot_row
        left, basic[row] = basic[row], entering
        if left == 2 * n:
            return np.isin(np.arange(n), basic)
        entering = (left + n) % (2 * n)
        column = tableau[:, entering]
        blocking = np.flatnonzero(column > 1e-11 * max(1, abs(column).max()))
        if not len(blocking):
            break
        row = blocking[(tableau[blocking, -1] / column[blocking]).argmin()]
    return None


def _normalised(values: Vector, shifts: Any) -> Floats:
    mantissas, exponents = split(values)
    return rounded(values, shifts - (exponents + shifts)[mantissas != 0].max())
