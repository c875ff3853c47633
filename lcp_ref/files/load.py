"""What a command's PROBLEM can be: a family, a file, or numbers in memory."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from lcp_ref.files.problems import read_problem, read_vector
from lcp_ref.options import require_known
from lcp_ref.options.source import Source
from lcp_ref.problems.entries import exact_vector, square_matrix
from lcp_ref.problems.families import is_family, member
from lcp_ref.problems.problem import Problem, centred_q, from_mapping
from proofs_check.core.numbers import exact
from proofs_check.core.problem import Vector


def load(
    source: Any, q: Any = None, *, x0: Any = None, kappa: Any = None, **options: Unpack[Source]
) -> Problem:
    """The problem, with any q, x0 or κ given here in place of its own."""
    require_known(options, Source)
    problem = _problem(source)
    if isinstance(q, str) and q.lower() in ("centred", "centered"):
        problem = replace(problem, q=centred_q(problem.matrix))
    elif q is not None:
        problem = replace(problem, q=load_vector(q, problem.n, "q"))
    if x0 is not None:
        problem = replace(problem, x0=load_vector(x0, problem.n, "x0"))
    if kappa is not None:
        problem = replace(problem, kappa=exact(kappa, "κ"))
    return problem


def load_vector(source: Any, n: int, name: str) -> Vector:
    """From a file or from memory. `name` is also the key looked for in a file that has keys."""
    if isinstance(source, str | os.PathLike):
        return read_vector(Path(source), n, name)
    return exact_vector(source, n, name)


def _problem(source: Any) -> Problem:
    if isinstance(source, Problem):
        return source
    if isinstance(source, str) and is_family(source):
        return member(source)
    if isinstance(source, str | os.PathLike):
        return read_problem(Path(source))
    if isinstance(source, Mapping) and not hasattr(source, "tocoo"):  # SciPy's DOK is a dict
        return from_mapping(source, "the problem")
    return Problem(square_matrix(source))
