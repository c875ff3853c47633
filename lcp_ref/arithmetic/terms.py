"""What a method's terms mean in float64 and in mpmath. Nothing computed so is believed."""

from typing import Any

import numpy as np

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
_MPMATH: dict[str, Any] = OPERATIONS | {
    "least": min,
    "root": lambda a: a.context.sqrt(a),
    "sqrt": lambda a: a.context.sqrt(a) if a >= 0 else a.context.nan,
    "log": lambda a: a.context.log(a) if a > 0 else a.context.nan,
    "exp": lambda a: a.context.exp(a),
}

ON_FLOAT_ARRAYS: Operations = lambda term: _NUMPY[term.op]  # noqa: E731
ON_MPF_LISTS = on_lists(_MPMATH)
