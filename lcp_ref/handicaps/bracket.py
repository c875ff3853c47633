"""The search for both bounds of the handicap, from the cheapest means to the dearest.

The dearest is branch and bound: split the vectors by the signs of x and of Mx, always in the case
that holds the upper bound up, and give each case its own scaling.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from flint import fmpq

from lcp_ref.handicaps import closed_forms, witnesses
from lcp_ref.handicaps.evidence import Evidence
from lcp_ref.handicaps.scaling import Scalings, kernel
from lcp_ref.problems.floats import Floats
from proofs_check.check.certificates.clock import tick
from proofs_check.check.certificates.elimination import modular_rank
from proofs_check.check.certificates.sparse import as_sparse, entries
from proofs_check.check.handicap import SignCase, UpperBound, form_names, index_pairs
from proofs_check.check.problem import vector
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import MAX_DIGITS, brief

_EXACT_ELIMINATION_UP_TO = 400
_TRIANGULAR_UP_TO = 100


def search(found: Evidence) -> None:
    """Add to the evidence until it is settled or the effort is spent. May raise TimeoutError."""
    for attempt in _attempts(found):
        # Floats only make suggestions, so where they overflow a suggestion is lost, no more.
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            attempt(found)
        if found.settled:
            return


def _attempts(found: Evidence) -> Iterator[Callable[[Evidence], None]]:
    n, effort = found.n, found.effort
    yield _try_csizmadia
    if found.bound is None:
        yield _try_semidefinite
    if n <= effort.pivots_up_to:
        yield witnesses.try_every_basis
    else:
        yield witnesses.try_given_basis
    if n == 2:
        yield _try_closed_form
    tick()
    if not found.lower:
        yield witnesses.try_negative_direction
    if n > effort.pivots_up_to:
        yield witnesses.try_random_bases
        if n <= _EXACT_ELIMINATION_UP_TO:
            yield witnesses.try_elimination
    if n <= _TRIANGULAR_UP_TO:
        yield _try_triangular
    yield witnesses.try_local_search
    if n <= effort.scaling_up_to:
        if n > effort.pivots_up_to:
            _note_neutral_vectors(found)
        yield try_scalings


def _scaling(found: Evidence, d: list[fmpq]) -> UpperBound:
    return UpperBound(found.M, {"kind": "scaling", "d": [brief(entry) for entry in d]})


def _try_scaling(found: Evidence, d: list[fmpq]) -> None:
    with suppress(InputError):  # its numbers are longer than the checker reads
        if (bound := _scaling(found, d)).holds:
            found.offer_bound(bound)


def _try_csizmadia(found: Evidence) -> None:
    """The bound is left unchecked, since a run that is refused for its length does not need it."""
    if known := closed_forms.csizmadia_evidence(found.M):
        found.offer(known[1])
        found.offer_bound(_scaling(found, known[0]))


def _try_semidefinite(found: Evidence) -> None:
    """The exact check cannot be interrupted, so one that would outlast the limit is not begun."""
    n, rank = found.n, modular_rank(found.M + found.M.transpose())
    seconds = rank**2 * (1e-8 * rank + 4e-10 * n * (n - rank))  # roughly
    if seconds < 1 or seconds < tick():
        return _try_scaling(found, [fmpq(1)] * n)
    witnesses.try_given_basis(found)
    if not (found.lower or found.settled):
        witnesses.try_negative_direction(found)
    if not (found.lower or found.settled):  # so the check might have succeeded
        raise TimeoutError
    return None


def _try_triangular(found: Evidence) -> None:
    if order := closed_forms.triangular_order(as_sparse(found.M)):
        witnesses.try_inverse(found)
        _try_scaling(found, closed_forms.triangular_scaling(found.M, order))


def _try_closed_form(found: Evidence) -> None:
    (a, b), (c, d) = found.M.tolist()
    digits = 8
    while digits < MAX_DIGITS and not found.settled:
        found.offer(vector(closed_forms.worst_vector(a, b, c, d, digits)))
        _try_scaling(found, list(closed_forms.best_scaling(a, b, c, d, digits)))
        digits *= 2


def _note_neutral_vectors(found: Evidence) -> None:
    """Those that need no search: at a zero on the diagonal, and in M's kernel."""
    zeros = (i for i in range(found.n) if not found.M[i, i])
    found.neutral += [witnesses.lift(found.M, [], {i: fmpq(1)}) for i in zeros]
    found.neutral += list(kernel(entries(found.M))[0].T)


@dataclass(eq=False)
class _Node:
    signs: tuple[str, ...]
    case: SignCase | None
    X: Floats
    children: list["_Node"] = field(default_factory=list)

    @property
    def badness(self) -> tuple[bool, fmpq, int]:
        """Among equals the deepest is worst, so that a case that cannot be improved shows early."""
        return self.case is None, self.case.kappa if self.case else fmpq(0), len(self.signs)

    def cases(self, kappa: fmpq) -> Iterator[SignCase]:
        """The fewest that prove κ."""
        if self.case is not None and self.case.kappa <= kappa:
            yield self.case
        else:
            for child in self.children:
                yield from child.cases(kappa)


def try_scalings(found: Evidence) -> None:
    scalings = Scalings(found)
    root = _solved(scalings, (), None)
    leaves = [root]
    try:
        splits = found.effort.splits if found.n <= found.effort.cases_up_to else 0
        for split in count():
            worst = max(leaves, key=lambda leaf: leaf.badness)
            if _is_settled(found, worst, thorough=split % 8 == 0) or split == splits:
                return
            form = _doubtful_form(found, worst)
            if form is None:
                return
            if worst.signs:
                worst.children = [_solved(scalings, (*worst.signs, s + form), worst) for s in "+-"]
            else:  # the first sign is free, as x and −x are alike
                worst.children = [_Node(("+" + form,), _inherited(worst, ("+" + form,)), worst.X)]
            leaves.remove(worst)
            leaves += worst.children
    finally:  # also when time is up
        cases = [leaf.case for leaf in leaves if leaf.case is not None]
        if len(cases) == len(leaves):
            _offer(found, list(root.cases(max(case.kappa for case in cases))))


def _is_settled(found: Evidence, worst: _Node, thorough: bool) -> bool:
    """What keeps the worst case's scaling from being better is often a good witness."""
    if worst.case is None or worst.case.kappa > found.enough:
        x = np.linalg.eigh(worst.X)[1][:, -1]
        witnesses.try_rounding(found, x)
        if thorough and not found.settled:
            witnesses.try_climbing_from(found, x)
    return found.settled or (worst.case is not None and worst.case.kappa <= found.enough)


def _solved(scalings: Scalings, signs: tuple[str, ...], parent: _Node | None) -> _Node:
    scaled = scalings.best(signs, scalings.found.enough)
    cases = [case for case in (_inherited(parent, signs), scaled.case) if case is not None]
    return _Node(signs, min(cases, key=lambda case: case.kappa, default=None), scaled.X)


def _inherited(parent: _Node | None, signs: tuple[str, ...]) -> SignCase | None:
    if parent is None or parent.case is None:
        return None
    weights = vector([*parent.case.weights, *[fmpq(0)] * len(parent.signs)])
    return SignCase(signs, parent.case.d, weights)


def _doubtful_form(found: Evidence, node: _Node) -> str | None:
    """A factor of the product whose sign varies most over the node's worst vectors. All of x is
    split before any of Mx, so that the orthants are reached within 2ⁿ⁻¹ splits."""
    n, A, X = found.n, found.balanced.floats, node.X
    doubt = np.sqrt(np.abs(np.diag(X) * np.diag(A @ X @ A.T))) - np.abs(np.diag(A @ X))
    names, fixed = form_names(n), {g[1:] for g in node.signs}
    order = np.argsort(-doubt, kind="stable")
    return next((names[k] for k in (*order, *(n + order)) if names[k] not in fixed), None)


def _offer(found: Evidence, cases: list[SignCase]) -> None:
    if len(cases) == 1:
        bound = _scaling(found, list(cases[0].d))
    else:
        written = [_written(found, case) for case in cases]
        bound = UpperBound(found.M, {"kind": "cases", "cases": written})
    with suppress(InputError):  # its numbers are longer than the checker reads
        found.offer_bound(bound)


def _written(found: Evidence, case: SignCase) -> dict[str, list[str]]:
    """In M's own units: the balanced matrix has the forms x/D and D·y."""
    D = found.balanced.D
    unit = dict(zip(form_names(found.n), [*(1 / D), *D], strict=True))
    units = [unit[g[1:]] for g in case.signs]
    weights = zip(index_pairs(len(units)), case.weights, strict=True)
    return {
        "signs": list(case.signs),
        "d": [brief(d) for d in case.d],
        "weights": [brief(weight * units[a] * units[b]) for (a, b), weight in weights],
    }
