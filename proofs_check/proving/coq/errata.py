"""Errata.v: the negation of each false statement of Section 4, from its counterexample."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, replace

from proofs_check.kernel.facts import fact_of
from proofs_check.kernel.rules import parameters
from proofs_check.methods.claim import Claim
from proofs_check.methods.paper.quantities import at
from proofs_check.proving.coq.obligations import COUNTS, STEPS, Theory
from proofs_check.proving.coq.rules import SUFFICIENT
from proofs_check.proving.coq.sequents import Proposition
from proofs_check.proving.coq.syntax import SYMBOLS, number, proof_of, record
from proofs_check.proving.coq.theorems import (
    CoqTheorem,
    assumes_parameters,
    hypotheses_of,
    is_about_runs,
    statement,
)
from proofs_check.proving.paper.errata import ERRATA, OMISSIONS, WITHOUT_H, exact_run, exact_step
from proofs_check.proving.paper.statements import Constants
from proofs_check.refuting.counterexample import Example, LcpCounterexample
from proofs_check.terms.evaluate import Values
from proofs_check.terms.numbers import exact


def refutations(theory: Theory, printed: list[Claim]) -> Iterator[CoqTheorem]:
    cases = [(claim, ERRATA[claim.name.removesuffix(":printed")]) for claim in printed]
    title = "as printed, without the hypothesis v > e/√2"
    for name, omission in OMISSIONS.items():
        cases.append((replace(WITHOUT_H[name], name=f"{name}:without-H", title=title), omission))
    for claim, erratum in cases:
        found = erratum.counterexample(claim)
        if isinstance(found, LcpCounterexample) and isinstance(erratum.data, Example):
            yield refuted(theory, claim, found, erratum.data, erratum.corrects)


def _listed(entries: Iterable[object]) -> str:
    return f"(listed [{'; '.join(map(str, entries))}])"


def _moves(values: Values) -> list[str]:
    """Δx, Δs, and the new x and s, of each. They are only proposed: Coq checks them."""
    vectors = (v for move in at.moves for v in (move.dx, move.ds, move.x_after, move.s_after))
    return [_listed(entry.c for entry in values[v]) for v in vectors]


def _whole_run(found: LcpCounterexample, start: Example) -> tuple[int, list[str]]:
    """N, and the proof that the algorithm takes so many iterations."""
    q, x, s = map(_listed, (found.q, found.x, found.s))
    lines = [f"pose proof (begins analysed n M step_length eps {x} {s}) as run."]
    run = list(exact_run(start))
    for dx, ds, x_c, s_c, dx_p, ds_p, x_p, s_p in map(_moves, run):
        lines.append(
            f"apply (goes_on _ _ _ _ _ _ _ _ _ _ _ {x_p} {s_p}) in run; [| evaluate | "
            f"exists {x_c}, {s_c}; split; [exists {dx}, {ds} | exists {dx_p}, {ds_p}]; evaluate]."
        )
    lines.append(
        f"exists {q}, {x}, {s}. do 4 eexists. "
        "split; [|split; [|split; [exact run|]]]; try evaluate."
    )
    return len(run), [
        *lines,
        "split; [now auto with arith | split; [|split; [exact sufficient|]]; evaluate].",
    ]


def refuted(
    theory: Theory, claim: Claim, found: LcpCounterexample, start: Example, corrects: bool
) -> CoqTheorem:
    """With all of the setting as hypotheses, so that the counterexample has to be a real one."""
    setting: list[Proposition] = ["standing", SUFFICIENT, *(STEPS if corrects else STEPS[1:])]
    if assumes_parameters(claim):  # the paper's, whichever the rest of the project has
        setting += parameters(fact_of(at.parameters), at.theta, *astuple(Constants())[:2]).gives
    if is_about_runs(claim):
        setting.append(COUNTS)
    name, text = statement(theory, claim, [*setting, *hypotheses_of(claim)])
    count, run_proof = _whole_run(found, start) if is_about_runs(claim) else (0, [])
    step = exact_step(start, corrects=corrects)
    scalars = {"kappa": found.kappa, "tau": found.tau, "theta": found.theta, "eps": found.eps or 1}
    values = {key: number(exact(value, key)) for key, value in scalars.items()}
    rows = "; ".join(map(_listed, found.M))
    values |= {"n": str(found.n), "M": f"fun i => nth i [{rows}] (listed [])"}
    values |= {"gap0": number(step[at.gap].c), "N": str(count)}
    symbols = ["0", number(found.mu), _listed(found.x), _listed(found.s), *_moves(step)]
    lines = [
        f"pose (the_constants := {' '.join(theory.constants(values).split())}).",
        f"pose (the_symbols := {record(dict(zip(SYMBOLS.values(), symbols, strict=True)))}).",
        f"assert (sufficient : {SUFFICIENT}) by small_P_star.",
        *([f"assert (counted : {COUNTS}).", *run_proof] if run_proof else []),
        "intros claim. specialize (claim the_constants the_symbols).",
        "refute claim.",
    ]
    return CoqTheorem(
        theory.book.words.fresh(f"{claim.name} is false"), f"~ {name}", text, proof_of(lines)
    )
