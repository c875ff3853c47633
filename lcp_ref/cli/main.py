"""The `lcp-ref` command. Whatever happens, it ends with one of its four exit codes."""

import io
import os
import sys
import threading

from lcp_ref.cli.output import Finished
from lcp_ref.common.interrupts import deferred_interrupt, interruptible
from proofs_check.driver.ending import end, stopped


def main(arguments: list[str] | None = None) -> int:
    is_the_program = arguments is None
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Threads only slow the small matrices here down, and would fight with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    interrupted = threading.Event()
    try:
        with interruptible(interrupted, then_exit=is_the_program):
            from lcp_ref.cli.commands import run  # Typer loads slowly enough for Ctrl-C to meet it

            run(arguments)
    except Finished as finished:
        ending = finished.ending
    except BaseException as error:  # a library may have turned an interrupt into any other error
        cause = KeyboardInterrupt() if interrupted.is_set() else error
        ending = stopped(cause, "--json" in arguments)
    with deferred_interrupt():
        return end(ending)
