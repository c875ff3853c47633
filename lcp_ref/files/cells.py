"""Cut the text of a table into lines and cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from lcp_ref.files.source import lines_of
from lcp_ref.files.spelling import is_number
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_N

NUMBER_LIKE = re.compile(r'[ \t"]*[-+−(]?[.,]?\d')
_WORD = re.compile(r'[^ \t,;|"]+')
_RULE = re.compile(r'[,;"|\s]*+|(?=[-=_+|: \t]++$).*[-=_]{3}.*')  # an empty row, or a ruled line
# Excel's errors begin with # too. pandas prints the type under a Series.
COMMENT = re.compile(r"\s*+(?!#[A-Z/0]{3,}[!?]|#N/A|#+[,;])(?:[#%!]|//|(?:Name: .*)?dtype: )+")
_SEP = re.compile(r'"?sep=(.)"?', re.IGNORECASE)  # how Excel is told the delimiter


def too_many(what: str, name: str) -> InputError:
    return InputError(f"{name} has too many {what}: a dense n must be at most {MAX_N:,}.")


def filled_lines(text: str, name: str, most: int | None) -> Iterator[tuple[int, str]]:
    """`most` bounds n, so that a huge table is refused unread."""
    widest, kept, rows = 2 * (most or MAX_N) + 16, 0, 0  # k, μ, x, s and a few more
    for number, line in lines_of(text):
        if len(line) > widest < max(*map(line.count, ",;\t"), len(line.split(None, widest))):
            raise too_many("columns", name)
        if not _RULE.fullmatch(line):
            kept, rows = kept + 1, rows + bool(NUMBER_LIKE.match(line))
            if most and (kept > 4 * most or rows > most + 2):
                raise too_many("rows", name)
            yield number, line


def layout(lines: list[str], name: str) -> tuple[str, int]:
    """The delimiter (a space for any blanks) and the usual number of filled cells."""
    scored = ((_share_of_numbers(line), line) for line in lines if not COMMENT.match(line))
    sample = list(islice((pair for pair in scored if pair[0]), 50))
    if not sample:
        raise InputError(f"{name} holds no rows of numbers.")
    numeric = [line for share, line in sample if share > 0.8 * max(sample)[0]][:20]
    delimiter = stated[1] if (stated := _SEP.match(lines[0])) else _delimiter(numeric)
    widths = Counter(sum(map(bool, cells_of(line, delimiter))) for line in numeric)
    return delimiter, widths.most_common(1)[0][0]


def _share_of_numbers(line: str) -> float:
    words = [word[0] for word in islice(_WORD.finditer(_uncommented(line)), 20)]
    return sum(is_number(word) for word in words) / max(1, len(words))


def _delimiter(lines: list[str]) -> str:
    """Where blanks alone stand between two numbers, any commas are decimal marks."""
    text = "\n".join(re.sub(r'"[^"]*"', "0", _uncommented(line)).strip() for line in lines)
    if re.search(r";.", text) or (";" in text and not re.search(r"[ \t]|,.*,|\.", text)):
        return ";"  # not if it only ends the rows, as in MATLAB
    if re.search(r"(?:^|[\s,])[-+−]?[\d.][^\s,]* +[-+−.]?\d", text):
        return " "
    if "\t" in text and not re.search(r",\t|\t,\s", text):
        return "\t"
    return "," if "," in text else " "


def _uncommented(line: str) -> str:
    return re.split(r"[ \t][#%] ", line, maxsplit=1)[0] if "#" in line or "%" in line else line


def cells_of(line: str, delimiter: str) -> list[str]:
    line = _uncommented(line) if delimiter == ";" else _uncommented(line).rstrip("; ")
    if "|" in line:  # the bar of [M | q], or a Markdown table
        line = delimiter.join(part.strip(" " + delimiter) for part in line.split("|"))
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):  # a cell too long for it, which is refused later
        cells = [line]
    return list(map(str.strip, cells)) or [""]
