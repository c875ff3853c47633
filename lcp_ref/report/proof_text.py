"""A proof, for a person at a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from lcp_ref.report.search_text import data_lines, sides, unbroken
from lcp_ref.words import counted, paragraph
from proofs_check.methods.general.constants import SYMBOLS
from proofs_check.proving.paper.errata import ERRATA
from proofs_check.proving.verdicts import Finding, Instance, Proof, Theorem
from proofs_check.refuting.counterexample import Counterexample
from proofs_check.terms.numbers import approximately, brief, text

_SHAPES = {
    "corrector-predictor": "a full step along p, θ times the step for −γxs",
    "full-newton": "a full step along p",
}


def describe_proof(proof: Proof, everything: bool = False) -> str:
    head, theorem = _headline(proof), _theorem(proof._theorem, "The theorem")
    groups = _group(proof, "proved"), _group(proof, "open")
    blocks: list[Iterable[str]]
    if proof.own:
        blocks = [head, theorem]
    elif proof.theorem:
        blocks = [head, [*theorem, *_argument(proof)], _distance(proof, proof.theorem)]
        blocks += [_conditions(proof.theorem), *groups] if everything else []
    else:
        blocks = [[*head, *_theorem(proof._theorem, "Theorem 4.12"), *_argument(proof)]]
        blocks += [*groups, _refuted(proof), _longest(proof)] if everything else [_errata(proof)]
    blocks += [
        _lines("Your lemmas, each tried from what is proved before it", proof.lemmas),
        _lines("The claims that make the theorem", proof._theorem.parts),
        _checkers(proof),
        [paragraph(proof.coq_note)],
        _trusted(proof, everything),
        [] if proof.own else [_footer(proof, everything)],
    ]
    return "\n\n".join(filter(None, map("\n".join, blocks)))


def _with(verdict: str, claims: Mapping[str, Finding]) -> dict[str, Finding]:
    return {name: found for name, found in claims.items() if found.verdict == verdict}


def _headline(proof: Proof) -> Iterator[str]:
    """A false or open claim is named as such, and not taken for a verdict on the theorem."""
    subject, theorem = proof._theorem.name, proof._theorem.verdict
    if proof.tau_factor and proof.theta_factor:
        A, B = brief(proof.tau_factor), brief(proof.theta_factor)
        subject = f"τ = ({A})/K, θ = ({B})/(K√n), K = 1 + 4κ"
    if proof.sharp:
        subject += ", with the sharpened Lemma 4.5"
    lemmas, parts = _with("refuted", proof.lemmas), _with("refuted", proof._theorem.parts)
    if theorem == "proved":
        lemmas = lemmas or _with("open", proof.lemmas)
    if names := lemmas or parts:
        kind = "Your lemma" if lemmas else "The claim"
        plural = "s" if len(names) > 1 else ""
        yield paragraph(f"{proof.status.upper()}  {kind}{plural} {', '.join(names)}")
        yield f"The theorem is {theorem} for {subject}"
    else:
        yield f"{proof.status.upper()}  {subject}"
    if proof.form:
        yield paragraph(proof.form)
    if proof.theorem and proof.rate and proof.method.gamma:
        yield f"An iteration: {_SHAPES[str(proof.method.shape)]}, and μ ← (1 − γθ)μ."
        yield f"With γ = {brief(proof.method.gamma)}, the rate γθK√n is {text(proof.rate)}."


def _theorem(theorem: Theorem, name: str) -> Iterator[str]:
    where = f", with {', '.join(theorem.hypotheses)}" if theorem.hypotheses else ""
    start = "a feasible start" if theorem._page.start is None else "a start"
    mean = " with μ = xᵀs/n" if theorem.bound else ""
    verdict = "is proved" if theorem.verdict == "proved" else "is not proved. It is stated"
    yield paragraph(
        f"{name} {verdict} for every n × n P*(κ) matrix{where}: "
        f"from {start}{mean} in the neighbourhood"
    )
    yield paragraph(", ".join(["x > 0, s > 0", *theorem.neighbourhood]), "  ")
    if theorem.bound is None:
        lacks = "no decrease" if theorem._page.start is None else "an infeasible start"
        yield "every step is defined and stays in it."
        yield f"It does not say that a run ends, as the page has {lacks}."
    else:
        yield "every step is defined and stays in it, and xᵀs ≤ ε is reached in N iterations, where"
        yield paragraph(f"N ≤ {theorem.bound}", "  ")
    if theorem.symbols:
        yield paragraph(f"Here {', '.join(map(' = '.join, theorem.symbols.items()))}.")


def _argument(proof: Proof) -> Iterator[str]:
    """The paper's, or the general theorem's."""
    if proof._theorem.verdict == "proved":
        obligations = counted(proof.obligations, "obligation")
        yield f"The argument has {obligations} with {proof.certificates:,} exact certificates."
    if proof.failed_obligation not in (None, *proof.lemmas, "coq"):
        yield paragraph(f"The argument fails at {proof.failed_obligation}: {proof.reason}.")
        false_rate = proof.theorem and proof.theorem.refuted_rate
        if not (false_rate and proof.rate and proof.rate >= false_rate):
            yield "That is a failure of the argument, and not necessarily of the method."
    if proof.bound_over_tau is not None:
        ratio = approximately(proof.bound_over_tau, 5)
        yield f"At n = 1 and κ = 0 the bound on δᵖ is about {ratio}τ."


def _footer(proof: Proof, everything: bool) -> str:
    if everything:
        return "`lcp-ref explain CLAIM` shows a claim's statement, and what its proof rests on."
    verdicts = Counter(found.verdict for found in proof.claims.values())
    left = f" and {verdicts['open']} open" if verdicts["open"] else ""
    best = "" if proof.theorem else " --best proves a longer step."
    return f"{counted(verdicts['proved'], 'claim')} proved{left}; --all lists them.{best}"


def _trusted(proof: Proof, everything: bool) -> Iterator[str]:
    if proof.coq == "accepted" and not (proof.lemmas or proof.own):
        yield "Trusted by the kernel. Coq's proof needs none of it, but does not cover calculus"
    else:
        yield "Trusted, and not machine-checked"
    if everything:
        yield from (paragraph(f"{item.name}: {item.statement}", "  ") for item in proof.trusted)
    else:
        names = ", ".join(item.name for item in proof.trusted)
        yield paragraph(f"The rules {names}. --all states each.", "  ")


# The paper.


def _false_as_printed(proof: Proof) -> dict[str, Counterexample]:
    found = proof.claims.items()
    return {n: f.counterexample for n, f in found if f.counterexample and n not in proof.lemmas}


def _errata(proof: Proof) -> Iterator[str]:
    false = _false_as_printed(proof)
    found = {name: e.in_short for name, e in ERRATA.items() if f"{name}:printed" in false}
    yield "Errors in the paper, each shown on an exact counterexample. None changes the order of N."
    yield from (f"  {name:<12}{in_short}" for name, in_short in found.items() if in_short)
    yield from _without_h(proof)
    if signs := [name for name, in_short in found.items() if not in_short]:
        yield f"Only a strict sign, < for ≤: {', '.join(signs)}."


def _without_h(proof: Proof) -> Iterator[str]:
    if names := [name for name, counterexample in proof.without_h.items() if counterexample]:
        yield f"  {', '.join(names)} need the hypothesis v > e/√2, which they do not state."


def _group(proof: Proof, verdict: str) -> Iterator[str]:
    found = _with(verdict, proof.claims)
    if found:
        yield f"{verdict.capitalize()} ({len(found)})"
        names = (f"{name}*" if f.restated else name for name, f in found.items())
        yield paragraph(", ".join(names), "  ")
    if any(f.restated for f in found.values()):
        yield "  * Restated for these constants, with the sharpened z or another factor: see --json"


def _refuted(proof: Proof) -> Iterator[str]:
    found = _false_as_printed(proof)
    yield f"False as printed ({len(found)}), each on an exact counterexample"
    for name, counterexample in found.items():
        yield f"  {name:<22}{sides(counterexample)}"
    yield from _without_h(proof)


def _longest(proof: Proof) -> Iterator[str]:
    yield "The longest step that the argument allows with this τ"
    for label, factor in (
        ("the paper's Lemma 4.5", proof.longest_theta_factor),
        ("--sharp", proof.longest_sharp_theta_factor),
    ):
        if factor is None:
            yield f"  {label:<24}none of 0.000001 or more"
        else:
            c, times = approximately(1 / factor, 5), approximately(factor / Fraction(1, 4), 3)
            yield (
                f"  {label:<24}--theta-factor {brief(factor)}: "
                f"θ ≈ 1/({c}K√n), about {times} times the paper's"
            )


# The general theorem.


def _distance(proof: Proof, theorem: Instance) -> Iterator[str]:
    gamma, found, refuted = proof.method.gamma, theorem.counterexample, theorem.refuted_rate
    assert gamma
    assert proof.rate
    if found and refuted:
        at = f"at n = 1, M = [1] and x = s = {text(found.x[0])}, an exact step leaves the"
        sentence = f"With this τ the rate {text(refuted)} is false: {at} neighbourhood."
        if proof._theorem.verdict == "proved":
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


def _conditions(theorem: Instance) -> Iterator[str]:
    values = (f"{SYMBOLS[key]} = {value}" for key, value in theorem.constants.items())
    yield "The theorem's constants, and its conditions on them and on p"
    yield paragraph(", ".join(map(unbroken, values)), "  ")
    for name, condition in theorem.conditions.items():
        verdict = f"is not met, since {condition.failure}" if condition.failure else "holds"
        yield paragraph(f"{name} {verdict}. {condition.statement}", "  ")


# A user's lines.


def _lines(heading: str, lines: Mapping[str, Finding]) -> Iterator[str]:
    if lines:
        yield heading
    for name, line in lines.items():
        sources = f"from {', '.join(line.rests_on)}" if line.rests_on else ""
        said = "; ".join(filter(None, [sources, line.note]))
        if found := line.counterexample:
            said = f"in {found.statement} {sides(found)}, at"
        words = paragraph(f"{name}: {said}" if said else name, " " * 17).lstrip()
        yield f"  {line.verdict:<8}{line.checked_by or '':<7}{words}"
        if found:
            yield data_lines(found, " " * 17)


def _checkers(proof: Proof) -> Iterator[str]:
    parts = proof._theorem.parts
    lines = [*proof.lemmas.values(), *(p for name, p in parts.items() if name != "iterations")]
    by = Counter(line.checked_by for line in lines if line.checked_by)
    if by:
        yield paragraph(
            f"Of {counted(by.total(), 'proved line')} the kernel has checked {by['kernel']}, "
            f"and z3 alone {by['z3']}."
        )
    if any(line.verdict == "open" for line in lines):
        yield "An open line may well be true. Write the steps of its proof as lemmas before it."
