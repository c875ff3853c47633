"""The judge. It believes nothing that `lcp_ref` computes, and never imports it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from proofs_check.claims.definition import Statement as Statement
    from proofs_check.claims.definition import claim as claim
    from proofs_check.claims.quantities import Quantities as Quantities
    from proofs_check.errors import InputError as InputError
    from proofs_check.proof.directions import derive as derive
    from proofs_check.proof.explain import explain as explain
    from proofs_check.proof.prove import prove as prove
    from proofs_check.terms import at_most as at_most
    from proofs_check.terms import below as below
    from proofs_check.terms import least as least
    from proofs_check.terms import norm as norm
    from proofs_check.terms import sqrt as sqrt
    from proofs_check.terms import total as total
    from proofs_check.verification import verify as verify

# Imported on first use, so that checking a trace loads only the code that checks it.
_HOMES = {
    "InputError": "errors",
    "Quantities": "claims.quantities",
    "Statement": "claims.definition",
    "at_most": "terms",
    "below": "terms",
    "claim": "claims.definition",
    "derive": "proof.directions",
    "prove": "proof.prove",
    "explain": "proof.explain",
    "verify": "verification",
    "least": "terms",
    "norm": "terms",
    "sqrt": "terms",
    "total": "terms",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
