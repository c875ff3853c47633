"""What the audit's own code relies on, and Corollary 2.1, which is the same inequality."""

from collections.abc import Iterator

from proofs_check.check.enclosure import radius_sq
from proofs_check.kernel.facts import eq, fact_of, le, lt
from proofs_check.kernel.graph import Known, Obligation, needed_for
from proofs_check.kernel.rules import definition_1, p_star, statement
from proofs_check.methods.claim import Claim
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at
from proofs_check.proving.shared import Argument
from proofs_check.terms.tree import Condition, Term, at_most, given, least, named, total

DX, DS = given("Δx", is_vector=True), given("Δs", is_vector=True)  # any pair with Δs = MΔx
XS = at.x * at.s
RESIDUAL = named("r", at.s * DX + at.x * DS)
LENGTHS = XS * ((DX / at.x) ** 2 + (DS / at.s) ** 2)
RELATIVE = (DX / at.x) ** 2 + (DS / at.s) ** 2
RADIUS_SQ = radius_sq(RESIDUAL)
OWN, COUPLING = given("x(Mx)", is_vector=True), given("xy", is_vector=True)


def _p_star(products: Term) -> Condition:
    fact = p_star(products)
    return at_most(fact.left, fact.right)


def _surplus(products: Term) -> Term:
    """The left side of (1)."""
    return p_star(products).right - p_star(products).left


ON_DIRECTIONS = (
    Claim(
        "corollary-2.1",
        "The Newton system (4) has no null vector",
        (_p_star(DX * DS), at_most(total(abs(RESIDUAL)) ** 2, 0)),
        (at_most(0, least(-RELATIVE)),),
    ),
    Claim(
        "enclosure",
        "The audit's bound on the error (Δx, Δs) of a direction with residual r",
        (_p_star(DX * DS),),
        (at_most(0, least(RADIUS_SQ - RELATIVE)),),
    ),
)
CLAIMS = (
    *ON_DIRECTIONS,
    Claim(
        "enlarged-problem",
        "[[M, I], [−I, 0]] satisfies (1) with the κ of M",
        (_p_star(OWN),),
        (at_most(0, _surplus(OWN + COUPLING) + _surplus(-COUPLING)),),
    ),
    Claim("ties", "Each rule by which the audit settles a tie", (), ()),
)


def argue_about_directions(p: Argument) -> None:
    p.topic = "enclosure"
    products, scaled = DX * DS, RESIDUAL * RESIDUAL / XS
    split = p.summed(eq(LENGTHS + 2 * products, scaled))
    plus, weight = p.positive_part(products, scaled / 4), 1 + 2 * at.kappa
    lengths = p.have(le(total(LENGTHS), weight * total(scaled)), split, _p_star(products), plus)

    floor, size, one_norm = least(XS), abs(RESIDUAL), total(abs(RESIDUAL))
    signs = p.have(lt(0, floor)), p.have(le(0, size)), p.have(le(0, RELATIVE))
    square = p.have(le(RESIDUAL * RESIDUAL, size * size))
    each = le(scaled, one_norm / floor * size)
    residuals = p.summed(each, square, p.component(size, signs[1]), signs[:2])
    largest = le(LENGTHS, weight * one_norm**2 / floor)
    bound = p.have(largest, p.component(LENGTHS), lengths, residuals, signs[0])
    shown = p.have(le(RELATIVE, RADIUS_SQ), bound, signs[::2], hide=(RELATIVE, XS, one_norm**2))
    p.prove("enclosure", shown)
    p.prove("corollary-2.1", shown, le(one_norm**2, 0), signs[0])


def argue_about_the_audit(p: Argument) -> None:
    p.topic = "enlarged-problem"
    first, second = OWN + COUPLING, -COUPLING
    sizes = p.summed(p.have(le(abs(OWN), abs(first) + abs(second))))
    signed = p.summed(eq(OWN, named("first", first) + named("second", second)))
    p.prove("enlarged-problem", signed, sizes, _p_star(OWN))
    p.add(Obligation(statement, ((), ()), after=tuple(_ties(p))), "ties")


def _ties(p: Argument) -> Iterator[str]:
    """Find each rule among the obligations, with no hypothesis that the audit has not shown."""
    from_M = tuple(fact_of(move.p_star) for move in PAPER.moves)
    shown = [Known(name, fact) for name, o in p.graph.items() for fact in o.inference.gives]
    for i, tie in enumerate(PAPER.ties, 1):
        proved, fact = tie.if_M_is != "anything", fact_of(tie.condition)
        allowed = (*map(fact_of, tie.needs), *(from_M if proved else ()))
        # Without a proved κ, a rule must not rest on (1) for M.
        found = (p.within(frozenset(allowed), line) for line in shown if line.fact == fact)
        proofs = tuple(k for k in found if k and (proved or not _uses_1(p, k)))
        p.add(Obligation(statement, (allowed, (fact,)), proofs), f"ties/{i}")
        yield f"ties/{i}"


def _uses_1(p: Argument, line: Known) -> bool:
    return any(step.rule is definition_1 for step in needed_for(p.graph, line.source).values())
