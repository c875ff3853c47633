"""Evaluate terms on balls or on surds, each shared subterm once."""

import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from itertools import repeat
from typing import Any

from flint import ctx, fmpq

from proofs_check.terms import Term

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": operator.abs,
    "total": lambda v: reduce(operator.add, v),
    "dot": lambda u, v: reduce(operator.add, map(operator.mul, u, v)),
    "least": lambda v: reduce(type(v[0]).min, v),  # Python's min() is unsound on balls
    "max": lambda a, b: -(-a).min(-b),
    "root": lambda a: a.nonnegative_part().sqrt(),
    "sqrt": operator.methodcaller("sqrt"),
    "log": operator.methodcaller("log"),
    "ceil": operator.methodcaller("ceil"),
}


def _componentwise(f: Callable[..., Any], *shape: bool) -> Callable[..., Any]:
    """f on lists. `shape` says which of its arguments are vectors."""
    if shape == (True, False):
        return lambda u, b: list(map(f, u, repeat(b)))
    if shape == (False, True):
        return lambda a, v: list(map(f, repeat(a), v))
    return lambda *vectors: list(map(f, *vectors))


class Program:
    """Terms flattened into instructions over a list of values, in which a vector is a list."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self.slots: dict[Term, int] = {}
        self._size = 0
        self._numbers: list[tuple[int, fmpq | None]] = []
        self._givens: list[tuple[int, str, bool]] = []
        self._code: list[tuple[int, Callable[..., Any], int, int | None]] = []
        self._cached: tuple[Any, list[Any]] = (None, [])
        for term in terms:
            self._slot(term)

    def _slot(self, term: Term) -> int:
        if term not in self.slots:
            if term.op == "square":  # a**2 is NaN on a ball around 0
                self.slots[term] = self._slot(term.args[0] * term.args[0])
            else:
                args = [self._slot(arg) for arg in term.args]
                self.slots[term] = args[0] if term.op == "named" else self._emit(term, args)
        return self.slots[term]

    def _emit(self, term: Term, args: list[int]) -> int:
        slot, self._size = self._size, self._size + 1
        if term.op == "number":
            self._numbers.append((slot, term.number))
        elif term.op == "given":
            self._givens.append((slot, term.label, term.is_vector))
        else:
            operation = _OPERATIONS[term.op]
            if term.is_vector:
                operation = _componentwise(operation, *(arg.is_vector for arg in term.args))
            self._code.append((slot, operation, args[0], (*args, None)[1]))
        return slot

    def run(self, givens: Mapping[str, Any], kind: Callable[[Any], Any]) -> list[Any]:
        """The value in every slot. `kind` is arb or Surd, as the givens are."""
        key, values = self._cached
        if key != (kind, ctx.prec):
            values = [None] * self._size
            for slot, number in self._numbers:
                values[slot] = kind(number)
            self._cached = (kind, ctx.prec), values
        values = values.copy()
        for slot, label, is_vector in self._givens:
            values[slot] = givens[label].tolist() if is_vector else givens[label]
        for slot, operation, i, j in self._code:
            values[slot] = operation(values[i]) if j is None else operation(values[i], values[j])
        return values


def compare(left: Any, right: Any, strict: bool) -> bool | None:
    """True or False only when certain. Overlap and NaN give None."""
    if left < right if strict else left <= right:
        return True
    return False if (right <= left if strict else right < left) else None
