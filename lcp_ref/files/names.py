"""Find M, q and the rest among the names in a file, however they are capitalised."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted

ROLES = {"m", "q", "x0", "x", "s", "s0", "w", "kappa"}  # never taken for one another


def plain(name: object) -> str:
    """X_0, "x 0" and x⁰ are all x0."""
    folded = unicodedata.normalize("NFKC", str(name)).casefold()
    return re.sub(r"[\W_]", "", folded).replace("κ", "kappa")


def is_symbol(name: str) -> bool:
    """Whether a column's name is like q, mu or x12, rather than a word."""
    return bool(re.fullmatch(r"[^\W\d]|mu|[^\W\d]*+\d+", plain(name)))


def find(wanted: str, names: Iterable[str], where: str) -> str | None:
    """The name that means `wanted`. Its exact spelling wins, as a workspace may have Q and q."""
    alike = [name for name in names if plain(name) == plain(wanted)]
    best = [name for name in alike if name == wanted] or alike
    if len(best) > 1:
        raise InputError(f"{where} has {listing(best)}, and each could be {wanted}. Keep one.")
    return best[0] if best else None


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
