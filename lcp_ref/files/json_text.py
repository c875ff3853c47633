"""A user's JSON, measured before it is parsed; and lists as NumPy and MATLAB print them."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from lcp_ref.files.spelling import is_number, respelt
from proofs_check.errors import InputError
from proofs_check.stored import MAX_N, parse_json, require_small


def parse_user_json(text: Callable[[], Iterable[str]], name: str) -> Any:
    require_small(text(), name)
    content = "".join(text())
    try:
        return parse_json(content, name)
    except InputError:
        if (printed := _printed_list(content.strip().removesuffix(";"))) is None:
            raise
        return printed


def _printed_list(content: str) -> list[Any] | None:
    """[1. 2.], [[1 2] [3 4]] or [1 2; 3 4], if that is all there is."""
    if re.fullmatch(r"\[[^\[\]]++\]", content):
        rows = re.split("[;\n]" if ";" in content else "$^", content[1:-1])
    elif re.fullmatch(r"\[\s*+(?:\[[^\[\];]++\][\s,]*+)++\]", content):
        rows = re.findall(r"\[([^\[\]]++)\]", content)
    else:
        return None
    if "," in content and re.search(r"[\d.] +[-+.\d]|,\s*,|\d,\d.*;|;.*\d,\d", content):
        return None  # the commas may be decimal marks, or an entry may be missing
    words = [row.replace(",", " ").split(maxsplit=MAX_N + 1) for row in rows if row.strip()]
    if not all(is_number(word) for row in words for word in row):
        return None
    return [[respelt(word) for word in row] for row in words]
