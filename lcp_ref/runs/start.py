"""A centred interior point, which the paper assumes and a real problem does not come with.

Nothing here is trusted: the checker confirms the start like any other point.
"""

from typing import NamedTuple

from flint import arb, ctx, fmpq

from proofs_check.check.problem import ExactPoint, Lcp, Vector, balls, times, vector
from proofs_check.check.step import in_neighbourhood
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import log2, midpoint, power_of_ten, rounded
from proofs_check.verifying.guess import guess_direction, structure
from proofs_check.verifying.summary import Origin

THINNEST = 120  # an interior thinner than 2^-this, relative to the data, is not looked for
_NO_START = "No start was found: the page's neighbourhood does not contain"


class Start(NamedTuple):
    point: ExactPoint
    source: Origin
    R: fmpq | None = None  # if it is a point of lcp.enlarged(R)


class Neighbourhood(NamedTuple):
    page: Page
    kappa: fmpq
    tau: fmpq  # if the page has none, it only says how closely to centre

    def contains(self, point: ExactPoint) -> bool:
        return bool(in_neighbourhood(self.page, point, {at.kappa: self.kappa, at.tau: self.tau}))


def point_with(lcp: Lcp, x: Vector, s: Vector, mu: fmpq | None = None) -> ExactPoint:
    """Feasible or not."""
    return ExactPoint(lcp, x, mu, lcp.slack(x) - s)


def choose_start(
    lcp: Lcp,
    near: Neighbourhood,
    x0: Vector | None = None,
    mu: fmpq | None = None,
    R: fmpq | None = None,
) -> Start:
    """The user's x0, else e, else a point of the central path, else one of the enlarged problem.

    With a μ, it is the central path's point for that, on either problem.
    """
    if near.page.start is not None:
        x = vector([near.page.start] * lcp.n)
        if near.contains(own := point_with(lcp, x, x)):
            return Start(own, "infeasible")
        raise InputError(f"{_NO_START} x = s = Re.")
    if mu is None:
        if x0 is not None and near.contains(ExactPoint(lcp, x0)):
            return Start(ExactPoint(lcp, x0), "given")
        e = ExactPoint(lcp, vector([fmpq(1)] * lcp.n))
        if near.contains(e):
            return Start(e, "e")
    size = max(abs(lcp.q)) / (lcp.norm or 1)  # that x must have for Mx to matter beside q
    if point := _central_point(lcp, mu or _decade_above(size * max(abs(lcp.q))), near):
        return Start(point, "found")
    R = R or 1000 * _decade_above(size)
    if mu is None:
        return Start(_enlarged_start(lcp, R, near), "enlarged", R)
    if point := _central_point(lcp.enlarged(R), mu, near):
        return Start(point, "enlarged", R)
    raise InputError("No point of the central path was found at that μ. Try a larger one.")


def _decade_above(value: fmpq) -> fmpq:
    """The least of 1, 10, 100, … that is not below it."""
    exponent = max(0, (log2(value or fmpq(1)) - 1) * 30103 // 100000 - 1)
    while power_of_ten(exponent) < value:
        exponent += 1
    return power_of_ten(exponent)


def _enlarged_start(lcp: Lcp, R: fmpq, near: Neighbourhood) -> ExactPoint:
    """x = (R/2)e and y = Ye. The products are (R/2)(Y + r_i) and (R/2)Y, with r = q + Mx.

    The larger Y, the closer they are. The first is enough, unless more than τ limits w.
    """
    x, enlarged = vector([R / 2] * lcp.n), lcp.enlarged(R)
    Y = _decade_above(max(abs(lcp.slack(x)).sum(), fmpq(1)) / min(near.tau, fmpq(1, 16)))
    for more in (0, 3, 10, 30, 100):
        point = ExactPoint(enlarged, vector([*x, *[Y * power_of_ten(more)] * lcp.n]))
        if near.contains(point):
            return point
    raise InputError(f"{_NO_START} the central path. Give one with --x0.")


def _central_point(lcp: Lcp, mu: fmpq, near: Neighbourhood) -> ExactPoint | None:
    """A short decimal near the solution of (2) for this μ. None if no interior was found."""
    tau, K = near.tau, 1 + 4 * near.kappa
    well_inside = near._replace(tau=min(tau, fmpq(1, 16)) / 16)
    spread = abs(log2(mu) + log2(lcp.norm or fmpq(1)) - 2 * log2(max(abs(lcp.q)) or fmpq(1)))
    bits = 64 * (6 + (2 * spread + 2 * log2(K) + abs(log2(tau))) // 64)
    order = structure(lcp).order
    with ctx.workprec(bits if order is None else bits + 4 * lcp.n):
        x = _by_newton(lcp, arb(mu), arb(tau)) if order is None else _by_rows(lcp, arb(mu), order)
        digits = 8
        while x is not None and digits < ctx.prec:
            point = ExactPoint(lcp, vector(rounded(midpoint(entry), digits) for entry in x))
            if well_inside.contains(point):
                return point
            digits *= 2
    return None


def _mid(values: Vector) -> Vector:
    return vector(value.mid() for value in values)


def _by_rows(lcp: Lcp, mu: arb, order: range) -> Vector | None:
    """For a triangular M each x_i solves m·x² + b·x = μ, given those before it."""
    x = balls([0] * lcp.n)
    M = lcp.M_balls
    for i in order:
        m, b = M[i, i], (lcp.q[i] + vector(M[i, j] for j in range(lcp.n)) @ x).mid()
        root = (b * b + 4 * m * mu).sqrt()
        x[i] = (2 * mu / (b + root) if b > 0 else (root - b) / (2 * m)).mid()
        if not (x[i].is_finite() and x[i] > 0):
            return None
    return x


def _by_newton(lcp: Lcp, mu: arb, tau: arb) -> Vector | None:
    """Damped Newton steps on (2) from a point that is centred but infeasible.

    A step of length α leaves 1 − α of the infeasibility. Without an interior no full step ever
    fits, and what is left either stalls or only shrinks.
    """
    size = arb(max(abs(lcp.q)))
    target = mu.max(size * size / arb(lcp.norm)).mid()  # start wide, then come down to μ
    x = balls([(target / arb(lcp.norm)).sqrt().mid()] * lcp.n)
    s = _mid(target / x)
    left = arb(1)
    for _ in range(300 + 4 * lcp.n + int((target / mu).log().ceil().mid().unique_fmpz() or 0) * 4):
        try:
            x, s, alpha = _damped_step(lcp, x, s, target)
        except ZeroDivisionError:
            return None
        left = (left * (1 - alpha)).mid()
        if not alpha > 2.0**-THINNEST or 0 < left < 2.0**-THINNEST:
            return None
        error = abs(x * s / target - 1).sum()
        if left.is_zero() and target > mu and error < 0.5:
            target = mu.max(target / 4).mid()
        elif left.is_zero() and target <= mu.upper() and error < tau.min(arb(1)) / 1024:
            return x
    return None


def _damped_step(lcp: Lcp, x: Vector, s: Vector, mu: arb) -> tuple[Vector, Vector, arb]:
    infeasibility = balls(lcp.q) + times(lcp.M_balls, x) - s
    dx = vector(guess_direction(lcp, x, s, _mid(mu - x * (s + infeasibility))).entries())
    ds = infeasibility + times(lcp.M_balls, dx)
    steepest = max(_mid(-dx / x).max(), _mid(-ds / s).max())  # of exact numbers
    alpha = arb(1) if steepest < 0.7 else (0.7 / steepest).mid()
    return _mid(x + dx * alpha), _mid(s + ds * alpha), alpha
