"""`solve`: the exact answer, checked before it is shown."""

import os
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from numbers import Rational
from typing import Any, Literal, NamedTuple, Unpack, cast

from flint import fmpz

from lcp_ref.common.ranges import deadline_after
from lcp_ref.common.words import numbers
from lcp_ref.exact.pivots.answer import Answer, Infeasible, NotSufficient, Solved, finished
from lcp_ref.exact.pivots.basis import System
from lcp_ref.exact.pivots.binary import Floats, as_floats, rational_matrix
from lcp_ref.exact.solving.strategy import answer
from lcp_ref.exact.solving.uniqueness import Uniqueness, uniqueness
from lcp_ref.files.certificate_file import certificate_file
from lcp_ref.files.load import load
from lcp_ref.options.source import Source
from lcp_ref.problems.problem import Problem
from proofs_check.certificates import answers
from proofs_check.certificates.answer_certificate import FORMAT, VERSION
from proofs_check.certificates.handicap_certificate import Side
from proofs_check.core.problem import Vector
from proofs_check.core.result import Result
from proofs_check.core.stored import matrix_text, vector_text

Outcome = Literal["solved", "infeasible", "not-sufficient"]
Stopped = Literal["time-limit"]
Fractions = tuple[Fraction, ...]
_ZERO = Fraction(0)
_OUTCOMES: dict[type, Outcome] = {
    Solved: "solved",
    Infeasible: "infeasible",
    NotSufficient: "not-sufficient",
}


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    outcome: Outcome | None  # None if it was stopped before anything was proved
    n: int
    x: Fractions | None = None
    s: Fractions | None = None
    unique: bool | None = None  # None if neither was proved
    another: Fractions | None = None  # a second solution
    farkas: Fractions | None = None
    witness: Fractions | None = None
    side: Side | None = None
    stopped: Stopped | None = None

    def __repr__(self) -> str:
        """Rounded, because Python refuses to print an integer of over 4,300 digits."""
        shown = (
            f"{key}={numbers(value) if isinstance(value, tuple) else repr(value)}"
            for key, value in vars(self).items()
            if value is not None
        )
        return f"SolveResult({', '.join(shown)})"


@dataclass
class Proved:
    """What the checker has accepted so far."""

    system: System
    answer: Answer | None = None
    s: Vector | None = None
    uniqueness: Uniqueness = field(default_factory=Uniqueness)
    stopped: Stopped | None = None

    @property
    def outcome(self) -> Outcome | None:
        return None if self.answer is None else _OUTCOMES[type(self.answer)]

    @property
    def unique(self) -> bool | None:
        if self.uniqueness.proof:
            return True
        return None if self.uniqueness.another is None else False

    def accept(self, found: Answer) -> None:
        s = None
        if isinstance(found, Infeasible):
            found = Infeasible(_tidied(found.farkas))
        elif isinstance(found, NotSufficient):
            found = NotSufficient(_tidied(found.witness), found.side)
        if isinstance(found, Solved):
            fault = answers.solution_fault(found.x, s := self.system.slack(found.x))
        elif isinstance(found, Infeasible):
            fault = answers.farkas_fault(self.system.lcp, found.farkas)
        else:
            fault = answers.witness_fault(self.system.lcp.M, found.witness, found.side)
        if fault:
            raise AssertionError(f"The checker refused lcp-ref's own answer: {fault}.")
        self.answer, self.s = found, s


def _tidied(direction: Vector) -> Vector:
    """The same direction in small integers if there are such, else with a largest entry of 1."""
    scaled: Vector = direction / (max(abs(direction)) or 1)
    multiple = reduce(fmpz.lcm, (value.q for value in scaled))
    return scaled * multiple if multiple < 10**6 else scaled


def solve(
    problem: Any,
    q: Any = None,
    *,
    max_time: Any = None,
    certificate: str | os.PathLike[str] | None = None,
    **options: Unpack[Source],
) -> SolveResult:
    """An exact solution, or a Farkas vector, or else a witness that M is not sufficient.

    `max_time`, in seconds, stops the search and keeps what is proved by then. `certificate` is a
    file to write for `verify`; it is left alone if nothing was proved.
    """
    deadline = deadline_after(max_time)
    floats = as_floats(problem)
    M = None if floats is None else rational_matrix(floats)
    loaded = load(problem if M is None else Problem(M), q, **options)
    with certificate_file(certificate, problem, q) as record:
        proved = settle(loaded, deadline, floats)
        if certificate is not None and proved.answer is not None:
            record.update(_record(proved))
    return _result(proved).with_read(loaded.read)


def settle(problem: Problem, deadline: float | None = None, floats: Floats | None = None) -> Proved:
    """`floats` is M itself, if it came as float64."""
    system = System(problem.lcp(), floats)
    proved = Proved(system)
    try:
        proved.accept(finished(answer(system, proved.accept), deadline))
        if isinstance(proved.answer, Solved):
            search = uniqueness(problem, system, proved.answer.x, deadline)
            proved.uniqueness = finished(search, deadline)
    except TimeoutError:
        proved.stopped = "time-limit"
    return proved


def _vectors(proved: Proved) -> dict[str, Vector]:
    """By their names in the result and in the certificate."""
    found, another = proved.answer, proved.uniqueness.another
    if isinstance(found, Solved):
        return {"x": found.x} | ({} if another is None else {"another": another})
    if isinstance(found, Infeasible):
        return {"farkas": found.farkas}
    return {} if found is None else {"witness": found.witness}


@Rational.register
class _Reduced(NamedTuple):
    numerator: int
    denominator: int


def _fractions(values: Vector) -> Fractions:
    """Fraction takes a Rational's word that it is in lowest terms, and skips a long gcd."""
    return tuple(
        Fraction(cast(Rational, _Reduced(int(value.p), int(value.q)))) if value else _ZERO
        for value in values
    )


def _result(proved: Proved) -> SolveResult:
    found = proved.answer
    vectors = _vectors(proved) | ({} if proved.s is None else {"s": proved.s})
    fields: dict[str, Any] = {key: _fractions(v) for key, v in vectors.items()}
    return SolveResult(
        status="certified" if isinstance(found, Solved | Infeasible) else "undecided",
        outcome=proved.outcome,
        n=proved.system.lcp.n,
        unique=proved.unique,
        side=found.side if isinstance(found, NotSufficient) else None,
        stopped=proved.stopped,
        **fields,
    )


def _record(proved: Proved) -> dict[str, Any]:
    record: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    record |= {"M": matrix_text(proved.system.lcp.M), "q": vector_text(proved.system.lcp.q)}
    record["outcome"] = proved.outcome
    record |= {key: vector_text(values) for key, values in _vectors(proved).items()}
    if isinstance(proved.answer, NotSufficient):
        record["side"] = proved.answer.side
    if proved.uniqueness.proof:
        record["uniqueness"] = proved.uniqueness.proof
    return record
