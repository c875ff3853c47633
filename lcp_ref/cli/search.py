"""`lcp-ref search`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.method import Choice, Factors


@o.takes(Choice, Factors)
def command(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help="A name that `explain` lists.")],
    claims: o.Claims = None,
    tightest: Annotated[
        bool, typer.Option("--tightest", help="Also find the largest ratio of left side to right.")
    ] = False,
    examples: Annotated[
        int | None, o.option("--examples", "N", "Small problems. Default: 600 steps or 60 runs.")
    ] = None,
    max_n: Annotated[int | None, o.option("--max-n", "N", "The largest n. Default: 8.")] = None,
    max_kappa: Annotated[
        str | None, o.option("--max-kappa", "K", "The largest κ. Default: 1e6.")
    ] = None,
    seed: Annotated[int | None, o.option("--seed", "S", "Default: 0.")] = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Look for an exact counterexample to a claim, or for its worst case."""
    keywords = o.keywords(locals())
    from lcp_ref.report.search_text import describe_search
    from lcp_ref.runs.searching.search import search

    result = search(**keywords)
    finish(result, as_json, lambda: describe_search(result))
