"""Which solver is meant, and that solver in a process where it may crash, hang or print."""

import os
import re
import shlex
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import cloudpickle  # type: ignore[import-untyped]

from lcp_ref.fuzzing import host
from lcp_ref.fuzzing.host import Message
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted
from proofs_check.verifying.worker import DiedError, Worker, adopt_orphans, checkpoint, packed

DEFAULT_TIMEOUT = 5.0
LOAD_SECONDS = 120
WARM_UP_SECONDS = 30  # beyond the timeout, for a solver that is compiled at its first call
_LAST_LINES = 3
_FILE = re.compile(r"[\w./][\w./-]{0,200}\.[A-Za-z]\w{0,3}")


@dataclass(frozen=True)
class Target:
    name: str  # for a person
    in_a_test: str  # as `assert_solves` is given it
    find: Callable[[], Any] | None = None  # a function, in its worker
    command: list[str] = field(default_factory=list)
    directory: str = field(default_factory=os.getcwd)
    path: list[str] = field(default_factory=lambda: [os.getcwd(), *sys.path])


def target(solver: Any, command: Any = None) -> Target:
    """From "file.py:function", "package.module:function" or a function; or from a command."""
    if (solver is None) == (command is None):
        raise InputError(
            "Name one solver: file.py:function, package.module:function, or --command CMD."
        )
    if command is not None:
        return _command(command)
    return _function(solver) if callable(solver) else _named(str(solver))


def _command(command: Any) -> Target:
    try:
        listed = isinstance(command, list | tuple)
        words = [str(word) for word in command] if listed else shlex.split(str(command))
    except ValueError as error:
        raise InputError(f"--command cannot be split into words: {error}.") from None
    if not words:
        raise InputError("--command is empty. Give a program and its arguments.")
    return Target(shlex.join(words), repr(words), command=words)


def _named(name: str) -> Target:
    place, _, function = name.rpartition(":")
    if not (place and all(part.isidentifier() for part in function.split("."))):
        raise InputError(
            f"{quoted(name)} names no function. Write file.py:function or "
            "package.module:function, or give a program with --command."
        )
    is_file = place.endswith(".py") or os.sep in place
    if is_file and not os.path.isfile(place):
        raise InputError(f"Cannot start the solver: there is no file {place}. Check the path.")
    place = os.path.abspath(place) if is_file else place
    return Target(name, repr(name), partial(host.named, place, function, is_file))


def _function(function: Callable[..., Any]) -> Target:
    name = getattr(function, "__qualname__", type(function).__name__)
    try:
        pickled = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"Cannot send {name} to another process ({error}). Name it as 'file.py:function'."
        ) from None
    module = getattr(function, "__module__", None) or "__main__"
    file = None if module == "__main__" else getattr(sys.modules.get(module), "__file__", None)
    find = partial(host.unpickled, pickled, module, file)
    short = name.rpartition(".")[2]
    if file and name.isidentifier():
        return Target(name, repr(f"{file}:{name}"), find)
    # From a notebook, where the test can stand beside it.
    return Target(name, short if short.isidentifier() else "solver", find)


class Solver:
    """Starts the solver when it is needed, and again after it has crashed or hung.

    A reply has one of the keys "returned", "printed", "gave_up", "crashed" and "hung".
    `first` is the problem to warm up on, and its keys are the function's arguments.
    """

    def __init__(
        self,
        target: Target,
        timeout: float,
        first: Message,
        warm_up: bool = True,
        stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.target, self.timeout, self.warm_up, self.stop = target, timeout, warm_up, stop
        self._slowest = 0.0  # of the calls that ended
        self.first = first
        self._worker: Worker | None = None
        self._used = False

    @property
    def short_timeout(self) -> float:
        """Enough to suspect a hang, though not to report one."""
        return min(self.timeout, max(0.25, 10 * self._slowest))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker is not None:
            self._worker.close()

    @property
    def _running(self) -> bool:
        return self._worker is not None and not self._worker.closed

    def start(self) -> None:
        """Load the solver, and let it solve one problem unjudged if it is able to."""
        if self._running:
            return
        try:
            self._worker, self._used = Worker(self.target.directory), False
        except OSError as error:
            raise self._unusable(f"{error.filename}: {error.strerror}") from None
        loading = packed(host.load, self.target.find, self.target.path, list(self.first))
        if reply := self._ask(loading if self.target.find else packed(adopt_orphans), LOAD_SECONDS):
            raise self._unusable(f"while loading, it {reply.get('hung') or reply['crashed']}")
        if self.warm_up:
            self._solve(self.first, self.timeout + WARM_UP_SECONDS)
        if not self._running:
            self.warm_up = False
            self.start()
        elif self.target.find:  # so that a crash costs no loading or compiling
            self._ask(packed(checkpoint), LOAD_SECONDS)

    def forget(self) -> None:
        """Make the next call independent of those before."""
        if self._running and self._used and self.target.find:
            self._ask(packed(os._exit, 0), LOAD_SECONDS)
        self._used = False

    def call(self, problem: Message, seconds: float | None = None) -> Message:
        self.start()
        self._used = True
        began = time.monotonic()
        reply = self._solve(problem, seconds or self.timeout)
        if "hung" not in reply:
            self._slowest = max(self._slowest, time.monotonic() - began)
        return reply

    def _solve(self, problem: Message, seconds: float) -> Message:
        call = host.call if self.target.find else partial(host.call_command, self.target.command)
        reply = self._ask(packed(call, problem), seconds)
        if "exit" not in reply:
            return reply
        assert self._worker is not None
        code, errors = reply["exit"], self._worker.printed()
        if self._never_ran(code, errors, problem):
            raise self._unusable(f"it {_ending(code, errors)}")
        return {"crashed": _ending(code, errors)}

    def _ask(self, task: bytes, seconds: float) -> Message:
        assert self._worker is not None
        try:
            reply: Message = self._worker.call(task, seconds, self.stop) or {}
        except TimeoutError:
            return {"hung": f"did not return within {seconds:g} s"}
        except DiedError as death:
            return {"crashed": _ending(death.code, death.printed)}
        if "unusable" in reply:
            raise self._unusable(reply["unusable"])
        return reply

    def _never_ran(self, code: int, errors: str, problem: Message) -> bool:
        """A shell's "cannot execute"; or an interpreter's complaint that it has no script."""
        if code in (126, 127):
            return True
        if code <= 0 or problem is not self.first:
            return False
        scripts = (word for word in self.target.command[1:] if _FILE.fullmatch(word))
        return any(f in errors and not Path(self.target.directory, f).exists() for f in scripts)

    def _unusable(self, cause: str) -> InputError:
        return InputError(
            f"Cannot start the solver {self.target.name}: {cause.rstrip('.')}. "
            "Check that it runs by itself, in this environment."
        )


def _ending(code: int, errors: str) -> str:
    names = {-known.value: known.name for known in signal.Signals}
    how = f"ended its process with exit code {code}"
    if code < 0:
        how = f"was killed by {names.get(code, f'signal {-code}')}"
    # The very last line is often an epilogue, such as Rust's advice on backtraces.
    lines = [line.strip() for line in errors.splitlines() if line.strip()]
    last_words = " | ".join(lines[-_LAST_LINES:])[-400:]
    return f"{how}, after printing: {last_words}" if last_words else how
