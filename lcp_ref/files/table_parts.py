"""Which rows and columns of a table are M, q, the bounds, or the vector that was asked for."""

import re
from typing import Any

from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import find, in_order, is_another, is_symbol, listing, plain, stem
from lcp_ref.files.tables import Fit, Table, without_index, without_numbering
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted


def table_problem(table: Table, notes: Notes, q_is_given: bool) -> dict[str, Any]:
    """M alone or [M | q]. A header or labels can say otherwise, and can name x0 and bounds."""

    def fit(table: Table) -> Fit:
        is_square = "q" not in _parts(table, notes)
        return Fit.EVIDENT if is_square and q_is_given else Fit.POSSIBLE

    if re.match(r"(i j|rows? col\w*) ", " ".join(map(plain, table.header))):
        raise InputError(f"{notes.name} lists entries by their places. Save it as Matrix Market.")
    notes.unused(list(table.remarks))
    table = without_numbering(without_index(table, notes), notes, fit)
    if len(table.rows) == 1 and not table.header and table.may_be_decimal_commas:
        raise InputError(
            f"{notes.name} is ambiguous: its comma may stand between M and q, or be a decimal "
            "mark. Write a decimal point in the first number."
        )
    return _parts(table, notes)


def table_vector(table: Table, n: int, key: str, notes: Notes) -> Any:
    """The only row or column, or the one named `key`, or the entries named like x1, x2, …."""
    notes.unused(list(table.remarks))
    whole = table = without_index(table, notes)

    def fit(table: Table) -> Fit:
        if len(_line(table, n, key, notes.name)) != n:
            return Fit.IMPOSSIBLE
        return Fit.EVIDENT if table is whole else Fit.POSSIBLE

    if not table.may_be_decimal_commas:
        table = without_numbering(table, notes, fit)
    line = _line(table, n, key, notes.name)
    if len(line) < table.rows.size:
        notes.beside(key, [name for name in table.header + table.labels if plain(name) != key])
    return line


def _parts(table: Table, notes: Notes) -> dict[str, Any]:
    parts, header, name = {}, table.header, notes.name
    for _ in ("rows", "columns"):
        for key in ("q", "x0", "lb", "ub"):
            if key not in parts and (i := _place(key, table.labels, name)) is not None:
                parts[key] = table.rows[i, in_order(table.header)]
                table = table.without_row(i)
        table = table.turned
    has_words = not all(is_symbol(word) for word in table.header if word)
    if has_words and table.header != header[: len(table.header)]:
        raise InputError(
            f"{name}: the line {quoted(' '.join(header))} is ambiguous: it may be a title, or may "
            "name the columns. Remove it, or name them like q, M1, M2."
        )
    notes.refuse_parts(table.header + table.labels)
    A = table.rows[in_order(table.labels)]
    height, width = A.shape
    if "q" not in parts and width == height + 1 and _may_end_in_q(table.header):
        return {"M": A[:, :-1][:, in_order(table.header[:-1])], "q": A[:, -1]} | parts
    A = A[:, in_order(table.header)]
    *above, bottom = table.lines
    tall = "q" not in parts and height == width + 1 > 1 and not table.labels
    if tall and above[-1] - above[0] == width - 1 and bottom > above[-1] + 1:  # q stands apart
        return {"M": A[:-1], "q": A[-1]} | parts
    if height == width:
        return {"M": A} | parts
    found = f"has a {height}×{width} table" if A.size else f"holds {listing(parts)} but no M"
    message = (
        f"{name} {found}. Besides named vectors, it needs n rows of n for M, or of n + 1 for "
        "[M | q] if the header leaves room for q."
    )
    if tall:
        message += (
            f" This is ambiguous: line {table.lines[0]} may be a header, or line {bottom} may be "
            "q. Give --header, or put an empty line above q."
        )
    raise InputError(message)


def _may_end_in_q(header: list[str]) -> bool:
    """V1, V2, V3 may. M1, M2, M3 does not, nor M1, M2, x, nor b, A1, A2."""
    stems = list(map(stem, header))
    if len(stems) > 2 and stems[0] not in ("", stems[-1]) and stems[-1] == stems[-2]:
        return False
    return not (header and re.fullmatch(r"m\d+|[xsw]0?", plain(header[-1])))


def _line(table: Table, n: int, key: str, name: str) -> Any:
    for view in (table.turned, table):
        if (i := _place(key, view.labels, name)) is not None and len(view.rows[i]) == n:
            return view.rows[i, in_order(view.header)]
    if 1 in table.rows.shape:
        view = table.turned if table.rows.shape[1] == 1 else table
        own = [j for j, label in enumerate(view.header) if re.fullmatch(rf"{key}\d+", plain(label))]
        if len(own) > 1 or (own and len(view.header) <= 2):
            return view.rows[0, own][in_order([view.header[j] for j in own])]
        if view.labels and is_another(view.labels[0], key):
            found = quoted(view.labels[0])
            raise InputError(f"{name} has {found} but no {key}. Rename it if it is {key}.")
        return view.rows[0, in_order(view.header)]
    message = (
        f"{name} has a {len(table.rows)}×{len(table.rows[0])} table, but {key} must be one row or "
        f"one column of {n}, or a column headed {key}."
    )
    if table.may_be_decimal_commas:
        message += (
            f" If line {table.lines[0]} is one number with a decimal comma, that is ambiguous: "
            "write a decimal point, or end the line with a semicolon."
        )
    raise InputError(message)


def _place(key: str, names: list[str], name: str) -> int | None:
    found = find(key, names, name)
    in_a_series = {"x0": "x1", "l": "k"}.get(plain(found), "?") in map(plain, names)
    return None if found is None or in_a_series else names.index(found)
