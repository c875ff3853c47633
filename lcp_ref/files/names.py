"""Find M, q and the rest among the names in a file, however they are capitalised."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from lcp_ref.files.notes import Notes
from lcp_ref.problems.problem import BOUND_NAMES
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted

BOUNDS = {name: side for side, names in BOUND_NAMES.items() for name in names}
ROLES = {"m", "q", "x0", "x", "s", "s0", "w", "kappa", *BOUNDS}  # never taken for one another
_PART = re.compile(
    r"(x|z|var)?([lu]b?|lo|hi|low|high|up|lower|upper|min|max)(bo?u?nd|lim|limit)?s?[xz]?\d?"
    r"|.*bo?u?nds?|limits|box|(is|n|num)?free(var.*)?|findex|nub|[abn]?(in)?eq|[ab]ub|equalit.*"
    r"|constraints?|friction.*|cones?|integrality|intcon|sense|maximi[sz]e"
)


def plain(name: object) -> str:
    """X_0, "x 0" and x⁰ are all x0."""
    folded = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"[\W_]", "", folded).replace("κ", "kappa")


def is_symbol(name: str) -> bool:
    """Whether a column's name is like q, mu or x12, rather than a word."""
    return bool(re.fullmatch(r"[^\W\d]|mu|[^\W\d]*+\d+", plain(name)))


def find(wanted: str, names: Iterable[str], where: str, aliases: Iterable[str] = ()) -> str | None:
    """The name that means `wanted`. An exact spelling wins, as a workspace may have Q and q."""
    spellings = {plain(wanted): wanted} | {alias: alias for alias in aliases}
    alike = [name for name in names if plain(name) in spellings]
    exact = spellings.values()
    best = [name for name in alike if name in exact or spellings[plain(name)] not in alike]
    if len(best) > 1:
        raise InputError(f"{where} has {listing(best)}, and each could be {wanted}. Keep one.")
    return best[0] if best else None


def refuse_parts(names: Iterable[str], where: str) -> None:
    """Of names that are not used, those without which it would be another problem."""
    if parts := [name for name in names if _PART.fullmatch(plain(name))]:
        raise InputError(
            f"{where}: {listing(parts)} looks like part of the problem, but is not read. Call "
            "bounds lb and ub, with lb = -inf for a free variable; or else remove it."
        )


def leave_out_title(number: int, line: str, notes: Notes) -> None:
    if given := re.match(r"""\W*(\w[\w ]*?)\W*?[\s=:,;\[(]+[-+−]?(\.?\d|[iI]nf)""", line):
        if plain(given[1]) in ("q", "x0"):
            raise InputError(
                f"{notes.name}, line {number}: this {given[1]} does not fit the table."
            )
        refuse_parts([given[1]], f"{notes.name}, line {number}")
    if len(notes.left_out) < 20:
        notes.leave_out(f"the title {quoted(line.strip())}")


def listing(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:8] + ["…"] * (len(shown) > 8)) or "nothing"


def in_order(names: Sequence[str]) -> list[int]:
    """The places of x1, x2, …, x10 in that order, if the names are so numbered; else 0, 1, …."""
    parts = [re.fullmatch(r"(\D*)([0-9]{1,9})", plain(name)) for name in names]
    numbers = [int(part[2]) for part in parts if part]
    numbered = sorted(numbers) in (list(range(first, len(names) + first)) for first in (0, 1))
    if numbered and len({part[1] for part in parts if part}) == 1:
        return sorted(range(len(names)), key=numbers.__getitem__)
    return list(range(len(names)))


def counts(cells: Sequence[str], starts: Iterable[int] = (0, 1)) -> bool:
    """Whether these are 0, 1, 2, … or 1, 2, 3, …."""
    return any(list(cells) == [str(i + first) for i in range(len(cells) or 1)] for first in starts)
