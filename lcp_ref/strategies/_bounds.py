"""Bounds for a problem, such that what was planted in it stays true."""

from dataclasses import replace

import numpy as np

from lcp_ref.strategies._case import Case, scaled, shifted
from lcp_ref.strategies._matrices import Builder


def bounded(b: Builder, case: Case) -> Case:
    """Each variable may be boxed, fixed, free, or bounded on either side alone."""
    lb, ub = case.box
    most, keep_lb, keep_ub = np.zeros(case.n), np.zeros(case.n), np.zeros(case.n)
    if case.solutions:  # s ≥ 0 there, so only the lower bounds that x rests on matter
        most, keep_lb = np.max(case.solutions, axis=0), np.min(case.solutions, axis=0) == 0
    if case.farkas is not None:  # it needs x ≥ 0 wherever Mᵀy < 0, and s ≥ 0 wherever y > 0
        keep_lb, keep_ub = case.farkas @ case.M, case.farkas
    for i in range(case.n):
        if not keep_lb[i]:
            lb[i] = (0, -np.inf, -b.integer(1, b.spread))[b.integer(0, 2)]
        if not keep_ub[i] and b.integer(0, 2):
            ub[i] = most[i] + b.integer(int(most[i] > 0), b.spread)
    signs = 1 - 2 * b.integers(0, 1, case.n)  # so that x also rests on upper bounds
    case = scaled(replace(case, lb=lb, ub=ub), signs, signs)
    return shifted(case, b.entries(case.n)) if b.integer(0, 1) else case
