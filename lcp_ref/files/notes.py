"""What is noted while a file is read, so that nothing is dropped or chosen in silence."""

import os
from dataclasses import dataclass, field

from proofs_check.core.result import Read


@dataclass
class Notes:
    path: str | os.PathLike[str]
    header: bool | None = None  # whether a table's first row is no data; None if nobody said
    index: bool | None = None  # and its first column
    format: str = ""
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.path)

    def leave_out(self, what: str) -> None:
        self.left_out.append(f"{self.name}: {what}.")

    def warn(self, doubt: str) -> None:
        self.warnings.append(f"{self.name}: {doubt}.")

    def read(self) -> Read:
        return Read(self.format, tuple(self.left_out), tuple(self.warnings))


def joined(first: Read | None, second: Read | None) -> Read | None:
    """Of two files. The format is the first one's, and each sentence names its own file."""
    if not (first and second):
        return first or second
    return Read(first.format, first.left_out + second.left_out, first.warnings + second.warnings)
