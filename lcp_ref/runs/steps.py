"""`steps`: an audit one iteration at a time, with every quantity of the paper."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import arb, ctx

from lcp_ref.files.load import load
from lcp_ref.handicaps.kappa import choose_kappa
from lcp_ref.options import Loading, Running, given, require_known
from lcp_ref.problems.standard import standard
from lcp_ref.runs.checked_run import CheckedRun
from lcp_ref.runs.loop import Iteration
from lcp_ref.runs.plan import make_plan, parameters
from proofs_check.check.judge import Judge, Judgement
from proofs_check.methods.claim import Verdict
from proofs_check.methods.page_writing import greek
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import fraction, midpoint
from proofs_check.terms.tree import Term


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
    theta: Fraction | None  # a page that is written out has none
    mu: Fraction
    x: tuple[Fraction, ...]
    s: tuple[Fraction, ...]
    verdicts: dict[str, Verdict]
    float64_error: float | None
    _judgement: Judgement = field(repr=False, compare=False)
    _judge: Judge = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.accepted

    def __getitem__(self, name: str) -> Any:
        """A quantity, such as "delta_c": an Interval or a tuple of them; None where undefined."""
        known = self._judge.setting.method.vocabulary.items()
        terms = {k: t for k, t in known if isinstance(t, Term) and t not in (at.N, at.gap_0)}
        if (term := terms.get(name, terms.get(greek(name)))) is None:
            raise KeyError(f"{name!r} is not one of {', '.join(terms)}")
        with ctx.workprec(3 * self._judgement.bits):
            value = self._judge.values(self._judgement)[term]
            return tuple(map(_interval, value)) if term.is_vector else _interval(value)


def _interval(ball: arb) -> Interval | None:
    if not ball.is_finite():
        return None
    centre, radius = midpoint(ball), midpoint(ball.rad())
    return Interval(fraction(centre - radius), fraction(centre + radius))


def steps(
    problem: Any, q: Any = None, *, claims: Any = None, **options: Unpack[Running]
) -> Iterator[Step]:
    """The iterations of `audit`, lazily. A step that the checker refuses is the last."""
    require_known(options, Running)
    chosen = parameters(options, claims)
    loaded, _ = standard(load(problem, q, **given(options, Loading)))
    choice = choose_kappa(loaded)
    if choice.value is not None and choice.witness is not None:
        raise InputError("The given κ is too small for M. audit() returns the witness.")
    run = CheckedRun(make_plan(loaded, choice, chosen))
    run.read = lambda judgement: judgement
    return (_step(run, checked) for checked in run)


def _step(run: CheckedRun, checked: Iteration) -> Step:
    point = run.point
    judgement = checked.reading
    theta = checked.chosen.get(at.theta, run.setting.theta)
    return Step(
        checked.k,
        checked.accepted,
        None if theta is None else fraction(theta),
        fraction(point.mu),
        tuple(map(fraction, point.x)),
        tuple(map(fraction, point.s)),
        {claim.name: v for claim, v in zip(run.setting.claims, judgement.verdicts, strict=True)},
        checked.float64_error,
        judgement,
        run.chain.judge,
    )
