"""Algorithm 5.1 as a user would type it in from the paper. It shares no code with the package."""

import numpy as np


def step(M, q, x, s, phi="t^2", rho=0.95, reading="current", slip=None, system="reduced"):
    n, lb = len(q), {"t^2": 1 / 2, "t": 1 / 4}[phi]

    def solve(x, s, right):
        residual = 0 * q if slip == "no-residual" else q + M @ x - s
        if system == "reduced":
            dx = np.linalg.solve(M + np.diag(s / x), right / x - residual)
            return dx, M @ dx + residual
        A = np.block([[-M, np.eye(n)], [np.diag(s), np.diag(x)]])  # loses the tiny components
        return np.split(np.linalg.solve(A, np.concatenate([residual, right])), 2)

    def move(x, s, dx, ds):
        alpha_x, alpha_s = (
            min(-v[d < 0] / d[d < 0], default=np.inf) for v, d in [(x, dx), (s, ds)]
        )
        if slip == "separate-steps":
            return x + rho * min(alpha_x, 1) * dx, s + rho * min(alpha_s, 1) * ds
        alpha = min(alpha_x, alpha_s, 1 if slip == "alpha-capped" else np.inf)
        length = min(rho * alpha, 1 if slip == "step-capped" else np.inf)
        return x + length * dx, s + length * ds

    def a(xs, mu):
        if phi == "t^2":
            return mu * xs / (2 * (2 * xs - mu)) - xs / 2
        if slip == "printed-a":
            return np.sqrt(mu * xs) / (2 * np.sqrt(xs) - np.sqrt(mu))
        return np.sqrt(mu) * xs / (2 * np.sqrt(xs) - np.sqrt(mu)) - xs

    mu_p = rho * min(x * s) / lb
    px, ps = solve(x, s, -x * s / 2 if phi == "t^2" else -x * s)
    xp, sp = move(x, s, px, ps)
    mu_aff = rho * min(xp * sp) / lb
    mu_c = mu_aff if slip == "no-mehrotra" else mu_aff**3 / mu_p**2
    if reading == "current":
        cx, cs = solve(x, s, a(x * s, mu_c))
    else:
        cx, cs = solve(xp, sp, a(xp * sp, mu_c))
    dx, ds = (cx, cs) if reading == "corrector-only" else (px + cx, ps + cs)
    return move(x, s, dx, ds) if slip == "from-current" else move(xp, sp, dx, ds)


def rows(M, q, most=200, **choices):
    """The points (x, s) from x = s = e to xᵀs ≤ 10⁻⁵."""
    points = [(np.ones(len(q)), np.ones(len(q)))]
    while points[-1][0] @ points[-1][1] > 1e-5 and len(points) <= most:
        points.append(step(M, q, *points[-1], **choices))
    return points


def floats(family):
    from lcp_ref.files.load import load

    problem = load(family)
    M = np.array([[float(entry) for entry in row] for row in problem.M.tolist()])
    return M, np.array([float(entry) for entry in problem.q])
