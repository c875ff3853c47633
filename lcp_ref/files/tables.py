"""Which cells of a text table are entries, and which are titles, names and numberings.

Text is left out only above the numbers. From there on, each line is a row, a comment or an error.
Words, quotes and empty cells show the header and the row labels, in `parse_table`. Whether a first
row or column that merely counts is a numbering depends on what is wanted: see `without_numbering`.
"""

import re
from collections.abc import Callable
from enum import IntEnum
from itertools import dropwhile, zip_longest
from typing import Any, NamedTuple

import numpy as np

from lcp_ref.files.cells import NUMBER_LIKE, Line, cut_up, numbers_in
from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import INDEX, ROLES, counts, is_number, is_symbol, listing, plain
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_MISSING = re.compile(r"#[A-Z/0]{3,}[!?]?|#{3,}|\*{3,}|NA|N/A|n/a|None|null|NULL|missing")
_POWER = r"(1(?:\.0*)?e[-+]\d\d\d?|10{0,20}(?:\.0*)?|0\.0{0,20}10*)"
_SCALE = re.compile(rf"\s*(?:Common scale factor is {_POWER}|{_POWER} +\*)\s*")  # Octave, MATLAB
_QUOTED_NAME = re.compile(r'\s*"\d+"[,;\s].*[^"\s]\s*')  # before numbers that are not quoted
_QUOTED_NAMES = re.compile(r'(?: *"\d*"[,;\t]?)++ *\n.*[^"\s]\s*')  # and above them
_Q_FIRST = re.compile(r"\W*+q\W++M\W*+")
_R_VECTOR = re.compile(r'(""[,; ])?"x"|[,;]x')  # R calls any vector x


class Table(NamedTuple):
    header: list[str]  # one name for each column, or none at all
    rows: Any  # an array of tokens that `parse` reads, or nan, ±inf and null
    lines: list[int]  # each row's line in the file
    labels: list[str]  # one name for each row, or none at all
    delimiter: str
    remarks: dict[str, list[str]]  # the columns of words, by their names

    @property
    def turned(self) -> "Table":
        return self._replace(header=self.labels, rows=self.rows.T, labels=self.header)

    def without_row(self, i: int) -> "Table":
        labels = self.labels[:i] + self.labels[i + 1 :]
        return self._replace(rows=np.delete(self.rows, i, 0), labels=labels)

    @property
    def may_be_decimal_commas(self) -> bool:
        pairs = (re.fullmatch(r"-?\d+,\d+(e.*)?", ",".join(row)) for row in self.rows)
        return self.delimiter == "," and all(pairs)


def parse_table(text: str, notes: Notes, most: int | None = None) -> Table:
    notes.format = "text table"
    lines, delimiter, width = cut_up(text, notes.name, most)
    uncommented = (line for line in lines if not line.is_comment)
    body = list(dropwhile(lambda line: not _is_data(line.cells, width), uncommented))
    if not body:
        raise InputError(f"{notes.name} holds no rows of numbers.")

    heading, header = _header_above(body, lines)
    is_headed = heading is not None and not heading.is_comment
    if notes.header is False:
        if heading and is_headed:
            body.insert(0, heading)
    elif len(body) > 1:
        is_told = notes.header and not any(map(is_symbol, header))
        if (is_told and (not is_headed or counts(body[0].cells))) or _is_header_of_numbers(body):
            del body[0]
            heading, header = _header_above(body, lines)
    if heading and _R_VECTOR.fullmatch(heading.text):
        header = [""]

    table = _without_margins(header, body, delimiter, notes)
    cells = table.rows
    for line in lines[: lines.index(body[0])]:
        if scale := _SCALE.fullmatch(line.text):
            cells = cells + f"e{round(np.log10(float(scale[1] or scale[2])))}"
            notes.warn(
                f"the scale factor on line {line.number} is applied. Such a display drops digits"
            )
        elif line is heading:
            notes.leave_out(f"the header {quoted(line.text.strip())}")
        elif _Q_FIRST.fullmatch(line.text):
            raise InputError(
                f"{notes.name}, line {line.number}: {quoted(line.text)} may say that q comes "
                "first. Name each column, like q, M1, M2."
            )
        elif not line.is_comment:
            notes.leave_out_title(line.number, line.text)
    return table._replace(rows=numbers_in(cells, table.lines, delimiter, notes.name))


def _is_data(cells: list[str], width: int) -> bool:
    filled = [] if _SCALE.fullmatch(" ".join(cells[:6])) else list(filter(None, cells))
    if not filled or is_number(filled[0]) or _MISSING.fullmatch(filled[0]):
        return bool(filled)
    if len(filled) == width:
        return bool(any(map(is_number, filled)) or NUMBER_LIKE.match(filled[0]))
    return sum(map(is_number, filled)) > max(1, len(filled) / 2)


def _header_above(body: list[Line], lines: list[Line]) -> tuple[Line | None, list[str]]:
    """The nearest of the lines that fit the columns with the most symbols, and its names."""
    first = [line.cells[0] for line in body]
    nearest = lines[: lines.index(body[0])][:-50:-1]
    fitted = [(line, _fitted(line.cells, body[0].cells, first)) for line in nearest]
    found = [(line, names) for line, names in fitted if names]
    return max(found, key=lambda each: len({*filter(is_symbol, each[1])}), default=(None, []))


def _fitted(names: list[str], row: list[str], first: list[str]) -> list[str]:
    """The names, if they fit the columns. R may name q alone, and leave out the corner."""
    used, filled = ([j for j, cell in enumerate(line) if cell] for line in (row, names))
    only_q = len(names) == len(row) and all(plain(names[j]) in ROLES for j in filled)
    if filled and filled[-1] < len(row) and (only_q or {*(used[1:] or used)} <= {*filled}):
        return names
    short = filled and filled == used[:-1] and all(map(is_symbol, names)) and counts(first)
    is_lone = len(first) + len(row) == 3 and row[-1].isdecimal()  # 1,5 may be one number
    return ["", *names] if short and not is_lone else []


def _is_header_of_numbers(body: list[Line]) -> bool:
    """R quotes one. pandas counts, with no corner, a corner above an index, or q at the end."""
    if _QUOTED_NAMES.fullmatch(f"{body[0].text}\n{body[1].text}"):
        return True
    top, *rows = (line.cells for line in body)
    first = [row[0] for row in rows]
    words = [name for name in top if not is_number(name)]
    no_corner = first[:2] == ["0", "1"] and all(len(row) == len(top) + 1 for row in rows)
    corner = top[0] in words and (counts(first) or (not top[0] and all(map(_is_label, first))))
    named = top[-1] in words and {*map(plain, words)} <= ROLES
    return bool(no_corner or corner or named) and counts(name for name in top if is_number(name))


def _without_margins(header: list[str], body: list[Line], delimiter: str, notes: Notes) -> Table:
    """Take away empty columns, a first column that names the rows, and columns of remarks."""
    grid = np.array([*zip_longest(*(line.cells for line in body), fillvalue="")], object).T
    names = header + [""] * grid.shape[1]
    kept = [j for j in range(grid.shape[1]) if names[j] or any(grid[:, j])]

    first, labels = list(grid[:, kept[0]]), []
    is_quoted = all(_QUOTED_NAME.fullmatch(line.text) for line in body)
    corner = not names[kept[0]] and all(names[j] for j in kept[1:]) and (kept[2:] or counts(first))
    evident = is_quoted or corner or all(map(_is_label, first))
    if kept[1:] and (evident if notes.index is None else notes.index):
        labels, kept = first, kept[1:]
        notes.leave_out(f"the row labels {listing(labels)}")

    remarks = {}
    for j in [j for j in kept if names[j] and not is_symbol(names[j])]:
        if kept[1:] and all(map(_is_label, filter(None, grid[:, j]))):
            remarks[names[j]] = list(grid[:, j])
            kept.remove(j)
    header = header and [names[j] for j in kept]
    return Table(header, grid[:, kept], [line.number for line in body], labels, delimiter, remarks)


def _is_label(cell: str) -> bool:
    return cell[:1].isalpha() and not is_number(cell) and not _MISSING.fullmatch(cell)


class Fit(IntEnum):
    """How well a table has the shape that is wanted."""

    IMPOSSIBLE = 0
    POSSIBLE = 1
    EVIDENT = 2


def without_numbering(table: Table, notes: Notes, fit: Callable[[Table], Fit]) -> Table:
    """A first row or column 0, 1, 2, … or 1, 2, 3, … goes if the table fits better without."""

    def tried(reading: Table) -> Fit:
        try:
            return fit(reading)
        except InputError:
            return Fit.IMPOSSIBLE

    sides = {
        "header": (table, table.without_row(0), f"line {table.lines[0]} may number the columns"),
        "index": (table.turned, table.turned.without_row(0).turned, "column 1 may number the rows"),
    }
    for option, (view, rest, doubt) in sides.items():
        if getattr(notes, option) is not None or not (rest.rows.size and counts(view.rows[0])):
            continue
        label = plain("".join(view.labels[:1]))
        is_named = any(map(is_symbol, view.header)) or re.fullmatch(r"\D*\d+|q", label)
        kept = tried(table)
        dropped = Fit.IMPOSSIBLE if is_named else tried(rest)
        if dropped == kept == Fit.POSSIBLE:
            raise InputError(
                f"{notes.name} is ambiguous: {doubt}, or may hold entries. Give --{option} "
                f"if it is a numbering, or --no-{option} if not."
            )
        is_usual = option == "index" or view.rows[0, 0] == "0"  # a header 1, 2, 3 is not
        if dropped > kept and (dropped == Fit.EVIDENT or is_usual):
            if dropped == Fit.POSSIBLE:  # nothing else fits, but entries may be missing
                notes.warn(f"{doubt}, and is left out")
            notes.leave_out(f"the {option} {listing(view.rows[0])}")
            return rest
    return table


def without_index(table: Table, notes: Notes) -> Table:
    """A first column that is headed like an index, and numbers the rows, becomes their labels."""
    top, *names = table.header or [""]
    first = list(table.rows[:, 0])
    headed = names and (plain(top) in INDEX or (counts(names) and not is_symbol(top)))
    if notes.index is False or not (headed and counts(sorted(first, key=lambda i: (len(i), i)))):
        return table
    notes.leave_out(f"the column {quoted(top)}, which numbers the rows")
    return table._replace(header=names, rows=table.rows[:, 1:], labels=table.labels or first)
