"""An audit, or a verified trace, for a person at a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple
from typing import NamedTuple

from lcp_ref.report.verdict import (
    claim_named,
    describe_end_point,
    drift_of_float64,
    errata,
    failure,
    groups,
    parameters,
    the_method,
    verdict,
)
from lcp_ref.words import aligned, formula, paragraph, ratio, report
from proofs_check.verifying.summary import Audit, Counts, Summary
from proofs_check.verifying.verification import Unchecked

Rows = Iterator[Sequence[str] | str]


COLUMNS = "verdict", "holds", "fails", "undecided", "n/a", "tightest", "at k"
ABOUT_THE_COLUMNS = (
    "The counts are of iterations; n/a means that a hypothesis of the claim fails. Tightest is the "
    "largest ratio of its left side to its right side, so above 1 a claim fails."
)


class ClaimRow(NamedTuple):
    name: str
    title: str
    formulas: list[str]
    cells: list[str]  # one for each of the `COLUMNS`


ClaimsTable = dict[str, list[ClaimRow]]  # by their headings


def describe_audit(
    summary: Summary | Unchecked, name: str, everything: bool = False, method: str | None = None
) -> str:
    """`method` is the file that a trace was confirmed to be about."""
    if not isinstance(summary, Summary):
        return report(summary.status, name, paragraph(summary.message))
    return report(
        summary.status,
        f"{name}, n = {summary.n}",
        paragraph(" ".join(verdict(summary))),
        paragraph(" ".join(parameters(summary, everything=everything))),
        *(() if summary.gap is None else _the_run(summary, everything, method)),
    )


def _the_run(summary: Summary, everything: bool, method: str | None) -> Iterator[Iterable[str]]:
    if summary.iterations or summary.failures:
        yield aligned(_table(summary) if everything else _short_table(summary))
    if summary.page and not isinstance(summary, Audit):
        lines = (formula(line, "  ", " " * 6) for line in the_method(summary, summary.page))
        yield "The method, as the trace states it", *lines
    yield _failures(summary, everything)
    closing = [errata(summary), drift_of_float64(summary)]
    if summary.stopped != "bad-start" and (everything or summary.enlarged):
        closing.append(describe_end_point(summary))
    if not everything:
        closing.append(f"--all shows all {len(summary.claims)} claims, and the end point.")
    if method:
        closing.append(f"Its method and claims are those of {method}.")
    yield map(paragraph, closing)


def _says(summary: Summary, name: str) -> str:
    """A title could say anything, so what a user or a trace states is shown as its formula."""
    outline, page = summary._outline[name], summary.page
    if page and not isinstance(summary, Audit) and outline.blamed != "kappa":  # (1) is always ours
        return outline.statement or page.claims[name]
    return outline.statement or outline.title


def _short_table(summary: Summary) -> Rows:
    """All of a page's claims. Of the paper's, the first group and what is undecided."""
    columns = ["holds at", "left/right"]
    for place, (heading, names) in enumerate(groups(summary).items()):
        is_main = place == 0 or summary.page is not None
        shown = [
            name
            for name in names
            if summary._outline[name].blamed != "printed"
            and (is_main or summary._outline[name].statement or summary.claims[name].undecided)
        ]
        if shown:
            yield [heading, *columns]
            columns = []
        for name in shown:
            label = f"  {claim_named(name):<20} "
            first, *more = formula(_says(summary, name), label, " " * 25, 72).split("\n")
            ratios = [c.ratio for c in summary.tightest[name] if c.ratio is not None]
            yield first, _held(summary, name), ratio(max(ratios, default=None))
            yield from more


def _held(summary: Summary, name: str) -> str:
    counts = summary.claims[name]
    overall = _overall(counts)
    total = sum(astuple(counts))
    if overall in ("undecided", "n/a"):
        return overall
    if summary._outline[name].of_the_run:
        return "the end" if counts.holds else "fails"
    return f"{counts.holds:,} of {total:,}" if counts.holds < total else f"{total:,}"


def _overall(counts: Counts) -> str:
    if counts.fails:
        return "fails"
    if counts.undecided:
        return "undecided"
    return "holds" if counts.holds else "n/a"


def every_claim(summary: Summary, statements: Mapping[str, str]) -> ClaimsTable:
    """For the terminal and for the page."""

    def row(name: str) -> ClaimRow:
        counts = summary.claims[name]
        title = summary._outline[name].title
        formulas = [] if statements[name] in ("", title) else [statements[name]]
        cells = [_overall(counts), *(f"{count:,}" if count else "" for count in astuple(counts))]
        tightest = summary.tightest[name]
        if top := max(tightest, key=lambda each: each.ratio or 0, default=None):
            cells += [ratio(top.ratio), f"{top.iteration:,}"]
        else:
            cells += ["", ""]
        if len(tightest) > 1:
            formulas += (
                f"{each.statement}: ratio {ratio(each.ratio)} at k = {each.iteration:,}"
                for each in tightest
            )
        return ClaimRow(name, title, formulas, cells)

    return {heading: list(map(row, names)) for heading, names in groups(summary).items()}


def _table(summary: Summary) -> Rows:
    yield "", *COLUMNS
    statements = {name: _says(summary, name) for name in summary.claims}
    for heading, rows in every_claim(summary, statements).items():
        yield heading
        for name, title, formulas, cells in rows:
            yield f"  {claim_named(name)}", *cells
            yield from (formula(text, " " * 6, " " * 8) for text in (title, *formulas) if text)
    yield paragraph(ABOUT_THE_COLUMNS)


def _failures(summary: Summary, everything: bool) -> Iterator[str]:
    printed = [name for name in summary.failures if summary._outline[name].blamed == "printed"]
    sections = {"Failed": [name for name in summary.failures if name not in printed]}
    if everything:
        hint = "" if summary.cause == "printed" else " (--as-printed counts these)"
        sections[f"False as printed{hint}"] = printed
    for heading, names in sections.items():
        if names:
            yield heading
        for name in names:
            when, how = failure(summary, name)
            yield f"  {when}\n{formula(how, ' ' * 6, ' ' * 8)}"
