from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import lcp_ref
from lcp_ref import InputError
from lcp_ref.report.validation_text import describe_validation, headline
from lcp_ref.runs.algorithm_5_1 import READINGS
from tests.algorithms import paper_5_1


def their_run(problem, **choices):
    """A row x1,…,xn,s1,…,sn for each iterate of a program that shares no code with ours."""
    with np.errstate(all="ignore"):
        rows = paper_5_1.rows(*paper_5_1.floats(problem), **choices)
    return np.array([np.concatenate(row) for row in rows])


def printed(rows, form):
    return rows if form is None else np.array([[form % v for v in row] for row in rows], object)


def judge(problem, rows, options=None, **choices):
    return lcp_ref.validate(problem, iterates=rows, algorithm="5.1", **options or {}, **choices)


@pytest.mark.parametrize("form", [None, "%.8g"])
@pytest.mark.parametrize("phi", ["t^2", "t"])
@pytest.mark.parametrize("reading", READINGS)
def test_it_names_the_reading_of_a_correct_run(reading, phi, form):
    rows = printed(their_run("csizmadia:8", phi=phi, reading=reading), form)
    result = judge("csizmadia:8", rows, phi=phi)
    assert (result.status, result.stopped, result.first_bad_step) == ("passed", "converged", None)
    assert (result.reading, result.readings) == (reading, (reading,))
    assert result.uninformative <= 3


@pytest.mark.parametrize("family", ["csizmadia:40", "skew:7", "sufficient:9", "murty:5"])
@pytest.mark.slow
def test_solving_the_whole_system_by_elimination_is_no_fault(family):
    result = judge(family, their_run(family, system="block"))
    assert (result.status, result.reading) == ("passed", "current")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["murty:6", "csizmadia-alternating:6"])
@pytest.mark.parametrize("reading", READINGS)
@pytest.mark.parametrize("seed", [18, 19, 29, 218])
def test_the_order_of_the_variables_is_no_fault(family, reading, seed):
    M, q = paper_5_1.floats(family)
    order = np.random.default_rng(seed).permutation(len(q))
    rows = np.array(paper_5_1.rows(M[np.ix_(order, order)], q[order], phi="t", reading=reading))
    result = judge(family, rows[:, :, order.argsort()].reshape(len(rows), -1), phi="t")
    assert result.status == "passed"
    assert reading in result.readings


@pytest.mark.parametrize("options", [{"digits": 40}, {"digits": 6}, {"arithmetic": "float64"}])
def test_our_own_table_passes(tmp_path, options):
    path = tmp_path / "run.csv"
    lcp_ref.run("csizmadia:5", algorithm="5.1", reading="predicted", iterates=path, **options)
    result = judge("csizmadia:5", path)
    assert (result.status, result.reading) == ("passed", "predicted")


def test_more_digits_are_held_to_more(tmp_path):
    path = tmp_path / "run.csv"
    rho = Fraction(19, 20) + Fraction(1, 10**30)
    lcp_ref.run("csizmadia:4", algorithm="5.1", rho=rho, iterations=2, iterates=path)
    result = judge("csizmadia:4", path)
    assert (result.status, result.first_bad_step, result.line) == ("refuted", 1, 3)


@pytest.mark.parametrize(
    ("family", "choices", "told", "diagnosis"),
    [
        ("monotone:5", {"slip": "alpha-capped"}, {}, "capped-step"),
        ("monotone:5", {"slip": "step-capped"}, {}, "capped-step"),
        ("csizmadia:6", {"slip": "separate-steps"}, {}, "separate-steps"),
        ("csizmadia:6", {"slip": "from-current"}, {}, "from-current"),
        ("csizmadia:6", {"slip": "no-mehrotra", "reading": "predicted"}, {}, "no-mehrotra"),
        ("murty:4", {"slip": "no-residual"}, {}, "no-residual"),
        ("csizmadia:6", {"slip": "printed-a", "phi": "t"}, {"phi": "t"}, "printed-a-phi"),
        ("csizmadia:6", {"phi": "t"}, {}, "phi"),
        ("csizmadia:6", {"rho": 0.99}, {}, "rho"),
        ("csizmadia:6", {"reading": "predicted"}, {"reading": "current"}, "reading"),
    ],
)
def test_a_mistake_is_refuted_and_named(family, choices, told, diagnosis):
    result = judge(family, their_run(family, most=8, **choices), **told)
    first = 2 if "phi" in choices else 1  # at x = s = e, every φ gives the same direction
    assert (result.status, result.first_bad_step, result.diagnosis) == ("refuted", first, diagnosis)
    assert result.reading is None
    assert abs(result.mismatch.found - result.mismatch.expected) > result.mismatch.allowed
    assert result.inferred == ({"rho": Fraction(99, 100)} if diagnosis == "rho" else {})


@pytest.mark.parametrize(("own_q", "columns"), [(False, 12), (True, 12), (True, 6)])
def test_a_transposed_matrix_is_named(own_q, columns):
    M, q = paper_5_1.floats("csizmadia:6")
    rows = paper_5_1.rows(M.T, 1 - M.sum(axis=0) if own_q else q, most=8)
    result = judge("csizmadia:6", np.reshape(rows, (-1, 12))[:, :columns])
    assert (result.first_bad_step, result.diagnosis) == (1, "transposed-m")


def test_a_symmetric_matrix_hides_its_transposition():
    M, q = np.array([[2.0, 1], [1, 3]]), np.array([-2.0, -3])
    assert "transposed-m" in judge({"M": M, "q": q}, paper_5_1.rows(M, q)).blind_to


@pytest.mark.parametrize(("k", "column", "name"), [(1, 0, "x1"), (4, 2, "x3"), (6, 13, "s6")])
def test_one_wrong_number_is_found(k, column, name):
    rows = their_run("csizmadia:8")
    rows[k, column] *= 1 + 1e-7
    result = judge("csizmadia:8", rows)
    assert (result.status, result.first_bad_step, result.diagnosis) == ("refuted", k, None)
    assert result.mismatch.quantity == name


@pytest.mark.parametrize(("k", "value"), [(0, np.nan), (0, -1), (3, np.inf), (3, -1), (3, 0)])
def test_a_row_that_is_no_iterate_is_refuted(k, value):
    rows = their_run("csizmadia:4")
    rows[k, 1] = value
    result = judge("csizmadia:4", rows)
    assert (result.status, result.first_bad_step, result.mismatch.quantity) == ("refuted", k, "x2")


@pytest.mark.parametrize("column", [0, -1])
@pytest.mark.parametrize("value", [0, 5e-324, 1e200])
def test_a_start_that_leads_nowhere_does_not_pass(column, value):
    rows = their_run("csizmadia:8")
    rows[0, column] = value
    result = judge("csizmadia:8", rows)
    assert (result.status, result.stopped) == ("undecided", "converged")
    assert "first step could not be judged" in describe_validation(result, "csizmadia:8")


@pytest.mark.parametrize(("column", "change"), [(0, 1e-3), (5, -1e-3)])
def test_an_uninformative_step_must_still_be_positive_and_feasible(column, change):
    rows = their_run("csizmadia:8")
    assert headline(judge("csizmadia:8", printed(rows, "%.6f"))).startswith("The last")
    rows[-1, column] += change
    assert judge("csizmadia:8", printed(rows, "%.6f")).first_bad_step == len(rows) - 1


def test_a_reading_may_not_change_along_the_run():
    M, q = paper_5_1.floats("csizmadia:6")
    rows = paper_5_1.rows(M, q, most=3)
    rows.append(paper_5_1.step(M, q, *rows[-1], reading="predicted"))
    assert judge("csizmadia:6", rows).first_bad_step == 4


def test_a_run_on_another_problem_is_refuted():
    assert judge("monotone:4:1", their_run("monotone:4:2")).first_bad_step == 1


def test_the_ending_is_judged():
    rows = their_run("csizmadia:6")
    short, told = (judge("csizmadia:6", rows[:4], options) for options in ({}, {"iterations": 3}))
    assert (short.status, short.stopped) == ("undecided", "cut-short")
    assert (told.status, told.stopped) == ("passed", "iteration-limit")
    late = judge("csizmadia:6", rows, {"eps": rows[5, :6] @ rows[5, 6:] * 1.01})
    assert (late.status, late.first_bad_step, late.diagnosis) == ("refuted", 6, "stopping-rule")


def test_x_alone_is_enough_from_a_feasible_start():
    right, wrong = (their_run("csizmadia:6", rho=rho)[:, :6] for rho in (0.95, 0.9))
    assert judge("csizmadia:6", right).status == "passed"
    assert judge("csizmadia:6", wrong).diagnosis == "rho"
    with pytest.raises(InputError, match="Print s beside x"):
        judge("murty:3", their_run("murty:3")[:, :3])


def test_too_few_digits_prove_nothing():
    result = judge("csizmadia:4", their_run("csizmadia:4"), input_digits=1)
    assert (result.status, result.reading) == ("undecided", None)
    assert result.uninformative == result.iterations


def test_it_says_what_it_could_not_have_seen():
    rows = their_run("monotone:6")
    # The residual is 0, and the last step takes xᵀs/n below ε together with xᵀs.
    assert judge("monotone:6", rows).blind_to == ("no-residual", "stopping-rule")
    assert judge("csizmadia:8", their_run("csizmadia:8")).blind_to == ("no-residual",)
    assert "no-residual" not in judge("murty:4", their_run("murty:4")).blind_to
    rough = judge("sufficient:12", printed(their_run("sufficient:12"), "%.4e"))
    assert rough.status == "passed"
    assert "phi" in rough.blind_to


def test_a_mistake_that_only_the_second_look_hides_is_listed():
    assert "no-mehrotra" in judge("monotone:6", printed(their_run("monotone:6"), "%.4e")).blind_to


@pytest.mark.parametrize("form", [None, pytest.param("%.8g", marks=pytest.mark.slow), "%.5g"])
@pytest.mark.parametrize("family", ["csizmadia:8", "murty:6", "skew:7"])
@pytest.mark.slow
def test_an_error_beyond_the_reported_allowance_is_refuted(family, form):
    rows = their_run(family, most=3)[-2:]
    allowance = float(judge(family, printed(rows, form)).allowance)
    for i in (0, 5):
        wrong = rows.copy()
        wrong[1, i] *= 1 + 1.4 * allowance  # the row may itself be a third of it off
        assert judge(family, printed(wrong, form)).first_bad_step == 1


def test_the_reported_allowance_holds_for_most_steps():
    """Those that elimination can ruin have a wide one, and must count with it."""
    rows = their_run("csizmadia:4")
    allowance = float(judge("csizmadia:4", rows).allowance)
    refuted = 0
    for k in range(1, len(rows)):
        wrong = rows[: k + 1].copy()
        wrong[k, 3] *= 1 + 2 * allowance
        refuted += judge("csizmadia:4", wrong, reading="current").first_bad_step == k
    assert 2 * refuted > len(rows)


@pytest.mark.parametrize("error", [1e-7, 1e-4, 0.1])
def test_elimination_is_no_excuse_where_the_smallest_components_are_right(error):
    rows = their_run("csizmadia:4")
    rows[-1, 0] *= 1 - error
    assert judge("csizmadia:4", rows).first_bad_step == len(rows) - 1


def test_a_faithful_run_that_solves_nothing_is_pointed_out():
    result = judge("murty:6", their_run("murty:6"))
    assert result.status == "passed"
    assert "0.027, so it does not solve the problem" in result.notes[-1]


def test_options_of_algorithm_3_1_are_refused():
    with pytest.raises(InputError, match=r"--theta does not apply to Algorithm 5\.1"):
        judge("csizmadia:4", their_run("csizmadia:4"), {"theta": "0.1"})


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("csizmadia:2", "csizmadia:30", "csizmadia:100", "csizmadia-alternating:6", "murty:6"),
        *("monotone:8", "skew:7", "sufficient:12", "p:20"),
        *(f"siconos/lcp_{name}.dat" for name in ("mmc", "CPS_1", "CPS_4", "CPS_5", "ortiz")),
        *("derived/hs35.npz", "derived/afiro.npz"),
    ],
)
def test_no_correct_run_is_refuted(request, name):
    problem = request.getfixturevalue("shared_problems") / name if "/" in name else name
    for reading, phi, system in product(READINGS, ["t^2", "t"], ["reduced", "block"]):
        rows = their_run(problem, most=50, phi=phi, reading=reading, system=system)
        for form in (None, "%.8g", "%.5g", "%.6f"):
            result = judge(problem, printed(rows, form), {"iterations": 50}, phi=phi)
            # Only the last few steps to a solution may stay unjudged, at full precision.
            is_open = form or any("does not solve" in note for note in result.notes)
            is_open = is_open or name.endswith(("CPS_4.dat", "afiro.npz"))  # these lose more
            excused = result.stopped == "breakdown" or (result.uninformative and is_open)
            allowed = ("passed", "undecided") if excused else ("passed",)
            assert result.status in allowed, (reading, phi, system, form)
            assert reading in result.readings or not result.readings


def test_an_unstable_elimination_may_leave_q_plus_mx():
    rows = their_run("csizmadia:100", most=1, system="block")
    assert judge("csizmadia:100", rows, {"iterations": 1}, reading="current").status == "passed"


@pytest.mark.slow
def test_a_step_that_elimination_can_ruin_is_undecided_but_a_known_mistake_is_not():
    """As one 2n × 2n system, the first step on this problem keeps no digit."""
    ruined = judge("csizmadia:150", their_run("csizmadia:150", most=1, system="block"))
    assert (ruined.status, ruined.stopped) == ("undecided", "breakdown")
    assert judge("csizmadia:150", their_run("csizmadia:150", most=1, rho=0.9)).diagnosis == "rho"
