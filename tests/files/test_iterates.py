"""The forms in which a run is saved."""

import io
import json

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from lcp_ref.files.iterates import read_iterates
from proofs_check.terms.errors import InputError
from tests.files.oversized import mat
from tests.files.samples import saved

X = np.array([[1, 1, 1], [0.75, 0.5, 0.875], [0.5, 0.25, 0.625], [0.25, 0.125, 0.5]])
TABLE = np.c_[range(4), [1, 0.5, 0.25, 0.125], X]
RECORDS = [{"k": k, "x": x} for k, x in enumerate(X.tolist())]


def csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


SAME = {
    "table": csv(TABLE),
    "x under pandas's numbers": "0,1,2\n" + csv(X),
    "table under pandas's numbers": "0,1,2,3,4\n" + csv(TABLE),
    "printed": str(TABLE),
    "repr": repr(X),
    "JSON rows": json.dumps(TABLE.tolist(), indent=1),
    "JSON records": json.dumps(RECORDS),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON object": json.dumps({"X": X.tolist()}),
    "JSON object, indented": json.dumps({"x": X.T.tolist()}, indent=1),
    "a lone array": mat(history=TABLE),
    "a workspace": mat(X=X, x=X[-1], A=sparse.eye_array(10**4).tocsc()),
}


@pytest.mark.parametrize("form", SAME)
def test_each_reads_as_the_same_run(tmp_path, form):
    (run,) = read_iterates(saved(tmp_path, "run", SAME[form]), 3)
    assert np.array_equal(run.x.values, X)


def test_a_first_iterate_may_look_like_a_numbering(tmp_path):
    (run,) = read_iterates(saved(tmp_path, "run", "0,1,2,3\n1,0.5,1.5,2.5\n"), 3)
    assert (run.first_k, run.x.values[0].tolist()) == (0, [1, 2, 3])


def test_what_is_no_run_is_refused(tmp_path):
    mmwrite(market := io.BytesIO(), sparse.coo_array(X))
    for content, message in (
        (market.getvalue(), "Matrix Market"),
        (mat(S=X), "holds 'S', but no X"),
        (mat(X=sparse.eye_array(10**4).tocsc()), "512 MB"),
        ("# Created by Octave 9\n# name: X\n 1 1 1\n", "save -v7"),
    ):
        with pytest.raises(InputError, match=message):
            read_iterates(saved(tmp_path, "run", content), 3)


def test_a_header_without_x_must_agree_with_the_places_of_the_columns(tmp_path):
    for header in ("k,mu,z1,z2,z3", "V1,V2,V3,V4,V5", "# one,run,from,our,solver"):
        (run,) = read_iterates(saved(tmp_path, "run.csv", f"{header}\n0,9,1,2,3\n"), 3)
        assert (run.mu.values.tolist(), run.x.values.tolist()) == ([[9]], [[1, 2, 3]])
    for content in ("k,gap,z1,z2,z3\n0,9,1,2,3\n", "w1,w2,w3,z1,z2,z3\n1.5,2,3,4,5,6\n"):
        with pytest.raises(InputError, match="but no x"):
            read_iterates(saved(tmp_path, "run.csv", content), 3)
