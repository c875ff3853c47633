"""The exact solution of the Newton system (4): enclosed in balls, or in rationals."""

from flint import arb, arb_mat, fmpq, fmpq_mat

from proofs_check.guess import guess_direction
from proofs_check.problem import Lcp, Vector, smallest, times, vector

_ZERO = arb(0)


class SingularError(ArithmeticError):
    """SΔx + XMΔx = 0 for a nonzero Δx, on which (1) fails for every κ if x, s > 0."""

    def __init__(self, null_vector: Vector) -> None:
        self.null_vector = null_vector


def enclose(
    lcp: Lcp, x: Vector, s: Vector, a: Vector, proved_kappa: fmpq | None, guess: arb_mat | None
) -> tuple[Vector, Vector]:
    """Balls around Δx and Δs, for every x, s and a in the given balls. NaN if none are found.

    `guess` is any column at all. The nearer it is to Δx, the tighter the balls.
    """
    try:
        if proved_kappa is not None and all(map(_ZERO.__lt__, x.tolist() + s.tolist())):
            guess = guess_direction(lcp, x, s, a) if guess is None else guess
            return _by_residual(lcp, x, s, a, proved_kappa, guess.mid())
        return _by_elimination(lcp, x, s, a)
    except ZeroDivisionError:  # singular, or too little precision
        unknown = vector([arb.nan()] * lcp.n)
        return unknown, unknown


def _by_residual(
    lcp: Lcp, x: Vector, s: Vector, a: Vector, kappa: fmpq, guess: arb_mat
) -> tuple[Vector, Vector]:
    """O(n²), for a P*(κ) matrix.

    The error of a guess solves (4) for the residual r. Scaled by (12), its two parts obey
    ‖d_x‖² + ‖d_s‖² ≤ (1+2κ)‖d_x + d_s‖², as in (32). So relative to x_i and to s_i, no
    component errs by more than √(1+2κ)·‖r‖/min(xs) ≤ √(1+2κ)·‖r‖₁/min(xs).
    """
    dx, ds = vector(guess.entries()), vector((lcp.M_balls * guess).entries())
    residual = sum(map(abs, (a - s * dx - x * ds).tolist()))
    least_product = smallest((x * s).tolist())
    radius = (2 * arb(kappa) + 1).sqrt() * residual / least_product
    if not (least_product > 0 and radius.is_finite()):
        raise ZeroDivisionError
    error = vector([arb(0, radius.abs_upper())])
    return dx + x * error, ds + s * error


def _by_elimination(lcp: Lcp, x: Vector, s: Vector, a: Vector) -> tuple[Vector, Vector]:
    """O(n³), assuming nothing of M."""
    ratios, b = s / x, a / x
    if not all(entry.is_finite() for entry in [*ratios, *b]):
        raise ZeroDivisionError
    dx = lcp.plus_diagonal(ratios).solve(arb_mat(lcp.n, 1, b.tolist()), algorithm="precond")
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
