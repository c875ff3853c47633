"""Numbers separated by white space, read one at a time, however the lines are broken."""

import re
from collections.abc import Iterable, Iterator

from flint import fmpq

from lcp_ref.files.spelling import is_number, respelt
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import MAX_DIGITS, parse, quoted
from proofs_check.core.stored import Budget

_TOKEN = re.compile(r"\n|[^ \t\n\f\v\u00a0]+")


class Tokens:
    """What follows # or % on a line is a remark, and so are lines of text above the numbers."""

    def __init__(self, text: Iterable[str], name: str, kind: str) -> None:
        self.name, self.line, self._kind = name, 1, kind
        self._tokens = self._numbered(text)
        self._budget = Budget(name)

    def _words(self, text: Iterable[str]) -> Iterator[str]:
        rest = ""
        for piece in text:
            words = _TOKEN.findall(rest + piece)
            rest = words.pop() if words and (rest + piece).endswith(words[-1]) else ""
            if len(rest) > 3 * MAX_DIGITS:
                raise self.error("a word or number is over 100,000 characters long")
            self._budget.foresee([words])
            yield from words
        yield from filter(None, [rest])

    def _numbered(self, text: Iterable[str]) -> Iterator[tuple[int, str]]:
        line, remark, begun = 1, False, False
        for word in self._words(text):
            if word == "\n":
                line, remark = line + 1, False
            elif remark or word[0] in "#%" or not (begun or is_number(word)):
                remark = True
            else:
                begun = True
                yield line, word

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {problem} (read as {self._kind}).")

    def following(self) -> str | None:
        self.line, token = next(self._tokens, (self.line, None))
        return token

    def _next(self, what: str) -> str:
        if (token := self.following()) is None:
            raise self.error(f"the file ends before {what}")
        return token

    def number(self, what: str) -> fmpq:
        token = self._next(what)
        spelt = respelt(token)
        if "," in token:
            with_comma = respelt(token, ",")
            if spelt and with_comma:
                raise self.error(
                    f"{quoted(token)} is ambiguous: ',' may be a decimal mark or may separate "
                    "thousands. Write it with a decimal point, or with neither"
                )
            spelt = spelt or with_comma
        value = parse(spelt or token, f"{self.name}, line {self.line}, {what}")
        self._budget.spend([value])
        return value

    def count(self, what: str, least: int, most: int) -> int:
        token = self._next(what)
        if not (token.isdecimal() and len(token) < 19 and least <= int(token) <= most):
            allowed = least if least == most else f"from {least:,} to {most:,}"
            raise self.error(f"{what} is {quoted(token)}, but must be {allowed}")
        return int(token)
