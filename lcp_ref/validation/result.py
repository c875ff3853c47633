"""What `validate` says of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from proofs_check.check.result import BRIEF, Result
from proofs_check.verifying.summary import MethodUsed


@dataclass(frozen=True)
class Mismatch:
    """The number that is furthest outside its allowance, in the first bad row."""

    quantity: str  # "x3", "s1", "mu", "gap" or "delta"
    expected: Fraction | None  # None if the row before does not determine it
    found: Fraction | None  # None if it is NaN or ±∞
    allowed: Fraction | None  # the largest difference that rounding explains
    # Or "mu-from-start", "feasibility", "start", "stop", "newton", "residual" or "claim".
    rule: str = "step"


@dataclass(frozen=True, kw_only=True)
class Validation(Result):
    algorithm: str = "3.1"
    method: MethodUsed | None = None  # if its steps are fixed by θ
    n: int
    iterations: int
    stopped: str | None = None  # converged, iteration-limit, cut-short, early, late or breakdown
    first_bad_step: int | None = None
    line: int | None = None
    mismatch: Mismatch | None = None
    bad_steps: int = 0
    diagnosis: str | None = None
    candidates: tuple[str, ...] = ()  # the mistakes that fit, if there is more than one
    explanation: str | None = None
    inferred: Mapping[str, Fraction] = field(default_factory=dict, metadata=BRIEF)
    blind_to: tuple[str, ...] = ()
    digits_needed: Mapping[str, int | None] = field(default_factory=dict)
    uninformative: int = 0
    claims: tuple[str, ...] = ()  # those of the page that were judged
    columns: tuple[str, ...] = ("x",)
    input_digits: int | None = None
    precision: int = 53
    allowance: Fraction | None = None  # the median over the steps, relative, of the widest in x
    kappa: Fraction | None = field(default=None, metadata=BRIEF)
    tau: Fraction | None = field(default=None, metadata=BRIEF)
    theta: Fraction | None = field(default=None, metadata=BRIEF)
    eps: Fraction | None = None
    note: str | None = None  # that the run is taken to be on the equivalent standard problem
    notes: tuple[str, ...] = ()
    _blames_the_method: bool = field(default=False, repr=False)  # and not the program
    _begins_late: bool = field(default=False, repr=False)  # so its start was not seen
    _shows_all: bool = field(default=False, repr=False)  # the problem is csizmadia:4
    # For steps 1, 2, …: the largest error over its allowance. NaN if the step is uninformative.
    _profile: tuple[float, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class HistoryRow:
    """Of a row and the step to it, rounded to four digits. None if the rows do not tell."""

    k: int
    gap: Fraction | None  # xᵀs
    infeasibility: Fraction | None  # ‖q + Mx − s‖∞
    centrality: Fraction | None  # min xs over its mean
    to_boundary: Fraction | None  # the share of the way to the boundary that the step goes
    alpha_x: Fraction | None
    alpha_s: Fraction | None
    sigma: Fraction | None


@dataclass(frozen=True, kw_only=True)
class PathValidation(Validation):
    fits: str | None = None  # the method that explains the run, if exactly one does
    too_small: bool = False  # n is: α and σ can be found to fit any step
    history: tuple[HistoryRow, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Validation51(Validation):
    phi: str = ""
    rho: Fraction | None = None
    reading: str | None = None  # None if no reading explains the steps
    readings: tuple[str, ...] = ()  # all that do, if the run cannot tell them apart
