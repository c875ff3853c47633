"""What is noted while a file is read, so that nothing is dropped or chosen in silence."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from lcp_ref.files.spelling import listing, plain
from lcp_ref.problems.programme import FORMS
from proofs_check.check.result import Read
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_PART = re.compile(
    r"[xz][lu]|b[lu]x?|(x|z|var)?([lu]b|lo|hi|low|high|up|lower|upper|min|max)(lim|limit)?s?[xz\d]?"
    r"|.*bo?u?nds?|limits|(is|n|num)?free(var.*)?|findex|nub|[abn]?(in)?eq|[ab]ub|equalit.*"
    r"|constraints?|friction.*|cones?|integrality|intcon|.*sense|m(ax|in)imi[sz]e|commonscale.*"
    r"|const(ant)?|offset"
)
_GIVES_A_VALUE = re.compile(r"(?i)\W*+(\w++|[\w ]+(?=[=:])|common[a-z ]+)\W+(?:\d|inf)")


@dataclass
class Notes:
    path: str | os.PathLike[str]
    header: bool | None = None  # whether a table's first row is no data; None if nobody said
    index: bool | None = None  # and its first column
    format: str = ""
    line: int = 1  # that a reader has come to
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)  # the names beside a vector

    @property
    def name(self) -> str:
        return str(self.path)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {problem} (read as {self.format}).")

    def leave_out(self, what: str) -> None:
        self.left_out.append(f"{self.name}: {what}.")

    def warn(self, doubt: str) -> None:
        self.warnings.append(f"{self.name}: {doubt}.")

    def refuse_parts(self, names: Iterable[str], place: str = "", also: Iterable[str] = ()) -> None:
        """Of names that are not used, those without which it would be another problem."""
        if parts := [name for name in names if _PART.fullmatch(plain(name)) or name in also]:
            raise InputError(
                f"{self.name}{place}: {listing(parts)} looks like part of the problem, but is not "
                f"read under that name. {FORMS}"
            )

    def unused(self, names: list[str]) -> None:
        self.refuse_parts(names)
        if names:
            self.warn(f"{listing(names)} {'is' if len(names) == 1 else 'are'} not used")

    def beside(self, key: str, names: list[str]) -> None:
        self.passed_over += names
        self.leave_out(f"only {key} is read, and not {listing(names) if names else 'the rest'}")

    def leave_out_title(self, number: int, line: str) -> None:
        if given := _GIVES_A_VALUE.match(line):
            self.refuse_parts([given[1]], f", line {number}", also=("q", "l", "u"))
        self.leave_out(f"the title {quoted(line.strip())}")

    def read(self) -> Read:
        return Read(self.format, tuple(self.left_out), tuple(self.warnings))


def joined(first: Read | None, second: Read | None) -> Read | None:
    """Of two files. The format is the first one's, and each sentence names its own file."""
    if not (first and second):
        return first or second
    return Read(first.format, first.left_out + second.left_out, first.warnings + second.warnings)
