"""A checked run and its trace: written, picked up again, or sent to other processes."""

import math
import sys
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import count, islice
from pathlib import Path

from flint import arb, arb_mat

from lcp_ref.runs.checked_run import Checked, CheckedRun
from lcp_ref.runs.plan import Plan
from lcp_ref.runs.reference import Proposal
from lcp_ref.runs.trace_file import TraceFile, row_line
from proofs_check.check.trace import Row, misstatement, read_line
from proofs_check.terms.errors import InputError
from proofs_check.verifying.chunks import Chunk, ChunkChecker
from proofs_check.verifying.lines import Lines
from proofs_check.verifying.parallel import Workers

BATCH_STEPS = 256
BATCH_BITS = 2**19  # of its points together


def traced(run: CheckedRun, file: TraceFile) -> Generator[Checked, None, None]:
    """The run's iterations, each once it is in the file."""
    with closing(file):
        file.write(row_line(0, run.chain.last, {}))
        for checked in _resumed(run, file):
            if checked.following:
                file.write(row_line(checked.k, checked.following, checked.chosen))
            if run.finished:
                file.finish(run.chain)  # before the caller can stop listening
                yield checked
                return
            yield checked
        file.finish(run.chain)  # the start was the end


def _resumed(run: CheckedRun, file: TraceFile) -> Iterator[Checked]:
    """Any earlier rows are checked again. From a damaged one on, all is computed afresh."""
    if file.earlier:
        yield from run.follow(_stored_steps(run.plan, file.earlier))
        file.caught_up()
    yield from run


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
        self._pool, self._last_miss = pool, -math.inf

    def follow(self, steps: Iterator[Proposal]) -> Generator[Checked, None, None]:
        sent: deque[list[Proposal]] = deque()
        checker = ChunkChecker(self.chain.judge, "The run", self.read)
        with closing(self._pool.map(checker, self._chunks(steps, sent))) as outcomes:
            for stretch, _, readings in outcomes:
                batch = sent.popleft()
                if stretch.broken:  # then it is judged here, as it is with one job
                    yield from super().follow(iter(batch))
                    self._last_miss = self.chain.k
                    return
                for k, (chosen, point, _), reading in zip(count(self.chain.k + 1), batch, readings):
                    if k == stretch.k:
                        self.chain.extend(stretch)
                    yield self._accepted(k, chosen, point, reading)

    def _chunks(self, steps: Iterator[Proposal], sent: deque[list[Proposal]]) -> Iterator[Chunk]:
        k, point = self.chain.k, self.chain.last
        while batch := list(islice(steps, self._batch_size())):
            sent.append(batch)
            first = Proposal(batch[0].chosen if k else {}, point)  # its choices are not judged
            rows = enumerate([first, *batch], k)
            lines = [(i, row_line(i, step.following, step.chosen).decode()) for i, step in rows]
            yield Chunk(k, lines, [list(map(_entries, step.guesses)) for step in batch])
            k, point = k + len(batch), batch[-1].following

    def _batch_size(self) -> int:
        """All that was computed beyond a miss is lost, so batches start small again after one."""
        passed = (self.chain.k - self._last_miss) / self._pool.count
        return 1 + int(min(BATCH_STEPS - 1, BATCH_BITS / self._bits_of_a_point, passed))


def _entries(column: arb_mat) -> list[tuple[int, int]]:
    return [(int(m), int(e)) for m, e in map(arb.man_exp, column.mid().entries())]
