"""`solve`: the exact answer, checked before it is shown, and what to say while it is sought."""

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Unpack

import numpy as np
from flint import fmpq

from lcp_ref.files.load import load
from lcp_ref.files.output import certificate_file
from lcp_ref.options import Source, deadline_after
from lcp_ref.problems.floats import as_floats, rounded
from lcp_ref.problems.problem import Kind, Problem
from lcp_ref.solving.settle import Proved, Stopped, in_time, mended, search
from lcp_ref.words import number, numbers
from proofs_check.check.certificates.answer_certificate import certificate_of
from proofs_check.check.certificates.answers import Outcome, Side
from proofs_check.check.certificates.clock import limited
from proofs_check.check.certificates.elimination import modular_rank
from proofs_check.check.certificates.problems import Qp
from proofs_check.check.certificates.sparse import Sparse
from proofs_check.check.problem import vector
from proofs_check.check.result import Result
from proofs_check.terms.numbers import fraction

Fractions = tuple[Fraction, ...]
_UNDECIDED = (None, "not-sufficient", "not-convex")
QUIET = 2.0  # seconds


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    outcome: Outcome | None  # None if it was stopped before anything was proved
    n: int
    x: Fractions | None = None
    s: Fractions | None = None  # q + Mx; in a QP, Px + q + Aᵀy
    unique: bool | None = None  # None if neither was proved
    another: Fractions | None = None  # a second solution
    farkas: Fractions | None = None
    witness: Fractions | None = None
    side: Side | None = None
    stopped: Stopped | None = None
    kind: Kind = "standard"
    lb: tuple[Fraction | None, ...] | None = None  # if any were given; None in it is no bound
    ub: tuple[Fraction | None, ...] | None = None
    objective: Fraction | None = None
    y: Fractions | None = None  # the multipliers of l ≤ Ax ≤ u
    ray: Fractions | None = None
    maximise: bool | None = None  # of a QP. If so, s, y and witness are about −P and −q
    note: str | None = None  # why it is undecided, if a reason is known
    within_rounding: bool = False  # a change in the last bits makes it feasible, bounded or convex
    names: tuple[str, ...] | None = None  # of the variables, if the problem has them
    row_names: tuple[str, ...] | None = None

    def to_json(self) -> dict[str, Any]:
        return {k: v for k, v in super().to_json().items() if v or not k.endswith("names")}

    def __repr__(self) -> str:
        """Rounded, as the exact numbers can fill many screens."""
        shown = (f"{key}={_shown(value)}" for key, value in vars(self).items() if value is not None)
        return f"SolveResult({', '.join(shown)})"


def _shown(value: Any) -> str:
    if isinstance(value, tuple) and not isinstance(next(iter(value), None), str):
        return numbers(value)
    return number(value) if isinstance(value, Fraction) else repr(value)


def solve(
    problem: Any,
    q: Any = None,
    *,
    max_time: Any = None,
    certificate: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Callable[[int, str], None] | None = None,
    **options: Unpack[Source],
) -> SolveResult:
    """An exact solution, or a Farkas vector, or else a witness that M is not sufficient.

    `max_time`, in seconds, stops the search and keeps what is proved by then. `certificate` is a
    file to write for `verify`; it is left alone if nothing was proved, and `force` lets it replace
    a file of another kind. Once the search has taken some seconds, `progress` is given the steps
    so far and a sentence about what takes the time.
    """
    deadline, loaded = deadline_after(max_time), load(problem, q, **options)
    floats = None if isinstance(loaded.matrix, Sparse) else as_floats(problem)
    proved = Proved(loaded.stated())
    work = partial(_solved, loaded, proved, floats, certificate is not None)
    inputs = problem, q, *options.values()
    with certificate_file(certificate, *inputs, force=force) as record:
        with limited(Progress(progress, proved)):
            done = in_time(work, proved.given, deadline)
        result, content = done or (_result(loaded, replace(proved, stopped="time-limit")), {})
        record.update(content)
    return result.with_read(loaded.read)


def _solved(
    problem: Problem, proved: Proved, floats: Any, certify: bool
) -> tuple[SolveResult, Any]:
    search(proved, floats, problem.certificate)
    record = certificate_of(proved.given, proved.answer) if certify and proved.answer else {}
    return _result(problem, proved), record


def _result(problem: Problem, proved: Proved) -> SolveResult:
    found, given = proved.answer, proved.given
    parts = {"s": proved.s} | (vars(found) if found else {})
    if problem.bounds:
        parts["lb"], parts["ub"] = problem.bounds
    fields: dict[str, Any] = {
        key: tuple(map(fraction_or_none, part))
        for key, part in parts.items()
        if type(part) is np.ndarray
    }
    if problem.qp and isinstance(given, Qp) and found and found.y is not None:
        sign = -1 if problem.qp.maximise else 1
        fields["objective"] = fraction(sign * given.objective(found.x))
    if found:
        with suppress(TimeoutError):
            fields["within_rounding"] = mended(proved) is not None
    return SolveResult(
        status="undecided" if proved.outcome in _UNDECIDED else "certified",
        outcome=proved.outcome,
        n=problem.n,
        unique=proved.unique,
        side=found.side if found else None,
        stopped=proved.stopped,
        kind=problem.kind,
        maximise=problem.qp.maximise if problem.qp else None,
        note=blurred_rank(proved),
        names=problem.names,
        row_names=problem.qp.row_names if problem.qp else None,
        **fields,
    )


def fraction_or_none(value: fmpq | None) -> Fraction | None:
    return None if value is None else fraction(value)


class Progress:
    """A limit of no end, by which each step of the search is seen."""

    def __init__(self, show: Callable[[int, str], None] | None, proved: Proved) -> None:
        self._show, self._proved = show, proved
        self._steps = 0
        self._from = time.perf_counter() + QUIET
        self._doing: dict[str | None, str] = {}

    def __call__(self) -> float:
        self._steps += 1
        if self._show is not None and time.perf_counter() >= self._from:
            outcome = self._proved.outcome
            if outcome not in self._doing:
                self._doing[outcome] = blurred_rank(self._proved) or _doing(self._proved)
            self._show(self._steps, self._doing[outcome])
        return math.inf


def _doing(proved: Proved) -> str:
    if proved.outcome == "not-sufficient":
        return "M is not sufficient, so the search may take exponential time."
    return "Solving in exact arithmetic, where numbers grow long."


def blurred_rank(proved: Proved) -> str | None:
    """What to say of a dense M that is singular but for rounding, as contact matrices are."""
    given = proved.given
    if isinstance(given, Qp) or isinstance(given.M, Sparse) or proved.outcome not in _UNDECIDED:
        return None
    if given.n > 500:  # the test would outlast a deadline
        return None
    M = rounded(vector(given.M.entries())).reshape(given.n, given.n)
    M /= np.maximum(abs(M).max(axis=1, keepdims=True), 1e-300)  # bad scaling is another matter
    M /= np.maximum(abs(M).max(axis=0), 1e-300)
    rank = np.linalg.matrix_rank(M)
    if rank == given.n or rank >= modular_rank(given.M):
        return None
    return (
        f"To float64's precision M has rank {rank:,}, not {given.n:,}. If it is a singular matrix "
        "that was rounded, its last bits decide whether there is a solution, and the search may "
        "take exponential time. Then form M in exact numbers, or add a small multiple of I."
    )
