"""What the conformance suite holds. A name, once released, keeps its meaning."""

from dataclasses import dataclass
from fractions import Fraction

from lcp_ref.validation.examiner import STOPPING_RULE
from lcp_ref.validation.short_step.mistakes import CORRECT, Program31, mistakes
from proofs_check.methods.paper.method import PAPER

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
    problem: str
    mistake: str
    description: str
    way: Program31 = CORRECT
    size: Number = 1
    stop: str | None = None  # the wrong rule: "mu", or "late" for one step too many


def _csizmadia(n: int) -> list[list[Number]]:
    return [[(i == j) - (i > j) for j in range(n)] for i in range(n)]


_MONOTONE: list[list[Number]] = [[2, 1, -1], [-1, 3, 2], [1, 0, 1]]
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
    SuiteProblem("csizmadia-3", "csizmadia monotone", "The largest monotone one.", _csizmadia(3)),
    SuiteProblem(
        "csizmadia-4", "csizmadia sufficient", "Its handicap is 3/4.", _csizmadia(4), Fraction(3, 4)
    ),
)


def _bad(name: str, mistake: str, form: int = 0, size: Number = 1, description: str = "") -> BadRun:
    known = [known for known in mistakes(PAPER) if known.name == mistake][form]
    return BadRun(name, "csizmadia-4", mistake, description or known.words, known.way, size)


BAD_RUNS = (
    _bad("kappa-zero", "theta", 0, 4, "θ is that of κ = 0."),
    _bad("theta-without-root", "theta", 0, Fraction(1, 2), "θ has n in place of √n."),
    _bad("theta-slightly-off", "theta", 0, Fraction(1001, 1000), "θ is 0.1% too large."),
    _bad("mu-full-theta", "mu-update", 0, 2, "μ is multiplied by 1 − θ."),
    _bad("mu-from-gap", "mu-update", 1),
    _bad("mu-before-corrector", "mu-update", 2),
    _bad("no-corrector", "missing-corrector"),
    _bad(
        "corrector-damped",
        "damped-corrector",
        0,
        Fraction(19, 20),
        "The corrector has length 0.95.",
    ),
    _bad("phi-t-corrector", "phi-t"),
    _bad("phi-t-throughout", "phi-t", 1),
    _bad("corrector-classical", "classical-corrector"),
    _bad("predictor-doubled", "predictor-length", 0, 2, "The predictor has −xs for −xs/2."),
    _bad("predictor-first", "predictor-first"),
    _bad("predictor-stale", "stale-predictor"),
    _bad("transposed", "transposed-m"),
    _bad("column-major", "transposed-m", 3),
    BadRun("stops-on-mu", "csizmadia-3", STOPPING_RULE, "It stops when μ ≤ ε.", stop="mu"),
    BadRun("stops-late", "csizmadia-3", STOPPING_RULE, "It takes one step too many.", stop="late"),
)
