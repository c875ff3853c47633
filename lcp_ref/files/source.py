"""Open a user's file: unpack it, decode it, and keep to the limit on its size."""

import gzip
import os
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_BYTES, MAX_N

FilePath = str | os.PathLike[str]
PIECE = 2**18

_GZIP = b"\x1f\x8b"
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "cp1252"]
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


@contextmanager
def opened(path: FilePath) -> Iterator[IO[bytes]]:
    """The file's bytes, seekable and within the limit, even if it is packed or a pipe."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file.")
    try:
        with ExitStack() as stack:
            stream: IO[bytes] = stack.enter_context(Path(path).open("rb"))
            if not Path(path).is_file():
                copy = stack.enter_context(tempfile.TemporaryFile())
                copy.writelines(_pieces(stream, path))
                stream = copy
            if stream.seek(0, os.SEEK_END) > MAX_BYTES:
                raise too_large(path)
            if head(stream, 2) == _GZIP:
                stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
                sum(map(len, _pieces(stream, path)))  # measure it first, keeping nothing
            yield stream
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (EOFError, zlib.error) as error:
        raise InputError(f"Cannot unpack {path}: {error}. Copy or save it again.") from None
    except MemoryError:
        raise InputError(f"{path} does not fit the memory. A dense n may be {MAX_N:,}.") from None


def _pieces(stream: IO[bytes], name: FilePath) -> Iterator[bytes]:
    size = 0
    while piece := stream.read(PIECE):
        if (size := size + len(piece)) > MAX_BYTES:
            raise too_large(name)
        yield piece


def head(stream: IO[bytes], size: int = 4096) -> bytes:
    stream.seek(0)
    start = stream.read(size)
    stream.seek(0)
    return start


def glimpse(path: FilePath) -> bytes:
    """The first bytes, unpacked, without measuring the file. `opened` reports faults."""
    with suppress(OSError, EOFError, zlib.error), open(path, "rb") as stream:
        start = head(stream)
        return gzip.GzipFile(fileobj=stream).read1(4096) if start.startswith(_GZIP) else start
    return b""


def decoded(stream: IO[bytes], name: FilePath) -> str:
    """The text, with every line ending as \\n."""
    from charset_normalizer import from_bytes

    for magic, remedy in _NOT_TAKEN.items():
        if re.match(magic, head(stream), re.DOTALL):
            raise InputError(f"{name} {remedy}.")
    # Its measure of mess is made for prose: it rejects tables, and ranks âˆ’1 above UTF-8's −1.
    found = from_bytes(stream.read(), cp_isolation=_ENCODINGS, threshold=10)
    text = str(min(found, key=lambda m: ("\0" in str(m), m.encoding != "utf_8"), default="\0"))
    if "\0" in text:
        raise InputError(
            f"{name} is not text in UTF-8, UTF-16 or Windows-1252, nor a .mat, .npy or .npz file."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")


def lines_of(text: str) -> Iterator[tuple[int, str]]:
    """With their numbers, and one at a time."""
    return enumerate((line[0] for line in re.finditer("(?m)^.*", text)), 1)
