"""The general theorem: its rates, and its claims against exact steps."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq, fmpq_mat

from proofs_check import InputError, prove
from proofs_check.check.exact import values_at
from proofs_check.check.handicap import UpperBound
from proofs_check.check.judge import Judge
from proofs_check.check.problem import ExactPoint, Lcp, times, vector
from proofs_check.check.setting import Setting
from proofs_check.check.step import in_neighbourhood, inputs_at
from proofs_check.kernel import rules
from proofs_check.kernel.facts import bare
from proofs_check.kernel.graph import failure_of, needed_for
from proofs_check.kernel.rules import T
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.choice import choose
from proofs_check.proving.coq import build
from proofs_check.proving.finder import checked
from proofs_check.proving.general.argument import argument, claims_of
from proofs_check.proving.general.conditions import P, V, meanings
from proofs_check.proving.general.reading import read_direction
from proofs_check.proving.general.solving import least_refuted, solve
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import given
from tests.proof import values as plain

SHAPES = "corrector-predictor", "full-newton"
# For each shape: A and the rate that an untightened argument proves, and the rate proved here.
ROWS = {
    "t^2 - t": (("0.085", "0.382", "0.642"), ("0.09", "0.077", "0.229")),
    "t - sqrt(t)": (("0.19", "0.505", "0.751"), ("0.19", "0.154", "0.369")),
    "t": (("0.285", "0.579", "0.806"), ("0.315", "0.219", "0.468")),
    "sqrt(t)": (("0.445", "0.643", "0.882"), ("0.44", "0.291", "0.654")),
    "sqrt(t)/(2*(1 + sqrt(t)))": (("0.28", "0.595", "0.775"), ("0.285", "0.236", "0.4")),
    "t^2": (("0.125", "0.446", "0.728"), ("0.115", "0.112", "0.338")),
    "log(t)": (("0.255", "0.585", "0.751"), ("0.25", "0.226", "0.362")),
    "exp(t)": (("0.11", "0.437", "0.656"), ("0.11", "0.107", "0.239")),
}


def number(text):
    return fmpq(*Fraction(text).as_integer_ratio())


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_argument_proves_every_claim_from_the_listed_rules(shape, bounded):
    p = argument(shape, bounded)
    outcomes = checked(p.graph)
    assert {name: failure_of(claim, outcomes) for name, claim in p.claims.items()} == dict.fromkeys(
        p.claims
    )
    assert {o.inference.trusts for o in p.graph.values()} <= rules.TRUSTED.keys() - {"triangle"}
    # θ < 1 is assumed of the paper's θ alone.
    assert not any(given("θ") in goal.atoms for o in p.graph.values() for goal in o.goals)


@pytest.mark.parametrize(
    "text", [pytest.param(row, marks=[pytest.mark.slow] * ("(t)" in row)) for row in ROWS]
)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_rates(text, shape):
    A, untightened, rate = map(number, ROWS[text][SHAPES.index(shape)])
    reading = read_direction(phi_bar=text)
    solved = solve(reading, shape)
    assert solved.constants.rate == rate
    assert solve(reading, shape, A, untightened / solved.direction.gamma).failure is None
    refuted = least_refuted(solved)
    assert refuted.in_neighbourhood
    false = number(refuted.theta) * solved.direction.gamma
    assert rate < false < rate * fmpq(3, 2)
    assert solve(reading, shape, refuted.tau, refuted.theta).failure


@pytest.mark.parametrize("text", ["t^3", "log(t)"])
@pytest.mark.parametrize("shape", SHAPES)
def test_what_is_audited_is_an_instance_of_what_is_proved(text, shape):
    solved, method = (
        solve(read_direction(phi_bar=text), shape),
        choose(phi_bar=text, shape=shape)[0],
    )
    at = MethodQuantities(solved.direction, shape)
    p, changes = argument(shape, solved.direction.Xi_sq is not None), {T: at.t}
    changes |= meanings(solved.direction, solved.constants)
    symbols = (
        name for name, value in at.vocabulary().items() if getattr(value, "op", "") == "given"
    )
    changes |= {getattr(p.at, name): getattr(at, name) for name in symbols if name != "t"}

    def instance(term):
        if term.op == "p":
            return substituted(changes[P], {V: instance(term.args[0])})
        return changes.get(term, replace(term, args=tuple(map(instance, term.args))))

    def sides(claim, how):
        return [(bare(how(c.left)), c.strict, bare(how(c.right))) for c in claim.given + claim.then]

    concrete = claims_of(at, solved.constants)
    for claim in method.claims + method.run_claims:
        assert sides(p.claims[claim.name], instance) == sides(concrete[claim.name], lambda t: t)
        assert claim.then == concrete[claim.name].then
        extra = set(concrete[claim.name].given) - set(claim.given)
        assert extra == ({at.parameters} if claim.name == "neighbourhood" else set())


def extreme_case(draw, solved, method):
    """M = D⁻¹(S + E) is P*(κ) for skew S, diagonal E ≥ 0 and D's entries 1 and 1/K. δ is near τ."""
    n, K = draw.choice([1, 1, 4, 4, 9]), fmpq(draw.choice([1, 1, 2, 5]))
    d = [fmpq(1), *(1 / K for _ in range(n - 1))]
    S = [[fmpq(0)] * n for _ in range(n)]
    for i in range(n):
        S[i][i] = d[i] * draw.choice([0, 0, 1, 1, 3])
        for j in range(i):
            S[i][j] = fmpq(draw.randint(-6, 6), 4) * (j == 0 or draw.random() < 0.2)
            S[j][i] = -S[i][j]
    M = fmpq_mat([[entry / d[i] for entry in row] for i, row in enumerate(S)])
    bound = UpperBound(M, {"kind": "scaling", "d": [str(value) for value in d]})
    K, k = 1 + 4 * bound.kappa, solved.constants
    tau, theta = k.tau_factor / K, k.rate / (method.gamma * K * fmpq(n).sqrt())
    away = [draw.choice([-1, 1]) * fmpq(draw.choice([0, 0, 1, 3, 9]), 9) for _ in range(n)]
    away[draw.randrange(n)] = fmpq(draw.choice([-1, 1, 1, 0]))
    for shrink in range(200):
        x = vector(1 + 2 * tau * fmpq(19, 20) ** shrink * value for value in away)
        lcp = Lcp(M, x - times(M, x))
        if min(x) > 0 and in_neighbourhood(
            method, point := ExactPoint(lcp, x, fmpq(1)), {at.tau: tau}
        ):
            break
    return Setting(lcp, None, bound.kappa, bound, tau, theta, fmpq(1), 20, method), point


def random_direction(draw):
    a, b, c = (Fraction(draw.randint(-8, 8), 4) for _ in range(3))
    return f"2*(1 - v)*(1 + {a}*(v - 1) + {b}*(v - 1)^2)/(1 + {c}*(v - 1))"


def try_directions(seed, directions, steps):
    draw, verdicts = random.Random(seed), Counter()
    for _ in range(directions):
        text, shape = random_direction(draw), draw.choice(SHAPES)
        solved = solve(read_direction(direction=text), shape)
        method = choose(direction=text, shape=shape, best=True).method
        for _ in range(steps):
            setting, point = extreme_case(draw, solved, method)
            verdicts.update(Judge(setting)(point, {}, None).verdicts)
            assert verdicts.keys() == {"holds"}, (text, shape, setting.lcp.M, point.x)


def test_random_rational_directions_against_exact_extreme_steps():
    try_directions(0, 4, 10)


@pytest.mark.slow
def test_many_more_of_them():
    try_directions(1, 40, 25)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_fact_of_the_argument_is_true_at_exact_steps(shape, monkeypatch):
    """This tries the setting and `instance`, just as the argument uses them."""
    solved, method = solve(read_direction(phi="t"), shape), choose(phi="t", shape=shape).method
    monkeypatch.setitem(plain.OPERATIONS, "p", lambda v: 2 * (v - v * v) / (2 * v - 1))
    graph, draw, tried = argument(shape, False).graph, random.Random(2), set()
    outcomes, changes = checked(graph), meanings(solved.direction, solved.constants)
    for _ in range(5):
        setting, point = extreme_case(draw, solved, method)
        with ctx.workprec(300):
            step = values_at(setting.lcp, setting.constants | inputs_at(point), arb, 0)
            moved = [t for m in method.moves for t in (m.dx, m.ds, m.x_after, m.s_after)]
            values = {symbol.label: step[symbol] for symbol in (at.x, at.s, at.mu, *moved)}
        values |= {s.label: value.number for s, value in changes.items() if s.label}
        values |= {s.label: value for s, value in setting.constants.items()}
        values["t"] = method.gamma * setting.theta
        for name, obligation in needed_for(graph, "neighbourhood", "gap").items():
            if all(plain.is_true(fact, values) for fact in outcomes[name].hypotheses):
                tried.add(name)
                assert False not in [plain.is_true(f, values) for f in obligation.inference.gives]
    assert tried == needed_for(graph, "neighbourhood", "gap").keys()


def test_prove_prints_the_theorem(cli):
    done = cli("prove", "--phi-bar", "t - sqrt(t)")
    assert done.code == 0
    assert len(done.out.splitlines()) <= 30
    for words in ("form (5)", "0.51 < v", "μ = xᵀs/n", "(K√n/0.751)·ln((x⁰)ᵀs⁰/(0.48147ε))"):
        assert words in " ".join(done.out.split())
    found = cli("prove", "--best", "--json").json
    assert [Fraction(found[key]) for key in ("tau_factor", "theta_factor", "rate")] == [
        *map(Fraction, ("0.215", "1.284", "0.642"))
    ]
    assert Fraction(found["method"]["gamma"]) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("A", "B", "condition"),
    [
        ("0.19", "0.75", 3),
        ("0.19", "1", 0),
        ("0.19", "2", 0),
        ("5", "0.01", 0),
        ("1e99", "1e99", 0),
    ],
)
def test_factors_that_cannot_be_proved_name_their_condition(cli, A, B, condition):
    options = "prove", "--phi", "t", "--tau-factor", A, "--theta-factor", B
    done = cli(*options, "--json")
    assert (done.code, done.json["failed_obligation"]) == (3, f"condition-{condition}")
    verdicts = [done.json["claims"][name]["verdict"] for name in ("eq-1", "iterations")]
    assert verdicts == ["proved", "open"]
    assert "is proved for" not in cli(*options).out


@pytest.mark.parametrize("factors", [{"tau_factor": "1e-99"}, {"theta_factor": "1e-30"}])
def test_one_factor_is_enough(factors):
    assert prove(phi_bar="t", **factors).status == "certified"


def test_sharp_is_for_the_papers_argument_alone():
    with pytest.raises(InputError, match="--sharp"):
        prove(best=True, sharp=True)


@pytest.mark.parametrize(("said", "code"), [("accepted", 0), ("not-installed", 0), ("rejected", 3)])
@pytest.mark.slow
def test_coqs_verdict_is_reported_and_a_rejection_counts(cli, tmp_path, monkeypatch, said, code):
    monkeypatch.setattr(build, "build", lambda *_: build.CoqVerdict(said, "Its words."))
    done = cli("prove", "--phi-bar", "sqrt(t)", "--coq", tmp_path, "--json")
    assert (done.code, done.json["coq"], done.json["coq_note"]) == (code, said, "Its words.")
    assert (tmp_path / "Main.v").exists()


def test_what_is_not_proved_is_not_exported(tmp_path):
    assert prove(phi="t", theta_factor="0.9", coq=tmp_path).coq is None
    assert not any(tmp_path.iterdir())
