"""`lcp-ref audit`."""

from typing import Annotated

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar


def command(
    problem: o.Problem = "csizmadia:4",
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
    claims: o.Claims = None,
    as_printed: o.AsPrinted = False,
    trace: Annotated[
        str | None, o.option("--trace", "FILE", "Write a trace that `verify` re-checks (.gz zips).")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Continue the trace.")] = False,
    report: o.Report = None,
    figures: o.Figures = None,
    as_json: o.Json = False,
) -> None:
    """Run Algorithm 3.1 and check every claim at every iteration."""
    keywords = dict(locals())  # the options are audit()'s keywords
    del keywords["as_json"]
    from lcp_ref.auditing.audit import audit
    from lcp_ref.report.audit_text import describe_audit

    with progress_bar("auditing") as progress:
        result = audit(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_audit(result, problem))
