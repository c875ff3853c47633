"""`lcp-ref fuzz`."""

from typing import Annotated, Any

import typer

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish, progress_bar
from lcp_ref.options.fuzz import Implemented

_Solver = Annotated[
    str | None,
    typer.Argument(metavar="SOLVER", help="file.py:function or package.module:function."),
]
_Command = Annotated[str | None, o.option("--command", "CMD", "A program, in place of SOLVER.")]
_Bounds = Annotated[
    bool, typer.Option("--bounds", help="The solver also takes lb and ub, for lb ≤ x ≤ ub.")
]
_Iterates = Annotated[
    bool, typer.Option("--iterates", help="The solver returns the rows of a run.")
]
_Examples = Annotated[int, o.option("--examples", "N", "Try N problems. Default: 500.")]
_MaxTime = Annotated[str | None, o.option("--max-time", "SECONDS", "Stop after this long.")]
_Timeout = Annotated[
    str | None, o.option("--timeout", "SECONDS", "A longer call is a hang. Default: 5.")
]
_MaxN = Annotated[int, o.option("--max-n", "N", "The largest random problem. Default: 8.")]
_Hard = Annotated[int | None, o.option("--hard", "N", "Also try the hard families up to n = N.")]
_Seed = Annotated[int, o.option("--seed", "S", "The same seed gives the same report. Default: 0.")]
_Matrices = Annotated[
    list[str] | None,
    o.option(
        "--matrices",
        "CLASS",
        "spd, positive-definite, contact, monotone, p or sufficient; may be repeated. "
        "Default: all.",
    ),
]
_Solvable = Annotated[bool, typer.Option("--solvable", help="Leave out infeasible problems.")]
_WellScaled = Annotated[
    bool, typer.Option("--well-scaled", help="Leave out badly scaled problems.")
]
_Tol = Annotated[str | None, o.option("--tol", "T", "The residual allowed. Default: 1e-6.")]
_Eps = Annotated[
    str | None, o.option("--eps", "E", "Judge by x, s ≥ 0 and xᵀs ≤ E, for interior-point methods.")
]
_Out = Annotated[str | None, o.option("--out", "DIR", "Save the failures there.")]
_Replay = Annotated[str | None, o.option("--replay", "DIR", "Rerun saved failures; do not search.")]


@o.takes(Implemented)
def command(
    solver: _Solver = None,
    command: _Command = None,
    bounds: _Bounds = False,
    iterates: _Iterates = False,
    examples: _Examples = 500,
    max_time: _MaxTime = None,
    timeout: _Timeout = None,
    max_n: _MaxN = 8,
    hard: _Hard = None,
    seed: _Seed = 0,
    matrices: _Matrices = None,
    solvable: _Solvable = False,
    well_scaled: _WellScaled = False,
    tol: _Tol = None,
    eps: _Eps = None,
    out: _Out = None,
    replay: _Replay = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    everything: o.All = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Find and shrink inputs that another solver gets wrong.

    SOLVER is called as function(M, q) with float64 arrays. It returns x, or None for "no
    solution", or raises NotImplementedError to give up.

    CMD reads {"M": [rows], "q": [...]} on standard input. Its last line of standard output is x
    as a JSON array, null, or "gave-up".

    With --bounds it is function(M, q, lb, ub), with ±inf for no bound. CMD gets the keys "lb" and
    "ub", with null for no bound.
    """
    keywords = o.keywords(locals())
    from lcp_ref.fuzzing.fuzz import fuzz
    from lcp_ref.report.fuzz_text import describe_fuzz

    with progress_bar("fuzzing") as progress:
        result = fuzz(**keywords, progress=progress)
    finish(result, as_json, lambda: describe_fuzz(result, everything))
