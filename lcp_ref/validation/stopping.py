"""Whether a run ends where its method does, which is usually at the first k with xᵀs ≤ ε."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.validation.arithmetic import as_floats, size
from lcp_ref.validation.judge import Diagnosis, Fault, Judge
from lcp_ref.validation.rows import SAFETY
from proofs_check.terms.floats import to_float
from proofs_check.terms.numbers import fraction, power_of_ten, text

STOPPING_RULE = "stopping-rule"


@dataclass(frozen=True)
class Ending:
    stopped: str
    fault: Fault | None = None
    blind: bool = False  # a wrong rule could have ended this run in the same way
    shows_a_solution: bool = False  # the last row is one within ε, and has the digits to tell


def judge_ending(judge: Judge, eps: fmpq, limit: int | None) -> Ending:
    """`limit` is the k at which the run was told to stop."""
    rows, arithmetic, last = judge.rows, judge.rows.arithmetic, len(judge.rows.steps)
    errors = rows.in_xs + rows.n * rows.x_size * rows.s_size
    allowed, bound = SAFETY * errors.sum(axis=1), arithmetic.number(eps)
    margin = arithmetic.in_units(rows.gaps - bound)
    above, below = margin > allowed, margin < -allowed
    if judge.stops_on == "gap and residual":
        most = size(rows.residual) + rows.in_residual * arithmetic.u
        above |= np.linalg.norm(rows.infeasibility, axis=1) > to_float(eps)
        below &= np.linalg.norm(most, axis=1) < to_float(eps)
    by_mu = as_floats(judge.predictor.mu[0][:, 0] / bound)
    # Where rounding has wiped out s, μ still shows a run that is far from its end.
    far = judge.predictor.step.mu is not None and rows.n * by_mu[last] > 2

    def fault(row: int, at: int, diagnosis: Diagnosis) -> Fault:
        numbers = rows.mismatch(("gap", "stop"), bound, rows.gaps[at], allowed[at])
        return Fault(row, numbers, diagnosis)

    if below[:-1].any() and judge.stops_on != "its own rule":
        k = int(below.argmax())
        words = "The run goes on although xᵀs ≤ ε. If its ε is smaller, give --eps."
        other = _rule(judge, eps) or Diagnosis(STOPPING_RULE, words)
        return Ending("late", fault(k + 1, k, other))
    if not (above[last] or (far and not below[last])):
        sharp = above[last - 1] or below[last]
        blind = not (sharp and above[by_mu <= 1][:1].any())
        is_within = rows.run.s is not None and margin[last] <= 0
        is_seen = bool(is_within or allowed[last] < arithmetic.in_units(bound))
        return Ending("converged", None, blind, is_seen and not rows.ends_infeasible)
    first_k = rows.run.first_k or 0
    if limit == first_k + last or (first_k and limit == first_k + last - 1):  # k may count from 1
        return Ending("iteration-limit", blind=True)
    if above[last] and (early := _rule(judge, eps)):
        return Ending("early", fault(last + 1, last, early))
    return Ending("cut-short", blind=True)


def _rule(judge: Judge, eps: fmpq) -> Diagnosis | None:
    """A test that first holds in the last row. After a long step, most do so by chance."""
    rows = judge.rows
    if judge.predictor.factors is None or not len(rows.steps) or not rows.feasible:
        return None
    xs, mu = as_floats(rows.x[-2:] * rows.s[-2:]), as_floats(judge.predictor.mu[0][-2:, 0])
    gaps = xs.sum(axis=1)
    measures: dict[str, Floats] = {
        "μ": mu,
        "nμ": rows.n * mu,
        "xᵀs/n": xs.mean(axis=1),
        "max xs": xs.max(axis=1),
        "‖xs‖": np.linalg.norm(xs, axis=1),
    }
    for name, (before, at_end) in measures.items():
        if at_end <= to_float(eps) < before:
            return Diagnosis(STOPPING_RULE, f"The run stops when {name} ≤ ε, not when xᵀs ≤ ε.")
    if 0 < gaps[1] <= 0.01:
        other = power_of_ten(int(np.ceil(np.log10(gaps[1]))))
        if to_float(other) < gaps[0] and other != eps:
            words = f"The run stops at ε = {text(other)}. If that is meant, give --eps."
            return Diagnosis(STOPPING_RULE, words, {"eps": fraction(other)})
    return None
