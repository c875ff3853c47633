"""Correct runs of Algorithm 3.1, written in the ways that people write it. Nothing is shared
with lcp_ref."""

import numpy as np

KINDS = ("definite", "singular", "skew", "triangular", "degenerate")


def random_problem(seed):
    """M, q, x0 and κ. Half of them are scaled as DMD, over 12 orders of magnitude in D."""
    rng = np.random.default_rng(seed)
    n, kind, kappa = int(rng.integers(1, 9)), KINDS[seed % len(KINDS)], 0
    B, C = rng.normal(size=(2, n, n))
    if kind == "definite":
        M = B @ B.T + C - C.T
    elif kind == "singular":
        M = B[:, : (n + 1) // 2] @ B[:, : (n + 1) // 2].T
    elif kind == "skew":
        M = C - C.T
    elif kind == "degenerate":  # a whole face of solutions, with every x_i > 0
        M = np.outer(abs(B[0]), abs(B[0])) * 30
    else:
        n = min(n, 4)
        M, kappa = np.eye(n) - np.tri(n, k=-1), 0.75 * (n == 4)
    x0, s0 = np.ones(n), 1 + rng.uniform(-0.01, 0.01, n) / (1 + 4 * kappa)
    if seed % 2:
        d, size = 10 ** rng.uniform(-6, 6, n), 10 ** rng.uniform(-4, 4)
        M, x0, s0 = size * d[:, None] * M * d, x0 / d / np.sqrt(size), s0 * d * np.sqrt(size)
    return M, s0 - M @ x0, x0, kappa


def _reduced(M, x, s, a):
    dx = np.linalg.solve(np.diag(s) + x[:, None] * M, a)
    return dx, M @ dx


def _divided(M, x, s, a):
    dx = np.linalg.solve(M + np.diag(s / x), a / x)
    return dx, (a - s * dx) / x


def _whole(M, x, s, a):
    system = np.block([[-M, np.eye(len(x))], [np.diag(s), np.diag(x)]])
    return np.split(np.linalg.solve(system, np.r_[0 * a, a]), 2)


def _scaled_inverse(M, x, s, a):
    """As the paper writes it, in (25) and (26)."""
    d, v = np.sqrt(x / s), np.sqrt(x * s)
    bar = d[:, None] * M * d
    dx = np.linalg.inv(np.eye(len(x)) + bar) @ (a / v)
    return x * dx / v, s * (bar @ dx) / v


SOLVERS = {"reduced": _reduced, "divided": _divided, "whole": _whole, "inverse": _scaled_inverse}


def plain_run(
    M, q, x0=None, kappa=0, *, recompute=False, solver="reduced", eps=1e-5, most=10**5, next_mu=None
):
    """Rows k, μ, x, s, in the arithmetic of M. `next_mu(x, s)` plants a wrong update."""
    x = np.ones_like(q) if x0 is None else x0
    s, solve = q + M @ x, SOLVERS[solver]
    mu, theta = x @ s / len(x), 1 / (4 * (1 + 4 * kappa) * len(x) ** 0.5)

    def moved(a, length):
        dx, ds = solve(M, x, s, a)
        return x + length * dx, q + M @ (x + length * dx) if recompute else s + length * ds

    rows = [[0, mu, *x, *s]]
    while x @ s > eps and len(rows) <= most:
        x, s = moved(mu * x * s / (2 * (2 * x * s - mu)) - x * s / 2, 1)
        x, s = moved(-x * s / 2, theta)
        mu = next_mu(x, s) if next_mu else mu * (1 - theta / 2)
        rows.append([len(rows), mu, *x, *s])
    return np.array(rows, dtype=M.dtype)


def as_text(rows, form="%.17g"):
    return [[form % value for value in row] for row in rows]
