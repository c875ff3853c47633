"""The solver's process: what it may do, and that none of it is left."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from lcp_ref import InputError
from lcp_ref.fuzzing import solver as solver_module
from lcp_ref.fuzzing.solver import Solver, target

GOOD, BAD = ({"M": np.eye(1), "q": np.array([q])} for q in (1.0, -7.0))
FIRST = {"M": np.array([[2.0]]), "q": np.array([-1.0])}
ENDED = "ended its process with exit code"
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /proc and subreapers")
THREAD = "import threading; threading.Thread(target=time.sleep, args=[600], daemon=True).start()"


@pytest.mark.parametrize(
    ("misdeed", "top", "key", "words"),
    [
        ("1 / 0", "", "crashed", "raised ZeroDivisionError: division by zero (mine.py, line 5)"),
        ("sys.exit(3)", "", "crashed", "raised SystemExit: 3"),
        ("os._exit(0)", "", "crashed", "exit code 0"),
        ("os.write(2, b'oops'); os.abort()", "", "crashed", "SIGABRT, after printing: oops"),
        ("os.abort()", THREAD, "crashed", "SIGABRT"),
        ("any(os.write(2, b'x' * 999) < 0 for _ in iter(int, 1))", "", "hung", "within 0.3 s"),
    ],
)
def test_the_solver_is_usable_again_after_a_crash_or_a_hang(written, misdeed, top, key, words):
    name = written(f"if q[0] == -7: {misdeed}\nreturn [0.0]", top)
    with Solver(target(name), 60, FIRST) as solver:
        assert words in solver.call(BAD, 0.3 if key == "hung" else None)[key]
        assert solver.call(GOOD)["returned"] == [0.0]


def test_printing_and_reading_do_not_disturb_the_answer(written, capfd):
    name = written("print('x' * 10**6); os.write(2, b'y' * 10**6); return [len(sys.stdin.read())]")
    with Solver(target(name), 60, FIRST) as solver:
        assert solver.call(GOOD)["returned"] == [0]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("top", ["", THREAD])
def test_forget_undoes_earlier_calls(written, top):
    name = written("calls.append(1); return [len(calls)]", f"calls = []; {top}")
    with Solver(target(name), 60, FIRST) as solver:
        first, second = (solver.call(GOOD)["returned"] for _ in range(2))
        solver.forget()
        assert solver.call(GOOD)["returned"] == first != second


def test_a_slow_first_call_is_no_hang(written):
    name = written("time.sleep(waits.pop() if waits else 0); return [0]", "waits = [1.5]")
    with Solver(target(name), 1, FIRST) as solver:
        assert solver.call(GOOD)["returned"] == [0]


def test_a_solver_that_always_hangs_is_warmed_up_only_once(written, monkeypatch):
    monkeypatch.setattr(solver_module, "WARM_UP_SECONDS", 0.1)
    with Solver(target(written("time.sleep(600)")), 0.1, FIRST) as solver:
        assert "hung" in solver.call(GOOD)
        assert not solver.warm_up


@pytest.mark.parametrize(
    ("script", "reply"),
    [
        ("cat > /dev/null; echo chatter; echo '[1]'; echo", {"printed": "[1]"}),
        ("sleep 600 & printf null", {"printed": "null"}),
        ("yes | head -n 300000; echo '[2]'", {"printed": "[2]"}),
        (
            "printf 'panicked\\n\\nnote: see a backtrace' >&2; exit 101",
            {"crashed": f"{ENDED} 101, after printing: panicked | note: see a backtrace"},
        ),
        ("echo '[1]'; exit 4", {"crashed": f"{ENDED} 4"}),
    ],
)
def test_a_command_is_heard_by_its_last_line(script, reply):
    large = {"M": np.full((200, 200), 0.5), "q": np.ones(200)}  # more than a pipe holds
    with Solver(target(None, ["sh", "-c", script]), 60, FIRST) as solver:
        assert reply.items() <= solver.call(large).items()


def test_a_script_that_is_there_and_always_fails_has_crashed(written):
    written("pass", "1 / 0")
    with Solver(target(None, [sys.executable, "mine.py"]), 60, FIRST) as solver:
        assert "ZeroDivisionError" in solver.call(GOOD)["crashed"]


@pytest.mark.parametrize(
    ("name", "top", "arguments", "words"),
    [
        ("mine.py:other", "", "M, q", "no attribute 'other'"),
        ("mine.py:solve", "import no_such_module", "M, q", "no_such_module"),
        ("mine.py:solve", "def (", "M, q", "SyntaxError"),
        ("mine.py:solve", "os.abort()", "M, q", "while loading, it was killed by SIGABRT"),
        ("mine.py:solve", "", "M", r"cannot be called with \(M, q\)"),
        ("no.such:solve", "", "M, q", "No module named 'no'"),
    ],
)
def test_a_function_that_cannot_be_started_is_an_error(written, name, top, arguments, words):
    written("return None", top, arguments)
    with pytest.raises(InputError, match=words), Solver(target(name), 60, FIRST) as solver:
        solver.start()


def test_a_solver_is_found_by_module_and_may_import_its_neighbours(written, tmp_path):
    written("return [helper.VALUE]", "import helper")
    (tmp_path / "helper.py").write_text("VALUE = 5")
    with Solver(target("mine:solve"), 60, FIRST) as solver:
        assert solver.call(GOOD)["returned"] == [5]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


# It hangs, having started one child in its process group and one in a session of its own.
SPAWNER = """
if q[0] == -1 and M[0, 0] == 2:
    return [0.5]
children = [subprocess.Popen(["sleep", "600"], start_new_session=own) for own in (False, True)]
with open("pids", "a") as file:
    print(os.getpid(), os.getppid(), *(child.pid for child in children), file=file)
time.sleep(600)
"""


@linux
def test_no_descendant_outlives_a_hang(written):
    with Solver(target(written(SPAWNER)), 2, FIRST) as solver:
        assert "hung" in solver.call(BAD)
        pids = Path("pids").read_text().split()
        assert len(pids) == 4
        assert not any(map(alive, pids))


@linux
@pytest.mark.parametrize(
    ("ending", "jobs"),
    [
        (signal.SIGINT, 1),
        (signal.SIGKILL, 1),
        pytest.param(signal.SIGINT, 2, marks=pytest.mark.slow),
        pytest.param(signal.SIGKILL, 2, marks=pytest.mark.slow),
    ],
)
def test_no_descendant_outlives_the_fuzzer(written, ending, jobs):
    command = [sys.executable, "-m", "lcp_ref", "fuzz", written(SPAWNER), f"--jobs={jobs}"]
    pids = Path("pids")
    with subprocess.Popen(
        [*command, "--timeout=500"],
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as fuzzer:
        try:
            wait_until(lambda: pids.exists() and pids.read_text().count("\n") >= jobs)
            if ending == signal.SIGINT:
                os.killpg(fuzzer.pid, ending)  # as a terminal does
                assert b"interrupted" in fuzzer.communicate(timeout=120)[0]
                assert fuzzer.returncode == 3
                assert not any(map(alive, pids.read_text().split()))
            else:
                fuzzer.kill()
                wait_until(lambda: not any(map(alive, pids.read_text().split())))
        finally:
            if fuzzer.returncode is None:
                os.killpg(fuzzer.pid, signal.SIGKILL)
    assert not Path(".hypothesis").exists()
