"""The LCP text format of Siconos: n, storage, rows, columns, the matrix, q, then free text."""

from typing import Any

from flint import fmpq

from lcp_ref.problem import require_size
from proofs_check.errors import InputError
from proofs_check.numbers import parse, quoted

DENSE, BLOCKS = 0, 1


class _Tokens:
    def __init__(self, content: str, name: str) -> None:
        self.name, self.line = name, 1
        lines = enumerate(content.splitlines(), 1)
        self._tokens = ((number, token) for number, line in lines for token in line.split())

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {problem} (read as a Siconos file).")

    def _next(self, what: str) -> str:
        try:
            self.line, token = next(self._tokens)
        except StopIteration:
            raise self.error(f"the file ends before {what}") from None
        return token

    def number(self, what: str) -> fmpq:
        return parse(self._next(what), f"{self.name}, line {self.line}, {what}")

    def count(self, what: str, least: int, most: int) -> int:
        token = self._next(what)
        if not (token.isdecimal() and len(token) < 10 and least <= int(token) <= most):
            allowed = least if least == most else f"from {least} to {most}"
            raise self.error(f"{what} is {quoted(token)}, but must be {allowed}")
        return int(token)

    def rising(self, what: str, length: int, last: int) -> list[int]:
        values = [self.count(what, 0, last) for _ in range(length)]
        if values != sorted(values) or values[-1] != last:
            raise self.error(f"the list of {what}s must rise to {last}")
        return values


def parse_siconos(content: str, name: str) -> dict[str, Any]:
    tokens = _Tokens(content, name)
    n = tokens.count("n", 0, 10**9)
    require_size(n, name)
    storage = tokens.count("the storage (0 dense, 1 blocks; 2 is not supported)", DENSE, BLOCKS)
    _size(tokens, n)
    M = [[fmpq(0)] * n for _ in range(n)]
    if storage == DENSE:
        _size(tokens, n)
        _fill(tokens, M, range(n), range(n))
    else:
        _fill_blocks(tokens, M)
    return {"M": M, "q": [tokens.number(f"q{i + 1}") for i in range(n)]}


def _size(tokens: _Tokens, n: int) -> None:
    tokens.count("the number of rows", n, n)
    tokens.count("the number of columns", n, n)


def _fill(tokens: _Tokens, M: list[list[fmpq]], rows: range, columns: range) -> None:
    for j in columns:  # Siconos stores column by column
        for i in rows:
            M[i][j] = tokens.number(f"M's row {i + 1}, column {j + 1}")


def _fill_blocks(tokens: _Tokens, M: list[list[fmpq]]) -> None:
    n = len(M)
    blocks = tokens.count("the number of blocks", 0, n * n)
    rows = tokens.count("the number of block rows", 1, n)
    columns = tokens.count("the number of block columns", 1, n)
    row_ends = [0, *tokens.rising("row end", rows, n)]
    column_ends = [0, *tokens.rising("column end", columns, n)]
    pointer_count = tokens.count("the number of row pointers", 1, rows + 1)
    tokens.count("the number of column indices", blocks, blocks)
    pointers = tokens.rising("row pointer", pointer_count, blocks)
    indices = [tokens.count("a block column", 0, columns - 1) for _ in range(blocks)]
    places = [
        (i, indices[b]) for i in range(pointer_count - 1) for b in range(*pointers[i : i + 2])
    ]
    if len(set(places)) != blocks:
        raise tokens.error("the row pointers and column indices do not give each block one place")
    for number, (i, j) in enumerate(places):
        tokens.count("the block's number", number, number)
        _fill(tokens, M, range(*row_ends[i : i + 2]), range(*column_ends[j : j + 2]))
