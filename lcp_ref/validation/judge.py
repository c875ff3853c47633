"""Each row of a run against the step from the row before it, so that errors do not add up.

A step's *error* is how far its worst number is from the expected one, over the allowance for
rounding. So the step is right if that is at most 1, and wrong above 1. It is NaN if the step is
*uninformative*: rounding leaves too little of the row before it to say where it leads.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.prediction import Prediction, Predictor
from lcp_ref.validation.result import Mismatch
from lcp_ref.validation.rows import Steps
from lcp_ref.validation.step import Step
from proofs_check.methods.symbols import RESIDUAL

J = TypeVar("J", bound="Judge")
RUINED = 1 / 100  # the most room, relatively, that an unstable elimination gets
SPARED = 1 / 1000  # and what it gets if it might need more than that
NEAR_MISS = 100  # times the allowance
DWARFED = 10**4  # times u times the largest component


@dataclass(frozen=True)
class Diagnosis:
    name: str
    words: str
    inferred: dict[str, Fraction] = field(default_factory=dict)
    blames_the_method: bool = field(default=False, kw_only=True)  # as the step was right

    def after_a_right_step(self, cause: str) -> "Diagnosis":
        words = f"{self.words} The step itself is right{cause}"
        return replace(self, words=words, blames_the_method=True)


@dataclass(frozen=True)
class Mistake(Diagnosis):
    step: Step = field(kw_only=True)  # that a program with this mistake takes
    # If the step has a size to infer: one to inject, and the words for any size and its doubt.
    size: fmpq | None = None
    sized: Callable[[fmpq, fmpq], Diagnosis | None] | None = None
    injected: bool = True  # or else it is not sought for `blind_to`


@dataclass(frozen=True)
class Fault:
    row: int
    mismatch: Mismatch
    diagnosis: Diagnosis | None = None  # unless a known mistake explains it


class Judge:
    """One way to read a run, held against one step. Each kind of method has a subclass.

    Steps are examined only as far as needed. Each gets a quick look, which allows for a stable
    linear solver, and a doubtful one a thorough look, which allows for any usual one.
    """

    stops_on: Literal["gap", "gap and residual", "its own rule"] = "gap"

    def __init__(self, predictor: Predictor, weaker: Step | None = None) -> None:
        """An uninformative step is still held to the `weaker` one."""
        self.predictor, self.rows = predictor, predictor.rows
        self.seen = Prediction.blank(predictor)
        self.profile = self.seen.worst.copy()  # each step's error, with those of its row
        self._weaker = weaker and Judge(Predictor(self.rows, weaker, predictor.constants))
        self._examined = 0
        self._looked_again = np.zeros(len(self.profile), dtype=bool)
        self._ruinable: set[int] = set()  # wrong steps that an unstable elimination may explain

    # What a method adds.

    def mistakes(self, compound: bool = False) -> Sequence[Mistake]:
        """A compound mistake also supposes another variant, and is named only if need be."""
        return []

    @cached_property
    def start_fault(self) -> Fault | None:
        return None

    def claim_fault(self) -> Fault | None:
        return None

    def doubt(self, converged: bool) -> str | None:
        """Why a run without a fault should still not pass."""
        return None

    # Judging the steps.

    def examine(self, upto: int | None = None) -> None:
        """Fill in the profile as far as that step, or else as far as the first wrong one."""
        waiting = self.rows.steps[self._examined : upto]
        for steps in waiting[:, None] if self.predictor.carries_mu else self.rows.pieces(waiting):
            if upto is None and (self.profile > 1).any():
                return
            self._look(steps)
            self._examined = int(steps[-1])

    def _look(self, steps: Steps) -> None:
        self.seen.put(steps - 1, self.predictor.predict(steps))
        self._looked_again[steps - 1] = False
        self._enter(steps)

    def _enter(self, steps: Steps) -> None:
        """Into the profile. Up to the first fault, a doubtful step gets its thorough look."""
        worst = self.seen.worst
        doubtful = ~(worst <= 1) if self.predictor.step.choices else worst > 1
        for piece in self.rows.pieces(steps[doubtful[steps - 1]]):
            if not (worst[: piece[0] - 1] > 1).any():
                self.look_again(piece)
        errors, of_rows = self.seen.sure[steps - 1], self._row_errors[steps]
        if (unknown := np.isnan(errors)).any():
            errors[unknown] = self._errors_if_feasible(steps[unknown])
            if self._weaker:
                self._weaker._look(steps[unknown])
                of_rows = np.fmax(of_rows, self._weaker.seen.worst[steps - 1])
        self.profile[steps - 1] = np.where(of_rows > 1, np.fmax(errors, of_rows), errors)

    def look_again(self, steps: Steps) -> None:
        """Thoroughly, which is slow."""
        steps = steps[~self._looked_again[steps - 1]]
        if not len(steps):
            return
        self._looked_again[steps - 1] = True
        seen, n, u = self.seen, self.rows.n, self.rows.arithmetic.u
        again = self.predictor.predict_again(steps, seen.chosen[steps - 1])
        room = np.fmax(RUINED * size(again.expected) / u, 4 * seen.allowed[steps - 1])
        is_sharp = np.isfinite(again.worst) & (again.allowed <= room)[:, :n].all(axis=1)
        seen.put(steps[is_sharp] - 1, again, is_sharp)
        is_unstable = ~is_sharp & ~(again.worst > 1) & np.isfinite(seen.worst[steps - 1])
        is_unstable &= ~self._is_off_without_a_loss(steps)
        if is_unstable.any():
            self._allow_little(steps[is_unstable], again.allowed[is_unstable])

    def _is_off_without_a_loss(self, steps: Steps) -> Any:
        """Elimination spoils a large component by losing a dwarfed one, which then bounds the step.
        So it is no excuse if those have moved far, and they and their partners are all right."""
        rows, seen, k, n = self.rows, self.seen, steps - 1, self.rows.n
        sizes, excess = size(seen.expected[k, : 2 * n]), seen.excess[k, : 2 * n]
        noise = DWARFED * sizes.max(axis=1, keepdims=True)
        dwarfed = sizes < noise * rows.arithmetic.u
        has_moved = dwarfed & (2 * sizes < np.hstack([rows.x_size[k], rows.s_size[k]]))
        is_right = (excess <= 1) | ~(dwarfed | np.roll(dwarfed, n, axis=1))
        is_off = excess > NEAR_MISS + noise / seen.allowed[k, : 2 * n]
        return has_moved.any(axis=1) & is_right.all(axis=1) & is_off.any(axis=1)

    def _allow_little(self, steps: Steps, possible: Floats) -> None:
        """Elimination can ruin these steps. One is still right if it has lost little."""
        seen, k, n, u = self.seen, steps - 1, self.rows.n, self.rows.arithmetic.u
        allowed = np.nan_to_num(possible, nan=np.inf)
        little = np.fmax(SPARED * size(seen.expected[k]) / u, seen.allowed[k])
        allowed[:, : 2 * n] = np.minimum(allowed, little)[:, : 2 * n]
        excess = seen.excess[k] * seen.allowed[k] / allowed
        worst = np.fmax.reduce(excess, axis=1)
        right = worst <= 1
        seen.allowed[k[right]], seen.excess[k[right]] = allowed[right], excess[right]
        seen.worst[k[right]] = worst[right]
        # Near the end, ruin is usual and only uninformative: some components are lost.
        ruined = steps[seen.worst[k] > 1]
        sizes = size(seen.expected[ruined - 1, : 2 * n])
        is_lost = sizes.min(axis=1) < DWARFED * u * sizes.max(axis=1)
        seen.worst[ruined[is_lost] - 1] = np.nan
        self._ruinable.update(ruined[~is_lost].tolist())

    def _errors_if_feasible(self, steps: Steps) -> Floats:
        """Printing can swamp a small s with a residual q + Mx − s that the program did not have.
        A step that fits without it is right. One that does not fit stays uninformative."""
        rows, right = self.rows, self.predictor
        may_be_feasible = ~rows.infeasibility[steps - 1].any(axis=1)
        if rows.feasible or not may_be_feasible.any():
            return np.full(len(steps), np.nan)
        feasible = right.with_step(right.step.changed({RESIDUAL: 0 * RESIDUAL}), {})
        errors = feasible.predict(steps).sure
        return np.where(may_be_feasible & (errors <= 1), errors, np.nan)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of the file that are judged."""
        is_judged = {"mu": self.predictor.judges_mu, "x": True, "s": self.rows.run.s}
        return tuple(name for name in is_judged if is_judged[name])

    @cached_property
    def _row_errors(self) -> Floats:
        """Whether or not the step to it can be judged, a row is finite, feasible and positive."""
        rows = self.rows
        numbers = np.hstack([rows.run.columns[name].values for name in self.columns])
        errors = np.fmax.reduce(np.hstack([rows.negativity, rows.slack_errors]), axis=1)
        return np.where(np.isfinite(numbers).all(axis=1), errors, np.inf)

    # What was found.

    def follows(self) -> bool:
        """No row is wrong, and some step is right."""
        return self.first_fault() is None and self.judged_before(None) > 0

    def judged_before(self, fault: Fault | None) -> int:
        end = None if fault is None else max(0, fault.row - 1)
        return int((self.profile[:end] <= 1).sum())

    def first_fault(self) -> Fault | None:
        if self._row_errors[0] > 1:
            return self._row_fault(0)
        if len(self.rows.steps) and self.start_fault:  # a lone row may be any iterate
            return self.start_fault
        self.examine()
        if not (self.profile > 1).any():
            return None
        k = int(np.argmax(self.profile > 1)) + 1
        if not (self.seen.worst[k - 1] > 1 and np.isfinite(self._row_errors[k])):
            return self._row_fault(k)
        diagnosis = self._row_fault(k).diagnosis if self.rows.is_negative(k) else None
        return replace(self._step_fault(k), diagnosis=diagnosis)

    def _step_fault(self, k: int) -> Fault:
        """The worst number of the kind that tells a programmer most, if one of those is wrong."""
        labels, excess = self.predictor.labels, self.seen.excess[k - 1]
        printed = [rule == "step" and name.startswith(self.columns) for name, rule in labels]
        kinds = [np.array(printed), np.isfinite(excess)]
        if self.predictor.step.choices and not self.rows.feasible:
            kinds.insert(0, np.array([rule in ("newton", "residual") for _, rule in labels]))
        kind = next(kind for kind in kinds if (excess[kind] > 1).any())
        j = int(np.argmax(np.where(kind, excess, 0)))
        found = self.predictor.found(np.array([k]))[0, j]
        expected, allowed = self.seen.expected[k - 1, j], self.seen.allowed[k - 1, j]
        return Fault(k, self.rows.mismatch(labels[j], expected, found, allowed))

    def _row_fault(self, k: int) -> Fault:
        rows, rule = self.rows, "step" if k else "start"
        for name in self.columns:
            is_finite = np.isfinite(rows.run.columns[name].values[k])
            if not is_finite.all():
                quantity = name if name == "mu" else f"{name}{is_finite.argmin() + 1}"
                return Fault(k, Mismatch(quantity, None, None, None, rule))
        if (rows.slack_errors[k] > 1).any() and not (rows.negativity[k, : rows.n] > 1).any():
            i = int(np.nanargmax(rows.slack_errors[k]))
            numbers = rows.s[k, i] + rows.residual[k, i], rows.s[k, i], rows.in_slack[k, i]
            words = "The first row's s is not q + Mx. Is the run on this M and this q?"
            wrong = rows.mismatch((f"s{i + 1}", "feasibility"), *numbers)
            return Fault(k, wrong, None if k else Diagnosis("start", words))
        if self._weaker and not rows.is_negative(k):
            return self._weaker._step_fault(k)
        j = int(np.argmax(rows.negativity[k] > 1))
        label = (rows.labels("x", rule) + rows.labels("s", rule))[j]
        found = [*rows.x[k], *rows.s[k]][j]
        words = "Every iterate has x > 0 and " + ("s > 0." if rows.run.s else "s = q + Mx > 0.")
        diagnosis = Diagnosis("not-positive" if k else "start", words)
        return Fault(k, rows.mismatch(label, found, found, np.nan), diagnosis)

    def excuse(self, k: int) -> str | None:
        """Why a faithful program may have failed in step k."""
        rows = self.rows
        if rows.arithmetic.bits > 53 or rows.is_negative(k):
            return None
        if not np.isfinite([rows.x_size[k], rows.s_size[k]]).all():
            cause = rows.out_of_range(k - 1)
            return cause and f"{cause}. A faithful program can give NaN or ±∞ there."
        is_ruinable = k in self._ruinable or (self._weaker and k in self._weaker._ruinable)
        if not is_ruinable or (rows.slack_errors[k] > 1).any():
            return None
        return (
            "rounding can lose as much there, depending on the form in which the Newton system is "
            "solved. S + XM usually loses least."
        )

    def pass_over(self, k: int) -> None:
        """Step k is excused, so the next wrong one deserves its thorough look."""
        self.profile[k - 1] = self.seen.worst[k - 1] = np.nan
        if self._weaker:
            self._weaker.seen.worst[k - 1] = np.nan
        self._enter(self.rows.steps[k : self._examined])

    def usual_allowance(self) -> float:
        """The median over some steps of the widest in x, relative."""
        steps = self.rows.steps[np.isfinite(self.seen.worst)]
        steps = steps[:: len(steps) // 9 + 1]
        self.look_again(steps)
        widths = (self.seen.allowed / size(self.seen.expected))[steps - 1, : self.rows.n]
        return float(np.sort(widths.max(axis=1))[len(steps) // 2]) if len(steps) else np.nan


def closest(judges: Iterable[J]) -> J:
    """The first that the run follows, or else the one that it follows longest and best."""
    reach: dict[J, tuple[int, int, bool]] = {}
    for judge in judges:
        if judge.follows():
            return judge
        fault = judge.first_fault()
        end = len(judge.rows.run) if fault is None else fault.row
        is_near_miss = end > 0 and not (judge.profile[:end] > NEAR_MISS).any()
        reach[judge] = judge.judged_before(fault), end, is_near_miss
    return max(reach, key=reach.__getitem__)
