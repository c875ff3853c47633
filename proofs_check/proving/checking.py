"""The paper's argument, or the general theorem's for one direction, with the kernel's verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from proofs_check.kernel.graph import Graph, Outcome, failure_of, needed_for
from proofs_check.kernel.rules import instance
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.proving import finder
from proofs_check.proving.general import argument as general
from proofs_check.proving.general.conditions import explained, stated, unmet
from proofs_check.proving.general.solving import Fitted
from proofs_check.proving.paper import argument as paper
from proofs_check.proving.paper.errata import ERRATA, UNREFUTED
from proofs_check.proving.paper.statements import Constants
from proofs_check.proving.shared import Argument
from proofs_check.proving.verdicts import DecidedCondition, Finding, finding_on

_MISSTATED = "no obligation shows the claim as it is stated"


@dataclass(frozen=True)
class Checked:
    script: Argument
    outcomes: dict[str, Outcome]
    claims: Mapping[str, Claim]  # the script's, with any direction and its constants put in
    solved: Fitted | None = None  # that direction and those constants
    conditions: dict[str, DecidedCondition] = field(default_factory=dict)  # on p and the constants

    def finding(self, name: str, page: Page) -> Finding:
        """A printed claim is to be refuted, and any other is to be proved."""
        claim = self.script.claims[name]
        found = self._refuted(claim) if claim.printed else self._proved(claim)
        used = needed_for(self.script.graph, name)
        rests_on = tuple(other for other in used if other in self.claims and other != name)
        return finding_on(self.claims[name], page, rests_on=rests_on, **found)

    def _proved(self, claim: Claim) -> dict[str, Any]:
        if failed := failure_of(claim, self.outcomes):
            reason = self.outcomes[failed].reason if failed in self.outcomes else ""
            return {"failed_obligation": failed, "note": reason or _MISSTATED}
        return {"verdict": "proved", "checked_by": "kernel"}

    def _refuted(self, claim: Claim) -> dict[str, Any]:
        erratum = ERRATA[claim.name.removesuffix(":printed")]
        for outcome in (self.outcomes[name] for name in erratum.needs):
            if outcome.failed:
                return {"failed_obligation": outcome.failed, "note": outcome.reason}
        if counterexample := erratum.counterexample(claim):
            return {"verdict": "refuted", "counterexample": counterexample}
        return {"failed_obligation": f"{claim.name}/counterexample", "note": UNREFUTED}

    def proved(self) -> dict[str, Claim]:
        shown = (c.name for c in self.script.claims.values() if not failure_of(c, self.outcomes))
        return {name: self.claims[name] for name in shown}


def trusted_in(graph: Graph) -> set[str]:
    trusted = {"kernel", *(obligation.inference.trusts for obligation in graph.values())}
    if any(obligation.goals for obligation in graph.values()):
        trusted.add("setting")  # any certificate may use the standing assumptions
    return trusted if graph else set()


def check_the_paper(constants: Constants) -> Checked:
    script = paper.argument(constants)
    return Checked(script, finder.checked(script.graph), script.claims)


def check_in_general(solved: Fitted) -> Checked:
    script = general.argument(solved.shape, solved.direction.Xi_sq is not None)
    conditions = _decided(script.graph, solved)
    failures = {name: c.failure for name, c in conditions.items() if c.failure}
    claims = general.claims_of(MethodQuantities(solved.direction, solved.shape), solved.asked)
    return Checked(script, finder.checked(script.graph, failures), claims, solved, conditions)


def _decided(graph: Graph, solved: Fitted) -> dict[str, DecidedCondition]:
    """For each obligation that uses a condition. The first is the one on signs."""
    found: dict[str, DecidedCondition] = {}
    for name, obligation in graph.items():
        if obligation.rule is instance:
            condition = obligation.arguments[0]
            signs = next(iter(found.values()), None)
            if signs and signs.failure:  # a divisor in the others may then be 0
                why: str | None = "it was not tried"
            else:
                failure = unmet([condition], solved.direction, solved.asked)
                why = explained(failure, solved.shape) if failure else None
            found[name] = DecidedCondition(stated(condition, solved.shape), why)
    return dict(sorted(found.items()))
