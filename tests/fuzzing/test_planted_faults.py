from pathlib import Path

import numpy as np
import pytest

from lcp_ref import fuzz, solve, validate
from lcp_ref.strategies import CLASSES, Case
from lcp_ref.strategies.classes import is_proved_in

SOLVERS = Path(__file__).with_name("solvers.py")
FAULTS = {
    "first_of_ties": {"missed-solution"},
    "last_of_ties": {"missed-solution"},
    "fixed_tolerance": {"missed-solution", "wrong-answer"},
    "transposed": {"missed-solution", "wrong-answer"},
    "success_on_a_ray": {"wrong-answer"},
    "overwrites": {"changed-input"},
    "crash_on_a_ray": {"crash"},
    "loop_on_a_ray": {"hang"},
}


def finds(name, **options):
    timeout = 0.5 if name == "loop_on_a_ray" else 60
    result = fuzz(f"{SOLVERS}:{name}", timeout=timeout, **options)
    kinds = [failure.kind for failure in result.failures]
    assert result.status == "refuted"
    assert len(kinds) == len(set(kinds))
    assert set(kinds) - {"inaccurate"} <= FAULTS[name]
    assert set(kinds) & FAULTS[name]
    for failure in result.failures:
        assert failure.shrunk
        # An answer is `inaccurate` in a narrow band of errors, which no smaller problem need hit.
        assert failure.n <= 3 or failure.kind == "inaccurate"
        if failure.x is None:
            assert solve(failure.problem).outcome == "infeasible"
        else:
            assert validate(failure.problem, answer=failure.x).residual == 0
        if failure.source != "sufficient":
            M, q = (np.array(failure.problem[key], float) for key in "Mq")
            assert is_proved_in(failure.source, Case(M, q))
    return result


@pytest.mark.parametrize("name", sorted(FAULTS.keys() - {"last_of_ties"}))
def test_a_planted_fault_is_found_and_shrunk(name):
    finds(name, examples=100 if name == "fixed_tolerance" else 50, matrices="monotone", max_n=4)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("name", FAULTS)
def test_a_planted_fault_is_found_within_300_examples_on_every_seed(name, seed):
    finds(name, examples=300, seed=seed)


def no_alarm(name, **options):
    result = fuzz(f"{SOLVERS}:{name}", timeout=60, **options)
    assert (result.status, result.failures) == ("passed", ())
    assert result.examples == options["examples"]
    assert result.gave_up <= (0 if name == "lemke" else 0.4 * result.examples)


CORRECT = [("lemke", None), ("interior_point", "1e-6")]


@pytest.mark.parametrize(("name", "eps"), CORRECT)
def test_a_correct_solver_raises_no_alarm(name, eps):
    no_alarm(name, eps=eps, examples=100)


@pytest.mark.slow
@pytest.mark.parametrize("matrices", CLASSES)
@pytest.mark.parametrize(("name", "eps"), CORRECT)
def test_a_correct_solver_raises_no_alarm_in_5000_examples(name, eps, matrices):
    no_alarm(name, eps=eps, matrices=matrices, examples=5000)


def test_an_interior_point_solver_that_stops_too_soon_is_refuted():
    result = fuzz(f"{SOLVERS}:interior_point", eps="1e-9", examples=5, max_n=2)
    # At a degenerate solution, a gap of 1e-6 leaves more than 1e-3 in x, which is gross.
    kinds = [(failure.kind, failure.fault) for failure in result.failures]
    assert kinds == [("wrong-answer", "gap"), ("inaccurate", "gap")]
    assert (result.failed, result.inaccurate, result.only_nonsymmetric) == (4, 2, False)
    assert 1e-9 < result.meets_eps <= 1e-6


def test_a_solver_that_drifts_far_along_a_null_vector_is_refuted():
    (failure,) = fuzz(f"{SOLVERS}:drifting", examples=100, max_n=3, matrices="contact").failures
    assert (failure.kind, failure.fault, failure.shrunk) == (
        "wrong-answer",
        "complementarity",
        True,
    )


def test_a_speck_where_q_is_zero_is_no_alarm():
    no_alarm("never_quite_zero", examples=60, max_n=2, matrices="spd")


def test_solvable_leaves_out_infeasible_problems():
    options = {"examples": 60, "matrices": ["contact", "sufficient"], "max_n": 3}
    assert fuzz(f"{SOLVERS}:success_on_a_ray", solvable=True, **options).status == "passed"


def test_the_hard_families_reach_beyond_max_n_and_shrink_to_the_least_size():
    result = fuzz(f"{SOLVERS}:fails_when_large", examples=1, hard=16, matrices="contact")
    assert [(row.source, row.n) for row in result.tried][1:] == [
        ("fathi", n) for n in (10, 12, 15, 16)
    ]
    assert [(failure.source, failure.n) for failure in result.failures] == [("fathi", 14)]


def test_inaccuracy_does_not_hide_a_gross_fault(cli):
    options = ("--examples", 30, "--max-n", 3, "--matrices", "spd,p", "--well-scaled")
    report = " ".join(cli("fuzz", f"{SOLVERS}:rough_and_transposed", *options).out.split())
    assert report.index("wrong-answer, n = 2") < report.index("inaccurate, n = 1")
    assert "that would pass at --tol 0.0001." in report
    assert "Every gross fault has a nonsymmetric M" in report
    symmetric = {"examples": 15, "max_n": 3, "matrices": "spd", "well_scaled": True}
    assert fuzz(f"{SOLVERS}:rough_and_transposed", tol="1e-4", **symmetric).status == "passed"
