"""Load a user's claims. This runs their Python file, as they asked; no data file is ever run."""

import os
import runpy
import sys
import traceback
from contextlib import redirect_stdout
from typing import Any

from proofs_check.core.claim import Claim
from proofs_check.core.errors import InputError


def own_claims(source: Any) -> tuple[Claim, ...]:
    """From None, a claim, a Python file, or a list of those."""
    if source is None:
        return ()
    if isinstance(source, Claim):
        return (source,)
    if isinstance(source, str | os.PathLike):
        return _from_file(os.fspath(source))
    if isinstance(source, list | tuple):
        return tuple(claim for item in source for claim in own_claims(item))
    raise InputError("claims must be a Python file, or functions decorated with @claim.")


def _from_file(path: str) -> tuple[Claim, ...]:
    if not (path.lower().endswith(".py") and os.path.isfile(path)):
        raise InputError(f"Cannot read the claims: {path} is not a Python (.py) file that exists.")
    try:
        with redirect_stdout(sys.stderr):  # standard output may be promised to --json
            names = runpy.run_path(path)
    except (Exception, SystemExit) as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    claims = tuple(dict.fromkeys(value for value in names.values() if isinstance(value, Claim)))
    if not claims:
        raise InputError(f'{path} defines no claim. Decorate a function with @claim("name").')
    return claims
