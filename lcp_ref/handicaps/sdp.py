"""A small semidefinite program in floats. Nothing that it returns is believed.

SciPy has no such solver, and a general one would not use that every matrix here has rank two,
which makes an iteration cost O(n³) instead of O(n⁴).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lcp_ref.problems.floats import Floats


@dataclass(frozen=True, eq=False)
class Sdp:
    """Minimise t's last component, with Gt ≥ h and Σ z_k (u_k v_kᵀ + v_k u_kᵀ)/2 ⪰ 0 for z = Zt."""

    U: Floats
    V: Floats
    Z: Floats
    G: Floats
    h: Floats

    def matrix(self, t: Floats) -> Floats:
        return _symmetric(self.U.T * (self.Z @ t) @ self.V)

    def adjoint(self, X: Floats) -> Floats:
        return np.asarray(((self.U @ _symmetric(X)) * self.V).sum(axis=1) @ self.Z)

    def schur(self, X: Floats, W: Floats) -> Floats:
        U, V = self.U, self.V
        mixed = (V @ X @ U.T) * (U @ W @ V.T)
        H = mixed + mixed.T + (U @ X @ U.T) * (V @ W @ V.T) + (V @ X @ V.T) * (U @ W @ U.T)
        return np.asarray(self.Z.T @ H @ self.Z / 4)


@dataclass(frozen=True, eq=False)
class SdpPoint:
    t: Floats
    S: Floats  # the slacks of the two constraints
    s: Floats
    X: Floats  # and their multipliers
    x: Floats

    @property
    def gap(self) -> float:
        return float((self.X * self.S).sum() + self.x @ self.s)

    def moved(self, by: "SdpPoint", share: float) -> "SdpPoint":
        """That share of the way to the boundary, or the whole step."""
        a = min(1, share * _reach(self.S, by.S, self.s, by.s))
        b = min(1, share * _reach(self.X, by.X, self.x, by.x))
        primal = self.t + a * by.t, self.S + a * by.S, self.s + a * by.s
        return SdpPoint(*primal, self.X + b * by.X, self.x + b * by.x)


def _symmetric(A: Floats) -> Floats:
    return (A + A.T) / 2


def _inverse_root(A: Floats) -> Floats:
    """L⁻¹, for A = LLᵀ. A's diagonal may span many orders of magnitude."""
    scale = np.diag(A) ** -0.5
    return np.asarray(np.linalg.inv(np.linalg.cholesky(A * scale * scale[:, None])) * scale)


def _inverse(A: Floats) -> Floats:
    root = _inverse_root(A)
    return root.T @ root


def _reach(A: Floats, dA: Floats, a: Floats, da: Floats) -> float:
    inverse = _inverse_root(A)
    rates = np.concatenate([np.linalg.eigvalsh(inverse @ dA @ inverse.T), da / a])
    return float(1 / max(-rates.min(), 1e-9))


def _step(program: Sdp, at: SdpPoint) -> SdpPoint:
    """Mehrotra's predictor and corrector, in the direction of Helmberg, Kojima and Monteiro."""
    G, X, x, s, W = program.G, at.X, at.x, at.s, _inverse(at.S)
    R, r = program.matrix(at.t) - at.S, G @ at.t - program.h - s
    H = program.schur(X, W) + G.T * (x / s) @ G
    scale = np.diag(H) ** -0.5
    H = H * scale * scale[:, None] + 1e-15 * np.eye(len(H))

    def direction(target: Floats, targets: Floats) -> SdpPoint:
        right = program.adjoint((target - X @ R) @ W) + (targets - x * r) / s @ G
        right[-1] -= 1
        dt = np.linalg.solve(H, right * scale) * scale
        dS, ds = program.matrix(dt) + R, G @ dt + r
        dX = _symmetric((target - X @ dS) @ W) - X
        return SdpPoint(dt, dS, ds, dX, (targets - x * ds) / s - x)

    affine = direction(0 * X, 0 * x)
    sigma = min(1, max(0.03, (at.moved(affine, 1).gap / at.gap) ** 2))
    mu = sigma * at.gap / (len(X) + len(x))
    corrected = direction(mu * np.eye(len(X)) - affine.X @ affine.S, mu - affine.x * affine.s)
    return at.moved(corrected, 0.93)


def iterates(program: Sdp, size: float) -> Iterator[SdpPoint]:
    """From an infeasible point of about the solution's size, for as long as floats carry."""
    identity, ones = np.eye(program.U.shape[1]), np.ones(len(program.h))
    at = SdpPoint(np.zeros(program.Z.shape[1]), size * identity, size * ones, identity, ones)
    hopeless = 1e9 * at.gap
    for _ in range(120):
        yield at
        # h·x is about a lower bound of the minimum, and grows without end if there is none.
        if at.gap < 1e-10 * abs(at.t[-1]) or not program.h @ at.x < hopeless:
            return
        try:
            with np.errstate(all="raise", under="ignore"):
                at = _step(program, at)
        except (np.linalg.LinAlgError, FloatingPointError):
            return
