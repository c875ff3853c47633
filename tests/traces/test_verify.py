import gzip
import json
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import lcp_ref
import proofs_check
from lcp_ref.handicaps.kappa import KappaChoice
from proofs_check import InputError
from proofs_check.verifying.summary import Summary

DATA = Path(__file__).parents[1] / "data"


def as_summary(result):
    return {field.name: getattr(result, field.name) for field in fields(Summary)}


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("csizmadia:3", {}),
        ("csizmadia:30", {"iterations": 3}),
        ("csizmadia:9", {"step": "longest"}),
        ("csizmadia:9", {"from_mu": "1e-3", "iterations": 3}),
        ("csizmadia:4", {"theta": "0.9"}),
        ("csizmadia:3", {"eps": 3}),
        ("skew:16", {"iterations": 3}),
        ({"M": [["1/3", 1], [-1, 0]], "q": [-1, -1]}, {"iterations": 3}),
    ],
)
def test_a_trace_verifies_with_the_audits_verdicts(problem, options, tmp_path):
    audit = lcp_ref.audit(problem, trace=tmp_path / "t.gz", **options)
    assert as_summary(proofs_check.verify(tmp_path / "t.gz")) == as_summary(audit)


@pytest.mark.parametrize(("M", "q"), [([[-1]], [2]), (np.eye(6) - np.tri(6, k=-1), "centred")])
def test_so_does_one_that_refutes_an_assumed_kappa(M, q, tmp_path, monkeypatch):
    monkeypatch.setattr("lcp_ref.runs.audit.choose_kappa", lambda p: KappaChoice(p.kappa))
    audit = lcp_ref.audit(M, q, kappa=0, trace=tmp_path / "t")
    assert audit.kappa.basis == "refuted"
    assert as_summary(proofs_check.verify(tmp_path / "t")) == as_summary(audit)


@pytest.mark.parametrize("name", ["trace-v1.jsonl", "trace-v1-longest-enlarged.jsonl.gz"])
def test_stored_traces_keep_opening(name):
    result = proofs_check.verify(DATA / name)
    assert (result.status, result.iterations, result.kappa.basis) == ("certified", 3, "proved")


def test_verify_loads_nothing_of_the_solver():
    code = (
        "import sys, proofs_check; print(proofs_check.verify(sys.argv[1]).status, "
        "[name for name in sys.modules if name.startswith(('lcp_ref', 'mpmath', 'sympy'))])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, DATA / "trace-v1.jsonl"], capture_output=True
    )
    assert done.stdout.strip() == b"certified []"


def test_the_checker_runs_as_a_module():
    command = [sys.executable, "-m", "proofs_check", DATA / "trace-v1.jsonl"]
    assert json.loads(subprocess.check_output(command))["status"] == "certified"


def test_the_problem_is_confirmed(cli, verify, true_trace):
    trace = DATA / "trace-v1.jsonl"
    assert cli("verify", trace, "--problem", "csizmadia:4").code == 0
    for other in ("csizmadia:5", "csizmadia-alternating:4", "murty:4"):
        outcome = cli("verify", trace, "--problem", other)
        assert (outcome.code, "another problem" in outcome.out) == (1, True)
    M = np.eye(4) - np.tri(4, k=-1)
    assert verify(true_trace, M=M, q=[0, 1, 2, 3]).status == "certified"
    assert verify(true_trace, M=M.T).status == "refuted"
    assert verify(true_trace, M=M.reshape(2, 8)).status == "refuted"


def test_as_printed_counts_in_verify_too(verify, true_trace):
    assert verify(true_trace, as_printed=True).status == "refuted"


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: data.rstrip(),
        lambda data: data + b"\n\n",
        gzip.compress,
    ],
)
def test_an_editor_or_git_does_no_harm(verify, true_trace, saved):
    assert verify(saved(true_trace)).status == "certified"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"hello", "not a trace"),
        (b'{"M": [[1]], "q": [1]}\n', "neither a trace nor"),
        (b'{"format": []}\n', "neither a trace nor"),
        (b'{"format":"lcp-ref-trace","version":4}\n', "Upgrade"),
        (b"[" * 100 + b"\n", "deeper than 32"),
        (b"\xff\xfe\n", "Cannot read"),
        (b"\n" * 5000, "blank lines"),
    ],
)
def test_what_is_not_a_trace_is_an_error(verify, content, message):
    with pytest.raises(InputError, match=message):
        verify(content)


def test_a_small_file_that_unpacks_to_gigabytes_is_refused(verify):
    with pytest.raises(InputError, match="512 MB"):
        verify(gzip.compress(b"0" * 2**24) * 200)


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_lines_that_are_measured_before_they_are_kept(verify, true_trace, monkeypatch, packed):
    monkeypatch.setattr("proofs_check.verifying.lines.PIECE", 64)
    result = verify(packed(true_trace))
    assert (result.status, result.iterations) == ("certified", 10)
    assert verify(packed(true_trace)[:-400]).status == "undecided"
