import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from lcp_ref import InputError, search
from lcp_ref.report.search_text import describe_search
from proofs_check import Statement, at_most, claim, lemma
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at as paper
from tests.oracle import dot, exact_step

OWN = Path(__file__).parents[2] / "docs" / "examples" / "my_claims.py"


def step_of(found):
    assert list(found.s) == [q + dot(row, found.x) for q, row in zip(found.q, found.M, strict=True)]
    return exact_step(found.M, found.x, found.s, found.mu, found.theta)


@pytest.mark.parametrize("seed", range(2))
def test_lemma_4_6_as_printed(seed):
    found = search("lemma-4.6:printed", seed=seed).counterexample
    step, rows = step_of(found), list(zip(found.x, found.s, strict=True))
    w = [x * s / found.mu for x, s in rows]
    delta_sq = sum(w_i * (1 - w_i) ** 2 / (2 * w_i - 1) ** 2 for w_i in w) / 4
    q_sq = sum(
        w_i * (dx / x - ds / s) ** 2
        for w_i, (x, s), dx, ds in zip(w, rows, step["Δᶜx"], step["Δᶜs"], strict=True)
    )
    assert found.n <= 2
    assert q_sq > 4 * (1 + 4 * found.kappa) * delta_sq**2


def test_lemma_4_10_as_printed(cli):
    found = search("lemma-4.10:printed").counterexample
    step, mu_p = step_of(found), (1 - found.theta / 2) * found.mu
    assert found.n <= 2
    assert dot(step["xᵖ"], step["sᵖ"]) >= 3 * found.n * mu_p / (2 * (2 - found.theta))
    done = cli("search", "lemma-4.10:printed", "--json")
    assert (done.code, done.json["counterexample"]["M"]) == (1, [["0"]])


def test_lemma_4_11_as_printed():
    found = search("lemma-4.11:printed").counterexample
    assert found.left > found.right


@pytest.mark.parametrize("name", ["lemma-4.6:corrected", "lemma-4.10:corrected"])
def test_none_is_found_to_the_corrected_lemmas(cli, name):
    done = cli("search", name, "--max-n", "2", "--examples", "60", "--json")
    assert (done.code, done.json["counterexample"]) == (3, None)
    assert done.json["held"] > 50


@pytest.mark.slow
@pytest.mark.parametrize("name", [c.name for c in PAPER.claims if not c.printed])
def test_none_is_found_to_any_true_claim(name):
    result = search(name)
    assert (result.counterexample, result.held > 100) == (None, True)


def test_a_claim_of_ones_own(cli):
    @claim("no-loss")
    def no_loss(at):
        return Statement(given=at.in_domain, then=at_most(at.gap_c, at.n * at.mu))

    found = search(no_loss).counterexample
    step = step_of(found)
    assert dot(step["xᶜ"], step["sᶜ"]) > found.n * found.mu
    assert (
        cli("search", "halves", "--claims", OWN, "--examples", "6").code == 1
    )  # outside the neighbourhood


def own(then):
    return claim("own")(lambda at: Statement(then=then(at)))


def test_examples_on_which_a_claim_is_not_defined_are_counted():
    result = search(own(lambda at: at_most(0, 1 / at.kappa)), examples=12, max_n=1)
    assert result.undecided == result.examples - result.held > 0
    assert "could not be decided" in describe_search(result)


@pytest.mark.parametrize("places", [5, 20, 80])
def test_close_sides_are_shown_apart_and_with_no_false_digit(places):
    gap = Fraction(1, 3 * 10**places)
    result = search(own(lambda at: at_most(at.n + gap, at.n)))
    shown = result.counterexample.left
    assert shown > result.counterexample.right
    assert len(str(shown.denominator)) <= max(12, places + 2)
    assert abs(shown - 1 - gap) < gap / 2
    assert "the left side is 1.0" in describe_search(result)


def test_nothing_is_left_in_the_working_directory(tmp_path):
    command = [sys.executable, "-m", "lcp_ref", "search", "lemma-4.6:printed"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 1
    assert list(tmp_path.iterdir()) == []


def test_a_step_that_is_too_long_leaves_the_neighbourhood():
    assert search("neighbourhood", tau_factor="1/100", theta_factor="9/10").status == "refuted"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("lemma-4.10", {}, "two forms"),
        ("theorem-4.12", {}, "cannot be searched"),
        ("lemma-9", {}, "no claim"),
        ("lemma-4.5", {"examples": 0}, "--examples"),
        ("lemma-4.5", {"max_n": 99}, "--max-n"),
        ("lemma-4.11:printed", {"theta_factor": "1/2"}, "assumes the method's own τ and θ"),
        ("section-4.4", {"tau_factor": "1/17"}, "assumes the method's own τ and θ"),
        (replace(PAPER.claims[0], given=()), {}, "is taken"),
    ],
)
def test_an_unusable_request_is_explained(name, options, words):
    with pytest.raises(InputError, match=words):
        search(name, **options)


@pytest.mark.parametrize("square", [paper.norm_v_c_sq, paper.lengths_sq_p])
def test_a_squared_norm_is_not_found_negative_where_there_is_no_v(square):
    assert search(lemma("square", at_most(0, square)), max_n=1).status == "undecided"


def test_the_gap_after_the_corrector_needs_no_v():
    found = search(lemma("gap", at_most(0, paper.gap_c)), max_n=1).counterexample
    assert found.right < 0


def test_the_eps_of_a_step_is_among_the_data():
    found = search(lemma("small", at_most(paper.eps, 1e-6)), max_n=1).counterexample
    assert found.eps == found.left == Fraction(1, 10**5)
    assert found.data.endswith("ε = 1e-5")
