"""A user's file as bytes, text, lines or words, within the limit on its size."""

import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from flint import fmpq

from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import is_number, respelt
from proofs_check.check.stored import MAX_BYTES
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import parse, quoted

FilePath = str | os.PathLike[str]

_GZIP = b"\x1f\x8b"
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_REMARK = re.compile(r"(?<!\S)[#%].*")
_NOT_TAKEN = {
    rb"BZh9|\xfd7zXZ|\x28\xb5\x2f\xfd": "is compressed, and not by gzip. Unpack it",
    rb"\x89HDF.*fclib": "is a friction problem of fclib, in HDF5. Friction cones make it no LCP",
    rb"\x89HDF": "is an HDF5 file, as friction problems are. If it is an LCP, save it as .npz",
    rb"[NE]FG \d [RD]": "is a game, in Gambit's format. Write its equilibria as an LCP first",
    rb"# Created by Octave|# name: |Octave-1-": "is in Octave's own format. Use save -v7",
    rb"\xd0\xcf\x11\xe0": "is a workbook. Save the sheet as CSV",
    rb"\x80[\3-\5]": "is a pickle, which is never loaded. Use numpy.savez",
}


def too_large(name: FilePath) -> InputError:
    return InputError(f"{name} holds more than 512 MB of data, which is the limit.")


def unpacked(path: FilePath) -> bytes:
    """The file's bytes, within the limit even if it is packed or a pipe."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file.")
    data = io.BytesIO()
    try:
        with Path(path).open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek().startswith(_GZIP) else file
            while data.write(stream.read(2**20)):
                if data.tell() > MAX_BYTES:
                    raise too_large(path)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', 0) or error}.") from None
    return data.getvalue()


def decoded(data: bytes, name: FilePath) -> str:
    """The text, with every line ending as \\n."""
    from charset_normalizer import from_bytes

    for magic, remedy in _NOT_TAKEN.items():
        if re.match(magic, data[:4096], re.DOTALL):
            raise InputError(f"{name} {remedy}.")
    # Its measure of mess is made for prose, and rejects tables. So it is shown one character.
    found = from_bytes(data, steps=1, chunk_size=1, threshold=10, cp_isolation=_ENCODINGS).best()
    text = str(found)
    if found is None or "\0" in text:
        raise InputError(f"{name} is not text, nor arrays. Save text as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers, and one at a time."""
    return enumerate((line[0] for line in re.finditer("(?m)^.*", text)), 1)


def worded(text: str, notes: Notes | None = None) -> Iterator[tuple[int, str]]:
    """Each word with its line, without comments and without the titles above the numbers."""
    begun = False
    for number, line in lines_of(text):
        for word in (_REMARK.sub("", line) if "#" in line or "%" in line else line).split():
            begun = begun or is_number(word)
            if not begun:
                if notes:
                    notes.leave_out_title(number, line)
                break
            yield number, word


class Tokens:
    """Numbers separated by white space, read one at a time, however the lines are broken."""

    def __init__(self, text: str, notes: Notes) -> None:
        self.notes, self.error = notes, notes.error
        self.rest = worded(text, notes)

    def _next(self, what: str) -> str:
        self.notes.line, token = next(self.rest, (self.notes.line, ""))
        if not token:
            raise self.error(f"the file ends before {what}")
        return token

    def number(self, what: str) -> fmpq:
        token = self._next(what)
        if "," in token and respelt(token):
            raise self.error(f"{quoted(token)} is ambiguous: the comma may be a decimal mark")
        place = f"{self.notes.name}, line {self.notes.line}, {what}"
        return parse(respelt(token) or respelt(token, ",") or token, place)

    def count(self, what: str, least: int, most: int) -> int:
        token = self._next(what)
        if not (token.isdecimal() and len(token) < 19 and least <= int(token) <= most):
            allowed = least if least == most else f"from {least:,} to {most:,}"
            raise self.error(f"{what} is {quoted(token)}, but must be {allowed}")
        return int(token)
