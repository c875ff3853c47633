"""MPS, QPS and LP files. HiGHS reads them in float64, and the decimals are then put back."""

import math
import re
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from flint import fmpq

from lcp_ref.files.names import listing
from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import PLAIN
from proofs_check.certificates.sparse import Sparse
from proofs_check.core.errors import InputError
from proofs_check.core.numbers import parse

_MPS = re.compile(r"^ROWS\s*\n(?:\*.*\n)*\s+[NLGE]\s", re.MULTILINE | re.IGNORECASE)
_LP = re.compile(r"(?i)(?:\s|\\.*)*+(?:min|max)(?:imi[sz]e|imum)?\s(?s:.*)\bend\b")
_KEEP_ALL = {"small_matrix_value": 1e-12, "large_matrix_value": math.inf, "infinite_cost": math.inf}


def model_format(text: str, name: str) -> str | None:
    by_name = re.search(r"(?i)\.(mps|qps|lp)(\.gz)?$", name)
    if _MPS.search(text, 0, 2**16) or _LP.match(text):
        return "LP" if _LP.match(text) else "MPS"
    return by_name and by_name[1].upper().replace("Q", "M")


def parse_model(text: str, notes: Notes) -> dict[str, Any]:
    model = _model(text, notes)
    lp, number = model.lp_, _Decimals(text, notes)
    if any(kind.name != "kContinuous" for kind in lp.integrality_):
        raise InputError(f"{notes.name} has integer variables, so it is no LP or QP.")
    notes.leave_out(f"the names of the variables, which are in the order {listing(lp.col_names_)}")
    n, half = lp.num_col_, list(_entries(model.hessian_, number))
    vectors = lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_, [lp.offset_]
    parts = {
        key: list(map(number, values))
        for key, values in zip(["q", "lb", "ub", "l", "u", "r"], vectors, strict=True)
    }
    return parts | {
        "P": Sparse.of((n, n), half + [(j, i, value) for i, j, value in half if i != j]),
        "A": Sparse.of((lp.num_row_, n), _entries(lp.a_matrix_, number)),
        "maximise": lp.sense_.name == "kMaximize",
    }


def _model(text: str, notes: Notes) -> Any:
    try:
        import highspy
    except ImportError:
        raise InputError(
            f"{notes.name} is an {notes.format} file. To read it, install lcp-ref[mps]."
        ) from None
    with tempfile.TemporaryDirectory() as folder:  # HiGHS tells the format by the extension
        copy, log, highs = (
            Path(folder, f"p.{notes.format.lower()}"),
            Path(folder, "log"),
            highspy.Highs(),
        )
        copy.write_text(text, "utf-8")
        for option in {"log_to_console": False, "log_file": str(log), **_KEEP_ALL}.items():
            highs.setOptionValue(*option)
        failed = highs.readModel(str(copy)).name == "kError"
        highs.setOptionValue("log_file", "")
        told = log.read_text("ascii", "replace").replace(str(copy), notes.name)
    remarks = re.findall(r"(?m)^(?:ERROR|WARNING): *(.{1,200})", re.sub(r"[^ -~\n]", "?", told))
    if failed or any("ignor" in remark for remark in remarks):  # that would be another problem
        raise InputError(
            f"{notes.name} is not read whole as {notes.format}: {'; '.join(remarks[:3])}."
        )
    for remark in remarks[:3]:
        notes.warn(f"HiGHS says: {remark}")
    return highs.getModel()


def _entries(matrix: Any, number: "_Decimals") -> Iterator[tuple[int, int, fmpq]]:
    rows, values = matrix.index_, matrix.value_
    for j, span in enumerate(pairwise(matrix.start_)):
        yield from ((rows[k], j, number(values[k])) for k in range(*span))


class _Decimals:
    """The number in the file that a float stands for. HiGHS halves and doubles some of P."""

    def __init__(self, text: str, notes: Notes) -> None:
        self._notes, self._written = notes, {0.0: {fmpq(0)}, 1.0: {fmpq(1)}}
        for word in set(
            re.findall(
                rf"(?<![\w.])(?![+-]){PLAIN}", re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", text)
            )
        ):
            self._written.setdefault(float(word), set()).add(parse(word, notes.name))

    def __call__(self, value: float) -> fmpq | None:
        if math.isinf(value):
            return None
        for factor in (fmpq(1), fmpq(2), fmpq(1, 2)):
            if len(known := self._written.get(abs(value) * float(factor), ())) == 1:
                return (-1 if value < 0 else 1) * min(known) / factor
        if not any("15 digits" in warning for warning in self._notes.warnings):
            self._notes.warn(
                f"HiGHS computes some numbers in float64, such as {value!r}. They keep 15 digits"
            )
        return parse(f"{value:.15g}", self._notes.name)
