"""The verdict on a run, whatever its method."""

from typing import TypeVar

import numpy as np

from lcp_ref.runs.plan import Parameters
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.diagnose import diagnose, hidden
from lcp_ref.validation.judge import Diagnosis, Fault, Judge
from lcp_ref.validation.result import Validation
from lcp_ref.validation.stopping import STOPPING_RULE, Ending, judge_ending
from proofs_check.check.result import Status
from proofs_check.terms.numbers import fraction
from proofs_check.terms.tree import needed

V = TypeVar("V", bound=Validation)
TOO_LONG = "κ is too small for M, or θ too large."
NEARLY_DONE = 1e-3  # of the first xᵀs: what may be left to steps that cannot be judged


def verdict(kind: type[V], judge: Judge, chosen: Parameters) -> V:
    rows, run, profile = judge.rows, judge.rows.run, judge.profile
    has_own_rule = judge.stops_on == "its own rule"
    judge.examine(len(profile))
    fault, fitting, breakdown = _first_sure_fault(judge)
    ending = judge_ending(judge, chosen.eps, chosen.iterations)
    if (false := judge.claim_fault()) and (fault is None or false.row < fault.row):
        fault, fitting = false, []
    if ending.fault and (fault is None or ending.fault.row <= fault.row):
        fault, fitting = ending.fault, []
    if fault and fault.diagnosis and not fitting:
        fitting = [fault.diagnosis]

    stopped = ending.stopped if fault in (None, ending.fault) else None
    explanation, blind_to, notes = _in_words(fitting), [], run.notes
    if breakdown and not fault:
        stopped, explanation = "breakdown", breakdown
    is_complete = len(profile) > 0 and stopped in ("converged", "iteration-limit")
    if is_complete:
        explanation = judge.doubt(stopped == "converged") or _may_hide_a_fault(judge, ending)
    has_passed = is_complete and not explanation
    if not (has_passed or fault or breakdown) and np.isnan(profile).any():
        notes = (*notes, _cure(judge))
    if not fault and len(profile):
        blind_to = hidden(judge, judge.mistakes())
    if not fault and ending.blind and not has_own_rule:
        blind_to.append(STOPPING_RULE)
    status: Status = "passed" if has_passed else "undecided"
    return kind(
        status="refuted" if fault else status,
        n=rows.n,
        iterations=len(profile),
        stopped=stopped,
        first_bad_step=(run.first_k or 0) + fault.row if fault else None,
        line=run.lines[fault.row] if fault and run.lines and fault.row < len(run) else None,
        mismatch=fault.mismatch if fault else None,
        bad_steps=int((profile > 1).sum()),
        diagnosis=fitting[0].name if len(fitting) == 1 else None,
        candidates=tuple(found.name for found in fitting) if len(fitting) > 1 else (),
        explanation=explanation,
        inferred=fitting[0].inferred if fitting else {},
        blind_to=tuple(blind_to),
        uninformative=int(np.isnan(profile).sum()),
        columns=judge.columns,
        input_digits=run.digits,
        precision=rows.arithmetic.bits,
        allowance=None if has_own_rule else rows.absolute(judge.usual_allowance()),
        eps=fraction(chosen.eps),
        notes=notes,
        _blames_the_method=any(found.blames_the_method for found in fitting),
        _profile=tuple(profile.tolist()),
    )


def _first_sure_fault(judge: Judge) -> tuple[Fault | None, list[Diagnosis], str | None]:
    """With the mistakes that fit it, and the first breakdown, which is a fault with an excuse."""
    breakdown = None
    while (fault := judge.first_fault()) and fault.row:
        excuse = judge.excuse(fault.row)
        # A mistake in a program shows from its first steps. Later, a ruined step can fit one.
        is_early = judge.judged_before(fault) <= 1 and not breakdown
        suspects = diagnose(judge, fault.row) if is_early or not excuse else []
        if suspects or not excuse:
            fitting = [suspect.diagnosis for suspect in suspects]
            return fault, fitting or _of_the_row(judge, fault), breakdown
        k = (judge.rows.run.first_k or 0) + fault.row
        breakdown = breakdown or f"Step {k} does not follow from the row before, but {excuse}"
        judge.pass_over(fault.row)
    return fault, _of_the_row(judge, fault) if fault else [], breakdown


def _of_the_row(judge: Judge, fault: Fault) -> list[Diagnosis]:
    """Whatever else a step did, its s may be that of Mᵀ and not that of M."""
    rows, k, found = judge.rows, fault.row, fault.diagnosis
    if rows.slack_errors[k].max() > 2:
        for other in rows.transposed.values():
            if (size(rows.arithmetic.in_units(other.residual[k])) <= rows.in_slack[k]).all():
                return [Diagnosis("transposed-m", "s is computed with Mᵀ in place of M.")]
    if found and k and judge.seen.worst[k - 1] <= 1 and not judge.predictor.step.choices:
        return [found.after_a_right_step(f": {TOO_LONG}")]
    return []


def _in_words(fitting: list[Diagnosis]) -> str | None:
    if len(fitting) < 2:
        return fitting[0].words if fitting else None
    each = " ".join(f"({found.name}) {found.words}" for found in fitting)
    return f"The rows fit each of these. {each}"


def _may_hide_a_fault(judge: Judge, ending: Ending) -> str | None:
    """An uninformative step could be any step. So a run passes with some only if no printing could
    show more, and they are the last few on its way to what is seen to be a solution."""
    rows, unjudged = judge.rows, np.isnan(judge.profile)
    if not unjudged.any():
        still = "the rows move no more than rounding explains, so they show nothing of the method"
        return still if rows.stands_still else None
    if unjudged[0]:
        return (
            "the first step could not be judged, so nothing shows that the run comes from its "
            "first row. Check that this row is the start, with x, s > 0"
        )
    if rows.is_rounded:
        return "with so few digits, a step that is not judged could be wrong in any way"
    k = int(unjudged.argmax())
    is_the_end = 2 * k >= len(unjudged) and size(rows.gaps[k] / rows.gaps[0]) <= NEARLY_DONE
    if is_the_end and ending.shows_a_solution:
        return None
    return "only the last few steps to a solution may be left unjudged, and these are not"


def _cure(judge: Judge) -> str:
    rows, k = judge.rows, int(np.isnan(judge.profile).argmax())
    sentences = [
        "A step cannot be judged if it hardly moves, or if rounding leaves too little of the row "
        "before it."
    ]
    if judge.predictor.step.is_hard_to_fit:
        sentences.append("On this page, nor can one for which no choices were found to fit.")
    elif any(term.op in ("where", "ceil") for term in needed(*judge.predictor.step.terms)):
        sentences.append("Nor can one that may have taken another branch at a tie.")
    if rows.run.s is None:
        sentences.append("Print s beside x.")
    if judge.predictor.carries_mu:
        sentences.append("Print μ too: it depends on each step's choices, whose errors add up.")
    if rows.is_rounded:
        sentences.append("Print 17 digits, as %.17g does.")
    elif rows.run.s and k and not judge.predictor.carries_mu:
        last = (rows.run.first_k or 0) + k
        sentences.append(
            "More digits would not help. To judge the steps before, end the file at "
            f"k = {last} and give --iterations {last}."
        )
    if (rows.run.digits or 17) <= 3:
        sentences.append("If the numbers are short only as they are round, give --input-digits.")
    return " ".join(sentences)
