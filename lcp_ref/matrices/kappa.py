"""The κ of a run: the user's, held against what is known, or else the least that can be proved."""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq

from lcp_ref.matrices.csizmadia import csizmadia_matrix, csizmadia_scaling, csizmadia_witness
from lcp_ref.problem import Problem
from proofs_check.errors import InputError
from proofs_check.handicap import UpperBound, refutes
from proofs_check.numbers import text
from proofs_check.problem import Vector, vector
from proofs_check.setting import require


@dataclass(frozen=True)
class KappaChoice:
    value: fmpq | None  # None if none was given and none was found
    bound: UpperBound | None = None  # expected to prove the value; the checker decides
    witness: Vector | None = None  # refutes the value; without a value, refutes every κ


def choose_kappa(problem: Problem) -> KappaChoice:
    given = problem.kappa
    if given is not None:
        require(given >= 0, "κ", given, "at least 0")
    bound = _upper_bound(problem)
    if bound is not None and (given is None or bound.kappa <= given):
        return KappaChoice(bound.kappa if given is None else given, bound)
    if given is None:
        return KappaChoice(None)
    witnesses = (x for x in _suspects(problem) if refutes(problem.M, given, x))
    return KappaChoice(given, witness=next(witnesses, None))


def _upper_bound(problem: Problem) -> UpperBound | None:
    M, n = problem.M, problem.n
    if problem.certificate is not None:
        return UpperBound(M, problem.certificate)
    if csizmadia_matrix(n) == M:
        return UpperBound(M, {"kind": "scaling", "d": [text(d) for d in csizmadia_scaling(n)]})
    semidefinite = UpperBound(M, {"kind": "scaling", "d": ["1"] * n})
    return semidefinite if semidefinite.holds else None


def _suspects(problem: Problem) -> Iterator[Vector]:
    n = problem.n
    yield csizmadia_witness(n)
    for i in range(n):
        if problem.M[i, i] < 0:
            yield vector(fmpq(int(i == j)) for j in range(n))


def require_usable(choice: KappaChoice) -> None:
    if choice.value is None:
        cause = "No κ could be proved for M" if choice.witness is None else "M is not sufficient"
        raise InputError(f"{cause}, and Algorithm 3.1 needs a κ. Give one with --kappa.")
