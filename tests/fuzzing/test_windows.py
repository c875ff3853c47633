"""Without what Windows lacks. This imitates it, and is no run on Windows itself."""

import subprocess
import sys

import pytest

from lcp_ref import InputError, assert_solves

LACKING = """
import os, signal, sys
import numpy, hypothesis
sys.modules.update(dict.fromkeys(["resource", "fcntl", "termios", "pwd", "grp"]))
del os.fork, os.killpg, os.setpgid, signal.SIGKILL
from lcp_ref import assert_solves
from lcp_ref.cli.main import main
assert_solves(lambda M, q: [0.5], [[2]], [-1])
sys.exit(main(["fuzz", "mine.py:solve"]))
"""


def test_assert_solves_imports_and_fuzz_says_what_to_do():
    run = subprocess.run([sys.executable, "-c", LACKING], capture_output=True, text=True)
    assert run.returncode == 2, run.stderr
    assert "WSL" in run.stderr


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.setattr("lcp_ref.api.assertion.CAN_FORK", False)


@pytest.mark.usefixtures("no_fork")
def test_a_solver_in_another_process_is_judged(written):
    name = written("print('[7]'); return [0.5] if q[0] else os._exit(0)")
    for solver in (name, ["echo", "[0.5]"], lambda M, q: [0.5]):
        assert_solves(solver, [[2]], [-1], timeout=60)
    for solver in (name, ["echo", "[0.5]"]):
        with pytest.raises(AssertionError, match="wrong-answer"):
            assert_solves(solver, [[2]], [-2])
    for solver in (name, ["false"]):
        with pytest.raises(AssertionError, match="crash"):
            assert_solves(solver, [[2]], [0])
    for solver in ("mine.py:absent", ["./absent"]):
        with pytest.raises(InputError, match="Cannot start"):
            assert_solves(solver, [[2]], [-1])


@pytest.mark.usefixtures("no_fork")
def test_a_hang_is_ended(monkeypatch):
    monkeypatch.setattr("lcp_ref.fuzzing.once.WARM_UP_SECONDS", 0)
    with pytest.raises(AssertionError, match="hang"):
        assert_solves(["sleep", "600"], [[2]], [-1], timeout=0.1)
