"""Which of the named values in a file are M, q and the bounds, or the parts of a QP."""

import math
from collections.abc import Mapping
from typing import Any

from lcp_ref.files.names import ROLES, find, listing, plain, refuse_parts
from lcp_ref.files.notes import Notes
from lcp_ref.problems.problem import BOUND_NAMES
from proofs_check.core.errors import InputError

_LCP = {"M": (), "q": (), **BOUND_NAMES, "x0": (), "kappa": ()}
_QP = dict.fromkeys(["P", "q", "r", "A", "l", "u", "maximise"], ())
_QP_BOUNDS = {"lb": ("lo", "lower"), "ub": ("hi", "upper")}
_FORMS = (
    "An LCP is s = Mx + q, with bounds lb and ub. "
    "A QP is min ½xᵀPx + qᵀx + r with l ≤ Ax ≤ u and lb ≤ x ≤ ub."
)


def named_problem(data: Mapping[str, Any], notes: Notes) -> dict[str, str]:
    """The name of each part. The other names are warned of, or refused."""
    shapes = {key: shape_of(value) for key, value in data.items()}
    matrices = [key for key, shape in shapes.items() if len(shape) == 2 and min(shape) > 1]
    # In a workspace, m is some count, and the matrices L, U and Q are no l, u and q.
    is_count = math.prod(shapes.get("m", (0,))) == 1 and (matrices or data.keys() & {"M", "P", "A"})
    others = ["m"] * bool(is_count) + [key for key in matrices if key in ("L", "U", "Q")]
    names = [key for key in data if key not in others and 0 not in shapes[key]]
    found = _found(_QP, names, notes)
    is_qp = (
        not find("M", names, notes.name)
        and "q" in found
        and ("P" in found or ("A" in found and bool(found.keys() & {"l", "u"})))
    )
    found = found | _found(_QP_BOUNDS, names, notes) if is_qp else _found(_LCP, names, notes)
    unused = [key for key in data if key not in found.values() and 0 not in shapes[key]]
    if not is_qp:
        _refuse_other_problems(found, {key: shapes[key] for key in unused}, shapes, notes.name)
        if "M" not in found:
            found = {
                "M": _only_square({key: shapes[key] for key in unused}, data, notes.name)
            } | found
            unused.remove(found["M"])
    elif strange := [key for key in unused if len(key) == 1 and key not in "nmxyzs"]:
        raise InputError(f"{notes.name} is a QP in another form, with {listing(strange)}. {_FORMS}")
    elif found.keys() <= {"P", "q"} or ("P" not in found and len(set(shapes[found["A"]])) < 2):
        notes.warn("it is read as a QP or an LP. If it is an LCP, name its matrix M")
    refuse_parts((key for key in unused if key not in others), notes.name)
    if unused := [key for key in unused if not (is_qp and key in ("n", "m"))]:  # its sizes
        notes.warn(f"{listing(unused)} {'is' if len(unused) == 1 else 'are'} not used")
    return found


def _found(roles: Mapping[str, Any], names: list[str], notes: Notes) -> dict[str, str]:
    return {key: at for key in roles if (at := find(key, names, notes.name, roles[key]))}


def shape_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, list | tuple):
        return len(value), *(shape_of(value[0]) if value else ())
    return tuple(getattr(value, "shape", ()))


def _only_square(shapes: dict[str, tuple[int, ...]], data: Mapping[str, Any], name: str) -> str:
    """Or the only array, which may be [M | q]."""
    free = {key: shape for key, shape in shapes.items() if plain(key) not in ROLES}
    square = [k for k, s in free.items() if s == s[:1] * 2 != () and not isinstance(data[k], list)]
    best = list(free) if len(data) == 1 else [key for key in square if free[key][0] > 1] or square
    if len(best) != 1 or not free[best[0]]:
        raise InputError(f'{name} has no "M". It holds {listing(data)}. {_FORMS}')
    return best[0]


def _refuse_other_problems(
    found: dict[str, str], unused: dict[str, Any], shapes: dict[str, Any], name: str
) -> None:
    matrices = [key for key, shape in unused.items() if len(shape) == 2 and min(shape) > 1]
    vectors = [
        key for key, shape in shapes.items() if math.prod(shape) == max(shape, default=0) > 1
    ]
    pair = "M" not in found and len(matrices) == 2 and len({unused[key] for key in matrices}) == 1
    if "mu" in unused and "mu" in vectors and unused.keys() & {"W", "H"}:
        kind = "a friction problem, with coefficients 'mu'. Its cones make it no LCP"
    elif pair and not vectors:
        kind = f"a bimatrix game, with payoffs {listing(matrices)}. Write its equilibria as an LCP"
    elif (pair and len(vectors) == 1 and len(set(unused[matrices[0]])) == 1) or (
        "N" in matrices and unused["N"] == shapes.get("M")
    ):
        kind = "a horizontal LCP, Qx + Rs = b. If R is regular, give M = −R⁻¹Q and q = R⁻¹b"
    elif "A" in unused and "M" in found and {found.get("lb"), found.get("ub")} & {"l", "u"}:
        kind = f"a problem with both M and l ≤ Ax ≤ u. {_FORMS[:-1]}"
    else:
        return
    raise InputError(f"{name} holds {listing(shapes)}, and looks like {kind}.")
