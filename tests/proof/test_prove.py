from fractions import Fraction
from pathlib import Path

import pytest

import lcp_ref
from proofs_check import InputError, explain, prove
from proofs_check.methods.paper.method import PAPER

FALSE_AS_PRINTED = {
    *("lemma-2.2", "remark-2.2", "lemma-4.4", "lemma-4.6", "lemma-4.10", "lemma-4.11"),
    *("eq-34", "eq-35", "eq-45", "eq-46", "section-5"),
}
TRUE = {
    *("theorem-4.1", "lemma-4.2", "corollary-4.3", "eq-32", "eq-44", "eq-48", "lemma-4.5"),
    *("lemma-4.5-sharp", "lemma-4.7", "lemma-4.8", "lemma-4.9", "section-4.4", "z-above-half"),
    *("neighbourhood", "least-z", "theorem-4.12"),
}


@pytest.fixture(scope="module")
def proof():
    return prove()


def having(proof, verdict):
    return {name for name, finding in proof.claims.items() if finding.verdict == verdict}


def test_the_true_is_proved_and_the_false_is_refuted(proof):
    assert (proof.status, proof.failed_obligation) == ("certified", None)
    assert having(proof, "open") == set()
    assert having(proof, "refuted") == {f"{name}:printed" for name in FALSE_AS_PRINTED}
    assert having(proof, "proved") >= TRUE | {f"{name}:corrected" for name in FALSE_AS_PRINTED}
    assert not FALSE_AS_PRINTED & proof.claims.keys()
    assert {claim.name for claim in PAPER.claims + PAPER.run_claims} <= proof.claims.keys()
    assert all(proof.without_h[f"lemma-4.{i}"] for i in (7, 8, 9))


def test_the_counterexamples_have_the_values_worked_out_by_hand(proof):
    def sides(name):
        found = proof.claims[f"{name}:printed"].counterexample
        return found.left, found.right

    assert sides("lemma-4.10") == (Fraction(113, 128), Fraction(3, 4))
    assert sides("lemma-4.11") == (3, 1)
    assert sides("lemma-4.4") == (1, 1)
    delta = Fraction(861, 19280)
    assert sides("lemma-4.6") == pytest.approx((2 * delta, 2 * delta**2), rel=1e-11)
    assert proof.without_h["lemma-4.7"].right == Fraction(-1, 64)


def test_the_longest_steps(proof):
    assert proof.bound_over_tau == Fraction("0.94239")
    assert 1 / proof.longest_theta_factor == pytest.approx(3.8315, abs=5e-5)
    assert 1 / proof.longest_sharp_theta_factor == pytest.approx(2.0538, abs=5e-5)
    assert float(prove(sharp=True).bound_over_tau) == pytest.approx(0.53493, abs=1e-5)


@pytest.mark.parametrize(
    ("t", "c", "sharp", "closes"),
    [
        (16, "3.84", False, True),
        (16, "3.83", False, False),
        (15, "4", False, False),
        (16, "2.06", True, True),
        (17, "2", True, True),
        (16, "2", True, False),
        (17, "2", False, False),
    ],
)
def test_other_constants(cli, t, c, sharp, closes):
    factors = "--tau-factor", Fraction(1, t), "--theta-factor", 1 / Fraction(c)
    done = cli("prove", *factors, *["--sharp"] * sharp, "--json")
    verdicts = [done.json["claims"][name]["verdict"] for name in ("lemma-4.8", "theorem-4.12")]
    assert (done.code, done.json["failed_obligation"], verdicts) == (
        (0, None, ["proved", "proved"])
        if closes
        else (3, "section-4.4/key-inequality", ["proved", "open"])
    )


def test_the_bound_keeps_its_digits_for_tiny_constants():
    assert prove(tau_factor="1e-60", theta_factor="1e-31").bound_over_tau == Fraction("0.0025")


def test_a_wider_neighbourhood_changes_the_constant_in_the_logarithm():
    wide = prove(tau_factor="1/15", theta_factor="1/8")
    assert wide.status == "certified"
    assert "26(x⁰)ᵀs⁰/(25ε)" in wide.claims["theorem-4.12"].statement  # 1 + 9/15²


@pytest.mark.parametrize(("A", "B"), [(1, "1/4"), ("1/16", 1), ("1/16", 2), ("1/2", "1e-9")])
def test_absurd_constants_leave_the_theorem_open(A, B):
    assert prove(tau_factor=A, theta_factor=B).claims["theorem-4.12"].verdict == "open"


@pytest.mark.parametrize("value", [0, -1, "x", "1e-200", float("nan")])
def test_an_unusable_factor_is_named(value):
    with pytest.raises(InputError, match="--theta-factor"):
        prove(theta_factor=value)


def test_the_sharpened_constants_halve_an_audit():
    sharpened = lcp_ref.audit("csizmadia:4", tau_factor="1/17", theta_factor="1/2")
    assert (sharpened.status, sharpened.stopped) == ("certified", "converged")
    assert 0.48 < sharpened.iterations / 820 < 0.52


def test_the_report_says_what_is_trusted(cli, proof):
    done = cli("prove")
    assert done.code == 0
    assert ", ".join(item.name for item in proof.trusted) in " ".join(done.out.split())
    in_full = " ".join(cli("prove", "--all").out.split())
    assert all(f"{item.name}: {item.statement}" in in_full for item in proof.trusted)
    assert "section-4.4/key-inequality" in cli("prove", "--theta-factor", "1/2").out


def test_the_report_fits_a_screen_and_sets_real_errors_apart(cli):
    short = cli("prove", "--phi-bar", "t^2 - t").out
    assert len(short.splitlines()) <= 30
    errors, signs = short.split("Only a strict sign")
    strict = {name for name in FALSE_AS_PRINTED if name in signs}
    assert strict == {"lemma-4.4", "eq-34", "eq-35"}
    assert {name for name in FALSE_AS_PRINTED if name in errors} == FALSE_AS_PRINTED - strict
    assert "Proved (48)" in cli("prove", "--all").out


def test_explain_shows_both_forms(cli):
    done = cli("explain", "lemma-4.10")
    assert done.code == 0
    assert all(words in done.out for words in ("REFUTED", "PROVED", "113/128", "265nμᵖ"))
    assert {"lemma-4.2", "lemma-4.8"} <= set(
        explain("theorem-4.12").claims["theorem-4.12"].rests_on
    )


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Lemma 4.10", "lemma-4.10"),
        ("4.10", "lemma-4.10"),
        ("(45)", "eq-45"),
        ("lemma-4.1", "theorem-4.1"),
        ("lemma-4.5:printed", "lemma-4.5"),
        ("neighborhood", "neighbourhood"),
    ],
)
def test_a_slip_in_a_name_points_to_the_claim_of_that_number(cli, typed, meant):
    assert f"Did you mean {meant}?" in cli("explain", typed).err


def test_the_theorem_is_never_shown_without_the_start_that_it_needs(cli):
    for command in (["prove"], ["explain", "theorem-4.12"], ["explain", "lemma-4.11"]):
        shown = " ".join(cli(*command).out.partition("\nProved (")[0].split())
        assert "1/2 < min v², δ ≤ τ" in shown or "1/2 < min v² and δ² ≤ τ²" in shown


def test_one_phi_does_not_define_a_symbol_of_the_lemma_for_any_phi(cli):
    assert "(v − 1)" not in cli("explain", "lemma-2.2").out.partition("Where")[2]


def test_the_errata_page_is_current(cli):
    page = Path(__file__).parents[2] / "docs" / "errata.md"
    assert cli("explain", "--errata").out == page.read_text(encoding="utf-8")
