"""Judge a run of a page or of a short-step method: settle what it should have done, and compare."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import printed
from lcp_ref.handicaps.kappa import choose_kappa
from lcp_ref.options import Choice
from lcp_ref.problems.families import csizmadia_matrix
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.validation.claims import ClaimJudge
from lcp_ref.validation.diagnose import hidden
from lcp_ref.validation.judge import Fault, Mistake, closest
from lcp_ref.validation.mistakes import Mistakes
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.result import Validation
from lcp_ref.validation.rows import Layouts, Rows
from lcp_ref.validation.step import Step, choices_in, parts_of
from lcp_ref.validation.stopping import STOPPING_RULE
from lcp_ref.validation.verdict import TOO_LONG, verdict
from proofs_check.check.problem import Lcp, Vector, vector
from proofs_check.check.setting import Setting, require
from proofs_check.methods.claim import Claim
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.floats import in_floats
from proofs_check.terms.numbers import fraction, text
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import Term, inputs, needed, sides_of, sqrt, term
from proofs_check.verifying.summary import MethodUsed


@dataclass(frozen=True)
class Prescribed:
    """What the run should have done."""

    page: Page
    lcp: Lcp
    constants: Mapping[Term, fmpq]  # n; and κ, τ and θ as far as there are any
    x0: Vector | None = None
    own_theta: Term | None = None  # in n and κ, if the run's θ is that
    insists: bool = False  # on x0, which --x0 gave; or else it came with the problem

    @property
    def kappa_behind_theta(self) -> fmpq | None:
        """If θ is in proportion to 1/(1 + 4κ)."""
        kappa = self.constants.get(at.kappa)
        if kappa is None or self.own_theta is None:
            return None
        own, other = (
            in_floats({**self.constants, at.kappa: each})[self.own_theta]
            for each in (kappa, 2 * kappa + fmpq(1, 4))
        )
        return kappa if abs(2 * other / own - 1) < 1e-14 else None

    def with_start(self, run: Iterates) -> Iterates:
        """Many loops print only after each step. The start is then Re, x0, or e."""
        R, n = self.page.start, self.lcp.n
        name, x = "Re" if R else "e", vector([R or fmpq(1)] * n)
        if self.x0 is not None:
            name, x = "x0", self.x0
        s = x if R else self.lcp.slack(x)
        return Iterates(
            run.x.after(list(x)),
            run.s and run.s.after(list(s)),
            run.mu and run.mu.after([x @ s / n]),
            lines=run.lines and [0, *run.lines],
            notes=(*run.notes, f"The first row is iterate 1, so x = {name} was put before it."),
        )


class PageJudge(ClaimJudge):
    def __init__(self, given: Prescribed, run: Iterates, bits: int) -> None:
        self.given, self.page, self.exact = given, given.page, Values(Surd, given.constants)
        step, feasible = Step.of(self.page), self.page.start is None
        if run.mu is None and step.mu is not None and (run.first_k or 0) > 1 and len(run) > 1:
            raise InputError(
                f"The run begins at k = {run.first_k} and has no μ. "
                "Print it from its start, or add μ."
            )
        self.stops_on = "gap" if feasible else "gap and residual"
        rows = Rows(given.lcp, run, min(bits, 53) if step.choices else bits, feasible=feasible)
        constants = {key: rows.arithmetic.scalar(value) for key, value in given.constants.items()}
        if self.page.own_values and at.theta not in constants:  # a trace with a θ for each step
            constants[at.theta] = rows.arithmetic.read(run.theta or run.x)[:, :1]
        super().__init__(Predictor(rows, step, constants))

    def mistakes(self, compound: bool = False) -> list[Mistake]:
        return [] if compound else self._mistakes

    @cached_property
    def _mistakes(self) -> list[Mistake]:
        theta = at.theta if at.theta in self.given.constants else self.given.own_theta
        return Mistakes(self.page, self.predictor, theta, self.given.kappa_behind_theta).known()

    @property
    def claims(self) -> list[Claim]:
        return _judged(self.page)

    def claim_fault(self) -> Fault | None:
        return self.first_broken(self.claims, inside=not self.page.own_values)

    @cached_property
    def start_fault(self) -> Fault | None:
        """A stretch of a run need not begin at the start."""
        run = self.rows.run
        is_stretch = run.first_k and (run.mu or self.predictor.step.mu is None)
        fault = self._another_start() if self.given.insists or not is_stretch else None
        return fault or self.start_outside()

    def _another_start(self) -> Fault | None:
        wanted: dict[Term, Vector | Term] = {}
        if self.page.start:
            wanted[at.x] = wanted[at.s] = vector([self.page.start] * self.rows.n)
        elif self.given.x0 is not None:
            wanted[at.x] = self.given.x0
        if self.predictor.judges_mu and (self.page.start or self.page.own_values):
            wanted[at.mu] = at.gap / at.n
        return self.start_other_than(wanted)

    @property
    def begins_late(self) -> bool:
        """A run may count from 1."""
        return super().begins_late or bool(self.rows.run.first_k and self._another_start())

    def notes(self) -> Iterator[str]:
        """On a run that has steps and no fault."""
        first_k = self.rows.run.first_k or 0
        if self.begins_late:
            yield f"The run is given from k = {first_k}, so its start was not seen."
        # A short-step method claims nothing of another τ or θ.
        if self.page.own_values and (outside := self.first_outside(self.rows.steps)):
            k = first_k + outside[0]
            yield f"Iterate {k} is outside the neighbourhood, after a right step: {TOO_LONG}"


def validate_page(problem: Problem, runs: Layouts, options: Mapping[str, Any]) -> Validation:
    first, most_bits = next(iter(runs)), max(runs.values())
    chosen = replace(parameters(options), digits=most_bits // 3 + 10)
    if first.header is not None:
        chosen = _as_traced(problem, first, chosen, options)
    given, page = _prescribed(problem, first, chosen, "x0" in options), chosen.method
    remarks = []
    if given.x0 is not None and not given.insists:
        from_x0 = PageJudge(given, given.with_start(first), most_bits)
        if from_x0.start_outside():
            given = replace(given, x0=None)  # `run` would not start there either
            remarks.append("The problem's x0 is outside the neighbourhood, so any start may do.")
    best = _from_its_start(closest(PageJudge(given, run, bits) for run, bits in runs.items()))
    if page.start is not None:
        best.rows.require_s()
    result = verdict(Validation, best, chosen)
    if result.iterations and not result.mismatch:
        remarks += best.notes()
    claims = [claim.name for claim in best.claims]
    known = {key: fraction(value) for key, value in given.constants.items()}
    return replace(
        result,
        method=MethodUsed.of(page),
        claims=tuple(claims if page.own_values else [*claims, "neighbourhood"]),
        digits_needed=_digits_needed(best, [n for n in result.blind_to if n != STOPPING_RULE]),
        kappa=known.get(at.kappa),
        tau=known.get(at.tau),
        theta=known.get(at.theta),
        _begins_late=result.status == "passed" and best.begins_late,
        _shows_all=csizmadia_matrix(4) == given.lcp.M,
        notes=(*filter(None, [chosen.sentence]), *result.notes, *remarks),
    )


def _judged(page: Page) -> list[Claim]:
    """A short-step method's own claims are proved, and (1) is about M, not about the run."""
    if page.own_values:
        return [claim for claim in page.claims + page.run_claims if claim.supplied]
    return [claim for claim in page.claims if claim.name not in ("neighbourhood", "eq-1")]


def _from_its_start(judge: PageJudge) -> PageJudge:
    """With the start put before the first row, if that mends a fault there."""
    run, fault = judge.rows.run, judge.first_fault()
    if fault is None or fault.row > 1 or run.header:
        return judge
    whole = judge.given.with_start(run)
    if np.array_equal(whole.x.values[0], run.x.values[0]):
        return judge
    other = PageJudge(judge.given, whole, judge.rows.arithmetic.bits)
    return other if other.judged_before(other.first_fault()) and other.profile[0] <= 1 else judge


def traced(problem: Problem, run: Iterates) -> Setting:
    assert run.header is not None
    setting, lcp = run.header.setting, problem.lcp()
    if lcp.M != setting.original.M or list(lcp.q) != list(setting.original.q):
        raise InputError(f"The trace is about another M or q than {problem.name}.")
    return setting


def _as_traced(
    problem: Problem, run: Iterates, chosen: Parameters, options: Mapping[str, Any]
) -> Parameters:
    """What the options leave open is as the trace's header has it."""
    setting = traced(problem, run)
    if setting.R and chosen.box not in (None, setting.R):
        raise InputError(f"The trace is of --box {text(setting.R)}. Leave out --box.")
    if not any(map(options.get, Choice.__annotations__)):
        chosen = replace(chosen, method=setting.method)
    is_same = chosen.method.record == setting.method.record
    if is_same and setting.tau and problem.kappa in (None, setting.kappa):
        if not chosen.tau_factor:
            chosen = replace(chosen, tau=chosen.tau or setting.tau)
        if not chosen.theta_factor:
            theta = chosen.theta or setting.theta
            chosen = replace(chosen, theta=theta, step="paper" if theta else "longest")
    eps = setting.eps if options.get("eps") is None else chosen.eps
    return replace(chosen, box=setting.R, eps=eps, iterations=chosen.iterations or run.limit)


def _kappa(problem: Problem, run: Iterates, chosen: Parameters) -> fmpq | None:
    page, kappa = chosen.method, problem.kappa
    if kappa is None and run.header is not None:
        return run.header.setting.kappa
    has_lemmas = bool(page.own_values and _judged(page))  # which may assume its own τ and θ
    if kappa is None and (has_lemmas or not (chosen.theta and chosen.tau)):
        kappa = choose_kappa(problem).value
        terms = [*Step.of(page).terms, *sides_of(page.neighbourhood)]
        terms += [side for claim in _judged(page) for side in sides_of(claim.given + claim.then)]
        terms += [part for choice in choices_in(terms) for part in parts_of(choice)]
        is_needed = chosen.theta is None and inputs(*terms) & {at.kappa, at.theta}
        if kappa is None and (has_lemmas or is_needed):
            either = ", or its --theta" if page.own_values and not has_lemmas else ""
            raise InputError(f"No κ could be proved for M. Give the run's --kappa{either}.")
    if kappa is not None:
        require(kappa >= 0, "κ", kappa, "at least 0")
    return kappa


def _prescribed(problem: Problem, run: Iterates, chosen: Parameters, insists: bool) -> Prescribed:
    page, known = chosen.method, _kappa(problem, run, chosen)
    kappa, n = known or fmpq(0), 2 * problem.n if chosen.box else problem.n
    tau, theta = chosen.tau_for(1 + 4 * kappa, n), chosen.theta_for(1 + 4 * kappa, n)
    setting = Setting(problem.lcp(), chosen.box, kappa, None, tau, theta, chosen.eps, 1, page)
    constants = dict(setting.constants)
    if known is None:
        del constants[at.kappa]
    x0 = None if chosen.box or page.start or (run.header and not insists) else problem.x0
    if insists and x0 is None:
        raise InputError(
            "--x0 does not apply, as the page or an enlarged problem sets the start. Leave it out."
        )
    if insists and (run.first_k or 0) > 1:
        raise InputError(
            f"The run begins at k = {run.first_k}, so nothing shows that it starts at --x0. "
            "Print it from its start, or leave out --x0."
        )
    return Prescribed(page, setting.lcp, constants, x0, _own_theta(setting, chosen), insists)


def _own_theta(setting: Setting, chosen: Parameters) -> Term | None:
    """The run's θ as a term in n and κ, if it is one."""
    page = setting.method
    if not page.own_values:
        own: Term | None = page.vocabulary.get("θ")
        if own is None or not inputs(own) <= {at.n, at.kappa}:
            return None
        return own if own in needed(*Step.of(page).terms) else None
    if chosen.theta_factor:
        return term(chosen.theta_factor) / (at.K * sqrt(at.n))
    is_own = setting.has_own_tau_and_theta or (setting.theta and not chosen.theta)
    return page.own_values[at.theta] if is_own else None


def _digits_needed(best: PageJudge, names: list[str]) -> dict[str, int | None]:
    """The digits of μ, x and s, more than the run has, at which each would show; or None.

    The run's own rows are too rough to tell, so a few correct steps from its start stand in.
    """
    rows, predictor, run = best.rows, best.predictor, best.rows.run
    if not names or predictor.step.choices or run.theta or not rows.feasible:
        return {}
    needed: dict[str, int | None] = dict.fromkeys(names)
    is_whole = len(run.columns) == 3 and len(run) > 8 and (run.digits or 17) >= 17
    if is_whole or rows.arithmetic.bits > 53:
        return needed
    points = [[rows.x[:1], rows.arithmetic.slack(rows.x[:1]), predictor.mu[0][:1]]]
    for _ in range(8):
        points.append(predictor.after(*points[-1]))
    arrays = [np.vstack(column) for column in zip(*points, strict=True)]

    def still_hidden(among: list[str], digits: int) -> list[str]:
        x, s, mu = (printed(array, "", digits) for array in arrays)
        trial = PageJudge(best.given, Iterates(x, s, mu), rows.arithmetic.bits)
        trial.examine(8)
        mistakes = [mistake for mistake in best.mistakes() if mistake.name in among]
        return hidden(trial, mistakes, skip=2)  # the first two steps repair the start's rounding

    left = sorted(set(names) - set(still_hidden(names, 17)))
    for digits in range(min(17, (run.digits or 16) + 1), 18):
        still = still_hidden(left, digits) if left else []
        needed.update({name: digits for name in left if name not in still})
        left = still
    return needed
