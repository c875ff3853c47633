"""`tables`: the iterations of any methods on any problems beside their bounds, for a paper."""

import os
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product
from typing import Any

from flint import ctx

from lcp_ref.files.load import load
from lcp_ref.handicaps.kappa import choose_kappa
from lcp_ref.options import refuse, whole
from lcp_ref.problems.standard import standard
from lcp_ref.runs.plan import MAX_ITERATIONS, Parameters, Plan, make_plan, parameters
from lcp_ref.runs.section_5 import Tables, section_5
from lcp_ref.runs.unchecked import UncheckedRun
from proofs_check.check.precision import pace
from proofs_check.check.result import BRIEF, Result
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.user_code import own_method
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import fraction, midpoint
from proofs_check.terms.surds import Surd
from proofs_check.verifying.summary import MethodUsed, Progress

DEFAULT_LIMIT = 50_000
_LABELS = {"phi": "φ(t)", "phi_bar": "φ̄(t)", "direction": "p(v)"}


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


def tables(
    problems: Any = None,
    *,
    phi: Any = None,
    phi_bar: Any = None,
    direction: Any = None,
    method: Any = None,
    shape: Any = None,
    best: bool | None = None,
    paper: bool | None = None,
    eps: Any = None,
    iterations: int | None = None,
    reading: str | None = None,
    rho: Any = None,
    max_n: int | None = None,
    progress: Progress = None,
) -> Tables | MethodsTable:
    """Without problems, repeat the paper's experiments with Algorithm 5.1.

    With them, each φ, φ̄ and direction, in each shape, and each method file, gives a column.
    """
    of_columns = {"phi": phi, "phi_bar": phi_bar, "direction": direction, "method": method}
    of_columns |= {"shape": shape, "best": best or None, "paper": paper or None}
    if not _listed(problems):
        others = of_columns | {"eps": eps, "iterations": iterations}
        refuse(
            {key: _listed(v) or None for key, v in others.items()}, "needs problems, as in fathi:5"
        )
        return section_5(reading, rho, max_n, progress)
    of_paper = {"reading": reading, "rho": rho, "max_n": max_n}
    refuse(of_paper, "is for the paper's own tables, so leave out the problems")
    limit = DEFAULT_LIMIT if iterations is None else iterations
    ending = {"eps": eps, "iterations": whole(limit, "--iterations", 1, MAX_ITERATIONS)}
    columns = [(label, parameters(choice | ending)) for label, choice in _columns(of_columns)]
    return _compared(_listed(problems), columns, progress)


def _listed(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    return [] if value is None else [value]


def _columns(options: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """The label and the options of each."""
    files, best, shapes = _listed(options["method"]), options["best"], _listed(options["shape"])
    spelt = {f"{_LABELS[k]} = {text}": {k: text} for k in _LABELS for text in _listed(options[k])}
    if not spelt and (best or shapes):
        spelt = {"φ(t) = t^2": {}}
    columns: dict[str, dict[str, Any]] = {}
    if options["paper"] or not (spelt or files):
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
    run, expected = UncheckedRun(plan), replace(plan, limit=None).expected
    is_too_long = expected and plan.limit and expected > plan.limit
    stopped = "not-run" if is_too_long else run.finish_or_raise()
    iterations = run.k if stopped == "converged" else None
    return IterationCount(iterations, stopped, *_bound(plan), plan.setting.R is not None)


def _bound(plan: Plan) -> tuple[int | None, bool]:
    """The least of the method's bounds on N whose hypotheses hold, and whether it is proved."""
    setting, found = plan.setting, []
    inputs = setting.constants | {at.gap_0: plan.point.gap}
    with ctx.workprec(256 + 2 * pace(setting).height_bits()):
        values = Values(Surd, inputs)
        for claim in setting.method.run_claims:
            if not claim.printed and all(map(values.truth, claim.given)):
                balls = (values[part.right].ball for part in claim.then)
                is_proved = setting.proved and not claim.supplied and setting.tau is not None
                found += [
                    (int(midpoint(b.upper()).floor()), is_proved) for b in balls if b.is_finite()
                ]
    return min(found) if found else (None, False)
