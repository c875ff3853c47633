"""`method`: a page, written out or in short."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from proofs_check.methods.claim import Claim
from proofs_check.methods.definition import Conditions, callers_variables
from proofs_check.methods.page import Page
from proofs_check.methods.page_record import CONSTANTS, read_page
from proofs_check.methods.page_writing import Written
from proofs_check.methods.points import Newton, Point, point, scalar
from proofs_check.terms.errors import InputError
from proofs_check.terms.expression import parse_condition
from proofs_check.terms.graph import walk
from proofs_check.terms.tree import Condition, Operand, Term, flattened, sides_of


@dataclass(frozen=True)
class Described:
    """A page in short: a direction, τ and θ. See docs/directions.md."""

    name: str
    _: KW_ONLY
    tau: Any  # text in n, kappa and K, as is θ
    theta: Any
    phi: str | None = None
    phi_bar: str | None = None
    direction: str | None = None
    shape: str | None = None
    xi: Any = None
    Xi: Any = None
    gamma: Any = None
    side_conditions: Sequence[str] = ()
    lemmas: Sequence[Claim] = ()  # in a file, every claim that it defines


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WrittenPage(Page):
    written: Written

    def with_lemmas(self, more: Sequence[Claim]) -> Page:
        """A trace of it holds the page alone."""
        longer = replace(self.written, lemmas=(*self.written.lemmas, *more))
        try:
            page = read_page(longer.record(), "The claims")
        except TypeError as error:
            raise InputError(f"The claims: {error}.") from None
        return replace(page, record=self.record)


def _page(
    name: str,
    *,
    step: Point,
    neighbourhood: Callable[[Point], Conditions],
    decrease: "Operand | None" = None,
    gap_factor: Operand = 2,
    requires: Conditions = (),
    start: Any = None,
    side_conditions: Sequence[str | Condition] = (),
    lemmas: Sequence[Claim] = (),
) -> Page:
    if not isinstance(step, Point):
        raise TypeError("step is the last point of an iteration, as in step=direction.go(theta)")
    if not callable(neighbourhood):
        raise TypeError("neighbourhood is a function from a point to its conditions")
    names = CONSTANTS | {"κ": CONSTANTS["kappa"]}
    sides = [
        parse_condition(side, names, "A side condition") if isinstance(side, str) else side
        for side in side_conditions
    ]
    written = Written(
        name,
        step,
        _of_its_point(neighbourhood),
        flattened(sides),
        flattened(requires),
        None if decrease is None else scalar(decrease, "decrease"),
        scalar(gap_factor, "gap_factor"),
        start,
        tuple(lemmas),
        {k: v for k, v in callers_variables().items() if isinstance(v, Term | Point | Newton)},
    )
    page = read_page(written.record(), "The page")
    return WrittenPage(**{f.name: getattr(page, f.name) for f in fields(page)}, written=written)


def _of_its_point(neighbourhood: Callable[[Point], Conditions]) -> tuple[Condition, ...]:
    """Written with `point`, a condition would silently be said of the next point too."""
    other = point.with_mu(1)
    parts = walk(sides_of(flattened(neighbourhood(other))), lambda part: part.args)
    of_the_first = {point.x, point.s, point.mu, point.r}
    if any(part in of_the_first or (part.of and part.of[0] is not other) for part in parts):
        raise TypeError(
            "the neighbourhood must be conditions on the point that it is given, and on n and κ"
        )
    return flattened(neighbourhood(point))


def method(name: str, **keywords: Any) -> Page | Described:
    """A page, given by its `step` and `neighbourhood`; or in short, by its direction, τ and θ."""
    keys = keywords.keys()
    is_short = keys & {"tau", "theta"} and not keys & {"step", "neighbourhood"}
    make: Callable[..., Page | Described] = Described if is_short else _page
    known = inspect.signature(make).parameters
    if unknown := keywords.keys() - known.keys():
        listed = ", ".join(list(known)[1:])
        raise TypeError(f"method() has no keyword {min(unknown)}; it has {listed}")
    for keyword, declared in list(known.items())[1:]:
        if declared.default is declared.empty and keyword not in keywords:
            raise TypeError(f"method() needs the keyword {keyword}")
    if type(keywords.get("side_conditions", ())) not in (list, tuple):
        raise TypeError('side_conditions is a list, as in ["n >= 4"]')
    lemmas = keywords.get("lemmas", ())
    if not (isinstance(lemmas, list | tuple) and all(isinstance(c, Claim) for c in lemmas)):
        raise TypeError("lemmas is a list of lemma(…), or of functions decorated with @claim")
    return make(name, **keywords)
