"""`explain`: the claims in words, from the definitions that are audited and proved."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from proofs_check.check.result import Result
from proofs_check.kernel.graph import needed_for
from proofs_check.kernel.rules import TRUSTED
from proofs_check.methods.claim import Claim
from proofs_check.methods.own import with_own
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.user_code import own_claims
from proofs_check.methods.wording import definitions, hypotheses, step_lines, symbols_of_the_method
from proofs_check.proving.checking import Checked, check_in_general, check_the_paper, trusted_in
from proofs_check.proving.choice import choose
from proofs_check.proving.paper.argument import all_claims
from proofs_check.proving.paper.errata import ERRATA, OMISSIONS, without_h
from proofs_check.proving.paper.statements import STEP_IDENTITIES, Constants, added, in_order
from proofs_check.proving.verdicts import Finding, Verdict, finding_on
from proofs_check.refuting.counterexample import Counterexample
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted
from proofs_check.terms.printing import lines
from proofs_check.verifying.summary import MethodUsed

_NUMBER = re.compile(r"\d+(?:\.\d+)?")


@dataclass(frozen=True, kw_only=True)
class Entry(Finding):
    # None for a user's claim or page, which only `prove` tries.
    verdict: Verdict | None  # type: ignore[assignment]
    hypotheses: tuple[str, ...]
    conclusions: tuple[str, ...]
    symbols: dict[str, str]  # as a paper would define them
    added: tuple[str, ...] = ()  # the hypotheses that the paper does not state
    correction: str | None = None
    effect: str | None = None  # of the correction, on the paper's theorem
    without_h: Counterexample | None = None  # if the paper leaves out the hypothesis H
    trusted: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Explanation(Result):
    claims: dict[str, Entry]
    method: MethodUsed
    form: str  # how the direction was read, if one was given
    step: tuple[str, ...]  # of which the claims speak
    neighbourhood: tuple[str, ...]
    symbols: dict[str, str]  # those of the step and the neighbourhood
    _page: Page = field(repr=False, compare=False)


def explain(
    claim: str | None = None,
    *,
    claims: Any = None,
    phi: Any = None,
    phi_bar: Any = None,
    direction: Any = None,
    shape: str | None = None,
    best: bool | None = None,
    method: Any = None,
) -> Explanation:
    """Every claim of a method, or the one named. `claims` are your own, as for `prove`."""
    spelt = {"phi": phi, "phi_bar": phi_bar, "direction": direction}
    page, form, solved = choose(**spelt, shape=shape, best=best, method=method)
    every = Catalogue(page, own_claims(claims)).claims
    names = list(every) if claim is None else matching(claim, every)
    checked = check_in_general(solved) if solved else None
    if page is PAPER and not all(every[name].supplied for name in names):
        checked = check_the_paper(Constants())
    return Explanation(
        status="passed",
        claims={name: _entry(every[name], page, checked) for name in names},
        method=MethodUsed.of(page),
        form=form,
        step=tuple(step_lines(page)),
        neighbourhood=tuple(lines(page.neighbourhood)),
        symbols=symbols_of_the_method(page),
        _page=page,
    )


def _entry(claim: Claim, page: Page, checked: Checked | None) -> Entry:
    if checked is None or claim.supplied:
        found, trusted = finding_on(claim, page, verdict=None), set[str]()
    else:
        found = checked.finding(claim.name, page)
        claim, trusted = found._claim, trusted_in(needed_for(checked.script.graph, claim.name))
    entry = Entry(
        **vars(found),
        hypotheses=tuple(lines(hypotheses(claim, page))),
        conclusions=tuple(lines(claim.then)),
        symbols=definitions(claim, page),
        trusted=tuple(name for name in TRUSTED if name in trusted),
    )
    return _corrected(entry, claim) if page is PAPER and not claim.supplied else entry


def _corrected(entry: Entry, claim: Claim) -> Entry:
    """With how it differs from what the paper prints."""
    entry = replace(entry, added=tuple(lines(added(claim))))
    if erratum := ERRATA.get(claim.name.partition(":")[0]):
        return replace(entry, correction=erratum.correction, effect=erratum.effect)
    if omission := OMISSIONS.get(claim.name):
        correction = f"The paper does not state H, v > e/√2. {omission.correction}"
        return replace(entry, correction=correction, without_h=without_h(claim.name))
    return entry


class Catalogue:
    """A method's claims by name: those that are audited, those only proved, and a user's."""

    def __init__(self, method: Page, own: Sequence[Claim] = ()) -> None:
        self.method = with_own(method, own)
        audited = self.method.claims + self.method.run_claims
        self.searchable = {claim.name: claim for claim in audited}
        self.claims = dict(self.searchable)
        if method is PAPER:
            proved = in_order(all_claims(Constants()))
            for claim in (claim for claim in audited if claim.supplied):
                if any(claim.name == name.partition(":")[0] for name in proved):
                    raise InputError(f"The claim name {claim.name!r} is taken. Choose another.")
            self.searchable |= {claim.name: claim for claim in STEP_IDENTITIES}
            self.claims = proved | {claim.name: claim for claim in audited if claim.supplied}


def matching(name: Any, names: Iterable[str]) -> list[str]:
    """The claim of this name, or its printed and corrected forms."""
    names = list(names)
    found = [known for known in names if name in (known, known.partition(":")[0])]
    if found:
        return sorted(found, reverse=True)
    plain = [known.partition(":")[0] for known in names] + names
    typed = str(name).lower().replace(" ", "-")
    # A slip is likelier in the word than in the number.
    numbered = [known for known in plain if _NUMBER.findall(known) == _NUMBER.findall(typed) != []]
    close = difflib.get_close_matches(typed, numbered or plain, n=1, cutoff=0 if numbered else 0.6)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"There is no claim {quoted(name)}.{hint} `lcp-ref explain` lists them.")
