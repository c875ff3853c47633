"""What `prove` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

from proofs_check.check.result import BRIEF, Result
from proofs_check.kernel.certificate import Goal
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.wording import in_one_line, meanings
from proofs_check.refuting.counterexample import Counterexample, LcpCounterexample
from proofs_check.terms.printing import lines, render
from proofs_check.terms.tree import Condition, Term, at_most, equal, flattened, needed, sides_of
from proofs_check.verifying.summary import MethodUsed

Verdict = Literal["proved", "refuted", "open"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What became of one claim."""

    verdict: Verdict = "open"
    title: str
    statement: str
    failed_obligation: str | None = None
    note: str = ""  # why it is open, or what to beware of
    counterexample: Counterexample | None = None
    restated: bool = False  # for these constants, with the sharpened z or another factor
    checked_by: Literal["kernel", "z3"] | None = None  # z3, if a step has no certificate
    rests_on: tuple[str, ...] = ()  # the claims that its proof uses
    _claim: Claim = field(repr=False)
    _goals: tuple[Goal, ...] = field(default=(), repr=False)  # of a line, if the kernel has them


def finding_on(claim: Claim, page: Page, **found: Any) -> Finding:
    statement = in_one_line(claim if claim.printed else spelt_out(claim, page))
    return Finding(title=claim.title, statement=statement, _claim=claim, **found)


def spelt_out(claim: Claim, page: Page) -> Claim:
    """With what it means that τ and θ are the method's, in place of the words."""
    if not page.assumes_own_values(claim):
        return claim
    given = [as_in_a_run(page) if c.name == "parameters" else c for c in claim.given]
    return replace(claim, given=flattened(given))


def as_in_a_run(page: Page) -> list[Condition]:
    """A run meets the side conditions. It rounds θ down, and τ if it is irrational."""
    tau, theta = page.own_values[at.tau], page.own_values[at.theta]
    radius = [at_most(at.tau, tau)] if may_be_irrational(tau) else equal(at.tau, tau)
    return [*page.side_conditions, *radius, at_most(at.theta, theta)]


def may_be_irrational(value: Term) -> bool:
    return any(part.op in ("sqrt", "log", "exp") for part in needed(value))


@dataclass(frozen=True, kw_only=True)
class Theorem:
    """A run stays in the neighbourhood, and takes N ≤ `bound` iterations."""

    name: str
    verdict: Verdict
    hypotheses: tuple[str, ...]
    neighbourhood: tuple[str, ...]
    bound: str | None
    symbols: dict[str, str]  # the page's names in these
    parts: dict[str, Finding] = field(default_factory=dict)  # for a user's, the claims that make it
    _hypotheses: Sequence[Condition] = field(repr=False)
    _neighbourhood: Sequence[Condition] = field(repr=False)
    _bound: Term | None = field(repr=False)
    _page: Page = field(repr=False)  # with the user's claims


def theorem_on(
    page: Page, verdict: Verdict, near: Sequence[Condition], bound: Term | None
) -> Theorem:
    """It is about the page's own τ and θ, if it has them."""
    hypotheses = flattened([page.side_conditions, [equal(*p) for p in page.own_values.items()]])
    names = meanings(page, sides_of(near) if bound is None else [*sides_of(near), bound])
    return Theorem(
        name=page.name,
        verdict=verdict,
        hypotheses=tuple(lines(hypotheses)),
        neighbourhood=tuple(lines(near)),
        bound=None if bound is None else render(bound),
        symbols={render(name): render(t) for name, t in names.items() if name.op != "given"},
        _hypotheses=hypotheses,
        _neighbourhood=near,
        _bound=bound,
        _page=page,
    )


@dataclass(frozen=True)
class DecidedCondition:
    statement: str
    failure: str | None


@dataclass(frozen=True, kw_only=True)
class Instance:
    """The general theorem's constants for one direction, and how good they are."""

    xi: Fraction
    Xi: Fraction | None
    constants: dict[str, str]
    conditions: dict[str, DecidedCondition]
    best_tau_factor: Fraction
    best_rate: Fraction
    refuted_rate: Fraction | None  # with this τ, by the counterexample
    counterexample: LcpCounterexample | None


@dataclass(frozen=True)
class Trusted:
    name: str
    statement: str


@dataclass(frozen=True, kw_only=True)
class Proof(Result):
    claims: dict[str, Finding] = field(default_factory=dict)
    failed_obligation: str | None = None
    reason: str = ""
    trusted: tuple[Trusted, ...] = ()
    without_h: dict[str, Counterexample | None] = field(default_factory=dict)  # false without H
    obligations: int = 0
    certificates: int = 0
    # A user's method has no factors, but a theorem of its `own`.
    tau_factor: Fraction | None = field(default=None, metadata=BRIEF)
    theta_factor: Fraction | None = field(default=None, metadata=BRIEF)
    sharp: bool = False
    bound_over_tau: Fraction | None = None
    longest_theta_factor: Fraction | None = None
    longest_sharp_theta_factor: Fraction | None = None
    method: MethodUsed
    rate: Fraction | None = field(default=None, metadata=BRIEF)  # γθK√n
    form: str = ""  # how the direction was read, if one was given
    theorem: Instance | None = None  # the general one, if that is what was checked
    own: Theorem | None = None
    lemmas: dict[str, Finding] = field(default_factory=dict)  # a user's; also under `claims`
    coq: str | None = None  # Coq's verdict, if it was asked for and there is a theorem
    coq_note: str = ""
    _theorem: Theorem = field(repr=False)  # whoever's it is
