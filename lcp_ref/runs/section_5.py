"""The iteration counts of the paper's Section 5, beside those of Algorithm 5.1 here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from lcp_ref.problems.families import member
from lcp_ref.runs.algorithm_5_1 import PHIS, READINGS, Variant, variant
from lcp_ref.runs.plan import Parameters
from lcp_ref.runs.unchecked import Run51InFloats, plan_5_1
from proofs_check.check.problem import Lcp
from proofs_check.check.result import Result
from proofs_check.check.setting import require
from proofs_check.terms.numbers import exact, fraction
from proofs_check.verifying.summary import Progress

# As printed. For each n, Table 1 has φ(t) = t² and then φ(t) = t; in Table 2 they are equal.
TABLE_1 = {
    10: ("7", "7"),
    20: ("7.5", "7.6"),
    50: ("5.6", "5.2"),
    100: ("6.1", "5.6"),
    200: ("6.7", "6.0"),
    500: ("7", "6.7"),
}
TABLE_2 = {10: 12, 20: 15, 50: 25, 100: 43, 200: 78, 300: 113, 400: 149}
SEEDS = range(10)  # Table 1 averages over ten problems of each size


@dataclass(frozen=True)
class Count:
    """A cell of Table 2. `measured` is None if the run did not converge."""

    n: int
    phi: str
    paper: int
    measured: int | None


@dataclass(frozen=True)
class Average:
    """A cell of Table 1. `measured` is on other matrices than `paper`, which `stand_in` names."""

    n: int
    phi: str
    paper: Fraction
    measured: Fraction | None
    stand_in: str


@dataclass(frozen=True)
class ReadingFit:
    """Table 2 under one reading."""

    largest_difference: int | None
    rows: tuple[Count, ...]


@dataclass(frozen=True, kw_only=True)
class Tables(Result):
    reading: str
    rho: Fraction
    table_1: tuple[Average, ...]
    table_2: tuple[Count, ...]
    readings: Mapping[str, ReadingFit]

    def to_json(self) -> dict[str, Any]:
        return {key.replace("table_", "table-"): v for key, v in super().to_json().items()}


def section_5(reading: str | None, rho: Any, max_n: int | None, progress: Progress) -> Tables:
    """Repeat the paper's experiments in float64, for the sizes up to `max_n`."""
    chosen = variant(rho=rho, reading=reading)
    limit = exact(max(TABLE_1) if max_n is None else max_n, "--max-n")
    require(limit >= min(TABLE_2), "--max-n", limit, f"at least {min(TABLE_2)}, the smallest size")
    sizes = [n for n in sorted({*TABLE_1, *TABLE_2}) if n <= limit]
    counts: dict[str, list[Count]] = {name: [] for name in READINGS}
    averages: list[Average] = []
    for done, n in enumerate(sizes):
        if progress:
            progress(done, len(sizes))
        if n in TABLE_2:
            lcp = member(f"csizmadia:{n}").lcp()
            for name, phi in product(READINGS, PHIS.values()):
                found = _iterations(lcp, replace(chosen, phi=phi, reading=name))
                counts[name].append(Count(n, phi.name, TABLE_2[n], found))
        if n in TABLE_1:
            averages += _table_1_row(n, chosen)
    readings = {name: _fit(rows) for name, rows in counts.items()}
    table_2 = readings[chosen.reading].rows
    measured = [row.measured for row in table_2] + [row.measured for row in averages]
    return Tables(
        status="undecided" if None in measured else "passed",
        reading=chosen.reading,
        rho=fraction(chosen.rho),
        table_1=tuple(averages),
        table_2=table_2,
        readings=readings,
    )


def _table_1_row(n: int, chosen: Variant) -> Iterable[Average]:
    variants = [replace(chosen, phi=phi) for phi in PHIS.values()]
    problems = (member(f"sufficient:{n}:{seed}").lcp() for seed in SEEDS)
    runs = [[_iterations(lcp, which) for which in variants] for lcp in problems]
    stand_in = f"sufficient:{n}:SEED for SEED from {SEEDS[0]} to {SEEDS[-1]}"
    for name, paper, counts in zip(PHIS, TABLE_1[n], zip(*runs, strict=True), strict=True):
        mean = None if None in counts else Fraction(sum(counts), len(counts))
        yield Average(n, name, Fraction(paper), mean, stand_in)


def _iterations(lcp: Lcp, which: Variant) -> int | None:
    """From x = s = e to ε = 10⁻⁵, if it gets there."""
    run = Run51InFloats(plan_5_1(lcp, which, Parameters(), "paper"))
    return run.k if run.finish_or_raise() == "converged" else None


def _fit(rows: list[Count]) -> ReadingFit:
    differences = [abs(row.measured - row.paper) for row in rows if row.measured is not None]
    return ReadingFit(max(differences) if len(differences) == len(rows) else None, tuple(rows))
