"""Where several mistakes fit the rows, or none does, the diagnosis claims only what they show."""

from fractions import Fraction

import numpy as np
import pytest

from lcp_ref import validate
from tests.validation.plain_runs import as_text, plain_run

CSIZMADIA = np.eye(4) - np.tri(4, k=-1)
SKEW = np.array([[0.0, 1, -2], [-1, 0, 3], [2, -3, 0]])
TWO = np.array([[2.0]])


def centred_run(M, **choices):
    return plain_run(M, 1 - M.sum(axis=1), **choices)


@pytest.mark.parametrize(
    ("M", "error", "digits"), [(CSIZMADIA, 1e-4, 5), (CSIZMADIA, 1e-7, 8), (TWO, 1e-7, 8)]
)
def test_a_theta_that_shows_only_by_adding_up_is_not_blamed_on_an_invisible_mistake(
    M, error, digits
):
    rows = centred_run(M, kappa=(4 / (1 + error) - 1) / 4, most=150)
    result = validate(M, "centred", iterates=as_text(rows, f"%.{digits}g"), kappa=0.75)
    assert (result.mismatch.rule, result.candidates) == ("mu-from-start", ("theta", "mu-update"))
    assert ", 1 times" not in result.explanation
    assert result.inferred["theta"] > result.theta


@pytest.mark.parametrize(("M", "digits"), [(np.zeros((2, 2)), 17), (CSIZMADIA, 6), (SKEW, 5)])
def test_a_doubled_theta_is_not_called_phi_t_without_a_sign_of_its_corrector(M, digits):
    rows = as_text(centred_run(M, kappa=0.25, most=30), f"%.{digits}g")
    result = validate(M, "centred", iterates=rows, kappa=0.75)
    assert (result.diagnosis, result.candidates) == (None, ("theta", "phi-t"))
    assert result.inferred["kappa"] == Fraction(1, 4)
    assert "φ(t) = t" in result.explanation


def test_no_size_is_fitted_to_a_single_number():
    rows = centred_run(TWO, most=9)
    rows[5, 2:] += [1e-9, 2e-9]
    result = validate(TWO, "centred", iterates=rows)
    assert (result.first_bad_step, result.diagnosis) == (5, None)


def test_a_run_that_stands_still_has_no_kappa():
    result = validate("csizmadia:4", iterates=np.ones((5, 4)))
    assert (result.diagnosis, result.inferred) == ("theta", {"theta": 0})


def test_it_says_when_a_mistake_explains_one_step_only():
    rows = centred_run(CSIZMADIA, most=9, next_mu=lambda x, s: 0.99 * x @ s / 4)
    result = validate("csizmadia:4", iterates=rows, kappa=0)
    assert result.diagnosis == "mu-update"
    assert result.explanation.endswith("but not the next.")


@pytest.mark.parametrize("digits", [5, 6])
def test_the_rounding_of_the_gap_is_not_taken_for_sight_of_a_reset_mu(digits):
    x = centred_run(SKEW, kappa=0.25, next_mu=lambda x, s: x @ s / 3)[:, 2:5]
    result = validate(SKEW, "centred", iterates=as_text(x, f"%.{digits}g"), kappa=0.25)
    assert (result.status, result.stopped) == ("undecided", "converged")
    assert "mu-update" in result.blind_to
