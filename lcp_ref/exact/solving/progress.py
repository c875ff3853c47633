"""Tell the user what a long search is doing, and why it is long."""

import time
from collections.abc import Callable

import numpy as np

from lcp_ref.exact.pivots.basis import independent, rounded
from lcp_ref.exact.solving.settle import Proved
from proofs_check.certificates.problems import Qp
from proofs_check.certificates.sparse import Sparse
from proofs_check.core.problem import vector

QUIET = 2.0  # seconds


class Progress:
    def __init__(self, show: Callable[[int, str], None] | None) -> None:
        self._show, self._steps, self._from = show, 0, time.perf_counter() + QUIET
        self._why: str | None = None

    def __call__(self, proved: Proved) -> None:
        self._steps += 1
        if self._show is None or time.perf_counter() < self._from:
            return
        if proved.outcome == "solved":
            doing = "It is solved; looking for a proof of uniqueness or a second solution."
        elif proved.outcome == "not-sufficient":
            doing = "M is not sufficient, so the search for a solution may take exponential time."
        else:
            doing = self._why = self._why or _why(proved)
        self._show(self._steps, doing)


def _why(proved: Proved) -> str:
    given, usual = proved.given, "Solving in exact arithmetic, where the numbers grow long."
    if isinstance(given, Qp) or isinstance(given.M, Sparse):
        return usual
    if (M := rounded(vector(given.M.entries()))) is None:
        return usual
    rank = np.linalg.matrix_rank(M.reshape(given.n, given.n))
    if rank == given.n or rank >= len(independent(given.M)):
        return usual
    return (
        f"M has rank {rank:,} of {given.n:,} but for rounding errors. The exact answer depends on "
        "their last bits, and may take very long to find."
    )
