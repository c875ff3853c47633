"""The best scaling d for one case: found in floats, rounded, and confirmed by the checker.

The unknowns z are the case's weights and then d. Where M has a singular principal submatrix, the
matrix that must be semidefinite is singular for every valid z, and no rounded float would do. So
the equations that this imposes are solved exactly first, and only their free unknowns are rounded.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice

import numpy as np
from flint import fmpq, fmpq_mat

from lcp_ref.handicaps.evidence import Evidence
from lcp_ref.handicaps.sdp import Sdp, iterates
from lcp_ref.problems.floats import Floats
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.sparse import entries, identity
from proofs_check.check.handicap import SignCase, form_names, index_pairs
from proofs_check.check.problem import Vector, vector
from proofs_check.terms.numbers import exact

Pairs = list[tuple[int, int]]
_DENOMINATORS = (1, 4, 16, 100)  # for simple fractions
_PLACES = (3, 5, 8, 12)  # for decimals


def _echelon(rows: Vector) -> tuple[Vector, list[int]]:
    """The non-zero rows of the reduced echelon form, and their pivots."""
    reduced, rank = fmpq_mat(*rows.shape, list(rows.flat)).rref()
    kept = entries(reduced)[:rank]
    return kept, [next(j for j, entry in enumerate(row) if entry) for row in kept]


def kernel(rows: Vector) -> tuple[Vector, list[int]]:
    """Z, and the free unknowns t, such that the solutions of rows·z = 0 are z = Zt."""
    reduced, pivots = _echelon(rows)
    free = [j for j in range(rows.shape[1]) if j not in pivots]
    Z = np.full((rows.shape[1], len(free)), fmpq(0), dtype=object)
    Z[free, range(len(free))] = fmpq(1)
    Z[pivots] = -reduced[:, free]
    return Z, free


@dataclass(frozen=True, eq=False)
class ScalingFound:
    case: SignCase | None  # for the balanced matrix
    X: Floats  # like the mean of xxᵀ over the vectors that stand in the way of a better one


@dataclass(frozen=True, eq=False)
class Scalings:
    """The search, on the balanced matrix."""

    found: Evidence

    @cached_property
    def _forms(self) -> Vector:
        """x, and y = Mx."""
        units = identity(self.found.n).dense()
        return np.vstack([entries(units), entries(self.found.balanced.exact)])

    @cached_property
    def _neutral(self) -> tuple[Vector, Floats]:
        """The neutral vectors, each once, and the signs of the forms on them."""
        B = self.found.balanced
        scaled = (x / B.D / next(filter(None, x / B.D)) for x in self.found.neutral)
        unique = list({str(x.tolist()): x.tolist() for x in scaled}.values())
        X = fmpq_mat(len(unique), self.found.n, [entry for x in unique for entry in x])
        values = np.hstack([entries(X), entries(X * B.exact.transpose())])
        return entries(X), (values > 0).astype(float) - (values < 0)

    def best(self, signs: tuple[str, ...], enough: fmpq) -> ScalingFound:
        """Any scaling that proves κ = `enough` is as good as the best."""
        n, names = self.found.n, form_names(self.found.n)
        rows = [names.index(g[1:]) for g in signs]
        sides = np.array([1 if g[0] == "+" else -1 for g in signs], dtype=int)
        G = self._forms[rows] * sides.astype(object)[:, None]
        neutral, pattern = self._neutral[0], self._neutral[1][:, rows] * sides
        inside = (pattern >= 0).all(axis=1) | (pattern <= 0).all(axis=1)
        # A product that is positive on a neutral vector can have no weight.
        overlap = pattern[inside].T @ pattern[inside]
        pairs = [pair for pair in index_pairs(len(signs)) if not overlap[pair]]
        try:
            return self._solve(signs, G, pairs, neutral[inside], enough)
        except OverflowError:  # beyond floats
            return ScalingFound(None, np.eye(n))

    def _solve(
        self, signs: tuple[str, ...], G: Vector, pairs: Pairs, neutral: Vector, enough: fmpq
    ) -> ScalingFound:
        span, pivots = _echelon(neutral)
        n, m = self.found.n, len(pairs)
        U = np.vstack([-G[[a for a, _ in pairs]], self._forms[:n]])
        V = np.vstack([G[[b for _, b in pairs]], self._forms[n:]])
        Z, free = kernel(_equations(U, V, span))
        X, kept = np.eye(n), [j for j in range(n) if j not in pivots]
        if not (Z[m:] != 0).any(axis=1).all():
            return ScalingFound(None, X)
        program = _program(U[:, kept].astype(float), V[:, kept].astype(float), Z.astype(float), m)
        K, trail = float(1 + 4 * enough), []
        for at in iterates(program, 10 * float(1 + 4 * self.found.lower)):
            tick()
            X[np.ix_(kept, kept)] = at.X / np.abs(at.X).max(initial=1e-300)
            if _score(program, at.t, m, 1e-5) < np.inf:
                trail.append(at.t)
                if _score(program, at.t, m, 0) < K * (1 - 1e-3):
                    break
        for t in islice(_candidates(program, trail, free, m, K), 10):
            tick()
            z = Z @ t
            if min(z[m:]) > 0 and min(z) >= 0:
                given = dict(zip(pairs, z[:m], strict=True))
                weights = vector(given.get(pair, fmpq(0)) for pair in index_pairs(len(signs)))
                case = SignCase(signs, z[m:], weights)
                if case.holds(self.found.balanced.exact):
                    return ScalingFound(case, X)
        return ScalingFound(None, X)


def _equations(U: Vector, V: Vector, neutral: Vector) -> Vector:
    """A semidefinite matrix whose form vanishes on x has x in its kernel."""
    if len(neutral) > 12:  # a few mixtures say as much as all
        mixtures = np.random.RandomState(0).randint(1, 99, (4, len(neutral)))
        neutral = mixtures.astype(object) @ neutral
    rows = [U.T * (V @ x) + V.T * (U @ x) for x in neutral]
    return np.vstack([np.empty((0, len(U)), dtype=object), *rows])


def _program(U: Floats, V: Floats, Z: Floats, m: int) -> Sdp:
    """Minimise K, a further unknown, with weights ≥ 0 and 1 ≤ d ≤ K."""
    Z = np.hstack([Z, np.zeros((len(Z), 1))])
    weights, d = Z[:m][Z[:m].any(axis=1)], Z[m:]
    G = np.vstack([weights, d, np.eye(Z.shape[1])[-1] - d])
    h = np.concatenate([np.zeros(len(weights)), np.ones(len(d)), np.zeros(len(d))])
    return Sdp(U, V, Z, G, h)


def _score(program: Sdp, t: Floats, m: int, tolerance: float) -> float:
    """max(d)/min(d), or ∞ if t seems not to be valid."""
    z = program.Z @ t
    if z[m:].min() <= 0 or z.min() < -tolerance * z.max():
        return np.inf
    with np.errstate(all="ignore"):
        sizes = np.sqrt(np.abs(z) @ np.abs(program.U * program.V)) + 1e-150
        least = np.linalg.eigvalsh(program.matrix(t) / np.outer(sizes, sizes)).min(initial=1)
    return float(z[m:].max() / z[m:].min()) if least >= -tolerance else np.inf


def _roundings(t: list[float], simple: bool) -> Iterator[list[Fraction]]:
    for denominator in _DENOMINATORS if simple else ():
        yield [Fraction(value).limit_denominator(denominator) for value in t]
    for places in _PLACES:
        yield [Fraction(f"{value:.{places}f}") for value in t]


def _candidates(
    program: Sdp, trail: list[Floats], free: list[int], m: int, enough: float
) -> Iterator[Vector]:
    """Roundings of the last iterate, which may hit an exact optimum, and of earlier ones, which
    are further inside. The shortest of those that are good enough come first."""
    options: list[tuple[float, list[Fraction]]] = []
    for age in (0, 1, 2, 4, 6, 9, 13):
        if age >= len(trail):
            break
        t = trail[-1 - age][:-1]
        t = t / min(value for value, k in zip(t, free, strict=True) if k >= m)
        for rounded in _roundings(t.tolist(), simple=age == 0):
            K = _score(program, np.array([*map(float, rounded), 0]), m, 1e-14)
            if np.inf > K and (K, rounded) not in options:
                options.append((K, rounded))
        if len(options) > 2 and age > 1:
            break
    good = max(enough, min((K for K, _ in options), default=0) * (1 + 1e-7))
    for _, rounded in sorted(options, key=lambda option: max(option[0], good)):
        yield vector(exact(value, "a scaling") for value in rounded)
