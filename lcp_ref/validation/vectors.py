"""`vectors`: a conformance suite for other people's tests."""

import json
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from flint import arb, fmpq

from lcp_ref.files.iterates import Iterates, read_iterates
from lcp_ref.files.load import load
from lcp_ref.files.output import iterate_table, replacing, writing
from lcp_ref.files.printed import printed
from lcp_ref.problems.entries import exact_matrix, exact_vector
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.audit import audited
from lcp_ref.runs.plan import DEFAULT_EPS, Parameters
from lcp_ref.validation.arithmetic import computing
from lcp_ref.validation.diagnose import SIZE
from lcp_ref.validation.pages import PageJudge, Prescribed
from lcp_ref.validation.suite import BAD_RUNS, CASES, BadRun, SuiteProblem
from proofs_check.check.problem import times, vector
from proofs_check.check.result import Result
from proofs_check.check.stored import matrix_text, vector_text
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, midpoint, rounded, text

FORMAT, VERSION = "lcp-ref-vectors", 1
MANIFEST, SCHEMA = "manifest.json", "manifest.schema.json"
DIGITS, BAD_DIGITS, BAD_STEPS, BITS = 30, 17, 24, 256

Row = list[fmpq]  # μ, x, s


@dataclass(frozen=True, kw_only=True)
class Vectors(Result):
    directory: str
    problems: tuple[str, ...] = ()
    bad_runs: tuple[str, ...] = ()
    message: str | None = None  # why nothing was written


def vectors(
    directory: str | os.PathLike[str],
    *,
    force: bool = False,
    progress: Callable[[int, int | None], None] | None = None,
) -> Vectors:
    """Audit the suite's problems and write the suite, all or nothing."""
    root, entries = Path(directory), []
    if not force:
        _require_room(root)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch)
        for folder in ("problems", "runs", "traces", "bad-runs"):
            (draft / folder).mkdir()
        for case in CASES:
            if (entry := _certified(case, draft)) is None:
                why = f"The audit of {case.name} did not finish certified, so nothing was written."
                return Vectors(status="undecided", directory=str(root), message=why)
            entries.append(entry)
            if progress:
                progress(len(entries), len(CASES))
        manifest = {
            "$schema": SCHEMA,
            "format": FORMAT,
            "version": VERSION,
            "algorithm": "3.1",
            "digits": DIGITS,
            "problems": entries,
            "bad_runs": [_planted(bad, draft) for bad in BAD_RUNS],
        }
        # The schema first, to mark the directory as ours, and the manifest last.
        _write(root, SCHEMA, files("lcp_ref.validation").joinpath(SCHEMA).read_bytes())
        for path in draft.glob("*/*"):
            _write(root, path.relative_to(draft), path.read_bytes())
    _write(root, MANIFEST, (json.dumps(manifest, indent=2, ensure_ascii=False) + "\n").encode())
    return Vectors(
        status="certified",
        directory=str(root),
        problems=tuple(case.name for case in CASES),
        bad_runs=tuple(bad.name for bad in BAD_RUNS),
    )


def _require_room(root: Path) -> None:
    """Only an earlier suite is written over."""
    with writing(root):
        if not root.exists() or not any(root.iterdir()):
            return
        ours = [root / SCHEMA, *root.glob(MANIFEST)]
        if all(path.is_file() and FORMAT.encode() in path.read_bytes() for path in ours):
            return
    raise InputError(
        f"{root} holds other files than a suite. Name a new or empty directory, or give --force."
    )


def _write(root: Path, name: str | Path, content: bytes) -> None:
    with writing(root):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
    with replacing(root / name) as stream:
        stream.write(content)


def _problem(case: SuiteProblem) -> Problem:
    M, n = exact_matrix(case.M), len(case.M)
    x0, s0 = (exact_vector(start or [1] * n, n, "the start") for start in (case.x0, case.s0))
    return Problem(M, s0 - times(M, x0), x0, exact(case.kappa, "κ"), case.name)


def _certified(case: SuiteProblem, draft: Path) -> dict[str, Any] | None:
    """Write a problem's files, and return its entry in the manifest."""
    names = {
        "problem": f"problems/{case.name}.json",
        "problem_table": f"problems/{case.name}.txt",
        "iterates": f"runs/{case.name}.csv",
        "trace": f"traces/{case.name}.jsonl",
    }
    problem = _problem(case)
    result = audited(load(problem), Parameters(), trace=draft / names["trace"])
    if (result.status, result.stopped, result.start) != ("certified", "converged", "given"):
        return None
    (run,) = read_iterates(draft / names["trace"], problem.n)
    assert run.header is not None
    setting = run.header.setting
    if not setting.proved:
        return None
    columns = [run.columns[name] for name in ("mu", "x", "s")]
    rows = [
        [c.exact(k, j) for c in columns for j in range(c.values.shape[1])] for k in range(len(run))
    ]
    _write_table(draft / names["iterates"], rows, DIGITS)
    M, q, x0 = matrix_text(problem.M), vector_text(setting.lcp.q), rows[0][1 : 1 + problem.n]
    stated = {"M": M, "q": q, "x0": vector_text(x0), "kappa": text(setting.kappa)}
    (draft / names["problem"]).write_bytes(_with_plain_numbers(stated))
    table = "".join(" ".join([*row, entry]) + "\n" for row, entry in zip(M, q, strict=True))
    (draft / names["problem_table"]).write_bytes(table.encode())
    return {
        "name": case.name,
        "description": case.description,
        "tags": case.tags.split(),
        "n": problem.n,
        **{key: text(getattr(setting, key)) for key in ("kappa", "tau", "theta", "eps")},
        "starts_at_e": case.x0 is None,
        "iterations": result.iterations,
        **names,
    }


def _with_plain_numbers(problem: dict[str, Any]) -> bytes:
    """Each is a float64 written in full, so any JSON reader gets it exactly."""
    pairs = (f'"{key}": ' + json.dumps(value).replace('"', "") for key, value in problem.items())
    return ("{" + ", ".join(pairs) + "}\n").encode()


def _write_table(path: Path, rows: list[Row], digits: int) -> None:
    n = len(rows[0]) // 2
    with iterate_table(path, n, digits) as write_row:
        for k, row in enumerate(rows):
            short = vector(rounded(value, digits) for value in row)
            write_row(k, short[0], short[1 : 1 + n], short[1 + n :])


def _planted(bad: BadRun, draft: Path) -> dict[str, Any]:
    """The first bad step is where the run parts from the correct one, not what `validate` says."""
    problem = _problem(next(case for case in CASES if case.name == bad.problem))
    rows = _run(problem, bad, bad.stop)
    correct = _run(problem, None, bad.stop and "gap")
    same = [_agree(row, other) for row, other in zip(rows, correct, strict=False)]
    name = f"bad-runs/{bad.name}.csv"
    _write_table(draft / name, rows, BAD_DIGITS)
    return {
        "name": bad.name,
        "description": bad.description,
        "problem": bad.problem,
        "mistake": bad.mistake,
        "first_bad_step": [*same, False].index(False),
        "iterates": name,
    }


def _agree(row: Row, other: Row) -> bool:
    return all(abs(a - b) * 10**DIGITS <= abs(b) for a, b in zip(row, other, strict=True))


def _run(problem: Problem, bad: BadRun | None, stop: str | None) -> list[Row]:
    """In high precision, so that the printed digits are the same on every machine."""
    assert problem.x0 is not None
    assert problem.kappa is not None
    lcp, x0 = problem.lcp(), problem.x0
    theta = Parameters().theta_for(1 + 4 * problem.kappa, lcp.n) or fmpq(0)
    start = Iterates(printed(np.array([list(map(text, x0))] * 2, dtype=object), "", 10**3))
    with computing(BITS):
        judge = PageJudge(Prescribed(PAPER, lcp, {at.n: fmpq(lcp.n), at.theta: theta}), start, BITS)
        predictor, numbers = judge.predictor, judge.rows.arithmetic
        if bad and not stop:
            known = [each for each in judge.mistakes() if each.name == bad.mistake][bad.form]
            size = numbers.scalar(exact(Fraction(bad.size), ""))
            predictor = predictor.with_step(known.step, {SIZE: size})
        x, s, mu, rows = judge.rows.x[:1], judge.rows.s[:1], predictor.mu[0][:1], []
        while True:
            rows.append([midpoint(v) for v in (*mu[0], *x[0], *s[0])])
            if _ends(rows, stop):
                return rows
            x, s, mu = (np.vectorize(arb.mid)(part) for part in predictor.after(x, s, mu))


def _ends(rows: list[Row], rule: str | None) -> bool:
    if rule is None:
        return len(rows) > BAD_STEPS
    row, n = rows[-2:][0] if rule == "late" else rows[-1], len(rows[0]) // 2
    gap = sum(x * s for x, s in zip(row[1 : 1 + n], row[1 + n :], strict=True))
    return bool((row[0] if rule == "mu" else gap) <= DEFAULT_EPS)
