"""Named arrays from NumPy's and MATLAB's files. Sizes are checked first; nothing is unpickled."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from lcp_ref.files.lazy import LazyArray, dense
from lcp_ref.files.matlab import is_matlab, matlab_arrays
from lcp_ref.files.source import head, too_large
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_BYTES

MAX_ARRAYS = 10_000
UNNAMED = "(no name)"
_SPARSE_PARTS = {
    "csc": ("data", "indices", "indptr"),
    "csr": ("data", "indices", "indptr"),
    "coo": ("data", "row", "col"),
}


def holds_arrays(start: bytes, name: str) -> bool:
    version_4 = ".mat" in name.lower()[-7:] and 0 in start[:4] and b"\0\0\0" in start[:20]
    return start.startswith((npy.MAGIC_PREFIX, b"PK\3\4")) or is_matlab(start) or version_4


def list_arrays(stream: IO[bytes], name: str) -> dict[str, LazyArray]:
    """Those of a file that `holds_arrays`. Sparse ones load as dense."""
    start = head(stream)
    found: dict[str, LazyArray] = {}
    with _undamaged(name):
        if start.startswith(npy.MAGIC_PREFIX):
            return {UNNAMED: _npy(lambda: stream, name)}
        listing = _npz if start.startswith(b"PK\3\4") else matlab_arrays
        for key, array in listing(stream, name):
            if key in found or len(found) == MAX_ARRAYS:
                raise ValueError("it repeats a name, or has too many arrays")
            found[key] = array
        if {"format", "shape", "data"} <= found.keys():
            return {UNNAMED: _sparse(found, name)}
    fields = {key.rpartition(".")[2]: array for key, array in found.items()}
    return fields if len(fields) == len(found) else found


def loaded(array: LazyArray, name: str) -> NDArray[Any]:
    if array.nbytes > MAX_BYTES:
        raise too_large(name)
    with _undamaged(name):
        values = array.load()
        if values.dtype.kind in "bS":
            return values.astype(int if values.dtype.kind == "b" else str)
        return values


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # these readers raise a dozen kinds on damaged bytes
        raise InputError(f"{name} is damaged ({error!s:.100}). Copy or save it again.") from None


def _npy(open_: Callable[[], IO[bytes]], name: str) -> LazyArray:
    header = io.BytesIO(head(open_(), 2**14))
    old = npy.read_magic(header) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(header)

    def load() -> NDArray[Any]:
        if dtype.hasobject:
            raise InputError(
                f"{name} holds pickled objects, which are never loaded. Save arrays of floats, "
                "integers or text, and a sparse matrix with scipy.sparse.save_npz."
            )
        stream = open_()
        values = npy.read_array(stream, allow_pickle=False)
        if stream.read(1):  # this also makes a zip file reach its checksum
            raise ValueError("there is more data than its one array")
        return values

    if min(shape, default=0) < 0:
        raise ValueError("an array has a negative size")
    return LazyArray(shape, dtype.itemsize, load)


def _npz(stream: IO[bytes], name: str) -> Iterator[tuple[str, LazyArray]]:
    archive = zipfile.ZipFile(stream)
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(name)
    for member in archive.infolist():
        # Other methods than NumPy's two are unpacked without regard to the stated size.
        usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if not (usual and member.filename.endswith(".npy")):
            raise InputError(
                f"{name} is a workbook or a zip archive, not a NumPy file. "
                "Save the sheet as CSV, or unpack the archive."
            )
        yield member.filename.removesuffix(".npy"), _npy(partial(archive.open, member), name)


def _sparse(parts: dict[str, LazyArray], name: str) -> LazyArray:
    """As scipy.sparse.save_npz stores it."""
    if parts["shape"].nbytes > 16 or parts["format"].nbytes > 16:
        raise ValueError("it is not a sparse matrix")
    shape = tuple(abs(int(size)) for size in loaded(parts["shape"], name))
    kind = loaded(parts["format"], name).item()
    if kind not in _SPARSE_PARTS or not parts.keys() >= set(_SPARSE_PARTS[kind]):
        raise InputError(f"{name} is sparse in a form that is not read. Save M.tocsr() instead.")
    stored = [parts[key] for key in _SPARSE_PARTS[kind]]
    return LazyArray(shape, 8, lambda: dense(kind, shape, *(loaded(p, name) for p in stored)))
