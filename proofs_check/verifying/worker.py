"""Another process, in which a function may crash, hang or print.

    caller ── keeper ── server ── a copy of the server, after `checkpoint`

The keeper runs no foreign code, so it can always end all that is below it, and does once the
caller is gone. Windows cannot fork, and has only the server. The pools of loky and of the standard
library outlive a killed caller, and cannot start in a daemon, as Dask's workers are.
"""

import ctypes
import math
import os
import pickle
import signal
import subprocess
import sys
import time
import traceback
from base64 import b64decode, b64encode
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from threading import Thread
from typing import IO, Any, NoReturn

import cloudpickle  # type: ignore[import-untyped]

TICK = 0.05  # seconds between looks at the clock
_LOG_BYTES, _TAIL_BYTES = 2**20, 2000
_PR_SET_CHILD_SUBREAPER = 36
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import main; main()"
_replies: IO[bytes]  # in the worker


class StoppedError(Exception):
    """The work is no longer wanted."""


class DiedError(Exception):
    """A process ended during a call. A negative code is a signal's number."""

    def __init__(self, code: int, printed: str) -> None:
        super().__init__(code, printed)
        self.code, self.printed = code, printed


def packed(function: Callable[..., Any], *arguments: Any) -> bytes:
    return bytes(cloudpickle.dumps(partial(function, *arguments)))


class Worker:
    """One call at a time. A call that is given up closes it, and so ends its descendants."""

    def __init__(self, directory: str | None = None) -> None:
        self.closed = False
        self._calls = 0
        self._inbox: SimpleQueue[tuple[str, bytes]] = SimpleQueue()
        self._log = TemporaryFile(buffering=0)  # noqa: SIM115
        self._process: Any = subprocess.Popen(
            [sys.executable, "-c", _START, str(os.getpid()), *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            cwd=directory,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            # A group of its own: Ctrl-C is for the caller, and must not look like a crash.
            process_group=None if sys.platform == "win32" else 0,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        Thread(target=self._listen, daemon=True).start()

    def call(self, task: bytes, seconds: float = math.inf, stop: Callable[[], bool] = bool) -> Any:
        """What a `packed` call returns or raises; or DiedError, TimeoutError or StoppedError."""
        if self.closed:
            raise DiedError(self._process.returncode, "")
        self._calls += 1
        self._log.truncate(self._log.seek(0))
        try:
            with suppress(OSError):  # it has died, which the inbox will tell
                _send(self._process.stdin, str(self._calls), task)
            label, content = self._receive(time.monotonic() + seconds, stop)
        except BaseException:
            self.close()
            raise
        if label in ("died", "replaced"):
            printed = self.printed()
            if label == "died":
                self.close()
            raise DiedError(int(content), printed)
        value, error = pickle.loads(content)
        if error is not None:
            raise error
        return value

    def printed(self) -> str:
        """The end of the last call's standard error."""
        self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _TAIL_BYTES))
        return self._log.read(_TAIL_BYTES).lstrip(b"\0").decode(errors="replace")

    def close(self) -> None:
        if self.closed:
            return
        self.closed = True
        if not hasattr(os, "fork"):
            end_descendants(self._process.pid)
        while self._process.poll() is None:  # while it starts, it may still ignore the signal
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(TICK)
        with suppress(OSError), self._log, self._process.stdin:
            pass

    def _receive(self, deadline: float, stop: Callable[[], bool]) -> tuple[str, bytes]:
        while not stop():
            late = time.monotonic() > deadline
            with suppress(Empty):
                label, content = self._inbox.get(timeout=TICK)
                if label in (str(self._calls), "died", "replaced"):
                    return label, content
            if late:
                raise TimeoutError
            if os.fstat(self._log.fileno()).st_size > _LOG_BYTES:
                self._log.truncate(self._log.seek(0))
        raise StoppedError

    def _listen(self) -> None:
        with self._process.stdout as replies:
            for line in replies:
                if message := _message(line):
                    self._inbox.put(message)
        self._inbox.put(("died", b"%d" % self._process.wait()))


def _send(pipe: IO[bytes], label: str, content: bytes) -> None:
    """A line with a mark at each end, so that one which a crash cut short is passed over."""
    pipe.write(b"\n%s %s.\n" % (label.encode(), b64encode(content)))
    pipe.flush()


def _message(line: bytes) -> tuple[str, bytes] | None:
    label, _, content = line.partition(b" ")
    return (label.decode(), b64decode(content[:-2])) if content.endswith(b".\n") else None


# The rest runs in the worker.


def main() -> NoReturn:
    global _replies
    caller, sys.argv[1:] = int(sys.argv[1]), []
    requests, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    if hasattr(os, "fork"):
        _fork_from_keeper(caller)
    for label, task in filter(None, map(_message, requests)):
        try:
            outcome = cloudpickle.dumps((pickle.loads(task)(), None))
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            outcome = cloudpickle.dumps((None, error))
        _send(_replies, label, outcome)
    os._exit(0)  # without waiting for any thread that a call has left


def _fork_from_keeper(caller: int) -> None:
    """Returns in the server. The keeper waits for its end, the caller's, or SIGTERM."""
    import resource  # here, because Windows has none

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    adopt_orphans()
    signals: SimpleQueue[int] = SimpleQueue()
    signal.signal(signal.SIGTERM, lambda number, _: signals.put(number))
    if not (server := os.fork()):
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        return
    try:
        while os.getppid() == caller:
            ended, status = os.waitpid(server, os.WNOHANG)
            if ended:
                _send(_replies, "died", b"%d" % os.waitstatus_to_exitcode(status))
                break
            with suppress(Empty):
                signals.get(timeout=TICK)
                os.kill(server, signal.SIGKILL)
                os.waitpid(server, 0)
                break
    finally:
        end_descendants()
        os.killpg(0, signal.SIGKILL)  # itself, and orphans where they cannot be adopted


def checkpoint() -> None:
    """From now on a copy of this process serves, and a fresh copy replaces each one that dies.

    Not if there are threads or children: a fork would lose the first and share the second.
    """
    if sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1 and not _has_children():
        while copy := os.fork():
            _send(_replies, "replaced", b"%d" % os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1]))


def adopt_orphans() -> None:
    """On Linux, a descendant whose parent has ended can then still be found."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _has_children() -> bool:
    with suppress(ChildProcessError):
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        return True
    return False


def end_descendants(pid: int | None = None) -> None:
    if sys.platform == "linux" and pid is None and not _has_children():
        return  # as is usual, and much quicker than listing every process
    import psutil

    with suppress(psutil.Error):
        while descendants := psutil.Process(pid).children(recursive=True):
            for each in descendants:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            psutil.wait_procs(descendants, timeout=TICK)
