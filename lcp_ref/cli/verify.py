"""`lcp-ref verify`."""

from pathlib import Path
from typing import Annotated

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A trace or a certificate.")],
    problem: Annotated[
        str | None, o.option("--problem", "PROBLEM", "Confirm that the file is about this problem.")
    ] = None,
    q: o.Q = None,
    as_printed: o.AsPrinted = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    report: o.Report = None,
    figures: o.Figures = None,
    as_json: o.Json = False,
) -> None:
    """Re-check a trace or certificate without the solver."""
    from lcp_ref.report.audit_text import describe_verified
    from lcp_ref.report.pages.drawing import Drawing
    from lcp_ref.verifying import verify_and_draw

    with progress_bar("verifying") as progress:
        result = verify_and_draw(
            Path(file),
            problem,
            q,
            as_printed=as_printed,
            jobs=jobs,
            scheduler=scheduler,
            drawing=Drawing(report, figures),
            progress=progress,
        )
    finish(result, as_json, lambda: describe_verified(result, file))
