"""The rules that are not machine-checked, tried on exact random vectors."""

from collections import Counter
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import lcp_ref
from proofs_check import Quantities, least, norm, sqrt, total
from proofs_check.kernel import rules
from proofs_check.kernel.facts import Fact, le
from proofs_check.kernel.graph import needed_for
from proofs_check.methods.paper.whole_run import EPS, GAP_0, NEEDED
from proofs_check.proving.finder import checked
from proofs_check.proving.paper import checker
from proofs_check.proving.paper.argument import argument
from proofs_check.proving.paper.statements import Constants
from proofs_check.terms import tree as terms
from proofs_check.terms.numbers import fraction
from tests.oracle import dot, exact_step, rational
from tests.proof.cases import cases
from tests.proof.values import is_true

GRAPH = argument(Constants()).graph
HYPOTHESES = {name: outcome.hypotheses for name, outcome in checked(GRAPH).items()}

a, b = map(terms.given, "ab")
u, v = (terms.given(label, is_vector=True) for label in "uv")
SCALARS = [a, b, a * a, abs(b), total(u), least(v), norm(u), terms.apply("max", a, b)]
VECTORS = [u, u * v, u * u, a * u - v / 2, -(v * b) + 1, abs(u) + b, a / (1 + v * v)]
TERMS = [terms.term(0), terms.term(1), *SCALARS, *VECTORS]
FACTS = [Fact(left, relation, right) for left in TERMS for relation in "=≤<" for right in TERMS]
INFERENCES = {
    "order": [
        *(rules.root(sqrt(term)) for term in TERMS),
        *(rules.bounds(term) for term in [*TERMS, terms.apply("ceil", a)]),
        *(rule(fact) for rule in (rules.squares, rules.cases) for fact in FACTS),
    ],
    "sums": [*map(rules.summed, FACTS), *map(rules.component, TERMS)],
    "triangle": [rules.triangle(a * u - b * w, a, u, b, w) for w in VECTORS],
    "logarithm": [rules.logarithm(p, q) for p in TERMS[1:6] for q in TERMS[1:6]],
}
numbers = st.builds(fmpq, st.integers(-4, 6), st.integers(1, 3))


@st.composite
def valuations(draw):
    n = draw(st.integers(1, 4))
    vectors = {label: [draw(numbers) for _ in range(n)] for label in "uv"}
    return vectors | {"a": draw(numbers), "b": draw(numbers), "n": fmpq(n)}


def misleads(inference, values):
    applies = all(is_true(fact, values) for fact in inference.requires)
    return applies and any(is_true(fact, values) is False for fact in inference.gives)


@pytest.mark.parametrize("name", INFERENCES)
@given(valuations())
def test_a_rule_gives_only_what_is_true(name, values):
    assert [str(i.gives[0]) for i in INFERENCES[name] if misleads(i, values)] == []


def test_an_unsound_rule_would_be_seen():
    without_its_sign = rules.Inference(rules.component(u).gives)
    assert misleads(without_its_sign, {"u": [fmpq(1), fmpq(-1)]})


def values_at(case, free):
    """The exact step, from code that shares nothing with the checker."""
    n = case.n
    M = [list(map(fraction, row)) for row in case.M]
    x, s = (list(map(fraction, part)) for part in (case.x, case.s))
    vectors = exact_step(M, x, s, fraction(case.mu), fraction(case.theta))
    dx, y = free[:n], free[-n:]
    ds = [dot(row, dx) for row in M]
    vectors |= {"x": x, "s": s, checker.DX.label: dx, checker.DS.label: ds}
    for term, other in ((checker.OWN, ds), (checker.COUPLING, y)):
        vectors[term.label] = [p * q for p, q in zip(dx, other, strict=True)]
    scalars = {"n": fmpq(n), "κ": case.kappa, "τ": case.tau, "θ": case.theta}
    scalars |= {"μ": case.mu, "ε": fmpq(1, 10**5), GAP_0.label: rational(dot(x, s)), "k": fmpq(0)}
    scalars |= {"[θ is fixed]": fmpq(1), "[τ and θ are the paper's]": fmpq(1)}
    return scalars | {label: list(map(rational, entries)) for label, entries in vectors.items()}


def test_every_fact_of_the_argument_is_true_at_exact_steps():
    """This tries the setting, and each other rule just as the argument uses it."""
    tried = Counter()
    drawn = [cases(n, near=near) for n in (1, 2, 3) for near in (True, False)]

    @given(st.one_of(drawn), st.lists(st.integers(-3, 3), min_size=6, max_size=6))
    def run(case, free):
        values = values_at(case, free)
        for name, obligation in GRAPH.items():
            try:
                if all(is_true(hypothesis, values) for hypothesis in HYPOTHESES[name]):
                    for fact in obligation.inference.gives:
                        assert is_true(fact, values) is not False, (name, str(fact))
                    tried[name] += 1
            except KeyError:  # about N or about φ, or there is no predictor step from here
                pass

    run()
    assert needed_for(GRAPH, "neighbourhood", "lemma-4.10:corrected").keys() <= tried.keys()
    assert tried["enclosure"]


@pytest.mark.parametrize("eps", ["4", "2.9", "1/10", "1e-3"])
def test_the_induction_bounds_real_runs(eps):
    done = lcp_ref.audit("csizmadia:3", eps=eps)
    (bound,) = GRAPH["lemma-4.11/induction"].inference.gives
    values = {"θ": rational(done.theta), EPS.label: rational(Fraction(eps)), GAP_0.label: fmpq(3)}
    assert is_true(bound, values | {NEEDED.label: fmpq(done.iterations)})
    assert is_true(bound, values | {NEEDED.label: fmpq(done.iterations + 20)}) is False


def test_the_induction_takes_no_bound_that_changes_along_the_run():
    at, whole = Quantities(), lambda term: terms.apply("ceil", term)
    _, _, run = GRAPH["lemma-4.11/induction"].arguments
    invariant = (le(at.delta, at.tau),)
    assert rules.induction(invariant, whole(at.n), run).trusts == "induction"
    assert rules.induction(invariant, whole(at.mu), run).trusts == "kernel"
    assert rules.induction(invariant, at.tau, run).trusts == "kernel"
    assert rules.induction((le(at.delta_c, at.tau),), whole(at.n), run).trusts == "kernel"


def test_each_rule_that_is_used_is_listed():
    assert {o.inference.trusts for o in GRAPH.values()} == rules.TRUSTED.keys() - {"one-variable"}
    assert {o.rule.__module__ for o in GRAPH.values()} == {rules.__name__}


def test_the_argument_takes_no_parameters_but_those_asked_for():
    factors = Fraction(1, 17), Fraction(1, 2)
    graph = argument(Constants(*factors)).graph
    assert [o.arguments[2:] for o in graph.values() if o.rule is rules.parameters] == [factors]
