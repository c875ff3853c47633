"""The next point of a page as three terms, which a known mistake changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from proofs_check.methods.page import Page
from proofs_check.methods.points import Choice, parameter
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.graph import walk
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Operand, Term, dot, given, inputs, needed, sides_of

# For a step that is known only by where it leads: the next row's x, and M times the way there.
NEXT_X, M_MOVE = given("x⁺", is_vector=True), given("M(x⁺ − x)", is_vector=True)
RATIO = parameter("ratio", 1, between=(0, 10**30))


@dataclass(frozen=True)
class Step:
    x: Term
    s: Term
    mu: Term | None = None  # None for xᵀs/n
    transposed: str = ""  # the program has Mᵀ, as in `Rows.transposed`
    is_bilinear: bool = False  # in its choices, so that any guess leads to the best fit
    slip: str = ""  # as in `Arithmetic.system`

    @classmethod
    def of(cls, page: Page) -> "Step":
        last = page.step
        said = [*page.neighbourhood, *(c for each in page.claims for c in each.given + each.then)]
        ranges = [part for choice in page.choices for part in parts_of(choice)]
        uses_mu = at.mu in inputs(last.x, last.mu, *sides_of(said), *ranges)
        return cls(last.x, last.s, last.mu if uses_mu and not last.path[0].mu_is_mean else None)

    @cached_property
    def terms(self) -> tuple[Term, Term, Term]:
        return self.x, self.s, dot(self.x, self.s) / at.n if self.mu is None else self.mu

    def changed(self, new: Mapping[Term, Term]) -> "Step":
        x, s = (substituted(term, new, in_meanings=True) for term in (self.x, self.s))
        mu = None if self.mu is None else substituted(self.mu, new, in_meanings=True)
        return replace(self, x=x, s=s, mu=mu)

    @cached_property
    def choices(self) -> list[Choice]:
        return choices_in(self.terms)

    @cached_property
    def is_hard_to_fit(self) -> bool:
        """Whether a search may well miss the run's choices: if one decides a `where` or a `ceil`,
        or if there are several and one moves the point at which a Newton system is formed."""
        parts = list(needed(*self.terms))
        switches = [arg for term in parts if term.op in ("where", "ceil") for arg in term.args[:2]]
        origins = [term.args[1] for term in parts if term.op == "newton"]
        return bool(choices_in(switches) or (len(self.choices) > 1 and choices_in(origins)))


@lru_cache(1024)
def is_multiple_of_mu(term: Term) -> bool:
    """Whether it is seen to be μ times a factor without μ."""
    parts = term.needs
    with_mu = [i for i, part in enumerate(parts) if at.mu in inputs(part)]
    linear_in = {"mul": [[0], [1]], "add": [[0, 1]], "sub": [[0, 1]], "where": [[2, 3]]}
    linear_in |= {op: [[0]] for op in ("given", "named", "neg", "div")}
    is_linear = with_mu in linear_in.get(term.op, [])
    return term is at.mu or (is_linear and all(is_multiple_of_mu(parts[i]) for i in with_mu))


def along_the_residual(least: Operand, *, apart: bool = False) -> Step:
    """Whatever x does, r is multiplied by 1 − α. With `apart`, s goes RATIO times as far as x."""
    alpha = parameter("α", 0.5, between=(least, 100))
    move = RATIO * M_MOVE if apart else M_MOVE
    return Step(NEXT_X, at.s + move + alpha * RESIDUAL, is_bilinear=True)


def choices_in(terms: Sequence[Term]) -> list[Choice]:
    """Each after those that its range and its value speak of."""

    def parts(term: Term) -> Sequence[Term]:
        return parts_of(choice) if (choice := _choice(term)) else term.needs

    return [choice for term in walk(terms, parts) if (choice := _choice(term))]


def parts_of(choice: Choice) -> list[Term]:
    return [part for part in (choice.low, choice.high, choice.value) if part is not None]


def _choice(term: Term) -> Choice | None:
    return term.of[0] if term.of and isinstance(term.of[0], Choice) else None
