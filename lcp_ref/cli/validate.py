"""`lcp-ref validate`."""

from typing import Annotated

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish


def command(
    problem: o.Problem,
    iterates: Annotated[
        str | None,
        o.option("--iterates", "FILE", "A run: a table k,mu,x1,…,s1,…, a trace, .mat or .npz."),
    ] = None,
    answer: Annotated[str | None, o.option("--answer", "FILE", "Any solver's x.")] = None,
    q: o.Q = None,
    algorithm: Annotated[
        str | None, o.option("--algorithm", "3.1|5.1", "What the run implements. Default: 3.1.")
    ] = None,
    kappa: Annotated[
        str | None, o.option("--kappa", "K", "The run's κ. Default: the least that can be proved.")
    ] = None,
    x0: Annotated[str | None, o.option("--x0", "FILE", "The run must start here.")] = None,
    tau: o.Tau = None,
    theta: o.Theta = None,
    tau_factor: o.TauFactor = None,
    theta_factor: o.ThetaFactor = None,
    eps: Annotated[
        str | None,
        o.option(
            "--eps", "E", "The run stops when xᵀs ≤ E (1e-5); or the answer may have that gap."
        ),
    ] = None,
    iterations: Annotated[
        int | None, o.option("--iterations", "N", "The run was told to stop after N iterations.")
    ] = None,
    box: Annotated[
        str | None, o.option("--box", "R", "The run is on the enlarged problem with x ≤ R.")
    ] = None,
    input_digits: Annotated[
        int | None,
        o.option("--input-digits", "D", "Significant digits to trust. Default: those printed."),
    ] = None,
    precision: Annotated[
        int | None,
        o.option("--precision", "BITS", "Of the run's arithmetic, 24 for float32. Default: found."),
    ] = None,
    phi: Annotated[str | None, o.option("--phi", "t^2|t", "For 5.1: φ(t). Default: t^2.")] = None,
    rho: Annotated[str | None, o.option("--rho", "R", "For 5.1: ρ. Default: 0.95.")] = None,
    reading: Annotated[
        str | None,
        o.option(
            "--reading", "NAME", "For 5.1: current, predicted or corrector-only. Default: any."
        ),
    ] = None,
    tol: Annotated[
        str | None, o.option("--tol", "T", "For --answer: the largest residual. Default: 1e-6.")
    ] = None,
    max_distance: Annotated[
        str | None, o.option("--max-distance", "D", "For --answer: the largest distance from x*.")
    ] = None,
    report: o.Report = None,
    figures: o.Figures = None,
    as_json: o.Json = False,
) -> None:
    """Judge another implementation's run, or any solver's answer."""
    keywords = dict(locals())  # the options are validate()'s keywords
    del keywords["as_json"]
    from lcp_ref.validation.validate import validate

    result = validate(**keywords)
    if answer is not None:
        from lcp_ref.report.answer_text import describe_answer

        finish(result, as_json, lambda: describe_answer(result, problem))
    from lcp_ref.report.validation_text import describe_validation

    finish(result, as_json, lambda: describe_validation(result, problem))
