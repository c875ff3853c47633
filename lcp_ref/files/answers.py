"""What a solver says about a problem: x and perhaps y, or that there is no answer."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from lcp_ref.files.notes import Notes
from lcp_ref.files.problems import content
from lcp_ref.files.spelling import find, plain
from lcp_ref.files.vectors import Wanted
from lcp_ref.problems.entries import flat_entries
from lcp_ref.problems.problem import Problem
from proofs_check.check.result import Read
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_STATUSES = {"infeasible": "infeasible", "primalinfeasible": "infeasible", "unbounded": "unbounded"}
# The raw solution file of GLPK has letters for the primal and the dual: n is none, u is unknown.
_GLPK_STATUSES = {"infeasible": r"infeasible \(final\)|n( .)?", "unbounded": "f n"}
_UNKNOWN = "undefined|u( .)?|.* or unbounded"


class _Style(NamedTuple):
    """Patterns for a solution file."""

    name: str
    status: str
    columns: str  # the lines of x
    entry: str  # a name and a value among those
    has_names: bool = True


_STYLES = [
    _Style(
        "HiGHS solution",
        r"\AModel status *\n(.*)",
        r"^# Primal solution values\n.+\n.+\n# Columns \d+\n((?:(?!# ).+\n?)*+)",
        r"^(.+) (\S+)$",
    ),
    _Style(
        "HiGHS report",
        r"^Model status: (.*)",
        r"\AColumns\n +Index Status.*\n((?: .*\n)*+)",
        r"^ ++\d++ ++(?:[A-Z]{2} ++)?(?:\S++ ++){2}(?=\S++ ++\S++ *+(.*))(\S++)",
    ),
    _Style(
        "GLPK solution",
        r"^s (?:bas|ipt) \d+ \d+ (\w(?: [a-z])?) ",
        r"^((?:j .*\n)++)",
        r"^j (\d+) (?:[a-z] )?(\S+)",
        has_names=False,
    ),
    _Style(
        "GLPK report",
        r"^Status: +(.*)\nObjective:",
        r"^ ++No\. Column name.*\n-.*\n((?:.+\n)*+)",
        r"^ {0,5}\d++ (\S++)\s++(?:(?:B|N[LUFS]) ++)?(\S++)",
    ),
]


class Claim(NamedTuple):
    """The entries are in the problem's order, and as they came: text, floats or others."""

    x: list[Any] | None
    y: list[Any] | None = None  # a multiplier for each row of a QP's A
    status: str | None = None  # "infeasible" or "unbounded", and then there is no x
    read: Read | None = None


def read_claim(source: Any, problem: Problem) -> Claim:
    """From a file, a vector, a dictionary, or the word infeasible or unbounded."""
    if isinstance(source, str) and source.lower() in _STATUSES and not os.path.exists(source):
        source = {"status": source}
    is_file = isinstance(source, str | os.PathLike)
    notes = Notes(source if is_file else "the answer")
    place = f" in {source}" if is_file else ""
    wanted = Wanted("x", problem.n, problem.names, notes)
    y = None
    if is_file:
        source = content(notes, "vector", problem.n, lambda text: _in_words(text, wanted))
    if isinstance(source, Mapping):
        for key in ("status", "outcome"):
            said = source.get(key)
            if isinstance(said, str) and plain(said) in _STATUSES:
                return Claim(None, None, _STATUSES[plain(said)], notes.read() if is_file else None)
        qp = problem.qp
        if qp and qp.A.nrows() and not wanted.is_by_name(source):
            of_y = find("y", source, notes.name)
            if of_y and source[of_y] is not None:
                rows = Wanted("y", qp.A.nrows(), qp.row_names, notes)
                y = flat_entries(rows.entries({"y": source[of_y]}), rows.n, f"y{place}")
                source = {key: value for key, value in source.items() if key != of_y}
    x = flat_entries(wanted.entries(source), problem.n, f"x{place}")
    return Claim(x, y, None, notes.read() if is_file else None)


def _in_words(text: str, wanted: Wanted) -> dict[str, Any] | None:
    """None for a mere list or table of numbers."""
    if len(text) < 99 and plain(text) in _STATUSES:
        wanted.notes.format = "a word"
        return {"status": text}
    for style in _STYLES:
        if found := re.search(style.status, text, re.MULTILINE):
            return _solution(text, style, found[1].strip().lower(), wanted)
    return wanted.pairs(text)


def _solution(text: str, style: _Style, said: str, wanted: Wanted) -> dict[str, Any]:
    wanted.notes.format = style.name
    for status, letters in _GLPK_STATUSES.items():
        if said == status or re.fullmatch(letters, said):
            return {"status": status}
    if not (lines := re.search(style.columns, text, re.MULTILINE)) or re.fullmatch(_UNKNOWN, said):
        raise InputError(
            f"{wanted.notes.name} holds no whole x, and its status is {quoted(said)}. Solve "
            "without presolving, and with HiGHS write the style 0 or 1."
        )
    wanted.notes.leave_out("the rows and the dual values")
    pairs = re.findall(style.entry, lines[1], re.MULTILINE)
    if wanted.names and style.has_names:
        return {"x": wanted.unique(pairs)}
    return {"x": [value for _, value in pairs]}
