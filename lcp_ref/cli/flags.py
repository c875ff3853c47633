"""Every option of the command line, under the heading that `--help` gives it.

An option is a keyword of the command's function and a row here: `--max-n` is `max_n=`. It is
passed on only if it was typed, so its default is the function's. Numbers arrive as text, so that
they stay exact.
"""

from typing import NamedTuple


class Flag(NamedTuple):
    """`usage` is "--switch", "--option VALUE", "ARGUMENT" or "[ARGUMENT]"; "..." repeats it."""

    commands: str
    usage: str
    help: str
    kind: type = str
    keyword: str = ""  # where the usage does not spell it


# Commands that take the same options.
READ = "audit verify run validate solve handicap export"
CHOOSE = "audit prove explain search run validate fuzz"
SCALE = "audit prove search run validate fuzz"
STEP = "audit run validate"
DRAW = "audit verify validate"
WRITE = f"{DRAW} run export solve handicap prove vectors"
ALL = "audit verify prove explain search run tables validate fuzz vectors solve handicap export"

_PROBLEM = "A file, or a family such as csizmadia:5."
_START = "The start. Default: e, or else one is found."
_READINGS = "current, predicted or corrector-only."
_CLASSES = "spd, positive-definite, contact, monotone, p or sufficient (--qp: spd, contact, lp)"
_FORMATS = ".json .csv .tsv .txt .mtx .dat .mat .npz .npy"

FLAGS = {
    "What to check": [
        Flag("verify", "FILE", "A trace or a certificate."),
        Flag("explain", "[CLAIM]", "Such as lemma-4.10. Default: list all."),
        Flag("search", "CLAIM", "A name that `explain` lists."),
        Flag("prove", "--sharp", "Use the sharpened Lemma 4.5."),
        Flag("audit prove explain search", "--claims FILE.py...", "Add your own claims."),
        Flag("audit verify", "--as-printed", "Let statements that are false as printed count."),
        Flag("audit verify", "--strict", "Certify only with κ proved, your problem and a step."),
        Flag("explain", "--errata", "Print the errata in Markdown."),
        Flag("search", "--tightest", "Also find the largest ratio of left side to right."),
        Flag("validate", "--iterates FILE", "A table k,mu,x1,…,s1,…, a trace, .mat or .npz."),
        Flag("validate", "--answer FILE", "Any solver's x."),
    ],
    "The solver": [
        Flag("fuzz", "[SOLVER]", "file.py:function or package.module:function."),
        Flag("fuzz", "--command CMD", "A program, in place of SOLVER."),
        Flag("fuzz", "--bounds", "The solver also takes lb and ub, for lb ≤ x ≤ ub."),
        Flag("fuzz", "--qp", "The solver takes P, q, A, l, u: min ½xᵀPx + qᵀx with l ≤ Ax ≤ u."),
        Flag("fuzz", "--iterates", "The solver returns the rows of a run."),
    ],
    "The problem": [
        Flag("run validate solve handicap export", "PROBLEM", _PROBLEM),
        Flag("audit", "[PROBLEM]", f"{_PROBLEM} Default: csizmadia:4."),
        Flag("tables", "[PROBLEM]...", "Default: the paper's Tables 1 and 2.", keyword="problems"),
        Flag("verify", "--problem PROBLEM", "Confirm that the file is about this problem."),
        Flag(READ.replace(" handicap", ""), "--q FILE", "q, or 'centred' for q = e − Me."),
        Flag("audit run", "--kappa K", "An upper bound of the handicap. Default: a proved one."),
        Flag("validate", "--kappa K", "The run's κ. Default: the least that can be proved."),
        Flag("export", "--kappa K", "A κ to store with it."),
        Flag("audit", "--x0 FILE", _START),
        Flag("run", "--x0 FILE", f"{_START} For 5.1, 'paper' is x = s = e, feasible or not."),
        Flag("validate", "--x0 FILE", "The run must start here."),
        Flag("export", "--x0 FILE", "A start to store with it."),
        Flag(READ, "--lb FILE|X", "Lower bounds on x: a file, one number, or -inf."),
        Flag(READ, "--ub FILE|X", "Upper bounds on x: a file, one number, or inf."),
        Flag(READ, "--header/--no-header", "Whether a table's first row is no data."),
        Flag(READ, "--index/--no-index", "Whether a table's first column is no data."),
    ],
    "The method": [
        Flag("run", "--algorithm 3.1|5.1", "The paper's algorithm. Default: 3.1."),
        Flag("validate", "--algorithm NAME", "3.1 (default), 5.1, classical, mehrotra or any."),
        Flag(CHOOSE, "--phi EXPR", "φ(t), in the paper's form (6). Default: t^2."),
        Flag(CHOOSE, "--phi-bar EXPR", "φ̄(t), in form (5), as most papers have it."),
        Flag(CHOOSE, "--direction EXPR", "p(v) itself."),
        Flag(CHOOSE, "--shape NAME", "corrector-predictor (default) or full-newton."),
        Flag(CHOOSE, "--best", "The general theorem, with its longest step."),
        Flag(CHOOSE, "--method FILE.py", "A method of your own, with its lemmas."),
        Flag("tables", "--phi EXPR...", "A column for each φ(t), form (6)."),
        Flag("tables", "--phi-bar EXPR...", "For each φ̄(t), form (5)."),
        Flag("tables", "--direction EXPR...", "For each p(v)."),
        Flag("verify", "--method FILE.py", "Confirm that the trace is about this method."),
        Flag("tables", "--method FILE.py...", "For each method of yours."),
        Flag("tables", "--shape NAME...", "Each direction in each shape."),
        Flag("tables", "--best", "The longest step that is proved."),
        Flag("tables", "--paper", "Add the paper's method."),
        Flag(SCALE, "--tau-factor A", "τ = A/(1+4κ). The paper's is 1/16."),
        Flag(SCALE, "--theta-factor B", "θ = B/((1+4κ)√n). The paper's is 1/4."),
        Flag(STEP, "--tau T", "τ itself."),
        Flag(STEP, "--theta T", "θ itself."),
        Flag("audit run", "--step RULE", "paper (default), or longest within the neighbourhood."),
        Flag("run tables validate", "--rho R", "For 5.1: ρ. Default: 0.95."),
        Flag("run tables", "--reading NAME", f"For 5.1: {_READINGS} Default: current."),
        Flag("validate", "--reading NAME", f"For 5.1: {_READINGS} Default: any."),
    ],
    "The run": [
        Flag(f"{STEP} tables", "--eps E", "The end is at xᵀs ≤ E. Default: 1e-5."),
        Flag(STEP, "--iterations N", "Stop after N iterations, even short of that.", int),
        Flag("tables", "--iterations N", "Leave out longer runs. Default: 50000.", int),
        Flag(STEP, "--box R", "The bound x ≤ R of the enlarged problem, if that is run."),
        Flag("audit run", "--digits D", "The least digits of each step. Default: 50.", int),
        Flag("audit run", "--from-mu MU", "Start on the central path at this μ."),
        Flag("run", "--arithmetic NAME", "For 5.1: mpmath (default) or float64."),
    ],
    "What to try": [
        Flag("search", "--examples N", "Small problems. Default: 600 steps or 60 runs.", int),
        Flag("fuzz", "--examples N", "Try N problems. Default: 500.", int),
        Flag("search", "--max-n N", "The largest problem. Default: 8, or 64 for a page.", int),
        Flag("fuzz", "--max-n N", "The largest random problem. Default: 8.", int),
        Flag("tables", "--max-n N", "Leave out the larger sizes.", int),
        Flag("search", "--max-kappa K", "The largest κ. Default: 1e6."),
        Flag("fuzz", "--hard N", "Also try the hard families up to n = N.", int),
        Flag("search fuzz", "--seed S", "The same seed gives the same report. Default: 0.", int),
        Flag("fuzz", "--matrices CLASS...", f"{_CLASSES}; may be repeated. Default: all."),
        Flag("fuzz", "--solvable", "Leave out problems that have no solution."),
        Flag("fuzz", "--well-scaled", "Leave out badly scaled problems."),
        Flag("fuzz", "--replay DIR", "Rerun saved failures; do not search."),
    ],
    "What counts as right": [
        Flag("validate", "--input-digits D", "Significant digits to trust. Default: all.", int),
        Flag("validate", "--precision BITS", "The run's; 24 for float32. Default: found.", int),
        Flag("validate", "--tol T", "For --answer: the largest residual. Default: 1e-6."),
        Flag("validate", "--max-distance D", "For --answer: the largest distance from x*."),
        Flag("fuzz", "--timeout SECONDS", "A longer call is a hang. Default: 5."),
        Flag("fuzz", "--tol T", "The residual allowed. Default: 1e-6."),
        Flag("fuzz", "--eps E", "Judge by x, s ≥ 0 and xᵀs ≤ E, for interior-point methods."),
    ],
    "Time and processes": [
        Flag("validate", "--max-time SECONDS", "For --answer: time to solve exactly. Default: 60."),
        Flag("fuzz", "--max-time SECONDS", "Stop after this long."),
        Flag("solve", "--max-time SECONDS", "Stop, and report what is proved so far."),
        Flag("handicap", "--max-time SECONDS", "Then report what is proved so far. Default: 60."),
        Flag("audit", "--jobs N", "For N > 1, check in N processes while the run goes on.", int),
        Flag("verify fuzz", "--jobs N", "Use N processes. Default: 1.", int),
        Flag("verify fuzz", "--scheduler ADDRESS", "Work on this Dask cluster."),
    ],
    "Output": [
        Flag("export", "FILE", f"Its extension names the format: {_FORMATS}"),
        Flag("vectors", "DIR", "New, empty, or holding an earlier suite.", keyword="directory"),
        Flag("audit", "--trace FILE", "Write a trace that `verify` re-checks (.gz zips)."),
        Flag("audit", "--resume", "Continue the trace."),
        Flag("run", "--iterates FILE", "Write the table k,mu,x1,…,s1,…."),
        Flag("solve handicap", "--certificate FILE", "Write the evidence that `verify` re-checks."),
        Flag("prove", "--coq DIR", "Write the proof for Coq, and check it if Coq is there."),
        Flag("fuzz", "--out DIR", "Save the failures there."),
        Flag(DRAW, "--report FILE", "Write one self-contained HTML page."),
        Flag(DRAW, "--figures FILE", "Its figures as .pdf or .png; with {name}, one to a file."),
        Flag(DRAW, "--figure NAME...", "Only this figure, such as lemma-4.5. Repeatable."),
        Flag(WRITE, "--force", "Let an output replace any file but an input."),
        Flag("audit verify prove fuzz", "--all", "The long report.", keyword="everything"),
        Flag("tables", "--csv", "Print it as CSV."),
        Flag("prove explain tables", "--latex", "Print it in LaTeX."),
        Flag(ALL, "--json", "Print one JSON object."),
    ],
}
