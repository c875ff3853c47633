"""Decide claims at an exact point: in balls, in finer balls, and then in rationals and roots."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from flint import arb, ctx

from proofs_check.check.newton import by_elimination, solve_in_surds
from proofs_check.check.problem import Balls, Lcp
from proofs_check.methods.claim import Claim, Truth, Verdict, verdict
from proofs_check.methods.symbols import SOLVER
from proofs_check.terms.evaluate import Values
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, Term

Enclose = Callable[[Lcp, Balls, Balls, Balls], tuple[Balls, Balls]]
Ties = Mapping[Condition, Sequence[Condition]]
# Each attempt: its numbers, its multiple of the precision, and how many Newton steps are exact.
ATTEMPTS = (arb, 1, 0), (arb, 3, 0), (Surd, 6, 1), (Surd, 12, 100)


def ball(value: Any) -> arb:
    return value.ball if isinstance(value, Surd) else value


def values_at(
    lcp: Lcp, inputs: Mapping[Term, Any], kind: type, exact: int, enclose: Enclose = by_elimination
) -> Values:
    """An input is rational, or is a term in the others. The first `exact` steps may be exact."""
    solved = count()

    def solve(*system: list[Any]) -> tuple[list[Any], list[Any]]:
        i = next(solved)
        if i < exact and (exactly := solve_in_surds(lcp, *system, at_any_cost=i == 0)):
            return exactly
        dx, ds = enclose(lcp, *(list(map(ball, v)) for v in system))
        return list(map(kind, dx)), list(map(kind, ds))

    values = Values(kind, {t: value for t, value in inputs.items() if not isinstance(value, Term)})
    values[SOLVER] = solve
    for symbol, value in inputs.items():
        if isinstance(value, Term):
            values[symbol] = values[value]
    return values


@dataclass
class Decided:
    """What is known of some conditions, and the values at which each was last looked at."""

    truths: dict[Condition, Truth] = field(default_factory=dict)
    values: dict[Condition, Values] = field(default_factory=dict)

    def verdict(self, claim: Claim) -> Verdict:
        truth = self.truths.get
        return verdict([truth(c) for c in claim.given], [truth(c) for c in claim.then])

    def look(self, claims: Sequence[Claim], values: Values, ties: Ties) -> None:
        """At what is open in the claims that are undecided. A tie's rule is the last resort."""

        def truth(condition: Condition) -> Truth:
            known = self.truths.get(condition)
            return values.truth(condition) if known is None else known

        for claim in [claim for claim in claims if self.verdict(claim) == "undecided"]:
            for condition in (c for c in claim.given + claim.then if self.truths.get(c) is None):
                found = values.truth(condition)
                if found is None and condition in ties and all(map(truth, ties[condition])):
                    found = True
                self.truths[condition], self.values[condition] = found, values

    def settle(
        self,
        claims: Sequence[Claim],
        lcp: Lcp,
        inputs: Mapping[Term, Any],
        ties: Ties,
        bits: int,
        enclose: Enclose = by_elimination,
    ) -> "Decided":
        """Try ever harder. SingularError if a Newton system is exactly singular."""
        for kind, factor, exact in ATTEMPTS:
            if all(self.verdict(claim) != "undecided" for claim in claims):
                break
            with ctx.workprec(factor * bits):
                self.look(claims, values_at(lcp, inputs, kind, exact, enclose), ties)
        return self
