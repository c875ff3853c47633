"""How a problem is read."""

from typing import TypedDict


class Source(TypedDict, total=False):
    """For every command that takes a problem."""
