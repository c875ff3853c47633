"""Each row of a run against the step from the row before it, so that errors do not add up."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lcp_ref.arithmetic.protocol import Iterate, Real
from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import Floats
from lcp_ref.validation import allowance
from lcp_ref.validation.allowance import SAFETY, Noise, print_noise
from lcp_ref.validation.batch import Batch, as_floats
from lcp_ref.validation.mistakes import CORRECT, Variant
from proofs_check.core.problem import Vector

Steps = NDArray[np.intp]  # step k leads from row k − 1 to row k


class Judge:
    """Arrays here have a row for each step, and a column for each of `labels`.

    Errors and allowances are relative, in units of the run's u. Use it with NumPy's warnings off:
    NaN stands for what cannot be known.
    """

    def __init__(self, batch: Batch, run: Iterates, theta: fmpq | None) -> None:
        self.batch, self.run = batch, run
        self.steps: Steps = np.arange(1, len(run))
        self.given = {name: batch.read(column) for name, column in run.columns.items()}
        self.x = self.given["x"]
        if theta is None and run.theta is not None:
            self.theta = batch.read(run.theta)
        else:
            self.theta = np.full((len(self.steps), 1), batch.number(theta or fmpq(0)))
        self.labels = [
            (f"{name}{i}", "step")
            for name in "xs"
            if name in self.given
            for i in range(1, batch.n + 1)
        ]
        # A wrong θ that hides in each step's rounding still adds up in μ⁰(1 − θ/2)^k.
        self.labels += [("mu", "step"), ("mu", "mu-from-start")] * ("mu" in self.given)
        self._slacks: dict[object, Vector] = {}

    def slack(self, variant: Variant = CORRECT) -> Vector:
        """The run's s; where that was not printed, the one that this variant would have had."""
        if "s" in self.given:
            return self.given["s"]
        if variant.slack not in self._slacks:
            self._slacks[variant.slack] = variant.slack(self.batch, self.x)
        return self._slacks[variant.slack]

    def gaps(self, variant: Variant = CORRECT, rows: slice = slice(None)) -> Vector:
        gaps: Vector = (self.x[rows] * self.slack(variant)[rows]).sum(axis=1, keepdims=True)
        return gaps

    @cached_property
    def points(self) -> Iterate:
        """Every row, with what was left out filled in."""
        mu = self.given["mu"] if "mu" in self.given else self._schedule(CORRECT, 1, 0, len(self.x))
        return Iterate(self.x, self.slack(), mu)

    def _schedule(self, variant: Variant, p: Real, since: int, end: int) -> Vector:
        """μ in the rows before `end`, if this variant has updated it since that row."""
        if since or "mu" in self.given:
            before = self.points.mu[: since + 1]
        else:
            before = self.gaps(variant, slice(1)) / self.batch.n
        if variant.shrink is None:
            return np.vstack([before, self.gaps(variant, slice(since + 1, end)) / self.batch.n])
        factors = variant.shrink(self.theta[since : end - 1], p)
        return np.vstack([before, before[-1:] * np.cumprod(factors, axis=0)])

    @cached_property
    def noise(self) -> Noise:
        """How far each row may be from what the implementation held."""
        run, batch, s = self.run, self.batch, as_floats(self.slack())
        in_x = print_noise(run.x, batch.bits)
        if run.s is None:
            in_s = self.infeasibility_allowed / SAFETY / np.abs(s)
        else:
            roundoff = allowance.slack_roundoff(batch, run.x.values)
            in_s = print_noise(run.s, batch.bits) + roundoff / np.abs(s)
        if run.mu is None:
            first = np.mean(in_x[0] + in_s[0]) + batch.n
            return Noise(in_x, in_s, first + 3.0 * np.arange(len(run))[:, None], self._solving)
        return Noise(in_x, in_s, print_noise(run.mu, batch.bits), self._solving)

    @cached_property
    def _solving(self) -> Floats:
        """The pivots may change within a step, so both of its ends count."""
        x, s, pieces = (
            self.run.x.values,
            as_floats(self.slack()),
            self._pieces(np.arange(len(self.x))),
        )
        each = np.vstack([allowance.elimination_roundoff(self.batch, x[k], s[k]) for k in pieces])
        following = np.nan_to_num(np.vstack([each[1:], each[-1:]]), posinf=0)
        return np.maximum(each, np.minimum(following, each * allowance.MOST_GROWTH))

    @cached_property
    def infeasibility_allowed(self) -> Floats:
        """For each row, the absolute distance of s from q + Mx that rounding explains."""
        run, batch = self.run, self.batch
        x, s = run.x.values, as_floats(self.slack())
        printing = print_noise(run.x, batch.bits, of=1.0) - 1 + np.abs(x)
        solving = self._solving[:-1] * as_floats(self.theta)
        bound = (
            allowance.slack_drift(batch, x, s, solving) + printing @ np.abs(as_floats(batch.M)).T
        )
        if run.s is not None:
            bound += print_noise(run.s, batch.bits, of=1.0) - 1
        return SAFETY * bound

    def _pieces(self, steps: Steps) -> Iterator[Steps]:
        size = max(1, 2**16 // self.batch.n**2)
        return (steps[i : i + size] for i in range(0, len(steps), size))

    def expected(
        self, steps: Steps, variant: Variant = CORRECT, p: Real = 1, since: int = 0
    ) -> Vector:
        """What these rows would be if the variant had been in force since that row."""
        schedule = self._schedule(variant, p, since, int(steps[-1]) + 1)
        mu, s, pieces = self.given.get("mu", schedule), self.slack(variant), []
        for k in self._pieces(steps):
            theta = self.theta[k - 1]
            moved = variant.move(Iterate(self.x[k - 1], s[k - 1], mu[k - 1]), theta, self.batch, p)
            columns = [moved.x, moved.s] if "s" in self.given else [moved.x]
            if "mu" in self.given:
                shrunk = mu[k - 1] * variant.shrink(theta, p) if variant.shrink else schedule[k]
                columns += [shrunk, schedule[k]]
            pieces.append(np.hstack(columns))
        return np.vstack(pieces)

    @cached_property
    def found(self) -> Vector:
        columns = [self.given[name] for name in ("x", "s", "mu", "mu") if name in self.given]
        return np.hstack(columns)[1:]

    @cached_property
    def correct(self) -> Vector:
        return self.expected(self.steps) if len(self.steps) else self.found

    def relative(self, steps: Steps, expected: Vector) -> Vector:
        errors: Vector = (self.found[steps - 1] - expected) / np.abs(self.correct[steps - 1])
        return errors

    def errors(self, steps: Steps, expected: Vector) -> Floats:
        return np.abs(as_floats(self.relative(steps, expected) / self.batch.unit))

    @cached_property
    def allowed(self) -> Floats:
        """NaN throughout a step whose first row is too rough to say where it leads."""
        run, bits, allowed = self.run, self.batch.bits, np.empty(self.found.shape)
        points, size = self.points, as_floats(self.correct)
        for k in self._pieces(self.steps):
            point = Iterate(points.x[k - 1], points.s[k - 1], points.mu[k - 1])
            after = allowance.through_step(self.batch, point, self.noise[k - 1], self.theta[k - 1])
            columns, n = (
                [after.x + print_noise(run.x, bits, k, size[k - 1, : self.batch.n])],
                self.batch.n,
            )
            if run.s is not None:
                columns.append(after.s + print_noise(run.s, bits, k, size[k - 1, n : 2 * n]))
            if run.mu is not None:
                printing = print_noise(run.mu, bits, k, size[k - 1, -2:-1])
                columns += [after.mu + printing, self.noise.mu[0] + 3 * k[:, None] + printing]
            allowed[k - 1] = SAFETY * np.hstack(columns)
        allowed[~np.isfinite(allowed).all(axis=1) | ~np.isfinite(size).all(axis=1)] = np.nan
        return allowed

    @cached_property
    def excess(self) -> Floats:
        """Error over allowance. NaN if the step is uninformative; ∞ for a number that is none."""
        ratio = self.errors(self.steps, self.correct) / self.allowed
        return np.where(np.isfinite(as_floats(self.found)), ratio, np.inf)

    def infeasibility(self, slack: Vector) -> Floats:
        """For each row, the distance of its s from this one, over the allowance."""
        distance = np.abs(as_floats((self.slack() - slack) / self.batch.unit))
        return np.where(distance == 0, 0, distance / self.infeasibility_allowed)
