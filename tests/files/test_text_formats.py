"""JSON, Siconos and Matrix Market."""

import csv
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq
from scipy import sparse
from scipy.io import mmwrite

from lcp_ref.files.load import load
from proofs_check.terms.errors import InputError
from tests.files.samples import PROBLEM, load_vector, numbers, saved

JSON = '{"M": [[2.5, -1], [0.125, 3e3]], "q": [-1234.5, "3/4"]}'
DENSE = "2\n0\n2\n2\n2 2\n2.5 0.125\n-1 3000\n-1234.5 0.75\n"
MARKET = "%%MatrixMarket matrix coordinate real general\n"
LISTED = MARKET + "% q last\n2 3 6\n1 1 2.5\n2 1 .125\n1 2 -1\n2 2 3e3\n2 3 .75\n1 3 -1234.5\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.json", JSON),
        ("p.JSON", JSON.encode("utf-16")),
        ("p", JSON.encode("utf-8-sig")),
        ("p.json", JSON.replace('"M"', '"m"').replace('"q"', '"Q"')),
        ("p.json", JSON.replace('"q"', '"Q": [[1]], "note": null, "q"')),
        ("p.json", '{"M": [[2.5, -1], [0.125, 3000]], "q": [[-1234.5], [0.75]]}'),
        ("p.json", "[[2.5, -1, -1234.5], [0.125, 3000, 0.75]]"),
        ("p.dat", DENSE),
        ("p.txt", DENSE + "\n3 remarks on the 2 rows\n1\n"),
        ("p.DAT", ("A title\n# 1 2\n" + DENSE).replace("\n", "\r\n").encode("utf-16")),
        ("p.dat", DENSE.replace("\n", " ")),
        ("p.dat", DENSE.replace(".", ",").replace("-", "−").replace("3000", "3D+03")),
        ("p.dat", "2.5 -1 -1234.5\n0.125 3000 0.75\n"),
        ("p.mtx", LISTED),
        ("p.txt", LISTED.upper().replace("\n", "\r\n\r\n")),
        ("p.mtx", MARKET.replace("coordinate", "array") + "2 3\n2.5\n.125\n-1\n3e3\n-1234.5\n.75"),
    ],
)
def test_each_reads_as_the_same_problem(tmp_path, name, content):
    assert numbers(load(saved(tmp_path, name, content))) == PROBLEM


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.json", JSON[:-1], "not valid JSON.*line 1"),
        ("p.json", '{"M": [[1]], "M": [[2]]}', "repeated"),
        ("p.json", '{"M": [[1]], "X0": [1], "x_0": [2]}', "each could be x0"),
        ("p.json", '{"A": [[1]], "b": [1]}', "no \"M\". It holds 'A', 'b'"),
        ("p.json", '{"M": [[1, 2], [3]]}', "row 2 has 1 entries"),
        ("p.json", '{"M": [[1, true], [3, 4]]}', "row 1, column 2"),
        ("p.json", '{"M": [[1]], "q": [NaN]}', "entry 1: 'NaN'"),
        ("p.json", "null", "'null' is not a finite number"),
        ("p.dat", DENSE[:-6], "ends before q2"),
        ("p.dat", DENSE.strip() + " 9\n", "more numbers than M and q need"),
        ("p.dat", DENSE.replace("3000", "3,000"), "line 7: '3,000' is ambiguous"),
        ("p.dat", DENSE.replace("2\n0", "2\n2", 1), "2 is not supported"),
        ("p.dat", DENSE.replace("2 2", "2 3"), "line 5: .* columns is '3'"),
        ("p.mtx", "1 2\n3 4\n", "must begin like"),
        ("p.mtx", LISTED.replace("real", "complex"), "must begin like"),
        ("p.mtx", LISTED.replace("2 3 6", "2 3 5"), "more numbers than"),
        ("p.mtx", LISTED[:-12], "ends before"),
        ("p.mtx", LISTED.replace("2 1 .125", "1 1 .125"), "line 5: row 1, column 1 is given twice"),
        ("p.mtx", LISTED.replace("2 1 .125", "0 1 .125"), "a row index is '0'"),
        ("p.mtx", MARKET.replace("real", "pattern") + "2 2 2\n1 1 2\n2\n", "too many numbers"),
        ("p.mtx", MARKET.replace("general", "symmetric") + "2 2 2\n2 1 5\n1 2 6\n", "twice"),
        ("p.mtx", MARKET.replace("general", "skew-symmetric") + "2 2 1\n1 1 5\n", "diagonal"),
    ],
)
def test_refusals_name_the_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, name, content))


def test_a_saved_failure_is_a_problem_without_a_warning():
    assert not load(Path(__file__).parents[1] / "fuzzing/failure-v1.json").read.warnings


def test_json_keeps_decimals_and_long_integers(tmp_path):
    content = '{"M": 0.1, "q": 1' + "0" * 5000 + ', "X0": [2], "κ": 0.3}'
    problem = load(saved(tmp_path, "p.json", content))
    assert (problem.M[0, 0], problem.q[0]) == (fmpq(1, 10), fmpq(10) ** 5000)
    assert (problem.x0[0], problem.kappa) == (2, fmpq(3, 10))


def test_a_printed_result_serves_as_an_answer_or_a_start(tmp_path):
    path = saved(tmp_path, "r.json", '{"status": "certified", "s": [0, 0], "x": ["1/3", "2"]}')
    assert list(load_vector(path, 2, "x")) == list(load_vector(path, 2, "x0")) == [fmpq(1, 3), 2]
    with pytest.raises(InputError, match='no "q"'):
        load_vector(path, 2, "q")


def test_a_table_that_begins_like_a_siconos_file_is_a_table(tmp_path):
    assert numbers(load(saved(tmp_path, "p.dat", "2 0 2\n2 1 1\n")))[1] == ["2", "1"]


def test_siconos_blocks_of_unequal_sizes_with_one_missing(tmp_path):
    content = "3\n1\n3 3  3 2 2  1 3  2 3  3 3  0 2 3  0 1 1  0 1 2  1 3  2 4 5  7 8 9"
    expected = [["1", "2", "3"], ["0", "0", "4"], ["0", "0", "5"]], ["7", "8", "9"]
    assert numbers(load(saved(tmp_path, "p.dat", content))) == expected
    with pytest.raises(InputError, match="each block one place"):
        load(saved(tmp_path, "p.dat", content.replace("0 1 1  0", "1 1 1  0")))


def test_a_siconos_block_is_stored_by_columns(tmp_path):
    content = "2\n1\n2 2  1 1 1  2  2  2 1  0 1  0  0 2.5 0.125 -1 3000\n-1234.5 0.75"
    assert numbers(load(saved(tmp_path, "p.dat", content))) == PROBLEM


@pytest.mark.parametrize("stem", ["deudeu", "ortiz", "trivial"])
def test_public_block_and_dense_files_agree(shared_problems, stem):
    dense, blocks = (shared_problems / f"siconos/lcp_{stem}{end}.dat" for end in ("", "_block"))
    assert numbers(load(dense)) == numbers(load(blocks))


def test_the_public_murty_file_is_upper_triangular(shared_problems):
    problem = load(shared_problems / "siconos/lcp_exp_murty.dat")
    assert numbers(problem) == numbers(load("murty:6"))


def test_every_public_problem_has_its_stated_size(shared_problems):
    rows = list(
        csv.DictReader((shared_problems / "expected.tsv").read_text().splitlines(), delimiter="\t")
    )
    assert len(rows) >= 40
    for row in rows:
        assert load(shared_problems / row["file"]).lcp().n == int(row["n"])


@pytest.mark.parametrize("form", [np.array, sparse.coo_array])
@pytest.mark.parametrize(
    ("symmetry", "sign"), [("general", 0), ("symmetric", 1), ("skew-symmetric", -1)]
)
def test_what_scipy_writes_as_matrix_market(tmp_path, form, symmetry, sign):
    A = np.arange(16).reshape(4, 4) % 7 / 4
    A = A + sign * A.T
    mmwrite(tmp_path / "p.mtx", form(A), symmetry=symmetry)
    assert load(tmp_path / "p.mtx").M == load(A).M


def test_matrix_market_decimals_patterns_and_vectors(tmp_path):
    pattern = saved(tmp_path, "M.mtx", MARKET.replace("real", "pattern") + "2 2 1\n1 2\n")
    q = saved(tmp_path, "q.mtx", MARKET + "2 1 1\n2 1 0.1\n")
    assert numbers(load(pattern, q)) == ([["0", "1"], ["0", "0"]], ["0", "1/10"])
