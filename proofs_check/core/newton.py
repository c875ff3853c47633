"""The exact solution of the Newton system (4): enclosed in balls, or in rationals."""

from collections.abc import Callable

from flint import arb, arb_mat, fmpq, fmpq_mat

from proofs_check.core.problem import Lcp, Vector, smallest, times, vector
from proofs_check.driver.guess import guess_direction

_ZERO = arb(0)
Target = Callable[[Vector], Vector]  # the right-hand side a, from xs


class SingularError(ArithmeticError):
    """SΔx + XMΔx = 0 for a nonzero Δx, on which (1) fails for every κ if x, s > 0."""

    def __init__(self, null_vector: Vector) -> None:
        self.null_vector = null_vector


def enclose(
    lcp: Lcp, x: Vector, s: Vector, target: Target, proved_kappa: fmpq | None, guess: arb_mat | None
) -> tuple[Vector, Vector]:
    """Balls around Δx and Δs, for every x and s in the given balls. NaN if none are found.

    `guess` is any column at all. The nearer it is to Δx, the tighter the balls.
    """
    xs = x * s
    a, least_xs = target(xs), smallest(xs.tolist())
    try:
        if proved_kappa is not None and least_xs > 0 and all(map(_ZERO.__lt__, x.tolist())):
            guess = guess_direction(lcp, x, s, a) if guess is None else guess
            factor = arb(2 * proved_kappa + 1).sqrt() / least_xs
            return _by_residual(lcp, x, s, a, factor, guess.mid())
        return _by_elimination(lcp, x, s, a)
    except ZeroDivisionError:  # singular, or too little precision
        unknown = vector([arb.nan()] * lcp.n)
        return unknown, unknown


def _by_residual(
    lcp: Lcp, x: Vector, s: Vector, a: Vector, factor: arb, guess: arb_mat
) -> tuple[Vector, Vector]:
    """O(n²), for a P*(κ) matrix and x, s > 0. The factor is √(1+2κ)/min(xs).

    The error of a guess solves (4) for the residual r. Scaled by (12), its two parts obey
    ‖d_x‖² + ‖d_s‖² ≤ (1+2κ)‖d_x + d_s‖², as in (32). So relative to x_i and to s_i, no
    component errs by more than factor·‖r‖ ≤ factor·‖r‖₁.
    """
    dx, ds = vector(guess.entries()), vector((lcp.M_balls * guess).entries())
    radius = factor * sum(map(abs, (a - s * dx - x * ds).tolist()), _ZERO)
    if not radius.is_finite():
        raise ZeroDivisionError
    error = vector([arb(0, radius.abs_upper())])
    return dx + x * error, ds + s * error


def _by_elimination(lcp: Lcp, x: Vector, s: Vector, a: Vector) -> tuple[Vector, Vector]:
    """O(n³), assuming nothing of M."""
    ratios, b = s / x, a / x
    if not all(entry.is_finite() for entry in [*ratios, *b]):
        raise ZeroDivisionError
    A = arb_mat(lcp.M_balls)
    for i, ratio in enumerate(ratios):
        A[i, i] += ratio
    dx = A.solve(arb_mat(lcp.n, 1, b.tolist()), algorithm="precond")
    return vector(dx.entries()), vector((lcp.M_balls * dx).entries())


def solve_exactly(lcp: Lcp, x: Vector, s: Vector, a: Vector) -> tuple[Vector, Vector]:
    A = fmpq_mat(lcp.M)
    for i, ratio in enumerate(s / x):
        A[i, i] += ratio
    try:
        dx = vector(A.solve(fmpq_mat(lcp.n, 1, (a / x).tolist())).entries())
    except ZeroDivisionError:
        kernel, _ = A.numer_denom()[0].nullspace()
        raise SingularError(vector(fmpq(kernel[i, 0]) for i in range(lcp.n))) from None
    return dx, times(lcp.M, dx)
