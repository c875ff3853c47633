"""The page of an audit, or of a verified trace or certificate, with its charts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import cycle

import numpy as np

from lcp_ref.report.audit_text import ABOUT_THE_COLUMNS, every_claim
from lcp_ref.report.pages.chart import Chart, Curve, Floats, Role, level
from lcp_ref.report.pages.document import Document, Drawing, Section
from lcp_ref.report.pages.series import STRETCHES, Key, Series
from lcp_ref.report.verdict import (
    describe_end_point,
    drift_of_float64,
    errata,
    failure,
    groups,
    parameters,
    the_method,
    verdict,
)
from lcp_ref.words import counted, marked, numbers, ratio, stated
from proofs_check.check.judge import Judge
from proofs_check.check.problem import Lcp
from proofs_check.check.setting import Setting
from proofs_check.methods.claim import Claim
from proofs_check.methods.own import OWN_GROUP
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.wording import in_words
from proofs_check.terms.numbers import fraction
from proofs_check.terms.printing import as_decided, lines, render
from proofs_check.terms.tree import Term, apply, inputs, norm
from proofs_check.verifying.summary import Audit, Counts, Summary
from proofs_check.verifying.verification import Unchecked

Tracks = Mapping[Key, Floats]

_TOO_CLOSE = level(0.01)  # sides within this margin all along would be drawn as one line
_NOT_DECIDED = "At each iteration a hypothesis fails, or the claim is undecided."
_MEASURED: tuple[Role, ...] = "measured", "second"


class RunDrawing(Drawing):
    """Watches a run if a report or figures are wanted, and then writes them."""

    _series: Series | None = None

    def watch(self, judge: Judge) -> Series | None:
        if self.wanted:
            self._planned = list(_planned_charts(judge.setting))
            along = [chart.name for chart in self._planned]
            self.require_among([*(claim.name for claim in judge.claims), *along, "float64"])
            self._series = Series(judge, [c for chart in self._planned for c in chart.curves])
        return self._series

    def write_result(self, result: Summary | Unchecked, name: str) -> None:
        if self.wanted:
            self.write(self._document(result, name))

    def _document(self, summary: Summary | Unchecked, name: str) -> Document:
        if not isinstance(summary, Summary):
            return Document("A re-checked file", name, summary.status, [summary.message])
        is_audit = isinstance(summary, Audit)
        return Document(
            f"An audit of {summary.method.name}" if is_audit else "A re-checked trace",
            name,
            summary.status,
            verdict(summary),
            [errata(summary)] if summary.errata and summary.cause != "printed" else [],
            _facts(summary),
            list(_sections(summary, self._series, self._planned)) if self._series else [],
        )


def _facts(summary: Summary) -> list[tuple[str, str]]:
    kappa = summary.kappa
    facts = [("n, enlarged" if summary.enlarged else "n", f"{summary.n:,}")]
    if kappa.value is not None:
        facts.append((f"κ, {kappa.basis}", marked(kappa.value, "up")))
    if summary.tau is not None:
        facts += [
            ("τ", marked(summary.tau, "down")),
            ("θ", "longest" if summary.theta is None else marked(summary.theta, "down")),
        ]
    if summary.gap is not None:
        facts += ("ε", marked(summary.eps, "up")), ("iterations", f"{summary.iterations:,}")
    if summary.first_bad_step is not None:
        facts.append(("first bad step", f"{summary.first_bad_step:,}"))
    return facts


def _sections(summary: Summary, series: Series, planned: list[Chart]) -> Iterator[Section]:
    page = series.setting.method
    tracks = series.tracks()
    plotted = {claim.name: claim for claim in page.claims if len(tracks["float64"])}
    grouped = groups(summary)
    words = in_words(page)

    def charts(names: list[str]) -> list[Chart]:
        claims = [plotted[name] for name in names if name in plotted]
        return [chart for claim in claims for chart in _claim_charts(summary, tracks, page, claim)]

    def failures(names: list[str]) -> list[str]:
        return [" ".join(failure(summary, name)) for name in names]

    printed = [name for name in summary.failures if summary._outline[name].blamed == "printed"]
    blamed = [name for name in summary.failures if name not in printed]
    if summary.cause == "printed":
        blamed = printed
        printed = []
    if blamed:
        yield Section("What failed", failures(blamed), charts=[c for c in charts(blamed) if c.mark])
    main = [heading for i, heading in enumerate(grouped) if i == 0 or heading == OWN_GROUP]
    if plotted:
        yield from (Section(heading, charts=charts(grouped[heading])) for heading in main)
        yield Section("Along the run", charts=list(_along_the_run(summary, tracks, planned)))
    if printed:
        note = "The sides are those of the first failure. If they are equal, a strict sign fails."
        yield Section("False as printed", [note, *failures(printed)])
    yield Section("The method", list(the_method(summary, words)))
    if summary.iterations or summary.failures:
        yield Section("Every claim", [ABOUT_THE_COLUMNS], every_claim(summary, words.claims))
    yield Section("The run", list(_the_run(summary, series.setting.original)))
    if plotted:
        yield Section("How to read this", _reading(summary))
    for heading, names in grouped.items():
        if heading not in main and (drawn := charts(names)):
            yield Section(heading, charts=drawn, minor=True)


def _the_run(summary: Summary, lcp: Lcp) -> Iterator[str]:
    if lcp.n <= 8:
        *M, q = (numbers([*map(fraction, row)]) for row in (*lcp.M.tolist(), lcp.q))
        yield f"M has the rows {', '.join(M)}, and q = {q}."
    yield " ".join(parameters(summary))
    if summary.stopped != "bad-start":
        yield describe_end_point(summary)


def _reading(summary: Summary) -> list[str]:
    thinning = (
        "Each curve keeps its least and greatest value in every one of up to "
        f"{STRETCHES} stretches of the run, so no peak is lost. "
    )
    return [
        "Each iteration starts from an exact rational point. The checker encloses the exact step "
        "from that point in ball arithmetic and decides every claim on it, with no tolerance. It "
        f"accepts the next point only if that matches the step to {summary.digits} digits and lies "
        "in the neighbourhood. The verdict is thus on this chain of exact steps with bounded "
        "rounding between them, and on no other problem or start.",
        "The figures illustrate the verdicts and decide none. A claim is drawn only at iterations "
        f"where it was decided. {thinning if summary.iterations > 2 * STRETCHES else ''}A "
        "logarithmic axis shows 0, and what cannot be told from 0, below a break.",
    ]


def _planned_charts(setting: Setting) -> Iterator[Chart]:
    """Those along the run that mean something for its page, with terms for their curves."""
    page = setting.method
    gap = page.vocabulary["gap_p"] if page.own_values else page.step.gap
    bounds = _upper_bounds(gap, page)
    yield Chart(
        "The gap",
        "xᵀs after each iteration, and any claims that bound it",
        [Curve("xᵀs", "measured", term=gap), *(_bound(c, term) for c, term in bounds.items())],
        "The gap is 0 at a solution.",
        name="gap",
    )
    if bounds:
        ratios = [_bound(claim, term / gap) for claim, term in bounds.items()]
        yield Chart(
            "Each bound divided by the gap",
            "An upper bound that lies below 1 is false",
            [Curve("xᵀs", "measured", term=gap / gap), *ratios],
            "The further above 1, the more a bound gives away.",
            name="gap-ratios",
        )
    if page.own_values:
        yield Chart(
            "The proximity against τ",
            "δ ≤ τ, the neighbourhood",
            [
                Curve("δ", "measured", term=page.vocabulary["delta_p"]),
                Curve("τ", "bound", term=at.tau),
                Curve("δᶜ", "second", term=page.vocabulary["delta_c"]),
            ],
            "δ is the proximity after iteration k, and δᶜ that after its full step.",
            name="proximity",
        )
    if page.start is not None:
        yield Chart(
            "The residual",
            "r = q + Mx − s",
            [Curve("‖r‖", "measured", term=norm(page.step.r)), Curve("ε", "bound", term=at.eps)],
            "The run ends when both xᵀs and ‖r‖ are within ε.",
            name="residual-norm",
        )
    ranges = {choice.symbol: (choice.low, choice.high) for choice in page.choices}
    for symbol in setting.chosen:
        name = render(symbol)
        ends = [Curve(render(end), "bound", term=end) for end in ranges.get(symbol, ())]
        yield Chart(
            f"The choice of {name}",
            f" ≤ {name} ≤ ".join(end.label for end in ends),
            [Curve(name, "measured", term=symbol), *ends],
            "As the run chose it at each step.",
            name=f"chosen:{symbol.label}",
        )
    # (1) is Σ₋ ≤ KΣ₊, so the least K for a direction is K times the ratio of the two sides.
    sides = (c for claim in page.claims if claim.blames == "kappa" for c in claim.then)
    local = [
        Curve(direction.name, role, term=apply("max", 0, (at.K * c.left / c.right - 1) / 4))
        for direction, role, c in zip(page.directions, cycle(_MEASURED), sides)
    ]
    yield Chart(
        "The local handicap against κ",
        "The least κ for which (1) holds on each direction",
        [*local, Curve("κ", "bound", term=at.kappa)],
        "The claims use κ only on these directions.",
        name="handicap",
    )


def _upper_bounds(term: Term, page: Page) -> dict[Claim, Term]:
    """Of a claim that term ≤ a and a ≤ b, the bound is b."""
    found = {}
    for claim in page.claims:
        above = {c.left: c.right for c in claim.then}
        bound = term
        while bound in above:
            bound = found[claim] = above.pop(bound)
    return found


def _bound(claim: Claim, term: Term) -> Curve:
    return Curve(claim.name, "false" if claim.printed else "bound", term=term, claim=claim.name)


def _along_the_run(summary: Summary, tracks: Tracks, planned: list[Chart]) -> Iterator[Chart]:
    *charts, handicap = (
        replace(chart, curves=[Curve(c.label, c.role, *tracks[c].T) for c in chart.curves])
        for chart in planned
    )
    yield from charts
    kappa, bad, largest = summary.kappa, summary.first_bad_step, summary.local_handicap
    yield replace(
        handicap,
        caption=f"{stated('κ', kappa.value)} is {kappa.basis}. {handicap.caption}",
        mark=(bad, "(1) fails") if bad and kappa.basis == "refuted" else None,
        linear=not (kappa.value and largest and kappa.value > 100 * largest),
    )
    if isinstance(summary, Audit) and summary.iterations:
        lost_at = summary.float64.lost_at
        yield Chart(
            "The drift of float64",
            "The same steps in double precision",
            [Curve("largest relative error in x and s", "measured", *tracks["float64"].T)],
            f"{drift_of_float64(summary)} This is observed; no verdict rests on it.",
            (lost_at, f"lost at k = {lost_at:,}") if lost_at else None,
            if_empty="float64 could not take the first step.",
            name="float64",
        )


def _claim_charts(summary: Summary, tracks: Tracks, page: Page, claim: Claim) -> list[Chart]:
    """One for each conclusion. A printed form leaves out what it shares with the corrected."""
    corrected = claim.name.replace(":printed", ":corrected") if claim.printed else None
    shared = [c for other in page.claims if other.name == corrected for c in other.then]
    charts: dict[str, Chart] = {}
    for part, condition in enumerate(claim.then):
        chart = _conclusion(summary, tracks[claim.name, part], claim, part)
        # An equation is held as two inequalities, and one of them will do.
        if condition not in shared and (chart.mark or chart.statement not in charts):
            charts[chart.statement] = chart
    return list(charts.values())


def _conclusion(summary: Summary, rows: Floats, claim: Claim, part: int) -> Chart:
    k, left, right, margin = rows.T
    condition = claim.then[part]
    first = summary.failures.get(claim.name)
    decided = as_decided(condition)
    mark = None
    if first and first.statement == decided:
        mark = first.iteration, f"first fails at k = {first.iteration:,}"
    roles: list[Role] = ["measured", "false" if mark or (margin < 0).any() else "bound"]
    if at.x in inputs(condition.right) - inputs(condition.left):  # a lower bound
        roles.reverse()
    labels = render(condition.left), render(condition.right)
    if max(map(len, labels)) > 60:  # too long for a legend
        labels = "the left side", "the right side"
    curves = tuple(map(Curve, labels, roles, (k, k), (left, right)))
    caption = f"The claim {_outcome(summary.claims[claim.name])}."
    for tightest in summary.tightest[claim.name]:
        if tightest.statement == decided:
            caption += f" Tightest ratio: {ratio(tightest.ratio)}, at k = {tightest.iteration:,}."
    if (np.abs(margin) > 0).any() and np.nanmax(np.abs(margin)) < _TOO_CLOSE:
        caption += " The sides are too close to draw apart."
        kept, excess = np.where(margin >= 0, margin, np.nan), np.where(margin < 0, -margin, np.nan)
        curves = (
            Curve("relative margin", "measured", k, kept),
            Curve("relative excess, where it fails", "false", k, excess),
        )
    written = lines([c for c in claim.then if set(c.sides) == set(condition.sides)])
    title = f"{claim.name}: {claim.title}" if claim.title else claim.name
    chart = Chart(title, " and ".join(written), curves, caption, mark, if_empty=_NOT_DECIDED)
    return replace(chart, claim=claim.name, part=part + 1 if len(claim.then) > 1 else 0)


def _outcome(counts: Counts) -> str:
    found = {
        "fails": counts.fails,
        "holds": counts.holds,
        "is undecided": counts.undecided,
        "does not apply": counts.not_applicable,
    }
    return ", ".join(f"{verb} at {counted(k, 'iteration')}" for verb, k in found.items() if k)
