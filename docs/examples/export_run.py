"""Algorithm 3.1 in NumPy on csizmadia:4. The marked lines export its run for `lcp-ref validate`."""

import numpy as np

n, kappa, eps = 4, 3 / 4, 1e-5
M = np.eye(n) - np.tri(n, k=-1)
x, s, mu = np.ones(n), np.ones(n), 1.0
theta = 1 / (4 * (1 + 4 * kappa) * np.sqrt(n))


def moved(x, s, a, length):
    dx = np.linalg.solve(np.diag(s) + x[:, None] * M, a)
    return x + length * dx, s + length * (M @ dx)


rows = [[0, mu, *x, *s]]  # export: the start
while x @ s > eps:
    x, s = moved(x, s, x * s * (mu - x * s) / (2 * x * s - mu), 1)  # (24)
    x, s = moved(x, s, -x * s / 2, theta)  # (27)
    mu *= 1 - theta / 2
    rows.append([len(rows), mu, *x, *s])  # export: each iterate
np.save("run.npy", rows)  # export
