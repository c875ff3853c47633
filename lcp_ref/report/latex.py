"""A method, its lemmas and its theorem as LaTeX that needs no package, for a paper."""

from collections.abc import Sequence
from typing import NamedTuple

from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.wording import meanings, step_lines, terms_of_the_method
from proofs_check.proving.explain import Explanation
from proofs_check.proving.verdicts import Finding, Proof, Theorem, spelt_out
from proofs_check.terms.latex import LATEX, escaped
from proofs_check.terms.printing import lines, related
from proofs_check.terms.tree import Condition, Term, at_most, sides_of

# What is not proved is never set as a lemma or a theorem.
_KINDS = {"refuted": ("falseclaim", "False claim"), "open": ("conjecture", "Conjecture")}
_REACHED = r"the number of iterations until $x^T s \le \varepsilon$"


def claims_in_latex(explanation: Explanation) -> str:
    page = explanation._page
    return _joined(page, [_lemma(page, entry) for entry in explanation.claims.values()])


def proof_in_latex(proof: Proof) -> str:
    page = proof._theorem._page
    lemmas = [_lemma(page, line) for line in proof.lemmas.values()]
    return _joined(page, [*lemmas, _theorem(proof._theorem)])


class _Block(NamedTuple):
    lines: list[str]
    terms: list[Term]  # whose names it needs
    end: str = ""


def _joined(page: Page, statements: list[_Block]) -> str:
    """After the setting. Each name is defined where it is first used."""
    texts, defined = [], set[Term]()
    for block in (_setting(page), *statements):
        new = {name: t for name, t in meanings(page, block.terms).items() if name not in defined}
        defined.update(new)
        here = ",\n".join(f"${related(name, '=', t, LATEX)}$" for name, t in new.items())
        texts.append("\n".join(filter(None, [*block.lines, here and f"Here {here}.", block.end])))
    return "\n\n".join(texts)


def _inline(conditions: Sequence[Condition]) -> str:
    return ", ".join(f"${line}$" for line in lines(conditions, LATEX))


def _displayed(conditions: Sequence[Condition]) -> list[str]:
    *first, last = lines(conditions, LATEX)
    return [*(rf"\[ {line}, \]" for line in first), rf"\[ {last}. \]"]


def _setting(page: Page) -> _Block:
    point = r"$x, s, \mu > 0$"
    if page.start is None:
        point += " with $s = q + Mx$, so that the residual $r$ is $0$"
    start = f"Each claim is about one iteration from {point}, as follows."
    if page.understood:
        start += f" That point has {_inline(page.understood)}."
    if page.own_values:
        start += f" The parameters have {_inline(page.ranges)}."
    text = [
        r"Let $M$ be an $n \times n$ $P_*(\kappa)$-matrix. Operations and inequalities on",
        "vectors are componentwise, and a number stands for that multiple of $e$.",
        start,
        r"\begin{enumerate}",
        *(rf"\item {line}." for line in step_lines(page, LATEX)),
        r"\end{enumerate}",
    ]
    return _Block(text, terms_of_the_method(page))


def _stated(
    verdict: str | None, kind: str, title: str, body: list[str], terms: list[Term]
) -> _Block:
    name, heading = (kind, kind.capitalize()) if verdict == "proved" else _KINDS[verdict or "open"]
    declared = rf"\ifdefined\{name}\else\newtheorem{{{name}}}{{{heading}}}\fi"
    begin = rf"\begin{{{name}}}[{{{escaped(title)}}}]"
    return _Block([declared, begin, *body], terms, rf"\end{{{name}}}")


def _lemma(page: Page, found: Finding) -> _Block:
    claim = spelt_out(found._claim, page)
    unsaid = [move.p_star for move in page.moves] if isinstance(page, DirectionPage) else []
    given = [condition for condition in claim.given if condition not in unsaid]  # M is P*(κ)
    body = [f"If {_inline(given)}, then" if given else "We have"]
    body = [*body, *_displayed(claim.then)] if claim.then else [escaped(claim.title) + "."]
    terms = [side for condition in (*given, *claim.then) for side in condition.sides]
    if at.N in terms:
        body += [f"$N$ is {_REACHED}, from {_start(page, page.neighbourhood)}."]
    title = claim.title if 0 < len(claim.title) <= 50 else claim.name  # it is never broken
    return _stated(found.verdict, "lemma", title, body, terms)


def _start(page: Page, near: Sequence[Condition]) -> str:
    feasible = "a strictly feasible start" if page.start is None else "a start"
    return rf"{feasible} with $\mu = x^T s/n$ in the neighbourhood {_inline(near)}"


def _theorem(theorem: Theorem) -> _Block:
    page, given, near = theorem._page, theorem._hypotheses, theorem._neighbourhood
    body = [f"Let {_inline(given)}."] if given else []
    body += [f"From {_start(page, near)}, every step is defined and stays in it."]
    count = [] if theorem._bound is None else [at_most(at.N, theorem._bound)]
    if count:
        body += [f"If $N$ is {_REACHED}, then", *_displayed(count)]
    return _stated(theorem.verdict, "theorem", page.name, body, sides_of([*given, *near, *count]))
