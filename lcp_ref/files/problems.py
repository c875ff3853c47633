"""Read a problem or a vector. The content tells the format, whatever the file is called."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import IO, Any

from flint import fmpq_mat

from lcp_ref.files.arrays import holds_arrays, list_arrays, loaded
from lcp_ref.files.brackets import parse_brackets
from lcp_ref.files.lazy import LazyArray
from lcp_ref.files.matrix_market import BANNER, parse_matrix_market
from lcp_ref.files.names import find, listing
from lcp_ref.files.notes import Notes
from lcp_ref.files.siconos import opening, parse_siconos
from lcp_ref.files.source import head, opened, pieces
from lcp_ref.files.table_parts import is_another, problem_parts, vector_part
from lcp_ref.files.tables import Table, parse_table
from lcp_ref.problems.problem import Problem, exact_vector, from_mapping, require_size
from proofs_check.core.errors import InputError
from proofs_check.core.problem import Vector
from proofs_check.core.stored import MAX_N

_KEYS = ("M", "q", "x0", "kappa")


def read_problem(path: Path) -> Problem:
    name = str(path)
    with opened(path) as stream:
        data = _content(stream, name, siconos=True)
        if isinstance(data, Problem):
            return data
        if isinstance(data, Table):
            data = problem_parts(data, name)
        elif isinstance(data, Mapping):
            data = _named_parts(data, name)
        else:
            data = _split(data)
    return from_mapping(data, name)


def read_vector(path: Path, n: int, name: str) -> Vector:
    return exact_vector(read_entries(path, n, name), n, f"{name} in {path}")


def vector_entries(notes: Notes, n: int, key: str) -> Any:
    notes.format = "vector"
    return read_entries(Path(notes.path), n, key)


def read_entries(path: Path, n: int, key: str) -> Any:
    """The vector called `key` as the file has it: text or floats, and not yet judged finite."""
    name = str(path)
    with opened(path) as stream:
        data = _content(stream, name, siconos=False)
        if isinstance(data, Table):
            return vector_part(data, n, key, name)
        if isinstance(data, Mapping):
            return _value(data[_vector_name(data, key, name)], f"{key} in {name}", name)
        return data


def _content(stream: IO[bytes], name: str, siconos: bool) -> Any:
    if holds_arrays(head(stream), name):
        return list_arrays(stream, name)
    text = partial(pieces, stream, name)
    start = next(text())
    if BANNER.search(start):
        return parse_matrix_market(text(), name)
    if (listed := parse_brackets(text, start, name)) is not None:
        return listed
    if name.lower().endswith(".mtx"):  # its line of sizes would pass for a row of a table
        return parse_matrix_market(text(), name)
    fits, n_alone = opening(start, name) if siconos else (False, False)
    if n_alone and (fits or name.lower().endswith(".dat")):
        return parse_siconos(text(), name)
    try:
        table = parse_table(text(), name, MAX_N)
        if fits:
            problem_parts(table, name)
        return table
    except InputError:
        if not (fits and name.lower().endswith(".dat")):
            raise
    return parse_siconos(text(), name)


def _named_parts(data: Mapping[str, Any], name: str) -> dict[str, Any]:
    if isinstance(data.get("problem"), Mapping) and "M" not in data:
        data = data["problem"]  # as in a failure that `fuzz` found
    found = {key: at for key in _KEYS if (at := find(key, data, name)) is not None}
    found["M"] = _matrix_name(data, found, name)
    if len(data) == 1 and isinstance(only := data[found["M"]], LazyArray) and only.shape:
        require_size(max(only.shape[0], max(only.shape) - 1), name)
        return _split(loaded(only, name))
    parts = {key: _value(data[at], f"{at} in {name}", name) for key, at in found.items()}
    if getattr(parts.get("kappa"), "size", 0) == 1:
        parts["kappa"] = parts["kappa"].flat[0]  # MATLAB's scalars are 1×1
    return parts


def _matrix_name(data: Mapping[str, Any], found: dict[str, str], name: str) -> str:
    """M; or else the only array that is not q, x0 or κ."""
    others = [key for key in data if key not in found.values()]
    if "M" in found:
        scalar = getattr(data[found["M"]], "shape", None) in ((), (1, 1))
        if found["M"] == "M" or not (scalar and others):  # in a workspace, m is some count
            return found["M"]
    elif len(others) == 1 and isinstance(data[others[0]], LazyArray):
        return others[0]
    raise InputError(f'{name} has no "M". It holds {listing(data)}. Name the matrix M.')


def _value(value: Any, where: str, name: str) -> Any:
    if not isinstance(value, LazyArray):
        return value
    if len(value.shape) > 2:
        raise InputError(f"{where} has {len(value.shape)} dimensions; it may have one or two.")
    require_size(max((1, *value.shape)), where)
    array = loaded(value, name)
    return None if array.size == 0 else array.reshape(array.shape or 1)


def _split(A: Any) -> dict[str, Any]:
    """A matrix that stands alone is M, or [M | q] if it has one more column."""
    if isinstance(A, fmpq_mat) and A.ncols() == A.nrows() + 1:
        A = A.tolist()
    if getattr(A, "ndim", 0) == 2 and A.shape[1] == len(A) + 1:
        return {"M": A[:, :-1], "q": A[:, -1]}
    if isinstance(A, list) and all(isinstance(r, list) and len(r) == len(A) + 1 for r in A):
        return {"M": [row[:-1] for row in A], "q": [row[-1] for row in A]}
    return {"M": A}


def _vector_name(data: Mapping[str, Any], key: str, name: str) -> str:
    found = find(key, data, name)
    if found is None and key == "x0":
        found = find("x", data, name)
    if found is None and len(data) == 1:
        ((only, value),) = data.items()
        if isinstance(value, LazyArray) and not is_another(only, key):
            found = only
    if found is None or data[found] is None:
        raise InputError(f'{name} has no "{key}". It holds {listing(data)}.')
    return found
