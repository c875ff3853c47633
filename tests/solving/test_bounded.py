"""LCPs with bounds, against an enumeration and on public files."""

import json
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from lcp_ref import InputError, solve
from lcp_ref.files.load import load
from lcp_ref.problems.entries import exact_vector
from lcp_ref.report.solve_text import describe_solve
from lcp_ref.solving.finish import System
from lcp_ref.solving.strategy import enumeration
from lcp_ref.validation.answer_errors import clipped
from proofs_check import verify
from proofs_check.terms.numbers import fraction
from tests.solving import oracle

PAIR = {"M": [[2, 1], [1, 2]], "q": [-5, -6]}


def certified(problem, folder, forge=False):
    result = solve(problem, certificate=folder / "a.json", force=True)
    checked = verify(folder / "a.json")
    assert checked.status == "certified"
    assert (checked.outcome, checked.unique) == (result.outcome, result.unique)
    if forge:
        record = json.loads((folder / "a.json").read_text())
        record["x"] = [str(value + Fraction(1, 10**30)) for value in result.x]
        (folder / "a.json").write_text(json.dumps(record))
        assert verify(folder / "a.json").status == "refuted"
    return result


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        ({"lb": [0, 0], "ub": [1, 1]}, (1, 1)),
        ({"lb": [3, None], "ub": [3, None]}, (3, Fraction(3, 2))),
        ({"lb": 7, "ub": 7}, (7, 7)),
        ({"lb": "-inf"}, (Fraction(4, 3), Fraction(7, 3))),
        ({"lb": "-inf", "ub": -1}, (-1, -1)),
    ],
)
def test_the_answer_and_its_uniqueness_are_in_the_users_variables(tmp_path, bounds, x):
    result = certified(PAIR | bounds, tmp_path)
    assert (result.x, result.unique) == (x, True)


@pytest.mark.parametrize("matrices", [oracle.scaled_matrices, oracle.any_matrices])
@pytest.mark.parametrize("by_blocks", [False, True])
@settings(max_examples=25)
@given(data=st.data())
def test_against_an_enumeration(tmp_path_factory, matrices, by_blocks, data):
    M, q = data.draw(oracle.problems(matrices, largest=3))
    lb, ub = data.draw(oracle.bounds(len(q)))
    matrix = sparse.csr_array(M) if by_blocks else M
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lcp_ref.solving.strategy.SMALL", 0 if by_blocks else 8)
        result = certified(
            {"M": matrix, "q": q, "lb": lb, "ub": ub}, tmp_path_factory.getbasetemp()
        )
    solutions = oracle.bounded_solutions(M, q, lb, ub)
    assert (result.outcome == "solved") == bool(solutions)
    for x in filter(None, (result.x, result.another)):
        assert oracle.complementary(x, oracle.slack(M, q, x), lb, ub)
    if result.unique is not None:
        assert result.unique == (len(solutions) == 1)
    if matrices is oracle.scaled_matrices:
        assert result.status == "certified"
        assert result.outcome == "infeasible" or result.unique is not None


def test_equations_may_be_negated_and_in_any_order(tmp_path):
    draw = np.random.default_rng(0).integers
    B = draw(-3, 4, (30, 30))
    M, q = B @ B.T, draw(-9, 9, 30)
    order = [*range(9, -1, -1), *range(10, 30)]
    signs, lb = np.repeat([-1, 1], [10, 20]), [None] * 10 + [0] * 20
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lcp_ref.solving.strategy.block_pivots", lambda lcp: None)
        mixed = certified(
            {"M": signs[:, None] * M[order], "q": signs * q[order], "lb": lb}, tmp_path
        )
    assert mixed.x == solve({"M": M, "q": q, "lb": lb}).x


@pytest.mark.parametrize("seed", range(3))
def test_a_finite_box_always_has_a_solution(seed):
    draw = np.random.default_rng(seed).integers
    result = solve({"M": draw(-9, 9, (14, 14)), "q": draw(-9, 9, 14), "lb": -1, "ub": 1})
    assert result.outcome == "solved"


def test_the_report_shows_the_bounds():
    result = solve(PAIR | {"ub": [1, None]})
    assert "within its bounds" in (words := " ".join(describe_solve(result, "it").split()))
    assert "i x s lb ub 1 1 -0.5 0 1 2 5/2 0 0 none" in words.replace("-1/2", "-0.5").replace(
        "2.5", "5/2"
    )
    assert result.to_json()["ub"] == ["1", None]


def test_the_public_problems(shared_problems, tmp_path):
    files = {path.stem: path for path in (shared_problems / "bounded").glob("*.dat")}
    with pytest.raises(InputError, match="not square"):
        solve(files.pop("Rectangular_mlcp"))
    found = {name: certified(path, tmp_path, forge=True).x for name, path in files.items()}
    assert len(found) == 13
    assert None not in found.values()
    assert found["relay_2x2"] == (0.5, -0.5)
    assert found["relay_4x4"] == (1, 0.5, -0.5, -1)
    assert found["step_4x4"] == (1, 0.5, Fraction(1, 10), Fraction(1, 10))


def test_an_equation_that_makes_m_not_sufficient_leaves_x_unique(tmp_path):
    result = certified({"M": [[-1, 0], [1, 1]], "q": [2, -3], "lb": [None, 0]}, tmp_path)
    assert (result.x, result.unique) == ((2, 1), True)


@given(st.data())
def test_the_enumeration_misses_no_solution_in_a_box(data):
    M, q = data.draw(oracle.problems(oracle.any_matrices, largest=3))
    lb, ub = data.draw(oracle.bounds(len(q)))
    lcp = System.of(load(M, q, lb=lb, ub=ub).stated())
    for x in oracle.bounded_solutions(M, q, lb, ub):
        centre, radius = (
            exact_vector(x, len(q), "x"),
            fmpq(data.draw(st.sampled_from([0, 1, 9])), 4),
        )
        low, high = (clipped(centre + side * radius, lcp.lb, lcp.ub) for side in (-1, 1))
        found = tuple(map(fraction, enumeration(lcp, low, high).x))
        assert oracle.complementary(found, oracle.slack(M, q, found), lb, ub)
        assert all(abs(a - b) <= fraction(radius) for a, b in zip(found, x, strict=True))
