"""The errata in Markdown, which is docs/errata.md."""

from collections.abc import Iterator

from lcp_ref.report.search_text import sides
from lcp_ref.words import paragraph
from proofs_check.proving.explain import Explanation
from proofs_check.proving.paper.errata import ERRATA, OMISSIONS

_VERSION = (
    "This page concerns Zsolt Darvay, Tibor Illés and Petra Renáta Rigó, *Predictor-corrector "
    "interior-point algorithm for sufficient linear complementarity problems based on a new type "
    "of algebraic equivalent transformation technique*, Corvinus Economics Working Papers 03/2020, "
    "in a copy made by text recognition. The journal version has not been compared, and nothing "
    "here is a statement about it."
)
_STANDS = (
    "**The main result stands.** Algorithm 3.1 is right as printed, with the paper's τ and θ, and "
    "so is the order of its complexity. The only effect of the slips below on "
    "Theorem 4.12 is a constant inside the logarithm. [`lcp-ref prove`](proof.md) checks the "
    "corrected argument for every n ≥ 1 and κ ≥ 0, including the inequality of Section 4.4."
)
_NOTATION = (
    "K is 1 + 4κ, and H is the hypothesis v > e/√2. Each section gives the printed statement over "
    "its correction. The printed one is granted all the hypotheses of the correction, which "
    "`lcp-ref explain NAME` lists. `lcp-ref explain --errata` writes this page."
)
_EXAMPLES = (
    "The data of a counterexample are exact, and its two sides are rounded. Most are at one point "
    "on the central path, *the centre*:"
)
_OMITTED = (
    "These are true given H, which they do not state and which Algorithm 3.1 maintains. δ ≤ τ does "
    "not imply H, since δ is also small where a component of v is near 0. They have no effect on "
    "Theorem 4.12."
)


def errata_page(explanation: Explanation) -> str:
    return "\n\n".join(_blocks(explanation))


def _blocks(explanation: Explanation) -> Iterator[str]:
    claims = explanation.claims
    theorem = claims["theorem-4.12"]
    yield "# Errata"
    yield paragraph(_VERSION)
    if theorem.verdict == "proved":
        yield paragraph(
            f"{_STANDS} With τ = 1/(16K) and θ = 1/(4K√n), from a start that Algorithm 3.1 "
            "accepts, the number N of iterations satisfies"
        )
        yield _code(theorem.conclusions)
    centre = claims["lemma-4.4:printed"].counterexample
    assert centre
    yield paragraph(_NOTATION)
    yield f"{paragraph(_EXAMPLES)}\n`{centre.data}`."
    rows = (f"| {e.place} | `{name}` | {e.effect} |" for name, e in ERRATA.items())
    yield "\n".join(["| Place | Name | Effect on Theorem 4.12 |", "|---|---|---|", *rows])
    for name, erratum in ERRATA.items():
        printed, corrected = claims[f"{name}:printed"], claims[f"{name}:corrected"]
        yield f"## {erratum.place}"
        yield paragraph(erratum.correction)
        changed = [line for line in printed.conclusions if line not in corrected.conclusions]
        kept = [line for line in corrected.conclusions if line not in printed.conclusions]
        if printed.hypotheses != corrected.hypotheses:
            changed, kept = [printed.statement], [corrected.statement]
        yield _code(
            [
                *(f"{printed.verdict or '':<9}{line}" for line in changed),
                *(f"{corrected.verdict or '':<9}{line}" for line in kept or [corrected.title]),
            ]
        )
        if found := printed.counterexample:
            where = "the centre" if found.data == centre.data else f"`{found.data}`"
            yield f"Counterexample at {where}: {sides(found)}."
    yield "## Lemmas 4.7, 4.8 and 4.9: a hypothesis left out"
    yield paragraph(_OMITTED)
    for name, omission in OMISSIONS.items():
        yield paragraph(
            f"**{omission.place}** ({claims[name].verdict} with H). {omission.correction}"
        )
        if found := claims[name].without_h:
            yield f"Counterexample at `{found.data}`: in {found.statement} {sides(found)}."


def _code(lines: tuple[str, ...] | list[str]) -> str:
    return "\n".join(["```text", *lines, "```"])
