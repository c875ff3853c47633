"""The `lcp-ref` command. Its modules import the mathematics late, so that --help is quick."""

import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from lcp_ref.cli.output import print_stop
from proofs_check.core.errors import InputError

COMMANDS = (
    "audit",
    "run",
    "prove",
    "search",
    "explain",
    "verify",
    "validate",
    "vectors",
    "handicap",
    "solve",
    "tables",
    "fuzz",
    "export",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"lcp-ref {version('lcp-ref')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A certified reference for the predictor-corrector method of Darvay, Illés and Rigó for
    linear complementarity problems. Try: lcp-ref audit

    Exit codes: 0 certified or passed, 1 refuted, 2 unusable input, 3 undecided.
    """


def _app(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(import_module(f"lcp_ref.cli.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> int:
    arguments = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Threads only slow the small matrices here down, and would fight with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    as_json = "--json" in arguments
    try:
        return int(_app(arguments)(arguments, prog_name="lcp-ref", standalone_mode=False) or 0)
    except InputError as error:
        return _stop("error", str(error), as_json)
    except typer.TyperException as error:
        return _stop("error", f"{error.format_message().rstrip('.')}. See --help.", as_json)
    except OSError as error:  # left to Python it would exit with 1, which means refuted
        return _stop("error", f"The system refused: {error}.", as_json)
    except MemoryError:
        return _stop("error", "There is not enough memory for this problem.", as_json)
    except (KeyboardInterrupt, typer.Abort):
        return _stop("undecided", "Interrupted before there was a verdict.", as_json)


def _stop(status: str, message: str, as_json: bool) -> int:
    print_stop(status, message, as_json)
    return 2 if status == "error" else 3
