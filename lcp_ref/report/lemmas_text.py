"""What became of a user's lemmas and theorem under `prove`, for a person at a terminal."""

from collections import Counter
from collections.abc import Iterator, Mapping

from lcp_ref.report.counterexample_text import data_lines, sides
from lcp_ref.words import counted, paragraph
from proofs_check.proving.verdicts import Attempt, OwnTheorem, Proof


def headline(proof: Proof, subject: str, theorem: str) -> Iterator[str]:
    """A false or open lemma is named as such, and not taken for a verdict on the theorem."""
    names = {
        verdict: [name for name, lemma in proof.lemmas.items() if lemma.verdict == verdict]
        for verdict in ("refuted", "open")
    }
    worst = names["refuted"] or names["open"]
    if worst and (theorem == "proved" or (theorem == "open" and names["refuted"])):
        lemmas = "Your lemma" + "s" * (len(worst) > 1)
        yield paragraph(f"{proof.status.upper()}\0\0{lemmas} {', '.join(worst)}").replace("\0", " ")
        yield f"The theorem is {theorem} for {subject}"
    else:
        yield f"{proof.status.upper()}  {subject}"


def own_theorem(own: OwnTheorem) -> Iterator[str]:
    opening = {"proved": "Proved", "refuted": "False", "open": "Not proved"}[own.verdict]
    where = f", with {', '.join(own.hypotheses)}" if own.hypotheses else ""
    start = "a feasible start" if own._page.start is None else "a start"
    mean = " with μ = xᵀs/n" if own.bound else ""
    yield paragraph(
        f"{opening}: for every n, κ and P*(κ) matrix{where}, from {start}{mean} in the "
        "neighbourhood"
    )
    yield paragraph(", ".join(["x > 0, s > 0", *own.neighbourhood]), "  ")
    if own.bound is None:
        yield "every step is defined and stays in it."
    else:
        yield "every step is defined and stays in it, and xᵀs ≤ ε is reached in N iterations, where"
        yield paragraph(f"N ≤ {own.bound}", "  ")
    if own.symbols:
        yield paragraph(f"Here {', '.join(map(' = '.join, own.symbols.items()))}.")


def line_verdicts(heading: str, lines: Mapping[str, Attempt]) -> Iterator[str]:
    if lines:
        yield heading
    for name, line in lines.items():
        words = [f"from {', '.join(line.rests_on)}" * bool(line.rests_on), line.note]
        said = "; ".join(filter(None, words))
        if found := line.counterexample:
            said = f"in {found.statement} {sides(found)}, at"
        first, *rest = paragraph(name + f": {said}" * bool(said), " " * 17).split("\n")
        yield "\n".join([f"  {line.verdict:<8}{line.checked_by or '':<7}{first.strip()}", *rest])
        if found:
            yield data_lines(found, " " * 17)


def checkers(proof: Proof) -> Iterator[str]:
    parts = proof.own.parts if proof.own else {}
    lines = [*proof.lemmas.values(), *(p for name, p in parts.items() if name != "iterations")]
    by = Counter(line.checked_by for line in lines if line.checked_by)
    if by:
        yield paragraph(
            f"Of {counted(by.total(), 'proved line')} the kernel has checked {by['kernel']}, "
            f"and z3 alone {by['z3']}."
        )
    if any(line.verdict == "open" for line in lines):
        yield "An open line may well be true. Write the steps of its proof as lemmas before it."
