"""From the text of a table to its cells, and from cells to numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from lcp_ref.files.source import lines_of
from lcp_ref.files.spelling import NO_BOUND, PLAIN, is_number, respelt
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

NUMBER_LIKE = re.compile(r'[ \t"]*[-+−(]?[.,]?\d')
# Excel's errors begin with # too. pandas prints the type under a Series.
COMMENT = re.compile(r"^\s*+(?!#[A-Z/0]{3,}[!?]|#N/A|#+[,;])(?:[#%!]|//|(?:Name: .*)?dtype: )+")
_REMARK = re.compile(r"(?<=\S)[ \t]+[#%] .*")
_RULE = re.compile(r'[,;"|\s]*+|(?=[-=_+|: \t]++$).*[-=_]{3}.*')  # an empty row, or a ruled line


class Line(NamedTuple):
    number: int
    text: str
    cells: list[str]
    is_comment: bool  # which may still hold a header, as NumPy writes it


def cut_up(text: str, name: str, most: int | None) -> tuple[list[Line], str, int]:
    """The filled lines, the delimiter (a space for any blanks), and the usual number of cells."""
    texts = dict(_filled_lines(text, name, most))
    delimiter, width = _layout(list(texts.values()))
    lines = [
        Line(number, line, _cells(COMMENT.sub("", line), delimiter), bool(COMMENT.match(line)))
        for number, line in texts.items()
    ]
    return lines, delimiter, width


def _filled_lines(text: str, name: str, most: int | None) -> Iterator[tuple[int, str]]:
    """Without the comments at their ends. `most` bounds n, so a huge table is refused unread."""
    widest = 2 * (most or MAX_N) + 16  # a run has k, μ, x and s
    kept = rows = 0
    for number, line in lines_of(text):
        width = max(map(line.count, ",;\t")) or len(line.split(None, widest))
        if width > widest or (most and (kept > 4 * most or min(rows, width) >= MAX_N)):
            raise InputError(f"{name} is too large a table: a dense n may be {MAX_N:,} at most.")
        if not _RULE.fullmatch(line):
            kept += 1
            rows += bool(NUMBER_LIKE.match(line))
            yield number, _REMARK.sub("", line) if "# " in line or "% " in line else line


def _layout(lines: list[str]) -> tuple[str, int]:
    scored = ((_share_of_numbers(line), line) for line in lines if not COMMENT.match(line))
    sample = list(islice((pair for pair in scored if pair[0]), 50))
    numeric = [line.strip() for share, line in sample if share > 0.8 * max(sample)[0]] or [""]
    stated = re.match(r'(?i)"?sep=([^\w"])', lines[0] if lines else "")  # as Excel is told
    delimiter = stated[1] if stated else _delimiter(re.sub(r'"[^"]*"', "0", "\n".join(numeric)))
    widths = Counter(sum(map(bool, _cells(line, delimiter))) for line in numeric)
    return delimiter, widths.most_common(1)[0][0]


def _share_of_numbers(line: str) -> float:
    words = [word[0] for word in islice(re.finditer(r'[^ \t,;|"]+', line), 20)]
    return sum(map(is_number, words)) / max(1, len(words))


def _delimiter(text: str) -> str:
    if re.search(r";.", text) or (";" in text and not re.search(r"[ \t]|,.*,|\.", text)):
        return ";"  # not if it only ends the rows, as in MATLAB
    if re.search(r"(?:^|[\s,])[-+−]?[\d.][^\s,]* +[-+−.]?\d", text):
        return " "  # blanks alone stand between two numbers, so any commas are decimal marks
    if "\t" in text and not re.search(r",\t|\t,\s", text):
        return "\t"
    pairs = re.fullmatch(r"(?:[-+−]?\d++(?:,\d++(?:[eE][-+]?\d++)?)?(?:\n|$))++", text)
    one_column = pairs and re.search(r"(?m)^[^,\n]+$|,0\d", text)  # 1,5 beside 2, or beside 1,05
    return "," if "," in text and not one_column else " "


def _cells(line: str, delimiter: str) -> list[str]:
    line = line if delimiter == ";" else line.rstrip("; ")
    if "|" in line:  # the bar of [M | q], or a Markdown table
        line = delimiter.join(part.strip(" " + delimiter) for part in line.split("|"))
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell too long for it, and so for us
        cells = line.split(delimiter)
    return list(map(str.strip, cells)) or [""]


def numbers_in(cells: Any, lines: list[int], delimiter: str, name: str) -> Any:
    """With the decimal mark that fits them all. 1,234 fits both, since it may be thousands."""
    text = "\n".join(cells.flat)
    usual, other = ",." if delimiter == ";" else ".,"  # semicolons are there to free the comma
    marks = ".," if other in text else usual
    if marks == "." and re.fullmatch(rf"{PLAIN}(?:\n{PLAIN})*+", text):
        return cells
    readings = [[c if c in NO_BOUND else respelt(c, mark) for c in cells.flat] for mark in marks]
    whole = [reading for reading in readings if all(reading)]
    if whole and whole[0] == whole[-1]:
        return np.array(whole[0], object).reshape(cells.shape)
    first, last = (np.array(readings[k], object).reshape(cells.shape) for k in (0, -1))
    unread = ~(first.astype(bool) | last.astype(bool))
    words, doubts = unread & (cells != ""), (first != last) & bool(whole)
    faults = {  # a line of words widens the table, so it is blamed before a missing cell
        "is not a number. Write it like -0.125, 1e-5 or 1/3; begin a remark with #": words,
        "is empty or missing. Give every row as many entries, with 0 for a zero": unread,
        "is ambiguous: the mark may separate thousands. Add a decimal place, or drop it": doubts,
        "is in a table that mixes decimal points and decimal commas. Use one": first != last,
    }
    fault, i, j = next((fault, i, j) for fault, at in faults.items() for i, j in np.argwhere(at))
    shown = quoted(cells[i, j]) if cells[i, j] else "the entry"
    raise InputError(f"{name}, line {lines[i]}, column {j + 1}: {shown} {fault}.")
