"""A vector that goes with a problem, such as q or x. Entries with names are matched by name.

They stay as they came, since text shows its digits, and they are not yet judged finite.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lcp_ref.files.cells import COMMENT, numbers_in
from lcp_ref.files.notes import Notes
from lcp_ref.files.problems import at_most_2d, shape_of
from lcp_ref.files.spelling import counts, find, in_order, is_another, is_number, listing, plain
from lcp_ref.files.table_parts import table_vector
from lcp_ref.files.tables import Table
from proofs_check.terms.errors import InputError

_PAIR = re.compile(r'\s*+"?(.{1,255}?)"?([\s,;:=]++)"?([^\s;"]{1,999}?)"?[\s,;]*+')
_VALUES = ("value", "values", "primal", "activity", "solution")  # what a table may call its values


@dataclass
class Wanted:
    key: str  # what a file with several vectors calls this one
    n: int
    names: Sequence[str] | None
    notes: Notes

    def entries(self, data: Any) -> Any:
        """From a file's `content`, or from memory."""
        if isinstance(data, Table):
            data = self._in_table(data)
        if isinstance(data, Mapping) and not hasattr(data, "tocoo") and not self.is_by_name(data):
            data = self._under_key(data)
        if not hasattr(data, "items") or hasattr(data, "tocoo"):  # SciPy's DOK is a dict
            if self.names and self.n > 1:
                self.notes.warn(f"{self.key} is taken in the order {listing(self.names)}")
            return at_most_2d(data, f"{self.key} in {self.notes.name}")
        keys = [str(key) for key, _ in data.items()]
        is_numbered = counts(keys) and not set(keys) & set(self.names or ())
        if self.names and not is_numbered:
            return self._by_name(self.unique(data.items()), self.names)
        if not isinstance(data, Mapping):  # a pandas Series
            return data
        order = in_order(keys)
        if isinstance(order, slice):
            raise self._error(f"has the names {listing(keys)}, but the problem has none")
        values = list(data.values())
        return [values[k] for k in order]

    def is_by_name(self, data: Mapping[Any, Any]) -> bool:
        """Whether it has a number for each name. Variables may well be called x and y."""
        if any(isinstance(v, Mapping) or np.prod(shape_of(v)) != 1 for v in data.values()):
            return False
        if self.names and not data.keys().isdisjoint(self.names):
            return True
        return len(data) > 1 and not find(self.key, data, self.notes.name)

    def unique(self, pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for name, value in pairs:
            if str(name) in given:
                raise self._error(f"has two values for {listing([name])}")
            given[str(name)] = value
        return given

    def pairs(self, text: str) -> dict[str, Any] | None:
        """If each line has a name and a value. Such names may be like numbers, or have commas."""
        if not self.names:
            return None
        rows, titles, names = {}, [], set(self.names)
        for number, line in enumerate(text.split("\n"), 1):
            pair = _PAIR.fullmatch(line)
            is_remark = COMMENT.match(line) and not (pair and pair[1] in names)
            if is_remark or not line.strip(' \t,;"'):
                continue
            if pair and is_number(pair[3]) and not ("," in pair[2] and "," in pair[3]):
                rows[number] = pair
            elif rows or re.split(r"[\s,;]", line)[0] in names:
                return None
            else:
                titles.append(line.strip())
        if names.isdisjoint(pair[1] for pair in rows.values()):
            return None
        self.notes.format = "names and values"
        if titles:
            self.notes.leave_out(f"the heading {listing(titles)}")
        cells = np.array([[pair[3]] for pair in rows.values()], object)
        values = numbers_in(cells, list(rows), " ", self.notes.name)[:, 0]
        return {self.key: self.unique(zip((p[1] for p in rows.values()), values, strict=True))}

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.key} in {self.notes.name} {problem}.")

    def _under_key(self, data: Mapping[str, Any]) -> Any:
        key, name = self.key, self.notes.name
        found = find(key, data, name) or (key == "x0" and find("x", data, name))
        if not found and len(data) == 1 and not is_another(next(iter(data)), key):
            (found,) = data
        if not found or data[found] is None:
            raise InputError(f'{name} has no "{key}". It holds {listing(data)}.')
        if len(data) > 1:
            self.notes.beside(key, [other for other in data if other != found])
        if self.names and shape_of(data.get("names")) == shape_of(data[found]) == (self.n,):
            return self.unique(zip(data["names"], data[found], strict=True))  # as `solve` has it
        return data[found]

    def _in_table(self, table: Table) -> Any:
        # The names stand to the left of the values, in another column, or above them.
        columns = [table.labels, *table.remarks.values()]
        columns.sort(key=lambda words: set(words).isdisjoint(self.names or ()))
        views = [(words, table.header, table.rows.T) for words in columns]
        views.append((table.header, table.labels, table.rows))
        for names, titles, rows in views if self.names else ():
            is_title = len(names) == 1 and plain(names[0]) in (self.key, *_VALUES)
            if is_title or not (names and all(names)) or counts(names):
                continue
            found = find(self.key, titles, self.notes.name)
            chosen = [
                k for k, title in enumerate(titles) if title == found or plain(title) in _VALUES
            ]
            if len(rows) == 1 or len(chosen) == 1:
                if others := [title for k, title in enumerate(titles) if k not in (chosen or [0])]:
                    self.notes.beside(self.key, others)
                values = rows[chosen[0] if chosen else 0]
                return {self.key: self.unique(zip(names, values, strict=True))}
        return table_vector(table, self.n, self.key, self.notes).tolist()

    def _by_name(self, given: dict[str, Any], names: Sequence[str]) -> list[Any]:
        # Where a name has a space, GLPK drops it and HiGHS writes _.
        spellings = ((name, name.replace(" ", ""), name.replace(" ", "_")) for name in names)
        keys = [next((key for key in each if key in given), each[0]) for each in spellings]
        known = set(keys)
        if len(known) < len(keys):
            raise self._error("cannot be matched by name, as the problem repeats one")
        if unknown := [key for key in given if key not in known]:
            raise self._error(f"has {listing(unknown)}, but the problem has {listing(names)}")
        if missing := [key for key in keys if key not in given]:
            raise self._error(f"has no value for {listing(missing)}. Give zeros too")
        return [given[key] for key in keys]
