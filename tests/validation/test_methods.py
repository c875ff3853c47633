"""Runs of other directions and shapes, against the method that the options or a trace name."""

from pathlib import Path

import numpy as np
import pytest

from lcp_ref import InputError, audit, validate

ROOT = Path(__file__).parents[2]
TARGETS = {
    "t^2 - t": (lambda xs, mu: xs * (mu - xs) / (2 * xs - mu)),
    "t": (lambda xs, mu: mu - xs),
    "t - sqrt(t)": (lambda xs, mu: xs / (2 * np.sqrt(xs / mu) - 1) - xs),
    "sqrt(t)": (lambda xs, mu: 2 * (np.sqrt(mu * xs) - xs)),
    "log(t)": (lambda xs, mu: -xs * np.log(xs / mu)),
}
CP, FULL = "corrector-predictor", "full-newton"


def their_run(phi_bar, shape, rate, n=4, most=10**4, length=1):
    """Rows μ, x, s on the Csizmadia problem, with t = rate/(K√n)."""
    M, t = np.eye(n) - np.tri(n, k=-1), rate / 4 ** (n - 3) / n**0.5
    x, s, mu, rows = np.ones(n), np.ones(n), 1.0, []

    def moved(a, length):
        dx = np.linalg.solve(np.diag(s) + x[:, None] * M, a)
        return x + length * dx, s + length * (M @ dx)

    while True:
        rows.append([mu, *x, *s])
        if x @ s <= 1e-5 or len(rows) > most:
            return np.array(rows)
        x, s = moved(TARGETS[phi_bar](x * s, mu), length)
        x, s = moved(-x * s, t) if shape == CP else (x, s)
        mu *= 1 - t


@pytest.mark.parametrize("n", [4, pytest.param(5, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("phi_bar", "shape", "rate", "theta_factor", "counts"),
    [
        ("t^2 - t", CP, 1 / 8, "0.25", (820, 3750)),
        ("t^2 - t", CP, 0.38, "0.76", (266, 1229)),
        ("t^2 - t", FULL, 0.075, "0.075", (1371, 6255)),
        ("t", CP, 0.5, "0.5", (200, 933)),
        ("t - sqrt(t)", CP, 0.5, "0.5", (200, 933)),
        ("sqrt(t)", FULL, 0.25, "0.25", (408, 1873)),
        ("sqrt(t)", FULL, 0.5, "0.5", (201, 934)),
    ],
)
def test_the_reference_runs_pass(phi_bar, shape, rate, theta_factor, counts, n):
    options = {"phi_bar": phi_bar, "shape": shape, "theta_factor": theta_factor}
    result = validate(f"csizmadia:{n}", iterates=their_run(phi_bar, shape, rate, n), **options)
    assert (result.status, result.iterations) == ("passed", counts[n - 4])
    assert (result.uninformative, result.method.shape) == (0, shape)
    assert set(result.blind_to) <= {"stopping-rule"}


@pytest.mark.parametrize(
    ("written", "told", "step", "diagnosis"),
    [
        (("t", CP, 0.5), ("t - sqrt(t)", CP), 2, "classical-corrector"),
        (("t^2 - t", CP, 0.5), ("t", CP), 2, "phi-t^2"),
        (("t", CP, 0.4), ("t", CP), 1, "theta"),
        (("sqrt(t)", FULL, 0.4), ("sqrt(t)", FULL), 1, "theta"),
        (("sqrt(t)", FULL, 0.5, 4, 20, 0.9), ("sqrt(t)", FULL), 2, "damped-corrector"),
        (("t - sqrt(t)", FULL, 0.5), ("sqrt(t)", FULL), 2, "phi-t"),
        (("t", CP, 0.5), ("t", FULL), 1, "mu-update"),
    ],
)
def test_a_run_of_another_method_is_refuted(written, told, step, diagnosis):
    rows = their_run(*written)[:20]
    options = {"phi_bar": told[0], "shape": told[1], "theta_factor": "0.5"}
    result = validate("csizmadia:4", iterates=rows, **options)
    assert (result.first_bad_step, result.diagnosis) == (step, diagnosis)


@pytest.mark.parametrize(("phi_bar", "shape"), [("sqrt(t)", FULL), ("log(t)", CP)])
def test_any_recognises_the_direction(phi_bar, shape):
    rows = their_run(phi_bar, shape, 0.3, most=20)
    result = validate("csizmadia:4", iterates=rows, algorithm="any")
    assert result.fits == f"--phi-bar '{phi_bar}' --shape {shape}"


@pytest.mark.parametrize(
    "options",
    [
        {"best": True},
        {"direction": "-2*v*log(v)", "shape": FULL},
        *({"method": path} for path in sorted(ROOT.glob("docs/examples/method_*.py"))),
    ],
)
def test_a_trace_brings_its_method(tmp_path, options):
    path = tmp_path / "trace.jsonl"
    audit("csizmadia:4", trace=path, iterations=6, **options)
    for given in ({}, options):
        result = validate("csizmadia:4", iterates=path, **given)
        assert (result.status, result.uninformative) == ("passed", 0)
        assert result.precision > 64
    assert validate("csizmadia:4", iterates=path, phi="t^2").first_bad_step == 1


def test_a_direction_does_not_apply_to_a_method_that_has_its_own():
    with pytest.raises(InputError, match="--shape does not apply to --algorithm mehrotra"):
        validate("csizmadia:4", iterates=np.ones((2, 4)), algorithm="mehrotra", shape=FULL)
