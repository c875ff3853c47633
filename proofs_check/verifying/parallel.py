"""Work spread over processes or a Dask cluster, and a call that can be cut short."""

import atexit
import copyreg
import math
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from queue import LifoQueue
from threading import Event
from typing import Any, TypeVar

from flint import fmpq_mat

from proofs_check.terms.errors import InputError
from proofs_check.verifying.worker import DiedError, Worker, packed

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
MAX_JOBS = 256
CONNECT_SECONDS = 5
_spare: dict[int, Worker] = {}  # by the process that started it, so that no fork shares it

copyreg.pickle(fmpq_mat, lambda M: (fmpq_mat, (M.nrows(), M.ncols(), M.entries())))


def call_with_deadline(
    function: Callable[..., Outcome],
    *arguments: Any,
    deadline: float | None,
    waiting: Callable[[], Any] = bool,
) -> Outcome:
    """Call it in a worker, which is killed on an interrupt, or at the deadline with TimeoutError.

    The deadline is by `time.monotonic`. `waiting` is called meanwhile, many times a second.
    A worker that has answered is kept for the next call.
    """
    task = packed(_called, function, *arguments)
    worker = _spare.pop(os.getpid(), None) or Worker()
    try:
        seconds = math.inf if deadline is None else deadline - time.monotonic()
        outcome: Outcome = _ask(worker, task, seconds, stop=lambda: waiting() and False)
        return outcome
    finally:
        if not worker.closed and _spare.setdefault(os.getpid(), worker) is not worker:
            worker.close()


@atexit.register
def _close_spare() -> None:
    if spare := _spare.pop(os.getpid(), None):
        spare.close()


def _called(function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    """By this the worker imports this module, and so can send matrices back."""
    return function(*arguments)


def _ask(worker: Worker, task: bytes, seconds: float, stop: Callable[[], bool]) -> Any:
    try:
        return worker.call(task, seconds, stop)
    except DiedError as death:
        message = f"A worker process was killed (code {death.code}). Memory may have run out."
        raise InputError(" ".join([message, *death.printed.strip().splitlines()[-1:]])) from None


@dataclass(frozen=True)
class Workers:
    executor: Callable[[Any, Any], Future[Any]] | None  # starts work on a task; None works here
    count: int

    def map(
        self, work: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> Generator[Outcome, None, None]:
        """Outcomes in the tasks' order. Few tasks are in flight, so memory stays flat."""
        if self.executor is None:
            yield from map(work, tasks)
            return
        in_flight: deque[Future[Outcome]] = deque()
        try:
            for task in tasks:
                in_flight.append(self.executor(work, task))
                while in_flight and (in_flight[0].done() or len(in_flight) > 2 * self.count):
                    yield in_flight.popleft().result()
            while in_flight:
                yield in_flight.popleft().result()
        finally:
            for future in in_flight:
                future.cancel()


def workers(jobs: int = 1, scheduler: str | None = None) -> AbstractContextManager[Workers]:
    if type(jobs) is not int or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"--jobs must be a whole number from 1 to {MAX_JOBS}.")
    if scheduler is not None:
        return _cluster(scheduler, jobs)
    return nullcontext(Workers(None, 1)) if jobs == 1 else _processes(jobs)


@contextmanager
def _processes(jobs: int) -> Iterator[Workers]:
    """Each thread hands its task to an idle worker, and waits for the outcome."""
    ending = Event()
    idle = LifoQueue[Worker]()
    threads = ThreadPoolExecutor(jobs)

    def ask(task: bytes) -> Any:
        worker = idle.get()
        try:
            return _ask(worker, task, math.inf, ending.is_set)
        finally:
            idle.put(worker)

    try:
        for _ in range(jobs):
            idle.put(Worker())
        yield Workers(lambda work, task: threads.submit(ask, packed(_called, work, task)), jobs)
    finally:
        ending.set()
        threads.shutdown(cancel_futures=True)
        for worker in idle.queue:
            worker.close()


@contextmanager
def _cluster(address: str, jobs: int) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install lcp-ref's 'cluster' extra.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). "
            "Start one with `dask scheduler`."
        ) from None
    with client:
        threads = client.nthreads()
        if not threads or max(threads.values()) > 1:  # FLINT's precision is process-wide
            raise InputError(
                f"The scheduler at {address} needs workers with one thread each. "
                "Start them with `dask worker ADDRESS --nworkers N --nthreads 1`."
            )
        yield Workers(client.get_executor(pure=False).submit, max(jobs, len(threads)))
