"""Convex QPs and LPs, each with its answer planted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from hypothesis import strategies as st

from lcp_ref.strategies.cases import Array, QpCase, scaled_qp
from lcp_ref.strategies.classes import QP_CLASSES, Builder, built, require_class
from lcp_ref.strategies.lcps import NEVER, SOMETIMES, dependent
from proofs_check.terms.errors import InputError

SOLVABLE_KINDS = ("solvable", "degenerate")
KINDS = (*SOLVABLE_KINDS, "infeasible", "unbounded")


def _row(b: Builder, earlier: list[Array], dependent: bool) -> Array:
    """A bound on one variable, a general row, or the sum of two earlier ones."""
    kind = b.integer(0, 2 if dependent and earlier else 1)
    if kind == 2:
        return earlier[b.integer(0, len(earlier) - 1)] + earlier[-1] * b.integer(0, 1)
    row = b.entries(b.n) if kind else np.zeros(b.n)
    row[b.integer(0, b.n - 1)] += not row.any()
    return row


def _optimal(b: Builder, P: Array, degenerate: bool) -> QpCase:
    """In a degenerate one, rows may depend on others, or be active with no multiplier."""
    x = b.entries(b.n)
    rows = list(np.eye(b.n)[: b.n * b.integer(0, 1)])
    for _ in range(b.integer(0, b.n + 1)):
        rows.append(_row(b, rows, degenerate))
    A, m = np.reshape(rows, (-1, b.n)), len(rows)
    # How far each bound is from Ax: an equation has both at 0, and most rows have one at ∞.
    gaps = [(0, np.inf), (1, np.inf), (np.inf, 0), (np.inf, 1), (0, 0), (0, 1), (1, 0), (1, 1)]
    below, above = np.reshape([gaps[b.integer(0, 7)] for _ in rows], (m, 2)).T * b.positive(m)
    side = np.where(below == above, 1 - 2 * b.integers(0, 1, m), np.where(below == 0, -1, 1))
    y = side * b.integers(1 - degenerate, b.spread, m) * ((below == 0) | (above == 0))
    return QpCase(P, -(P @ x + y @ A), A, A @ x - below, A @ x + above, x, y)


def _infeasible(b: Builder, case: QpCase) -> QpCase:
    """A further row asks more of a combination of the others than they allow."""
    w = b.integers(0, 2, len(case.l)) * np.where(np.isfinite(case.u), 1, -1)
    most = w @ np.where(np.isfinite(case.u), case.u, case.l)
    low, high = np.append(case.l, most + b.integer(1, b.spread)), np.append(case.u, np.inf)
    A = np.vstack([case.A, w @ case.A])
    return QpCase(case.P, case.q, A, low, high, farkas=np.append(w, -1))


def _unbounded(b: Builder, of: str) -> QpCase:
    """The ray d = (v, 1) has Pd = 0 and qᵀd < 0, and the bounds that it would meet are dropped."""
    v = b.integers(-1, 1, b.n - 1)
    case = _optimal(b, dependent(b, "contact", v).M * (of != "lp"), False)
    d = np.append(v, 1)
    case.q[-1] = -(v @ case.q[:-1]) - b.integer(1, b.spread)
    case.l[case.A @ d < 0], case.u[case.A @ d > 0] = -np.inf, np.inf
    return replace(case, y=None, ray=d)


def _badly_scaled(b: Builder, case: QpCase) -> QpCase:
    """By powers of two, which round nothing. No bound nears 10²⁰, which would mean none."""
    objective, of_x = 2.0 ** (3 * b.integer(-10, 10)), 2.0 ** (2 * b.integer(-10, 10))
    reach = 4 * b.integer(0, 3)
    rows, columns = (2 ** b.integers(-reach, reach, size) for size in (len(case.l), b.n))
    return scaled_qp(case, objective / of_x, rows / of_x, columns * of_x)


def _possible(of: str, kinds: Sequence[str]) -> list[str]:
    return [kind for kind in kinds if kind != "unbounded" or of != "spd"]


def qp(of: str, kinds: Sequence[str], scalings: Sequence[bool], b: Builder) -> QpCase:
    badly, kind = b.choice(scalings), b.choice(_possible(of, kinds))
    if kind == "unbounded":
        made = _unbounded(b, of)
    else:
        P = np.zeros((b.n, b.n)) if of == "lp" else b.matrix(of, b.n).M
        made = _optimal(b, P, kind == "degenerate")
    made = _infeasible(b, made) if kind == "infeasible" else made
    return _badly_scaled(b, made) if badly else made


def qp_problems(
    of: str = "contact",
    *,
    kinds: str | Sequence[str] = KINDS,
    badly_scaled: bool = True,
    min_n: int = 1,
    max_n: int = 8,
) -> st.SearchStrategy[QpCase]:
    """The mixture that `fuzz --qp` uses, for a P of one of the QP_CLASSES; or some of its kinds."""
    require_class(of, QP_CLASSES)
    kinds = [kinds] if isinstance(kinds, str) else kinds
    if not _possible(of, kinds) or set(kinds) - set(KINDS):
        raise InputError(f"Choose kinds from {', '.join(KINDS)}. No spd problem is unbounded.")
    return built(partial(qp, of, kinds, SOMETIMES if badly_scaled else NEVER), min_n, max_n)
