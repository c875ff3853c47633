"""The verdict on a line: proved, and by what; or else refuted, or open."""

from collections.abc import Sequence
from dataclasses import replace

import z3

from proofs_check.kernel.certificate import Goal
from proofs_check.kernel.facts import Fact
from proofs_check.methods.claim import Claim
from proofs_check.proving.finder import certified
from proofs_check.proving.lines.algebra import Constraint, OpenError, as_term
from proofs_check.proving.lines.prover import Prover
from proofs_check.proving.lines.solver import Answer, contradict, fewest
from proofs_check.proving.verdicts import Finding, finding_on
from proofs_check.refuting.search import refute
from proofs_check.terms.tree import given, term

CONTRADICTORY = "its hypotheses contradict each other"


def attempt(prover: Prover, claim: Claim, *, may_refute: bool = True) -> Finding:
    stated = finding_on(claim, prover.page)
    if prover.was_interrupted:
        return replace(stated, note="not tried")
    try:
        prover.count_a_line()
        return _tried(prover, stated, claim, may_refute)
    except KeyboardInterrupt:  # the lines so far stand, and the author sees which one is slow
        prover.was_interrupted = True
        return replace(stated, note="interrupted on this line, which may be too long a step")


def _tried(prover: Prover, stated: Finding, claim: Claim, may_refute: bool) -> Finding:
    if claim in prover.built_in:
        return replace(stated, verdict="proved", checked_by="kernel", note="by the general theorem")
    try:
        answers = prover.prove(claim, with_built_in=False)
    except OpenError:
        if may_refute and (found := refute(prover.page, claim).counterexample):
            return replace(stated, verdict="refuted", counterexample=found)
        try:
            answers = prover.prove(claim)
        except OpenError as error:
            return replace(stated, note=str(error))
    context = z3.Context()
    answers = [fewest(answer, context) for answer in answers]
    goals = _certified([answer for answer in answers if answer.premises or answer.goal.unknowns])
    used = {name for answer in answers for name in answer.sources}
    is_empty = any(contradict(answer.premises, context) for answer in answers)
    earlier = (known.name for known in (*prover.built_in, *prover.proved) if known is not claim)
    return replace(
        stated,
        verdict="proved",
        checked_by="z3" if goals is None else "kernel",
        note=CONTRADICTORY if is_empty else "",
        rests_on=tuple(dict.fromkeys(name for name in earlier if name in used)),
        _goals=goals or (),
    )


def _certified(answers: Sequence[Answer]) -> tuple[Goal, ...] | None:
    """Each step as a goal that the kernel has checked, or None if one has no certificate."""
    goals = []
    for answer in answers:
        goal = next((goal for goal in _goals(answer) if certified(goal, 60, 200)), None)
        if goal is None:
            return None
        goals.append(goal)
    return tuple(goals)


def _goals(answer: Answer) -> list[Goal]:
    """The finder uses premises in their order, and no one order suits every goal."""
    premises, goal = tuple(map(_fact, answer.premises)), _fact(answer.goal)
    return [Goal(premises, goal), Goal(premises[::-1], goal)]


def _fact(fact: Constraint) -> Fact:
    unknowns = {i: given(f"u{i}") for i in fact.unknowns}
    return Fact(term(0), fact.relation, as_term(fact.polynomial, unknowns))
