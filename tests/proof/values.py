"""The truth of a fact on given numbers: in rationals, or in balls past a root or logarithm."""

import operator
from functools import reduce

from flint import arb, ctx, fmpq


def _root(value):
    if isinstance(value, arb):
        return arb.nan() if value < 0 else value.nonnegative_part().sqrt()
    if value >= 0 and value.p.is_square() and value.q.is_square():
        return fmpq(value.p.isqrt(), value.q.isqrt())
    return arb(value).sqrt()


def _least(a, b):
    return min(a, b) if isinstance(a, fmpq) and isinstance(b, fmpq) else arb(a).min(arb(b))


OPERATIONS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": lambda a, b: arb.nan() if b == 0 else a / b,
    "neg": operator.neg,
    "abs": abs,
    "square": lambda a: a * a,
    "sqrt": _root,
    "root": _root,
    "log": lambda a: arb(a).log(),
    "ceil": lambda a: a.ceil() * fmpq(1),
    "max": lambda a, b: -_least(-a, -b),
}


def _rows(operands):
    n = max(len(operand) for operand in operands if isinstance(operand, list))
    return zip(*(o if isinstance(o, list) else [o] * n for o in operands), strict=True)


def value_of(term, values):
    """`values` has each input by its label, and gains each term that is evaluated."""
    if term.op in ("number", "given"):
        return term.number if term.op == "number" else values[term.label]
    if term not in values:
        values[term] = _applied(term, [value_of(arg, values) for arg in term.args])
    return values[term]


def _applied(term, args):
    if term.op == "named":
        return args[0]
    if term.op in ("total", "least"):
        return reduce(operator.add if term.op == "total" else _least, args[0])
    if term.op == "dot":
        return sum(u * v for u, v in _rows(args))
    operation = OPERATIONS[term.op]
    return [operation(*row) for row in _rows(args)] if term.is_vector else operation(*args)


def _compared(left, relation, right):
    if left > right or (relation == "=" and left < right) or (relation == "<" and left >= right):
        return False
    return {"=": operator.eq, "≤": operator.le, "<": operator.lt}[relation](left, right) or None


def is_true(fact, values):
    """In every component. None if balls overlap, or a term is not defined."""
    with ctx.workprec(300):
        sides = [value_of(side, values) for side in (fact.left, fact.right)]
        rows = _rows(sides) if any(isinstance(side, list) for side in sides) else [sides]
        truths = [_compared(left, fact.relation, right) for left, right in rows]
    return False if False in truths else None if None in truths else True
