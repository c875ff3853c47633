"""Pages that nobody would publish still get the right verdict, and the right party the blame."""

from fractions import Fraction
from functools import reduce

import pytest

import lcp_ref
from proofs_check import (
    InputError,
    at_most,
    below,
    ceil,
    equal,
    kappa,
    least,
    lemma,
    longest,
    method,
    n,
    named,
    norm,
    parameter,
    point,
    sqrt,
    where,
)
from tests.both import by_both

xs = point.x * point.s
direction = point.newton(0.9 * point.mu - xs)
full = direction.go()


def page_of(step, **keywords):
    return method("m", step=step, neighbourhood=lambda z: at_most(norm(1 - z.w), 0.5), **keywords)


@pytest.fixture
def audited(tmp_path):
    """Both checkers must come to the audit's verdict."""

    def audit(step, iterations=3, **keywords):
        page, trace = page_of(step, **keywords), tmp_path / "run.jsonl"
        result = lcp_ref.audit("monotone:3", method=page, iterations=iterations, trace=trace)
        assert by_both(trace).status == result.status
        return result

    return audit


def squared_often(value):
    return reduce(lambda a, _: a * a, range(60), value)


@pytest.mark.parametrize("step", [point.newton(-xs).go(longest()), direction.go(mu=0.9)])
def test_a_method_that_stalls_is_not_blamed_on_our_rounding(audited, step):
    result = audited(step, iterations=100)
    assert (result.status, "shrunk to nothing" in result.reason) == ("undecided", True)


def test_a_step_that_has_no_value_says_so(audited):
    result = audited(direction.go(1 / kappa))
    assert (result.status, "divide by 0" in result.reason) == ("undecided", True)


def test_a_decrease_of_zero_is_the_pages_fault(audited):
    result = audited(full, decrease=kappa)
    assert (result.status, result.cause) == ("refuted", "method")


def test_a_parameter_next_to_the_end_of_its_range(audited):
    sigma = parameter("sigma", 0.9 * least(point.w), between=(0, 0.9))
    assert audited(point.newton(sigma * point.mu - xs).go()).status == "certified"


def test_a_feasible_page_may_speak_of_its_residual(audited):
    assert audited(point.newton(0.9 * point.mu - xs + point.r).go()).status == "certified"


def test_steps_that_a_loop_makes_get_names(audited):
    last = reduce(lambda z, _: z.newton(0.99 * z.mu - z.x * z.s).go(), range(42), point)
    assert audited(last, iterations=1).status == "certified"


def test_the_neighbourhood_does_not_take_the_first_point_for_any():
    with pytest.raises(TypeError, match="the point that it is given"):
        method("m", step=full, neighbourhood=lambda z: at_most(z.x * z.s, 2 * point.mu))


def test_a_page_does_not_answer_for_a_claim_given_beside_it():
    false = lemma("mine", at_most(full.mu, point.mu / 2))
    result = lcp_ref.audit("monotone:3", method=page_of(full), claims=[false], iterations=1)
    assert (result.status, result.cause) == ("refuted", "own-claim")


@pytest.mark.parametrize("options", [{}, {"method": page_of(full)}])
def test_a_claim_beside_a_method_makes_no_choice_of_its_own(options):
    with pytest.raises(InputError, match="does not choose"):
        lcp_ref.audit("monotone:3", claims=[lemma("mine", at_most(longest(), 1))], **options)


def test_a_number_that_memory_could_not_hold(audited):
    with pytest.raises(InputError, match="power that is too high"):
        audited(full, lemmas=[lemma("l", at_most(squared_often(n), 1))])
    huge = squared_often(named("three", 3))
    assert audited(full, 1, lemmas=[lemma("l", equal(huge, huge + 1))]).status == "undecided"


def test_a_term_that_is_just_too_deep_for_the_checker():
    with pytest.raises(InputError, match="nested over"):
        page_of(full, decrease=reduce(lambda a, _: a / 2, range(96), n))


@pytest.mark.parametrize(
    "third",
    [
        where(below(least(point.w), 1), 1 / 5, 1 / 3),
        where(at_most(least(point.w), 1), 1 / 3, 1 / 5),
        1 / (2 + ceil(least(point.w))),
        1 / 3 + sqrt(sqrt(sqrt(norm(1 - point.w)))),
        (1 + (point.mu + Fraction(1, 10**250) - point.mu) * 10**250) / 6,
    ],
)
def test_a_step_that_our_rounding_misses_is_not_refuted(tmp_path, third):
    """Here w = e at each point, so every one of these lengths is exactly 1/3."""
    trace, problem = tmp_path / "run.jsonl", ([[2, 1], [1, 2]], [-2, -2])
    page, plain = (page_of(point.newton(-xs).go(length)) for length in (third, 1 / 3))
    result = lcp_ref.audit(*problem, method=page, iterations=12, trace=trace)
    assert (result.status, by_both(trace).status) == ("certified", "certified")
    assert abs(result.x[0] - lcp_ref.audit(*problem, method=plain, iterations=12).x[0]) < 1e-48


def test_a_parameter_is_not_faulted_at_a_point_that_was_refused():
    length = parameter("length", 1 / (2 * point.mu), between=(0, 3 / 4))
    after = point.newton(-xs).go(length)
    page = method("m", step=after, neighbourhood=lambda z: at_most(3 / 4, z.x))
    assert lcp_ref.audit([[0]], [1], method=page).stopped == "left-neighbourhood"
