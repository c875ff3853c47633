"""`lcp-ref verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar
from lcp_ref.options import given
from lcp_ref.options.drawing import Pictures
from lcp_ref.options.source import Source


@o.takes(Source, Pictures)
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A trace or a certificate.")],
    problem: Annotated[
        str | None, o.option("--problem", "PROBLEM", "Confirm that the file is about this problem.")
    ] = None,
    q: o.Q = None,
    as_printed: o.AsPrinted = False,
    strict: o.Strict = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    everything: o.All = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Re-check a trace or certificate without the solver."""
    from lcp_ref.api.verify import verify_and_draw
    from lcp_ref.report.audit_text import describe_verified
    from lcp_ref.report.pages.drawing import Drawing

    with progress_bar("verifying") as progress:
        result = verify_and_draw(
            Path(file),
            problem,
            q,
            as_printed=as_printed,
            strict=strict,
            jobs=jobs,
            scheduler=scheduler,
            drawing=Drawing(**given(options, Pictures)),
            progress=progress,
            **given(options, Source),
        )
    finish(result, as_json, lambda: describe_verified(result, file, everything=everything))
