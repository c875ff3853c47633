"""The conformance suite says what is so."""

import json
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from lcp_ref import InputError, validate, vectors
from lcp_ref.validation import suite
from proofs_check import verify
from tests.validation.plain_runs import plain_run

module = import_module("lcp_ref.validation.vectors")
RELEASED = json.loads((Path(__file__).parent / "vectors-manifest-1.json").read_text("utf-8"))


def _contents(root):
    return {path.relative_to(root): path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.fixture
def one_problem(monkeypatch):
    monkeypatch.setattr(module, "CASES", suite.CASES[:1])
    monkeypatch.setattr(module, "BAD_RUNS", ())


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_suite(tmp_path, monkeypatch, whole):
    if not whole:
        names = ("zero-matrix", "badly-scaled-3", "csizmadia-3")
        monkeypatch.setattr(module, "CASES", [case for case in suite.CASES if case.name in names])
        monkeypatch.setattr(module, "BAD_RUNS", [bad for bad in suite.BAD_RUNS if bad.stop])
    assert vectors(tmp_path).status == "certified"
    manifest = json.loads((tmp_path / "manifest.json").read_text("utf-8"))
    jsonschema.validate(manifest, json.loads((tmp_path / manifest["$schema"]).read_text("utf-8")))
    for kind in ("problems", "bad_runs") if whole else ():
        assert [entry for entry in RELEASED[kind] if entry not in manifest[kind]] == []
    for entry in manifest["problems"]:
        assert entry in RELEASED["problems"]
        _check_problem(tmp_path, entry, whole)
    for entry in manifest["bad_runs"]:
        result = validate(
            tmp_path / f"problems/{entry['problem']}.json", iterates=tmp_path / entry["iterates"]
        )
        assert (result.first_bad_step, result.diagnosis) == (
            entry["first_bad_step"],
            entry["mistake"],
        )


def _check_problem(root, entry, verifying):
    path = root / entry["problem"]
    floats, exact = json.loads(path.read_text()), json.loads(path.read_text(), parse_float=Fraction)
    assert floats == exact
    M, q, x0 = (np.array(floats[key], dtype=float) for key in ("M", "q", "x0"))
    assert (np.loadtxt(root / entry["problem_table"], ndmin=2) == np.column_stack([M, q])).all()
    assert entry["starts_at_e"] == (x0 == 1).all()
    stored = np.loadtxt(root / entry["iterates"], delimiter=",", skiprows=1)
    np.testing.assert_allclose(plain_run(M, q, x0, floats["kappa"]), stored, rtol=1e-8)
    result = validate(path, iterates=root / entry["iterates"])
    assert (result.status, result.iterations) == ("passed", entry["iterations"])
    if verifying:
        assert verify(root / entry["trace"], exact["M"], exact["q"]).status == "certified"


@pytest.mark.parametrize(
    "bad", [bad for bad in suite.BAD_RUNS if not bad.stop], ids=lambda b: b.name
)
@pytest.mark.slow
def test_each_bad_run_has_the_mistake_of_its_tag(tmp_path, bad):
    (tmp_path / "bad-runs").mkdir()
    entry = module._planted(bad, tmp_path)
    assert entry in RELEASED["bad_runs"]
    result = validate("csizmadia:4", iterates=tmp_path / entry["iterates"])
    assert (result.first_bad_step, result.diagnosis) == (entry["first_bad_step"], bad.mistake)


def test_the_schema_refuses_a_faulty_manifest():
    schema = json.loads(Path(module.__file__).with_name(module.SCHEMA).read_text("utf-8"))
    jsonschema.validate(RELEASED, schema)
    for change in ({"first_bad_step": "2"}, {"iterates": "../run.csv"}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(RELEASED | {"bad_runs": [RELEASED["bad_runs"][0] | change]}, schema)


@pytest.mark.usefixtures("one_problem")
def test_a_suite_is_written_again_with_the_same_bytes(tmp_path, cli):
    root = tmp_path / "new" / "suite"
    assert cli("vectors", root, "--json").json["problems"] == ["one-dimension"]
    before = _contents(root)
    (root / "runs" / "one-dimension.csv").write_text("damaged")
    assert cli("vectors", root).code == 0
    assert _contents(root) == before


def test_other_files_are_never_written_over(tmp_path):
    (tmp_path / "manifest.json").write_text("mine")
    with pytest.raises(InputError, match="new or empty directory"):
        vectors(tmp_path)
    with pytest.raises(InputError, match="Cannot write"):
        vectors(tmp_path / "manifest.json")
    assert _contents(tmp_path) == {Path("manifest.json"): b"mine"}


def test_nothing_is_written_unless_certified(tmp_path, monkeypatch):
    false_kappa = suite.SuiteProblem("wrong", "", "", [[0, 1], [-4, 0]], kappa=0)
    monkeypatch.setattr(module, "CASES", [false_kappa])
    assert vectors(tmp_path / "suite").status == "undecided"
    assert not (tmp_path / "suite").exists()
