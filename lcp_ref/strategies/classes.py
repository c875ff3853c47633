"""The classes of matrices: exact proofs of membership, and members built from small integers.

All that is random comes from `Builder.integer`. Hypothesis supplies it in a strategy, and a seeded
generator does in `fuzz`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import TypeVar

import numpy as np
from hypothesis import strategies as st

from lcp_ref.problems.entries import exact_matrix
from lcp_ref.strategies.cases import Array, Case, QpCase, principal, scaled
from proofs_check.check.certificates.uniqueness import has_positive_minors
from proofs_check.check.handicap import UpperBound
from proofs_check.check.semidefinite import is_semidefinite
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted, text

CLASSES = ("positive-definite", "contact", "monotone", "p", "sufficient", "spd")
QP_CLASSES = ("spd", "contact", "lp")  # of P
ALWAYS_SOLVABLE = ("positive-definite", "p", "spd")  # and uniquely so, for every q and bounds
SYMMETRIC = ("contact", "spd")
MAX_N = 200
_MAX_N_FOR_MINORS = 10
_between = cache(st.integers)
T = TypeVar("T")


def require_class(of: str, among: Sequence[str] = CLASSES) -> None:
    if of not in among:
        raise InputError(f"{quoted(of)} is no class of matrices. Choose from {', '.join(among)}.")


def is_proved_in(name: str, case: Case | QpCase) -> bool:
    """True only if M or P is of the class. A sufficient or large P-matrix may go unrecognised."""
    if isinstance(case, QpCase):
        return not case.P.any() if name == "lp" else is_proved_in(name, Case(case.P, case.q))
    M = exact_matrix(case.M)
    if name in SYMMETRIC and M.transpose() != M:
        return False
    if name in ("contact", "monotone"):
        return is_semidefinite(M)
    if name in ("positive-definite", "spd"):
        return is_semidefinite(M) and bool((M + M.transpose()).det())
    if name == "sufficient" and (scaling_holds(case) or is_semidefinite(M)):
        return True
    return case.n <= _MAX_N_FOR_MINORS and has_positive_minors(M)


def scaling_holds(case: Case) -> bool:
    certificate = {"kind": "scaling", "d": list(map(text, case.scaling or ()))}
    return case.scaling is not None and UpperBound(exact_matrix(case.M), certificate).holds


class Builder:
    """Draws the parts of one n×n problem. A matrix comes as a Case with q = 0."""

    def __init__(self, integer: Callable[[int, int], int], min_n: int, max_n: int) -> None:
        self.integer = integer  # draws one, from the first argument up to the second
        self.stiff = False  # whether masses differ by many orders of magnitude
        self.n = integer(min_n, max_n)
        self.spread = integer(1, 4)  # 1 makes ties and zeros common

    def choice(self, items: Sequence[T]) -> T:
        return items[self.integer(0, len(items) - 1)]

    def integers(self, low: int, high: int, *shape: int) -> Array:
        count = int(np.prod(shape))
        return np.array([self.integer(low, high) for _ in range(count)], float).reshape(shape)

    def entries(self, *shape: int) -> Array:
        return self.integers(-self.spread, self.spread, *shape)

    def positive(self, n: int) -> Array:
        return self.integers(1, self.spread, n)

    def shuffled(self, case: Case) -> Case:
        order = list(range(case.n))
        for i in range(1, case.n):
            j = i - self.integer(0, i)
            order[i], order[j] = order[j], order[i]
        return principal(case, order)

    def matrix(self, name: str, n: int) -> Case:
        return self.choice(_CONSTRUCTIONS[name])(self, n)

    def below_diagonal(self, n: int) -> Array:
        L = np.zeros((n, n))
        L[np.tril_indices(n, -1)] = self.entries(n * (n - 1) // 2)
        return L

    def skew(self, n: int) -> Array:
        L = self.below_diagonal(n)
        return L - L.T

    def contact(self, n: int) -> Case:
        """JW⁻¹Jᵀ, for n contacts. It is singular if they outnumber the degrees of freedom."""
        freedoms = self.integer(0, n + 1)
        J = self.entries(n, freedoms)
        inverse_masses = 2 ** self.integers(0, 24 if self.stiff else 1, freedoms)
        return _semidefinite(J * inverse_masses @ J.T)

    def monotone(self, n: int) -> Case:
        return _semidefinite(self.contact(n).M + self.skew(n))

    def skew_symmetric(self, n: int) -> Case:
        return _semidefinite(self.skew(n))

    def programme(self, n: int) -> Case:
        """[[Q, −Aᵀ], [A, 0]], of a linear or convex quadratic programme."""
        k = self.integer(1, max(1, n - 1))
        A, M = self.entries(n - k, k), np.zeros((n, n))
        M[:k, :k], M[:k, k:], M[k:, :k] = self.contact(k).M, -A.T, A
        return _semidefinite(M)

    def regularised(self, n: int) -> Case:
        return _semidefinite(self.monotone(n).M + np.diag(self.positive(n)))

    def compliant(self, n: int) -> Case:
        """Contacts that give a little, as in most physics engines."""
        return _semidefinite(self.contact(n).M + np.diag(self.positive(n)))

    def gram(self, n: int) -> Case:
        """LLᵀ, whose condition number can grow exponentially."""
        L = self.below_diagonal(n) + np.diag(self.positive(n))
        return _semidefinite(L @ L.T)

    def cholesky(self, n: int) -> Case:
        return _semidefinite(self.gram(n).M + (self.skew(n) if self.integer(0, 1) else 0))

    def unbalanced(self, case: Case, most: int = 3) -> Case:
        """Scaling rows alone keeps a matrix sufficient, or P, but not semidefinite."""
        return scaled(case, 2 ** self.integers(0, most, case.n), np.ones(case.n))

    def scaled_definite(self, n: int) -> Case:
        return self.unbalanced(self.matrix("positive-definite", n))

    def scaled_monotone(self, n: int) -> Case:
        return self.unbalanced(self.matrix("monotone", n))

    def triangular(self, n: int) -> Case:
        """Like the matrices of Csizmadia and Murty."""
        return self.shuffled(_bare(self.below_diagonal(n) + np.diag(self.positive(n))))

    def cyclic(self, n: int) -> Case:
        """I + aC for a cycle C, signed so that det = 1 + aⁿ. Its other principal minors are 1.

        Pivoting rules cycle on these, and for large a no scaling makes them semidefinite.
        """
        a = self.integer(1, 4)
        M = np.eye(n) + a * np.eye(n, k=1)
        M[-1, 0] += a if n % 2 else -a
        return self.shuffled(_bare(M))

    def direct_sum(self, n: int) -> Case:
        """A P-matrix beside a scaled monotone one, so that the whole may be neither."""
        k, M = self.integer(1, max(1, n - 1)), np.zeros((n, n))
        M[:k, :k] = self.matrix("p", k).M
        if k < n:
            M[k:, k:] = self.scaled_monotone(n - k).M
        return self.shuffled(_bare(M))


_CONSTRUCTIONS: dict[str, list[Callable[[Builder, int], Case]]] = {
    "positive-definite": [Builder.regularised, Builder.cholesky],
    "contact": [Builder.contact],
    "monotone": [Builder.monotone, Builder.skew_symmetric, Builder.programme],
    "p": [Builder.scaled_definite, Builder.triangular, Builder.cyclic],
    "sufficient": [Builder.scaled_monotone, Builder.scaled_monotone, Builder.direct_sum],
    "spd": [Builder.compliant, Builder.gram],
}


def _bare(M: Array) -> Case:
    return Case(M + 0.0, np.zeros(len(M)))  # adding 0 turns −0 into 0


def _semidefinite(M: Array) -> Case:
    return replace(_bare(M), scaling=(Fraction(1),) * len(M))


def built(make: Callable[[Builder], T], min_n: int, max_n: int) -> st.SearchStrategy[T]:
    if not (type(min_n) is type(max_n) is int and 1 <= min_n <= max_n <= MAX_N):
        raise InputError(f"The sizes must be whole numbers with 1 ≤ min_n ≤ max_n ≤ {MAX_N}.")

    @st.composite
    def drawn(draw: st.DrawFn) -> T:
        return make(Builder(lambda low, high: draw(_between(low, high)), min_n, max_n))

    return drawn()


def matrices(of: str = "sufficient", *, min_n: int = 1, max_n: int = 8) -> st.SearchStrategy[Array]:
    """Matrices of small integers, of one of the CLASSES."""
    require_class(of)
    return built(lambda b: b.matrix(of, b.n).M, min_n, max_n)
