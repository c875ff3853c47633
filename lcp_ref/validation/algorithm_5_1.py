"""Judge a run of Algorithm 5.1, and find the reading that it follows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from flint import fmpq

from lcp_ref.problems.problem import Problem
from lcp_ref.runs.algorithm_5_1 import IDENTITY, PHIS, READINGS, Variant, ratio_test, variant
from lcp_ref.runs.path_following import smaller
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.validation.arithmetic import size
from lcp_ref.validation.judge import Judge, Mistake, closest
from lcp_ref.validation.mistakes import transposed
from lcp_ref.validation.prediction import Predictor
from lcp_ref.validation.result import Validation, Validation51
from lcp_ref.validation.rows import SAFETY, Layouts, Rows
from lcp_ref.validation.step import Step, along_the_residual
from lcp_ref.validation.verdict import verdict
from proofs_check.methods.points import point
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import fraction, text
from proofs_check.terms.tree import Term, term

USUAL_RHOS = (
    *(fmpq(k, 20) for k in range(10, 20)),
    *(fmpq(k, 10**4) for k in (9700, 9800, 9900, 9950, 9990, 9995, 9999)),
)
_AS_PRINTED = replace(IDENTITY, a=lambda xs, mu: (xs * mu) ** 0.5 / (2 * xs**0.5 - mu**0.5))


def _with_lengths(which: Variant, cap: Term | None, apart: bool) -> Step:
    """Each move's ρα is cut at `cap`, and x and s may each have their own."""
    step, rho = Step.of(which.page), term(which.rho)
    for z in reversed(which.page.step.path[1:3]):
        before, d = z.before, z.direction
        assert before is not None
        assert d is not None
        moves = [(before.x, d.dx), (before.s, d.ds)]
        alphas = [ratio_test(move) for move in moves] if apart else [ratio_test(*moves)] * 2
        in_x, in_s = (rho * alpha if cap is None else smaller(rho * alpha, cap) for alpha in alphas)
        r = before.r + in_x * (d.M_dx) - in_s * d.ds
        step = step.changed({z.x: before.x + in_x * d.dx, z.s: before.s + in_s * d.ds, z.r: r})
    return step


def _mistakes(which: Variant) -> Iterator[Mistake]:
    page, step, rho = which.page, Step.of(which.page), term(which.rho)

    def with_other(name: str, words: str, **others: Any) -> Mistake:
        return Mistake(name, words, step=Step.of(replace(which, **others).page))

    for phi in PHIS.values():
        if phi != which.phi:
            words = f"The run uses φ(t) = {phi.name}. If that is meant, give --phi {phi.name}."
            yield with_other("phi", words, phi=phi)
    if which.phi == IDENTITY:
        words = (
            "The run uses the a_φ that Section 5 prints for φ(t) = t, which is not (9). "
            "It should be √μ·xs/(2√(xs) − √μ) − xs."
        )
        yield with_other("printed-a-phi", words, phi=_AS_PRINTED)
    apart = "x and s move by α_x and α_s, each its own, not both by the smaller"
    for name, words, cap in (
        ("capped-step", "α is cut at 1. The paper's ratio tests have no such cap.", rho),
        ("capped-step", "ρα is cut at 1. The paper's steps have no such cap.", term(1)),
        ("separate-steps", f"{apart}.", None),
        ("separate-steps", f"{apart}; and these are cut at 1.", rho),
    ):
        yield Mistake(name, words, step=_with_lengths(which, cap, name == "separate-steps"))
    d = page.step.path[2].direction
    assert d is not None
    length = rho * ratio_test((point.x, d.dx), (point.s, d.ds))
    words = "The second move starts at (x^k, s^k), not at (x^p, s^p)."
    yield Mistake(
        "from-current", words, step=Step(point.x + length * d.dx, point.s + length * d.ds)
    )
    mu_c, mu_aff = page.vocabulary["mu_c"], page.vocabulary["mu_aff"]
    words = "The corrector aims at μ_aff, not at μ_c = μ_aff³/μ_p²."
    yield Mistake("no-mehrotra", words, step=step.changed({mu_c: mu_aff}))
    words = "Systems (52) and (53) lack the residual q + Mx − s."
    yield Mistake("no-residual", words, step=step.changed({point.r: 0 * point.r}))
    yield from transposed(step)
    for usual in USUAL_RHOS:
        if usual != which.rho:
            words = f"The run uses ρ = {text(usual)}. If that is meant, give --rho {text(usual)}."
            yield replace(with_other("rho", words, rho=usual), inferred={"rho": fraction(usual)})


@lru_cache(maxsize=16)
def _suspects(given: Variant, compound: bool) -> list[Mistake]:
    """Each mistake and each other reading; or both at once."""
    others = [replace(given, reading=name) for name in READINGS if name != given.reading]
    found = [
        replace(mistake, words=f"{mistake.words} Otherwise it fits the reading '{which.reading}'.")
        for which in (others if compound else [given])
        for mistake in _mistakes(which)
    ]
    for other in () if compound else others:
        words = _follows(other.reading)
        found.append(Mistake("reading", words, step=Step.of(other.page), injected=False))
    return found


def _follows(reading: str) -> str:
    return f"The run follows the reading '{reading}': {READINGS[reading]}."


class Judge51(Judge):
    """The column μ is not judged: the paper has three."""

    def __init__(self, rows: Rows, which: Variant) -> None:
        self.which = which
        predictor = Predictor(rows, Step.of(which.page), rows.constants)
        super().__init__(predictor, weaker=along_the_residual(-100))

    def mistakes(self, compound: bool = False) -> list[Mistake]:
        return _suspects(self.which, compound)


def validate_5_1(problem: Problem, runs: Layouts, options: Mapping[str, Any]) -> Validation51:
    """Any reading passes, unless one is named."""
    if header := next(iter(runs)).header:
        name = header.setting.method.name
        raise InputError(f"This is a trace of {name}. Leave out --algorithm 5.1.")
    given = variant(options.get("phi"), options.get("rho"), options.get("reading"))
    readings = [given.reading] if options.get("reading") else READINGS
    layouts = [Rows(problem.lcp(), run, bits, feasible=False) for run, bits in runs.items()]
    judges = [Judge51(rows, replace(given, reading=r)) for rows in layouts for r in readings]
    best = closest(judges)
    best.rows.require_s()
    judges = [best, *(judge for judge in judges if judge.rows is best.rows and judge is not best)]
    best, result = _by_any_reading(judges, parameters({**options, "phi": None}))
    unrefuted = [
        best,
        *(judge for judge in judges if judge is not best and not judge.first_fault()),
    ]
    fitting = [judge.which.reading for judge in unrefuted] if best.follows() else []
    return replace(
        result,
        algorithm="5.1",
        notes=(*result.notes, *_notes(best, fitting), *on_feasibility(best.rows, result)),
        phi=given.phi.name,
        rho=fraction(given.rho),
        reading=fitting[0] if fitting else None,
        readings=tuple(fitting),
    )


def _by_any_reading(judges: list[Judge51], chosen: Parameters) -> tuple[Judge51, Validation51]:
    """A wrong reading can look closest, if it leaves the first steps unjudged. That is no fault."""
    result = verdict(Validation51, judges[0], chosen)
    if "reading" in (result.diagnosis, *result.candidates):
        for other in judges[1:]:
            second = verdict(Validation51, other, chosen)
            if second.status != "refuted":
                return other, second
    return judges[0], result


def _notes(best: Judge51, fitting: list[str]) -> Iterator[str]:
    rows, reading = best.rows, best.which.reading
    if fitting:
        yield _follows(reading)
    elif (fault := best.first_fault()) and fault.row:
        yield f"The expected numbers are those of the reading '{reading}'."
    if fitting[1:]:
        yield f"Its digits do not tell that from: {', '.join(fitting[1:])}."
    if (size(rows.arithmetic.in_units(rows.x[0] - 1)) > SAFETY * rows.in_x[0]).any():
        yield "The first row's x is not e. It was taken as the start."


def on_feasibility(rows: Rows, result: Validation) -> Iterator[str]:
    at_e = size(rows.arithmetic.in_units(rows.s[0] - 1)) <= SAFETY * rows.in_s[0]
    if rows.run.s is None and not at_e.all():
        yield "s was taken as q + Mx. If the run starts at another s, print s beside x."
    if result.stopped == "converged" and rows.ends_infeasible:
        far = size(rows.residual[-1]).max()
        yield f"The last point has ‖q + Mx − s‖∞ = {far:.2g}, so it does not solve the problem."
