"""Numbers in brackets: JSON, and lists as NumPy and MATLAB print them. Both are measured first."""

import re
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

from lcp_ref.files.names import ROLES, plain
from lcp_ref.files.spelling import is_number, respelt
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_N, parse_json, require_small

_JSON = re.compile(r"\s*(\{|\[(?!\s*M))")  # but a title may be [M | q]
_OPENING = r"\s*+(?:(\w++) *+[=:]\s*+)?(?:(?:np\.|numpy\.)?array\(|Matrix\()?"
_BEGINS_PRINTED = re.compile(_OPENING + r"\[")
_PRINTED = re.compile(_OPENING + r"(\[(?:[^\[\]]++|\[[^\[\]]++\])++\])\)?;?\s*+")
_BEGINS_A_RECORD = re.compile(r"[-+.\deE, \t]*+\[[^\[\]]++\]")
_RECORD = re.compile(r"(?:[^\[\]\n]++|\[[^\[\]]++\])++")


def parse_records(text: Callable[[], Iterable[str]], start: str, name: str) -> Any:
    """The rows that print(k, mu, x, s) leaves, if that is all there is. NumPy wraps a long x."""
    if not _BEGINS_A_RECORD.match(start):
        return None
    require_small(text(), name)
    content = "".join(text())
    if _RECORD.sub("", content).strip():  # a bracket without its partner
        return None
    records = filter(str.strip, _RECORD.findall(content))
    rows = [re.sub(r"[\[\]]|,(?=\s)", " ", record).split() for record in records]
    if len(rows) < 2 or not all(is_number(word) and "," not in word for word in chain(*rows)):
        return None
    return [[respelt(word) for word in row] for row in rows]


def parse_brackets(text: Callable[[], Iterable[str]], start: str, name: str) -> Any:
    """A list or a dictionary, with numbers as text. None if the file is of another kind."""
    is_json = _JSON.match(start) or name.lower().endswith(".json")
    if not (is_json or _BEGINS_PRINTED.match(start)):
        return None
    require_small(text(), name)
    content = "".join(text())
    try:
        data = parse_json(content, name)
    except InputError:
        if (data := _printed(content)) is None and is_json:
            raise
        return data
    if not isinstance(data, list | dict | str):
        raise InputError(f"{name} must be a list or an object, or hold a number.")
    return data


def _printed(content: str) -> dict[str, Any] | list[Any] | None:
    """One list, or several like M = […]; q = […], if that is all there is."""
    found: dict[str, Any] = {}
    position = 0
    while position < len(content):
        match = _PRINTED.match(content, position)
        if not match or (key := match[1] or "") in found or not (rows := _rows(match[2])):
            return None
        found[key], position = rows, match.end()
    if len(found) == 1 and plain(key) not in ROLES:
        return rows
    return found if found and "" not in found else None


def _rows(content: str) -> list[list[Any]] | None:
    """Those of [1. 2.], [[1 2] [3 4]] or [1 2; 3 4]."""
    if "[" not in content[1:]:
        rows = re.split("[;\n]" if ";" in content else "$^", content[1:-1])
    elif re.fullmatch(r"\[\s*+(?:\[[^\[\];]++\][\s,]*+)++\]", content):
        rows = re.findall(r"\[([^\[\]]++)\]", content)
    else:
        return None
    if "," in content and re.search(r"[\d.] +[-+.\d]|,\s*,|\d,\d.*;|;.*\d,\d", content):
        return None  # the commas may be decimal marks, or an entry may be missing
    words = [row.replace(",", " ").split(maxsplit=2 * MAX_N + 2) for row in rows if row.strip()]
    if not all(is_number(word) for row in words for word in row):
        return None
    return [[respelt(word) for word in row] for row in words]
