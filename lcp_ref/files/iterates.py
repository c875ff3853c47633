"""Another implementation's run: a table, a trace, MATLAB's or NumPy's arrays, or rows in memory."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lcp_ref.files.notes import Notes
from lcp_ref.files.printed import Floats, Printed, as_cells, is_widened_float32, printed
from lcp_ref.files.problems import content
from lcp_ref.files.source import too_large
from lcp_ref.files.spelling import counts, is_symbol, listing, stem
from lcp_ref.files.tables import Table
from proofs_check.check.header import Header, read_header
from proofs_check.check.precision import demands
from proofs_check.check.result import Read
from proofs_check.check.stored import MAX_BYTES, parse_json
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, quoted
from proofs_check.verifying.lines import Lines

Cells = NDArray[Any]

_SPELLINGS = {"x": ("X", "x"), "s": ("S", "s"), "mu": ("mu", "MU", "Mu")}
_COMPONENT = re.compile(r"([xs])[ _.]?[\[({]?(\d{0,6})[\])}]?")
_WHOLE_RUN = re.compile(r'"X"\s*:|"x"\s*:\s*\[\s*\[')
_SCALARS = {
    **dict.fromkeys(["k", "i", "it", "iter", "iteration", "step"], "k"),
    **dict.fromkeys(["mu", "μ", "µ", "\\mu", "mu_k", "muk"], "mu"),
}
_LAYOUT = "The table is k,mu,x1,…,xn,s1,…,sn, where k, mu and s may be left out."


@dataclass(frozen=True, eq=False)
class Iterates:
    """One row for each iterate. `mu` and `theta` have one column."""

    x: Printed
    s: Printed | None = None
    mu: Printed | None = None
    first_k: int | None = None  # None without a column k
    lines: Sequence[int] | None = None  # each row's line in the file
    notes: tuple[str, ...] = ()
    read: Read | None = None
    header: Header | None = None  # the rest is from traces only
    theta: Printed | None = None  # of each step, if each has its own
    limit: int | None = None  # the closing line says that it was told to stop here

    def __len__(self) -> int:
        return len(self.x.values)

    @property
    def columns(self) -> dict[str, Printed]:
        named = {"x": self.x, "s": self.s, "mu": self.mu}
        return {name: column for name, column in named.items() if column is not None}

    @property
    def digits(self) -> int | None:
        """Significant digits of x; None if it is binary."""
        return self.x.digits

    def working_bits(self, given: int | None) -> int:
        """The precision that the run shows; or the one given, as far as its digits can show it."""
        if given is not None:
            return min(given, max(53, 4 * (self.digits or 0)))
        if self.digits is None and is_widened_float32(self._points):
            return 24
        bits = self.x.bits
        if self.s and self.s.digits != 1:  # an s that is as short as 1 in every row shows nothing
            bits = min(bits, self.s.bits)
        if self.header is None:
            return bits
        return min(bits, max(53, demands(self.header.setting, {at.theta: fmpq(1, 2)})[0] - 1))

    def without_padding(self, limit: int | None) -> "Iterates":
        """A preallocated array ends in rows never written: zeros, or past the limit NaN."""
        values, first_k = self._points, self.first_k or 0
        past = np.arange(len(self)) + first_k > min(limit or 2**53, 2**53)
        written = values.any(axis=1) & ~(past & np.isnan(values).all(axis=1))
        end = np.flatnonzero(written).max(initial=0) + 1
        if end == len(self):
            return self
        if not past[end] and np.log10(values[end - 1].max()) < self.x.log_radius[end].max() + 4:
            return self  # these zeros may be small numbers, printed with few decimals
        note = f"The rows from k = {first_k + end} on are empty, and were taken as padding."
        columns: dict[str, Any] = {name: each.before(end) for name, each in self.columns.items()}
        return replace(self, **columns, notes=(*self.notes, note))

    @property
    def _points(self) -> Floats:
        return np.hstack([self.x.values, self.s.values]) if self.s else self.x.values


def read_iterates(source: Any, n: int, digits: int | None = None) -> list[Iterates]:
    """Every way to read the run, the likeliest first.

    There are several only if the shape leaves a doubt: n ≤ 2 without a header, or a square X.
    """
    if isinstance(source, str | os.PathLike):
        notes = Notes(source)
        return [replace(run, read=notes.read()) for run in _from_file(notes, n, digits)]
    return _from_memory(source, n, digits, "the iterates")


def _from_memory(source: Any, n: int, digits: int | None, name: str) -> list[Iterates]:
    if isinstance(source, Mapping):
        return _from_arrays(source, n, digits, name)
    if hasattr(source, "columns") and hasattr(source, "to_numpy"):  # a data frame
        cells = as_cells(source.to_numpy(), name)
        return _from_table(cells, list(map(str, source.columns)), n, digits, name)
    if not isinstance(source, np.ndarray):
        source = source.tolist() if hasattr(source, "tolist") else source
        if not isinstance(source, Iterable) or isinstance(source, bytes):
            raise InputError(f"The iterates must be a file or rows, not {type(source).__name__}.")
        rows = list(source)
        if rows and all(isinstance(row, Mapping) for row in rows):
            return [_from_records(rows, n, digits, name)]
        source = _rectangle([_flat(row) for row in rows], name)
    return _from_table(as_cells(source, name), None, n, digits, name)


def _flat(row: Any) -> list[Any]:
    """(k, mu, x, s), with x and s as vectors, is a row too."""
    if isinstance(row, str | bytes | Mapping) or not _is_sequence(row):
        return [row]
    cells: list[Any] = []
    for item in row:
        cells += list(np.ravel(np.array(item, dtype=object))) if _is_sequence(item) else [item]
    return cells


def _is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, list | tuple) or hasattr(value, "rows")  # mpmath's and sympy's


def _rectangle(rows: list[list[Any]], name: str) -> Cells:
    cells = np.empty((len(rows), len(rows[0]) if rows else 0), dtype=object)
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{name}: row {k} has {len(row)} numbers, and row 0 {len(rows[0])}.")
        cells[k] = np.fromiter(row, dtype=object)
    return cells


def _from_file(notes: Notes, n: int, digits: int | None) -> list[Iterates]:
    path, name = Path(notes.path), notes.name
    if path.is_file() and _is_json_lines(path):
        notes.format = "JSON Lines"
        return [_from_trace(path, n, digits)]
    data = content(notes, "run")
    if isinstance(data, Mapping):
        unused = [key for key in data if not any(key in names for names in _SPELLINGS.values())]
        if len(data) == len(unused) == 1:  # the table, whatever its name
            data = _dense(data[unused[0]], name)
        elif unused:
            notes.leave_out(listing(unused))
    if not isinstance(data, Table):
        return _from_memory(data, n, digits, name)
    notes.unused(list(data.remarks))
    # pandas numbers the columns. In a first iterate, this 0 would be k, and k would count on.
    skip = int(counts(data.rows[0], [0]) and not counts([row[0] for row in data.rows], [0]))
    if skip:
        notes.leave_out(f"line {data.lines[0]}, which numbers the columns")
    cells = np.array(data.rows[skip:], dtype=object)
    return _from_table(cells, data.header, n, digits, name, data.lines[skip:])


def _dense(array: Any, name: str) -> Any:
    if not hasattr(array, "toarray"):
        return array
    if 8 * math.prod(array.shape) > MAX_BYTES:
        raise too_large(name)
    return array.toarray()


def _from_table(
    cells: Cells,
    header: list[str] | None,
    n: int,
    digits: int | None,
    name: str,
    lines: Sequence[int] | None = None,
) -> list[Iterates]:
    cells = cells[:, None] if cells.ndim == 1 else cells
    if cells.ndim != 2 or not cells.size:
        raise InputError(f"{name} must be a table with one row for each iterate. {_LAYOUT}")
    places, unknown = _named(header or [])
    if "x" in places:
        layouts = [places]
    else:
        layouts, unknown = list(_layouts(cells, n, name)), []
    if not header and len(cells) == n and cells.shape[1] > 2 * n + 2:  # an iterate in each column
        return [_assembled({"x": cells.T}, n, digits, name, None)]
    if not layouts:
        raise InputError(
            f"{name} has {cells.shape[1]} columns, which does not fit n = {n}. {_LAYOUT} "
            "Name the columns in a header if there are others, and give --box R if the run is "
            "on the enlarged problem."
        )
    if header and "x" not in places and all(_contradicts(header, each) for each in layouts):
        raise InputError(f"{name} has the columns {listing(header)}, but no x. {_LAYOUT}")
    notes = (f"Columns not judged: {', '.join(map(quoted, unknown))}.",) if unknown else ()
    parts = ({key: cells[:, columns] for key, columns in layout.items()} for layout in layouts)
    return [replace(_assembled(part, n, digits, name, lines), notes=notes) for part in parts]


def _named(header: list[str]) -> tuple[dict[str, list[int]], list[str]]:
    """The columns of k, mu, x and s, and the names that are none of these."""
    found: dict[str, list[tuple[int, int]]] = {}
    unknown = []
    for j, title in enumerate(header):
        label = title.strip().lower()
        if match := _COMPONENT.fullmatch(label):
            found.setdefault(match[1], []).append((int(match[2] or 0), j))
        elif label in _SCALARS and _SCALARS[label] not in found:
            found[_SCALARS[label]] = [(0, j)]
        else:
            unknown.append(title)
    return {key: [j for _, j in sorted(pairs)] for key, pairs in found.items()}, unknown


def _contradicts(header: list[str], layout: dict[str, list[int]]) -> bool:
    """By their places, w1, w2, z1, z2 would give w as x, and gap, z1, z2 the gap as μ."""
    x, mu = (header[layout.get(key, layout["x"])[0]] for key in ("x", "mu"))
    is_title = not is_symbol(x)  # which happens to have a word for each column
    return not is_title and (stem(x) in ("s", "w") or stem(mu) not in (stem(x), *_SCALARS))


def _layouts(cells: Cells, n: int, name: str) -> Iterator[dict[str, list[int]]]:
    first = printed(cells[:, :1], name).values[:, 0]
    whole = np.isfinite(first).all() and (first == np.floor(first)).all()
    rising = whole and (first[-1] > first[0] if len(first) > 1 else first[0] == 0)
    options = product([1, 0] if whole else [0], [n, 0], [1, 0])
    fitting = [(k, s, mu) for k, s, mu in options if k + mu + n + s == cells.shape[1]]
    for k, s, mu in [option for option in fitting if option[0] == rising] or fitting:
        sizes, columns = {"k": k, "mu": mu, "x": n, "s": s}, iter(range(cells.shape[1]))
        yield {key: [next(columns) for _ in range(size)] for key, size in sizes.items() if size}


def _assembled(
    parts: Mapping[str, Cells], n: int, digits: int | None, name: str, lines: Sequence[int] | None
) -> Iterates:
    for key, cells in parts.items():
        width = n if key in ("x", "s") else 1
        if cells.shape[1] != width:
            hint = " Give --box R if it is on the enlarged problem."
            raise InputError(
                f"{name}: {key} has {cells.shape[1]} components, but needs {width}. "
                f"Is the run on this problem?{hint if cells.shape[1] == 2 * n else ''}"
            )
        if len(cells) != len(parts["x"]):
            raise InputError(
                f"{name}: there are {len(parts['x'])} iterates of x but {len(cells)} of {key}. "
                "Store each of them at the start and after every iteration."
            )
    x = printed(parts["x"], name, digits)
    s, mu = (_beside(x, parts.get(key), name, digits) for key in ("s", "mu"))
    first_k = (
        _first_k(printed(parts["k"], name).values[:, 0], name, lines) if "k" in parts else None
    )
    return Iterates(x, s, mu, first_k, lines)


def _beside(x: Printed, cells: Cells | None, name: str, digits: int | None) -> Printed | None:
    """Round numbers, such as s = 1 for M = 0 or μ = 1, 0.5, 0.25, show no format: take x's."""
    if cells is None:
        return None
    own = printed(cells, name, digits)
    if digits or len(cells) <= 2 or (own.digits or math.inf) >= (x.digits or 0):
        return own
    is_constant = own.digits == 1 and (cells == cells[0]).all()
    is_round = cells.shape[1] == 1 and all(
        own.exact(k, 0) == exact(value, name) and not value * 2**30 % 1
        for k, value in enumerate(np.nan_to_num(own.values[:, 0]))
    )
    return printed(cells, name, x.digits) if is_constant or is_round else own


def _first_k(k: Cells, name: str, lines: Sequence[int] | None) -> int:
    if not 0 <= k[0] < 2**53 or k[0] != int(k[0]):
        raise InputError(f"{name}: k begins at {k[0]:g}. Count the iterates from 0.")
    if (jumps := np.flatnonzero(np.diff(k) != 1)).size:
        row = jumps[0] + 1
        raise InputError(
            f"{name}, {_place(row, lines)}: k = {k[row]:.15g} follows k = {k[row - 1]:.15g}. "
            "Each row is judged from the one before, so print every iterate, once and in order."
        )
    return int(k[0])


def _place(row: int, lines: Sequence[int] | None) -> str:
    return f"line {lines[row]}" if lines else f"row {row}"


def _from_arrays(
    arrays: Mapping[Any, Any], n: int, digits: int | None, name: str
) -> list[Iterates]:
    """X, and perhaps S and mu, with the iterates in rows or in columns."""
    parts = {}
    for key, spellings in _SPELLINGS.items():
        if spelling := next((word for word in spellings if word in arrays), None):
            cells = np.atleast_2d(as_cells(_dense(arrays[spelling], name), f"{spelling} in {name}"))
            if cells.ndim == 3 and cells.shape[2] == 1:  # a list of column vectors
                cells = cells[:, :, 0]
            if cells.ndim != 2 or not cells.size:
                raise InputError(f"{spelling} in {name} must be a matrix that is not empty.")
            parts[key] = cells.reshape(-1, 1) if key == "mu" else cells
    if "x" not in parts:
        raise InputError(
            f"{name} holds {listing(arrays)}, but no X. Save X, and if you can S and mu."
        )
    turned = {key: cells if key == "mu" else cells.T for key, cells in parts.items()}
    fitting = [part for part in (parts, turned) if part["x"].shape[1] == n] or [parts]
    return [_assembled(part, n, digits, name, None) for part in fitting]


def _from_records(
    records: Sequence[Mapping[str, Any]],
    n: int,
    digits: int | None,
    name: str,
    lines: Sequence[int] | None = None,
) -> Iterates:
    keys = [key for key in ("x", "s", "mu", "k") if key == "x" or key in records[0]]
    for k, record in enumerate(records):
        if missing := [key for key in keys if key not in record]:
            raise InputError(f'{name}, {_place(k, lines)}: no "{missing[0]}".')
    parts = {key: _column(records, key, name) for key in keys}
    return _assembled(parts, n, digits, name, lines)


def _column(records: Sequence[Mapping[str, Any]], key: str, name: str) -> Cells:
    where = f"{key} in {name}"
    return as_cells(_rectangle([_flat(record.get(key)) for record in records], where), where)


def _is_json_lines(path: Path) -> bool:
    """A record on each line, rather than one object that holds the whole run."""
    lines = [line for _, line in islice(Lines(path), 2)]
    if not lines or not all(line.startswith("{") for line in lines):
        return False
    return len(lines) == 2 or not _WHOLE_RUN.search(lines[0])


def _from_trace(path: Path, n: int, digits: int | None) -> Iterates:
    """A trace; or its rows alone, as JSON Lines."""
    source, name = Lines(path), str(path)
    records = {number: parse_json(line, f"{name}, line {number}") for number, line in source}
    if source.error:
        raise source.error
    for number, record in records.items():
        if not isinstance(record, dict):
            raise InputError(f"{name}, line {number} is not a JSON object.")
    header, top, bottom = None, min(records), max(records)
    if "format" in records[top]:
        header = read_header(records.pop(top), name)
        n = header.setting.lcp.n
    closing = records.pop(bottom) if "stopped" in records.get(bottom, ()) else {}
    if not records:
        raise InputError(f"{name} holds no iterates.")
    rows, last = list(records.values()), len(records) - 1
    run = replace(_from_records(rows, n, digits, name, list(records)), header=header)
    if header and run.mu:  # it is exact, however short
        run = replace(run, mu=replace(run.mu, log_radius=run.mu.log_radius - np.inf))
    if header and header.setting.tau and header.setting.theta is None and len(rows) > 1:
        run = replace(run, theta=printed(_column(rows[1:], "theta", name), name))
    if closing.get("stopped") == "iteration-limit" and closing.get("iterations") == str(last):
        return replace(run, limit=last)
    return run
