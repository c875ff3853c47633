"""What a file holds. The content tells the format, whatever the file is called."""

from functools import partial
from typing import Any, Literal

from lcp_ref.files.arrays import UNNAMED, holds_arrays, list_arrays, loaded
from lcp_ref.files.brackets import parse_brackets, parse_records
from lcp_ref.files.matrix_market import BANNER
from lcp_ref.files.notes import Notes
from lcp_ref.files.source import head, opened, pieces
from lcp_ref.files.tables import parse_table
from proofs_check.core.errors import InputError


def content(notes: Notes, wanted: Literal["run"]) -> Any:
    """A `Table`, a dictionary of named values, or a list or an array that has no name."""
    name = notes.name
    with opened(notes.path) as stream:
        if holds_arrays(head(stream), name):
            notes.format = "arrays"
            arrays = {key: loaded(a, name) for key, a in list_arrays(stream, name).items()}
            return arrays.get(UNNAMED, arrays)
        text = partial(pieces, stream, name)
        start = next(text())
        if BANNER.search(start):  # its indices would pass for a run
            raise InputError(f"{name} is a Matrix Market file. Save the run as CSV, .mat or .npz.")
        listed = parse_records(text, start, name) or parse_brackets(text, start, name)
        notes.format = "text table" if listed is None else "lists"
        return parse_table(text(), name) if listed is None else listed
