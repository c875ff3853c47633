"""An LCP with bounds or a sparse M: by block pivots, or else through its standard form."""

from collections.abc import Callable

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.exact.pivots.answer import Answer, Infeasible, NotSufficient, Search, Solved, TooLarge
from lcp_ref.exact.pivots.basis import System, independent, solved
from lcp_ref.exact.solving.blocks import by_blocks
from lcp_ref.exact.solving.strategy import PIVOT_UP_TO, Note, answer
from lcp_ref.problems.standard import StandardForm
from proofs_check.certificates.answers import witness_fault
from proofs_check.certificates.problems import Bounded
from proofs_check.certificates.sparse import as_dense, block, product, zeros
from proofs_check.core.problem import Lcp, Vector, times
from proofs_check.core.stored import MAX_N

DENSE_UP_TO = 2 * MAX_N  # the standard form of any dense problem


def bounded_answer(
    given: Bounded, note: Note = lambda witness: None, monotone: bool = False
) -> Search[Answer]:
    """If M is known to be `monotone`, its equations need no care."""
    if given.n > PIVOT_UP_TO and (quick := (yield from by_blocks(given))):
        return quick
    if not monotone and given.n <= MAX_N and (equations := _Equations(given)).rows.size:
        found = yield from _through(equations.answer, equations.rest, given, note)
        if not isinstance(found, NotSufficient) or _holds(given, found):
            return found
    return (yield from _by_standard_form(given, note))


def _holds(given: Bounded, found: NotSufficient) -> bool:
    return not witness_fault(given.M, found.witness, found.side)


def _through(
    back: Callable[[Answer], Answer], rest: Bounded, given: Bounded, note: Note
) -> Search[Answer]:
    def noted(witness: NotSufficient) -> None:
        if isinstance(found := back(witness), NotSufficient) and _holds(given, found):
            note(found)

    return back((yield from _by_standard_form(rest, noted)))


def _by_standard_form(given: Bounded, note: Note) -> Search[Answer]:
    form = StandardForm(given)
    if form.n > DENSE_UP_TO:
        raise TooLarge
    if not form.n:
        return Solved(form.corner)

    def back(found: NotSufficient) -> NotSufficient:
        return NotSufficient(form.direction(found.witness), found.side)

    system = System(Lcp(form.M.dense(), form.q))
    if form.widths:  # Lemke's method cannot leave a box whose sides its cover hardly moves
        system.cover = zeros(form.n) + 1
        system.cover[len(form.moves) :] = fmpq(1, 2 ** (given.norm.ceil().bit_length() + 1))
    found = yield from answer(system, lambda witness: note(back(witness)))
    if isinstance(found, Solved):
        return Solved(form.x(found.x))
    if isinstance(found, Infeasible):
        return Infeasible(form.direction(found.farkas))
    return back(found)


class _Equations:
    """The equations of free variables, solved for as many of those as they determine.

    An equation means the same negated or in another row, so it is often written in a way that
    makes M not sufficient. What is left after solving does not depend on that.
    """

    def __init__(self, given: Bounded) -> None:
        self.given, n = given, given.n
        free = np.flatnonzero([a is b is None for a, b in zip(given.lb, given.ub, strict=True)])
        square = self._block(free, free)
        self.rows, self.columns = free[independent(square.transpose())], free[independent(square)]
        self._pivot = self._block(self.rows, self.columns)
        self._other_columns = np.setdiff1d(np.arange(n), self.columns)
        self._other_rows = self._other_columns.copy()  # each bounded x_i keeps its s_i
        self._other_rows[np.isin(self._other_rows, free)] = np.setdiff1d(free, self.rows)

    def _block(self, rows: Vector, columns: Vector) -> fmpq_mat:
        return as_dense(block(self.given.dense.M, rows, columns))

    @property
    def rest(self) -> Bounded:
        given, rows, columns = self.given, self._other_rows, self._other_columns
        if not len(rows):
            return Bounded(fmpq_mat(0, 0), *[zeros(0)] * 3)
        weights = self._pivot.transpose().solve(self._block(rows, self.columns).transpose())
        M = self._block(rows, columns) - weights.transpose() * self._block(self.rows, columns)
        q = given.q[rows] - times(weights.transpose(), given.q[self.rows])
        return Bounded(M, q, given.lb[columns], given.ub[columns])

    def answer(self, found: Answer) -> Answer:
        """From an answer to the rest."""
        if isinstance(found, Solved):
            return Solved(self._column(found.x, self.given.q))
        if isinstance(found, Infeasible):
            return Infeasible(self._row(found.farkas))
        if found.side == "row":
            return NotSufficient(self._row(found.witness), "row")
        return NotSufficient(self._column(found.witness, zeros(self.given.n)), "column")

    def _column(self, part: Vector, q: Vector) -> Vector:
        x = zeros(self.given.n)
        x[self._other_columns] = part
        x[self.columns] = solved(self._pivot, -(q + product(self.given.M, x))[self.rows])
        return x

    def _row(self, part: Vector) -> Vector:
        y = zeros(self.given.n)
        y[self._other_rows] = part
        image = product(self.given.M.transpose(), y)
        y[self.rows] = solved(self._pivot.transpose(), -image[self.columns])
        return y
