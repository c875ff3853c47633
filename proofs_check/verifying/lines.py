"""The lines of a trace or certificate, gzipped or not, within the limits and without surprises."""

import gzip
import io
import zlib
from collections.abc import Iterator
from pathlib import Path

from proofs_check.check.stored import MAX_BYTES, parse_json
from proofs_check.terms.errors import InputError

_GZIP = b"\x1f\x8b"
PIECE = 2**24
MAX_BLANK_LINES = 1000


class Lines:
    """Iterates over (number, text). Afterwards `cut` and `error` say how the file ended.

    An error waits there, so that what was read before it can be judged first.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cut = False
        self.tail = ""
        self.error: InputError | None = None

    def __iter__(self) -> Iterator[tuple[int, str]]:
        try:
            with self.path.open("rb") as file:
                zipped = file.peek(2)[:2] == _GZIP
                yield from self._unzipped(file) if zipped else self._numbered(file)
        except EOFError:
            self.cut = True
        except InputError as error:
            self.error = error
        except (OSError, zlib.error, UnicodeDecodeError) as error:
            cause = getattr(error, "strerror", None) or error
            self.error = InputError(f"Cannot read {self.path}: {cause}.")

    def _unzipped(self, file: io.BufferedReader) -> Iterator[tuple[int, str]]:
        try:
            yield from self._numbered(gzip.GzipFile(fileobj=file))
        except gzip.BadGzipFile:
            position = file.tell()
            file.seek(-1, io.SEEK_END)
            if file.read() == _GZIP[:1] and file.tell() == position:
                raise EOFError from None  # cut one byte into a member
            raise

    def _numbered(self, stream: io.BufferedIOBase) -> Iterator[tuple[int, str]]:
        number = blank = 0
        while raw := self._bounded(stream, to_the_end=False):
            number += 1
            if number == 1 and raw.removeprefix(b"\xef\xbb\xbf").strip() == b"{" != raw:
                raw += self._bounded(stream, to_the_end=True) + b"\n"  # an indented certificate
            line = raw.decode("utf-8-sig" if number == 1 else "utf-8").strip()
            if not line:
                blank += 1
                if blank > MAX_BLANK_LINES:
                    raise InputError(f"{self.path}, line {number}: too many blank lines.")
            elif raw.endswith(b"\n") or _is_whole(line):
                yield number, line
            else:
                self.cut, self.tail = True, line[:100]

    def _bounded(self, stream: io.BufferedIOBase, *, to_the_end: bool) -> bytes:
        """Measure what is long before keeping it: a small file can unpack to gigabytes."""
        read = stream.read if to_the_end else stream.readline
        piece = read(PIECE)
        size = 0
        if len(piece) < PIECE:
            return piece
        start = stream.tell() - len(piece)
        while piece:
            end = 0 if to_the_end else piece.find(b"\n") + 1
            size += end or len(piece)
            if size > MAX_BYTES:
                raise InputError(f"{self.path} has a record of over 512 MB, which is the limit.")
            piece = b"" if end else _next_piece(stream)
        stream.seek(start)
        return stream.read(size)


def _next_piece(stream: io.BufferedIOBase) -> bytes:
    return stream.read1(2**18)  # read() would lose what it has if a cut comes later in the piece


def _is_whole(line: str) -> bool:
    try:
        return line.endswith("}") and isinstance(parse_json(line, ""), dict)
    except InputError:
        return False
