import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lcp_ref import fuzz
from lcp_ref.fuzzing.searching import Clock
from lcp_ref.fuzzing.solver import Solver
from lcp_ref.strategies import CLASSES
from tests.fuzzing.solvers import transposed

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs" / "examples"
SOLVERS = HERE / "solvers.py"
SAMPLE = HERE / "failure-v1.json"
FEW = ("--examples", 20, "--max-n", 3, "--matrices", "monotone", "--timeout", 60)
THREE_FAULTS = """
if len(q) == 2:
    os.abort()
q[0] += 1
return -np.ones(len(q))
"""


def test_each_kind_is_reported_once_saved_replayed_and_pasted(cli, written, tmp_path):
    name = written(THREE_FAULTS)
    found = cli("fuzz", name, *FEW, "--out", "saved", "--json")
    failures = found.json["failures"]
    assert (found.code, found.json["status"]) == (1, "refuted")
    kinds = [("wrong-answer", 1), ("crash", 2), ("changed-input", 1)]
    assert [(failure["kind"], failure["n"]) for failure in failures] == kinds
    assert failures[1]["problem"] == {"M": [["0"] * 2] * 2, "q": ["0"] * 2}
    assert sum(row["examples"] for row in found.json["tried"]) == found.json["examples"] == 20
    assert {path.name for path in tmp_path.iterdir()} == {"mine.py", "saved"}
    assert cli("solve", failures[0]["file"]).code == 0

    short, whole = (cli("fuzz", name, "--replay", "saved", *more).out for more in ([], ["--all"]))
    assert len(short.splitlines()) <= 30
    assert "--all shows" in short
    assert whole.count("def test_") == whole.count(", n = ") > short.count("def test_")

    replayed = cli("fuzz", name, "--replay", "saved")
    assert replayed.code == 1
    assert "failed on 3 of 3 problems" in replayed.out
    assert cli("fuzz", f"{SOLVERS}:lemke", "--replay", "saved").code == 0

    for failure in failures:
        names = {}
        exec(failure["test"], names)
        with pytest.raises(AssertionError, match=failure["kind"]):
            names[f"test_{failure['kind'].replace('-', '_')}"]()


def test_a_failure_saved_in_version_1_replays_with_its_own_allowance(cli, written):
    name = written("return [1.0001]")
    assert cli("fuzz", name, "--replay", SAMPLE).code == 0
    assert cli("fuzz", name, "--replay", SAMPLE, "--tol", "1e-6").code == 1


def test_the_same_seed_gives_the_same_report_for_any_number_of_jobs():
    options = {"examples": 30, "max_n": 3, "matrices": "monotone,p", "timeout": 60}
    first = fuzz(transposed, seed=3, **options)
    assert first.failures
    assert fuzz(transposed, seed=3, jobs=2, **options) == first
    assert fuzz(transposed, seed=4, **options).tried != first.tried


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_report():
    distributed = pytest.importorskip("distributed")
    name, options = f"{SOLVERS}:transposed", {"examples": 300, "timeout": 60}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        assert fuzz(name, scheduler=cluster.scheduler_address, **options) == fuzz(name, **options)


def test_a_solver_that_always_gives_up_is_undecided(cli, written):
    name = written("raise NotImplementedError")
    outcome = cli("fuzz", name, *FEW)
    assert outcome.code == 3
    assert "gave up on all of 20 problems" in outcome.out
    assert cli("fuzz", name, "--replay", SAMPLE).code == 3


def test_giving_up_now_and_then_is_counted_and_is_no_failure(written):
    name = written("if min(q) < 0: raise NotImplementedError\nreturn 0 * q")
    result = fuzz(name, examples=20, max_n=3, matrices="monotone")
    assert result.status == "passed"
    assert 0 < result.gave_up < 20


@pytest.fixture
def time_for(monkeypatch):
    """Let the time run out after so many calls, as it does for a slow solver."""

    def limit(calls):
        made, call = [], Solver.call
        monkeypatch.setattr(Solver, "call", lambda *given: (call(*given), made.append(1))[0])
        monkeypatch.setattr(Clock, "__call__", lambda _: len(made) >= calls)

    return limit


def test_a_slow_solver_meets_every_class_before_the_time_is_up(time_for):
    time_for(30)
    result = fuzz(f"{SOLVERS}:monotone_only", max_time=600)
    assert (result.status, result.stopped, result.not_reached) == ("refuted", "time-limit", ())
    assert {row.source for row in result.tried} == set(CLASSES)
    assert result.failures[0].source in ("p", "sufficient")


def test_classes_that_there_was_no_time_for_are_named(cli, time_for):
    time_for(2)
    outcome = cli("fuzz", f"{SOLVERS}:lemke", "--max-time", 600, "--hard", 9)
    assert outcome.code == 3
    assert f"Not reached: {', '.join(CLASSES[2:])}, fathi" in " ".join(outcome.out.split())


def test_a_failure_that_depends_on_earlier_calls_is_reported_as_such(written):
    body = "calls.append(1)\nif len(calls) == 9: return 'x'\nraise NotImplementedError"
    (failure,) = fuzz(written(body, "calls = []"), examples=10, matrices="p").failures
    assert (failure.repeatable, failure.shrunk) == (False, False)


def test_max_time_stops_even_within_a_call(written):
    result = fuzz(written("time.sleep(600)"), max_time=0.5, timeout=500)
    assert (result.status, result.stopped, result.examples) == ("undecided", "time-limit", 0)


def test_iterates_are_judged_step_by_step(cli, written):
    options = ("--iterates", "--examples", 8, "--max-n", 2, "--matrices", "p", "--json")
    right = cli("fuzz", f"{EXAMPLES / 'fuzz_solvers.py'}:algorithm_3_1", *options).json
    assert (right["status"], right["examples"], right["gave_up"]) == ("passed", 8, 0)

    top = f"sys.path.append({str(EXAMPLES)!r}); from fuzz_solvers import algorithm_3_1"
    name = written("return algorithm_3_1(M, q, kappa / 2)", top, "M, q, kappa")
    wrong = cli("fuzz", name, *options, "--out", "saved").json
    (failure,) = wrong["failures"]
    assert failure["detail"].endswith("That is the θ of κ = 1/8")
    assert wrong["blind_to"] == []
    assert (failure["kind"], failure["first_bad_step"]) == ("wrong-answer", 1)
    assert failure["problem"]["kappa"] == "0.25"
    assert "kappa=0.25" in failure["test"]
    assert cli("fuzz", name, "--replay", "saved").code == 1


def test_a_plain_problem_is_replayed_step_by_step_if_that_is_asked_for(cli, tmp_path):
    path = tmp_path / "plain.json"
    path.write_text('{"M": [[2]], "q": [-1], "kappa": 0}')
    replay = ("fuzz", f"{EXAMPLES / 'fuzz_solvers.py'}:algorithm_3_1", "--iterates", "--replay")
    report = cli(*replay, path, "--json").json
    assert (report["status"], report["iterates"], report["gave_up"]) == ("passed", True, 0)
    assert "saved without --iterates" in cli(*replay, SAMPLE).err


def test_rows_are_judged_as_validate_judges_the_same_array(cli, written):
    top = f"sys.path.append({str(EXAMPLES)!r}); from fuzz_solvers import algorithm_3_1"
    options = ("--iterates", "--examples", 4, "--max-n", 2, "--matrices", "p")
    single = written("return np.float32(algorithm_3_1(M, q, kappa))", top, "M, q, kappa")
    assert cli("fuzz", single, *options).code == 0
    short = written("return algorithm_3_1(M, q, kappa)[:9]", top, "M, q, kappa")
    assert "ε counts as giving up" in " ".join(cli("fuzz", short, *options).out.split())


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
@pytest.mark.slow
def test_the_cpp_example_is_refuted_on_its_stopping_rule_alone(tmp_path):
    program = tmp_path / "gauss seidel"
    subprocess.run(["c++", "-o", program, EXAMPLES / "fuzz_gauss_seidel.cpp"], check=True)
    result = fuzz(command=[program], matrices="contact", timeout=60)
    assert [failure.kind for failure in result.failures] == ["wrong-answer", "inaccurate"]
    assert result.failed < 0.1 * result.examples


@pytest.mark.slow
@pytest.mark.parametrize(
    ("package", "adapter"),
    [
        ("compecon", "fuzz_compecon.py:ssmooth"),
        ("quantecon", "fuzz_quantecon.py:solve"),
        ("pydrake", "fuzz_drake.py:moby"),
        ("pydrake", "fuzz_drake.py:unrevised_lemke"),
    ],
)
def test_a_public_solver_fails_on_a_small_problem(package, adapter):
    pytest.importorskip(package)
    result = fuzz(f"{EXAMPLES}/{adapter}", bounds=package == "compecon")
    assert min(failure.n for failure in result.failures) <= 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "Name one solver"),
        (("mine.py:solve", "--command", "true"), "Name one solver"),
        (("mine.py",), "file.py:function"),
        (("absent.py:solve",), "no file absent.py"),
        (("--command", "./absent"), "./absent: No such file"),
        (("--command", "sh -c ./absent"), "exit code 127"),
        (("--command", f"{sys.executable} absent.py"), "can't open file"),
        (("--command", "'open"), "cannot be split"),
        (("mine.py:solve", "--matrices", "friction"), "no class"),
        (("mine.py:solve", "--examples", 0), "--examples"),
        (("mine.py:solve", "--max-n", 5000), "--max-n"),
        (("mine.py:solve", "--timeout", "nan"), "--timeout"),
        (("mine.py:solve", "--max-time", 0), "--max-time"),
        (("mine.py:solve", "--tol", -1), "--tol"),
        (("mine.py:solve", "--jobs", 0), "--jobs"),
        (("mine.py:solve", "--iterates", "--hard", 20), "--hard"),
        (("mine.py:solve", "--out", "mine.py"), "Cannot make the folder"),
        (("mine.py:solve", "--replay", "."), "no .json file"),
        (("mine.py:solve", "--replay", "absent"), "Cannot read absent"),
    ],
)
def test_unusable_input_is_an_error(cli, written, arguments, words):
    written("return None")
    outcome = cli("fuzz", *arguments)
    assert outcome.code == 2
    assert words in outcome.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 4}, "format version"),
        ({"format": "other"}, "neither a saved failure"),
        ({"q": ["1e999"]}, "beyond float64"),
        ({"iterates": True, "tol": None}, "kappa"),
        ({"upper_bounds": ["1"]}, "upper_bounds"),
        ({"tol": "wide"}, "bad.json"),
    ],
)
def test_a_damaged_saved_failure_is_an_error(cli, written, change, words):
    name = written("return None")
    Path("bad.json").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    outcome = cli("fuzz", name, "--replay", "bad.json")
    assert outcome.code == 2
    assert words in outcome.err


def test_a_class_on_which_the_solver_always_gives_up_is_named(cli, tmp_path):
    for name, q in ("easy", 1), ("hard", -1):
        (tmp_path / f"{name}.json").write_text(f'{{"M": [[1]], "q": [{q}]}}')
    (tmp_path / "lazy.py").write_text("def f(M, q):\n    return [0] if q[0] > 0 else 'gave-up'\n")
    outcome = cli("fuzz", f"{tmp_path / 'lazy.py'}:f", "--replay", tmp_path)
    assert "Nothing was shown for: hard.json." in " ".join(outcome.out.split())
