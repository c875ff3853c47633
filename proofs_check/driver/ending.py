"""How a program ends. Left to Python, any exception would exit with 1, which means refuted."""

import json
import os
import sys
from contextlib import suppress
from typing import NamedTuple, TextIO

from proofs_check.core.errors import InputError


class Ending(NamedTuple):
    code: int
    out: str = ""
    err: str = ""


def stopped(error: BaseException, as_json: bool) -> Ending:
    """The ending of a command that came to no result."""
    code, status, details = 2, "error", ""
    if isinstance(error, KeyboardInterrupt):
        code, status, message = 3, "undecided", "Interrupted before there was a verdict."
    elif isinstance(error, InputError):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"The system refused: {error}."
    elif isinstance(error, MemoryError):
        message = "There is not enough memory for this problem."
    else:
        import traceback

        details = "".join(traceback.format_exception(error))
        message = (
            f"An unexpected {type(error).__name__} left no verdict. Unless the traceback ends in "
            "your own code, this is a bug in lcp-ref: please report it."
        )
    record = json.dumps({"status": status, "message": message}) if as_json else ""
    return Ending(code, record, f"{details}{status}: {message}")


def end(ending: Ending) -> int:
    """Print it, and return the exit code."""
    with suppress(OSError):  # a full disk may be the cause, and must not change the exit code
        _print(printable(ending.err), sys.stderr)
    try:
        _print(printable(ending.out), sys.stdout)
    except BrokenPipeError:  # after `| head` the exit code is the verdict's
        pass
    except OSError as error:
        if ending.code != 2:
            refusal = InputError(f"Cannot write the output: {error.strerror or error}.")
            return end(stopped(refusal, as_json=False))
    return ending.code


def printable(text: str) -> str:
    """A user's file or claim name must not steer the terminal."""
    if text.isprintable():  # as JSON is, which may be very long
        return text
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _print(text: str, stream: TextIO | None) -> None:
    if text and stream is not None:
        try:
            print(text, file=stream, flush=True)
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or it fails again at exit
            raise
