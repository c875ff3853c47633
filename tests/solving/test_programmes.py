"""LPs and QPs, against an enumeration and on public files."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from lcp_ref import solve
from lcp_ref.report.solve_text import describe_solve
from tests.solving import oracle
from tests.solving.test_bounded import certified

CASES = {
    "solved": ({"P": [[2]], "q": [-4], "r": 1, "A": [[1]], "u": [1]}, "objective is -2"),
    "infeasible": ({"q": [1], "A": [[1]], "l": [2], "ub": 1}, "is infeasible"),
    "unbounded": ({"P": [[1, 0], [0, 0]], "q": [0, -1]}, "is unbounded"),
    "stationary": ({"P": [[-2]], "q": [0], "lb": -1, "ub": 2}, "ONLY A STATIONARY POINT"),
}


@pytest.mark.parametrize("outcome", CASES)
def test_each_outcome_is_reported(tmp_path, outcome):
    problem, words = CASES[outcome]
    assert (result := certified(problem, tmp_path)).outcome == outcome
    assert words in " ".join(describe_solve(result, "it").split())


def test_the_report_of_a_maximum_defines_s_with_the_right_signs():
    result = solve({"P": [[-2]], "q": [4], "A": [[1]], "u": [1], "maximise": True})
    assert (result.x, result.y, result.s, result.maximise) == ((1,), (2,), (0,), True)
    assert "s = −Px − q + Aᵀy" in " ".join(describe_solve(result, "it").split())


@pytest.mark.parametrize(("maximise", "x"), [(True, 1), (False, 0)])
def test_array_files_can_ask_for_a_maximum(tmp_path, maximise, x):
    problem = {"P": [[0]], "q": [1], "lb": 0, "ub": 1, "maximise": maximise}
    np.savez(tmp_path / "p.npz", **problem)
    savemat(tmp_path / "p.mat", problem)
    assert solve(tmp_path / "p.npz").x == solve(tmp_path / "p.mat").x == (x,)


def test_a_multiplier_is_positive_at_an_upper_bound():
    result = solve(CASES["solved"][0])
    assert (result.x, result.y, result.objective) == ((1,), (2,), -2)


def test_a_maximum_is_reported_as_the_user_put_it():
    result = solve({"q": [3], "r": 1, "A": [[2]], "u": [1], "maximise": True})
    assert (result.x, result.objective) == ((Fraction(1, 2),), Fraction(5, 2))


def test_many_multipliers_do_not_make_x_not_unique(tmp_path):
    result = certified({"q": [1], "A": [[1], [1], [2]], "l": [1, 1, 2]}, tmp_path)
    assert (result.x, result.unique) == ((1,), True)


@pytest.mark.parametrize("convex", [True, False])
@settings(max_examples=25)
@given(data=st.data())
def test_against_an_enumeration(tmp_path_factory, convex, data):
    n, m = data.draw(st.integers(1, 2)), data.draw(st.integers(1, 3))
    row = st.lists(st.integers(-2, 2), min_size=n, max_size=n)
    B, C, q = np.array([data.draw(row) for _ in range(n)]), data.draw(row), data.draw(row)
    P = (B.T @ B * data.draw(st.integers(0, 1)) - (not convex) * np.outer(C, C)).tolist()
    A = [data.draw(row) for _ in range(m)]
    (low, high), (lb, ub) = data.draw(oracle.bounds(m)), data.draw(oracle.bounds(n))
    problem = {"P": P, "q": q, "A": A, "l": low, "u": high, "lb": lb, "ub": ub}
    result = certified(problem, tmp_path_factory.getbasetemp())

    def objective(x):
        return sum(v * (w / 2 + c) for v, w, c in zip(x, oracle.times(P, x), q, strict=True))

    G = A + np.eye(n, dtype=int).tolist()
    corners = oracle.corners(G, low + lb, high + ub, n)
    assert (result.outcome == "infeasible") == (not corners)
    assert result.status == "certified" or not convex
    if result.outcome == "unbounded":
        far = [v + 10**6 * d for v, d in zip(result.x, result.ray, strict=True)]
        assert oracle.within(oracle.times(G, far), low + lb, high + ub)
        assert objective(far) < objective(result.x) - 1000
    elif result.outcome == "solved":
        assert result.objective == objective(result.x) <= min(map(objective, corners))
        level = [*oracle.times(P, result.x), *oracle.times([q], result.x)]
        optima = oracle.corners([*G, *P, q], low + lb + level, high + ub + level, n)
        assert result.x in optima or len(optima) > 1
        assert result.unique == (len(optima) == 1)


OBJECTIVES = {
    "HS21": -99.96,
    "HS35": 0.111111111,
    "HS118": 664.82045,
    "QAFIRO": -1.59078179,
    "GENHS28": 0.927173694,
    "DUALC1": 6155.25083,
    "LOTSCHD": 2398.41589,
    "CVXQP1_S": 11590.7181,
}


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_public_problems(shared_problems, tmp_path, name):
    result = certified(shared_problems / "qp" / f"{name}.mat", tmp_path, forge=True)
    assert result.outcome == "solved"
    assert float(result.objective) == pytest.approx(OBJECTIVES[name], rel=1e-8)


def test_singular_blocks_print_nothing(capfd):
    A = np.random.default_rng(1).integers(-9, 10, (40, 10))
    assert solve({"q": A[0], "A": A, "u": -1}).outcome == "infeasible"
    assert capfd.readouterr() == ("", "")


def test_every_variable_may_be_fixed(tmp_path):
    assert (
        certified({"P": [[0, 0], [0, 0]], "q": [1, 2], "lb": 3, "ub": 3}, tmp_path).objective == 9
    )


def test_bounds_may_be_written_as_rows(tmp_path):
    """Of the rows that bound one variable, the tightest gets the multiplier."""
    A = [[-2, 0], [1, 0], [0, 4], [1, 1]]
    result = certified({"q": [1, -1], "A": A, "l": [None, 1, 0, 0], "u": [-6, 9, 8, 9]}, tmp_path)
    assert (result.x, result.y) == ((3, 2), (Fraction(1, 2), 0, Fraction(1, 4), 0))
    clash = certified({"q": [1], "A": [[2], [-1]], "l": [4, -1]}, tmp_path)
    assert clash.farkas == (-1, -2)


def test_names_are_shown(cli, tmp_path):
    (file := tmp_path / "p.lp").write_text(
        "Maximize\n 2 tea + cake\nSubject To\n oven: tea + cake <= 4\nEnd\n"
    )
    assert cli("solve", file, "--json").json["names"] == ["tea", "cake"]
    words = " ".join(cli("solve", file).out.split())
    assert "tea 4 0" in words
    assert "name y oven 2" in words
    assert "names" not in solve({"P": [[1]], "q": [1]}).to_json()


def test_the_headline_says_when_rounding_alone_decides():
    problem = {"q": [1, 1], "A": [[1, 1]], "lb": [0.1, 0.2]}
    assert "infeasible, but ONLY BY ROUNDING" in describe_solve(solve(problem | {"u": [0.3]}), "it")
    assert not solve(problem | {"u": [0.29]}).within_rounding
    trough = {"P": [[1, 3], [3, 9]], "q": [-0.1, -0.3]}
    assert "unbounded, but ONLY BY ROUNDING" in describe_solve(solve(trough), "it")
    assert not solve(trough | {"q": [-0.1, -0.29]}).within_rounding


@pytest.mark.parametrize("quadratic", [0, 1])
def test_a_guess_is_repaired_without_exact_pivots(tmp_path, monkeypatch, quadratic):
    """Half of the rows and of the costs differ from the others only beyond float64's digits."""
    monkeypatch.delattr("lcp_ref.solving.strategy.answers")
    draw, tiny = np.random.default_rng(1).integers, Fraction(1, 10**30)
    A, q = np.tile(draw(0, 4, (6, 6)), (2, 2)), np.tile(draw(1, 9, 6), 2) + tiny * draw(1, 9, 12)
    low = np.tile(draw(1, 9, 6), 2) + tiny * draw(1, 9, 12)
    problem = {"P": np.ones((12, 12)) * quadratic, "q": q, "A": A, "l": low, "lb": 0}
    assert certified(problem, tmp_path).outcome == "solved"


LARGE = {"forplan": -664.218961, "QBRANDY": 28375.115, "QISRAEL": 25347838, "YAO": 197.70426}
LARGE |= {"VALUES": -1.3966211, "cplex2": None, "klein2": None, "QSCORPIO": None}


@pytest.mark.slow
@pytest.mark.parametrize("name", LARGE)
def test_the_large_public_problems(shared_problems, tmp_path, monkeypatch, name):
    monkeypatch.delattr("lcp_ref.solving.strategy.lemke")  # exact pivots would take minutes
    result = certified(next((shared_problems / "large").glob(f"{name}.*")), tmp_path)
    assert (result.outcome == "infeasible") == (LARGE[name] is None)
    assert float(result.objective or 0) == pytest.approx(LARGE[name] or 0, rel=1e-7)
    assert result.within_rounding == (name == "QSCORPIO")
