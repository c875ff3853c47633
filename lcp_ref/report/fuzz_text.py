"""A fuzzing run, for a person."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lcp_ref.fuzzing.failures import Failure
from lcp_ref.fuzzing.fuzz import FuzzResult
from lcp_ref.fuzzing.judging import Fault
from lcp_ref.report.validation_text import method_name
from lcp_ref.strategies.cases import AnyCase
from lcp_ref.words import WIDTH, aligned, bounded, counted, number, paragraph, vector_named
from proofs_check.terms.numbers import approximately

_STOPS = {
    "time-limit": "It stopped at --max-time.",
    "interrupted": "It was interrupted.",
    "hangs": "It tried fewer than were asked for, because hangs take so long.",
}
_VECTORS = ("x", "x"), ("farkas", "y"), ("ray", "d")
_MOST_COLUMNS = 8
_MOST_N_SHOWN = 12
_MOST_FAILURES = 4
_MOST_LINES = 29  # and one more may say how files were read


def describe_fuzz(result: FuzzResult, whole: bool = False) -> str:
    """Unless it is to be `whole`, a long report gives only its first failure in full."""
    run = "replay" if result.seed is None else f"seed {result.seed}"
    head = f"{result.status.upper()}  {result.solver}, {run}\n{paragraph(_summary(result))}"
    failures = [f"{_failure(each)}\n\n{_test(each)}" for each in result.failures]
    tail = [_table(result), paragraph(_allowance(result))] if result.tried else []
    report = "\n\n".join([head, *failures, *tail])
    if whole or report.count("\n") < _MOST_LINES:
        return report
    others = [_briefly(each) for each in result.failures[1:_MOST_FAILURES]]
    if left := result.failures[_MOST_FAILURES:]:
        others.append(f"… and {counted(len(left), 'more failure')}.")
    last = (
        f"{_allowance(result)} --all shows what was tried, and each failure with a test to paste."
    )
    return "\n\n".join(filter(None, [head, *failures[:1], "\n".join(others), paragraph(last)]))


def describe_faults(case: AnyCase, faults: Sequence[Fault], right: Mapping[str, Any]) -> str:
    """For an AssertionError."""
    lines = [f"{fault.kind}: the solver {fault.detail}." for fault in faults]
    return "\n".join([*lines, repr(case), _truth(right, case.arrays)])


def _summary(result: FuzzResult) -> str:
    tried = counted(result.examples, "problem")
    if result.failures:
        failed, gave_up = (
            f"failed on {result.failed:,} of {tried}",
            f"gave up on {result.gave_up:,}",
        )
        sentences = [f"The solver {failed}, and {gave_up}.", *_sorted_out(result)]
        if (kinds := {each.kind for each in result.failures}) >= {"false-claim"}:
            who = "The method's own claims" if len(kinds) == 1 else "The solver or the method"
            sentences = [f"{who} {failed}. The solver {gave_up}."]
    elif not result.examples:
        sentences = ["No problem was tried."]
    elif result.gave_up == result.examples:
        sentences = [f"The solver gave up on all of {tried}, and was never seen to solve one."]
    else:
        sentences = [f"No fault was found in {tried}, which is not a proof."]
        sentences.append(f"The solver gave up on {result.gave_up:,}.")
        judged = {row.source for row in result.tried if row.gave_up < row.examples}
        if unseen := sorted({row.source for row in result.tried} - judged):
            sentences.append(f"Nothing was shown for: {textwrap.shorten(', '.join(unseen), 200)}.")
    if result.stopped:
        sentences.append(_STOPS[result.stopped])
    if result.examples and result.not_reached:
        sentences.append(f"Not reached: {textwrap.shorten(', '.join(result.not_reached), 200)}.")
    if result.failures and result.seed is not None:
        sentences.append("The simplest failure found of each kind follows.")
    return " ".join(sentences)


def _sorted_out(result: FuzzResult) -> list[str]:
    """Gross faults apart from inaccuracy, and from a matrix that the solver was not made for."""
    gross, sentences = result.failed - result.inaccurate, []
    if result.inaccurate:
        eps = f" --eps {bounded(result.meets_eps, 'up')}" if result.meets_eps else ""
        sentences.append(
            f"That is {counted(gross, 'gross fault')}, and {counted(result.inaccurate, 'answer')} "
            f"that would pass at --tol {approximately(result.meets_tol or 0)}{eps}."
        )
    if result.only_nonsymmetric:
        sentences.append(
            f"Every {'gross fault' if gross else 'failure'} has a nonsymmetric M. If the solver is "
            "meant for symmetric ones, give --matrices spd,contact."
        )
    return sentences


def _truth(right: Mapping[str, Any], problem: Mapping[str, Any]) -> str:
    x, farkas, ray = (right[key] and vector_named(symbol, right[key]) for key, symbol in _VECTORS)
    if ray:
        return f"It is unbounded: the objective falls without end from {x} along {ray}."
    if x:
        return f"A solution is {x}."
    if not farkas:
        return "No solution is known."
    why = "y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0"
    if "lb" in problem:
        why = "yᵀs < 0 for every x within the bounds, and at a solution yᵀs would be ≥ 0"
    if "A" in problem:
        why = "Aᵀy = 0, and yet yᵀAx < 0 wherever l ≤ Ax ≤ u"
    return f"There is no solution: {farkas} has {why}."


def _failure(failure: Failure) -> str:
    sentences = [f"The solver {failure.detail.rstrip('.')}."]
    if "kappa" not in failure.problem or failure.kind == "missed-solution":
        sentences.append(_truth(vars(failure), failure.problem))
    if failure.repeatable is False:
        sentences.append(
            "It did not fail again in a fresh process: it is random, or depends on earlier calls."
        )
    if failure.file:
        sentences.append(f"It is saved in {failure.file}.")
    heading = f"{failure.kind}, n = {failure.n} ({failure.source})"
    return f"{heading}\n{paragraph(' '.join(sentences), '  ')}"


def _test(failure: Failure) -> str:
    if failure.n > _MOST_N_SHOWN:
        return "    It is too large to show. --out saves it, and --json has a test to paste."
    return textwrap.indent(failure.test.rstrip(), "    ")


def _briefly(failure: Failure) -> str:
    line = f"{failure.kind}, n = {failure.n} ({failure.source}): the solver {failure.detail}."
    problem = _test(failure) if failure.n > _MOST_N_SHOWN else f"    {failure._shown}"
    return f"{textwrap.shorten(line, WIDTH, placeholder=' …')}\n{problem}"


def _table(result: FuzzResult) -> str:
    """Problems tried, by source and size. Sizes share columns if there are many."""
    sizes = sorted({row.n for row in result.tried})
    width = -(-len(sizes) // _MOST_COLUMNS)
    groups = [sizes[i : i + width] for i in range(0, len(sizes), width)]
    names = {n: f"{g[0]}–{g[-1]}" if len(g) > 1 else str(n) for g in groups for n in g}
    columns = [*dict.fromkeys(names.values()), "all", "gave up", "failed"]
    counts: dict[str, Counter[str]] = {}
    for row in result.tried:
        cells = {names[row.n]: row.examples, "all": row.examples}
        cells |= {"gave up": row.gave_up, "failed": row.failed}
        counts.setdefault(row.source, Counter()).update(cells)
    rows = [["Tried, by n", *columns]]
    rows += [[source, *(f"{count[c]:,}" for c in columns)] for source, count in counts.items()]
    return aligned(rows)


def _allowance(result: FuzzResult) -> str:
    if result.iterates:
        notes = [*result.notes]
        if result.method and not result.method.is_papers:
            notes.append(f"The rows were held to {method_name(result.method)}.")
        notes.append("Each row was allowed the rounding that its digits and its step explain.")
        if result.blind_to:
            notes.append(f"That would hide: {', '.join(result.blind_to)}.")
        if result.gave_up:
            notes.append("A run that ends before xᵀs ≤ ε counts as giving up.")
        return " ".join(notes)
    if result.tol is None:
        return "Each file was judged with the allowance saved in it, unless you gave another."
    gap = f" and --eps {number(result.eps)}, plus float64's rounding" if result.eps else ""
    judged = f"Answers were judged exactly, at --tol {approximately(result.tol)}{gap}."
    return f"{judged} Badly scaled problems were left out." if result.well_scaled else judged
