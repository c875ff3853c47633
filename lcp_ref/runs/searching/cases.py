"""Small exact problems with a point on them, as Hypothesis strategies.

Each is valid by construction, and shrinks towards M = 0 and x = s = e with μ = 1.
"""

from dataclasses import dataclass

from flint import fmpq, fmpq_mat
from hypothesis import strategies as st

from lcp_ref.runs.plan import Parameters
from proofs_check.core.handicap import UpperBound
from proofs_check.core.problem import Lcp, Point, times, vector
from proofs_check.core.setting import Setting
from proofs_check.core.step import in_neighbourhood
from proofs_check.methods.paper.method import PAPER

_SCALES = st.sampled_from([fmpq(k) for k in (1, 2, "1/2", 3, "1/3", 10, "1/10", 100, "1/100")])
# Either side of 1, down to the edge w = 1/2 of the domain and past it.
_FAR = st.sampled_from(
    [fmpq(k) for k in (1, 2, "3/4", "5/4", "9/10", "3/5", "51/100", 4, 25, "1/4", "1/400")]
)


@dataclass(frozen=True)
class Example:
    setting: Setting
    point: Point


@st.composite
def _bounded_matrices(draw: st.DrawFn, n: int) -> UpperBound:
    """M = D⁻¹(LLᵀ + S) with S skew-symmetric, so that D is a certificate for its κ."""
    d = [draw(st.sampled_from([1, 1, 2, 4, 9])) for _ in range(n)]
    rank, entries = draw(st.integers(0, n)), st.integers(-3, 3)
    L = fmpq_mat([[draw(entries) if j < rank else 0 for j in range(n)] for _ in range(n)])
    upper = fmpq_mat([[draw(entries) if i < j else 0 for j in range(n)] for i in range(n)])
    rows = (L * L.transpose() + upper - upper.transpose()).tolist()
    M = fmpq_mat([[entry / scale for entry in row] for scale, row in zip(d, rows, strict=True)])
    return UpperBound(M, {"kind": "scaling", "d": list(map(str, d))})


@st.composite
def cases(draw: st.DrawFn, n: int, chosen: Parameters, *, near: bool, run: bool) -> Example:
    """`near` keeps the point in the neighbourhood (51). `run` makes it a start, with an ε."""
    bound = draw(_bounded_matrices(n))
    K = 1 + 4 * bound.kappa
    tau, mu = chosen.tau_for(K), draw(_SCALES)
    if near:  # δ is about ‖w − e‖/2
        unit = min(tau, fmpq(1, 8)) / 4
        w = [1 + unit * draw(st.integers(-8, 8)) for _ in range(n)]
    else:
        w = [draw(_FAR) for _ in range(n)]
    x = vector(draw(_SCALES) for _ in range(n))
    lcp = Lcp(bound.M, vector(w) * mu / x - times(bound.M, x))
    point = Point.start(lcp, x) if run else Point(lcp, x, mu)
    while near and not in_neighbourhood(
        PAPER, point, tau
    ):  # halve its distance from the central path
        s = (point.s + point.mu / x) / 2
        lcp = Lcp(bound.M, s - times(bound.M, x))
        point = Point(lcp, x, point.mu)
    eps = point.gap * fmpq(draw(st.integers(8, 17)), 16) if run else chosen.eps
    theta = chosen.theta_for(K, n)
    return Example(
        Setting(lcp, None, bound.kappa, bound, tau, theta, eps, chosen.digits, PAPER), point
    )
