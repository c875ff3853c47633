"""Honest rounding raises no alarm, and the allowance is no wider than it has to be."""

from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from lcp_ref import validate
from tests.validation.plain_runs import SOLVERS, as_text, plain_run, random_problem


def _no_alarm(seed, solver, recompute):
    M, q, x0, kappa = random_problem(seed)
    rows = plain_run(M, q, x0, kappa, recompute=recompute, solver=solver)
    x = rows[:, 2 : 2 + len(q)]
    for iterates in (rows, {"X": x}):
        result = validate(M, q, iterates=iterates, kappa=kappa)
        assert (result.status, result.uninformative) == ("passed", 0)
    return M, q, kappa, rows


@pytest.mark.parametrize("seed", [*range(10), 29, 59])
def test_correct_runs_raise_no_alarm(seed):
    _no_alarm(seed, list(SOLVERS)[seed % 4], recompute=seed % 3 == 0)


@pytest.mark.parametrize("seed", [1, 29, 59])
def test_bad_pivots_on_a_badly_scaled_problem_are_allowed_for(seed):
    """Solving with M + S/X loses three more digits on these than solving with S + XM."""
    _no_alarm(seed, "divided", recompute=seed == 59)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200))
def test_200_random_problems_raise_no_alarm(seed):
    _no_alarm(seed, list(SOLVERS)[seed // 10 % 4], recompute=seed // 40 % 2)
    for recompute in (False, True):
        M, q, kappa, rows = _no_alarm(seed, "reduced", recompute)
    printed = as_text(rows, f"%.{4 + seed % 14}g")
    assert validate(M, q, iterates=printed, kappa=kappa).status == "passed"


@pytest.mark.parametrize("form", ["%.17g", "%.18e", "%.40g", "%.8g", "%.6e", "%.4g", "%.12f"])
def test_any_format_passes(form):
    M, q, x0, kappa = random_problem(10)
    rows = plain_run(M, q, x0, kappa)
    result = validate(M, q, iterates=as_text(rows, form), kappa=kappa)
    assert (result.status, result.precision) == ("passed", 53)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("form", "error"), [("%.17g", 1e-10), ("%.8g", 5e-6)])
@pytest.mark.slow
def test_one_wrong_number_is_found_and_not_explained_away(seed, form, error):
    M, q, x0, kappa = random_problem(seed)
    rows, n = plain_run(M, q, x0, kappa, most=30), len(q)
    rows[7, 1 + n] *= 1 + error
    result = validate(M, q, iterates=as_text(rows, form), kappa=kappa)
    found = result.mismatch
    assert (result.first_bad_step, found.quantity, result.diagnosis) == (7, f"x{n}", None)
    assert abs(found.found - found.expected) > found.allowed > 0
    assert float(found.found / found.expected - 1) == pytest.approx(error, rel=0.1)


def test_a_slow_drift_from_feasibility_is_found():
    """Each step is within its own allowance at 5 digits, but s leaves q + Mx."""
    M, q = np.array([[2.0]]), np.array([-1.0])
    rows = plain_run(M, q, most=0).tolist()
    for k in range(1, 30):
        _, mu, x, s = rows[-1]
        dx = x * s * (mu - x * s) / (2 * x * s - mu) / (s + 2 * x)
        x, s = x + dx, s + 2 * dx
        dx = -x * s / 8 / (s + 2 * x)
        rows.append([k, mu * 7 / 8, x + dx + 1e-5, s + 2 * dx])
    result = validate(M, q, iterates=rows, input_digits=5)
    assert (result.status, result.mismatch.rule) == ("refuted", "feasibility")


def test_a_format_that_loses_the_small_numbers_is_undecided():
    M, q, x0, kappa = random_problem(10)
    result = validate(M, q, iterates=as_text(plain_run(M, q, x0, kappa), "%.5f"), kappa=kappa)
    assert (result.status, result.stopped, result.precision) == ("undecided", "converged", 53)


def test_rows_that_lose_s_are_uninformative():
    M, q = np.array([[2.0, 1], [1, 2]]), np.array([-2.0, -2])
    x = as_text(plain_run(M, q)[:, 2:4], "%.5g")
    result = validate(M, q, iterates=x)
    assert (result.status, result.stopped) == ("undecided", "converged")
    assert "Print s beside x. Print 17 digits" in result.notes[0]
    assert 0.2 < result.uninformative / result.iterations < 0.8
    assert "stopping-rule" in result.blind_to
    assert validate(M, q, iterates=x[:-20]).stopped == "cut-short"


def test_float32_is_recognised_or_declared():
    M, q = np.array([[2, 1], [-1, 3]], "f"), np.array([-2, -1], "f")
    rows = plain_run(M, q, eps=1e-2)
    for iterates in (rows, rows.tolist(), as_text(rows, "%.17g"), as_text(rows, "%.10g")):
        result = validate(M, q, iterates=iterates, eps="0.01")
        assert (result.status, result.precision) == ("passed", 24)
    short = as_text(rows, "%.7g")  # too few digits to tell float32 by
    assert validate(M, q, iterates=short, eps="0.01").precision == 53
    assert validate(M, q, iterates=short, eps="0.01", precision=24).status == "passed"


def test_exact_first_steps_are_not_taken_for_float32():
    M = np.eye(4) - np.tri(4, k=-1)
    rows = plain_run(M, 1 - M.sum(axis=1), kappa=0.75, most=1)
    assert (rows == rows.astype("f")).all()
    assert validate("csizmadia:4", iterates=rows).precision == 53


def _long_run(one, eps):
    """M = [[1, 1], [1, 1]] and q = −e, from an unequal start, by Cramer's rule."""
    x, s, mu, theta = [one * 51 / 50, one * 49 / 50], one, one, one / 8
    rows = [[mu, *x, s, s]]

    def moved(a, length):
        det = s * (s + x[0] + x[1])
        dx = [(a[i] * (s + x[1 - i]) - x[i] * a[1 - i]) / det for i in (0, 1)]
        return [x[i] + length * dx[i] for i in (0, 1)], s + length * sum(dx)

    while sum(x) * s > eps:
        x, s = moved([v * s * (mu - v * s) / (2 * v * s - mu) for v in x], 1)
        x, s = moved([-v * s / 2 for v in x], theta)
        mu *= 1 - theta / 2
        rows.append([mu, *x, s, s])
    return rows


@pytest.mark.parametrize("kind", ["mpmath", "decimal"])
def test_a_long_arithmetic_is_held_to_its_own_precision(kind):
    """The run goes on to where float64 would take the singular M for all of the system."""
    with mpmath.workprec(200), localcontext(prec=60):
        one = mpmath.mpf(1) if kind == "mpmath" else Decimal(1)
        rows = _long_run(one, one / 10**22)
        problem = {
            "problem": [[1, 1], [1, 1]],
            "q": [-1, -1],
            "theta": Fraction(1, 8),
            "eps": "1e-22",
        }
        result = validate(iterates=rows, **problem)
        assert (result.status, result.uninformative) == ("passed", 0)
        assert 185 <= result.precision <= 200
        rows[5][1] *= 1 + one / 10**45
    assert validate(iterates=rows[:9], **problem).first_bad_step == 5
