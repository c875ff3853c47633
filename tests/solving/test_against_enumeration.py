"""`solve` and each exact method, against all the vertices of small problems."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lcp_ref import solve
from lcp_ref.files.load import load
from lcp_ref.solving.finish import System
from lcp_ref.solving.pivoting import Basis, criss_cross, lemke
from lcp_ref.solving.settle import Proved
from proofs_check.check.certificates.sparse import zeros
from tests.solving import oracle
from tests.solving.oracle import any_matrices, problems, scaled_matrices, semidefinite_matrices

many = settings(max_examples=2 * settings.default.max_examples)


def agrees_with_enumeration(M, q):
    result, vertices = solve(M, q), oracle.vertices(M, q)
    solutions = {x for x in vertices if oracle.solves(M, q, x)}
    assert result.outcome == (
        "solved" if solutions else "not-sufficient" if vertices else "infeasible"
    )
    oracle.assert_holds(M, q, result)
    if result.unique:
        assert solutions == {result.x}
    return result


@many
@given(problems(any_matrices))
@example(([[0, 0], [1, -1]], [0, -1]))  # its only solutions lie in no complementary basis
@example(([[0, 1], [0, 1]], [-1, 0]))  # feasible, without a solution
def test_any_matrix(problem):
    agrees_with_enumeration(*problem)


@many
@given(problems(semidefinite_matrices))
def test_a_semidefinite_matrix_is_settled_and_so_is_uniqueness(problem):
    result = agrees_with_enumeration(*problem)
    assert result.outcome == "infeasible" or result.unique is not None


@given(problems(scaled_matrices))
def test_a_sufficient_matrix_is_settled(problem):
    assert agrees_with_enumeration(*problem).status == "certified"


@given(problems(any_matrices) | problems(semidefinite_matrices))
def test_the_methods_for_large_problems_agree_too(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lcp_ref.solving.strategy.SMALL", 0)
        patch.setattr("lcp_ref.solving.finish.LIFT_FROM", 1)
        agrees_with_enumeration(*problem)


def any_basis(system, data):
    return Basis.within(system, [data.draw(st.booleans()) for _ in range(system.n)])


@many
@given(problems(any_matrices, largest=6), st.data())
def test_criss_cross_ends_with_a_true_answer_from_any_basis(problem, data):
    system = System.of(load(*problem).stated())
    proved = Proved(system)
    proved.accept(criss_cross(any_basis(system, data)))
    assert proved.outcome is not None


@pytest.mark.parametrize(
    ("M", "q", "side"),
    [
        ([[-1, 1], [0, 1]], [-1, 0], "row"),  # a negative pivot
        ([[0, 1], [0, 1]], [-1, 0], "row"),  # a singular exchange
        ([[0, 1], [1, 0]], [-2, 1], "row"),  # a cycle
        ([[0, 1], [1, 0]], [1, -1], "column"),  # a cycle
    ],
)
def test_criss_cross_turns_what_stops_it_into_a_witness(M, q, side):
    system = System.of(load(M, q).stated())
    found = criss_cross(Basis(system))
    assert found.outcome == "not-sufficient"
    assert found.side == side
    Proved(system).accept(found)


@many
@given(problems(semidefinite_matrices, largest=6), st.data())
def test_lemke_settles_a_semidefinite_problem_from_any_basis(problem, data):
    system = System.of(load(*problem).stated())
    found = lemke(any_basis(system, data))
    assert found.outcome in ("solved", "infeasible")
    Proved(system).accept(found)


@given(problems(semidefinite_matrices, largest=6))
def test_lemke_breaks_ties_that_the_irregular_side_leaves(problem):
    system = System.of(load(*problem).stated())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lcp_ref.solving.pivoting.irregular", lambda n, seed: zeros(n))
        found = lemke(Basis(system))
    assert found is not None
    Proved(system).accept(found)
