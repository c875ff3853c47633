"""How every command prints its result and its progress."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, NoReturn, TextIO

import typer

from proofs_check.core.errors import InputError

if TYPE_CHECKING:
    from proofs_check.core.result import Result


def printable(text: str) -> str:
    """A user's file or claim name must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def _print(text: str, stream: TextIO, end: str = "\n") -> None:
    try:
        print(text, end=end, file=stream, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or it fails again at exit
        if not isinstance(error, BrokenPipeError):  # after `| head` the exit code is the verdict's
            raise InputError(f"Cannot write the output: {error.strerror or error}.") from None


def print_stop(status: str, message: str, as_json: bool) -> None:
    """As far as it can be said: a full disk may be the cause, and must not change the exit code."""
    record = json.dumps({"status": status, "message": message}) + "\n" if as_json else ""
    with suppress(InputError):
        _print(record, sys.stdout, end="")
    with suppress(InputError):
        _print(f"{status}: {printable(message)}", sys.stderr)


def finish(result: "Result", as_json: bool, in_words: Callable[[], str]) -> NoReturn:
    from proofs_check.core.result import EXIT_CODES

    text = json.dumps(result.to_json(), allow_nan=False) if as_json else printable(in_words())
    _print(text, sys.stdout)
    raise typer.Exit(EXIT_CODES[result.status])


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int | None], None] | None]:
    """A bar with the time left, on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn(label, markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
    )
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total and max(total, done))
