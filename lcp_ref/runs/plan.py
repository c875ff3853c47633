"""Before a run: settle the parameters and the start, and refuse what cannot finish."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb, ctx, fmpq

from lcp_ref.algorithms.start import Start, choose_start, start_at
from lcp_ref.exact.matrices.kappa import KappaChoice
from lcp_ref.options import flag, given
from lcp_ref.options.method import Running
from lcp_ref.problems.problem import Problem
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import approximately, exact, log2, midpoint, power_of_ten, quoted
from proofs_check.core.problem import Point
from proofs_check.core.setting import MAX_CERTIFIED_DIGITS, Setting, require, require_step_length

MAX_ITERATIONS = 10**7
DEFAULT_EPS = power_of_ten(-5)


@dataclass(frozen=True)
class Parameters:
    """The options as exact numbers, each known to be in range."""

    tau: fmpq | None = None
    theta: fmpq | None = None
    tau_factor: fmpq | None = None
    theta_factor: fmpq | None = None
    eps: fmpq = DEFAULT_EPS
    digits: int = 50
    iterations: int | None = None
    box: fmpq | None = None
    from_mu: fmpq | None = None
    step: str = "paper"

    def tau_for(self, K: fmpq) -> fmpq:
        if self.step == "longest" and self.tau_factor is None:
            return self.tau or fmpq(1, 16)
        return self.tau or (self.tau_factor or fmpq(1, 16)) / K

    def theta_for(self, K: fmpq, n: int) -> fmpq | None:
        """B/(K√n): exact if that is rational, else rounded down to more than `digits` digits."""
        if self.step == "longest" or self.theta:
            return self.theta
        square = ((self.theta_factor or fmpq(1, 4)) / K) ** 2 / n
        if math.isqrt(n) ** 2 == n:
            theta = square.sqrt()
        else:
            scale = power_of_ten(max(self.digits, 25) + 2 - log2(square) * 30103 // 200000)
            theta = (square * scale * scale).floor().isqrt() / scale
        require_step_length(theta)
        return theta


def parameters(options: Mapping[str, Any]) -> Parameters:
    chosen = given(options, Running)
    for key in ("tau", "theta"):
        if key in chosen and f"{key}_factor" in chosen:
            raise InputError(f"Give --{key} or --{key}-factor, not both.")
    if chosen.get("step", "paper") not in ("paper", "longest"):
        raise InputError(f"--step is {quoted(chosen['step'])}; it must be paper or longest.")
    if chosen.get("step") == "longest" and chosen.keys() & {"theta", "theta_factor"}:
        raise InputError("--step longest chooses θ itself. Leave out --theta and --theta-factor.")
    return Parameters(**{key: _checked(key, value) for key, value in chosen.items()})


def _checked(key: str, value: Any) -> Any:
    if key == "step":
        return value
    name = {"tau": "τ", "theta": "θ", "eps": "ε"}.get(key, "")
    name = f"{name} ({flag(key)})" if name else flag(key)
    number = exact(value, name)
    require(number > 0, name, number, "positive")
    if key == "theta":
        require_step_length(number)
    if key == "digits":
        require(number <= MAX_CERTIFIED_DIGITS, name, number, "at most 10,000")
    if key in ("digits", "iterations"):
        require(number.q == 1, name, number, "a whole number")
        return int(number.p)
    return number


@dataclass(frozen=True)
class Plan:
    setting: Setting
    start: Start
    point: Point
    limit: int | None

    @property
    def expected(self) -> int | None:
        """About how many iterations the run will take. None if a free θ leaves that open."""
        theta = self.setting.theta
        to_eps = None if theta is None else _iterations(self.point.gap / self.setting.eps, theta)
        return min((count for count in (to_eps, self.limit) if count is not None), default=None)


def _iterations(reduction: fmpq, theta: fmpq) -> int:
    """The gap shrinks as μ does, by 1 − θ/2 at each iteration."""
    if reduction <= 1:
        return 0
    with ctx.workprec(64):
        return int(midpoint(-arb(reduction).log() / arb(-theta / 2).log1p()).ceil())


def make_plan(problem: Problem, kappa: KappaChoice, chosen: Parameters) -> Plan:
    assert kappa.value is not None
    lcp, K = problem.lcp(), 1 + 4 * kappa.value
    tau = chosen.tau_for(K)
    if chosen.from_mu is None:
        start = choose_start(lcp, problem.x0, tau, kappa.value, chosen.box)
    else:
        start = start_at(lcp, chosen.from_mu, tau, kappa.value, chosen.box)
    theta = chosen.theta_for(K, len(start.x))
    setting = Setting(lcp, start.R, kappa.value, kappa.bound, tau, theta, chosen.eps, chosen.digits)
    plan = Plan(setting, start, Point.start(setting.lcp, start.x), chosen.iterations)
    count = plan.expected or 0
    if chosen.iterations is None and count > MAX_ITERATIONS:
        raise InputError(
            f"This run needs about {approximately(fmpq(count), 2)} iterations, since "
            f"θ = {approximately(theta or fmpq(0), 2)}; the limit is 10,000,000. Take its start "
            "with --iterations 100, any stretch with --from-mu MU --iterations 100, or longer "
            "steps than the paper's with --step longest."
        )
    return plan
