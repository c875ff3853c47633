"""Options that several commands share. Numbers arrive as text, so that they stay exact."""

from typing import Annotated, Any

import typer


def option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


Problem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help="A file, or a family such as csizmadia:5.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Q = Annotated[str | None, option("--q", "FILE", "q, or 'centred' for q = e − Me.")]
X0 = Annotated[str | None, option("--x0", "FILE", "The start. Default: e, or else one is found.")]
Kappa = Annotated[
    str | None, option("--kappa", "K", "An upper bound of the handicap. Default: a proved one.")
]
Tau = Annotated[str | None, option("--tau", "T", "τ itself.")]
Theta = Annotated[str | None, option("--theta", "T", "θ itself.")]
TauFactor = Annotated[str | None, option("--tau-factor", "A", "τ = A/(1+4κ). Default: 1/16.")]
ThetaFactor = Annotated[
    str | None, option("--theta-factor", "B", "θ = B/((1+4κ)√n). Default: 1/4.")
]
Eps = Annotated[str | None, option("--eps", "E", "Stop when xᵀs ≤ E. Default: 1e-5.")]
Digits = Annotated[
    int | None, option("--digits", "D", "Digits of each step. Default: 50, more as κ needs.")
]
Iterations = Annotated[int | None, option("--iterations", "N", "Stop after N iterations.")]
Box = Annotated[
    str | None, option("--box", "R", "The bound x ≤ R of the enlarged problem, if that is needed.")
]
FromMu = Annotated[str | None, option("--from-mu", "MU", "Start on the central path at this μ.")]
Step = Annotated[
    str | None, option("--step", "RULE", "paper (default), or longest within the neighbourhood.")
]
Claims = Annotated[list[str] | None, option("--claims", "FILE.py", "Add your own claims.")]
AsPrinted = Annotated[
    bool, typer.Option("--as-printed", help="Let statements that are false as printed count.")
]
Report = Annotated[str | None, option("--report", "FILE", "Write one self-contained HTML page.")]
Figures = Annotated[str | None, option("--figures", "FILE", "Write its figures as .pdf or .png.")]
Jobs = Annotated[int, option("--jobs", "N", "Use N processes. Default: 1.")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Work on this Dask cluster.")]
