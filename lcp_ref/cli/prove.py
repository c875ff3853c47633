"""`lcp-ref prove`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.method import Factors


@o.takes(Factors)
def command(
    sharp: Annotated[bool, typer.Option("--sharp", help="Use the sharpened Lemma 4.5.")] = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Check the proof of the complexity bound for all n and κ."""
    from lcp_ref.report.proof_text import describe_proof
    from proofs_check.proof.prove import prove

    result = prove(sharp=sharp, **options)
    finish(result, as_json, lambda: describe_proof(result))
