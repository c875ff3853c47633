"""The claims, for a person at a terminal."""

from collections.abc import Iterator

from lcp_ref.common.words import paragraph
from lcp_ref.report.proof_text import data_lines, sides
from proofs_check.proof.counterexamples import Counterexample
from proofs_check.proof.explain import Entry, Explanation


def list_claims(explanation: Explanation) -> str:
    rows = (
        f"{name:<21} {entry.verdict or 'yours':<8} {entry.title}".rstrip()
        for name, entry in explanation.claims.items()
    )
    return "\n".join([*rows, "", "`lcp-ref explain CLAIM` shows one in full."])


def describe_claims(explanation: Explanation) -> str:
    entries = explanation.claims.values()
    blocks = ["\n".join(_entry(name, entry)) for name, entry in explanation.claims.items()]
    # The two forms of a claim share these, so they are said once.
    blocks += dict.fromkeys(
        paragraph(f"{label}: {text}")
        for entry in entries
        for label, text in (
            ("Correction", entry.correction),
            ("Effect on Theorem 4.12", entry.effect),
        )
        if text
    )
    blocks += [_counterexample("Without H", e.without_h) for e in entries if e.without_h]
    where = {label: text for entry in entries for label, text in entry.definitions.items()}
    if where:
        blocks.append("\n".join(["Where", *(f"  {k} = {text}" for k, text in where.items())]))
    return "\n\n".join(blocks)


def _counterexample(label: str, found: Counterexample) -> str:
    return f"{label}\n{data_lines(found, '  ')}\n  In {found.statement},\n  {sides(found)}."


def _entry(name: str, entry: Entry) -> Iterator[str]:
    yield f"{name}  {(entry.verdict or 'your claim').upper()}"
    if entry.title:
        yield paragraph(entry.title)
    for label, lines in (("given", entry.hypotheses), ("then", entry.conclusions)):
        for i, line in enumerate(lines):
            yield f"  {'' if i else label:<7}{line}"
    if entry.counterexample:
        yield _counterexample("Counterexample", entry.counterexample)
    if entry.failed_obligation:
        yield f"The argument fails at {entry.failed_obligation}."
    if entry.rests_on:
        yield paragraph(f"Rests on: {', '.join(entry.rests_on)}.")
    if entry.trusted:
        yield f"Trusts: {', '.join(entry.trusted)}."
    if entry.verdict is None:
        yield "`prove` does not try your claims. `search` and `audit` test them."
