"""`lcp-ref export`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.source import Source

_FORMATS = "Its extension names the format: .json .csv .tsv .txt .mtx .dat .mat .npz .npy"


@o.takes(Source)
def command(
    problem: o.Problem,
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FORMATS)],
    q: o.Q = None,
    x0: Annotated[str | None, o.option("--x0", "FILE", "A start to store with it.")] = None,
    kappa: Annotated[str | None, o.option("--kappa", "K", "A κ to store with it.")] = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Write a family member, or convert a file."""
    from lcp_ref.common.words import paragraph
    from lcp_ref.files.export import export

    result = export(problem, file, q=q, x0=x0, kappa=kappa, **options)
    how = "exactly" if result.exact else "rounded"
    lines = [f"Wrote {problem} (n = {result.n:,}) to {file}, {how}."]
    lines += [paragraph(f"Warning: {warning}") for warning in result.warnings]
    finish(result, as_json, lambda: "\n".join(lines))
