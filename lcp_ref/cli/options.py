"""Options that several commands share. Numbers arrive as text, so that they stay exact."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from lcp_ref.options import flag

Command = Callable[..., None]


def option(spelling: str, metavar: str, text: str) -> Any:
    return typer.Option(spelling, metavar=metavar, help=text, show_default=False)


def takes(*groups: type) -> Callable[[Command], Command]:
    """Give a command a flag for each option in these groups. They arrive as its `**options`."""

    def add(command: Command) -> Command:
        *own, _ = signature(command).parameters.values()
        shared = [
            Parameter(key, Parameter.KEYWORD_ONLY, default=None, annotation=_typed(key, hint))
            for group in groups
            for key, hint in group.__annotations__.items()
        ]
        vars(command)["__signature__"] = Signature([*own, *shared])
        return command

    return add


def keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's `locals()`, for the function of the same name."""
    own = {
        key: value
        for key, value in arguments.items()
        if key not in ("as_json", "everything", "options")
    }
    return {**own, **arguments.get("options", {})}


def _typed(key: str, hint: Any) -> Any:
    metavar, text, kind, spelling = hint.__metadata__[0]
    return Annotated[kind | None, option(spelling or flag(key), metavar, text)]


Problem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A file, or a family such as csizmadia:5.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Q = Annotated[str | None, option("--q", "FILE", "q, or 'centred' for q = e − Me.")]
X0 = Annotated[str | None, option("--x0", "FILE", "The start. Default: e, or else one is found.")]
Kappa = Annotated[
    str | None, option("--kappa", "K", "An upper bound of the handicap. Default: a proved one.")
]
Claims = Annotated[list[str] | None, option("--claims", "FILE.py", "Add your own claims.")]
AsPrinted = Annotated[
    bool, typer.Option("--as-printed", help="Let statements that are false as printed count.")
]
All = Annotated[bool, typer.Option("--all", help="The long report.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Certify only with κ proved, your problem and a step.")
]
Jobs = Annotated[int, option("--jobs", "N", "Use N processes. Default: 1.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Work on this Dask cluster.")]
