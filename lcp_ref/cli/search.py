"""`lcp-ref search`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.method import Factors


@o.takes(Factors)
def command(
    claim: Annotated[str, typer.Argument(metavar="CLAIM", help="A name that `explain` lists.")],
    claims: o.Claims = None,
    examples: Annotated[
        int | None, o.option("--examples", "N", "How many to try. Default: 600 steps or 60 runs.")
    ] = None,
    max_n: Annotated[int | None, o.option("--max-n", "N", "The largest n. Default: 3.")] = None,
    seed: Annotated[int | None, o.option("--seed", "S", "Default: 0.")] = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Look for a small exact counterexample to a claim."""
    keywords = o.keywords(locals())
    from lcp_ref.report.proof_text import describe_search
    from lcp_ref.runs.searching.search import search

    result = search(**keywords)
    finish(result, as_json, lambda: describe_search(result))
