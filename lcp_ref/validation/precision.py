"""The arithmetic in which a run was computed."""

import numpy as np

from lcp_ref.files.iterates import Iterates
from lcp_ref.files.printed import Printed

_WITNESSES = 16  # different numbers that fill a float32; a few may do so by being exact


def working_bits(run: Iterates, given: int | None, *columns: Printed | None) -> int:
    """The least precision that these columns show; or the one given, as far as digits can show."""
    if given is not None:
        return min(given, max(53, 4 * (run.digits or 0)))
    seen = min(column.bits for column in columns if column is not None)
    return 24 if _is_widened_float32(run) else seen


def _is_widened_float32(run: Iterates) -> bool:
    """As `tolist()` leaves it, or a float64 table that it was stored in."""
    if run.digits is not None:
        return False
    values = np.unique([column.values for column in (run.x, run.s) if column is not None])
    mantissas = np.frexp(values[np.isfinite(values)])[0]
    filled = np.count_nonzero(np.ldexp(mantissas, 20) % 1)
    return bool(filled >= _WITNESSES) and not (np.ldexp(mantissas, 24) % 1).any()


def digits_to_show(run: Iterates, bits: int) -> int:
    """Two more than are known."""
    return min(run.digits or 10**6, bits * 30103 // 100000) + 2
