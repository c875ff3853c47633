"""Judge a run of a page or of a short-step method: settle what it should have done, and compare."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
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
from lcp_ref.validation.arithmetic import computing
from lcp_ref.validation.claims import MEAN, another_start, claim_fault, first_outside, start_outside
from lcp_ref.validation.diagnose import hidden
from lcp_ref.validation.judge import Fault, Judge, closest
from lcp_ref.validation.mistakes import Mistakes
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.result import Validation
from lcp_ref.validation.rows import Rows, working_bits
from lcp_ref.validation.step import Step
from lcp_ref.validation.stopping import STOPPING_RULE, Rule
from lcp_ref.validation.verdict import TOO_LONG, verdict
from proofs_check.check.problem import Lcp, Vector, vector
from proofs_check.check.setting import Setting, require
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.floats import in_floats
from proofs_check.terms.numbers import fraction
from proofs_check.terms.tree import Term, inputs, needed, sides_of
from proofs_check.verifying.summary import MethodUsed


@dataclass(frozen=True)
class Prescribed:
    """What the run should have done."""

    page: Page
    lcp: Lcp
    constants: Mapping[Term, fmpq]  # n; and κ, τ and θ as far as there are any
    x0: Vector | None = None
    own_theta: Term | None = None  # in n and κ, if the run's θ is that

    def judge(self, run: Iterates, bits: int) -> Judge:
        page, step = self.page, Step.of(self.page)
        if run.mu is None and step.mu is not None and (run.first_k or 0) > 1 and len(run) > 1:
            raise InputError(
                f"The run begins at k = {run.first_k} and has no μ. "
                "Print it from its start, or add μ."
            )
        rows = Rows(self.lcp, run, min(bits, 53) if step.choices else bits, feasible=not page.start)
        constants = {term: rows.arithmetic.scalar(value) for term, value in self.constants.items()}
        theta = at.theta if at.theta in constants else self.own_theta
        if isinstance(page, DirectionPage) and theta is None:  # a trace with a θ for each step
            constants[at.theta] = rows.arithmetic.read(run.theta or run.x)[:, :1]
        predictor = Predictor(rows, step, constants)
        mistakes = Mistakes(page, predictor, theta, self._kappa_behind_theta())
        judge: Judge = Judge(predictor, mistakes, lambda: self._start_fault(judge))
        return judge

    def _kappa_behind_theta(self) -> fmpq | None:
        """If θ is in proportion to 1/(1 + 4κ)."""
        kappa = self.constants.get(at.kappa)
        if kappa is None or self.own_theta is None:
            return None
        own, other = (
            in_floats({**self.constants, at.kappa: each})[self.own_theta]
            for each in (kappa, 2 * kappa + fmpq(1, 4))
        )
        return kappa if abs(2 * other / own - 1) < 1e-14 else None

    def wanted(self, judge: Judge) -> dict[Term, Any]:
        """Of the first row."""
        if (R := self.page.start) is not None:
            Re = vector([R] * self.lcp.n)
            wanted: dict[Term, Any] = {at.x: Re, at.s: Re}
        else:
            wanted = {} if self.x0 is None else {at.x: self.x0}
        is_mean = R is not None or isinstance(self.page, DirectionPage)
        return wanted | ({at.mu: MEAN} if judge.predictor.judges_mu and is_mean else {})

    def _start_fault(self, judge: Judge) -> Fault | None:
        """A stretch of a run need not begin at the start."""
        run = judge.rows.run
        is_stretch = run.first_k and (run.mu or judge.predictor.step.mu is None)
        fault = None if is_stretch else another_start(judge, self.wanted(judge))
        return fault or start_outside(judge, self.page)

    def with_start(self, run: Iterates) -> Iterates:
        """Many loops print only after each step. The start is then Re, x0, or e."""
        R, n = self.page.start, self.lcp.n
        x = vector([R or fmpq(1)] * n) if self.x0 is None else self.x0
        s, name = x if R else self.lcp.slack(x), "Re" if R else "e" if self.x0 is None else "x0"
        return Iterates(
            run.x.after(list(x)),
            run.s and run.s.after(list(s)),
            run.mu and run.mu.after([x @ s / n]),
            lines=run.lines and [0, *run.lines],
            notes=(*run.notes, f"The first row is iterate 1, so x = {name} was put before it."),
        )


def validate_page(problem: Problem, runs: list[Iterates], options: Mapping[str, Any]) -> Validation:
    each = {run: working_bits(run, options.get("precision")) for run in runs}
    bits = max(each.values())
    chosen = replace(parameters(options), digits=bits // 3 + 10)
    if runs[0].header is not None:
        chosen = _as_traced(problem, runs[0], chosen, options)
    given, page = _prescribed(problem, runs[0], chosen), chosen.method
    is_written = not isinstance(page, DirectionPage)
    claims = _judged(page) if at.kappa in given.constants or is_written else []
    with computing(bits):
        from_x0 = given.x0 is not None and given.judge(given.with_start(runs[0]), bits)
        if from_x0 and start_outside(from_x0, page):
            given = replace(given, x0=None)  # `run` would not start there either
        best = _from_its_start(closest(starmap(given.judge, each.items())), given)
        if page.start is not None:
            best.rows.require_s()
        rule: Rule = "gap" if page.start is None else "gap and residual"
        of_claims = partial(claim_fault, best, page, claims, inside=is_written)
        result = verdict(best, rule, chosen, of_claims)
        remarks = [] if result.mismatch else list(_notes(best, given))
        needed = _digits_needed(best, given, [n for n in result.blind_to if n != STOPPING_RULE])
    known = {term: fraction(value) for term, value in given.constants.items()}
    return replace(
        result,
        method=MethodUsed.of(page),
        claims=tuple(claim.name for claim in claims) + ("neighbourhood",) * is_written,
        digits_needed=needed,
        kappa=known.get(at.kappa),
        tau=known.get(at.tau),
        theta=known.get(at.theta),
        _shows_all=csizmadia_matrix(4) == given.lcp.M,
        notes=(*filter(None, [chosen.sentence]), *result.notes, *remarks),
    )


def _judged(page: Page) -> list[Claim]:
    """A short-step method's own claims are proved, and (1) is about M, not about the run."""
    if isinstance(page, DirectionPage):
        return [claim for claim in page.claims if claim.supplied]
    return [claim for claim in page.claims if claim.name not in ("neighbourhood", "eq-1")]


def _from_its_start(judge: Judge, given: Prescribed) -> Judge:
    run, fault = judge.rows.run, judge.first_fault()
    if fault is None or fault.row > 1 or run.header:
        return judge
    whole = given.with_start(run)
    if np.array_equal(whole.x.values[0], run.x.values[0]):
        return judge
    other = given.judge(whole, judge.rows.arithmetic.bits)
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
    if kappa is None and not (chosen.theta and chosen.tau):
        kappa = choose_kappa(problem).value
        terms = [*Step.of(page).terms, *sides_of(page.neighbourhood)]
        terms += [side for claim in _judged(page) for side in sides_of(claim.given + claim.then)]
        terms += [choice.low for choice in page.choices] + [choice.high for choice in page.choices]
        if kappa is None and chosen.theta is None and inputs(*terms) & {at.kappa, at.theta}:
            either = ", or its --theta" * isinstance(page, DirectionPage)
            raise InputError(f"No κ could be proved for M. Give the run's --kappa{either}.")
    if kappa is not None:
        require(kappa >= 0, "κ", kappa, "at least 0")
    return kappa


@np.errstate(all="ignore")
def _prescribed(problem: Problem, run: Iterates, chosen: Parameters) -> Prescribed:
    page, kappa = chosen.method, _kappa(problem, run, chosen)
    lcp = problem.lcp() if chosen.box is None else problem.lcp().enlarged(chosen.box)
    x0 = None if chosen.box or run.header or page.start else problem.x0
    constants: dict[Term, fmpq | None] = {at.n: fmpq(lcp.n), at.kappa: kappa}
    own = page.vocabulary.get("θ")
    if isinstance(page, DirectionPage):
        K, B = 1 + 4 * (kappa or fmpq(0)), chosen.theta_factor
        tau, theta = chosen.tau_for(K, lcp.n), chosen.theta_for(K, lcp.n)
        constants |= {at.tau: tau, at.theta: theta, at.eps: chosen.eps}
        # The hypotheses that θ is fixed, and that τ and θ are the method's, as 1 or 0.
        floats = in_floats({**constants, at.kappa: (K - 1) / 4, at.theta: theta or fmpq(0)})
        own_tau, own_theta = (
            np.isclose(floats[given], floats[its], rtol=1e-14, atol=0)
            for given, its in ((at.tau, page.tau), (at.theta, page.theta))
        )
        is_own = own_tau and own_theta and all(map(floats.truth, page.side_conditions))
        constants[at.fixed_step.right] = fmpq(int(theta is not None))
        constants[page.parameters.right] = fmpq(int(is_own))
        own = page.theta if own_theta else 1 / at.K if B else None
    elif own is not None and not (
        inputs(own) <= {at.n, at.kappa} and own in needed(*Step.of(page).terms)
    ):
        own = None
    known = {term: value for term, value in constants.items() if value is not None}
    return Prescribed(page, lcp, known, x0, own)


def _notes(best: Judge, given: Prescribed) -> Iterator[str]:
    first_k = best.rows.run.first_k or 0
    if not len(best.rows.steps):
        return
    if first_k and another_start(best, given.wanted(best)):
        yield f"The run is given from k = {first_k}, so its start was not seen."
    if isinstance(given.page, DirectionPage):  # which claims nothing of another τ or θ
        outside = first_outside(best, given.page, best.rows.steps)
        if outside is not None:
            k = first_k + outside[0]
            yield f"Iterate {k} is outside the neighbourhood, after a right step: {TOO_LONG}"


def _digits_needed(best: Judge, given: Prescribed, names: list[str]) -> dict[str, int | None]:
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
        trial = given.judge(Iterates(x, s, mu), rows.arithmetic.bits)
        trial.examine(8)
        return hidden(trial, among, skip=2)  # the first two steps repair the start's rounding

    left = sorted(set(names) - set(still_hidden(names, 17)))
    for digits in range(min(17, (run.digits or 16) + 1), 18):
        still = still_hidden(left, digits) if left else []
        needed.update({name: digits for name in left if name not in still})
        left = still
    return needed
