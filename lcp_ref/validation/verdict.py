"""The verdict on a run, whatever its algorithm."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import numpy as np
from flint import ctx

from lcp_ref.runs.plan import Parameters
from lcp_ref.validation.diagnose import diagnose, hidden
from lcp_ref.validation.examiner import STOPPING_RULE, Examiner
from lcp_ref.validation.result import Validation
from lcp_ref.validation.stopping import judge_ending
from proofs_check.core.numbers import fraction

E = TypeVar("E", bound=Examiner)


@contextmanager
def computing(bits: int) -> Iterator[None]:
    with ctx.workprec(2 * bits + 64), np.errstate(all="ignore"):
        yield


def follows(examiner: Examiner) -> bool:
    """No row is wrong, and that means something."""
    return examiner.first_fault() is None and examiner.judged_before(None) > 0


def closest(examiners: Iterable[E]) -> E:
    """The first that the run follows, or else the one that it follows for longest."""
    reach: dict[E, tuple[int, int]] = {}
    for examiner in examiners:
        if follows(examiner):
            return examiner
        fault = examiner.first_fault()
        end = len(examiner.rows.run) if fault is None else fault.row
        reach[examiner] = examiner.judged_before(fault), end
    return max(reach, key=reach.__getitem__)


def verdict(examiner: Examiner, chosen: Parameters) -> Validation:
    run, profile = examiner.rows.run, examiner.profile
    examiner.examine(to_the_end=True)
    fault, ending = examiner.first_fault(), judge_ending(examiner, chosen.eps, chosen.iterations)
    blind = [] if fault else hidden(examiner) + [STOPPING_RULE] * ending.blind
    if ending.fault and (fault is None or ending.fault.row <= fault.row):
        fault = ending.fault
    fitting = diagnose(examiner, fault.row) if fault and fault.row and fault != ending.fault else []
    diagnosis = fitting[0] if fitting else fault.diagnosis if fault else None
    told = not np.isnan(profile).all() or not len(profile)
    return Validation(
        status="refuted"
        if fault
        else "passed"
        if told and ending.stopped != "cut-short"
        else "undecided",
        n=examiner.batch.n,
        iterations=len(profile),
        stopped=ending.stopped if fault in (None, ending.fault) else None,
        first_bad_step=(run.first_k or 0) + fault.row if fault else None,
        line=run.lines[fault.row] if fault and run.lines and fault.row < len(run) else None,
        mismatch=fault.mismatch if fault else None,
        bad_steps=int((profile > 1).sum()),
        diagnosis=diagnosis.name if diagnosis else None,
        explanation=diagnosis.words if diagnosis else None,
        inferred=diagnosis.inferred if diagnosis else {},
        blind_to=tuple(blind),
        uninformative=int(np.isnan(profile).sum()),
        columns=examiner.columns,
        input_digits=run.digits,
        precision=examiner.batch.bits,
        allowance=examiner.rows.absolute(examiner.usual_allowance()),
        eps=fraction(chosen.eps),
        notes=run.notes,
        _profile=tuple(profile.tolist()),
    )
