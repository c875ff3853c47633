"""Algorithm 3.1, for any arithmetic."""

from lcp_ref.algorithms.directions import SQUARE
from lcp_ref.arithmetic.protocol import Direction, Iterate, Newton, Real
from proofs_check.core.problem import Vector


def corrector_target(point: Iterate) -> Vector:
    """a_φ for φ(t) = t², the right-hand side of (24)."""
    return SQUARE.a(point.xs, point.mu)


def corrected(point: Iterate, newton: Newton) -> Iterate:
    return point.moved(newton(point, corrector_target(point)))  # (24)


def predictor(centred: Iterate, newton: Newton) -> Direction:
    return newton(centred, SQUARE.g(centred.xs))  # (27), unscaled by (29)


def predicted(centred: Iterate, direction: Direction, theta: Real) -> Iterate:
    return centred.moved(direction, by=theta).with_mu((1 - theta / 2) * centred.mu)


def step(point: Iterate, theta: Real, newton: Newton) -> Iterate:
    """One iteration."""
    centred = corrected(point, newton)
    return predicted(centred, predictor(centred, newton), theta)


def proximity(point: Iterate) -> Real:
    """δ of (22)."""
    w = point.xs / point.mu
    ratio = (w - 1) / (w + w - 1)
    return ((w * ratio).dot(ratio)) ** 0.5 / 2


def in_neighbourhood(point: Iterate, tau: Real) -> bool:
    """(51), as this arithmetic sees it. The checker has its own."""
    in_domain = min(point.x.tolist()) > 0 and min(point.xs.tolist()) > point.mu / 2
    return bool(in_domain and proximity(point) <= tau)
