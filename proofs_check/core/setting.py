"""What a run is about: the problem, κ and its certificate, and the parameters."""

from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from proofs_check.core.errors import InputError
from proofs_check.core.handicap import UpperBound
from proofs_check.core.numbers import brief, log2, power_of_ten, quoted
from proofs_check.core.problem import Lcp, Point

MAX_CERTIFIED_DIGITS = 10_000


def require(condition: bool, name: str, value: fmpq, rule: str) -> None:
    if not condition:
        raise InputError(f"{name} is {quoted(brief(value))}; it must be {rule}.")


def require_step_length(theta: fmpq) -> None:
    require(0 < theta.p < theta.q, "θ", theta, "strictly between 0 and 1")


@dataclass(frozen=True, eq=False)
class Setting:
    original: Lcp
    R: fmpq | None  # if given, the run is on original.enlarged(R)
    kappa: fmpq
    bound: UpperBound | None
    tau: fmpq
    theta: fmpq | None  # None if each step brings its own
    eps: fmpq
    digits: int

    def __post_init__(self) -> None:
        require(self.kappa >= 0, "κ", self.kappa, "at least 0")
        require(self.tau > 0, "τ", self.tau, "positive")
        require(self.eps > 0, "ε", self.eps, "positive")
        require(
            1 <= self.digits <= MAX_CERTIFIED_DIGITS, "digits", fmpq(self.digits), "1 to 10,000"
        )
        if self.theta is not None:
            require_step_length(self.theta)
        if self.R is not None:
            require(self.R > 0, "R", self.R, "positive")

    @cached_property
    def lcp(self) -> Lcp:
        return self.original if self.R is None else self.original.enlarged(self.R)

    @cached_property
    def K(self) -> fmpq:
        return 1 + 4 * self.kappa

    @cached_property
    def proved(self) -> bool:
        """Whether the certificate proves that M is P*(κ)."""
        bound = self.bound
        if bound is None or bound.M != self.original.M:
            return False
        return bound.kappa <= self.kappa and bound.holds

    @cached_property
    def as_in_paper(self) -> bool:
        """τ = 1/(16K), and θ = 1/(4K√n) but for rounding down."""
        if self.theta is None or 16 * self.K * self.tau != 1:
            return False
        return bool(1 - fmpq(1, 2**64) <= 16 * self.K**2 * self.lcp.n * self.theta**2 <= 1)

    @cached_property
    def shortest_step(self) -> fmpq:
        """θ if it is fixed; else one below the paper's, which stands in where none is known yet."""
        return self.theta or min(self.tau, 1 / (4 * self.K)) / self.lcp.n

    def tolerance(self, theta: fmpq) -> fmpq:
        """How far, relatively, a stored point may be from the exact step.

        The second term keeps rounding far below the step's own second-order term, whatever
        `digits` says, so that standing still or jumping ahead cannot pass for a step.
        """
        return self._demands(theta)[0]

    def bits(self, point: Point, theta: fmpq) -> int:
        """A precision that should meet the tolerance. Nothing is wrong if it does not."""
        return 16 * ((self._demands(theta)[1] + point.cancellation) // 16 + 1)

    def bits_for_claims(self, point: Point, theta: fmpq) -> int:
        """Likewise for the claims, whose sides need few digits.

        The least are δᶜ, of order θ⁴, and Σ₊ in (1), which can be Σ₋/K.
        """
        lost = 2 * point.cancellation + max(-4 * log2(theta), log2(self.K))
        return 64 * max(2, (lost + 96) // 64)

    def _demands(self, theta: fmpq) -> tuple[fmpq, int]:
        return self._usual_demands if theta is self.theta else self._demands_of(theta)

    def _demands_of(self, theta: fmpq) -> tuple[fmpq, int]:
        """The tolerance, and the bits for it where nothing cancels."""
        tolerance = min(power_of_ten(-self.digits), theta * theta / 2**64)
        return tolerance, 2 * log2(self.K) - log2(tolerance) + self.lcp.n.bit_length() + 8

    @cached_property
    def _usual_demands(self) -> tuple[fmpq, int]:
        return self._demands_of(self.shortest_step)
