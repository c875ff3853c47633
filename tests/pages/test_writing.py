"""A mistake in a page gets a message, and algebra settles only what is truly a tie."""

import pytest

import lcp_ref
from proofs_check import (
    InputError,
    Statement,
    at_most,
    below,
    claim,
    equal,
    lemma,
    log,
    method,
    n,
    named,
    norm,
    point,
    sqrt,
    total,
    where,
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "gap_factor=",
            "gapfactor=",
            r"line \d+: .*no keyword gapfactor; it has step, neighbourhood",
        ),
        ("    step=after,\n", "", "needs the keyword step"),
        ("step=after", "step=direction", "step is the last point"),
        ("direction.go(mu=", "direction.goo(mu=", "line 12: .*goo"),
        ("direction.go(mu=", "direction.go(point.v, mu=", "line 12: .*must be a number"),
        ("lambda z: at_most", "lambda z: at_most(after.w, 2) and at_most", "no value"),
        (
            "lambda z: at_most(delta(z)",
            "lambda z: at_most(delta(after)",
            "the point that it is given",
        ),
        ("decrease=theta", "decrease=theta * point.mu", "only of n and κ"),
        ('["n >= 4"]', '["m >= 4"]', "'m' is not known"),
        ('["n >= 4"]', '"n >= 4"', "is a list"),
        ('lemma("small"', 'lemma("divisor"', "one name"),
        ('lemma("small"', 'lemma("gap"', "'gap'"),
        ("(1 - point.v))\n", "(1 - point.v), point.r)\n", "needs an infeasible start"),
        ("    gap_factor=3,", "    requires=below(0, theta),", "there is none"),
        ("short_step = ", 'lemma("lost", below(1, 0))\nshort_step = ', "'lost' is not in the list"),
    ],
)
def test_a_mistake_is_named(edited, old, new, message):
    with pytest.raises(InputError, match=message):
        lcp_ref.audit("csizmadia:4", method=edited("short_step", old, new))


def test_a_page_takes_no_theta_from_outside(page):
    with pytest.raises(InputError, match="--theta does not apply"):
        lcp_ref.audit(method=page("short_step"), theta="1/9")


def test_the_papers_quantities_mean_nothing_on_another_page(page):
    own = claim("mine")(lambda at: Statement(then=at_most(at.delta, 1)))
    with pytest.raises(InputError, match="not a quantity of this page"):
        lcp_ref.audit(method=page("short_step"), claims=[own])


@pytest.mark.parametrize(
    "mistake",
    [
        lambda at: equal(at.kappa, 7) and at_most(1, at.n),
        lambda at: equal(at.x, 7) or at_most(1, at.n),
        lambda at: equal(at.n, 7) + equal(at.n, 8) and at_most(1, at.n),
        lambda at: at.in_domain_c and at_most(1, at.n),
    ],
)
def test_no_group_of_conditions_has_a_truth_value(mistake):
    with pytest.raises(TypeError, match="no value"):
        claim("own")(lambda at: Statement(then=mistake(at)))


theta = 1 / (4 * sqrt(n))
d = point.newton(-point.x * point.s * log(1 + point.v))  # which no exact solve can follow
z = d.go(theta, mu=(1 - theta / 2) * point.mu)
a, b = point.w * (1 - theta * log(1 + point.v)), theta**2 * d.d_x * d.d_s
w = (1 - theta / 2) * z.w  # which is a + b
tiny = n / 10**3000


def verdict(then):
    page = method("m", step=z, neighbourhood=lambda z: below(0, z.w), lemmas=[lemma("l", then)])
    return [*lcp_ref.steps("monotone:3", method=page, iterations=2)][-1].verdicts["l"]


@pytest.mark.parametrize(
    "then",
    [
        equal(w, a + b),
        equal(total(w), total(a) + theta**2 * total(d.d_x * d.d_s)),
        equal(norm(w - a), norm(-b)),
        at_most(abs(w), abs(a) + abs(b)),
        at_most(abs(w - a), theta**2 * abs(d.d_x * d.d_s)),
        equal(where(below(0, n), w, 1), where(below(0, n), a + b, 1)),
    ],
)
def test_a_tie_holds(then):
    assert verdict(then) == "holds"


@pytest.mark.parametrize(
    "then",
    [
        equal(w, a + b + tiny),
        below(w, a + b),
        equal(total(w * (1 + tiny * point.w)), total(a + b)),
        equal(total(w * w), total(w) * total(a + b) / n),
        at_most(abs(w) + tiny, abs(a) + abs(b)),
        at_most(abs(a) + abs(b - 1), abs(w - 1)),
        at_most(abs(w - a), -tiny * abs(b) + (1 + tiny) * b - 2 * b),
        at_most(tiny * b, -tiny * abs(b)),
        equal(w + 0 * sqrt(-n), a + b),
        equal((w - a - b) / (w - a - b), 1),
        equal((1 / (n - n)) ** 0, 1),
    ],
)
def test_what_is_only_nearly_a_tie_or_is_undefined_never_holds(then):
    assert verdict(then) in ("fails", "undecided")


def test_where_is_not_taken_for_numpys():
    with pytest.raises(TypeError, match="one choice"):
        where(at_most(point.w, 1), point.w, 1)


def test_a_lemma_is_printed_with_its_authors_names():
    size = named("size", norm(1 - z.w))
    page = method(
        "m", step=z, neighbourhood=lambda z: below(0, z.w), lemmas=[lemma("l", below(size, theta))]
    )
    said = lcp_ref.audit("monotone:3", method=page, iterations=1).page
    assert (said.claims["l"], said.symbols["size"]) == ("size < θ", "‖1 − z.w‖")


@pytest.mark.parametrize(
    "then", [equal(3 * (n * (1 / 3)), n), equal(0.4 * n * 5, 2 * n), equal(1e-30 * n * 10**30, n)]
)
def test_a_constant_means_what_was_typed(then):
    assert verdict(then) == "holds"


@pytest.mark.parametrize(
    ("constant", "meant"),
    [(1 - 0.9, "0.1"), (1 - 1 / 3, "2/3"), (1.1**2, "1.21"), (1 + 1e-15, "1")],
)
def test_a_constant_that_python_has_spoilt_is_refused(constant, meant):
    with pytest.raises(lcp_ref.InputError, match=f"may be {meant}, after Python's own rounding"):
        at_most(constant, n)
