"""How an argument is written down. Nothing here is trusted: the kernel judges the result.

A line is a fact and what it follows from. One tactic, `Script.by`, supplies the rest: signs, what
a root or a least component means, and which terms to take as unknowns.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import mul
from typing import Any

from proofs_check.kernel import rules
from proofs_check.kernel.certificate import ARITHMETIC
from proofs_check.kernel.facts import Fact, bare, fact_of, le, unnamed
from proofs_check.kernel.graph import Known, Obligation, hypotheses_of
from proofs_check.methods.claim import Claim
from proofs_check.proving.finder import certified, premises_used
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Condition, Term

# A line; a fact that was shown, or is a hypothesis; a claim's name; or several lines.
Cited = Known | Fact | Condition | str | Sequence[Known]


def _in_sight(facts: Iterable[Fact]) -> list[Term]:
    """Their parts, but for what is inside a sum, a root or a vector with a name."""

    def parts(term: Term) -> Sequence[Term]:
        is_open = term.op in ARITHMETIC or (term.op == "named" and not term.is_vector)
        return term.args if is_open else ()

    return list(walk((side for fact in facts for side in (fact.left, fact.right)), parts))


def _is_certified(obligation: Obligation) -> bool:
    return all(map(certified, obligation.goals))


def _lean(obligation: Obligation, cited: Sequence[Known]) -> Obligation:
    """Without what was brought in and not used, since each need brings its hypotheses."""
    used = {fact for goal in obligation.goals for fact in premises_used(goal)}
    needs = tuple(known for known in obligation.needs if known in cited or known.fact in used)
    lean = replace(obligation, needs=needs)
    return lean if needs != obligation.needs and _is_certified(lean) else obligation


class Script:
    """A claim's own obligation is named as the claim is, and any other TOPIC/NUMBER."""

    def __init__(self, claims: Mapping[str, Claim]) -> None:
        self.claims, self.topic = claims, ""
        self.graph: dict[str, Obligation] = {}
        self._names: dict[Obligation, str] = {}
        self._counts = Counter[str]()
        self._hypotheses: dict[str, frozenset[Fact]] = {}
        self._stated = {
            fact_of(condition) for claim in claims.values() for condition in claim.given
        }
        self._proofs: dict[Fact, list[Known]] = {}
        self._background: dict[Term, list[Known]] = {}

    def add(self, obligation: Obligation, name: str = "") -> tuple[Known, ...]:
        if name or obligation not in self._names:
            if not name:
                self._counts[self.topic] += 1
                name = f"{self.topic}/{self._counts[self.topic]}"
            self._names[obligation] = name
            self.graph[name] = obligation
            self._hypotheses[name] = self._hypotheses_of(obligation)
            for fact in obligation.inference.gives:
                self._proofs.setdefault(fact, []).append(Known(name, fact))
        return self.lines(self._names[obligation])

    def _hypotheses_of(self, obligation: Obligation) -> frozenset[Fact]:
        return hypotheses_of(obligation, self._hypotheses.__getitem__)

    def lines(self, name: str) -> tuple[Known, ...]:
        return tuple(Known(name, fact) for fact in self.graph[name].inference.gives)

    def assume(self, fact: Fact) -> Known:
        return self.add(Obligation(rules.assumption, (fact,)))[0]

    def _resolved(self, cited: Cited) -> Sequence[Known]:
        if isinstance(cited, Fact | Condition):
            fact = cited if isinstance(cited, Fact) else fact_of(cited)
            is_shown = fact in self._proofs and fact not in self._stated
            return self._proofs[fact][:1] if is_shown else [self.assume(fact)]
        if isinstance(cited, str):
            return self.lines(cited)
        return [cited] if isinstance(cited, Known) else cited

    # The tactic.

    def by(
        self,
        rule: rules.Rule,
        arguments: tuple[Any, ...],
        *cited: Cited,
        name: str = "",
        **choices: Any,
    ) -> tuple[Known, ...]:
        """The first attempt that has certificates; else the plainest, for the kernel to refuse."""
        needs = tuple(known for each in cited for known in self._resolved(each))
        plain = Obligation(rule, arguments, needs, **choices)
        found = next(filter(_is_certified, self._attempts(plain)), plain)
        if self._hypotheses_of(found) != self._hypotheses_of(plain):
            found = _lean(found, needs)
        return self.add(found, name)

    def _attempts(self, plain: Obligation) -> Iterator[Obligation]:
        """As cited; with what goes without saying; then with the named vectors spelt out."""
        cited = [known.fact for known in plain.needs]
        required = plain.inference.requires
        parts = _in_sight([*(goal.fact for goal in plain.goals), *cited])
        vectors = tuple(t for f in (*required, *cited) for t in f.terms() if t.op == "named")
        if any(self.graph[known.source].rule is rules.step for known in plain.needs):
            plain = replace(plain, unfold=vectors)
        yield plain
        about = [known for part in parts for known in self._about(part, plain)]
        about = [known for known in dict.fromkeys(about) if known not in plain.needs]
        equations = [known for known in about if known.fact.relation == "="]
        signs = [known for known in about if known not in equations]
        helped = replace(plain, needs=(*equations, *plain.needs, *signs))
        yield helped
        yield replace(helped, unfold=vectors)

    def _about(self, part: Term, user: Obligation) -> list[Known]:
        """What goes without saying of a term."""
        key, op = bare(part), unnamed(part).op
        if key not in self._background and user.arguments[0] is not part:
            if op in ("sqrt", "root"):
                self.root(part)
            elif op in ("least", "abs", "max", "ceil"):
                self._background[key] = []
                self._background[key] += self.by(rules.bounds, (part,))
        return self._background.get(key, [])

    def root(self, value: Term, *cited: Cited) -> tuple[Known, ...]:
        """r² = a and 0 ≤ r, for r = √a. They go without saying from here on."""
        self._background[bare(value)] = []
        if unnamed(value).op == "root":  # of a sum of squares
            parts = _in_sight([le(0, *unnamed(value).args)])
            squares = [reduce(mul, part.args) for part in parts if part.op in ("total", "dot")]
            cited += tuple(self.summed(le(0, each)) for each in squares)
        found = self.by(rules.root, (value,), *cited)
        self._background[bare(value)] += found
        return found

    # The kinds of line.

    def have(self, fact: Fact, *cited: Cited, **how: Any) -> Known:
        """By algebra. A bound on a least component or a max is shown for each candidate."""
        needs = [known for each in cited for known in self._resolved(each)]
        seen = set(map(bare, _in_sight(known.fact for known in needs)))
        left, right = bare(fact.left), bare(fact.right)
        is_least = right.op == "least" and right not in seen
        by_cases = is_least or (left.op in ("abs", "max") and left not in seen)
        return self.by(rules.cases if by_cases else rules.algebra, (fact,), needs, **how)[0]

    def note(self, fact: Fact, *cited: Cited, **how: Any) -> Known:
        """A term's sign, or another bound by a number. It goes without saying from here on."""
        return self.remember(self.have(fact, *cited, **how))

    def remember(self, known: Known) -> Known:
        about = known.fact.left if known.fact.left.number is None else known.fact.right
        self._background.setdefault(bare(about), []).append(known)
        return known

    def squared(self, fact: Fact, *cited: Cited, **how: Any) -> Known:
        """a ≤ b, from a² ≤ b²."""
        return self.by(rules.squares, (fact,), *cited, **how)[0]

    def summed(self, fact: Fact | Known, *cited: Cited, **how: Any) -> Known:
        """The sum of a fact about each component."""
        if isinstance(fact, Known):
            return self.summed(fact.fact, fact, hide=(fact.fact.left, fact.fact.right))
        return self.by(rules.summed, (fact,), *cited, **how)[0]

    def component(self, v: Term, *cited: Cited) -> Known:
        """v ≤ Σv, for 0 ≤ v."""
        return self.by(rules.component, (v,), *cited)[0]

    # Claims.

    def then(self, claim: str, part: int = 0) -> Fact:
        """A conclusion, taken from the claim's definition."""
        conclusions = self.claims[claim].then
        return fact_of(conclusions[min(part, len(conclusions) - 1)])

    def prove(self, claim: str, *cited: Cited, **how: Any) -> None:
        """Close a claim, all of whose conclusions follow from the same lines."""
        conclusions = map(fact_of, self.claims[claim].then)
        self.state(claim, *(self.have(fact, *cited, **how) for fact in conclusions))

    def state(self, claim: str, *lines: Known) -> None:
        """Close a claim, with a line for each of its conclusions."""
        stated = self.claims[claim]
        given, then = (tuple(map(fact_of, part)) for part in (stated.given, stated.then))
        pairs = zip(then, lines, strict=False)
        shown = [line if line.fact == fact else self.have(fact, line) for fact, line in pairs]
        proofs = tuple(self.within(frozenset(given), line) or line for line in shown)
        self.add(Obligation(rules.statement, (given, then), proofs), claim)

    def within(
        self, allowed: frozenset[Fact], line: Known, path: frozenset[Fact] = frozenset()
    ) -> Known | None:
        """The line, with each hypothesis that is not allowed replaced by a proof of it."""
        since = []
        for fact in sorted(self._hypotheses[line.source] - allowed, key=str):
            proofs = [] if fact in path else list(self._proofs.get(fact, ()))
            found = (self.within(allowed, proof, path | {fact}) for proof in proofs)
            if (proof := next(filter(None, found), None)) is None:
                return None
            since.append(proof)
        if not since:
            return line
        sides = line.fact.left, line.fact.right
        again = Obligation(rules.algebra, (line.fact,), (line,), tuple(since), hide=sides)
        return self.add(again)[0]
