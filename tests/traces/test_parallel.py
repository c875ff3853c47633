"""Checking spread over processes, and over a real Dask cluster on loopback."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import count, islice

import pytest

import lcp_ref
import proofs_check
from proofs_check import InputError
from proofs_check.verifying.chunks import Checking
from proofs_check.verifying.parallel import workers
from proofs_check.verifying.verification import verify_file


@pytest.fixture(scope="module")
def trace(tmp_path_factory):
    path = tmp_path_factory.mktemp("parallel") / "t"
    lcp_ref.audit("csizmadia:4", iterations=120, trace=path)
    return path


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr("proofs_check.verifying.verification.CHUNK_STEPS", 4)


def test_jobs_and_chunks_do_not_change_the_report(trace, request):
    whole = proofs_check.verify(trace)
    request.getfixturevalue("small_chunks")
    assert whole.status == "certified"
    assert proofs_check.verify(trace, jobs=2) == whole


@pytest.mark.parametrize("k", [3, 4, 5, 8])
def test_a_bad_step_on_a_chunk_boundary_is_found(trace, verify, small_chunks, k):
    """Both halves are true runs, so only the step that joins them is bad."""
    header, *rows, _ = map(json.loads, trace.read_bytes().splitlines())
    joined = [row | {"k": i} for i, row in enumerate(rows[:k] + rows[k + 1 : 20])]
    result = verify([header, *joined, {"stopped": "iteration-limit", "iterations": 18}])
    assert (result.status, result.first_bad_step) == ("refuted", k)


def test_work_in_flight_is_bounded():
    tasks = count()
    with workers(2) as pool:
        assert list(islice(pool.map(abs, tasks), 3)) == [0, 1, 2]
    assert next(tasks) < 10


def closed_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_an_unreachable_scheduler_is_an_error(trace, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("proofs_check.verifying.parallel.CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
        proofs_check.verify(trace, scheduler=f"tcp://127.0.0.1:{closed_port()}")


def test_a_cluster_survives_losing_a_worker(trace, small_chunks, tmp_path):
    distributed = pytest.importorskip("distributed")
    port = closed_port()
    address, local = f"tcp://127.0.0.1:{port}", ["--host=127.0.0.1", "--no-dashboard"]
    local.append("--dashboard-address=127.0.0.1:0")
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(
                subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)
            )
            stack.callback(process.kill)
            return process

        start("scheduler", f"--port={port}")
        victim, _ = (start("worker", address, "--nthreads=1", "--no-nanny") for _ in "ab")
        with distributed.Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
        seen = []

        def kill_partway(k, _):
            seen.append(k)
            if len(seen) == 5:
                victim.kill()
                time.sleep(0.1)

        checking = Checking(scheduler=address, progress=kill_partway)
        result = verify_file(trace, lambda _: {}, None, checking)
        assert victim.poll() is not None
    assert result == proofs_check.verify(trace)
    assert (result.status, result.iterations) == ("certified", 120)
