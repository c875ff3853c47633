"""The exact step of Algorithm 3.1 from an exact point.

This repeats the algorithm on purpose: the checker takes nothing from the solver but its points.
"""

from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq

from proofs_check.newton import enclose, solve_exactly
from proofs_check.problem import Point, Vector, balls, vector
from proofs_check.setting import Setting
from proofs_check.surds import Surd

EXACT_PREDICTOR_LIMIT = 2 * 10**7  # on n × the bits in x^c: some tens of seconds of work


@dataclass(frozen=True)
class ExactStep:
    """The inputs of `claims.quantities`, by their symbols: all balls, or all surds."""

    givens: dict[str, Any]
    kind: type

    def in_balls(self, symbol: str) -> Vector:
        values: Vector = self.givens[symbol]
        return values if self.kind is arb else vector(value.ball for value in values)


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


def _enclosed(setting: Setting, x: Vector, s: Vector, a: Vector) -> tuple[Vector, Vector]:
    return enclose(setting.lcp, x, s, a, setting.kappa if setting.proved else None)


def _named(*vectors: Vector) -> dict[str, Vector]:
    symbols = "x", "s", "Δᶜx", "Δᶜs", "xᶜ", "sᶜ", "Δᵖx", "Δᵖs", "xᵖ", "sᵖ"
    return dict(zip(symbols, vectors, strict=True))


def in_balls(setting: Setting, point: Point, theta: fmpq) -> ExactStep:
    """Enclose the whole step, at the current precision."""
    scalars = {name: arb(value) for name, value in constants(setting, theta).items()}
    scalars["μ"] = arb(point.mu)
    x, s = point.as_balls()
    dx_c, ds_c = _enclosed(setting, x, s, _corrector_target(x * s, scalars["μ"]))
    x_c, s_c = x + dx_c, s + ds_c
    dx_p, ds_p = _enclosed(setting, x_c, s_c, x_c * s_c * arb(-0.5))  # (27), unscaled by (29)
    x_p, s_p = x_c + dx_p * scalars["θ"], s_c + ds_p * scalars["θ"]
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
        dx_p, ds_p = _enclosed(setting, balls(x_c), balls(s_c), balls(x_c * s_c / -2))
        x_p, s_p = balls(x_c) + dx_p * arb(theta), balls(s_c) + ds_p * arb(theta)
    scalars = constants(setting, theta) | {"μ": point.mu}
    vectors = _named(x, s, dx_c, ds_c, x_c, s_c, dx_p, ds_p, x_p, s_p)
    givens: dict[str, Any] = {name: Surd(value) for name, value in scalars.items()}
    return ExactStep(givens | {name: vector(map(Surd, v)) for name, v in vectors.items()}, Surd)
