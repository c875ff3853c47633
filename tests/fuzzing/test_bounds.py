import json
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from docs.examples.fuzz_solvers import clipping
from lcp_ref import InputError, assert_solves, fuzz, solve, strategies, validate
from lcp_ref.fuzzing.shrinking import reach
from lcp_ref.strategies import Case
from tests.fuzzing.solvers import bounded_lemke

HERE = Path(__file__).parent
SOLVERS = HERE / "solvers.py"
EXAMPLES = HERE.parents[1] / "docs" / "examples" / "fuzz_solvers.py"
BOXED = {"M": [[2, 1], [1, 2]], "q": [-5, -6], "lb": [0, 0], "ub": [1, 1]}


@given(st.sampled_from(strategies.CLASSES).flatmap(lambda of: strategies.problems(of, bounds=True)))
def test_an_exact_solver_passes(problem):
    assert_solves(bounded_lemke, problem, tol=0, strict=True)
    assert_solves(bounded_lemke, eval(repr(problem)), tol=0, strict=True)


def test_clipping_is_found_shrunk_saved_replayed_and_pasted(cli, tmp_path):
    name, options = f"{EXAMPLES}:clipping", ("--matrices", "spd", "--examples", 30, "--json")
    found = cli("fuzz", name, "--bounds", *options, "--out", tmp_path).json
    (failure,) = found["failures"]
    assert (failure["kind"], failure["n"], failure["shrunk"]) == ("wrong-answer", 2, True)
    assert max(abs(int(entry)) for row in failure["problem"]["M"] for entry in row) <= 3
    assert validate(failure["file"], answer=failure["x"]).residual == 0
    assert json.loads(Path(failure["file"]).read_text())["version"] == 2
    assert cli("fuzz", name, "--replay", tmp_path).code == 1
    assert cli("fuzz", f"{SOLVERS}:bounded_lemke", "--replay", tmp_path).code == 0
    exec(failure["test"], names := {})
    with pytest.raises(AssertionError, match="wrong-answer"):
        names["test_wrong_answer"]()


@pytest.mark.slow
def test_a_fault_that_needs_an_upper_bound_keeps_one(written):
    top = f"sys.path.append({str(HERE)!r}); from solvers import bounded_lemke"
    name = written("return bounded_lemke(M, q, lb, np.full(len(q), np.inf))", top, "M, q, lb, ub")
    failure = fuzz(name, bounds=True, matrices="p", examples=20).failures[0]
    assert (failure.kind, failure.n) == ("wrong-answer", 1)
    assert failure.problem["ub"] != (None,)
    assert solve(failure.problem).x == failure.x == failure.problem["ub"]


def test_a_failure_saved_in_version_2_replays_with_its_bounds(cli, written):
    sample = HERE / "failure-v2.json"
    for x, code in (("[1, 2.5]", 0), ("[4 / 3, 7 / 3]", 1)):
        name = written(f"return {x}", arguments="M, q, lb, ub")
        assert cli("fuzz", name, "--replay", sample).code == code


def test_a_solver_with_bounds_gets_them_for_a_standard_problem_too(cli):
    replay = ("fuzz", f"{EXAMPLES}:clipping", "--replay", HERE / "failure-v1.json")
    assert cli(*replay, "--bounds").code == 0
    assert "--bounds adds lb, ub" in cli(*replay).err
    assert_solves(clipping, [[2]], [1], bounds=True)
    assert_solves(clipping, [[2]], [1], lb=0)
    assert_solves(clipping, {"M": [[2]], "q": [1], "ub": None})


def test_a_program_gets_null_for_no_bound(tmp_path):
    seen = tmp_path / "seen.json"
    script = "import sys; open(sys.argv[1], 'w').write(sys.stdin.read()); print([1, 2.5])"
    program = [sys.executable, "-c", script, seen]
    assert_solves(program, BOXED, lb=[0, -np.inf], ub=[1, None])
    assert json.loads(seen.read_text()) == BOXED | {"lb": [0, None], "ub": [1, None]}


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (lambda M, q, lb, ub: [4 / 3, 7 / 3], r"wrong-answer(.|\n)*x = \(1, 1\)"),
        (lambda M, q, lb, ub: None, "missed-solution"),
        (lambda M, q, lb, ub: np.add(lb, 1, out=lb), "overwrote the lb"),
    ],
)
def test_bounds_are_never_dropped(solver, words):
    for problem in (BOXED, Case(**BOXED)):
        with pytest.raises(AssertionError, match=words):
            assert_solves(solver, problem)


def test_an_equation_without_a_solution_is_seen():
    assert_solves(lambda *_: None, [[0]], [1], lb="-inf")
    with pytest.raises(AssertionError, match="There is no solution"):
        assert_solves(lambda *_: [-1e30], [[0]], [1], lb="-inf")


def test_what_takes_no_bounds_says_so():
    with pytest.raises(InputError, match="standard LCP"):
        assert_solves(clipping, BOXED, kappa=0)


def test_well_scaled_leaves_out_problems_and_keeps_the_criterion(written):
    options = {"examples": 100, "matrices": "monotone", "max_n": 4, "well_scaled": True}
    result = fuzz(f"{SOLVERS}:fixed_tolerance", **options)  # which is refuted without it
    assert (result.status, result.eps, result.well_scaled) == ("passed", None, True)
    (failure,) = fuzz(f"{SOLVERS}:success_on_a_ray", **options).failures
    assert reach(Case(**failure.problem)) <= 7
