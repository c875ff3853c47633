"""A claim's conditions as text."""

from collections.abc import Iterator, Sequence

from proofs_check.core.claim import Claim
from proofs_check.core.terms import Condition, equal
from proofs_check.driver.render import render
from proofs_check.methods.paper.whole_run import NEEDED
from proofs_check.proof.kernel.facts import subterms
from proofs_check.proof.kernel.rules import MEANING_OF_N, at


def lines(conditions: Sequence[Condition]) -> Iterator[str]:
    """With an equation on one line, though it is held as two inequalities."""
    i = 0
    while i < len(conditions):
        first = conditions[i]
        sides = [(first.left, first.right)]
        if first.right.op == "least" and first.right.args[0].op == "sub":
            left, right = first.right.args[0].args
            sides.append((left, right))
        pair = next((s for s in sides if equal(*s) == list(conditions[i : i + 2])), None)
        yield render(first) if pair is None else " = ".join(map(render, pair))
        i += 1 if pair is None else 2


def in_one_line(claim: Claim) -> str:
    then = " and ".join(lines(claim.then)) or claim.title
    return f"If {', '.join(lines(claim.given))}, then {then}" if claim.given else then


def definitions(claim: Claim) -> dict[str, str]:
    """Of the named quantities in a claim, the inner ones first."""
    sides = [side for c in claim.given + claim.then for side in (c.left, c.right)]
    named = (part for side in sides for part in subterms(side) if part.op == "named")
    texts = {part.label: render(part.args[0]) for part in named if part.args[0].op != "least"}
    if at.paper_parameters in claim.given:
        texts |= {"K": render(at.K.args[0]), "τ": "1/(16K)", "θ": "1/(4K√n), or less"}
    if NEEDED in sides:
        texts["N"] = MEANING_OF_N
    return {label: text for label, text in texts.items() if text != label}
