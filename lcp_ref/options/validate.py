"""The options of `validate`."""

from typing import Annotated, Any, TypedDict

from lcp_ref.options import Flag
from lcp_ref.options.drawing import Pictures
from lcp_ref.options.method import Stepping
from lcp_ref.options.source import Source


class Judging(TypedDict, total=False):
    algorithm: Annotated[Any, Flag("NAME", "3.1 (default), 5.1, classical, mehrotra or any.")]
    kappa: Annotated[Any, Flag("K", "The run's κ. Default: the least that can be proved.")]
    x0: Annotated[Any, Flag("FILE", "The run must start here.")]
    input_digits: Annotated[
        int | None, Flag("D", "Significant digits to trust. Default: those printed.", int)
    ]
    precision: Annotated[
        int | None, Flag("BITS", "Of the run's arithmetic, 24 for float32. Default: found.", int)
    ]
    rho: Annotated[Any, Flag("R", "For 5.1: ρ. Default: 0.95.")]
    reading: Annotated[
        str | None, Flag("NAME", "For 5.1: current, predicted or corrector-only. Default: any.")
    ]
    tol: Annotated[Any, Flag("T", "For --answer: the largest residual. Default: 1e-6.")]
    max_distance: Annotated[Any, Flag("D", "For --answer: the largest distance from x*.")]
    max_time: Annotated[
        Any, Flag("SECONDS", "For --answer: time to spend on the exact solution. Default: 60.")
    ]


class Validating(Source, Judging, Stepping, Pictures, total=False):
    pass
