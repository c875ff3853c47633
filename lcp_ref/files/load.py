"""What a command's PROBLEM can be: a family, a file, or numbers in memory."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any, Unpack

from lcp_ref.files.notes import Notes, joined
from lcp_ref.files.problems import content, problem_from
from lcp_ref.files.spelling import NO_BOUND, find, respelt
from lcp_ref.files.vectors import Wanted
from lcp_ref.options import Source, require_known
from lcp_ref.problems.entries import exact_vector, square_matrix
from lcp_ref.problems.families import is_family, member
from lcp_ref.problems.problem import Problem, centred_q
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact


def load(
    source: Any, q: Any = None, *, x0: Any = None, kappa: Any = None, **options: Unpack[Source]
) -> Problem:
    """The problem, with any q, x0, κ or bounds given here in place of its own."""
    require_known(options, Source)
    problem = _problem(source, q is not None, options)
    if isinstance(q, str) and q.lower() in ("centred", "centered"):
        q = centred_q(problem.matrix)
    files: list[Notes] = []

    def entries(key: str, given: Any) -> Any:
        """From a file or from memory. `key` is what a file with several vectors calls it."""
        if key in ("lb", "ub") and isinstance(given, str) and (respelt(given) or given in NO_BOUND):
            return respelt(given) or given
        if not isinstance(given, str | os.PathLike):
            return Wanted(key, problem.n, problem.names, Notes("the arguments")).entries(given)
        wanted = Wanted(key, problem.n, problem.names, Notes(given))
        files.append(wanted.notes)
        return wanted.entries(content(wanted.notes, "vector", problem.n, wanted.pairs))

    if q is not None and problem.q is not None and problem.read:
        files.append(Notes(problem.name, left_out=[f"{problem.name}: its own q."]))
    for key, given in (("q", q), ("x0", x0)):
        if given is not None:
            where = f"{key} in {given}" if isinstance(given, str | os.PathLike) else key
            vector: Any = exact_vector(entries(key, given), problem.n, where)
            problem = replace(problem, **{key: vector})
    if kappa is not None:
        problem = replace(problem, kappa=exact(kappa, "κ"))
    lb, ub = entries("lb", options.get("lb")), entries("ub", options.get("ub"))
    for notes, side in product(files, ("lb", "ub")):  # a file of q may hold bounds too
        if options.get(side) is None and find(side, notes.passed_over, notes.name):
            raise InputError(
                f"{notes.name} is ambiguous: it also holds {side}, which may be meant or not. "
                f"Give --{side} {notes.name} if it is, and else --{side} with one number."
            )
    read = reduce(joined, map(Notes.read, files), problem.read)
    return replace(problem.with_bounds(lb, ub), read=read)


def _problem(source: Any, q_is_given: bool, options: Source) -> Problem:
    if isinstance(source, Problem):
        return source
    if isinstance(source, str) and is_family(source):
        return member(source)
    if isinstance(source, str | os.PathLike):
        notes = Notes(source, options.get("header"), options.get("index"))
        problem = problem_from(content(notes, "problem"), notes, q_is_given)
        return replace(problem, read=notes.read())
    if isinstance(source, Mapping) and not hasattr(source, "tocoo"):  # SciPy's DOK is a dict
        notes = Notes("the problem", format="dictionary")
        problem = problem_from(source, notes)
        return replace(problem, read=notes.read() if notes.warnings else None)
    return Problem(square_matrix(source))
