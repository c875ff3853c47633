"""The search on written pages. Counterexamples are checked again here, in fractions."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat

from lcp_ref import InputError, handicap, search
from lcp_ref.report.search_text import describe_search
from proofs_check import (
    K,
    Statement,
    at_most,
    below,
    claim,
    equal,
    kappa,
    least,
    lemma,
    log,
    longest,
    method,
    n,
    norm,
    parameter,
    point,
    sqrt,
    total,
    where,
)
from proofs_check.check.handicap import UpperBound
from proofs_check.check.problem import vector
from proofs_check.methods.symbols import SOLVER
from proofs_check.proving.choice import choose
from proofs_check.refuting.counterexample import Example, judge
from proofs_check.refuting.search import refute
from proofs_check.refuting.steps import Scope
from proofs_check.terms.floats import in_floats
from proofs_check.terms.tree import term

PAGES = sorted((Path(__file__).parents[2] / "docs" / "pages").glob("*.py"))
THEOREM = "neighbourhood", "decrease", "positive", "requires", "gap"
centring = point.newton(point.mu - point.x * point.s)
centred = centring.go(mu=point.mu)


def page_with(then, given=(), step=centred, radius=0.5, **more):
    more = {"neighbourhood": lambda z: at_most(norm(1 - z.w), radius)} | more
    return method("a page", step=step, lemmas=[lemma("line", then, given)], **more)


def found_on(page, name="line", max_n=4, **options):
    return search(name, method=page, examples=3, max_n=max_n, **options).counterexample


def products(found):
    return [x * s / found.mu for x, s in zip(found.x, found.s, strict=True)]


def products_after(found, sigma=1, length=1):
    """xs/μ after a step along σμe − xs."""
    M, x, s = (sympy.Matrix(part) for part in (found.M, found.x, found.s))
    target = sympy.Matrix([found.mu * (sigma - w) for w in products(found)])
    dx = (sympy.diag(*s) + sympy.diag(*x) * M).solve(target)
    return list((x + length * dx).multiply_elementwise(s + length * M * dx) / found.mu)


def test_the_mean_is_met_as_a_hypothesis_under_the_classical_direction():
    @claim("quadratic")
    def quadratic(at):
        given = [equal(at.gap, at.n * at.mu), equal(at.kappa, 0), at_most(norm(1 - at.w), 0.5)]
        return Statement(given=given, then=at_most(norm(1 - at.w_c), Fraction(1, 20)))

    found = search(quadratic, phi_bar="t", examples=2, max_n=2).counterexample
    assert (sum(products(found)), found.kappa, found.n) == (2, 0, 2)
    assert sum((1 - w) ** 2 for w in products(found)) <= Fraction(1, 4)
    assert sum((1 - w) ** 2 for w in products_after(found)) > Fraction(1, 400)


@pytest.mark.parametrize(
    ("given", "is_met"),
    [
        (equal(kappa, Fraction(7, 3)), lambda f: f.kappa == Fraction(7, 3)),
        (equal(point.mu, 17), lambda f: f.mu == 17),
        (equal(n, 3), lambda f: f.n == 3),
        (equal(point.x, 2 * point.s), lambda f: f.x == tuple(2 * s for s in f.s)),
        (equal(least(point.w), Fraction(5, 7)), lambda f: min(products(f)) == Fraction(5, 7)),
        (
            [equal(total(point.w), n + Fraction(1, 7)), equal(K, 2 * n)],
            lambda f: (sum(products(f)) - f.n, 1 + 4 * f.kappa) == (Fraction(1, 7), 2 * f.n),
        ),
    ],
)
def test_an_equation_is_met_exactly(given, is_met):
    found = found_on(page_with(at_most(norm(1 - centred.w), 0.001), given))
    assert is_met(found)
    assert sum((1 - w) ** 2 for w in products_after(found)) > Fraction(1, 10**6)


def test_a_wide_neighbourhood_is_reached_with_mu_the_mean():
    wide = {"neighbourhood": lambda z: at_most(1, 1000 * z.w), "step": centring.go()}
    found = found_on(page_with(at_most(1, 990 * point.w), **wide))
    assert sum(products(found)) == found.n == 2
    assert Fraction(1, 1000) <= min(products(found)) < Fraction(1, 990)


def test_a_parameter_is_varied_over_its_range_and_no_further():
    sigma = parameter("sigma", 0.5, between=(Fraction(1, 10), Fraction(9, 10)))
    step = point.newton(sigma * point.mu - point.x * point.s).go()
    hole = page_with(at_most(0.01, abs(sigma - Fraction(1, 3))), step=step)
    assert abs(found_on(hole).choices["sigma"] - Fraction(1, 3)) < 0.01
    assert found_on(page_with(below(sigma, Fraction(9, 10)), step=step)).choices["sigma"] * 10 == 9
    assert found_on(page_with(at_most(sigma, Fraction(9, 10)), step=step), max_n=1) is None


def long_step(then, at_least, **more):
    alpha = longest(at_least)
    step = point.newton(point.mu / 2 - point.x * point.s).go(alpha)
    wide = {"neighbourhood": lambda z: at_most(1, 2 * z.w), "side_conditions": ["kappa <= 0"]}
    return page_with(then(alpha, step), step=step, **wide, **more)


def test_a_longer_length_must_stay_in_the_neighbourhood():
    stays = long_step(lambda alpha, after: at_most(1, 2 * after.w), 1 / (2 * n))
    assert found_on(stays, max_n=3) is found_on(stays, "neighbourhood", max_n=3) is None
    found = found_on(long_step(lambda alpha, after: at_most(alpha, 0.9), 1 / (2 * n)))
    (alpha,) = found.choices.values()
    after = products_after(found, Fraction(1, 2), alpha)
    assert alpha > 0.9
    assert 2 * found.n * min(after) >= sum(after)


def test_an_irrational_at_least_is_taken_exactly():
    page = long_step(lambda alpha, after: below(1, 2 * alpha**2), 1 / sqrt(2))
    assert list(found_on(page).choices.values()) == ["1/√2"]
    page = long_step(lambda alpha, after: at_most(1, 2 * alpha**2), 1 / sqrt(2))
    assert found_on(page, max_n=1) is None


def test_side_conditions_are_kept_and_the_least_n_is_found():
    assert found_on(page_with(at_most(n, 1), side_conditions=["n >= 11"]), max_n=None).n == 11
    assert found_on(page_with(at_most(n, 20)), max_n=None).n == 21
    assert found_on(page_with(at_most(kappa, 0), side_conditions=["kappa <= 0"]), max_n=2) is None
    nothing = search("line", method=page_with(below(n, 0), side_conditions=["n >= 99"]))
    assert "Nothing met its hypotheses" in describe_search(nothing).replace("\n", " ")


def test_only_an_infeasible_page_has_a_residual():
    step = point.newton(point.mu / 2 - point.x * point.s, point.r / 2).go(mu=point.mu / 2)
    found = found_on(page_with(at_most(norm(point.r), 3), step=step, start=10))
    assert abs(found.q[0] + found.M[0][0] * found.x[0] - found.s[0]) > 3
    assert found_on(page_with(at_most(norm(point.r), 0)), max_n=2) is None


def test_a_choice_between_two_terms_and_a_logarithm():
    psi = total((point.w - 1) / 2 - log(point.v))
    z = point.with_mu(where(at_most(psi, 0.01), point.mu / 2, point.mu))
    step = z.newton(z.mu - z.x * z.s).go(0.1)
    assert found_on(page_with(below(step.mu, point.mu), step=step)).n == 1
    assert found_on(page_with(below(z.mu, point.mu), at_most(psi, 0.01), step), max_n=2) is None


def test_what_is_not_defined_refutes_nothing():
    assert found_on(page_with(at_most(1, sqrt(-point.mu))), max_n=1) is None
    assert found_on(page_with(below(n, 0), at_most(0, sqrt(-point.mu))), max_n=1) is None


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({}, "fails"),
        ({"kappa": fmpq(1, 2)}, "not_applicable"),  # M does not have it
        ({"d": ["1", "1"]}, "not_applicable"),  # a false certificate
        ({"s": [fmpq(1, 4), fmpq(7, 4)]}, "not_applicable"),  # outside the neighbourhood
        ({"mu": fmpq(9, 10)}, "not_applicable"),  # not the mean
        ({"x": [fmpq(-1)] * 2, "s": [fmpq(-1)] * 2}, "not_applicable"),
        ({"alpha": fmpq(1, 1000)}, "not_applicable"),  # below at_least
        ({"r": fmpq(1)}, "not_applicable"),  # the page has no infeasible start
        ({"alpha": fmpq(2)}, "not_applicable"),
        ({"alpha": fmpq(3, 4)}, "not_applicable"),  # more than the page requires
    ],
)
def test_a_false_counterexample_is_refused(changes, verdict):
    alpha = longest(Fraction(1, 100))
    near = {"neighbourhood": lambda z: at_most(1, 2 * z.w), "requires": at_most(alpha, 0.5)}
    page = page_with(below(n, 0), step=centring.go(alpha), **near)
    e = [fmpq(1)] * 2
    of = {"kappa": fmpq(1), "d": ["1", "4"], "x": e, "s": e, "mu": fmpq(1), "alpha": fmpq(1, 4)}
    of |= changes
    bound = UpperBound(fmpq_mat([[0, 4], [-1, 0]]), {"kind": "scaling", "d": of["d"]})
    chosen = {page.choices[0].symbol: term(of["alpha"])}
    example = Example(bound, of["kappa"], vector(of["x"]), vector(of["s"]), of["mu"], chosen)
    example = example._replace(r=of.get("r", 0))
    assert judge(page, page.claims[0], example)[0] == verdict


def test_the_kappa_of_a_counterexample_is_one_that_its_matrix_has():
    found = found_on(page_with(at_most(norm(1 - centred.w), 1)))
    assert 0 < handicap([list(row) for row in found.M]).lower <= found.kappa <= 10


def test_a_rate_that_a_method_does_not_have_is_refuted_on_a_run():
    theta = 1 / (10 * K * n)
    step = centring.go(mu=(1 - theta) * point.mu)
    assert found_on(page_with(below(0, n), step=step, decrease=3 * theta), "iterations").eps < 1


def test_what_a_page_does_not_have_cannot_be_searched():
    with pytest.raises(InputError, match="longest lengths"):
        search("iterations", method=PAGES[0].with_name("long_step.py"))
    with pytest.raises(InputError, match="no τ or θ"):
        search("neighbourhood", method=PAGES[0], theta_factor=1)


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_no_lemma_of_a_shipped_page_is_refuted(path):
    page = choose(method=path).method
    no_residual = () if page.start is None else (at_most(norm(point.r), 0),)  # nothing bounds r
    for line in (c for c in page.claims if c.supplied):
        done = refute(page, replace(line, given=(*line.given, *no_residual)))
        assert (done.counterexample, done.applied) == (None, True), line.name


def longer_steps(text):
    """The page with its step ten times as long, without its K, and without its n."""
    for line in re.findall(r"^(?:theta =|safe =|sigma = 1 -) (.*)$", text, re.M):
        changed = [re.sub(rf"\b{symbol}\b", "1", line) for symbol in "Kn"]
        for longer in sorted({f"10 * ({line})", *changed} - {line}):
            yield longer, text.replace(f" {line}\n", f" {longer}\n")


def test_a_longest_length_at_the_edge_of_the_neighbourhood_does_not_distract_the_search(tmp_path):
    text = PAGES[0].with_name("long_step.py").read_text(encoding="utf-8")
    (file := tmp_path / "page.py").write_text(text.replace("safe = 1", "safe = 10"), "utf-8")
    found = search("neighbourhood", method=file, examples=1, max_n=8).counterexample
    assert found.choices["α"] == 5 / ((1 + 4 * found.kappa) * found.n)


@pytest.mark.slow
def test_nine_in_ten_theorems_with_too_long_a_step_are_refuted(tmp_path):
    refuted = {}
    for path in (path for path in PAGES if choose(method=path).method.run_claims):
        for longer, text in longer_steps(path.read_text(encoding="utf-8")):
            (file := tmp_path / f"page_{len(refuted)}.py").write_text(text, encoding="utf-8")
            page = choose(method=file).method
            claims = [c for name in THEOREM for c in page.claims if c.name == name]
            refuted[path.stem, longer] = any(refute(page, c).counterexample for c in claims)
    assert len(refuted) >= 12
    assert sum(refuted.values()) >= 0.9 * len(refuted), refuted


def again_in_floats(page, found):
    """From the reported data alone, with all n components and none of the search's code."""
    M, q, x, s = (np.array(part, float) for part in (found.M, found.q, found.x, found.s))

    def solve(x, s, target):
        dx = np.linalg.solve(np.diag(s) + x[:, None] * M, target)
        return dx, M @ dx

    numbers = {n: found.n, kappa: found.kappa, point.mu: found.mu}
    values = in_floats({t: np.float64(value) for t, value in numbers.items()})
    values |= {point.x: x, point.s: s, point.r: q + M @ x - s, SOLVER: solve}
    for choice in page.choices:
        value = found.choices[choice.name]
        values[choice.symbol] = values[choice.low] if isinstance(value, str) else float(value)
    return values


@pytest.mark.slow
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_a_counterexample_to_a_spoilt_lemma_stands_on_its_own(path):
    page, seen = choose(method=path).method, 0
    for line in (c for c in page.claims if c.supplied):
        left, right = line.then[-1].sides
        spoilt = at_most(left + abs(left) / 2, right)
        found = refute(page, replace(line, then=(spoilt,)), Scope(max_n=5)).counterexample
        if found is None:
            continue
        values, seen = again_in_floats(page, found), seen + 1
        for given in (*line.given, *page.neighbourhood, *page.side_conditions):
            assert values[given.left] <= values[given.right] + 1e-12, line.name
        assert values[spoilt.left] > values[spoilt.right], line.name
        assert page.start or np.allclose(values[point.r], 0, atol=1e-9)
        assert not page.points[0].mu_is_mean or sum(products(found)) == found.n
        assert handicap([list(row) for row in found.M]).lower <= found.kappa
    assert seen


@pytest.mark.parametrize("first", [sqrt(0.98), 0.99])
def test_a_run_takes_a_parameters_value_anew_at_each_point(first):
    def counterexample(later):
        is_first = at_most(1, point.mu)
        sigma = parameter("sigma", where(is_first, first, later), between=(0.1, 0.995))
        step = point.newton(sigma * point.mu - point.x * point.s).go()
        page = method("σ", step=step, neighbourhood=lambda z: at_most(0.1, z.w), decrease=0.5)
        return search("iterations", method=page, max_n=1, examples=1).counterexample

    assert counterexample(later=0.11) is None  # held at its first value, it would break the bound
    found = counterexample(later=0.9)
    assert found.choices["sigma"].endswith("if 1 ≤ μ, else 0.9)")
    assert found.M == ((0,),)
    gaps = [0.99 * 0.9**k for k in range(int(found.left))]  # from k = 1 to N
    assert gaps[-1] < found.eps < gaps[-2]
