"""A counterexample, for a person."""

import re

from lcp_ref.words import digits_apart, number, paragraph
from proofs_check.refuting.counterexample import Counterexample

LONGEST_DATA = 900  # characters


def sides(found: Counterexample) -> str:
    left, right, digits = found.left, found.right, digits_apart(found.left, found.right)
    return f"the left side is {number(left, digits)} and the right {number(right, digits)}"


def data_lines(found: Counterexample, indent: str = "") -> str:
    """Broken only between one value and the next, or between the rows of M."""
    data = found.data
    if len(data) > LONGEST_DATA:
        data = re.sub(r".*, (?=μ = )", "", data) + ", and the M, q and x that --json gives,"
    glued = re.sub(r"(?<!,) | (?![^\s,]+ = |\[)", "\0", data)
    return paragraph(glued, indent).replace("\0", " ")
