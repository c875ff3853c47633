"""`audit`: run a method, decide every claim at every iteration, and draw the result."""

import os
from typing import Any, Unpack

from lcp_ref.files.load import load
from lcp_ref.options import Loading, Pictures, Running, Target, given, require_known
from lcp_ref.report.pages.page import RunDrawing
from lcp_ref.runs.audit import audited
from lcp_ref.runs.plan import parameters
from proofs_check.terms.errors import InputError
from proofs_check.verifying.chunks import Checking
from proofs_check.verifying.summary import Audit, Progress


class Auditing(Running, Pictures, total=False):
    force: bool


def audit(
    problem: Any = "csizmadia:4",
    q: Any = None,
    *,
    claims: Any = None,
    as_printed: bool = False,
    strict: bool = False,
    trace: Target = None,
    resume: bool = False,
    jobs: int = 1,
    progress: Progress = None,
    **options: Unpack[Auditing],
) -> Audit:
    """Audit a family ("csizmadia:5"), a file, or a matrix M with its q.

    Ctrl-C returns the verdict so far. The keywords are the command's options: see docs/api.md.
    """
    require_known(options, Auditing)
    chosen = parameters(options, claims)
    if resume and trace is None:
        raise InputError("--resume continues a trace. Name it with --trace FILE.")
    drawing = RunDrawing(options, options.get("force", False))
    drawing.check_outputs([problem, q, claims, *given(options, Running).values()], trace)
    loaded = load(problem, q, **given(options, Loading))
    checking = Checking(as_printed, jobs, None, progress, drawing.watch)
    result = audited(loaded, chosen, checking, trace, resume)
    result = result.strictly() if strict else result
    drawing.write_result(result, os.path.basename(loaded.name))
    return result
