"""A page in words: its step, its neighbourhood, its claims, and what their symbols mean."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace

from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.points import Choice, Newton, Point
from proofs_check.methods.symbols import SOLVER as M
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.expression import parse
from proofs_check.terms.graph import walk
from proofs_check.terms.printing import TEXT, Notation, lines, related, render
from proofs_check.terms.tree import Condition, Term, apply, given, named, norm, sqrt, total

_BY_THE_STEP = "x", "s", "mu", "dx", "ds"  # the quantities that the step's own lines define
_V = given("v", is_vector=True)


@dataclass(frozen=True)
class PageInWords:
    name: str
    step: tuple[str, ...]
    neighbourhood: tuple[str, ...]  # besides x, s, μ > 0
    side_conditions: tuple[str, ...]
    claims: dict[str, str]
    symbols: dict[str, str]


def in_words(page: Page) -> PageInWords:
    claims = page.claims + page.run_claims
    symbols = symbols_of_the_method(page)
    for claim in claims:
        symbols |= definitions(claim, page)
    return PageInWords(
        page.name,
        tuple(step_lines(page)),
        tuple(lines(page.neighbourhood)),
        tuple(lines(page.side_conditions)),
        {claim.name: in_one_line(claim) for claim in claims},
        symbols,
    )


def _sides(conditions: Iterable[Condition]) -> list[Term]:
    return [side for condition in conditions for side in condition.sides]


def terms_of_the_method(page: Page) -> list[Term]:
    """Those that the step and the neighbourhood are written in."""
    terms = [t for d in page.directions for t in (d.target, d.residual)]
    terms += [t for z in page.points for t in (z.length, z.new_mu)]
    terms += [t for choice in page.choices for t in (choice.low, choice.high, choice.value)]
    return [*(t for t in terms if t is not None), *_sides(page.neighbourhood)]


def symbols_of_the_method(page: Page) -> dict[str, str]:
    return _texts(meanings(page, terms_of_the_method(page)))


def step_lines(page: Page, notation: Notation = TEXT) -> Iterator[str]:
    """Each direction, choice and point, after those that it needs; then where the step ends."""
    # The paper has symbols of its own, such as xᶜ for the x after the corrector.
    symbols = (t for t in page.vocabulary.values() if isinstance(t, Term) and t.op == "given")
    own = {symbol.meaning: symbol for symbol in symbols if not symbol.of}

    def name(part: Term) -> Term:
        return own.get(part, part)

    def formula(part: Term) -> str:
        return notation.inline.format(render(part, notation))

    def equation(left: Term, right: Term) -> str:
        return notation.inline.format(related(left, "=", right, notation))

    for part in page.parts:
        match part:
            case Newton(z, target, residual):
                x, s, dx, ds = map(name, (z.x, z.s, part.dx, part.ds))
                change = M * dx if residual is None else M * dx + residual
                yield f"{equation(s * dx + x * ds, target)} and {equation(ds, change)}"
            case Point(Point() as z, direction, length) if part.name or direction:
                x, s = name(z.x), name(z.s)
                if direction and length is not None:
                    dx, ds = name(direction.dx), name(direction.ds)
                    dx, ds = (dx, ds) if length.number == 1 else (length * dx, length * ds)
                    x, s = x + dx, s + ds
                parts = [equation(name(part.x), x), equation(name(part.s), s)]
                if part.name and part.mu.meaning is not None:
                    parts.append(equation(part.mu, part.mu.meaning))
                yield ", ".join(parts)
            case Choice(_, low, high, value):
                between = f"{formula(part.symbol)} is between {formula(low)} and {formula(high)}"
                if value is None:
                    yield f"{between}: the longest found at which the page's own claims hold"
                else:
                    yield f"{between}, and our runs take {formula(value)}"
    ends = at.x, at.s, at.mu, *page.next_point
    yield "The next {}, {} and {} are {}, {} and {}".format(*map(formula, ends))
    if page.points[0].mu_is_mean:
        yield f"At the first point too, {equation(at.mu, at.gap / at.n)}"


def hypotheses(claim: Claim, page: Page) -> tuple[Condition, ...]:
    """With the side conditions that a method's τ and θ come with."""
    return claim.given + page.side_conditions if page.assumes_own_values(claim) else claim.given


def in_one_line(claim: Claim) -> str:
    then = " and ".join(lines(claim.then)) or claim.title
    return f"If {', '.join(lines(claim.given))}, then {then}" if claim.given else then


def definitions(claim: Claim, page: Page) -> dict[str, str]:
    """Of the names in a claim, the inner ones first."""
    sides = _sides(claim.then + claim.given)
    texts = _texts(meanings(page, sides))
    if page.assumes_own_values(claim):
        texts |= _texts(meanings(page, list(page.own_values.values())))
        texts |= _texts(page.own_values)
        texts["θ"] += ", or less"
    if at.N in sides:
        start = " and ".join(["μ = xᵀs/n", *lines(page.neighbourhood)])
        texts |= _texts(meanings(page, _sides(page.neighbourhood)))
        texts["N"] = f"the first k with xᵀs ≤ ε, from a start with {start}"
    return texts


def _texts(defined: Mapping[Term, Term]) -> dict[str, str]:
    return {render(name): render(meaning) for name, meaning in defined.items()}


def meanings(page: Page, terms: Sequence[Term]) -> dict[Term, Term]:
    """Each name in these terms with its definition, the inner ones first."""
    spoken = _as_in_papers(page) if isinstance(page, DirectionPage) else {}

    def parts(term: Term) -> Sequence[Term]:
        if term in spoken:
            return (spoken[term],)
        return term.needs if term.of and term.of[1] not in _BY_THE_STEP else term.args

    defined = {}
    for term in walk(terms, parts):
        if term.op == "p" and isinstance(page, DirectionPage):
            defined[apply("p", _V)] = direction_of(page.direction)
        elif term.label and parts(term) and not _says_itself(term, page):
            defined[term] = parts(term)[0]
    return {name: value for name, value in defined.items() if render(name) != render(value)}


def _says_itself(name: Term, page: Page) -> bool:
    """Such as the paper's δ², ‖qᵥ‖ or min xᶜ, of which only the parts need defining."""
    marks = "min ", "²", "‖", "ᵀ"
    if name in (at.gap, page.points[0].gap):
        return True
    is_ours = isinstance(page, DirectionPage) and name in page.vocabulary.values()
    return is_ours and any(mark in name.label for mark in marks)


def direction_of(text: str) -> Term:
    return parse(text, {"v": _V}, "The direction")


def _as_in_papers(method: DirectionPage) -> dict[Term, Term]:
    """Quantities are computed from v², to stay rational, but they are defined from v."""
    at, spoken = SimpleNamespace(**method.vocabulary), dict[Term, Term]()
    for mark in ("", "_c", "_p"):
        v, w, p, delta = (getattr(at, name + mark) for name in ("v", "w", "p", "delta"))
        spoken |= {v: sqrt(w.args[0]), w: v, p: apply("p", v), delta: norm(apply("p", v)) / 2}
    spoken |= {at.delta_sq: at.delta, at.p_sq: at.p, at.norm_v_c_sq: at.v_c}
    q = named("qᵥ", at.d_x_c - at.d_s_c)
    spoken |= {at.q_sq: q, at.norm_q: q, at.deviation_c: at.v_c, at.sigma_c: norm(1 - at.v_c)}
    for mark in ("_c", "_p")[: len(method.moves)]:
        names = "d_x", "d_s", "products", "plus", "minus"
        d_x, d_s, products, plus, minus = (getattr(at, name + mark) for name in names)
        spoken |= {products: d_x * d_s, plus: total(apply("max", 0, products))}
        spoken[minus] = total(apply("max", 0, -products))
    if len(method.moves) > 1:
        spoken |= {at.norm_products_p: at.products_p, at.lengths_sq_p: at.products_p}
    return spoken
