"""A proof, for a person at a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from lcp_ref.report.counterexample_text import sides
from lcp_ref.report.lemmas_text import checkers, headline, line_verdicts, own_theorem
from lcp_ref.report.theorem_text import theorem_blocks
from lcp_ref.words import counted, paragraph
from proofs_check.proving.paper.errata import ERRATA, IN_SHORT
from proofs_check.proving.prove import Proof
from proofs_check.refuting.counterexample import Counterexample
from proofs_check.terms.numbers import approximately, brief

_TRUSTED_IN_SHORT = {
    "kernel": "FLINT and the code that checks certificates",
    "setting": "what the symbols mean",
    "order": "the meaning of √, |·|, max and ⌈·⌉",
    "sums": "summing over components",
    "triangle": "the triangle inequality",
    "logarithm": "ln a ≤ a − 1",
    "induction": "on the iterations",
    "one-variable": "the bisection that decides the conditions on p",
    "calculus": "sympy's derivatives",
    "z3": "its answers",
    "normal-form": "our writing of lines as polynomials",
    "constants": "n ≥ 1 and κ ≥ 0",
    "newton": "what (1) gives for a Newton step",
    "positive": "when x, s > 0 after it",
    "functions": "the meaning of √, |·|, min, ln and exp",
    "vectors": "sums, and the triangle and Cauchy–Schwarz inequalities",
    "iterations": "from one iteration to the bound",
}


def describe_proof(proof: Proof, everything: bool = False) -> str:
    blocks: list[Iterable[str]]
    if own := proof.own:
        top = [*headline(proof, own.name, own.verdict), *filter(None, [paragraph(proof.form)])]
        blocks = [top, own_theorem(own)]
    else:
        blocks = _with_factors(proof, everything)
    blocks += [
        line_verdicts("Your lemmas, each tried from what is proved before it", proof.lemmas),
        line_verdicts("The claims that make the theorem", own.parts if own else {}),
        checkers(proof),
        [paragraph(proof.coq_note)],
        _trusted(proof, everything),
        [] if own else [_footer(proof, everything)],
    ]
    return "\n\n".join(text for block in blocks if (text := "\n".join(block)))


def _with_factors(proof: Proof, everything: bool) -> list[Iterable[str]]:
    """The paper's theorem, or the general one."""
    A, B = proof.tau_factor or 0, proof.theta_factor or 0
    subject = f"τ = ({brief(A)})/K, θ = ({brief(B)})/(K√n)"
    subject += ", K = 1 + 4κ" + ", with the sharpened Lemma 4.5" * proof.sharp
    verdict = proof.claims["iterations" if proof.theorem else "theorem-4.12"].verdict
    top = [*headline(proof, subject, verdict), *filter(None, [paragraph(proof.form)])]
    groups = [_group(proof, verdict) for verdict in ("proved", "open")]
    if proof.theorem:
        return [*theorem_blocks(proof, proof.theorem, top, everything), *groups * everything]
    if everything:
        return [[*top, *_verdict(proof)], *groups, _refuted(proof), _longest(proof)]
    return [[*top, *_verdict(proof)], _errata(proof)]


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
        each = (f"{item.name}:\0{_TRUSTED_IN_SHORT[item.name]}" for item in proof.trusted)
        yield paragraph("; ".join(each) + ".", "  ").replace("\0", " ")


def _verdict(proof: Proof) -> Iterator[str]:
    if proof.claims["theorem-4.12"].verdict == "proved":
        yield paragraph(
            "Theorem 4.12 is proved for every n ≥ 1 and κ ≥ 0, by "
            f"{counted(proof.obligations, 'obligation')} with {proof.certificates:,} exact "
            "certificates. From a start with μ = xᵀs/n, δ ≤ τ and v > e/√2, the number N of "
            "iterations satisfies"
        )
        yield "  " + proof.claims["theorem-4.12"].statement.rpartition(", then ")[2]
    if proof.failed_obligation and proof.failed_obligation not in (*proof.lemmas, "coq"):
        yield paragraph(f"The argument fails at {proof.failed_obligation}: {proof.reason}.")
        yield "That is a failure of the argument, and not necessarily of the algorithm."
    if proof.bound_over_tau is not None:
        ratio = approximately(proof.bound_over_tau, 5)
        yield f"At n = 1 and κ = 0 the bound on δᵖ is about {ratio}τ."


def _false_as_printed(proof: Proof) -> dict[str, Counterexample]:
    found = proof.claims.items()
    return {n: f.counterexample for n, f in found if f.counterexample and n not in proof.lemmas}


def _errata(proof: Proof) -> Iterator[str]:
    found = [name.removesuffix(":printed") for name in _false_as_printed(proof)]
    yield "Errors in the paper, each shown on an exact counterexample. None changes the order of N."
    yield from (f"  {name:<12}{text}" for name, text in IN_SHORT.items() if name in found)
    yield from _without_h(proof)
    if signs := [name for name in found if name in ERRATA and ERRATA[name].is_strict_sign]:
        yield f"Only a strict sign, < for ≤: {', '.join(signs)}."


def _without_h(proof: Proof) -> Iterator[str]:
    if names := [name for name, counterexample in proof.without_h.items() if counterexample]:
        yield f"  {', '.join(names)} need the hypothesis v > e/√2, which they do not state."


def _group(proof: Proof, verdict: str) -> Iterator[str]:
    found = {name: f for name, f in proof.claims.items() if f.verdict == verdict}
    if found:
        yield f"{verdict.capitalize()} ({len(found)})"
        yield paragraph(", ".join(name + "*" * f.restated for name, f in found.items()), "  ")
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
