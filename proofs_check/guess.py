"""Approximate solutions of the Newton system (4), quickly.

Nothing here is trusted, and a sceptic can skip the file: the checker measures a guess by its
residual, so a bad one can only widen an enclosure.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from proofs_check.problem import Lcp, Vector, vector

REFINE_FROM = 14  # the n at which refinement overtakes FLINT's own elimination
LEAST_GAIN = 5  # bits per round, below which refinement is abandoned


class Structure(NamedTuple):
    floats: Vector
    order: range | None  # in which a triangular M is solved by substitution


@lru_cache(maxsize=4)
def structure(lcp: Lcp) -> Structure:
    n, entries = lcp.n, lcp.M.entries()
    nonzero = np.array([bool(entry) for entry in entries]).reshape(n, n)
    floats = np.array([float(arb(entry)) for entry in entries]).reshape(n, n)
    if not np.triu(nonzero, 1).any():
        return Structure(floats, range(n))
    return Structure(floats, None if np.tril(nonzero, -1).any() else range(n - 1, -1, -1))


def guess_direction(lcp: Lcp, x: Vector, s: Vector, a: Vector) -> arb_mat:
    """A column Δx with (M + S/X)Δx ≈ a/x. ZeroDivisionError if that looks singular."""
    A, b = arb_mat(lcp.M_balls), a / x
    ratios = s / x
    for i, ratio in enumerate(ratios):
        A[i, i] += ratio
    dx = None
    if lcp.n >= REFINE_FROM:
        floats, order = structure(lcp)
        dx = _refined(A, b, floats, ratios) if order is None else _substituted(A, b, order)
    if dx is None:
        dx = A.solve(arb_mat(lcp.n, 1, b.tolist()), algorithm="approx")
    return dx.mid()


def _substituted(A: arb_mat, b: Vector, order: range) -> arb_mat:
    dx = arb_mat(len(b), 1)
    for i in order:
        row = arb_mat(1, len(b), [A[i, j] for j in range(len(b))])
        dx[i, 0] = ((b[i] - (row * dx)[0, 0]) / A[i, i]).mid()
    return dx


def _refined(A: arb_mat, b: Vector, M: Vector, ratios: Vector) -> arb_mat | None:
    """Invert the scaled matrix I + DMD of (14) in float64, and refine: O(n²) for 50 bits."""
    n = len(b)
    with np.errstate(all="ignore"):
        d = ratios.astype(float) ** -0.5
        try:
            inverse = d[:, None] * np.linalg.inv(np.eye(n) + d[:, None] * M * d) * d
        except np.linalg.LinAlgError:
            return None
        return _refinement(A, b, inverse, d)


def _refinement(A: arb_mat, b: Vector, inverse: Vector, d: Vector) -> arb_mat | None:
    n = len(b)
    dx = arb_mat(n, 1)
    unit = abs(b).sum().mid()  # residual·unit is the true one, whatever its exponent
    if unit.is_zero():
        return dx
    residual, last, gained = arb_mat(n, 1, b.tolist()) / unit, math.nan, 0.0
    while gained < ctx.prec - 8:
        floats = vector(residual.entries()).astype(float)
        size = float(np.abs(d * floats).max())
        if size == 0:
            break
        gain = 0.0 if math.isnan(last) else math.log2(last) - math.log2(size)
        if not math.isfinite(size) or (not math.isnan(last) and gain < LEAST_GAIN):
            return None
        correction = arb_mat(n, 1, (inverse @ floats).tolist())
        dx += correction * unit
        gained += gain
        if gained + gain >= ctx.prec - 8:
            break
        residual = (residual - A * correction) * 2**48
        unit, last = unit / 2**48, size * 2.0**48
    return dx
