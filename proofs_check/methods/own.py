"""A user's claims: as text, and joined to a method.

A claim is defined over the paper's quantities. Written out by their names and read back with
another method's, it is that method's claim.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.stating import WrittenPage
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.expression import parse_condition
from proofs_check.terms.numbers import quoted
from proofs_check.terms.printing import ASCII, as_decided
from proofs_check.terms.tree import Condition, Term, inputs

OWN_GROUP = "Your claims"
_NAMES = {value: name for name, value in PAPER.vocabulary.items() if isinstance(value, Term)}
_OF_A_RUN = {at.n, at.kappa, at.tau, at.theta, at.eps, at.gap_0}


def written(claim: Claim) -> dict[str, Any]:
    given, then = ([_condition(c) for c in part] for part in (claim.given, claim.then))
    return {"name": claim.name, "title": claim.title, "given": given, "then": then}


def _condition(condition: Condition) -> str:
    return condition.name or as_decided(condition, ASCII.naming(_NAMES.get))


def read_claim(record: Mapping[str, Any], vocabulary: Mapping[str, Any]) -> Claim:
    where = f"In the claim {quoted(record['name'])}, a condition"
    given, then = (
        tuple(parse_condition(text, vocabulary, where) for text in record[key])
        for key in ("given", "then")
    )
    return Claim(record["name"], record["title"], given, then)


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


def joined(method: DirectionPage, claims: Sequence[Claim]) -> DirectionPage:
    taken = {claim.name.partition(":")[0] for claim in method.claims + method.run_claims}
    for claim in claims:
        if claim.name in taken or ":" in claim.name:
            raise InputError(
                f"The claim name {claim.name!r} is taken, or contains a colon. Choose another."
            )
        taken.add(claim.name)
    claims = [replace(claim, supplied=True) for claim in claims]
    of_run = [claim for claim in claims if _is_about_the_run(claim, method)]
    of_step = [claim for claim in claims if claim not in of_run]
    return replace(
        method, claims=(*method.claims, *of_step), run_claims=(*method.run_claims, *of_run)
    )


def _is_about_the_run(claim: Claim, method: DirectionPage) -> bool:
    """Then it must be an upper bound on N, since a run that stops early knows only N > k."""
    rest = [side for c in claim.given for side in (c.left, c.right)] + [c.right for c in claim.then]
    lefts = [c.left for c in claim.then]
    if not inputs(*rest, *lefts) & {at.N, at.gap_0}:
        return False
    facts = {at.fixed_step.right, method.parameters.right}
    if set(lefts) != {at.N} or not inputs(*rest) <= _OF_A_RUN | facts:
        raise InputError(
            f"The claim {claim.name!r} is about a whole run. Write it as at_most(at.N, bound), "
            "with a bound in n, kappa, tau, theta, eps and gap_0."
        )
    return True
