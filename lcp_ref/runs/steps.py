"""`steps`: an audit one iteration at a time, with every quantity of the paper."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import arb, ctx

from lcp_ref.exact.matrices.kappa import choose_kappa, require_usable
from lcp_ref.files.load import load
from lcp_ref.options import given, require_known
from lcp_ref.options.method import Running
from lcp_ref.options.source import Source
from lcp_ref.runs.checked_run import Checked, CheckedRun
from lcp_ref.runs.plan import make_plan, parameters
from lcp_ref.runs.user_code import own_claims
from proofs_check.core.decide import Verdict
from proofs_check.core.errors import InputError
from proofs_check.core.evaluate import Program
from proofs_check.core.judge import Judgement
from proofs_check.core.numbers import fraction, midpoint
from proofs_check.core.terms import Term
from proofs_check.methods.paper.method import with_own
from proofs_check.methods.paper.quantities import Quantities

_QUANTITIES = {name: term for name, term in vars(Quantities).items() if isinstance(term, Term)}


@dataclass(frozen=True)
class Interval:
    """The exact value lies from `lower` to `upper`."""

    lower: Fraction
    upper: Fraction

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)


@dataclass(frozen=True)
class Step:
    """Iteration k. x, s and μ are the point that it leads to: the last, if that was refused."""

    k: int
    accepted: bool
    theta: Fraction
    mu: Fraction
    x: tuple[Fraction, ...]
    s: tuple[Fraction, ...]
    verdicts: dict[str, Verdict]
    float64_error: float | None
    _judgement: Judgement = field(repr=False, compare=False)

    def __getitem__(self, name: str) -> Any:
        """A quantity, such as "delta_c": an Interval or a tuple of them; None where undefined."""
        if name not in _QUANTITIES:
            raise KeyError(f"{name!r} is not one of {', '.join(_QUANTITIES)}")
        term, step = _QUANTITIES[name], self._judgement.step
        program = Program([term])
        with ctx.workprec(self._judgement.bits):
            value = program.run(step.givens, step.kind)[program.slots[term]]
            return tuple(map(_interval, value)) if term.is_vector else _interval(value)


def _interval(value: Any) -> Interval | None:
    ball = value if isinstance(value, arb) else value.ball
    if not ball.is_finite():
        return None
    centre, radius = midpoint(ball), midpoint(ball.rad())
    return Interval(fraction(centre - radius), fraction(centre + radius))


class StepOptions(Source, Running, total=False):
    pass


def steps(
    problem: Any,
    q: Any = None,
    *,
    kappa: Any = None,
    x0: Any = None,
    claims: Any = None,
    **options: Unpack[StepOptions],
) -> Iterator[Step]:
    """The iterations of `audit`, lazily. A step that the checker refuses is the last."""
    require_known(options, StepOptions)
    chosen, every_claim = parameters(options), with_own(own_claims(claims))
    loaded = load(problem, q, x0=x0, kappa=kappa, **given(options, Source))
    choice = choose_kappa(loaded)
    require_usable(choice)
    if choice.witness is not None:
        raise InputError("The given κ is too small for M. audit() returns the witness.")
    run = CheckedRun(make_plan(loaded, choice, chosen), every_claim)
    return (_step(run, checked) for checked in run)


def _step(run: CheckedRun, checked: Checked) -> Step:
    point, judgement = run.chain.last, checked.judgement
    return Step(
        checked.k,
        checked.accepted,
        fraction(checked.theta),
        fraction(point.mu),
        tuple(map(fraction, point.x)),
        tuple(map(fraction, point.s)),
        {claim.name: v for claim, v in zip(run.claims, judgement.verdicts, strict=True)},
        checked.float64_error,
        judgement,
    )
