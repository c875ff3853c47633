from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis.vendor.pretty import pretty

from lcp_ref import InputError, assert_solves, strategies
from tests.fuzzing.solvers import lemke

M, q = [[2, 0], [0, 3]], [-1, -1]


@given(strategies.problems("monotone", max_n=4))
def test_a_correct_solver_passes(problem):
    assert_solves(lemke, problem)


def test_a_case_that_was_changed_is_not_held_to_its_planted_solution():
    case = replace(strategies.Case([[1]], [-1], solutions=(np.ones(1),)), q=[-2])
    assert_solves(lambda M, q: [2], case, strict=True)
    with pytest.raises(AssertionError, match=r"A solution is x = \(2\)"):
        assert_solves(lambda M, q: [1], case)


@pytest.mark.parametrize(
    "x",
    [
        (0.5, 1 / 3),
        np.array([[0.5], [1 / 3]]),
        np.array([0.5, 1 / 3], np.float32),
        [Fraction(1, 2), Fraction(1, 3)],
        mpmath.matrix([0.5, 1 / 3]),
    ],
)
def test_a_right_answer_passes_in_any_form(x):
    assert_solves(lambda M, q: x, M, q)


def test_for_one_variable_a_bare_number_is_an_answer():
    for solver in (lambda M, q: np.float64(0.5), ["echo", "0.5"]):
        assert_solves(solver, [[2]], [-1])
        with pytest.raises(AssertionError, match="residual"):
            assert_solves(solver, [[2]], [-2])
    with pytest.raises(AssertionError, match="not a vector"):
        assert_solves(lambda M, q: "x.json", [[2]], [-1])


def test_the_example_that_hypothesis_prints_can_be_pasted():
    printed = pretty(strategies.Case(np.array(M, float), np.array(q, float)))
    assert_solves(lemke, eval(printed, {"Case": strategies.Case}))


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([0.5, 0.3334], r"inaccurate.*residual is about 0.000133"),
        ([0.5, 0.34], r"wrong-answer.*x_2 = 0.34"),
        ([np.nan, 0], "not finite"),
        ([0.5], "must have length 2"),
        ([[0.5, 1 / 3], True], "wrong-answer"),
        ([0.5 + 1j, 1 / 3], "wrong-answer"),
        ("x.json", "not a vector"),
        (object(), "not a vector"),
        (None, r"missed-solution(.|\n)*x = \(1/2, 1/3\)"),
    ],
)
def test_a_wrong_answer_is_refused(x, words):
    with pytest.raises(AssertionError, match=words):
        assert_solves(lambda M, q: x, M, q)


def test_a_huge_x_does_not_hide_that_there_is_no_solution():
    with pytest.raises(AssertionError, match="There is no solution"):
        assert_solves(lambda M, q: [0, 1e30], [[1, 0], [0, 0]], [0, -1])


def test_a_huge_x_does_not_hide_a_huge_gap():
    with pytest.raises(AssertionError, match=r"only because x is huge.* x_1 = 1000000 and s_1 = 1"):
        assert_solves(lambda M, q: [1e6, 1e6], [[1, -1], [-1, 1]], [1, 1])


def test_with_q_zero_a_tiny_x_passes_and_a_plain_one_does_not():
    assert_solves(lambda M, q: [1e-300], [[1]], [0], strict=True)
    with pytest.raises(AssertionError, match="wrong-answer"):
        assert_solves(lambda M, q: [1.0], [[1]], [0])


def test_only_a_program_is_allowed_for_its_printing():
    problem, x = ([[60, 26, 37], [26, 36, 29], [37, 29, 30]], [-1] * 3), [0, 0.004184, 0.029289]
    assert_solves(["echo", x], *problem, strict=True)
    with pytest.raises(AssertionError, match="inaccurate"):
        assert_solves(lambda M, q: x, *problem)


def test_the_allowances_are_the_users():
    def interior(M, q):
        return [0.5001, 0.3334]

    assert_solves(interior, M, q, tol="1e-3")
    assert_solves(interior, M, q, eps="1e-3")
    with pytest.raises(AssertionError, match="gap"):
        assert_solves(interior, M, q, eps="1e-4")


def test_eps_excuses_the_gap_that_rounding_causes_and_no_more():
    x = np.nextafter(1e9 / 3, np.inf)
    assert_solves(lambda M, q: [x], [[3]], [-1e9], eps="1e-9")
    with pytest.raises(AssertionError, match="gap"):
        assert_solves(lambda M, q: [x * (1 + 1e-14)], [[3]], [-1e9], eps="1e-9")


def test_overwriting_is_a_fault_and_does_not_reach_the_callers_arrays():
    def in_place(M, q):
        q /= -np.diag(M)
        return q

    mine = np.array(q, float)
    with pytest.raises(AssertionError, match="changed-input: the solver overwrote the q"):
        assert_solves(in_place, M, mine)
    assert list(mine) == q


def test_an_exception_passes_through_unless_the_solver_is_isolated():
    with pytest.raises(ZeroDivisionError):
        assert_solves(lambda M, q: 1 / 0, M, q)
    with pytest.raises(AssertionError, match="crash: the solver raised ZeroDivisionError"):
        assert_solves(lambda M, q: 1 / 0, M, q, timeout=60)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("[0.5, 0.33333333]", None),
        ("null", "missed-solution"),
        ("[nan, 0]", "not JSON"),
        ("[NaN, 0]", "not finite"),
        ("", "crash"),
    ],
)
def test_a_commands_line_is_judged(line, words):
    if words is None:
        assert_solves(["echo", line], M, q)
    else:
        with pytest.raises(AssertionError, match=words):
            assert_solves(["echo", line], M, q)


def gives_up(M, q):
    raise NotImplementedError


@pytest.mark.parametrize("solver", [gives_up, ["echo", '"gave-up"']])
def test_giving_up_is_a_warning_or_if_strict_a_failure(solver):
    with pytest.warns(UserWarning, match="gave up") as warned:
        assert_solves(solver, M, q)
    assert warned[0].filename == __file__
    with pytest.raises(AssertionError, match="gave up"):
        assert_solves(solver, M, q, strict=True)
    assert_solves(lemke, M, q, strict=True)


@pytest.mark.parametrize("timeout", [None, pytest.param(60, marks=pytest.mark.slow)])
def test_an_exact_answer_may_have_over_4300_digits(timeout):
    def exact(M, q):
        return [Fraction(1, 2) + Fraction(1, 7**6000), Fraction(1, 3)]

    assert_solves(exact, M, q, timeout=timeout)
    with pytest.raises(AssertionError, match=r"wrong-answer.*x = \(about 0.5, about 1e5000\)"):
        assert_solves(lambda M, q: [exact(M, q)[0], 10**5000], M, q, timeout=timeout)


def test_no_solution_is_not_passed_where_it_cannot_be_checked():
    with pytest.raises(InputError, match="not sufficient"):
        assert_solves(lambda M, q: None, [[1, 0, 1], [1, -2, -2], [0, 1, 0]], [1, -1, 0])
