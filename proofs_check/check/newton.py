"""The exact solution of the Newton system (4): enclosed in balls, or in rationals."""

from operator import truediv

from flint import arb, arb_mat, fmpq, fmpq_mat

from proofs_check.check.problem import Balls, Lcp, Vector, times, vector
from proofs_check.terms.surds import Surd

EXACT_LIMIT = 2 * 10**7  # on n × the bits in x: some tens of seconds of work
MAX_N_WITH_ROOTS = 10


class SingularError(ArithmeticError):
    """SΔx + XMΔx = 0 for a nonzero Δx, on which (1) fails for every κ if x, s > 0."""

    def __init__(self, null_vector: Vector) -> None:
        self.null_vector = null_vector


def unknown(n: int) -> tuple[Balls, Balls]:
    return [arb.nan()] * n, [arb.nan()] * n


def by_elimination(lcp: Lcp, x: Balls, s: Balls, a: Balls) -> tuple[Balls, Balls]:
    """Balls around Δx and Δs, for every x, s and a in the given balls. O(n³), for any M."""
    ratios, b = list(map(truediv, s, x)), list(map(truediv, a, x))
    if not all(entry.is_finite() for entry in ratios + b):
        return unknown(lcp.n)
    A = arb_mat(lcp.M_balls)
    for i, ratio in enumerate(ratios):
        A[i, i] += ratio
    try:
        dx = A.solve(arb_mat(lcp.n, 1, b), algorithm="precond")
    except ZeroDivisionError:  # singular, or too little precision
        return unknown(lcp.n)
    return dx.entries(), (lcp.M_balls * dx).entries()


def solve_in_surds(
    lcp: Lcp, x: list[Surd], s: list[Surd], a: list[Surd], *, at_any_cost: bool
) -> tuple[list[Surd], list[Surd]] | None:
    """Exactly. None unless the system is exact, x and s are positive, and it is affordable."""
    if not (all(entry.is_exact for entry in x + s + a) and all(Surd(0) < e for e in x + s)):
        return None
    if not all(entry.is_rational for entry in x + s + a):
        return _with_roots(lcp, x, s, a)
    if not at_any_cost and lcp.n * sum(entry.c.height_bits() for entry in x) > EXACT_LIMIT:
        return None
    dx, ds = solve_exactly(lcp, *(vector(entry.c for entry in v) for v in (x, s, a)))
    return list(map(Surd, dx)), list(map(Surd, ds))


def _with_roots(
    lcp: Lcp, x: list[Surd], s: list[Surd], a: list[Surd]
) -> tuple[list[Surd], list[Surd]] | None:
    """Gauss-Jordan elimination, as for a θ with √n. If M is P*(κ), no pivot is 0."""
    if lcp.n > MAX_N_WITH_ROOTS:
        return None
    rows = [[*map(Surd, row), a[i] / x[i]] for i, row in enumerate(lcp.M.tolist())]
    for i in range(lcp.n):
        rows[i][i] += s[i] / x[i]
    for i in range(lcp.n):
        rows[i] = pivot = [entry / rows[i][i] for entry in rows[i]]
        if not all(entry.is_exact for entry in pivot):
            return None
        for j, row in enumerate(rows):
            if j != i and not (row[i].is_exact and not row[i].parts):
                rows[j] = [entry - row[i] * other for entry, other in zip(row, pivot, strict=True)]
    dx = [row[-1] for row in rows]
    return dx, [(a[i] - s[i] * dx[i]) / x[i] for i in range(lcp.n)]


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
