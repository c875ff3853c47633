"""P-matrices that are triangular in some order of the indices, such as Csizmadia's and Murty's."""

import numpy as np

from lcp_ref.solving.answer import Search, Solved
from lcp_ref.solving.basis import System, zeros


def triangular_order(system: System) -> list[int] | None:
    """An order in which each row needs only the x_j before it, and has a positive diagonal."""
    waiting = system.nonzero.sum(axis=1)
    order: list[int] = []
    while len(ready := np.flatnonzero(waiting == 1)):
        if any(system.lcp.M[i, i] <= 0 for i in ready.tolist()):
            return None
        order += ready.tolist()
        waiting -= system.nonzero[:, ready].sum(axis=1)
    return order if len(order) == system.n else None


def by_substitution(system: System, order: list[int]) -> Search[Solved]:
    x, s = zeros(system.n), system.q.copy()
    for i in order:
        if s[i] < 0:
            x[i] = -s[i] / system.M[i, i]
            later = system.nonzero[:, i]
            s[later] += system.M[later, i] * x[i]
            yield
    return Solved(x)
