"""Matrix Market files. SciPy's reader would round their decimals to float64."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from flint import fmpq, fmpq_mat

from lcp_ref.files.spelling import is_number
from lcp_ref.files.tokens import Tokens
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_N

BANNER = re.compile(r"^[ \t]*%%?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_KINDS = re.compile(
    r"matrix (array|coordinate) (real|double|integer|pattern) (general|symmetric|skew-symmetric)"
)
_MIRROR = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


def parse_matrix_market(text: Iterable[str], name: str) -> fmpq_mat:
    text = iter(text)
    start = next(text)
    banner = BANNER.search(start)
    kinds = banner and _KINDS.match(" ".join(banner[1].lower().split()))
    if not kinds or kinds.groups()[:2] == ("array", "pattern"):
        raise InputError(
            f"{name} must begin like '%%MatrixMarket matrix coordinate real general'. Also read "
            "are array; integer and pattern; symmetric and skew-symmetric."
        )
    layout, field, mirror = kinds[1], kinds[2], _MIRROR[kinds[3]]
    tokens = Tokens(chain([start], text), name, "Matrix Market")
    rows = tokens.count("the number of rows", 1, MAX_N)
    columns = tokens.count("the number of columns", *((rows, rows) if mirror else (1, MAX_N + 1)))
    A = fmpq_mat(rows, columns)
    for i, j in (_all_places if layout == "array" else _listed_places)(tokens, A, mirror):
        value = fmpq(1) if field == "pattern" else tokens.number(f"row {i + 1}, column {j + 1}")
        if mirror < 0 and i == j and value:
            raise tokens.error("a skew-symmetric matrix has only zeros on its diagonal")
        A[i, j] = value
        if mirror:
            A[j, i] = mirror * value
    if is_number(tokens.following() or ""):
        raise tokens.error("there are more numbers than the line of sizes promises")
    return A


def _all_places(tokens: Tokens, A: fmpq_mat, mirror: int) -> Iterator[tuple[int, int]]:
    """Column by column; of a mirrored matrix, the lower triangle."""
    for j in range(A.ncols()):
        for i in range(j + (mirror < 0) if mirror else 0, A.nrows()):
            yield i, j


def _listed_places(tokens: Tokens, A: fmpq_mat, mirror: int) -> Iterator[tuple[int, int]]:
    rows, columns = A.nrows(), A.ncols()
    seen = bytearray(rows * columns)
    for _ in range(tokens.count("the number of entries", 0, rows * columns)):
        line = tokens.line
        i = tokens.count("a row index", 1, rows) - 1
        if tokens.line == line:
            raise tokens.error("the line has too many numbers")
        j = tokens.count("a column index", 1, columns) - 1
        place = max(i, j) * columns + min(i, j) if mirror else i * columns + j
        if seen[place]:  # some programs add such entries, and others keep the last
            raise tokens.error(f"row {i + 1}, column {j + 1} is given twice. Give it once")
        seen[place] = 1
        yield i, j
