"""Three checks against a false `proved`: exact steps, altered lines, and a second solver."""

import random
import re
import time
from dataclasses import replace
from math import prod

import pytest
import z3
from flint import arb, ctx, fmpq, fmpq_mat

from proofs_check import K, lemma, n, norm, prove
from proofs_check.check.exact import values_at
from proofs_check.check.problem import Lcp, vector
from proofs_check.kernel.facts import le
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.choice import choose
from proofs_check.proving.lines.algebra import OpenError
from proofs_check.proving.lines.prover import Prover
from proofs_check.proving.lines.solver import fewest, question
from proofs_check.refuting.search import refute
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import compared, term
from proofs_check.verifying.parallel import call_with_deadline
from tests.proof.test_lines import DOCS, FALSE, PAGES, TRUE, damped, page, q, u


def shipped(name):
    return choose(method=DOCS / "pages" / f"{name}.py").method


def claims_of(of):
    return [claim for claim in of.claims if claim.name != "eq-1"]


def tried(prover, claim):
    try:
        return prover.prove(claim)
    except OpenError:
        return None


def random_step(draw, of, spread, is_monotone=False):
    """A semidefinite matrix with its rows scaled by at most K is P*(κ). Skew ones are extreme."""
    size = draw.randint(4 if of.side_conditions else 1, 5)
    factor = fmpq(1 if is_monotone else draw.choice([1, 2, 30]))
    A = fmpq_mat(size, size, [draw.randint(-9, 9) for _ in range(size**2)])
    rows = (A - A.transpose() + draw.choice([0, 0, fmpq(1, 50)]) * A * A.transpose()).tolist()
    scales = [draw.choice([1, factor]) for _ in rows]
    M = fmpq_mat([[c * entry for entry in row] for c, row in zip(scales, rows, strict=True)])
    x = [fmpq(draw.randint(1, 9), 3) for _ in rows]
    s = [3 * (1 + fmpq(draw.randint(-99, 99), 100) * spread / factor) / xi for xi in x]
    mean = sum(a * b for a, b in zip(x, s, strict=True)) / size
    inputs = {at.n: fmpq(size), at.kappa: (factor - 1) / 4, at.x: x, at.s: s}
    inputs[at.mu] = mean if of.points[0].mu_is_mean else fmpq(3)
    inputs[RESIDUAL] = [fmpq(draw.randint(-3, 3) * (of.start is not None)) for _ in rows]
    inputs |= {choice.symbol: choice.low for choice in of.choices}
    return values_at(Lcp(M, vector([fmpq(0)] * size)), inputs, arb, 0)


def broken_facts(known, values):
    """Each unknown is worked out from what it stands for, and must be defined."""
    for fact in known.facts.values():
        for i in range(len(values[at.x])):
            meanings = {j: known.unknowns[j] for j in fact.unknowns}
            here = {j: values[t][i] if t.is_vector else values[t] for j, t in meanings.items()}
            parts = (c * prod(here[j] for j in p for _ in range(p[j])) for c, p in fact.monomials)
            value = sum(parts, arb(0))
            if not value.is_finite() or value < 0 or (fact.relation == "=" and value > 0):
                yield fact


def everything():
    lines = [lemma(f"line {i}", line) for i, line in enumerate([*TRUE.values(), *FALSE.values()])]
    return [page(line) for line in lines[:-1]] + [
        page(lemma("residual", compared(damped.go(0.5).gap, damped.go(0.5).gap, False)), start=1)
    ]


def check_facts(of, spread, steps, is_monotone=False):
    prover, draw, count = Prover(of), random.Random(0), 0
    for claim in (claim for claim in claims_of(of) if claim.supplied or of.decrease is not None):
        tried(prover, claim)
    known = prover._case(claims_of(of)[0], is_cautious=True).known
    with ctx.workprec(200):
        for values in (random_step(draw, of, spread, is_monotone) for _ in range(steps)):
            if all(map(values.truth, of.neighbourhood)):
                assert [*broken_facts(known, values)] == []
                count += 1
    assert count > steps // 10


def test_the_rules_for_a_newton_step_hold_on_exact_steps():
    check_facts(page(lemma("line", TRUE["(1)"])), fmpq(1), 20)


def test_a_rule_without_its_K_would_be_caught():
    of, draw = page(line := lemma("line", TRUE["q"])), random.Random(0)
    known = Prover(of)._case(line, is_cautious=True).known
    known.state(le(norm(q), norm(u)))
    assert any([*broken_facts(known, random_step(draw, of, fmpq(1, 2)))] for _ in range(40))


@pytest.mark.slow
def test_every_rule_holds_on_exact_steps():
    for of in everything():
        check_facts(of, fmpq(1), 30)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_all_that_a_page_comes_to_know_holds_on_exact_steps(name):
    spread = fmpq(1, 2) if "long" in name else fmpq(1, 20)
    check_facts(shipped(name), spread, 15, is_monotone="monotone" in name)


def altered(whole):
    """Without a K or an n, or with a constant halved or doubled."""
    order = list(walk([whole], lambda part: () if part is K else part.args))
    for target in (part for part in order if part in (K, n) or part.number):
        for new in [term(1)] if target.number is None else [target / 2, target * 2]:
            made = {}
            for part in order:
                args = tuple(made.get(arg, arg) for arg in part.args)
                made[part] = new if part is target else replace(part, args=args)
            yield made[whole]


def mutants(claim):
    for condition in claim.then:
        left, right = condition.sides
        pairs = [*((a, right) for a in altered(left)), *((left, b) for b in altered(right))]
        for pair in [*pairs, (left, right / 2)]:
            yield replace(claim, name="mutant", then=(compared(*pair, condition.strict),))


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_no_altered_line_is_both_proved_and_refuted(name):
    of, counts = shipped(name), {True: 0, False: 0}
    prover = Prover(of)
    for claim in (claim for claim in of.claims if claim.supplied):
        for mutant in mutants(claim):
            try:
                prover._case(mutant, is_cautious=True).show(mutant)
                is_proved = not of.choices or tried(Prover(of, prover.proved), mutant) is not None
            except OpenError:
                is_proved = False
            assert not (is_proved and refute(of, mutant).counterexample), claim.name
            counts[is_proved] += 1
        prover.prove(claim)
    assert min(counts.values()) > 0


def said_by_cvc5(text):
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic QF_NRA)\n{text}\n", "line")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    return str(solver.checkSat())


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_cvc5_confirms_what_z3_answered(name):
    """In a process of its own, as cvc5 can overrun its time limit by minutes."""
    pytest.importorskip("cvc5")
    of, said = shipped(name), []
    prover = Prover(of)
    for answer in (answer for claim in claims_of(of) for answer in prover.prove(claim)):
        if premises := answer.premises and fewest(answer, z3.Context()).premises:
            text, deadline = question(premises, answer.goal), time.monotonic() + 15
            try:
                said.append(call_with_deadline(said_by_cvc5, text, deadline=deadline))
            except TimeoutError:
                said.append("unknown")
    print(name, said.count("unsat"), "of", len(said))
    assert "sat" not in said
    assert said.count("unsat") >= 0.7 * len(said)


STEPS = {
    "darvay_illes_rigo": "1 / (4 * K * sqrt(n))",
    "long_step": "1 / (2 * K * n)",
    "mizuno_todd_ye": "1 / (3 * K * sqrt(n))",
    "short_step": "1 / (2 * K * sqrt(n))",
    "monotone_long_step": "sqrt(8) * gamma * sigma * (1 - gamma) / ((1 + gamma) * n)",
    "monotone_mizuno_todd_ye": "1 / (2 * sqrt(n))",
    "monotone_short_step": "2 / (5 * sqrt(n))",
}
TOO_LONG = [
    (name, longer)
    for name, step in STEPS.items()
    for longer in (
        f"10 * {step}",
        step.replace(" * K", ""),
        re.sub(r" \* (sqrt\(n\)|n)", " + 0 * n", step),
    )
    if longer != step
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "longer"), TOO_LONG)
def test_with_a_step_that_is_too_long_the_theorem_is_not_proved(tmp_path, name, longer):
    text = (DOCS / "pages" / f"{name}.py").read_text(encoding="utf-8")
    (file := tmp_path / "page.py").write_text(text.replace(STEPS[name], longer), encoding="utf-8")
    verdict = prove(method=file).own.verdict
    print(name, longer, verdict)
    assert verdict != "proved"
