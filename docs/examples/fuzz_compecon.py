"""lcp-ref fuzz docs/examples/fuzz_compecon.py:minmax --bounds    (needs compecon, ipython)"""

import warnings

import numpy as np
from compecon import LCP


def solve_with(transform, M, q, lb, ub):
    # Its signs are the opposite of ours. Negating also gives it copies, which it may overwrite.
    problem = LCP(-M, -q, lb, ub, transform=transform)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        x = problem.zero(np.clip(0, lb, ub))
    if any("Failure to converge" in str(warning.message) for warning in warned):
        raise NotImplementedError
    return x


def ssmooth(M, q, lb, ub):
    """The default."""
    return solve_with("ssmooth", M, q, lb, ub)


def minmax(M, q, lb, ub):
    return solve_with("minmax", M, q, lb, ub)
