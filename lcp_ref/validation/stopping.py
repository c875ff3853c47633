"""Whether a run ends where Algorithm 3.1 does: at the first k with xᵀs ≤ ε."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.validation.allowance import SAFETY
from lcp_ref.validation.batch import as_floats
from lcp_ref.validation.faults import Diagnosis, Fault, mismatch
from lcp_ref.validation.judge import Judge
from lcp_ref.validation.mistakes import STOPPING_RULE
from proofs_check.core.numbers import fraction, power_of_ten, text


@dataclass(frozen=True)
class Ending:
    stopped: str
    fault: Fault | None = None
    blind: bool = False  # a wrong rule could have ended this run in the same way


def judge_ending(judge: Judge, eps: fmpq, limit: int | None) -> Ending:
    """`limit` is the number of steps after which the run was told to stop."""
    batch, gaps, last = judge.batch, judge.gaps()[:, 0], len(judge.x) - 1
    products = np.abs(as_floats(judge.points.xs))
    allowed = SAFETY * (products * (judge.noise.x + judge.noise.s + batch.n)).sum(axis=1)
    margin = as_floats((gaps - batch.number(eps)) / batch.unit)
    above, below = margin > allowed, margin < -allowed
    # Where rounding has wiped out s, μ still shows a run that is far from its end: xs > μ/2.
    far = as_floats(batch.n * judge.points.mu[:, 0] / 2 / batch.number(eps)) > 1
    cut = above[last] or (far[last] and not below[last])

    def fault(row: int, at: int, diagnosis: Diagnosis) -> Fault:
        numbers = mismatch(judge, ("gap", "stop"), batch.number(eps), gaps[at], allowed[at], 1)
        return Fault(row, numbers, diagnosis)

    for k in np.flatnonzero(below[:-1])[:1]:
        unexplained = Diagnosis(STOPPING_RULE, "The run goes on although xᵀs ≤ ε.")
        return Ending("late", fault(int(k) + 1, k, _rule(judge, eps) or unexplained))
    if not cut:
        by_mu = np.flatnonzero(as_floats(judge.points.mu[:, 0]) <= float(eps))
        sharp = above[last - 1] or below[last]
        return Ending("converged", blind=not (sharp and len(by_mu) and above[by_mu[0]]))
    if limit is not None and last >= limit:
        return Ending("iteration-limit", blind=True)
    if above[last] and (rule := _rule(judge, eps)):
        return Ending("early", fault(last + 1, last, rule))
    return Ending("cut-short", blind=True)


def _rule(judge: Judge, eps: fmpq) -> Diagnosis | None:
    """A test that first holds in the last row."""
    if len(judge.x) < 2:
        return None
    xs, mu = as_floats(judge.points.xs[-2:]), as_floats(judge.points.mu[-2:, 0])
    gaps = xs.sum(axis=1)
    measures: dict[str, Floats] = {
        "μ": mu,
        "nμ": judge.batch.n * mu,
        "xᵀs/n": xs.mean(axis=1),
        "max xs": xs.max(axis=1),
        "‖xs‖": np.linalg.norm(xs, axis=1),
    }
    for name, (before, at_end) in measures.items():
        if at_end <= float(eps) < before:
            return Diagnosis(STOPPING_RULE, f"The run stops when {name} ≤ ε, not when xᵀs ≤ ε.")
    if 0 < gaps[1] <= 0.01:
        other = power_of_ten(int(np.ceil(np.log10(gaps[1]))))
        if float(other) < gaps[0] and other != eps:
            words = f"The run stops at ε = {text(other)}. If that is meant, give --eps."
            return Diagnosis(STOPPING_RULE, words, {"eps": fraction(other)})
    return None
