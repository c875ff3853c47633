"""Open a user's file: unpack it, find its encoding, and keep to the limit on its size."""

import codecs
import gzip
import io
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, cast

from proofs_check.core.errors import InputError
from proofs_check.core.numbers import MAX_DIGITS
from proofs_check.core.stored import MAX_BYTES

FilePath = str | os.PathLike[str]
PIECE = 2**18

_GZIP = b"\x1f\x8b"
_REMEDIES = {
    (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): "is compressed, and not by gzip. Unpack it",
    (b"\x89HDF",): "is an HDF5 file. Save it as .npz, or in Octave with save -v7",
    (b"# Created by Octave", b"# name: ", b"Octave-1-"): "is in Octave's own format. Use save -v7",
    (b"\xd0\xcf\x11\xe0", b"PK\3\4"): "is a workbook or an archive. Save the sheet as CSV",
    (b"\x80\3", b"\x80\4", b"\x80\5"): "is a pickle, which is never loaded. Use numpy.savez",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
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
            stream: IO[bytes] = stack.enter_context(open(path, "rb"))
            if not os.path.isfile(path):
                stream = _copy(stream, stack.enter_context(tempfile.TemporaryFile()), path)
            if os.fstat(stream.fileno()).st_size > MAX_BYTES:
                raise too_large(path)
            if head(stream, 2) == _GZIP:
                stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
                while stream.read(PIECE):  # measure it first, keeping nothing
                    if stream.tell() > MAX_BYTES:
                        raise too_large(path)
                stream.seek(0)
            yield stream
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from None
    except (EOFError, zlib.error) as error:
        raise InputError(f"Cannot unpack {path}: {error}. Copy or save it again.") from None
    except MemoryError:
        raise InputError(f"There is not enough memory to read {path}.") from None


def _copy(source: IO[bytes], target: IO[bytes], name: FilePath) -> IO[bytes]:
    while piece := source.read(PIECE):
        if target.tell() + len(piece) > MAX_BYTES:
            raise too_large(name)
        target.write(piece)
    target.seek(0)
    return target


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


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("lcp-ref-1252", _as_windows_1252)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 8 * min(even, odd):  # UTF-16 without its mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def pieces(stream: IO[bytes], name: FilePath) -> Iterator[str]:
    """The text from its start, in pieces of bounded size, with every line ending as \\n."""
    start = head(stream)
    for magic, remedy in _REMEDIES.items():
        if start.startswith(magic):
            raise InputError(f"{name} {remedy}.")
    encoding = _encoding(start)
    errors = "lcp-ref-1252" if encoding == "utf-8-sig" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    while True:
        data = stream.read(PIECE)
        piece = decoder.decode(data, final=not data)
        if "\0" in piece:
            raise InputError(
                f"{name} is not text, nor a .mat, .npy or .npz file. Save it as one, or as CSV."
            )
        if len(piece) > MAX_DIGITS and piece.isdigit():
            raise InputError(f"{name}: a number has over 100,000 digits. Round it.")
        yield piece.replace("\ufeff", "").replace("\x1a", "")  # left by joining files, and by DOS
        if not data:
            return
