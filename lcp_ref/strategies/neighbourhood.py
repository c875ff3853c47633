"""Exact points of the neighbourhood (51), where the paper's lemmas apply."""

from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq
from hypothesis import strategies as st

from lcp_ref.strategies.classes import Builder, built, require_class
from proofs_check.methods.paper.method import PAPER
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import exact, fraction

_EDGE_BITS = 64
_NAMED = PAPER.vocabulary


@dataclass(frozen=True)
class Point:
    """s = Mx + q, with x, s > 0, xs > μ/2 and δ ≤ τ = 1/(16(1+4κ)). μ need not be xᵀs/n."""

    M: tuple[tuple[Fraction, ...], ...]
    q: tuple[Fraction, ...]
    x: tuple[Fraction, ...]
    s: tuple[Fraction, ...]
    mu: Fraction
    kappa: Fraction
    tau: Fraction
    scaling: tuple[Fraction, ...]  # d > 0 with diag(d)·M positive semidefinite, which proves κ


def _edge(u: list[int], tau: fmpq) -> fmpq:
    """Just below the t at which xs/μ = e + tu has δ = τ. δ grows with t, to over τ at `high`."""
    low, high = fmpq(0), 4 * tau / max(map(abs, u))
    while high - low > low / 2 ** (_EDGE_BITS + 1):
        t = (low + high) / 2
        values = Values(fmpq, {_NAMED["w"]: [1 + t * entry for entry in u]})
        inside = values[_NAMED["delta_sq"]] <= tau**2
        low, high = (t, high) if inside else (low, t)
    return low


def _point(b: Builder, of: str, edge: bool) -> Point:
    build = {"p": b.scaled_definite, "sufficient": b.scaled_monotone}.get(of)
    case = b.matrix(of, b.n) if build is None else build(b.n)
    assert case.kappa is not None
    assert case.scaling is not None
    tau = Values(fmpq, {_NAMED["kappa"]: exact(case.kappa, "κ")})[PAPER.tau]
    u = [int(entry) for entry in b.entries(b.n)]
    if not any(u):
        u[0] = 1
    depth = 16 if edge else b.integer(0, 15)
    t = fraction(_edge(u, tau)) * depth / 16 if depth else Fraction(0)
    mu = Fraction(1, 4) ** b.integer(0, 20)
    reach = 4 * b.integer(0, 5)
    x = tuple(b.integer(1, b.spread) * Fraction(2) ** b.integer(-reach, reach) for _ in u)
    s = tuple(mu * (1 + t * entry) / x_i for entry, x_i in zip(u, x, strict=True))
    M = tuple(tuple(map(Fraction, row)) for row in case.M.tolist())
    q = tuple(s_i - sum(map(Fraction.__mul__, row, x)) for row, s_i in zip(M, s, strict=True))
    return Point(M, q, x, s, mu, case.kappa, fraction(tau), case.scaling)


def points(
    of: str = "sufficient", *, edge: bool = False, min_n: int = 1, max_n: int = 8
) -> st.SearchStrategy[Point]:
    """A problem and a point with δ < τ, the centre included; with `edge`, 1 − 2⁻⁶⁴ ≤ δ/τ ≤ 1."""
    require_class(of)
    return built(lambda b: _point(b, of, edge), min_n, max_n)
