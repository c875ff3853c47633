"""`fuzz --qp`, `assert_solves` for QPs, and the strategies behind them."""

import json
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import nnls

from lcp_ref import InputError, assert_solves, fuzz, solve, strategies
from lcp_ref.files.load import load
from lcp_ref.strategies import QpCase
from proofs_check.check.certificates.answers import Answer, answer_fault
from proofs_check.check.problem import vector

HERE = Path(__file__).parent
ADAPTER = HERE.parents[1] / "docs" / "examples" / "fuzz_qpsolvers.py"
BOWL = {"P": [[2, 0], [0, 2]], "q": [0, 0], "A": [[1, 1]], "l": [2], "ub": [None, 5]}


def exact(*arrays):
    result = solve(dict(zip("PqAlu", arrays, strict=True)))
    return {"x": result.x, "y": result.y} if result.outcome == "solved" else result.outcome


@given(st.sampled_from(strategies.QP_CLASSES).flatmap(strategies.qp_problems))
def test_what_is_planted_is_what_solve_finds(case):
    planted = "solved" if case.ray is None else "unbounded"
    assert solve(case.arrays).outcome == (planted if case.farkas is None else "infeasible")
    parts = {name: getattr(case, name) for name in ("x", "y", "ray", "farkas")}
    parts = {
        name: vector(fmpq(*e.as_integer_ratio()) for e in v)
        for name, v in parts.items()
        if v is not None
    }
    answer = Answer(planted if case.farkas is None else "infeasible", **parts)
    assert answer_fault(load(case.arrays).stated(), answer) is None
    assert_solves(exact, case, tol=0, strict=True)
    assert_solves(exact, eval(repr(case), {"QpCase": QpCase}), tol=0, strict=True)


@given(strategies.qp_problems("lp", kinds="unbounded", max_n=3))
def test_a_kind_can_be_chosen(case):
    assert case.ray is not None
    assert not case.P.any()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ([2, 0], r"wrong-answer.*not optimal(.|\n)*x = \(1, 1\)"),
        ([1, 0.9], "wrong-answer.*breaks a constraint"),
        ([1, 1.0001], "inaccurate"),
        ({"x": [1, 1], "y": [2, 0]}, "wrong-answer.*multipliers"),
        ({"x": [1, 1], "y": [-2]}, "wrong-answer.*length 2"),
        ({}, "wrong-answer"),
        ("infeasible", "wrong-status"),
        ("unbounded", "wrong-status"),
        ("solved", "not a vector"),
        (None, "missed-solution"),
    ],
)
def test_a_wrong_answer_is_refused(answer, words):
    with pytest.raises(AssertionError, match=words):
        assert_solves(lambda *_: answer, BOWL)


def test_a_speck_for_zero_is_only_inaccurate():
    with pytest.raises(AssertionError, match="inaccurate"):
        assert_solves(lambda *_: [5e-5], {"P": [[1]], "q": [0], "lb": 0})


def test_bounds_come_among_the_rows():
    seen = []
    assert_solves(lambda *given: seen.extend(given) or {"x": [1, 1], "y": [-2, 0]}, BOWL)
    assert [array.tolist() for array in seen[2:]] == [[[1, 1], [0, 1]], [2, -np.inf], [np.inf, 5]]


def test_no_optimum_is_right_for_either_reason_but_a_word_must_be_the_right_one():
    unbounded = {"P": [[0]], "q": [1]}
    for problem in (unbounded, BOWL | {"ub": 0}):
        assert_solves(lambda *_: None, problem, strict=True)
    assert_solves(["echo", '"unbounded"'], unbounded, strict=True)
    with pytest.raises(AssertionError, match=r"wrong-status(.|\n)*along d = \(-1\)"):
        assert_solves(lambda *_: "infeasible", unbounded)


IGNORES_UPPER_BOUNDS = """
from lcp_ref import solve
result = solve(dict(P=P, q=q, A=A, l=l, u=u + np.inf))
return result.x if result.outcome == "solved" else result.outcome
"""


def test_a_fault_is_found_shrunk_saved_replayed_and_pasted(cli, written):
    name = written(IGNORES_UPPER_BOUNDS, arguments="P, q, A, l, u")
    found = cli("fuzz", name, "--qp", "--examples", 21, "--max-n", 3, "--out", "saved", "--json")
    failures = found.json["failures"]
    assert [failure["kind"] for failure in failures] == ["wrong-answer", "wrong-status"]
    assert {row["source"] for row in found.json["tried"]} == {"spd", "contact", "lp"}
    for failure in failures:
        assert (failure["n"], len(failure["problem"]["A"]), failure["shrunk"]) == (1, 1, True)
        assert json.loads(Path(failure["file"]).read_text())["version"] == 3
        assert cli("solve", failure["file"], "--json").json["farkas"] == failure["farkas"]
        exec(failure["test"], names := {})
        with pytest.raises(AssertionError, match=failure["kind"]):
            names[f"test_{failure['kind'].replace('-', '_')}"]()
    assert "failed on 2 of 2" in cli("fuzz", name, "--replay", "saved").out


def test_a_saved_qp_replays(cli):
    sample = HERE / "failure-v2-qp.json"
    for answer, code in (({"x": [0, 1]}, 0), ("unbounded", 1)):
        command = f"echo '{json.dumps(answer)}'"
        assert cli("fuzz", "--command", command, "--replay", sample).code == code


@pytest.mark.parametrize(
    "options", [{"bounds": True}, {"eps": 1}, {"iterates": True}, {"hard": 9}, {"matrices": "p"}]
)
def test_what_is_for_lcps_is_refused(options):
    with pytest.raises(InputError):
        fuzz(exact, qp=True, **options)


def test_a_sparse_matrix_stays_sparse():
    n = 3000
    M = sparse.diags_array([-1.0, 4.0, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")
    x = np.arange(n) % 2.0

    def solver(M, q):
        assert sparse.issparse(M)
        return x

    assert_solves(solver, M, 1 - x - M @ x, strict=True)
    with pytest.raises(AssertionError, match="overwrote the M"):
        assert_solves(lambda M, q: M.data.fill(0) or x[:2], M[:2, :2], [1, -4])


def test_the_search_for_the_exact_answer_has_a_deadline():
    with pytest.warns(UserWarning, match="no time"):
        assert_solves(lambda M, q: None, "monotone:30", max_time="1e-9")


def test_a_right_x_does_not_wait_for_a_hopeless_search():
    draws = np.random.default_rng(4)
    A, g = draws.normal(size=(60, 30)), draws.normal(size=30)
    assert_solves(lambda M, q: nnls(A.T, -g)[0], A @ A.T, A @ g, max_time=10**6, strict=True)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "matrices"), [("highs", "contact"), ("quadprog", "spd")])
def test_a_public_solver_misses_a_small_optimum(name, matrices):
    if name not in pytest.importorskip("qpsolvers").available_solvers:
        pytest.skip(f"needs {name}")
    result = fuzz(f"{ADAPTER}:{name}", qp=True, matrices=matrices)
    assert any(each.kind == "missed-solution" and each.n <= 3 for each in result.failures)
