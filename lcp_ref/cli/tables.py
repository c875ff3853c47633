"""`lcp-ref tables`."""

from typing import Annotated

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


def command(
    reading: Annotated[
        str | None,
        o.option("--reading", "NAME", "current (default), predicted or corrector-only."),
    ] = None,
    rho: Annotated[str | None, o.option("--rho", "R", "ρ. Default: 0.95.")] = None,
    max_n: Annotated[int | None, o.option("--max-n", "N", "Leave out the larger sizes.")] = None,
    as_json: o.Json = False,
) -> None:
    """Set the paper's Tables 1 and 2 beside our iteration counts."""
    from lcp_ref.report.tables_text import describe_tables
    from lcp_ref.runs.paper_tables import tables

    with progress_bar("measuring") as progress:
        result = tables(reading=reading, rho=rho, max_n=max_n, progress=progress)
    finish(result, as_json, lambda: describe_tables(result))
