"""Ctrl-C and its kin, as a KeyboardInterrupt that is raised once and is never lost."""

import _thread
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

ECHO = 0.25  # seconds. `timeout` sends each signal twice, and the second must not cut a clean-up.
_ENDINGS = [known for known in signal.Signals if known.name in ("SIGINT", "SIGTERM", "SIGHUP")]


class _Interrupt(KeyboardInterrupt):
    """Once the base class itself has passed through `exec`, `python -m` exits with 130."""


class SignalHandler:
    """Sets the event and interrupts. A patient one does not interrupt the first time."""

    def __init__(self, asked: threading.Event, *, patient: bool) -> None:
        self._asked = asked
        self._patient = patient
        self._last = -math.inf

    def __call__(self, *_: object) -> None:
        if time.monotonic() < self._last + ECHO:
            return
        self._last = time.monotonic()
        first = not self._asked.is_set()
        self._asked.set()
        if not (self._patient and first):
            raise _Interrupt


@contextmanager
def handled(
    handler: SignalHandler,
    numbers: list[signal.Signals],
    afterwards: Callable[[Any], Any] = lambda was: was,
) -> Iterator[list[signal.Signals]]:
    """Those that are taken over: not one that the caller ignores, or handles in its own way."""
    main = threading.current_thread() is threading.main_thread()
    earlier = {
        number: was
        for number, was in zip(numbers, map(signal.getsignal, numbers), strict=True)
        if main
        and (was in (signal.SIG_DFL, signal.default_int_handler) or type(was) is SignalHandler)
    }
    try:
        for number in earlier:
            signal.signal(number, handler)
        yield list(earlier)
    finally:
        for number, was in earlier.items():
            signal.signal(number, afterwards(was))


@contextmanager
def interruptible(asked: threading.Event, *, then_exit: bool) -> Iterator[None]:
    """Ctrl-C, SIGTERM and SIGHUP each set the event and raise KeyboardInterrupt.

    A process that will `then_exit` ignores any more of them, which would replace its exit code.
    """

    def afterwards(was: Any) -> Any:
        return signal.SIG_IGN if then_exit and asked.is_set() else was

    handler = SignalHandler(asked, patient=False)
    earlier_hook = sys.unraisablehook
    with handled(handler, _ENDINGS, afterwards) as numbers, ExitStack() as stack:

        def raise_again(dropped: "sys.UnraisableHookArgs") -> None:
            """Python drops what is raised in a finaliser or in a callback of its collector."""
            if dropped.exc_type is not _Interrupt:
                earlier_hook(dropped)
                return
            timer = threading.Timer(ECHO, _thread.interrupt_main, numbers[-1:])
            stack.callback(timer.cancel)
            timer.start()

        stack.callback(setattr, sys, "unraisablehook", earlier_hook)
        sys.unraisablehook = raise_again
        yield


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that the verdict so far is whole."""
    asked = threading.Event()
    with handled(SignalHandler(asked, patient=True), [signal.SIGINT]):
        yield asked
