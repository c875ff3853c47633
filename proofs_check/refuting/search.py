"""From many steps, climb to those at which a conclusion is nearest to failing.

Floats only point the way. Whatever is reported was decided exactly.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain, product

import numpy as np
from flint import ctx, fmpq

from proofs_check.check.problem import vector
from proofs_check.methods.claim import Claim, Verdict
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.refuting import counterexample as exactly
from proofs_check.refuting.counterexample import Example, LcpCounterexample
from proofs_check.refuting.steps import Array, Scope, Steps
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import fraction, log2, midpoint, power_of_ten
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Condition, equal, inputs

DRAWN, BRED = 1000, 250  # steps at first, and in each round of a climb
TO_REFUTE, TO_TIGHTEN = 16, 120  # rounds, for each n
Found = LcpCounterexample | None
OUTSIDE = -1.0  # a score up to this means that a hypothesis fails
TIE = -1e-12  # above this the sides may be equal, and then a strict conclusion fails


@dataclass(frozen=True)
class Tightest:
    """At the witness the hypotheses hold, and the left side is at least `ratio` times the right."""

    ratio: Fraction
    witness: LcpCounterexample


@dataclass
class Search:
    page: Page
    claim: Claim
    scope: Scope
    seed: int = 0
    counterexample: Found = None
    applied: bool = False  # whether anything met the hypotheses
    verdicts: Counter[Verdict] = field(default_factory=Counter)  # on the small problems
    tried: int = 0  # steps in floats, or runs from x = s = e

    def at_a_step(self, claim: Claim, scope: Scope, examples: int) -> Found:
        """With the least n, and then the least κ, at which one is found."""

        def within(n: int, kappa: fmpq) -> Found:
            steps = Steps(self.page, claim, replace(scope, max_kappa=kappa), n)
            return _first(self._among(claim, [steps], 0))

        found = _first(self._among(claim, self._spaces(claim, scope), examples))
        if found is None:
            return None
        passed = max(8, found.n // 2)
        while passed + 1 < found.n:
            n = (passed + found.n) // 2
            smaller = within(n, scope.max_kappa)
            if smaller:
                found = smaller
            else:
                passed = n
        kappas = [fmpq(k) for k in (0, 1, 3, 10, 100, 1000, 10_000) if k < found.kappa]
        return _first(within(found.n, kappa) for kappa in kappas) or found

    def _among(self, claim: Claim, spaces: list[Steps], examples: int) -> Iterator[Found]:
        """After each climb come small problems, on which no failure is too slight to be seen."""
        climbs = [self._climb(spaces, part, TO_REFUTE) for part in claim.then]
        for steps in spaces:
            for part, (_, best, scores) in zip(claim.then, map(next, climbs), strict=True):
                failing = min(3, sum(scores > 0)) or int(part.strict and scores[0] > TIE)
                for z, score in zip(best.T[:failing], scores, strict=False):
                    least = min(score / 4, 0.02) if score > 0 else TIE
                    for example in self._simplest(steps, part, z, least):
                        yield exactly.judge(self.page, claim, example)[1]
            for example in self._small(steps, spaces, examples):
                yield self._counted(*exactly.judge(self.page, claim, example))

    def on_runs(self, examples: int) -> Iterator[Found]:
        """From x = s = e, and then from small problems, each with μ = xᵀs/n."""
        on_n = [c for c in self.claim.given if inputs(c.left, c.right) <= {at.n, at.kappa}]
        given = (*on_n, *self.page.neighbourhood, *equal(at.gap, at.n * at.mu))
        spaces = self._spaces(replace(self.claim, given=given), self.scope)
        for start in _simplest_starts([steps.n for steps in spaces], self.scope):
            verdict, found = exactly.judge_run(self.page, self.claim, start)
            self.tried += 1
            self.applied |= verdict == "holds"
            yield found
        for steps in spaces:
            for start in self._small(steps, spaces, examples):
                yield self._counted(*exactly.judge_run(self.page, self.claim, start))

    @np.errstate(all="ignore")
    def tightest(self, conclusion: Condition) -> Tightest | None:
        """None unless both its sides were found positive."""
        if any(side.number == 0 for side in conclusion.sides):
            return None
        claim = replace(self.claim, then=(conclusion,))
        climb = self._climb(self._spaces(claim, self.scope), conclusion, TO_TIGHTEN, for_ratio=True)
        tops = [(steps, best[:, 0], scores[0]) for steps, best, scores in climb]
        tops.sort(key=lambda top: -round(top[2], 7 if top[2] < 0.99 else 15))
        for steps, z, score in (top for top in tops if top[2] > OUTSIDE):
            for example in self._simplest(steps, conclusion, z, score - 1e-5 * (1 - abs(score))):
                if found := _ratio(self.page, claim, exactly.as_run(example)):
                    return found
        return None

    def _counted(self, verdict: Verdict, found: Found) -> Found:
        self.verdicts[verdict] += 1
        self.applied |= verdict == "holds"
        return found

    def _spaces(self, claim: Claim, scope: Scope) -> list[Steps]:
        """The first eight n that the hypotheses allow, then the powers of 2, and the last."""
        on_n = [c for c in exactly.hypotheses(self.page, claim) if inputs(*c.sides) == {at.n}]
        sizes = range(1, scope.max_n + 1)
        allowed = [n for n in sizes if all(map(Values(Surd, {at.n: fmpq(n)}).truth, on_n))]
        kept = {*allowed[:8], *(n for n in allowed if n.bit_count() == 1), *allowed[-1:]}
        return [Steps(self.page, claim, scope, n) for n in sorted(kept)]

    def _small(self, steps: Steps, spaces: list[Steps], examples: int) -> Iterator[Example]:
        """Steps with data of one digit that meet the hypotheses. The first three n share them."""
        sharing = spaces[:3]
        count = len(range(sharing.index(steps), examples, len(sharing))) if steps in sharing else 0
        random = np.random.default_rng([self.seed, steps.n])
        while count > 0:
            z = steps.drawn(random, min(DRAWN, 20 * count))
            z = z[:, np.argsort(np.count_nonzero(z, axis=0), kind="stable")]
            data = steps.solved(_rounded(steps.data(z), 1, np.rint))
            met = np.flatnonzero(steps.violation(steps.values(data), data) == 0)
            yield from (next(steps.examples(data[:, [i]])) for i in met[:count])
            count -= len(met) or count

    def _scores(self, steps: Steps, part: Condition, data: Array, for_ratio: bool = False) -> Array:
        """Positive where the hypotheses hold and this conclusion fails."""
        data = steps.solved(data)
        values = steps.values(data)
        found, violated = steps.excess(values, part), steps.violation(values, data)
        if for_ratio:
            _, right, noise = steps.compared(values, part)
            found[~(right > 2 * noise).all(axis=0)] = np.nan
        self.tried += len(found)
        self.applied |= not violated.all()
        found = np.nan_to_num(np.maximum(found, OUTSIDE + 1e-16), nan=OUTSIDE)
        return np.where(violated > 0, OUTSIDE - violated, found)

    def _climb(
        self, spaces: list[Steps], part: Condition, rounds: int, for_ratio: bool = False
    ) -> Iterator[tuple[Steps, Array, Array]]:
        """For each n in turn, the best steps and their scores, the highest first."""
        random, best = np.random.default_rng(self.seed), None
        for steps in spaces:
            z = steps.drawn(random, DRAWN)
            z = z if best is None else np.hstack([best, z])
            best, scores = z[:, :0], np.zeros(0)
            for _ in range(rounds + 1):
                scores = np.hstack([scores, self._scores(steps, part, steps.data(z), for_ratio)])
                best, scores = _best_of_each(steps, np.hstack([best, z]), scores)
                z = _bred(best, random)
            yield steps, best, scores

    def _simplest(self, steps: Steps, part: Condition, z: Array, least: float) -> Iterator[Example]:
        """With as many 0s and as few digits as keep its score above `least`. Then as it is."""

        def is_kept(data: Array) -> Array:
            return self._scores(steps, part, data) > least

        found = simple = z[:, None]
        for factor in (0, 0, 0.5, 0.5, 0.75, 0):
            simple = _changed(simple, factor * simple, lambda z: is_kept(steps.data(z)))
        data = steps.data(simple)
        for decade in (0, np.rint(np.log10(abs(data) + 1e-200))):
            data = _changed(data, np.sign(data) * 10.0**decade, is_kept)
        for digits in (1, 2, 3, 4, 6, 9, 12):
            for direction in (np.floor, np.ceil):
                data = _changed(data, _rounded(data, digits, direction), is_kept)
        return chain(*(steps.examples(steps.solved(each)) for each in (data, steps.data(found))))


@np.errstate(all="ignore")
def refute(
    page: Page, claim: Claim, scope: Scope | None = None, seed: int = 0, examples: int = 12
) -> Search:
    """First where a run goes, in the neighbourhood and with the method's τ and θ. Then anywhere."""
    is_of_a_run = at.N in inputs(*(part.left for part in claim.then))
    scope = scope or Scope(max_n=8 if is_of_a_run else 64)
    in_a_run = replace(scope, fixed={**page.own_values, **scope.fixed})
    is_free = exactly.is_for_any_parameters(page, claim) and not is_of_a_run
    search = Search(page, claim, scope if is_free else in_a_run, seed)
    if is_of_a_run:
        search.counterexample = _first(search.on_runs(examples))
    elif page.own_values:
        near = replace(claim, given=(*claim.given, *page.neighbourhood))
        inside = search.at_a_step(near, in_a_run, examples - examples // 2)
        search.counterexample = inside or search.at_a_step(claim, search.scope, examples // 2)
    else:
        search.counterexample = search.at_a_step(claim, scope, examples)
    search.applied |= search.counterexample is not None
    return search


def _first(tries: Iterable[Found]) -> Found:
    return next(filter(None, tries), None)


def _simplest_starts(sizes: list[int], scope: Scope) -> Iterator[Example]:
    """x = s = e, with M = 0 and with M = I."""
    kappas = dict.fromkeys(min(fmpq(k), scope.max_kappa) for k in (0, 2, scope.max_kappa))
    for n, kappa, diagonal in product(dict.fromkeys(sizes[:2] + sizes[-1:]), kappas, (0, 1)):
        bound = exactly.scaled_matrix([[diagonal * (i == j) for j in range(n)] for i in range(n)])
        e = vector([fmpq(1)] * n)
        yield Example(bound, kappa, e, e, fmpq(1), scope.fixed)


def _best_of_each(steps: Steps, z: Array, scores: Array) -> tuple[Array, Array]:
    """For each κ and distance from the central path. Else a tie at δ = 0 would draw them all."""
    order = np.argsort(-scores, kind="stable")
    (kappa,), (factor, power) = (z[steps.at[key]][:, order] for key in ("kappa", "far"))
    kinds = np.rint([2 * kappa.clip(0), 2 * power.clip(0), 3 * factor]).T @ [1, 3, 9]
    firsts = order[np.sort(np.unique(kinds, return_index=True)[1])]
    return z[:, firsts], scores[firsts]


def _bred(best: Array, random: np.random.Generator) -> Array:
    """Changes of every size, to few coordinates or to many, and most often to the highest."""
    z, others = (best[:, (best.shape[1] * random.random(BRED) ** k).astype(int)] for k in (4, 1))
    is_changed = random.random(z.shape) < 10 ** random.uniform(-1.4, 0, BRED)
    moves = random.normal(size=z.shape) * 10 ** random.uniform(-3.5, 0, BRED)
    kind = random.random(BRED)
    changes = np.where(kind < 0.1, -z, np.where(kind < 0.25, others - z, moves))
    return np.asarray(np.clip(z + is_changed * changes, -1, 1))


def _rounded(data: Array, digits: int, direction: np.ufunc) -> Array:
    unit = 10 ** (np.floor(np.log10(abs(data) + 1e-200)) + 1 - digits)
    return np.asarray(np.sign(data) * direction(np.round(abs(data) / unit, 13 - digits)) * unit)


def _changed(step: Array, wanted: Array, is_kept: Callable[[Array], Array]) -> Array:
    """With as many of the wanted entries as can be had."""
    places = np.flatnonzero(~np.isclose(step, wanted, rtol=1e-14, atol=0))
    while len(places):
        is_taken = np.arange(len(step))[:, None] == places
        places = places[is_kept(np.where(is_taken, wanted, step))]
        if len(places):  # each can be had alone; take as many of them together as can be
            is_taken = np.cumsum(np.arange(len(step))[:, None] == places, axis=1) > 0
            trials = np.where(is_taken, wanted, step)
            last = np.flatnonzero(is_kept(trials)).max(initial=0)
            step, places = trials[:, [last]], places[last + 1 :]
    return step


def _ratio(page: Page, claim: Claim, example: Example) -> Tightest | None:
    with ctx.workprec(exactly.BITS):
        values = exactly.values_at(page, example, Surd)
        _, left, right = exactly.worst_sides(claim.then[0], values)
        applies = exactly.decide(page, claim, example) in ("holds", "fails")
        if not (applies and left > 0 and right > 0):
            return None
        ratio = midpoint((left / right).lower())
    unit = power_of_ten(log2(ratio) * 3 // 10 - 7)
    witness = exactly.shown(page, claim, example, values)
    return Tightest(fraction((ratio / unit).floor() * unit), witness)
