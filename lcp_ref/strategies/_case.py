"""A problem as a solver receives it, with what its construction proves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Scaling = tuple[Fraction, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """Find x, s ≥ 0 with s = Mx + q and xs = 0. Every float stands for its exact value.

    With bounds: find lb ≤ x ≤ ub with s > 0 only where x = lb, and s < 0 only where x = ub.
    """

    M: Array
    q: Array
    solutions: tuple[Array, ...] = ()  # those that were planted; there may be others
    farkas: Array | None = (
        None  # if planted: y with yᵀs < 0 for all x in bounds, which a solution forbids
    )
    scaling: Scaling | None = None  # if known: d > 0 with diag(d)·M positive semidefinite
    kappa: Fraction | None = None  # an upper bound of the handicap; `scaling` implies one
    lb: Array | None = None  # both or neither; ±inf is no bound
    ub: Array | None = None

    def __post_init__(self) -> None:
        for name, array in self.arrays.items():  # so that the repr can be pasted
            object.__setattr__(self, name, array)
        if d := self.scaling:
            object.__setattr__(self, "kappa", (max(d) / min(d) - 1) / 4)

    @property
    def n(self) -> int:
        return len(self.q)

    @property
    def box(self) -> tuple[Array, Array]:
        """lb and ub, which are 0 and ∞ unless they are given."""
        low, high = 0 if self.lb is None else self.lb, np.inf if self.ub is None else self.ub
        return _floats(low, self.n), _floats(high, self.n)

    @property
    def arrays(self) -> dict[str, Array]:
        """A solver's arguments: M and q, and any bounds."""
        arrays = {"M": np.asarray(self.M, dtype=float), "q": np.asarray(self.q, dtype=float)}
        if self.lb is not None or self.ub is not None:
            arrays["lb"], arrays["ub"] = self.box
        return arrays

    def __repr__(self) -> str:
        return f"Case({', '.join(f'{name}={plain(a)}' for name, a in self.arrays.items())})"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """For Hypothesis, which would list the fields, and which warns of a long text."""
        printer.text(repr(self) if self.n <= 30 else f"Case(n={self.n})")


def _floats(bounds: Array | float, n: int) -> Array:
    return np.full(n, bounds, dtype=float)


def plain(values: Array) -> object:
    """Nested lists that read back to the same floats, with whole numbers as integers."""
    if values.ndim:
        return [plain(value) for value in values]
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
    d = case.scaling
    part = Case(
        rows[:, None] * case.M * columns,
        rows * case.q,
        tuple(x / columns for x in case.solutions),
        None if case.farkas is None else case.farkas / rows,
        d
        and tuple(a * Fraction(c) / Fraction(r) for a, r, c in zip(d, rows, columns, strict=True)),
    )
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
