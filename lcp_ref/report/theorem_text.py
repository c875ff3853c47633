"""The general theorem for one direction, for a person at a terminal."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from lcp_ref.words import counted, paragraph
from proofs_check.methods.general.constants import SYMBOLS
from proofs_check.proving.general.theorem import Theorem
from proofs_check.proving.prove import Proof
from proofs_check.terms.numbers import approximately, brief, text

_SHAPES = {
    "corrector-predictor": "a full step along p, θ times the step for −γxs",
    "full-newton": "a full step along p",
}


def theorem_blocks(
    proof: Proof, theorem: Theorem, top: list[str], everything: bool
) -> list[Iterable[str]]:
    assert proof.rate
    gamma, rate = brief(proof.method.gamma or Fraction(1)), text(proof.rate)
    moves = f"An iteration: {_SHAPES[str(proof.method.shape)]}, and μ ← (1 − γθ)μ."
    proved = proof.claims["iterations"].verdict == "proved"
    return [
        [*top, moves, f"With γ = {gamma}, the rate γθK√n is {rate}."],
        _statement(proof, theorem) if proved else _failure(proof, theorem),
        _distance(proof, theorem),
        _conditions(theorem) if everything else (),
    ]


def _statement(proof: Proof, theorem: Theorem) -> Iterator[str]:
    domain = f"vᵢ > {text(theorem.xi)}" if theorem.xi else ""
    if theorem.Xi:
        domain = f"{text(theorem.xi)} < vᵢ < {text(theorem.Xi)}"
    yield paragraph(
        "Proved for every n ≥ 1, κ ≥ 0 and P*(κ) matrix, by "
        f"{counted(proof.obligations, 'obligation')} with {proof.certificates:,} exact "
        "certificates: from a feasible start with μ = xᵀs/n in the neighbourhood"
    )
    yield "  " + ", ".join(filter(None, ["x > 0, s > 0", domain, "δ = ‖p(v)‖/2 ≤ τ"]))
    yield "every step is defined and stays in it, and xᵀs ≤ ε is reached in N iterations, where"
    assert proof.rate
    share = text(1 - Fraction(theorem.constants["excess"]))
    yield f"  N ≤ max(0, ⌈(K√n/{_bracketed(proof.rate)})·ln((x⁰)ᵀs⁰/({share}ε))⌉)"


def _bracketed(value: Fraction) -> str:
    return f"({text(value)})" if "/" in text(value) else text(value)


def _failure(proof: Proof, theorem: Theorem) -> Iterator[str]:
    yield paragraph(f"The argument fails at {proof.failed_obligation}: {proof.reason}.")
    if not theorem.refuted_rate or (proof.rate or 0) < theorem.refuted_rate:
        yield "That is a failure of the argument, and not necessarily of the method."


def _distance(proof: Proof, theorem: Theorem) -> Iterator[str]:
    gamma, found, refuted = proof.method.gamma, theorem.counterexample, theorem.refuted_rate
    assert gamma
    assert proof.rate
    if found and refuted:
        at = f"at n = 1, M = [1] and x = s = {text(found.x[0])}, an exact step leaves the"
        sentence = f"With this τ the rate {text(refuted)} is false: {at} neighbourhood."
        if proof.claims["iterations"].verdict == "proved":
            sentence += (
                f" That is about {approximately(refuted / proof.rate, 3)} times the proved rate."
            )
        yield paragraph(sentence)
    if proof.rate != theorem.best_rate or proof.tau_factor != theorem.best_tau_factor:
        longest = proof.longest_theta_factor
        here = "With this τ no provable step was found."
        if longest:
            here = (
                f"The longest step that is proved with this τ has --theta-factor {brief(longest)}."
            )
        yield paragraph(
            f"{here} The longest of all has "
            f"--tau-factor {text(theorem.best_tau_factor)} "
            f"--theta-factor {brief(theorem.best_rate / gamma)}."
        )


def _conditions(theorem: Theorem) -> Iterator[str]:
    values = (f"{SYMBOLS[key]} = {value}" for key, value in theorem.constants.items())
    yield "The theorem's constants, and its conditions on them and on p"
    yield paragraph(", ".join(value.replace(" ", "\0") for value in values), "  ").replace(
        "\0", " "
    )
    for name, condition in theorem.conditions.items():
        verdict = f"is not met, since {condition.failure}" if condition.failure else "holds"
        yield paragraph(f"{name} {verdict}. {condition.statement}", "  ")
