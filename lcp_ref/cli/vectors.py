"""`lcp-ref vectors`."""

from typing import Annotated

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


def command(
    directory: Annotated[
        str, typer.Argument(metavar="DIR", help="New, empty, or holding an earlier suite.")
    ],
    as_json: o.Json = False,
) -> None:
    """Write a conformance suite for other implementations' tests."""
    from lcp_ref.report.validation_text import describe_vectors
    from lcp_ref.validation.vectors import vectors

    with progress_bar("auditing") as progress:
        result = vectors(directory, progress=progress)
    finish(result, as_json, lambda: describe_vectors(result))
