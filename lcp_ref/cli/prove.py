"""`lcp-ref prove`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.method import Choice, Factors


@o.takes(Choice, Factors)
def command(
    sharp: Annotated[bool, typer.Option("--sharp", help="Use the sharpened Lemma 4.5.")] = False,
    coq: Annotated[
        str | None,
        o.option("--coq", "DIR", "Write a Coq project of the proof, and check it if Coq is there."),
    ] = None,
    everything: o.All = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Prove the complexity bound for all n and κ: the paper's, or any direction's."""
    from lcp_ref.report.proof_text import describe_proof
    from proofs_check.proof.prove import prove

    result = prove(sharp=sharp, coq=coq, **options)
    finish(result, as_json, lambda: describe_proof(result, everything))
