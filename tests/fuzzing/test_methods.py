"""--iterates for methods other than the paper's."""

import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from docs.examples.fuzz_solvers import algorithm_3_1, full_newton, moved
from lcp_ref import InputError, assert_solves, fuzz
from lcp_ref.report.fuzz_text import describe_fuzz
from tests.validation.page_runs import Program

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs" / "examples"
SOLVERS, ROOT = EXAMPLES / "fuzz_solvers.py", EXAMPLES / "method_root.py"
FEW = ("--iterates", "--examples", 3, "--max-n", 4, "--matrices", "monotone", "--json")
SPELT = {"phi_bar": "sqrt(t)", "shape": "full-newton", "theta_factor": "1/2"}
M, q = [[2, 1], [-1, 1]], [-2, 1]


def test_a_method_is_tried_only_where_its_side_conditions_hold(cli):
    right = cli("fuzz", f"{SOLVERS}:full_newton", "--method", ROOT, *FEW).json
    assert (right["status"], right["examples"], right["gave_up"]) == ("passed", 3, 0)
    assert right["method"]["shape"] == "full-newton"
    assert {row["n"] for row in right["tried"]} == {4}
    with pytest.raises(InputError, match="side conditions"):
        fuzz(full_newton, iterates=True, method=ROOT, max_n=3)


def test_a_failure_replays_against_its_method_when_the_file_is_gone(cli, tmp_path):
    own, saved = Path(shutil.copy(ROOT, tmp_path)), tmp_path / "saved"
    papers = f"{SOLVERS}:algorithm_3_1"
    (failure,) = cli("fuzz", papers, "--method", own, *FEW, "--out", saved).json["failures"]
    assert (failure["n"], failure["first_bad_step"]) == (4, 1)
    assert f"method={str(own)!r}" in failure["test"]
    own.unlink()
    assert cli("fuzz", f"{SOLVERS}:full_newton", "--replay", saved).code == 0
    assert cli("fuzz", papers, "--replay", saved, "--iterates", "--phi", "t^2").code == 0
    (again,) = cli("fuzz", papers, "--replay", saved, "--json").json["failures"]
    exec(again["test"], names := {})
    with pytest.raises(AssertionError, match="went wrong in row 1"):
        names["test_wrong_answer"]()


def test_a_failure_saved_in_version_2_replays_with_its_method_and_factor(cli):
    sample = HERE / "failure-v2-method.json"
    assert cli("fuzz", f"{SOLVERS}:full_newton", "--replay", sample).code == 0
    outcome = cli("fuzz", f"{SOLVERS}:algorithm_3_1", "--replay", sample)
    assert outcome.code == 1
    assert "full-newton method with p(v) = 2*(1 - v)" in " ".join(outcome.out.split())


def test_a_saved_failure_cannot_name_a_file_to_run(cli, tmp_path):
    record = json.loads((HERE / "failure-v2-method.json").read_text())
    (path := tmp_path / "named.json").write_text(json.dumps(record | {"method": str(ROOT)}))
    outcome = cli("fuzz", f"{SOLVERS}:full_newton", "--replay", path)
    assert outcome.code == 2
    assert "named.json" in outcome.err


def test_assert_solves_holds_rows_to_the_method_that_is_named():
    assert_solves(full_newton, M, q, kappa=0, strict=True, **SPELT)
    assert_solves(algorithm_3_1, M, q, kappa=0, strict=True, phi="t^2", best=False)
    for solver, options in ((full_newton, {}), (algorithm_3_1, {"best": True})):
        with pytest.raises(AssertionError, match="went wrong in row 1"):
            assert_solves(solver, M, q, kappa=0, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"phi": "t"}, "--iterates"),
        ({"kappa": 0, "theta_factor": 9}, "θ"),
        ({"kappa": 0, "phi": "__import__('os')"}, "--phi"),
        ({"kappa": -1}, "κ"),
    ],
)
def test_a_mistake_in_the_options_is_not_blamed_on_the_solver(options, words):
    with pytest.raises(InputError, match=words):
        assert_solves(lambda *_: [[0, 1, 1, 1, 1, 1]], M, q, **options)


@pytest.mark.slow
def test_workers_get_the_same_method():
    options = {"iterates": True, "examples": 12, "max_n": 3, **SPELT}
    assert fuzz(algorithm_3_1, jobs=2, **options) == fuzz(algorithm_3_1, **options)


def long_step(M, q, kappa, gamma=0.5):
    return Program(M, q, kappa, most=500).long_step(gamma=gamma)


def straying(M, q, kappa):
    return long_step(M, q, kappa, gamma=1e-3)


def test_a_run_is_held_to_a_page_and_its_failure_replays(tmp_path):
    page, here = EXAMPLES.parent / "pages" / "long_step.py", f"{__file__}:"
    options = {"iterates": True, "method": page, "examples": 3, "max_n": 3, "matrices": "monotone"}
    assert fuzz(here + "long_step", **options).status == "passed"
    assert fuzz(f"{SOLVERS}:algorithm_3_1", out=tmp_path, **options).status == "refuted"
    (saved,) = tmp_path.iterdir()
    assert json.loads(saved.read_text())["version"] == 3
    for path in (saved, HERE.parent / "data" / "failure-v3-page.json"):
        assert fuzz(here + "long_step", replay=path).status == "passed"
        assert fuzz(f"{SOLVERS}:algorithm_3_1", replay=path).status == "refuted"
    M = np.eye(8) - np.tri(8, k=-1)
    with pytest.raises(AssertionError, match="outside the neighbourhood"):
        assert_solves(straying, M, 1 - M.sum(axis=1), kappa=1024, method=page)


def test_a_run_must_begin_at_e():
    def only_the_end(M, q, kappa):
        return algorithm_3_1(M, q, kappa)[-3:]

    def renumbered(M, q, kappa):
        return [[k, *row[1:]] for k, row in enumerate(only_the_end(M, q, kappa))]

    few = {"iterates": True, "examples": 1, "max_n": 2, "matrices": "monotone"}
    assert fuzz(only_the_end, **few).gave_up == 1
    assert [failure.first_bad_step for failure in fuzz(renumbered, **few).failures] == [0]


def classical(M, q, kappa, theta=0.2):
    x, s, mu = np.ones(len(q)), np.ones(len(q)), 1.0
    rows = [[0, mu, *x, *s]]
    while x @ s > 1e-5:
        x, s = moved(M, x, s, mu - x * s, 1)
        mu *= 1 - theta / np.sqrt(len(q))
        rows.append([len(rows), mu, *x, *s])
    return rows


def test_a_false_lemma_is_blamed_on_the_page_and_a_wrong_step_on_the_solver(tmp_path):
    false = (EXAMPLES / "draft.py").read_text().replace("** 2 / 4", "** 2 / 4000")
    (page := tmp_path / "page.py").write_text(false)
    options = {"iterates": True, "method": page, "examples": 3, "max_n": 3, "matrices": "spd"}
    result = fuzz(f"{__file__}:classical", **options)
    assert [failure.kind for failure in result.failures] == ["false-claim"]
    assert "The method's own claims failed" in describe_fuzz(result)
    assert "'second-order'" in result.failures[0].detail
    with pytest.raises(AssertionError, match="wrong-answer"):
        assert_solves(partial(classical, theta=0.3), M, q, kappa=0, method=page)
