"""Options that several commands share, each declared once: as a keyword and as a flag.

A group is a TypedDict. A function takes it as `**options`, and a command by `@takes`. Nothing
here imports any mathematics, so that `--help` is quick.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Flag(NamedTuple):
    """How an option is typed. Numbers arrive as text, so that they stay exact."""

    metavar: str
    help: str
    kind: Any = str
    spelling: str = ""  # if it is not the keyword with dashes


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def given(options: Mapping[str, Any], *groups: type) -> Any:
    """Those of these groups that were given. None means the default."""
    known = {key for group in groups for key in group.__annotations__}
    return {key: value for key, value in options.items() if key in known and value is not None}


def require_known(options: Mapping[str, Any], *groups: type) -> None:
    for key in options.keys() - {key for group in groups for key in group.__annotations__}:
        raise TypeError(f"unexpected keyword argument {key!r}")
