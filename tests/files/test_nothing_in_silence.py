"""A file is read as its author meant it, or it is refused."""

import io
import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite, savemat

from lcp_ref.files.load import load
from proofs_check.terms.errors import InputError
from tests.files.samples import CLEAN, numbers, saved

MISREAD = Path(__file__).parent / "misread"
R, FLOATS = [[4, 1, 0], [2, 5, 1], [0, -1, 3]], [[4.5, 1, 0], [2, 5, 1], [0, -1, 3]]
TYPED = [[2, 1], [0, 2]]


@pytest.mark.parametrize(
    ("name", "M", "q"),
    [
        ("excel-sep.csv", [[2.5]], None),
        ("r-row-names.txt", R, None),
        ("r-cbind.csv", R, [-1, 2, -3]),
        ("rows-on-lines.txt", TYPED, [-1, -4]),
        ("transposed-q.txt", TYPED, [-1, -4]),
        ("unsigned.mtx", TYPED, None),
        ("octave-scale.txt", [[2000, 1000], [1000, 2000]], [-5000, -6000]),
    ],
)
def test_read_as_meant(name, M, q):
    problem = load(MISREAD / name)
    assert numbers(problem) == numbers(load(M, q))
    assert bool(problem.read.warnings) == ("scale" in name)


def test_the_other_files_that_were_misread():
    assert load(MISREAD / "sparse-int8.mat").M == load([[2, -1], [-1, 2]]).M
    assert list(load(MISREAD / "bounds.json").ub) == [1, 1]
    assert list(load(MISREAD / "free-variable.txt").lb) == [None]
    problem = load(R, MISREAD / "r-vector.csv")
    assert (list(problem.q), problem.read.warnings) == ([-1, 2, -3], ())
    with pytest.raises(InputError, match="line 3, column 1: 'O' is not a number"):
        load(MISREAD / "last-row-mistyped.csv")


@pytest.mark.parametrize(
    ("name", "option", "M", "q"),
    [
        ("index-from-one.csv", {"index": True}, FLOATS, None),
        ("small-integer-index.csv", {"index": True}, R, None),
        ("header-from-one.csv", {"header": True}, FLOATS, [-1, 2, -3]),
        (
            "column-like-an-index.csv",
            {"index": False},
            [[0, -1, -2], [1, 0, -3], [2, 3, 0]],
            [1] * 3,
        ),
        ("row-like-a-header.csv", {"header": False}, [[0, 1, 2], [-1, 0, 3], [-2, -3, 0]], None),
    ],
)
def test_two_ways_get_a_refusal_that_names_the_option_which_settles_it(name, option, M, q):
    with pytest.raises(InputError, match=f"ambiguous.*--{min(option)}.*--no-{min(option)}"):
        load(MISREAD / name)
    problem = load(MISREAD / name, **option)
    assert (numbers(problem), problem.read.warnings) == (numbers(load(M, q)), ())
    if q is None:  # with q given, the matrix is square
        problem = load(MISREAD / name, [1, 1, 1])
        assert (problem.M, problem.read.warnings) == (load(M).M, ())


def test_an_option_overrules_the_evidence(tmp_path):
    assert load(MISREAD / "r-row-names.txt", index=False).q is not None
    path = saved(tmp_path, "p.csv", "9,7,8,6\n5,2,1,-1\n3,0,2,-4\n")
    assert numbers(load(path, header=True, index=True)) == numbers(load(TYPED, [-1, -4]))
    assert load(saved(tmp_path, "p.csv", "# M1,M2,q\n" + CLEAN), header=True).n == 2
    with pytest.raises(InputError, match="line 1, column 1: 'O' is not a number"):
        load(saved(tmp_path, "p.csv", "O,l,two\n" + CLEAN), header=False)


def test_what_is_left_out_of_each_file_is_told(tmp_path, cli):
    path = saved(tmp_path, "p.csv", "Contact 7b\nM1,M2,q,note\n2,1,0,ok\n0,2,0,\n")
    q = saved(tmp_path, "q.json", '{"q": [1, 2], "unit": "N"}')
    read = cli("export", path, tmp_path / "p.json", "--q", q, "--no-index", "--json").json["read"]
    assert read["format"] == "text table (M, q)"
    for told, what in zip(
        read["left_out"], ["Contact 7b", "M1,M2", "own q", "not 'unit'"], strict=True
    ):
        assert what in told
    assert read["warnings"] == [f"{path}: 'note' is not used."]


def test_no_bound_is_lost_beside_the_keys_of_a_failure(tmp_path):
    edited = {"format": "lcp-ref-failure", "version": 1, "kind": "crash", "hi": 1}
    edited |= {"M": [[2, 0], [0, 2]], "q": [-4, -4]}
    assert list(load(saved(tmp_path, "p.json", json.dumps(edited))).ub) == [1, 1]


def _written(A, has_q, rng):
    """One of the ways in which these libraries are commonly told to write a matrix."""
    choose, out = rng.choice, io.BytesIO()
    kind = choose(["pandas"] * 6 + ["savetxt", "print", "npy", "mtx", "mat", "sparse"])
    if kind == "pandas":
        frame, width = pd.DataFrame(A), A.shape[1]
        frame.index += choose([0, 0, 1])
        frame.index.name = choose([None, None, "i", "node"])
        first, stem = choose([0, 1]), choose(["", "", "c", "M"])
        names = [f"{stem}{j + first}" for j in range(width)]
        frame.columns = [*names[:-1], choose([names[-1], "q"]) if has_q else names[-1]]
        options = {"header": choose([True, False]), "index": choose([True, False])}
        if rng.random() < 0.15:
            return frame.to_string(**options).encode()
        sep, decimal = choose([",.", ",.", ";,", "\t.", " ."])
        return frame.to_csv(
            sep=sep, decimal=decimal, quoting=choose([0, 0, 1, 2]), **options
        ).encode()
    if kind == "savetxt":
        header = choose(["", "", "my problem", ",".join(map(str, range(A.shape[1])))])
        np.savetxt(out, A, choose(["%.18e", "%g", "%8.3f"]), choose(" ,\t;"), header=header)
    elif kind == "print":
        return choose([str, repr, lambda A: str(A.tolist())])(A).encode()
    elif kind == "npy":
        np.save(out, A)
    elif kind == "mtx":
        mmwrite(out, choose([np.array, sparse.coo_array])(A))
    elif kind == "mat":
        parts = {"M": choose([np.array, sparse.csc_array])(A[:, : len(A)])}
        savemat(out, parts | ({"q": A[:, -1]} if has_q else {}), do_compression=choose([0, 1]))
    else:
        sparse.save_npz(out, choose([sparse.csr_array, sparse.coo_matrix])(A))
    return out.getvalue()


@pytest.mark.parametrize("n", range(1, 7))
@pytest.mark.parametrize("files", [150, pytest.param(3000, marks=pytest.mark.slow)])
def test_no_file_from_a_real_writer_is_another_problem(tmp_path, n, files):
    rng, right = random.Random(n), 0
    for _ in range(files):
        has_q, dtype = rng.random() < 0.5, rng.choice([int, float, float, np.int8, np.uint8])
        step, least = rng.choice([1, 0.25]) if dtype is float else 1, 0 if dtype is np.uint8 else -4
        A = np.array(
            [[rng.randint(least, 5) * step for _ in range(n + has_q)] for _ in range(n)], dtype
        )
        if rng.random() < 0.2:  # entries that look like a numbering
            edge = rng.choice([A[0], A[:, 0]])
            edge[:] = np.arange(len(edge)) + rng.choice([0, 1])
        content = _written(A, has_q, rng)
        try:
            problem = load(saved(tmp_path, "p", content))
        except InputError:
            continue
        as_meant = numbers(problem) == numbers(load(A[:, :n], A[:, n] if has_q else None))
        assert as_meant, content
        right += as_meant
    assert right > 0.7 * files
