"""Version 2 of the answer's certificate, fed true statements and false ones."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from proofs_check import InputError, verify
from proofs_check.check.certificates.answer_certificate import check
from proofs_check.check.stored import parse_json

DATA = Path(__file__).parents[1] / "data"
EYE, ONES, N = [[1, 0], [0, 1]], [[1, 1], [1, 1]], None
BOX = {"M": EYE, "q": [-2, 0], "lb": [0, -1], "ub": [1, 1], "outcome": "solved", "x": [1, 0]}
FLAT = BOX | {"M": ONES, "q": [-1, -1]}  # solved by x₁ + x₂ = 1
NONE = {"M": [[0]], "q": [1], "lb": [N], "ub": [0], "outcome": "infeasible", "farkas": [-1]}
LP = {"P": [[0, 0], [0, 0]], "q": [1, 1], "r": 0, "A": [[1, 1], [0, 0]], "l": [1, N], "u": [N, N]}
LP |= {"lb": [0, 0], "ub": [N, N]}  # solved by x₁ + x₂ = 1
BEST = LP | {"outcome": "solved", "x": [1, 0], "y": [-1, 0]}
EMPTY = LP | {"ub": [0, 0], "outcome": "infeasible", "farkas": [-1, 0]}
FALLING = LP | {"q": [-1, 0], "outcome": "unbounded", "x": [1, 0], "ray": [1, 0]}
SADDLE = BEST | {"P": [[0, 0], [0, -1]], "outcome": "stationary"}
SCALING = {"kind": "scaling", "d": [1, 1]}


def checked(record):
    text = json.dumps({"format": "lcp-ref-answer", "version": 2} | record)
    return check(parse_json(text, "file"), "file")


def unique(kind, **parts):
    return {"uniqueness": {"kind": kind, **parts}}


def test_the_stored_samples_still_verify():
    results = [verify(path) for path in DATA.glob("answer-v2*.json")]
    assert {result.status for result in results} == {"certified"}
    assert {r.outcome for r in results} == {"solved", "infeasible", "unbounded", "stationary"}


@pytest.mark.parametrize(
    ("true", "change", "fault"),
    [
        (BOX, {"x": [2, 0]}, "outside"),
        (BOX, {"ub": [N, 1]}, "not at an upper"),
        (BOX, {"x": [1, 1]}, "not at a lower"),
        (BOX, {"x": [0, 0]}, "not at an upper"),
        (FLAT, {"another": [2, -1]}, "outside"),
        (FLAT, unique("dominant", d=[1, 1]), "dominate"),
        (BOX | {"M": [[-1, 0], [0, -1]]}, unique("dominant", d=[-1, -1]), "dominate"),
        (BOX | {"M": [[-1, 0], [0, -1]]}, unique("dominant", d=[1, 1]), "dominate"),
        (FLAT, unique("isolated", handicap=SCALING, u=[-1, 1]), "signs"),
        (
            FLAT | {"lb": [N, N], "ub": [N, N]},
            unique("isolated", handicap=SCALING, u=[0, 0]),
            "dependent",
        ),
        (FLAT | {"lb": [N, N], "ub": [N, N]}, unique("reduced", rest={}), "do not determine"),
        (FLAT | {"lb": [N, 0], "ub": [N, N]}, unique("reduced", rest={"kind": "minors"}), "minor"),
        (FLAT, unique("reduced", rest={"kind": "minors"}), "do not determine"),
        (NONE, {"lb": [-5]}, "towards a bound"),
        (NONE, {"M": [[1]]}, "not negative"),
        (NONE, {"M": [[-1]], "ub": [1]}, "not negative"),
        (BEST, {"x": [2, 0]}, "(Ax)_1 is not at a lower"),
        (BEST, {"x": [0, 0]}, "(Ax)_1 is outside"),
        (BEST, {"y": [0, 0]}, "s_1 is positive"),
        (BEST, {"y": [-1, 1]}, "not at an upper"),
        (BEST, {"another": [1, 1]}, "another objective"),
        (BEST, {"another": [2, -1]}, "outside"),
        (BEST, unique("definite"), "not positive definite"),
        (BEST, unique("isolated", v=[0, 0], w=[0, 0, 0, 0]), "do not isolate"),
        (BEST, unique("isolated", v=[0, 0], w=[-1, 0, 1, 1]), "do not isolate"),
        (BEST, unique("isolated", v=[0, 0], w=[0, 0, 0, 1]), "do not isolate"),
        (BEST | {"lb": [N, N]}, unique("isolated", v=[0, 0], w=[0, 0, 0, 0]), "direction free"),
        (SADDLE, {"outcome": "solved"}, "not proved semidefinite"),
        (SADDLE | {"P": [[0, 1], [1, 0]]}, {"outcome": "solved"}, "not proved semidefinite"),
        (EMPTY, {"ub": [1, 0]}, "separate"),
        (EMPTY, {"ub": [N, 0]}, "separate"),
        (EMPTY, {"farkas": [1, 0]}, "separate"),
        (FALLING, {"x": [0, 0]}, "outside"),
        (FALLING, {"u": [9, N]}, "meets a bound"),
        (FALLING, {"ub": [9, N]}, "meets a bound"),
        (FALLING, {"ray": [0, 1]}, "does not fall"),
        (FALLING, {"P": [["1e-9", 0], [0, 0]]}, "does not fall"),
        (
            LP | {"P": SADDLE["P"], "outcome": "not-convex", "witness": [0, 1]},
            {"witness": [1, 0]},
            "vᵀPv",
        ),
    ],
)
def test_a_forgery_is_refuted(true, change, fault):
    assert checked(true).status == "certified"
    result = checked(true | change)
    assert result.status == "refuted"
    assert fault in result.message


@pytest.mark.parametrize(
    "record",
    [
        BOX | {"version": 1},
        BOX | {"lb": None},
        BOX | {"lb": [0]},
        BOX | {"lb": [2, 0]},
        BOX | {"ub": ["inf", 1]},
        BOX | {"A": EYE},
        BOX | {"M": [[1]]},
        BOX | {"M": {"rows": [1, 1], "columns": [1, 1], "values": [1, 1]}},
        BOX | {"M": {"rows": [0], "columns": [1], "values": [1]}},
        BOX | {"M": {"rows": [1], "columns": [3], "values": [1]}},
        BOX | {"M": {"rows": [1], "columns": [1], "values": [1], "symmetric": True}},
        BOX | {"q": [], "lb": [], "ub": [], "x": []},
        BEST | {"M": EYE},
        BEST | {"P": [[0, 1], [0, 0]]},
        BEST | {"objective": 0},
        SADDLE | unique("definite"),
    ],
)
def test_a_malformed_file_is_an_error(record):
    with pytest.raises(InputError):
        checked(record)


def test_a_matrix_that_is_not_square_must_be_listed_by_its_entries():
    with pytest.raises(InputError, match='not square, so it needs "rows"'):
        checked(BEST | {"A": [[1, 1]], "l": [1], "u": [N], "y": [-1]})


def test_it_is_not_confirmed_for_other_bounds(cli, tmp_path):
    boxed, problem = DATA / "answer-v2-bounded.json", {"M": [[2, 1], [1, 2]], "q": [-5, -6]}
    assert verify(boxed, **problem).status == verify(boxed, problem["M"]).status == "refuted"
    for bounds, code in ({"ub": 1}, 0), ({}, 1), ({"ub": 2}, 1), ({"lb": -1, "ub": 1}, 1):
        (tmp_path / "p.json").write_text(json.dumps(problem | bounds))
        assert cli("verify", boxed, "--problem", tmp_path / "p.json").code == code


def test_it_is_not_confirmed_for_another_qp(cli, tmp_path):
    problem = {"q": [1, 2], "A": [[1, 1]], "l": [1], "lb": 0}
    assert verify(DATA / "answer-v2-lp.json", q=problem["q"]).status == "refuted"
    for change in {}, {"r": 1}, {"A": [[1, 2]]}, {"u": [5]}, {"P": EYE}, {"ub": 9}:
        (tmp_path / "p.json").write_text(json.dumps(problem | change))
        outcome = cli("verify", DATA / "answer-v2-lp.json", "--problem", tmp_path / "p.json")
        assert outcome.code == bool(change)


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_a_sparse_matrix_is_compared_in_any_form(form):
    path = DATA / "answer-v2-sparse.json"
    assert verify(path, form([[2, -1], [0, 2]]), [-1, -1]).status == "certified"
    assert verify(path, form([[2, 0], [-1, 2]]), [-1, -1]).status == "refuted"
