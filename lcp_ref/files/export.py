"""`export`: write a problem in the format that the file's extension names."""

import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lcp_ref.files.load import load
from lcp_ref.files.names import counts
from lcp_ref.files.output import replacing, spare_inputs
from lcp_ref.options.source import Source
from lcp_ref.problems.problem import Problem
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import approximately, rounded, text
from proofs_check.core.result import Result

DIGITS = 40  # of a fraction such as 1/3, in a format that has only decimals


@dataclass(frozen=True, kw_only=True)
class Export(Result):
    file: str
    format: str
    n: int
    exact: bool  # whether every number written is the problem's own
    warnings: tuple[str, ...]


class _Numbers:
    """Converts a problem's numbers for a format, and keeps count of what that changes."""

    def __init__(self) -> None:
        self.changed = self.fractions = 0
        self.worst = fmpq(0)

    def _note(self, value: fmpq, written: fmpq) -> None:
        if written != value:
            self.changed += 1
            self.worst = max(self.worst, abs(written / value - 1))

    def exactly(self, value: fmpq) -> str:
        written = text(value)
        self.fractions += "/" in written
        return written

    def decimal(self, value: fmpq) -> str:
        if "/" not in (written := text(value)):
            return written
        self._note(value, nearest := rounded(value, DIGITS))
        return text(nearest)

    def binary(self, value: fmpq, upwards: bool = False) -> float:
        try:
            nearest = int(value.p) / int(value.q)  # correctly rounded
        except OverflowError:
            raise InputError(
                f"{approximately(value)} is beyond the range of float64. Export to .json or .csv."
            ) from None
        if upwards and fmpq(*nearest.as_integer_ratio()) < value:
            nearest = math.nextafter(nearest, math.inf)
        self._note(value, fmpq(*nearest.as_integer_ratio()))
        return nearest


def _rows(problem: Problem, with_q: bool = False) -> Iterator[list[fmpq]]:
    for i in range(problem.n):
        last = [problem.q[i]] if with_q and problem.q is not None else []
        yield [problem.M[i, j] for j in range(problem.n)] + last


def _columns(problem: Problem) -> Iterator[Iterable[fmpq]]:
    """Those of [M | q]."""
    for j in range(problem.n):
        yield [problem.M[i, j] for i in range(problem.n)]
    if problem.q is not None:
        yield problem.q


def _vectors(problem: Problem) -> dict[str, NDArray[Any]]:
    return {key: v for key, v in (("q", problem.q), ("x0", problem.x0)) if v is not None}


def _json(problem: Problem, _: _Numbers) -> Iterator[str]:
    yield '{\n  "M": ['
    for i, row in enumerate(_rows(problem)):
        yield f"{',' * (i > 0)}\n    {json.dumps([text(entry) for entry in row])}"
    yield "\n  ]"
    for key, values in _vectors(problem).items():
        yield f',\n  "{key}": {json.dumps([text(entry) for entry in values])}'
    if problem.kappa is not None:
        yield f',\n  "kappa": "{text(problem.kappa)}"'
    yield "\n}\n"


def _table(delimiter: str, problem: Problem, numbers: _Numbers) -> Iterator[str]:
    edges = next(_rows(problem)), next(_columns(problem))
    doubtful = problem.n > 2 and any(counts(list(map(text, edge)), [0]) for edge in edges)
    for i, row in enumerate(_rows(problem, with_q=True)):
        cells = list(map(numbers.exactly, row))
        if i == 0 and doubtful:
            cells[0] = "0.0"  # so that 0, 1, 2, … cannot pass for a header or an index
        yield delimiter.join(cells) + "\n"


def _matrix_market(problem: Problem, numbers: _Numbers) -> Iterator[str]:
    has_q = problem.q is not None
    yield "%%MatrixMarket matrix array real general\n"
    yield "% [M | q] of the LCP s = Mx + q\n" * has_q + f"{problem.n} {problem.n + has_q}\n"
    for column in _columns(problem):
        yield "\n".join(map(numbers.decimal, column)) + "\n"


def _siconos(problem: Problem, numbers: _Numbers) -> Iterator[str]:
    n = problem.lcp().n  # the format needs a q
    yield f"{n}\n0\n{n}\n{n}\n{n} {n}\n"
    for column in _columns(problem):
        yield " ".join(map(numbers.decimal, column)) + "\n"


def _floats(rows: Iterable[Iterable[fmpq]], numbers: _Numbers) -> NDArray[np.float64]:
    return np.array([np.fromiter(map(numbers.binary, row), float) for row in rows])


def _arrays(problem: Problem, numbers: _Numbers) -> dict[str, Any]:
    arrays: dict[str, Any] = {"M": _floats(_rows(problem), numbers)}
    arrays |= {key: _floats([values], numbers)[0] for key, values in _vectors(problem).items()}
    if problem.kappa is not None:
        arrays["kappa"] = numbers.binary(problem.kappa, upwards=True)  # it is an upper bound
    return arrays


def _mat(problem: Problem, numbers: _Numbers) -> Iterator[bytes]:
    from scipy.io import savemat

    savemat(buffer := io.BytesIO(), _arrays(problem, numbers), oned_as="column")
    yield buffer.getvalue()


def _npz(problem: Problem, numbers: _Numbers) -> Iterator[bytes]:
    np.savez_compressed(buffer := io.BytesIO(), **_arrays(problem, numbers))
    yield buffer.getvalue()


def _npy(problem: Problem, numbers: _Numbers) -> Iterator[bytes]:
    np.save(buffer := io.BytesIO(), _floats(_rows(problem, with_q=True), numbers))
    yield buffer.getvalue()


class _Format(NamedTuple):
    write: Callable[[Problem, _Numbers], Iterable[str | bytes]]
    precision: str = ""
    has_names: bool = False  # and so a place for x0 and κ


FORMATS = {
    "json": _Format(_json, has_names=True),
    "csv": _Format(partial(_table, ",")),
    "tsv": _Format(partial(_table, "\t")),
    "txt": _Format(partial(_table, " ")),
    "mtx": _Format(_matrix_market, f"{DIGITS} digits"),
    "dat": _Format(_siconos, f"{DIGITS} digits"),
    "mat": _Format(_mat, "float64", has_names=True),
    "npz": _Format(_npz, "float64", has_names=True),
    "npy": _Format(_npy, "float64"),
}


def export(
    problem: Any,
    file: str | os.PathLike[str],
    *,
    q: Any = None,
    x0: Any = None,
    kappa: Any = None,
    **options: Unpack[Source],
) -> Export:
    """Write a family member, or convert a file. An earlier file is replaced only on success."""
    extension = Path(file).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        known = ", ".join("." + key for key in FORMATS)
        raise InputError(f"Cannot tell a format from the name {file}. End it with one of {known}.")
    spare_inputs(file, problem, q, x0)
    given, numbers = load(problem, q, x0=x0, kappa=kappa, **options), _Numbers()
    with replacing(file) as stream:
        for piece in FORMATS[extension].write(given, numbers):
            stream.write(piece.encode() if isinstance(piece, str) else piece)
    return Export(
        status="passed",
        read=given.read,
        file=os.fspath(file),
        format=extension,
        n=given.n,
        exact=not numbers.changed,
        warnings=tuple(_warnings(given, extension, numbers)),
    )


def _warnings(problem: Problem, extension: str, numbers: _Numbers) -> Iterator[str]:
    if numbers.changed:
        yield (
            f"A .{extension} file cannot hold {numbers.changed:,} of the numbers exactly. Rounding "
            f"to {FORMATS[extension].precision} changed them by up to a relative "
            f"{approximately(numbers.worst, 2)}, so this is another problem. .json keeps them all."
        )
    if numbers.fractions:
        yield (
            "Numbers that have no exact decimal are written as fractions, like 1/3. lcp-ref reads "
            "them; a spreadsheet may take them for dates, and other programs may refuse them."
        )
    extras = [key for key in ("x0", "kappa") if getattr(problem, key) is not None]
    if extras and not FORMATS[extension].has_names:
        yield f"A .{extension} file has no place for {' or '.join(extras)}. .json has."
    if problem.q is None:
        yield "There is no q, so only M was written."
