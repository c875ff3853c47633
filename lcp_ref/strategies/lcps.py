"""Problems that solvers find hard, most with their answer planted."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypedDict, Unpack

import numpy as np
from hypothesis import strategies as st

from lcp_ref.strategies.cases import Array, Case, scaled, shifted
from lcp_ref.strategies.classes import ALWAYS_SOLVABLE, SYMMETRIC, Builder, built, require_class
from proofs_check.terms.errors import InputError

Cases = st.SearchStrategy[Case]
Shape = Callable[[Builder, str], Case]
NEVER, SOMETIMES, ALWAYS = (False,), (False, False, False, True), (True,)  # badly scaled
_X, _S, _NEITHER = 0, 1, 2  # which of x_i and s_i is positive


def _planted(b: Builder, case: Case, positive: Array) -> Case:
    size = b.positive(b.n)
    x, s = size * (positive == _X), size * (positive == _S)
    return replace(case, q=s - case.M @ x, solutions=(x,))


def _solvable(b: Builder, of: str) -> Case:
    return _planted(b, b.matrix(of, b.n), b.integers(_X, _S, b.n))


def _degenerate(b: Builder, of: str) -> Case:
    case, positive = b.matrix(of, b.n), b.integers(_X, _NEITHER, b.n)
    positive[b.integer(0, b.n - 1)] = _NEITHER
    return _planted(b, case, positive)


def dependent(b: Builder, of: str, u: Array) -> Case:
    """A semidefinite M with Mz = Mᵀz = 0 for z = (u, 1)."""
    T = np.vstack([np.eye(b.n - 1), -u])
    inner = b.matrix("contact" if of == "contact" else "monotone", b.n - 1).M if u.size else T[:0]
    return Case(T @ inner @ T.T + 0.0, np.zeros(b.n), scaling=(Fraction(1),) * b.n)


def _disguised(b: Builder, of: str, case: Case) -> Case:
    return b.shuffled(b.unbalanced(case) if of == "sufficient" else case)


def _non_unique(b: Builder, of: str) -> Case:
    """x and x + z both solve it, as s = 0 wherever z ≠ 0. A repeated contact has u = −e_i."""
    u = b.integers(-1, 1, b.n - 1)
    z = np.append(u, 1)
    case = _planted(b, dependent(b, of, u), np.where(z, _X, b.integers(_X, _NEITHER, b.n)))
    (x,) = case.solutions
    return _disguised(b, of, replace(case, solutions=(x, x + z)))


def _infeasible(b: Builder, of: str) -> Case:
    u = b.integers(0, 2, b.n - 1)
    y = np.append(u, 1)
    case = dependent(b, of, u)
    q = b.entries(b.n)
    if of != "contact":  # a skew part that makes Mᵀy = −w, with w ≥ 0 and wᵀy = 0
        w = b.integers(0, b.spread, b.n) * (y == 0)
        case.M[:, -1] += w
        case.M[-1, :] -= w
    q[-1] = -(u @ q[:-1]) - b.integer(1, b.spread)
    return _disguised(b, of, replace(case, q=q, farkas=y))


def _tied(b: Builder, of: str) -> Case:
    """The least q_i is repeated, so that a pivoting method's first choice is a tie."""
    case = b.matrix(of, b.n)
    return replace(case, q=b.integers(0, b.integer(0, 2), b.n) - 1)


def _free(b: Builder, of: str) -> Case:
    return replace(b.matrix(of, b.n), q=b.entries(b.n))


def _decimal(b: Builder, of: str) -> Case:
    """Tenths, on which float64 rounds. Adding I gives a margin that keeps M in its class."""
    inner = b.matrix("contact" if of in SYMMETRIC else "monotone", b.n)
    case = replace(inner, M=inner.M + np.eye(b.n))
    case = _planted(b, case, b.integers(_X, _NEITHER, b.n))
    case = Case(case.M / 10, case.q / 10, scaling=case.scaling)
    return b.unbalanced(case) if of in ("p", "sufficient") else case


def _badly_scaled(b: Builder, of: str, case: Case) -> Case:
    """Scale M, q and each variable by powers of two, which round nothing."""
    of_M, of_q = (2.0 ** (6 * b.integer(-10, 10)) for _ in "Mq")
    reach = 4 * b.integer(0, 4)
    rows = 2 ** b.integers(-reach, reach, b.n)
    columns = 2 ** b.integers(-reach, reach, b.n) if of in ("p", "sufficient") else rows
    return scaled(case, of_q * rows, of_M / of_q * columns)


def _bounded(b: Builder, case: Case) -> Case:
    """Each variable may be boxed, fixed, free or one-sided, and what was planted stays true."""
    lb, ub = case.box
    most, keep_lb, keep_ub = np.zeros(case.n), np.zeros(case.n), np.zeros(case.n)
    if case.solutions:  # s ≥ 0 there, so only the lower bounds that x rests on matter
        most, keep_lb = np.max(case.solutions, axis=0), np.min(case.solutions, axis=0) == 0
    if case.farkas is not None:  # it needs x ≥ 0 wherever Mᵀy < 0, and s ≥ 0 wherever y > 0
        keep_lb, keep_ub = case.farkas @ case.M, case.farkas
    for i in range(case.n):
        if not keep_lb[i]:
            lb[i] = (0, -np.inf, -b.integer(1, b.spread))[b.integer(0, 2)]
        if not keep_ub[i] and b.integer(0, 2):
            ub[i] = most[i] + b.integer(int(most[i] > 0), b.spread)
    signs = 1 - 2 * b.integers(0, 1, case.n)  # so that x also rests on upper bounds
    case = scaled(replace(case, lb=lb, ub=ub), signs, signs)
    return shifted(case, b.entries(case.n)) if b.integer(0, 1) else case


def started(b: Builder, of: str) -> Case:
    inner = {"p": "positive-definite", "sufficient": "monotone"}.get(of)
    case = b.matrix(of, b.n) if inner is None else b.unbalanced(b.matrix(inner, b.n), most=1)
    return replace(case, q=1 - case.M.sum(axis=1))


def mixture(of: str, solvable: bool) -> list[Shape]:
    if of in ALWAYS_SOLVABLE:
        return [_solvable, _degenerate, _tied, _free, _decimal]
    certain: list[Shape] = [_solvable, _degenerate, _non_unique, _decimal]
    return certain if solvable else [*certain, _infeasible, _tied, _free]


def lcp(
    of: str, shapes: Sequence[Shape], scalings: Sequence[bool], bounds: bool, b: Builder
) -> Case:
    badly, shape = b.choice(scalings), b.choice(shapes)
    b.stiff = badly and shape is not _decimal
    made = _bounded(b, shape(b, of)) if bounds else shape(b, of)
    return _badly_scaled(b, of, made) if badly else made


class Options(TypedDict, total=False):
    bounds: bool
    min_n: int
    max_n: int


def _cases(
    of: str,
    shapes: Sequence[Shape],
    scalings: Sequence[bool] = NEVER,
    *,
    bounds: bool = False,
    min_n: int = 1,
    max_n: int = 8,
) -> Cases:
    require_class(of)
    if of in ALWAYS_SOLVABLE and shapes[0] in (_non_unique, _infeasible):
        raise InputError(
            f"Every problem of the class {of} has exactly one solution. "
            "Choose contact, monotone or sufficient."
        )
    return built(partial(lcp, of, shapes, scalings, bounds), min_n, max_n)


def problems(
    of: str = "sufficient",
    *,
    solvable: bool = False,
    badly_scaled: bool = True,
    **options: Unpack[Options],
) -> Cases:
    """The mixture that `fuzz` uses: the kinds below, ties in q, arbitrary q, and decimals."""
    return _cases(of, mixture(of, solvable), SOMETIMES if badly_scaled else NEVER, **options)


def solvable_problems(of: str = "sufficient", **options: Unpack[Options]) -> Cases:
    """With a planted solution that has x + s > 0. With bounds: s ≠ 0 wherever x is on one."""
    return _cases(of, [_solvable], **options)


def degenerate_problems(of: str = "sufficient", **options: Unpack[Options]) -> Cases:
    """With a planted solution that has s_i = 0 and x_i on its bound for some i."""
    return _cases(of, [_degenerate], **options)


def non_unique_problems(of: str = "sufficient", **options: Unpack[Options]) -> Cases:
    """With two planted solutions."""
    return _cases(of, [_non_unique], **options)


def infeasible_problems(of: str = "sufficient", **options: Unpack[Options]) -> Cases:
    """With a planted Farkas vector."""
    return _cases(of, [_infeasible], **options)


def badly_scaled_problems(
    of: str = "sufficient", *, solvable: bool = False, **options: Unpack[Options]
) -> Cases:
    """M and q each scaled by up to 2^±60, variables by up to 2^±16, and masses by up to 2^24."""
    return _cases(of, mixture(of, solvable), ALWAYS, **options)


def started_problems(of: str = "sufficient", *, min_n: int = 1, max_n: int = 8) -> Cases:
    """For Algorithm 3.1: q = e − Me, so that x = s = e is central, and a proved κ ≤ 1/4."""
    return _cases(of, [started], min_n=min_n, max_n=max_n)
