"""Whether a goal follows from facts, for all real values of the unknowns. z3 decides.

Given every fact at once, z3 seldom answers. So it starts with none, and is given one more each
time that it finds values against the goal: a fact that those values break. Only its answer
"no such values" is trusted. Limits count z3's own steps, so every machine gives the same verdict.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain
from math import prod

import z3
from flint import fmpq

from proofs_check.proving.lines.algebra import N_AND_K, ZERO, Constraint, Monomial

STEPS, MAX_ROUNDS, FEW_ROUNDS, MAX_STALLS = 150_000, 60, 12, 3
# z3 is quick or hopeless according to the order in which it takes the unknowns.
_ORDERS: tuple[dict[str, int], ...] = {}, {"reorder": False}, {"variable_ordering_strategy": 1}
_ROUNDING = fmpq(1, 10**20)  # values that are roots are read to 40 digits
_TRUE = {"=": (0,), "≤": (0, 1), "<": (1,)}
Values = dict[int, fmpq]


@dataclass(frozen=True)
class Answer:
    goal: Constraint
    premises: tuple[Constraint, ...]
    follows: bool
    values: Values | None = None  # if it does not: they meet every fact, and break the goal
    signs_from: tuple[str, ...] = ()  # the lemmas by whose signs the goal was simplified

    @property
    def sources(self) -> tuple[str, ...]:
        return *self.signs_from, *(fact.source for fact in self.premises)


@lru_cache(maxsize=4096)
def _formula(fact: Constraint) -> str:
    parts = []
    for c, powers in fact.monomials:
        number = f"(/ {abs(c.p)}.0 {c.q}.0)"
        factors = [f"u{i}" for i, power in powers.items() for _ in range(power)]
        parts.append(f"(* {f'(- {number})' if c < 0 else number} 1.0 {' '.join(factors)})")
    return f"({fact.relation.replace('≤', '<=')} 0.0 (+ 0.0 0.0 {' '.join(parts)}))"


def question(premises: Sequence[Constraint], goal: Constraint) -> str:
    """In SMT-LIB: are there values that meet the premises and break the goal?"""
    lines = [f"(declare-const u{i} Real)" for i in sorted(_unknowns([goal, *premises]))]
    lines += [f"(assert {_formula(premise)})" for premise in premises]
    return "\n".join([*lines, f"(assert (not {_formula(goal)}))"])


def ask(
    premises: Sequence[Constraint], goal: Constraint, context: z3.Context, tries: int = 1
) -> Values | bool:
    """Values against the goal. Or else True if there are none, and False if z3 gives up."""
    bits = max((c.height_bits() for f in (goal, *premises) for c, _ in f.monomials), default=0)
    for order in _ORDERS[:tries]:
        solver = z3.With(z3.Tactic("qfnra-nlsat", context), **order).solver()
        solver.set(rlimit=1 + STEPS // (1 + bits // 48) ** 3)  # long numbers make a step slow
        solver.set(ctrl_c=False)  # or z3 would take Ctrl-C for itself, and only give up
        solver.from_string(question(premises, goal))
        if (answer := solver.check()) != z3.unknown:
            break
    if answer != z3.sat:
        return bool(answer == z3.unsat)
    model, values = solver.model(), {}
    for name in (name for name in model.decls() if not name.arity()):
        number = model[name].approx(40) if z3.is_algebraic_value(model[name]) else model[name]
        values[int(name.name()[1:])] = fmpq(number.as_string())
    return values


def _unknowns(facts: Iterable[Constraint]) -> frozenset[int]:
    return frozenset[int]().union(*(fact.unknowns for fact in facts))


def evaluated(monomials: Iterable[Monomial], values: Values) -> fmpq:
    parts = (c * prod(values[i] ** k for i, k in powers.items()) for c, powers in monomials)
    return sum(parts, fmpq(0))


def _holds(fact: Constraint, values: Values) -> bool:
    value = evaluated(fact.monomials, values)
    if fact.relation == "<":
        return bool(value > 0)
    return bool(value > -_ROUNDING and (fact.relation == "≤" or value < _ROUNDING))


@lru_cache(maxsize=256)
def decide(facts: tuple[Constraint, ...], goal: Constraint, is_brief: bool = False) -> Answer:
    if not goal.unknowns and goal.polynomial in _TRUE[goal.relation]:
        return Answer(goal, (), True)
    ranges = [fact for fact in facts if _is_a_range(fact)]
    waiting = [fact for fact in reversed(facts) if not _is_a_range(fact)]
    values = defaultdict[int, fmpq](fmpq)
    usual = {i: fmpq(1) for fact in ranges if not _holds(fact, values) for i in fact.unknowns}
    chosen, stalls, context = list[Constraint](), 0, z3.Context()  # so that no earlier work matters
    for _ in range(FEW_ROUNDS if is_brief else MAX_ROUNDS):
        in_play = _unknowns([goal, *chosen])
        premises = (*chosen, *(fact for fact in ranges if fact.unknowns <= in_play))
        answer = ask(premises, goal, context, 1 if is_brief else len(_ORDERS))
        if answer is True:
            return Answer(goal, premises, True)
        if answer is not False:
            values = defaultdict(fmpq, usual | answer)
        elif chosen and not is_brief and stalls < MAX_STALLS:
            stalls += 1
            chosen.pop()  # try another in its place
            in_play = _unknowns([goal, *chosen])
        else:
            break
        others = chain(_nearest_first(waiting, in_play), ranges)  # `usual` may be out of range
        broken = next((fact for fact in others if not _holds(fact, values)), None)
        if broken is None:
            return Answer(goal, premises, False, None if stalls else values)
        chosen.append(broken)
        waiting = [fact for fact in waiting if fact is not broken]
    return Answer(goal, tuple(chosen), False)


def _is_a_range(fact: Constraint) -> bool:
    """Such as 1 ≤ K. It comes with its unknown."""
    return len(fact.unknowns) <= 1 and fact.polynomial.total_degree() <= 1


def _nearest_first(facts: Sequence[Constraint], in_play: frozenset[int]) -> Iterator[Constraint]:
    """Those with no new unknown, those that share one with the goal, those that share with them."""
    near = in_play - N_AND_K
    closed = [fact for fact in facts if fact.unknowns - N_AND_K <= near]
    yield from sorted(closed, key=lambda fact: fact.is_minor)
    rest = [fact for fact in facts if not (fact.is_minor or fact.unknowns - N_AND_K <= near)]
    while touching := [fact for fact in rest if fact.unknowns & near]:
        yield from sorted(
            touching,
            key=lambda fact: len(fact.unknowns - in_play - N_AND_K) / len(fact.unknowns & near),
        )
        rest = [fact for fact in rest if not fact.unknowns & near]
        near |= _unknowns(touching) - N_AND_K
    yield from rest


def fewest(answer: Answer, context: z3.Context) -> Answer:
    """With only the premises that it needs."""
    needed = list(answer.premises)
    for premise in answer.premises:
        rest = [fact for fact in needed if fact is not premise]
        if ask(rest, answer.goal, context) is True:
            needed = rest
    return replace(answer, premises=tuple(needed))


def contradict(premises: Sequence[Constraint], context: z3.Context) -> bool:
    return ask(premises, Constraint(ZERO.top, "<"), context) is True
