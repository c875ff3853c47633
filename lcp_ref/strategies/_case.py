"""A problem as a solver receives it, with what its construction proves."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Scaling = tuple[Fraction, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Find x, s ≥ 0 with s = Mx + q and xs = 0. Every float stands for its exact value."""

    M: Array
    q: Array
    solutions: tuple[Array, ...] = ()  # those that were planted; there may be others
    farkas: Array | None = None  # if planted: y ≥ 0 with Mᵀy ≤ 0 and qᵀy < 0
    scaling: Scaling | None = None  # if known: d > 0 with diag(d)·M positive semidefinite
    kappa: Fraction | None = None  # an upper bound of the handicap; `scaling` implies one

    def __post_init__(self) -> None:
        for name in ("M", "q"):  # so that the repr, which Hypothesis prints, can be pasted
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if d := self.scaling:
            object.__setattr__(self, "kappa", (max(d) / min(d) - 1) / 4)

    @property
    def n(self) -> int:
        return len(self.q)

    def __repr__(self) -> str:
        return f"Case(M={plain(self.M)}, q={plain(self.q)})"


def plain(values: Array) -> object:
    """Nested lists that read back to the same floats, with whole numbers as integers."""
    if values.ndim:
        return [plain(value) for value in values]
    value = float(values)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def scaled(case: Case, rows: Array, columns: Array) -> Case:
    """The problem for s′ = rows·s and x′ = x/columns. Exact if the factors are powers of two."""
    d = case.scaling
    return Case(
        rows[:, None] * case.M * columns,
        rows * case.q,
        tuple(x / columns for x in case.solutions),
        None if case.farkas is None else case.farkas / rows,
        d
        and tuple(a * Fraction(c) / Fraction(r) for a, r, c in zip(d, rows, columns, strict=True)),
    )


def principal(case: Case, kept: list[int]) -> Case:
    """These rows and columns, in this order. What was planted survives only a reordering."""
    d = case.scaling
    part = Case(case.M[np.ix_(kept, kept)], case.q[kept], scaling=d and tuple(d[i] for i in kept))
    if len(kept) < case.n:
        return part
    farkas = None if case.farkas is None else case.farkas[kept]
    return replace(part, solutions=tuple(x[kept] for x in case.solutions), farkas=farkas)
