"""What traces and certificates share: strict JSON, exact numbers as strings, and the limits."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from flint import fmpq, fmpq_mat

from proofs_check.check.problem import Vector, vector
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import parse, quoted, text

MAX_N = 2000
MAX_BYTES = 512 * 2**20  # of problem data, after decompression
MAX_DEPTH = 32

_FIRST_ROW = re.compile(r"\[\s*+\[([^\[\]]*+)")
_EXPONENT = re.compile(r"[eEdD][+-]?0*([1-9][0-9]{2,5})\b")
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.)*+"?|([\[\]{}])', re.DOTALL)


class Budget:
    """Holds exact numbers to the limit on data: the text 1e100000 counts as 100,000 digits."""

    def __init__(self, where: str) -> None:
        self._where, self._bits, self._foreseen = where, 0, 0

    def foresee(self, rows: Iterable[Any]) -> None:
        """Refuse text by its exponents alone, before the time is spent on unpacking them."""
        texts = (" ".join(e for e in row if type(e) is str) for row in rows if type(row) is list)
        lettered = (line for line in texts if any(letter in line for letter in "eEdD"))  # quicker
        self._foreseen += sum(int(found) for line in lettered for found in _EXPONENT.findall(line))
        self._require(self._foreseen)

    def spend(self, values: Iterable[fmpq]) -> None:
        self._bits += sum(map(fmpq.height_bits, values))
        self._require(self._bits * math.log10(2))

    def _require(self, digits: float) -> None:
        if digits > MAX_BYTES:
            raise InputError(f"{self._where}: written out, the numbers exceed the limit of 512 MB.")


def require_small(pieces: Iterable[str], where: str) -> None:
    """Measure JSON before parsing it, which takes tens of times the memory of its text."""
    entries = lists = width = 0
    for number, piece in enumerate(pieces):
        entries, lists = entries + piece.count(","), lists + piece.count("[") + piece.count("{")
        if number == 0 and (row := _FIRST_ROW.search(piece, 0, 2**18)):
            width = row[1].count(",") + 1
        too_wide = width > MAX_N + (lists <= MAX_N + 1)  # a bare [M | q] has one more column
        if too_wide or entries > 3 * MAX_N**2 or lists > 500 * MAX_N:
            raise InputError(f"{where} has too many entries: n must be at most {MAX_N:,}.")


def require_shallow(content: str, where: str) -> None:
    if content.count("[") + content.count("{") <= MAX_DEPTH:
        return
    depth = 0
    for match in _STRING_OR_BRACKET.finditer(content):
        if match[1]:
            depth += 1 if match[1] in "[{" else -1
            if depth > MAX_DEPTH:
                raise InputError(f"{where}: the JSON is nested deeper than {MAX_DEPTH}.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers differ on which of two equal keys counts, so a file with them says two things."""
    record = dict(pairs)
    if len(record) != len(pairs):
        raise ValueError("a key is repeated")
    return record


def parse_json(content: str, where: str) -> Any:
    """JSON with its numbers left as text, so that 0.1 stays a tenth."""
    if len(content) > MAX_N:
        require_small([content], where)
    require_shallow(content, where)
    try:
        return json.loads(
            content,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        )
    except ValueError as error:
        raise InputError(f"{where} is not valid JSON: {error}.") from None


def json_line(record: Mapping[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"


def require_version(record: Mapping[str, Any], known: Iterable[int], where: str) -> None:
    if record.get("version") not in [str(version) for version in known]:
        raise InputError(
            f"{where} has format version {quoted(record.get('version'))}, which this release "
            "does not know. Upgrade lcp-ref."
        )


def require_keys(record: Any, keys: str, where: str) -> None:
    if not isinstance(record, dict):
        raise InputError(f"{where} is not a JSON object.")
    if wrong := record.keys() ^ set(keys.split()):
        key = min(wrong)
        raise InputError(f"{where}: {quoted(key)} is {'unknown' if key in record else 'missing'}.")


def require_known_keys(record: Mapping[str, Any], known: str, where: str) -> None:
    """A key that is not checked could state anything under the cover of a certified file."""
    if unknown := record.keys() - set(known.split()):
        raise InputError(f"{where} has the key {quoted(min(unknown))}, which is no part of it.")


def read_number(value: Any, where: str) -> fmpq:
    if not isinstance(value, str):
        raise InputError(f"{where} is missing, or is not a number.")
    return parse(value, where)


def read_vector(value: Any, n: int, where: str) -> Vector:
    if not isinstance(value, list) or len(value) != n:
        raise InputError(f"{where} must be a list of {n} numbers.")
    return vector(read_number(entry, where) for entry in value)


def read_matrix(value: Any, where: str) -> fmpq_mat:
    if not isinstance(value, list) or not 1 <= len(value) <= MAX_N:
        raise InputError(f"{where} must be a list of 1 to {MAX_N:,} rows.")
    rows, budget = [], Budget(where)
    budget.foresee(value)
    for i, row in enumerate(value, 1):
        rows.append(read_vector(row, len(value), f"{where}, row {i}").tolist())
        budget.spend(rows[-1])
    return fmpq_mat(rows)


def vector_text(values: Iterable[fmpq]) -> list[str]:
    return [text(value) for value in values]


def matrix_text(M: fmpq_mat) -> list[list[str]]:
    return [vector_text(row) for row in M.tolist()]
