"""Numbers in brackets: JSON, and lists as NumPy, MATLAB and Julia print or take them."""

import re
from itertools import chain
from typing import Any

from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import NO_BOUND, ROLES, is_number, plain, respelt
from proofs_check.check.stored import parse_json, require_small
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_MATRICES = ("M", "m", "P", "A", "X", "S")
_COMMENT = re.compile(r"(?<![^\s;])[#%](?![{=]).*")  # not a block, whose lines would then count
_CALL = r"(?:(?:\w+\.)?(?:array|[mM]atrix)\()"
_BARE = re.compile(rf"\s*+-?{_CALL}?\[(?!\s*M)")  # but a title may be [M | q]
_ASSIGNS = re.compile(r"^[ \t]*(\w+) *(?:(?:=|<-)(?=.*\d).*[\[(]|[=:]\s*\[)", re.MULTILINE)
_STATEMENT = re.compile(
    rf"""(?:(?P<name>\w++)[ \t]*+(?:=|:|<-)\s*+)?
    (?: (?P<minus>-)? (?P<call>{_CALL})? (?P<list>\[(?:[^\[\]]++|\[[^\[\]]++\])*+\])
        (?(call)(?:,\s*dtype=(?:float\d*|u?int\d+))?\)) (?P<turned>\.?'|\.T)?
      | (?P<number>[^\s;\[\]]++) )
    [ \t]*+(?:[;,]|$|(?=\w+[ ]*=))\s*+""",
    re.VERBOSE | re.MULTILINE,
)
_BEGINS_A_RECORD = re.compile(r"[-+.\deE, \t]*+\[[^\[\]]++\]")
_RECORD = re.compile(r"(?:[^\[\]\n]++|\[[^\[\]]++\])++")


def parse_records(text: str, notes: Notes) -> Any:
    """The rows that print(k, mu, x, s) leaves, if that is all there is. NumPy wraps a long x."""
    if not _BEGINS_A_RECORD.match(text):
        return None
    require_small([text], notes.name)
    if _RECORD.sub("", text).strip():  # a bracket without its partner
        return None
    records = filter(str.strip, _RECORD.findall(text))
    rows = [re.sub(r"[\[\]]|,(?=\s)", " ", record).split() for record in records]
    if len(rows) < 2 or not all(is_number(word) and "," not in word for word in chain(*rows)):
        return None
    notes.format = "printed lists"
    return [[respelt(word) for word in row] for row in rows]


def parse_brackets(text: str, notes: Notes, is_vector: bool) -> Any:
    """A list or a dictionary, with numbers as text. None if the file is of another kind."""
    start = _COMMENT.sub("", text[: 2**16]).lstrip()
    is_json = start.startswith("{") or notes.name.lower().endswith(".json")
    named = {plain(name) for name in _ASSIGNS.findall(start)} & {"a", "p", *ROLES}
    surely = is_json or named or _BARE.match(start)
    if not (surely or re.match(r"\w+ *(=|:|<-)", start)):
        return None
    require_small([text], notes.name)
    try:
        notes.format = "JSON"
        return parse_json(text, notes.name)
    except InputError as not_json:
        try:
            data = _statements(text, notes.name, is_vector)
        except InputError as not_lists:
            if surely:
                raise (not_json if is_json else not_lists) from None
            return None
    notes.format = "printed lists"
    return data


def _statements(text: str, name: str, is_vector: bool) -> Any:
    """One list, or several like M = […]; q = […]."""
    text = _COMMENT.sub("", text)
    found: dict[str, Any] = {}
    line, counted, position = 1, 0, len(text) - len(text.lstrip())
    while position < len(text) or not found:
        line, counted = line + text.count("\n", counted, position), position
        match = _STATEMENT.match(text, position)
        place = f"{name}, line {line}"
        key = (match and match["name"]) or ""
        plain_value = match and (match["list"] or (key and _token(match["number"])))
        if not (match and plain_value) or (found and "" in (key, *found)):
            shown = quoted(text[position:][:99].partition("\n")[0])
            raise InputError(
                f"{place}: {shown} is not a plain assignment, like q = [-1; -4]. Programs are not "
                "run: save the arrays from yours. If the line is a remark, begin it with #."
            )
        if key in found:
            raise InputError(f"{place}: {key} is given a second time. Keep one.")
        flat = key not in _MATRICES and (is_vector or plain(key) in {"mu", *ROLES})
        found[key] = _list(match, flat, place) if match["list"] else _token(match["number"])
        position = match.end()
    return found.get("", found)


def _list(match: re.Match[str], flat: bool, place: str) -> list[Any]:
    """The rows of [1. 2.], [[1 2] [3 4]] or [1 2; 3 4]. A line ends a row, unless it is `flat`."""
    inside = re.sub(r"np\.(?:float|int)\d+\(([^()]*)\)|\.\.\. *\n", r" \1 ", match["list"][1:-1])
    if "[" not in inside:
        rows = re.split("$^" if flat and ";" not in inside else ";|(?<!,)\n", inside)
    elif re.fullmatch(r"\s*+(?:\[[^\[\];]++\][\s,]*+)++", inside):
        rows = re.findall(r"\[([^\[\]]++)\]", inside)
    else:
        raise InputError(f"{place}: blocks are not put together. Write it like [1 2; 3 4].")
    if "," in inside and re.search(r"[\d.] +[-+.\d]|,\s*,|\] *\[", inside):
        raise InputError(
            f"{place}: commas stand between some entries and not others, which is ambiguous. "
            "Use them throughout or not at all, and write decimal points."
        )
    words = [row.replace(",", " ").split() for row in rows if row.strip()]
    for word in chain(*words):
        if not _token(word):
            raise InputError(f"{place}: {quoted(word)} is not a number, and programs are not run.")
    tokens = [[_token(word, bool(match["minus"])) for word in row] for row in words]
    if match["turned"] and len(set(map(len, tokens))) == 1:
        return list(map(list, zip(*tokens, strict=True)))
    return tokens


def _token(word: str, negated: bool = False) -> str | None:
    token = None if "," in word else respelt(word)
    if token and negated:
        return token[1:] if token[0] == "-" else "-" + token.removeprefix("+")
    return word if word in NO_BOUND else token
