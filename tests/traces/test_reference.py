"""The reference checker, beside `verify`. The forgeries meet both through the `verify` fixture."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcp_ref
import proofs_check
from lcp_ref import strategies
from proofs_check import InputError, reference
from tests.both import by_both, counts

DATA = Path(__file__).parents[1] / "data"
METHODS = [{}, {}, {"best": True}, {"phi_bar": "sqrt(t)", "shape": "full-newton"}]
KINDS = [
    {},
    {"from_mu": "1e-3"},
    {"step": "longest"},
    {"theta": "0.4"},
    {"kappa": 0},
    {"kappa": 50},
]


@pytest.mark.parametrize("path", sorted(DATA.glob("trace-v*")), ids=lambda path: path.name)
def test_every_stored_trace_is_certified(path):
    assert by_both(path).status == "certified"


@settings(max_examples=settings.default.max_examples // 2)
@given(strategies.problems(max_n=3), st.sampled_from(METHODS), st.sampled_from(KINDS))
def test_both_checkers_count_alike(tmp_path_factory, case, method, kind):
    path = tmp_path_factory.mktemp("both") / "t"
    audit = lcp_ref.audit(case.M, case.q, iterations=3, trace=path, **method, **kind)
    if path.exists():
        second = reference.check(str(path))
        assert second["status"] == proofs_check.verify(path).status == audit.status
        on_steps = {k: v for k, v in counts(audit).items() if not audit._outline[k].of_the_run}
        assert second["claims"] == (counts(audit) if audit.first_bad_step is None else on_steps)


def test_an_assumed_kappa_is_checked_at_each_step(verify, records):
    records[0]["certificate"] = None
    assert verify(records).status == "certified"


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda text: text, 0),
        (lambda text: text.replace(b'"0.875"', b'"0.876"'), 1),
        (lambda text: text.replace(b'"tau"', b'"tow"'), 2),
        (lambda text: text[:-9], 3),
    ],
)
def test_its_exit_codes(tmp_path, true_trace, change, code):
    lcp_ref.audit([[0]], [1], eps="0.8", trace=tmp_path / "t")
    (tmp_path / "t").write_bytes(change((tmp_path / "t").read_bytes()))
    command = [sys.executable, "-m", "proofs_check.reference", tmp_path / "t"]
    assert subprocess.run(command, capture_output=True, check=False).returncode == code


def stored(name):
    return [json.loads(line) for line in (DATA / name).read_text(encoding="utf-8").splitlines()]


def status(verify, records):
    try:
        return verify(records).status
    except InputError:
        return "error"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, "certified"),
        ({"direction": "1/v - v"}, "refuted"),
        ({"direction": "__import__('os').getpid()"}, "error"),
        ({"direction": "1"}, "error"),
        ({"direction": ["v"]}, "error"),
        ({"direction": "2*(1 - v) + 0/(v - 1)"}, "undecided"),
        ({"shape": "full-newton", "gamma": "1"}, "refuted"),
        ({"shape": "full-newton"}, "error"),
        ({"gamma": "1"}, "refuted"),
        ({"gamma": "1e9"}, "error"),
        ({"gamma": "0"}, "error"),
        ({"xi_sq": "1"}, "error"),
        ({"Xi_sq": "1." + "0" * 30 + "1"}, "refuted"),
        ({"name": "Algorithm 3.1"}, "error"),
        ({"theorem": None}, "error"),
    ],
)
def test_a_field_of_the_method(verify, change, expected):
    records = stored("trace-v2-theorem.jsonl")
    records[0]["method"] |= change
    assert status(verify, records) == expected


def test_false_constants_are_refuted_by_the_steps(verify):
    records = stored("trace-v2-theorem.jsonl")
    records[0]["method"]["theorem"]["deficit"] = "1e-30"
    assert (verify(records).status, list(verify(records).failures)) == ("refuted", ["range"])


@pytest.mark.parametrize(
    ("lemma", "expected"),
    [
        ({"then": ["delta_p < 0"]}, "refuted"),
        ({"then": ["sqrt(-mu) <= 1"]}, "undecided"),
        ({"then": ["exp(exp(99)) > 1"]}, "undecided"),
        ({"then": ["N <= 1"]}, "refuted"),
        ({"then": ["N >= 1"]}, "error"),
        ({"then": ["delta_p < 0"], "name": "false:printed"}, "error"),
        ({"then": ["delta_p < 1"], "name": "eq-1"}, "error"),
        ({"then": ["0 < n < 0"]}, "error"),
        ({"then": ["n.real < 0"]}, "error"),
        ({"then": []}, "error"),
    ],
)
def test_a_lemma_in_a_trace(verify, lemma, expected):
    records = stored("trace-v2-lemmas.jsonl")
    records[0]["method"]["lemmas"].append({"name": "new", "title": "", "given": []} | lemma)
    assert status(verify, records) == expected


def test_a_version_says_whether_there_is_a_method(verify, records):
    other = stored("trace-v2-theorem.jsonl")
    assert status(verify, [other[0] | {"version": 1}, *other[1:]]) == "error"
    assert status(verify, [records[0] | {"version": 2}, *records[1:]]) == "error"


def test_a_tiny_gamma_does_not_loosen_the_link(verify):
    header, first, second, *_ = stored("trace-v2-theorem.jsonl")
    header["method"]["gamma"] = "2e-40"
    header |= {"theta": str(Fraction(header["theta"]) * 10**40), "digits": 1}
    closing = {"stopped": "iteration-limit", "iterations": 1}
    assert verify([header, first, second, closing]).status == "certified"
    second["mu"] = str(Fraction(second["mu"]) * Fraction(1001, 1000))
    assert verify([header, first, second, closing]).status == "refuted"
