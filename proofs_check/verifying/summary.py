"""The result of an audit or of a verified trace, as users receive it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Self

from proofs_check.check.problem import ExactPoint, Vector
from proofs_check.check.result import BRIEF, Result
from proofs_check.check.setting import Setting
from proofs_check.check.verdict import Cause
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.wording import PageInWords
from proofs_check.terms.numbers import fraction, rounded

Progress = Callable[[int, int | None], None] | None  # is told the work done, and about all there is
Origin = Literal["e", "given", "found", "enlarged", "infeasible"]  # of a start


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
class MethodUsed:
    name: str
    direction: str | None = None  # p(v). A page that is written out has none of these three.
    shape: str | None = None
    gamma: Fraction | None = field(default=None, metadata=BRIEF)
    is_papers: bool = False

    @classmethod
    def of(cls, page: Page) -> "MethodUsed":
        if not isinstance(page, DirectionPage):
            return cls(page.name)
        return cls(page.name, page.direction, page.shape, fraction(page.gamma), page.record is None)


class Outline(NamedTuple):
    """What a report needs to know of a claim."""

    title: str
    group: str
    blamed: Cause  # if it fails
    of_the_run: bool
    statement: str  # as it was written, if a user supplied it; else empty


@dataclass(frozen=True)
class Comparison:
    """One inequality at one iteration. The numbers are rounded, for showing."""

    statement: str
    iteration: int
    left: Fraction
    right: Fraction
    ratio: Fraction | None


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """Where a run ended, whether it was checked or not."""

    stopped: str
    n: int
    iterations: int = 0
    enlarged: bool = False
    box: Fraction | None = None  # the enlarged problem's R
    mu: Fraction | None = None
    gap: Fraction | None = None
    x: tuple[Fraction, ...] = ()
    s: tuple[Fraction, ...] = ()
    infeasibility: Fraction = Fraction(0)  # ‖q + Mx − s‖∞, rounded
    note: str | None = None  # how the problem was brought to the standard form, if it was


def end_point(setting: Setting, k: int, point: ExactPoint) -> dict[str, Any]:
    """The fields of a `RunResult` that say that it ended at this point."""
    return {
        "n": setting.lcp.n,
        "iterations": k,
        "enlarged": setting.R is not None,
        "box": None if setting.R is None else fraction(setting.R),
        "mu": fraction(point.mu),
        "gap": fraction(point.gap),
        "x": tuple(map(fraction, point.x)),
        "s": tuple(map(fraction, point.s)),
        "infeasibility": fraction(rounded(max(abs(point.r)), 6)),
    }


@dataclass(frozen=True, kw_only=True)
class Summary(RunResult):
    cause: Cause | None = None  # who is wrong, if the status is "refuted"
    reason: str = ""  # why the run stopped, if it broke
    first_bad_step: int | None = None
    scope: Literal["full", "prefix", "stretch"] = "prefix"
    first_point: Literal["e", "x0", "other"] | None = None
    first_gap: Fraction | None = None
    method: MethodUsed
    page: PageInWords | None = None  # what it says, unless it is the paper's
    rate: Fraction | None = field(default=None, metadata=BRIEF)  # γθK√n
    kappa: Kappa
    row_witness: tuple[Fraction, ...] | None = None  # shows that M is not row sufficient
    local_handicap: Fraction | None = None  # the largest on the run's directions, rounded
    tau: Fraction | None = field(default=None, metadata=BRIEF)
    theta: Fraction | None = field(default=None, metadata=BRIEF)
    eps: Fraction = field(metadata=BRIEF)
    digits: int | None = None
    paper_parameters: bool = False
    own_parameters: bool = False  # τ and θ are the method's, and its side conditions hold
    claims: dict[str, Counts] = field(default_factory=dict)
    tightest: dict[str, tuple[Comparison, ...]] = field(default_factory=dict)
    failures: dict[str, Comparison] = field(default_factory=dict)  # the first of each claim
    errata: tuple[str, ...] = ()
    never_applied: tuple[str, ...] = ()  # of the claims that a user supplied
    _first_x: tuple[Fraction, ...] = field(default=(), repr=False)
    _outline: dict[str, Outline] = field(default_factory=dict, repr=False, compare=False)

    def of_problem(self, x0: Vector | None, note: str | None) -> Self:
        """With what only the problem's file can tell: its start, and how it was made standard."""
        is_x0 = x0 is not None and tuple(map(fraction, x0)) == self._first_x
        point = "x0" if is_x0 and self.first_point != "e" else self.first_point
        return replace(self, note=note, first_point=point)

    def strictly(self) -> Self:
        """Certified only with κ proved, on the problem as it was given, and with a step."""
        wanted = {
            "a proved κ": self.kappa.basis == "proved",
            "a run on the original problem": not (self.enlarged or self.note),
            "at least one step": self.iterations > 0,
        }
        missing = " and ".join(what for what, is_so in wanted.items() if not is_so)
        if self.status != "certified" or not missing:
            return self
        return replace(self, status="undecided", reason=f"--strict asks for {missing}")


@dataclass(frozen=True)
class Drift:
    """Of the same steps in float64."""

    max_relative_error: float = 0.0  # over the components of x and s, before it was lost
    lost_at: int | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Audit(Summary):
    """With what a trace does not tell."""

    start: Origin | None = None
    notes: tuple[str, ...] = ()
    float64: Drift = Drift()
