"""Sparse problems: `solve` on an American put, and `validate --answer` on a million nonzeros.

    python -m tests.benchmarks.sparse

The put is held against one bare exact solve of its final partition, by Thomas's algorithm in
FLINT's rationals. The exit code is 1 if a ratio is above the target.
"""

import sys

import numpy as np
from flint import fmpq
from scipy import sparse

from lcp_ref import solve, validate
from tests.benchmarks.solve import timed

TARGET = 8


def put(n, volatility=0.3, rate=0.05, step=0.01, strike=100):
    """The first implicit Black–Scholes step on n prices up to 3·strike, for x = value − payoff."""
    i = np.arange(1, n + 1)
    diffusion, drift = step * (volatility * i) ** 2 / 2, step * rate * i / 2
    bands = [(drift - diffusion)[1:], 1 + 2 * diffusion + step * rate, (-drift - diffusion)[:-1]]
    M = sparse.diags_array(bands, offsets=[-1, 0, 1])
    payoff = np.maximum(strike - 3 * strike * i / (n + 1), 0)
    return M.tocsr(), M @ payoff - payoff


def thomas(A, b):
    below, diagonal, above, b = (
        [fmpq(*value.as_integer_ratio()) for value in values.tolist()]
        for values in (A.diagonal(-1), A.diagonal(), A.diagonal(1), b)
    )
    for i in range(1, len(b)):
        factor = below[i - 1] / diagonal[i - 1]
        diagonal[i] -= factor * above[i - 1]
        b[i] -= factor * b[i - 1]
    x = [b[-1] / diagonal[-1]]
    for i in reversed(range(len(b) - 1)):
        x.append((b[i] - above[i] * x[-1]) / diagonal[i])
    return x[::-1]


def main():
    met = True
    solve(*put(20))  # imports
    for n in (400, 1000, 2000):
        M, q = put(n)
        ours, result = timed(solve, M, q)
        B = np.flatnonzero([bool(value) for value in result.x])
        bare, x = timed(thomas, M[B][:, B], -q[B])
        assert result.unique
        assert int(x[0].p) == result.x[B[0]].numerator
        met &= ours <= TARGET * bare
        print(f"put, n = {n:<6}{ours:>7.2f} s, bare solve{bare:>6.2f} s, ratio {ours / bare:.1f}")
    M = put(333_334)[0]
    x = np.random.default_rng(0).uniform(1, 2, M.shape[0])
    seconds, result = timed(lambda: validate(M, -(M @ x), answer=x))
    print(f"validate, {M.nnz:,} nonzeros: {result.status} in {seconds:.1f} s")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
