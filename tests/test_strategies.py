from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import Phase, find, given, settings

from lcp_ref import InputError, handicap, strategies
from lcp_ref.fuzzing.batches import FAMILIES, hard_case
from lcp_ref.strategies import CLASSES, Case
from lcp_ref.strategies.classes import is_proved_in, scaling_holds

SINGULAR = ["contact", "monotone", "sufficient"]
rational = np.vectorize(Fraction, otypes=[object])


def smallest(strategy, condition=lambda _: True, phases=(Phase.generate, Phase.shrink)):
    chosen = settings(max_examples=1000, phases=phases)
    return find(strategy, condition, settings=chosen, random=Random(0))


def reaches(strategy, condition):
    return condition(smallest(strategy, condition, [Phase.generate]))


def slack(case, x):
    return rational(case.M) @ rational(x) + rational(case.q)


def bare(M):
    M = np.array(M, float)
    return Case(M, np.zeros(len(M)))


def det(M):
    return sympy.Matrix(rational(M)).det()


def assert_as_planted(case):
    lb, ub = case.box
    for x in case.solutions:
        s = slack(case, x)
        assert all((lb <= x) & (x <= ub) & ((s <= 0) | (x == lb)) & ((s >= 0) | (x == ub)))
    if case.farkas is not None:
        y = rational(case.farkas)
        assert all(((y <= 0) | (ub == np.inf)) & ((y >= 0) | (lb == -np.inf)))
        rises = zip(y @ rational(case.M), lb, ub, strict=True)
        assert y @ rational(case.q) + sum(w * Fraction(b[w > 0]) for w, *b in rises if w) < 0
    assert case.scaling is None or scaling_holds(case)


def blocks(M):
    """The index sets of the matrices whose direct sum M is."""
    linked = np.linalg.matrix_power((M != 0) | (M != 0).T | np.eye(len(M), dtype=bool), len(M))
    return {tuple(np.flatnonzero(row)) for row in linked}


@cache
def is_sufficient(rows):
    return is_proved_in("sufficient", bare(rows)) or handicap(rows).sufficient


@pytest.mark.parametrize("bounds", [False, True])
@pytest.mark.parametrize("of", CLASSES)
def test_a_problem_is_of_its_class_in_float64_and_its_answer_is_exact(of, bounds):
    mixed = strategies.problems(of, bounds=bounds, max_n=5)

    @given(mixed | strategies.badly_scaled_problems(of, bounds=bounds))
    def check(case):
        assert case.M.dtype == case.q.dtype == np.float64
        assert_as_planted(case)
        if of != "sufficient" or case.scaling:
            assert is_proved_in(of, case)

    check()


@given(strategies.matrices("sufficient", max_n=4))
def test_a_sufficient_matrix_is_so_block_by_block(M):
    for block in blocks(M):
        assert is_sufficient(tuple(map(tuple, M[np.ix_(block, block)].tolist())))


@pytest.mark.parametrize(
    ("of", "M"),
    [
        ("positive-definite", [[1, 1], [1, 1]]),
        ("spd", [[1, 1], [1, 1]]),
        ("spd", [[1, 1], [0, 1]]),
        ("contact", [[1, 1], [0, 1]]),
        ("contact", [[1, 2], [2, 1]]),
        ("monotone", [[1, 3], [0, 1]]),
        ("p", [[0, 1], [-1, 1]]),
        ("p", [[1, 2, 0], [0, 1, 2], [-2, 0, 1]]),
        ("sufficient", [[0, 1], [0, 1]]),
    ],
)
def test_a_matrix_outside_a_class_is_not_proved_in_it(of, M):
    case = bare(M)
    assert not is_proved_in(of, Case(case.M, case.q, scaling=(Fraction(1),) * case.n))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_hard_families_have_their_solutions_and_classes(family):
    assert_as_planted(hard_case(family, 60))
    assert {of for of in CLASSES if is_proved_in(of, hard_case(family, 5))} == {*FAMILIES[family]}


def is_degenerate(case):
    x = case.solutions[0]
    return any((x == case.box).any(axis=0) & (slack(case, x) == 0))


@pytest.mark.parametrize("bounds", [False, True])
@pytest.mark.parametrize("of", SINGULAR)
def test_each_kind_of_problem_is_what_its_name_says(of, bounds):
    kinds = (strategies.solvable_problems, strategies.degenerate_problems)
    kinds += (strategies.non_unique_problems, strategies.infeasible_problems)

    @settings(max_examples=15)
    @given(*(kind(of, bounds=bounds, max_n=5) for kind in kinds))
    def check(strict, degenerate, non_unique, infeasible):
        for case in (strict, degenerate, non_unique, infeasible):
            assert_as_planted(case)
        assert is_degenerate(degenerate)
        assert not is_degenerate(strict)
        assert any(non_unique.solutions[0] != non_unique.solutions[1])
        assert infeasible.farkas is not None

    check()


@pytest.mark.parametrize("of", SINGULAR)
def test_both_singular_and_regular_matrices_are_reached(of):
    matrices = strategies.matrices(of, min_n=4, max_n=4)
    assert reaches(matrices, lambda M: det(M) == 0 and np.linalg.matrix_rank(M) >= 2)
    assert reaches(matrices, lambda M: det(M) != 0)


@pytest.mark.parametrize("of", ["p", "sufficient"])
def test_matrices_that_are_not_semidefinite_are_reached_and_shrink_to_small_integers(of):
    M = smallest(strategies.matrices(of, max_n=3), lambda M: not is_proved_in("monotone", bare(M)))
    assert np.array_equal(M, M.round())
    assert abs(M).max() <= 8
    assert handicap(M).lower > 0


def test_the_mixture_reaches_what_solvers_stumble_on():
    problems = strategies.problems("sufficient")
    for condition in (
        lambda case: case.n == 8,
        lambda case: case.farkas is not None and np.count_nonzero(case.farkas) > 2,
        lambda case: np.count_nonzero(case.q == case.q.min()) > 2 and case.q.min() < 0,
        lambda case: 0 < abs(case.M).max() < 1e-9,
        lambda case: abs(case.M).max() > 1e9,
        lambda case: 0.1 in case.M,
        lambda case: det(case.M) == 0 and not is_proved_in("monotone", case),
    ):
        assert reaches(problems, condition)
    assert reaches(strategies.matrices("positive-definite"), lambda M: (M != M.T).any())
    assert reaches(strategies.started_problems("p"), lambda case: case.kappa > 0)


def test_every_kind_of_bound_is_reached():
    problems = strategies.solvable_problems("spd", bounds=True, max_n=3)
    for condition in (
        lambda lb, x, ub: (lb == -np.inf) & (ub == np.inf),
        lambda lb, x, ub: lb == ub,
        lambda lb, x, ub: (lb == -np.inf) & (x == ub),
        lambda lb, x, ub: (lb > 0) & (lb < x) & (ub < np.inf),
        lambda lb, x, ub: (-np.inf < lb) & (lb < x) & (x == ub) & (ub > 0),
    ):
        assert reaches(problems, lambda c, met=condition: any(met(c.lb, c.solutions[0], c.ub)))


@pytest.mark.parametrize(
    ("strategy", "simplest"),
    [
        (strategies.problems("spd", bounds=True), "Case(M=[[1]], q=[1], lb=[0], ub=['inf'])"),
        (strategies.problems("positive-definite"), "Case(M=[[1]], q=[-1])"),
        (strategies.solvable_problems("p", min_n=2), "Case(M=[[1, 0], [0, 1]], q=[-1, -1])"),
        (strategies.degenerate_problems("p"), "Case(M=[[1]], q=[0])"),
        (strategies.non_unique_problems("contact"), "Case(M=[[0]], q=[0])"),
        (strategies.infeasible_problems("monotone"), "Case(M=[[0]], q=[-1])"),
        (strategies.badly_scaled_problems("p"), "Case(M=[[1]], q=[-1])"),
        (strategies.started_problems(), "Case(M=[[0]], q=[1])"),
    ],
)
def test_what_a_strategy_shrinks_to(strategy, simplest):
    assert repr(smallest(strategy)) == simplest


@pytest.mark.parametrize("edge", [False, True])
def test_points_are_in_the_neighbourhood_or_on_its_edge(edge):
    @given(strategies.points(edge=edge, max_n=4))
    def check(point):
        M, x, s = (np.array(part) for part in (point.M, point.x, point.s))
        assert list(M @ x + point.q) == list(s)
        w = x * s / point.mu
        assert min(x) > 0 < min(2 * w - 1)
        share = sum(w * (1 - w) ** 2 / (2 * w - 1) ** 2) / 4 / point.tau**2
        assert (1 - Fraction(1, 2**64)) ** 2 <= share <= 1 if edge else share < 1
        case = Case(M.astype(float), np.zeros(len(x)), scaling=point.scaling)
        assert scaling_holds(case)
        assert 16 * point.tau * (1 + 4 * case.kappa) == 1

    check()


def test_points_shrink_to_the_centre():
    point = smallest(strategies.points())
    assert (point.M, point.x, point.s, point.mu) == (((0,),), (1,), (1,), 1)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: strategies.matrices("copositive"),
        lambda: strategies.problems(min_n=3, max_n=2),
        lambda: strategies.points(max_n=0),
        lambda: strategies.infeasible_problems("p"),
        lambda: strategies.non_unique_problems("positive-definite"),
    ],
)
def test_an_empty_strategy_is_refused(ask):
    with pytest.raises(InputError):
        ask()
