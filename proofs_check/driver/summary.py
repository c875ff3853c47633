"""The result of an audit or of a verified trace, as users receive it."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from proofs_check.core.result import BRIEF, Result

Cause = Literal["kappa", "step", "trace", "paper", "parameters", "own-claim", "printed"]
Scope = Literal["full", "prefix", "stretch"]


@dataclass(frozen=True)
class Kappa:
    value: Fraction | None = field(metadata=BRIEF)
    basis: Literal["proved", "assumed", "refuted", "unknown"]
    witness: tuple[Fraction, ...] | None = None  # a vector on which (1) fails, for the user's M


@dataclass(frozen=True)
class Counts:
    holds: int = 0
    fails: int = 0
    undecided: int = 0
    not_applicable: int = 0


@dataclass(frozen=True)
class Comparison:
    """One inequality at one iteration. The numbers are rounded, for showing."""

    statement: str
    iteration: int
    left: Fraction
    right: Fraction
    ratio: Fraction | None


@dataclass(frozen=True, kw_only=True)
class Summary(Result):
    stopped: str
    cause: Cause | None = None  # who is wrong, if the status is "refuted"
    reason: str = ""  # why the run stopped, if it broke
    first_bad_step: int | None = None
    scope: Scope = "prefix"
    enlarged: bool = False
    box: Fraction | None = None  # the enlarged problem's R
    n: int
    iterations: int = 0
    kappa: Kappa
    local_handicap: Fraction | None = None  # the largest on the run's directions, rounded
    tau: Fraction | None = field(default=None, metadata=BRIEF)
    theta: Fraction | None = field(default=None, metadata=BRIEF)
    eps: Fraction = field(metadata=BRIEF)
    digits: int | None = None
    paper_parameters: bool = False
    mu: Fraction | None = None
    gap: Fraction | None = None
    x: tuple[Fraction, ...] = ()
    s: tuple[Fraction, ...] = ()
    claims: dict[str, Counts] = field(default_factory=dict)
    tightest: dict[str, tuple[Comparison, ...]] = field(default_factory=dict)
    failures: dict[str, Comparison] = field(default_factory=dict)  # the first of each claim
    errata: tuple[str, ...] = ()
