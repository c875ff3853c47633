"""Which method is meant, and its parameters."""

from typing import Annotated, Any, TypedDict

from lcp_ref.options import Flag


class Choice(TypedDict, total=False):
    """With none of these, the method is the paper's."""

    phi: Annotated[Any, Flag("EXPR", "φ(t), in the paper's form (6). Default: t^2.")]
    phi_bar: Annotated[Any, Flag("EXPR", "φ̄(t), in form (5), as most papers have it.")]
    direction: Annotated[Any, Flag("EXPR", "p(v) itself.")]
    shape: Annotated[str | None, Flag("NAME", "corrector-predictor (default) or full-newton.")]
    best: Annotated[bool | None, Flag("", "The general theorem, with its longest step.", bool)]
    method: Annotated[Any, Flag("FILE.py", "A method of your own, with its lemmas.")]


class Factors(TypedDict, total=False):
    tau_factor: Annotated[Any, Flag("A", "τ = A/(1+4κ). The paper's is 1/16.")]
    theta_factor: Annotated[Any, Flag("B", "θ = B/((1+4κ)√n). The paper's is 1/4.")]


class Stepping(Choice, Factors, total=False):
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
