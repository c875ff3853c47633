"""The verdict on a run, with all that is reported beside it."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from flint import ctx, fmpq

from proofs_check.check.chain import Seen
from proofs_check.check.decide import Decider
from proofs_check.check.handicap import refutes
from proofs_check.check.header import Header
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import Setting
from proofs_check.check.verdict import blamed, cause_of, ever, status_of
from proofs_check.check.whole_run import judge_whole_run
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.wording import in_one_line, in_words
from proofs_check.terms.numbers import fraction, midpoint, rounded
from proofs_check.terms.surds import Surd
from proofs_check.verifying.ratios import Ratios, Recorder
from proofs_check.verifying.stretch import Stretch
from proofs_check.verifying.summary import Counts, Kappa, MethodUsed, Outline, Summary, end_point


def conclude(
    header: Header, start: ExactPoint, stretch: Stretch, *, complete: bool, as_printed: bool
) -> Summary:
    """`complete` says that the run went as far as it was meant to, if not to ε."""
    setting = header.setting
    method, broken = setting.method, stretch.broken
    last = ExactPoint(setting.lcp, *stretch.last)
    converged = broken is None and setting.is_an_end(last)
    finished = broken is None and (converged or (complete and stretch.k > 0))
    if broken:
        stopped: str = broken.kind
    elif finished:
        stopped = "converged" if converged else "iteration-limit"
    else:
        stopped = "interrupted"
    whole = _whole_run(setting, start, stretch, converged)
    parts = (method.claims, stretch), (method.run_claims, whole)
    failed, doubted = (
        [c for claims, part in parts for c in ever(verdict, claims, part.seen)]
        for verdict in ("fails", "undecided")
    )
    cause = cause_of(setting, [c for c in failed if as_printed or not c.printed], broken)
    doubts = any(as_printed or not claim.printed for claim in doubted)
    counts, outline = {}, {}
    for claims, part in parts:
        for i, c in enumerate(claims):
            counts[c.name] = _counts(part.seen, i)
            given = tuple(each for each in c.given if each not in method.side_conditions)
            statement = in_one_line(replace(c, given=given)) if c.supplied else ""
            outline[c.name] = Outline(
                c.title, c.group, blamed(c, setting), part is whole, statement
            )
    return Summary(
        **end_point(setting, stretch.k, last),
        status=status_of(cause, finished=finished, doubts=doubts),
        cause=cause,
        stopped=stopped,
        reason=broken.reason if broken else "",
        first_bad_step=broken.k if broken and broken.kind != "precision" else None,
        scope="stretch" if header.stretch else "full" if converged else "prefix",
        first_point="e" if all(start.x == 1) else "other",
        first_gap=fraction(start.gap),
        method=MethodUsed.of(method),
        page=None if method.record is None else in_words(method),
        rate=_rate(setting),
        kappa=_kappa(setting, stretch),
        local_handicap=_local_handicap(setting, stretch.ratios),
        tau=None if setting.tau is None else fraction(setting.tau),
        theta=None if setting.theta is None else fraction(setting.theta),
        eps=fraction(setting.eps),
        digits=setting.digits,
        paper_parameters=method.record is None and setting.has_own_parameters,
        own_parameters=setting.has_own_parameters,
        claims=counts,
        tightest=stretch.ratios.tightest(method.claims) | whole.ratios.tightest(method.run_claims),
        failures=stretch.ratios.failures(method.claims) | whole.ratios.failures(method.run_claims),
        errata=tuple(claim.name.removesuffix(":printed") for claim in failed if claim.printed),
        never_applied=tuple(
            name
            for name, count in counts.items()
            if outline[name].statement and count == Counts(not_applicable=count.not_applicable)
        ),
        _first_x=tuple(map(fraction, start.x)),
        _outline=outline,
    )


def _counts(seen: Seen, claim: int) -> Counts:
    counts = Counter[str]()
    for verdicts, times in seen.items():
        counts[verdicts[claim]] += times
    return Counts(**counts)


def _whole_run(setting: Setting, start: ExactPoint, stretch: Stretch, converged: bool) -> Stretch:
    """The stretch, with the verdicts on the run's claims in place of those on the steps'."""
    doubted = ever("undecided", setting.method.claims, stretch.seen)
    sound = stretch.broken is None and not any(claim.blames == "kappa" for claim in doubted)
    decided, verdicts = judge_whole_run(
        setting, start.gap, stretch.k, converged=converged, sound=sound
    )
    decider = Decider(setting.method.run_claims, {}, {}, ())
    findings = decider.nothing_known()
    recorder = Recorder(decider)
    with ctx.workprec(1024):
        decider.add(findings, decided)
        recorder.record(stretch.k, findings, verdicts)
    return replace(stretch, seen=Counter([verdicts]), ratios=recorder.ratios())


def _rate(setting: Setting) -> Fraction | None:
    """γθK√n, to 20 digits if it is irrational."""
    if setting.theta is None or not isinstance(setting.method, DirectionPage):
        return None
    rate = Surd(setting.method.gamma * setting.theta * setting.K) * Surd(fmpq(setting.lcp.n)).sqrt()
    with ctx.workprec(128):
        return fraction(rate.c if rate.is_rational else rounded(midpoint(rate.ball), 20))


def _kappa(setting: Setting, stretch: Stretch) -> Kappa:
    value = fraction(setting.kappa)
    if stretch.broken and stretch.broken.witness is not None:
        witness = stretch.broken.witness[: setting.original.n]  # see Lcp.enlarged
        if refutes(setting.original.M, setting.kappa, witness):
            return Kappa(value, "refuted", tuple(map(fraction, witness)))
    return Kappa(value, "proved" if setting.proved else "assumed")


def _local_handicap(setting: Setting, ratios: Ratios) -> Fraction | None:
    """From the tightest ratio in (1), which is Σ₋/(KΣ₊)."""
    claims = setting.method.claims
    samples = [sample for (i, _), sample in ratios.largest.items() if claims[i].blames == "kappa"]
    found = [rounded(s.ratio * setting.K, 12) for s in samples if s.ratio is not None]
    return fraction(rounded(max(fmpq(0), (max(found) - 1) / 4), 6)) if found else None
