"""What a file holds, and the problem in it. The content tells the format, not the name.

A named value that is not used gets a warning, unless the problem could be another one with it.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from lcp_ref.files.arrays import holds_arrays, read_arrays
from lcp_ref.files.brackets import parse_brackets, parse_records
from lcp_ref.files.lp_format import LP_START, parse_lp
from lcp_ref.files.matrix_market import BANNER, parse_matrix_market
from lcp_ref.files.model import Model
from lcp_ref.files.mps import MPS_START, parse_mps
from lcp_ref.files.notes import Notes
from lcp_ref.files.siconos import is_siconos, parse_siconos
from lcp_ref.files.source import decoded, unpacked
from lcp_ref.files.spelling import (
    LCP_PARTS,
    NO_BOUND,
    QP_PARTS,
    ROLES,
    find,
    is_number,
    listing,
    plain,
)
from lcp_ref.files.table_parts import table_problem
from lcp_ref.files.tables import Table, parse_table
from lcp_ref.options import Factors
from lcp_ref.problems.entries import constraint_matrix, name_list, square_matrix
from lcp_ref.problems.problem import Problem, lcp_from
from lcp_ref.problems.programme import FORMS, qp_from
from proofs_check.check.certificates.sparse import Sparse, as_sparse
from proofs_check.check.stored import MAX_N, Budget
from proofs_check.terms.errors import InputError

# What a saved failure of `fuzz` says of how the solver was called.
FAILURE_KEYS = {"format", "version", "kind", "iterates", "method", "tol", "eps"}
FAILURE_KEYS |= Factors.__annotations__.keys()
# Only so spelt: in MATLAB's quadprog H is no h, and with Aeq, x ≥ 0 is not the default.
_AS_SPELT = ("c", "G", "h", "b", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
_SIGNS_OF_A_QP = [{"G", "h"}, {"c", "A"}, {"c", "bounds"}, {"A_ub"}, {"A_eq"}]
# What stands beside a problem in a workspace: its solution, its slack, and the vector of ones.
_HARMLESS = re.compile(
    r"[xyzsw](0|star|opt|sol|true|ref|exact|init)?|e|ans(wer)?|sol(ution)?|expected.*|initvals"
)


def content(
    notes: Notes,
    wanted: Literal["problem", "vector", "run"],
    n: int = 0,
    first: Callable[[str], Any] | None = None,
) -> Any:
    """A `Table`, a `Model`, a dictionary, or a list or an array.

    `n` is a vector's length. A text is offered to `first`, which may return None.
    """
    name, ending = notes.name, notes.name.lower().removesuffix(".gz")
    try:
        data = unpacked(notes.path)
        if holds_arrays(data, name):
            return read_arrays(data, notes)
        text = decoded(data, name)
        del data  # which may be large
        if first and (found := first(text)) is not None:
            return found
        if wanted == "problem":
            is_lp, is_mps = LP_START.match(text), MPS_START.search(text)
            if is_lp or (ending.endswith(".lp") and not is_mps):
                return parse_lp(text, notes)
            if is_mps or ending.endswith((".mps", ".qps")):
                return parse_mps(text, notes)
        if wanted != "run":  # whose numbers are made exact only one at a time
            Budget(name).foresee([[text]])
        elif records := parse_records(text, notes):
            return records
        if BANNER.search(text, 0, 2**16) or ending.endswith(".mtx"):
            if wanted == "run":
                raise InputError(f"{name} is Matrix Market. Save the run as CSV, .mat or .npz.")
            return parse_matrix_market(text, notes)
        if (listed := parse_brackets(text, notes, wanted == "vector")) is not None:
            return listed
        if wanted == "problem" and is_siconos(text, name):
            return parse_siconos(text, notes)
        return parse_table(text, notes, None if wanted == "run" else max(n, MAX_N))
    except MemoryError:
        raise InputError(f"{name} does not fit the memory. A dense n may be {MAX_N:,}.") from None


def problem_from(data: Any, notes: Notes, q_is_given: bool = False) -> Problem:
    """From a file's `content`, or from a dictionary in memory."""
    if isinstance(data, Model):
        return data.problem()
    if isinstance(data, Table):
        return problem_of(table_problem(data, notes, q_is_given), notes, {})
    if not isinstance(data, Mapping):
        return problem_of(split(data, notes.name), notes, {})
    if str(data.get("format")) == "lcp-ref-failure":
        data = {key: value for key, value in data.items() if key not in {*FAILURE_KEYS, "kappa"}}
    return named_problem(data, notes)


def named_problem(data: Mapping[str, Any], notes: Notes) -> Problem:
    data = {key: None if 0 in shape_of(value) else value for key, value in data.items()}
    shapes = {key: shape_of(value) for key, value in data.items() if value is not None}
    matrices = {key: shape for key, shape in shapes.items() if len(shape) == 2 and min(shape) > 1}
    found, is_qp = _roles(data, shapes, matrices, notes)
    unused = [key for key in shapes if key not in found.values()]
    if kind := _other_problem(found, unused, shapes, matrices):
        raise InputError(f"{notes.name} holds {listing(data)}, and looks like {kind}")
    if not is_qp and found.get("M") not in shapes:
        found["M"] = _only_square(unused, data, notes.name)
        unused.remove(found["M"])
    empty = [key for key in data if data[key] is None and key not in found.values()]
    notes.refuse_parts(unused + [key for key in empty if key != "integrality"])
    parts = {key: at_most_2d(data[at], f"{at} in {notes.name}") for key, at in found.items()}
    if not is_qp and "lb" in parts and parts["lb"] is None:
        raise InputError(
            f"{notes.name} is ambiguous: its empty lb may mean x ≥ 0, or that x is free. "
            "Give lb as 0, or as -inf."
        )
    if getattr(parts.get("kappa"), "shape", ()) in ((1,), (1, 1)):  # MATLAB's scalars
        parts["kappa"] = parts["kappa"].flat[0]
    if len(data) == 1 and not is_qp and not isinstance(data.get("M"), list):
        parts = split(parts["M"], notes.name)
    problem = problem_of(parts, notes, found)
    if doubtful := [key for key in unused if _could_belong(key, data[key], problem)]:
        raise InputError(
            f"{notes.name} is ambiguous: {listing(doubtful[:1])} may be a bound or another part of "
            f"the problem, or may be none. Give it its name, or leave it out. {FORMS}"
        )
    notes.unused([key for key in unused if not (is_qp and key in ("n", "m"))])  # but for its sizes
    return problem


def problem_of(parts: dict[str, Any], notes: Notes, found: Mapping[str, str]) -> Problem:
    """`found` has the name that each part had in the file."""
    used = (key for key in parts if parts[key] is not None)
    shown = (f"{listing([found[k]])} as {k}" if found.get(k, k) != k else k for k in used)
    notes.format += f" ({', '.join(shown)})"
    problem = (lcp_from if "M" in parts else qp_from)(parts, notes.name)
    names = name_list(parts.get("names"), problem.n, f"names in {notes.name}")
    if names and len(set(names)) < len(names):
        raise InputError(f"names in {notes.name} gives two variables one name.")
    return replace(problem, names=names)


def shape_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | tuple):
        return len(value), *(shape_of(value[0]) if value else ())
    return tuple(getattr(value, "shape", ()))


def split(A: Any, name: str) -> dict[str, Any]:
    """A matrix that stands alone is M, or [M | q] if it has one more column."""
    A = at_most_2d(A, name)
    n, *columns = shape_of(A) or (0,)
    if columns != [n + 1] or (isinstance(A, list) and any(shape_of(row) != (n + 1,) for row in A)):
        return {"M": A}
    if isinstance(A, list | np.ndarray):
        return {"M": [row[:-1] for row in A], "q": [row[-1] for row in A]}
    A = constraint_matrix(A, n + 1, name)
    M = Sparse.of((n, n), (entry for entry in A if entry[1] < n))
    return {"M": M, "q": A @ np.array([0] * n + [1], object)}


def at_most_2d(value: Any, where: str) -> Any:
    if getattr(value, "ndim", 0) > 2:
        raise InputError(f"{where} has {value.ndim} dimensions; it may have one or two.")
    return value.reshape(1) if isinstance(value, np.ndarray) and not value.ndim else value


def _roles(
    data: Mapping[str, Any], shapes: dict[str, Any], matrices: dict[str, Any], notes: Notes
) -> tuple[dict[str, str], bool]:
    """The name of each part, and whether they are a QP's."""
    # In a workspace, m is some count, and the matrices L, U and Q are no l, u and q.
    is_count = math.prod(shapes.get("m", ())) == 1 and (matrices or data.keys() & {"M", "P", "A"})
    others = (matrices.keys() & {"L", "U", "Q"}) | ({"m"} if is_count else set())
    others |= {key for key in data if plain(key).endswith("names") and not shapes.get(key)}
    left = [key for key in data if key not in others]
    known = set(map(plain, left))
    is_qp = any(known >= {*letters} for letters in ("pq", "aql", "aqu"))
    is_qp = "m" not in known and (is_qp or any(sign <= data.keys() for sign in _SIGNS_OF_A_QP))
    found = {}
    for key in QP_PARTS if is_qp else LCP_PARTS:
        if at := find(key, left, notes.name):
            found[key] = left.pop(left.index(at))
    found |= {key: key for key in _AS_SPELT if is_qp and key in left}
    if _could_be_an_lcp(data, found, notes):
        raise InputError(
            f"{notes.name} is ambiguous: {listing(found.values())} may be a QP or an LP, or an LCP "
            "whose matrix has another name. For the first, add r = 0. For an LCP, call it M."
        )
    return found, is_qp


def _could_be_an_lcp(data: Mapping[str, Any], found: dict[str, str], notes: Notes) -> bool:
    """With the matrix A and bounds l and u, or with the matrix P."""
    if "A" in found and found.keys() <= {"A", "q", "l", "u"}:
        return len(set(shape_of(data[found["A"]]))) < 2
    if found.keys() != {"P", "q"} or data[found["P"]] is None:
        return False
    if notes.format not in ("JSON", "dictionary"):  # in a workspace any square matrix may be M
        return True
    P = as_sparse(square_matrix(data[found["P"]], f"P in {notes.name}"))
    return list(P) != list(P.transpose())


def _only_square(unused: list[str], data: Mapping[str, Any], name: str) -> str:
    """Of arrays, the largest rather than a scalar. Or the only value, which may be [M | q]."""
    free = {key: shape_of(data[key]) for key in unused if plain(key) not in ROLES}
    square = [k for k, s in free.items() if getattr(data[k], "ndim", 0) == 2 and s[0] == s[1]]
    best = list(free) if len(data) == 1 else [key for key in square if free[key][0] > 1] or square
    if len(best) != 1 or not free[best[0]]:
        raise InputError(f'{name} has no "M". It holds {listing(data)}. {FORMS}')
    return best[0]


def _other_problem(
    found: dict[str, str], unused: list[str], shapes: dict[str, Any], matrices: dict[str, Any]
) -> str | None:
    vectors = [key for key in shapes if key not in matrices and math.prod(shapes[key]) > 1]
    no_matrix = not found.keys() & {"M", "P", "A", *_AS_SPELT}
    pair = no_matrix and len(matrices) == 2 and len(set(matrices.values())) == 1
    if "mu" in vectors and shapes.keys() & {"W", "H"}:
        return "a friction problem, with coefficients mu. Its cones make it no LCP."
    if pair and not vectors:
        return "a bimatrix game. Write its equilibria as an LCP first."
    if (pair and len(vectors) == 1) or matrices.get("N", 0) == matrices.get("M"):
        return "a horizontal LCP, Qx + Rs = b. If R is regular, give M = −R⁻¹Q and q = R⁻¹b."
    if ("M" in found and "A" in unused and shapes.keys() & {"l", "u"}) or {*"Hf"} <= {*unused}:
        return f"a QP in another form. {FORMS}"
    return None


def _could_belong(key: str, value: Any, problem: Problem) -> bool:
    """Whether an unused value has the size of a bound, or in a QP that of a constraint."""
    shape = shape_of(value)
    first = value
    while isinstance(first, list | tuple | np.ndarray) and shape_of(first):
        first = first[0]
    is_text = isinstance(first, str) and not (is_number(first) or first in NO_BOUND)
    if is_text or _HARMLESS.fullmatch(plain(key)) or key in ("n", "m"):
        return False
    if math.prod(shape) == 1:  # CompEcon calls its bounds a and b, and one number is for all
        return len(key) == 1 if problem.qp else key in ("a", "b")
    if problem.qp:
        return len(key) == 1 or bool({*shape} & ({problem.n, problem.qp.A.nrows()} - {1}))
    is_square = shape == (problem.n, problem.n)  # a factor of M, say
    is_thin = math.prod(shape) in (problem.n, 2 * problem.n)
    return problem.n in shape and not is_square and (is_thin or key in ("A", "C", "G"))
