"""Gaussian elimination that keeps a matrix sparse, and the ranks and signs that it decides."""

from dataclasses import replace
from heapq import heappop, heappush
from typing import Any, NamedTuple

from flint import ctx, fmpq, fmpq_mat, nmod, nmod_mat

from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.sparse import MAX_NONZEROS, Matrix, Sparse
from proofs_check.check.problem import balls, vector
from proofs_check.check.semidefinite import is_semidefinite

PRIME = 2_718_281_828_459_045_269  # not near a power of two, as binary data often is
BITS = 2048
Row = dict[int, Any]  # the entries that are not 0, by their index


class Pivot(NamedTuple):
    i: int
    j: int
    value: Any
    row: Row  # the rest of row i
    factors: Row  # the multiples of it that were taken from other rows


def eliminated(A: Sparse, diagonal: bool = False) -> tuple[list[Pivot], dict[int, Row]]:
    """The pivots, and the rows that are left once they are dense enough for FLINT.

    A column with one entry comes first, and else the cheapest row. With `diagonal`, the pivots of a
    symmetric matrix are on its diagonal, unless such an entry is 0.
    """
    rows: list[Row] = [{} for _ in range(A.nrows())]
    columns: list[set[int]] = [set() for _ in range(A.ncols())]
    for i, j, value in A:
        rows[i][j] = value
        columns[j].add(i)
    pivots: list[Pivot] = []
    costs = list(map(_cost, rows))
    queue = sorted(zip(costs, range(len(rows)), strict=True))
    alone = [j for j, column in enumerate(columns) if len(column) == 1]
    while alone or queue:
        if alone:
            j = alone.pop()
            if len(columns[j]) != 1:
                continue
            (i,) = columns[j]
        else:
            cost, i = heappop(queue)
            if cost != costs[i] or not rows[i]:  # it has changed since it was queued
                continue
            if _is_dense(len(rows[i]), A.nrows() - len(pivots), A.ncols() - len(pivots)):
                break
            j = i if diagonal and i in rows[i] else min(rows[i], key=lambda j: len(columns[j]))
        pivot = _pivot(rows, columns, i, j)
        pivots.append(pivot)
        if pivot.row and pivot.factors:
            tick()
        alone += [j for j in pivot.row if len(columns[j]) == 1]
        for k in pivot.factors:
            costs[k] = _cost(rows[k])
            heappush(queue, (costs[k], k))
    return pivots, {i: row for i, row in enumerate(rows) if row}


def _cost(row: Row) -> int:
    """Of a pivot in this row: few entries keep zeros, and short ones keep the numbers short."""
    if 1 < len(row) < 20 and isinstance(next(iter(row.values())), fmpq):
        return (len(row) - 1) * (1 + int(max(map(fmpq.height_bits, row.values()))) // 500)
    return len(row) - 1


def _is_dense(length: int, m: int, n: int) -> bool:
    return length > max(10, min(m, n) / 12) and m * n <= MAX_NONZEROS


def _pivot(rows: list[Row], columns: list[set[int]], i: int, j: int) -> Pivot:
    """Take row i out of the matrix, and clear column j with it."""
    row, rows[i] = rows[i], {}
    for column in row:
        columns[column].remove(i)
    value = row.pop(j)
    factors = {k: rows[k].pop(j) / value for k in columns[j]}
    columns[j] = set()
    for k, factor in factors.items():
        for column, entry in row.items():
            if difference := rows[k].get(column, 0) - factor * entry:
                rows[k][column] = difference
                columns[column].add(k)
            else:
                del rows[k][column]
                columns[column].remove(k)
    return Pivot(i, j, value, row, factors)


def table(rows: dict[int, Row]) -> tuple[list[int], list[list[Any]]]:
    """The columns that these rows use, and their entries there."""
    columns = sorted(set().union(*rows.values()))
    return columns, [[row.get(j, 0) for j in columns] for row in rows.values()]


def modular_rank(A: Matrix) -> int:
    """The rank modulo a prime. It is quick to find, at most the rank, and almost surely equal."""
    if not isinstance(A, Sparse):
        return int(nmod_mat(A.numer_denom()[0], PRIME).rank())
    if not all(value.q % PRIME for value in A.values):
        return 0
    residues = vector(nmod(value.p, PRIME) / value.q for value in A.values)
    pivots, rest = eliminated(Sparse.summed(A.shape, A.rows, A.columns, residues))
    dense = nmod_mat([list(map(int, row)) for row in table(rest)[1]], PRIME)
    return len(pivots) + int(dense.rank())


def has_independent_columns(A: Matrix) -> bool:
    if modular_rank(A) == A.ncols():
        return True
    pivots, rest = _split(A)
    return bool(len(pivots) + rest.rank() == A.ncols())


def _split(A: Matrix, diagonal: bool = False) -> tuple[list[Pivot], fmpq_mat]:
    if not isinstance(A, Sparse):
        return [], A
    pivots, rest = eliminated(A, diagonal)
    return pivots, fmpq_mat(table(rest)[1])


def is_monotone(M: Matrix, strictly: bool = False) -> bool:
    """Whether S = M + Mᵀ is positive semidefinite, or `strictly` definite."""
    S = M + M.transpose()
    if strictly and not has_independent_columns(S):
        return False
    if isinstance(S, Sparse):
        if all(S.comparison().row_sums() >= 0):  # its diagonal dominates
            return True
        with ctx.workprec(BITS):  # the exact pivots of a band grow long; balls show their signs
            pivots, left = eliminated(replace(S, values=balls(S.values)), diagonal=True)
        if not left and _are_positive(pivots):
            return True
    pivots, rest = _split(S, diagonal=True)
    tick(1e-8 * rest.nrows() ** 3)
    return _are_positive(pivots) and is_semidefinite(rest)


def _are_positive(pivots: list[Pivot]) -> bool:
    return all(pivot.i == pivot.j and pivot.value > 0 for pivot in pivots)
