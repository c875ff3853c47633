"""Exact checks of bounds on the handicap: certificates from above, vectors from below."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from proofs_check.check.problem import Vector, times
from proofs_check.check.semidefinite import is_semidefinite
from proofs_check.check.stored import read_vector, require_known_keys
from proofs_check.terms.errors import InputError

MAX_CASES = 4096
MAX_N_FOR_CASES = 16
_WHERE = "The certificate for κ"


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


def form_names(n: int) -> list[str]:
    """The linear forms whose signs a case may fix: the components of x and of y = Mx."""
    return [f"{letter}{i}" for letter in "xy" for i in range(1, n + 1)]


def index_pairs(m: int) -> list[tuple[int, int]]:
    """In the order of a case's weights: (0, 1), (0, 2), (1, 2), (0, 3), …"""
    return [(a, b) for b in range(m) for a in range(b)]


@dataclass(frozen=True, eq=False)
class SignCase:
    """The vectors on which the forms g in `signs`, such as "+x1" and "-y3", are all ≥ 0.

    If Σ d_i x_i y_i − Σ weight·g_a·g_b is semidefinite, then Σ d_i x_i y_i ≥ 0 on them. So
    max(d)·Σ₊ ≥ min(d)·Σ₋, which is (1) with 1 + 4κ = max(d)/min(d).
    """

    signs: tuple[str, ...]
    d: Vector  # positive
    weights: Vector  # not negative; one for each of the index_pairs

    @cached_property
    def kappa(self) -> fmpq:
        return (max(self.d) / min(self.d) - 1) / 4

    def holds(self, M: fmpq_mat) -> bool:
        n, m, rows = M.nrows(), len(self.signs), M.tolist()
        A = fmpq_mat([[d * entry for entry in row] for d, row in zip(self.d, rows, strict=True)])
        if self.signs:
            units = [[int(i == j) for j in range(n)] for i in range(n)]
            form = dict(zip(form_names(n), units + rows, strict=True))
            G = fmpq_mat([[e if g[0] == "+" else -e for e in form[g[1:]]] for g in self.signs])
            W = fmpq_mat(m, m)
            for (a, b), weight in zip(index_pairs(m), self.weights, strict=True):
                W[a, b] = weight
            A -= G.transpose() * W * G
        return is_semidefinite(A)


def _cover_every_vector(cases: list[SignCase]) -> bool:
    """The cases are the leaves of a binary tree, in order, with + before −.

    Neighbours that differ only in their last sign merge, until one case is left. That may still
    fix one sign, because (1) is the same on x and on −x.
    """
    merged: list[tuple[str, ...]] = []
    for case in cases:
        signs = case.signs
        while merged and signs and merged[-1] == (*signs[:-1], "+" + signs[-1][1:]):
            if signs[-1][0] != "-":
                return False
            signs = merged.pop()[:-1]
        merged.append(signs)
    return len(merged) == 1 and len(merged[0]) <= 1


@dataclass(frozen=True, eq=False)
class UpperBound:
    """A certificate, as plain JSON data, that M is P*(kappa). It counts only if it `holds`.

    {"kind": "cases", "cases": [{"signs": […], "d": […], "weights": […]}, …]}, or
    {"kind": "scaling", "d": […]}, which is one case without signs.
    """

    M: fmpq_mat
    certificate: Mapping[str, Any]

    @cached_property
    def _cases(self) -> list[SignCase]:
        n, data = self.M.nrows(), self.certificate
        kind = data.get("kind") if isinstance(data, Mapping) else None
        _require(kind in ("scaling", "cases"), 'is of no known "kind"')
        require_known_keys(data, "kind d" if kind == "scaling" else "kind cases", _WHERE)
        if kind == "scaling":
            return [_read_case({"signs": [], "d": data.get("d"), "weights": []}, n, 1)]
        cases: Any = data.get("cases")
        _require(n <= MAX_N_FOR_CASES, f"may have cases only for n ≤ {MAX_N_FOR_CASES}")
        _require(
            isinstance(cases, list) and 1 <= len(cases) <= MAX_CASES,
            f"must list 1 to {MAX_CASES:,} cases",
        )
        return [_read_case(case, n, len(cases)) for case in cases]

    @cached_property
    def kappa(self) -> fmpq:
        return max(case.kappa for case in self._cases)

    @cached_property
    def holds(self) -> bool:
        return _cover_every_vector(self._cases) and all(c.holds(self.M) for c in self._cases)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise InputError(f"{_WHERE} {fault}. Make a new one with lcp-ref handicap.")


def _read_case(data: Any, n: int, among: int) -> SignCase:
    signs: Any = data.get("signs") if isinstance(data, Mapping) else None
    _require(isinstance(signs, list) and len(signs) <= 2 * n, f"needs 0 to {2 * n} signs a case")
    require_known_keys(data, "signs d weights", _WHERE)
    known = [sign + name for sign in "+-" for name in form_names(n)]
    _require(all(g in known for g in signs), f"has a sign that is not like +x1 or -y{n}")
    d = read_vector(data.get("d"), n, "d in the certificate for κ")
    count = len(index_pairs(len(signs)))
    weights = read_vector(data.get("weights"), count, "A list of weights in the certificate for κ")
    _require(min(d) > 0 and all(weights >= 0), "needs d > 0 and weights ≥ 0")
    # A few characters, such as 1e99999, could otherwise lengthen all n² entries without limit.
    most, denominator = 256 + 2 * n + 2**22 // (n * n * among), fmpz(1)
    for number in (*d, *weights):
        denominator = denominator.lcm(number.q)
        _require(
            max(number.p.bit_length(), denominator.bit_length()) <= most,
            f"has a numerator or a common denominator of over {most:,} bits",
        )
    return SignCase(tuple(signs), d, weights)
