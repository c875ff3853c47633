"""Every obligation is broken in turn. It must stop being proved, with all that rests on it."""

from copy import copy
from dataclasses import replace
from fractions import Fraction

import pytest

import lcp_ref
from proofs_check import Quantities, at_most, below, prove
from proofs_check.kernel import rules
from proofs_check.kernel.facts import Fact, le, lt
from proofs_check.kernel.graph import Known, Obligation, failure_of
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Tie
from proofs_check.methods.paper.method import PAPER
from proofs_check.proving.checking import Checked
from proofs_check.proving.finder import checked
from proofs_check.proving.paper import checker
from proofs_check.proving.paper.argument import _argued, argument
from proofs_check.proving.paper.errata import ERRATA
from proofs_check.proving.paper.statements import Constants
from proofs_check.proving.script import Script

SCRIPT = argument(Constants())
GRAPH, at = SCRIPT.graph, Quantities()
OUTCOMES = checked(GRAPH)


def finding(claim, outcomes):
    script = copy(SCRIPT)
    script.claims = SCRIPT.claims | {claim.name: claim}
    return Checked(script, outcomes, script.claims).finding(claim.name, PAPER)


def resting_on(name):
    found = {name}
    for later, obligation in GRAPH.items():
        if found.intersection(obligation.sources):
            found.add(later)
    return found


def unproved(name, obligation):
    return {other for other, o in checked(GRAPH | {name: obligation}).items() if o.failed}


def past_the_other_side(fact):
    """False wherever the fact is true."""
    return le(fact.right + Fraction(1, 10**9), fact.left)


def giving(obligation, change):
    """The same obligation, with the changed facts wherever its rule has the true ones."""
    inference = obligation.inference
    requires = tuple(map(change, inference.requires))
    lemmas = inference.lemmas and tuple((given, change(fact)) for given, fact in inference.lemmas)
    changed = replace(inference, requires=requires, lemmas=lemmas)
    return replace(obligation, rule=lambda *_: changed)


CHECKED = [name for name, o in GRAPH.items() if o.inference.requires or o.inference.lemmas]


@pytest.mark.parametrize("part", range(8))
def test_a_changed_constant_in_each_obligation(part):
    for name in CHECKED[part::8]:
        assert unproved(name, giving(GRAPH[name], past_the_other_side)) == resting_on(name), name


def test_the_other_obligations_are_hypotheses_or_trusted_and_are_used_as_they_stand():
    for name in GRAPH.keys() - set(CHECKED) - {"ties"}:
        obligation = GRAPH[name]
        assert obligation.rule is rules.assumption or obligation.inference.trusts != "kernel"
        other = replace(obligation.inference, gives=())
        users = resting_on(name) - {name}
        assert unproved(name, replace(obligation, rule=lambda *_, i=other: i)) == users, name


def test_a_dropped_hypothesis_in_each_claim():
    dropped = 0
    for name in GRAPH.keys() & SCRIPT.claims.keys():
        given, then = GRAPH[name].arguments
        used = {fact for known in GRAPH[name].needs for fact in OUTCOMES[known.source].hypotheses}
        for hypothesis in used:
            fewer = tuple(fact for fact in given if fact != hypothesis)
            assert unproved(name, replace(GRAPH[name], arguments=(fewer, then))) == resting_on(name)
            dropped += 1
    assert dropped > 100


def test_an_obligation_cannot_rest_on_itself_or_misquote_another():
    false, true = lt(at.n, 0), le(0, at.n)
    circular = {"a": Obligation(rules.algebra, (false,), (Known("a", false),))}
    assert checked(circular)["a"].failed == "a"
    misquoting = {"true": Obligation(rules.algebra, (true,))}
    misquoting["b"] = Obligation(rules.algebra, (false,), (Known("true", false),))
    assert [outcome.failed for outcome in checked(misquoting).values()] == [None, "b"]


def test_an_obligation_with_a_claims_name_does_not_prove_another_statement():
    claim = SCRIPT.claims["corollary-4.3"]
    stronger = replace(claim, then=(below(at.delta_c, 0),)), replace(claim, given=claim.given[1:])
    assert [finding(c, OUTCOMES).verdict for c in (claim, *stronger)] == ["proved", "open", "open"]
    trivial = checked({claim.name: Obligation(rules.algebra, (le(0, at.n),))})
    assert finding(claim, trivial).verdict == "open"


def test_a_tie_rule_for_an_unproved_kappa_cannot_rest_on_definition_1(monkeypatch):
    # Lemma 4.11 shows this from these hypotheses alone, but only as M is taken to be P*(κ).
    needs = at.paper_parameters, at.in_domain, at_most(at.delta, at.tau)
    for matrices, failed in (("P*(κ)", None), ("anything", "ties/1")):
        rule = Tie(at_most(at.delta_p, at.tau), needs, matrices)
        monkeypatch.setattr(checker, "PAPER", replace(PAPER, ties=(rule,)))
        assert (
            checked(_argued.__wrapped__(Constants(), *SCRIPT.claims.values()).graph)["ties"].failed
            == failed
        )


@pytest.mark.parametrize(("divisor", "failed"), [(at.mu, None), (at.kappa, "a")])
def test_a_divisor_must_be_shown_positive(divisor, failed):
    fact = Fact(at.n, "=", at.n * divisor / divisor)
    assert checked({"a": Obligation(rules.algebra, (fact,))})["a"].failed == failed


@pytest.mark.parametrize("name", ERRATA)
def test_a_counterexample_is_evaluated_and_does_not_refute_the_true_form(name):
    disguised = replace(SCRIPT.claims[f"{name}:corrected"], name=f"{name}:printed")
    if name in ("lemma-2.2", "remark-2.2"):  # their true forms are about any φ
        v = SCRIPT.claims[f"{name}:printed"].given[0].right
        disguised = replace(disguised, given=(), then=(below(0, v),))
    assert finding(disguised, OUTCOMES).verdict == "open"


@pytest.mark.parametrize(
    ("name", "then"),
    [
        ("corollary-4.3", at_most(at.delta_c, at.K * at.delta_sq / 100)),
        ("lemma-4.5", below(at.norm_products_p, at.n * (1 + 4 * at.delta_c) ** 2 / 400)),
        ("z-above-half", below(Fraction(999, 1000), at.z)),
        ("lemma-4.9", below(at.delta_c, 0)),
    ],
)
def test_a_false_definition_changes_audit_and_prove(monkeypatch, name, then):
    changed = tuple(replace(c, then=(then,)) if c.name == name else c for c in PAPER.claims)
    false = replace(PAPER, claims=changed)
    for module in ("choice", "prove", "paper.statements"):
        monkeypatch.setattr(f"proofs_check.proving.{module}.PAPER", false)
    audit, proof = lcp_ref.audit("csizmadia:3"), prove()
    assert (audit.status, audit.claims[name].fails > 0) == ("refuted", True)
    assert (proof.status, proof.claims[name].verdict) == ("undecided", "open")


def test_the_tactic_proves_no_false_line_and_lets_no_hypothesis_prove_itself():
    small, smaller = at_most(at.kappa, 2), at_most(at.kappa, 1)
    claims = {name: Claim(name, "", (), (small,)) for name in ("circular", "false")}
    p = Script(claims | {"true": Claim("true", "", (smaller,), (small,))})
    p.prove("true", smaller)
    p.prove("circular", small)
    p.prove("false")
    outcomes = checked(p.graph)
    assert [name for name, claim in p.claims.items() if not failure_of(claim, outcomes)] == ["true"]
