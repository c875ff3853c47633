"""The checker catches a wrong solver."""

import pytest
from flint import fmpq

import lcp_ref
from lcp_ref.algorithms import algorithm_3_1, reference
from lcp_ref.algorithms.algorithm_3_1 import corrected, corrector_target, predicted, predictor
from lcp_ref.arithmetic.lean import Lean
from lcp_ref.arithmetic.multiprecision import PlainMpmath
from proofs_check.core.problem import Lcp


def finish(centred, theta, newton):
    return predicted(centred, predictor(centred, newton), theta)


def wrong_sign(point, theta, newton):
    return finish(point.moved(newton(point, -corrector_target(point))), theta, newton)


def wrong_theta(point, theta, newton):
    return finish(corrected(point, newton), theta + theta / 10**40, newton)


def wrong_mu(point, theta, newton):
    return finish(corrected(point, newton), theta, newton).with_mu((1 - theta) * point.mu)


def standing_still(point, theta, newton):
    return point


@pytest.mark.parametrize(
    ("step", "caught_at"),
    # At x = s = e the corrector is zero, so its faults show one step later.
    [(wrong_sign, 2), (wrong_theta, 1), (wrong_mu, 1), (finish, 2), (standing_still, 1)],
)
def test_a_fault_in_the_step(monkeypatch, step, caught_at):
    monkeypatch.setattr(algorithm_3_1, "step", step)
    result = lcp_ref.audit("csizmadia:4")
    assert (result.status, result.cause, result.first_bad_step) == ("refuted", "step", caught_at)


def test_a_transposed_matrix(monkeypatch):
    def transposed(lcp, bits):
        return Lean(Lcp(lcp.M.transpose(), lcp.q), bits)

    monkeypatch.setattr(reference, "Lean", transposed)
    result = lcp_ref.audit("csizmadia:4")
    assert (result.status, result.cause, result.first_bad_step) == ("refuted", "step", 1)


def test_a_bad_start(monkeypatch):
    from lcp_ref.algorithms.start import Start
    from proofs_check.core.problem import vector

    start = Start(vector([fmpq(1), fmpq(5), fmpq(9)]), "found")
    monkeypatch.setattr("lcp_ref.runs.plan.choose_start", lambda *_: start)
    result = lcp_ref.audit("csizmadia:3")
    assert (result.status, result.stopped) == ("refuted", "bad-start")


@pytest.mark.parametrize("family", ["csizmadia:4", "monotone:15", "murty:15"])
def test_the_plain_mpmath_solve_takes_the_same_steps(monkeypatch, family):
    def plain_step(setting, point, bits):
        plain = PlainMpmath(setting.lcp, bits)
        after = algorithm_3_1.step(plain.iterate(point), plain.number(setting.theta), plain.newton)
        return setting.theta, [value._mpf_ for value in after.x], after.mu._mpf_, ()

    fast = lcp_ref.audit(family, iterations=3)
    monkeypatch.setattr(reference, "_fixed_step", plain_step)
    plain = lcp_ref.audit(family, iterations=3)
    assert (plain.status, plain.claims) == ("certified", fast.claims)
    assert all(abs(a / b - 1) < 1e-49 for a, b in zip(plain.x, fast.x, strict=True))
