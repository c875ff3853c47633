"""Numbers and names, as people and programs spell them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from lcp_ref.problems.problem import BOUND_NAMES
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

LCP_PARTS = ("M", "q", "lb", "ub", "x0", "kappa", "names")
QP_PARTS = ("P", "q", "r", "A", "l", "u", "maximise", "lb", "ub", "names", "row_names")
_SPELLINGS = BOUND_NAMES | {"maximise": ("maximise", "maximize")}
_BOUNDS = {name: side for side, names in BOUND_NAMES.items() for name in names}
ROLES = {"m", "q", "x0", "x", "s", "s0", "w", "kappa", *_BOUNDS}  # never taken for one another
INDEX = {"i", "j", "k", "n", "id", "idx", "index", "no", "nr", "row", "unnamed0"}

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
    """The number in `cell`, read with this decimal mark and fit for `parse`; None if it holds none.

    The digits stay as printed, trailing zeros too: they tell how precise a file is.
    """
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    cell = re.sub("[−–]", "-", cell.strip().removeprefix("'"))  # a spreadsheet's mark for text
    if match := _WITH_MARK[mark].fullmatch(cell):
        sign, whole, part, lettered, bare = match.groups("")
        if bare and len(part) < 2:  # Fortran drops the E of 0.1E-100, but 1-100 is no number
            return None
        digits = re.sub(r"\D", "", whole) + part.replace(",", ".")
        exponent = lettered or bare
        return sign + digits + (exponent and "e" + exponent)
    if match := _FRACTION.fullmatch(cell):
        return f"{match[1]}/{match[2]}"
    if match := _NOT_FINITE.fullmatch(cell):
        return match[1].strip("+") + "inf" if match[2] else "nan"
    return None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return bool(respelt(cell) or respelt(cell, ","))


def plain(name: object) -> str:
    """X_0, "x 0" and x⁰ are all x0."""
    folded = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"[\W_]|vector", "", folded).replace("κ", "kappa")


def stem(name: str) -> str:
    """Of x12, x."""
    return plain(name).rstrip("0123456789")


def is_symbol(name: str) -> bool:
    """Whether a column's name is like q, mu or x12, rather than a word."""
    return bool(re.fullmatch(r"[^\W\d]|mu|[^\W\d]*+\d+", plain(name)))


def is_another(found: str, key: str) -> bool:
    """Whether a vector of this name is surely not `key`. A start x0 is an x."""
    return _BOUNDS.get(plain(found), plain(found)) in (ROLES | INDEX) - {key, key.removesuffix("0")}


def find(wanted: str, names: Iterable[str], where: str) -> str | None:
    """The name that means `wanted`. An exact spelling wins, as a workspace may have Q and q."""
    exact = {plain(spelling): spelling for spelling in _SPELLINGS.get(wanted, [wanted])}
    alike = [name for name in names if plain(name) in exact]
    best = [name for name in alike if name in exact.values() or exact[plain(name)] not in alike]
    if len(best) > 1:
        raise InputError(f"{where} has {listing(best)}, and each could be {wanted}. Keep one.")
    if best and re.search(r"^\s*[-−–]|^[MPA]['′]", best[0]):
        raise InputError(
            f"{where} has {quoted(best[0])}, which may not be {wanted} itself. Give {wanted}, "
            "under that name."
        )
    return best[0] if best else None


def listing(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown if len(shown) <= 8 else [*shown[:8], "…"]) or "nothing"


def in_order(names: Sequence[str]) -> list[int] | slice:
    """The places of x1, x2, …, x10 in that order, if the names are so numbered; else all."""
    parts = [re.fullmatch(r"(\D*)([0-9]{1,9})", plain(name)) for name in names]
    numbers = [int(part[2]) for part in parts if part]
    if all(parts) and counts(sorted(numbers)) and len({part[1] for part in parts if part}) == 1:
        return sorted(range(len(names)), key=numbers.__getitem__)
    return slice(None)


def counts(cells: Iterable[object], starts: Iterable[int] = (0, 1)) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …."""
    given = list(map(str, cells))
    return any(given == [str(i + first) for i in range(len(given) or 1)] for first in starts)
