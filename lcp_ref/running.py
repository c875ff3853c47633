"""`run`: the reference run, unchecked."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from lcp_ref.algorithms.reference import advance
from lcp_ref.arithmetic.protocol import BreakdownError
from lcp_ref.files.iterate_table import WriteRow, iterate_table
from lcp_ref.inputs import load
from lcp_ref.interrupts import deferred_interrupt
from lcp_ref.matrices.kappa import KappaChoice, choose_kappa, require_usable
from lcp_ref.plan import Options, Plan, make_plan, parameters
from proofs_check.errors import InputError
from proofs_check.numbers import fraction
from proofs_check.problem import Point
from proofs_check.result import Result
from proofs_check.setting import require


@dataclass(frozen=True, kw_only=True)
class Run(Result):
    stopped: str
    enlarged: bool = False
    box: Fraction | None = None
    n: int
    iterations: int
    mu: Fraction
    gap: Fraction
    x: tuple[Fraction, ...]
    s: tuple[Fraction, ...]
    notes: tuple[str, ...] = ()


def run(
    problem: Any,
    q: Any = None,
    *,
    kappa: Any = None,
    x0: Any = None,
    iterates: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    **options: Unpack[Options],
) -> Run:
    """Take the steps that `audit` takes, and check nothing. `iterates` names a table to write."""
    chosen, loaded = parameters(options), load(problem, q, x0=x0, kappa=kappa)
    loaded.lcp()
    choice = choose_kappa(loaded) if loaded.kappa is None else _as_given(loaded.kappa)
    require_usable(choice)
    plan = make_plan(loaded, choice, chosen)
    with iterate_table(iterates, plan.setting.lcp.n, chosen.digits) as write_row:
        k, point, stopped = _drive(plan, write_row, progress)
    R = plan.setting.R
    return Run(
        status="passed" if stopped in ("converged", "iteration-limit") else "undecided",
        stopped=stopped,
        enlarged=R is not None,
        box=None if R is None else fraction(R),
        n=plan.setting.lcp.n,
        iterations=k,
        mu=fraction(point.mu),
        gap=fraction(point.gap),
        x=tuple(map(fraction, point.x)),
        s=tuple(map(fraction, point.s)),
        notes=(plan.start.note,) if plan.start.note else (),
    )


def _as_given(kappa: Any) -> KappaChoice:
    require(kappa >= 0, "κ", kappa, "at least 0")
    return KappaChoice(kappa)


def _drive(
    plan: Plan, write_row: WriteRow, progress: Callable[[int, int | None], None] | None
) -> tuple[int, Point, str]:
    k, point, expected = 0, plan.point, plan.expected
    with deferred_interrupt() as interrupted:
        while True:
            write_row(k, point.mu, point.x, point.s)
            if not point.in_neighbourhood(plan.setting.tau):
                return k, point, "left-neighbourhood"
            if point.gap <= plan.setting.eps:
                return k, point, "converged"
            if k == plan.limit or interrupted.is_set():
                return k, point, "iteration-limit" if k == plan.limit else "interrupted"
            k, point = k + 1, _next(plan, point, k + 1)
            if progress:
                progress(k, expected)


def _next(plan: Plan, point: Point, k: int) -> Point:
    try:
        return advance(plan.setting, point)[1]
    except BreakdownError:
        raise InputError(
            f"The Newton system of iteration {k} is singular, which it never is for a sufficient "
            "M. `lcp-ref audit` gives a vector that shows it."
        ) from None
