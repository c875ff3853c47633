"""Judge classical path-following, Mehrotra's method, or what holds for any such method."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any, get_args

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.problems.problem import Problem
from lcp_ref.runs.algorithm_5_1 import PHIS, READINGS, variant
from lcp_ref.runs.path_following import ALPHA, ALPHA_S, VARIANTS, PathFollowing
from lcp_ref.runs.plan import parameters
from lcp_ref.validation.algorithm_5_1 import Judge51, on_feasibility
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.diagnose import diagnose, fitted_size
from lcp_ref.validation.judge import Judge, Mistake, closest
from lcp_ref.validation.mistakes import of_the_residual, transposed
from lcp_ref.validation.pages import PageJudge, Prescribed, traced
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.result import HistoryRow, PathValidation
from lcp_ref.validation.rows import Layouts, Rows, shown
from lcp_ref.validation.step import RATIO, Step, along_the_residual
from lcp_ref.validation.verdict import verdict
from proofs_check.methods.direction import Direction
from proofs_check.methods.direction_page import DirectionPage, Shape
from proofs_check.methods.family import method_of
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.numbers import exact
from proofs_check.terms.tree import given

ALGORITHMS = (*VARIANTS, "any")
LEAST_PACE = 1e-3  # a residual that never falls is held to this share of the gap's fall
REGULARISED = 1e-3  # of the sizes of Δs and MΔx: what regularisation may leave of Δs − MΔx − r
_SLOWEST = given("the least α")
_FAULTY_TERMS = {-1: "has the wrong sign", 0.5: "is halved", 2: "is doubled", 0: "is missing"}


@cache
def _step(way: PathFollowing | None, apart: bool) -> Step:
    """With `apart`, s has a length of its own."""
    if way is None:
        return along_the_residual(_SLOWEST, apart=apart)
    step, d = Step.of(way.page), way.page.step.direction
    assert d is not None
    return Step(step.x, at.s + ALPHA_S * d.ds if apart else step.s, is_bilinear=True)


def _mistakes(way: PathFollowing | None, apart: bool) -> Iterator[Mistake]:
    # With α = 0, the wrong sign would explain a residual that is left out.
    yield from of_the_residual(_step(way, apart) if way else along_the_residual(1e-4, apart=apart))
    yield from transposed(_step(way, apart))
    if way is None:
        return

    def known(name: str, words: str, **factors: Any) -> Mistake:
        return Mistake(name, words, step=_step(replace(way, **factors), apart))

    term, lacks = "second-order term −Δx_aff·Δs_aff", "system lacks the residual q + Mx − s."
    yield known("centring-term", "The term σμe has the wrong sign.", centring=-1)
    if not way.second:
        words = f"The run has the {term}. If that is meant, give --algorithm mehrotra."
        yield known("second-order-term", words, second=1)
        return
    for factor, words in _FAULTY_TERMS.items():
        mistake = known("second-order-term", f"The {term} {words}.", second=factor)
        yield replace(mistake, inferred={"factor": Fraction(factor)})
    yield known("no-residual", f"The corrector's {lacks}", residual=0)
    yield known("no-residual", f"The predictor's {lacks}", affine_residual=0)
    yield known("residual-term", "The residual q + Mx − s is counted twice.", residual=2)


@cache
def _suspects(way: PathFollowing | None, apart: bool, compound: bool) -> list[Mistake]:
    """A compound mistake is one in a looser variant."""
    if not compound:
        return list(_mistakes(way, apart))
    ways = [way and replace(way, cubed=False, damped=less) for less in (False, True)]
    looser = [pair for pair in dict.fromkeys(product(ways, (False, True))) if pair != (way, apart)]
    return [mistake for pair in looser for mistake in _mistakes(*pair)]


class PathJudge(Judge):
    """Of one variant; or without one, of the residual alone."""

    stops_on = "its own rule"

    def __init__(self, rows: Rows, way: PathFollowing | None, apart: bool, pace: float = 0) -> None:
        self.way, self.apart = way, apart
        slowest = np.fmax(0, pace * (1 - rows.gaps[1:] / rows.gaps[:-1]))[:, None]
        predictor = Predictor(rows, _step(way, apart), rows.constants | {_SLOWEST: slowest})
        super().__init__(predictor, along_the_residual(-100, apart=apart) if way else None)

    def mistakes(self, compound: bool = False) -> list[Mistake]:
        return _suspects(self.way, self.apart, compound)

    def doubt(self, converged: bool) -> str | None:
        """These methods leave so much free that steps which fit are not always enough to pass."""
        rows = self.rows
        if min(*rows.x[0], *rows.s[0]) <= 0:
            return "the first row is on the boundary, so it is no start"
        if converged and rows.ends_infeasible:
            return "the run ends at xᵀs ≤ ε with s far from q + Mx"
        at_first = size(rows.residual[0]) + rows.in_residual[0] * rows.arithmetic.u
        has_grown = rows.infeasibility[-1].max() > at_first.max()
        if self.way is None and not converged and has_grown:  # as it does in steps with α > 2
            return "q + Mx − s grows over the run"
        if not converged and rows.n <= 2:
            return f"n = {rows.n} is too small for that to say much, and the run solves nothing"
        return None

    def excuse(self, k: int) -> str | None:
        rows, error = self.rows, self.predictor.found(np.array([k])) - self.seen.expected[k - 1]
        dx, ds = (size(v[k] - v[k - 1]).max() for v in (rows.x, rows.s))
        room = REGULARISED * (dx + ds) * max(1, rows.arithmetic.M_size.max())
        is_positive = min(*rows.x[k], *rows.s[k]) >= -room and rows.x[k].any()
        if self.way is None and size(error).max() <= room and is_positive:
            return (
                "it is off by no more than regularising the Newton system, or solving it "
                "inexactly, can explain."
            )
        return super().excuse(k)

    def shrinks(self) -> bool:
        self.examine(len(self.rows.steps))
        return bool((self.seen.chosen > 10 * self.seen.doubts)[:, -1].any())

    def fitted(self) -> Floats:
        """Each step's α for x, α for s and σ; NaN where the rows do not determine them."""
        rows, seen, way = self.rows, self.seen, self.way
        if way is None:
            in_s = self.predictor.step.choices[-1].symbol
            terms = [in_s / RATIO if self.apart else in_s, in_s]
        else:
            terms = [ALPHA, ALPHA_S if self.apart else ALPHA, way.page.vocabulary["σ"]]
        self.examine(len(rows.steps))
        values, doubts = np.full((2, len(rows.steps), 3), np.nan)
        for k in rows.pieces(rows.steps[seen.worst <= 1]):
            forms = self.predictor.forms(k, seen.chosen[k - 1], seen.doubts[k - 1])
            for j, term in enumerate(terms):
                values[k - 1, j] = forms[term].value[:, 0]
                doubts[k - 1, j] = forms[term].radius[:, 0] * rows.arithmetic.u
        known = np.where(10 * doubts < values, values, np.nan)
        known[np.isnan(known[:, 2]) & (values + doubts < 1e-3)[:, 2], 2] = 0  # small, but no more
        return np.where(np.isnan(known[:, :1]), np.nan, known)


def _variants(rows: Rows, algorithm: str) -> Iterator[PathJudge]:
    """The plainest first. A run must keep to one."""
    for apart, way in product((False, True), VARIANTS.get(algorithm, [None])):
        judge = PathJudge(rows, way, apart)
        # In any one step, α may be too small to see. But the residual must fall in some.
        if way is None and rows.infeasibility[0].any() and not judge.shrinks():
            judge = PathJudge(rows, way, apart, LEAST_PACE)
        if not (way and way.cubed and apart):
            yield judge


def _closest(layouts: list[Rows], algorithm: str) -> PathJudge:
    """A loose variant can hide a mistake for a step, as from a central start. So the plainest is
    taken if a known mistake explains where it fails."""
    best = closest(judge for rows in layouts for judge in _variants(rows, algorithm))
    if (wrong := best.first_fault()) is None or not wrong.row or best.excuse(wrong.row):
        return best
    plainest = next(_variants(best.rows, algorithm))
    fault = plainest.first_fault()
    if (best.way, best.apart) != (plainest.way, False) and fault and fault.row:
        suspects = diagnose(plainest, fault.row)
        if len(suspects) == 1 and not suspects[0].only_one:
            return plainest
    return best


def validate_other(
    problem: Problem, runs: Layouts, algorithm: str, options: Mapping[str, Any]
) -> PathValidation:
    first = next(iter(runs))
    lcp = traced(problem, first).lcp if first.header else problem.lcp()
    layouts = [Rows(lcp, run, min(53, bits), feasible=False) for run, bits in runs.items()]
    best = _closest(layouts, algorithm)
    best.rows.require_s()
    result = verdict(PathValidation, best, parameters(options))
    if algorithm == "any" and result.diagnosis == "start" and min(best.rows.x[0]) < 0:
        result = _without_a_start(result)
    fitting: dict[str, PathJudge | None] = {}
    if best.follows() and result.stopped != "breakdown":
        fitting = dict(_fitting(best.rows)) if algorithm == "any" else {algorithm: best}
    fits, known = next(iter(fitting.items())) if len(fitting) == 1 else (None, None)
    return replace(
        result,
        algorithm=algorithm,
        notes=(*result.notes, *_notes(fitting, known), *on_feasibility(best.rows, result)),
        fits=fits,
        too_small=lcp.n <= 2,
        history=tuple(_history(known or best)),
    )


def _without_a_start(result: PathValidation) -> PathValidation:
    words = (
        "The first row has a negative x, so the solver is of another kind. If it keeps a slack "
        "positive in place of x, as Clarabel and PIQP do, print that slack as x."
    )
    nothing: dict[str, Any] = dict.fromkeys(["first_bad_step", "line", "mismatch", "diagnosis"])
    return replace(result, status="undecided", stopped="breakdown", explanation=words, **nothing)


def _fitting(rows: Rows) -> Iterator[tuple[str, PathJudge | None]]:
    """Algorithm 5.1 leaves nothing to adjust, so where it fits, nothing else is tried."""
    if any(Judge51(rows, variant(phi, None, r)).follows() for phi in PHIS for r in READINGS):
        yield "5.1", None
        return
    for name in VARIANTS:
        if judge := next(filter(Judge.follows, _variants(rows, name)), None):
            yield name, judge
    yield from ((name, None) for name in _short_step_methods(rows))


# φ̄(t), with its p(v) and ξ². The predictor's γ only scales θ, which is fitted.
_DIRECTIONS = {
    "t^2 - t": (PAPER.direction, "1/2"),
    "t - sqrt(t)": ("2*(v - v^2)/(2*v - 1)", "1/4"),
    "t": ("1/v - v", "0"),
    "sqrt(t)": ("2*(1 - v)", "0"),
    "sqrt(t)/(2*(1 + sqrt(t)))": ("1 - v^2", "0"),
    "t^2": ("(1 - v^4)/(2*v^3)", "0"),
    "log(t)": ("-2*v*log(v)", "0"),
}


@cache
def _usual_methods() -> dict[str, DirectionPage]:
    """By the options that name them. A full Newton step for φ̄(t) = t is a classical step."""
    methods = {"3.1": PAPER}
    for (phi_bar, (p, xi_sq)), shape in product(_DIRECTIONS.items(), get_args(Shape)):
        if (phi_bar, shape) not in (("t^2 - t", PAPER.shape), ("t", "full-newton")):
            name = f"--phi-bar '{phi_bar}' --shape {shape}"
            quantities = MethodQuantities(Direction(p, exact(xi_sq, "ξ²"), None, fmpq(1)), shape)
            unproved = {"tau": at.tau, "theta": at.theta, "theta_limit": fmpq(1)}
            methods[name] = method_of(quantities, {}, [], name=name, **unproved)
    return methods


def _short_step_methods(rows: Rows) -> Iterator[str]:
    """Those that explain the run with some θ."""
    falls, bits = 1 - rows.gaps[2:] / rows.gaps[1:-1], rows.arithmetic.bits
    if len(falls) < 2 or (rows.run.mu is None and (rows.run.first_k or 0) > 1):
        return
    if not (0 < (t := np.median(falls)) < 0.9 and abs(falls[0] / t - 1) < 1 / 2):
        return  # a short step is always the same

    def with_theta(method: DirectionPage, theta: fmpq) -> Judge:
        constants = {at.n: fmpq(rows.n), at.tau: fmpq(1), at.theta: theta}
        return PageJudge(Prescribed(method, rows.lcp, constants), rows.run, bits)

    for name, method in _usual_methods().items():
        theta = exact(t, "") / method.gamma
        guess = with_theta(method, theta)
        steps = np.unique(np.geomspace(1, len(rows.steps), 12).astype(int))
        guess.seen.put(steps - 1, guess.predictor.predict(steps))
        steps = steps[np.isfinite(guess.seen.worst[steps - 1])]
        if len(steps) >= 3:
            p, _ = fitted_size(guess, steps, guess.mistakes()[0], 0)
            if p and with_theta(method, theta * p).follows():
                yield name


def _notes(fitting: Mapping[str, Any], known: PathJudge | None) -> Iterator[str]:
    if len(fitting) > 1:
        names = [*fitting] if len(fitting) <= 4 else [*[*fitting][:4], "…"]
        yield f"The rows do not tell these apart: {'; '.join(names)}."
    if known is None or known.way is None:
        return
    features = {
        "σ = (μ_aff/μ)³": known.way.cubed,
        "separate lengths for x and s": known.apart,
        "the residual multiplied by 1 − σ": known.way.damped,
        f"the second-order term multiplied by {known.way.weight}": known.way.weight,
    }
    if named := [words for words, has in features.items() if has]:
        yield f"The steps have {', and '.join(named)}."


def _history(judge: PathJudge) -> Iterator[HistoryRow]:
    rows = judge.rows
    both, xs = np.hstack([rows.x, rows.s]), rows.x * rows.s
    columns = (
        rows.gaps,
        (size(rows.residual) * (rows.infeasibility > 0)).max(axis=1),
        xs.min(axis=1) / xs.mean(axis=1),
        np.r_[np.nan, (1 - both[1:] / both[:-1]).max(axis=1).clip(0)],
        np.vstack([[np.nan] * 3, judge.fitted()]),
    )
    for k, numbers in enumerate(np.column_stack(columns), rows.run.first_k or 0):
        yield HistoryRow(k, *(shown(exact(v, ""), 4) if np.isfinite(v) else None for v in numbers))
