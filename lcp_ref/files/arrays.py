"""NumPy's and MATLAB's files. Sizes are checked first, and nothing is unpickled.

SciPy reads MATLAB's, but it unpacks without limit, and one wrong tag can make it end the process.
So it gets a copy that is unpacked, measured and well formed.
"""

import io
import math
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO, Any

import numpy as np

from lcp_ref.files.notes import Notes
from lcp_ref.files.source import too_large
from lcp_ref.files.spelling import ROLES, plain
from proofs_check.check.stored import MAX_BYTES, MAX_DEPTH
from proofs_check.terms.errors import InputError

_NUMPY = (b"\x93NUMPY", b"PK\3\4")
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# How savez stores None: an array of no dimensions, whose pickle ends with the list [None].
_PICKLED_NONE = re.compile(rb"(?s).*'shape': \(\).*\](?:q.|\x94)?Nat(?:q.|\x94)?b\.")
_SPARSE_PART = re.compile("format|shape|data|indices|indptr|row|col|coords|offsets|_is_array")
MATRIX, COMPRESSED = 14, 15  # types of element
_DATA = {*range(1, 8), 9, 12, 13, 16, 17, 18}  # the other types
SPARSE, OPAQUE = 5, 17  # classes of array
_NUMERIC = range(4, 16)  # the classes that hold no arrays
COMPLEX = 0x800
MAX_ARRAYS = 100_000


def holds_arrays(start: bytes, name: str) -> bool:
    version_4 = ".mat" in name.lower()[-7:] and 0 in start[:4] and b"\0\0\0" in start[:20]
    return start.startswith(_NUMPY) or is_matlab(start) or version_4


def read_arrays(data: bytes, notes: Notes) -> Any:
    """A dictionary of them, or the one that has no name. Sparse ones stay so."""
    is_numpy = data.startswith(_NUMPY)
    notes.format, listing = ("NumPy", _numpy_arrays) if is_numpy else ("MATLAB", matlab_arrays)
    try:
        with warnings.catch_warnings(action="ignore"):
            warnings.filterwarnings("error", 'Unreadable|Duplicate variable name "(?!None)')
            found = {key: _sound(array) for key, array in listing(data, notes.name)}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # these readers raise a dozen kinds on damaged bytes
        raise InputError(f"{notes.name} is damaged ({error!s:.100}). Save it again.") from None
    fields = {key.rpartition(".")[2]: array for key, array in found.items()}
    return found.get("", fields if len(fields) == len(found) else found)


def _sound(array: Any) -> Any:
    if hasattr(array, "check_format"):  # SciPy trusts the indices of a sparse matrix
        array.check_format(full_check=True)
        if (np.diff(array.indptr) < 0).any():
            raise ValueError("its sparse pointers are out of order")
    if array is None:
        return None
    if array.dtype.kind in "OV":
        return "a cell array or an object"
    kind = {"b": np.uint8, "S": str}.get(array.dtype.kind)
    return array.astype(kind) if kind else array


def _numpy_arrays(data: bytes, name: str) -> Iterable[tuple[str, Any]]:
    if not data.startswith(b"PK"):
        return [("", _npy(io.BytesIO(data), "", name))]
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
    # Other methods than NumPy's two are unpacked without regard to the stated size.
    if any(m.filename == key or m.compress_type not in _METHODS for key, m in members.items()):
        raise InputError(f"{name} is a workbook or a zip. Save the sheet as CSV, or unpack it.")
    if sum(member.file_size for member in members.values()) > MAX_BYTES:
        raise too_large(name)
    if len(members) != len(archive.infolist()) or len(members) > MAX_ARRAYS:
        raise ValueError("it repeats a name, or has too many arrays")
    if {"format", "shape", "data"} <= members.keys() and all(map(_SPARSE_PART.fullmatch, members)):
        from scipy.sparse import load_npz

        return [("", load_npz(io.BytesIO(data)))]
    return [(key, _npy(archive.open(member), key, name)) for key, member in members.items()]


def _npy(stream: IO[bytes], key: str, name: str) -> Any:
    start = stream.read(4096)
    if re.search(rb"'descr': [^}]*'\|O'", start):
        if key and _PICKLED_NONE.fullmatch(start):
            return None
        if key and plain(key) not in {*ROLES, *"pcrghab", "aub", "bub", "aeq", "beq", "bounds"}:
            return np.array(None)
        raise InputError(
            f"{name} holds pickled objects, which are never loaded. Save arrays of floats, "
            "integers or text, and a sparse matrix with scipy.sparse.save_npz."
        )
    stream.seek(0)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    if stream.read(1):  # this also makes a zip file reach its checksum
        raise ValueError("there is more data than its one array")
    return array


def is_matlab(start: bytes) -> bool:
    return start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def matlab_arrays(data: bytes, name: str) -> Iterator[tuple[str, Any]]:
    """A struct's fields count as variables, named like `problem.M`."""
    from scipy.io import loadmat

    if is_matlab(data) and 2 in data[124:126]:
        raise InputError(f"{name} is of version 7.3, which is HDF5. Save it again with '-v7'.")
    if 0 not in data[:4]:  # version 4 is never compressed, and SciPy reads it in Python
        order = "<" if data[126:128] == b"IM" else ">"
        data = b"".join([data[:128], *_unpacked(memoryview(data)[128:], order, name)])
        _require_well_formed(memoryview(data)[128:], order)
    for key, value in loadmat(io.BytesIO(data)).items():
        if getattr(value, "shape", ()) == (1, 1) and value.dtype.names:
            yield from ((f"{key}.{field}", value[field][0, 0]) for field in value.dtype.names)
        elif not key.startswith("__"):
            yield key, value


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(order + "II", data, position)
        small = kind >> 16  # up to four bytes, packed with their tag
        begin, size = (position + 4, small) if small else (position + 8, size)
        if begin + size > len(data) or small > 4:
            raise ValueError("it is cut short")
        yield kind & 0xFFFF, data[begin:][:size]
        position = begin + size + (0 if kind == COMPRESSED else (position - begin - size) % 8)


def _unpacked(data: memoryview, order: str, name: str) -> Iterator[bytes]:
    total = 0
    for kind, body in _elements(data, order):
        tag = struct.pack(order + "II", kind, len(body))
        if kind == COMPRESSED:
            tag = (inflater := zlib.decompressobj()).decompress(body, 8)
        size = struct.unpack(order + "II", tag)[1]
        if (total := total + size) > MAX_BYTES:
            raise too_large(name)
        if kind == COMPRESSED:  # asking for more makes zlib reach its checksum
            body = memoryview(inflater.decompress(inflater.unconsumed_tail, size + 1))
        if len(body) != size or (kind == COMPRESSED and not inflater.eof):
            raise ValueError("a variable is not of its stated length")
        yield struct.pack(order + "II", MATRIX, size + -size % 8) + body + bytes(-size % 8)


def _require_well_formed(data: memoryview, order: str) -> None:
    """SciPy takes whatever element comes next for an array's numbers, and trusts its shape."""
    arrays = [(body, 0) for _, body in _elements(data, order)]
    for body, depth in arrays:
        if parts := list(islice(_elements(body, order), MAX_ARRAYS + 1)):
            flags = struct.unpack(order + "II", parts[0][1])[0]
            kind, inner = flags & 0xFF, [(part, depth + 1) for t, part in parts if t == MATRIX]
            count = 4 + 2 * (kind == SPARSE) + bool(flags & COMPLEX)
            fits = len(parts) == count and {t for t, _ in parts} <= _DATA and len(parts[1][1]) >= 8
            dims = struct.iter_unpack(order + "I", b"" if kind in (SPARSE, OPAQUE) else parts[1][1])
            if (kind in _NUMERIC and not fits) or math.prod(d for (d,) in dims) > len(body):
                raise ValueError("a variable's parts do not fit together")
            arrays += inner
        if max(len(arrays), len(parts)) > MAX_ARRAYS or depth > MAX_DEPTH:
            raise ValueError("it has too many arrays")
