"""`lcp-ref run`."""

from typing import Annotated

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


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
    tau: o.Tau = None,
    theta: o.Theta = None,
    tau_factor: o.TauFactor = None,
    theta_factor: o.ThetaFactor = None,
    eps: o.Eps = None,
    digits: o.Digits = None,
    iterations: o.Iterations = None,
    from_mu: o.FromMu = None,
    step: o.Step = None,
    box: o.Box = None,
    phi: Annotated[str | None, o.option("--phi", "t^2|t", "For 5.1: φ(t). Default: t^2.")] = None,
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
) -> None:
    """Run Algorithm 3.1 or 5.1, unchecked."""
    keywords = dict(locals())  # the options are run()'s keywords
    del keywords["as_json"]
    from lcp_ref.report.run_text import describe_run
    from lcp_ref.running.run import run

    with progress_bar("running") as progress:
        result = run(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_run(result, problem))
