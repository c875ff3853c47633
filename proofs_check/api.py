"""`verify`, which may be asked about a method file, and so stands above the code that reads one."""

import os
from pathlib import Path
from typing import Any

from proofs_check.check.result import Result
from proofs_check.methods.page import Page
from proofs_check.verifying.chunks import Checking
from proofs_check.verifying.summary import Summary
from proofs_check.verifying.verification import verify_file


def verify(
    file: str | os.PathLike[str],
    M: Any = None,
    q: Any = None,
    *,
    method: Any = None,
    as_printed: bool = False,
    strict: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Re-check a trace or a certificate, and confirm that it is about any M, q or method given."""
    checking = Checking(as_printed, jobs, scheduler)
    result = verify_file(Path(file), lambda kind: {"M": M, "q": q}, page_of(method), checking)
    return result.strictly() if strict and isinstance(result, Summary) else result


def page_of(method: Any) -> Page | None:
    if method is None:
        return None
    from proofs_check.proving.choice import choose

    return choose(method=method).method
