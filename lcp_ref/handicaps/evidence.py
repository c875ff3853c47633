"""What a search has found about M so far, and when it may stop.

Floats search on DMD, which has M's handicap, for a D that brings its entries near 1.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

from flint import fmpq, fmpq_mat

from lcp_ref.problems.floats import Floats, equilibrated, powers
from proofs_check.check.certificates.answers import Side
from proofs_check.check.certificates.sparse import as_sparse, entries
from proofs_check.check.certificates.sufficiency import MAX_N_FOR_PIVOTS
from proofs_check.check.handicap import UpperBound, local_handicap
from proofs_check.check.problem import Vector, vector
from proofs_check.terms.numbers import rounded, text


@dataclass(frozen=True, eq=False)
class Balanced:
    """`exact` is DMD, with powers of two in D. Its vector x is M's vector Dx."""

    D: Vector
    exact: fmpq_mat

    @cached_property
    def floats(self) -> Floats:
        return entries(self.exact).astype(float)


def balanced(M: fmpq_mat) -> Balanced:
    sizes = abs(as_sparse(M))
    D = powers(equilibrated(sizes + sizes.transpose())[0])
    return Balanced(D, fmpq_mat((entries(M) * D * D[:, None]).tolist()))


@dataclass(frozen=True)
class Effort:
    """Limits on work. Without a deadline, the same matrix always gives the same evidence."""

    gap: fmpq = field(default_factory=lambda: fmpq(1, 10**4))  # stop once upper ≤ (1 + gap)·lower
    pivots_up_to: int = MAX_N_FOR_PIVOTS  # the n up to which every pivotal transform is examined
    cases_up_to: int = 12  # the n up to which the vectors are split into cases
    scaling_up_to: int = 600  # the n up to which a scaling is sought
    splits: int = 1000
    starts: int = 12  # of the local search


@dataclass(eq=False)
class Evidence:
    M: fmpq_mat
    effort: Effort
    kappa: fmpq | None = None  # stop once this is proved or refuted, whatever the gap
    lower: fmpq = field(default_factory=fmpq)
    witness: Vector = field(init=False)
    sufficient: bool | None = None
    side: Side | None = None  # where sufficiency fails
    row_witness: Vector | None = None
    bound: UpperBound | None = None
    neutral: list[Vector] = field(default_factory=list)  # vectors with x·Mx = 0 in each component

    def __post_init__(self) -> None:
        self.witness = vector(fmpq(int(i == 0)) for i in range(self.n))

    @property
    def n(self) -> int:
        return int(self.M.nrows())

    @cached_property
    def balanced(self) -> Balanced:
        return balanced(self.M)

    def offer(self, x: Vector) -> None:
        """Keep x if it is the best witness yet."""
        if self.side == "column":
            return
        least = local_handicap(self.M, x)
        if least is None:
            self.sufficient, self.side, self.witness = False, "column", x
        elif least > self.lower:
            self.lower, self.witness = least, x

    def offer_for_transpose(self, x: Vector) -> None:
        if self.side is None and local_handicap(self.M.transpose(), x) is None:
            self.sufficient, self.side, self.row_witness = False, "row", x

    def offer_bound(self, bound: UpperBound) -> None:
        kappa = bound.kappa  # a malformed certificate is refused here
        if self.bound is None or kappa < self.bound.kappa:
            self.bound = bound

    @property
    def enough(self) -> fmpq:
        """An upper bound that would end the search."""
        return self.lower * (1 + self.effort.gap) if self.kappa is None else self.kappa

    @property
    def settled(self) -> bool:
        if self.side is not None or self.lower > self.enough:
            return True
        return self.bound is not None and self.bound.kappa <= self.enough


def _will_do(least: fmpq, best: fmpq, above: fmpq | None) -> bool:
    return least >= best or (above is not None and least > max(above, best - best / 10**6))


def short_witness(M: fmpq_mat, x: Vector, above: fmpq | None) -> Vector:
    """The shortest multiple or rounding of x that is as good, or whose local handicap is still
    above `above` and within a millionth of x's."""
    best, x = local_handicap(M, x), x / next(filter(None, x))
    numerators = fmpq_mat([x.tolist()]).numer_denom()[0].entries()
    divisor = math.gcd(*map(int, numerators))
    options = [vector(fmpq(entry, divisor) for entry in numerators), x]
    for digits in (1, 2, 4, 8, 16, 32):
        option = vector(rounded(entry, digits) for entry in x)
        least = local_handicap(M, option)
        if least is None or (best is not None and _will_do(least, best, above)):
            options.append(option)
            break
    return min(options, key=lambda option: sum(len(text(entry)) for entry in option))
