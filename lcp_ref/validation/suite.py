"""What the conformance suite holds. A name, once released, keeps its meaning."""

from dataclasses import dataclass
from fractions import Fraction

from lcp_ref.problems.families import csizmadia_matrix
from lcp_ref.validation.stopping import STOPPING_RULE

Number = int | Fraction


@dataclass(frozen=True)
class SuiteProblem:
    """Every number is a float64, so that a program in any language reads the same problem."""

    name: str
    tags: str
    description: str
    M: list[list[Number]]
    kappa: Number = 0
    x0: list[Number] | None = None  # e
    s0: list[Number] | None = None  # e


@dataclass(frozen=True)
class BadRun:
    name: str
    mistake: str
    description: str
    form: int = 0  # among the known mistakes of that name
    size: Number = 1
    problem: str = "csizmadia-4"
    stop: str | None = None  # the wrong rule: "mu", or "late" for one step too many


_MONOTONE: list[list[Number]] = [[2, 1, -1], [-1, 3, 2], [1, 0, 1]]
_C3, _C4 = (csizmadia_matrix(n).tolist() for n in (3, 4))
_D = [Fraction(1, 2**20), Fraction(1), Fraction(2**20)]

CASES = (
    SuiteProblem("one-dimension", "n=1", "The solution is x = 1/2, s = 0.", [[2]]),
    SuiteProblem(
        "zero-matrix", "n=1 singular ties", "M = 0: s stays 1, and Lemma 4.6 is an equality.", [[0]]
    ),
    SuiteProblem(
        "tie-identity",
        "ties degenerate",
        "M = I and q = 0: equal components throughout, and x = s = 0 in the solution.",
        [[1, 0], [0, 1]],
    ),
    SuiteProblem(
        "tie-handicap",
        "ties sufficient",
        "Not monotone. (1) is an equality on every vector with x₁x₂ > 0.",
        [[0, 1], [-4, 0]],
        Fraction(3, 4),
        s0=[2, 2],
    ),
    SuiteProblem(
        "skew-3",
        "skew-symmetric singular ties",
        "ΔxᵀΔs = 0 in every step, as for a linear program.",
        [[0, 1, -2], [-1, 0, 3], [2, -3, 0]],
    ),
    SuiteProblem("singular-2", "singular", "A whole segment of solutions.", [[1, 1], [1, 1]]),
    SuiteProblem(
        "off-centre-3",
        "monotone",
        "The start has δ > 0 and μ ≠ 1, so the first corrector is not zero.",
        _MONOTONE,
        s0=[Fraction(17, 8), 2, Fraction(31, 16)],
    ),
    SuiteProblem(
        "badly-scaled-3",
        "monotone badly-scaled",
        "DMD for D = diag(2⁻²⁰, 1, 2²⁰): the entries span 24 orders of magnitude.",
        [
            [a * m * b for m, b in zip(row, _D, strict=True)]
            for row, a in zip(_MONOTONE, _D, strict=True)
        ],
        x0=[1 / d for d in _D],
        s0=list(_D),
    ),
    SuiteProblem("csizmadia-3", "csizmadia monotone", "The largest monotone one.", _C3),
    SuiteProblem(
        "csizmadia-4", "csizmadia sufficient", "Its handicap is 3/4.", _C4, Fraction(3, 4)
    ),
)


BAD_RUNS = (
    BadRun("kappa-zero", "theta", "θ is that of κ = 0.", size=4),
    BadRun("theta-without-root", "theta", "θ has n in place of √n.", size=Fraction(1, 2)),
    BadRun("theta-slightly-off", "theta", "θ is 0.1% too large.", size=Fraction(1001, 1000)),
    BadRun("mu-full-theta", "mu-update", "μ is multiplied by 1 − θ.", size=2),
    BadRun("mu-from-gap", "mu-update", "μ is reset to xᵀs/n, not multiplied by 1 − θ/2.", 1),
    BadRun(
        "mu-before-corrector", "mu-update", "μ is updated before the corrector, not after it.", 2
    ),
    BadRun("no-corrector", "missing-corrector", "The corrector step (24) is not taken."),
    BadRun(
        "corrector-damped",
        "damped-corrector",
        "The corrector has length 0.95.",
        size=Fraction(19, 20),
    ),
    BadRun(
        "phi-t-corrector",
        "phi-t",
        "The corrector has the direction of φ(t) = t, not that of φ(t) = t² in (24).",
    ),
    BadRun(
        "phi-t-throughout",
        "phi-t",
        "The corrector has the direction of φ(t) = t, not that of φ(t) = t² in (24). So has the"
        " predictor, with −xs for −xs/2, and μ is multiplied by 1 − θ.",
        1,
    ),
    BadRun(
        "corrector-classical",
        "classical-corrector",
        "The corrector's right-hand side is the classical μe − xs, not that of (24).",
    ),
    BadRun("predictor-doubled", "predictor-length", "The predictor has −xs for −xs/2.", size=2),
    BadRun(
        "predictor-first",
        "predictor-first",
        "The predictor is taken before the corrector. Algorithm 3.1 corrects first.",
    ),
    BadRun(
        "predictor-stale",
        "stale-predictor",
        "The predictor's system (27) is formed at (x, s), not at the corrected point.",
    ),
    BadRun(
        "transposed", "transposed-m", "Mᵀ is used in place of M: rows and columns are mixed up."
    ),
    BadRun(
        "column-major",
        "transposed-m",
        "The matrix S + XM reaches the linear solver transposed, as when LAPACK is given C's rows.",
        3,
    ),
    BadRun("stops-on-mu", STOPPING_RULE, "It stops when μ ≤ ε.", problem="csizmadia-3", stop="mu"),
    BadRun(
        "stops-late",
        STOPPING_RULE,
        "It takes one step too many.",
        problem="csizmadia-3",
        stop="late",
    ),
)
