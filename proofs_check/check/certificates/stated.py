"""The problem in an answer's certificate. Version 2 adds bounds, sparse matrices and QPs."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from proofs_check.check.certificates.problems import Bounded, Qp, require_ordered
from proofs_check.check.certificates.sparse import Matrix, Sparse, as_sparse, zeros
from proofs_check.check.problem import Vector, vector
from proofs_check.check.stored import (
    Budget,
    matrix_text,
    read_matrix,
    read_number,
    read_vector,
    require_known_keys,
    require_version,
    vector_text,
)
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, text


def problem_keys(record: Mapping[str, Any]) -> str:
    if record["version"] == "1":
        return "M q"
    return "P q r A l u lb ub" if "P" in record else "M q lb ub"


def read_problem(record: Mapping[str, Any], where: str) -> Bounded | Qp:
    require_version(record, [1, 2], where)
    if record["version"] == "1":
        M = read_matrix(record.get("M"), f'{where}: "M"')
        return Bounded.standard(M, read_vector(record.get("q"), M.nrows(), f'{where}: "q"'))
    Budget(where).foresee(record.values())
    n = len(_list(record, "q", where))
    q = read_vector(record["q"], n or 1, f'{where}: "q"')
    lb, ub = _bounds(record, "lb", "ub", n, where)
    if "P" not in record:
        return Bounded(_matrix(record.get("M"), (n, n), f'{where}: "M"'), q, lb, ub)
    m, r = len(_list(record, "l", where)), read_number(record.get("r"), f'{where}: "r"')
    P = as_sparse(_matrix(record["P"], (n, n), f'{where}: "P"'))
    A = as_sparse(_matrix(record.get("A"), (m, n), f'{where}: "A"'))
    if not _same(P, P.transpose()):
        raise InputError(f'{where}: "P" must be symmetric.')
    return Qp(P, q, r, A, *_bounds(record, "l", "u", m, where), lb, ub)


def _list(record: Mapping[str, Any], key: str, where: str) -> list[Any]:
    if not isinstance(value := record.get(key), list):
        raise InputError(f'{where}: "{key}" must be a list.')
    return value


def _bounds(
    record: Mapping[str, Any], lower: str, upper: str, n: int, where: str
) -> tuple[Vector, Vector]:
    def read(key: str) -> Vector:
        entries = _list(record, key, where)
        if len(entries) != n:
            raise InputError(f'{where}: "{key}" must have {n} entries, each a number or null.')
        return vector(e if e is None else read_number(e, f'{where}: "{key}"') for e in entries)

    low, high = read(lower), read(upper)
    require_ordered(low, high, lower, upper, where)
    return low, high


def _matrix(value: Any, shape: tuple[int, int], where: str) -> Matrix:
    if not isinstance(value, Mapping):
        if shape[0] != shape[1]:
            raise InputError(f'{where} is not square, so it needs "rows", "columns" and "values".')
        M = read_matrix(value, where)
        if M.nrows() != shape[0]:
            raise InputError(f"{where} must be {shape[0]}×{shape[1]}.")
        return M
    require_known_keys(value, "rows columns values", where)
    Budget(where).foresee(value.values())
    count, places = len(_list(value, "values", where)), []
    for key, size in zip(("rows", "columns"), shape, strict=True):
        indices = read_vector(value.get(key), count, f'{where}, "{key}"')
        if not all(i.q == 1 and 1 <= i <= size for i in indices):
            raise InputError(f'{where}: "{key}" must be whole numbers from 1 to {size}.')
        places.append(np.array([int(i.p) - 1 for i in indices], np.intp))
    M = Sparse.summed(shape, places[0], places[1], read_vector(value["values"], count, where))
    if len(M.values) != count:
        raise InputError(f"{where} must list each place once, and no 0.")
    return M


def written(problem: Bounded | Qp) -> dict[str, Any]:
    """The version and the problem's keys: version 1 where that can hold it."""
    if isinstance(problem, Bounded) and problem.is_standard and not isinstance(problem.M, Sparse):
        return {"version": 1, "M": matrix_text(problem.M), "q": vector_text(problem.q)}
    return {"version": 2} | {key: _text(value) for key, value in parts(problem).items()}


def parts(problem: Bounded | Qp) -> dict[str, Any]:
    return {field.name: getattr(problem, field.name) for field in fields(problem)}


def _text(value: Any) -> Any:
    if isinstance(value, Sparse):
        places = {"rows": (value.rows + 1).tolist(), "columns": (value.columns + 1).tolist()}
        return places | {"values": vector_text(value.values)}
    if isinstance(value, np.ndarray):
        return [None if entry is None else text(entry) for entry in value]
    return text(value) if isinstance(value, fmpq) else matrix_text(value)


def difference(problem: Bounded | Qp, about: Mapping[str, Any]) -> str | None:
    """The first key in which the problem is not the one asked `about`, where None is not asked.

    To give M or q without lb is to ask about x ≥ 0.
    """
    asked = {key: value for key, value in about.items() if value is not None}
    own = parts(problem)
    if asked and "lb" not in asked:
        asked |= {"lb": zeros(problem.n), "ub": [None] * problem.n}
    if asked and isinstance(problem, Qp) and "P" not in asked:
        return "M"
    return next((key for key in asked if key not in own or not _same(own[key], asked[key])), None)


def _same(own: Any, given: Any) -> bool:
    """`given` is in any usual form of array."""
    if isinstance(own, np.ndarray | fmpq):
        return _numbers(own) == _numbers(given)
    own = as_sparse(own)
    if hasattr(given, "tocoo"):
        given = given.tocoo(copy=True)
        given.sum_duplicates()
        given = Sparse.summed(given.shape, given.row, given.col, vector(_numbers(given.data)))
    elif not isinstance(given, Sparse):
        given = _array(given)
        if given.size != own.nrows() * own.ncols() or given.shape[1:] not in ((), own.shape[1:]):
            return False
        given = as_sparse(fmpq_mat(*own.shape, _numbers(given)))
    return bool(own.shape == given.shape and list(own) == list(given))


def _array(value: Any) -> Vector:
    value = value.toarray() if hasattr(value, "toarray") else value
    return np.array(value.tolist() if hasattr(value, "tolist") else value, dtype=object)


def _numbers(value: Any) -> list[Any]:
    return [e if e is None else exact(e, "The problem") for e in _array(value).ravel()]
