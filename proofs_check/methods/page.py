"""A method is a page: one iteration, its neighbourhood, and what is claimed of them.

Whatever takes a step takes it from here: in balls, in rationals, in mpmath, in float64, or in
the symbols of a proof.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, Literal, NamedTuple

from flint import fmpq

from proofs_check.methods.claim import Claim
from proofs_check.methods.points import Choice, Newton, Point
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Condition, Term, at_most, below, sides_of


class Tie(NamedTuple):
    """A condition that is true wherever `needs` are, though its sides may be equal.

    No precision settles a tie. The rule is consulted only when the balls overlap.
    """

    condition: Condition
    needs: tuple[Condition, ...]
    if_M_is: Literal["anything", "P*(κ)", "P*(0)"] = "anything"  # and is proved so


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Page:
    name: str
    step: Point  # the last point of an iteration
    neighbourhood: tuple[Condition, ...]  # of the first point, which has x, s, μ > 0
    side_conditions: tuple[Condition, ...] = ()  # on n and κ
    requires: tuple[Condition, ...] = ()  # of a longest length
    decrease: Term | None = None  # ρ: μ falls to at most (1 − ρ)μ
    gap_factor: Term | None = None  # C: xᵀs ≤ Cnμ
    start: fmpq | None = None  # R: a run begins at x = s = Re, feasible or not
    claims: tuple[Claim, ...]  # at a step
    run_claims: tuple[Claim, ...] = ()
    ties: tuple[Tie, ...] = ()
    vocabulary: Mapping[str, Any] = field(default_factory=dict)  # its quantities, by name
    record: Mapping[str, Any] | None = None  # as a trace stores it

    @property
    def next_point(self) -> tuple[Term, Term, Term]:
        return self.step.x, self.step.s, self.step.mu

    @property
    def own_values(self) -> Mapping[Term, Term]:
        """The constants that a run may set, with the page's own in n and κ: τ and θ, or none."""
        return {}

    def assumes_own_values(self, claim: Claim) -> bool:
        return False

    @cached_property
    def ranges(self) -> tuple[Condition, ...]:
        """What the page allows of each number that a run sets or chooses."""
        within = [(at_most(c.low, c.symbol), at_most(c.symbol, c.high)) for c in self.choices]
        positive = [below(0, c.symbol) for c in self.choices if c.value is None]
        return (*chain(*within), *positive)

    @property
    def understood(self) -> tuple[Condition, ...]:
        """What each claim assumes of the first point, besides x, s, μ > 0, and does not state."""
        return self.neighbourhood

    @cached_property
    def parts(self) -> tuple[Any, ...]:
        """Every term, point, direction and choice, each after its own parts; the step's first."""
        conditions = [c for claim in self.claims for c in claim.given + claim.then]
        return tuple(walk([self.step, *sides_of([*conditions, *self.requires])], parts_of))

    @cached_property
    def points(self) -> tuple[Point, ...]:
        return tuple(part for part in self.parts if isinstance(part, Point))

    @cached_property
    def directions(self) -> tuple[Newton, ...]:
        return tuple(part for part in self.parts if isinstance(part, Newton))

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(part for part in self.parts if isinstance(part, Choice))


def parts_of(node: Any) -> list[Any]:
    """What the author made it from."""
    match node:
        case Point():
            parts = [node.before, node.direction, node.length, node.new_mu]
        case Newton():
            parts = [node.origin, node.target, node.residual]
        case Choice():
            parts = [node.low, node.high, node.value]
        case Term(of=(owner, _)):
            parts = [owner]
        case _:
            parts = [*node.args] or [node.meaning]
    return [part for part in parts if part is not None]
