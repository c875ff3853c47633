"""From a checked stretch to the verdict on the run."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import ctx, fmpq

from proofs_check.core.chain import Stretch
from proofs_check.core.claim import Claim
from proofs_check.core.decide import Decider
from proofs_check.core.handicap import refutes
from proofs_check.core.numbers import fraction, log2, rounded
from proofs_check.core.problem import Point
from proofs_check.core.result import Status
from proofs_check.core.setting import Setting
from proofs_check.core.step import constants
from proofs_check.core.surds import Surd
from proofs_check.driver.render import render
from proofs_check.driver.summary import Cause, Comparison, Counts, Kappa, Summary
from proofs_check.driver.tally import Recorder, Sample, Tally
from proofs_check.methods.paper.method import ABOUT_KAPPA, ABOUT_PARAMETERS, RUN_CLAIMS, STEP_CLAIMS
from proofs_check.methods.paper.whole_run import EPS, GAP_0, NEEDED


def conclude(
    setting: Setting,
    claims: Sequence[Claim],
    start: Point,
    stretch: Stretch,
    *,
    complete: bool,
    as_printed: bool,
    run_claims: Sequence[Claim] = RUN_CLAIMS,
) -> Summary:
    """`complete` says that the run went as far as it was meant to, if not to ε."""
    last, broken = Point(setting.lcp, stretch.x, stretch.mu), stretch.broken
    converged = broken is None and bool(last.gap <= setting.eps)
    counts, tightest, failures = _findings(claims, stretch.tally)
    whole_run = _about_the_run(setting, run_claims, start, stretch, converged, counts)
    counts, tightest, failures = (
        counts | whole_run[0],
        tightest | whole_run[1],
        failures | whole_run[2],
    )
    finished = converged or (complete and stretch.k > 0)
    summary = Summary(
        status="undecided",
        stopped=broken.kind if broken else _ending(converged, finished),
        reason=broken.reason if broken else "",
        first_bad_step=broken.k if broken and broken.kind != "precision" else None,
        scope="full" if converged else "prefix",
        enlarged=setting.R is not None,
        box=None if setting.R is None else fraction(setting.R),
        n=setting.lcp.n,
        iterations=stretch.k,
        kappa=_kappa(setting, stretch),
        local_handicap=_local_handicap(setting, claims, stretch.tally),
        tau=fraction(setting.tau),
        theta=None if setting.theta is None else fraction(setting.theta),
        eps=fraction(setting.eps),
        digits=setting.digits,
        paper_parameters=setting.as_in_paper,
        mu=fraction(last.mu),
        gap=fraction(last.gap),
        x=tuple(map(fraction, last.x)),
        s=tuple(map(fraction, last.s)),
        claims=counts,
        tightest=tightest,
        failures=failures,
        errata=tuple(name.removesuffix(":printed") for name in failures if ":printed" in name),
    )
    cause = _cause(summary, as_printed)
    return replace(summary, status=_status(summary, cause, as_printed), cause=cause)


def _ending(converged: bool, finished: bool) -> str:
    return "converged" if converged else "iteration-limit" if finished else "interrupted"


def _cause(summary: Summary, as_printed: bool) -> Cause | None:
    """Every other claim takes (1) on its step as a hypothesis, so a small κ cannot fail it."""
    failed = set(summary.failures)
    if summary.kappa.basis == "refuted" or failed & set(ABOUT_KAPPA):
        return "kappa"
    if summary.stopped in ("bad-start", "bad-step", "past-the-end"):
        return "step"
    papers = {claim.name for claim in STEP_CLAIMS + RUN_CLAIMS if not claim.printed}
    if failed & (papers if summary.paper_parameters else papers - set(ABOUT_PARAMETERS)):
        return "paper"
    if failed & papers:
        return "parameters"
    if summary.stopped == "left-neighbourhood":
        return "step"
    if any(":printed" not in name for name in failed):
        return "own-claim"
    return "printed" if failed and as_printed else None


def _status(summary: Summary, cause: Cause | None, as_printed: bool) -> Status:
    if cause is not None:
        return "refuted"
    counted = [c for name, c in summary.claims.items() if as_printed or ":printed" not in name]
    if summary.stopped in ("converged", "iteration-limit") and not any(
        c.undecided for c in counted
    ):
        return "certified"
    return "undecided"


def _kappa(setting: Setting, stretch: Stretch) -> Kappa:
    value = fraction(setting.kappa)
    if stretch.broken and stretch.broken.witness is not None:
        witness = stretch.broken.witness[: setting.original.n]  # see Lcp.enlarged
        if refutes(setting.original.M, setting.kappa, witness):
            return Kappa(value, "refuted", tuple(map(fraction, witness)))
    return Kappa(value, "proved" if setting.proved else "assumed")


def _local_handicap(setting: Setting, claims: Sequence[Claim], tally: Tally) -> Fraction | None:
    """From the tightest ratio in (1), which is Σ₋/(KΣ₊)."""
    samples = [tally.tightest.get((i, 0)) for i, c in enumerate(claims) if c.name in ABOUT_KAPPA]
    ratios = [rounded(s.ratio * setting.K, 12) for s in samples if s and s.ratio is not None]
    return fraction(rounded(max(fmpq(0), (max(ratios) - 1) / 4), 6)) if ratios else None


Rows = tuple[dict[str, Counts], dict[str, tuple[Comparison, ...]], dict[str, Comparison]]


def _findings(claims: Sequence[Claim], tally: Tally) -> Rows:
    counts, tightest, failures = {}, {}, {}
    for i, claim in enumerate(claims):
        counts[claim.name] = Counts(**{v: n for (j, v), n in tally.counts.items() if j == i})
        tightest[claim.name] = tuple(
            _comparison(claim, part, tally.tightest[i, part])
            for part in range(len(claim.then))
            if (i, part) in tally.tightest
        )
        if i in tally.first_failure:
            failures[claim.name] = _comparison(claim, *tally.first_failure[i])
    return counts, tightest, failures


def _comparison(claim: Claim, part: int, sample: Sample) -> Comparison:
    ratio = sample.ratio
    # Keep the digits that tell a near miss from a tie.
    digits = 12 + (max(0, -log2(1 - ratio)) * 3 // 10 if ratio and ratio != 1 else 0)
    left, right = (fraction(rounded(side, digits)) for side in (sample.left, sample.right))
    shown = None if ratio is None else fraction(rounded(ratio, digits))
    return Comparison(render(claim.then[part]), sample.iteration, left, right, shown)


def _about_the_run(
    setting: Setting,
    claims: Sequence[Claim],
    start: Point,
    stretch: Stretch,
    converged: bool,
    counts: dict[str, Counts],
) -> Rows:
    decider = Decider(claims, {})
    recorder = Recorder(decider)
    theta = setting.theta or fmpq(1, 2)  # without a fixed θ the lemma does not apply
    needed = fmpq(stretch.k if converged else stretch.k + 1)  # if not converged, at least this
    values = constants(setting, theta) | {GAP_0.label: start.gap, EPS.label: setting.eps}
    givens = {name: Surd(value) for name, value in (values | {NEEDED.label: needed}).items()}
    sound = stretch.broken is None and not any(counts[name].undecided for name in ABOUT_KAPPA)
    with ctx.workprec(1024 + 4 * (theta.height_bits() + setting.eps.height_bits())):
        findings = decider.examine(givens, Surd, None)
        verdicts = tuple(
            verdict if sound and (converged or verdict != "holds") else "not_applicable"
            for verdict in decider.verdicts(findings)
        )
        recorder.record(stretch.k, findings, verdicts)
    return _findings(claims, recorder.tally())
