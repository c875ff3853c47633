"""The known mistakes that a run's allowance would hide, found by injecting each."""

from collections.abc import Iterable

import numpy as np
from flint import fmpq

from lcp_ref.algorithms.algorithm_3_1 import step
from lcp_ref.arithmetic.protocol import Iterate
from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import printed
from lcp_ref.validation.batch import Batch
from lcp_ref.validation.judge import Judge, Steps
from lcp_ref.validation.mistakes import MISTAKES, Variant

SAMPLE = 32  # steps tried, beside the first three


def hidden(judge: Judge, names: Iterable[str], steps: Steps) -> list[str]:
    """Those of the mistakes that, in some form, show in none of these steps."""
    steps = steps[np.isfinite(judge.allowed[steps - 1, 0])]
    spread = np.unique(np.linspace(3, len(steps) - 1, SAMPLE).astype(int))
    samples = [steps[:3], steps[spread]] if len(steps) > 3 else [steps] if len(steps) else []

    def shows(variant: Variant) -> bool:
        p = 1 if variant.size is None else judge.batch.number(variant.size)
        return any(_shows(judge, sample, variant, p) for sample in samples)

    return [name for name in names if not all(shows(v) for v in MISTAKES if v.name == name)]


def _shows(judge: Judge, steps: Steps, variant: Variant, p: object) -> bool:
    """Twice the allowance, so that the rounding of a mistaken run could not cancel it."""
    errors = judge.errors(steps, judge.expected(steps, variant, p))
    allowed = judge.allowed[steps - 1]
    if variant.shrink is None:  # its μ comes from the rounded rows, and has their errors
        before, after = (judge.noise[k].w.mean(axis=1, keepdims=True) for k in (steps - 1, steps))
        allowed = allowed + (before if judge.run.mu is None else after)
    return bool((~(errors <= 2 * allowed)).any())


def digits_needed(judge: Judge, theta: fmpq | None, names: list[str]) -> dict[str, int | None]:
    """The digits of μ, x and s at which each would show; None if float64 has too few.

    The run's own rows are too rough to tell, so a few correct steps from its start stand in.
    """
    needed: dict[str, int | None] = dict.fromkeys(names)
    if not names or theta is None or judge.batch.bits > 53:
        return needed
    arrays = _correct_rows(judge.batch, judge.points, theta)

    def still_hidden(among: list[str], digits: int) -> list[str]:
        x, s, mu = (printed(array, "", digits) for array in arrays)
        trial = Judge(judge.batch, Iterates(x, s, mu), theta)
        return hidden(trial, among, trial.steps[2:])  # the first two repair the start's rounding

    incurable = still_hidden(names, 17)
    left = [name for name in names if name not in incurable]
    for digits in range(3, 18):
        still = still_hidden(left, digits) if left else []
        needed.update({name: digits for name in left if name not in still})
        left = still
    return needed


def _correct_rows(batch: Batch, start: Iterate, theta: fmpq) -> list[np.ndarray]:
    x = start.x[:1]
    points = [Iterate(x, batch.q + x @ batch.M.T, start.mu[:1])]
    for _ in range(8):
        points.append(step(points[-1], batch.number(theta), batch.newton))
    return [np.vstack([getattr(point, name) for point in points]) for name in ("x", "s", "mu")]
