"""How one line is shown from what is known, and what to tell its author if it is not."""

from contextlib import suppress
from dataclasses import replace

from proofs_check.kernel.certificate import ARITHMETIC
from proofs_check.kernel.facts import Fact
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.lines.algebra import (
    N_AND_K,
    Constraint,
    OpenError,
    as_term,
    factored,
    monomials,
    unknowns_of,
)
from proofs_check.proving.lines.rules import Rules
from proofs_check.proving.lines.solver import Answer, Values, decide, evaluated
from proofs_check.terms.graph import walk
from proofs_check.terms.numbers import approximately
from proofs_check.terms.printing import render
from proofs_check.terms.tree import Term, inputs, sqrt, term


class Knowledge(Rules):
    def __init__(self, *, is_feasible: bool, is_cautious: bool) -> None:
        self.answers: list[Answer] = []  # all that z3 has confirmed, in order
        self.lemma = ""  # the one that is being shown or used
        self.is_brief = False  # whether to give up soon
        super().__init__(is_feasible=is_feasible, is_cautious=is_cautious)

    def assume(self, true: Fact) -> None:
        with self.assuming(True):
            self.margin(true)
        self._keep(true)

    def show(self, wanted: Fact) -> None:
        """Makes it known, or raises OpenError."""
        self.margin(wanted)
        self.compare_sums()
        mentioned = unknowns_of(self.margin(wanted).top)
        for z in self.points:
            if any(self.unknowns[i] in (z.x, z.s) for i in mentioned):
                with suppress(OpenError):
                    self.require_positive(z)
        self._follow(wanted)
        self._keep(wanted)

    def _keep(self, true: Fact, *, with_its_sum: bool = True) -> None:
        before, self.source = self.source, self.lemma  # keeping one line may show another
        if with_its_sum:
            self.accept(true)
        else:
            self.state(true)
        self.source = before

    def require(self, wanted: Fact, *others: Fact) -> None:
        with self.assuming(False):
            try:
                self._follow(wanted)
            except OpenError as error:
                for other in others:
                    with suppress(OpenError):
                        return self.require(other)
                if error.is_nested:
                    raise
                raise OpenError(f"it needs {wanted}, and {error}", True) from None
            return self._keep(wanted, with_its_sum=False)

    def _follow(self, wanted: Fact) -> None:
        goal = Constraint(self.cleared(self.margin(wanted)), wanted.relation)
        answer = self._decided(goal)
        if not answer.follows and (each := self._without_sums(goal)) is not None:
            with suppress(OpenError):
                self._follow(each)
                self._keep(each)
                answer = self._decided(goal)
        if not answer.follows:
            raise OpenError(self._advice(wanted, answer.values))
        factors = (str(factor) for factor, _ in factored(self.margin(wanted).top)[1])
        sources = tuple(self.sources[factor] for factor in factors if factor in self.sources)
        self.answers.append(replace(answer, signs_from=sources))

    def _decided(self, goal: Constraint) -> Answer:
        """A goal with no vector in it may be shown at a component where a least one is reached."""
        facts = tuple(self.facts.values())
        answer = decide(facts, goal, self.is_brief)
        for vector, least in [] if self.is_vector(goal.polynomial) else self.leasts:
            if not answer.follows and goal.unknowns >= {*unknowns_of(self.current(least).top)}:
                reached = Constraint(self.current(vector - least).top, "=")
                answer = decide((*facts, reached), goal, self.is_brief)
        return answer

    def _without_sums(self, goal: Constraint) -> Fact | None:
        """A guess at a line about each component, whose sum or norm would be the goal."""
        each: dict[int, Term] = {}
        sums = [(at.n * self.written(vector), total) for vector, total in self.sums[1:]]
        norms = [(sqrt(at.n) * abs(vector), size) for vector, size in self.norms.items()]
        for guess, value in sums + norms:
            c, powers = monomials(value.top)[0] if value.top else (0, {})
            for i in powers.keys() - N_AND_K if len(powers) == 1 else ():
                each[i] = guess / c if powers[i] == 1 else sqrt(guess / c)
        if self.is_vector(goal.polynomial) or not goal.unknowns & each.keys():
            return None
        margin = as_term(goal.polynomial, self.unknowns | each)
        return Fact(term(0), goal.relation, margin) if margin.is_vector else None

    def _advice(self, wanted: Fact, values: Values | None) -> str:
        if values is None:
            return "z3 gave up; clear its denominators, or bound each part in a line of its own"
        parts = walk([at.n, at.K, wanted.left, wanted.right], _operands)
        quantities = [part for part in parts if not _operands(part) and inputs(part)]
        shown = []
        for quantity in quantities:
            value = self.value(quantity)
            top, bottom = (evaluated(monomials(p), values) for p in (value.top, value.bottom))
            shown += [f"{render(quantity)} = {approximately(top / bottom, 4)}"] if bottom else []
        allowed = f"what is known still allows {', '.join(shown)}"
        free = [render(quantity) for quantity in quantities if self._is_free(quantity)]
        advice = f"no earlier line bounds {' or '.join(free)}; bound that, or its components, first"
        return f"{advice}: {allowed}" if free else allowed

    def _is_free(self, quantity: Term) -> bool:
        """A scalar that no hypothesis and no proved line speaks of, nor of its square."""
        behind = {*unknowns_of(self.value(quantity).top), *unknowns_of(self.value(quantity**2).top)}
        is_constant = inputs(quantity) <= {at.n, at.kappa}
        lines = (fact for fact in self.facts.values() if fact.source)
        is_bounded = any(fact.unknowns & behind - N_AND_K for fact in lines)
        return not (quantity.is_vector or is_constant or is_bounded)


def _operands(whole: Term) -> tuple[Term, ...]:
    """None for what a reader takes as one quantity, such as ‖u‖²."""
    is_a_square = whole.op == "square" and whole.args[0].op not in ARITHMETIC
    return whole.args if whole.op in ARITHMETIC and not is_a_square else ()
