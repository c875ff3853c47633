"""`tables`: any methods' iterations beside their bounds, or the paper's Section 5 repeated."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Any, Unpack

from flint import ctx

from lcp_ref.files.load import load
from lcp_ref.handicaps.kappa import choose_kappa
from lcp_ref.options import Choice, given, refuse, require_known, whole
from lcp_ref.problems.families import member
from lcp_ref.problems.standard import standard
from lcp_ref.runs.algorithm_5_1 import PHIS, READINGS, Variant, variant
from lcp_ref.runs.loop import Loop
from lcp_ref.runs.plan import MAX_ITERATIONS, Parameters, Plan, make_plan, parameters
from lcp_ref.runs.run_5_1 import Run51InFloats, plan_5_1
from proofs_check.check.precision import pace
from proofs_check.check.problem import Lcp
from proofs_check.check.result import BRIEF, Result
from proofs_check.check.setting import require
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.user_code import own_method
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import exact, fraction, midpoint
from proofs_check.terms.surds import Surd
from proofs_check.verifying.summary import MethodUsed, Progress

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
DEFAULT_LIMIT = 50_000
_LABELS = {"phi": "φ(t)", "phi_bar": "φ̄(t)", "direction": "p(v)"}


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


def _section_5(reading: str | None, rho: Any, max_n: int | None, progress: Progress) -> Tables:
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
    return _to_eps(Run51InFloats(plan_5_1(lcp, which, Parameters(), "paper")))


def _to_eps(run: Loop) -> int | None:
    """A Ctrl-C is not caught, since it is meant for all the runs."""
    iterations = sum(1 for _ in run)
    return iterations if run.stopped == "converged" else None


def _fit(rows: list[Count]) -> ReadingFit:
    differences = [abs(row.measured - row.paper) for row in rows if row.measured is not None]
    return ReadingFit(max(differences) if len(differences) == len(rows) else None, tuple(rows))


@dataclass(frozen=True)
class IterationCount:
    """Of one method on one problem."""

    iterations: int | None  # None unless it converged
    stopped: str  # as for `run`, or "not-run" if it would take too long
    bound: int | None
    bound_is_proved: bool  # not if it is a method file's, or if κ is only assumed
    enlarged: bool

    @property
    def exceeds_its_bound(self) -> bool:
        return self.bound is not None and (self.iterations or 0) > self.bound


@dataclass(frozen=True)
class ProblemRow:
    problem: str
    n: int
    kappa: Fraction = field(metadata=BRIEF)
    outcomes: tuple[IterationCount, ...]  # one for each method
    notes: tuple[str, ...]  # on how the problem was read


@dataclass(frozen=True, kw_only=True)
class MethodsTable(Result):
    eps: Fraction
    labels: tuple[str, ...]
    methods: tuple[MethodUsed, ...]
    rows: tuple[ProblemRow, ...]


class Comparing(Choice, total=False):
    """Each of `Choice` but `best` may be a list."""

    paper: bool | None
    eps: Any
    iterations: int | None


def tables(
    problems: Any = None,
    *,
    reading: str | None = None,
    rho: Any = None,
    max_n: int | None = None,
    progress: Progress = None,
    **options: Unpack[Comparing],
) -> Tables | MethodsTable:
    """Without problems, repeat the paper's experiments with Algorithm 5.1.

    With them, each φ, φ̄ and direction, in each shape, and each method file, gives a column.
    """
    require_known(options, Comparing)
    if not _listed(problems):
        asked = {key: v for key, v in options.items() if v is not False and _listed(v)}
        refuse(asked, "needs problems, as in fathi:5")
        return _section_5(reading, rho, max_n, progress)
    of_paper = {"reading": reading, "rho": rho, "max_n": max_n}
    refuse(of_paper, "is for the paper's own tables, so leave out the problems")
    limit = given(options, Comparing).get("iterations", DEFAULT_LIMIT)
    end = {"eps": options.get("eps"), "iterations": whole(limit, "--iterations", 1, MAX_ITERATIONS)}
    columns = [(label, parameters(choice | end)) for label, choice in _columns(options)]
    return _compared(_listed(problems), columns, progress)


def _listed(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    return [] if value is None else [value]


def _columns(options: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The label and the options of each."""
    files = _listed(options.get("method"))
    best = options.get("best")
    shapes = _listed(options.get("shape"))
    spelt = {f"{_LABELS[k]} = {v}": {k: v} for k in _LABELS for v in _listed(options.get(k))}
    if not spelt and (best or shapes):
        spelt = {"φ(t) = t^2": {}}
    columns: dict[str, dict[str, Any]] = {}
    if options.get("paper") or not (spelt or files):
        columns["the paper's"] = {}
    for (label, choice), shape in product(spelt.items(), shapes or [None]):
        parts = filter(None, [label, best and "best", shape])
        columns[", ".join(map(str, parts))] = choice | {"shape": shape, "best": best}
    return [*columns.items(), *((page.name, {"method": page}) for page in map(own_method, files))]


def _compared(
    sources: list[Any], columns: list[tuple[str, Parameters]], progress: Progress
) -> MethodsTable:
    labels, methods = zip(*columns, strict=True)
    rows: list[ProblemRow] = []
    for problem, note in [standard(load(source)) for source in sources]:  # all before any run
        n = problem.lcp().n
        kappa = choose_kappa(problem)
        outcomes: list[IterationCount] = []
        for chosen in methods:
            if progress:
                progress(len(rows) * len(methods) + len(outcomes), len(sources) * len(methods))
            outcomes.append(_count(make_plan(problem, kappa, chosen)))
        assert kappa.value is not None
        name = os.path.basename(problem.name) or f"problem {len(rows) + 1}"
        notes = filter(None, [note, *(problem.read.warnings if problem.read else ())])
        rows.append(ProblemRow(name, n, fraction(kappa.value), tuple(outcomes), tuple(notes)))
    # The runs are not checked, so one that exceeds its bound refutes nothing yet.
    counts = [count for row in rows for count in row.outcomes]
    is_doubtful = any(count.iterations is None or count.exceeds_its_bound for count in counts)
    return MethodsTable(
        status="undecided" if is_doubtful else "passed",
        eps=fraction(methods[0].eps),
        labels=labels,
        methods=tuple(MethodUsed.of(chosen.method) for chosen in methods),
        rows=tuple(rows),
    )


def _count(plan: Plan) -> IterationCount:
    run = Loop(plan)
    expected = replace(plan, limit=None).expected
    is_too_long = expected and plan.limit and expected > plan.limit
    iterations = None if is_too_long else _to_eps(run)
    stopped = run.stopped or "not-run"
    return IterationCount(iterations, stopped, *_bound(plan), plan.setting.R is not None)


def _bound(plan: Plan) -> tuple[int | None, bool]:
    """The least of the method's bounds on N whose hypotheses hold, and whether it is proved."""
    setting = plan.setting
    found = []
    with ctx.workprec(256 + 2 * pace(setting).height_bits()):
        values = Values(Surd, setting.constants | {at.gap_0: plan.point.gap})
        for claim in setting.method.run_claims:
            if not claim.printed and all(map(values.truth, claim.given)):
                is_proved = setting.proved and not claim.supplied and setting.tau is not None
                for bound in (values[part.right].ball for part in claim.then):
                    if bound.is_finite():
                        found.append((int(midpoint(bound.upper()).floor()), is_proved))
    return min(found, default=(None, False))
