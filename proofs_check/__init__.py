"""The judge. It believes nothing that `lcp_ref` computes, and never imports it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from proofs_check.core.errors import InputError as InputError
    from proofs_check.core.terms import at_most as at_most
    from proofs_check.core.terms import below as below
    from proofs_check.core.terms import ceil as ceil
    from proofs_check.core.terms import equal as equal
    from proofs_check.core.terms import exp as exp
    from proofs_check.core.terms import least as least
    from proofs_check.core.terms import log as log
    from proofs_check.core.terms import norm as norm
    from proofs_check.core.terms import sqrt as sqrt
    from proofs_check.core.terms import total as total
    from proofs_check.driver.verification import verify as verify
    from proofs_check.methods.definition import Statement as Statement
    from proofs_check.methods.definition import claim as claim
    from proofs_check.methods.definition import method as method
    from proofs_check.methods.paper.quantities import Quantities as Quantities
    from proofs_check.proof.directions import derive as derive
    from proofs_check.proof.explain import explain as explain
    from proofs_check.proof.prove import prove as prove

# Imported on first use, so that checking a trace loads only the code that checks it.
_HOMES = {
    "InputError": "core.errors",
    "Quantities": "methods.paper.quantities",
    "Statement": "methods.definition",
    "at_most": "core.terms",
    "below": "core.terms",
    "claim": "methods.definition",
    "method": "methods.definition",
    "derive": "proof.directions",
    "prove": "proof.prove",
    "explain": "proof.explain",
    "verify": "driver.verification",
    "ceil": "core.terms",
    "equal": "core.terms",
    "exp": "core.terms",
    "log": "core.terms",
    "least": "core.terms",
    "norm": "core.terms",
    "sqrt": "core.terms",
    "total": "core.terms",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
