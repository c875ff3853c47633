"""Matrices for the tests, and the definitions in plain Fractions, apart from the package."""

from fractions import Fraction

from hypothesis import strategies as st

# Sufficient, with a handicap of 3/4 that no vector attains and no single scaling proves.
NEEDS_CASES = [[2, -4, 1], [4, 0, 2], [-4, -4, 0]]
COLUMN_ONLY = [[0, 1], [0, 1]]


def products(M, x):
    return [
        v * sum(Fraction(m) * w for m, w in zip(row, x, strict=True))
        for v, row in zip(x, M, strict=True)
    ]


def satisfies(M, kappa, x):
    """(1)."""
    return sum(max(p, (1 + 4 * kappa) * p) for p in products(M, x)) >= 0


def attains(M, kappa, x):
    return sum(max(p, (1 + 4 * kappa) * p) for p in products(M, x)) == 0 and any(products(M, x))


def shows_not_sufficient(M, result):
    witnessed = list(zip(*M, strict=True)) if result.side == "row" else M
    p = products(witnessed, result.witness)
    return max(p) <= 0 and min(p) < 0


def csizmadia(n):
    return [[1 if i == j else -(j < i) for j in range(n)] for i in range(n)]


def disguised(M, random):
    """Permuted, and scaled as DMD."""
    order = random.sample(range(len(M)), len(M))
    D = [
        random.choice([-1, 1]) * Fraction(random.randint(1, 999), 10 ** random.randint(0, 5))
        for _ in M
    ]
    return [[D[i] * M[i][j] * D[j] for j in order] for i in order]


@st.composite
def mostly_sufficient(draw, largest=4):
    """Opposite entries have opposite signs, and the diagonal has many zeros."""
    n = draw(st.integers(2, largest))
    M = [[0] * n for _ in range(n)]
    for i in range(n):
        M[i][i] = draw(st.sampled_from([1, 0, 2, 3]))
        for j in range(i):
            M[i][j] = draw(st.integers(-5, 5))
            M[j][i] = -draw(st.sampled_from([3, 1, 2, 0])) * ((M[i][j] > 0) - (M[i][j] < 0))
    return M
