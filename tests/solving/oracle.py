"""Answers by brute force, and checks in plain Fractions. None of it is shared with the product."""

from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st


def times(M, x):
    return [sum(Fraction(m) * v for m, v in zip(row, x, strict=True)) for row in M]


def transposed(M):
    return [list(column) for column in zip(*M, strict=True)]


def slack(M, q, x):
    return [a + Fraction(b) for a, b in zip(times(M, x), q, strict=True)]


def solves(M, q, x):
    return all(min(a, b) == 0 for a, b in zip(x, slack(M, q, x), strict=True))


def _eliminated(rows):
    """The solution of a square system given with its right-hand side, or None if singular."""
    rows = [list(map(Fraction, row)) for row in rows]
    for i in range(len(rows)):
        rows[i:] = sorted(rows[i:], key=lambda row: row[i] == 0)
        if rows[i][i] == 0:
            return None
        pivot = [entry / rows[i][i] for entry in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return [row[-1] for row in rows]


def vertices(M, q):
    """Of x ≥ 0, Mx + q ≥ 0. There is one if that is feasible, and one solves if anything does."""
    n, found = len(q), set()
    for size in range(n + 1):
        for columns in combinations(range(n), size):
            for rows in combinations(range(n), size):
                part = _eliminated([[*(M[i][j] for j in columns), -q[i]] for i in rows])
                if part is not None:
                    x = tuple(dict(zip(columns, part, strict=True)).get(j, 0) for j in range(n))
                    if min(*x, *slack(M, q, x)) >= 0:
                        found.add(x)
    return found


def assert_holds(M, q, result):
    """Whatever the result says is so."""
    if result.outcome == "solved":
        assert solves(M, q, result.x)
        assert list(result.s) == slack(M, q, result.x)
        assert (result.another is not None) == (result.unique is False)
        if result.another is not None:
            assert result.another != result.x
            assert solves(M, q, result.another)
    elif result.outcome == "infeasible":
        assert min(result.farkas) >= 0 >= max(times(transposed(M), result.farkas))
        assert times([q], result.farkas)[0] < 0
    else:
        image = times(M if result.side == "column" else transposed(M), result.witness)
        products = [a * b for a, b in zip(result.witness, image, strict=True)]
        assert min(products) < 0 >= max(products)
    assert result.status == ("undecided" if result.outcome == "not-sufficient" else "certified")


def within(x, lb, ub):
    return all(
        (a is None or a <= v) and (b is None or v <= b) for v, a, b in zip(x, lb, ub, strict=True)
    )


def complementary(x, s, lb, ub):
    rows = zip(x, s, lb, ub, strict=True)
    return within(x, lb, ub) and all(w == 0 or v == (a if w > 0 else b) for v, w, a, b in rows)


FAR = 1000  # beyond every vertex of the problems below


def corners(rows, low, high, n):
    """Of low ≤ rows·x ≤ high, cut off at ±FAR so that every face has some."""
    planes = {
        (*row, b) for row, *ends in zip(rows, low, high, strict=True) for b in ends if b is not None
    }
    planes |= {(*(int(i == j) for j in range(n)), b) for i in range(n) for b in (-FAR, FAR)}
    points = (_eliminated(chosen) for chosen in combinations(planes, n))
    return {tuple(x) for x in points if x is not None and within(times(rows, x), low, high)}


def bounded_solutions(M, q, lb, ub):
    """A point of each face of solutions, and two of one that is more than a point."""
    n, found = len(q), set()
    ends = [
        [-FAR if a is None else a, FAR if b is None else b] for a, b in zip(lb, ub, strict=True)
    ]
    planes = [(*M[i], -q[i]) for i in range(n)]
    planes += [(*(int(i == j) for j in range(n)), b) for i in range(n) for b in ends[i]]
    for chosen in combinations(planes, n):
        if (x := _eliminated(chosen)) and complementary(x, slack(M, q, x), lb, ub):
            found.add(tuple(x))
    return found


@st.composite
def bounds(draw, n):
    """Of every kind: one side, two, fixed and free."""
    kinds = [
        (a, b)
        for a, b in product([0, None, -1, 1], [None, 1, 0, 2])
        if within([a or 0], [None], [b]) or a is None
    ]
    return [
        list(side) for side in zip(*(draw(st.sampled_from(kinds)) for _ in range(n)), strict=True)
    ]


def _integers(n, bound):
    return st.lists(st.integers(-bound, bound), min_size=n, max_size=n)


@st.composite
def any_matrices(draw, n):
    return [draw(_integers(n, 2)) for _ in range(n)]


@st.composite
def semidefinite_matrices(draw, n):
    """BᵀB of any rank, with or without a skew-symmetric part."""
    B = [draw(_integers(n, 2)) for _ in range(draw(st.integers(0, n)))]
    C = draw(any_matrices(n)) if draw(st.booleans()) else [[0] * n] * n
    return [
        [sum(row[i] * row[j] for row in B) + C[i][j] - C[j][i] for j in range(n)] for i in range(n)
    ]


@st.composite
def scaled_matrices(draw, n):
    """Sufficient, and mostly not semidefinite."""
    factors = [draw(st.sampled_from([1, 2, 7])) for _ in range(n)]
    rows = zip(factors, draw(semidefinite_matrices(n)), strict=True)
    return [[factor * entry for entry in row] for factor, row in rows]


@st.composite
def problems(draw, matrices, largest=4):
    """Half have a planted solution, in which x_i and s_i are often both 0."""
    n = draw(st.integers(1, largest))
    M, q = draw(matrices(n)), draw(_integers(n, 2))
    if draw(st.booleans()):
        x = [max(0, -entry) for entry in q]
        q = [max(0, a) - int(b) for a, b in zip(q, times(M, x), strict=True)]
    return M, q
