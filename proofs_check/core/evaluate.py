"""Evaluate terms on balls or on surds, each shared subterm once."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import repeat
from typing import Any

from flint import ctx, fmpq

from proofs_check.core.problem import smallest
from proofs_check.core.terms import Term

Instruction = tuple[int, Callable[..., Any], int, int | None]  # result, operation, arguments
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "abs": operator.abs,
    "total": lambda v: reduce(operator.add, v),
    "dot": lambda u, v: reduce(operator.add, map(operator.mul, u, v)),
    "least": smallest,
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
    """Terms flattened into instructions over a list of values, in which a vector is a list.

    What depends only on the `steady` inputs is kept for as long as they are the same objects.
    """

    def __init__(self, terms: Iterable[Term], steady: Sequence[str] = ()) -> None:
        self.slots: dict[Term, int] = {}
        self._steady, self._varies = steady, list[bool]()
        self._numbers: list[tuple[int, fmpq | None]] = []
        self._givens: list[tuple[int, str, bool]] = []
        self._once: list[Instruction] = []
        self._each_time: list[Instruction] = []
        self._kept: tuple[Any, list[Any], list[Any]] = (None, [], [])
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
        slot, is_input = len(self._varies), term.op == "given"
        varies = term.label not in self._steady if is_input else any(self._varies[i] for i in args)
        self._varies.append(varies)
        if term.op == "number":
            self._numbers.append((slot, term.number))
        elif is_input:
            self._givens.append((slot, term.label, term.is_vector))
        else:
            operation = _OPERATIONS[term.op]
            if term.is_vector:
                operation = _componentwise(operation, *(arg.is_vector for arg in term.args))
            code = self._each_time if varies else self._once
            code.append((slot, operation, args[0], (*args, None)[1]))
        return slot

    def run(self, givens: Mapping[str, Any], kind: Callable[[Any], Any]) -> list[Any]:
        """The value in every slot. `kind` is arb or Surd, as the givens are."""
        steady = [givens.get(label) for label in self._steady]
        key, before, values = self._kept
        if key != (kind, ctx.prec) or not all(map(operator.is_, steady, before)):
            values = [None] * len(self._varies)
            for slot, number in self._numbers:
                values[slot] = kind(number)
            self._kept = (kind, ctx.prec), steady, self._executed(self._once, values, givens)
        return self._executed(self._each_time, values.copy(), givens)

    def _executed(
        self, code: list[Instruction], values: list[Any], givens: Mapping[str, Any]
    ) -> list[Any]:
        for slot, label, is_vector in self._givens:
            values[slot] = givens[label].tolist() if is_vector else givens[label]
        for slot, operation, i, j in code:
            values[slot] = operation(values[i]) if j is None else operation(values[i], values[j])
        return values


def compare(left: Any, right: Any, strict: bool) -> bool | None:
    """True or False only when certain. Overlap and NaN give None."""
    if left < right if strict else left <= right:
        return True
    return False if (right <= left if strict else right < left) else None
