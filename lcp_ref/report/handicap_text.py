"""Bounds on the handicap, for a person at a terminal."""

from collections.abc import Iterator

from lcp_ref.handicaps.handicap import Handicap
from lcp_ref.words import paragraph, vector_named
from proofs_check.terms.numbers import approximately

_METHODS = {
    "semidefinite": "M is positive semidefinite.",
    "scaling": "The upper bound is proved by a d > 0 that makes diag(d)·M positive semidefinite.",
    "cases": "The upper bound is proved by one scaling for each of several signs of x and Mx.",
}
_CUT_SHORT = {
    "time-limit": "The time limit ended the search; --max-time SECONDS allows more.",
    "interrupted": "The search was interrupted.",
}


def describe_handicap(result: Handicap, name: str, certificate: str | None) -> str:
    blocks = [f"{result.status.upper()}  {name}, n = {result.n}\n{paragraph(result.message)}"]
    if result.note:
        blocks.append(paragraph(result.note))
    sentences = _not_sufficient(result) if result.side else _bounds(result)
    blocks.append(paragraph(" ".join([*sentences, _CUT_SHORT.get(result.stopped, "")])))
    if certificate is not None:
        blocks.append(f"The evidence is in {certificate}; lcp-ref verify checks it.")
    return "\n\n".join(blocks)


def _witness(result: Handicap) -> str:
    return vector_named("x", result.witness or (), 12)


def _not_sufficient(result: Handicap) -> Iterator[str]:
    matrix = "Mᵀ" if result.side == "row" else "M"
    yield f"On {_witness(result)} no product x_i({matrix}x)_i is positive, and one is negative."
    yield "The handicap is infinite, and the paper's theory does not cover this matrix."


def _bounds(result: Handicap) -> Iterator[str]:
    lower, upper = result.lower, result.upper
    if lower:
        yield f"The lower bound is the local handicap of {_witness(result)}."
    if upper is None:
        if result.sufficient:
            yield "Every principal pivotal transform passes the test of order 2."
        yield "An audit can go ahead with --kappa K, which it then assumes and checks at each step."
        return
    yield _METHODS[result.method or "scaling"]
    if not lower and upper:
        yield "The bounds do not meet: no vector with a positive local handicap was found."
    elif lower and lower < upper:
        excess = approximately(100 * (upper / lower - 1), 2)
        yield f"The bounds do not meet: the upper is {excess}% above the lower."
