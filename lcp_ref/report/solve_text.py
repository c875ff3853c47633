"""The report of `solve`, for a person."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from lcp_ref.solving.solve import SolveResult
from lcp_ref.solving.strategy import ENUMERATE_UP_TO
from lcp_ref.words import aligned, counted, number, paragraph
from proofs_check.terms.numbers import exact, parse

ROWS = 18
Columns = Mapping[str, Sequence[Fraction | None] | None]
_STOPPED = {
    None: "",
    "time-limit": "Time ran out",
    "size-limit": "The limit on the size of exact work was reached",
}


def describe_solve(result: SolveResult, name: str, certificate: str | None = None) -> str:
    notes = [paragraph(result.note)] if result.note else []
    if result.outcome is None:
        unwritten = f" {certificate} was not written." if certificate else ""
        advice = "Give a longer --max-time, or none. " if result.stopped == "time-limit" else ""
        headline = (
            f"UNDECIDED: nothing is proved about {name}. {_STOPPED[result.stopped]}.{unwritten} "
            f"{advice}`lcp-ref validate --answer` can still judge a solver's x by its residual."
        )
        return "\n\n".join([paragraph(headline), *notes])
    headline, *tables = _of_qp(result, name) if result.kind == "qp" else _of_lcp(result, name)
    last = (
        "Checked in exact arithmetic. Long numbers are rounded here; --json has them all in full."
    )
    if certificate:
        last += f" The certificate is in {certificate}; `lcp-ref verify` re-checks it."
    return "\n\n".join([paragraph(headline), *notes, *tables, paragraph(last)])


def _of_lcp(result: SolveResult, name: str) -> list[str]:
    if result.outcome == "not-sufficient":
        return [_not_sufficient(result, name), _table({"v": result.witness}, result.names, 10)]
    if result.outcome == "solved":
        within = ", within its bounds" if result.kind == "bounded" else ""
        return [
            f"CERTIFIED: {name} is solved exactly{within}. {_uniqueness(result)}",
            _table(_point(result), result.names),
        ]
    why = "y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0, so Mx + q has a negative entry for every x ≥ 0"
    if result.kind == "bounded":
        why = (
            "y_i > 0 only where ub_i = ∞ and y_i < 0 only where lb_i = −∞, so a solution would "
            "have yᵀs ≥ 0. But yᵀ(q + Mx) < 0 for every x within the bounds"
        )
    return [
        f"CERTIFIED: {name} is infeasible{_rounding(result) or ', so no solver can solve it'}. "
        f"The Farkas vector y has {why}.",
        _table({"y": result.farkas}, result.names),
    ]


def _of_qp(result: SolveResult, name: str) -> list[str]:
    if result.outcome == "infeasible":
        return [
            f"CERTIFIED: {name} is infeasible{_rounding(result)}. For the Farkas vector y, every x "
            "within its bounds makes yᵀAx larger than l ≤ Ax ≤ u allows.",
            _table({"y": result.farkas}, result.row_names),
        ]
    if result.outcome == "unbounded":
        return [
            f"CERTIFIED: {name} is unbounded{_rounding(result)}. The point x + t·ray is feasible "
            "for every t ≥ 0, and its objective improves without end as t grows.",
            _table({"x": result.x, "ray": result.ray}, result.names),
        ]
    if result.outcome == "not-convex":
        return [
            f"UNDECIDED: {name} is feasible but not convex{_rounding(result)}. The direction "
            "v shows that, and no stationary point was found.",
            _table({"v": result.witness}, result.names),
        ]
    shown = number(result.objective, 10)
    about = "" if parse(shown, "") == exact(result.objective, "") else "about "
    objective = f"Its objective is {about}{shown}."
    headline = f"CERTIFIED: x is an exact optimum of {name}. {objective} {_uniqueness(result)}"
    if result.outcome == "stationary":
        headline = (
            f"CERTIFIED: x is ONLY A STATIONARY POINT of {name}, and may be no optimum, as that QP "
            f"is not convex{_rounding(result)}. {objective}"
        )
    s = "−Px − q" if result.maximise else "Px + q"
    if not result.y:
        if result.maximise:
            headline += f" It is a maximisation, so s = {s}."
        return [headline, _table(_point(result), result.names)]
    headline += f" The multipliers of l ≤ Ax ≤ u are y, and s = {s} + Aᵀy."
    return [
        headline,
        _table(_point(result), result.names, 8),
        _table({"y": result.y}, result.row_names, 5),
    ]


def _rounding(result: SolveResult) -> str:
    would_be = {"infeasible": "feasible", "unbounded": "bounded"}.get(str(result.outcome), "convex")
    words = f", but ONLY BY ROUNDING: a change in the last bits of its data makes it {would_be}"
    return words if result.within_rounding else ""


def _point(result: SolveResult) -> Columns:
    bounds = {"lb": result.lb, "ub": result.ub}
    return {"x": result.x, "s": result.s, "another x": result.another} | bounds


def _uniqueness(result: SolveResult) -> str:
    if result.unique:
        return "The solution is proved unique."
    if result.unique is False:
        return "The solution is not unique, so another solver may rightly give another x."
    why = f"{_STOPPED[result.stopped]} before that was settled." if result.stopped else ""
    return f"The solution is not proved unique. {why}"


def _not_sufficient(result: SolveResult, name: str) -> str:
    if result.stopped:
        search = f"{_STOPPED[result.stopped]} while a solution was being sought."
    elif result.kind == "bounded":
        search = "No solution was found, and no proof that there is none."
    elif result.n <= ENUMERATE_UP_TO:
        search = (
            "Some x ≥ 0 has Mx + q ≥ 0, but an exhaustive search found no solution. That search "
            "leaves no certificate."
        )
    else:
        search = "Some x ≥ 0 has Mx + q ≥ 0. Lemke's method found no solution; one may still exist."
    product = "v_i(Mv)_i" if result.side == "column" else "v_i(Mᵀv)_i"
    return (
        f"UNDECIDED: {name} is not solved, and its M is not {result.side} sufficient, so the "
        f"paper's method does not apply. For the witness v no {product} is positive and one is "
        f"negative. {search}"
    )


def _table(given: Columns, names: Sequence[str] | None, most: int = ROWS) -> str:
    """If rows must be left out, the first to go are those with a 0 in the first column."""
    columns = {name: column for name, column in given.items() if column is not None}
    first = [value for value in next(iter(columns.values())) if value is not None]
    rows: list[list[str] | str] = [["", "name" if names else "i", *columns]]
    for i in sorted(sorted(range(len(first)), key=lambda i: not first[i])[:most]):
        label = names[i] if names else str(i + 1)
        values = (number(column[i], 10) for column in columns.values())
        rows.append(["", label if label.isprintable() else ascii(label), *values])
    if len(first) > most:
        rows.append(
            f"  … and {counted(len(first) - most, 'more row')}. Of all {len(first):,} entries of "
            f"{rows[0][2]}, {sum(map(bool, first)):,} are not 0; the largest is "
            f"{number(max(first, key=_log_size), 10)}."
        )
    return aligned(rows, left=2 if names else 1)


def _log_size(value: Fraction) -> float:
    """Long fractions are slow to compare exactly."""
    return math.log(abs(value.numerator)) - math.log(value.denominator) if value else -math.inf
