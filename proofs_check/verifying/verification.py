"""`verify`: re-derive everything in a trace or certificate, believing nothing that it says."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing as closed
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, cast

from proofs_check.check.header import FORMAT, Header, read_header
from proofs_check.check.judge import Judge
from proofs_check.check.result import Result
from proofs_check.check.setting import Setting
from proofs_check.check.stored import parse_json, read_matrix, read_vector
from proofs_check.check.trace import Closing
from proofs_check.methods.page import Page
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted
from proofs_check.terms.tree import Condition, Term, needed, sides_of
from proofs_check.verifying.chunks import Checking, ChunkChecker, chunks
from proofs_check.verifying.conclude import conclude
from proofs_check.verifying.guess import guess_direction
from proofs_check.verifying.lines import Lines
from proofs_check.verifying.parallel import Workers, workers
from proofs_check.verifying.summary import Summary

About = Callable[[str], dict[str, Any]]  # the problem that a file of this format must state
ANSWER = "lcp-ref-answer"
_CERTIFICATES = {ANSWER: "answer_certificate", "lcp-ref-handicap": "handicap_certificate"}
CHUNK_STEPS = 256
_OPENING = '{"format":"lcp-ref-'


@dataclass(frozen=True, kw_only=True)
class Unchecked(Result):
    """The file's verdict was settled before any step or certificate was looked at."""

    stopped: str
    message: str
    first_bad_step: None = None


_CUT_SHORT = Unchecked(
    status="undecided",
    stopped="cut-short",
    message="The file is cut short before its first point, so nothing in it could be checked.",
)


def verify_file(
    path: Path, about: About, page: Page | None, checking: Checking
) -> Summary | Unchecked:
    source, name = Lines(path), str(path)
    lines = iter(source)
    if (first := next(lines, None)) is None:
        if source.error:
            raise source.error
        if source.cut and _OPENING.startswith(source.tail[: len(_OPENING)]):
            return _CUT_SHORT
        raise InputError(f"{name} is empty, or is not a trace or certificate of lcp-ref.")
    record = parse_json(first[1], f"{name}, line {first[0]}")
    kind = record.get("format") if isinstance(record, dict) else None
    if not isinstance(kind, str) or kind not in (FORMAT, *_CERTIFICATES):
        raise InputError(f"{name} is neither a trace nor a certificate of lcp-ref.")
    if key := _other_key(record, about(kind), name):
        message = f"The file is about another problem: its {key} differs."
        return Unchecked(status="refuted", stopped="another-problem", message=message)
    if kind != FORMAT:
        if page is not None:
            raise InputError(f"--method goes with a trace, and {name} is a certificate.")
        if next(lines, None) or source.cut or source.error:
            raise source.error or InputError(f"{name}: nothing may follow a certificate.")
        module = import_module(f"proofs_check.check.certificates.{_CERTIFICATES[kind]}")
        return cast(Unchecked, module.check(record, name))  # it too has a status and a message
    header = read_header(record, f"{name}, line 1")
    if page is not None and (part := _other_part(header.setting, page)):
        message = f"The trace is about another method: it differs in {part}."
        return Unchecked(status="refuted", stopped="another-method", message=message)
    if header.setting.bound is not None and not header.setting.proved:
        message = "The trace's certificate does not prove its κ."
        return Unchecked(status="refuted", stopped="bad-certificate", message=message)
    with workers(checking.jobs, checking.scheduler) as pool:
        return _verify_trace(pool, source, header, lines, checking)


def _other_key(record: dict[str, Any], asked: dict[str, Any], name: str) -> str | None:
    """The first key in which the file's problem is not the one asked about."""
    if all(value is None for value in asked.values()):
        return None
    from proofs_check.check.certificates.problems import Bounded
    from proofs_check.check.certificates.sparse import zeros
    from proofs_check.check.certificates.stated import difference, read_problem

    if record["format"] == ANSWER:
        return difference(read_problem(record, name), asked)
    M = read_matrix(record.get("M"), f"{name}: M")
    if record["format"] != FORMAT:  # a handicap is M's alone
        return difference(Bounded.standard(M, zeros(M.nrows())), asked | {"q": None})
    return difference(
        Bounded.standard(M, read_vector(record.get("q"), M.nrows(), f"{name}: q")), asked
    )


def _verify_trace(
    pool: Workers,
    source: Lines,
    header: Header,
    lines: Iterator[tuple[int, str]],
    checking: Checking,
) -> Summary | Unchecked:
    """Up to the first break, or a Ctrl-C."""
    setting = header.setting
    pieces = chunks(lines, min(CHUNK_STEPS, max(4, 2048 // setting.lcp.n)))
    if (opening := next(pieces, None)) is None:
        if source.error:
            raise source.error
        return _CUT_SHORT
    judge = Judge(setting, guess=guess_direction)
    onlooker = checking.watch(judge)
    checker = ChunkChecker(judge, str(source.path), onlooker.read if onlooker else None)
    stretch = closing = None
    was_read_whole = False
    with suppress(KeyboardInterrupt), closed(pool.map(checker, chain([opening], pieces))) as parts:
        for later, last_line, readings in parts:
            if onlooker:
                for k, reading in enumerate(readings, stretch.k + 1 if stretch else 1):
                    onlooker.keep(k, reading, None)
            stretch = stretch + later if stretch else later
            closing = last_line
            if stretch.broken:
                break
            if checking.progress:
                checking.progress(stretch.k, None)
        else:
            was_read_whole = True
    if stretch is None:
        raise KeyboardInterrupt
    if source.error and was_read_whole:
        raise source.error
    start = checker.first_row(opening).point
    summary = conclude(header, start, stretch, complete=True, as_printed=checking.as_printed)
    if stretch.broken:
        return summary if closing is None else _against(closing, summary, closing.stopped)
    if closing is None or source.cut or not was_read_whole:
        summary = replace(summary, stopped="cut-short" if was_read_whole else "interrupted")
        return summary if summary.status == "refuted" else replace(summary, status="undecided")
    found = "converged" if summary.stopped == "converged" else "iteration-limit"
    return _against(closing, summary, found)


def _against(closing: Closing, summary: Summary, found: str) -> Summary:
    """The closing line decides nothing, but a false one refutes the trace."""
    if (closing.stopped, closing.iterations) == (found, summary.iterations):
        return summary
    reason = (
        f"its closing line says {quoted(closing.stopped)} after {closing.iterations} iterations, "
        f"but its rows show {found!r} after {summary.iterations}"
    )
    return replace(summary, status="refuted", cause="trace", stopped="bad-closing", reason=reason)


def _other_part(setting: Setting, page: Page) -> str | None:
    """The first in which the run's page is not this one. Names, titles and spacing do not count."""
    numbers: dict[Any, int] = {}
    found, asked = (_parts(each, numbers) for each in (setting.method, page))
    differing = [part for part in found | asked if found.get(part) != asked.get(part)]
    if not differing and not setting.has_own_tau_and_theta:
        return "the τ and θ of the run"
    return differing[0] if differing else None


def _parts(page: Page, numbers: dict[Any, int]) -> dict[str, Any]:
    """Each part, with a number for each term. Two terms have one number if they compute alike."""
    places = {choice.symbol: i for i, choice in enumerate(page.choices)}
    known: dict[Term, int] = {}

    def terms(*wholes: Term | None) -> list[int | None]:
        for term in needed(*(whole for whole in wholes if whole is not None)):
            parts = tuple(known[part] for part in term.needs)
            key = term.op, places.get(term, term.label), term.number, parts
            is_a_name = term.meaning is not None or term.op == "named"
            known[term] = parts[0] if is_a_name else numbers.setdefault(key, len(numbers))
        return [None if whole is None else known[whole] for whole in wholes]

    def conditions(group: Iterable[Condition]) -> list[Any]:
        return [(c.strict, terms(*sides_of([c]))) for c in group]

    return {
        "its step": (terms(*page.next_point, page.step.r), page.points[0].mu_is_mean),
        "its lengths and parameters": [terms(c.low, c.high, c.value) for c in page.choices],
        "its τ and θ": terms(*page.own_values.values()),
        "its neighbourhood": conditions(page.neighbourhood),
        "its side conditions": conditions(page.side_conditions),
        "its start": page.start,
        **{
            f"the claim {claim.name}": (conditions(claim.given), conditions(claim.then))
            for claim in page.claims + page.run_claims
        },
    }
