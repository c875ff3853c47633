"""Path-following and Mehrotra's method, as people write them. Nothing is shared with lcp_ref."""

import numpy as np


def _reduced(M, x, s, r, a):
    dx = np.linalg.solve(np.diag(s) + x[:, None] * M, a - x * r)
    return dx, M @ dx + r


def _divided(M, x, s, r, a):
    dx = np.linalg.solve(M + np.diag(s / x), a / x - r)
    return dx, (a - s * dx) / x


def _whole(M, x, s, r, a):
    system = np.block([[-M, np.eye(len(x))], [np.diag(s), np.diag(x)]])
    return np.split(np.linalg.solve(system, np.r_[r, a]), 2)


FORMS = {"reduced": _reduced, "divided": _divided, "whole": _whole}


def _longest(v, d):
    return min(-v[d < 0] / d[d < 0], default=np.inf)


def long_run(M, q, algorithm, start=None, *, form="reduced", most=60, steps=None, **choices):
    """Rows x, s, until xᵀs and the residual are small. `steps` collects each α, α′ and σ."""
    x, s = start or (np.full(len(q), max(1.0, abs(q).max() ** 0.5)),) * 2
    rows, solve, chosen = [np.r_[x, s]], FORMS[form], choices.get
    while (x @ s > 1e-7 or abs(q + M @ x - s).max() > 1e-7) and len(rows) <= most:
        r, mu = chosen("residual", 1) * (q + M @ x - s), x @ s / len(x)
        sigma, second = chosen("sigma", 0.2), 0
        try:
            if algorithm == "mehrotra":
                dx, ds = solve(M, x, s, r, -x * s)
                alpha = min(1, _longest(x, dx), _longest(s, ds))
                sigma = ((x + alpha * dx) @ (s + alpha * ds) / (x @ s)) ** chosen("power", 3)
                second = chosen("second", 1) * alpha ** chosen("weight", 0) * dx * ds
            r = r * (1 - sigma * chosen("damped", 0))
            dx, ds = solve(M, x, s, r, chosen("centring", 1) * sigma * mu - x * s - second)
        except np.linalg.LinAlgError:
            break
        in_x, in_s = (min(1, 0.99 * _longest(v, d)) for v, d in ((x, dx), (s, ds)))
        if not chosen("separate"):
            in_x = in_s = min(in_x, in_s)
        x, s = x + in_x * dx, s + in_s * ds
        rows.append(np.r_[x, s])
        if steps is not None:
            steps.append((in_x, in_s, sigma))
    return np.array(rows)
