"""`proofs_check.verify` with what needs `lcp_ref`: reading a problem, and drawing the report."""

from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from lcp_ref.options import flag, given
from lcp_ref.options.source import Source
from lcp_ref.problems.problem import Problem
from lcp_ref.report.pages.drawing import Drawing
from proofs_check.core.errors import InputError
from proofs_check.core.result import Result
from proofs_check.driver.parallel import workers
from proofs_check.driver.summary import Summary
from proofs_check.driver.verification import Watch, verify_on


def verify_and_draw(
    path: Path,
    problem: str | None,
    q: str | None,
    *,
    as_printed: bool,
    strict: bool,
    jobs: int,
    scheduler: str | None,
    drawing: Drawing,
    progress: Callable[[int, int | None], None] | None,
    **options: Unpack[Source],
) -> Result:
    loaded = _stated(problem, q, options)
    about = {} if loaded is None else {"M": loaded.M, "q": loaded.q}
    if drawing.wanted and (jobs != 1 or scheduler is not None):
        raise InputError("A report is drawn in one process. Leave out --jobs and --scheduler.")
    watch = Watch(progress, drawing.watch if drawing.wanted else None)
    with workers(jobs, scheduler) as pool:
        result = verify_on(pool, path, about, as_printed, watch).with_read(
            loaded.read if loaded else None
        )
    if strict and isinstance(result, Summary):
        result = result.strictly()
    drawing.write(result, path.name)
    return result


def _stated(problem: str | None, q: str | None, options: Source) -> Problem | None:
    if problem is None:
        for key in ["q"] * (q is not None) + list(given(options, Source)):
            raise InputError(f"{flag(key)} goes with --problem.")
        return None
    from lcp_ref.files.load import load

    return load(problem, q, **options)
