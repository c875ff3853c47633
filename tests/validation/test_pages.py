"""Runs of written pages: each step, the choices, the neighbourhood and the lemmas."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from lcp_ref import InputError, audit, validate
from lcp_ref.report.validation_text import describe_validation
from proofs_check import at_most, kappa, lemma, longest, method, norm, parameter, point, sqrt
from tests.validation.page_runs import Program
from tests.validation.plain_runs import as_text

B, C = np.random.default_rng(3).normal(size=(2, 5, 5))
M = B @ B.T + C - C.T
Q = 1 - M.sum(axis=1)


def _adaptive(*lemmas):
    p = point.newton(-point.x * point.s).go(longest())
    return method(
        "adaptive",
        step=p.newton(p.mu - p.x * p.s).go(),
        neighbourhood=lambda z: at_most(norm(1 - z.w), 1 / 4),
        requires=at_most(norm(1 - p.w), 1 / 2),
        lemmas=lemmas,
    )


def _any_sigma(gamma=0.5):
    sigma = parameter("sigma", 0.5, between=(0.25, 0.75))
    after = point.newton(sigma * point.mu - point.x * point.s).go(longest())
    return method("any σ", step=after, neighbourhood=lambda z: at_most(gamma, z.w))


PAGES = {path.stem: path for path in Path(__file__).parents[2].glob("docs/pages/*.py")}
PAGES |= {"adaptive": _adaptive(), "any_sigma": _any_sigma()}
PROGRAMMED = [name for name in PAGES if hasattr(Program, name)]


def judged(page, rows, form="%.17g", columns="mxs", **options):
    cells = np.array(as_text(rows, form))
    parts = {"mu": cells[:, 0], "X": cells[:, 1:6], "S": cells[:, 6:]}
    iterates = {key: part.tolist() for key, part in parts.items() if key[0].lower() in columns}
    page = PAGES.get(page, page)
    return validate(M, Q, iterates=iterates, method=page, iterations=len(rows) - 1, **options)


@pytest.mark.parametrize(
    ("form", "columns"), [("%.16e", "mxs"), pytest.param("%.7e", "xs", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", PROGRAMMED)
def test_a_right_run_passes_and_one_wrong_number_does_not(name, form, columns):
    rows = getattr(Program(M, Q, most=12), name)()
    result = judged(name, rows, form, columns)
    assert (result.status, result.uninformative) == ("passed", 0)
    assert "neighbourhood" in result.claims
    rows[2, 3] *= 1 + 1e-5
    assert judged(name, rows[:4], form, columns).first_bad_step == 2


@pytest.mark.parametrize(
    ("name", "mistake", "diagnosis"),
    [
        ("darvay_illes_rigo", {"theta": 0.5}, "theta"),
        ("darvay_illes_rigo", {"shrink": 1}, "mu-update"),
        ("darvay_illes_rigo", {"corrector": 0}, "missing-corrector"),
        ("short_step", {"classical": True}, "classical-corrector"),
        ("short_step", {"early": True}, "mu-update"),
        ("mizuno_todd_ye", {"corrector": 0.9}, "damped-corrector"),
        ("mizuno_todd_ye", {"old_mu": True}, "mu-update"),
        ("mizuno_todd_ye", {"stale": True}, "stale-corrector"),
        ("long_step", {"gamma": 0.01, "sigma": 0.5, "length": 1.9}, "length"),
        ("long_step", {"length": 0.05}, "length"),
        ("long_step", {"sigma": [0.5, 0.4]}, None),
        ("adaptive", {"beta": 0.9}, "requires"),
        ("adaptive", {"beta": 0.501}, "requires"),
        ("kernel_function", {"theta": 0.4}, None),
        ("infeasible", {"residual": 0}, "no-residual"),
        ("infeasible", {"start": 9.0}, "start"),
    ],
)
def test_a_mistake_is_refuted_and_named(name, mistake, diagnosis):
    result = judged(name, getattr(Program(M, Q, most=5), name)(**mistake))
    assert (result.status, result.diagnosis) == ("refuted", diagnosis)


def test_the_kappa_behind_a_pages_theta_is_inferred():
    result = judged("mizuno_todd_ye", Program(M, Q, kappa=0.5, most=5).mizuno_todd_ye())
    assert result.inferred["kappa"] == Fraction(1, 2)


def test_a_parameter_may_change_at_each_step_within_its_range():
    program = Program(M, Q, most=6)
    assert judged("any_sigma", program.long_step(sigma=[0.25, 0.6, 0.4])).status == "passed"
    result = judged("any_sigma", program.long_step(sigma=[0.3, 0.24]))
    assert (result.first_bad_step, result.diagnosis) == (2, "parameter")
    assert "σ = 0.24" in result.explanation.replace("sigma", "σ")


def test_a_run_that_strays_from_the_neighbourhood_is_refuted():
    result = judged(_any_sigma(0.99), Program(M, Q, most=3).long_step(sigma=0.25))
    assert (result.diagnosis, result.mismatch.rule) == ("neighbourhood", "claim")
    assert "not one that the page allows" in " ".join(describe_validation(result, "").split())


def test_a_lemma_is_judged_where_its_hypotheses_hold():
    rows = Program(M, Q, most=4).adaptive()
    false = at_most(point.mu, 1 / 2)
    result = judged(_adaptive(lemma("small", false)), rows)
    assert (result.first_bad_step, result.diagnosis) == (1, "lemma")
    assert (result.mismatch.quantity, result.mismatch.found) == ("small", 1)
    assert "The step itself is right" in result.explanation
    assert judged(_adaptive(lemma("small", false, at_most(point.mu, 0.4))), rows).status == "passed"


@pytest.mark.parametrize("side", [sqrt(point.w - 2), 1 / (point.w - point.w)])
def test_a_lemma_that_is_undefined_does_not_pass_where_it_applies(side):
    rows, undefined = Program(M, Q, most=4).adaptive(), at_most(side, 1)
    result = judged(_adaptive(lemma("odd", undefined)), rows)
    assert (result.status, "evaluated at k = 1" in result.explanation) == ("undecided", True)
    never = at_most(2, point.mu)
    assert judged(_adaptive(lemma("odd", undefined, never)), rows).status == "passed"


@pytest.mark.parametrize(("gamma", "status"), [(0.9, "passed"), (0.99, "undecided")])
def test_a_row_at_which_the_neighbourhood_is_undefined_does_not_pass(gamma, status):
    after = point.newton(point.mu / 2 - point.x * point.s).go(longest())
    page = method("root", step=after, neighbourhood=lambda z: at_most(0, sqrt(z.w - gamma)))
    assert judged(page, Program(M, Q, most=3).long_step()).status == status


@pytest.mark.parametrize("name", ["long_step", "kernel_function", "infeasible"])
def test_a_trace_brings_its_page(tmp_path, name):
    audit("monotone:4", method=PAGES[name], trace=tmp_path / "t.jsonl", iterations=4)
    result = validate("monotone:4", iterates=tmp_path / "t.jsonl")
    assert (result.status, result.uninformative) == ("passed", 0)


def test_a_mu_of_round_numbers_is_not_taken_for_one_of_few_digits():
    rows = Program(M, Q, most=4).kernel_function()
    rows[2, 3] *= 1 + 1e-9
    cells = [[f"{row[0]:g}", *(f"{value:.16e}" for value in row[1:])] for row in rows]
    assert validate(M, Q, iterates=cells, method=PAGES["kernel_function"]).first_bad_step == 2


def test_a_run_that_stands_still_does_not_pass():
    assert judged("adaptive", np.ones((4, 11)), "%.16e").status == "undecided"
    assert judged("long_step", np.ones((4, 11)), "%.16e").status == "refuted"


@pytest.mark.parametrize("in_the_step", [True, False])
def test_a_kappa_that_only_a_parameters_value_has_is_asked_for(in_the_step):
    sigma = parameter("sigma", 1 / (2 + kappa), between=(0.1, 0.9))
    target = (sigma if in_the_step else 0.5) * point.mu - point.x * point.s
    page = method(
        "σ by κ",
        step=point.newton(target).go(longest()),
        neighbourhood=lambda z: at_most(0.25, z.w),
        lemmas=[lemma("sign", at_most(0, sigma))],
    )
    with pytest.raises(InputError, match="Give the run's --kappa"):
        validate(np.eye(2, k=1), "centred", iterates=np.ones((3, 2)), method=page)


def test_a_page_sets_its_own_theta():
    with pytest.raises(InputError, match="--theta does not apply"):
        judged("long_step", np.ones((4, 11)), theta="0.1")


def test_a_run_that_needs_its_mu_is_told_so():
    theta = parameter("theta", 0.05, between=(0.02, 0.05))
    p = point.newton(-point.x * point.s).go(theta, mu=(1 - theta) * point.mu)
    c = p.newton(p.mu - p.x * p.s).go()
    page = method("m", step=c, neighbourhood=lambda z: at_most(norm(1 - z.w), 1 / 4))
    rows = Program(M, Q, most=1000).mizuno_todd_ye(theta=0.05 * 3 * 5**0.5)
    assert (
        validate(M, Q, iterates={"mu": rows[:, 0], "X": rows[:, 1:6]}, method=page).bad_steps == 0
    )
    result = validate(M, Q, iterates=rows[:, 1:], method=page)
    said = " ".join(describe_validation(result, "").split())
    assert result.status == "undecided"
    assert "Print μ too" in said
    assert "Each known mistake" not in said
    late = np.c_[np.arange(len(rows)), rows][-2:]
    assert "its start was not seen" in " ".join(validate(M, Q, iterates=late, method=page).notes)
