"""Balls around the solution of the Newton system (4) in O(n²), from any guess at it."""

from collections.abc import Callable

from flint import arb, arb_mat, fmpq

from proofs_check.check.decide import OnBalls
from proofs_check.check.newton import by_elimination, unknown
from proofs_check.check.problem import Balls, Lcp
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.tree import Term, given, least, total

Guess = Callable[[Lcp, Balls, Balls, Balls], arb_mat]  # any column at all, from x, s and a


def radius_sq(residual: Term) -> Term:
    """For a P*(κ) matrix and x, s > 0. `prove` proves this very term, as `enclosure`.

    The error of a guess solves (4) for the residual r. Scaled by (12), its two parts obey
    ‖dₓ‖² + ‖dₛ‖² ≤ (1 + 2κ)‖dₓ + dₛ‖², as in (32). So relative to xᵢ and to sᵢ, no component
    errs by more than √(1 + 2κ)·‖r‖₁/min(xs).
    """
    return (1 + 2 * at.kappa) * total(abs(residual)) ** 2 / least(at.x * at.s) ** 2


_DX, _DS, _TARGET = (given(name, is_vector=True) for name in ("Δx", "Δs", "a"))
_RESIDUAL = _TARGET - at.s * _DX - at.x * _DS
_RADIUS_SQ = OnBalls({}, (at.kappa, at.x, at.s, _TARGET, _DX, _DS), [radius_sq(_RESIDUAL)])
_ZERO = arb(0)


def enclose(
    lcp: Lcp, x: Balls, s: Balls, a: Balls, proved_kappa: fmpq | None, guess: Guess | None
) -> tuple[Balls, Balls]:
    """Δx and Δs, for every x, s and a in the given balls. A bad guess can only widen them."""
    if proved_kappa is None or guess is None or not all(map(_ZERO.__lt__, [*x, *s])):
        return by_elimination(lcp, x, s, a)
    try:
        column = guess(lcp, x, s, a).mid()
    except ZeroDivisionError:
        return unknown(lcp.n)
    dx, ds = column.entries(), (lcp.M_balls * column).entries()
    (square,) = _RADIUS_SQ(arb(proved_kappa), x, s, a, dx, ds)
    if not square.is_finite():
        return unknown(lcp.n)
    error = arb(0, square.abs_upper().sqrt().abs_upper())
    return (
        [dx_i + x_i * error for dx_i, x_i in zip(dx, x, strict=True)],
        [ds_i + s_i * error for ds_i, s_i in zip(ds, s, strict=True)],
    )
