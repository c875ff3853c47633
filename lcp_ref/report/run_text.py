"""Unchecked runs for a person: that of `run`, and those of `tables` also as CSV or LaTeX."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from lcp_ref.report.verdict import describe_end_point
from lcp_ref.runs.algorithm_5_1 import PHIS, READINGS
from lcp_ref.runs.run import Run
from lcp_ref.runs.tables import SEEDS, Average, Count, IterationCount, MethodsTable, Tables
from lcp_ref.words import (
    aligned,
    counted,
    listed,
    marked,
    number,
    paragraph,
    report,
    rounded_to,
    stated,
)
from proofs_check.terms.latex import escaped
from proofs_check.terms.numbers import approximately, text

_ENDINGS = {
    "converged": "Reached ε after {}.",
    "iteration-limit": "Stopped after {}, short of ε.",
    "interrupted": "Interrupted after {}.",
    "left-neighbourhood": "Left the neighbourhood after {}: κ is too small, or a step too long.",
    "infeasible-point": "Met the paper's test xᵀs ≤ ε after {}, but s is not q + Mx there: "
    "this point does not solve the problem.",
    "no-convergence": "Gave up after {}, short of ε; --iterations N allows more.",
    "breakdown": "Broke down after {}: a Newton system is singular in this arithmetic, or the "
    "next point is not positive and finite.",
}
_UNFINISHED = {"left-neighbourhood": "left the neighbourhood", "breakdown": "had no next point"}
Cells = Sequence[Count | Average]
_KEYS = "problem n kappa method shape iterations stopped bound bound_is_proved enlarged"


def describe_run(run: Run, name: str) -> str:
    ending = _ENDINGS[run.stopped].format(counted(run.iterations, "iteration"))
    if run.method:
        texts = [f"The method is “{run.method.name}”. {ending}", *run.notes]
        texts.append("No claim was checked; `lcp-ref audit` does that.")
        if run.stopped != "left-neighbourhood":
            texts.append(describe_end_point(run))
    else:
        texts = [
            f"Algorithm 5.1 in {run.arithmetic}, φ(t) = {run.phi}, ρ = {number(run.rho)}, "
            f"reading '{run.reading}': {READINGS[str(run.reading)]}.",
            *run.notes,
            ending,
            describe_end_point(run),
            "The paper proves nothing about this algorithm. `lcp-ref solve` gives an exact answer.",
        ]
    return report(run.status, f"{name}, n = {run.n}", map(paragraph, [*texts, run.note or ""]))


def describe_tables(result: Tables | MethodsTable) -> str:
    if isinstance(result, Tables):
        how = f"from x = s = e, q = e − Me, ρ = {approximately(result.rho)}, ε = 1e-5"
        return report(result.status, f"Algorithm 5.1 in float64 {how}", *_section_5(result))
    rows = [["problem", "method", "n", "κ", "N", "bound"]]
    for row in result.rows:
        rows += (
            [_one_line(row.problem), label, str(row.n), marked(row.kappa, "up"), *_cells(count)]
            for label, count in zip(result.labels, row.outcomes, strict=True)
        )
    notes = map(paragraph, _notes(result))
    return report(result.status, "Iterations beside their bound", aligned(rows, left=2), notes)


def in_latex(result: Tables | MethodsTable) -> str:
    if isinstance(result, MethodsTable):
        rows = [
            [row.problem, str(row.n), marked(row.kappa, "up")]
            + [cell for count in row.outcomes for cell in _cells(count)]
            for row in result.rows
        ]
        heads = (rf"\multicolumn{{2}}{{c}}{{{escaped(label)}}}" for label in result.labels)
        header = ["problem", "n", "κ", *["N", "bound"] * len(result.labels)]
        return _latex([header, *rows], _notes(result), " & ".join(["", "", "", *heads]) + r" \\")
    how = f"Iterations of Algorithm 5.1 in float64, with ρ = {approximately(result.rho)},"
    stand_in = "on average over other matrices than the paper's, which are not available."
    tables = (result.table_1, stand_in), (result.table_2, "on the Csizmadia matrix.")
    return "\n\n".join(
        _latex(_rows({"here": cells}), [how, what, f"The reading is {result.reading}."])
        for cells, what in tables
    )


def in_csv(result: Tables | MethodsTable) -> str:
    rows: list[Sequence[object]]
    if isinstance(result, Tables):
        rows = [["table", "n", "phi", "paper", "measured", "stand_in"]]
        for average in result.table_1:
            means = (mean and float(mean) for mean in (average.paper, average.measured))
            rows.append([1, average.n, average.phi, *means, average.stand_in])
        rows += ([2, c.n, c.phi, c.paper, c.measured, None] for c in result.table_2)
    else:
        rows = [_KEYS.split()]
        for row in result.rows:
            for label, used, count in zip(result.labels, result.methods, row.outcomes, strict=True):
                kappa = _decimal(row.kappa)
                outcome = vars(count).values()
                rows.append([row.problem, row.n, kappa, label, used.shape, *outcome])
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return stream.getvalue().removesuffix("\n")


def _one_line(cell: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in cell)


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if not isinstance(cell, str):
        return cell
    is_a_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return _one_line(f"'{cell}" if is_a_formula else cell)


def _latex(rows: list[list[str]], caption: Iterable[str], above: str = "") -> str:
    """The first row is the header."""
    header, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
    lines = [
        r"\begin{table}\centering\small",
        rf"\caption{{{escaped(' '.join(caption))}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(rows[0]) - 1)}}}\hline{above}",
        rf"{header} \hline",
        *body,
        r"\hline\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines)


def _decimal(value: Fraction, digits: int = 15) -> str:
    """A spreadsheet would take 3/4 for a date. Rounded up, a bound is still one."""
    return text(rounded_to(value, digits, "up"), digits)


def _cells(count: IterationCount) -> tuple[str, str]:
    iterations = _cell(count.iterations) + ("*" if count.enlarged else "")
    if count.bound is None:
        return iterations, "none"
    bound = f"{count.bound:,}" if count.bound < 10**12 else _decimal(Fraction(count.bound), 3)
    return iterations, bound if count.bound_is_proved else f"({bound})"


def _cell(value: Fraction | int | None) -> str:
    if isinstance(value, Fraction):
        return f"{float(value):.1f}"
    return "–" if value is None else f"{value:,}"


def _notes(result: MethodsTable) -> Iterator[str]:
    counts = [count for row in result.rows for count in row.outcomes]
    yield (
        f"N is the number of iterations to xᵀs ≤ ε, with {stated('ε', result.eps, 'up')}, in a run "
        "that is not checked."
    )
    if any(count.bound_is_proved for count in counts):
        yield "A bound without brackets is proved."
    if any(count.bound is not None and not count.bound_is_proved for count in counts):
        yield "A bound in brackets is not proved here: a file states it, or κ is only assumed."
    if any(count.bound is None for count in counts):
        yield "There is none where the method states no bound, or a side condition is false."
    if any(count.enlarged for count in counts):
        yield "An asterisk marks a run on the enlarged problem, of size 2n."
    endings = (count.stopped for count in counts if count.iterations is None)
    for why in dict.fromkeys(_UNFINISHED.get(each, "was too long to take") for each in endings):
        yield f"A dash marks a run that {why}."
    if any(count.exceeds_its_bound for count in counts):
        yield "A run exceeds its bound. An audit of it decides whether the bound is false."
    yield from (f"{row.problem}: {note}" for row in result.rows for note in row.notes)


def _section_5(result: Tables) -> Iterator[str]:
    yield "Table 2: iterations on the Csizmadia matrix (54), by reading"
    labels = {name: f"{name} *" if name == result.reading else name for name in result.readings}
    yield aligned(_rows({labels[name]: fit.rows for name, fit in result.readings.items()}))
    distances = {name: fit.largest_difference for name, fit in result.readings.items()}
    matching = [name for name, distance in distances.items() if distance == 0]
    verdict = (
        f"These sizes of Table 2 are matched exactly by: {listed(matching)}."
        if matching
        else "No reading matches Table 2 exactly."
    )
    readings = [
        (labels[name], READINGS[name], "incomplete" if most is None else f"within {most}")
        for name, most in distances.items()
    ]
    doubt = paragraph(f"{verdict} The paper does not say where the corrector system is formed:")
    yield aligned([doubt, *readings], left=3)
    yield paragraph(
        "Table 1, with a STAND-IN: the paper's matrices are not available. Ours are "
        f"sufficient:N:SEED, {counted(len(SEEDS), 'seed')} for each n, under the reading "
        f"'{result.reading}'. These averages neither confirm nor refute the paper's."
    )
    yield aligned(_rows({"stand-in": result.table_1}))
    if result.status != "passed" or None in distances.values():
        yield "A dash marks a run that did not converge in float64."


def _rows(ours: dict[str, Cells]) -> list[list[str]]:
    """The sizes, and then for each φ the paper's row and each of ours."""
    cells = next(iter(ours.values()))
    rows = [["n", *dict.fromkeys(str(cell.n) for cell in cells)]]
    for phi in PHIS:
        rows.append([f"φ(t) = {phi}: paper", *(_cell(c.paper) for c in cells if c.phi == phi)])
        for label, row in ours.items():
            rows.append([f"  {label}", *(_cell(c.measured) for c in row if c.phi == phi)])
    return rows
