"""Which known departure from Algorithm 5.1 explains a bad step, and which would not show."""

from collections.abc import Iterator
from dataclasses import replace

from lcp_ref.algorithms.algorithm_5_1 import READINGS, Algorithm51, Variant
from lcp_ref.validation.algorithm_5_1_mistakes import Mistake, mistakes
from lcp_ref.validation.algorithm_5_1_steps import Expectation, Steps
from lcp_ref.validation.faults import Diagnosis

CONFIRMING = 4  # a diagnosis must also explain so many steps on either side of the bad one


def _with(mistake: Mistake, steps: Steps) -> tuple[Steps, Algorithm51]:
    """The same rows, as a program with that mistake sees them."""
    theirs = steps if mistake.transposed is None else steps.transposed[mistake.transposed]
    return theirs, theirs.method(mistake.variant, mistake.kind)


def diagnose(steps: Steps, given: Variant, k: int, expected: Expectation) -> Diagnosis | None:
    found = steps.row(steps.point(k))
    error = abs(found / expected.values - 1).max()
    near = [j for j in steps.numbers if abs(j - k) <= CONFIRMING]
    for mistake in _suspects(given):
        theirs, method = _with(mistake, steps)
        row = theirs.taken(method, k)
        if row is None or abs(found / row - 1).max() >= error:
            continue  # no better than the correct step, so not worth sampling
        if theirs.excess(method, k) <= 1 and not any(theirs.excess(method, j) > 1 for j in near):
            return Diagnosis(mistake.name, mistake.words, mistake.inferred)
    return None


def _suspects(given: Variant) -> Iterator[Mistake]:
    """Another reading alone, then each mistake under each reading."""
    others = [replace(given, reading=r) for r in READINGS.values() if r != given.reading]
    for other in others:
        words = f"The run follows the reading '{other.reading.name}': {other.reading.meaning}."
        yield Mistake("reading", words, other)
    for which in (given, *others):
        for mistake in mistakes(which):
            words = f"{mistake.words} Otherwise it fits the reading '{which.reading.name}'."
            yield replace(mistake, words=words)


def hidden(steps: Steps, followed: Variant) -> list[str]:
    """The mistakes of which some form, injected into each step, stays within every allowance."""
    correct = steps.method(followed)

    def shows(mistake: Mistake, k: int) -> bool:
        theirs, method = _with(mistake, steps)
        row = theirs.taken(method, k)
        expected = steps.holding(correct, k, row)
        return expected is not None and (row is None or bool(expected.excess(row).max() > 1))

    names = (m.name for m in mistakes(followed) if not any(shows(m, k) for k in steps.numbers))
    return list(dict.fromkeys(names))
