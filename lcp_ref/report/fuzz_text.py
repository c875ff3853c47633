"""A fuzzing run, for a person."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from lcp_ref.common.words import counted, number, paragraph, vector_named
from lcp_ref.fuzzing.judging import Fault, right_answer
from lcp_ref.fuzzing.result import Failure, FuzzResult
from lcp_ref.strategies import Case

_STOPS = {
    "time-limit": "It stopped at --max-time.",
    "interrupted": "It was interrupted.",
    "hangs": "It tried fewer than were asked for, because hangs take so long.",
}
_MOST_COLUMNS = 8
_MOST_N_SHOWN = 12


def describe_fuzz(result: FuzzResult) -> str:
    run = "replay" if result.seed is None else f"seed {result.seed}"
    parts = [f"{result.status.upper()}  {result.solver}, {run}\n{paragraph(_summary(result))}"]
    parts += [_failure(failure) for failure in result.failures]
    if result.tried:
        parts.append(f"{_table(result)}\n\n{paragraph(_allowance(result))}")
    return "\n\n".join(parts)


def describe_faults(case: Case, faults: Sequence[Fault]) -> str:
    """For an AssertionError."""
    right = right_answer(case)
    lines = [f"{fault.kind}: the solver {fault.detail}." for fault in faults]
    return "\n".join([*lines, repr(case), _truth(right.x, right.farkas)])


def _summary(result: FuzzResult) -> str:
    tried = counted(result.examples, "problem")
    if result.failures:
        sentences = [f"The solver failed on {result.failed:,} of {tried}"]
        sentences[0] += f", and gave up on {result.gave_up:,}."
    elif not result.examples:
        sentences = ["No problem was tried."]
    elif result.gave_up == result.examples:
        sentences = [f"The solver gave up on all of {tried}, and was never seen to solve one."]
    else:
        sentences = [f"No fault was found in {tried}, which is not a proof."]
        sentences.append(f"The solver gave up on {result.gave_up:,}.")
    if result.stopped:
        sentences.append(_STOPS[result.stopped])
    if result.examples and result.not_reached:
        sentences.append(f"Not reached: {', '.join(result.not_reached[:12])}")
        sentences[-1] += ", …" if result.not_reached[12:] else "."
    if result.failures and result.seed is not None:
        sentences.append("The simplest failure found of each kind follows.")
    return " ".join(sentences)


def _truth(x: Sequence[Fraction] | None, farkas: Sequence[Fraction] | None) -> str:
    if x is not None:
        return f"A solution is {vector_named('x', x)}."
    if farkas is not None:
        return f"There is no solution: {vector_named('y', farkas)} has y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0."
    return "M is not sufficient, and no solution is known."


def _failure(failure: Failure) -> str:
    sentences = [f"The solver {failure.detail.rstrip('.')}."]
    if "kappa" not in failure.problem or failure.kind == "missed-solution":
        sentences.append(_truth(failure.x, failure.farkas))
    if failure.repeatable is False:
        sentences.append(
            "It did not fail again in a fresh process: it is random, or depends on earlier calls."
        )
    if failure.file:
        sentences.append(f"It is saved in {failure.file}.")
    test = failure.test.rstrip()
    if failure.n > _MOST_N_SHOWN:
        test = "It is too large to show. --out saves it, and --json has a test to paste."
    return (
        f"{failure.kind}, n = {failure.n} ({failure.source})\n"
        f"{paragraph(' '.join(sentences), '  ')}\n\n{textwrap.indent(test, '    ')}"
    )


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
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows
    )


def _allowance(result: FuzzResult) -> str:
    if result.iterates:
        hidden = f" That would hide: {', '.join(result.blind_to)}." if result.blind_to else ""
        short = " A run that ends before xᵀs ≤ ε counts as giving up." * bool(result.gave_up)
        allowed = "Each row was allowed the rounding that its digits and its step explain."
        return allowed + hidden + short
    if result.tol is None:
        return "Each file was judged with the allowance saved in it, unless you gave another."
    if result.eps is None:
        return f"An answer was wrong if its exact, scaled residual exceeded {number(result.tol)}."
    return (
        f"An answer was wrong if x or s fell below 0 by a scaled {number(result.tol)}, or xᵀs "
        f"exceeded {number(result.eps)} by more than rounding the solution to float64 explains."
    )
