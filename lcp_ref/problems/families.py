"""Problems by name: `csizmadia:7`, `monotone:20:3`."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from itertools import chain, count, islice

from flint import fmpq, fmpq_mat

from lcp_ref.problems.entries import require_size
from lcp_ref.problems.problem import Problem, centred_q
from proofs_check.check.problem import times, vector
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted


class Draws:
    """Random integers that are the same in every release: no library promises that of its own."""

    def __init__(self, seed: str) -> None:
        blocks = (sha256(f"{seed}/{k}".encode()).digest() for k in count())
        self._bytes = chain.from_iterable(blocks)

    def integers(self, low: int, high: int, size: int) -> list[int]:
        """From low to high inclusive, at most 256 apart."""
        return [low + byte % (high - low + 1) for byte in islice(self._bytes, size)]


def csizmadia_matrix(n: int) -> fmpq_mat:
    """(54)."""
    return fmpq_mat([[-1] * i + [1] + [0] * (n - i - 1) for i in range(n)])


def _csizmadia(n: int) -> Problem:
    return Problem(csizmadia_matrix(n))


def _csizmadia_alternating(n: int) -> Problem:
    M, solution = csizmadia_matrix(n), vector(fmpq(1 - i % 2) for i in range(n))
    return Problem(M, 1 - solution - times(M, solution))


def _murty(n: int) -> Problem:
    M = fmpq_mat([[0] * i + [1] + [2] * (n - i - 1) for i in range(n)])
    return Problem(M, vector([fmpq(-1)] * n))


def _fathi(n: int) -> Problem:
    murty = _murty(n)
    return Problem(murty.M.transpose() * murty.M, murty.q)


def _tridiagonal(n: int) -> Problem:
    M = fmpq_mat([[{0: 4, 1: -1}.get(abs(i - j), 0) for j in range(n)] for i in range(n)])
    return Problem(M, vector([fmpq(-1)] * n))


def _skew(n: int, draws: Draws) -> Problem:
    C = fmpq_mat([[0] * (i + 1) + draws.integers(-9, 9, n - i - 1) for i in range(n)])
    return Problem(C - C.transpose())


def _monotone(n: int, draws: Draws) -> Problem:
    B = fmpq_mat(n, n, draws.integers(-3, 3, n * n))
    return Problem(B.transpose() * B + _skew(n, draws).M)


def _p(n: int, draws: Draws) -> Problem:
    """A P-matrix: a positive definite one with its rows scaled. For n > 1 the corner entries
    are large enough to make it indefinite on the first and last coordinates."""
    A = _monotone(n, draws).M
    for i in range(n):
        A[i, i] += 1
    return _rows_scaled(A, 4 * (A[0, 0] + A[n - 1, n - 1]) + 9, draws)


def _sufficient(n: int, draws: Draws) -> Problem:
    """Neither P nor, for n > 1, semidefinite. The first and last coordinates carry
    [[0, c], [−Kc, 0]], on which the certificate's bound is attained."""
    B = fmpq_mat([[0, *draws.integers(-3, 3, n)[1:-1], 0][:n] for _ in range((n + 1) // 2)])
    A = B.transpose() * B + _skew(n, draws).M
    return _rows_scaled(A, draws.integers(1, 9, 1)[0] - A[0, n - 1], draws)


def _rows_scaled(A: fmpq_mat, corner: fmpq, draws: Draws) -> Problem:
    """diag(r)·A, once `corner` is added to A's skew-symmetric part; r runs from 1 to K ≤ 4.

    A is positive semidefinite, so d = 1/r is a certificate for κ = (K − 1)/4.
    """
    n, (K,) = A.nrows(), draws.integers(2, 4, 1)
    A[0, n - 1] += corner
    A[n - 1, 0] -= corner
    r = [1, *draws.integers(1, K, n)[1:-1], K][:n]
    M = fmpq_mat([[r_i * entry for entry in row] for r_i, row in zip(r, A.tolist(), strict=True)])
    return Problem(M, certificate={"kind": "scaling", "d": [str(12 // r_i) for r_i in r]})


FIXED: dict[str, Callable[[int], Problem]] = {
    "csizmadia": _csizmadia,
    "csizmadia-alternating": _csizmadia_alternating,
    "murty": _murty,
    "fathi": _fathi,
    "tridiagonal": _tridiagonal,
}
RANDOM: dict[str, Callable[[int, Draws], Problem]] = {
    "monotone": _monotone,
    "skew": _skew,
    "p": _p,
    "sufficient": _sufficient,
}


def is_family(source: str) -> bool:
    """Whether this is meant as a family, well spelt or not, rather than as a file."""
    if os.path.exists(source):
        return False
    return source.lower() in FIXED | RANDOM or bool(re.fullmatch(r"[A-Za-z-]+:[^/\\]*", source))


def member(source: str) -> Problem:
    family, *numbers = source.lower().split(":")
    if family not in FIXED | RANDOM:
        known = ", ".join(FIXED | RANDOM)
        raise InputError(f"{quoted(source)} is neither a file nor a family. The families: {known}.")
    most = 2 if family in RANDOM else 1
    if not (1 <= len(numbers) <= most and all(re.fullmatch(r"[0-9]{1,18}", x) for x in numbers)):
        form = f"{family}:N or {family}:N:SEED" if family in RANDOM else f"{family}:N"
        raise InputError(f"Write {quoted(source)} as {form}, with whole numbers, like {family}:4.")
    n, seed = int(numbers[0]), int(numbers[1]) if len(numbers) > 1 else 0
    require_size(n, source)
    if family in FIXED:
        problem = FIXED[family](n)
    else:
        problem = RANDOM[family](n, Draws(f"{family}:{n}:{seed}"))
    return replace(problem, q=centred_q(problem.M) if problem.q is None else problem.q, name=source)
