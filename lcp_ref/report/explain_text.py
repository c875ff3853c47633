"""The claims, for a person at a terminal."""

from collections.abc import Iterator

from lcp_ref.report.search_text import data_lines, sides
from lcp_ref.words import paragraph
from proofs_check.proving.explain import Entry, Explanation
from proofs_check.refuting.counterexample import Counterexample


def list_claims(explanation: Explanation) -> str:
    width = max(21, *map(len, explanation.claims))
    rows = (
        f"{name:<{width}} {entry.verdict or 'yours':<8} {entry.title}".rstrip()
        for name, entry in explanation.claims.items()
    )
    top = [paragraph(explanation.form), ""] if explanation.form else []
    if _is_written_out(explanation):
        top = [*_the_method(explanation), *_where(explanation.symbols), ""]
    return "\n".join([*top, *rows, "", "`lcp-ref explain CLAIM` shows one in full."])


def describe_claims(explanation: Explanation) -> str:
    entries = explanation.claims.values()
    blocks = [paragraph(explanation.form)] if explanation.form else []
    blocks += ["\n".join(_entry(name, entry)) for name, entry in explanation.claims.items()]
    # The two forms of a claim share these, so they are said once.
    blocks += dict.fromkeys(
        paragraph(f"{label}: {text}")
        for entry in entries
        for label, text in (
            ("Correction", entry.correction),
            ("Effect on the paper's theorem", entry.effect),
        )
        if text
    )
    blocks += [_counterexample("Without H", e.without_h) for e in entries if e.without_h]
    where = {label: text for entry in entries for label, text in entry.symbols.items()}
    if _is_written_out(explanation):
        blocks.append("\n".join(_the_method(explanation)))
        where = explanation.symbols | where
    return "\n\n".join(filter(None, [*blocks, "\n".join(_where(where))]))


def _is_written_out(explanation: Explanation) -> bool:
    """The steps of the other methods are in the manual."""
    return not explanation._page.own_values


def _the_method(explanation: Explanation) -> Iterator[str]:
    point = "a feasible point" if explanation._page.start is None else "a point"
    yield f"Each claim is about one iteration from {point} with x, s, μ > 0 and"
    yield from (f"  {line}" for line in explanation.neighbourhood)
    yield "The iteration, with products of vectors taken in each component"
    yield from (f"  {line}" for line in explanation.step)


def _where(symbols: dict[str, str]) -> list[str]:
    return ["Where", *(f"  {name} = {text}" for name, text in symbols.items())] if symbols else []


def _counterexample(label: str, found: Counterexample) -> str:
    return f"{label}\n{data_lines(found, '  ')}\n  In {found.statement},\n  {sides(found)}."


def _entry(name: str, entry: Entry) -> Iterator[str]:
    yield f"{name}  {(entry.verdict or 'your claim').upper()}"
    if entry.title:
        yield paragraph(entry.title)
    for label, lines in (("given", entry.hypotheses), ("then", entry.conclusions)):
        for i, line in enumerate(lines):
            is_added = label == "given" and line in entry.added
            mark = "    (added: the paper does not state it)" if is_added else ""
            yield f"  {'' if i else label:<7}{line}{mark}"
    if entry.counterexample:
        yield _counterexample("Counterexample", entry.counterexample)
    if entry.failed_obligation:
        yield f"The argument fails at {entry.failed_obligation}."
    if entry.rests_on:
        yield paragraph(f"Rests on: {', '.join(entry.rests_on)}.")
    if entry.trusted:
        yield f"Trusts: {', '.join(entry.trusted)}."
    if entry.verdict is None:
        yield "`prove` tries to prove it, and `search` and `audit` test it."
