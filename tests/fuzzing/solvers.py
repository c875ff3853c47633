"""Correct solvers that share no code with lcp-ref, and the same with one fault planted."""

import os
import signal
from functools import partial

import numpy as np
from flint import fmpq


def exactly(value):
    return fmpq(*float(value).as_integer_ratio())


def lemke(M, q, *, ties="lexicographic", pivot_tolerance=0, on_ray=lambda x: None):
    """In rationals. The columns are the right-hand side, s, x and z₀."""
    n = len(q)
    if min(q) >= 0:
        return np.zeros(n)
    rows = [list(map(exactly, row)) for row in np.c_[q, np.eye(n), -M, -np.ones(n)]]
    basis, z0 = list(range(1, n + 1)), 2 * n + 1
    width = n + 1 if ties == "lexicographic" else 1

    def leaving(candidates, column):
        def ratios(i):
            return [entry / abs(rows[i][column]) for entry in rows[i][:width]]

        return min(reversed(candidates) if ties == "last" else candidates, key=ratios)

    def x():
        values = {variable: float(row[0]) for variable, row in zip(basis, rows, strict=True)}
        return np.array([values.get(n + 1 + i, 0.0) for i in range(n)])

    entering, r = z0, leaving(range(n), z0)
    for _ in range(200 if width == 1 else 10**6):
        pivot = rows[r] = [entry / rows[r][entering] for entry in rows[r]]
        for i, row in enumerate(rows):
            if i != r and row[entering]:
                rows[i] = [a - row[entering] * b for a, b in zip(row, pivot, strict=True)]
        left, basis[r] = basis[r], entering
        if left == z0:
            return x()
        entering = left + n if left <= n else left - n
        blocking = [i for i in range(n) if rows[i][entering] > exactly(pivot_tolerance)]
        if not blocking:
            return on_ray(x())
        r = leaving(blocking, entering)
    return None  # it cycles


def interior_point(M, q, eps=1e-6):
    """Infeasible path following in float64. It gives up unless it converges."""
    x = s = np.full(len(q), 100.0)
    for _ in range(80):
        r = M @ x + q - s
        unseen = 1e-15 * len(q) * (abs(M) @ x + abs(q))  # in r, once x has drifted far out
        if x @ (s + abs(r) + unseen) <= 0.99 * eps and abs(r).max() <= 1e-8 * max(
            abs(q).max(), x.max()
        ):
            return x
        target = 0.2 * (x @ s) / len(q) - x * s
        try:
            dx = np.linalg.solve(np.diag(s) + x[:, None] * M, target - x * r)
        except np.linalg.LinAlgError:
            break
        ds = M @ dx + r
        step = 0.9 / max(0.9, *(-dx / x), *(-ds / s))
        x, s = x + step * dx, s + step * ds
    raise NotImplementedError


def _segfault(_):
    os.kill(os.getpid(), signal.SIGSEGV)


def _loop(_):
    while True:
        signal.pause()  # as endless as a busy loop, and easier on other tests


first_of_ties = partial(lemke, ties="first")
last_of_ties = partial(lemke, ties="last")
fixed_tolerance = partial(lemke, pivot_tolerance=1e-12)
success_on_a_ray = partial(lemke, on_ray=lambda x: x)
crash_on_a_ray = partial(lemke, on_ray=_segfault)
loop_on_a_ray = partial(lemke, on_ray=_loop)


def transposed(M, q):
    return lemke(M.T, q)


def monotone_only(M, q):
    return lemke(M, q) if np.linalg.eigvalsh(M + M.T)[0] >= -1e-9 * abs(M).max() else None


def overwrites(M, q):
    x = lemke(M, q)
    if x is not None and np.count_nonzero(x) > 1:
        M[1] -= M[0]  # as an elimination in place would
    return x


def fails_when_large(M, q):
    if len(q) < 14:
        raise NotImplementedError
    return -np.ones(len(q))
