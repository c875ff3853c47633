"""Each proved lemma with a K, a κ or an n forgotten in one conclusion."""

from dataclasses import replace

from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.paper.quantities import at
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Condition, term

FORGOTTEN = {"κ": {at.K: term(1), at.kappa: term(0)}, "n": {at.n: term(1)}}


def mutants():
    for claim in PAPER.claims + PAPER.run_claims:
        for i, part in enumerate(claim.then if not claim.printed else (), 1):
            for symbol, changes in FORGOTTEN.items():
                sides = [substituted(side, changes) for side in (part.left, part.right)]
                if sides != [part.left, part.right]:
                    name = f"{claim.name}/{i} without {symbol}"
                    then = (Condition(*sides, part.strict),)
                    yield replace(claim, name=name.replace(":", "-"), then=then)
