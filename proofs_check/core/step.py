"""The exact step of Algorithm 3.1 from an exact point.

This repeats the algorithm on purpose: the checker believes nothing that the solver computes.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import arb, arb_mat, ctx, fmpq, fmpz

from proofs_check.core.newton import Target, enclose, solve_exactly
from proofs_check.core.problem import Point, Vector, balls, vector
from proofs_check.core.setting import Setting
from proofs_check.core.surds import Surd

EXACT_PREDICTOR_LIMIT = 2 * 10**7  # on n × the bits in x^c: some tens of seconds of work
_MINUS_HALF = vector([arb(-0.5)])

Guesses = Sequence[arb_mat | None]  # at Δᶜx and Δᵖx. They save time, and are never believed.


class ExactStep(NamedTuple):
    """The inputs of `claims.quantities`, by their symbols: all balls, or all surds."""

    givens: dict[str, Any]
    kind: type

    def in_balls(self, symbol: str) -> Any:
        value = self.givens[symbol]
        if self.kind is arb:
            return value
        return value.ball if isinstance(value, Surd) else vector(entry.ball for entry in value)


def _corrector_target(xs: Vector, mu: Any) -> Vector:
    """The right-hand side of (24), over one denominator."""
    shortfall = mu - xs
    target: Vector = xs * shortfall / (xs - shortfall)
    return target


def constants(setting: Setting, theta: fmpq) -> dict[str, fmpq]:
    return {
        "n": fmpq(setting.lcp.n),
        "κ": setting.kappa,
        "τ": setting.tau,
        "θ": theta,
        "[θ is fixed]": fmpq(int(setting.theta is not None)),
        "[τ and θ are the paper's]": fmpq(int(setting.as_in_paper)),
    }


@lru_cache(maxsize=4)
def _constant_balls(setting: Setting, theta: tuple[fmpz, fmpz], bits: int) -> dict[str, arb]:
    return {name: arb(value) for name, value in constants(setting, fmpq(*theta)).items()}


def _predictor_target(xs: Vector) -> Vector:
    """The right-hand side of (27), unscaled by (29), in balls."""
    target: Vector = xs * _MINUS_HALF
    return target


def _enclosed(
    setting: Setting, x: Vector, s: Vector, target: Target, guess: arb_mat | None = None
) -> tuple[Vector, Vector]:
    return enclose(setting.lcp, x, s, target, setting.kappa if setting.proved else None, guess)


def _named(*vectors: Vector) -> dict[str, Vector]:
    symbols = "x", "s", "Δᶜx", "Δᶜs", "xᶜ", "sᶜ", "Δᵖx", "Δᵖs", "xᵖ", "sᵖ"
    return dict(zip(symbols, vectors, strict=True))


def in_balls(
    setting: Setting, point: Point, theta: fmpq, guesses: Guesses = (None, None)
) -> ExactStep:
    """Enclose the whole step, at the current precision."""
    scalars = _constant_balls(setting, (theta.p, theta.q), ctx.prec) | {"μ": arb(point.mu)}
    mu, by = vector([scalars["μ"]]), vector([scalars["θ"]])  # NumPy is slow with a bare ball
    x, s = point.as_balls()
    dx_c, ds_c = _enclosed(setting, x, s, lambda xs: _corrector_target(xs, mu), guesses[0])
    x_c, s_c = x + dx_c, s + ds_c
    dx_p, ds_p = _enclosed(setting, x_c, s_c, _predictor_target, guesses[1])
    x_p, s_p = x_c + dx_p * by, s_c + ds_p * by
    return ExactStep(scalars | _named(x, s, dx_c, ds_c, x_c, s_c, dx_p, ds_p, x_p, s_p), arb)


def in_rationals(setting: Setting, point: Point, theta: fmpq, *, predictor: bool) -> ExactStep:
    """The corrector exactly; the predictor too if asked and affordable, else enclosed."""
    lcp, x, s = setting.lcp, point.x, point.s
    dx_c, ds_c = solve_exactly(lcp, x, s, _corrector_target(x * s, point.mu))
    x_c, s_c = x + dx_c, s + ds_c
    affordable = lcp.n * sum(value.height_bits() for value in x_c) <= EXACT_PREDICTOR_LIMIT
    if predictor and affordable and min(x_c) > 0 and min(s_c) > 0:
        dx_p, ds_p = solve_exactly(lcp, x_c, s_c, x_c * s_c / -2)
        x_p, s_p = x_c + dx_p * theta, s_c + ds_p * theta
    else:
        dx_p, ds_p = _enclosed(setting, balls(x_c), balls(s_c), _predictor_target)
        x_p, s_p = balls(x_c) + dx_p * arb(theta), balls(s_c) + ds_p * arb(theta)
    scalars = constants(setting, theta) | {"μ": point.mu}
    vectors = _named(x, s, dx_c, ds_c, x_c, s_c, dx_p, ds_p, x_p, s_p)
    givens: dict[str, Any] = {name: Surd(value) for name, value in scalars.items()}
    return ExactStep(givens | {name: vector(map(Surd, v)) for name, v in vectors.items()}, Surd)
