"""Text tables of numbers, as spreadsheets, programs and people save them.

Text above and below the numbers is passed over. Anything that looks like a row of numbers is
read or refused, never dropped.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from lcp_ref.files.names import counts, is_symbol
from lcp_ref.files.spelling import PLAIN, is_number, respelt
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted
from proofs_check.core.stored import MAX_N

MAX_COLUMNS = 2 * MAX_N + 16  # k, μ, x, s and a few more
_WORDS = MAX_COLUMNS + 1
_LONG_LINE = 2**18
_SAMPLE = 50  # lines from which the delimiter is told
_WORD = re.compile(r'[^ \t,;|"]+')
_MISSING = re.compile(r"#[A-Z/0]{3,}[!?]?|#{3,}|\*{3,}|NA|N/A|n/a|None|null|NULL|missing")
_NUMBER_LIKE = re.compile(r"[-+−(]?[.,]?\d")
_PLAIN_ROW = re.compile(rf"{PLAIN}(?:\n{PLAIN})*+")
_RULE = re.compile(r'[,;" \t]++|(?=[-=_+|: \t]++$).*[-=_]{3}.*')  # an empty row, or a ruled line
_COMMENT = re.compile(r"\s*(?:[#%!]|//)+")


@dataclass(frozen=True)
class Table:
    header: list[str] | None  # one name for each column
    rows: list[list[str]]  # of equal length; tokens that `parse` reads, or nan, inf and -inf
    lines: list[int]  # each row's line in the file
    labels: list[str] | None = None  # a first column that names the rows


class _Row(NamedTuple):
    line: int
    cells: list[str]


def parse_table(text: Iterable[str], name: str, most: int | None = None) -> Table:
    """`most` bounds the rows and the columns, so that a huge table is refused unread."""
    lines = list(_lines(text, name, most))
    delimiter, width = _layout([line for _, line in lines], name)
    if most and width > most and sum(bool(_NUMBER_LIKE.match(s.lstrip())) for _, s in lines) > most:
        raise _too_many("rows", name)
    above, body = _body(lines, delimiter, width, name)
    header = _header(above, body, delimiter)
    header, body, labels = _without_margins(header, body, name)
    if delimiter == "," and not header and _one_column_of_decimal_commas(body):
        body = [_Row(line, [",".join(filter(None, cells))]) for line, cells in body]
    _require_full(body, name)
    mark = _decimal_mark(body, delimiter, name)
    rows = [_numbers(row, mark, name) for row in body]
    return Table(header, rows, [row.line for row in body], labels)


def _lines(text: Iterable[str], name: str, most: int | None) -> Iterator[tuple[int, str]]:
    """The lines that are not empty, with their numbers."""
    kept = rows = 0
    for number, line in enumerate(_split_lines(text, name), 1):
        if line.strip() and not _RULE.fullmatch(line):
            kept, rows = kept + 1, rows + bool(_NUMBER_LIKE.match(line.lstrip(' \t"')))
            if kept < 10 or len(line) > _LONG_LINE:
                _require_narrow(line, name)
            if most and (kept > 4 * most or rows > most + 2):
                raise _too_many("rows", name)
            yield number, line


def _split_lines(text: Iterable[str], name: str) -> Iterator[str]:
    begun: list[str] = []
    for piece in text:
        first, *others = piece.split("\n")
        begun.append(first)
        if others:
            yield "".join(begun)
            begun = [others.pop()]
            yield from others
        elif len(begun) & (len(begun) - 1) == 0:  # each time the line has doubled
            _require_narrow("".join(begun), name)
    yield "".join(begun)


def _require_narrow(line: str, name: str) -> None:
    if max(map(line.count, ",;\t")) > MAX_COLUMNS or len(line.split(None, _WORDS)) > _WORDS:
        raise _too_many("columns", name)


def _too_many(what: str, name: str) -> InputError:
    return InputError(f"{name} has too many {what}: n must be at most {MAX_N:,}.")


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not re.match(r"\s*#[A-Z/0]{3,}[!?]|\s*#N/A|#+[,;]", line)


def _layout(lines: list[str], name: str) -> tuple[str, int]:
    """The delimiter (a space for any blanks) and the usual number of filled cells."""
    sample = list(islice((line for line in lines if _has_numbers(line)), _SAMPLE))
    shares = [_share_of_numbers(line) for line in sample]
    best = max(shares, default=0)
    if not best:
        raise InputError(f"{name} holds no rows of numbers.")
    numeric = [line for line, share in zip(sample, shares, strict=True) if share > 0.8 * best]
    delimiter = _delimiter(numeric)
    widths = Counter(sum(map(bool, _cells(line, delimiter))) for line in numeric[:20])
    return delimiter, widths.most_common(1)[0][0]


def _has_numbers(line: str) -> bool:
    return not _is_comment(line) and _share_of_numbers(line) > 0


def _share_of_numbers(line: str) -> float:
    words = [word[0] for word in islice(_WORD.finditer(_uncommented(line)), 20)]
    return sum(is_number(word) for word in words) / max(1, len(words))


def _delimiter(lines: list[str]) -> str:
    """Where blanks alone stand between two numbers, any commas are decimal marks."""
    text = "\n".join(re.sub(r'"[^"]*"', "0", _uncommented(line)).strip() for line in lines[:20])
    if re.search(r";.", text) or (";" in text and not re.search(r"[ \t]|,.*,|\.", text)):
        return ";"  # not if it only ends the rows, as in MATLAB
    if re.search(r"(?:^|[\s,])[-+−]?[\d.][^\s,]* +[-+−.]?\d", text):
        return " "
    if "\t" in text and not re.search(r",\t|\t,\s", text):
        return "\t"
    return "," if "," in text else " "


def _uncommented(line: str) -> str:
    if "#" in line or "%" in line:
        return re.split(r"[ \t][#%] ", line, maxsplit=1)[0]
    return line


def _cells(line: str, delimiter: str) -> list[str]:
    line = _uncommented(line)
    if delimiter != ";":
        line = line.rstrip("; ")
    if "|" in line:  # the bar of [M | q], or a Markdown table
        line = delimiter.join(part.strip(" " + delimiter) for part in line.split("|"))
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    if delimiter == " " and '"' not in line:
        cells = list(filter(None, cells))
    return list(map(str.strip, cells)) or [""]


def _is_data(cells: list[str], width: int) -> bool:
    filled = list(filter(None, cells))
    if not filled or is_number(filled[0]) or _MISSING.fullmatch(filled[0]):
        return bool(filled)
    numbers = sum(map(is_number, filled))
    if len(filled) == width:
        return bool(numbers or _NUMBER_LIKE.match(filled[0]))
    return numbers > max(1, len(filled) / 2)


def _body(
    lines: list[tuple[int, str]], delimiter: str, width: int, name: str
) -> tuple[list[str], list[_Row]]:
    """The lines above the numbers, and the rows from the first to the last that has numbers."""
    rows = [_Row(n, _cells(line, delimiter)) for n, line in lines if not _is_comment(line)]
    data = [i for i, row in enumerate(rows) if _is_data(row.cells, width)]
    if not data:
        raise InputError(f"{name} holds no rows of numbers.")
    body = rows[data[0] : data[-1] + 1]
    if body[0].cells[1:] == ["*"]:
        raise InputError(
            f"{name}, line {body[0].line} is the scale factor of MATLAB's display, which drops "
            "digits. Write the numbers with writematrix, or with save -v7."
        )
    above = [line for number, line in lines if number < body[0].line]
    if len(body) > 1 and _is_numbered_header(body):
        return [*above, dict(lines)[body[0].line]], body[1:]
    repeated = _cells(above[-1], delimiter) if above else None  # as at the top of each page
    return above, [row for row in body if row.cells != repeated and any(row.cells)]


def _is_numbered_header(body: list[_Row]) -> bool:
    """As pandas writes it: 0, 1, 2, …, with a q after them or an empty corner before."""
    names, first = body[0].cells, [row.cells[0] for row in body[1:]]
    if names[-1] == "q" and counts(names[:-1]):
        return True
    if first[:2] == ["0", "1"] and all(len(row.cells) == len(names) + 1 for row in body[1:]):
        return counts(first) and counts([name for name in names if name != "q"], [0])  # no corner
    named = counts(first) or all(map(_is_label, first))
    return not names[0] and named and counts([name for name in names if is_number(name)])


def _header(above: list[str], body: list[_Row], delimiter: str) -> list[str] | None:
    """Of the lines above the numbers that name each column, the one most like M1,M2,q."""
    used = [j for j, cell in enumerate(body[0].cells) if cell]
    candidates = []
    for line in reversed(above[-_SAMPLE:]):
        names = _cells(_COMMENT.sub("", line, count=1) if _is_comment(line) else line, delimiter)
        filled = [j for j, cell in enumerate(names) if cell]
        if filled and set(used[1:] or used) <= set(filled) and filled[-1] < len(body[0].cells):
            candidates.append(names)
        elif filled == used[:-1] and filled and all(map(is_symbol, names)):
            candidates += [["", *names]] * counts([row.cells[0] for row in body])  # R's way
    return max(candidates, key=lambda names: len(set(filter(is_symbol, names))), default=None)


def _without_margins(
    header: list[str] | None, body: list[_Row], name: str
) -> tuple[list[str] | None, list[_Row], list[str] | None]:
    """Take away empty columns, columns of remarks, and a first column that names the rows."""
    width = max(len(row.cells) for row in body)
    if width > MAX_COLUMNS:
        raise _too_many("columns", name)
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    names = (header or []) + [""] * width
    kept = [j for j in range(width) if is_symbol(names[j]) or any(row.cells[j] for row in body)]
    first, labels = [row.cells[kept[0]] for row in body], None
    unnamed = header and not names[kept[0]] and counts(first)
    if len(kept) > 1 and (unnamed or all(map(_is_label, first))):
        labels, kept = first, kept[1:]
    kept = [j for j in kept if not _holds_remarks(names[j], (r.cells[j] for r in body))] or kept
    if len(kept) < width:
        body = [_Row(line, [cells[j] for j in kept]) for line, cells in body]
    return header and [names[j] for j in kept], body, labels


def _holds_remarks(title: str, cells: Iterable[str]) -> bool:
    return bool(title) and not is_symbol(title) and all(map(_is_label, filter(None, cells)))


def _is_label(cell: str) -> bool:
    return cell[:1].isalpha() and not is_number(cell) and not _MISSING.fullmatch(cell)


def _one_column_of_decimal_commas(body: list[_Row]) -> bool:
    """Whether rows such as 1,5 cannot be two columns: some have no comma, or one is 1,05."""
    if len(body[0].cells) != 2 or not all(re.fullmatch(r"[-+−]?\d+", r.cells[0]) for r in body):
        return False
    parts = [row.cells[1] for row in body]
    return all(re.fullmatch(r"(\d+([eE][-+]?\d+)?)?", part) for part in parts) and any(
        re.match(r"$|0\d", part) for part in parts
    )


def _require_full(body: list[_Row], name: str) -> None:
    for line, cells in body:
        if not all(cells):
            for j, cell in enumerate(cells, 1):
                if cell and not is_number(cell):
                    raise _not_a_number(cell, f"{name}, line {line}, column {j}")
            full = max(body, key=lambda row: sum(map(bool, row.cells)))
            raise InputError(
                f"{name}, line {line}: column {cells.index('') + 1} is empty or missing"
                + (f", but line {full.line} has {len(cells)} entries" if all(full.cells) else "")
                + ". Give every row the same number of entries, with 0 for a zero."
            )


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


def _numbers(row: _Row, mark: str, name: str) -> list[str]:
    if mark == "." and _PLAIN_ROW.fullmatch("\n".join(row.cells)):
        return row.cells
    tokens = []
    for j, cell in enumerate(row.cells, 1):
        if (token := respelt(cell, mark)) is None:
            raise _not_a_number(cell, f"{name}, line {row.line}, column {j}")
        tokens.append(token)
    return tokens


def _not_a_number(cell: str, place: str) -> InputError:
    return InputError(
        f"{place}: {quoted(cell)} is not a number. Write it like -0.125, 1e-5 or 1/3, "
        "or begin the line with # if it is a remark."
    )
