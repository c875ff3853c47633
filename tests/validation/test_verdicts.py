"""A run passes only if nothing is surely wrong, and no step that is not judged can hide a fault."""

import numpy as np
import pytest

from lcp_ref import InputError, assert_solves, run, validate
from lcp_ref.report.validation_text import describe_validation, headline
from tests.algorithms import paper_5_1
from tests.benchmarks import iterates as seeded
from tests.validation.long_runs import long_run
from tests.validation.plain_runs import as_text, plain_run

M, Q = np.array([[2.0, 1], [1, 2]]), np.array([-2.0, -2])
ALGORITHMS = ["3.1", "5.1", "classical", "mehrotra", "any"]
CSIZMADIA = np.eye(4) - np.tri(4, k=-1)


def words(result):
    return " ".join(describe_validation(result, "").split())


@pytest.mark.parametrize("algorithm", ["3.1", "5.1", "any"])
@pytest.mark.parametrize("last", [["-0.1", "0.3"], ["0.5", "0.5"]])
def test_a_negative_row_is_refuted_though_its_step_cannot_be_judged(algorithm, last):
    x = plain_run(M, Q)[:120, 2:4] if algorithm == "3.1" else np.array(paper_5_1.rows(M, Q))[:-1, 0]
    rows = as_text(x, "%.6g")
    assert validate(M, Q, iterates=rows, algorithm=algorithm).status != "refuted"
    result = validate(M, Q, iterates=[*rows, last], algorithm=algorithm, eps="1e-30")
    assert (result.status, result.first_bad_step) == ("refuted", len(rows))
    if algorithm != "5.1":  # whose step is refuted in its own right
        assert result.diagnosis == "not-positive"


@pytest.mark.parametrize("gone", [slice(100, 101), slice(100, 105)])
def test_a_fault_among_steps_too_rough_to_judge_does_not_pass(gone):
    x = np.delete(plain_run(M, Q)[:, 2:4], gone, axis=0)
    rough = validate(M, Q, iterates=as_text(x, "%.4g"))
    assert rough.status == "undecided"
    assert "Print 17 digits" in words(rough)
    assert validate(M, Q, iterates=as_text(x)).first_bad_step == 100
    with pytest.raises(AssertionError, match="cannot be judged"):
        assert_solves(lambda *_: as_text(x, "%.4g"), M, Q, kappa=0, strict=True)


def test_only_the_last_few_steps_to_a_solution_may_be_beyond_float64():
    def judged(rows):
        return validate(M, 1e6 * Q, iterates=rows, algorithm="classical")

    rows = long_run(M, 1e6 * Q, "classical", (np.full(2, 1e6),) * 2)
    result = judged(rows)
    assert (result.status, result.uninformative > 0) == ("passed", True)
    assert judged(rows[:-5]).status == "undecided"  # xᵀs > ε, though rounding might explain it
    assert judged(as_text(rows, "%.12g")).status == "undecided"
    assert judged(np.vstack([rows, *[rows[-1]] * len(rows)])).status == "undecided"


@pytest.mark.parametrize("name", ["siconos/lcp_CPS_4.dat", "derived/hs35.npz"])
def test_unjudged_steps_that_lead_to_no_solution_do_not_pass(shared_problems, name):
    problem = shared_problems / name
    rows = np.array([np.ravel(row) for row in paper_5_1.rows(*paper_5_1.floats(problem))])
    result = validate(problem, iterates=rows, algorithm="5.1")
    assert (result.status, result.stopped) == ("undecided", "converged")
    k = result.iterations - result.uninformative
    assert f"give --iterations {k}" in words(result)
    assert (
        validate(problem, iterates=rows[: k + 1], algorithm="5.1", iterations=k).status == "passed"
    )


def test_a_step_with_a_loose_allowance_does_not_count_as_right():
    """At 5 digits, x alone leaves the last s uncertain by more than a step changes it."""
    x = plain_run(M, Q)[:101, 2:4]
    result = validate(M, Q, iterates=as_text(x, "%.5g"), iterations=100)
    assert (result.status, result.stopped) == ("undecided", "iteration-limit")


def test_a_step_that_stands_still_is_not_passed_over():
    rows = long_run(CSIZMADIA, 1 - CSIZMADIA.sum(axis=1), "classical", (np.ones(4),) * 2)
    twice = validate("csizmadia:4", iterates=np.vstack([rows[:3], rows[2:]]), algorithm="classical")
    assert (twice.status, twice.uninformative) == ("undecided", 1)


@pytest.mark.parametrize("algorithm", ["3.1", "any"])
def test_a_program_that_does_nothing_does_not_pass_for_one_with_tiny_steps(algorithm):
    options = {"kappa": 10**6} if algorithm == "3.1" else {}
    rows = as_text(np.ones((6, 8)), "%.4e")
    result = validate("csizmadia:4", iterates=rows, algorithm=algorithm, iterations=5, **options)
    assert (result.status, "move no more than" in headline(result)) == ("undecided", True)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("columns", [slice(None), slice(1, None), slice(2, 6), [0, 2, 3, 4, 5]])
def test_the_final_row_alone_is_undecided(algorithm, columns):
    last = plain_run(CSIZMADIA, 1 - CSIZMADIA.sum(axis=1), kappa=0.75)[-1:, columns]
    result = validate("csizmadia:4", iterates=last, algorithm=algorithm)
    assert (result.status, result.iterations) == ("undecided", 0)
    assert "--answer" in headline(result)


@pytest.mark.parametrize("name", ["lotschd", pytest.param("afiro", marks=pytest.mark.slow)])
def test_nan_after_an_underflow_is_undecided(shared_problems, name):
    problem = shared_problems / "derived" / f"{name}.npz"
    with np.errstate(all="ignore"):
        rows = np.array(paper_5_1.rows(*paper_5_1.floats(problem)))
    assert np.isnan(rows[-1]).any()
    result = validate(problem, iterates={"X": rows[:, 0], "S": rows[:, 1]}, algorithm="5.1")
    assert (result.status, result.stopped) == ("undecided", "breakdown")
    assert "μ² underflows" in headline(result)
    rows[3:] = np.nan
    early = validate(problem, iterates={"X": rows[:, 0], "S": rows[:, 1]}, algorithm="5.1")
    assert early.first_bad_step == 3


@pytest.mark.parametrize("column", [0, 3, 8])
def test_an_infeasible_run_keeps_its_residuals_direction_to_its_end(column):
    rows = np.reshape(paper_5_1.rows(*paper_5_1.floats("murty:6")), (-1, 12))
    rows[-1, column] += 1e-3
    result = validate("murty:6", iterates=as_text(rows, "%.6f"), algorithm="5.1")
    assert result.first_bad_step == len(rows) - 1


def test_a_classical_corrector_is_named_from_what_print_leaves(tmp_path):
    """A classical corrector, and what `print` leaves of the run."""
    x, mu, theta, q = np.ones(4), 1.0, 1 / 32, 1 - CSIZMADIA.sum(axis=1)

    def moved(a, length):
        s = q + CSIZMADIA @ x
        return x + length * np.linalg.solve(np.diag(s) + x[:, None] * CSIZMADIA, a(x * s))

    rows = []
    for k in range(100):
        rows.append((k, mu, x, q + CSIZMADIA @ x))
        x = moved(lambda xs, mu=mu: mu - xs, 1)
        x, mu = moved(lambda xs: -xs / 2, theta), mu * (1 - theta / 2)
    (tmp_path / "out.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    result = validate("csizmadia:4", iterates=tmp_path / "out.txt")
    assert (result.status, result.diagnosis) == ("refuted", "classical-corrector")


@pytest.mark.parametrize("form", ["%.8f", "%.6g", "%.5e"])
@pytest.mark.parametrize("first", [0, 2])
@pytest.mark.slow
def test_advice_asks_only_for_what_the_file_lacks(form, first):
    rows = plain_run(CSIZMADIA, 1 - CSIZMADIA.sum(axis=1), kappa=0.75, most=30)[:, first:]
    result = validate("csizmadia:4", iterates=as_text(rows, form), iterations=30)
    assert all(digits > result.input_digits for digits in result.digits_needed.values())
    assert ("print mu" in words(result)) == bool(first and result.digits_needed)


def test_another_problem_is_recommended_only_on_another_problem():
    single = CSIZMADIA.astype("f")
    rows = plain_run(single, 1 - single.sum(axis=1), kappa=0.75, most=30)
    assert "Try float64" in words(validate("csizmadia:4", iterates=rows, iterations=30))
    slow = plain_run(CSIZMADIA, 1 - CSIZMADIA.sum(axis=1), kappa=10**4, most=30)
    text = words(validate("csizmadia:4", iterates=slow, iterations=30, kappa=10**4))
    assert "would not show" in text
    assert "csizmadia:4" not in text
    assert "Try csizmadia:4" in words(validate(M, Q, iterates=plain_run(M, Q)))


@pytest.mark.parametrize("size", ["1e400", "1e-400"])
@pytest.mark.parametrize(
    ("algorithm", "option"),
    [*((name, "--eps") for name in ALGORITHMS), ("3.1", "--tau"), ("3.1", "--kappa")],
)
@pytest.mark.slow
def test_an_option_beyond_float64_gets_a_verdict(tmp_path, cli, algorithm, option, size):
    np.save(tmp_path / "run.npy", plain_run(M, Q, most=5))
    np.save(tmp_path / "M.npy", M)
    arguments = ["--q", "centred", "--iterates", tmp_path / "run.npy", "--algorithm", algorithm]
    outcome = cli("validate", tmp_path / "M.npy", *arguments, option, size)
    assert outcome.err == ""
    assert outcome.out.split()[0] in ("PASSED", "REFUTED", "UNDECIDED")


def test_bounds_are_not_dropped(tmp_path):
    bounded, path = {"M": M, "q": Q, "ub": ["0.5", "0.5"]}, tmp_path / "run.csv"
    with pytest.raises(InputError, match="has bounds"):
        validate(bounded, iterates={"X": plain_run(M, Q)[:, 2:4][:9]})
    run(bounded, iterates=path, iterations=5)
    result = validate(bounded, iterates=path, iterations=5)
    assert (result.status, result.n) == ("passed", 4)
    assert "has bounds" in words(result)


def test_what_was_left_out_of_the_run_is_reported(tmp_path):
    np.savez(tmp_path / "run.npz", X=plain_run(M, Q)[:, 2:4], seconds=[1.0])
    assert "'seconds'" in validate(M, Q, iterates=tmp_path / "run.npz").read.left_out[0]


@pytest.mark.parametrize("seed", [6, 18])
def test_a_component_that_has_just_fallen_far_cannot_hide_an_error_of_a_half(seed):
    """At 4 digits, the rounding of the row before is larger than the new component."""
    runs = [run for kind, _, run in seeded.cases("classical", seed) if kind == "gross"]
    assert [validate(**run).status for run in runs[:2]] == ["refuted", "undecided"]


@pytest.mark.parametrize(("factor", "status"), [(0.5, "passed"), (-1.1, "undecided")])
def test_a_residual_that_grows_does_not_pass(factor, status):
    X = 5 * np.outer(0.8 ** np.arange(4), np.ones(4))
    S = 20 + X @ CSIZMADIA.T - np.outer(factor ** np.arange(4), [0.01, -0.02, 0.03, 0.01])
    rows = {"X": X, "S": S}
    assert (
        validate(CSIZMADIA, [20] * 4, iterates=rows, algorithm="any", iterations=3).status == status
    )
