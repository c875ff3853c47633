"""Each rule of the kernel, as an application of its lemma in Rules.v.

Each function derives one fact that its rule gives, once the rule's requirements are known.
"""

from collections.abc import Callable

from proofs_check.kernel.facts import Fact, le, lt, unnamed
from proofs_check.kernel.graph import Obligation
from proofs_check.kernel.rules import OneVariable
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.coq.certificates import RELATION
from proofs_check.proving.coq.sequents import CoqProof
from proofs_check.proving.coq.syntax import SYMBOLS, Vocabulary, conjunction, related
from proofs_check.terms.tree import Term

SUFFICIENT = "P_star n M kappa"


def image(dx: str, ds: str) -> str:
    return f"each n (fun i => {ds} i = times n M {dx} i)"


def _root(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    (sign,) = step.inference.requires
    square = proof.words.argument(sign.right)
    by = f"sqrt_sqrt {square} {proof.at_i(sign)}" if fact.relation == "=" else f"sqrt_pos {square}"
    proof.pointwise(fact, by)


def _squares(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    lemma = "below_by_squares" if fact.relation == "<" else "at_most_by_squares"
    sides = map(proof.words.argument, (fact.left, fact.right))
    proof.pointwise(fact, " ".join([lemma, *sides, *map(proof.at_i, step.inference.requires)]))


_BOUNDS = {
    "ceil": ("ceil_at_least", "ceil_below"),
    "abs": ("Rle_abs", "opposite_at_most_abs"),
    "max": ("Rmax_l", "Rmax_r"),
}


def _bounds(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    value = unnamed(step.arguments[0])
    if value.op == "least":
        proof.have(fact, f"least_at_most n {proof.words.vector(value.args[0])}")
    else:
        lemma = _BOUNDS[value.op][step.inference.gives.index(fact)]
        proof.pointwise(fact, " ".join([lemma, *map(proof.words.argument, value.args)]))


def _cases(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    words, relation, each = proof.words, RELATION[fact.relation], step.inference.requires
    left = unnamed(fact.left)
    if unnamed(fact.right).op == "least" and not left.is_vector:
        sides = f"{words.argument(fact.left)} {words.vector(each[0].right)}"
        proof.have(
            fact, f"least_cases n {relation} {sides} {proof.some_component()} {proof.need(each[0])}"
        )
    else:
        sides = " ".join(map(words.argument, (*left.args, fact.right)))
        proof.pointwise(
            fact, f"{left.op}_cases {relation} {sides} {' '.join(map(proof.at_i, each))}"
        )


def _sums(proof: CoqProof, v: Term) -> str:
    """That v sums to the kernel's `sum_of(v)`."""
    if not v.is_vector:
        return f"(sums_scalar n {proof.words.argument(v)})"
    if v.op in ("add", "sub", "neg"):
        return f"(sums_{v.op} n {' '.join(_sums(proof, part) for part in v.args)})"
    if v.op in ("mul", "div") and not v.args[1].is_vector:
        return f"(sums_{v.op} n {proof.words.argument(v.args[1])} {_sums(proof, v.args[0])})"
    if v.op == "mul" and not v.args[0].is_vector:
        return f"(sums_scaled n {proof.words.argument(v.args[0])} {_sums(proof, v.args[1])})"
    return f"(sums_itself n {proof.words.vector(v)})"


def _summed(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    (each,) = step.inference.requires
    sides = " ".join(
        "(sums_zero n)" if side.number == 0 else _sums(proof, side)
        for side in (each.left, each.right)
    )
    relation, some = RELATION[fact.relation], proof.some_component()
    proof.have(fact, f"summed n {relation} {some} {sides} {proof.need(each)}")


def _component(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    (sign,) = step.inference.requires
    proof.have(fact, f"component n {_sums(proof, sign.right)} {proof.need(sign)}")


def _triangle(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    whole, a, u, b, v = step.arguments
    scalar, vector = proof.words.argument, proof.words.vector
    terms = scalar(a), vector(u), scalar(b), vector(v), vector(whole)
    needs = map(proof.need, step.inference.requires)
    proof.have(fact, " ".join(["triangle_inequality n", *terms, *needs]))


def _logarithm(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    terms = (f"{proof.words.argument(value)} _" for value in step.arguments)
    logarithms = ("ln_1" if value.number == 1 else "eq_refl" for value in step.arguments)
    needs = map(proof.at_i, step.inference.requires)
    proof.pointwise(fact, " ".join(["logarithm", *terms, *logarithms, *needs]))


def _definition_1(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    dx, ds = (SYMBOLS[direction.label] for direction in step.arguments)
    needs = proof.need(SUFFICIENT), proof.need(lt(0, at.mu)), proof.need(image(dx, ds))
    proof.have(fact, f"definition_1 n M kappa mu {dx} {ds} {' '.join(needs)}")


def for_all(words: Vocabulary, condition: OneVariable) -> str:
    def leaf(part: Term) -> str | None:
        return "u'" if part == condition.variable else words.leaf(part)

    premises, conclusions = (
        [related(fact, leaf) for fact in facts]
        for facts in (condition.premises, condition.conclusions)
    )
    return f"(forall u' : R, {' -> '.join([*premises, conjunction(conclusions)])})"


def _instance(proof: CoqProof, step: Obligation, fact: Fact) -> None:
    (condition, value), gives = step.arguments, step.inference.gives
    hypothesis, needs = proof.need(for_all(proof.words, condition)), step.inference.requires
    by = " ".join([hypothesis, proof.words.argument(value), *map(proof.at_i, needs)])
    for _ in range(gives.index(fact)):
        by = f"proj2 ({by})"
    proof.pointwise(fact, by if fact == gives[-1] else f"proj1 ({by})", le(0, value))


RULES: dict[str, Callable[[CoqProof, Obligation, Fact], None]] = {
    "root": _root,
    "squares": _squares,
    "bounds": _bounds,
    "cases": _cases,
    "summed": _summed,
    "component": _component,
    "triangle": _triangle,
    "logarithm": _logarithm,
    "definition_1": _definition_1,
    "instance": _instance,
}
