"""`lcp-ref run`."""

from typing import Annotated

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


def command(
    problem: o.Problem,
    q: o.Q = None,
    kappa: o.Kappa = None,
    x0: o.X0 = None,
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
    iterates: Annotated[
        str | None, o.option("--iterates", "FILE", "Write the table k,mu,x1,…,s1,….")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Run the algorithm, unchecked."""
    keywords = dict(locals())  # the options are run()'s keywords
    del keywords["as_json"]
    from lcp_ref.report.run_text import describe_run
    from lcp_ref.running import run

    with progress_bar("running") as progress:
        result = run(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_run(result, problem))
