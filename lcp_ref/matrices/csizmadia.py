"""The matrix (54), whose handicap is 4^(n−4) − 1/4 for n ≥ 3, with the evidence for both sides."""

from flint import fmpq, fmpq_mat

from proofs_check.problem import Vector, vector


def csizmadia_matrix(n: int) -> fmpq_mat:
    return fmpq_mat([[-1] * i + [1] + [0] * (n - i - 1) for i in range(n)])


def csizmadia_scaling(n: int) -> list[fmpq]:
    """d with diag(d)·M positive semidefinite: (1, 1, 1/4, …, 4^(3−n), 4^(3−n))."""
    return [fmpq(1, 4) ** max(0, min(i, n - 1) - 2) for i in range(1, n + 1)]


def csizmadia_witness(n: int) -> Vector:
    """A vector that attains the handicap: (1, 1, 2, …, 2^(n−3), 2^(n−3))."""
    return vector(fmpq(2) ** max(0, min(i, n - 1) - 2) for i in range(1, n + 1))
