"""A dense system of floats, solved exactly with float64's own matrix products.

From about 100 unknowns this is up to three times as fast as FLINT.
"""

import numpy as np
from flint import fmpq, fmpz

from lcp_ref.problems.floats import MOST_BITS, Floats, binary_digits, binary_places, rounded
from proofs_check.check.certificates.clock import tick
from proofs_check.check.problem import Vector, vector

WIDTH = 20  # bits of a digit: sums of products of two digits are exact in float64


@np.errstate(all="ignore")
def lifted(A: Floats, b: Vector) -> Vector | None:
    """Almost surely the exact x with Ax = b, if A and b are floats and A is well conditioned.

    Iterative refinement with an exact residual gives WIDTH more bits in each round. Twice as many
    bits as the determinant has then determine the fractions.
    """
    if (prepared := _prepared(A, rounded(b))) is None:
        return None
    digits, inverse, rounds, size = prepared
    expansion = _expansion(digits, inverse, rounds)
    if not abs(expansion).max() < 2 ** (WIDTH + 2):
        return None
    return _fractions(_joined(expansion), WIDTH * rounds, size)


def _prepared(A: Floats, b: Floats) -> tuple[Floats, Floats, int, int] | None:
    """The digits of [A, b/2^size] with its rows scaled, A's inverse, the rounds needed, size."""
    from scipy.linalg.lapack import dgetrf, dgetri

    rows = -np.frexp(abs(A).max(axis=1))[1]
    A, b = np.ldexp(A, rows[:, None]), np.ldexp(b, rows)
    factors, pivots, singular = dgetrf(A)
    if singular:
        return None
    log_det = np.log2(abs(factors.diagonal())).sum()
    inverse = dgetri(factors, pivots, lwork=64 * len(b))[0]
    largest = abs(inverse @ b).max()
    if not (abs(inverse).sum(axis=1).max() < 2**26 and 0 < largest < 1e99):
        return None
    size = int(np.frexp(max(largest, abs(b).max()))[1]) + 1
    system = np.column_stack([A, np.ldexp(b, -size)])
    places = binary_places(system)
    if places.max() > MOST_BITS:
        return None
    of_rows = places[:, :-1].max(axis=1)
    bits = int(log_det + of_rows.sum() + max(0, (places[:, -1] - of_rows).max())) + 16
    digits = np.array(binary_digits(system, WIDTH, -(-int(places.max()) // WIDTH)))
    return digits, inverse, 2 * (bits // WIDTH + 1), size


def _expansion(digits: Floats, inverse: Floats, rounds: int) -> Floats:
    """Row k is digit k of x. The residual is kept in digits, like [A, b]."""
    count, n, _ = digits.shape
    A, residual = digits[:, :, :-1].reshape(-1, n).copy(), np.zeros((count + 1, n))
    residual[:-1], weights = digits[:, :, -1], 2.0 ** (-WIDTH * np.arange(count + 1))
    expansion = np.empty((rounds, n))
    for digit in expansion:
        tick()
        np.rint(inverse @ (weights @ residual), out=digit)
        carried = residual[0] * 2.0**WIDTH
        residual[:-1] = residual[1:] - (A @ digit).reshape(count, n)
        residual[0] += carried
    return expansion


def _joined(expansion: Floats) -> list[fmpz]:
    """Each column's signed digits as one integer. Two digits make five bytes."""
    pairs = (expansion[::2] * 2**WIDTH + expansion[1::2]).astype(np.int64)
    for k in range(len(pairs) - 1, 0, -1):  # carry, so that only the leading pair has a sign
        pairs[k - 1] += pairs[k] >> 40
    octets = np.ascontiguousarray(pairs.T, dtype=">i8").view(np.uint8)
    kept = [i for i in range(8 * len(pairs)) if i < 8 or i % 8 >= 3]
    return [fmpz(int.from_bytes(row, signed=True)) for row in octets.take(kept, axis=1)]


def _fractions(values: list[fmpz], bits: int, size: int) -> Vector:
    """2^size times the fractions near values/2^bits, with a common denominator under 2^(bits/2)."""
    one, small, denominator = fmpz(1) << bits, fmpz(1) << bits // 2, fmpz(1)
    half, last, found = one >> 1, one - 1, []
    for value in values:
        a, b, before, factor = one, (value * denominator) & last, fmpz(0), fmpz(1)
        while b > small:  # Euclid's algorithm: long for the first value, a step for most others
            quotient, rest = divmod(a, b)
            a, b, before, factor = b, rest, factor, before + quotient * factor
        denominator *= factor
        if denominator > small:  # so the digits were wrong; the caller's check will say so
            denominator = fmpz(1)
        numerator = (value * denominator + half) >> bits
        found.append(fmpq(numerator << max(size, 0), denominator << max(-size, 0)))
        tick()
    return vector(found)
