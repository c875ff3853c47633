"""The errata in Markdown, which is docs/errata.md."""

from collections.abc import Iterator

from lcp_ref.common.words import paragraph
from lcp_ref.report.proof_text import data_lines, sides
from proofs_check.proof.counterexamples import Counterexample
from proofs_check.proof.explain import Entry, Explanation
from proofs_check.proof.paper.errata import ERRATA, OMISSIONS

_VERSION = (
    "This page concerns Zsolt Darvay, Tibor Illés and Petra Renáta Rigó, *Predictor-corrector "
    "interior-point algorithm for sufficient linear complementarity problems based on a new type "
    "of algebraic equivalent transformation technique*, Corvinus Economics Working Papers 03/2020, "
    "in a copy made by text recognition. The journal version has not been compared, and nothing "
    "here is a statement about it."
)
_STANDS = (
    "**The main result stands.** Algorithm 3.1 is right as printed, with the paper's τ and θ, and "
    "so is the order of its complexity. The slips below are local. Their only effect on "
    "Theorem 4.12 is a constant inside the logarithm. [`lcp-ref prove`](proof.md) checks the "
    "corrected argument for every n ≥ 1 and κ ≥ 0, including the inequality of Section 4.4."
)
_NOTATION = (
    "K is 1 + 4κ. H is the hypothesis v > e/√2, written 1/2 < min v². Σ₋ ≤ KΣ₊ is definition (1) "
    "on a direction. A printed statement is granted the hypotheses of its corrected form, "
    "stated or not. The data of each counterexample are exact, and its two sides are rounded. "
    "`lcp-ref explain NAME` defines the other symbols, and `lcp-ref explain --errata` writes this "
    "page from the definitions that are audited and proved."
)
_OMITTED = (
    "These are true given H, which they do not state and which Algorithm 3.1 maintains. δ ≤ τ does "
    "not imply H, since δ is also small where a component of v is near 0. They have no effect on "
    "Theorem 4.12."
)


def errata_page(explanation: Explanation) -> str:
    return "\n\n".join(_blocks(explanation.claims))


def _blocks(claims: dict[str, Entry]) -> Iterator[str]:
    theorem = claims["theorem-4.12"]
    yield "# Errata"
    yield paragraph(_VERSION)
    if theorem.verdict == "proved":
        yield paragraph(
            f"{_STANDS} With τ = 1/(16K) and θ = 1/(4K√n), from a start that Algorithm 3.1 "
            "accepts, the number N of iterations satisfies"
        )
        yield _code(theorem.conclusions)
    yield paragraph(_NOTATION)
    rows = (f"| {e.place} | `{name}` | {e.effect} |" for name, e in ERRATA.items())
    yield "\n".join(["| Place | Name | Effect on Theorem 4.12 |", "|---|---|---|", *rows])
    for name, erratum in ERRATA.items():
        printed, corrected = claims[f"{name}:printed"], claims[f"{name}:corrected"]
        yield f"## {erratum.place}"
        yield paragraph(f"As printed ({printed.verdict}). {printed.title}:")
        yield _statement(printed)
        yield from _counterexample(printed.counterexample)
        yield paragraph(f"Corrected ({corrected.verdict}). {erratum.correction}")
        yield _statement(corrected)
    yield "## Lemmas 4.7, 4.8 and 4.9: a hypothesis left out"
    yield paragraph(_OMITTED)
    for name, omission in OMISSIONS.items():
        yield paragraph(f"**{omission.place}** ({claims[name].verdict} with H). {omission.note}")
        yield from _counterexample(claims[name].without_h)


def _code(lines: tuple[str, ...] | list[str]) -> str:
    return "\n".join(["```text", *lines, "```"])


def _statement(entry: Entry) -> str:
    given = [f"given  {', '.join(entry.hypotheses)}"] if entry.hypotheses else []
    return _code([*given, *(f"then   {line}" for line in entry.conclusions)])


def _counterexample(found: Counterexample | None) -> Iterator[str]:
    if found:
        yield "Counterexample:"
        yield _code([data_lines(found), f"In {found.statement},", f"{sides(found)}."])
