"""Which rows and columns of a table are M, q, or the vector that was asked for."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

from lcp_ref.files.names import ROLES, counts, find, in_order, is_symbol, listing, plain
from lcp_ref.files.tables import Table
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted

_WHOLE_FLOAT = re.compile(r"\.0+$")
_Q = {"q", "qvector", "vectorq", "qi"}
_INDEX = {"", "i", "j", "k", "n", "id", "idx", "index", "no", "nr", "row", "unnamed0"}


def problem_parts(table: Table, name: str) -> dict[str, Any]:
    """M alone or [M | q]. A header or labels can say otherwise, and can name x0."""
    table = _without_numbering(_without_index(table), name)
    parts: dict[str, Any] = {}
    for key in ("q", "x0"):
        if (i := _place(key, table.labels, name)) is not None:
            parts[key] = _arranged(table.rows[i], table.header)
            table = _without_row(table, i)
    for key in ("q", "x0"):
        if (j := _place(key, table.header, name)) is not None:
            if key in parts:
                raise InputError(f"{name} has both a row and a column named {key}. Keep one.")
            _require_names(table, j, name)
            parts[key] = _arranged([row[j] for row in table.rows], table.labels)
            table = _without_column(table, j)
    height, width = len(table.rows), len(table.rows[0]) if table.rows else 0
    if not width:
        raise InputError(f"{name} holds {listing(parts)} but no M. Name the matrix's file first.")
    last_is_of_M = table.header and re.fullmatch(r"m\d+", plain(table.header[-1]))
    if "q" not in parts and width == height + 1 and not last_is_of_M:
        parts["q"] = _arranged([row[-1] for row in table.rows], table.labels)
        table = _without_column(table, height)
    elif "q" not in parts and height == width + 1 and _last_row_is_apart(table):
        parts["q"] = _arranged(table.rows[-1], table.header)
        table = _without_row(table, width)
    elif height != width:
        raise _wrong_shape(table, name, "q" in parts)
    return parts | {"M": _arranged([_arranged(r, table.header) for r in table.rows], table.labels)}


def _require_names(table: Table, j: int, name: str) -> None:
    """A title can have as many words as there are columns, and q among them."""
    assert table.header
    if j < len(table.header) - 1 and not all(is_symbol(word) for word in table.header if word):
        raise InputError(
            f"{name}: the line {quoted(' '.join(table.header))} is ambiguous: it may be a title, "
            f"or may say that column {j + 1} is {table.header[j]}. Remove it, or name the "
            "columns like q, M1, M2."
        )


def vector_part(table: Table, n: int, key: str, name: str) -> list[str]:
    """The only row or column, or the one named `key`, or the entries named like x1, x2, …."""
    table = _without_index(table)
    if (len(table.rows), len(table.rows[0])) == (n, 2):
        table = _without_numbering(table, name)
    columns = [list(column) for column in zip(*table.rows, strict=True)]
    views = (columns, table.header, table.labels), (table.rows, table.labels, table.header)
    for lines, names, across in views:
        if (i := _place(key, names, name)) is not None and len(lines[i]) == n:
            return _arranged(lines[i], across)
    for lines, names, across in views:
        if len(lines) == 1:
            return _only_line(lines[0], names, across or [], key, name)
    message = (
        f"{name} has a {len(table.rows)}×{len(columns)} table, but {key} must be one row "
        f"or one column of {n}, or a column headed {key}."
    )
    if len(columns) == 2 and all(re.fullmatch(r"[0-9]+(e.*)?", cell) for cell in columns[1]):
        message += (
            f" If line {table.lines[0]} is one number with a decimal comma, that is ambiguous: "
            "write a decimal point, or end the line with a semicolon."
        )
    raise InputError(message)


def _only_line(
    cells: list[str], names: list[str] | None, across: list[str], key: str, name: str
) -> list[str]:
    own = [i for i, label in enumerate(across) if re.fullmatch(rf"{key}\d+", plain(label))]
    if len(own) > 1 or (own and len(cells) <= 2):
        return _arranged([cells[i] for i in own], [across[i] for i in own])
    if names and is_another(names[0], key):
        raise InputError(f"{name} has {listing(names)} but no {key}. Rename it if it is {key}.")
    return _arranged(cells, across or None)


def is_another(found: str, key: str) -> bool:
    """Whether a vector of this name is surely not `key`. A start x0 is an x."""
    return plain(found) in (ROLES | _INDEX) - {"", key, key.removesuffix("0")}


def _place(key: str, names: list[str] | None, name: str) -> int | None:
    known = ["q" if plain(label) in _Q else label for label in names or []]
    found = find(key, known, name)
    if found is None or (key == "x0" and "x1" in map(plain, known)):  # x0, x1, … count from 0
        return None
    return known.index(found)


def _arranged(entries: list[Any], names: list[str] | None) -> list[Any]:
    return entries if names is None else [entries[i] for i in _order(tuple(names))]


@lru_cache(maxsize=4)  # a header is asked about once for each row
def _order(names: tuple[str, ...]) -> list[int]:
    return in_order(names)


def _without_index(table: Table) -> Table:
    """A first column that is headed like an index, and numbers the rows, becomes their labels."""
    if not table.header or len(table.header) < 2:
        return table
    first = [row[0] for row in table.rows]
    if plain(table.header[0]) in _INDEX and counts(sorted(first, key=lambda i: (len(i), i))):
        return replace(_without_column(table, 0), labels=table.labels or first)
    return table


def _without_numbering(table: Table, name: str) -> Table:
    """Without its header or its index, pandas still writes the other as 0, 1, 2, ….

    These are no entries if they alone are integers, while other whole numbers are like 3.0.
    Short of that, a table that is one problem with them and another without is refused.
    """
    if table.header or table.labels:
        return table
    height, width = len(table.rows), len(table.rows[0])
    if counts(table.rows[0], [0]):
        length, rest, either = width, _without_row(table, 0), width == height
        place = f"line {table.lines[0]} may number the columns"
    elif counts([row[0] for row in table.rows], [0]):
        length, rest, either = height, _without_column(table, 0), width == height + 1
        place = "column 1 may number the rows"
    else:
        return table
    floats = not any(cell.lstrip("+-").isdecimal() for row in rest.rows for cell in row)
    whole = floats and any(_WHOLE_FLOAT.search(cell) for row in rest.rows for cell in row)
    if whole and length >= 3:
        return rest
    if either and length + floats + whole >= 4:  # a mere 0, 1, 2 begins many a small matrix
        raise InputError(
            f"{name} is ambiguous: {place}, as pandas does. If these are entries of M, write the "
            "0 as 0.0. If not, remove them: in pandas, to_csv(FILE, header=False, index=False)."
        )
    return table


def _without_column(table: Table, j: int) -> Table:
    header = table.header and _without(table.header, j)
    return replace(table, header=header, rows=[_without(row, j) for row in table.rows])


def _without_row(table: Table, i: int) -> Table:
    labels = table.labels and _without(table.labels, i)
    return Table(table.header, _without(table.rows, i), _without(table.lines, i), labels)


def _without(items: list[Any], i: int) -> list[Any]:
    return items[:i] + items[i + 1 :]


def _last_row_is_apart(table: Table) -> bool:
    """An empty line or a remark stands above it, and between no other rows."""
    *above, last = table.lines
    return not table.labels and above[-1] - above[0] == len(above) - 1 and last > above[-1] + 1


def _wrong_shape(table: Table, name: str, has_q: bool) -> InputError:
    height, width = len(table.rows), len(table.rows[0]) if table.rows else 0
    found = f"{name} has a {height}×{width} table{' beside q' * has_q}"
    if height == width + 1 and not has_q:
        return InputError(
            f"{found}, which is ambiguous: line {table.lines[0]} may be a header, or line "
            f"{table.lines[-1]} may be q. Remove the header, or put an empty line above q."
        )
    if height + 1 == width and not has_q:
        return InputError(f"{found}, and its header gives them all to M. A row is missing.")
    return InputError(f"{found}. It needs n rows of n for M, or of n + 1 for [M | q].")
