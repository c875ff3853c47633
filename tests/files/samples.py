"""One small problem, which no transposition or rounding leaves as it is."""

import numpy as np

from lcp_ref.files.answers import read_claim
from lcp_ref.files.load import load
from lcp_ref.problems.entries import exact_vector

CLEAN = "2.5,-1,-1234.5\n0.125,3000,0.75\n"
M, Q = [[2.5, -1], [0.125, 3000]], [-1234.5, 0.75]
PROBLEM = ([["5/2", "-1"], ["1/8", "3000"]], ["-2469/2", "3/4"])


def numbers(problem):
    q = None if problem.q is None else list(map(str, problem.q))
    return [list(map(str, row)) for row in problem.M.tolist()], q


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def load_vector(path, n, key):
    """As an answer's x, or as the q or x0 of a problem."""
    if key == "x":
        return exact_vector(read_claim(path, load(np.eye(n))).x, n, f"x in {path}")
    return getattr(load(np.eye(n), **{key: path}), key)
