"""Approximate solutions of the Newton system (4), quickly.

Nothing here is trusted, and a sceptic can skip the file: the checker measures a guess by its
residual, so a bad one can only widen an enclosure.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from operator import add, truediv
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from proofs_check.check.problem import Balls, Lcp, Vector

REFINE_FROM = 14  # the n at which refinement overtakes FLINT's own elimination
LEAST_GAIN = 5  # bits per round, below which refinement is abandoned


class Structure(NamedTuple):
    floats: Vector
    norm: float
    order: range | None  # in which a triangular M is solved by substitution


@lru_cache(maxsize=4)
def structure(lcp: Lcp) -> Structure:
    n, entries = lcp.n, lcp.M.entries()
    nonzero = np.array([bool(entry) for entry in entries]).reshape(n, n)
    floats = np.array([float(arb(entry)) for entry in entries]).reshape(n, n)
    norm = float(arb(lcp.norm))
    if not np.triu(nonzero, 1).any():
        return Structure(floats, norm, range(n))
    return Structure(floats, norm, None if np.tril(nonzero, -1).any() else range(n - 1, -1, -1))


def guess_direction(lcp: Lcp, x: Balls, s: Balls, a: Balls) -> arb_mat:
    """A column Δx with (M + S/X)Δx ≈ a/x. ZeroDivisionError if that looks singular."""
    n, ratios, b = lcp.n, list(map(truediv, s, x)), list(map(truediv, a, x))
    order = structure(lcp).order if n >= REFINE_FROM else None
    if order is not None:
        return _substituted(lcp, ratios, b, order)
    (A, diagonal), column = _workspace(lcp, ctx.prec), arb_mat(n, 1, b)
    for i, entry in enumerate(map(add, diagonal, ratios)):
        A[i, i] = entry
    dx = _refined(A, column, structure(lcp), x, s) if n >= REFINE_FROM else None
    return (A.solve(column, algorithm="approx") if dx is None else dx).mid()


@lru_cache(maxsize=1)
def _workspace(lcp: Lcp, bits: int) -> tuple[arb_mat, Balls]:
    """A copy of M whose diagonal each solve overwrites, and the true diagonal."""
    A = arb_mat(lcp.M_balls)
    return A, [A[i, i] for i in range(lcp.n)]


@lru_cache(maxsize=2)
def _rows(lcp: Lcp, bits: int) -> list[arb_mat]:
    return [arb_mat(1, lcp.n, row) for row in lcp.M_balls.tolist()]


def _substituted(lcp: Lcp, ratios: Balls, b: Balls, order: range) -> arb_mat:
    dx, rows = arb_mat(lcp.n, 1), _rows(lcp, ctx.prec)
    for i in order:
        entry = (b[i] - (rows[i] * dx)[0, 0]).mid() / (rows[i][0, i] + ratios[i]).mid()
        if not entry.is_finite():
            raise ZeroDivisionError
        dx[i, 0] = entry.mid()
    return dx


def _refined(A: arb_mat, b: arb_mat, M: Structure, in_x: Balls, in_s: Balls) -> arb_mat | None:
    """Factor the scaled matrix I + DMD of (14) in float64, and refine: O(n²) for 50 bits."""
    from scipy.linalg.lapack import dgetrf, dgetrs

    with np.errstate(all="ignore"):
        x, s = (np.fromiter(map(float, v), float) for v in (in_x, in_s))
        d = np.sqrt(x / s)
        scaled = M.floats * d * d[:, None]
        scaled.flat[:: len(d) + 1] += 1
        lu, pivots, _ = dgetrf(scaled.T, overwrite_a=True)
        # The precision allows for what q + Mx cancels, and a residual need not make that up.
        spare = np.log2(M.norm * x.max() / s.min())
        wanted = ctx.prec - 10 - (spare if 0 < spare < ctx.prec / 2 else 0)
        return _refinement(A, b, lambda r: dgetrs(lu, pivots, r, trans=1)[0], d, wanted)


def _refinement(
    A: arb_mat, residual: arb_mat, solve: Callable[[Vector], Vector], d: Vector, wanted: float
) -> arb_mat | None:
    n, dx, last, gained = len(d), None, None, 0.0
    unit = None  # the true residual is residual·unit, once floats cannot hold it
    while True:
        scaled = d * np.fromiter(map(float, residual.entries()), float, n)
        size = math.sqrt(scaled.dot(scaled))
        if size < 1e-140:
            factor = sum(map(abs, residual.mid().entries()), arb(0)).mid()
            if factor.is_zero():
                return arb_mat(n, 1) if dx is None else dx
            if factor < 1e-50:
                residual, unit = residual / factor, factor if unit is None else unit * factor
                last = None
                continue
        if not 0 < size < math.inf:
            return None
        gain = 0.0 if last is None else math.log2(last / size)
        if last is not None and gain < LEAST_GAIN:
            return None
        correction = arb_mat(n, 1, (d * solve(scaled)).tolist())
        term = correction if unit is None else correction * unit
        dx = term if dx is None else dx + term
        gained += gain
        if gained + gain >= wanted:  # this round will have gained as much again
            return dx
        with ctx.workprec(ctx.prec - int(gained)):  # the same absolute error as in round 1
            residual, last = residual - A * correction, size
