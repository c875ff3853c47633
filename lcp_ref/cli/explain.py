"""`lcp-ref explain`."""

from typing import Annotated

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from proofs_check.core.errors import InputError


def command(
    claim: Annotated[
        str | None, typer.Argument(metavar="[CLAIM]", help="Such as lemma-4.10. Default: list all.")
    ] = None,
    claims: o.Claims = None,
    errata: Annotated[bool, typer.Option("--errata", help="Print the errata in Markdown.")] = False,
    as_json: o.Json = False,
) -> None:
    """List the claims, or show one with its correction."""
    if errata and (claim is not None or claims):
        raise InputError("--errata covers the whole paper. Leave out CLAIM and --claims.")
    from lcp_ref.report.errata_page import errata_page
    from lcp_ref.report.explain_text import describe_claims, list_claims
    from proofs_check.methods.user_code import own_claims
    from proofs_check.proof.explain import explain

    result = explain(claim, claims=own_claims(claims))
    describe = errata_page if errata else list_claims if claim is None else describe_claims
    finish(result, as_json, lambda: describe(result))
