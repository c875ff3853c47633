"""A user's claims: as text, and joined to a method.

A claim is defined over the paper's quantities. Written out by their names and read back with
another method's, it is that method's claim.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.record import joined, read_claim
from proofs_check.methods.stating import WrittenPage
from proofs_check.terms.errors import InputError
from proofs_check.terms.printing import ASCII, as_decided
from proofs_check.terms.tree import Condition, Term

OWN_GROUP = "Your claims"
_NAMES = {value: name for name, value in PAPER.vocabulary.items() if isinstance(value, Term)}


def written(claim: Claim) -> dict[str, Any]:
    given, then = ([_condition(c) for c in part] for part in (claim.given, claim.then))
    return {"name": claim.name, "title": claim.title, "given": given, "then": then}


def _condition(condition: Condition) -> str:
    return condition.name or as_decided(condition, ASCII.naming(_NAMES.get))


def with_own(method: Page, claims: Sequence[Claim]) -> Page:
    """The method with a user's claims after its own, for which they cannot pass."""
    if not claims:
        return method
    if isinstance(method, WrittenPage):
        whole = method.with_lemmas(claims)
    else:
        assert isinstance(method, DirectionPage)
        own = [c if method is PAPER else read_claim(written(c), method.vocabulary) for c in claims]
        whole = joined(method, own)
    if len(whole.choices) > len(method.choices):
        raise InputError(
            "A claim has a longest() length or a parameter that the method does not choose. "
            "Put that claim on the method's own page."
        )
    names = {claim.name for claim in claims}
    of_step, of_run = (
        tuple(
            replace(c, group=OWN_GROUP, blames="own-claim") if c.name in names else c for c in part
        )
        for part in (whole.claims, whole.run_claims)
    )
    return replace(whole, claims=of_step, run_claims=of_run)
