"""`lcp-ref solve`."""

from typing import Annotated, Any

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.source import Source


@o.takes(Source)
def command(
    problem: o.Problem,
    q: o.Q = None,
    max_time: Annotated[
        str | None, o.option("--max-time", "SECONDS", "Stop, and report what is proved so far.")
    ] = None,
    certificate: Annotated[
        str | None, o.option("--certificate", "FILE", "Write the answer for `verify` to re-check.")
    ] = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Give the exact answer with its certificate."""
    from lcp_ref.exact.solving.solve import solve
    from lcp_ref.report.solve_text import describe_solve

    result = solve(problem, q, max_time=max_time, certificate=certificate, **options)
    finish(result, as_json, lambda: describe_solve(result, problem, certificate))
