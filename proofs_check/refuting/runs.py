"""Whether a bound on N fails on a run. Balls enclose the exact run, so no rounding decides N."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from flint import arb, ctx, fmpq

from proofs_check.check.problem import vector
from proofs_check.methods.claim import Claim, Truth, Verdict
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.refuting import counterexample as exactly
from proofs_check.refuting.counterexample import Example, LcpCounterexample
from proofs_check.refuting.steps import Scope
from proofs_check.terms.compiling import Compiled, compiled
from proofs_check.terms.evaluate import Values, compare
from proofs_check.terms.numbers import midpoint, rounded
from proofs_check.terms.tree import Condition, Term, sides_of, term


def simplest_starts(sizes: list[int], scope: Scope) -> Iterator[Example]:
    """x = s = e, with M = 0 and with M = I."""
    kappas = dict.fromkeys(min(fmpq(k), scope.max_kappa) for k in (0, 2, scope.max_kappa))
    for n, kappa, diagonal in product(dict.fromkeys(sizes[:2] + sizes[-1:]), kappas, (0, 1)):
        bound = exactly.scaled_matrix([[diagonal * (i == j) for j in range(n)] for i in range(n)])
        e = vector([fmpq(1)] * n)
        yield Example(bound, kappa, e, e, fmpq(1), scope.fixed)


def judge_run(page: Page, claim: Claim, start: Example) -> tuple[Verdict, LcpCounterexample | None]:
    """For each N in turn, with an ε just below all the gaps before it."""
    usual = {choice.symbol: choice.value for choice in page.choices if choice.value is not None}
    if len(usual) < len(page.choices):
        return "not_applicable", None  # N depends on which lengths are found
    start, verdicts = start._replace(chosen={**start.chosen, **usual}), set[Verdict]()
    longest = 400 if len(start.x) == 1 else 60
    with ctx.workprec(256 + 8 * longest):
        values = exactly.values_at(page, start, arb)
        given, then = (_truths(values, [at.eps, at.N], c) for c in (claim.given, claim.then))
        lowest = 2 * values[at.gap]
        for N, gap in enumerate(islice(_gaps(page, values), longest + 1)):
            eps, lowest = _just_below(lowest, gap), lowest.min(gap)
            if eps is None or False in given(arb(eps), arb(N)):
                continue
            if "holds" in verdicts and all(then(arb(eps), arb(N))):
                continue
            ended = start._replace(chosen={**start.chosen, at.eps: term(eps), at.N: term(N)})
            verdict, found = exactly.judge(page, claim, ended)
            if found:
                return verdict, found
            verdicts.add(verdict)
    return next((v for v in ("holds", "undecided") if v in verdicts), "not_applicable"), None


def _gaps(page: Page, start: Values) -> Iterator[arb]:
    """For as long as the run is surely in the neighbourhood."""
    symbols = [at.x, at.s, at.mu]
    near = _truths(start, symbols, exactly.hypotheses(page, Claim("", "", page.neighbourhood, ())))
    step, point = compiled(start, symbols, [at.gap, *page.next_point]), [start[t] for t in symbols]
    while all(near(*point)):
        gap, *point = step(*point)
        yield gap


def _truths(constants: Values, symbols: list[Term], conditions: Sequence[Condition]) -> Compiled:
    """A function from the symbols' values to the truth of each condition."""
    sides_at = compiled(constants, symbols, sides_of(conditions))

    def truths(*values: object) -> list[Truth]:
        sides = sides_at(*values)
        return list(map(compare, sides[::2], sides[1::2], [c.strict for c in conditions]))

    return truths


def _just_below(high: arb, low: arb) -> fmpq | None:
    """A short decimal, surely between them."""
    aim = midpoint(high - (high - low) / 8)
    tries = (rounded(aim, digits) for digits in range(1, 40) if low < high)
    return next((eps for eps in tries if low < high - (high - low) / 4 < eps < high), None)
