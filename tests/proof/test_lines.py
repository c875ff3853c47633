"""The line prover, through `prove`: what it knows, what it must not prove, and what it says."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from lcp_ref import audit
from lcp_ref.report.latex import proof_in_latex
from lcp_ref.report.proof_text import describe_proof
from proofs_check import (
    InputError,
    K,
    Statement,
    at_most,
    below,
    ceil,
    claim,
    equal,
    exp,
    kappa,
    least,
    lemma,
    log,
    longest,
    method,
    n,
    norm,
    parameter,
    point,
    prove,
    sqrt,
    total,
    where,
)
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at
from proofs_check.proving.choice import choose
from proofs_check.proving.coq import build
from proofs_check.proving.lines.algebra import OpenError
from proofs_check.proving.lines.attempts import attempt
from proofs_check.proving.lines.prover import Prover

DOCS = Path(__file__).parents[2] / "docs"
PAGES = [
    *("darvay_illes_rigo", "long_step", "mizuno_todd_ye", "short_step"),
    *("monotone_long_step", "monotone_mizuno_todd_ye", "monotone_short_step"),
]
w, v = point.w, point.v
d = point.newton(point.mu - point.x * point.s)
full = d.go(mu=point.mu)
u, q, products = d.d_x + d.d_s, d.d_x - d.d_s, d.d_x * d.d_s
plus, minus = (total(abs(products) + sign * products) / 2 for sign in (1, -1))
sigma = parameter("sigma", 0.5, between=(0.25, 0.75))
damped = point.newton(-point.x * point.s, residual=point.r)


def page(*lemmas, **keywords):
    usual = {"step": full, "neighbourhood": lambda z: at_most(0.25, z.w)}
    return method("page", lemmas=lemmas, **usual | keywords)


def proved(of, *claims):
    """With no search, so that only the prover stands between a false line and `proved`."""
    prover, found = Prover(of), []
    for each in claims or (each for each in of.claims if each.supplied):
        try:
            found.append(prover.prove(each) is not None)
        except OpenError:
            found.append(False)
    return found


TRUE = {
    "the direction": equal(u, (1 - w) / v),
    "another spelling": equal(norm(v - 1) * K, norm(K - K * sqrt(point.x * point.s / point.mu))),
    "unscaled": equal(point.s * d.dx + point.x * d.ds, point.mu * (1 - v**2)),
    "products": at_most(4 * products, u**2),
    "(1)": at_most(minus, K * plus),
    "Σ₊": at_most(4 * plus, norm(u) ** 2),
    "q": at_most(norm(q), sqrt(K) * norm(u)),
    "triangle": at_most(norm(w + u), norm(w) + norm(u)),
    "Cauchy–Schwarz": at_most(total(v * u), norm(v) * norm(u)),
    "a sum and a norm": at_most(total(u), sqrt(n) * norm(u)),
    "a norm and a sum": at_most(norm(u), total(abs(u))),
    "a product's norm": at_most(norm(v * u), norm(v) * norm(u)),
    "each component": at_most(2 * total(w) - n, total(w**2)),
    "least": at_most(n * least(w), total(w)),
    "least from below": at_most(1, 2 * sqrt(least(w))),
    "log": at_most(log(w), w - 1),
    "exp": at_most(1 + u, exp(u)),
    "ceil": below(ceil(K), K + 1),
    "where": at_most(where(at_most(n, 2), n, 2), 2),
    "a parameter": at_most(sigma * (1 - sigma), 0.25),
    "a constant vector": equal(sqrt(K + 0 * w), sqrt(K)),
    "n is whole": at_most(3 * n, n**2 + 2),
}
FALSE = {
    "without K": at_most(norm(q), norm(u)),
    "monotone": at_most(0, total(products)),
    "a component for all": at_most(n * w, total(w)),
    "least for each": at_most(w, least(w)),
    "two least at once": equal(least(w) + least(-w), 0),
    "least, then a vector": at_most(least(w) + u, least(w + u)),
    "a norm without √n": at_most(norm(w), -least(-w)),
    "a sum without √n": at_most(total(u), norm(u)),
    "a signed sum": at_most(norm(u), total(u)),
    "n ≥ 2": at_most(2, n),
    "a parameter's value": at_most(sigma, 0.5),
    "the other case": at_most(where(below(n, 2), 0, 1), n - 1 - kappa),
    "the case of a tie": at_most(where(at_most(n, 1), 5, 0), n),
    "feasible": below(0, full.x),
    "0/0": equal((w - 1) / (w - 1), 1),
    "a scalar divisor": at_most(0, 1 / (n - 1) ** 2),
    "a root": at_most(0, sqrt(w - 1)),
    "a root's square": equal(sqrt(1 - kappa) ** 2, 1 - kappa),
    "a logarithm": at_most(0 * log(u), 1),
    "a step from outside": equal(full.newton(0).dx * 0, 0),
    "an empty range": at_most(parameter("t", 1, between=(n, 1)) * 0 + n, 1),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_textbook_step_is_proved(name):
    assert proved(page(lemma("line", TRUE[name]))) == [True]


@pytest.mark.parametrize("name", FALSE)
def test_a_false_or_undefined_line_is_not(name):
    assert proved(page(lemma("line", FALSE[name]))) == [False]


def test_a_side_condition_makes_it_monotone():
    line = lemma("line", FALSE["monotone"])
    assert proved(page(line, side_conditions=[at_most(kappa, 0)])) == [True]


def test_a_residual_takes_the_place_of_0():
    lines = [
        lemma("r", equal(damped.go(0.5).r, point.r / 2)),
        lemma("not 0", equal(point.r, 0)),
        lemma("(1)", at_most(norm(damped.d_x - damped.d_s) ** 2, K * total(w))),
    ]
    assert proved(page(*lines, start=1)) == [True, False, False]


def test_a_hypothesis_stays_in_its_lemma_and_an_open_line_gives_nothing():
    small = at_most(w, 2)
    lines = [
        lemma("if", at_most(w**2, 4), given=small),
        lemma("without it", at_most(w**2, 4)),
        lemma("half true", [at_most(0, w), small]),
        lemma("weaker", at_most(w, 3)),
        lemma("defined if", at_most(0, n), given=at_most(0, sqrt(2 - w))),
        lemma("not always", small),
        lemma("of one component", at_most(total(w), 2 * n), given=at_most(least(w), 2)),
        lemma("met", at_most(norm(w) ** 2, 4 * n), given=at_most(norm(w), 1)),
    ]
    assert proved(page(*lines)) == [True, False, False, False, True, False, False, True]


def test_a_lemma_holds_for_every_length_that_a_run_may_take():
    alpha = longest(at_least=1 / (8 * n))
    lines = [lemma("least", at_most(8 * n * alpha, 1)), lemma("any", at_most(1, 8 * n * alpha))]
    assert proved(page(*lines, step=d.go(alpha))) == [False, True]


def test_the_papers_quantities_are_those_of_its_points():
    true = [
        equal(at.d_x_c + at.d_s_c, at.p),
        at_most(at.d_x_c * at.d_s_c, at.p**2 / 4),
        equal(at.delta, norm(at.p) / 2),
        at_most(at.norm_q, 2 * sqrt(at.K) * at.delta),
    ]
    false = [below(0, at.x_c), at_most(0, at.delta_c), at_most(16 * at.tau, 1)]
    claims = [lemma("line", then, given=at.in_domain) for then in true + false]
    assert proved(PAPER, *claims) == [True] * 4 + [False] * 3


def test_an_open_line_says_what_is_missing():
    lines = [
        lemma("needs", at_most(0, 1 / (w**2 - w + 1 - exp(-K - w)) ** 2 + 0 * sqrt(total(w) - 9))),
        lemma("free", at_most(total(log(w)), n * log(total(w) / n))),
    ]
    prover, notes = Prover(of := page(*lines)), []
    for each in of.claims[:2]:
        with pytest.raises(OpenError) as error:
            prover.prove(each)
        notes.append(str(error.value))
    assert notes[0].startswith("it needs ")
    assert "still allows n = " in notes[1]


STAYS = d.go(0, mu=point.mu)  # which keeps any neighbourhood


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sides", "near", "has_one"),
    [
        (["n >= 3", "n <= 2"], 0.5, False),
        (["n >= 5.2", "n <= 5.8"], 0.5, False),
        (["kappa < 0"], 0.5, False),
        (["1/(n - n) <= 1"], 0.5, False),
        ([], 2, False),  # the mean of w is 1 at a start
        (["n > 123456", "n < 123458", "kappa >= 7", "kappa <= 7"], 1, True),
    ],
)
def test_a_theorem_is_certified_only_if_it_has_a_start(sides, near, has_one):
    of = page(step=STAYS, side_conditions=sides, neighbourhood=lambda z: at_most(near, z.w))
    assert prove(method=of).failed_obligation == (None if has_one else "start")


@pytest.mark.slow
def test_a_start_need_not_be_central():
    of = page(step=STAYS, neighbourhood=lambda z: at_most(least(z.w), 0.5))
    assert "start" not in prove(method=of).claims


def test_a_lemma_cannot_hide_a_contradiction_from_the_theorem():
    far = d.go(mu=point.mu / 100)
    anything = lemma("a", [at_most(0.25, far.w), at_most(total(w), 2 * n), below(0, far.x)])
    proof = prove(method=page(anything, step=far, decrease=0.99, side_conditions=["n>=3", "n<=2"]))
    assert (proof.status, proof.claims["iterations"].verdict) == ("undecided", "open")


@pytest.mark.parametrize(("value", "failed"), [(0.5, None), (5, "in-range"), (1 / n, "in-range")])
def test_the_value_that_our_runs_take_must_be_in_the_range_that_is_proved(value, failed):
    length = 0 * parameter("sigma", value, between=(0.25, 1))
    assert prove(method=page(step=d.go(length, mu=point.mu))).failed_obligation == failed


def test_a_value_must_be_in_range_at_every_longest_length():
    alpha = longest(at_least=0.05)
    length = 0 * parameter("sigma", alpha, between=(0, 0.1))
    assert prove(method=page(step=d.go(length, mu=point.mu))).failed_obligation == "in-range"


def test_a_value_is_not_shown_in_range_by_taking_it_to_be():
    """With σ ≤ 1/2 the requirement gives α ≤ 1/2. But with σ = α it is true of every α."""
    alpha = longest(at_least=0.25)
    sigma = parameter("sigma", alpha, between=(0, 0.5))
    half = lemma("half", at_most(alpha, 0.5))
    of = page(half, step=d.go(0 * alpha, mu=point.mu), requires=at_most(alpha, 0.25 + sigma**2))
    with pytest.raises(InputError, match="would be 1, outside its range"):
        audit("monotone:3", method=of, iterations=1)
    proof = prove(method=of)
    assert (proof.lemmas["half"].verdict, proof.failed_obligation) == ("proved", "in-range")


@pytest.mark.parametrize(("most", "failed"), [(0.5, None), (0.75, "in-range")])
def test_a_later_at_least_must_be_in_range_at_every_longest_length(most, failed):
    alpha = longest(at_least=0.25)
    step = d.go(0 * longest(at_least=2 * alpha), mu=point.mu)
    assert prove(method=page(step=step, requires=at_most(alpha, most))).failed_obligation == failed


def test_the_range_of_a_parameter_is_used_where_a_line_does_not_name_it():
    given = at_most(point.mu, 0.9), at_most(point.mu, sigma)
    small = lemma("a", at_most(point.mu, 0.75), given=given)
    assert prove(method=page(small, step=STAYS)).lemmas["a"].verdict == "proved"


def test_a_refuted_part_does_not_make_the_theorem_false():
    """The bound on N is true, as each step takes 7/16 or more off the gap. But w may exceed 1."""
    halving = point.newton(-point.x * point.s / 2).go(mu=point.mu / 2)
    of = page(step=halving, decrease=0.1, gap_factor=1, side_conditions=["n <= 1", "kappa <= 0"])
    proof = prove(method=of)
    assert (proof.status, proof.claims["gap"].verdict) == ("refuted", "refuted")
    assert proof.own.verdict == "open"
    assert describe_proof(proof).startswith("REFUTED  The claim gap\nThe theorem is open")
    assert "falseclaim" not in proof_in_latex(proof)


def test_a_line_names_the_lemma_whose_norms_it_uses():
    proof = prove(method=DOCS / "pages" / "full_newton.py")
    assert "each" in proof.own.parts["neighbourhood"].rests_on


@pytest.mark.slow
def test_a_theorem_that_rests_on_a_line_of_z3s_is_not_said_to_be_the_kernels(monkeypatch):
    def certified(prover, claim, **how):
        return replace(
            attempt(prover, claim, **how), checked_by="z3" if claim.supplied else "kernel"
        )

    monkeypatch.setattr("proofs_check.proving.lines.theorem.attempt", certified)
    proof = prove(method=DOCS / "pages" / "long_step.py")
    assert proof.claims["iterations"].checked_by == "z3"


@pytest.mark.parametrize(
    "name", [p if p == "long_step" else pytest.param(p, marks=pytest.mark.slow) for p in PAGES]
)
def test_a_shipped_page_is_proved(name):
    proof = prove(method=DOCS / "pages" / f"{name}.py")
    assert proof.status == "certified"
    assert {found.checked_by for found in proof.claims.values()} <= {"kernel", "z3"}
    assert {"positive", "neighbourhood", "decrease", "gap", "iterations"} < proof.claims.keys()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["root", "t_minus_root"])
def test_an_example_method_is_proved(name):
    assert prove(method=DOCS / "examples" / f"method_{name}.py").status == "certified"


@pytest.mark.slow
def test_no_verdict_depends_on_the_hash_seed():
    page = DOCS / "pages" / "mizuno_todd_ye.py"
    command = [sys.executable, "-m", "lcp_ref", "prove", "--json", "--method", page]
    runs = [subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"]
    assert json.loads(runs[0]) == json.loads(runs[1])


QUARTER = [at.in_domain, at_most(4 * K * at.delta**2, 1)]
IN_A_RUN = [at.in_domain, at.parameters, at_most(at.delta, at.tau)]


@pytest.mark.slow
def test_a_users_claims_may_use_the_papers_lemmas():
    near = [at.in_domain, at_most(at.delta, 1 / (16 * K))]
    claims = [
        lemma("a", [below(0, at.x_c), at_most(0.75, at.w_c), at_most(at.w_c, 4)], QUARTER),
        lemma("b", at_most(at.sigma_c, 40 * K * at.delta**2), QUARTER),
        lemma("c", [at_most(at.delta_c, at.delta), at_most(at.norm_products_p, n * K)], near),
        lemma("d", [at_most(at.delta_p, 1 / 16), at_most(at.gap_p, 2 * n * at.mu)], IN_A_RUN),
        lemma("false", at_most(at.delta_c, 10 * at.delta**2), QUARTER),
    ]
    proof = prove(claims=claims)
    assert [line.verdict for line in proof.lemmas.values()] == ["proved"] * 4 + ["refuted"]
    assert describe_proof(proof).startswith("REFUTED  Your lemma false\nThe theorem is proved")


def described(theta, tau="1/(4*K)", **rest):
    return method("m", tau=tau, theta=theta, **{"phi_bar": "t"} | rest)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "failed"),
    [
        (described("(1-kappa)/(4*K*K*sqrt(n))"), "decrease"),
        (described("1/(4*K*sqrt(n))", tau="(1-kappa)/(4*K*K)"), "decrease"),
        (described("(n-1)/(4*K*n*sqrt(n))"), "decrease"),
        (described("(1/4 + n/1e30)/(K*sqrt(n))"), "covered"),
        (described("9/10"), "neighbourhood"),
        (described("1/(2*K*sqrt(n))", "1/(8*K)", phi_bar="t^2 - t", xi="0"), "covered"),
        (described("1/(2*K*sqrt(n))", "1/(8*K)", phi_bar="t^2 - t", xi="0.999"), "neighbourhood"),
    ],
)
def test_a_method_that_is_not_covered_for_every_n_and_kappa_is_not_certified(own, failed):
    proof = prove(method=own)
    assert not proof
    assert "proved" not in (proof.claims[failed].verdict, proof.claims["iterations"].verdict)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "words"),
    [
        (described("1/(14*K*n)"), "θ = 1/(14Kn)"),
        (described("1/(sqrt(2*(n + 1))*K)", "1/(2*K)", side_conditions=["n >= 2"]), "2 ≤ n"),
        (described("1/(2*K*sqrt(n))", "1/(8*K)", phi_bar="t^2 - t", xi="sqrt(1/2)"), "τ = 1/(8K)"),
        (described("1/(4*K*sqrt(n))", phi_bar="log(t)"), "θ = 1/(4K√n)"),
    ],
)
def test_a_methods_theorem_is_in_its_own_terms(own, words):
    proof = prove(method=own)
    text = " ".join(describe_proof(proof).split())
    assert (proof.status, proof.rate, proof.theorem) == ("certified", None, None)
    assert words in text
    assert "is false" not in text


@pytest.mark.slow
def test_a_methods_lemmas_may_use_the_general_theorem_only_if_that_covers_it():
    stays = claim("stays")(lambda _: Statement(given=IN_A_RUN, then=at_most(at.delta_p, at.tau)))
    for theta, is_proved in (("1/(4*K*sqrt(n))", True), ("9/10", False)):
        proof = prove(method=replace(described(theta), lemmas=(stays,)))
        assert (proof.claims["stays"].verdict == "proved") == is_proved


@pytest.mark.slow
def test_a_direction_is_used_only_where_its_function_is_defined():
    for phi_bar in ("exp(log(t-0.95))", "t^2 - t + 0*log(t-0.95)"):  # the second is the paper's
        assert prove(phi_bar=phi_bar).theorem.xi ** 2 >= Fraction(95, 100)
    assert choose(direction="v*(v^2 - 1)/(1 - 2*v^2)").method is PAPER
    for spelt in (
        {"phi_bar": "exp(log(t-0.95))"},
        {"phi_bar": "t + 0/(t - 0.9)"},  # at one irrational v
        {"phi_bar": None, "direction": "1/v - v + 0*log(v - 0.99)"},
    ):
        with pytest.raises(InputError, match=r"defined (at|near) v = "):
            prove(method=described("1/(4*K*sqrt(n))", xi=0, **spelt))


@pytest.mark.slow
def test_coq_is_not_given_the_general_theorem_for_a_method_that_fails(tmp_path):
    proof = prove(method=described("(1-kappa)/(4*K*K*sqrt(n))"), coq=tmp_path)
    assert proof.own.parts["covered"].verdict == "proved"
    assert not (tmp_path / "Statement.v").exists()
    assert "the theorem as" not in proof.coq_note


@pytest.mark.slow
def test_the_general_theorem_in_coq_does_not_pass_for_a_methods_own(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "build", lambda *_: build.CoqVerdict("accepted", "Its words."))
    proof = prove(method=described("1/(8*K*n)"), coq=tmp_path)
    assert "(K * sqrt (INR n))" in (tmp_path / "Statement.v").read_text(encoding="utf-8")
    assert proof.coq_note.endswith("Coq has not checked the theorem of your method.")


@pytest.mark.coq
def test_coq_accepts_the_lines_that_the_kernel_has_checked(tmp_path):
    proof = prove(method=DOCS / "pages" / "long_step.py", coq=tmp_path)
    assert (proof.status, proof.coq) == ("certified", "accepted")


def test_ctrl_c_keeps_the_lines_so_far_and_names_the_one_that_it_met():
    def interrupt(done, _):
        if done == 1:
            raise KeyboardInterrupt

    page = Path(__file__).parents[2] / "docs" / "pages" / "full_newton.py"
    proof = prove(method=page, progress=interrupt)
    first, second, third = proof.lemmas.values()
    assert (proof.status, first.verdict, third.note) == ("undecided", "proved", "not tried")
    assert "interrupted" in second.note


@pytest.mark.slow
def test_a_counterexample_to_the_methods_own_theta_names_no_other_theta():
    found = prove(method=described("(1-kappa)/(4*K*K*sqrt(n))")).claims["decrease"].counterexample
    assert (found.data, found.tau, found.theta) == ("n = 1, κ = 1", None, None)
