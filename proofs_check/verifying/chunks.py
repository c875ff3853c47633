"""Check a run in chunks of its trace, which can be sent anywhere. Each starts where one ended."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple, Protocol

import cloudpickle  # type: ignore[import-untyped]
from flint import arb, arb_mat

from proofs_check.check.chain import Break, Chain
from proofs_check.check.judge import Guesses, Judge, Judgement
from proofs_check.check.trace import Closing, Row, misstatement, read_line
from proofs_check.terms.errors import InputError
from proofs_check.verifying.guess import guess_direction
from proofs_check.verifying.stretch import RecordedChain, Stretch
from proofs_check.verifying.summary import Progress

MAX_CHUNK_BYTES = 2**22


class Onlooker(Protocol):
    """What collects the curves of a report."""

    def read(self, judgement: Judgement) -> Any:
        """Plain data. This may run on a copy, in another process."""

    def keep(self, k: int, reading: Any, float64_error: float | None) -> None: ...


class Checking(NamedTuple):
    """The options that `audit` and `verify` share."""

    as_printed: bool = False
    jobs: int = 1
    scheduler: str | None = None
    progress: Progress = None
    watch: Callable[[Judge], Onlooker | None] = lambda judge: None


class Chunk(NamedTuple):
    k: int  # the number that its first row must have
    lines: list[tuple[int, str]]  # each with its place in the file
    guesses: Sequence[Any] = ()  # at each step's Δx, entry by entry as (mantissa, exponent)


def chunks(lines: Iterator[tuple[int, str]], steps: int) -> Iterator[Chunk]:
    chunk, size = Chunk(0, []), 0
    for line in lines:
        if len(chunk.lines) > steps or (len(chunk.lines) > 1 and size > MAX_CHUNK_BYTES):
            yield chunk
            chunk, size = Chunk(chunk.k + len(chunk.lines) - 1, chunk.lines[-1:]), 0
        chunk.lines.append(line)
        size += len(line[1])
    if chunk.lines:
        yield chunk


class ChunkChecker:
    """Call it with a chunk of the file `name`. Another process builds its own copy only once."""

    def __init__(self, judge: Judge, name: str, read: Callable[[Judgement], Any] | None) -> None:
        self._judge, self._name, self._read = judge, name, read

    def first_row(self, chunk: Chunk) -> Row:
        number, line = chunk.lines[0]
        where = f"{self._name}, line {number}"
        row = read_line(self._judge.setting, line, where)
        if isinstance(row, Closing):
            raise InputError(f"{where}: a closing line must come last, after at least one row.")
        return row

    def __call__(self, chunk: Chunk) -> tuple[Stretch, Closing | None, list[Any]]:
        """What it shows, its closing line if it has that, and a reading of each judged step."""
        first = self.first_row(chunk)
        guesses = iter(chunk.guesses)
        closing, readings = None, []
        chain = RecordedChain(self._judge, first.point, chunk.k)
        if fault := misstatement(first, chunk.k):
            chain.broken = Break("bad-start", chunk.k, fault)
        for number, line in chunk.lines[1:]:
            if chain.broken:
                break
            where = f"{self._name}, line {number}"
            if closing:
                raise InputError(f"{where}: nothing may follow the closing line.")
            record = read_line(self._judge.setting, line, where)
            if isinstance(record, Closing):
                closing = record
            columns = [arb_mat([[arb(entry)] for entry in dx]) for dx in next(guesses, ())]
            if judgement := _judged(chain, record, columns):
                chain.add(judgement)
                readings.append(self._read and self._read(judgement))
        return chain.stretch(), closing, readings

    @cached_property
    def _pickled(self) -> bytes:
        return bytes(cloudpickle.dumps((self._judge.setting, self._name, self._read)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Rebuilt only when it is called: Dask unpickles in its scheduler and other threads too."""
        return partial, (_check_elsewhere, self._pickled)


def _check_elsewhere(pickled: bytes, chunk: Chunk) -> Any:
    return _rebuilt(pickled)(chunk)


@lru_cache(maxsize=1)
def _rebuilt(pickled: bytes) -> ChunkChecker:
    setting, name, read = pickle.loads(pickled)
    return ChunkChecker(Judge(setting, guess=guess_direction), name, read)


def _judged(chain: Chain, record: Row | Closing, guesses: Guesses) -> Judgement | None:
    if isinstance(record, Row):
        if fault := misstatement(record, chain.k + 1):
            chain.broken = Break("bad-step", chain.k + 1, fault)
            return None
        return chain.judge(chain.last, record.chosen, record.point, guesses=guesses)
    if record.stopped not in ("kappa-refuted", "precision") or chain.converged:
        return None
    # The solver had no next point to give. The step from the last one shows why.
    judgement = chain.judge(chain.last, chain.judge.setting.chosen, None)
    is_false = record.stopped == "kappa-refuted" and not chain.judge.doubts_kappa(judgement)
    return None if is_false else judgement
