"""Write a file whole or not at all, never beside another writer, and never over the user's own."""

import os
import re
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from flint import fmpq

from lcp_ref.files.source import FilePath
from proofs_check.check.problem import Vector
from proofs_check.check.stored import json_line
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import MAX_DIGITS, MAX_EXPONENT, approximately, text

WriteRow = Callable[[int, fmpq, Vector, Vector], None]
PATIENCE = 0.2  # seconds to wait for another writer, which is enough for one of a small file
_TRACE = b'{"format":"lcp-ref-trace"'
# For each kind of output, its name and how an earlier one begins. A table of iterates and an
# exported problem look like the user's own files, so they have no such mark.
_KINDS = {
    "trace": ("trace of lcp-ref", re.escape(_TRACE)),
    "answer": ("certificate from solve", rb'\{"format":"lcp-ref-answer"'),
    "handicap": ("certificate from handicap", rb'\{"format":"lcp-ref-handicap"'),
    "report": ("report of lcp-ref", rb"\s*<!DOCTYPE html>.*\n  Written by lcp-ref \d"),
    "figures": (
        "figure of lcp-ref",
        # A paper that includes one has its /Creator too, but not Matplotlib's first bytes.
        rb"\x89PNG.{,99}Software\0lcp-ref|%PDF-1\.4\n%\xac\xdc.*/Creator \(lcp-ref\)",
    ),
}


def check_outputs(inputs: Iterable[Any], force: bool, **outputs: Any) -> None:
    """Before any work, refuse outputs that would cost the user a file.

    Each keyword is a kind of output, with its path or None. `inputs` are the command's other
    arguments; what is neither a path nor a list of paths is passed over.
    """
    if all(path is None for path in outputs.values()):
        return
    lists = (each if isinstance(each, list | tuple) else [each] for each in inputs)
    taken = dict.fromkeys(filter(_is_existing_file, chain(*lists)), "an input")
    for kind, path in outputs.items():
        if not isinstance(path, str | os.PathLike | None) or "\0" in str(path):
            raise InputError(f"{path!r:.99} cannot be the name of a file.")
        if path is None or (os.path.exists(path) and not os.path.isfile(path)):
            continue  # a device or a pipe is written to, and not replaced
        target = Path(os.path.realpath(path))
        own = {path: target} | ({f"{path}.part": trace_draft(target)} if kind == "trace" else {})
        for file in (*own.values(), hidden_beside(target, ".part"), hidden_beside(target, ".lock")):
            for other, what in taken.items():
                if _is_same_file(file, other):
                    raise InputError(f"Writing {path} would overwrite {what}. Name another file.")
        why = f", and is not an earlier {_KINDS[kind][0]}" if kind in _KINDS else ""
        for name, file in own.items():
            if not (force or _is_spare(file, kind)):
                raise InputError(
                    f"{name} exists{why}. Name another file, or replace it with --force."
                )
        taken |= dict.fromkeys(own.values(), "another output")


def _is_existing_file(value: Any) -> bool:
    is_path = isinstance(value, str | os.PathLike) and "\0" not in str(value)
    return is_path and os.path.isfile(os.path.realpath(value))


def _is_same_file(target: Path, other: Any) -> bool:
    """As they are written and read, where "a.json/" and "missing/../a.json" are a.json too."""
    other = Path(os.path.realpath(other))
    with suppress(OSError):
        return target.samefile(other)
    # Figures may go to one file for each {name}.
    return bool(re.fullmatch(re.escape(str(target)).replace(r"\{name\}", "[^/]+"), str(other)))


def _is_spare(file: Path, kind: str) -> bool:
    """Whether it is absent or empty, or an earlier output of this kind."""
    if not os.path.exists(file):
        return True
    with suppress(OSError, zlib.error), file.open("rb") as stream:
        data = stream.read(2**26 if kind in ("report", "figures") else 2**16)
        if kind == "trace" and data.startswith(b"\x1f"):
            data = zlib.decompressobj(31).decompress(data, 99)
        is_cut_short = kind == "trace" and _TRACE.startswith(data)
        is_marked = kind in _KINDS and re.match(_KINDS[kind][1], data, re.DOTALL)
        return bool(not data or is_cut_short or is_marked)
    return False


def trace_draft(target: Path) -> Path:
    """A trace that would replace another grows here, in sight, so that it can be resumed."""
    return target.parent / f"{target.name}.part"


def hidden_beside(target: Path, ending: str) -> Path:
    """Always the same name, so that the next writer clears what a killed one left."""
    checksum = zlib.crc32(os.fsencode(target.name))
    return target.parent / f".{target.name[:40]}.{checksum:08x}{ending}"


@contextmanager
def writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


@contextmanager
def sole_writer(path: FilePath) -> Iterator[Path]:
    """The file behind any links, locked. The system frees the lock of a process that is killed."""
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    lock = hidden_beside(target, ".lock")
    with ExitStack() as stack:
        with writing(path):
            target.parent.stat()  # filelock would create a folder that is missing
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError("it is read-only")
            try:
                stack.enter_context(FileLock(lock, timeout=PATIENCE, thread_local=False))
            except Timeout:
                raise InputError(
                    f"Another process is writing {path}. Wait for it, or name another file."
                ) from None
        stack.callback(_remove, lock)  # while it is held: filelock takes no lock that is unlinked
        yield target


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only if the block writes and ends well."""
    if os.path.exists(path) and not os.path.isfile(path):  # never replace a device or a pipe
        with writing(path), open(path, "wb") as stream:
            yield stream
        return
    with sole_writer(path) as target, writing(path):
        draft = hidden_beside(target, ".part")
        try:
            _remove(draft)
            with draft.open("xb") as stream:
                with suppress(OSError):
                    shutil.copymode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if draft.stat().st_size:
                draft.replace(target)
        finally:
            _remove(draft)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def certificate_file(
    path: FilePath | None, *inputs: Any, kind: str = "answer", force: bool = False
) -> Iterator[dict[str, Any]]:
    """A record to fill; left empty, it leaves the file alone. A bad path is refused beforehand."""
    record: dict[str, Any] = {}
    check_outputs(inputs, force, **{kind: path})
    with nullcontext() if path is None else replacing(path) as stream:
        yield record
        if stream and record:
            stream.write(_readable(json_line(record)))


def _readable(line: bytes) -> bytes:
    digits = max(map(len, re.findall(rb"[\d.]{1000,}", line)), default=0)
    exponent = max(map(int, re.findall(rb"e-?(\d{6,})", line)), default=0)
    if digits > MAX_DIGITS or exponent > MAX_EXPONENT:
        raise InputError(
            "The certificate would have a number of over 100,000 digits, which verify refuses. "
            "Round or rescale the data, or leave out --certificate."
        )
    return line


@contextmanager
def iterate_table(path: FilePath | None, n: int, digits: int) -> Iterator[WriteRow]:
    """The table k,mu,x1,…,xn,s1,…,sn. A number with no exact decimal is rounded to `digits`."""

    def cell(value: fmpq) -> str:
        exactly = text(value)
        return approximately(value, digits) if "/" in exactly else exactly  # 1/3 is a date to Excel

    def write_row(k: int, mu: fmpq, x: Vector, s: Vector) -> None:
        if stream:
            stream.write(",".join([str(k), *map(cell, (mu, *x, *s))]).encode() + b"\n")

    with nullcontext() if path is None else replacing(path) as stream:
        if stream:
            names = [f"{name}{i}" for name in "xs" for i in range(1, n + 1)]
            stream.write(",".join(["k", "mu", *names]).encode() + b"\n")
        yield write_row
