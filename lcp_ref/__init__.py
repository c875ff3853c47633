"""A certified reference for the predictor-corrector method of Darvay, Illés and Rigó."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lcp_ref.auditing.audit import audit as audit
    from lcp_ref.auditing.steps import steps as steps
    from lcp_ref.running import run as run
    from proofs_check.errors import InputError as InputError

# Imported on first use, so that `lcp-ref --help` does not wait for NumPy.
_HOMES = {
    "InputError": "proofs_check.errors",
    "audit": "lcp_ref.auditing.audit",
    "run": "lcp_ref.running",
    "steps": "lcp_ref.auditing.steps",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
