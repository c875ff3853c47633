"""Problems that are a little simpler than a given one, the boldest first.

Hypothesis shrinks the draws from which a problem was built. It cannot drop a variable from the
middle of a matrix, nor shrink a problem that it did not draw. These steps work on the numbers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lcp_ref.strategies import Case
from lcp_ref.strategies._case import Array, principal, scaled, shifted

_MAX_N_FOR_ENTRIES = 8


def size(case: Case) -> tuple[int, float]:
    weights = [*map(_weight, [*case.M.ravel().tolist(), *case.q.tolist()])]
    for bounds, usual in zip(case.box, (0, math.inf), strict=True):
        unusual = bounds[bounds != usual].tolist()
        weights += [0.5 + (_weight(bound) if math.isfinite(bound) else 0) for bound in unusual]
    return case.n, math.fsum(weights)


def reach(case: Case) -> float:
    """How far from 1 its numbers are, as a power of two."""
    sizes = np.abs(np.concatenate([array.ravel() for array in case.arrays.values()]))
    return float(np.abs(np.log2(sizes[(sizes > 0) & (sizes < np.inf)])).max(initial=0))


def _weight(value: float) -> float:
    if not value:
        return 0
    sign = 0.1 * (value < 0)
    if value.is_integer() and abs(value) < 1000:
        return 1 + math.log2(abs(value)) + sign
    digits = len(f"{abs(value)!r}".partition("e")[0].replace(".", "").strip("0"))
    return 10 + digits + abs(math.log2(abs(value))) / 8 + sign


def simpler(case: Case, x: Array | None) -> Iterator[Case]:
    """They may have left the class. `x` is a solution, if there is one."""
    case = replace(case, solutions=(), farkas=None, kappa=None)
    yield from _with_fewer_variables(case, x)
    if case.n <= _MAX_N_FOR_ENTRIES:
        if case.lb is not None:
            yield from _with_plainer_bounds(case)
        yield from _rescaled(case)
        yield from _with_plainer_entries(case)


def _with_fewer_variables(case: Case, x: Array | None) -> Iterator[Case]:
    every = list(range(case.n))
    subsets = [every[:k] for k in range(1, case.n)]  # a hard family's smaller members
    subsets += [[i] for i in every[1:] if case.n <= _MAX_N_FOR_ENTRIES]
    subsets += [every[:i] + every[i + 1 :] for i in every[:-1]]
    for kept in subsets:
        yield principal(case, kept)
        if x is not None and case.n <= _MAX_N_FOR_ENTRIES:  # with the rest of x still a solution
            q = case.q + np.delete(case.M, kept, axis=1) @ np.delete(x, kept)
            yield principal(replace(case, q=q), kept)


def _units(values: Array) -> list[float]:
    """Powers of two near the least and the largest entry that is not 0."""
    sizes = np.abs(values[values != 0])
    ends = (sizes.min(), sizes.max()) if sizes.size else ()
    return [2.0 ** math.floor(math.log2(end)) for end in ends]


def _rescaled(case: Case) -> Iterator[Case]:
    e = np.ones(case.n)
    for unit in _units(case.M):
        yield scaled(case, e / unit, e)
        yield replace(case, M=case.M / unit)
    for unit in _units(case.q):
        yield scaled(case, e / unit, e * unit)  # which leaves M as it is
    yield replace(case, M=np.round(10 * case.M), q=np.round(10 * case.q))
    for i in range(case.n):
        for factor in (2.0**-8, 2.0**8, 0.5, 2.0):
            one = np.where(np.arange(case.n) == i, factor, 1)
            yield from (scaled(case, one, one), scaled(case, one, e), scaled(case, e, one))


def _plainer(value: float) -> list[float]:
    sign, short = math.copysign(1, value), f"{value:.0e}"
    exponent = int(short.partition("e")[2])
    nearer_one = [int(exponent / 2), exponent - int(np.sign(exponent))]
    options = [0, 1, sign, *(sign * float(f"1e{k}") for k in [*nearer_one, exponent])]
    options += [
        float(short),
        float(f"{value:.2e}"),
        math.trunc(value / 2),
        math.trunc(value - sign),
    ]
    return [v for v in dict.fromkeys(map(float, options)) if _weight(v) < _weight(value)]


def _with_plainer_bounds(case: Case) -> Iterator[Case]:
    for i, e_i in enumerate(np.eye(case.n)):
        yield scaled(case, 1 - 2 * e_i, 1 - 2 * e_i)
        for side, usual, none in ((0, 0, -math.inf), (1, math.inf, math.inf)):
            values = [usual, none]
            if math.isfinite(bound := float(case.box[side][i])):
                yield shifted(case, -bound * e_i)
                values += _plainer(bound)
            for value in values:
                lb, ub = box = case.box
                box[side][i] = value
                if lb[i] <= ub[i]:
                    yield replace(case, lb=lb, ub=ub)


def _with_plainer_entries(case: Case) -> Iterator[Case]:
    for i in range(case.n):
        for value in _plainer(float(case.q[i])):
            q = case.q.copy()
            q[i] = value
            yield replace(case, q=q)
    for i, j in np.ndindex(case.n, case.n):
        for value in _plainer(float(case.M[i, j])):
            alone, paired = case.M.copy(), case.M.copy()
            alone[i, j] = value
            # Symmetry, or skew symmetry, may be all that keeps M in its class.
            paired[j, i] *= value / case.M[i, j]
            paired[i, j] = value
            yield from (replace(case, M=paired + 0.0), replace(case, M=alone))
