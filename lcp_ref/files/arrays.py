"""Named arrays from NumPy's and MATLAB's files. Sizes are checked first; nothing is unpickled."""

import math
import warnings
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from lcp_ref.files.source import FilePath, head, opened, too_large
from proofs_check.errors import InputError
from proofs_check.stored import MAX_BYTES

Arrays = dict[str, NDArray[Any]]


def read_arrays(path: FilePath) -> Arrays:
    """A .npy file's one array is named after the file. Sparse matrices come back dense."""
    with opened(path) as stream:
        return parse_arrays(stream, str(path))


def parse_arrays(stream: IO[bytes], name: str) -> Arrays:
    start = head(stream)
    try:
        with warnings.catch_warnings(action="ignore"):
            if start.startswith(npy.MAGIC_PREFIX):
                return {Path(name).stem: _npy(stream, name)}
            if start.startswith(b"PK"):
                return _npz(stream, name)
            return _mat(stream, name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # these readers raise a dozen kinds on damaged bytes
        raise InputError(f"{name} is damaged ({error}). Save it again.") from None


def _npy(stream: IO[bytes], name: str) -> NDArray[Any]:
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(f"{name} holds pickled objects, which are never loaded. Save floats.")
    if math.prod(shape) * dtype.itemsize > MAX_BYTES:
        raise too_large(name)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _npz(stream: IO[bytes], name: str) -> Arrays:
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(name)
        return {m.removesuffix(".npy"): _npy(archive.open(m), name) for m in archive.namelist()}


def _mat(stream: IO[bytes], name: str) -> Arrays:
    from scipy.io import loadmat

    found = loadmat(stream)
    return {
        key: value.toarray() if hasattr(value, "toarray") else value
        for key, value in found.items()
        if not key.startswith("__")
    }
