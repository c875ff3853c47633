"""`lcp-ref prove`."""

from typing import Annotated

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish


def command(
    tau_factor: o.TauFactor = None,
    theta_factor: o.ThetaFactor = None,
    sharp: Annotated[bool, typer.Option("--sharp", help="Use the sharpened Lemma 4.5.")] = False,
    as_json: o.Json = False,
) -> None:
    """Check the proof of the complexity bound for all n and κ."""
    from lcp_ref.report.proof_text import describe_proof
    from proofs_check.proof.prove import prove

    result = prove(tau_factor=tau_factor, theta_factor=theta_factor, sharp=sharp)
    finish(result, as_json, lambda: describe_proof(result))
