"""`proofs_check.verify` with what needs `lcp_ref`: reading a problem, and drawing the report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from lcp_ref.report.pages.drawing import Drawing
from proofs_check.errors import InputError
from proofs_check.parallel import workers
from proofs_check.result import Result
from proofs_check.verification import Watch, verify_on


def verify_and_draw(
    path: Path,
    problem: str | None,
    q: str | None,
    *,
    as_printed: bool,
    jobs: int,
    scheduler: str | None,
    drawing: Drawing,
    progress: Callable[[int, int | None], None] | None,
) -> Result:
    about = _about(problem, q)
    if drawing.wanted and (jobs != 1 or scheduler is not None):
        raise InputError("A report is drawn in one process. Leave out --jobs and --scheduler.")
    watch = Watch(progress, drawing.watch if drawing.wanted else None)
    with workers(jobs, scheduler) as pool:
        result = verify_on(pool, path, about, as_printed, watch)
    drawing.write(result, path.name)
    return result


def _about(problem: str | None, q: str | None) -> dict[str, Any]:
    if problem is None:
        if q is not None:
            raise InputError("--q goes with --problem.")
        return {}
    from lcp_ref.inputs import load

    loaded = load(problem, q)
    return {"M": loaded.M, "q": loaded.q}
