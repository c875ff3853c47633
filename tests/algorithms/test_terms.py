"""Every operation of a term means in mpmath and float64 what it means on balls."""

import numpy as np
import pytest
from flint import arb, ctx, fmpq

from lcp_ref.runs import multiprecision
from lcp_ref.runs.multiprecision import BreakdownError, from_raw, to_raw
from proofs_check.terms import tree as t
from proofs_check.terms.compiling import compiled
from proofs_check.terms.evaluate import Values
from proofs_check.terms.floats import in_floats

v = t.given("v", is_vector=True)
ENTRIES = [fmpq(5, 3), fmpq(-1, 7), fmpq(9, 2)]


def in_mpmath(term):
    return compiled(multiprecision.in_mpmath({}), [v], [term])(to_raw(map(arb, ENTRIES)))[0]


@pytest.mark.parametrize(
    "term",
    [
        t.total(-v / (2 - v) + v**3),
        t.least(v) * t.norm(v),
        t.dot(t.sqrt(abs(v)), t.log(v + 1)),
        t.total(t.exp(v) + t.ceil(v)),
        t.total(t.apply("max", v, 1)),
        t.total(t.where(t.below(t.least(v), 0), v, 1 / (v - v))),
        t.where(t.at_most(0, t.least(v)), 1, t.total(v)),
    ],
)
def test_as_on_balls(term):
    with ctx.workprec(200):
        expected = Values(arb, {v: ENTRIES})[term]
        assert abs(from_raw([in_mpmath(term)])[0] / expected - 1) < 1e-55
    floats = np.array([float(entry) for entry in map(arb, ENTRIES)])
    with np.errstate(all="ignore"):
        assert in_floats({v: floats})[term] == pytest.approx(float(expected))


@pytest.mark.parametrize("function", [t.sqrt, t.log])
def test_what_is_undefined_is_no_number(function):
    with pytest.raises(BreakdownError):
        from_raw(in_mpmath(function(v)))
