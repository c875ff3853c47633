"""The checker catches a wrong solver."""

from dataclasses import replace
from functools import cache

import mpmath
import numpy as np
import pytest
from flint import fmpq

import lcp_ref
from lcp_ref.files.load import load
from lcp_ref.runs import algorithm_3_1, checked_run, reference
from proofs_check import point
from proofs_check.check.problem import ExactPoint, Lcp, vector
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at
from proofs_check.terms.numbers import exact, fraction

TARGET = PAPER.directions[0].target


def solver_with(monkeypatch, change):
    """The solver alone sees the changed setting."""
    advance, change = reference.advance, cache(change)
    for module in (reference, checked_run):
        monkeypatch.setattr(module, "advance", lambda s, *rest: advance(change(s), *rest))


def step(target=TARGET, length=at.theta, mu=at.mu_p):
    c = point.newton(target).go()
    return c.newton(-c.x * c.s / 2).go(length, mu=mu)


@pytest.mark.parametrize(
    ("fault", "caught_at"),
    [
        # At x = s = e the corrector is zero, so its faults show one step later.
        (step(target=-TARGET), 2),
        (step(target=0), 2),
        (step(length=at.theta + at.theta / 10**40), 1),
        (step(mu=(1 - at.theta) * at.mu), 1),
        (step(length=0), 1),
    ],
)
def test_a_fault_in_the_step(monkeypatch, fault, caught_at):
    solver_with(monkeypatch, lambda setting: replace(setting, method=replace(PAPER, step=fault)))
    result = lcp_ref.audit("csizmadia:4")
    assert (result.status, result.cause, result.first_bad_step) == ("refuted", "step", caught_at)


def test_a_transposed_matrix(monkeypatch):
    solver_with(monkeypatch, lambda s: replace(s, original=Lcp(s.lcp.M.transpose(), s.lcp.q)))
    result = lcp_ref.audit("csizmadia:4")
    assert (result.status, result.cause, result.first_bad_step) == ("refuted", "step", 1)


def test_a_bad_start(monkeypatch):
    from lcp_ref.runs.start import Start

    start = Start(ExactPoint(load("csizmadia:3").lcp(), vector(map(fmpq, (1, 5, 9)))), "found")
    monkeypatch.setattr("lcp_ref.runs.plan.choose_start", lambda *_: start)
    result = lcp_ref.audit("csizmadia:3")
    assert (result.status, result.stopped) == ("refuted", "bad-start")


@pytest.mark.parametrize(
    ("family", "eps"), [("csizmadia:3", "1e-5"), ("monotone:15", "14"), ("murty:15", "14")]
)
def test_the_algorithm_by_hand_takes_the_same_steps(family, eps):
    lcp, audit = load(family, "centred").lcp(), lcp_ref.audit(family, "centred", eps=eps)
    with mpmath.workprec(250):
        M, q = (mpmath.matrix(np.vectorize(str)(v).tolist()) for v in (lcp.M.tolist(), lcp.q))
        theta, end = mpmath.mpf(str(audit.theta)), mpmath.mpf(eps)
        points = list(algorithm_3_1.iterates(M, q, mpmath.ones(lcp.n, 1), theta, end))
    assert (audit.status, audit.iterations) == ("certified", len(points))
    by_hand = [fraction(exact(value, "x")) for value in points[-1]]
    assert all(abs(a / b - 1) < 1e-47 for a, b in zip(by_hand, audit.x, strict=True))
