"""Before a run: settle the parameters and the start, and refuse what cannot finish."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb, ctx, fmpq

from lcp_ref.handicaps.kappa import KappaChoice, require_usable
from lcp_ref.options import Choice, Factors, flag, given, refuse
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.start import Neighbourhood, choose_start
from proofs_check.check.precision import pace
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import MAX_CERTIFIED_DIGITS, Setting, require, require_step_length
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.own import with_own
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.user_code import own_claims
from proofs_check.proving.choice import choose
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import approximately, exact, log2, midpoint, power_of_ten, quoted
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Term, sqrt
from proofs_check.verifying.summary import Origin

MAX_ITERATIONS = 10**7
DEFAULT_EPS = power_of_ten(-5)
_OF_THE_STEP = "tau", "theta", "tau_factor", "theta_factor"
_OF_THE_START = "box", "from_mu"
_NUMBERS = *_OF_THE_STEP, *_OF_THE_START, "eps", "digits", "iterations"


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
    method: Page = PAPER
    sentence: str = ""  # how its direction was read

    def tau_for(self, K: fmpq, n: int = 1) -> fmpq | None:
        if not isinstance(self.method, DirectionPage):
            return None
        if self.tau or (self.step == "longest" and self.tau_factor is None):
            return self.tau or fmpq(1, 16)
        tau = self.method.tau if self.tau_factor is None else self.tau_factor / at.K
        return self._rounded_down("τ", tau, K, n)

    def theta_for(self, K: fmpq, n: int) -> fmpq | None:
        if self.step == "longest" or self.theta or not isinstance(self.method, DirectionPage):
            return self.theta
        B = self.theta_factor
        theta = self._rounded_down("θ", B / (at.K * sqrt(at.n)) if B else self.method.theta, K, n)
        require_step_length(theta, self.method)
        return theta

    def _rounded_down(self, name: str, term: Term, K: fmpq, n: int) -> fmpq:
        """Exact if it is rational, else to more than `digits` digits."""
        digits = max(self.digits, 25) + 2
        with ctx.workprec(4 * digits + 2 * K.height_bits() + 64):
            value = Values(Surd, {at.n: fmpq(n), at.kappa: (K - 1) / 4})[term]
            if not Surd(fmpq(0)) < value:
                raise InputError(f"The method's {name} is not a positive number for n = {n}.")
            squared = value * value
            square = squared.c if squared.is_rational else midpoint(squared.ball.lower())
        scale = power_of_ten(digits - log2(square) * 30103 // 200000)
        return value.c if value.is_rational else (square * scale * scale).floor().isqrt() / scale


def parameters(options: Mapping[str, Any], claims: Any = None) -> Parameters:
    numbers = {key: _number(key, options[key]) for key in _NUMBERS if options.get(key) is not None}
    for key in ("tau", "theta"):
        if key in numbers and f"{key}_factor" in numbers:
            raise InputError(f"Give --{key} or --{key}-factor, not both.")
    step = options.get("step")
    if step not in (None, "paper", "longest"):
        raise InputError(f"--step is {quoted(step)}; it must be paper or longest.")
    if step == "longest" and numbers.keys() & {"theta", "theta_factor"}:
        raise InputError("--step longest chooses θ itself. Leave out --theta and --theta-factor.")
    chosen = choose(**given(options, Choice, Factors))
    method = with_own(chosen.method, own_claims(claims))
    if not method.own_values:
        its_own = _OF_THE_STEP + _OF_THE_START if method.start else _OF_THE_STEP
        why = "does not apply: this page sets that itself. Edit it there"
        refuse({key: options.get(key) for key in (*its_own, "step")}, why)
    if "theta" in numbers:
        require_step_length(numbers["theta"], method)
    return Parameters(**numbers, step=step or "paper", method=method, sentence=chosen.sentence)


def _number(key: str, value: Any) -> Any:
    name = {"tau": "τ", "theta": "θ", "eps": "ε"}.get(key, "")
    name = f"{name} ({flag(key)})" if name else flag(key)
    number = exact(value, name)
    require(number > 0, name, number, "positive")
    if key == "digits":
        require(number <= MAX_CERTIFIED_DIGITS, name, number, "at most 10,000")
    if key in ("digits", "iterations"):
        require(number.q == 1, name, number, "a whole number")
        return int(number.p)
    return number


@dataclass(frozen=True)
class Plan:
    setting: Setting
    point: ExactPoint  # the first
    limit: int | None
    source: Origin | None = None
    notes: tuple[str, ...] = ()

    @property
    def expected(self) -> int | None:
        """About how many iterations the run will take. None if its choices leave that open."""
        setting = self.setting
        to_eps = None
        if setting.method.decrease is not None and not setting.chosen:
            to_eps = _iterations(self.point.gap / setting.eps, pace(setting))
        return min((count for count in (to_eps, self.limit) if count is not None), default=None)


def _iterations(reduction: fmpq, t: fmpq) -> int:
    """The gap shrinks as μ does, by 1 − t at each iteration."""
    if reduction <= 1:
        return 0
    with ctx.workprec(64):
        return int(midpoint(-arb(reduction).log() / arb(-t).log1p()).ceil())


def make_plan(problem: Problem, kappa: KappaChoice, chosen: Parameters) -> Plan:
    require_usable(kappa)
    assert kappa.value is not None
    lcp = problem.lcp()
    page = chosen.method
    K = 1 + 4 * kappa.value
    near = Neighbourhood(page, kappa.value, chosen.tau_for(K, lcp.n) or 1 / (2**10 * lcp.n * K**2))
    start = choose_start(lcp, near, problem.x0, chosen.from_mu, chosen.box)
    tau = chosen.tau_for(K, start.point.lcp.n)
    if tau and tau < near.tau:  # enlarged, and τ falls with n
        start = choose_start(lcp, near._replace(tau=tau), problem.x0, chosen.from_mu, chosen.box)
        tau = chosen.tau_for(K, start.point.lcp.n)
    theta = chosen.theta_for(K, start.point.lcp.n)
    setting = Setting(
        lcp, start.R, kappa.value, kappa.bound, tau, theta, chosen.eps, chosen.digits, page
    )
    notes = [chosen.sentence] if chosen.sentence else []
    if problem.x0 is not None and start.source != "given" and chosen.from_mu is None:
        notes.append(f"The given x0 was not used: {_fault(ExactPoint(lcp, problem.x0), page)}.")
    plan = Plan(setting, start.point.on(setting.lcp), chosen.iterations, start.source, tuple(notes))
    if plan.limit is None:
        _require_an_end(plan)
    return plan


def _require_an_end(plan: Plan) -> None:
    setting, r, count = plan.setting, plan.point.r, plan.expected or 0
    directions = (z.direction for z in setting.method.step.path if z.direction)
    if r @ r > setting.eps**2 and all(d.residual is None for d in directions):
        raise InputError(
            "This run would never end: its start is infeasible, and no step has a residual. "
            "Give a direction one, as in newton(target, residual=point.r), or give --iterations."
        )
    if count > MAX_ITERATIONS:
        theta = setting.theta
        why = f"θ = {approximately(theta, 2)}" if theta else "the page's decrease is so small"
        raise InputError(
            f"This run needs about {approximately(fmpq(count), 2)} iterations, since {why}; the "
            "limit is 10,000,000. Take its start with --iterations 100, any stretch with "
            "--from-mu MU --iterations 100, or longer steps"
            + (" with --best or --step longest." if theta else " with longest().")
        )


def _fault(x0: ExactPoint, page: Page) -> str:
    if page.start is not None:
        return "the page has its own start"
    if x0.interior:
        return "it is interior, but not centred enough for the neighbourhood"
    return "it is not interior, that is x0 > 0 with q + M·x0 > 0"
