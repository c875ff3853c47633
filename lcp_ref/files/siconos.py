"""The text formats of Siconos: LCP, Relay, which has bounds, and MLCP, which has equations."""

import re
from collections.abc import Iterator
from itertools import groupby, islice, pairwise
from typing import Any

from flint import fmpq_mat

from lcp_ref.files.notes import Notes
from lcp_ref.files.source import Tokens, worded
from lcp_ref.files.spelling import is_number, respelt
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError

DENSE, BLOCKS = 0, 1
_LCP = re.compile(r"(\d+)\s\d+\s\1\s\1\s")  # n, storage, rows, columns
_MLCP = re.compile(r"[01]\n[01]\n\d+\n\d+\n0 \d")  # two flags, two sizes, the ends of the blocks
_FRICTION = re.compile(r"([23])\n(\d{1,9})\n[0-2]\n(\d{1,9})\n\3\n")  # dimension, contacts, storage


def _opening(text: str) -> str:
    """The first numbers, each followed by one space or line end."""
    words = pairwise(islice(worded(text[: 2**16]), 8))
    return "".join(word + " \n"[line < following] for (line, word), (following, _) in words)


def is_siconos(text: str, name: str) -> bool:
    """A table may begin with the same numbers, but not with one on each line, or all on one."""
    start = _opening(text)
    is_dat = name.lower().endswith(".dat")
    if (sizes := _FRICTION.match(start)) and int(sizes[1]) * int(sizes[2]) == int(sizes[3]):
        raise InputError(f"{name} is a friction problem of Siconos. Its cones make it no LCP.")
    if re.match(r"\d+\n\d+\n", start):
        return bool(is_dat or _LCP.match(start) or _MLCP.match(start))
    return bool(is_dat and _LCP.match(start)) and "\n" not in text.strip()


def parse_siconos(text: str, notes: Notes) -> dict[str, Any]:
    tokens = Tokens(text, notes)
    if _MLCP.match(_opening(text)):
        notes.format = "Siconos MLCP"
        lb = _free_variables(tokens)
        parts = _matrix_and_q(tokens, len(lb))
        notes.leave_out("anything after q, where the format repeats the problem in blocks")
        return parts | {"lb": lb}
    notes.format = "Siconos"
    n = tokens.count("n", 1, MAX_N)
    return _matrix_and_q(tokens, n) | _after_q(tokens, n)


def _free_variables(tokens: Tokens) -> list[int | None]:
    """As lower bounds. The variables of a block of equations have none."""
    tokens.count("the flag for a matrix in one piece", 1, 1)
    tokens.count("the second flag", 0, 1)
    free = tokens.count("the number of free variables", 0, MAX_N)
    n = free + tokens.count("the number of complementary variables", not free, MAX_N - free)
    ends = [tokens.count("the first block's start", 0, 0)]
    lb = []
    while ends[-1] < n:
        ends.append(tokens.count("a block's end", ends[-1], MAX_N))
    for start, end in pairwise(ends):
        lb += [0 if tokens.count("a block's kind", 0, 1) else None] * (end - start)
    if (len(lb), lb.count(None)) != (n, free):
        raise tokens.error(f"it is not square: {len(lb)} rows, {lb.count(None)} of them equations")
    return lb


def _matrix_and_q(tokens: Tokens, n: int) -> dict[str, Any]:
    storage = tokens.count("the storage (0 dense, 1 blocks; 2 is not supported)", DENSE, BLOCKS)
    for side in ("rows", "columns") * (2 if storage == DENSE else 1):
        tokens.count(f"M is not square, or not of size {n}: the number of {side}", n, n)
    M = fmpq_mat(n, n)
    for rows, columns in [(range(n), range(n))] if storage == DENSE else _blocks(tokens, n):
        for j in columns:  # Siconos stores column by column
            for i in rows:
                M[i, j] = tokens.number(f"M's row {i + 1}, column {j + 1}")
    return {"M": M, "q": [tokens.number(f"q{i + 1}") for i in range(n)]}


def _blocks(tokens: Tokens, n: int) -> Iterator[tuple[range, range]]:
    if not (blocks := tokens.count("the number of blocks", 0, n * n)):
        return  # Siconos then writes nothing more of the matrix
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
        yield range(*row_ends[i : i + 2]), range(*column_ends[j : j + 2])


def _rising(tokens: Tokens, what: str, length: int, last: int) -> list[int]:
    values = [tokens.count(f"a {what}", 0, last) for _ in range(length)]
    if values != sorted(values) or values[-1] != last:
        raise tokens.error(f"the list of {what}s must rise to {last}")
    return values


def _after_q(tokens: Tokens, n: int) -> dict[str, Any]:
    """The format lets text follow. In a Relay file, n lower and n upper bounds do."""
    rest = groupby(islice(tokens.rest, 10 * MAX_N), key=lambda word: word[0])
    lines = {line: [word for _, word in words] for line, words in rest}
    numeric = {line: words for line, words in lines.items() if all(map(is_number, words))}
    numbers = [
        word if "," in word else respelt(word) for words in numeric.values() for word in words
    ]
    if worded_lines := lines.keys() - numeric.keys():
        tokens.notes.leave_out(f"the text after q, from line {min(worded_lines)}")
    if len(numbers) == 2 * n and list(numeric) == list(lines)[: len(numeric)]:
        tokens.notes.format = "Siconos Relay"
        return {"lb": numbers[:n], "ub": numbers[n:]}
    if tokens.notes.line in lines and is_number(lines[tokens.notes.line][0]):
        raise tokens.error("the line goes on after q, so there are more numbers than M and q need")
    if numbers:
        tokens.notes.line = min(numeric)
        doubt = f"Bounds would be {n} lower and then {n} upper ones, right after q"
        if len(numbers) >= n:
            raise tokens.error(f"the numbers after q may be bounds, or a remark. {doubt}")
        tokens.notes.warn(
            f"the numbers after q, from line {tokens.notes.line}, are not used. {doubt}"
        )
    return {}
