"""`audit --jobs N` gives the report, the trace and the page of one job."""

from contextlib import nullcontext
from pathlib import Path

import pytest
from flint import fmpq

import lcp_ref
import proofs_check
from lcp_ref.handicaps.kappa import KappaChoice
from lcp_ref.runs import tracing
from lcp_ref.runs.reference import advance
from proofs_check import Statement, below, claim
from proofs_check.check.problem import ExactPoint
from proofs_check.verifying.parallel import Workers, workers
from tests.benchmarks.iteration import checked_run

MY_CLAIMS = Path(__file__).parents[2] / "docs" / "examples" / "my_claims.py"
fails_later = claim("early")(lambda at: Statement(then=below(0.5, at.mu)))


@pytest.fixture(scope="module")
def pool():
    with workers(2) as pool:
        yield pool


@pytest.fixture(autouse=True)
def small_batches_on_one_pool(monkeypatch, pool):
    monkeypatch.setattr(tracing, "BATCH_STEPS", 4)
    monkeypatch.setattr(
        "lcp_ref.runs.audit.workers", lambda jobs: nullcontext(pool) if jobs > 1 else workers()
    )


@pytest.fixture
def both(tmp_path):
    def audit(*problem, **options):
        one, two = (
            lcp_ref.audit(*problem, jobs=jobs, trace=tmp_path / str(jobs), **options)
            for jobs in (1, 2)
        )
        assert one == two
        assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
        return two

    return audit


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("csizmadia:3", {"eps": "2"}),
        ("csizmadia:3", {"eps": "3"}),
        ("csizmadia:3", {"iterations": 8, "digits": 300}),
        ("csizmadia:9", {"step": "longest", "iterations": 9}),
        ("csizmadia:5", {"from_mu": "1e-3", "iterations": 9}),
        ("monotone:15", {"iterations": 9}),
        ("csizmadia:3", {"iterations": 9, "phi": "t - sqrt(t)"}),
        ("monotone:3", {"iterations": 9, "phi": "log(t)", "shape": "full-newton"}),
        ("sufficient:5", {"iterations": 9, "claims": MY_CLAIMS}),
    ],
)
def test_the_same_for_any_number_of_jobs(both, problem, options):
    assert both(problem, **options).status == "certified"


def test_an_enlarged_problem(both):
    assert both([[0, 1], [-1, 0]], [-1, -1], iterations=9).enlarged


def test_a_users_claim_that_fails(both):
    result = both("csizmadia:3", iterations=30, claims=fails_later)
    assert result.status == "refuted"
    assert 4 < result.claims["early"].holds < 30


def test_a_kappa_that_the_run_refutes(both, monkeypatch):
    monkeypatch.setattr("lcp_ref.runs.audit.choose_kappa", lambda p: KappaChoice(p.kappa))
    assert both("csizmadia:7", kappa="1/2").stopped == "kappa-refuted"


def test_a_step_that_leaves_the_neighbourhood(both):
    assert both("csizmadia:6", theta="1/2").stopped == "left-neighbourhood"


@pytest.mark.parametrize("lasting", [False, True])
@pytest.mark.parametrize("k", [1, 4, 5, 7])
def test_a_wrong_step_anywhere_in_a_batch(both, monkeypatch, k, lasting):
    """One that more precision mends is taken again, and the run goes on."""
    mu = lcp_ref.audit("csizmadia:3", iterations=k).mu

    def wrong(setting, point, effort=1):
        step = advance(setting, point, effort)
        after = step.following
        if abs(after.mu - fmpq(*mu.as_integer_ratio())) < fmpq(1, 10**9) and (
            lasting or effort == 1
        ):
            after = ExactPoint(after.lcp, after.x, after.mu + fmpq(1, 10**40))
        return step._replace(following=after)

    for module in ("checked_run", "reference"):
        monkeypatch.setattr(f"lcp_ref.runs.{module}.advance", wrong)
    result = both("csizmadia:3", iterations=20)
    expected = ("refuted", k, k - 1) if lasting else ("certified", None, 20)
    assert (result.status, result.first_bad_step, result.iterations) == expected


def test_the_page_has_the_same_curves(both, monkeypatch, tmp_path):
    drawn = []
    monkeypatch.setattr(
        "lcp_ref.report.pages.figures.as_svgs", lambda c: drawn.append(c) or [b""] * 99
    )
    both("csizmadia:3", iterations=10, claims=fails_later, report=tmp_path / "r.html")
    one, two = ([c.levels.tobytes() for chart in charts for c in chart.curves] for charts in drawn)
    assert one == two
    assert len(drawn[1][0].curves[0].k) == 10


def test_ctrl_c_and_resume(tmp_path, ctrl_c):
    def audit(name, **options):
        return lcp_ref.audit("csizmadia:3", iterations=30, trace=tmp_path / name, **options)

    unbroken, whole = audit("whole"), (tmp_path / "whole").read_bytes()
    cut = audit("t", jobs=2, progress=lambda k, _: k == 10 and ctrl_c())
    assert (cut.status, cut.iterations, cut.claims["lemma-4.5"].holds) == ("undecided", 12, 12)
    assert proofs_check.verify(tmp_path / "t").iterations == 12
    damaged = whole.replace(b'"k":6,"mu":"0.', b'"k":6,"mu":"1.')
    for content in ((tmp_path / "t").read_bytes(), damaged, whole):
        (tmp_path / "t").write_bytes(content)
        assert audit("t", jobs=2, resume=True) == unbroken
        assert (tmp_path / "t").read_bytes() == whole


def test_the_checker_solves_nothing_again(monkeypatch):
    monkeypatch.setattr("lcp_ref.runs.checked_run.guess_direction", lambda *_: pytest.fail("twice"))
    monkeypatch.setattr(tracing.SpreadRun, "_judged_step", lambda _: pytest.fail("missed"))
    plan = checked_run("monotone:15", iterations=9, from_mu="0.5").plan  # e has ties
    assert [step.accepted for step in tracing.SpreadRun(plan, Workers(None, 1))] == [True] * 9


def test_a_stretch_from_elsewhere_is_refused():
    run, other = checked_run("csizmadia:3", iterations=2), checked_run("csizmadia:3", iterations=3)
    list(run), list(other)
    with pytest.raises(ValueError, match="does not continue"):
        run.chain.extend(other.chain.stretch())
