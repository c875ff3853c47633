"""Real signals to real commands: the exit code, the JSON, the files, and no process left."""

import os
import signal
import time

import pytest

import lcp_ref
import proofs_check
from proofs_check.verifying.signals import ECHO, deferred_interrupt
from tests.robustness.running import Running, command, needs_proc

pytestmark = needs_proc
slow = pytest.mark.slow
EVERY_COMMAND = [
    "solve monotone:1200",
    "prove",
    "search lemma-4.5 --examples 1000000",
    "tables",
    "validate monotone:100 --iterates {trace}",
    "audit csizmadia:9",
    "audit csizmadia:9 --jobs 2",
    "run csizmadia:9",
    "verify {trace}",
    "handicap {matrix}",
    "vectors suite",
    "export monotone:600 p.json",
    "explain",
    "fuzz {solver}:solve --examples 1000000",
    "fuzz {solver}:solve --examples 1000000 --jobs 2",
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signals")
    lcp_ref.audit("monotone:100", iterations=400, trace=folder / "t")
    (folder / "s.py").write_text("def solve(M, q):\n    raise NotImplementedError")
    lcp_ref.export("p:150", folder / "p.mtx")
    return {"trace": folder / "t", "solver": folder / "s.py", "matrix": folder / "p.mtx"}


def assert_undecided(running):
    code, result, err = running.outcome()
    assert (code, result["status"]) == (3, "undecided")
    assert "Traceback" not in err
    return result


@pytest.mark.parametrize(
    "line", EVERY_COMMAND[:6] + [pytest.param(line, marks=slow) for line in EVERY_COMMAND[6:]]
)
@pytest.mark.parametrize("name", ["SIGINT", pytest.param("SIGTERM", marks=slow)])
def test_a_signal_during_the_set_up(tmp_path, files, line, name):
    with command(tmp_path, line.format(**files)) as running:
        running.until_loaded("flint")
        running.signal_all(name)
        assert_undecided(running)
    assert list(tmp_path.iterdir()) == []


@slow
@pytest.mark.parametrize("line", [line for line in EVERY_COMMAND if line != "explain"])
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_during_the_work(tmp_path, files, line, name):
    with command(tmp_path, line.format(**files)) as running:
        running.until_busy_for(0.8)
        running.signal(name)  # and then to all, as `timeout` does
        running.signal_all(name)
        assert_undecided(running)
    assert list(tmp_path.glob("**/.*")) == []


def test_more_signals_do_not_replace_the_exit_code(tmp_path):
    with command(tmp_path, "run csizmadia:9") as running:
        running.until_loaded("flint")
        while running.process.poll() is None:
            running.signal("SIGTERM")
            time.sleep(0.002)
        assert_undecided(running)


def test_sigterm_keeps_the_earlier_table_and_leaves_no_draft(tmp_path):
    (tmp_path / "t.csv").write_text("precious")
    with command(tmp_path, "run csizmadia:9 --iterates t.csv --force") as running:
        running.until(lambda: any(path.stat().st_size for path in tmp_path.glob(".*.part")))
        running.signal("SIGTERM")
        assert_undecided(running)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@slow
def test_the_next_writer_clears_what_sigkill_left(tmp_path):
    with command(tmp_path, "run csizmadia:9 --iterates t.csv") as running:
        running.until(lambda: list(tmp_path.glob(".*.part")))
        running.signal("SIGKILL")
        running.outcome()
    lcp_ref.run("csizmadia:2", iterates=tmp_path / "t.csv")
    assert os.listdir(tmp_path) == ["t.csv"]


@pytest.mark.parametrize("earlier", [pytest.param(False, marks=slow), True])
def test_a_second_writer_is_refused(tmp_path, cli, earlier):
    path, link = tmp_path / "t.json", tmp_path / "link.json"
    link.symlink_to(path)
    if earlier:
        path.write_text("precious")
    growing = tmp_path / "t.json.part" if earlier else path
    with command(tmp_path, "audit csizmadia:9 --trace t.json --force") as running:
        running.until(lambda: growing.exists() and growing.stat().st_size > 5000)
        running.signal("SIGSTOP")
        for second in ("audit --trace", "audit csizmadia:9 --resume --trace", "export murty:2"):
            outcome = cli(*second.split(), link, "--force")
            assert outcome.code == 2
            assert "Another process is writing" in outcome.err
        running.signal("SIGINT")
        running.signal("SIGCONT")
        result = assert_undecided(running)
    assert proofs_check.verify(growing).iterations == result["iterations"] > 0
    assert not earlier or path.read_text() == "precious"
    assert list(tmp_path.glob(".*")) == []


@pytest.mark.parametrize("name", ["SIGINT", pytest.param("SIGTERM", marks=slow), "SIGKILL"])
@pytest.mark.parametrize("busy", [0, pytest.param(0.4, marks=slow)])
@pytest.mark.parametrize("line", ["verify {trace}", pytest.param("audit csizmadia:9", marks=slow)])
def test_no_worker_outlives_its_parent(tmp_path, files, line, busy, name):
    with command(tmp_path, line.format(**files) + " --jobs 2") as running:

        def workers_are_busy():
            members = running.members()
            return any(members[pid] >= busy for pid in members.keys() - {running.process.pid})

        running.until(workers_are_busy)
        (running.signal_all if name == "SIGINT" else running.signal)(name)
        if name == "SIGKILL":
            assert running.outcome() == (-signal.SIGKILL, None, "")
        else:
            assert_undecided(running)


@slow
def test_a_killed_worker_is_an_error(tmp_path, files):
    with command(tmp_path, "verify {trace} --jobs 2".format(**files)) as running:
        running.until(lambda: len(running.members()) == 5)  # each worker has its keeper
        os.kill(max(running.members().keys() - {running.process.pid}), signal.SIGKILL)
        code, result, _ = running.outcome()
    assert code == 2
    assert "A worker process was killed" in result["message"]


def test_ctrl_c_in_the_checker_alone(tmp_path, files):
    with Running(tmp_path, "-m", "proofs_check", files["trace"]) as running:
        running.until_loaded("flint")
        running.signal("SIGINT")
        assert_undecided(running)


def test_jobs_need_no_main_guard(tmp_path):
    lcp_ref.audit(iterations=2, trace=tmp_path / "t")
    script = "import proofs_check\nprint(proofs_check.verify('t', jobs=2).iterations)"
    (tmp_path / "script.py").write_text(script)
    with Running(tmp_path, "script.py") as running:
        assert running.outcome() == (0, 2, "")


def test_a_second_ctrl_c_interrupts_but_an_echo_does_not(ctrl_c):
    with deferred_interrupt() as asked:
        ctrl_c()
        ctrl_c()
        assert asked.is_set()
        time.sleep(ECHO)
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()


def test_an_interrupt_that_python_drops_is_raised_again(cli, monkeypatch, ctrl_c):
    class Finaliser:
        def __del__(self):
            ctrl_c()

    def command_that_loses_it(_):
        Finaliser()
        for _ in range(2000):
            time.sleep(0.01)

    monkeypatch.setattr("lcp_ref.cli.parser.run", command_that_loses_it)
    assert cli("prove").code == 3
