"""A proof, or a search, for a person at a terminal."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from lcp_ref.common.words import counted, number, paragraph
from proofs_check.core.numbers import approximately, brief
from proofs_check.proof.counterexamples import Counterexample
from proofs_check.proof.prove import Proof

if TYPE_CHECKING:
    from lcp_ref.runs.searching.search import Search


def sides(found: Counterexample) -> str:
    left, right, digits = found.left, found.right, 6
    while left != right and approximately(left, digits) == approximately(right, digits):
        digits += 1
    return f"the left side is {number(left, digits)} and the right {number(right, digits)}"


def data_lines(found: Counterexample, indent: str = "") -> str:
    """Broken only between one value and the next."""
    glued = re.sub(r"(?<!,) | (?![^\s,]+ = )", "\0", found.data)
    return paragraph(glued, indent).replace("\0", " ")


def describe_proof(proof: Proof) -> str:
    constants = f"τ = ({brief(proof.tau_factor)})/K, θ = ({brief(proof.theta_factor)})/(K√n)"
    heading = f"{proof.status.upper()}  {constants}, K = 1 + 4κ"
    heading += ", with the sharpened Lemma 4.5" if proof.sharp else ""
    blocks = [
        [heading, *_verdict(proof)],
        *(_group(proof, verdict) for verdict in ("proved", "open")),
        _refuted(proof),
        _longest(proof),
        ["Trusted, and not machine-checked"]
        + [paragraph(f"{item.name}: {item.statement}", "  ") for item in proof.trusted],
        ["`lcp-ref explain CLAIM` shows a claim's statement, and what its proof rests on."],
    ]
    return "\n\n".join(text for block in blocks if (text := "\n".join(block)))


def _verdict(proof: Proof) -> Iterator[str]:
    if proof.failed_obligation is None:
        yield paragraph(
            "Theorem 4.12 is proved for every n ≥ 1 and κ ≥ 0, by "
            f"{counted(proof.obligations, 'obligation')} with {proof.certificates:,} exact "
            "certificates. From a start with δ ≤ τ and v > e/√2, the number N of iterations "
            "satisfies"
        )
        yield "  " + proof.claims["theorem-4.12"].statement.rpartition(", then ")[2]
    else:
        yield paragraph(f"The argument fails at {proof.failed_obligation}: {proof.reason}.")
        yield "That is a failure of the argument, and not necessarily of the algorithm."
    if proof.bound_over_tau is not None:
        yield f"At n = 1 and κ = 0 the bound on δᵖ is {approximately(proof.bound_over_tau, 5)}τ."


def _group(proof: Proof, verdict: str) -> Iterator[str]:
    found = {name: f for name, f in proof.claims.items() if f.verdict == verdict}
    if found:
        yield f"{verdict.capitalize()} ({len(found)})"
        yield paragraph(", ".join(name + "*" * f.restated for name, f in found.items()), "  ")
    if any(f.restated for f in found.values()):
        yield "  * Restated for these constants, with the sharpened z or another factor: see --json"


def _refuted(proof: Proof) -> Iterator[str]:
    found = {name: f.counterexample for name, f in proof.claims.items() if f.counterexample}
    yield f"False as printed ({len(found)}), each on an exact counterexample"
    for name, counterexample in found.items():
        yield f"  {name:<22}{sides(counterexample)}"
    if names := [name for name, counterexample in proof.without_h.items() if counterexample]:
        yield f"  {', '.join(names)} need the hypothesis v > e/√2, which they do not state."


def _longest(proof: Proof) -> Iterator[str]:
    yield "The longest step that the argument allows with this τ"
    for label, factor in (
        ("the paper's Lemma 4.5", proof.longest_theta_factor),
        ("--sharp", proof.longest_sharp_theta_factor),
    ):
        if factor is None:
            yield f"  {label:<24}none of 0.000001 or more"
        else:
            c, times = approximately(1 / factor, 5), approximately(factor / Fraction(1, 4), 3)
            yield (
                f"  {label:<24}--theta-factor {brief(factor)}: "
                f"θ = 1/({c}K√n), {times} times the paper's"
            )


def describe_search(result: "Search") -> str:
    heading, found = f"{result.status.upper()}  {result.claim}", result.counterexample
    if found is None:
        shown = f"The claim applied and held on {result.held:,} of them."
        if result.undecided:
            shown += (
                f" On {result.undecided:,} it could not be decided: a side was not defined, or a "
                "tie could not be settled."
            )
        elif not result.held:
            shown += " Check that its hypotheses can be met."
        text = (
            f"No counterexample was found among {counted(result.examples, 'example')} with "
            f"n ≤ {result.max_n}. {shown} That is not a proof."
        )
        return f"{heading}\n{paragraph(text)}"
    place = "in" if found.in_neighbourhood else "outside"
    note = "" if found.in_neighbourhood else " A run never goes there; a hypothesis may be missing."
    return "\n".join(
        [
            heading,
            f"Its hypotheses hold and this conclusion fails, exactly, with n = {found.n}:",
            f"  {found.statement}",
            "At",
            data_lines(found, "  "),
            f"{sides(found)}.",
            paragraph(f"M is proved P*(κ), and the point is {place} the neighbourhood (51).{note}"),
        ]
    )
