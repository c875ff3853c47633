"""The known mistakes, each as the step that an implementation with that mistake takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from lcp_ref.algorithms.algorithm_3_1 import corrected, corrector_target, predictor, step
from lcp_ref.arithmetic.protocol import Direction, Iterate, Real
from lcp_ref.validation.batch import Batch
from proofs_check.core.problem import Vector

STOPPING_RULE = "stopping-rule"

# The last argument of each is the size p of the mistake, where it has one. p = 1 is no mistake.
Move = Callable[[Iterate, Vector, Batch, Real], Iterate]
Shrink = Callable[[Vector, Real], Vector]


def _as_in_paper(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return step(point, theta, batch.newton)


def _by_half_theta(theta: Vector, p: Real) -> Vector:
    return 1 - theta / 2


def _by_scaled_theta(theta: Vector, p: Real) -> Vector:
    factor: Vector = 1 - theta * p / 2
    return factor


@dataclass(frozen=True, eq=False)
class Variant:
    """One way to take a step. The default is Algorithm 3.1."""

    name: str = ""
    words: str = ""
    move: Move = _as_in_paper
    shrink: Shrink | None = _by_half_theta  # μ's factor; None if μ is reset to xᵀs/n
    size: fmpq | None = None  # the p to inject, if there is one to infer
    slack: Callable[[Batch, Vector], Vector] = lambda batch, x: batch.q + x @ batch.M.T


def _predicted(point: Iterate, theta: Vector, batch: Batch) -> Iterate:
    return point.moved(predictor(point, batch.newton), by=theta)


def _scaled_theta(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return step(point, theta * p, batch.newton)


def _no_corrector(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return _predicted(point, theta, batch)


def _damped(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return _predicted(point.moved(batch.newton(point, corrector_target(point)), p), theta, batch)


def _aimed(target: Callable[[Iterate], Vector], longer: int = 1) -> Move:
    def move(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
        return _predicted(point.moved(batch.newton(point, target(point))), theta * longer, batch)

    return move


def _phi_t(point: Iterate) -> Vector:
    """(9) for φ(t) = t."""
    target: Vector = point.xs / (2 * (point.xs / point.mu) ** 0.5 - 1) - point.xs
    return target


def _predictor_first(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    moved = _predicted(point, theta, batch)
    return corrected(moved.with_mu(point.mu * (1 - theta / 2)), batch.newton)


def _predictor_first_old_mu(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return corrected(_predicted(point, theta, batch), batch.newton)


def _mu_too_soon(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return step(point.with_mu(point.mu * (1 - theta / 2)), theta, batch.newton)


def _stale_predictor(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
    return corrected(point, batch.newton).moved(predictor(point, batch.newton), by=theta)


def _transposed(system: Callable[[Batch, Iterate], Vector], in_ds: bool) -> Move:
    def move(point: Iterate, theta: Vector, batch: Batch, p: Real) -> Iterate:
        def newton(at: Iterate, a: Vector) -> Direction:
            dx = batch.solve(system(batch, at), a[:, :, None])[:, :, 0]
            return Direction(dx, dx @ (batch.M if in_ds else batch.M.T))

        return step(point, theta, newton)

    return move


def _with_transpose(batch: Batch, point: Iterate) -> Vector:
    return batch.system(point, batch.M.T)


def _column_major(batch: Batch, point: Iterate) -> Vector:
    return batch.system(point, batch.M).transpose(0, 2, 1)


def slack_of_transpose(batch: Batch, x: Vector) -> Any:
    return batch.q + x @ batch.M


def slack_updated_by_transpose(batch: Batch, x: Vector) -> Any:
    return batch.q + x[:1] @ batch.M.T + (x - x[:1]) @ batch.M


CORRECT = Variant()
_PHI_T = "The corrector has the direction of φ(t) = t, not that of φ(t) = t² in (24)"
TRANSPOSED = "Mᵀ is used in place of M: rows and columns are mixed up."

# Where two explain a run equally well, the earlier is named.
MISTAKES = (
    Variant("theta", "", _scaled_theta, _by_scaled_theta, fmpq(1001, 1000)),
    Variant("mu-update", "", shrink=_by_scaled_theta, size=fmpq(2)),
    Variant("mu-update", "μ is reset to xᵀs/n, not multiplied by 1 − θ/2.", shrink=None),
    Variant("mu-update", "μ is updated before the corrector, not after it.", _mu_too_soon),
    Variant("missing-corrector", "The corrector step (24) is not taken.", _no_corrector),
    Variant("damped-corrector", "", _damped, size=fmpq(99, 100)),
    Variant("phi-t", f"{_PHI_T}.", _aimed(_phi_t)),
    Variant(
        "phi-t",
        f"{_PHI_T}. So has the predictor, with −xs for −xs/2, and μ is multiplied by 1 − θ.",
        _aimed(_phi_t, 2),
        lambda theta, p: 1 - theta,
    ),
    Variant("phi-t", f"{_PHI_T}. So has the predictor, with −xs for −xs/2.", _aimed(_phi_t, 2)),
    Variant(
        "classical-corrector",
        "The corrector's right-hand side is the classical μe − xs, not that of (24).",
        _aimed(lambda point: point.mu - point.xs),
    ),
    Variant("predictor-length", "", _scaled_theta, size=fmpq(2)),
    Variant(
        "predictor-first",
        "The predictor is taken before the corrector. Algorithm 3.1 corrects first.",
        _predictor_first,
    ),
    Variant(
        "predictor-first",
        "The predictor is taken before the corrector, which then aims at the old μ.",
        _predictor_first_old_mu,
    ),
    Variant(
        "stale-predictor",
        "The predictor's system (27) is formed at (x, s), not at the corrected point.",
        _stale_predictor,
    ),
    Variant(
        "transposed-m",
        TRANSPOSED,
        _transposed(_with_transpose, in_ds=True),
        slack=slack_updated_by_transpose,
    ),
    Variant(
        "transposed-m",
        TRANSPOSED,
        _transposed(_with_transpose, in_ds=True),
        slack=slack_of_transpose,
    ),
    Variant(
        "transposed-m",
        "The Newton systems have Mᵀ in place of M, though Δs = MΔx is right.",
        _transposed(_with_transpose, in_ds=False),
    ),
    Variant(
        "transposed-m",
        "The matrix S + XM reaches the linear solver transposed, as when LAPACK is given C's rows.",
        _transposed(_column_major, in_ds=False),
    ),
)
NAMES = (*dict.fromkeys(variant.name for variant in MISTAKES), STOPPING_RULE)
