"""How a problem is read."""

from typing import Annotated, Any, TypedDict

from lcp_ref.options import Flag

_HEADER = Flag("", "Whether a table's first row is no data.", bool, "--header/--no-header")
_INDEX = Flag("", "Whether a table's first column is no data.", bool, "--index/--no-index")


class Source(TypedDict, total=False):
    """For every command that takes a problem."""

    lb: Annotated[Any, Flag("FILE|X", "Lower bounds on x: a file, one number, or -inf.")]
    ub: Annotated[Any, Flag("FILE|X", "Upper bounds on x: a file, one number, or inf.")]
    header: Annotated[bool | None, _HEADER]
    index: Annotated[bool | None, _INDEX]
