"""Lemmas on which a verdict could come from rounding, or from a quantity that does not exist."""

from fractions import Fraction

import pytest

import lcp_ref
from proofs_check import Statement, at_most, below, claim, method, prove, sqrt
from proofs_check.check.judge import Judge
from proofs_check.proving.choice import choose
from tests.oracle import setting_at


def root_method(tau, lemma):
    options = {"phi_bar": "sqrt(t)", "shape": "full-newton", "xi": 0, "lemmas": [lemma]}
    return method("m", tau=tau, theta="1/(5*K*sqrt(n))", **options)


@pytest.mark.parametrize("theta", ["1/4", "1/100"])
def test_there_is_no_proximity_where_there_is_no_v(theta):
    setting, point = setting_at([[0, 1], [-1, 0]], [1, 1], ["0.51", 1], theta=theta)
    outside = claim("a")(lambda at: Statement(then=below(at.min_w_c, 0)))
    has_delta = claim("b")(lambda at: Statement(then=at_most(0, at.delta_c + at.delta_p)))
    judgement = Judge(setting, [outside, has_delta])(point, {}, None)
    assert judgement.verdicts == ("holds", "undecided")


def test_a_gap_that_ties_with_eps_refutes_no_bound():
    @claim("two-steps")
    def two_steps(at):
        near = at_most((1 - at.theta) * at.gap_0, at.eps)
        return Statement(given=[at.parameters, near, at_most(at.n, 1)], then=at_most(at.N, 2))

    own = root_method("1/(2*K)", two_steps)
    assert lcp_ref.search("two-steps", method=own, max_n=1, examples=4).status == "undecided"


def test_an_irrational_tau_is_not_assumed_exact():
    @claim("exact")
    def exact(at):
        given = [at.parameters, at_most(9, at.n)]
        return Statement(given=given, then=at_most(1 / (sqrt(8) * at.K), at.tau))

    own = root_method("1/(sqrt(8)*K)", exact)
    assert lcp_ref.audit("tridiagonal:9", method=own, iterations=1).status == "refuted"
    assert prove(method=own).claims["exact"].verdict == "open"


def test_the_general_theorem_is_not_used_for_a_smaller_tau():
    """With its root, this τ counts as one that a run may round down. From δ = 0, δᵖ is not 0."""

    @claim("stays")
    def stays(at):
        given = [at.parameters, at.in_domain, at_most(at.delta, at.tau)]
        return Statement(given=given, then=at_most(at.delta_p, at.tau))

    proof = prove(method=root_method("1/sqrt(4*K^2)", stays))
    assert "τ ≤ 1/√(4K²)" in proof.lemmas["stays"].statement
    assert (proof.lemmas["stays"].verdict, proof.own.verdict) == ("open", "proved")


def test_a_lemma_names_the_factors_for_which_it_is_proved():
    small = claim("small")(
        lambda at: Statement(given=at.parameters, then=at_most(at.tau, Fraction(1, 20)))
    )
    found = prove(tau_factor="1/20", claims=small).claims["small"]
    assert (found.verdict, found.statement[:15]) == ("proved", "If τ = (1/20)/K")


def test_a_fact_about_the_run_is_no_conclusion():
    with pytest.raises(TypeError, match="hypotheses"):
        claim("flag")(lambda at: Statement(then=at.fixed_step))


def test_a_float_in_a_method_in_short_means_what_was_typed():
    numbers = {"tau": 1 / 3, "theta": 1 / 7, "gamma": 2 / 3, "xi": 1 / 3}
    record = choose(method=method("m", phi_bar="t", **numbers)).method.record
    assert [record[k] for k in ("tau", "theta", "gamma", "xi_sq")] == ["1/3", "1/7", "2/3", "1/9"]
