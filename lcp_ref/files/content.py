"""What a file holds. The content tells the format, whatever the file is called."""

from typing import Any, Literal

from lcp_ref.files import siconos
from lcp_ref.files.arrays import holds_arrays, read_arrays
from lcp_ref.files.brackets import parse_brackets, parse_records
from lcp_ref.files.highs import model_format, parse_model
from lcp_ref.files.matrix_market import BANNER, parse_matrix_market
from lcp_ref.files.notes import Notes
from lcp_ref.files.source import decoded, head, opened
from lcp_ref.files.tables import parse_table
from lcp_ref.problems.problem import from_mapping
from proofs_check.core.errors import InputError
from proofs_check.core.stored import MAX_N, Budget


def content(notes: Notes, wanted: Literal["problem", "vector", "run"], n: int = 0) -> Any:
    """A `Table`, a dictionary of named values, or a list or an array that has no name.

    From a format that has only whole problems, the `Problem`. `n` is a vector's length.
    """
    name = notes.name
    with opened(notes.path) as stream:
        if holds_arrays(head(stream), name):
            return read_arrays(stream, notes)
        text = decoded(stream, name)
        is_market = BANNER.search(text, 0, 2**16)
        if wanted == "run":
            if is_market:  # its indices would pass for a run
                raise InputError(f"{name} is Matrix Market. Save the run as CSV, .mat or .npz.")
            return (
                parse_records(text, notes)
                or parse_brackets(text, notes, False)
                or parse_table(text, notes)
            )
        Budget(name).foresee([[text]])
        if is_market or name.lower().endswith(".mtx"):  # its sizes would pass for a row of a table
            return parse_matrix_market(text, notes)
        if wanted == "problem" and (kind := model_format(text, name)):
            notes.format = kind
            return from_mapping(parse_model(text, notes), name)
        if (listed := parse_brackets(text, notes, wanted == "vector")) is not None:
            return listed
        if wanted == "problem" and siconos.is_siconos(text, notes):
            return from_mapping(siconos.parse_siconos(text, notes), name)
        return parse_table(text, notes, max(n, MAX_N))
