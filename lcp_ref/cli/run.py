"""`lcp-ref run`."""

from typing import Annotated, Any

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar
from lcp_ref.options.method import Running
from lcp_ref.options.source import Source


@o.takes(Source, Running)
def command(
    problem: o.Problem,
    q: o.Q = None,
    algorithm: Annotated[
        str | None, o.option("--algorithm", "3.1|5.1", "The paper's algorithm. Default: 3.1.")
    ] = None,
    x0: Annotated[
        str | None,
        o.option(
            "--x0",
            "FILE",
            "The start. Default: e, or else one is found. "
            "For 5.1, 'paper' is x = s = e, feasible or not.",
        ),
    ] = None,
    kappa: o.Kappa = None,
    rho: Annotated[str | None, o.option("--rho", "R", "For 5.1: ρ. Default: 0.95.")] = None,
    reading: Annotated[
        str | None,
        o.option("--reading", "NAME", "For 5.1: current (default), predicted or corrector-only."),
    ] = None,
    arithmetic: Annotated[
        str | None, o.option("--arithmetic", "NAME", "For 5.1: mpmath (default) or float64.")
    ] = None,
    iterates: Annotated[
        str | None, o.option("--iterates", "FILE", "Write the table k,mu,x1,…,s1,….")
    ] = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Run a method, or Algorithm 5.1, unchecked."""
    keywords = o.keywords(locals())
    from lcp_ref.report.run_text import describe_run
    from lcp_ref.runs.run import run

    with progress_bar("running") as progress:
        result = run(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_run(result, problem))
