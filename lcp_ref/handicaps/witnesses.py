"""Lower bounds: witnesses from principal pivots, and from local search in floats.

A pivot leaves the products x_i(Mx)_i as they are. A vector of a pivotal transform with two non-zero
components is so a vector of M with at most two non-zero products, and the best has a closed form.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.handicaps.closed_forms import worst_vector
from lcp_ref.handicaps.evidence import Evidence, balanced
from lcp_ref.problems.families import Draws
from lcp_ref.problems.floats import Floats
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.elimination import modular_rank
from proofs_check.check.certificates.sparse import dense_block, entries
from proofs_check.check.certificates.sufficiency import pair_is_sufficient, transforms
from proofs_check.check.handicap import local_handicap
from proofs_check.check.problem import Vector, times, vector

_DIGITS = 7  # to which a handicap that no rational vector attains is approached
_ALWAYS_DECIDED = 8  # up to this n the clock does not stop the test of sufficiency
_PANEL = 12  # so many columns of a large transform are found between two looks at the clock

Rows = list[list[Any]]


def _lifts(M: fmpq_mat, basis: Sequence[int], W: fmpq_mat) -> fmpq_mat:
    """For each column w of W, the x with (Mx)_i = w_i in the basis and x_i = w_i outside it."""
    if not basis:
        return W
    X = entries(W)
    X[list(basis)] = 0
    right = dense_block(W - M * fmpq_mat(X.tolist()), basis, range(W.ncols()))
    X[list(basis)] = entries(dense_block(M, basis, basis).solve(right))
    return fmpq_mat(X.tolist())


def lift(M: fmpq_mat, basis: Sequence[int], w: dict[int, fmpq]) -> Vector:
    """From the non-zero components of w. Raises ZeroDivisionError if this is no basis."""
    W = fmpq_mat([[w.get(i, 0)] for i in range(M.nrows())])
    return vector(_lifts(M, basis, W).entries())


def _section(
    M: fmpq_mat, basis: Sequence[int], rows: Sequence[int], columns: Sequence[int]
) -> Rows:
    """A submatrix of the pivotal transform."""
    if not basis:
        return list(dense_block(M, rows, columns).tolist())
    X = _lifts(M, basis, fmpq_mat([[int(i == j) for j in columns] for i in range(M.nrows())]))
    x, y = X.tolist(), (dense_block(M, rows, range(M.nrows())) * X).tolist()
    return [x[i] if i in basis else y_i for i, y_i in zip(rows, y, strict=True)]


def _try_pairs(found: Evidence, basis: Sequence[int], indices: Sequence[int], T: Rows) -> None:
    """T is the principal `_section` on these indices."""
    for i, row in enumerate(T):
        if row[i] < 0:
            return found.offer(lift(found.M, basis, {indices[i]: fmpq(1)}))
    for i, j in combinations(range(len(T)), 2):
        if len(T) > _PANEL:
            tick()
        a, b, c, d = pair = T[i][i], T[i][j], T[j][i], T[j][j]
        if not pair_is_sufficient(*pair):
            _refute(found, basis, (indices[i], indices[j]), pair)
            if found.side == "column":
                return None
            continue
        K, large, small = 1 + 4 * found.lower, max(abs(b), abs(c)), min(abs(b), abs(c))
        if found.side is None and large > K * small and large * large > K * a * d:
            w = worst_vector(*pair, _DIGITS)
            if local_handicap(fmpq_mat(2, 2, pair), vector(w)) > found.lower:
                found.offer(lift(found.M, basis, {indices[i]: w[0], indices[j]: w[1]}))
    return None


def _refute(
    found: Evidence, basis: Sequence[int], at: tuple[int, int], pair: tuple[fmpq, fmpq, fmpq, fmpq]
) -> None:
    """A pair that is column but not row sufficient still refutes any one κ."""
    digits, needed = 1, found.kappa or 0
    while True:
        w = worst_vector(*pair, digits)
        least = local_handicap(fmpq_mat(2, 2, pair), vector(w))
        if least is None or least > needed:
            break
        digits *= 2
    if least is None or found.side is None:
        found.offer(lift(found.M, basis, dict(zip(at, w, strict=True))))
    if found.side is None:
        transposed = found.M.transpose()
        (a, b), (c, d) = _section(transposed, basis, at, at)
        w = worst_vector(a, b, c, d, 1)
        found.offer_for_transpose(lift(transposed, basis, dict(zip(at, w, strict=True))))


def try_every_basis(found: Evidence) -> None:
    """Decides sufficiency. A column witness is preferred, since it refutes every κ at once."""
    for basis, T in transforms(found.M):
        if found.n > _ALWAYS_DECIDED:
            tick()
        _try_pairs(found, basis, range(found.n), T)
        if found.side == "column":
            return
        if len(found.neutral) < 2048:
            zeros = (i for i in range(found.n) if not T[i][i])
            found.neutral += [lift(found.M, basis, {i: fmpq(1)}) for i in zeros]
    found.sufficient = found.side is None


def _worst_pair(T: Floats) -> tuple[float, tuple[int, int]]:
    """1 + 4κ̂ of the worst pair, as floats see it; huge where one seems not to be sufficient."""
    diagonal, noise = np.diag(T), 1e-9 * np.abs(T).max()
    if diagonal.min() < -noise:
        i = int(diagonal.argmin())
        return np.inf, (i, (i + 1) % len(T))
    T = np.where(np.abs(T) > noise, T, 0)
    product = np.outer(np.diag(T), np.diag(T))
    determinant = product - T * T.T
    K = T * T / ((np.sqrt(product) + np.sqrt(np.abs(determinant))) ** 2 + 1e-200)
    K[determinant < -1e-6 * product] = np.inf
    K[diagonal + diagonal[:, None] == 0] *= 1 + 1e-9  # among equals, such a pair attains its bound
    np.fill_diagonal(K, -1)
    i, j = np.unravel_index(K.argmax(), K.shape)
    return float(K[i, j]), (int(i), int(j))


def _exchanged(T: Floats, at: list[int]) -> Floats:
    inverse = np.linalg.inv(T[np.ix_(at, at)])
    column, row = T[:, at] @ inverse, -inverse @ T[at]
    result = T - column @ T[at]
    result[:, at], result[at] = column, row
    result[np.ix_(at, at)] = inverse
    return np.asarray(result)


def _confirm(found: Evidence, basis: Sequence[int], at: tuple[int, int]) -> None:
    try:
        T = _section(found.M, basis, at, at)
    except ZeroDivisionError:  # floats took a singular submatrix for a basis
        return
    _try_pairs(found, basis, at, T)


def try_given_basis(found: Evidence) -> None:
    negative = [i for i in range(found.n) if found.M[i, i] < 0]
    if negative:
        found.offer(lift(found.M, [], {negative[0]: fmpq(1)}))
    else:
        _confirm(found, [], _worst_pair(found.balanced.floats)[1])


def try_inverse(found: Evidence) -> None:
    every = range(found.n)
    _try_pairs(found, every, every, found.M.inv().tolist())


def try_random_bases(found: Evidence) -> None:
    """A walk over the bases in floats. What it meets is confirmed exactly."""
    n, T, draws = found.n, found.balanced.floats, Draws("bases")
    basis: set[int] = set()
    best, false_alarms = None, 0
    for _ in range(min(60, 10**6 // n**2) * found.effort.starts):
        tick()
        high, low = draws.integers(0, 255, 2)
        i = (256 * high + low) % n
        j = int(np.abs(T[i] * T[:, i]).argmax())
        at = [i] if 100 * T[i, i] ** 2 > abs(T[i, j] * T[j, i]) else sorted({i, j})
        if np.linalg.svd(T[np.ix_(at, at)])[1].min() <= 1e-7 * np.abs(T).max():
            continue
        T, basis = _exchanged(T, at), basis ^ set(at)
        K, pair = _worst_pair(T)
        if K > 1e30:
            _confirm(found, sorted(basis), pair)
            false_alarms += 1
            if found.settled or false_alarms > 3:
                break
        elif best is None or best[0] < K:
            best = K, sorted(basis), pair
    if best is not None:
        _confirm(found, *best[1:])


def _try_complement(found: Evidence, basis: list[int], rest: list[int]) -> Rows:
    """The Schur complement, unless its corner is enough to settle the search."""
    T: Rows = [[] for _ in rest]
    for start in range(0, len(rest), _PANEL):
        tick()
        columns = rest[start : start + _PANEL]
        for row, more in zip(T, _section(found.M, basis, rest, columns), strict=True):
            row += more
        if start == 0 and len(rest) > _PANEL:
            _try_pairs(found, basis, columns, T[:_PANEL])
            if found.settled:
                return []
    _try_pairs(found, basis, rest, T)
    return T


def try_elimination(found: Evidence, rounds: int = 3) -> None:
    """Exact Schur complements, each past all the positive pivots that floats can see in the last.
    What is left of a matrix that is semidefinite but for rounding is the rounding itself."""
    M, basis = found.M, list[int]()
    for left in reversed(range(rounds)):
        rest = [i for i in range(found.n) if i not in basis]
        T = _try_complement(found, basis, rest)
        positive = [i for i, row in enumerate(T) if row[i] > 0]
        if found.settled or not positive or not left:
            return
        A = balanced(dense_block(fmpq_mat(T), positive, positive)).floats.copy()
        chosen: list[int] = []
        while (np.diag(A).max() > 1e-9 and np.diag(A).min() > -1e-9) or not chosen:
            tick()
            i = int(np.diag(A).argmax())
            chosen.append(rest[positive[i]])
            A -= np.outer(A[:, i], A[i] / max(A[i, i], 1e-100))
            A[i] = A[:, i] = 0
        wider = basis + chosen
        regular = modular_rank(dense_block(M, wider, wider)) == len(wider)
        basis = wider if regular else basis + chosen[:1]


def try_negative_direction(found: Evidence) -> None:
    """An x with xᵀMx < 0, so with a positive local handicap. It is found whenever there is one."""
    A = found.balanced.floats
    guess = np.linalg.eigh(A + A.T)[1][:, 0]
    for bits in (3, 10, 50):
        x = found.balanced.D * _dyadic(guess, bits)
        if x @ times(found.M, x) < 0:
            return found.offer(x)
    # A symmetric matrix that is not semidefinite is not column sufficient either.
    symmetric = Evidence(found.M + found.M.transpose(), found.effort, found.kappa)
    try_elimination(symmetric, rounds=found.n)
    return found.offer(symmetric.witness) if symmetric.side == "column" else None


def _balance(x: Floats, A: Floats, smoothing: float) -> tuple[float, Floats]:
    """(Σ₊ − Σ₋)/(Σ₊ + Σ₋), with its corners rounded, and its gradient. It is −2κ/(1 + 2κ) at
    local handicap κ, and so stays finite where M is not sufficient."""
    y = A @ x
    p = x * y
    sizes = np.sqrt(p * p + smoothing**2 * (p @ p) + 1e-200)
    total = sizes.sum()
    value = p.sum() / total
    slope = (1 - value * p * (1 / sizes + smoothing**2 * (1 / sizes).sum())) / total
    return float(value), slope * y + (slope * x) @ A


def _descended(A: Floats, x: Floats) -> Floats:
    from scipy.optimize import minimize

    for smoothing in (1e-1, 1e-2, 1e-4):
        options = {"maxfun": 100, "ftol": 1e-12, "gtol": 1e-9}
        x = x / np.abs(x).max()
        x = minimize(_balance, x, (A, smoothing), "L-BFGS-B", jac=True, options=options).x
    return x


def _dyadic(x: Floats, bits: int) -> Vector:
    """x/‖x‖∞, rounded to multiples of 2^−bits."""
    return vector(fmpq(int(v), 2**bits) for v in np.rint(x / np.abs(x).max() * 2.0**bits))


def _promises(found: Evidence, x: Floats) -> bool:
    """Whether x seems to beat the best witness."""
    p = x * (found.balanced.floats @ x)
    return bool(-p[p < 0].sum() * float(1 / (1 + 4 * found.lower)) > p[p > 0].sum() * (1 + 1e-9))


def try_rounding(found: Evidence, x: Floats) -> None:
    """x is for the balanced matrix."""
    if not (np.isfinite(x).all() and x.any()):
        return
    for bits in (4, 12, 24, 48):
        rounded = _dyadic(x, bits)
        if _promises(found, rounded.astype(float)):
            found.offer(found.balanced.D * rounded)


def try_climbing_from(found: Evidence, x: Floats) -> None:
    if np.isfinite(x).all() and x.any():
        try_rounding(found, _descended(found.balanced.floats, x))


def try_local_search(found: Evidence) -> None:
    """From the most negative directions of M, and from random ones; for Mᵀ, only to see whether
    M is row sufficient."""
    A, draws = found.balanced.floats, Draws("starts")
    directions = np.linalg.eigh(A + A.T)[1].T
    for k in range(found.effort.starts):
        tick()
        noise = np.array(draws.integers(0, 255, found.n)) / 128 - 0.999
        x = directions[k // 2 % found.n] + noise * (1 if k % 2 else 1e-3)
        try_climbing_from(found, x)
        if found.sufficient is None and k < 2:
            found.offer_for_transpose(found.balanced.D * _dyadic(_descended(A.T, x), 24))
        if found.settled:
            return
