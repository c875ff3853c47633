"""The commands. Each takes the options that were typed (flags.py), and its docstring is its help.

Each imports its mathematics late, so that `--help` is quick.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

import lcp_ref
import proofs_check
from proofs_check.terms.errors import InputError

if TYPE_CHECKING:
    from proofs_check.check.result import Result

Outcome = tuple["Result", Callable[[], str]]  # a result, and how to put it in words
_ADVICE = "--max-time SECONDS stops the search and keeps what is proved."


def audit(problem: str = "csizmadia:4", everything: bool = False, **options: Any) -> Outcome:
    """Run a method and check every claim at every iteration."""
    from lcp_ref.report.audit_text import describe_audit

    result = lcp_ref.audit(problem, **options, progress=_progress_bar("auditing"))
    return result, lambda: describe_audit(result, problem, everything)


def verify(file: str, everything: bool = False, **options: Any) -> Outcome:
    """Re-check a trace or certificate without the solver."""
    from lcp_ref.api.verify import verify_and_draw
    from lcp_ref.report.audit_text import describe_audit

    result = verify_and_draw(file, **options, progress=_progress_bar("verifying"))
    method = options.get("method")
    return result, lambda: describe_audit(result, file, everything, method)


def prove(everything: bool = False, latex: bool = False, **options: Any) -> Outcome:
    """Prove a method's lemmas and its complexity bound, for all n and κ."""
    from lcp_ref.report.latex import proof_in_latex
    from lcp_ref.report.proof_text import describe_proof

    result = proofs_check.prove(**options, progress=_progress_bar("proving"))
    if latex:
        return result, lambda: proof_in_latex(result)
    return result, lambda: describe_proof(result, everything)


def explain(errata: bool = False, latex: bool = False, **options: Any) -> Outcome:
    """List the claims, or show one with its correction."""
    if errata and (latex or options):
        raise InputError("--errata covers the whole paper. Give it alone.")
    from lcp_ref.report.errata_page import errata_page
    from lcp_ref.report.explain_text import describe_claims, list_claims
    from lcp_ref.report.latex import claims_in_latex

    result = proofs_check.explain(**options)
    if errata:
        return result, lambda: errata_page(result)
    if latex:
        return result, lambda: claims_in_latex(result)
    return result, lambda: describe_claims(result) if "claim" in options else list_claims(result)


def search(**options: Any) -> Outcome:
    """Look for an exact counterexample to a claim, or for its worst case."""
    from lcp_ref.report.search_text import describe_search

    result = lcp_ref.search(**options)
    return result, lambda: describe_search(result)


def run(problem: str, **options: Any) -> Outcome:
    """Run a method, or Algorithm 5.1, unchecked."""
    from lcp_ref.report.run_text import describe_run

    result = lcp_ref.run(problem, **options, progress=_progress_bar("running"))
    return result, lambda: describe_run(result, problem)


def tables(csv: bool = False, latex: bool = False, **options: Any) -> Outcome:
    """Tabulate methods' iterations beside their bounds, or repeat the paper's tables."""
    from lcp_ref.report.run_text import describe_tables, in_csv, in_latex

    result = lcp_ref.tables(**options, progress=_progress_bar("measuring"))
    if csv:
        return result, lambda: in_csv(result)
    return result, lambda: in_latex(result) if latex else describe_tables(result)


def validate(problem: str, **options: Any) -> Outcome:
    """Judge another implementation's run, or any solver's answer."""
    result = lcp_ref.validate(problem, **options)
    if "answer" in options:
        from lcp_ref.report.answer_text import describe_answer

        return result, lambda: describe_answer(result, problem)
    from lcp_ref.report.validation_text import describe_validation

    return result, lambda: describe_validation(result, problem)


def fuzz(everything: bool = False, **options: Any) -> Outcome:
    """Find and shrink inputs that another solver gets wrong.

    SOLVER is called as function(M, q) with float64 arrays. It returns x, or None for "no
    solution", or raises NotImplementedError to give up.

    CMD reads {"M": [rows], "q": [...]} on standard input. Its last line of standard output is x
    as a JSON array, null, or "gave-up".

    With --bounds it is function(M, q, lb, ub), with ±inf for no bound. CMD gets the keys "lb" and
    "ub", with null for no bound.

    With --qp it is function(P, q, A, l, u), which may also return {"x": x, "y": multipliers},
    "infeasible" or "unbounded".
    """
    from lcp_ref.report.fuzz_text import describe_fuzz

    result = lcp_ref.fuzz(**options, progress=_progress_bar("fuzzing"))
    return result, lambda: describe_fuzz(result, everything)


def vectors(**options: Any) -> Outcome:
    """Write a conformance suite for other implementations' tests."""
    from lcp_ref.report.validation_text import describe_vectors

    result = lcp_ref.vectors(**options, progress=_progress_bar("auditing"))
    return result, lambda: describe_vectors(result)


def solve(problem: str, **options: Any) -> Outcome:
    """Give the exact answer with its certificate."""
    from lcp_ref.options import FOR_EVER
    from lcp_ref.report.solve_text import describe_solve

    options.setdefault("max_time", FOR_EVER)  # under a deadline, Ctrl-C can end any step
    result = lcp_ref.solve(problem, **options, progress=_progress_in_words())
    return result, lambda: describe_solve(result, problem, options.get("certificate"))


def handicap(problem: str, **options: Any) -> Outcome:
    """Bound the handicap from both sides, and decide sufficiency."""
    from lcp_ref.report.handicap_text import describe_handicap

    _progress_bar("searching")
    result = lcp_ref.handicap(problem, **options)
    return result, lambda: describe_handicap(result, problem, options.get("certificate"))


def export(problem: str, file: str, **options: Any) -> Outcome:
    """Write a family member, or convert a file."""
    from lcp_ref.words import paragraph

    result = lcp_ref.export(problem, file, **options)
    how = "exactly" if result.exact else "rounded"
    lines = [f"Wrote {problem} (n = {result.n:,}) to {file}, {how}."]
    lines += [paragraph(f"Warning: {warning}") for warning in result.warnings]
    return result, lambda: "\n".join(lines)


def _progress_bar(label: str) -> Callable[[int, int | None], None] | None:
    """A bar with the time left, on standard error if that is a terminal, until the command ends."""
    if not (sys.stderr and sys.stderr.isatty()):
        return None
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn(label, markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
    )
    bar = bars.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4
    )
    task = click.get_current_context().with_resource(bar).add_task(label, total=None)
    return lambda done, total: bar.update(task, completed=done, total=total and max(total, done))


def _progress_in_words() -> Callable[[int, str], None]:
    """On standard error: each sentence once, and on a terminal a count of the steps."""
    from lcp_ref.words import paragraph

    said: set[str] = set()
    bar = None

    def show(steps: int, doing: str) -> None:
        nonlocal bar
        if doing not in said and sys.stderr:
            advice = "" if said else f" {_ADVICE}"
            with suppress(OSError):
                print(paragraph(f"working: {doing}{advice}"), file=sys.stderr, flush=True)
            bar = bar or _progress_bar("steps")
            said.add(doing)
        if bar:
            bar(steps, None)

    return show


JOBS: dict[str, list[Callable[..., Outcome]]] = {
    "Audit a proof": [audit, verify, prove, explain, search, run, tables],
    "Check a solver": [validate, fuzz, vectors],
    "Work with a problem": [solve, handicap, export],
}
