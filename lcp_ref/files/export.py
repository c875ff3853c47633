"""`export`: write a problem in the format that the file's extension names."""

import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from flint import fmpq

from lcp_ref.files.load import load
from lcp_ref.files.output import check_outputs, replacing
from lcp_ref.files.spelling import LCP_PARTS, QP_PARTS, counts
from lcp_ref.options import Source
from lcp_ref.problems.problem import Problem
from proofs_check.check.certificates.sparse import Matrix, Sparse, as_dense
from proofs_check.check.result import Result
from proofs_check.check.stored import MAX_N
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import approximately, brief, exact, rounded, text

Parts = dict[str, Any]  # by name: M, q, lb, …
DIGITS = 40  # of a fraction such as 1/3, in a format that has only decimals


class Rounding:
    """Converts numbers for a format, and counts what that changes. No bound is a float ±∞."""

    def __init__(self) -> None:
        self.changed = self.fractions = 0
        self.worst, self.precision = fmpq(0), ""

    def _note(self, value: fmpq, written: fmpq, precision: str) -> fmpq:
        if written != value:
            self.changed, self.precision = self.changed + 1, precision
            self.worst = max(self.worst, abs(written / value - 1))
        return written

    def exactly(self, value: fmpq | float) -> str:
        written = str(value) if isinstance(value, float) else text(value)
        self.fractions += "/" in written
        return written

    def decimal(self, value: fmpq | float) -> str:
        written = str(value) if isinstance(value, float) else text(value)
        if "/" not in written:
            return written
        return text(self._note(value, rounded(value, DIGITS), f"{DIGITS} digits"))

    def binary(self, value: fmpq | float, upwards: bool = False) -> float:
        if isinstance(value, float):
            return value
        try:
            nearest = int(value.p) / int(value.q)  # correctly rounded
        except OverflowError:
            raise InputError(
                f"{approximately(value)} is beyond the range of float64. Export to .json or .csv."
            ) from None
        if upwards and exact(nearest, "κ") < value:
            nearest = math.nextafter(nearest, math.inf)
        self._note(value, exact(nearest, "κ"), "float64")
        return nearest


@dataclass(frozen=True, kw_only=True)
class Export(Result):
    file: str
    format: str
    n: int
    exact: bool  # whether every number written is the problem's own
    warnings: tuple[str, ...]


def export(
    problem: Any,
    file: str | os.PathLike[str],
    *,
    q: Any = None,
    x0: Any = None,
    kappa: Any = None,
    force: bool = False,
    **options: Unpack[Source],
) -> Export:
    """Write a family member, or convert a file. An earlier file is replaced only with `force`."""
    extension = Path(file).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        known = ", ".join("." + key for key in FORMATS)
        raise InputError(f"Cannot tell a format from the name {file}. End it with one of {known}.")
    check_outputs([problem, q, x0, *options.values()], force, problem=file)
    given = load(problem, q, x0=x0, kappa=kappa, **options)
    if given.kappa is not None and given.kappa < 0:
        raise InputError(f"κ must be at least 0, not {brief(given.kappa)}.")
    if extension == "dat":
        given.stated()  # the format needs a q
    write, places = FORMATS[extension]
    parts = _parts(given)
    numbers = Rounding()
    lost = [key for key in parts if key not in places]
    if set(lost) - {"x0", "kappa", *_NAMES}:  # it would be another problem
        raise InputError(f"A .{extension} file has no place for {', '.join(lost)}. Use .json.")
    with replacing(file) as stream:
        for piece in write({key: parts[key] for key in parts if key not in lost}, numbers):
            stream.write(piece.encode() if isinstance(piece, str) else piece)
    return Export(
        status="passed",
        read=given.read,
        file=os.fspath(file),
        format=extension,
        n=given.n,
        exact=not numbers.changed,
        warnings=tuple(_warnings(given, extension, numbers, lost)),
    )


def _parts(problem: Problem) -> Parts:
    parts: Parts = {"P" if problem.qp else "M": problem.matrix, "q": problem.q}
    if qp := problem.qp:
        parts |= {"r": qp.r} | ({"A": qp.A, "l": qp.l, "u": qp.u} if qp.A.nrows() else {})
    if not problem.is_standard:
        parts |= {"lb": problem.lb, "ub": problem.ub}
    for key in parts.keys() & {"l", "u", "lb", "ub"}:
        none = -np.inf if key[0] == "l" else np.inf
        parts[key] = np.array([none if bound is None else bound for bound in parts[key]], object)
    parts |= {"x0": problem.x0, "kappa": problem.kappa, "names": problem.names}
    parts["row_names"] = (qp and qp.row_names) or None
    return {key: value for key, value in parts.items() if value is not None}


def _warnings(
    problem: Problem, extension: str, numbers: Rounding, lost: list[str]
) -> Iterator[str]:
    if numbers.changed:
        yield (
            f"A .{extension} file cannot hold {numbers.changed:,} of the numbers exactly. Rounding "
            f"to {numbers.precision} changed them by up to a relative "
            f"{approximately(numbers.worst, 2)}, so this is another problem. .json keeps them all."
        )
    if numbers.fractions:
        yield (
            "Numbers that have no exact decimal are written as fractions, like 1/3. lcp-ref reads "
            "them; a spreadsheet may take them for dates, and other programs may refuse them."
        )
    if lost:
        yield f"A .{extension} file has no place for {' or '.join(lost)}. .json has."
    if problem.q is None:
        yield "There is no q, so only M was written."
    if problem.qp and problem.qp.maximise:
        yield "The objective is written with the other sign, to be minimised."


def _dense(A: Matrix) -> Any:
    if A.nrows() * A.ncols() > MAX_N**2:
        raise InputError(f"A dense n may be {MAX_N:,} at most. Export to .mat, which stays sparse.")
    return np.array(as_dense(A).tolist(), object)


def _joined(parts: Parts) -> Any:
    """[M | q], or [M | q | lb | ub]."""
    return np.column_stack([_dense(parts["M"]), *list(parts.values())[1:]])


def _json(parts: Parts, _: Rounding) -> Iterator[str]:
    def line(values: Any) -> str:
        if isinstance(values, tuple):  # of names
            return json.dumps(values)
        spelt = np.frompyfunc(lambda v: None if isinstance(v, float) else text(v), 1, 1)(values)
        return json.dumps(np.array(spelt).tolist())

    for k, (key, value) in enumerate(parts.items()):
        rows = ",\n    ".join(map(line, _dense(value))) if key in ("M", "P", "A") else None
        yield f'{"," if k else "{"}\n  "{key}": ' + (f"[\n    {rows}\n  ]" if rows else line(value))
    yield "\n}\n"


def _table(delimiter: str, parts: Parts, numbers: Rounding) -> Iterator[str]:
    rows = [list(map(numbers.exactly, row)) for row in _joined(parts)]
    edges = rows[0], [row[0] for row in rows]
    if "lb" in parts:
        rows.insert(0, [f"M{j + 1}" for j in range(len(rows))] + list(parts)[1:])
    elif rows[0][0].lstrip("-").isdecimal() and (len(rows) == 1 or any(map(counts, edges))):
        rows[0][0] += ".0"  # lest it pass for a header, an index or a number like 2,5
    return (delimiter.join(row) + "\n" for row in rows)


def _matrix_market(parts: Parts, numbers: Rounding) -> Iterator[str]:
    M, n = parts["M"], parts["M"].nrows()
    yield f"%%MatrixMarket matrix {'coordinate' if isinstance(M, Sparse) else 'array'} real general"
    yield f"\n% [M | q] of the LCP s = Mx + q\n{n} {n + 1}" if "q" in parts else f"\n{n} {n}"
    if isinstance(M, Sparse):
        entries = [*M, *((i, n, value) for i, value in enumerate(parts.get("q", ())) if value)]
        yield f" {len(entries)}\n"
        yield from (f"{i + 1} {j + 1} {numbers.decimal(value)}\n" for i, j, value in entries)
    else:
        yield "\n" + "\n".join(map(numbers.decimal, _joined(parts).T.flat)) + "\n"


def _siconos(parts: Parts, numbers: Rounding) -> Iterator[str]:
    n = parts["M"].nrows()
    yield f"{n}\n0\n{n}\n{n}\n{n} {n}\n"
    yield from (" ".join(map(numbers.decimal, column)) + "\n" for column in _joined(parts).T)


def _arrays(extension: str, parts: Parts, numbers: Rounding) -> Iterator[bytes]:
    from scipy.io import savemat
    from scipy.sparse import coo_array

    def floats(value: Any, key: str = "") -> Any:
        if isinstance(value, Sparse) and extension == "mat":
            return coo_array((floats(value.values), (value.rows, value.columns)), value.shape)
        convert = partial(numbers.binary, upwards=key == "kappa")  # it is an upper bound
        return np.vectorize(convert, [float])(_dense(value) if key in ("M", "P", "A") else value)

    buffer = io.BytesIO()
    named = ((key, floats(value, key)) for key, value in parts.items())
    if extension == "npy":
        np.save(buffer, floats(_joined(parts)))
    elif extension == "npz":
        np.savez_compressed(buffer, **dict(named))
    else:
        savemat(buffer, dict(named), oned_as="column")
    yield buffer.getvalue()


_ALL, _NAMES = {*LCP_PARTS, *QP_PARTS}, {"names", "row_names"}
_BOUNDED, _STANDARD = {"M", "q", "lb", "ub"}, {"M", "q"}

# For each extension, its writer and the parts that it has a place for.
FORMATS: dict[str, tuple[Callable[[Parts, Rounding], Iterable[str | bytes]], set[str]]] = {
    "json": (_json, _ALL),
    "csv": (partial(_table, ","), _BOUNDED),
    "tsv": (partial(_table, "\t"), _BOUNDED),
    "txt": (partial(_table, " "), _BOUNDED),
    "mtx": (_matrix_market, _STANDARD),
    "dat": (_siconos, _BOUNDED),
    "mat": (partial(_arrays, "mat"), _ALL - _NAMES),
    "npz": (partial(_arrays, "npz"), _ALL - _NAMES),
    "npy": (partial(_arrays, "npy"), _STANDARD),
}
