"""Look for a certificate. Nothing here is trusted: the kernel checks what is found.

Each premise in turn is solved for a variable, which puts the premise's margin in that variable's
place. That moves the goal onto the non-negative orthant, where its coefficients may show its sign.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpq_mpoly

from proofs_check.kernel.certificate import (
    Certificate,
    Goal,
    certifies,
    evident_sign,
    shows_the_sign,
)
from proofs_check.kernel.facts import Fact
from proofs_check.kernel.graph import Graph, Outcome, check
from proofs_check.kernel.rules import STANDING
from proofs_check.terms.ratio import Ratio

MAX_DETOURS = 3  # choices on one path that are not the likeliest
MAX_STATES = 150

Move = tuple[fmpq_mpoly, Ratio]  # a variable or its square, and what to put there


@dataclass(frozen=True)
class _State:
    margin: Ratio
    unused: dict[int, Ratio]  # the premises' margins, by position

    def without(self, premise: int) -> "_State":
        return _State(self.margin, {i: m for i, m in self.unused.items() if i != premise})

    def after(self, premise: int, move: Move) -> "_State":
        unused = {i: m.at(*move) for i, m in self.unused.items() if i != premise}
        return _State(self.margin.at(*move), unused)


def certified(goal: Goal, *limits: int) -> bool:
    """Whether a certificate is found within any limits of `find`, and the kernel accepts it."""
    certificate = find(goal, *limits)
    return certificate is not None and certifies(certificate, goal)


def premises_used(goal: Goal, certificate: Certificate | None = None) -> list[Fact]:
    """By this certificate, or by the one that is found."""
    certificate = certificate or find(goal)
    assert certificate is not None
    polynomials = [certificate.denominator, *(p for part in certificate.parts for p in part)]
    degrees = map(max, zip(*(polynomial.degrees() for polynomial in polynomials), strict=True))
    return [fact for fact, degree in zip(goal.premises, degrees, strict=False) if degree > 0]


def checked(graph: Graph, unmet: Mapping[str, str] | None = None) -> dict[str, Outcome]:
    """The kernel's verdicts, with the certificates that are found."""
    return check(graph, find, unmet)


@lru_cache(maxsize=4096)
def find(goal: Goal, states: int = MAX_STATES, terms: int = 10**6) -> Certificate | None:
    """It gives up after so many states, or at one with more terms. Higher limits lose nothing."""
    search = _Search(goal, states, terms)
    try:
        start = search.start()
    except ZeroDivisionError:  # a divisor that is identically 0
        return None
    for detours in range(MAX_DETOURS + 1):
        if certificate := search.explore(start, detours):
            return certificate
    return None


class _Search:
    def __init__(self, goal: Goal, states: int, terms: int) -> None:
        self.goal, self.signs, self.variables = goal, goal.signs, goal.ring.gens()
        self.zeros = {i: 0 for i, sign in enumerate(self.signs) if sign == "="}
        self.budget, self.terms = states, terms

    def start(self) -> _State:
        """With κ ≥ 0, n ≥ 1 and the like used first, so that coefficients have signs."""
        *premises, margin = self.goal.margins
        state = _State(margin, dict(enumerate(premises)))
        for i, premise in enumerate(self.goal.premises):
            if premise in STANDING:
                atoms = [j for j in self._occurring(state.unused[i]) if self.signs[j] is None]
                if moves := self._moves(state, i, atoms):
                    state = state.after(i, moves[0])
        return state

    def explore(self, state: _State, detours: int) -> Certificate | None:
        if any(len(m.top) > self.terms for m in (state.margin, *state.unused.values())):
            self.budget = -1
        if self.budget < 0:
            return None
        if certificate := self._read_off(state.margin):
            return certificate
        occurring = self._occurring(state.margin)
        for i in state.unused:
            if moves := self._moves(state, i, occurring):
                break
        else:
            return None
        for move in [*moves, None] if detours else moves[:1]:
            self.budget -= 1
            if self.budget < 0:
                return None
            try:
                following = state.without(i) if move is None else state.after(i, move)
            except ZeroDivisionError:
                continue
            if certificate := self.explore(following, detours - (move is not moves[0])):
                return certificate
        return None

    def _plain(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """Without the terms that an equation makes 0."""
        return polynomial.subs(self.zeros) if self.zeros else polynomial

    def _oriented(self, ratio: Ratio) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        plain = self._plain(ratio.bottom)
        sign = -1 if not plain.is_zero() and plain.leading_coefficient() < 0 else 1
        return ratio.top * sign, ratio.bottom * sign

    def _occurring(self, ratio: Ratio) -> list[int]:
        degrees = zip(*(self._plain(p).degrees() for p in (ratio.top, ratio.bottom)), strict=True)
        return [i for i, pair in enumerate(degrees) if max(pair) > 0]

    def _read_off(self, margin: Ratio) -> Certificate | None:
        top, bottom = self._oriented(margin)
        plain, one = self._plain(top), self.goal.ring.constant(1)
        S = one
        if self.goal.fact.relation == "≤" and evident_sign(plain, self.signs) is None:
            for factor, times in plain.factor_squarefree()[1]:
                S *= factor ** (times // 2)
        certificate = Certificate(((S, plain / (S * S)), (one, top - plain)), bottom)
        return certificate if shows_the_sign(certificate, self.goal) else None

    def _moves(self, state: _State, premise: int, variables: list[int]) -> list[Move]:
        ranked = [pair for j in variables for pair in self._solved(state, premise, j)]
        return [move for _, move in sorted(ranked, key=lambda pair: pair[0])]

    def _solved(self, state: _State, premise: int, j: int) -> Iterator[tuple[int, Move]]:
        """The ways to use a premise A + B·v on variable j, with the likeliest ranked lowest."""
        top, bottom = self._oriented(state.unused[premise])
        degree = top.degrees()[j]
        if degree not in (1, 2):
            return
        v, u = self.variables[j] ** degree, self.variables[premise]
        B, A = divmod(top, v)
        if A.degrees()[j] > 0 or self._plain(B).is_zero():
            return
        signed, is_equation = self.signs[j] is not None, self.signs[premise] == "="
        rank = 8 * signed + 2 * (not B.is_constant()) + (degree == 1)
        from_below = evident_sign(B, self.signs) == "<"
        from_above = evident_sign(-B, self.signs) == "<"
        if signed and not is_equation and from_above and evident_sign(A, self.signs) == "<":
            # v lies in [0, −A/B]. As u·bottom − Bv = A, this only makes the margin homogeneous.
            yield rank + 4, (v, Ratio(v * A, u * bottom - B * v))
        B, A = divmod(top - u * bottom, v)
        if A.degrees()[j] <= 0 and B.degrees()[j] <= 0:
            loses_a_bound = signed and not (from_below and evident_sign(-A, self.signs))
            yield rank + 8 * loses_a_bound + 4 * (not (from_below or from_above)), (v, Ratio(-A, B))
