"""`lcp-ref audit`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar
from lcp_ref.options.drawing import Pictures
from lcp_ref.options.method import Running
from lcp_ref.options.source import Source


@o.takes(Source, Running, Pictures)
def command(
    problem: o.Problem = "csizmadia:4",
    q: o.Q = None,
    kappa: o.Kappa = None,
    x0: o.X0 = None,
    claims: o.Claims = None,
    as_printed: o.AsPrinted = False,
    strict: o.Strict = False,
    trace: Annotated[
        str | None, o.option("--trace", "FILE", "Write a trace that `verify` re-checks (.gz zips).")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Continue the trace.")] = False,
    everything: o.All = False,
    jobs: Annotated[
        int, o.option("--jobs", "N", "For N > 1, check in N processes while the run goes on.")
    ] = 1,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Run a method and check every claim at every iteration."""
    keywords = o.keywords(locals())
    from lcp_ref.api.audit import audit
    from lcp_ref.report.audit_text import describe_audit

    with progress_bar("auditing") as progress:
        result = audit(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_audit(result, problem, everything=everything))
