"""A run's rows as numbers, and how far each may be from what the program held."""

from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import Floats, Printed
from lcp_ref.runs.run_5_1 import FEASIBLE
from lcp_ref.validation.arithmetic import Arithmetic, LongArithmetic, as_floats, size
from lcp_ref.validation.result import Mismatch
from proofs_check.check.problem import Lcp, times, vector
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, fraction, rounded

SAFETY = 2  # for our own rounding, and for programs that truncate what they print

Steps = NDArray[np.intp]  # step k leads from row k − 1 to row k
Layouts = dict[Iterates, int]  # each way to read a file, with the bits of the run's arithmetic
Label = tuple[str, str]  # a quantity, and the rule that it must keep


class Rows:
    """Without a column for s, s = q + Mx. If the method is `feasible`, it must be so anyway.

    `in_x` bounds the error in each x, `in_Mx` that in q + Mx, and so on.
    """

    def __init__(self, lcp: Lcp, run: Iterates, bits: int, *, feasible: bool) -> None:
        self.lcp, self.run, self.n, self.feasible = lcp, run, lcp.n, feasible
        self.arithmetic = arithmetic = (Arithmetic if bits <= 53 else LongArithmetic)(lcp, bits)
        self.constants = {at.n: arithmetic.scalar(fmpq(lcp.n))}
        self.steps: Steps = np.arange(1, len(run))
        self.x, self.mu = arithmetic.read(run.x), run.mu and arithmetic.read(run.mu)
        self.s = arithmetic.read(run.s) if run.s else arithmetic.slack(self.x)
        self.x_size, self.s_size = size(self.x), size(self.s)
        self.gaps = (self.x * self.s).sum(axis=1)
        self.residual = arithmetic.slack(self.x) - self.s

        self.own_s = cache(self._own_s)
        self.in_x = self.printing(run.x) + self.x_size
        self.in_Mx = self.in_x @ arithmetic.M_size.T + arithmetic.roundoff(self.x)
        self.in_s = self.own_s(False) + (0 if run.s else self.in_Mx)
        self.in_xs = self.in_x * (self.s_size + self.in_s * arithmetic.u) + self.x_size * self.in_s
        self.in_residual = SAFETY * (self.in_Mx + self.in_s)

    def printing(self, column: Printed) -> Floats:
        """What printing loses of each number."""
        radius = np.nan_to_num(column.log_radius, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)
        return np.asarray(10 ** (radius + self.arithmetic.bits * np.log10(2)))

    def _own_s(self, thorough: bool) -> Floats:
        """The error of s that does not come from that of x. A program may recompute s."""
        if self.run.s:
            return self.printing(self.run.s) + self.s_size + self.arithmetic.roundoff(self.x)
        return self.drift(thorough)

    def drift(self, thorough: bool) -> Floats:
        """How far from q + Mx an s can get by being updated all along the run."""
        roundoff = self.arithmetic.roundoff(np.fmax.accumulate(self.x_size))
        if not self.feasible:  # a step longer than 1 amplifies r, though far less than xᵀs falls
            gaps = (self.x_size * self.s_size).sum(axis=1, keepdims=True)
            growth = np.arange(1, len(gaps) + 1)[:, None] * np.sqrt(np.fmax(gaps[0] / gaps, 1))
            return np.asarray(growth * roundoff)
        each = 2 * (self.s_size + self.x_size @ self.arithmetic.M_size.T)
        each[1:] += self._all_leaks if thorough else self.leak(self.steps, thorough=False)
        return np.asarray(self.arithmetic.roundoff(self.x) + np.cumsum(each, axis=0))

    def leak(self, steps: Steps, *, thorough: bool, in_norm: bool = False) -> Floats:
        """What solving can leave of Δs − MΔx. An unknown solver may be accurate in norm only."""
        arithmetic, x, s = self.arithmetic, self.x_size[steps - 1], self.s_size[steps - 1]
        dx, ds = (size(v[steps] - v[steps - 1]) for v in (self.x, self.s))
        leak = self.n * (dx @ arithmetic.M_size.T + ds + s * dx / x)
        if thorough:
            leak += arithmetic.elimination_error(x, s, dx, ds) / x
        leak = np.nan_to_num(leak, posinf=0)
        return np.asarray(leak + 10 * leak.max(axis=1, keepdims=True) * in_norm)

    @cached_property
    def _all_leaks(self) -> Floats:
        return np.vstack([self.leak(steps, thorough=True) for steps in self.pieces(self.steps)])

    def pieces(self, steps: Steps) -> list[Steps]:
        """Few at first, where most faults are; and so few that their matrices stay small."""
        most = max(1, min(2**11 // self.n, 2**17 // self.n**2))
        first = min(3, most)
        return [piece for piece in np.split(steps, range(first, len(steps), most)) if len(piece)]

    @cached_property
    def transposed(self) -> dict[str, "Rows"]:
        """The run as one on Mᵀ: with the "given" q, or with one that keeps the first s."""
        M, arithmetic = self.lcp.M.transpose(), self.arithmetic
        x0 = vector(arithmetic.exact(entry) or fmpq(0) for entry in self.x[0])
        return {
            name: Rows(Lcp(M, q), self.run, arithmetic.bits, feasible=self.feasible)
            for name, q in {"given": self.lcp.q, "kept": self.lcp.slack(x0) - times(M, x0)}.items()
        }

    def labels(self, name: str, rule: str) -> list[Label]:
        return [(f"{name}{i + 1}", rule) for i in range(self.n)]

    def mismatch(self, label: Label, expected: Any, found: Any, allowed: float) -> Mismatch:
        """With two digits more than are known."""
        arithmetic, bound = self.arithmetic, self.absolute(allowed)
        digits = min(self.run.digits or 10**6, arithmetic.bits * 30103 // 100000) + 2
        wanted = None if bound is None else shown(arithmetic.exact(expected), digits)
        return Mismatch(label[0], wanted, shown(arithmetic.exact(found), digits), bound, label[1])

    def absolute(self, units: float) -> Fraction | None:
        return shown(exact(units, "") / 2**self.arithmetic.bits, 2) if np.isfinite(units) else None

    def require_s(self) -> None:
        if self.run.s is None and len(self.steps) and (as_floats(self.s[0]) <= 0).any():
            raise InputError(
                "q + Mx is not positive in the first row, so the run's s is not q + Mx and cannot "
                "be worked out. Print s beside x."
            )

    @cached_property
    def infeasibility(self) -> Floats:
        """|q + Mx − s| in each row, less what rounding explains."""
        return np.fmax(0, size(self.residual) - self.in_residual * self.arithmetic.u)

    @property
    def ends_infeasible(self) -> bool:
        bound = float(FEASIBLE) * max(1, *size(self.arithmetic.q))
        return bool(self.infeasibility[-1].max() > bound)

    @property
    def is_rounded(self) -> bool:
        """Whether x or s has fewer digits than the arithmetic that computed it."""
        held = int(self.arithmetic.bits * np.log10(2))
        return any((column.digits or held) < held for column in (self.run.x, self.run.s) if column)

    @property
    def stands_still(self) -> bool:
        """Whether rounding explains all that x and s move, from the first row to the last."""
        both, errors = np.hstack([self.x, self.s]), np.hstack([self.in_x, self.in_s])
        moved = size(self.arithmetic.in_units(both[-1] - both[0]))
        return bool((moved <= SAFETY * (errors[0] + errors[-1])).all())

    @cached_property
    def negativity(self) -> Floats:
        """How far each x and s is below 0, over its allowance."""
        below_zero = -self.arithmetic.in_units(np.hstack([self.x, self.s]))
        errors = below_zero / (SAFETY * np.hstack([self.in_x, self.in_s]))
        is_zero = np.all(self.in_x == 0, axis=1)  # x is exactly 0, which only last rows can be
        errors[1:-1][is_zero[1:-1] & ~is_zero[2:], 0] = 2
        return np.asarray(errors)

    def is_negative(self, k: int) -> bool:
        return bool((self.negativity[k] > 1).any())

    @cached_property
    def in_slack(self) -> Floats:
        """How far rounding can put each s of a feasible method from q + Mx."""
        quick = self.in_residual + SAFETY * self.drift(thorough=False)
        if self.feasible and (size(self.arithmetic.in_units(self.residual)) > quick)[1:].any():
            return self.in_residual + SAFETY * self.drift(thorough=True)
        return quick

    @cached_property
    def slack_errors(self) -> Floats:
        """How far each s is from q + Mx, over its allowance. 0 unless the method is feasible."""
        if not self.feasible:
            return np.zeros(self.s_size.shape)
        return size(self.arithmetic.in_units(self.residual)) / self.in_slack

    def out_of_range(self, k: int) -> str | None:
        """Why the run's arithmetic may not be able to take a step from row k."""
        arithmetic, x, s = self.arithmetic, self.x_size[k], self.s_size[k]
        limits = np.finfo(np.float32 if arithmetic.bits <= 24 else np.float64)
        if (x * s).min() < limits.tiny**0.5:
            return f"min xs = {(x * s).min():.2g} in that row, so that μ² underflows"
        if not (x * s).max() < limits.max ** (1 / 3):
            return "xs is so large in that row that a power of μ overflows"
        system = arithmetic.system(x[None], s[None])[0] / (x + s)[:, None]
        if not self.feasible and np.linalg.cond(system) * arithmetic.u > 0.01:
            return "the Newton system is singular to working precision"
        return None


def shown(value: fmpq | None, digits: int) -> Fraction | None:
    return None if value is None else fraction(rounded(value, digits))
