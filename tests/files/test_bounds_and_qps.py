"""Bounds and QPs in each format, and the problems that are not taken."""

import io
import json

import numpy as np
import pytest
from flint import fmpq
from scipy import sparse

from lcp_ref import export
from lcp_ref.files.load import load
from proofs_check.check.certificates.sparse import Sparse, as_dense
from proofs_check.terms.errors import InputError
from tests.files.oversized import mat
from tests.files.samples import saved

M, Q, LB, UB = [[2, 1], [0, 2]], [-5, -6], [-np.inf, -1], [0.5, np.inf]
BOUNDED = {"M": M, "q": Q, "lb": LB, "ub": UB}
QP = {"P": [[2, 1], [1, 3]], "q": Q, "r": 7, "A": [[1, 2]], "l": [-1], "u": [np.inf], "ub": UB}
SICONOS = "2\n0\n2\n2\n2 2\n2 0\n1 2\n-5 -6\n"
MPS = """NAME test
ROWS
 N cost
 G limit
COLUMNS
 x cost -5 limit 1
 y cost -6 limit 2
RHS
 rhs limit -1 cost -7
BOUNDS
 MI b x
 UP b x 0.5
 FR b y
QUADOBJ
 x x 2
 x y 1
 y y 3
ENDATA
"""
LP = """\\ The same QP
Minimize
 cost: -5 x - 6 y + 7 + [ 2 x^2 + 2 x * y + 3 y^2 ] / 2
Subject To
 limit: x + 2 y >= -1
Bounds
 -inf <= x <= 0.5
 y free
End
"""


def whole(problem):
    parts = [as_dense(problem.matrix), *map(list, (problem.q, problem.lb, problem.ub))]
    qp = problem.qp
    return parts + ([list(qp.A), list(qp.l), list(qp.u), qp.r] if qp else [])


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(BOUNDED),
        '{"M": [[2, 1], [0, 2]], "q": [-5, -6], "Lower": [null, -1], "UPPER": ["1/2", "inf"]}',
        mat(M=M, q=Q, l=LB, u=UB),
        mat(lcp={"M": sparse.csc_array(M), "q": Q, "lo": LB, "hi": UB}),
        "M = [2 1; 0 2]; q = [-5 -6]';\nlb = -[Inf; 1]\nub = [0.5 Inf]\n",
        "M = [[2, 1], [0, 2]]\nq = [-5, -6]\nlo = [None, -1]\nhi = np.array([0.5, np.inf])\n",
        "M1,M2,q,lb,ub\n2,1,-5,-inf,0.5\n0,2,-6,-1,null\n",
        "lower;upper;q;M1;M2\n-Inf;0,5;-5;2;1\n-1;Inf;-6;0;2\n",
        ",0,1,q,l,u\n0,2,1,-5,-inf,0.5\n1,0,2,-6,-1.0,inf\n",
        "lb -inf -1\nub 0.5 inf\nq -5 -6\nr1 2 1\nr2 0 2\n",
        SICONOS + "-inf -1\n0.5 inf\nA remark\n",
    ],
    ids=range(11),
)
def test_bounds_by_name(tmp_path, content):
    problem = load(saved(tmp_path, "p", content))
    assert whole(problem) == [load(M).M, Q, [None, -1], [fmpq(1, 2), None]]
    assert not problem.read.warnings


def test_bounds_as_options(tmp_path, cli):
    path, ub = saved(tmp_path, "p.dat", SICONOS), saved(tmp_path, "ub.csv", "hi\n0.5\ninf\n")
    done = cli("export", path, tmp_path / "p.json", "--lb", "-inf", "--ub", ub, "--json")
    assert "ub.csv: the header 'hi'" in done.json["read"]["left_out"][0]
    assert whole(load(tmp_path / "p.json"))[2:] == [[None, None], [fmpq(1, 2), None]]
    assert list(load(path, lb="-1/3").lb) == [fmpq(-1, 3)] * 2
    assert "no lb" in cli("export", path, tmp_path / "b.json", "--lb", ub).err
    assert "overwrite an input" in cli("export", path, ub, "--ub", ub).err


def test_an_mlcp_has_free_variables_in_its_blocks_of_equations(tmp_path):
    problem = load(saved(tmp_path, "p", "1\n1\n1\n1\n0 1 2\n1 0\n" + SICONOS[2:] + "1 2 3 4\n"))
    assert whole(problem) == [load(M).M, Q, [0, None], [None, None]]
    assert (problem.read.format, problem.read.warnings) == ("Siconos MLCP (M, q, lb)", ())


@pytest.mark.parametrize(("n", "q"), [(1, "5"), (2, "5 6")])
def test_a_siconos_file_with_no_blocks(tmp_path, n, q):
    problem = load(saved(tmp_path, "p.dat", f"{n}\n1\n{n}\n{n}\n0\n{q}\n"))
    assert whole(problem) == whole(load(np.zeros((n, n)), q.split()))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (SICONOS + "1\n", "after q, from line 9"),
        (json.dumps({"M": M, "q": Q, "tol": 1}), "'tol' is not used"),
        (mat(A=M, q=Q, x_star=Q, note="text"), "'x_star', 'note' are not used"),
        (json.dumps({"M": M, "q": Q, "units": ["m", "s"]}), "'units' is not used"),
    ],
    ids=range(4),
)
def test_warnings(tmp_path, content, warning):
    found = load(saved(tmp_path, "p", content)).read.warnings
    assert {warning in each for each in found} == {True}


@pytest.mark.parametrize(
    "sense", ["*SENSE:Maximize\nNAME t", "NAME t\nOBJSENSE MAXIMIZE", "NAME t\nOBJSENSE\n MAX"]
)
def test_each_way_to_say_maximise_in_mps(tmp_path, sense):
    assert load(saved(tmp_path, "p", MPS.replace("NAME test", sense))).qp.maximise


@pytest.mark.parametrize("content", [json.dumps(QP), mat(**QP, n=2, m=1), MPS, LP], ids=range(4))
def test_a_qp(tmp_path, content):
    problem = load(saved(tmp_path, "p", content))
    assert (whole(problem), problem.read.warnings) == (whole(load(QP)), ())


def test_the_decimals_of_a_model_are_exact(tmp_path):
    long = "0.1234567890123456789012"
    content = LP.replace("Minimize", "Maximize").replace("-5 x", f"{long} x")
    problem = load(saved(tmp_path, "p.lp", content.replace("2 x * y", "0.3 x * y")))
    assert (problem.q[0], problem.qp.maximise) == (-load([[long]]).M[0, 0], True)
    assert (as_dense(problem.matrix)[0, 1], problem.read.warnings) == (fmpq(-3, 20), ())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *((json.dumps({"M": M, "q": Q, key: Q}), "looks like part") for key in ("x_max", "Bounds")),
        (mat(M=M, q=Q, upperBound=Q), "'upperBound' looks like part"),
        (mat(M=M, q=Q, lb=np.array([1, "a"], object)), "cell array"),
        (json.dumps({"problem": {"M": M, "q": Q}, "free": [0]}), 'has no "M"'),
        (json.dumps(BOUNDED | {"lo": LB}), "each could be lb"),
        (json.dumps(QP | {"G": M, "h": Q}), "none of the forms"),
        (json.dumps(QP | {"A_eq": M}), "none of the forms"),
        (mat(M=M, q=Q, A=[[1, 2]], l=0, u=1), "QP in another form"),
        (json.dumps({"A": M, "B": M}), "bimatrix game"),
        ('NFG 1 R "Dilemma" { "1" "2" } { 2 2 }\n9 9 10 0 0 10 1 1\n', "is a game"),
        ('EFG 2 R "Tree" { "1" "2" }\n', "is a game"),
        (mat(Q=M, R=M, b=Q), "horizontal LCP"),
        (json.dumps({"M": M, "N": M, "q": Q}), "horizontal LCP"),
        (b"\x89HDF\r\n\x1a\n" + bytes(700) + b"fclib_local", "friction problem"),
        (mat(W=np.eye(6), q=np.ones(6), mu=[0.3, 0.3]), "friction problem"),
        ("3\n1\n0\n3\n3\n3 3\n1 0 0\n0 1 0\n0 0 1\n-1 1 3\n0.1\n", "friction problem"),
        ("1\n1\n1\n1\n0 1 2\n0 1\n0\n3\n2\n3 2\n", "not square"),
        # Each of these has two readings that are both a whole problem.
        (SICONOS + "1 2 3\n", "line 9: the numbers after q may be bounds, or a remark"),
        (SICONOS + "Bounds:\n0 0\n1 1\n", "line 10: the numbers after q may be bounds"),
        (mat(M=M, q=Q, a=LB, b=UB), "'a' may be a bound"),
        (mat(M=M, q=Q, a=-1), "'a' may be a bound"),
        (mat(A=M, q=Q, cap=UB), "'cap' may be a bound"),
        (json.dumps({"M": np.eye(3).tolist(), "box": [[None, 1]] * 3}), "'box' may be a bound"),
        (json.dumps(QP | {"Cmat": [[1, 1]]}), "'Cmat' may be a bound or another part"),
        (json.dumps({"P": M, "q": Q}), "may be a QP or an LP, or an LCP"),
        (mat(P=QP["P"], q=Q), "may be a QP or an LP, or an LCP"),
        (mat(A=M, q=Q, l=LB, u=UB), "may be a QP or an LP, or an LCP"),
        (json.dumps({"M": M, "q": Q, "lb": None}), "may mean x ≥ 0, or that x is free"),
        (mat(M=M, q=Q, lb=np.zeros((0, 0))), "may mean x ≥ 0, or that x is free"),
        ("M = [2 1; 0 2]; q = [-5 -6]; lb = [];", "may mean x ≥ 0, or that x is free"),
        ("2,5\n", "between M and q, or be a decimal mark"),
        (json.dumps({"c": Q, "A": [[1, 1]], "b": [1]}), "none of the forms"),
        (json.dumps({"c": Q, "A_ub": [[1, 1]], "b_ub": [1], "ub": 1}), "none of the forms"),
        (mat(c=Q, A_ub=[[1, 1]], b_ub=1, Aeq=[[1, 0]], beq=1), "'Aeq', 'beq' looks like part"),
        (mat(H=M, f=Q, A=[[1, 1]], b=1), "QP in another form"),
        (json.dumps({"c": Q, "A_eq": [[1, 1]]}), "no b_eq"),
        (json.dumps({"M": M, "q": Q, "b_eq": [1]}), "'b_eq' looks like part(?!.*remove)"),
        (json.dumps({"c": Q, "bounds": [[0, 1]] * 3}), "one pair"),
        (json.dumps({"c": Q, "bounds": [[0, 1], None]}), "one pair"),
        (mat(P=M, q=Q, A=[[1, 1]], b=1, Aeq=[], beq=[]), "'Aeq', 'beq' looks like part"),
        (mat(M=M, q=Q, G=np.ones((3, 2)), h=np.ones(3)), "'G' may be a bound or another part"),
        (json.dumps(QP | {"minimize": False}), "'minimize' looks like part"),
        (json.dumps(QP | {"names": ["a", "a"]}), "two variables one name"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_is_not_taken_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(saved(tmp_path, "p", content))


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


ROWS = {"q": Q, "A": [[1, 2], [3, 0]], "l": [None, 4], "u": [9, 4], "r": 0}
LINPROG = {"c": Q, "A_ub": [[1, 2]], "b_ub": [9], "A_eq": [[3, 0]], "b_eq": [4]}
QPSOLVERS = {"P": QP["P"], "q": Q, "G": [[1, 2]], "h": [9], "A": [[3, 0]], "b": [4]}


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (LINPROG, ROWS | {"lb": 0}),
        (LINPROG | {"bounds": None, "integrality": None}, ROWS | {"lb": 0}),
        (LINPROG | {"bounds": (None, 7)}, ROWS | {"ub": 7}),
        (LINPROG | {"bounds": [(1, 2), (3, 4)]}, ROWS | {"lb": [1, 3], "ub": [2, 4]}),
        (LINPROG | {"maximize": True}, ROWS | {"lb": 0, "q": [5, 6]}),
        (QPSOLVERS | {"lb": None, "ub": UB}, ROWS | {"P": QP["P"], "ub": UB}),
        (QPSOLVERS | {"P": None}, ROWS),
        ({"c": Q} | {key: QPSOLVERS[key] for key in "GhAb"}, ROWS),  # CVXOPT's x is free
        (dict.fromkeys(QPSOLVERS) | {"P": QP["P"], "q": Q}, {"P": QP["P"], "q": Q}),
        (QPSOLVERS | {"b": [1e25]}, None),
    ],
    ids=range(10),
)
def test_the_names_of_linprog_and_qpsolvers(tmp_path, given, meant):
    if meant is None:  # an equation never loses a side
        assert load(given).qp.u[1] == load(given).qp.l[1] == int(1e25)
        return
    assert whole(load(given)) == whole(load(meant))
    files = [json.dumps(given)]
    if given.get("bounds") != (None, 7):  # NumPy would pickle it
        files += [npz(**given), mat(**{k: [] if v is None else v for k, v in given.items()})]
    for content in files:
        problem = load(saved(tmp_path, "p", content))
        assert (whole(problem), problem.read.warnings) == (whole(load(meant)), ())


def test_only_none_is_taken_from_a_pickle(tmp_path):
    for pickled in (sparse.csc_array([[1.0, 2]]), [None], {"a": None}):
        with pytest.raises(InputError, match="pickled"):
            load(saved(tmp_path, "p", npz(**QPSOLVERS | {"G": pickled})))


def test_bounds_beside_a_given_q_are_not_dropped(tmp_path):
    for content in ("q,ub\n-5,1\n-6,1\n", json.dumps({"q": Q, "upper": [1, 1]})):
        path = saved(tmp_path, "q", content)
        with pytest.raises(InputError, match="also holds ub"):
            load(M, path)
        assert list(load(M, path, ub=path).ub) == [1, 1]


def test_a_dictionary_is_judged_like_a_file():
    assert load({"M": M, "q": Q}).read is None
    with pytest.raises(InputError, match="looks like part"):
        load({"M": M, "q": Q, "upper_bounds": UB})


@pytest.mark.parametrize(
    "extension", ["json", "csv", "tsv", "txt", "dat", "mat", "npz", "mtx", "npy"]
)
@pytest.mark.parametrize("problem", [BOUNDED, QP], ids=["bounded", "QP"])
def test_export_keeps_the_whole_problem_or_refuses(tmp_path, extension, problem):
    path = tmp_path / f"p.{extension}"
    if extension in ("json", "mat", "npz") or ("M" in problem and extension not in ("mtx", "npy")):
        assert export(problem, path).exact
        assert (whole(load(path)), load(path).read.warnings) == (whole(load(problem)), ())
    else:
        with pytest.raises(InputError, match="no place for"):
            export(problem, path)


@pytest.mark.parametrize("extension", ["mat", "mtx"])
def test_sparse_stays_sparse(tmp_path, extension):
    problem = load(sparse.eye_array(3000, k=1) / 4, np.arange(3000))
    export(problem, path := tmp_path / f"p.{extension}")
    found = load(path)
    assert isinstance(found.matrix, Sparse)
    assert (list(found.matrix), list(found.q)) == (list(problem.matrix), list(problem.q))
    q = saved(tmp_path, "q.csv", "q\n" + "0.5\n" * 3000)
    assert load(found, q).q[-1] == fmpq(1, 2)
    with pytest.raises(InputError, match="stays sparse"):
        export(problem, tmp_path / "p.csv")


def test_export_refuses_a_negative_kappa(tmp_path):
    with pytest.raises(InputError, match="at least 0"):
        export("murty:2", tmp_path / "p.json", kappa=-1)


def test_every_public_file_is_read_without_a_warning(shared_problems):
    paths = [*shared_problems.glob("bounded/*.dat"), *shared_problems.glob("qp/*.mat")]
    assert len(paths) > 20
    for path in paths:
        if "Rectangular" in path.name:
            with pytest.raises(InputError, match="not square"):
                load(path)
        else:
            assert (load(path).is_standard, load(path).read.warnings) == (False, ()), path
