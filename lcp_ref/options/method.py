"""Which method is meant, and its parameters."""

from typing import Annotated, Any, TypedDict

from lcp_ref.options import Flag


class Factors(TypedDict, total=False):
    tau_factor: Annotated[Any, Flag("A", "τ = A/(1+4κ). Default: 1/16.")]
    theta_factor: Annotated[Any, Flag("B", "θ = B/((1+4κ)√n). Default: 1/4.")]


class Stepping(Factors, total=False):
    """What fixes the iterates of a run."""

    tau: Annotated[Any, Flag("T", "τ itself.")]
    theta: Annotated[Any, Flag("T", "θ itself.")]
    box: Annotated[Any, Flag("R", "The bound x ≤ R of the enlarged problem, if that is run.")]
    eps: Annotated[Any, Flag("E", "The end is at xᵀs ≤ E. Default: 1e-5.")]
    iterations: Annotated[int | None, Flag("N", "Or else after N iterations.", int)]


class Running(Stepping, total=False):
    """For a run of ours."""

    digits: Annotated[
        int | None, Flag("D", "Digits of each step. Default: 50, more as κ needs.", int)
    ]
    from_mu: Annotated[Any, Flag("MU", "Start on the central path at this μ.")]
    step: Annotated[
        str | None, Flag("RULE", "paper (default), or longest within the neighbourhood.")
    ]
