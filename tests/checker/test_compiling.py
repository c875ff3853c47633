"""Compiled terms against the plain walk, in exact numbers."""

from random import Random

import pytest
from flint import fmpq

from proofs_check.terms.compiling import compiled
from proofs_check.terms.evaluate import Values
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import apply, at_most, dot, given, least, named, symbol, total, where

u, v, fixed = (given(name, is_vector=True) for name in ("u", "v", "fixed"))
a, b = given("a"), given("b")


def grown(random):
    """Sums feed components and components feed sums, so that the code has several loops."""
    terms = [u, v, fixed, a, b]
    for _ in range(25):
        one, two, vector = (
            random.choice(terms),
            random.choice(terms),
            random.choice([t for t in terms if t.is_vector]),
        )
        made = [one + two, one - two, one * two, one / (1 + abs(two)), -one, one**2, 3 - one]
        made += [total(vector), least(vector), dot(vector, u), apply("max", one, two)]
        made += [named("n", one), symbol("s", two), where(at_most(a, least(vector)), one, two)]
        terms.append(random.choice(made))
    return terms


def exactly(value):
    return [entry.c for entry in value] if isinstance(value, list) else value.c


@pytest.mark.parametrize("seed", range(150))
def test_compiled_terms_have_the_values_of_the_walk(seed):
    random = Random(seed)
    numbers = {t: [fmpq(random.randint(-9, 9), 4) for _ in range(3)] for t in (u, v, fixed)}
    numbers |= {t: fmpq(random.randint(-9, 9), 4) for t in (a, b)}
    terms, walked = grown(random), Values(Surd, numbers)
    inputs, results = [u, v, a, random.choice(terms[5:])], random.sample(terms, 6)
    function = compiled(Values(Surd, {fixed: numbers[fixed], b: numbers[b]}), inputs, results)
    found = function(*(walked[t] for t in inputs))
    assert list(map(exactly, found)) == [exactly(walked[t]) for t in results]
