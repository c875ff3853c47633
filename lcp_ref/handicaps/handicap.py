"""`handicap`: bound the handicap from both sides, and decide sufficiency."""

import os
import time
from dataclasses import dataclass
from typing import Any, Literal, Unpack

from flint import fmpq

from lcp_ref.files.load import load
from lcp_ref.files.output import certificate_file
from lcp_ref.handicaps.bracket import search
from lcp_ref.handicaps.evidence import Effort, Evidence, short_witness
from lcp_ref.options import Source, deadline_after
from lcp_ref.problems.standard import standard
from proofs_check.check.certificates.clock import limited, until
from proofs_check.check.certificates.handicap_certificate import (
    FORMAT,
    VERSION,
    CheckedHandicap,
    HandicapClaim,
    judge,
)
from proofs_check.check.handicap import UpperBound, local_handicap
from proofs_check.check.stored import matrix_text
from proofs_check.terms.numbers import log2

Stopped = Literal["settled", "exhausted", "time-limit", "interrupted"]
Method = Literal["semidefinite", "scaling", "cases"]


@dataclass(frozen=True, kw_only=True)
class Handicap(CheckedHandicap):
    stopped: Stopped
    method: Method | None = None  # how the upper bound is proved
    note: str | None = None  # if M is that of an equivalent standard problem


def handicap(
    problem: Any,
    *,
    max_time: Any = 60,
    certificate: str | os.PathLike[str] | None = None,
    force: bool = False,
    **options: Unpack[Source],
) -> Handicap:
    """Bound the handicap of a family member ("csizmadia:5"), of a file's matrix, or of a matrix.

    After `max_time` seconds, or Ctrl-C, it returns what is proved so far; None sets no limit.
    `certificate` names a file to write, which `verify` checks. See docs/handicap.md.
    """
    started, deadline = time.monotonic(), deadline_after(max_time)
    loaded, note = standard(load(problem, **options))
    found = Evidence(loaded.M, Effort())
    if loaded.certificate is not None:
        found.offer_bound(UpperBound(loaded.M, loaded.certificate))
    inputs = problem, *options.values()
    with certificate_file(certificate, *inputs, kind="handicap", force=force) as record:
        stopped = _searched(found, deadline)
        if deadline and found.bound and _seconds_to_check(found.bound) > deadline - started + 1:
            found.bound, stopped = None, "time-limit"
        findings = _findings(found)
        checked = judge(findings)
        if checked.status == "refuted":
            raise AssertionError(f"The checker refuses what the search found. {checked.message}")
        if certificate is not None:
            record.update(_record(findings, checked))
    result = Handicap(**vars(checked), stopped=stopped, method=_method(findings.bound), note=note)
    return result.with_read(loaded.read)


def _searched(found: Evidence, deadline: float | None) -> Stopped:
    try:
        with limited(until(deadline)):
            search(found)
    except TimeoutError:
        return "settled" if found.settled else "time-limit"
    except KeyboardInterrupt:
        return "interrupted"
    return "settled" if found.settled else "exhausted"


def _seconds_to_check(bound: UpperBound) -> float:
    """Roughly. An exact check cannot be interrupted, so a very long one is better not begun."""
    M, n = bound.M, int(bound.M.nrows())
    if n <= 200 or "holds" in vars(bound):
        return 0
    singular = not all(M[i, i] for i in range(n))
    return 5e-11 * n**3 * (200 + log2(1 + 4 * bound.kappa) + n * singular)


def _findings(found: Evidence) -> HandicapClaim:
    M, bound = found.M, found.bound
    if found.side == "row" and found.row_witness is not None:
        x = short_witness(M.transpose(), found.row_witness, None)
        return HandicapClaim(M, x, False, "row")
    upper = None if bound is None else bound.kappa
    x = short_witness(M, found.witness, None if upper == found.lower else fmpq(0))
    lower = local_handicap(M, x)
    if lower is None:
        return HandicapClaim(M, x, False, "column")
    return HandicapClaim(M, x, found.sufficient, lower=lower, upper=upper, bound=bound)


def _method(bound: UpperBound | None) -> Method | None:
    if bound is None:
        return None
    if bound.certificate["kind"] == "cases":
        return "cases"
    return "scaling" if bound.kappa else "semidefinite"


def _record(findings: HandicapClaim, checked: CheckedHandicap) -> dict[str, Any]:
    record = {"format": FORMAT, "version": VERSION, "M": matrix_text(findings.M)}
    shown = checked.to_json()
    record |= {key: shown[key] for key in ("sufficient", "lower", "upper", "witness", "side")}
    return record | {"certificate": None if findings.bound is None else findings.bound.certificate}
