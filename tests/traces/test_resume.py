"""The same input gives the same bytes, however often the run was cut."""

import random
import signal
import subprocess
import sys
import time

import pytest

import lcp_ref
import proofs_check
from proofs_check import InputError


def audit(path, **options):
    return lcp_ref.audit("csizmadia:4", **{"eps": "3.45", "trace": path} | options)


@pytest.mark.parametrize("name", ["t.jsonl", "t.jsonl.gz"])
def test_a_cut_anywhere(tmp_path, monkeypatch, name):
    monkeypatch.setattr("lcp_ref.runs.tracing.MEMBER_BYTES", 1000)
    path = tmp_path / name
    unbroken, whole = audit(path), path.read_bytes()
    ends = [0, 1, 2, len(whole) - 1, len(whole), *random.Random(1).sample(range(len(whole)), 12)]
    for end in ends:
        path.write_bytes(whole[:end])
        assert audit(path, resume=True) == unbroken
        assert path.read_bytes() == whole, end
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_a_prefix_is_extended_and_a_damaged_row_is_computed_afresh(tmp_path, true_trace):
    path = tmp_path / "t"
    audit(path, iterations=4)
    audit(path, resume=True)
    assert path.read_bytes() == true_trace
    path.write_bytes(true_trace.replace(b'"k":5,"mu":"0.9', b'"k":5,"mu":"0.8'))
    assert audit(path, resume=True).status == "certified"
    assert path.read_bytes() == true_trace


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"eps": "1"}, "cannot be resumed"),
        ({"iterations": 3}, "more iterations"),
        ({"x0": ["1.001", 1, 1, 1]}, "another start"),
    ],
)
def test_resuming_something_else_loses_nothing(tmp_path, true_trace, options, message):
    (tmp_path / "t").write_bytes(true_trace)
    with pytest.raises(InputError, match=message):
        audit(tmp_path / "t", resume=True, **options)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [true_trace]


def test_an_unfinished_run_does_not_replace_an_earlier_file(tmp_path, true_trace):
    def crash(k, _):
        if k == 5:
            raise MemoryError

    (tmp_path / "t").write_bytes(b"precious")
    with pytest.raises(MemoryError):
        audit(tmp_path / "t", progress=crash, force=True)
    assert (tmp_path / "t").read_bytes() == b"precious"
    assert proofs_check.verify(tmp_path / "t.part").iterations == 5
    audit(tmp_path / "t", resume=True, force=True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [true_trace]


def test_an_unwritable_trace_is_an_error(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "t"):
        with pytest.raises(InputError, match="Cannot write"):
            audit(path)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_audit(tmp_path, how):
    path, options = tmp_path / "t", {"iterations": 300, "eps": "1e-5"}
    command = [sys.executable, "-m", "lcp_ref", "audit", "--iterations=300", f"--trace={path}"]
    size = random.Random(how).randrange(1000, 30000)
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > size):
            time.sleep(0.002)
        process.send_signal(getattr(signal, how))
        process.communicate()
    assert process.returncode in (-signal.SIGKILL, 3, 0)  # 0 if it outran the signal
    assert audit(path, resume=True, **options) == audit(tmp_path / "unbroken", **options)
    assert path.read_bytes() == (tmp_path / "unbroken").read_bytes()
