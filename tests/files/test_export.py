import io
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import loadmat, mmread, savemat

from lcp_ref import export
from lcp_ref.files.export import FORMATS
from lcp_ref.files.iterates import read_iterates
from lcp_ref.files.load import load
from proofs_check.terms.errors import InputError
from tests.files.samples import M, Q, load_vector, numbers, saved

FLOATS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-2, 2)
DECIMALS = st.builds("{}e{}".format, st.integers(), st.integers(-500, 500)) | FLOATS
RATIONALS = st.fractions() | DECIMALS
HELD = {"mat": FLOATS, "npz": FLOATS, "npy": FLOATS, "mtx": DECIMALS, "dat": DECIMALS}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("export")


def tables(entries):
    def of_size(n):
        return st.lists(st.lists(entries, min_size=n, max_size=n), min_size=n + 1, max_size=n + 1)

    return st.integers(1, 4).flatmap(of_size)


@pytest.mark.parametrize("extension", FORMATS)
@given(data=st.data())
def test_every_format_round_trips(folder, extension, data):
    *rows, q = data.draw(tables(HELD.get(extension, RATIONALS)))
    problem = load(rows, q if extension == "dat" or data.draw(st.booleans()) else None)
    assert export(problem, path := folder / f"p.{extension}", force=True).exact
    assert numbers(load(path)) == numbers(problem)


@pytest.mark.parametrize("extension", FORMATS)
@given(table=tables(st.fractions(-100, 100, max_denominator=12)))
def test_it_warns_just_when_a_number_changes(folder, extension, table):
    problem = load(table[1:], table[0])
    result = export(problem, path := folder / f"p.{extension}", force=True)
    assert result.exact == (numbers(load(path)) == numbers(problem))
    assert result.exact != any("cannot hold" in warning for warning in result.warnings)


@pytest.mark.parametrize("q", [None, "centred"])
def test_a_matrix_that_begins_like_a_numbering_round_trips(folder, q):
    problem = load([[abs(i - j) for j in range(4)] for i in range(4)], q)
    export(problem, path := folder / "distances.csv", force=True)
    assert numbers(load(path)) == numbers(problem)


@pytest.fixture(scope="module")
def whole_files(folder):
    files = {}
    for extension in FORMATS:
        export(M, folder / f"whole.{extension}", q=Q, x0=[1, 2], kappa=1)
        files[extension] = (folder / f"whole.{extension}").read_bytes()
    variables = {"p": {"M": sparse.csc_array(M)}, "q": Q}
    for name, options in {"struct.mat": {}, "packed.mat": {"do_compression": True}}.items():
        savemat(buffer := io.BytesIO(), variables, **options)
        files[name] = buffer.getvalue()
    savemat(buffer := io.BytesIO(), {"M": sparse.csc_array(M), "q": Q}, format="4")
    files["4.mat"] = buffer.getvalue()
    sparse.save_npz(buffer := io.BytesIO(), sparse.csr_array(M), compressed=False)
    files["sparse.npz"] = buffer.getvalue()
    files["named.csv"] = 'Title\n;M1;M2;q\nr1;"2,5";−1;3\nr2;1;2;1D3\nx0;1;2;3\n'.encode()
    files["listed.mtx"] = b"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 2\n2 1 3\n"
    files["script.m"] = b"M = [1 2; 3 4];\nq = array([5., 6.])\nx = [[1 1] [2 2]]\n"
    files["run.json"] = b'{"X": [[1, 1], [0.5, 0.5]], "mu": [1, 0.5]}'
    files["run.jsonl"] = b'{"k": 0, "x": [1, 1]}\n{"k": 1, "x": [0.5, 0.5]}\n'
    return files


BINARY = "struct.mat", "packed.mat", "4.mat", "sparse.npz"
TEXT = "named.csv", "listed.mtx", "script.m", "run.json", "run.jsonl"
SCRAPS = st.binary(max_size=4) | st.text('01.,;-e/"[]{}#|q \t\n', max_size=4).map(str.encode)


@pytest.mark.parametrize("kind", [*FORMATS, *BINARY, *TEXT])
@given(data=st.data())
def test_damaged_bytes_are_read_or_refused(folder, whole_files, kind, data):
    content = bytearray(whole_files[kind])
    for _ in range(data.draw(st.integers(1, 4))):
        at, scrap = data.draw(st.integers(0, len(content))), data.draw(SCRAPS)
        content[at : at + data.draw(st.sampled_from([len(scrap)] * 4 + [0, 1, 9, 999]))] = scrap
    path = saved(folder, f"damaged.{kind}", content)
    for read in (
        lambda: load(path).M.nrows(),
        lambda: len(load_vector(path, 2, "q")),
        lambda: len(read_iterates(path, 2)),
    ):
        try:
            size = read()
        except InputError as error:
            size = str(error).count(path.name)  # the message names the file
        assert size > 0


def test_other_programs_read_what_is_written(tmp_path):
    for extension in ("mat", "npz", "npy", "mtx", "csv", "txt"):
        export(M, tmp_path / f"p.{extension}", q=Q)
    workspace, archive = loadmat(tmp_path / "p.mat"), np.load(tmp_path / "p.npz")
    assert workspace["q"].shape == (2, 1)
    for found in (
        np.c_[workspace["M"], workspace["q"]],
        np.c_[archive["M"], archive["q"]],
        np.load(tmp_path / "p.npy"),
        mmread(tmp_path / "p.mtx"),
        np.loadtxt(tmp_path / "p.csv", delimiter=","),
        np.loadtxt(tmp_path / "p.txt"),
    ):
        assert np.array_equal(found, np.c_[M, Q])


@pytest.mark.parametrize("extension", ["json", "mat", "npz"])
def test_x0_is_kept_and_kappa_stays_an_upper_bound(tmp_path, extension):
    export(M, path := tmp_path / f"p.{extension}", q=Q, x0=[1, 2], kappa=Fraction(1, 3))
    assert list(load(path).x0) == [1, 2]
    assert 0 <= load(path).kappa - fmpq(1, 3) < fmpq(1, 10**16)


def test_the_command(cli, tmp_path):
    done = cli("export", "csizmadia:3", tmp_path / "p.CSV", "--kappa", "1", "--json")
    assert (done.code, done.json["status"], done.json["exact"]) == (0, "passed", True)
    assert "no place for kappa" in done.json["warnings"][0]
    assert (tmp_path / "p.CSV").read_text() == "1,0,0,0\n-1,1,0,1\n-1,-1,1,2\n"
    tenth = saved(tmp_path, "tenth.txt", "0.1 1e-400")
    assert "cannot hold 2 of the numbers" in cli("export", tenth, tmp_path / "p.mat").out
    assert cli("export", tenth, tmp_path / "p.xlsx").code == 2


def test_a_failed_export_leaves_the_earlier_file(tmp_path):
    path = saved(tmp_path, "p.npz", "earlier")
    with pytest.raises(InputError, match="beyond the range of float64"):
        export([["1e400"]], path, q=[1], force=True)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")
