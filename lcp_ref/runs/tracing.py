"""A trace on disk (docs/traces.md): resumable after any cut, and never in place of a better one.

A new trace is written where it belongs. One that would replace a file grows beside it, as
FILE.part, until it is complete. A resumed one is copied row by row as it is checked again, and
takes the old one's place when it has caught up. A second writer is refused.

The rows of a trace are also how `audit --jobs` sends steps to other processes.
"""

import gzip
import math
import os
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from itertools import count, islice
from pathlib import Path
from typing import Any

from flint import arb, arb_mat

from lcp_ref.files.output import hidden_beside, sole_writer, trace_draft, writing
from lcp_ref.runs.checked_run import CheckedRun
from lcp_ref.runs.loop import Iterations
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.reference import Proposal
from proofs_check.check.header import FORMAT
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import Chosen, Setting
from proofs_check.check.stored import json_line, matrix_text, vector_text
from proofs_check.check.trace import Row, misstatement, read_line
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import brief, text
from proofs_check.verifying.chunks import Chunk, ChunkChecker
from proofs_check.verifying.lines import Lines
from proofs_check.verifying.parallel import Workers

MEMBER_BYTES = 2**18  # gzip members end where the content says, so a resumed file is the same
BATCH_STEPS = 256
BATCH_BITS = 2**19  # of its points together


def header_line(setting: Setting, stretch: bool) -> bytes:
    record, tau = setting.method.record, setting.tau
    version = 3 if tau is None else 2
    theta = None if setting.theta is None else brief(setting.theta)
    bound = setting.bound if setting.proved else None
    return json_line(
        {
            "format": FORMAT,
            "version": 1 if record is None else version,
            **({} if record is None else {"method": record}),
            "kappa": brief(setting.kappa),
            **({} if tau is None else {"tau": brief(tau), "theta": theta}),
            "eps": brief(setting.eps),
            "digits": setting.digits,
            "box": None if setting.R is None else text(setting.R),
            "stretch": stretch,
            "M": matrix_text(setting.original.M),
            "q": vector_text(setting.original.q),
            "certificate": None if bound is None else bound.certificate,
        }
    )


def row_line(k: int, point: ExactPoint, chosen: Chosen) -> bytes:
    step: dict[str, Any] = {}
    if at.theta in chosen:
        step["theta"] = text(chosen[at.theta])
    elif chosen:
        step["chosen"] = {symbol.label: text(value) for symbol, value in chosen.items()}
    x, s = vector_text(point.x), vector_text(point.s)
    return json_line({"k": k, **step, "mu": text(point.mu), "x": x, "s": s})


class TraceFile:
    def __init__(self, path: Path, header: bytes, resume: bool) -> None:
        self._name = path
        self._zipped = path.suffix.lower() == ".gz"
        if path.exists() and not path.is_file():
            raise InputError(f"Cannot write the trace to {path}: it is not an ordinary file.")
        with ExitStack() as stack:
            self._final = stack.enter_context(sole_writer(path))
            part = trace_draft(self._final)
            self.earlier = _resumable([part, self._final], header) if resume else None
            self._home = self.earlier or (part if self._final.exists() else self._final)
            self.path = hidden_beside(self._final, ".part") if self.earlier else self._home
            self._pending = bytearray()
            with writing(path):
                self._stream = self.path.open("wb", buffering=0)
            stack.callback(self._leave)
            self.write(header, flush=True)
            self.close = stack.pop_all().close

    def write(self, line: bytes, *, flush: bool = False) -> None:
        self._pending += line
        if self._pending and (flush or not self._zipped or len(self._pending) >= MEMBER_BYTES):
            block, self._pending = bytes(self._pending), bytearray()
            block = gzip.compress(block, 6, mtime=0) if self._zipped else block
            with writing(self._name):
                while block:
                    block = block[self._stream.write(block) :]

    def caught_up(self) -> None:
        """The copy has all that the earlier file had."""
        self._move_to(self._home)

    def finish(self, stopped: str | None, k: int) -> None:
        self.write(json_line({"stopped": stopped, "iterations": k}), flush=True)
        self._move_to(self._final)
        self._home = self._final

    def _move_to(self, place: Path) -> None:
        with writing(self._name):
            os.fsync(self._stream.fileno())
            self._stream.close()  # Windows moves no open file
            self.path = self.path.replace(place)
            self._stream = self.path.open("ab", buffering=0)

    def _leave(self) -> None:
        if not self._stream.closed:  # as it is if a move was interrupted
            with self._stream, suppress(InputError):  # the first error is the one to report
                self.write(b"", flush=True)
        if self.path != self._home:
            self.path.unlink(missing_ok=True)
            self.path = self._home


def _resumable(paths: list[Path], header: bytes) -> Path | None:
    """The first of these files that is a start of the trace with this header."""
    expected = header.decode().strip()
    existing = [path for path in paths if path.is_file()]
    for path in existing:
        source = Lines(path)
        if first := next(iter(source), None):
            if first[1] == expected:
                return path
        elif source.error is None and (expected.startswith(source.tail) or source.tail == "\x1f"):
            return path  # it was cut within its header
    if paths[-1] in existing:
        raise InputError(
            f"{paths[-1].name} is not a trace of this problem with these options, so it cannot be "
            "resumed. Give the options it was started with, or leave out --resume."
        )
    return None


def traced(run: CheckedRun, file: TraceFile) -> Iterations:
    """The run's iterations, each once it is in the file.

    Any earlier rows are checked again. From a damaged one on, all is computed afresh.
    """

    def written(iterations: Iterations) -> Iterations:
        for iteration in iterations:
            if iteration.following:
                file.write(row_line(iteration.k, iteration.following, iteration.chosen))
            yield iteration

    with closing(file):
        file.write(row_line(0, run.point, {}))
        if file.earlier:
            yield from written(run.follow(_stored_steps(run.plan, file.earlier)))
            file.caught_up()
        yield from written(iter(run))
        file.finish(run.stopped, run.k)


def _stored_steps(plan: Plan, path: Path) -> Iterator[Proposal]:
    """Row 0 must be this run's start, and no row may be past its limit."""

    def rows(first: int) -> Iterator[Row | None]:
        for _, line in islice(Lines(path), min(1 + first, sys.maxsize), None):
            try:
                row = read_line(plan.setting, line, "")
            except InputError:
                row = None
            yield row if isinstance(row, Row) else None

    if plan.limit is not None and any(rows(plan.limit + 1)):
        raise InputError(f"{path.name} has more iterations than --iterations allows.")
    for k, row in enumerate(rows(0)):
        if row is None or misstatement(row, k):
            return
        if k > 0:
            yield Proposal(row.chosen, row.point)
        elif (row.point.x != plan.point.x).any():
            raise InputError(f"{path.name} has another start. Give the --x0 it was made with.")


class SpreadRun(CheckedRun):
    """`audit --jobs`: the solver runs on here while other processes verify its rows, in batches.

    The chain moves on by whole batches, each as its last step is yielded.
    """

    def __init__(self, plan: Plan, pool: Workers) -> None:
        super().__init__(plan)
        self._pool = pool
        self._last_miss = -math.inf

    def follow(self, steps: Iterator[Proposal]) -> Iterations:
        sent: deque[list[Proposal]] = deque()
        checker = ChunkChecker(self.chain.judge, "The run", self.read)
        with closing(self._pool.map(checker, self._chunks(steps, sent))) as outcomes:
            for stretch, _, readings in outcomes:
                batch = sent.popleft()
                if stretch.broken:  # then it is judged here, as it is with one job
                    yield from super().follow(iter(batch))
                    self._last_miss = self.k
                    return
                for k, (chosen, point, _), reading in zip(count(self.k + 1), batch, readings):
                    if k == stretch.k:
                        self.chain.extend(stretch)
                        self._arrive_at(k)
                    yield self._accepted(k, chosen, point, reading)

    def _chunks(self, steps: Iterator[Proposal], sent: deque[list[Proposal]]) -> Iterator[Chunk]:
        k, point = self.k, self.point
        while batch := list(islice(steps, self._batch_size())):
            sent.append(batch)
            first = Proposal(batch[0].chosen if k else {}, point)  # its choices are not judged
            rows = enumerate([first, *batch], k)
            lines = [(i, row_line(i, step.following, step.chosen).decode()) for i, step in rows]
            yield Chunk(k, lines, [list(map(_entries, step.guesses)) for step in batch])
            k, point = k + len(batch), batch[-1].following

    def _batch_size(self) -> int:
        """All that was computed beyond a miss is lost, so batches start small again after one."""
        passed = (self.k - self._last_miss) / self._pool.count
        return 1 + int(min(BATCH_STEPS - 1, BATCH_BITS / self._bits_of_a_point, passed))


def _entries(column: arb_mat) -> list[tuple[int, int]]:
    return [(int(m), int(e)) for m, e in map(arb.man_exp, column.mid().entries())]
