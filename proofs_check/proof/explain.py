"""`explain`: the claims in words, from the definitions that are audited and proved."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from proofs_check.core.claim import Claim
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import quoted
from proofs_check.core.result import Result
from proofs_check.methods.own import with_own
from proofs_check.methods.paper.method import PAPER
from proofs_check.proof.counterexamples import Counterexample
from proofs_check.proof.kernel.graph import Outcome, check, needed_for
from proofs_check.proof.kernel.rules import TRUSTED
from proofs_check.proof.paper.argument import argument
from proofs_check.proof.paper.errata import ERRATA, OMISSIONS
from proofs_check.proof.paper.statements import Constants
from proofs_check.proof.prove import Verdict, finding
from proofs_check.proof.script import Script
from proofs_check.proof.wording import definitions, lines

_NUMBER = re.compile(r"\d+(?:\.\d+)?")


@dataclass(frozen=True, kw_only=True)
class Entry:
    title: str
    hypotheses: tuple[str, ...]
    conclusions: tuple[str, ...]
    definitions: dict[str, str]
    verdict: Verdict | None = None  # None for a user's claim, which `prove` does not try
    failed_obligation: str | None = None
    correction: str | None = None
    effect: str | None = None  # of the correction, on Theorem 4.12
    counterexample: Counterexample | None = None
    without_h: Counterexample | None = None  # if the paper leaves out the hypothesis H
    rests_on: tuple[str, ...] = ()  # the claims that its proof uses, directly or not
    trusted: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Explanation(Result):
    claims: dict[str, Entry]


def explain(claim: str | None = None, *, claims: Any = None) -> Explanation:
    """Every claim, or the one named. `claims` are your own, made with `@claim`."""
    p = argument(Constants())
    every = with_own_claims(p.claims, claims)
    names = list(every) if claim is None else matching(claim, every)
    errata = (ERRATA[key] for name in names if (key := name.removesuffix(":printed")) in ERRATA)
    outcomes = check(needed_for(p.graph, *names, *(name for e in errata for name in e.needs)))
    entries = {name: _entry(every[name], p, outcomes) for name in names}
    return Explanation(status="passed", claims=entries)


def with_own_claims(papers: Mapping[str, Claim], own: Any) -> dict[str, Claim]:
    own = () if own is None else (own,) if isinstance(own, Claim) else own
    if not (isinstance(own, list | tuple) and all(isinstance(c, Claim) for c in own)):
        raise InputError("claims must be functions decorated with @claim. Import them first.")
    with_own(PAPER, own)
    for claim in own:
        if any(claim.name == name.partition(":")[0] for name in papers):
            raise InputError(f"The claim name {claim.name!r} is taken. Choose another.")
    return {**papers, **{claim.name: claim for claim in own}}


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


def _entry(claim: Claim, p: Script, outcomes: Mapping[str, Outcome]) -> Entry:
    words: dict[str, Any] = {
        "title": claim.title,
        "hypotheses": tuple(lines(claim.given)),
        "conclusions": tuple(lines(claim.then)),
        "definitions": definitions(claim),
    }
    if claim.name not in p.claims:
        return Entry(**words)
    found, used = finding(claim, outcomes), needed_for(p.graph, claim.name)
    trusted = {"kernel", *(obligation.inference.trusts for obligation in used.values())}
    if any(obligation.goals for obligation in used.values()):
        trusted.add("setting")  # any certificate may use the standing assumptions
    if erratum := ERRATA.get(claim.name.partition(":")[0]):
        words |= {"correction": erratum.correction, "effect": erratum.effect}
    if omission := OMISSIONS.get(claim.name):
        words["correction"] = f"The paper does not state H, v > e/√2. {omission.note}"
        words["without_h"] = omission.evaluate(omission.without_h)
    return Entry(
        **words,
        verdict=found.verdict,
        failed_obligation=found.failed_obligation,
        counterexample=found.counterexample,
        rests_on=tuple(name for name in used if name in p.claims and name != claim.name),
        trusted=tuple(name for name in TRUSTED if name in trusted and used),
    )
