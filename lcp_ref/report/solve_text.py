"""The report of `solve`, for a person."""

from collections.abc import Sequence
from fractions import Fraction

from lcp_ref.common.words import counted, number, paragraph
from lcp_ref.exact.solving.solve import SolveResult
from lcp_ref.exact.solving.strategy import ENUMERATE_UP_TO

ROWS = 20


def describe_solve(result: SolveResult, name: str, certificate: str | None = None) -> str:
    stopped = "Time ran out" if result.stopped else ""
    if result.x is not None and result.s is not None:
        parts = [
            paragraph(f"CERTIFIED: {name} is solved exactly. {_uniqueness(result, stopped)}"),
            _table({"x": result.x, "s": result.s} | _other(result)),
        ]
    elif result.farkas is not None:
        parts = [
            paragraph(
                f"CERTIFIED: {name} is infeasible, so no solver can solve it. The Farkas vector y "
                "has y ≥ 0, Mᵀy ≤ 0 and qᵀy < 0, so Mx + q has a negative entry for every x ≥ 0."
            ),
            _table({"y": result.farkas}),
        ]
    elif result.witness is not None:
        parts = [paragraph(_not_sufficient(result, name, stopped)), _table({"v": result.witness})]
    else:
        unwritten = f" {certificate} was not written." if certificate else ""
        return paragraph(f"UNDECIDED: nothing is proved about {name}. {stopped}.{unwritten}")
    last = (
        "Checked in exact arithmetic. Long numbers are rounded here; --json has them all in full."
    )
    if certificate:
        last += f" The certificate is in {certificate}; `lcp-ref verify` re-checks it."
    return "\n\n".join([*parts, paragraph(last)])


def _other(result: SolveResult) -> dict[str, Sequence[Fraction]]:
    return {} if result.another is None else {"another x": result.another}


def _uniqueness(result: SolveResult, stopped: str) -> str:
    if result.unique:
        return "The solution is proved unique."
    if result.unique is False:
        return "The solution is not unique, so another solver may rightly give another x."
    return f"The solution is not proved unique. {stopped and stopped + ' before that was settled.'}"


def _not_sufficient(result: SolveResult, name: str, stopped: str) -> str:
    if stopped:
        search = f"{stopped} while a solution was being sought."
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


def _table(columns: dict[str, Sequence[Fraction]]) -> str:
    first = next(iter(columns.values()))
    rows = [["i", *columns]]
    rows += [
        [str(i + 1), *(number(column[i], 10) for column in columns.values())]
        for i in range(min(len(first), ROWS))
    ]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = ["  " + "   ".join(map(str.rjust, row, widths)) for row in rows]
    if len(first) > ROWS:
        lines.append(
            f"  … and {counted(len(first) - ROWS, 'more row')}. Of all {len(first):,} entries of "
            f"{rows[0][1]}, {sum(map(bool, first)):,} are not 0; the largest is "
            f"{number(max(first, key=abs), 10)}."
        )
    return "\n".join(lines)
