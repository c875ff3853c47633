"""Failures on disk. Each is also a JSON problem, which every other command reads."""

import hashlib
import os
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from lcp_ref.files.output import replacing
from lcp_ref.fuzzing.judging import Criteria
from lcp_ref.fuzzing.result import Failure
from lcp_ref.problems.problem import Problem, from_mapping
from lcp_ref.strategies import Case
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import fraction, text
from proofs_check.core.stored import MAX_BYTES, json_line, parse_json, read_number, require_version

FORMAT, VERSION = "lcp-ref-failure", 1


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
    problem, allowances = failure.problem, {"tol": None if by.iterates else by.tol, "eps": by.eps}
    record = {"format": FORMAT, "version": VERSION, "kind": failure.kind, "iterates": by.iterates}
    content = json_line(record | {k: _as_text(v) for k, v in (allowances | problem).items()})
    path = Path(folder, f"{failure.kind}-{hashlib.sha256(content).hexdigest()[:8]}.json")
    with replacing(path) as file:
        file.write(content)
    return replace(failure, file=str(path))


def _as_text(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(_as_text, value))
    return None if value is None else text(value)


@dataclass(frozen=True)
class Saved:
    path: Path
    case: Case
    tol: Any
    eps: Any
    iterates: bool


def load_saved(source: str | os.PathLike[str], iterates: bool) -> list[Saved]:
    """One file, or the .json files of a folder. A plain JSON problem will do too, and is for
    `iterates` if that is asked for."""
    paths = sorted(Path(source).glob("*.json")) if os.path.isdir(source) else [Path(source)]
    if not paths:
        raise InputError(f"There is no .json file in {source}. Save failures with --out first.")
    saved = [_load(path, iterates) for path in paths]
    if len({each.iterates for each in saved}) > 1:
        raise InputError(f"{source} mixes failures with and without --iterates. Keep them apart.")
    return saved


def _load(path: Path, iterates: bool) -> Saved:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than 512 MB. Replay a smaller problem.")
        record = parse_json(path.read_text(encoding="utf-8-sig"), str(path))
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if not isinstance(record, dict) or record.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path} is neither a saved failure nor a JSON problem. Move it away.")
    if "format" in record:
        require_version(record, [VERSION], str(path))
    if iterates and record.get("iterates") is False:
        raise InputError(f"{path} was saved without --iterates. Leave that option out.")
    problem, iterates = from_mapping(record, str(path)), iterates or record.get("iterates") is True
    if iterates and problem.kappa is None:
        raise InputError(f'{path} is for --iterates, and so needs a "kappa".')
    tol, eps = (
        None if record.get(key) is None else read_number(record[key], f"{key} in {path}")
        for key in ("tol", "eps")
    )
    return Saved(path, as_case(problem), tol, eps, iterates)


def as_case(problem: Problem) -> Case:
    """Rounded to float64: a solver is judged on the numbers that it is given."""
    lcp = problem.lcp()
    try:
        M, q = ([float(fraction(entry)) for entry in part] for part in (lcp.M.entries(), lcp.q))
        kappa = None if problem.kappa is None else Fraction(float(fraction(problem.kappa)))
    except OverflowError:
        raise InputError(f"A number in {problem.name} is beyond float64. Scale it down.") from None
    return Case(np.reshape(M, (lcp.n, lcp.n)), np.array(q), kappa=kappa)
