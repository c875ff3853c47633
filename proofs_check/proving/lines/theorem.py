"""A user's lemmas in order, and then the theorem of their method, in its own τ, θ and sides."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from flint import ctx, fmpq

from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page, parts_of
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.wording import in_one_line
from proofs_check.proving.lines.attempts import attempt
from proofs_check.proving.lines.prover import Prover, depends_on_a_length
from proofs_check.proving.verdicts import Finding, Theorem, Verdict, finding_on, theorem_on
from proofs_check.refuting.search import refute
from proofs_check.terms.evaluate import OPERATIONS, Table, Values
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, at_most, below, equal, needed, sides_of
from proofs_check.verifying.summary import Progress

Findings = dict[str, Finding]
NO_START = "no n, κ and start were found that meet the side conditions and the neighbourhood"


def try_lemmas(prover: Prover, claims: Sequence[Claim]) -> Findings:
    return {claim.name: attempt(prover, claim) for claim in claims if claim.supplied}


def try_page(page: Page, progress: Progress) -> tuple[Findings, Theorem]:
    prover = Prover(page, (), progress)
    lemmas = try_lemmas(prover, page.claims)
    own = [claim for claim in page.claims if not claim.supplied and claim.name != "eq-1"]
    parts = {claim.name: attempt(prover, claim) for claim in own}
    return concluded(prover, lemmas, parts, page.neighbourhood, page.run_claims)


def concluded(
    prover: Prover,
    lemmas: Findings,
    parts: Findings,
    near: Sequence[Condition],
    run_claims: Sequence[Claim],
) -> tuple[Findings, Theorem]:
    """The lemmas, with those about a whole run, and the theorem that these parts make.

    The first of the `run_claims`, if there are any, is its bound on N. A refuted part leaves the
    theorem open: no run need pass through the counterexample, and the bound may have room to spare.
    """
    page, parts = prover.page, _against_any_run(prover) | parts
    verdict: Verdict = "open"
    if all(part.verdict == "proved" for part in parts.values()):
        verdict = "proved"
        prover.proved += run_claims
    theorem = theorem_on(page, verdict, near, run_claims[0].then[0].right if run_claims else None)
    if run_claims:
        statement = in_one_line(replace(run_claims[0], given=tuple(theorem._hypotheses)))
        found = replace(finding_on(run_claims[0], page), statement=statement)
        if verdict == "proved":
            by_z3 = any(line.checked_by == "z3" for line in (*lemmas.values(), *parts.values()))
            found = replace(
                found, verdict=verdict, checked_by="z3" if by_z3 else "kernel", rests_on=(*parts,)
            )
        else:
            found = replace(found, note="it needs the claims above")
        parts["iterations"] = found
    return lemmas | try_lemmas(prover, page.run_claims), replace(theorem, parts=parts)


def _against_any_run(prover: Prover) -> Findings:
    """Open claims, if the theorem may be about no run, or not about ours."""
    page, faults = prover.page, {}
    if not _has_a_start(page):
        faults["start"] = finding_on(
            Claim("start", "There is a start", (), ()), page, note=NO_START
        )
    # A longest length keeps the page's claims, but not the ranges of the choices after it.
    later = {choice for choice in page.choices if depends_on_a_length(*parts_of(choice))}
    ranges = []
    for choice in page.choices:
        if choice.value is not None:
            ranges += [at_most(choice.low, choice.value), at_most(choice.value, choice.high)]
        elif choice in later:
            ranges += [below(0, choice.low), at_most(choice.low, choice.high)]
    claim = Claim("in-range", "Each value and each at_least is in its range", (), tuple(ranges))
    prover = prover.before(later) if later else prover
    if ranges and (found := attempt(prover, claim, may_refute=False)).verdict != "proved":
        note = f"a parameter's value, or a length's at_least, must be in range: {found.note}"
        faults[claim.name] = replace(found, note=note)
    return faults


def _has_a_start(page: Page) -> bool:
    """A theorem about no start at all is true, and worthless. So one must be shown.

    It has μ = xᵀs/n. A page with an infeasible start has only its own.
    """
    sides = needed(*sides_of(page.side_conditions))
    written = [abs(part.number) for part in sides if part.number is not None]
    sizes = {*range(1, 17), *(10**k for k in range(2, 10)), *(c.floor() + 1 for c in written)}
    kappas = [*map(fmpq, (0, 1, 100, 10**9)), *(fmpq(1, k) for k in (2, 4, 100, 10**9)), *written]
    sizes |= {c.floor() for c in written if c >= 1}
    if any(_is_centred(page, fmpq(n), kappa) for n, kappa in product(sorted(sizes), kappas)):
        return True
    start = equal(at.gap, at.n * at.mu)
    if page.start is not None:
        start += equal(at.x, page.start) + equal(at.s, page.start)
    there_is_none = Claim("start", "", tuple(start), (below(at.mu, 0),))
    return not page.own_values and refute(page, there_is_none).counterexample is not None


def _is_centred(page: Page, n: fmpq, kappa: fmpq) -> bool:
    """Whether x = s = Re, where δ = 0, will do. One component stands for all, so n may be large."""
    R, size = page.start or fmpq(1), Surd(n)
    sums: Table = {"total": lambda v: size * v[0], "dot": lambda u, v: size * u[0] * v[0]}
    inputs = {at.n: n, at.kappa: kappa, at.x: [R], at.s: [R], at.mu: R * R, RESIDUAL: [fmpq(0)]}
    with ctx.workprec(128):
        values = Values(Surd, inputs, OPERATIONS | sums)
        return all(map(values.truth, (*page.side_conditions, *page.understood)))
