import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lcp_ref import InputError
from lcp_ref.files.load import load
from lcp_ref.report.answer_text import describe_answer
from lcp_ref.validation.answer import validate_answer
from tests.solving import oracle

PAIR = load([[2, 1], [1, 2]], [-3, -3])  # x* = (1, 1)


def words(result):
    return " ".join(describe_answer(result, "it").split())


def test_the_exact_solution_passes():
    result = validate_answer(PAIR, [1, 1], tol=0, max_distance=0)
    assert (result.status, result.residual, result.distance) == ("passed", 0, 0)
    assert not result.ill_conditioned


def test_the_residual_and_the_distance_by_hand():
    result = validate_answer(PAIR, [2, 0])  # s = (1, −1), m = 3
    assert (result.status, result.fault) == ("refuted", "residual")
    assert (result.residual, result.distance) == (Fraction(1, 6), 1)
    assert "x_1 = 2 and s_1 = 1" in words(result)
    assert validate_answer(PAIR, [2, 0], tol="1/6").status == "passed"


@given(oracle.problems(oracle.semidefinite_matrices), st.data())
def test_scaling_changes_no_residual_and_only_a_solution_has_none(problem, data):
    M, q = problem
    x = data.draw(st.lists(st.integers(-1, 2), min_size=len(q), max_size=len(q)))
    a, b = Fraction(10**9 if any(map(any, M)) else 1), Fraction(1, 7)
    scaled = load(np.array(M) * a, np.array(q) * b)
    residual = validate_answer(load(M, q), x).residual
    assert validate_answer(scaled, np.array(x) * b / a).residual == residual
    assert (residual == 0) == oracle.solves(M, q, x)


def test_zero_over_zero_is_zero_and_distance_from_zero_is_absolute():
    assert validate_answer(load([[0]], [0]), [0]).residual == 0
    assert validate_answer(load([[1]], [1]), ["1e-9"]).distance == Fraction(1, 10**9)


def test_a_huge_x_does_not_hide_infeasibility():
    result = validate_answer(load([[1, -1], [-1, 1]], [-1, -1]), [1e12, 1e12])
    assert (result.status, result.residual, result.outcome) == ("refuted", 1, "infeasible")
    assert "proved infeasible" in words(result)


@pytest.mark.parametrize("eps", [None, 1])
def test_a_huge_x_does_not_pass_because_time_ran_out(monkeypatch, eps):
    monkeypatch.setattr("lcp_ref.validation.answer.deadline_after", lambda seconds: 0)
    result = validate_answer(load([[1, -1], [-1, 1]], [-1, -1]), [1e12, 1e12], eps=eps)
    assert (result.status, result.fault, result.outcome) == ("undecided", None, None)
    assert validate_answer(PAIR, [1, "1.000000001"], eps=eps).status == "passed"


def test_a_huge_x_does_not_pass_on_a_feasible_problem_without_a_solution():
    result = validate_answer(load([[0, 1], [0, 1]], [-1, 0]), [1e7, 0])  # s = (−1, 0)
    assert (result.status, result.outcome) == ("undecided", "not-sufficient")


def test_a_pass_on_a_barely_infeasible_problem_says_so():
    result = validate_answer(load([[1, -1], [-1, 1]], [1, "-1.000000001"]), [0, 1])
    assert result.status == "passed"
    assert "NO SOLUTION" in words(result)


def drifting(n):
    """Substitution with one error of 2⁻⁴⁴, which then doubles in every other row."""
    x, total = [], Fraction(0)
    for i, q in enumerate(load(f"csizmadia-alternating:{n}").q):
        x.append(max(0, total - int(q) + Fraction(i == n - 92, 2**44)))
        total += x[-1]
    return x


def test_a_tiny_residual_with_x_off_by_one_is_made_plain():
    problem, x = load("csizmadia-alternating:200"), drifting(200)
    result = validate_answer(problem, x)
    assert (result.status, result.ill_conditioned) == ("passed", True)
    assert result.residual < 1e-13
    assert 0.4 < result.distance < 3
    assert "FAR FROM THE SOLUTION" in words(result)
    strict = validate_answer(problem, x, max_distance="1e-3")
    assert (strict.status, strict.fault) == ("refuted", "distance")


def test_no_distance_without_uniqueness():
    result = validate_answer(load([[1, 1], [1, 1]], [-1, -1]), [0.25, 0.75], max_distance=0)
    assert (result.status, result.distance, result.unique) == ("passed", None, False)
    assert "several solutions. --max-distance was not applied" in words(result)


def test_a_far_x_does_not_pass_because_uniqueness_is_open():
    # Only 0 solves it, but M is not sufficient, so no kind of proof applies.
    problem = load([[1, -1, 0], [-1, "1.000000000001", 0], [1, 0, 0]], [0, 0, 1])
    result = validate_answer(problem, [1000, 1000, 0], max_distance="1e-6")
    assert (result.status, result.fault, result.unique) == ("undecided", None, None)
    assert validate_answer(problem, [1000, 1000, 0]).status == "passed"
    assert validate_answer(problem, [0, 0, 0], max_distance=0).status == "passed"


def test_a_distance_from_no_known_solution_is_undecided():
    problem = load([[0, 1], [0, "1e-9"]], [-1, 0])
    assert validate_answer(problem, [0, 1]).status == "passed"
    result = validate_answer(problem, [0, 1], max_distance=1)
    assert (result.status, result.outcome) == ("undecided", "not-sufficient")


def test_a_distance_that_time_left_unknown_is_undecided(monkeypatch):
    monkeypatch.setattr("lcp_ref.validation.answer.deadline_after", lambda seconds: 0)
    assert validate_answer(PAIR, [1, 1]).status == "passed"
    result = validate_answer(PAIR, [1, 1], max_distance=1)
    assert result.status == "undecided"
    assert "too little is proved" in words(result)


@pytest.mark.parametrize(
    ("x", "eps", "fault"),
    [
        (["1.001", "1.001"], "0.006006", None),
        (["1.001", "1.001"], "0.006", "gap"),
        ([0, 0], 1, "negative"),
    ],
)
def test_an_interior_point_is_judged_by_its_gap(x, eps, fault):
    assert validate_answer(PAIR, x).fault == "residual"
    result = validate_answer(PAIR, x, eps=eps)
    assert result.fault == fault
    assert "gap xᵀs" in words(result)


@pytest.mark.parametrize(
    "x",
    [[1, float("nan")], np.array([[1], [-np.inf]]), mpmath.matrix([1, mpmath.inf]), ["1", "NaN"]],
    ids=["list", "column", "mpmath", "text"],
)
def test_an_answer_that_is_not_finite_is_wrong(x):
    result = validate_answer(PAIR, x)
    assert (result.status, result.fault, result.not_finite) == ("refuted", "not-finite", (2,))
    assert "x_2 is NaN" in words(result)
    assert json.dumps(result.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("x.txt", "1\n-nan\n"),
        ("x.csv", "1,Inf\n"),
        ("x.json", "[1, NaN]"),
        ("x.json", '{"x": [1, null]}'),
    ],
)
def test_a_file_that_is_not_finite_is_wrong(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert validate_answer(PAIR, tmp_path / name).not_finite == (2,)


@pytest.mark.parametrize(
    ("x", "options"),
    [
        ([1], {}),
        ([1, 1, float("nan")], {}),
        ([1, "one"], {}),
        ([[1, 1], [1]], {}),
        (None, {}),
        ("no-such-file", {}),
        ([1, 1], {"tol": -1}),
        ([1, 1], {"eps": "nan"}),
        ([1, 1], {"max_distance": -1}),
    ],
)
def test_unusable_input(x, options):
    with pytest.raises(InputError):
        validate_answer(PAIR, x, **options)
