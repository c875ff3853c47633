"""The numeric variables of a MATLAB file.

Versions 5 to 7 are taken apart here, since one wrong byte makes `scipy.io.loadmat` crash the
process, and it unpacks without limit. The tests compare the two on MATLAB's own files.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcp_ref.files.lazy import LazyArray, dense
from lcp_ref.files.source import PIECE, head, too_large
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_BYTES

MATRIX, COMPRESSED = 14, 15  # types of element
STRUCT, SPARSE = 2, 5  # classes of variable
COMPLEX = 0x800
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_TYPES |= {12: "i8", 13: "u8"}
_CLASSES = dict(enumerate(["f8", "f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"], 5))
_PREFACE = 1024  # bytes that hold a variable's class, shape and name


class _Element(NamedTuple):
    type: int
    data: memoryview
    order: str

    def numbers(self) -> NDArray[Any]:
        if self.type not in _TYPES:
            raise ValueError("a variable's data is not numeric")
        return np.frombuffer(self.data, self.order + _TYPES[self.type])


class _Variable(NamedTuple):
    flags: int
    shape: tuple[int, ...]
    name: str
    parts: Iterator[_Element]

    @property
    def kind(self) -> int:
        return self.flags & 0xFF


def is_matlab(start: bytes) -> bool:
    return start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def matlab_arrays(stream: IO[bytes], name: str) -> Iterator[tuple[str, LazyArray]]:
    """A struct's fields count as variables, named like `problem.M`. Text and cells are left out."""
    start = head(stream)
    if not is_matlab(start):
        yield from _version_4(stream)
        return
    if 2 in start[124:126]:
        raise InputError(
            f"{name} is a version 7.3 file (HDF5), which is not read. "
            "In MATLAB, load it and save it again with save(FILE, '-v7')."
        )
    order = "<" if start[126:128] == b"IM" else ">"
    position, end, total = 128, stream.seek(0, io.SEEK_END), 0
    while position < end:
        stream.seek(position)
        element, size = struct.unpack(order + "II", stream.read(8))
        if element not in (MATRIX, COMPRESSED) or position + 8 + size > end:
            raise ValueError("it is cut short")
        read = partial(_inflated if element == COMPRESSED else _plain, stream, position, size)
        preface = read(_PREFACE)
        unpacked = 8 + struct.unpack_from(order + "I", preface, 4)[0]
        if (total := total + unpacked) > MAX_BYTES:
            raise too_large(name)
        yield from _arrays(preface[8:], partial(_whole, read, unpacked), order)
        position += 8 + size


def _plain(stream: IO[bytes], position: int, size: int, most: int) -> memoryview:
    stream.seek(position)
    return memoryview(stream.read(min(most, 8 + size)))


def _inflated(stream: IO[bytes], position: int, size: int, most: int) -> memoryview:
    stream.seek(position + 8)
    inflater, data = zlib.decompressobj(), bytearray()
    while len(data) < most and not inflater.eof:
        piece = stream.read(min(size, most, PIECE))
        if not piece:
            raise ValueError("it is cut short")
        size -= len(piece)
        data += inflater.decompress(piece, most - len(data))
    return memoryview(data)


def _whole(read: Callable[[int], memoryview], size: int) -> memoryview:
    data = read(size + 1)  # asking for more makes zlib reach its checksum
    if len(data) != size:
        raise ValueError("a variable is not of its stated length")
    return data[8:]


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = 0
    while True:  # asking for one too many is an error
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind >> 16:  # up to four bytes, packed with their tag
            kind, size, begin = kind & 0xFFFF, kind >> 16, position + 4
        else:
            begin = position + 8
        yield _Element(kind, data[begin : begin + size], order)
        position = (begin + size + 7) // 8 * 8


def _variable(data: memoryview, order: str) -> _Variable:
    parts = _elements(data, order)
    flags = int(next(parts).numbers()[0])
    if flags & 0xFF not in (STRUCT, *_CLASSES):
        return _Variable(flags, (), "", parts)
    shape = tuple(np.frombuffer(next(parts).data, order + "u4").tolist())
    return _Variable(flags, shape, str(next(parts).data, "latin-1"), parts)


def _arrays(
    preface: memoryview, whole: Callable[[], memoryview], order: str
) -> Iterator[tuple[str, LazyArray]]:
    variable = _variable(preface, order)
    if variable.name and variable.kind in _CLASSES:
        yield variable.name, LazyArray(variable.shape, 8, lambda: _values(whole(), order))
    elif variable.name and math.prod(variable.shape) == 1:
        parts = _variable(whole(), order).parts
        length, names = int(next(parts).numbers()[0]), bytes(next(parts).data)
        for start in range(0, len(names), length):
            key, data = names[start : start + length].split(b"\0")[0], next(parts).data
            if data and (field := _variable(data, order)).kind in _CLASSES:
                array = LazyArray(field.shape, 8, partial(_values, data, order))
                yield f"{variable.name}.{key.decode('latin-1')}", array


def _values(data: memoryview, order: str) -> NDArray[Any]:
    variable = _variable(data, order)
    indices = [next(variable.parts).numbers() for _ in range(2 * (variable.kind == SPARSE))]
    real = next(variable.parts)
    if indices and len(real.data) == len(indices[0]) > 0:  # sparse logicals mislabel their bytes
        real = real._replace(type=2)
    stored = real.numbers()[: indices[1][-1]] if indices else real.numbers()
    if len(stored) > math.prod(variable.shape):
        raise ValueError("a variable has more entries than its shape")
    values = stored.astype(_CLASSES[variable.kind])  # whole numbers are stored in fewer bytes
    if variable.flags & COMPLEX:
        values = values + 1j * next(variable.parts).numbers()[: len(values)]
    if indices:
        return dense("csc", variable.shape, values, indices[0][: len(values)], indices[1])
    return values.reshape(variable.shape, order="F")


def _version_4(stream: IO[bytes]) -> Iterator[tuple[str, LazyArray]]:
    """SciPy reads these in Python, and they are never compressed."""
    from scipy.io import loadmat, whosmat

    def load(key: str) -> NDArray[Any]:
        value = loadmat(stream, variable_names=[key])[key]
        return np.asarray(value.toarray() if hasattr(value, "toarray") else value)

    if 0 not in head(stream, 4):  # SciPy would take it for version 5
        raise ValueError("it has no MATLAB header")
    for key, shape, kind in whosmat(stream):
        if kind != "char":
            yield key, LazyArray(tuple(abs(int(size)) for size in shape), 8, partial(load, key))
