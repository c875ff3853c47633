"""Pages unlike the shipped ones: ties, hypotheses, odd updates of μ, and entangled choices."""

import mpmath as mp
import numpy as np
import pytest

from lcp_ref import InputError, validate
from proofs_check import (
    K,
    Statement,
    at_most,
    below,
    ceil,
    claim,
    equal,
    kappa,
    lemma,
    log,
    longest,
    method,
    n,
    norm,
    parameter,
    point,
    sqrt,
    where,
)
from tests.validation.page_runs import Program
from tests.validation.test_methods import CP, their_run
from tests.validation.test_pages import M, Q, judged

PROGRAM, XS = Program(M, Q, most=6), point.x * point.s
HALVING, CENTRING = point.newton(point.mu / 2 - XS), point.newton(point.mu - XS)
FALSE, ZERO = at_most(2, point.w), point.mu - point.mu


def page(step, *claim, neighbourhood=lambda z: at_most(0.01, z.w), **more):
    lemmas = [lemma("mine", *claim)] if claim else []
    return method("unusual", step=step, neighbourhood=neighbourhood, lemmas=lemmas, **more)


def status(method, rows, **options):
    return judged(method, rows, "%.16e", **options).status


def damped(length, sigma=0.5, first=0):
    """After a predictor of the `first` length."""

    def step(x, s, _):
        x, s = PROGRAM.moved(x, s, -x * s, first)
        x, s = PROGRAM.moved(x, s, sigma * (x @ s) / 5 - x * s, length)
        return x, s, x @ s / 5

    return PROGRAM.rows(step)


def full(update):
    return PROGRAM.rows(lambda x, s, mu: (*PROGRAM.moved(x, s, mu - x * s), update(mu)))


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        (at_most(K, 1), "refuted"),
        (at_most(n / 10, 0.5), "refuted"),
        (below(n / 10, 0.5), "passed"),
        (equal(point.gap, n * point.mu), "undecided"),
        (at_most(sqrt(point.w - 2), 1), "undecided"),
        (below(point.gap, n * point.mu), "passed"),
        (below(1, norm(1 - point.w)), "passed"),
    ],
)
def test_a_false_lemma_does_not_hide_behind_a_hypothesis_that_is_a_tie(given, verdict):
    assert status(page(HALVING.go(0.5), FALSE, given), damped(0.5)) == verdict


@pytest.mark.parametrize(("kappa", "verdict"), [("1/4", "refuted"), ("1/3", "passed")])
def test_a_side_condition_holds_at_its_boundary(kappa, verdict):
    mine = page(HALVING.go(0.5), FALSE, side_conditions=["kappa <= 1/4"])
    assert status(mine, damped(0.5), kappa=kappa) == verdict


def test_a_page_is_not_blamed_where_a_side_condition_is_false():
    result = judged(page(HALVING.go(0.5), decrease=0.9, side_conditions=["n >= 9"]), damped(0.5))
    assert result.diagnosis == "decrease"
    assert result.explanation.endswith("a side condition of the page is false here.")


@pytest.mark.parametrize(
    "side", [-1 / ZERO, log(ZERO), 1 / (1 / ZERO), where(at_most(sqrt(-point.mu), 1), 5, 0)]
)
def test_an_undefined_part_does_not_make_a_lemma_true(side):
    assert status(page(HALVING.go(0.5), at_most(side, 1)), damped(0.5)) == "undecided"


def test_a_tie_allows_a_branch_and_nothing_between_them():
    tie = at_most(K, 1)
    close = page(HALVING.go(where(tie, 0.5, 0.51)))
    verdicts = [status(close, damped(length)) for length in (0.5, 0.495, 0.505, 0.51)]
    assert verdicts == ["passed", *["undecided"] * 3]
    assert status(page(HALVING.go(where(tie, 0.5, 0.1))), damped(0.5)) == "passed"
    assert status(page(HALVING.go(1 / ceil(2 * n / 5))), damped(0.5)) == "passed"
    assert status(page(HALVING.go(0.5), at_most(where(tie, 3, 2), 1)), damped(0.5)) == "undecided"


def test_a_mu_that_a_tie_decides_is_not_guessed():
    mine = page(CENTRING.go(mu=where(at_most(point.mu, 1), 0.9, 0.8) * point.mu))
    other_branch = full(lambda mu: mu * (0.9 if mu < 0.99 else 0.8))
    assert status(mine, other_branch, columns="xs") == "undecided"


@pytest.mark.parametrize("columns", ["mxs", "xs"])
@pytest.mark.parametrize(
    ("mu", "update"),
    [
        (
            where(at_most(point.mu, 0.75), 0.8, 0.9) * point.mu,
            lambda mu: mu * (0.8 if mu <= 0.75 else 0.9),
        ),
        (0.9 * point.mu + 1e-7, lambda mu: 0.9 * mu + 1e-7),
    ],
)
def test_mu_need_not_fall_by_a_fixed_factor(mu, update, columns):
    mine = page(CENTRING.go(mu=mu))
    assert status(mine, full(update), columns=columns) == "passed"
    assert status(mine, full(lambda mu: 0.9 * mu), columns=columns) == "refuted"


def test_a_mu_that_only_the_claims_read_is_the_pages():
    direction, rows = point.newton(point.gap / (2 * n) - XS), damped(0.5)
    after = direction.go(0.5, mu=2 * direction.go(0.5).gap / n)
    mine = page(after, neighbourhood=lambda z: at_most(z.gap / 500, z.x * z.s), decrease=0.1)
    assert status(mine, rows) == "refuted"
    rows[:, 0] *= 2
    assert status(mine, rows) == "passed"


def test_the_first_mu_is_positive():
    direction, rows = point.newton(point.gap / (2 * n) - XS), damped(0.5)
    after = direction.go(0.5, mu=direction.go(0.5).gap / n)
    rows[0, 0] = -1
    assert judged(page(after, neighbourhood=lambda z: at_most(z.w, 3)), rows).diagnosis == "start"


@pytest.mark.parametrize(("factor", "verdict"), [(0.85, "passed"), (0.99, "refuted")])
def test_a_choice_that_only_mu_has_is_fitted(factor, verdict):
    theta = parameter("theta", 0.1, between=(0.05, 0.2))
    mine = page(CENTRING.go(mu=(1 - theta) * point.mu))
    assert status(mine, full(lambda mu: factor * mu)) == verdict


def test_choices_that_the_rows_cannot_tell_apart_excuse_no_claim():
    mine = page(HALVING.go(parameter("b", 0.9, between=(0.5, 1)) * longest()), decrease=0.1)
    assert (status(mine, damped(0.7)), status(mine, damped(0.01))) == ("passed", "undecided")
    first = longest()
    mine = page(HALVING.go((first + longest()) / 2), requires=at_most(first, 0.3))
    assert status(mine, damped(0.5)) != "refuted"


@pytest.mark.parametrize("sigma", [0.15, 0.85])
@pytest.mark.parametrize(
    ("share", "verdict"), [(1, "passed"), (1.05, "passed"), (0.999, "refuted")]
)
def test_a_range_may_depend_on_an_earlier_choice(sigma, share, verdict):
    chosen = parameter("sigma", 0.3, between=(0.1, 0.9))
    mine = page(point.newton(chosen * point.mu - XS).go(longest(at_least=chosen**2 / 2)))
    assert status(mine, damped(share * sigma**2 / 2, sigma)[:4]) == verdict


def test_no_choice_is_in_an_empty_range():
    assert status(page(HALVING.go(longest(at_least=1.5))), damped(1)) == "undecided"


def test_choices_that_a_search_misses_do_not_refute_a_run():
    k = parameter("k", 2, between=(1, 9))
    assert status(page(HALVING.go(1 / ceil(k))), damped(1 / 7)[:3]) != "refuted"
    p, sigma = point.newton(-XS).go(longest()), parameter("sigma", 0.3, between=(0, 0.9))
    mine = page(p.newton(sigma * p.mu - p.x * p.s).go(longest()))
    assert status(mine, damped(0.75, 0.234, first=0.2)[:2]) != "refuted"
    assert status(mine, damped(0.85, 0.576, first=0.06)[:2]) != "refuted"
    assert status(mine, damped(0.5, 0.3, first=0.4)[:3]) == "passed"


def test_a_run_that_goes_past_its_limit_does_not_stop_as_it_was_told():
    mine, rows = page(HALVING.go(0.5)), damped(0.5)
    assert validate(M, Q, iterates=rows, method=mine, iterations=2).stopped == "cut-short"
    from_one = np.c_[1:8, rows]
    assert validate(M, Q, iterates=from_one, method=mine, iterations=6).status == "passed"


NOISE = point.gap - n * point.mu  # 0, but for rounding


@pytest.mark.parametrize(
    "false",
    [
        (at_most(5 + 10**20 * NOISE, 1),),
        (at_most(-1 / (abs(NOISE) + 1e-30), -(10**31)),),
        (at_most(-1 / (abs(NOISE) + 1e-30), 1),),
        (FALSE, below(10**20 * NOISE, 1)),
    ],
)
def test_a_claim_that_rounding_leaves_wide_open_is_not_judged(false):
    assert status(page(HALVING.go(0.5), *false), damped(0.5)) == "undecided"


def test_a_strict_claim_about_constants_is_decided_exactly():
    assert judged(page(HALVING.go(0.5), decrease=kappa), damped(0.5)).diagnosis == "decrease"


def test_the_root_of_zero_is_defined():
    mine = page(HALVING.go(0.5 / (1 + sqrt(kappa))), at_most(sqrt(abs(NOISE)), 1))
    assert (status(mine, damped(0.5)), status(mine, damped(0.501))) == ("passed", "refuted")


def test_the_factor_of_mu_may_lose_digits_by_cancelling():
    mine = page(CENTRING.go(mu=(1 - 999 / (995 + n)) * 900 * point.mu))
    assert status(mine, full(lambda mu: 0.9 * mu)) == "passed"
    assert status(mine, full(lambda mu: 0.9000001 * mu)) == "refuted"


def long_run(digits):
    """Three steps of length 1/2 along HALVING."""
    with mp.workdps(digits + 5):
        A, x, s, rows = mp.matrix([[2, 1], [-1, 3]]), mp.matrix([1, 1]), mp.matrix([1, 4]), []
        for _ in range(4):
            rows.append([mp.nstr(v, digits, strip_zeros=False) for v in (*x, *s)])
            xs = mp.diag(x) * s
            dx = mp.lu_solve(mp.diag(s) + mp.diag(x) * A, sum(xs) / 4 - xs)
            x, s = x + dx / 2, s + A * dx / 2
    return rows


@pytest.mark.parametrize("digits", [40, 400])
@pytest.mark.parametrize(
    ("length", "said", "verdict"),
    [
        (1 / sqrt(ceil(1.7 * n)), at_most(norm(NOISE * point.w), 1), "passed"),
        (sqrt(where(at_most(sqrt(n) ** 2, 2), 0.25, 0.25)), at_most(0, n), "passed"),
        (1 / ceil(1 + n**-64), at_most(0, n), "undecided"),
        (0.5, at_most(-9, log(0.999 - point.w)), "undecided"),
        (0.5 + n**-64, at_most(0, n), "refuted"),
    ],
)
def test_ties_and_undefined_parts_in_a_long_arithmetic(length, said, verdict, digits):
    mine, rows = page(HALVING.go(length), said), long_run(digits)
    result = validate([[2, 1], [-1, 3]], [-2, 2], iterates=rows, method=mine, iterations=3)
    assert (result.status, result.precision > 100) == (verdict, True)


def by_direction(then, tau="1/(3*K)"):
    mine = claim("mine")(lambda at: Statement(then=then(at)))
    return method("short", phi_bar="t", tau=tau, theta="1/(2*K*sqrt(n))", lemmas=[mine])


def test_a_bound_on_the_whole_run_is_judged():
    def first_bad_step(bound):
        mine = by_direction(lambda at: at_most(at.N, bound(at)))
        result = validate("csizmadia:4", iterates=their_run("t", CP, 0.5), method=mine)
        assert result.status != "undecided"
        return result.first_bad_step

    assert first_bad_step(lambda at: 199) == 200
    assert first_bad_step(lambda at: 200) is None
    assert first_bad_step(lambda at: ceil(log(at.gap_0 / at.eps) / at.t)) is None
    assert first_bad_step(lambda at: 10 * at.gap_0) == 41


@pytest.mark.parametrize(
    ("tau", "options"), [("1/10000000", {}), ("1/(3*K)", {"tau": "0.08", "theta": "0.0625"})]
)
def test_a_method_files_lemma_is_judged_at_every_step_with_any_tau_and_theta(tau, options):
    mine = by_direction(lambda at: at_most(0.01, at.mu), tau)
    result = validate("csizmadia:4", iterates=their_run("t", CP, 0.5), method=mine, **options)
    assert (result.first_bad_step, result.diagnosis) == (73, "lemma")


def test_a_method_files_lemma_is_not_skipped_for_want_of_a_kappa():
    mine = by_direction(lambda at: at_most(at.K, 1))
    with pytest.raises(InputError, match=r"Give the run's --kappa\.$"):
        validate([[-1]], [2], iterates=[[1], [0.5]], method=mine, tau="0.1", theta="0.1")


@pytest.mark.parametrize("high", [0.1 + 10**20 * NOISE, 1 / (abs(NOISE) + 1e-30)])
def test_a_range_that_rounding_leaves_open_neither_allows_nor_forbids(high):
    mine = page(HALVING.go(parameter("p", 0.1, between=(0, high))))
    assert status(mine, damped(0.5)) == "undecided"


@pytest.mark.parametrize("columns", ["mxs", "xs"])
@pytest.mark.parametrize(("mu", "verdict"), [(0.5, "passed"), (0.6, "refuted")])
def test_the_next_mu_may_be_a_constant(mu, verdict, columns):
    assert status(page(CENTRING.go(mu=0.5)), full(lambda _: mu), columns=columns) == verdict
