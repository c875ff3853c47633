"""From a guess at which variables are off their bounds, to the exact solution.

The equations are solved by sparse pivots first, and by FLINT for the dense rest.
"""

from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, nmod_mat

from lcp_ref.handicaps.closed_forms import triangular_order
from lcp_ref.problems.floats import Floats, Mask, as_scipy, rounded
from lcp_ref.solving.lifting import lifted
from proofs_check.check.certificates.answers import Answer
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.elimination import PRIME, Pivot, eliminated, table
from proofs_check.check.certificates.problems import Bounded
from proofs_check.check.certificates.sparse import (
    Matrix,
    Sparse,
    as_dense,
    as_sparse,
    block,
    dot,
    zeros,
)
from proofs_check.check.problem import Vector, vector
from proofs_check.check.stored import MAX_BYTES, MAX_N

LIFT_FROM = 100  # the size of a dense block from which lifting in float64 overtakes FLINT
ROUNDS = 4  # of exact block pivots, to settle what float64 could not tell apart


class TooLarge(Exception):
    """The exact answer is past the limit on size."""


def unit(n: int, i: int) -> Vector:
    e = zeros(n)
    e[i] = fmpq(1)
    return e


def independent(A: fmpq_mat) -> Vector:
    """Independent columns, the earlier ones preferred. Almost surely they span the rest."""
    echelon, rank = nmod_mat(A.numer_denom()[0], PRIME).rref()
    if rank in (0, A.ncols()):
        return np.arange(rank)
    columns = iter(range(A.ncols()))
    return np.array([next(j for j in columns if echelon[i, j]) for i in range(rank)])


class Factored:
    """A matrix of any shape and rank, with a largest nonsingular block in `rows` and `columns`."""

    def __init__(self, A: Matrix, nonsingular: bool = False) -> None:
        self.A, self._pivots = A, list[Pivot]()
        rows, columns = np.arange(A.nrows()), np.arange(A.ncols())
        scales, rest = np.full(len(rows), 1, object), A
        if isinstance(A, Sparse):
            self._pivots, left = eliminated(A)
            used, values = table(left)
            rows, columns = np.array(list(left), np.intp), np.array(used, np.intp)
            # One denominator for all rows would be far longer than each row's own.
            scales = vector(reduce(fmpz.lcm, (v.q for v in row.values())) for row in left.values())
            rest = fmpq_mat([[k * v for v in row] for k, row in zip(scales, values, strict=True)])
        i, j = np.arange(len(rows)), np.arange(len(columns))
        if not nonsingular:
            j = independent(rest)
            i = i if len(j) == len(i) else independent(rest.transpose())
        self._rest, self._scales = as_dense(block(rest, i, j)), scales[i]
        self._rows, self._columns = rows[i], columns[j]

    @cached_property
    def rows(self) -> Vector:
        return np.union1d(self._rows, [pivot.i for pivot in self._pivots]).astype(np.intp)

    @cached_property
    def columns(self) -> Vector:
        return np.union1d(self._columns, [pivot.j for pivot in self._pivots]).astype(np.intp)

    def solve(self, b: Vector) -> Vector:
        """The x that has Ax = b in `rows`, and is 0 outside `columns`."""
        b, x = b.copy(), zeros(self.A.ncols())
        for pivot in self._pivots:
            if b[pivot.i] and pivot.factors:
                tick()
                for k, factor in pivot.factors.items():
                    b[k] -= factor * b[pivot.i]
        right = b[self._rows] * self._scales
        if any(right):
            x[self._columns] = self._rest.solve(fmpq_mat(len(right), 1, right.tolist())).entries()
        room = 8 * MAX_BYTES
        for pivot in reversed(self._pivots):
            if known := [j for j in pivot.row if x[j]]:
                tick()
                b[pivot.i] -= dot([pivot.row[j] for j in known], x[known])
            x[pivot.j] = b[pivot.i] / pivot.value
            room -= 2 * x[pivot.j].height_bits()
            if room < 0:
                raise TooLarge
        return x


@dataclass(frozen=True, eq=False)
class System(Bounded):
    """An LCP that remembers the other forms of its M, and its last slack."""

    binary: Floats | None = None  # M itself, if it came as float64
    _last: list[Vector] = field(default_factory=list, init=False)

    @classmethod
    def of(cls, given: Bounded, binary: Floats | None = None) -> "System":
        """M is held sparse if it is large and mostly zeros, however it came."""
        lcp = cls(given.M, given.q, given.lb, given.ub, binary)
        count = len(lcp.sparse.values) if binary is None else np.count_nonzero(binary)
        sparse = _is_sparse(lcp.n, count)
        if sparse == isinstance(given.M, Sparse):
            return lcp
        return cls(lcp.sparse if sparse else as_dense(given.M), given.q, given.lb, given.ub)

    @classmethod
    def standard(cls, M: Matrix, q: Vector) -> "System":
        return cls.of(Bounded.standard(M, q))

    @cached_property
    def sparse(self) -> Sparse:
        return as_sparse(self.M)

    @cached_property
    def floats(self) -> Any:
        """M rounded: a SciPy matrix if M is sparse."""
        if isinstance(self.M, Sparse):
            return as_scipy(self.M)
        if self.binary is not None:
            return self.binary
        return rounded(vector(self.M.entries())).reshape(self.n, self.n)

    @cached_property
    def order(self) -> list[int] | None:
        """One in which M is triangular with a positive diagonal."""
        full = self.binary is not None and 2 * np.count_nonzero(self.binary) > self.n**2 + self.n
        return None if full else triangular_order(self.sparse)

    def slack(self, x: Vector) -> Vector:
        """A solution is asked about twice: by `finished`, and then for the checker."""
        if not (self._last and (self._last[0] == x).all()):
            self._last[:] = x.copy(), super().slack(x) if any(x) else self.q
        return self._last[1]


def _is_sparse(n: int, nonzeros: Any) -> bool:
    return n > MAX_N or (n > 30 and nonzeros <= n * n / 8)


class Guess(NamedTuple):
    x: Vector  # an entry stays as it is unless the equations determine it
    interior: Mask  # where x_i is to be found from s_i = 0


def point(lcp: System, guess: Guess) -> Vector:
    """The x that meets the guess's equations, unless they contradict each other."""
    B, x = np.flatnonzero(guess.interior), guess.x.copy()
    b, step = -lcp.slack(x)[B], None
    large = len(B) >= LIFT_FROM and not isinstance(lcp.M, Sparse)
    if large and (lcp.binary is not None or lcp.dense.M.numer_denom()[1] == 1):
        step = lifted(lcp.floats[B][:, B], b)
    x[B] += Factored(block(lcp.M, B, B)).solve(b) if step is None else step
    return x


def completed(lcp: System, rest: Vector, F: Mask) -> Vector:
    """The x that is `rest` outside F, and has s = 0 on F."""
    x = zeros(lcp.n)
    x[~F] = rest
    B = np.flatnonzero(F)
    x[B] = Factored(block(lcp.M, B, B)).solve(-lcp.slack(x)[B])
    return x


def beyond(x: Vector, bounds: Vector, sign: int) -> Mask:
    pairs = zip(x, bounds, strict=True)
    return np.array([b is not None and (a > b if sign > 0 else a < b) for a, b in pairs], bool)


def pushed(lcp: Bounded, x: Vector, s: Vector) -> Mask:
    """Where the sign of s_i needs a bound that x_i is not at."""
    signs = np.array([value.p for value in s], object)
    return np.asarray((signs > 0) & (x != lcp.lb) | (signs < 0) & (x != lcp.ub))


def finished(lcp: System, guess: Guess) -> Answer | None:
    """Solve the equations. Every variable that then has a wrong sign changes sides."""
    before = lcp.n + 1
    for _ in range(ROUNDS):
        x = point(lcp, guess)
        below, above = beyond(x, lcp.lb, -1), beyond(x, lcp.ub, 1)
        released = pushed(lcp, x, lcp.slack(x))
        wrong = below | above | released
        if not wrong.any():
            return Answer("solved", x)
        if (released & guess.interior).any() or wrong.sum() > before:
            return None
        before = wrong.sum()
        guess = Guess(np.select([below, above], [lcp.lb, lcp.ub], guess.x), guess.interior ^ wrong)
    return None
