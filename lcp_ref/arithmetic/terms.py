"""What a method's terms mean in float64 and in mpmath. Nothing computed so is believed."""

from functools import cmp_to_key, reduce
from typing import Any

import numpy as np
from mpmath import libmp as mp

from lcp_ref.arithmetic.multiprecision import Raw
from proofs_check.core.evaluate import OPERATIONS
from proofs_check.core.program import Operations, on_lists

_NUMPY: dict[str, Any] = OPERATIONS | {
    "total": np.add.reduce,
    "dot": np.dot,
    "least": np.minimum.reduce,
    "root": np.sqrt,
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
}
ON_FLOAT_ARRAYS: Operations = lambda term: _NUMPY[term.op]  # noqa: E731


def on_raw_lists(bits: int) -> Operations:
    """mpmath's own routines, rounding to nearest. An `mpf` around each number doubles the cost."""

    def add(a: Raw, b: Raw) -> Any:
        return mp.mpf_add(a, b, bits, "n")

    def mul(a: Raw, b: Raw) -> Any:
        return mp.mpf_mul(a, b, bits, "n")

    def sqrt(a: Raw) -> Any:
        return mp.fnan if a[0] else mp.mpf_sqrt(a, bits, "n")

    by_size = cmp_to_key(mp.mpf_cmp)
    return on_lists(
        {
            "add": add,
            "sub": lambda a, b: mp.mpf_sub(a, b, bits, "n"),
            "mul": mul,
            "div": lambda a, b: mp.mpf_div(a, b, bits, "n"),
            "neg": mp.mpf_neg,
            "abs": mp.mpf_abs,
            "total": lambda v: reduce(add, v),
            "dot": lambda u, v: reduce(add, map(mul, u, v)),
            "least": lambda v: min(v, key=by_size),
            "max": lambda a, b: max(a, b, key=by_size),
            "root": sqrt,
            "sqrt": sqrt,
            "log": lambda a: mp.fnan if a[0] else mp.mpf_log(a, bits, "n"),
            "exp": lambda a: mp.mpf_exp(a, bits, "n"),
            "ceil": mp.mpf_ceil,
        }
    )
