"""One large entry excuses nothing, and data that are floats are judged all the same."""

import numpy as np
import pytest

from lcp_ref import assert_solves, validate
from lcp_ref.report.answer_text import describe_answer

EYE = [[1, 0], [0, 1]]
FIXED = {"q": [1, 0], "A": [[1, 0]], "l": [1], "lb": [None, 1e7], "ub": [None, 1e7]}
COSTLY = {"q": [1, 1e7], "A": [[1, 1]], "l": [1], "lb": 0}
AS_ROWS = {"P": EYE, "q": [-1e9, 1e9], "A": EYE, "l": [0, 0]}


def lcp(M, q, **bounds):
    return {"M": M, "q": q, **bounds}


CASES = [  # a problem, a wrong x, the right one
    (lcp(EYE, [-1, 1e6]), [0, 0], [1, 0]),
    (lcp(EYE, [-1, -1e9]), [-500, 1e9], [1, 1e9]),
    (lcp(EYE, [-1, -1e18]), [0, 1e18], [1, 1e18]),
    (lcp([[1, 0], [1, 1]], [-1, -1e15]), [0, 1e15], [1, 1e15 - 1]),
    (lcp([[1, 0], [0, 1e9]], [-1, -1e9]), [500, 1], [1, 1]),
    (lcp([[1e9, 0], [0, 1]], [-1e-6, -1]), [0, 1], [1e-15, 1]),
    (lcp([[0, 0], [0, 1]], [-1, 1e7]), [0, 0], "infeasible"),
    (lcp(EYE, [-1, 1e9]), [1, -500], [1, 0]),
    (lcp(EYE, [-1, 1e9]), [1, 500], [1, 0]),
    (lcp(EYE, [-1e9, 1e9]), [1e9, -500], [1e9, 0]),
    (lcp([[2, 1], [1, 2]], [0, -2e9]), [-500, 1e9], [0, 1e9]),
    (lcp(EYE, [0, -1e9]), [500, 1e9], [0, 1e9]),
    (lcp([[1, 0], [-1e6, 1]], [-1e-6, 0]), [1e-6, 1.5], [1e-6, 1]),
    (lcp([[1, 0, 0], [1e6, 1, 0], [0, 0, 1]], [0, 0, -1]), [0, 0.5, 1], [0, 0, 1]),
    (lcp([[1]], [1e9]), [-500], [0]),
    (lcp([[1]], [0], lb=1e9, ub=1e9 + 1), [1e9 + 500], [1e9]),
    (lcp(EYE, [-0.4, -1234.4]), np.array([0.0, 1234.0]), [0.4, 1234.4]),
    (FIXED, [0, 1e7], [1, 1e7]),
    (FIXED, [9, 1e7], [1, 1e7]),
    (FIXED | {"ub": [0, 1e7]}, [0, 1e7], "infeasible"),
    (COSTLY, [10, 0], [1, 0]),
    (AS_ROWS | {"P": [[2, 1], [1, 2]], "q": [-2e9, 0]}, [1e9, -500], [1e9, 0]),
    (AS_ROWS, [1e9, -500], [1e9, 0]),
    ({"P": EYE, "q": [-1, -1e9]}, [0, 1e9], [1, 1e9]),
]


@pytest.mark.parametrize(("problem", "wrong", "right"), CASES)
def test_each_row_and_bound_is_judged_on_its_own_scale(problem, wrong, right):
    result = validate(problem, answer=wrong)
    assert (result.status, result.ill_conditioned) == ("refuted", False)
    assert validate(problem, answer=right).status == "passed"
    if right != "infeasible":
        assert validate(problem, answer=np.multiply(right, 1 + 1e-15)).status == "passed"
    if "M" in problem:
        with pytest.raises(AssertionError):
            assert_solves(lambda *_: wrong, problem)


@pytest.mark.parametrize("x", [[500, -0.001], [0, 0], [1, -500]])
def test_no_negative_term_pays_for_the_gap(x):
    assert validate(EYE, [-1, 1e9], answer=x, eps="1e-8").status == "refuted"
    assert validate(EYE, [-1, 1e9], answer=[1 + 1e-9, 1e-18], eps="1e-8").status == "passed"


@pytest.mark.parametrize(
    ("M", "q", "x"),
    [(EYE, [-1, -1e9], [1.0001, 1e9]), ([[2, 1], [1, 2]], [-2 - 1e9, -1 - 2e9], [500, 1e9])],
)
def test_the_distance_is_that_of_each_component(M, q, x):
    assert not validate(M, q, answer=x).ill_conditioned
    assert validate(M, q, answer=x, max_distance="1e-6").fault == "distance"
    assert validate(M, q, answer=[1 + 1e-7, 1e9 + 100], max_distance="1e-6").status == "passed"


@pytest.mark.parametrize(
    "text", ["0 1.23457e+09", "0.000000e+00 1.234568e+09", "0 1234567890", "0.0 1234567890.0"]
)
def test_a_printed_zero_is_no_coarser_for_a_large_neighbour(text):
    assert validate(EYE, [-0.04, -1234567890], answer=text.split()).status == "refuted"
    assert validate(EYE, [0.4, -1234567890], answer=text.split()).status == "passed"


def test_a_speck_passes_beside_another_optimum():
    problem = {"P": np.zeros((2, 2)), "q": [-1, 0], "lb": [None, -3], "ub": [0, 5]}
    assert validate(problem, answer=[1e-10, 0]).status == "passed"


def test_noise_in_q_is_no_scale():
    assert validate(EYE, [-1, -1e-17], answer=[1, 0]).status == "passed"


TIGHT = {"r": 0, "q": [1, 1], "A": [[1, 1]], "u": [0.3], "lb": [0.1, 0.2]}
RANK_ONE = {"P": np.outer([0.3, 0.7], [0.3, 0.7]), "q": [-1, -1], "lb": 0, "ub": 1}
LEVEL = {"c": [0.3, -0.1 - 0.2], "A_ub": [[-1, 1]], "b_ub": [-1]}  # min 0.3(x₁ − x₂), x₁ − x₂ ≥ 1
TROUGH = {"P": [[1, 3], [3, 9]], "q": [-0.1, -0.3]}  # x₁ + 3x₂ = 0.1


@pytest.mark.parametrize(
    ("problem", "right", "wrong"),
    [
        (TIGHT, [0.1, 0.2], [0.1, 0.1]),
        (TIGHT | {"A": [[1, 1], [0, 1]], "u": [0.3 - 0.1 - 0.2, 1], "lb": 0}, [0, 0], [0, 0.1]),
        (RANK_ONE, [1, 1], [0, 0]),
        (TIGHT | {"P": RANK_ONE["P"]}, [0.1, 0.2], [0.1, 0.1]),
        (LEVEL, [1, 0], [2, 0]),
        (LEVEL, {"x": [6, 5], "y": [0.3]}, [6, 4]),
        (TROUGH, [0.01, 0.03], [0.01, 0.04]),
        (TROUGH, [3.1, -1], [3e9, 1 - 1e9]),
        (lcp([[1, -1], [-1, 1]], [0.3, -0.1 - 0.2]), [0, 0.3], [0, 0]),
    ],
)
def test_what_rounding_alone_has_spoilt_is_judged_and_says_so(problem, right, wrong):
    good, bad = validate(problem, answer=right), validate(problem, answer=wrong)
    assert (good.status, bad.status) == ("passed", "refuted")
    assert good.within_rounding
    assert bad.within_rounding


@pytest.mark.parametrize(
    ("problem", "x"),
    [
        (TIGHT | {"u": [0.3 - 1e-12]}, [0.1, 0.2]),
        (TIGHT | {"A": [[1, 1], [1, 0]], "u": [0.3, 0]}, [0.1, 0.2]),
        (TIGHT | {"A": [[1e-20, 0], [0, 1]], "u": [1e-22, 1]}, [0.1, 0.2]),
        (RANK_ONE | {"P": RANK_ONE["P"] - 1e-12 * np.eye(2)}, [1, 1]),
        (LEVEL | {"c": [0.3, -0.3 - 1e-12]}, [1, 0]),
        ({"c": [0.3, -0.1 - 0.2, -1e-30], "A_ub": [[-1, 1, 0]], "b_ub": [-1]}, [1, 0, 0]),
        (TROUGH | {"q": [-0.1, -0.3 + 1e-12]}, [0.01, 0.03]),
    ],
)
def test_more_than_rounding_is_not_put_down_to_it(problem, x):
    result = validate(problem, answer=x)
    assert not result.within_rounding
    assert result.status != "passed"


@pytest.mark.parametrize("size", [1e15, 1e17, 1e20])
def test_rounding_excuses_no_huge_x(size):
    problem = {"P": RANK_ONE["P"], "q": [-1, -1]}
    assert validate(problem, answer=[0.7 * size, -0.3 * size]).status == "refuted"


def test_the_rounding_of_a_large_term_of_the_gap_pays_for_no_other():
    assert_solves(lambda *_: [1, np.nextafter(1e9, 2e9)], EYE, [-1, -1e9], eps="1e-8", strict=True)
    with pytest.raises(AssertionError, match="gap"):
        assert_solves(lambda *_: [30, 1e9], EYE, [-1, -1e9], eps="1e-8")


def test_a_point_that_is_not_stationary_is_refuted_without_convexity():
    hill = {"P": [[-1]], "q": [0], "lb": -1, "ub": 2}
    statuses = [validate(hill, answer=[x]).status for x in (-1, 0, 2, 1, 3)]
    assert statuses == ["undecided"] * 3 + ["refuted"] * 2


QP = {"P": [[2, 0], [0, 2]], "q": [0, 0], "A": [[1, 1], [1, 1], [1, 0]], "l": [2, 2, None]}


@pytest.mark.parametrize(
    ("y", "fault"),
    [
        ([-2, 0, 0], None),
        ([-0.5, -1.5 + 1e-9, 1e-12], None),
        ([2, 0, 0], "multipliers"),
        ([-3, 1, 0], "multipliers"),
        ([1e9, -2 - 1e9, 0], "multipliers"),
        ([-2, 0, 1], "multipliers"),
        ([-2, 0, np.nan], "multipliers"),
    ],
)
def test_multipliers_are_judged(y, fault):
    assert validate(QP, answer={"x": [1, 1], "y": y}).fault == fault
    assert validate(QP, answer={"x": [2, 0], "y": y}).fault == "objective"


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (QP, None),
        (QP | {"ub": 0}, "infeasible"),
        ({"r": 0, "q": [1], "A": [[1]], "u": [0]}, "unbounded"),
    ],
)
def test_a_claimed_status_is_judged(problem, truth):
    for claim in ("infeasible", "unbounded"):
        result = validate(problem, answer=claim)
        assert (result.claimed, result.fault) == (claim, None if claim == truth else "status")
        assert result.status == ("passed" if claim == truth else "refuted")


def test_no_lcp_is_unbounded():
    result = validate([[0, 1], [0, 1]], [-1, 0], answer="unbounded")
    assert "an LCP has no objective" in describe_answer(result, "it")


def test_a_status_that_is_not_settled_is_undecided():
    assert validate([[0, 1], [0, 1]], [-1, 0], answer="infeasible").status == "undecided"


def test_the_report_names_what_is_wrong(cli, tmp_path):
    problem, answer = tmp_path / "diet.lp", tmp_path / "x.txt"
    problem.write_text(
        "Minimize\n cost: rice + 2 beans\nSubject To\n food: rice + beans >= 1\nEnd\n"
    )
    for text, words in [("beans 0\nrice 0.5", "(food) = 1/2"), ("beans 1\nrice 0", "(beans) = 1")]:
        answer.write_text(text)
        assert words in " ".join(cli("validate", problem, "--answer", answer).out.split())


@pytest.mark.parametrize(
    ("problem", "wrong", "right"),
    [
        (lcp([[2, 1], [1, 2]], [0, -2e9]), [-500, 1e9], [0, 1e9]),
        (lcp([[0]], [1], lb=1e9, ub=1e9 + 1), [1e9 + 1], [1e9]),
        (lcp([[1, 0], [1, 1]], [0, -1e9], lb=[None, 0]), [500, 1e9], [0, 1e9]),
        ({"P": [[0]], "q": [1], "lb": 1e9, "ub": 1e9 + 1}, [1e9 + 1], [1e9]),
    ],
)
def test_printing_excuses_no_row_error_that_it_does_not_explain(problem, wrong, right):
    assert validate(problem, answer=[f"{v:.2f}" for v in wrong]).status == "refuted"
    assert validate(problem, answer=[f"{v:.2f}" for v in right]).status == "passed"


def test_an_x_is_not_called_right_to_more_digits_than_an_entry_shows():
    assert validate(EYE, [-1000.4, -0.54], answer=["1000", "0.5"]).printed == "mixed precision"


def test_a_large_row_does_not_hide_the_gap_of_an_x_at_its_wrong_bound():
    problem = lcp([[0, 0], [0, 1]], [-1, 1e9], lb=0, ub=[1, None])
    result = validate(problem, answer=[0, 0], eps=1e-8)
    assert (result.fault, result.gap) == ("gap", 1)
    assert validate(problem, answer=[1 - 1e-9, 0], eps=1e-8)


@pytest.mark.parametrize("eps", [None, 1e-8])
def test_a_huge_x_does_not_pass_because_time_ran_out(eps):
    problem, x = lcp([[1, -1], [-1, 1]], [1, -1.0005]), [1e6 - 1, 1e6]
    assert validate(problem, answer=x, eps=eps).status == "refuted"
    assert validate(problem, answer=x, eps=eps, max_time=1e-9).status == "undecided"


@pytest.mark.parametrize(
    ("x3", "status"), [("1.0000", "undecided"), ("0.5000", "undecided"), ("0.0000", "refuted")]
)
def test_a_qp_that_rounding_made_infeasible_may_also_be_far_from_convex(x3, status):
    problem = {"P": np.diag([0, 0, -1, 0]), "q": [1, 1, "1/2", 1], "A": [[1, 1, 0, 0]], "u": [0.3]}
    problem |= {"lb": [0.1, 0.2, -9, "1/3"], "ub": [None, None, 1, None]}
    x = ["0.1000", "0.2000", x3, "0.3333"]
    assert validate(problem, answer=x).status == status


def test_multipliers_are_judged_however_their_key_is_spelt():
    problem = {"P": EYE, "q": [0, 0], "A": [[1, 1]], "l": [2]}
    assert validate(problem, answer={"X": [1, 1], "Y": [7]}).fault == "multipliers"
    assert validate(problem, answer={"X": [1, 1], "Y": [-1]})


def test_an_lcp_that_rounding_made_infeasible_is_judged_as_a_solvable_one():
    M = [[1, -1, 0], [-1, 1, 0], [0, -1, 3]]
    assert validate(M, [0.3, -(0.1 + 0.2), -0.7], answer=["0.0000", "0.3000", "0.3333"])
    big = np.array([0.3, -(0.1 + 0.2), 0]) * 2**30
    result = validate(M, big, answer=[0, -big[1], -big[1] / 3 * (1 + 1e-14)])
    assert (result.status, result.within_rounding) == ("passed", True)
    assert not validate(M, big, answer=[0, -big[1], -big[1] / 2])
    assert not validate(M, big, answer=[1e18, 1e18, 1e18 / 2])
