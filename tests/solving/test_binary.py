from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from lcp_ref import solve
from lcp_ref.problems.entries import exact_matrix
from lcp_ref.problems.floats import as_floats, exact_floats, exactly, rounded
from lcp_ref.solving.finish import Factored
from lcp_ref.solving.lifting import lifted
from proofs_check.check.problem import vector
from tests.solving.oracle import assert_holds

mantissas = st.integers(-(2**53) + 1, 2**53 - 1)


@given(
    st.lists(st.tuples(mantissas, st.integers(0, 100)), min_size=4, max_size=4),
    st.integers(-1130, 0),
)
def test_the_quick_conversion_is_exact(entries, shift):
    A = np.array([np.ldexp(float(m), e + shift) for m, e in entries]).reshape(2, 2)
    assert exact_floats(A) == exact_matrix(A.tolist())


@pytest.mark.parametrize("bits", range(58, 130))
def test_the_quick_conversion_at_the_edges_of_its_digits(bits):
    top = np.nextafter(2.0**bits, 0)
    A = np.array([[top, -top], [1, -(2.0**bits)]])
    assert exact_floats(A) == exact_matrix(A.tolist())


@pytest.mark.parametrize(
    "M",
    [
        np.array([[2**53 + 1]]),
        np.array([[-(2**63)]]),
        np.array([[np.nan]]),
        np.array([[True]]),
        np.array([[1j]]),
        np.ones((1, 2)),
        np.ones((0, 0)),
        np.ma.array([[1.0]], mask=True),
        [[1.0]],
    ],
)
def test_what_float64_would_change_takes_the_slow_way(M):
    assert as_floats(M) is None


@pytest.mark.parametrize(
    "M", [np.array([[2**53 + 1]]), np.array([[0.1]], dtype=np.float32), np.array([[5e-324]])]
)
def test_arrays_keep_their_exact_values(M):
    assert solve(M, [-1]).x == (1 / Fraction(M.item()),)


@given(st.integers(-(10**40), 10**40), st.integers(1, 10**40))
def test_rounding_is_as_close_as_the_proof_of_definiteness_assumes(p, q):
    (value,) = rounded(vector([fmpq(p, q)]))
    assert abs(Fraction(value) - Fraction(p, q)) <= abs(Fraction(p, q)) / 2**51


def test_rounding_keeps_signs_and_zeros_outside_the_range():
    values = rounded(vector([fmpq(10) ** 400, -(fmpq(10) ** -400), fmpq(0)]))
    assert np.isfinite(values).all()
    assert np.sign(values).tolist() == [1, -1, 0]


@pytest.mark.parametrize("size", [1e-20, 1, 1e20])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("n", [1, 3, 30])
def test_lifting_gives_the_exact_solution(n, whole, size):
    draws = np.random.default_rng(n)
    A = draws.integers(1, 99, (n, n)) * 1.0 if whole else draws.normal(size=(n, n))
    b = A @ draws.uniform(-1, 2, n) * size
    assert list(lifted(A, exactly(b))) == list(Factored(exact_matrix(A)).solve(exactly(b)))


@pytest.mark.parametrize("corner", [1, 1 + 2.0**-40])
def test_lifting_gives_up_on_a_nearly_singular_block(corner):
    assert lifted(np.array([[1, 1], [1, corner]]), exactly(np.array([2, 1 + corner]))) is None


def test_a_dense_problem_in_floats(monkeypatch):
    monkeypatch.setattr("lcp_ref.solving.finish.LIFT_FROM", 1)
    B, C, (q, *_) = np.random.default_rng(0).normal(size=(3, 60, 60))
    M = B @ B.T + C - C.T
    result = solve(M, q - 1)
    assert_holds(M.tolist(), (q - 1).tolist(), result)
    assert result.unique
    assert result == solve(M.tolist(), q - 1)
