"""A page from its record, the data that a trace holds. docs/traces.md has an example.

An audit builds its page from the same data, so it checks what `verify` will. The claims that
make the theorem are made here, and no record can leave them out or reword them.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from proofs_check.check.stored import read_number, require_keys
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page, Tie
from proofs_check.methods.points import (
    DIRECTION_QUANTITIES,
    POINT_QUANTITIES,
    Choice,
    Newton,
    Point,
    scalar,
)
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.ties import is_defined
from proofs_check.terms import tree
from proofs_check.terms.errors import InputError
from proofs_check.terms.graph import walk
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Condition, Term, at_most, below, inputs, sides_of

MAX_PARTS, MAX_POINTS, MAX_LEMMAS = 20_000, 100, 200
MAX_DEPTH = tree.MAX_DEPTH - 15  # the checker builds on a page's terms
CONSTANTS = {"n": at.n, "kappa": at.kappa, "K": at.K}
RESERVED = {*CONSTANTS, "κ", "e", "x", "s", "v", "w", "μ", "r", "M", "N", "ε"}
OWN_CLAIMS = "eq-1", "positive", "requires", "neighbourhood", "decrease", "gap", "iterations"
_KEYS = "name parts step neighbourhood side_conditions requires decrease gap_factor start lemmas"
_ARITY = dict.fromkeys(["neg", "abs", "square", "sqrt", "log", "exp", "ceil"], 1)
_ARITY |= {"add": 2, "sub": 2, "mul": 2, "div": 2, "max": 2, "where": 4}
_OF_A_VECTOR: dict[str, Callable[[Term], Term]] = {
    "total": tree.total,
    "least": tree.least,
    "norm": tree.norm,
}


def read_page(record: Any, where: str) -> Page:
    require_keys(record, _KEYS, where)
    try:
        return _Reader(record).page()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    except TypeError as error:
        raise InputError(f"{where}: {error}.") from None


def _require(condition: bool, rule: str) -> None:
    if not condition:
        raise TypeError(rule)


def _list(value: Any, limit: int, what: str) -> list[Any]:
    _require(isinstance(value, list) and len(value) <= limit, f"{what} must be a list of ≤ {limit}")
    return list(value)


def _line(text: Any) -> str:
    _require(isinstance(text, str) and text.isprintable(), "a name or title must be one line")
    _require(len(text) <= 200, "a name or title may have 200 characters")
    return str(text)


class _Reader:
    """Each part is made by the functions that a page calls, from the parts before it."""

    def __init__(self, record: Mapping[str, Any]) -> None:
        self.record, self.parts, self.points = record, dict[str, Any](), 0
        self.vocabulary: dict[str, Any] = dict(CONSTANTS)
        for entry in _list(record["parts"], MAX_PARTS, "the parts"):
            self.parts[str(len(self.parts))] = self._part(entry)

    def _part(self, entry: Any) -> Any:
        match entry:
            case ["number", str(text)]:
                return tree.term(read_number(text, "a number"))
            case [str(constant)] if constant in CONSTANTS:
                return CONSTANTS[constant]
            case ["point", bool(mu_is_mean)] if not self.parts:
                return self._noted("point", Point(mu_is_mean=mu_is_mean), POINT_QUANTITIES)
            case ["newton", origin, target, residual, str(name)]:
                direction = self._at(origin, Point).newton(self._at(target), self._at(residual))
                return self._noted(name, replace(direction, name=name), DIRECTION_QUANTITIES)
            case ["go", direction, length, mu, str(name)]:
                new_mu = None if mu is None else self._at(mu)
                after = self._at(direction, Newton).go(self._at(length), new_mu)
                return self._noted(name, replace(after, name=name), POINT_QUANTITIES)
            case ["with_mu", before, mu, str(name)]:
                after = self._at(before, Point).with_mu(self._at(mu))
                return self._noted(name, replace(after, name=name), POINT_QUANTITIES)
            case ["longest", at_least, str(name)]:
                return self._noted(name, Choice(name, self._scalar(at_least), tree.term(1)).symbol)
            case ["parameter", low, high, value, str(name)]:
                choice = Choice(name, *map(self._scalar, (low, high, value)))
                return self._noted(name, choice.symbol)
            case ["named", value, str(name)]:
                return self._noted(name, tree.named(name, self._at(value)))
            case [str(quantity), owner] if quantity in POINT_QUANTITIES:
                return getattr(self._at(owner, Point), quantity)
            case [str(quantity), owner] if quantity in DIRECTION_QUANTITIES:
                return getattr(self._at(owner, Newton), quantity)
            case [str(op), vector] if op in _OF_A_VECTOR:
                return _OF_A_VECTOR[op](self._at(vector))
            case [str(op), *args] if _ARITY.get(op) == len(args):
                return tree.apply(op, *map(self._at, args))
        raise TypeError(f"part {len(self.parts)} is of no known kind")

    def _at(self, index: Any, kind: type = Term) -> Any:
        part = self.parts.get(str(index))
        _require(isinstance(part, kind), f"a reference must be to an earlier {kind.__name__}")
        is_deep = isinstance(part, Term) and part.depth > MAX_DEPTH
        _require(
            not is_deep, f"an expression is nested over {MAX_DEPTH} deep; group it in brackets"
        )
        return part

    def _scalar(self, index: Any) -> Term:
        return scalar(self._at(index), "a choice, a decrease and a gap factor")

    def _noted(self, name: str, part: Any, quantities: tuple[str, ...] = ()) -> Any:
        """A name means one thing, and cannot pass for a number or a formula."""
        is_word = name.replace("′", "").replace("'", "").isidentifier() and len(name) <= 40
        _require(is_word, f"the name {name[:40]!r} is not one word")
        _require(
            name not in self.vocabulary and name not in RESERVED, f"the name {name!r} is taken"
        )
        self.points += isinstance(part, Point | Newton)
        _require(self.points <= MAX_POINTS, f"a page may have {MAX_POINTS} points and directions")
        self.vocabulary[name] = part
        self.vocabulary |= {f"{name}.{each}": getattr(part, each) for each in quantities}
        return part

    def _conditions(self, entries: Any) -> tuple[Condition, ...]:
        conditions = []
        for entry in _list(entries, MAX_PARTS, "conditions"):
            is_sound = isinstance(entry, list) and len(entry) == 3 and entry[1] in ("<", "<=")
            _require(is_sound, 'a condition has the form [part, "<=", part]')
            left, relation, right = entry
            conditions.append(tree.compared(self._at(left), self._at(right), relation == "<"))
        return tuple(conditions)

    def _lemma(self, entry: Any, side_conditions: tuple[Condition, ...]) -> Claim:
        require_keys(entry, "name title given then", "a lemma")
        name, title = _line(entry["name"]), _line(entry["title"])
        _require(name not in ("", *OWN_CLAIMS) and ":" not in name, f"no lemma can be {name!r}")
        given, then = self._conditions(entry["given"]), self._conditions(entry["then"])
        _require(len(then) > 0, "a lemma needs a conclusion")
        return Claim(name, title, (*side_conditions, *given), then, LEMMAS, supplied=True)

    def page(self) -> Page:
        record = self.record
        sides = self._conditions(record["side_conditions"])
        lemmas = [self._lemma(e, sides) for e in _list(record["lemmas"], MAX_LEMMAS, "the lemmas")]
        _require(len({lemma.name for lemma in lemmas}) == len(lemmas), "two lemmas have one name")
        page = Page(
            name=_line(record["name"]),
            step=self._at(record["step"], Point),
            neighbourhood=self._conditions(record["neighbourhood"]),
            side_conditions=sides,
            requires=self._conditions(record["requires"]),
            decrease=None if record["decrease"] is None else self._scalar(record["decrease"]),
            gap_factor=self._scalar(record["gap_factor"]),
            start=None if record["start"] is None else read_number(record["start"], "start"),
            claims=tuple(lemmas),
            vocabulary={k: v for k, v in self.vocabulary.items() if isinstance(v, Term)},
            record=record,
        )
        return _with_its_theorem(_checked(page))


LEMMAS, THEOREM = "The method's lemmas", "At every step"


def _with_its_theorem(page: Page) -> Page:
    """The claims that every page has. They are decided even where a side condition is false."""
    first, *later = page.step.path
    moved = [below(0, v) for z in later if z.direction for v in (z.x, z.s)]
    positive = (*moved, *(below(0, z.mu) for z in later if z.new_mu is not None))
    statements = {
        "positive": ("x, s and μ are positive at each point", positive),
        "requires": ("What the page requires of a longest length", page.requires),
        "neighbourhood": ("The next point is in the neighbourhood", at_point(page, page.step)),
    }
    run_claims: tuple[Claim, ...] = ()
    if (rho := page.decrease) is not None and (C := page.gap_factor) is not None:
        falls = below(0, rho), at_most(page.step.mu, (1 - rho) * first.mu)
        statements["decrease"] = "μ falls by its share", falls
        statements["gap"] = "μ bounds the gap", (at_most(first.gap, C * at.n * first.mu),)
        bound = tree.apply("max", 0, tree.ceil(tree.log(C * at.gap_0 / at.eps) / rho))
        then = (at_most(at.N, bound),)
        if page.start is None:  # else a run also waits for r
            title = "The number of iterations"
            run_claims = (Claim("iterations", title, page.side_conditions, then),)
    own = [
        Claim(name, title, (), then, THEOREM, "parameters")
        for name, (title, then) in statements.items()
        if then
    ]
    page = replace(page, claims=(*page.claims, *own), run_claims=run_claims)
    on_each = tuple(direction.p_star for direction in page.directions)
    eq_1 = Claim("eq-1", "M is P*(κ) along each direction", (), on_each, THEOREM, "kappa")
    ties = [Tie(c, (is_defined(c),), "P*(κ)") for c in on_each]  # as it is if M is skew-symmetric
    return replace(page, claims=(*page.claims, eq_1), ties=tuple(ties))


def at_point(page: Page, z: Point) -> tuple[Condition, ...]:
    """The neighbourhood's conditions, said of another point."""
    first = z.path[0]
    new = {getattr(first, each): getattr(z, each) for each in POINT_QUANTITIES}

    def moved(condition: Condition) -> Condition:
        left, right = (substituted(side, new, mark=None) for side in condition.sides)
        return tree.compared(left, right, condition.strict)

    return tuple(map(moved, page.neighbourhood))


def _checked(page: Page) -> Page:
    constants = [t for t in (page.decrease, page.gap_factor) if t is not None]
    _require(
        inputs(*constants, *sides_of(page.side_conditions)) <= {at.n, at.kappa},
        "decrease, gap_factor and side_conditions may speak only of n and κ",
    )
    near = walk(sides_of(page.neighbourhood), lambda part: part.args)
    _require(
        len(page.neighbourhood) > 0 and all(t.of[0] is page.points[0] for t in near if t.of),
        "the neighbourhood must be conditions on the point that it is given, and on n and κ",
    )
    _require(any(z.direction for z in page.step.path), "the step must move along a direction")
    _require(
        page.points[0].mu_is_mean == all(z.new_mu is None for z in page.step.path),
        "μ is the mean exactly if the step gives none",
    )
    _require(page.start is None or page.start > 0, "start must be positive")
    _require(
        page.start is not None or all(d.residual is None for d in page.directions),
        "a direction with a residual needs an infeasible start, as in start=10",
    )
    _require(
        not page.requires or any(choice.value is None for choice in page.choices),
        "requires bounds a longest() length, and there is none; state it as a lemma",
    )
    return page
