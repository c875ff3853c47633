"""Every claim can fail, the known counterexamples do, and ties are settled."""

from fractions import Fraction

import pytest
from flint import arb, ctx

import lcp_ref
from proofs_check import Statement, at_most, below, claim, least, log, sqrt
from proofs_check.check.exact import Decided
from proofs_check.check.judge import Judge
from proofs_check.check.problem import balls, vector
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at
from proofs_check.terms.evaluate import Values
from tests.oracle import setting_at

F = Fraction
SKEW = [[0, 1], [-1, 0]]


def verdicts(setting, point, claims=PAPER.claims, **options):
    judgement = Judge(setting, claims)(point, {}, None, **options)
    return {c.name: verdict for c, verdict in zip(claims, judgement.verdicts, strict=True)}


def tampered_steps():
    """A true step, with one of its vectors or scalars falsified at a time."""
    setting, point = setting_at([[1, 2], [-2, 1]], [1, 1], [F(101, 100), F(99, 100)], theta="1/8")
    judge = Judge(setting)
    step = judge.values(judge(point, {}, None))
    symbols = at.x, at.s, at.mu, at.dx_c, at.ds_c, at.x_c, at.s_c, at.dx_p, at.ds_p, at.x_p, at.s_p
    true = {symbol: step[symbol] for symbol in (*setting.constants, *symbols)}
    true[at.parameters.right] = arb(1)
    for symbol, value in true.items():
        for factor in (-30, -1, 0.3, 0.75, 0.9, 0.999, 1.001, 1.1, 1.6, 3, 40):
            yield true | {symbol: (vector(value) if type(value) is list else value) * arb(factor)}
    yield true | {at.dx_p: balls([9, 9]), at.ds_p: balls([9, 9])}
    yield true | {at.x_c: balls([30, 30]), at.n: arb(2) / 1000}
    yield true | {at.x_c: balls([1, 1]), at.s_c: balls([1, 1])}


@pytest.fixture(scope="module")
def failures():
    failed = set()
    with ctx.workprec(200):
        for inputs in tampered_steps():
            (decided := Decided()).look(PAPER.claims, Values(arb, inputs), {})
            failed |= {c.name for c in PAPER.claims if decided.verdict(c) == "fails"}
    return failed


# These two speak of vᶜ alone and are true of every vector, so no false step can fail them.
ABOUT_ANY_VECTOR = {"eq-34:corrected": ("sigma_c", 100), "eq-39": ("min_w_c", F(1, 2))}


@pytest.mark.parametrize("name", [c.name for c in PAPER.claims if c.name not in ABOUT_ANY_VECTOR])
def test_every_claim_fails_on_some_false_step(failures, name):
    assert name in failures


@pytest.mark.parametrize("name", ABOUT_ANY_VECTOR)
def test_the_rest_fail_on_a_false_quantity(name):
    setting, point = setting_at(SKEW, [1, 1], [F(101, 100), F(99, 100)])
    (original,), (quantity, factor) = (
        [c for c in PAPER.claims if c.name == name],
        ABOUT_ANY_VECTOR[name],
    )
    true = getattr(at, quantity)

    def falsified(term):
        from dataclasses import replace

        return (
            true * factor if term == true else replace(term, args=tuple(map(falsified, term.args)))
        )

    then = [at_most(falsified(c.left), falsified(c.right)) for c in original.then]
    false = claim("false")(lambda at: Statement(given=original.given, then=then))
    assert verdicts(setting, point, [original, false]) == {name: "holds", "false": "fails"}


@pytest.mark.parametrize(
    ("name", "M", "x", "kappa"),
    [
        ("lemma-4.4", [[0]], [1], 0),
        ("eq-34", [[0]], [1], 0),
        ("eq-35", [[0]], [1], 0),
        ("lemma-4.6", [[0]], [F(21, 20)], 0),
        ("lemma-4.10", [[0]], [1], 0),
        ("eq-45", [[0, F(1, 3)], [-3, 0]], [F(201, 200), 1], 2),
    ],
)
def test_the_printed_form_fails_where_the_corrected_one_holds(name, M, x, kappa):
    found = verdicts(*setting_at(M, x, x, kappa=kappa))
    assert (found[f"{name}:printed"], found[f"{name}:corrected"]) == ("fails", "holds")


def test_lemma_4_11_as_printed_promises_one_iteration_where_three_are_needed():
    result = lcp_ref.audit([[0]], [1], eps="3/4")
    failure = result.failures["lemma-4.11:printed"]
    assert (failure.left, failure.right) == (3, 1)
    assert result.claims["lemma-4.11:corrected"].holds == 1


def test_lemma_4_7_does_not_apply_outside_the_domain():
    assert (
        verdicts(*setting_at(SKEW, [F(1, 20), 1], [F(1, 20), 1]))["lemma-4.7"] == "not_applicable"
    )


@pytest.mark.parametrize(
    ("M", "x", "s", "options"),
    [
        (SKEW, [3, F(1, 7)], [F(1, 3), 7], {"d": [1, 1]}),  # δ = 0, in numbers that no ball holds
        (SKEW, [1, 1], [F(101, 100), 1], {"d": [1, 1]}),
        (SKEW, [1, 1], [F(101, 100), 1], {}),  # no rule may use an assumed κ
        ([[0, F(1, 3)], [-3, 0]], [1, 1], [F(201, 200), 1], {"kappa": 2, "d": [9, 1]}),
        ([[1, 0], [0, 1]], [F(101, 100), F(98, 99)], [F(101, 100), F(98, 99)], {"kappa": 1}),
        ([[0, 0], [0, 0]], [3, 5], [F(1, 3), F(1, 5)], {"d": [1, 1]}),
    ],
)
def test_ties_are_decided(M, x, s, options):
    found = verdicts(*setting_at(M, x, s, theta="1/100", **options))
    assert {v for name, v in found.items() if ":printed" not in name} <= {"holds", "not_applicable"}
    assert "undecided" not in found.values()


def test_tie_rules_need_a_proved_kappa_and_match_the_claims():
    point = [1, 1], [F(101, 100), 1]
    assumed, proved = (
        verdicts(*setting_at(SKEW, *point, d=d), only_bits=200) for d in (None, [1, 1])
    )
    for name in ("eq-1", "eq-31", "eq-32", "lemma-4.6:corrected"):
        assert (assumed[name], proved[name]) == ("undecided", "holds")
    stated = {condition for c in PAPER.claims for condition in c.then}
    assert set(setting_at(SKEW, *point, d=[1, 1])[0].ties) <= stated


def test_a_false_certificate_unlocks_nothing():
    setting, point = setting_at([[0, 1], [-7, 0]], [1, 1], [F(101, 100), 1], d=[1, 1])
    assert not setting.proved
    assert "fails" in {verdicts(setting, point)[name] for name in ("eq-1", "eq-31")}


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (lambda at: at_most(sqrt(-at.mu), 1), "undecided"),
        (lambda at: at_most(0 * (1 / (at.n - 2)), 1), "undecided"),
        (lambda at: at_most(least(sqrt(at.x - 5)), 1), "undecided"),
        (lambda at: below(sqrt(2) * sqrt(at.n), 2), "fails"),
        (lambda at: at_most(sqrt(2) + sqrt(8), sqrt(18)), "holds"),
        (lambda at: at_most(sqrt(2) + sqrt(8), sqrt(18) - F(1, 10**5000)), "fails"),
        (lambda at: at_most(log(2) + log(3), log(6) - F(1, 10**5000)), "undecided"),
        (lambda at: at_most(1 + F(1, 10**5000), at.mu), "fails"),
        (lambda at: at_most(-sqrt(3), -sqrt(2)), "holds"),
    ],
)
def test_what_is_undefined_or_too_close_never_holds(condition, expected):
    own = claim("own")(lambda at: Statement(then=condition(at)))
    assert verdicts(*setting_at(SKEW, [1, 1], [1, 1]), [own]) == {"own": expected}


@pytest.mark.parametrize(
    "mistake",
    [
        lambda at: Statement(then=at.delta <= 1),
        lambda at: Statement(then=at_most(min(at.delta, at.tau), 1)),
        lambda at: Statement(then=at_most(at.delta, 1) and at_most(at.tau, 1)),
        lambda at: Statement(then=at.delta == 0),
        lambda at: Statement(then=[]),
        lambda at: Statement(then=at_most(at.delta**at.n, 1)),
        lambda at: at_most(at.delta, 1),
    ],
)
def test_an_unsound_way_to_write_a_claim_is_refused(mistake):
    with pytest.raises(TypeError):
        claim("own")(mistake)
