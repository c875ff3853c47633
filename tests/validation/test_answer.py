import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import nnls

from lcp_ref import InputError
from lcp_ref.files.load import load
from lcp_ref.problems.entries import exact_vector
from lcp_ref.report.answer_text import describe_answer
from lcp_ref.solving.settle import Proved
from lcp_ref.validation.answer import validate_answer
from proofs_check.check.certificates.answers import Answer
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
    if any(q):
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
    assert (result.status, result.outcome) == ("refuted", "not-sufficient")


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
    problem = load([[0, 1], [0, 1]], [-1, "-0.999999999"])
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


LINE = [[1, -1], [-1, 1]]


@pytest.mark.parametrize("size", [1e6, 1e17])
@pytest.mark.parametrize("idle", [0, 1], ids=["unique", "several"])
def test_a_huge_x_does_not_hide_its_gap(size, idle):
    problem = load(np.pad(LINE, (0, idle)), [1, 1] + [0] * idle)
    result = validate_answer(problem, [size, size] + [0] * idle)
    assert (result.status, result.fault, result.gap) == ("refuted", "complementarity", 2 * size)
    assert "only because x is huge" in words(result)


@pytest.mark.parametrize("x1", [500, -500, 1.5])
def test_a_huge_component_excuses_no_row_that_it_has_no_part_in(x1):
    problem = load([[1, 0], [0, 0]], [-1, 0])  # x* = (1, anything)
    assert validate_answer(problem, [x1, 1e9]).fault == "complementarity"
    assert validate_answer(problem, [1 + 1e-9, 1e9]).status == "passed"


def test_a_qp_solved_by_0_is_measured_by_its_small_box():
    problem = load({"P": [[1]], "q": [1], "lb": 0, "ub": 1e-9})
    faults = [validate_answer(problem, [x]).fault for x in (-1e-7, 1e-9, 1e-18)]
    assert faults == ["constraint", "objective", None]


def test_a_huge_solution_excuses_no_x_that_is_far_from_it():
    problem = load(LINE, [-1, -1]).with_bounds(ub=1e20)  # solved only at the upper bounds
    assert validate_answer(problem, [1e7, 1e7]).fault == "complementarity"
    assert validate_answer(problem, [1e20, 1e20]).status == "passed"


def test_a_planted_solution_does_not_weaken_that():
    problem = load(np.pad(LINE, (0, 1)) + np.diag([0, 0, 1]), ["1e-4", "1e-4", 1])
    (proved := Proved(problem.stated())).accept(Answer("solved", exact_vector([0, 0, 0], 3, "x")))
    assert validate_answer(problem, [1e6, 1e6, 0], proved=proved).fault == "complementarity"


def test_a_huge_x_passes_where_a_solution_is_as_huge():
    assert validate_answer(load(LINE, [1, -1]), [1e9, 1e9 + 1.1]).status == "passed"
    nearly = load([[1, -1], [-1, "1.000000000001"]], [-1, -1])
    assert validate_answer(nearly, [2e12 + 1.01, 2e12]).status == "passed"


def test_without_a_scale_a_tiny_x_is_zero():
    problem = load([[1]], [0])
    result = validate_answer(problem, [1e-300])
    assert (result.status, result.allowed_for) == ("passed", "no-scale")
    assert "no scale" in words(result)
    assert (
        validate_answer(problem, [1]).fault == validate_answer(problem, [2e-6]).fault == "residual"
    )
    assert validate_answer(problem.with_bounds(ub=1e-9), [1e-9]).fault == "residual"


SIX = load([[60, 26, 37], [26, 36, 29], [37, 29, 30]], [-1, -1, -1])


@pytest.mark.parametrize(
    ("text", "precision"),
    [
        ("0 0.004184 0.029289", "6 decimals"),
        ("0.000000 0.004184 0.029289", "6 decimals"),
        ("0 4.184e-03 2.929e-02", "4 significant digits"),
    ],
)
def test_an_x_that_is_right_to_the_digits_given_passes_and_says_so(tmp_path, text, precision):
    (tmp_path / "x.txt").write_text(text)
    for x in (tmp_path / "x.txt", text.split()):
        result = validate_answer(SIX, x)
        assert (result.status, result.allowed_for) == ("passed", "printing")
        assert f"right to the {precision} given" in words(result)


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (["0", "0.0042", "0.0293"], {}),  # three digits
        (
            ["0", "0.004185", "0.029288"],
            {},
        ),  # its residual is no larger than rounding could make it
        (["0", "0.00418400", "0.02928900"], {}),
        ([0, Fraction(4184, 10**6), Fraction(29289, 10**6)], {}),
        (["0", "0.004184", "0.029289"], {"tol": 1e-9}),
        ([0, 0.004184, 0.029289], {}),
    ],
)
def test_printing_excuses_nothing_else(x, options):
    assert validate_answer(SIX, x, **options).fault == "residual"


@pytest.mark.parametrize(
    ("M", "q", "right", "wrong"),
    [
        ([[2, 0, 1], [1, 3, 3], [3, 0, -2]], ["2/7", "-2/7", "4/7"], "0 0 0.2857", "0 0 0.2859"),
        (
            [[2, 2, -2], [-2, 1, 0], [0, 1, -2]],
            ["3/7", 0, "5/7"],
            ".0714 .1429 .4286",
            ".0714 .1429 .4288",
        ),
    ],
)
def test_printing_is_allowed_for_although_m_is_not_sufficient(M, q, right, wrong):
    assert validate_answer(load(M, q), right.split()).allowed_for == "printing"
    assert validate_answer(load(M, q), wrong.split()).fault == "residual"


def test_an_open_distance_is_not_blamed_on_the_time():
    problem = load([[2, 0, 1], [1, 3, 3], [3, 0, -2]], ["2/7", "-2/7", "4/7"])
    result = validate_answer(problem, ["0", "0", "0.2857"], max_distance="1e-3")
    assert (result.status, result.stopped) == ("undecided", None)
    assert "too little is proved" in describe_answer(result, "it")


def test_printing_is_allowed_for_near_any_of_several_solutions():
    problem = load([[3, 3], [3, 3]], [-1, -1])
    assert validate_answer(problem, ["0.1111", "0.2222"]).status == "passed"
    assert validate_answer(problem, ["0.1111", "0.2220"]).status == "refuted"


@given(oracle.problems(oracle.any_matrices, largest=3), st.data())
def test_with_bounds_only_a_solution_has_no_residual(problem, data):
    (M, q), n = problem, len(problem[1])
    lb, ub = data.draw(oracle.bounds(n))
    x = data.draw(st.lists(st.integers(-1, 2), min_size=n, max_size=n))
    result = validate_answer(load(M, q).with_bounds(lb, ub), x)
    assert (result.status == "passed") == oracle.complementary(x, oracle.slack(M, q, x), lb, ub)


def test_bounds_are_judged_and_shown():
    problem = load([[2, 1], [1, 2]], [-5, -6]).with_bounds(0, 1)
    assert validate_answer(problem, [1, 1], tol=0, max_distance=0).status == "passed"
    assert "should be in [0, 1]" in words(validate_answer(problem, ["4/3", "7/3"]))
    assert (
        validate_answer(problem, [0.999, 0.999], eps="0.006").gap
        == Fraction(0.999) ** 2 * 6 - 17 * Fraction(0.999) + 11
    )
    assert validate_answer(problem, [0.999, 0.999], eps="0.005").fault == "gap"
    assert validate_answer(problem, [1.1, 1], eps=9).fault == "negative"


def test_a_large_q_does_not_dwarf_the_box():
    assert validate_answer(load([[1]], [1e9]).with_bounds(0, 1), [0.5]).fault == "residual"


QP = {"P": [[2, 0], [0, 2]], "q": [0, 0], "A": [[1, 1]], "l": [2]}


@pytest.mark.parametrize(
    ("problem", "x", "status", "fault"),
    [
        (QP, [1, 1 + 1e-9], "passed", None),
        (QP | {"l": ["2/3"]}, ["0.3333", "0.3333"], "passed", None),
        (QP, [1, 0.9], "refuted", "constraint"),
        (QP, [2, 0], "refuted", "objective"),
        ({"P": [[1, 0], [0, 0]], "q": [0, 0], "lb": [None, 1e4]}, [1, 1e4], "refuted", "objective"),
        ({"P": [[0, 0], [0, 0]], "q": [1, 0], "lb": [0, -1e9]}, [9, 0], "refuted", "objective"),
        (QP | {"ub": 0}, [0, 0], "refuted", "constraint"),
        ({"r": 0, "q": [1], "A": [[1]], "u": [0]}, [-1e9], "refuted", "objective"),
        ({"P": [[-1]], "q": [0], "lb": -1, "ub": 2}, [0], "undecided", None),
    ],
)
def test_an_answer_to_a_qp(problem, x, status, fault):
    result = validate_answer(load(problem), x)
    assert (result.status, result.fault) == (status, fault)
    assert status.upper() in words(result)


def test_a_sparse_problem_too_large_to_solve_still_has_its_residual():
    n = 12_000
    M = sparse.diags_array([-0.3, 1.1, -0.3], offsets=[-1, 0, 1], shape=(n, n))
    problem, x = load({"M": M, "q": -(M @ np.ones(n))}), np.ones(n)
    result = validate_answer(problem, x)
    assert (result.status, result.stopped) == ("passed", "size-limit")
    assert 0 < result.residual < 1e-15
    x[7] = 1.01
    assert validate_answer(problem, x).worst_residual.i == 8


def test_an_allowance_beyond_float64_is_shown():
    text = words(validate_answer(PAIR, [1, 1], tol="1e-400", max_distance="1e400"))
    assert all(f"allowed {value}" in text for value in ("1e-400", "1e-200", "1e400"))


def test_max_time_limits_the_solving():
    result = validate_answer(load("monotone:30"), [1] * 30, max_time="1e-9")
    assert (result.fault, result.outcome, result.stopped) == ("residual", None, "time-limit")


def test_a_good_answer_does_not_wait_for_a_hopeless_exact_search():
    draws = np.random.default_rng(4)
    A, g = draws.normal(size=(60, 30)), draws.normal(size=30)
    result = validate_answer(load(A @ A.T, A @ g), nnls(A.T, -g)[0])
    assert (result.status, result.outcome, result.stopped) == ("passed", "not-sufficient", None)
