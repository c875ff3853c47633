"""Each step of another program's run of Algorithm 5.1, against the step from its own last row.

The ratio tests and the minima give the step corners, where a derivative says little. So the
allowance is sampled: the step is repeated with errors well above those of printing and rounding
injected into it. It is an estimate, not a bound.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from lcp_ref.algorithms.algorithm_5_1 import Algorithm51, Variant
from lcp_ref.arithmetic.protocol import Iterate, Real
from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import Floats, Printed
from lcp_ref.validation.algorithm_5_1_noise import AMPLIFIED, Noise, Rounding, eliminations
from lcp_ref.validation.allowance import SAFETY, print_noise
from proofs_check.core.problem import Lcp, Vector, times, vector

SAMPLES = 8
MORE_SAMPLES = 32
MARGIN = 3  # the allowance, over the largest change that the samples show
MOVING = 16  # roundings in the two moves, each relative to the point that it starts from
GROWTH = 100  # a step multiplies q + Mx − s by about 1 − ρα_p − 2ρα_c, far less than this
ROUGH = 1 / 2  # a step is uninformative if a sample changes some component by more, relatively
RUINED = 1 / 100  # the most room, relatively, that another elimination gets


@dataclass(frozen=True)
class Expectation:
    """x, followed by s if the run has it, and how far from them rounding can put a row."""

    values: Vector
    allowed: Vector

    def excess(self, found: Vector) -> Floats:
        return np.asarray(abs(found - self.values) / self.allowed, dtype=float)


class Steps(Rounding):
    """A run. Step k leads to row k."""

    def __init__(self, lcp: Lcp, run: Iterates, bits: int) -> None:
        super().__init__(lcp, bits)
        self.run, self.q = run, self.arithmetic.vector(lcp.q)
        self.numbers = range(1, len(run))
        self._known: dict[tuple[type[Algorithm51], Variant, int, bool], Expectation | None] = {}

    def method(self, variant: Variant, kind: type[Algorithm51] = Algorithm51) -> Algorithm51:
        return kind(variant, self.arithmetic, self.q)

    @cached_property
    def transposed(self) -> dict[str, "Steps"]:
        """The run on Mᵀ: with the "given" q, and with a "centred" one that keeps q + Me."""
        M, e = self.lcp.M.transpose(), vector([fmpq(1)] * self.lcp.n)
        each = {"given": self.lcp.q, "centred": self.lcp.slack(e) - times(M, e)}
        return {name: Steps(Lcp(M, q), self.run, self.bits) for name, q in each.items()}

    @cached_property
    def points(self) -> list[Iterate | None]:
        """None for a row with NaN or ±∞. Without a column for s, s = q + Mx."""
        points: list[Iterate | None] = []
        for k in range(len(self.run)):
            x, s = self._read(self.run.x, k), None
            if x is not None:
                s = self._slack(x) if self.run.s is None else self._read(self.run.s, k)
            points.append(None if x is None or s is None else Iterate(x, s, None))
        return points

    def point(self, k: int) -> Iterate:
        point = self.points[k]
        assert point is not None
        return point

    def _read(self, column: Printed, k: int) -> Vector | None:
        if self.bits <= 53:
            return column.values[k] if np.isfinite(column.values[k]).all() else None
        values = [column.exact(k, i) for i in range(self.lcp.n)]
        return None if any(v is None for v in values) else self.arithmetic.vector(vector(values))

    def _slack(self, x: Vector) -> Vector:
        s: Vector = self.q + self.arithmetic.times_M(x)
        return s

    def row(self, point: Iterate) -> Vector:
        return point.x if self.run.s is None else np.concatenate([point.x, point.s])

    def printing(self, k: int, row: Vector) -> Vector:
        """What printing would lose of these numbers in row k."""
        columns = [self.run.x] if self.run.s is None else [self.run.x, self.run.s]
        sizes = np.split(np.maximum(np.abs(row.astype(float)), 1e-300), len(columns))
        in_units = np.concatenate(
            [
                print_noise(column, self.bits, k, size) * size
                for column, size in zip(columns, sizes, strict=True)
            ]
        )
        errors: Vector = in_units * self.u
        return errors

    def errors(self, k: int) -> tuple[Vector, Vector]:
        """How far the program's own x and s may be from those of row k."""
        point, n = self.point(k), self.lcp.n
        printing = self.printing(k, self.row(point))
        if self.run.s is not None:
            return printing[:n], printing[n:]
        return printing, self.M_size @ printing + self._drift(k)

    def _drift(self, k: int) -> Vector:
        """Of an s that was not printed, from q + Mx. A step longer than 1 amplifies it, though
        far less than it reduces the gap."""
        first, point = self.point(0), self.point(k)
        growth = np.sqrt(np.float64(abs(first.xs).sum()) / np.float64(abs(point.xs).sum()))
        largest = np.nanmax(np.abs(self.run.x.values[: k + 1]), axis=0)
        drift: Vector = (k + 1) * max(growth, 1) * self.roundoff(largest) * self.u
        return drift

    def taken(self, method: Algorithm51, k: int) -> Vector | None:
        """Where this method leads from row k − 1; None if nowhere."""
        return self._taken(method, self.points[k - 1])

    def _taken(self, method: Algorithm51, point: Iterate | None) -> Vector | None:
        if point is None or not ((point.x > 0).all() and (point.s > 0).all()):
            return None
        try:
            row = self.row(method.step(point))
        except ArithmeticError:
            return None
        return row if (abs(row) < np.inf).all() else None

    def expectation(self, method: Algorithm51, k: int) -> Expectation | None:
        """What row k is held to. None if the row before is too rough to say where it leads."""
        found = self.points[k]
        return self.holding(method, k, None if found is None else self.row(found))

    def holding(self, method: Algorithm51, k: int, row: Vector | None) -> Expectation | None:
        """What these numbers would be held to in row k."""
        first = self.look(method, k, second=False)
        if first is None or row is None or (abs(row - first.values) <= first.allowed).all():
            return first
        # Slow, so only before an alarm: a few samples can all fall on one side of a corner.
        return self.look(method, k, second=True)

    def look(self, method: Algorithm51, k: int, *, second: bool) -> Expectation | None:
        """The second look repeats the samples of the first and adds more, so it is no narrower."""
        key = type(method), method.variant, k, second
        if key not in self._known:
            self._known[key] = self._sampled(method, k, second)
        return self._known[key]

    def _sampled(self, method: Algorithm51, k: int, second: bool) -> Expectation | None:
        values = self.taken(method, k)
        if values is None:
            return None
        spread = self._spread(method, k, values, SAMPLES + (MORE_SAMPLES if second else 0))
        if spread is None:
            return None
        moving = (abs(self.row(self.point(k - 1))) + abs(values)) * MOVING * self.u
        allowed = MARGIN * spread + moving + SAFETY * self.printing(k, values)
        if second and self.bits <= 53:
            allowed = allowed + self._eliminating(method, k, values)
        return Expectation(values, allowed)

    def _spread(self, method: Algorithm51, k: int, values: Vector, samples: int) -> Vector | None:
        """The largest change of each component over so many samples. None if it is too rough."""
        noise = Noise(self, seed=k)
        noisy = type(method)(method.variant, noise, self.q)
        spread: Vector = abs(values) * 0
        for _ in range(samples):
            sample = self._taken(noisy, self._shaken(k - 1, noise))
            if sample is None:
                return None
            spread = np.maximum(spread, abs(sample - values))
            if (spread > abs(values) * ROUGH).any():  # one lost component can decide a ratio test
                return None
        return spread

    def _eliminating(self, method: Algorithm51, k: int, values: Vector) -> Floats:
        """Room for what other eliminations lose here, except in the components that they ruin."""
        room = np.zeros(len(values))
        for elimination in eliminations(self.floats, seed=k):
            row = self.taken(type(method)(method.variant, elimination, self.q), k)
            if row is not None:
                lost = AMPLIFIED * MARGIN * np.abs(row / values - 1)
                kept = lost < RUINED
                room = np.maximum(room, lost.max() if kept.all() else np.where(kept, lost, 0))
        return room * np.abs(values)

    def _shaken(self, k: int, noise: Noise) -> Iterate:
        point, (in_x, in_s) = self.point(k), self.errors(k)
        x = point.x + noise.within(in_x)
        if self.run.s is None:
            return Iterate(x, self._slack(x) + noise.within(self._drift(k)), None)
        return Iterate(x, point.s + noise.within(in_s), None)

    def excess(self, method: Algorithm51, k: int) -> float:
        """The largest error over its allowance. NaN if the step is uninformative."""
        found = self.points[k]
        if found is None:
            return np.inf
        expected = self.expectation(method, k)
        if expected is not None:
            return float(expected.excess(self.row(found)).max())
        if (found.x < 0).any():
            return np.inf
        drift = self.feasibility(k)
        excess = 0 if drift is None else float(drift.excess(found.s).max())
        return excess if excess > 1 else np.nan

    def residual(self, k: int) -> tuple[Vector, Real]:
        """q + Mx − s in row k, and how much of it may be printing and rounding."""
        point, (in_x, in_s) = self.point(k), self.errors(k)
        noise = self.M_size @ in_x + in_s + self.roundoff(point.x) * self.u
        return self._slack(point.x) - point.s, SAFETY * noise.max()

    def feasibility(self, k: int) -> Expectation | None:
        """Where the s of row k must be, whatever the step lengths were: near q + Mx."""
        if self.run.s is None or self.points[k - 1] is None:
            return None
        (before, noise_before), (residual, noise) = self.residual(k - 1), self.residual(k)
        allowed = GROWTH * (abs(before).max() + noise_before + noise)
        return Expectation(self.point(k).s + residual, np.full(self.lcp.n, allowed))
