"""MPS and QPS files, fixed and free. Where programs read a file differently, it is refused."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import fmpq

from lcp_ref.files.model import INFINITY, INTEGERS, ZERO, Model
from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import listing
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

MPS_START = re.compile(r"(?im)^ROWS[ \t]*\n(?:\*.*\n|[ \t]*\n)*+[ \t]+[NLGE]\s")
# Fields begin in columns 2, 5, 15, 25, 40 and 50. Punched cards were numbered in 73 to 80.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) {11}.{8}")
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SENSES |= {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_SECTIONS = "NAME OBJSENSE OBJNAME ROWS COLUMNS RHS RANGES BOUNDS QUADOBJ QMATRIX ENDATA"


def parse_mps(text: str, notes: Notes) -> Model:
    """Only in fixed columns may a name have a space. A file does not say which kind it is."""
    notes.format = "MPS"
    lines = enumerate(text.rstrip("\x1a").split("\n"), 1)
    cards = [(number, line.rstrip()) for number, line in lines if line.strip() and line[0] != "*"]
    layouts = [[line.split() for _, line in cards]]
    fixed = [_fixed_fields(line) for _, line in cards]
    if all(fixed) and fixed != layouts[0]:
        layouts.append(fixed)
    read, failed = [], []
    for layout in layouts:
        reader = _Reader(replace(notes, left_out=[], warnings=[]), text)
        try:
            read.append(reader.read(cards, layout))
        except InputError as error:
            failed.append((reader.notes.line, error))
    if not read:
        raise max(failed, key=lambda failure: failure[0])[1]  # of the layout that got further
    if any(vars(read[0])[key] != vars(read[-1])[key] for key in ("kinds", "values", "lb", "ub")):
        line = next(card[0] for card, a, b in zip(cards, *layouts, strict=True) if a != b)
        raise InputError(
            f"{notes.name}, line {line} is ambiguous: it is one problem as free MPS, and another "
            "as fixed MPS with spaces in its names. Take the spaces out, or move a field."
        )
    notes.left_out += read[0].notes.left_out
    notes.warnings += read[0].notes.warnings
    return read[0]


def _fixed_fields(line: str) -> list[str]:
    """Those that are filled. There are none if the line does not keep to the columns."""
    if not line[0].isspace() or " " not in line.strip():
        return line.split()
    match = _FIXED.fullmatch(re.sub(r"^(.{14}|.{39})\$.*", r"\1", line).ljust(80))
    return [field.strip() for field in match.groups() if field.strip()] if match else []


class _Reader(Model):
    def __init__(self, notes: Notes, text: str) -> None:
        super().__init__(notes)
        self.maximise = bool(re.search(r"(?im)^\*SENSE: *MAX", text))  # PuLP's way to say it
        self.by_highs = bool(re.match(r"NAME {8}(?! )", text))  # others write 1 space, or 10
        self.section, self.owner, self.objective = "", "", ""
        self.kinds: dict[str, str] = {}  # N, L, G or E for each row
        self.sets: dict[str, str] = {}  # the name of the one set of RHS, RANGES and BOUNDS
        # For each section that has come, its values by (column, row), or by ("", row).
        self.values: dict[str, dict[tuple[str, str], fmpq]] = {}

    def read(self, cards: list[tuple[int, str]], layout: list[list[str]]) -> "_Reader":
        for (self.notes.line, line), words in zip(cards, layout, strict=True):
            if self.section == "ENDATA":
                raise self.error("the file goes on after ENDATA. Move that line to the end")
            if not line[0].isspace() and words[0].upper() not in _SENSES:
                self._begin(words[0].upper())
                words = [] if self.section == "NAME" else words[1:]
                if words and self.section not in ("OBJSENSE", "OBJNAME"):
                    raise self.error(f"{self.section} must stand alone on its line")
            if words:
                self._card(self._without_remark(words) if "$" in line else words, line)
        if self.section != "ENDATA":
            raise self.error("there is no ENDATA, so the file may be cut short")
        self._finish_rows()
        self._finish_P()
        below = {j for j, high in self.ub.items() if high < 0 and j not in self.lb}
        self.lb |= dict.fromkeys(below, -INFINITY)  # with the usual 0, no x would be left
        freed = [name for name, j in self.columns.items() if j in below]
        self.warn(freed, "a variable with only a negative upper bound has no lower one")
        listed = {column for column, _ in self.values.get("COLUMNS", ())}
        self.warn([name for name in self.columns if name not in listed], "not in COLUMNS")
        return self

    def _begin(self, section: str) -> None:
        self.section = section = "OBJSENSE" if section == "OBJSEN" else section
        if section not in _SECTIONS.split():
            raise self.error(
                f"{quoted(section)} is none of the sections {_SECTIONS.replace(' ', ', ')}. "
                "Begin a line of data with a space, and a remark with *"
            )
        if section in self.values or {"QUADOBJ", "QMATRIX"} <= {section, *self.values}:
            raise self.error(f"{section} repeats an earlier section")
        if section == "NAME" and self.kinds:
            raise self.error("NAME belongs above ROWS. Begin a line of data with a space")
        self.values[section], self.owner = {}, ""

    def _without_remark(self, words: list[str]) -> list[str]:
        for k, word in enumerate(words[2:], 2):
            if word[0] == "$" and word not in self.kinds and word not in self.columns:
                return words[:k]
        return words

    def _card(self, words: list[str], line: str) -> None:
        match self.section, words:
            case "OBJSENSE", [sense] if sense.upper() in _SENSES and not self.owner:
                self.owner, self.maximise = sense, _SENSES[sense.upper()]
            case "OBJNAME", [name] if not self.owner:
                self.owner = self.objective = name
            case "ROWS", [kind, name] if kind.upper() in ("N", "L", "G", "E"):
                if name in self.kinds:
                    raise self.error(f"there is a row {quoted(name)} already")
                self.kinds[name] = kind.upper()
            case "COLUMNS", _ if "'MARKER'" in words:
                raise self.error(f"{quoted(' '.join(words[-2:]))}: {INTEGERS}")
            case "COLUMNS" | "QUADOBJ" | "QMATRIX", _ if len(words) in (3, 5):
                self.owner = words[0]
                self._entries(words[1:])
            case "COLUMNS", _ if len(words) in (2, 4) and self.owner and line[:12].isspace():
                self._entries(words)  # a blank name is the one above
            case "RHS" | "RANGES", _ if 2 <= len(words) <= 5:
                self._require_one_set(words[0] if len(words) % 2 else "")
                self._entries(words[len(words) % 2 :])
            case "BOUNDS", [kind, *rest] if 1 <= len(rest) <= 3:
                self._bound(kind.upper(), rest)
            case _:
                raise self.error(f"{quoted(line.strip())} is no line of {self.section or 'MPS'}")

    def _require_one_set(self, name: str) -> None:
        if (first := self.sets.setdefault(self.section, name)) != name and name:
            raise self.error(f"{self.section} has the sets {listing([first, name])}. Keep one")

    def _column(self, name: str) -> int:
        if name not in self.columns:
            # HiGHS leaves out of COLUMNS a variable with no entry there. Elsewhere it is a slip.
            if self.section != "COLUMNS" and not self.by_highs:
                raise self.error(f"{quoted(name)} is not in COLUMNS")
            if name.startswith("*"):
                raise self.error(f"{quoted(name)} may begin a remark. Put its * in column 1")
        return self.columns.setdefault(name, len(self.columns))

    def _entries(self, pairs: list[str]) -> None:
        values = self.values[self.section]
        if self.owner:
            self._column(self.owner)
        for name, word in zip(pairs[::2], pairs[1::2], strict=True):
            if self.section in ("QUADOBJ", "QMATRIX"):
                self._column(name)
            elif name not in self.kinds:
                raise self.error(f"{quoted(name)} is not in ROWS")
            if self.section == "QUADOBJ" and name != self.owner and (name, self.owner) in values:
                raise self.error("QUADOBJ has both triangles. Keep one, or call it QMATRIX")
            if (self.owner, name) in values:  # some programs add them, and others keep one
                raise self.error(f"{quoted(name)} has a value here already")
            values[self.owner, name] = self.number(word) if self.owner else self.bound(word)

    def _bound(self, kind: str, words: list[str]) -> None:
        if kind in ("BV", "LI", "UI", "SC", "SI"):
            raise self.error(f"{quoted(' '.join([kind, *words]))}: {INTEGERS}")
        needs_value = kind in ("LO", "UP", "FX") and len(words) > 1
        if not needs_value and kind not in ("FR", "MI", "PL"):
            raise self.error(
                f"a bound is FR, MI, PL, or LO, UP, FX with a value; not {quoted(kind)}"
            )
        has_value = needs_value or len(words) == 3  # some programs write a 0 after FR
        value = self.bound(words.pop()) if has_value else ZERO
        set_name, name = ["", *words][-2:]
        self._require_one_set(set_name)
        j = self._column(name)
        lower = {"LO": value, "FX": value, "FR": -INFINITY, "MI": -INFINITY}
        upper = {"UP": value, "FX": value, "FR": INFINITY, "PL": INFINITY}
        for side, new in ((self.lb, lower), (self.ub, upper)):
            if kind in new and side.setdefault(j, new[kind]) != new[kind]:
                raise self.error(f"{quoted(name)} has another bound on that side already")

    def _finish_rows(self) -> None:
        free = [name for name, kind in self.kinds.items() if kind == "N"]
        if self.objective and self.objective not in free:
            raise self.error(f"OBJNAME is {quoted(self.objective)}, which is no row of type N")
        objective = self.objective or "".join(free[:1])
        if others := [name for name in free if name != objective]:
            self.notes.leave_out(f"the rows {listing(others)}, which have no bounds")
        rhs, ranges = self.values.get("RHS", {}), self.values.get("RANGES", {})
        self.rows = list(self._rows(rhs, ranges))
        places = {name: i for i, (name, _, _) in enumerate(self.rows)}
        for (column, row), value in self.values.get("COLUMNS", {}).items():
            if row == objective:
                self.q.append((self.columns[column], value))
            elif row in places:
                self.A.append((places[row], self.columns[column], value))
        # The constant stands on the right, so its sign turns. Not so in the row that GLPK writes.
        self.r = rhs.get(("", objective), ZERO) * (1 if objective == "R0000000" else -1)

    def _rows(self, rhs: Any, ranges: Any) -> Iterator[tuple[str, fmpq, fmpq]]:
        for name, kind in self.kinds.items():
            b, R = rhs.get(("", name), ZERO), ranges.get(("", name))
            if R is not None and (kind == "N" or abs(b) >= INFINITY):
                raise self.error(f"{quoted(name)} has a range, but no bound for it to begin at")
            if kind == "E":
                yield name, b + min(R or ZERO, ZERO), b + max(R or ZERO, ZERO)
            elif kind == "L":
                yield name, -INFINITY if R is None else b - abs(R), b
            elif kind == "G":
                yield name, b, INFINITY if R is None else b + abs(R)

    def _finish_P(self) -> None:
        """QMATRIX is the whole P of ½xᵀPx, and QUADOBJ is one triangle of it."""
        half = self.values.get("QUADOBJ", {})
        P = self.values.get("QMATRIX", {}) | half | {(b, a): v for (a, b), v in half.items()}
        for (a, b), value in P.items():
            if P.get((b, a), ZERO) != value:
                raise self.error(
                    f"QMATRIX is not symmetric at {listing([a, b])}. One triangle goes in QUADOBJ"
                )
            self.P.append((self.columns[a], self.columns[b], value))
