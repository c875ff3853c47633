"""Which rows and columns of a table are M, q, the bounds, or the vector that was asked for."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from lcp_ref.files.names import (
    BOUNDS,
    ROLES,
    counts,
    find,
    in_order,
    is_symbol,
    listing,
    plain,
    refuse_parts,
)
from lcp_ref.files.notes import Notes
from lcp_ref.files.tables import Table
from lcp_ref.problems.problem import BOUND_NAMES
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted

_ALIASES = {"q": ("qvector", "vectorq", "qi"), "x0": (), **BOUND_NAMES}
_INDEX = {"i", "j", "k", "n", "id", "idx", "index", "no", "nr", "row", "unnamed0"}


class _Numbering(NamedTuple):
    """A first row or column 0, 1, 2, … or 1, 2, 3, …, which may be no entries."""

    option: str
    place: str
    cells: list[str]
    rest: Table


def table_problem(table: Table, notes: Notes, q_is_given: bool) -> dict[str, Any]:
    """M alone or [M | q]. A header or labels can say otherwise, and can name x0 and bounds."""
    table = _without_index(table, notes)
    for numbering in _numberings(table, notes):
        without: dict[str, Any] = _tried(lambda t: _parts(t, notes.name), numbering.rest)
        kept = _tried(lambda t: _parts(t, notes.name), table)
        if not without:
            continue
        if q_is_given and not ("q" in without and "q" in (kept or {"q": 0})):  # so M is square
            drop = "q" not in without
        else:
            drop = _guess(numbering, bool(kept), notes)
        if drop:
            notes.leave_out(numbering.place.replace(" {}", ", which numbers"))
            return without
    if len(table.rows) == 1 and not table.header and _may_be_decimal_commas(table):
        notes.warn("its comma is read as standing between M and q. For a decimal, write a point")
    return _parts(table, notes.name)


def _guess(numbering: _Numbering, fits_as_data: bool, notes: Notes) -> bool:
    """Whether to leave it out. pandas writes other whole numbers like 3.0, unless all are whole."""
    option, place, cells, rest = numbering
    floats = not any(cell.lstrip("+-").isdecimal() for row in rest.rows for cell in row)
    whole = floats and any(re.search(r"\.0+$", cell) for row in rest.rows for cell in row)
    length = len(cells) * (cells[0] == "0")
    drop = (whole and length >= 3) if fits_as_data else (floats or option == "index")
    if not (drop or fits_as_data):
        return False  # the shape is then refused
    if not drop and length + floats + whole >= 4:  # a mere 0, 1, 2 begins many a small matrix
        raise InputError(
            f"{notes.name} is ambiguous: {place.format('may number')}, as pandas does. "
            f"Give --{option} if so, or --no-{option} if these are entries."
        )
    notes.warn(
        f"{place.format('may number')}, and is {'left out' if drop else 'read as entries'}. "
        f"Give --{option} if it does, or --no-{option} if it does not"
    )
    return drop


def _numberings(table: Table, notes: Notes) -> Iterator[_Numbering]:
    header, row, column = table.header or [""], table.rows[0], [row[0] for row in table.rows]
    if notes.header is None and len(column) > 1 and counts(row) and not any(map(is_symbol, header)):
        place = f"line {table.lines[0]} {{}} the columns"
        yield _Numbering("header", place, row, _without_row(table, 0))
    is_named = re.fullmatch(r"\D*\d+|q", plain(header[0]))  # like M1
    if notes.index is None and len(row) > 1 and counts(column) and not (table.labels or is_named):
        yield _Numbering("index", "column 1 {} the rows", column, _without_column(table, 0))


def _tried(read: Callable[[Table], Any], table: Table) -> Any:
    with suppress(InputError):
        return read(table)


def _parts(table: Table, name: str) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for key in _ALIASES:
        if (i := _place(key, table.labels, name)) is not None:
            parts[key] = _arranged(table.rows[i], table.header)
            table = _without_row(table, i)
    header = table.header or []
    for key, j in sorted(
        ((key, j) for key in _ALIASES if (j := _place(key, header, name)) is not None),
        key=lambda pair: -pair[1],
    ):
        if key in parts:
            raise InputError(f"{name} has both a row and a column named {key}. Keep one.")
        if j < len(table.rows[0] if table.rows else ()) - 1 and not all(
            is_symbol(w) or plain(w) in ROLES for w in header if w
        ):
            raise InputError(
                f"{name}: the line {quoted(' '.join(header))} is ambiguous: it may be a title, "
                f"or may say that column {j + 1} is {key}. Remove it, or name each like q or M1."
            )
        parts[key] = _arranged([row[j] for row in table.rows], table.labels)
        table = _without_column(table, j)
    refuse_parts(
        (w for w in (table.header or []) + (table.labels or []) if len(w) > 1 and not is_symbol(w)),
        name,
    )
    height, width = len(table.rows), len(table.rows[0]) if table.rows else 0
    if not width:
        raise InputError(f"{name} holds {listing(parts)} but no M. Name the matrix's file first.")
    last = plain(table.header[-1]) if table.header else ""
    if (
        "q" not in parts
        and width == height + 1
        and not (re.fullmatch(r"m\d+", last) or last in ROLES - {"m"})
    ):
        parts["q"] = _arranged([row[-1] for row in table.rows], table.labels)
        table = _without_column(table, height)
    elif "q" not in parts and height == width + 1 and _last_row_is_apart(table):
        parts["q"] = _arranged(table.rows[-1], table.header)
        table = _without_row(table, width)
    elif height != width:
        raise _wrong_shape(table, name, "q" in parts)
    order = in_order(table.header) if table.header else None
    rows = [[row[j] for j in order] for row in table.rows] if order else table.rows
    return {"M": _arranged(rows, table.labels)} | parts


def table_vector(table: Table, n: int, key: str, notes: Notes) -> list[str]:
    """The only row or column, or the one named `key`, or the entries named like x1, x2, …."""
    table = _without_index(table, notes)
    if len(_tried(lambda t: _line(t, n, key, notes.name), table) or ()) != n:
        ways = [
            (way, _tried(lambda t: _line(t, n, key, notes.name), way.rest))
            for way in _numberings(table, notes)
        ]
        fitting = [(way, line) for way, line in ways if len(line or ()) == n and way.cells != ["1"]]
        if len(fitting) == 1 and not _may_be_decimal_commas(table):
            notes.warn(f"{fitting[0][0].place.format('seems to number')}, and is left out")
            table = fitting[0][0].rest
    line = _line(table, n, key, notes.name)
    if len(line) < len(table.rows) * len(table.rows[0]):
        notes.leave_out(f"all but {key}")
    return line


def _line(table: Table, n: int, key: str, name: str) -> list[str]:
    columns = [list(column) for column in zip(*table.rows, strict=True)]
    views = (columns, table.header, table.labels), (table.rows, table.labels, table.header)
    for lines, names, across in views:
        if (i := _place(key, names, name)) is not None and len(lines[i]) == n:
            return _arranged(lines[i], across)
    for lines, names, across in (view for view in views if len(view[0]) == 1):
        own = [
            i for i, label in enumerate(across or []) if re.fullmatch(rf"{key}\d+", plain(label))
        ]
        if across and (len(own) > 1 or (own and len(across) <= 2)):
            return _arranged([lines[0][i] for i in own], [across[i] for i in own])
        if names and is_another(names[0], key):
            raise InputError(f"{name} has {listing(names)} but no {key}. Rename it if it is {key}.")
        return _arranged(lines[0], across)
    raise InputError(
        f"{name} has a {len(table.rows)}×{len(columns)} table, but {key} must be one row or one "
        f"column of {n}, or a column headed {key}."
        + f" If line {table.lines[0]} is one number with a decimal comma, that is ambiguous: "
        "write a decimal point, or end the line with a semicolon." * _may_be_decimal_commas(table)
    )


def _may_be_decimal_commas(table: Table) -> bool:
    pairs = (re.fullmatch(r"-?\d+,\d+(e.*)?", ",".join(row)) for row in table.rows)
    return table.delimiter == "," and all(pairs)


def is_another(found: str, key: str) -> bool:
    """Whether a vector of this name is surely not `key`. A start x0 is an x."""
    return BOUNDS.get(plain(found), plain(found)) in (ROLES | _INDEX) - {key, key.removesuffix("0")}


def _place(key: str, names: list[str] | None, name: str) -> int | None:
    found, known = (
        find(key, names or [], name, _ALIASES.get(key, ())),
        list(map(plain, names or [])),
    )
    # x0, x1, … count from 0, and k, l, m may name any columns
    if found is None or (key == "x0" and "x1" in known) or (plain(found) == "l" and "k" in known):
        return None
    return (
        known.index(plain(found)) if known.count(plain(found)) == 1 else (names or []).index(found)
    )


def _arranged(entries: list[Any], names: list[str] | None) -> list[Any]:
    return entries if names is None else [entries[i] for i in in_order(names)]


def _without_index(table: Table, notes: Notes) -> Table:
    """A first column that is headed like an index, and numbers the rows, becomes their labels."""
    header, first = table.header or [], [row[0] for row in table.rows]
    headed = notes.index is not False and len(header) > 1 and plain(header[0]) in _INDEX
    if headed and counts(sorted(first, key=lambda i: (len(i), i))):
        notes.leave_out(f"the column {quoted(header[0])}, which numbers the rows")
        return replace(_without_column(table, 0), labels=table.labels or first)
    return table


def _without_column(table: Table, j: int) -> Table:
    header = table.header and _without(table.header, j)
    return replace(table, header=header, rows=[_without(row, j) for row in table.rows])


def _without_row(table: Table, i: int) -> Table:
    rows, lines = _without(table.rows, i), _without(table.lines, i)
    return replace(table, rows=rows, lines=lines, labels=table.labels and _without(table.labels, i))


def _without(items: list[Any], i: int) -> list[Any]:
    return items[:i] + items[i + 1 :]


def _last_row_is_apart(table: Table) -> bool:
    """An empty line or a remark stands above it, and between no other rows."""
    *above, last = table.lines
    return not table.labels and above[-1] - above[0] == len(above) - 1 and last > above[-1] + 1


def _wrong_shape(table: Table, name: str, has_q: bool) -> InputError:
    height, width = len(table.rows), len(table.rows[0])
    found = f"{name} has a {height}×{width} table{' beside q' * has_q}"
    if height == width + 1 and not has_q:
        return InputError(
            f"{found}, which is ambiguous: line {table.lines[0]} may be a header, or line "
            f"{table.lines[-1]} may be q. Give --header, or put an empty line above q."
        )
    if height + 1 == width and not has_q:
        return InputError(f"{found}, and its header calls no column q. A row is missing, or q is.")
    return InputError(f"{found}. It needs n rows of n for M, or of n + 1 for [M | q].")
