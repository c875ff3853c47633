"""Any page is run, audited and verified."""

from fractions import Fraction

import pytest

import lcp_ref
from proofs_check import at_most, below, lemma, longest, method, n, norm, parameter, point, sqrt
from tests.both import by_both

slow = pytest.mark.slow


def near(z):
    return at_most(norm(1 - z.w), 1 / 4)


@pytest.mark.parametrize(
    ("name", "x_4"),
    [
        ("darvay_illes_rigo", 0.270873388204),
        ("mizuno_todd_ye", 0.048026357215),
        ("short_step", 0.015450577698),
    ],
)
def test_the_reference_point_after_50_iterations(page, name, x_4):
    result = lcp_ref.run("csizmadia:4", method=page(name), iterations=50)
    assert float(result.x[3]) == pytest.approx(x_4, abs=1e-12)


@pytest.mark.parametrize(
    ("name", "problem", "iterations"),
    [
        pytest.param("darvay_illes_rigo", "csizmadia:4", 820, marks=slow),
        pytest.param("darvay_illes_rigo", "csizmadia:5", 3750, marks=slow),
        pytest.param("mizuno_todd_ye", "csizmadia:4", 304, marks=slow),
        pytest.param("mizuno_todd_ye", "csizmadia:5", 1402, marks=slow),
        ("short_step", "csizmadia:4", 201),
        pytest.param("short_step", "csizmadia:5", 934, marks=slow),
        ("long_step", "csizmadia:4", 20),
        ("long_step", "csizmadia:5", 20),
    ],
)
def test_a_whole_run_is_certified_by_both_checkers(page, tmp_path, name, problem, iterations):
    result = lcp_ref.audit(problem, method=page(name), trace=tmp_path / "t.jsonl")
    assert (result.status, result.iterations, result.never_applied) == ("certified", iterations, ())
    assert result.claims["iterations"].holds == 1
    assert by_both(tmp_path / "t.jsonl").claims == result.claims


@pytest.mark.parametrize("name", ["darvay_illes_rigo", "mizuno_todd_ye", "short_step"])
def test_equal_sides_are_decided_where_theta_is_irrational(page, tmp_path, name):
    result = lcp_ref.audit("csizmadia:5", method=page(name), iterations=4, trace=tmp_path / "t")
    assert result.status == by_both(tmp_path / "t").status == "certified"


PROBLEMS = {
    "definite": ([[2, 1], [1, 2]], [-5, -6]),
    "an LP": ([[0, 0, -1], [0, 0, -2], [1, 2, 0]], [3, 5, -4]),
    "monotone:5": ("monotone:5",),
}


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("name", ["kernel_function", "infeasible"])
@pytest.mark.parametrize("iterations", [5, pytest.param(None, marks=slow)])
def test_a_kernel_and_an_infeasible_method(page, tmp_path, name, problem, iterations):
    options = {"method": page(name), "iterations": iterations, "trace": tmp_path / "t"}
    result = lcp_ref.audit(*PROBLEMS[problem], **options)
    assert result.status == by_both(tmp_path / "t").status == "certified"
    assert result.never_applied == ()
    if iterations is None:
        assert max(result.gap, result.infeasibility) <= Fraction(1, 10**5)


def test_an_infeasible_run_ends_only_when_the_residual_is_small_too():
    direction = point.newton(point.mu / 2 - point.x * point.s, residual=point.r / 10)
    lagging = method("m", step=direction.go(), neighbourhood=lambda z: below(0, z.w), start=1)
    result = lcp_ref.audit([[0]], ["1.00001"], method=lagging, eps="1e-6")
    assert (result.status, result.iterations) == ("certified", 22)  # 20 would do for the gap


def test_a_full_step_leaves_no_residual():
    direction = point.newton(point.mu / 2 - point.x * point.s, residual=point.r)
    full = method("m", step=direction.go(), neighbourhood=lambda z: below(0, z.w), start=3)
    result = lcp_ref.audit([[1]], ["1/3"], method=full, iterations=2)
    assert (result.status, result.infeasibility) == ("certified", 0)


def test_a_parameter_takes_its_value_and_mu_is_the_mean_exactly():
    sigma = parameter("sigma", 1 - 1 / (5 * sqrt(n)), between=(1 - 1 / (5 * sqrt(n)), 1))
    after = point.newton(sigma * point.mu - point.x * point.s).go()
    own = method(
        "m", step=after, neighbourhood=near, lemmas=[lemma("l", below(after.mu, point.mu))]
    )
    for step in lcp_ref.steps("monotone:3", method=own, iterations=3):
        assert step
        assert float(step["sigma"]) == pytest.approx(1 - 0.2 / 3**0.5, rel=1e-15)
        assert 3 * step.mu == sum(x * s for x, s in zip(step.x, step.s, strict=True))


def test_a_longest_length_is_bounded_by_what_the_page_requires():
    alpha = longest(at_least=1 / (4 * sqrt(n)))
    p = point.newton(-point.x * point.s).go(alpha)
    c = p.newton(p.mu - p.x * p.s).go()
    own = method("m", step=c, neighbourhood=near, requires=at_most(norm(1 - p.w), 1 / 2))
    step = next(lcp_ref.steps("monotone:4", method=own))
    distance = sum((1 - float(w)) ** 2 for w in step["p.w"]) ** 0.5
    assert 0.5 - 1e-5 < distance < 0.5


def test_a_false_lemma_is_refuted_and_the_method_is_blamed(edited):
    wrong = edited("short_step", "norm(q) ** 2, 4 * u", "norm(q) ** 2, u / 4")
    result = lcp_ref.audit("csizmadia:4", method=wrong, iterations=5)
    assert (result.status, result.cause, [*result.failures]) == (
        "refuted",
        "method",
        ["q-is-short"],
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "failed"),
    [
        ("short_step", "1 / (2 * K * sqrt(n))", "3 / (4 * sqrt(n))", "neighbourhood"),
        ("short_step", "decrease=theta", "decrease=2 * theta", "decrease"),
        ("short_step", "gap_factor=3", "gap_factor=0.5", "gap"),
        ("long_step", "decrease=safe / 3", "decrease=0.9", "decrease"),
    ],
)
def test_each_claim_of_the_theorem_can_fail(edited, name, old, new, failed):
    result = lcp_ref.audit("csizmadia:4", method=edited(name, old, new), iterations=3)
    assert (result.status, result.cause) == ("refuted", "method")
    assert failed in result.failures


def test_a_point_on_the_way_must_be_positive():
    out = point.newton(-3 * point.x * point.s).go()
    back = out.newton(point.x * point.s - out.x * out.s).go()
    own = method("m", step=back, neighbourhood=lambda z: below(0, z.w))
    result = lcp_ref.audit([[0]], [1], method=own)
    assert (result.status, result.cause, [*result.failures]) == ("refuted", "method", ["positive"])


def test_under_a_false_side_condition_no_lemma_applies_and_the_method_is_not_blamed(page, edited):
    result = lcp_ref.audit("csizmadia:3", method=page("short_step"), iterations=2)
    assert (result.status, result.own_parameters, len(result.never_applied)) == (
        "certified",
        False,
        8,
    )
    wrong = edited("short_step", "decrease=theta", "decrease=2 * theta")
    assert lcp_ref.audit("csizmadia:3", method=wrong, iterations=2).cause == "parameters"


def test_a_kappa_that_is_too_small_is_blamed(page):
    result = lcp_ref.audit("csizmadia:9", method=page("long_step"), kappa=1)
    assert (result.status, result.cause) == ("refuted", "kappa")


def test_a_method_that_stands_still_is_undecided():
    still = method("m", step=point.newton(0).go(), neighbourhood=near)
    assert lcp_ref.audit("monotone:2", method=still).status == "undecided"


@pytest.mark.parametrize("name", ["long_step", "infeasible"])
def test_other_processes_and_resuming_give_the_same_trace(page, tmp_path, name):
    whole, resumed = tmp_path / "whole", tmp_path / "resumed"
    lcp_ref.audit("monotone:3", method=page(name), iterations=6, trace=whole, jobs=2)
    lcp_ref.audit("monotone:3", method=page(name), iterations=3, trace=resumed)
    lcp_ref.audit("monotone:3", method=page(name), iterations=6, trace=resumed, resume=True)
    assert whole.read_bytes() == resumed.read_bytes()


def test_an_infeasible_run_whose_residual_cannot_fall_is_refused(edited):
    forgetful = edited("full_newton", "decrease=theta,", "decrease=theta, start=10,")
    with pytest.raises(lcp_ref.InputError, match="no step has a residual"):
        lcp_ref.audit("monotone:3", method=forgetful)
    assert lcp_ref.audit("monotone:3", method=forgetful, iterations=2).status == "certified"
