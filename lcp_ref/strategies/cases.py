"""A problem as a solver receives it, with what its construction proves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Scaling = tuple[Fraction, ...]


class _Arguments:
    """What the kinds of case share. Every float stands for its exact value; ±inf is no bound."""

    q: Array

    def __post_init__(self) -> None:
        for name, array in self.arrays.items():  # so that the repr can be pasted
            floats = array if hasattr(array, "tocoo") else np.asarray(array, dtype=float)
            object.__setattr__(self, name, floats)

    @property
    def arrays(self) -> dict[str, Array]:
        """A solver's arguments."""
        raise NotImplementedError

    @property
    def n(self) -> int:
        return len(self.q)

    def __repr__(self) -> str:
        shown = (f"{name}={plain(array)}" for name, array in self.arrays.items())
        return f"{type(self).__name__}({', '.join(shown) if self.n <= 30 else f'n={self.n}'})"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """For Hypothesis, which would list the fields."""
        printer.text(repr(self))


@dataclass(frozen=True, eq=False, repr=False)
class Case(_Arguments):
    """Find x, s ≥ 0 with s = Mx + q and xs = 0.

    With bounds: find lb ≤ x ≤ ub with s > 0 only where x = lb, and s < 0 only where x = ub.
    """

    M: Array
    q: Array
    solutions: tuple[Array, ...] = ()  # those that were planted; there may be others
    farkas: Array | None = None  # if planted: y with yᵀs < 0 for all x within the bounds
    scaling: Scaling | None = None  # if known: d > 0 with diag(d)·M positive semidefinite
    kappa: Fraction | None = None  # an upper bound of the handicap; `scaling` implies one
    lb: Array | None = None  # both or neither
    ub: Array | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if d := self.scaling:
            object.__setattr__(self, "kappa", (max(d) / min(d) - 1) / 4)

    @property
    def box(self) -> tuple[Array, Array]:
        """lb and ub, which are 0 and ∞ unless they are given."""
        low, high = 0 if self.lb is None else self.lb, np.inf if self.ub is None else self.ub
        return np.full(self.n, low, dtype=float), np.full(self.n, high, dtype=float)

    @property
    def arrays(self) -> dict[str, Array]:
        arrays = {"M": self.M, "q": self.q}
        if self.lb is not None or self.ub is not None:
            arrays["lb"], arrays["ub"] = self.box
        return arrays


@dataclass(frozen=True, eq=False, repr=False)
class QpCase(_Arguments):
    """Minimise ½xᵀPx + qᵀx subject to l ≤ Ax ≤ u."""

    P: Array
    q: Array
    A: Array
    l: Array  # noqa: E741
    u: Array
    x: Array | None = None  # if planted: an optimum, or where the ray starts
    y: Array | None = None  # the optimum's multipliers, with Px + q + Aᵀy = 0
    farkas: Array | None = None  # Aᵀy = 0 for this y, and yet l ≤ Ax ≤ u makes yᵀAx < 0
    ray: Array | None = None  # along which the objective falls without end

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "A", self.A.reshape(len(self.l), self.n))  # it may have no rows

    @property
    def arrays(self) -> dict[str, Array]:
        return {"P": self.P, "q": self.q, "A": self.A, "l": self.l, "u": self.u}


AnyCase = Case | QpCase


def plain(values: Any) -> object:
    """Nested lists that read back to the same floats, with whole numbers as integers."""
    if values.ndim:
        return [plain(row) for row in (values.toarray() if hasattr(values, "tocoo") else values)]
    value = float(values)
    if np.isinf(value):
        return str(value)  # quoted, since Python has no literal for it
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def with_bounds(case: Case) -> Case:
    lb, ub = case.box
    return replace(case, lb=lb, ub=ub)


def _moved(case: Case, old: Case, move: Callable[[Array], Array]) -> Case:
    """With the bounds of `old`, moved as x is."""
    if old.lb is None:
        return case
    lb, ub = np.sort([*map(move, old.box)], axis=0)
    return replace(case, lb=lb, ub=ub)


def shifted(case: Case, by: Array) -> Case:
    """The problem for x′ = x + by. Exact on small integers."""
    part = replace(case, q=case.q - case.M @ by, solutions=tuple(x + by for x in case.solutions))
    return _moved(part, with_bounds(case), lambda bound: bound + by)


def scaled(case: Case, rows: Array, columns: Array) -> Case:
    """The problem for s′ = rows·s and x′ = x/columns. Exact if the factors are powers of two.

    With bounds, the two factors of a variable may both be negative.
    """
    solutions = tuple(x / columns for x in case.solutions)
    farkas = None if case.farkas is None else case.farkas / rows
    ratios = (Fraction(c) / Fraction(r) for r, c in zip(rows, columns, strict=True))
    scaling = case.scaling and tuple(map(mul, case.scaling, ratios))
    part = Case(rows[:, None] * case.M * columns, rows * case.q, solutions, farkas, scaling)
    return _moved(part, case, lambda bound: bound / columns)


def principal(case: Case, kept: list[int]) -> Case:
    """These rows and columns, in this order. What was planted survives only a reordering."""
    d = case.scaling
    part = Case(case.M[np.ix_(kept, kept)], case.q[kept], scaling=d and tuple(d[i] for i in kept))
    part = _moved(part, case, lambda bound: bound[kept])
    if len(kept) < case.n:
        return part
    farkas = None if case.farkas is None else case.farkas[kept]
    return replace(part, solutions=tuple(x[kept] for x in case.solutions), farkas=farkas)


def scaled_qp(case: QpCase, objective: float, rows: Array, columns: Array) -> QpCase:
    """With the objective and the rows multiplied by these factors, for x′ = x/columns."""
    factors = {"x": 1 / columns, "ray": 1 / columns, "y": objective / rows, "farkas": 1 / rows}
    factors |= {"P": objective * np.outer(columns, columns), "q": objective * columns}
    factors |= {"A": np.outer(rows, columns), "l": rows, "u": rows}
    return QpCase(**{k: a * factors[k] for k, a in vars(case).items() if a is not None})
