"""What the methods with long steps share: any positive start, and a residual q + Mx − s."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import Floats
from lcp_ref.runs.driver_5_1 import FEASIBLE
from lcp_ref.validation.batch import Steps, as_floats
from lcp_ref.validation.examiner import Examiner
from lcp_ref.validation.long_step.sampling import Sampler
from lcp_ref.validation.result import Validation
from lcp_ref.validation.rows import SAFETY, Label
from proofs_check.core.errors import InputError
from proofs_check.core.problem import Vector

GROWTH = 100  # a step multiplies q + Mx − s by 1 less its lengths, which is far smaller than this


class LongStepExaminer(Examiner):
    def __init__(self, sampler: Sampler, way: Any, labels: list[Label], found: Vector) -> None:
        super().__init__(sampler.rows, way, labels, found)
        self.sampler, self.in_s = sampler, sampler.in_s

    def pieces(self, steps: Steps) -> list[Steps]:
        return list(steps[:, None])

    def feasible_s(self) -> tuple[Vector, Floats]:
        """Near q + Mx, by no more than the row before allows."""
        residual, noise = self.sampler.residual, self.sampler.in_residual.max(axis=1)
        before = np.abs(self.batch.in_units(residual)).max(axis=1) + noise
        allowed = GROWTH * (np.r_[np.nan, before[:-1]] + noise)
        return self.rows.s + residual, allowed[:, None] * np.ones(self.batch.n)

    def require_s(self) -> None:
        if self.rows.run.s is None and len(self.steps) and (as_floats(self.rows.s[0]) <= 0).any():
            raise InputError(
                "q + Mx is not positive in the first row, so the run's s is not q + Mx and cannot "
                "be worked out. Print s beside x."
            )

    def notes(self, result: Validation) -> Iterator[str]:
        rows, batch, sampler = self.rows, self.batch, self.sampler
        at_e = np.abs(batch.in_units(rows.s[0] - 1)) <= SAFETY * self.in_s[0]
        if rows.run.s is None and not at_e.all():
            yield "s was taken as q + Mx. If the run starts at another s, print s beside x."
        size = np.abs(as_floats(sampler.residual[-1])).max()
        surely = size - sampler.in_residual[-1].max() * batch.u
        if result.stopped == "converged" and surely > float(FEASIBLE) * max(1, *batch.q_size):
            yield (
                f"The last point has ‖q + Mx − s‖∞ = {size:.2g}, so it does not solve the "
                "problem. The run stops on xᵀs alone."
            )


def refuse_trace(run: Iterates, algorithm: str) -> None:
    if run.header is not None:
        name = run.header.setting.method.name
        raise InputError(f"This is a trace of {name}. Leave out --algorithm {algorithm}.")
