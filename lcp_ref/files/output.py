"""Write a file whole, or leave what was there."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from uuid import uuid4

from proofs_check.core.errors import InputError


def spare_inputs(output: Any, *inputs: Any) -> None:
    """Refuse an output that names an input file. What is not a path is passed over."""
    if any(_is_same_file(output, source) for source in inputs):
        raise InputError(f"Writing {output} would overwrite an input. Name another file.")


def _is_same_file(a: Any, b: Any) -> bool:
    """As they are written and read, where "a.json/" and "missing/../a.json" are a.json too."""
    if isinstance(a, str | os.PathLike) and isinstance(b, str | os.PathLike):
        with suppress(OSError, ValueError):
            a, b = os.path.realpath(a), os.path.realpath(b)
            return os.path.isfile(a) and os.path.samefile(a, b)
    return False


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid4().hex[:12]}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # never replace a device or a pipe
            with open(path, "wb") as stream:
                yield stream
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        with draft.open("xb") as stream:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
