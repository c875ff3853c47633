"""Matrix Market files. SciPy's reader would round their decimals to float64."""

import re
from collections.abc import Iterator

from flint import fmpq

from lcp_ref.files.notes import Notes
from lcp_ref.files.source import Tokens
from proofs_check.check.certificates.sparse import MAX_NONZEROS, Sparse
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

BANNER = re.compile(r"^[ \t]*%%?MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_KINDS = re.compile(
    rf"matrix (array|coordinate) (real|double|(?:unsigned-)?integer|pattern) ({'|'.join(_MIRROR)})"
)


def parse_matrix_market(text: str, notes: Notes) -> Sparse | list[list[fmpq]]:
    notes.format = "Matrix Market"
    banner = BANNER.search(text)
    kinds = banner and _KINDS.match(" ".join(banner[1].lower().split()))
    if not kinds or kinds.groups()[:2] == ("array", "pattern"):
        raise InputError(
            f"{notes.name} must begin like '%%MatrixMarket matrix coordinate real general'. Also "
            "read are array; integer and pattern; symmetric and skew-symmetric."
        )
    tokens = Tokens(text, notes)
    is_dense = kinds[1] == "array"
    mirror = _MIRROR[kinds[3]]
    m = tokens.count("the number of rows", 1, MAX_NONZEROS)
    n = tokens.count("the number of columns", *((m, m) if mirror else (1, MAX_NONZEROS)))
    if is_dense and m * n > MAX_N * (MAX_N + 1):
        raise tokens.error(f"a dense matrix may have n = {MAX_N:,} at most")

    def entries() -> Iterator[tuple[int, int, fmpq]]:
        # An array goes column by column; of a mirrored one, the lower triangle.
        every = ((i, j) for j in range(n) for i in range(j + (mirror < 0) if mirror else 0, m))
        for i, j in every if is_dense else _listed(tokens, m, n, mirror):
            place = f"row {i + 1}, column {j + 1}"
            value = fmpq(1) if kinds[2] == "pattern" else tokens.number(place)
            if mirror < 0 and i == j and value:
                raise tokens.error("a skew-symmetric matrix has only zeros on its diagonal")
            yield i, j, value
            if mirror and i != j:
                yield j, i, mirror * value
        notes.line, word = next(tokens.rest, (notes.line, ""))
        if word:
            raise tokens.error(f"{quoted(word)} follows: more numbers than the sizes promise")

    if not is_dense:
        return Sparse.of((m, n), entries())
    rows = [[fmpq(0)] * n for _ in range(m)]
    for i, j, value in entries():
        rows[i][j] = value
    return rows


def _listed(tokens: Tokens, m: int, n: int, mirror: int) -> Iterator[tuple[int, int]]:
    seen: set[int] = set()
    for _ in range(tokens.count("the number of entries", 0, min(m * n, MAX_NONZEROS + MAX_N))):
        line = tokens.notes.line
        i = tokens.count("a row index", 1, m) - 1
        if tokens.notes.line == line:
            raise tokens.error("the line has too many numbers")
        j = tokens.count("a column index", 1, n) - 1
        place = max(i, j) * n + min(i, j) if mirror else i * n + j
        if place in seen:  # some programs add such entries, and others keep the last
            raise tokens.error(f"row {i + 1}, column {j + 1} is given twice. Give it once")
        seen.add(place)
        yield i, j
