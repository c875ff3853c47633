"""Read a solver's x. NaN or ∞ in it makes a wrong answer, not unusable input."""

import re
from typing import Any

from lcp_ref.inputs import load_vector
from proofs_check.errors import InputError
from proofs_check.problem import Vector

# How `proofs_check.numbers` refuses such an entry, from whichever format it came.
_REFUSAL = re.compile(r"(.*: '[+-]?(?:s?nan|inf|infinity|oo|zoo)') is not a finite.*", re.I | re.S)


class NotFinite(Exception):
    """Its text names the place and the entry."""


def load_answer(source: Any, n: int) -> Vector:
    try:
        return load_vector(source, n, "x")
    except InputError as error:
        if match := _REFUSAL.fullmatch(str(error)):
            raise NotFinite(f"{match[1]} is not finite.") from None
        raise
