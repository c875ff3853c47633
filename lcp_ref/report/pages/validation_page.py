"""The report of `validate`. Its words are the terminal's, so that the two cannot disagree."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from lcp_ref.report.pages.chart import Chart, Curve, Role, level
from lcp_ref.report.pages.document import Document, Section
from lcp_ref.report.pages.series import thinned
from lcp_ref.report.validation_text import findings, headline, history_table, method_name
from lcp_ref.validation.result import PathValidation, Validation

if TYPE_CHECKING:
    from lcp_ref.validation.answer_result import AnswerResult

FIGURES = ("gap", "infeasibility", "centrality", "step-length", "sigma", "errors")
_TABLE_ROWS = 200


def validation_document(result: "Validation | AnswerResult", name: str) -> Document:
    return _run(result, name) if isinstance(result, Validation) else _answer(result, name)


def _unwrapped(blocks: Iterable[str]) -> list[str]:
    """An indented block is a table, and keeps its lines."""
    return [block if block.startswith(" ") else block.replace("\n", " ") for block in blocks]


def _answer(result: "AnswerResult", name: str) -> Document:
    from lcp_ref.report.answer_text import describe_answer

    verdict, *details = _unwrapped(describe_answer(result, "the problem").split("\n\n"))
    verdict = verdict.removeprefix(f"{result.status.upper()}: ")
    if verdict.startswith(("the ", "this ")):
        verdict = verdict[0].upper() + verdict[1:]
    sections = [Section("The findings", details)] if details else []
    return Document(
        "A check of a solver's answer", name, result.status, [verdict], sections=sections
    )


def _run(result: Validation, name: str) -> Document:
    counts = {
        "n": result.n,
        "steps": result.iterations,
        "outside the allowance": result.bad_steps,
        "not judged": result.uninformative,
    }
    sections = [Section("The findings", findings(result))]
    charts = [_errors(result)] if result._profile else []
    if isinstance(result, PathValidation):
        sections.append(Section("Step by step", charts=[*_progress(result), *charts]))
        sections.append(Section("The numbers", [history_table(result, _TABLE_ROWS)]))
    elif charts:
        sections.append(Section("Step by step", charts=charts))
    return Document(
        f"A check of an implementation of {method_name(result.method or result.algorithm)}",
        name,
        result.status,
        [headline(result)],
        facts=[(label, f"{count:,}") for label, count in counts.items()],
        sections=sections,
    )


def _progress(result: PathValidation) -> list[Chart]:
    """In the order of FIGURES."""

    def curve(label: str, field: str, role: Role = "measured") -> Curve:
        rows = np.array([[row.k, level(getattr(row, field))] for row in result.history])
        return Curve(label, role, *thinned(rows).T)

    lengths = (
        curve("α for x", "alpha_x"),
        curve("α for s", "alpha_s", "second"),
        curve("share of the way to the boundary", "to_boundary", "bound"),
    )
    holes = "The curve has holes where the rows do not determine it."
    feasible = not any(row.infeasibility for row in result.history)
    charts = [
        Chart("Gap", "xᵀs", (curve("xᵀs", "gap"),), "It is 0 at a solution."),
        Chart(
            "Infeasibility",
            "‖q + Mx − s‖∞",
            () if feasible else (curve("‖q + Mx − s‖∞", "infeasibility"),),
            "What rounding explains counts as 0.",
            if_empty="Every row is feasible",
        ),
        Chart(
            "Centrality",
            "min xs over the mean of xs",
            (curve("centrality", "centrality"),),
            "It is 1 on the central path, and 0 on the boundary.",
        ),
        Chart("Step length", "Of the step that leads to iterate k", lengths, holes, linear=True),
        Chart(
            "Centring",
            "The step aims at σ times xᵀs/n",
            (curve("σ", "sigma"),),
            holes,
            if_empty="The rows do not determine σ",
        ),
    ]
    return [replace(chart, name=name) for chart, name in zip(charts, FIGURES, strict=False)]


def _errors(result: Validation) -> Chart:
    profile = np.array(result._profile)
    rows = np.column_stack([np.arange(1, len(profile) + 1), [*map(level, result._profile)]])
    k, errors = thinned(rows).T
    bad = np.flatnonzero(profile > 1) + 1
    caption = (
        "Each row is compared with the step from the row before it, so errors do not add up. "
        "The allowance is what rounding can explain."
    )
    if result.uninformative:
        caption += " The curve has holes where a step could not be judged."
    if np.isinf(profile).any():
        caption += " An error that is not finite is not drawn."
    return Chart(
        "The error of each step",
        "A step above 1 does not follow from the row before",
        (
            Curve("largest error over its allowance", "measured", k, errors),
            Curve("the allowance", "bound", k, np.full_like(k, level(1))),
        ),
        caption,
        (int(bad[0]), f"first above 1 at step {bad[0]:,}") if bad.size else None,
        x_label="step, counted from the first row",
        name="errors",
    )
