"""Exact checks of bounds on the handicap: certificates from above, vectors from below."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat

from proofs_check.errors import InputError
from proofs_check.numbers import exact
from proofs_check.problem import Vector, times
from proofs_check.semidefinite import is_semidefinite


def local_handicap(M: fmpq_mat, x: Vector) -> fmpq | None:
    """The least κ for which (1) holds on x. None if there is none: M is then not sufficient."""
    products = x * times(M, x)
    plus = sum((p for p in products if p > 0), fmpq(0))
    minus = -sum((p for p in products if p < 0), fmpq(0))
    if minus <= plus:
        return fmpq(0)
    return (minus / plus - 1) / 4 if plus else None


def refutes(M: fmpq_mat, kappa: fmpq, x: Vector) -> bool:
    """Whether (1) fails on x."""
    least = local_handicap(M, x)
    return least is None or least > kappa


@dataclass(frozen=True, eq=False)
class UpperBound:
    """A certificate, as plain JSON data, that M is P*(kappa). It counts only if it `holds`.

    {"kind": "scaling", "d": [...]}: d > 0 and diag(d)·M is positive semidefinite. Then
    max(d)·Σ₊ ≥ min(d)·Σ₋ on every vector, so 1 + 4κ = max(d)/min(d) will do.
    """

    M: fmpq_mat
    certificate: Mapping[str, Any]

    @cached_property
    def _d(self) -> list[fmpq]:
        d = self.certificate.get("d")
        if self.certificate.get("kind") != "scaling" or not isinstance(d, list):
            raise InputError("The certificate for κ is of no known kind.")
        d = [exact(entry, "the certificate for κ") for entry in d]
        if len(d) != self.M.nrows() or min(d) <= 0:
            raise InputError("The certificate for κ needs one positive number for each row of M.")
        return d

    @cached_property
    def kappa(self) -> fmpq:
        return (max(self._d) / min(self._d) - 1) / 4

    @cached_property
    def holds(self) -> bool:
        rows = zip(self._d, self.M.tolist(), strict=True)
        return is_semidefinite(fmpq_mat([[d * entry for entry in row] for d, row in rows]))
