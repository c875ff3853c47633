"""lcp-ref fuzz docs/examples/fuzz_quantecon.py:solve    (needs `pip install quantecon`)"""

from quantecon.optimize import lcp_lemke

ITERATION_LIMIT = 1


def solve(M, q):
    result = lcp_lemke(M, q)
    if result.status == ITERATION_LIMIT:
        raise NotImplementedError
    # Otherwise it ended on a ray, which for a sufficient M means that there is no solution.
    return result.z if result.success else None
