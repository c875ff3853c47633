"""The pages of one family: a full step along a direction p, and then a predictor or none."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from flint import fmpq

from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.tree import Condition, Term, below

Shape = Literal["corrector-predictor", "full-newton"]


@dataclass(frozen=True)
class Move:
    """From (x, s), solve Δs = MΔx and sΔx + xΔs = target, and go `length` times that far."""

    x: Term
    s: Term
    target: Term
    length: Term | None  # None for a full step
    # The symbols for what it yields.
    dx: Term
    ds: Term
    x_after: Term
    s_after: Term
    p_star: Condition  # (1) on Δx

    @property
    def ends(self) -> tuple[Term, Term]:
        """What `x_after` and `s_after` are."""
        if self.length is None:
            return self.x + self.dx, self.s + self.ds
        return self.x + self.length * self.dx, self.s + self.length * self.ds


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DirectionPage(Page):
    """Its step and claims are in the symbols τ and θ, which a run may set as it likes."""

    direction: str  # p(v)
    shape: Shape
    gamma: fmpq
    moves: tuple[Move, ...]
    next_mu: Term
    tau: Term  # its own, in n and κ, as is θ
    theta: Term
    parameters: Condition  # the hypothesis that a run has those, and meets the side conditions
    theta_limit: fmpq  # any θ is below it

    @property
    def own_values(self) -> Mapping[Term, Term]:
        return {at.tau: self.tau, at.theta: self.theta}

    def assumes_own_values(self, claim: Claim) -> bool:
        return self.parameters in claim.given

    @cached_property
    def ranges(self) -> tuple[Condition, ...]:
        return below(0, at.tau), below(0, at.theta), below(at.theta, self.theta_limit)

    @property
    def understood(self) -> tuple[Condition, ...]:
        """A paper's lemma states its own bound on δ."""
        return ()

    @property
    def next_point(self) -> tuple[Term, Term, Term]:
        return self.moves[-1].x_after, self.moves[-1].s_after, self.next_mu
