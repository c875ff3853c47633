"""`proofs_check.verify` with what needs `lcp_ref`: reading a problem, and drawing the report."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from lcp_ref.options import Pictures, Source, given, refuse
from lcp_ref.problems.problem import Problem
from lcp_ref.problems.standard import standard
from lcp_ref.report.pages.page import RunDrawing
from proofs_check.api import page_of
from proofs_check.check.certificates.handicap_certificate import CheckedHandicap
from proofs_check.verifying.chunks import Checking
from proofs_check.verifying.summary import Progress, Summary
from proofs_check.verifying.verification import ANSWER, Unchecked, verify_file


class Verifying(Source, Pictures, total=False):
    as_printed: bool
    jobs: int
    scheduler: str | None
    progress: Progress


def verify_and_draw(
    file: str,
    problem: str | None = None,
    q: str | None = None,
    *,
    method: str | None = None,
    strict: bool = False,
    force: bool = False,
    **options: Unpack[Verifying],
) -> Summary | Unchecked:
    path = Path(file)
    source = given(options, Source)
    drawing = RunDrawing(options, force)
    drawing.check_outputs([file, problem, q, method, *source.values()])
    loaded = None
    if problem is None:
        refuse({"q": q, **source}, "goes with --problem")
    else:
        from lcp_ref.files.load import load

        loaded = load(problem, q, **source)
    checking = Checking(**given(options, Checking), watch=drawing.watch)
    result = verify_file(path, partial(_about, loaded), page_of(method), checking)
    if loaded is not None:
        result = _beside(loaded, result).with_read(loaded.read)
    if strict and isinstance(result, Summary):
        result = result.strictly()
    drawing.write_result(result, path.name)
    return result


def _about(problem: Problem | None, kind: str) -> dict[str, Any]:
    """An answer is about the problem as given, and any other file about its standard form."""
    if problem is None or kind == ANSWER:
        return {} if problem is None else problem.about()
    equivalent, _ = standard(problem)
    return {"M": equivalent.M, "q": equivalent.q}


def _beside(problem: Problem, result: Any) -> Any:
    """What a report can say only when the problem is at hand."""
    if isinstance(result, Summary):
        equivalent, note = standard(problem)
        return result.of_problem(equivalent.x0, note)
    if isinstance(result, CheckedHandicap):
        return replace(result, message=f"{result.message} {standard(problem)[1] or ''}".strip())
    return result
