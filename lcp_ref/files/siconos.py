"""The LCP text format of Siconos: n, storage, rows, columns, the matrix, q, then free text."""

from collections.abc import Iterable
from itertools import pairwise

from flint import fmpq_mat

from lcp_ref.files.spelling import is_number
from lcp_ref.files.tokens import Tokens
from lcp_ref.problems.problem import Problem
from proofs_check.core.problem import vector
from proofs_check.core.stored import MAX_N

DENSE, BLOCKS = 0, 1
_KIND = "a Siconos file"


def opening(text: str, name: str) -> tuple[bool, bool]:
    """Whether the text begins with n, storage, n, n; and whether that n has a line to itself."""
    tokens = Tokens([text], name, _KIND)
    (n, first), (storage, second), (rows, _), (columns, _) = (
        (tokens.following() or "", tokens.line) for _ in range(4)
    )
    fits = n.isdecimal() and storage.isdecimal() and n == rows == columns
    return fits, n.isdecimal() and storage.isdecimal() and first < second < tokens.line


def parse_siconos(text: Iterable[str], name: str) -> Problem:
    tokens = Tokens(text, name, _KIND)
    n = tokens.count("n", 1, MAX_N)
    storage = tokens.count("the storage (0 dense, 1 blocks; 2 is not supported)", DENSE, BLOCKS)
    _size(tokens, n)
    M = fmpq_mat(n, n)
    if storage == DENSE:
        _size(tokens, n)
        _fill(tokens, M, range(n), range(n))
    else:
        _fill_blocks(tokens, M)
    q = vector([tokens.number(f"q{i + 1}") for i in range(n)])
    last = tokens.line
    if is_number(tokens.following() or "") and tokens.line == last:
        raise tokens.error("the line goes on after q, so there are more numbers than M and q need")
    return Problem(M, q, name=name)


def _size(tokens: Tokens, n: int) -> None:
    tokens.count("the number of rows", n, n)
    tokens.count("the number of columns", n, n)


def _rising(tokens: Tokens, what: str, length: int, last: int) -> list[int]:
    values = [tokens.count(f"a {what}", 0, last) for _ in range(length)]
    if values != sorted(values) or values[-1] != last:
        raise tokens.error(f"the list of {what}s must rise to {last}")
    return values


def _fill(tokens: Tokens, M: fmpq_mat, rows: range, columns: range) -> None:
    for j in columns:  # Siconos stores column by column
        for i in rows:
            M[i, j] = tokens.number(f"M's row {i + 1}, column {j + 1}")


def _fill_blocks(tokens: Tokens, M: fmpq_mat) -> None:
    n = M.nrows()
    blocks = tokens.count("the number of blocks", 0, n * n)
    rows = tokens.count("the number of block rows", 1, n)
    columns = tokens.count("the number of block columns", 1, n)
    row_ends = [0, *_rising(tokens, "row end", rows, n)]
    column_ends = [0, *_rising(tokens, "column end", columns, n)]
    pointer_count = tokens.count("the number of row pointers", 1, rows + 1)
    tokens.count("the number of column indices", blocks, blocks)
    pointers = _rising(tokens, "row pointer", pointer_count, blocks)
    indices = [tokens.count("a block column", 0, columns - 1) for _ in range(blocks)]
    places = [(i, indices[b]) for i, span in enumerate(pairwise(pointers)) for b in range(*span)]
    if len(set(places)) != blocks:
        raise tokens.error("the row pointers and column indices do not give each block one place")
    for number, (i, j) in enumerate(places):
        tokens.count("the block's number", number, number)
        _fill(tokens, M, range(*row_ends[i : i + 2]), range(*column_ends[j : j + 2]))
