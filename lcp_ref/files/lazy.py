"""An array whose size is known before its data is read, so that the limits come first."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class LazyArray:
    shape: tuple[int, ...]
    itemsize: int
    load: Callable[[], NDArray[Any]]  # dense, even if stored sparse

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * max(self.itemsize, 8)  # as float64 at the least


def dense(kind: str, shape: tuple[int, ...], *parts: NDArray[Any]) -> NDArray[Any]:
    """From the values, indices and pointers of a "csc" or "csr" matrix, or from the values,
    rows and columns of a "coo" one."""
    from scipy import sparse

    values, first, second = parts
    if kind == "coo":
        return np.asarray(sparse.coo_array((values, (first, second)), shape).toarray())
    if (np.diff(second.astype(np.int64)) < 0).any():
        raise ValueError("its sparse pointers are out of order")
    matrix = (sparse.csc_array if kind == "csc" else sparse.csr_array)(parts, shape)
    matrix.check_format(full_check=True)  # toarray() trusts the indices
    return np.asarray(matrix.toarray())
