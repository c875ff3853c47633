"""`solve` as people and scripts meet it."""

import json
import pickle
import time
from fractions import Fraction
from functools import partial
from itertools import count

import mpmath
import numpy as np
import pytest
import sympy
from flint import fmpq

from lcp_ref import InputError, handicap, solve
from lcp_ref.files.load import load
from lcp_ref.solving.settle import in_time
from proofs_check import verify
from proofs_check.check.certificates.answers import Answer
from proofs_check.check.certificates.sparse import zeros

CASES = {
    "unique": ([[2, 1], [1, 2]], [-1, -1], 0, "is proved unique"),
    "several": ([[1, 1], [1, 1]], [-1, -1], 0, "is not unique"),
    "unknown": ([[1, 2], [2, 1]], [-1, -1], 0, "is not proved unique"),
    "infeasible": ([[0, 1], [-1, 0]], [-1, -1], 0, "is infeasible"),
    "not-sufficient": ([[0, 1], [0, 1]], [-1, 0], 3, "is not row sufficient"),
}


@pytest.fixture
def file(tmp_path):
    def write(M, q):
        (path := tmp_path / "problem.json").write_text(json.dumps({"M": M, "q": q}))
        return path

    return write


@pytest.mark.parametrize(("M", "q", "code", "words"), CASES.values(), ids=CASES)
def test_each_outcome_is_reported_and_its_certificate_verifies(cli, file, M, q, code, words):
    problem = file(M, q)
    certificate = problem.with_name("answer.json")
    outcome = cli("solve", problem, "--certificate", certificate)
    assert outcome.code == code
    assert words in " ".join(outcome.out.split())
    stated = cli("solve", problem, "--json").json
    checked = cli("verify", certificate, "--problem", problem, "--json").json
    assert checked["status"] == "certified"
    assert (checked["outcome"], checked["unique"]) == (stated["outcome"], stated["unique"])


@pytest.mark.parametrize(
    ("problem", "q", "kind"),
    [
        ("csizmadia:6", None, "triangular"),
        ("monotone:6", None, "definite"),
        ("skew:6", None, "isolated"),
        ("sufficient:14", None, "isolated"),
        ([[1, 4, 0], [0, 1, 4], [4, 0, 1]], [-1, -1, -1], "minors"),
    ],
)
def test_each_proof_of_uniqueness_verifies(tmp_path, problem, q, kind):
    assert solve(problem, q, certificate=tmp_path / "a.json").unique
    assert json.loads((tmp_path / "a.json").read_text())["uniqueness"]["kind"] == kind
    assert verify(tmp_path / "a.json").unique


def test_entries_next_to_a_power_of_two_do_not_hide_a_second_solution():
    assert solve([[0, 1 - 2**61], [1, 0]], [0, -1]).unique is False


def test_people_get_decimals_and_scripts_get_fractions(cli, file):
    problem = file([[30000000000007]], [-(10**13)])
    assert "0.3333333333 " in cli("solve", problem).out
    assert cli("solve", problem, "--json").json["x"] == ["10000000000000/30000000000007"]


def test_a_long_answer_is_cut_short_and_says_so(cli):
    assert "32 more rows" in cli("solve", "murty:50").out


def test_numbers_too_long_for_python_are_shown():
    result = solve([["3" * 5000 + "1"]], [-1])
    assert "x=(3e-5001)" in repr(result)
    assert result.to_json()["x"] == ["1/" + "3" * 5000 + "1"]


@pytest.mark.parametrize("kind", [list, np.array, mpmath.matrix, sympy.Matrix])
def test_any_kind_of_matrix_is_taken_and_left_alone(kind):
    M, q = kind([[2, 1], [1, 2]]), kind([-1, -1])
    assert solve(M, q).x == (Fraction(1, 3), Fraction(1, 3))
    assert np.all(kind([[2, 1], [1, 2]]) == M)
    assert np.all(q == kind([-1, -1]))


@pytest.fixture
def ticking(monkeypatch):
    """A clock that gains a second whenever it is read."""
    start, ticks = time.monotonic(), count()
    monkeypatch.setattr(time, "monotonic", lambda: start + next(ticks))


def test_time_running_out_proves_nothing_and_keeps_the_old_file(cli, tmp_path, ticking):
    (old := tmp_path / "a.json").write_text("old")
    outcome = cli(
        "solve", "monotone:12", "--max-time", 2, "--certificate", old, "--force", "--json"
    )
    assert (outcome.code, outcome.json["outcome"], outcome.json["stopped"]) == (
        3,
        None,
        "time-limit",
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    assert "Time ran out" in cli("solve", "monotone:12", "--max-time", 2).out


def test_time_can_run_out_during_a_guess(ticking):
    B = np.random.default_rng(0).normal(size=(60, 60))
    result = solve(B @ B.T + 60 * np.eye(60), -np.ones(60), max_time="1/2")
    assert (result.outcome, result.stopped) == (None, "time-limit")


def test_time_running_out_keeps_what_is_proved(ticking):
    result = solve([[0, 1], [0, 1]], [-1, 0], max_time="1/2")
    assert (result.outcome, result.stopped) == ("not-sufficient", "time-limit")
    result = solve([[0, 1], [-1, 0]], [1, 1], max_time="1/2")
    assert (result.status, result.unique, result.stopped) == ("certified", None, "time-limit")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--max-time", "0"], "positive number of seconds"),
        (["--max-time", "soon"], "--max-time"),
        (["--certificate", "no/such/folder/a.json"], "Cannot write"),
    ],
)
def test_unusable_options(cli, arguments, words):
    outcome = cli("solve", "murty:3", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize("command", [solve, handicap])
@pytest.mark.parametrize("spelling", ["{0}/{1}", "{0}/{1}/", "{0}/missing/../{1}"])
def test_the_certificate_does_not_overwrite_the_problem(file, command, spelling):
    problem = file([[1]], [-1])
    spelt = spelling.format(problem.parent, problem.name)
    for source, certificate in (problem, spelt), (f"{problem}/", problem):
        with pytest.raises(InputError, match="overwrite"):
            command(source, certificate=certificate)
    assert json.loads(problem.read_text()) == {"M": [[1]], "q": [-1]}


@pytest.mark.parametrize(
    ("command", "M", "q"),
    [
        (solve, [["1" * 60000, 0], [-1, "7" * 60000]], [-1, 0]),
        (solve, [["1e60000"]], ["-1e-60000"]),
        (handicap, [[fmpq(1, 3**220000)]], None),
        (handicap, [[0, "1e60000"], ["-1e-60000", 0]], None),
    ],
)
def test_no_certificate_is_written_that_verify_would_refuse(tmp_path, command, M, q):
    with pytest.raises(InputError, match="100,000 digits"):
        command({"M": M, "q": q}, certificate=tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", [solve, handicap])
def test_an_infinite_time_limit_is_none(command):
    assert command("p:3", max_time=np.inf) == command("p:3", max_time=None)


def test_a_wrong_answer_from_the_search_is_never_shown(monkeypatch):
    monkeypatch.setattr(
        "lcp_ref.solving.settle.answers", lambda lcp: [Answer("solved", zeros(lcp.n))]
    )
    with pytest.raises(AssertionError, match="refused"):
        solve("murty:3")


def test_a_solution_past_pythons_limit_on_digits_can_be_printed():
    (x,) = solution = solve([["3" * 5000 + "1"]], [-1]).x
    assert isinstance(x, Fraction)
    assert str(solution) == f"(Fraction(1, {'3' * 5000}1),)"
    assert f"{x}" == str(pickle.loads(pickle.dumps(x))) == f"1/{'3' * 5000}1"


def test_a_step_that_cannot_be_interrupted_is_killed_at_the_deadline():
    endless = partial(sum, range(10**14))
    assert in_time(endless, load("murty:101").stated(), time.monotonic() - 1) is None


def test_a_large_problem_gets_the_same_answer_under_a_deadline(tmp_path):
    result = solve("tridiagonal:101", max_time=600, certificate=tmp_path / "a.json")
    assert result == solve("tridiagonal:101")
    assert verify(tmp_path / "a.json").unique


def test_uniqueness_is_not_sought_for_ever(monkeypatch):
    seconds = count()
    monkeypatch.setattr(time, "process_time", lambda: next(seconds))
    result = solve([[1, 1], [1, 1]], [-1, -1])
    assert (result.status, result.unique, result.stopped) == ("certified", None, None)
