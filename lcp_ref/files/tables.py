"""Text tables of numbers, as spreadsheets, programs and people save them.

Text is left out only above the numbers. From there on, each line is a row, a comment or an error.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from lcp_ref.files.cells import COMMENT, NUMBER_LIKE, cells_of, filled_lines, layout, too_many
from lcp_ref.files.names import (
    ROLES,
    counts,
    is_symbol,
    leave_out_title,
    listing,
    plain,
    refuse_parts,
)
from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import NO_BOUND, PLAIN, is_number, respelt
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import parse, power_of_ten, quoted
from proofs_check.core.stored import MAX_N

_MISSING = re.compile(r"#[A-Z/0]{3,}[!?]?|#{3,}|\*{3,}|NA|N/A|n/a|None|null|NULL|missing")
_PLAIN_ROW = re.compile(rf"{PLAIN}(?:\n{PLAIN})*+")
_SCALE = re.compile(r"\s*(?:Common scale factor is (\S+)|(1\.0+e[-+]\d+) +\*)\s*")  # Octave, MATLAB
_QUOTED_NAME = re.compile(r'\s*"\d+"[,;\s].*[^"\s]\s*')  # before numbers that are not quoted
_QUOTED_NAMES = re.compile(r'(?:\s*"\d*"[,;]?)++\s*')


@dataclass(frozen=True)
class Table:
    header: list[str] | None  # one name for each column
    rows: list[list[str]]  # of equal length; tokens that `parse` reads, or nan, ±inf and null
    lines: list[int]  # each row's line in the file
    labels: list[str] | None = None  # a first column that names the rows
    delimiter: str = " "


class _Row(NamedTuple):
    line: int
    cells: list[str]


def parse_table(text: str, notes: Notes, most: int | None = None) -> Table:
    notes.format, name = "text table", notes.name
    lines = dict(filled_lines(text, name, most))
    exponent = _take_scale(lines, notes)
    delimiter, width = layout(list(lines.values()), name)
    if most and width > MAX_N < sum(bool(NUMBER_LIKE.match(line)) for line in lines.values()):
        raise too_many("rows", name)
    rows = [_Row(n, cells_of(s, delimiter)) for n, s in lines.items() if not COMMENT.match(s)]
    first = next((i for i, row in enumerate(rows) if _is_data(row.cells, width)), None)
    if first is None:
        raise InputError(f"{name} holds no rows of numbers.")
    header, body = _under_header(lines, rows[first:], delimiter, notes)
    has_quoted_names = all(_QUOTED_NAME.fullmatch(lines[row.line]) for row in body)
    header, body, labels = _without_margins(header, body, has_quoted_names, notes)
    if delimiter == "," and not header and _one_column_of_decimal_commas(body):
        body = [_Row(line, [",".join(filter(None, cells))]) for line, cells in body]
    mark = _decimal_mark(body, delimiter, name)
    tokens = [_numbers(row, mark, exponent, name) for row in body]
    for row in (row for row in body if not all(row.cells)):
        full = max(body, key=lambda row: sum(map(bool, row.cells)))
        raise InputError(
            f"{name}, line {row.line}: column {row.cells.index('') + 1} is empty or missing"
            + f", but line {full.line} has {len(full.cells)} entries" * all(full.cells)
            + ". Give every row the same number of entries, with 0 for a zero."
        )
    return Table(header, tokens, [row.line for row in body], labels, delimiter)


def _take_scale(lines: dict[int, str], notes: Notes) -> str:
    """A display's common factor, as an exponent for every entry."""
    for number, line in lines.items():
        if match := _SCALE.fullmatch(line):
            shown = match[1] or match[2]
            scale = parse(shown, f"{notes.name}, line {number}, the scale factor")
            exponent = Decimal(shown if "/" not in shown else 2).adjusted()
            if scale != power_of_ten(exponent):
                raise InputError(
                    f"{notes.name}, line {number}: the scale factor is no power of 10."
                )
            notes.warn(
                f"every entry is multiplied by the scale factor {shown} on line {number}. "
                "Such a display rounds, so better write the numbers with save -v7"
            )
            del lines[number]
            return f"e{exponent}"
        if NUMBER_LIKE.match(line):
            break
    return ""


def _is_data(cells: list[str], width: int) -> bool:
    filled = list(filter(None, cells))
    if not filled or is_number(filled[0]) or _MISSING.fullmatch(filled[0]):
        return bool(filled)
    numbers = sum(map(is_number, filled))
    if len(filled) == width:
        return bool(numbers or NUMBER_LIKE.match(filled[0]))
    return numbers > max(1, len(filled) / 2)


def _under_header(
    lines: dict[int, str], body: list[_Row], delimiter: str, notes: Notes
) -> tuple[list[str] | None, list[_Row]]:
    """Of the lines above that name each column, the one most like M1,M2,q; and the rows below."""
    if len(body) > 1 and notes.header is not False and _is_numbered_header(body, lines):
        body, found = body[1:], {body[0].line: _fitted(body[0].cells, body[1:])}
    else:
        above = [(n, line) for n, line in lines.items() if n < body[0].line][:-50:-1]
        found = {
            n: _fitted(cells_of(COMMENT.sub("", s, 1) if COMMENT.match(s) else s, delimiter), body)
            for n, s in above
        }
    named = {n: len(set(filter(is_symbol, names))) for n, names in found.items() if names}
    at = max(named, key=named.__getitem__, default=0)
    if at and notes.header is False and not COMMENT.match(lines[at]):
        body, at = [_Row(at, cells_of(lines[at], delimiter)), *body], 0
    elif (
        notes.header
        and len(body) > 1
        and not named.get(at)
        and not (at and not COMMENT.match(lines[at]) and not counts(body[0].cells))
    ):
        at, body = body[0].line, body[1:]
        found[at] = _fitted(cells_of(lines[at], delimiter), body)
    for number, line in lines.items():
        if number == at:
            notes.leave_out(f"the header {quoted(line.strip())}")
        elif number < body[0].line and not COMMENT.match(line):
            leave_out_title(number, line, notes)
    if at and re.fullmatch(r'(""[,; ]|[,;])?"x"|[,;]x', lines[at]):  # R calls any vector x
        return [""] * len(body[0].cells), body
    return found.get(at), body


def _is_numbered_header(body: list[_Row], lines: dict[int, str]) -> bool:
    """Whether it is surely one: quoted, or with an empty corner, or with names such as q."""
    (line, names), first = body[0], [row.cells[0] for row in body[1:]]
    if _QUOTED_NAMES.fullmatch(lines[line]) and not lines[body[1].line].rstrip().endswith('"'):
        return True
    numbers, words = list(filter(is_number, names)), [n for n in names if n and not is_number(n)]
    if not counts(numbers):
        return False
    if all(len(row.cells) == len(names) + 1 for row in body[1:]) and first[:2] == ["0", "1"]:
        return counts(first) and counts(numbers, [0])  # as pandas prints it
    if not names[0] and (counts(first) or all(map(_is_label, first))):
        return True
    return bool(words) and names[-1] in words and all(plain(word) in ROLES for word in words)


def _fitted(names: list[str], body: list[_Row]) -> list[str] | None:
    """The names, if they fit the columns. R and pandas may give the row names none."""
    used, filled = ([j for j, cell in enumerate(row) if cell] for row in (body[0].cells, names))
    only_q = len(names) == len(body[0].cells) and all(plain(names[j]) in ROLES for j in filled)
    if (
        filled
        and filled[-1] < len(body[0].cells)
        and (only_q or {*(used[1:] or used)} <= {*filled})
    ):
        return names
    short = filled and filled == used[:-1] and all(map(is_symbol, names))
    return ["", *names] if short and counts([row.cells[0] for row in body]) else None


def _without_margins(
    header: list[str] | None, body: list[_Row], has_quoted_names: bool, notes: Notes
) -> tuple[list[str] | None, list[_Row], list[str] | None]:
    """Take away empty columns, columns of remarks, and a first column that names the rows."""
    for line, cells in body:
        if not any(map(is_number, cells)) and not set(cells) & set(NO_BOUND):
            raise _not_a_number(max(cells, key=bool), f"{notes.name}, line {line}, column 1")
    width = max(len(row.cells) for row in body)
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    names = (header or []) + [""] * width
    kept = [j for j in range(width) if is_symbol(names[j]) or any(row.cells[j] for row in body)]
    first, labels = [row.cells[kept[0]] for row in body], None
    corner = not names[kept[0]] and all(names[j] for j in kept[1:])
    evident = has_quoted_names or (corner and (len(kept) > 2 or counts(first)))
    if len(kept) > 1 and (
        evident or all(map(_is_label, first)) if notes.index is None else notes.index
    ):
        labels, kept = first, kept[1:]
        notes.leave_out(f"the row labels {listing(labels)}")
    for j in [j for j in kept if names[j] and not is_symbol(names[j])]:
        if len(kept) > 1 and all(_is_label(row.cells[j]) for row in body if row.cells[j]):
            refuse_parts([names[j]], notes.name)
            notes.warn(f"the column {quoted(names[j])} holds no numbers, and is not used")
            kept.remove(j)
    if len(kept) < width:
        body = [_Row(line, [cells[j] for j in kept]) for line, cells in body]
    return header and [names[j] for j in kept], body, labels


def _is_label(cell: str) -> bool:
    return cell[:1].isalpha() and not is_number(cell) and not _MISSING.fullmatch(cell)


def _one_column_of_decimal_commas(body: list[_Row]) -> bool:
    """Whether rows such as 1,5 cannot be two columns: some have no comma, or one is 1,05."""
    joined = [",".join(row.cells) for row in body] if len(body[0].cells) == 2 else [""]
    possible = all(re.fullmatch(r"[-+−]?\d+,(\d+([eE][-+]?\d+)?)?", row) for row in joined)
    return possible and any(re.search(r",($|0\d)", row) for row in joined)


def _decimal_mark(body: list[_Row], delimiter: str, name: str) -> str:
    """The mark that some number proves. 1,234 and 1.234 prove none: they may be thousands."""
    if delimiter != ";" and not any("," in "".join(row.cells) for row in body):
        return "."
    proof: dict[str, str] = {}
    doubt: dict[str, str] = {}
    for line, cells in body:
        for cell in cells:
            if marks := [mark for mark in ".," if mark in cell]:
                fitting = [mark for mark in ".," if respelt(cell, mark)]
                if len(fitting) == 1:
                    proof.setdefault(fitting[0], f"line {line} has {quoted(cell)}")
                elif fitting:
                    doubt.setdefault(marks[0], f"line {line}: {quoted(cell)}")
    if len(proof) == 2:
        raise InputError(
            f"{name} mixes decimal points and decimal commas: {proof['.']} and {proof[',']}. "
            "Use one of them throughout."
        )
    if proof or not doubt:
        return next(iter(proof), ".")
    if delimiter == ";" and "." not in doubt:  # semicolons are there to free the comma
        return ","
    mark, place = next(iter(doubt.items()))
    raise InputError(
        f"{name}, {place} is ambiguous: '{mark}' may be a decimal mark or may separate "
        "thousands. Write it without the separator, or with one more decimal place."
    )


def _numbers(row: _Row, mark: str, exponent: str, name: str) -> list[str]:
    if mark == "." and not exponent and _PLAIN_ROW.fullmatch("\n".join(row.cells)):
        return row.cells
    tokens = [
        cell if cell in ("", *NO_BOUND) else respelt(cell + exponent, mark) for cell in row.cells
    ]
    for j in (j for j, token in enumerate(tokens) if token is None):
        raise _not_a_number(row.cells[j], f"{name}, line {row.line}, column {j + 1}")
    return list(filter(None, tokens))


def _not_a_number(cell: str, place: str) -> InputError:
    return InputError(
        f"{place}: {quoted(cell)} is not a number. Write it like -0.125, 1e-5 or 1/3, "
        "or begin the line with # if it is a remark."
    )
