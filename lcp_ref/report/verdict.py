"""The sentences that state an audit's verdict, for the terminal and for the page alike."""

import re
from collections.abc import Iterator
from fractions import Fraction

from lcp_ref.words import (
    bounded,
    counted,
    digits_apart,
    listed,
    number,
    numbers,
    stated,
    vector_named,
)
from proofs_check.check.judge import SINGULAR
from proofs_check.methods.wording import PageInWords
from proofs_check.terms.numbers import approximately, brief
from proofs_check.verifying.summary import Audit, RunResult, Summary

_STARTS = {
    "e": "The start is x = e.",
    "given": "The start is your x0.",
    "found": "The start is a point found on the central path, and confirmed by the checker.",
    "enlarged": "The start is a centred point of the enlarged problem, confirmed by the checker.",
    "infeasible": "The start is the page's own x = s = Re.",
}
_FIRST_POINTS = {"e": "x = e", "x0": "the problem's x0"}


def _in_quotes(name: str) -> str:
    """A trace may give any name. It must not end its own quotation, nor fill a line."""
    words = " ".join(re.sub("[“”„‟]", "'", name).split())
    return f"“{words if len(words) <= 64 else words[:63] + '…'}”"


def claim_named(name: str) -> str:
    """One that is more than a word could pass for a formula, or for a sentence of the report."""
    return name if re.fullmatch(r"[\w.:′'-]+", name) else _in_quotes(name)


def groups(summary: Summary) -> dict[str, list[str]]:
    """The claims' names under their headings."""
    found: dict[str, list[str]] = {}
    for name, outline in summary._outline.items():
        found.setdefault(outline.group or "The run as a whole", []).append(name)
    return found


def verdict(summary: Summary) -> list[str]:
    """What was shown, in a sentence or three."""
    if summary.status == "refuted":
        return [_blame(summary)]
    if summary.status == "undecided":
        return [_doubt(summary)]
    if summary.iterations == 0:
        return ["The start is already within ε, so no step was taken and none was checked."]
    has_errata = any(outline.blamed == "printed" for outline in summary._outline.values())
    form = ", in its correct form," if has_errata else ""
    sentences = [f"Every claim that applies holds{form} at {_extent(summary)}."]
    if summary.never_applied:
        names = listed([*map(claim_named, summary.never_applied)])
        sentences.append(f"Nothing was checked of {names}, which never applied.")
    if summary.kappa.basis == "assumed":
        sentences.append("That is certified for these steps; κ is not proved.")
    if summary.infeasibility and not isinstance(summary, Audit):  # an audit names its start
        residual = number(summary.infeasibility, 2)
        sentences.append(f"The run is not feasible: it ends with ‖q + Mx − s‖∞ = {residual}.")
    if summary.enlarged:
        sentences.append("The run was on the enlarged problem, not on yours as it stands.")
    return sentences


def _extent(summary: Summary) -> str:
    steps = counted(summary.iterations, "iteration")
    gap = stated("xᵀs", summary.first_gap)
    point = _FIRST_POINTS.get(summary.first_point or "")
    start = f"from {point}, where {gap}," if point else f"from a point other than e, with {gap},"
    converged = summary.stopped == "converged"
    end = f"to xᵀs ≤ {bounded(summary.eps, 'up')}" if converged else "stopping short of ε"
    if summary.scope == "stretch":
        return f"a stretch of {steps}, {start} {end}"
    if summary.scope == "full":
        return f"all {steps}, {start} {end}"
    return f"the first {steps}: a prefix of the run, {start} {end}"


def errata(summary: Summary) -> str:
    """The real errors first. Where the sides are equal, only a strict sign is wrong."""
    false: list[str] = []
    ties: list[str] = []
    for name in sorted(summary.errata, key=lambda name: (name.startswith("eq"), len(name), name)):
        first = summary.failures[f"{name}:printed"]
        kind, _, place = name.partition("-")
        label = f"({place})" if kind == "eq" else f"{kind.capitalize()} {place}"
        (ties if first.left == first.right else false).append(label)
    parts = [f"{listed(false)} {'are' if false[1:] else 'is'} false as printed"] if false else []
    parts += [f"< should be ≤ in {listed(ties)}"] if ties else []
    if not parts:
        return ""
    text = f"Errata of the checked copy: {'; '.join(parts)}."
    if summary.status == "certified":
        text += " The corrected forms hold, and the theorem stands."
    return text


def failure(summary: Summary, name: str) -> tuple[str, str]:
    """When a claim failed, and how it first did."""
    first = summary.failures[name]
    fails = summary.claims[name].fails
    when = f"at {counted(fails, 'iteration')}, first at k = {first.iteration:,}"
    if summary._outline[name].of_the_run:
        when = "for this run"
    digits = digits_apart(first.left, first.right)
    left, right = approximately(first.left, digits), approximately(first.right, digits)
    return (
        f"{claim_named(name)} fails {when}.",
        f"It says {first.statement}, but the sides are about {left} and {right}.",
    )


def _blame(summary: Summary) -> str:
    outline = summary._outline
    to_blame = (name for name in summary.failures if outline[name].blamed == summary.cause)
    failed = ", ".join(map(claim_named, to_blame))
    match summary.cause:
        case "kappa":
            return _too_small(summary)
        case "step":
            return (
                f"Point {summary.first_bad_step} is not what the method gives: "
                f"{summary.reason}. The fault is in the run, not in the method."
            )
        case "trace":
            return f"The trace states something false: {summary.reason}."
        case "parameters" if summary.tau is None:
            return (
                f"The run breaks {failed}, but a side condition of the page is false here, "
                "so this says nothing against it."
            )
        case "parameters":
            return (
                f"Your τ and θ break {failed}. The method claims that only "
                "for its own parameters, so this says nothing against it."
            )
        case "own-claim":
            return f"Your own claim is false: {failed}. Nothing else is refuted."
        case "printed":
            return f"These are false as printed: {failed}. No corrected form failed."
    return (
        f"A statement of the {summary.cause} is wrong: {failed}. Its hypotheses hold at the "
        "failing step, and (1) has not failed, so κ is not to blame."
    )


def _too_small(summary: Summary) -> str:
    kappa, needed = summary.kappa, summary.local_handicap
    yours = stated("κ", kappa.value, "down")
    text = f"Your {yours} is too small for M; this says nothing against the method."
    if kappa.witness is not None:
        text += f" Definition (1) fails on {vector_named('x', kappa.witness, 12)}"
        text += "." if summary.mu is None else f", from iteration {summary.first_bad_step}."
    if summary.reason == SINGULAR:
        return f"{text} The Newton system is singular there, so M is not sufficient for any κ."
    if summary.row_witness is not None:
        return (
            f"{text} No κ will do: M is not row sufficient, as "
            f"{vector_named('y', summary.row_witness, 12)} shows."
        )
    if summary.mu is None and needed is None:  # there was no run
        return f"{text} It fails there for every κ: M is not sufficient."
    if summary.mu is not None and needed is not None:  # rounded to six digits
        needed *= 1 - Fraction(1, 10**5)
    if needed is not None and needed > (kappa.value or 0):
        text += f" It needs a κ of at least {bounded(needed, 'down')}."
    return text


def _doubt(summary: Summary) -> str:
    if summary.stopped == "no-kappa":
        witness = summary.kappa.witness
        shown = "" if witness is None else f" The witness is {vector_named('x', witness, 12)}."
        return (
            f"The method needs a κ, but {summary.reason}.{shown} With --kappa K the run "
            "goes ahead with K assumed, and checks (1) at each step."
        )
    undecided = (name for name, counts in summary.claims.items() if counts.undecided)
    open_claims = ", ".join(map(claim_named, undecided))
    so_far = f"no claim has failed in {counted(summary.iterations, 'iteration')}"
    doubts = f" Undecided at some steps: {open_claims}." if open_claims else ""
    if summary.stopped in ("converged", "iteration-limit"):
        if summary.reason:  # that of --strict
            return f"Every claim that applies holds, but {summary.reason}."
        return f"The run is complete, and {so_far}.{doubts}"
    if summary.stopped == "interrupted":
        return f"Interrupted: {so_far}.{doubts}"
    if summary.stopped == "cut-short":
        return (
            f"The trace is cut short. It holds as far as it goes: {so_far}.{doubts} "
            "`lcp-ref audit --trace FILE --resume` continues it."
        )
    return f"The run could not go on, as {summary.reason}; {so_far}.{doubts}"


def parameters(summary: Summary, *, everything: bool = True) -> list[str]:
    """The method, κ and its basis, τ, θ and the start."""
    notes = [summary.note] if summary.note else []
    if isinstance(summary, Audit):
        notes += summary.notes
    if summary.gap is None:
        return notes
    sentences = list(_about_the_method(summary, notes))
    if everything and summary.local_handicap is not None:
        largest = approximately(summary.local_handicap)
        sentences.append(f"The largest local handicap met was about {largest}.")
    if isinstance(summary, Audit) and summary.start and (everything or summary.start != "e"):
        sentences.append(_STARTS[summary.start])
    return [*sentences, *notes]


def _about_the_method(summary: Summary, notes: list[str]) -> Iterator[str]:
    method, page = summary.method, summary.page
    if page and not isinstance(summary, Audit):
        name = _in_quotes(method.name)
        yield f"The trace calls its method {name}. No name is checked, only the formulas."
    elif page:
        yield f"The method is “{method.name}”."
    if page and method.direction:
        direction = f"p(v) = {method.direction}"  # which an audit's first note gives already
        shown = "" if any(direction in note for note in notes) else f", {direction}"
        gamma = "" if method.shape == "full-newton" else f", γ = {brief(method.gamma or 1)}"
        yield f"It is {method.shape}{shown}{gamma}."
    kappa = f"{stated('κ', summary.kappa.value, 'up')} ({summary.kappa.basis})"
    if summary.tau is None:
        yield f"{kappa}."
        if page and not summary.own_parameters:
            yield f"Its lemmas ask for {listed(page.side_conditions)}, which is false here."
        return
    theta = stated("θ", summary.theta, "down") if summary.theta else "θ varies from step to step"
    yield f"{kappa}, {stated('τ', summary.tau, 'down')}, {theta}."
    if summary.own_parameters:
        yield "These are the method's τ and θ."
    else:
        yield "The run is outside the method's theory; a claim is decided where it applies."


def the_method(summary: Summary, page: PageInWords) -> Iterator[str]:
    yield from (f"{line}." for line in page.step)
    yield f"The neighbourhood is {listed(['x, s, μ > 0', *page.neighbourhood])}."
    if page.side_conditions:
        yield f"The lemmas ask for {listed(page.side_conditions)}."
    replaced = () if summary.own_parameters or summary.tau is None else ("τ", "θ")  # by the run's
    symbols = (f"{name} = {text}" for name, text in page.symbols.items() if name not in replaced)
    yield f"Here {'; '.join(symbols)}."


def drift_of_float64(summary: Summary) -> str:
    if not isinstance(summary, Audit) or summary.iterations == 0:
        return ""
    drift = summary.float64
    error = f"{drift.max_relative_error:.1e}"
    if drift.lost_at is None:
        return f"float64 followed every step, with a largest relative error of about {error}."
    before = f" Until then its relative error was about {error}." if drift.lost_at > 1 else ""
    return (
        f"float64 was lost at iteration {drift.lost_at:,}: {drift.reason}.{before} "
        "The reference run went on."
    )


def describe_end_point(run: RunResult) -> str:
    """What the last point of a run does and does not mean for the user's own problem."""
    x, gap, box = run.x, run.gap, run.box
    if run.infeasibility:
        return (
            f"The last point is x = {numbers(x)}, with x, s > 0, xᵀs = {number(gap)} and "
            f"‖q + Mx − s‖∞ = {number(run.infeasibility, 2)}. It is not an exact solution."
        )
    if box is None:
        return (
            f"The last point is x = {numbers(x)}, with x > 0, s = q + Mx > 0 and "
            f"xᵀs = {number(gap)}. It is not an exact solution, and a small gap does not make "
            "it close to one."
        )
    n = len(x) // 2
    text = (
        "No interior point of your problem was found, so this run was on the enlarged problem "
        f"[[M, I], [−I, 0]] of size {len(x)}, with x ≤ R = {number(box)}. It converges even if "
        "your problem has no solution, and alone proves nothing about yours. The last point is "
        f"x = {numbers(x[:n])}, with q + Mx + y > 0 for a shift y of at most {number(max(x[n:]))}, "
        f"and a gap of {number(gap)}."
    )
    if max(x[:n]) > box * Fraction(99, 100):
        text += " x presses against R: your problem may be infeasible, or need a larger --box."
    return text
