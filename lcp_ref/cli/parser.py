"""From the words typed to a command's function, and `--help`."""

import json
import re
from typing import Any, NoReturn

import click
from click.core import ParameterSource

from lcp_ref.cli.commands import JOBS
from lcp_ref.cli.flags import FLAGS, Flag
from proofs_check.terms.errors import InputError
from proofs_check.verifying.ending import Finished

COMMANDS = {command.__name__: command for commands in JOBS.values() for command in commands}
ABOUT = """A certified reference for linear complementarity problems, and for the interior-point
method of Darvay, Illés and Rigó. Try: lcp-ref audit

Exit codes: 0 certified or passed, 1 refuted, 2 error, 3 undecided."""


def run(arguments: list[str]) -> NoReturn:
    """Not by Click's own `main`, which exits with 1 on Ctrl-C and on a closed pipe."""
    version = click.Option(
        ["--version"], is_flag=True, callback=_show_version, help="Show the version."
    )
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    commands = [_Command(name) for name in COMMANDS]
    program = _Program(commands=commands, params=[version], help=ABOUT, context_settings=settings)
    try:
        with program.make_context("lcp-ref", list(arguments)) as context:
            program.invoke(context)
    except click.ClickException as error:
        message = error.format_message()
        stop = "" if message.endswith((".", "?", "?)")) else "."
        raise InputError(f"{message}{stop} See --help.") from None
    raise AssertionError("the command did not finish")


def _show_version(context: click.Context, parameter: click.Parameter, asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        raise Finished(0, f"lcp-ref {version('lcp-ref')}")


class _Program(click.Group):
    def get_help(self, ctx: click.Context) -> str:
        raise Finished(0, super().get_help(ctx))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        summary = {name: each.get_short_help_str(200) for name, each in self.commands.items()}
        names = {job: [command.__name__ for command in JOBS[job]] for job in JOBS}
        _write(formatter, {job: [(name, summary[name]) for name in names[job]] for job in JOBS})


class _Command(click.Command):
    def __init__(self, name: str) -> None:
        self.function = COMMANDS[name]
        self.sections = {
            heading: [flag for flag in flags if name in flag.commands.split()]
            for heading, flags in FLAGS.items()
        }
        parameters = [_parameter(flag) for flags in self.sections.values() for flag in flags]
        super().__init__(name, params=parameters, help=self.function.__doc__)

    def invoke(self, ctx: click.Context) -> NoReturn:
        options: dict[str, Any] = {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in ctx.params.items()
            if ctx.get_parameter_source(key) is ParameterSource.COMMANDLINE and value != ()
        }
        forms = [key for key in ("csv", "latex", "json") if key in options]
        if len(forms) > 1:
            raise InputError(f"Give --{forms[0]} or --{forms[1]}, not both.")
        as_json = options.pop("json", False)
        result, in_words = self.function(**options)
        from proofs_check.check.result import EXIT_CODES

        text = json.dumps(result.to_json(), allow_nan=False) if as_json else in_words()
        if (read := result.read) and not as_json:
            left_out = " ".join(read.left_out) or "nothing."
            text += "\n" + f"Read: {read.format}. Left out: {left_out}".replace("\n", " ")
        warnings = (f"warning: {warning}" for warning in (read.warnings if read else ()))
        raise Finished(EXIT_CODES[result.status], text, "\n".join(warnings))

    def get_help(self, ctx: click.Context) -> str:
        raise Finished(0, super().get_help(ctx))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {
            heading: [(flag.usage.removesuffix("..."), flag.help) for flag in flags]
            for heading, flags in self.sections.items()
        }
        rows["Output"].append(("-h, --help", "Show this message and exit."))
        _write(formatter, rows)


def _parameter(flag: Flag) -> click.Parameter:
    many = flag.usage.endswith("...")
    name, _, value = flag.usage.partition(" ")
    keyword = flag.keyword or re.findall(r"\w[\w-]*", name)[0].lower().replace("-", "_")
    if not name.startswith("--"):
        required = not name.startswith("[")
        return click.Argument([keyword], required, metavar=name, nargs=-1 if many else 1)
    if not value:
        return click.Option([name, keyword], is_flag=True)
    return click.Option([name, keyword], type=flag.kind, multiple=many)


def _write(formatter: click.HelpFormatter, sections: dict[str, list[tuple[str, str]]]) -> None:
    """Terms and their meanings under each heading, with the meanings in one column throughout."""
    width = max(len(term) for rows in sections.values() for term, _ in rows)
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl([(term.ljust(width), meaning) for term, meaning in rows])
