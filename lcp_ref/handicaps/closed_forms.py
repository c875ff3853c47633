"""Matrices whose evidence can be written down: 2×2 ones, triangular ones, and Csizmadia's.

A sufficient [[a, b], [c, d]] with |b| ≥ |c| has 1 + 4κ̂ = max(1, b²/(√(ad) + √(ad − bc))²). A
triangular matrix with a positive diagonal always has a scaling, but its entries usually span more
than floats can find from nothing.
"""

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.problems.families import csizmadia_matrix
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.sparse import Sparse
from proofs_check.check.problem import Vector, vector
from proofs_check.terms.numbers import log2, power_of_ten, rounded


def _root(value: fmpq, digits: int) -> fmpq:
    """√value: exact if that is rational, else rounded down."""
    if value.p.is_square() and value.q.is_square():
        return value.sqrt()
    scale = fmpq(2) ** (4 * digits - log2(value) // 2)
    return (value * scale * scale).floor().isqrt() / scale


def worst_vector(a: fmpq, b: fmpq, c: fmpq, d: fmpq, digits: int) -> tuple[fmpq, fmpq]:
    """A vector that shows the matrix not column sufficient, if it is not. Otherwise one whose
    local handicap is the handicap, or tends to it, be it infinite, as `digits` grows."""
    one, zero, small = fmpq(1), fmpq(0), power_of_ten(-digits)
    if abs(b) < abs(c):
        return worst_vector(d, c, b, a, digits)[::-1]
    if a < 0 or not b:
        return (one, zero) if a < 0 else (zero, one)
    if d < 0:
        return zero, one
    if b * c > a * d:  # both products are negative between the zeros of y₁ and y₂
        return (-(b / a + d / c) / 2 if a else -d / c - c / abs(c)), one
    if not a:
        return (-b / abs(b) if not d else -d / (small * (-c or b))), one
    if not d:
        u = small if c else one / 2
    elif a * d == b * c:
        u = 1 - small
    else:
        u = 1 / (1 + _root(1 - b * c / (a * d), digits))
    return -u * b / a, one


def best_scaling(a: fmpq, b: fmpq, c: fmpq, d: fmpq, digits: int) -> tuple[fmpq, fmpq]:
    """For a sufficient matrix that is not semidefinite: the scaling that attains the handicap
    if that is rational, else one slightly wider. It is valid once `digits` is large enough."""
    if abs(b) < abs(c):
        return best_scaling(d, c, b, a, digits)[::-1]
    product, determinant = a * d, a * d - b * c
    square = product * determinant
    root = _root(square, digits + 1)
    K = b * b / (product + determinant + 2 * root)
    if root * root != square:
        K = 1 + rounded((K - 1) * (1 + power_of_ten(1 - digits)), digits)
    return fmpq(1), K


def triangular_order(M: Sparse) -> list[int] | None:
    """An order in which each row needs only the x_j before it, and has a positive diagonal."""
    n, transpose = M.nrows(), M.transpose()
    waiting, order = np.bincount(M.rows, minlength=n), list[int]()
    if np.sum(M.values[M.rows == M.columns] > 0) == n:
        order = np.flatnonzero(waiting == 1).tolist()
    ends = np.searchsorted(transpose.rows, np.arange(n + 1))
    for j in order:  # which grows, as rows stop waiting
        rows = transpose.columns[ends[j] : ends[j + 1]]
        waiting[rows] -= 1
        order += rows[waiting[rows] == 1].tolist()
    return order if len(order) == n else None


def triangular_scaling(M: fmpq_mat, order: list[int]) -> list[fmpq]:
    """Row by row. The symmetric part S of diag(d)·M so far gains the border d·m and the corner
    2d·a, and stays definite while d < 2a/(mᵀS⁻¹m). Half of that leaves room for later rows."""
    S: list[list[fmpq]] = []
    d: dict[int, fmpq] = {}
    for k, i in enumerate(order):
        tick()
        m = fmpq_mat(k, 1, [M[i, j] for j in order[:k]])
        weight = (m.transpose() * fmpq_mat(S).solve(m))[0, 0] if k else 0
        d[i] = fmpq(1) if weight <= M[i, i] else rounded(M[i, i] / weight, 2)
        border = (m * d[i]).entries()
        S = [[*row, entry] for row, entry in zip(S, border, strict=True)]
        S.append([*border, 2 * d[i] * M[i, i]])
    return [d[i] for i in range(M.nrows())]


def csizmadia_evidence(M: fmpq_mat) -> tuple[list[fmpq], Vector] | None:
    """The best scaling and witness, if M is c·DCD for the matrix C of (54), with its rows and
    columns in any one order. Floats could not find either for large n.

    For C itself, x = (1, 1, 2, …, 2^(n−3), 2^(n−3)) attains the handicap, and d = 1/x² proves it.
    """
    n = M.nrows()
    if n > 1 and bool(M[0, 1]) == bool(M[1, 0]):
        return None
    x = vector(fmpq(2) ** max(0, min(i, n - 1) - 2) for i in range(1, n + 1))
    if csizmadia_matrix(n) == M:
        return list(1 / x**2), x
    rows = M.tolist()
    order = sorted(range(n), key=lambda i: sum(map(bool, rows[i])))
    c = rows[order[0]][order[0]]
    if c <= 0:
        return None
    D = [fmpq(1), *(-rows[i][order[0]] / c for i in order[1:])]
    for k, i in enumerate(order):
        expected = [-c * D[k] * D_j for D_j in D[:k]] + [c * D[k] * D[k]] + [0] * (n - k - 1)
        if not D[k] or [rows[i][j] for j in order] != expected:
            return None
    place = np.argsort(order)
    return list(1 / x[place] ** 2), (x / vector(D))[place]
