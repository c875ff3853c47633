"""Numbers as people and programs spell them, respelt so that `parse` reads them.

The digits stay as printed, trailing zeros too: they tell how precise a file is.
"""

import re

PLAIN = r"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+"
NO_BOUND = ("null", "NULL", "None")
_PLAIN = re.compile(PLAIN)
_FRACTION = re.compile(r"([+-]?[0-9]+) ?//? ?([0-9]+)")  # Julia writes 1//3
_NOT_FINITE = re.compile(
    r"(?i)([+-]?)(?:np\.|math\.)?(?:(inf(?:inity)?|∞|1\.#INF0*)|nan(\(\w*\))?)"
)
_GROUP_MARKS = "'’\u00a0\u2009\u202f"
_EXPONENT = r"(?:(?:[eEdD]|\*\^)([+-]?[0-9]+)|([+-][0-9]{3}))?"  # Mathematica writes 1*^-5


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{_GROUP_MARKS}][0-9]{{3}})++"
    part = r"\.[0-9]*+" if mark == "." else ",[0-9]++"
    return re.compile(rf"([+-]?)(?=[{mark}]?[0-9])({grouped}|[0-9]*+)({part})?{_EXPONENT}")


_WITH_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def respelt(cell: str, mark: str = ".") -> str | None:
    """The number in `cell`, read with this decimal mark; None if it holds none."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    cell = re.sub("[−–]", "-", cell.strip().removeprefix("'"))  # a spreadsheet's mark for text
    if match := _WITH_MARK[mark].fullmatch(cell):
        sign, whole, part, lettered, bare = match.groups("")
        if bare and len(part) < 2:  # Fortran drops the E of 0.1E-100, but 1-100 is no number
            return None
        digits, exponent = re.sub(r"\D", "", whole) + part.replace(",", "."), lettered or bare
        return sign + digits + (exponent and "e" + exponent)
    if match := _FRACTION.fullmatch(cell):
        return f"{match[1]}/{match[2]}"
    if match := _NOT_FINITE.fullmatch(cell):
        return match[1].strip("+") + "inf" if match[2] else "nan"
    return None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return bool(respelt(cell) or respelt(cell, ","))
