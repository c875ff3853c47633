"""A failure as it is reported, and on disk, where it is a JSON problem that every command reads."""

import hashlib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from lcp_ref.files.notes import Notes
from lcp_ref.files.output import replacing
from lcp_ref.files.problems import FAILURE_KEYS, problem_from
from lcp_ref.files.source import decoded, unpacked
from lcp_ref.fuzzing.criteria import (
    Criteria,
    as_case,
    criteria,
    is_written_out,
    names_bounds,
    posed,
    recorded,
    request,
)
from lcp_ref.fuzzing.judging import Fault, Kind, solved
from lcp_ref.fuzzing.solver import Solver
from lcp_ref.options import Choice, Factors, given
from lcp_ref.problems.entries import require_size
from lcp_ref.strategies.cases import AnyCase, plain
from lcp_ref.validation.answer import DEFAULT_TOL
from proofs_check.check.result import Read
from proofs_check.check.stored import json_line, parse_json, read_number, require_version
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import fraction, text

FORMAT = "lcp-ref-failure"
_NUMBERS = ("tol", "eps", *Factors.__annotations__)


@dataclass(frozen=True, kw_only=True)
class Failure(Fault):
    problem: dict[str, Any]  # the solver's arguments, by name
    n: int
    source: str  # the class, the hard family, or the replayed file
    x: tuple[Fraction, ...] | None  # an exact solution, or where the ray starts
    farkas: tuple[Fraction, ...] | None  # or the proof that there is none
    ray: tuple[Fraction, ...] | None  # of an unbounded QP
    test: str
    shrunk: bool = False
    repeatable: bool | None = None  # in a fresh process; None if there was no time to try
    file: str | None = None
    _shown: str = field(repr=False)  # the problem, on one line


def failure(case: AnyCase, fault: Fault, source: str, solver: Solver, by: Criteria) -> Failure:
    return Failure(
        **vars(fault),
        **solved(case).vectors,
        problem={name: _exactly(value) for name, value in request(case, by).items()},
        n=case.n,
        source=source,
        test=_test(case, fault.kind, solver, by),
        _shown="; ".join(_assignments(case, by)),
    )


def _exactly(value: Any) -> Any:
    if not isinstance(value, float):
        return tuple(map(_exactly, value))
    return None if math.isinf(value) else Fraction(value)


def _assignments(case: AnyCase, by: Criteria) -> list[str]:
    return [f"{name} = {plain(array)}" for name, array in posed(case, by).arrays.items()]


def _test(case: AnyCase, kind: Kind, solver: Solver, by: Criteria) -> str:
    """To paste. All of the user's text goes in through `repr`."""
    named = [f"{name}={name}" for name in posed(case, by).arrays]
    arguments = [f"dict({', '.join(named)})"] if by.qp else ["M", "q", *named[2:]]
    if by.iterates:
        is_text = all(isinstance(value, str | bool) for value in by.typed.values())
        options = {"kappa": request(case, by)["kappa"]} | (by.typed if is_text else by.record)
        arguments += [f"{key}={value!r}" for key, value in options.items()]
    if by.tol != fraction(DEFAULT_TOL):
        arguments.append(f"tol={text(by.tol)!r}")
    if by.eps is not None:
        arguments.append(f"eps={text(by.eps)!r}")
    if kind in ("crash", "hang"):  # which also keeps a function out of pytest's own process
        arguments.append(f"timeout={solver.timeout:g}")
    return (
        "from lcp_ref import assert_solves\n\n"
        f"def test_{kind.replace('-', '_')}():\n"
        + "".join(f"    {line}\n" for line in _assignments(case, by))
        + f"    assert_solves({solver.target.in_a_test}, {', '.join(arguments)})\n"
    )


def prepare_folder(folder: str | os.PathLike[str]) -> None:
    """Before the search, so that its findings are not lost to a mistyped path."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write in the folder {folder}. Choose another --out.")


def save(failure: Failure, by: Criteria, folder: str | os.PathLike[str]) -> Failure:
    """Named by its content, so that runs add to a folder and never overwrite another failure."""
    numbers = {"tol": None if by.iterates else by.tol, "eps": by.eps} | failure.problem
    record = {"format": FORMAT, "version": _version(by), "kind": failure.kind}
    record["iterates"] = by.iterates
    content = json_line(record | by.record | {key: _as_text(v) for key, v in numbers.items()})
    path = Path(folder, f"{failure.kind}-{hashlib.sha256(content).hexdigest()[:8]}.json")
    if not path.exists():  # else it is the same, or the user has edited it
        with replacing(path) as file:
            file.write(content)
    return replace(failure, file=str(path))


def _version(by: Criteria) -> int:
    """The oldest that has a place for it, so that the most releases can replay it."""
    if by.qp or is_written_out(by.record.get("method")):
        return 3
    return 2 if by.bounds or by.record else 1


def _as_text(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_as_text, value))
    return None if value is None else text(value)


class Saved(NamedTuple):
    path: Path
    case: AnyCase
    by: Criteria
    read: Read


def load_saved(source: str | os.PathLike[str], asked: Mapping[str, Any]) -> list[Saved]:
    """One file, or the .json files of a folder; plain JSON problems will do too.

    Each is to be judged as it was when saved, but for the options that are `asked` for now.
    """
    paths = sorted(Path(source).glob("*.json")) if os.path.isdir(source) else [Path(source)]
    if not paths:
        raise InputError(f"There is no .json file in {source}. Save failures with --out first.")
    saved = [_load(path, asked) for path in paths]
    for key in ("iterates", "qp"):
        if len({getattr(each.by, key) for each in saved}) > 1:
            raise InputError(f"{source} mixes failures with and without --{key}. Keep them apart.")
    bounds = any(each.by.bounds for each in saved)  # a solver has one signature
    return [each._replace(by=replace(each.by, bounds=bounds)) for each in saved]


def _load(path: Path, asked: Mapping[str, Any]) -> Saved:
    record = parse_json(decoded(unpacked(path), path), str(path))
    if not isinstance(record, dict) or record.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is neither a saved failure nor a JSON problem. Move it away.")
    if "format" in record:
        require_version(record, [1, 2, 3], str(path))
    if asked.get("iterates") and record.get("iterates") is False:
        raise InputError(f"{path} was saved without --iterates. Leave that option out.")
    own: dict[str, Any] = {
        key: read_number(record[key], f"{key} in {path}")
        for key in _NUMBERS
        if record.get(key) is not None
    }
    if given(asked, Choice):  # another method, with a τ and a θ of its own
        own = {key: value for key, value in own.items() if key in ("tol", "eps")}
    elif "method" in record:
        own["method"] = recorded(record["method"], f"The method in {path}")  # never a file to run
    data = {key: value for key, value in record.items() if key not in FAILURE_KEYS}
    notes = Notes(path, format="JSON")
    problem = problem_from(data, notes)
    if asked.get("qp") and not problem.qp:
        raise InputError(f"{path} is an LCP. Leave out --qp.")
    own |= {"iterates": record.get("iterates") is True, "qp": problem.kind == "qp"}
    own["bounds"] = problem.kind == "bounded" or (names_bounds(record) and not problem.qp)
    by = criteria(**own | dict(asked))
    if by.iterates and problem.kappa is None:
        raise InputError(f'{path} is for --iterates, and so needs a "kappa".')
    require_size(problem.n, str(path))
    return Saved(path, as_case(problem), by, notes.read())
