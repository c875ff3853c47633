import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from flint import fmpq
from scipy import sparse
from scipy.io import loadmat, savemat

from lcp_ref.files.arrays import read_arrays as arrays_in
from lcp_ref.files.load import load
from lcp_ref.files.notes import Notes
from proofs_check.terms.errors import InputError
from tests.files.oversized import mat
from tests.files.samples import PROBLEM, M, Q, load_vector, numbers, saved

WRITERS = {
    "plain.mat": lambda f: savemat(f, {"M": M, "q": Q}),
    "compressed.MAT": lambda f: savemat(f, {"M": M, "q": Q}, do_compression=True, oned_as="column"),
    "version-4.mat": lambda f: savemat(f, {"M": M, "q": Q}, format="4"),
    "sparse-4.mat": lambda f: savemat(f, {"M": sparse.csc_array(M), "q": Q}, format="4"),
    "sparse.mat": lambda f: savemat(f, {"M": sparse.csc_array(M), "q": sparse.csc_array([Q])}),
    "struct.mat": lambda f: savemat(f, {"lcp": {"name": "text", "M": M, "q": Q}}),
    "workspace.mat": lambda f: savemat(
        f, {"m": 3, "M": M, "Q": M, "q": Q, "x0": [], "log": np.ones(5000), "note": "text"}
    ),
    "other-name.mat": lambda f: savemat(f, {"A": M, "q": Q}),
    "only-square.mat": lambda f: savemat(f, {"A": M, "q": Q, "m": 2, "tol": 0.1, "log": [1, 2, 3]}),
    "like-sparse.mat": lambda f: savemat(f, {"M": M, "q": Q, "format": 1, "shape": 2, "data": 3}),
    "like-sparse.npz": lambda f: np.savez(f, M=M, q=Q, format="csr", shape=2, data=3),
    "factors.mat": lambda f: savemat(f, {"M": M, "q": Q, "L": M, "U": M}),
    "dia.npz": lambda f: sparse.save_npz(f, sparse.dia_array(np.c_[M, Q])),
    "plain.npz": lambda f: np.savez(f, M=M, q=Q),
    "cases.NPZ": lambda f: np.savez_compressed(f, m=np.asfortranarray(M), Q=[Q]),
    "types.npz": lambda f: np.savez(f, M=np.array(M, ">f4"), q=np.array(Q, np.longdouble)),
    "text.npz": lambda f: np.savez(f, M=PROBLEM[0], q=np.array(PROBLEM[1], bytes)),
    "unused-pickle.npz": lambda f: np.savez(f, M=M, q=Q, options={"a": 1}),
    "joined.npy": lambda f: np.save(f, np.c_[M, Q]),
    "csr.npz": lambda f: sparse.save_npz(f, sparse.csr_array(np.c_[M, Q])),
    "csc.npz": lambda f: sparse.save_npz(f, sparse.csc_matrix(np.c_[M, Q])),
    "coo.npz": lambda f: sparse.save_npz(f, sparse.coo_array(np.c_[M, Q])),
}


def read_arrays(path):
    return arrays_in(path.read_bytes(), Notes(path))


@pytest.mark.parametrize("name", WRITERS)
def test_each_reads_as_the_same_problem(tmp_path, name):
    with (tmp_path / name).open("wb") as stream:
        WRITERS[name](stream)
    assert numbers(load(tmp_path / name)) == PROBLEM


def test_floats_and_large_integers_keep_their_exact_value(tmp_path):
    content = mat(M=np.array([[2**62 + 1]]), q=0.1, x0=np.float32(0.1), kappa=0.25)
    problem = load(saved(tmp_path, "p.mat", content))
    assert (problem.M[0, 0], problem.kappa) == (2**62 + 1, fmpq(1, 4))
    assert (problem.q[0], problem.x0[0]) == (fmpq(3602879701896397, 2**55), fmpq(13421773, 2**27))


def test_a_vector_is_found_by_name_or_stands_alone(tmp_path):
    np.save(tmp_path / "s.npy", [1, 2])
    assert list(load_vector(tmp_path / "s.npy", 2, "x")) == [1, 2]
    for variables in ({"z": [1, 2]}, {"s": [0, 0], "X": [1, 2]}):
        assert list(load_vector(saved(tmp_path, "a.mat", mat(**variables)), 2, "x")) == [1, 2]
    with pytest.raises(InputError, match='no "x"'):
        load_vector(saved(tmp_path, "a.mat", mat(s=[1, 2])), 2, "x")


def test_matlabs_own_files_read_as_scipy_reads_them():
    folder = Path(scipy.io.__file__).parent / "matlab/tests/data"
    paths = [p for p in sorted(folder.glob("test*_[4-7].*.mat")) if "hdf5" not in p.name]
    if not paths:
        pytest.skip("this SciPy comes without its test data")
    compared = 0
    for path in [*paths, folder / "logical_sparse.mat"]:
        ours = read_arrays(path)
        for key, value in loadmat(path).items():
            value = value.toarray() if sparse.issparse(value) else value
            if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
                found = ours[key].toarray() if sparse.issparse(ours[key]) else ours[key]
                assert np.array_equal(found, value), path.name
                compared += 1
    assert compared > 30


def _changed(content, position, byte):
    return content[:position] + bytes([byte]) + content[position + 1 :]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "version 7.3.*'-v7'"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (_changed(mat(M=np.eye(2)), 176, 14), "damaged"),  # loadmat ends the process on this
        (_changed(mat(M=sparse.eye_array(2).tocsc()), 187, 64), "damaged"),  # an index far outside
        (mat(t="ab").replace(b"\5\0\0\0\10\0\0\0", b"\5\0\0\0\0\0\0\0"), "damaged"),  # no shape
        (mat(M=M, q=Q)[:-8], "cut short"),
        (mat(M=[[1j]], q=1), "not a finite"),
        (mat(M=np.ones((2, 2, 2)), q=Q), "3 dimensions"),
        (mat(A=M, B=M, C=M, q=Q), 'no "M"'),
        (mat(M=M, q=Q) + mat(q=[1, 2])[128:], "Duplicate variable"),
        (_changed(mat(p={"M": np.eye(2), "q": Q}), 217, 8), "damaged"),  # M is said to be complex
        (mat(M=np.c_[M, Q], q=Q), "must be square"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, "p.mat", content))


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    trap = np.array([[Trap(tmp_path / "ran")]])
    np.save(tmp_path / "p.npy", trap)
    np.savez(tmp_path / "p.npz", M=trap, q=[1])
    for name in ("p.npy", "p.npz"):
        for read in (load, read_arrays):
            with pytest.raises(InputError, match="pickled"):
                read(tmp_path / name)
    assert not (tmp_path / "ran").exists()
    np.load(tmp_path / "p.npy", allow_pickle=True)
    assert (tmp_path / "ran").exists()


def test_a_workbook_gets_the_remedy(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.xlsx", "w") as workbook:
        workbook.writestr("xl/workbook.xml", "")
    with pytest.raises(InputError, match="Save the sheet as CSV"):
        load(tmp_path / "p.xlsx")
