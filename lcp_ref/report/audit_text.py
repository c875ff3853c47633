"""An audit, or a verified trace, for a person at a terminal."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from lcp_ref.common.words import counted, paragraph, ratio
from lcp_ref.report.end_point import describe_end_point
from lcp_ref.report.verdict import parameters, verdict
from proofs_check.core.numbers import approximately
from proofs_check.core.result import Result
from proofs_check.driver.summary import Comparison, Summary
from proofs_check.methods.paper.method import INSIDE_PROOFS, LEMMAS, MAIN_CLAIMS, RUN_CLAIMS

if TYPE_CHECKING:  # `verify` prints through here, and loads none of the solver
    from lcp_ref.runs.shadow import Drift

_GROUPS = {
    "The four main checks": MAIN_CLAIMS,
    "The other statements": LEMMAS,
    "Inside the proofs": INSIDE_PROOFS,
    "The run as a whole": RUN_CLAIMS,
}
_ROW = "{:<26}{:>9}{:>9}{:>11}{:>9}{:>16}{:>9}"


def describe_audit(summary: Summary, name: str) -> str:
    heading = f"{summary.status.upper()}  {name}, n = {summary.n}"
    blocks = [f"{heading}\n{paragraph(' '.join(verdict(summary)))}"]
    blocks.append(paragraph(" ".join(parameters(summary))))
    if summary.gap is not None:
        blocks += ["\n".join(lines) for lines in (_table(summary), _failures(summary))]
        blocks.append(_float64(getattr(summary, "float64", None), summary.iterations))
        if summary.stopped != "bad-start":
            blocks.append(paragraph(describe_end_point(summary.x, summary.gap, summary.box)))
    return "\n\n".join(block for block in blocks if block)


def describe_verified(result: Result, name: str) -> str:
    """A trace reads like its audit. Any other result has one sentence."""
    if isinstance(result, Summary):
        return describe_audit(result, name)
    return f"{result.status.upper()}  {name}\n{paragraph(vars(result)['message'])}"


def _table(summary: Summary) -> Iterator[str]:
    if summary.iterations == 0 and not summary.failures:
        return
    groups = {title: [claim.name for claim in claims] for title, claims in _GROUPS.items()}
    papers = {name for names in groups.values() for name in names}
    groups["Your claims"] = [name for name in summary.claims if name not in papers]
    yield _ROW.format("", "holds", "fails", "undecided", "n/a", "tightest ratio", "at k")
    for title, names in groups.items():
        yield from [title] if names else []
        for name in names:
            yield from _rows(summary, name)
    yield "A ratio is a claim's left side over its right, so above 1 it fails."


def _rows(summary: Summary, name: str) -> Iterator[str]:
    counts = [f"{count:,}" for count in vars(summary.claims[name]).values()]
    cells = [(ratio(c.ratio), f"{c.iteration:,}") for c in summary.tightest[name]] or [("", "")]
    yield _ROW.format(f"  {name}", *counts, *cells[0]).rstrip()
    for comparison, more in zip(summary.tightest[name][1:], cells[1:], strict=True):
        yield "{:<64}{:>16}{:>9}".format(f"    and {comparison.statement}", *more)


def _failures(summary: Summary) -> Iterator[str]:
    printed = [name for name in summary.failures if name.endswith(":printed")]
    others = [name for name in summary.failures if name not in printed]
    if others:
        yield "Failed"
    for name in others:
        yield from _failure(summary, name, name, "")
    if printed:
        yield "False as printed" + (
            "" if summary.cause == "printed" else " (--as-printed counts these)"
        )
    for name in printed:
        plain = name.removesuffix(":printed")
        corrected = summary.claims[f"{plain}:corrected"]
        note = "" if corrected.fails or corrected.undecided else "; the corrected form never does"
        if plain == "eq-46":
            note += ". The sign may be an error of text recognition, not the paper's"
        yield from _failure(summary, name, plain, note)


def _failure(summary: Summary, name: str, label: str, note: str) -> Iterator[str]:
    first: Comparison = summary.failures[name]
    whole_run = any(claim.name == name for claim in RUN_CLAIMS)
    times = (
        "for this run" if whole_run else f"at {counted(summary.claims[name].fails, 'iteration')}"
    )
    digits = 6
    while digits < 60 and first.left != first.right and len(_sides(first, digits)) == 1:
        digits *= 2
    left, right = (approximately(side, digits) for side in (first.left, first.right))
    place = "The" if whole_run else f"At k = {first.iteration:,} the"
    yield paragraph(f"{label} fails {times}{note}.", "  ")
    yield f"      {first.statement}"
    yield f"      {place} left side is {left} and the right {right}."


def _sides(comparison: Comparison, digits: int) -> set[str]:
    return {approximately(side, digits) for side in (comparison.left, comparison.right)}


def _float64(drift: "Drift | None", iterations: int) -> str:
    if drift is None or iterations == 0:
        return ""
    error = f"{drift.max_relative_error:.1e}"
    if drift.lost_at is None:
        return f"float64 followed every step, to a relative error of at most {error}."
    before = f" Until then its relative error was at most {error}." if drift.lost_at > 1 else ""
    return paragraph(
        f"float64 was lost at iteration {drift.lost_at:,}: {drift.reason}.{before} "
        "The reference run went on."
    )
