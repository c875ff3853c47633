import os
import subprocess
import sys
from contextlib import suppress

import pytest

OWN_CLAIM = """
from proofs_check import Statement, at_most, claim
print("noise")

@claim("halves")
def halves(at):
    return Statement(then=at_most(at.delta_c, at.delta / 2))
"""


def test_the_json_has_the_promised_keys(cli):
    outcome = cli("audit", "--iterations", 3, "--json")
    expected = {
        "status": "certified",
        "stopped": "iteration-limit",
        "scope": "prefix",
        "enlarged": False,
        "n": 4,
        "iterations": 3,
        "tau": "1/64",
        "theta": "1/32",
        "eps": "1e-5",
        "mu": "0.953853607177734375",
    }
    report = outcome.json
    assert (outcome.code, outcome.err) == (0, "")
    assert {key: report[key] for key in expected} == expected
    assert report["kappa"] == {"value": "3/4", "basis": "proved", "witness": None}
    assert report["claims"]["lemma-4.10:printed"] == {
        "holds": 0,
        "fails": 3,
        "undecided": 0,
        "not_applicable": 0,
    }
    assert "lemma-4.10" in report["errata"]
    assert "lemma-4.10" not in report["claims"]
    assert report["float64"]["lost_at"] is None


def test_the_report_opens_with_the_four_checks_and_shows_a_failing_step(cli):
    lines = cli("audit", "--iterations", 3).out.splitlines()
    names = [line.split()[0] for line in lines if line[2:3].islower() and line[0] == " "]
    assert names[:4] == ["corollary-4.3", "lemma-4.5", "z-above-half", "lemma-4.10:corrected"]
    assert "Lemma 4.6, Lemma 4.10 and (46) are false as printed; < should be ≤ in" in " ".join(
        lines
    )
    assert "the sides are about 3.93799 and 3." in cli("audit", "--iterations", 3, "--all").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--kappa -1", "κ is '-1'; it must be at least 0"),
        ("--kappa nan", "not a finite number"),
        ("--eps 0", "ε (--eps) is '0'; it must be positive"),
        ("--theta 1", "strictly between 0 and 1"),
        ("--theta-factor 100", "strictly between 0 and 1"),
        ("--tau 1 --tau-factor 1", "not both"),
        ("--iterations 0", "must be positive"),
        ("--digits 99999", "at most 10,000"),
        ("--step short", "paper or longest"),
        ("--step longest --theta 0.1", "chooses θ itself"),
        ("--resume", "--trace"),
        ("--nonsense", "No such option"),
        ("--claims missing.py", "missing.py"),
        ("csizmadia:0", "from 1 to 2,000"),
        ("csizmadia:2001", "from 1 to 2,000"),
        ("cizmadia:4", "neither a file nor a family"),
        ("missing.json", "missing.json"),
        ("csizmadia:20", "about 8.9e12 iterations"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, message):
    outcome = cli("audit", *arguments.split(), "--json")
    assert (outcome.code, outcome.json["status"]) == (2, "error")
    assert message in outcome.json["message"]


def test_own_claims_come_from_a_file_whose_printing_stays_out_of_the_json(cli, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CLAIM)
    outcome = cli("audit", "--iterations", 2, "--claims", tmp_path / "mine.py", "--json")
    assert outcome.json["claims"]["halves"]["holds"] == 2


def test_a_mistake_in_a_claims_file_names_its_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text(OWN_CLAIM.replace("at.delta_c", "at.nothing"))
    outcome = cli("audit", "--claims", tmp_path / "mine.py")
    assert outcome.code == 2
    assert "line 7" in outcome.err


def test_a_file_name_cannot_steer_the_terminal(cli):
    assert "\x1b" not in cli("audit", "\x1b[2J.json").err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_with_the_time_left():
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "lcp_ref", "audit", "--iterations", "40", "--json"]
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "ascii"}
    running, read = (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env=environment),
        b"",
    )
    os.close(theirs)
    with suppress(OSError):  # as the other end closes
        while piece := os.read(ours, 10**5):
            read += piece
    os.close(ours)
    shown = read.decode()
    assert "40/40" in shown
    assert "left" in shown
    assert running.communicate()[0].startswith(b'{"status": "certified"')


@pytest.mark.parametrize("options", [[], ["--best"], ["--theta", "0.9"], ["--step", "longest"]])
def test_the_default_report_fits_a_screen(cli, options):
    assert len(cli("audit", "--iterations", 3, *options).out.splitlines()) <= 30
