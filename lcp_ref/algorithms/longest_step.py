"""Algorithm 3.1 with the longest predictor step that stays in the neighbourhood.

The paper's theory does not cover this. Each step can be checked all the same.
"""

import numpy as np
from flint import fmpq

from lcp_ref.algorithms.algorithm_3_1 import corrected, predicted, predictor
from lcp_ref.arithmetic.multiprecision import Multiprecision, to_exact
from lcp_ref.arithmetic.protocol import BreakdownError, Direction, Iterate
from proofs_check.core.numbers import rounded

LONGEST = fmpq(99, 100)


def longest_step(point: Iterate, tau: fmpq, arithmetic: Multiprecision) -> tuple[fmpq, Iterate]:
    centred = corrected(point, arithmetic.newton)
    direction = predictor(centred, arithmetic.newton)
    theta = _longest(centred, direction, tau, arithmetic)
    return theta, predicted(centred, direction, arithmetic.number(theta))


def _longest(centred: Iterate, direction: Direction, tau: fmpq, arithmetic: Multiprecision) -> fmpq:
    """By (41), (vᵖ)² = (vᶜ)² + t·dₓdₛ with t = 2θ²/(2 − θ). Bisect on t, then solve for θ.

    δ² is convex in t on the domain, so the steps that fit form an interval, along which no
    product vanishes and x and s stay positive. Offsets from e, in units of τ, fit a float.
    """
    unit = arithmetic.number(tau)
    products = direction.dx * direction.ds / centred.mu
    size = max(abs(products))
    if not size:
        return LONGEST
    offset = ((centred.xs / centred.mu - 1) / unit).astype(float)
    slope = (products / size).astype(float)

    def fits(u: float) -> bool:
        shifted = offset + u * slope
        w = 1 + shifted * float(unit)
        return bool(w.min() > 0.5 and (w * (shifted / (2 * w - 1)) ** 2).sum() < 4 * (1 - 1e-6))

    low, high = 0.0, 1.0
    while fits(high) and np.isfinite(high * 2):
        low, high = high, high * 2
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    if not low:
        raise BreakdownError
    t = low * unit / size
    return min(LONGEST, rounded(to_exact(4 * t / (t + (t * t + 16 * t) ** 0.5)), 10))
