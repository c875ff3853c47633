from fractions import Fraction

import pytest

import lcp_ref
from lcp_ref.report.run_text import describe_tables
from lcp_ref.runs.tables import TABLE_2
from tests.algorithms import paper_5_1


def counts(rows, phi):
    return [row.measured for row in rows if row.phi == phi]


@pytest.fixture(scope="module")
def small():
    return lcp_ref.tables(max_n=50)


@pytest.mark.parametrize("phi", ["t^2", "t"])
def test_the_default_reading_is_within_two_of_table_2_at_every_n(phi):
    for n, printed in TABLE_2.items():
        run = lcp_ref.run(f"csizmadia:{n}", algorithm="5.1", phi=phi, arithmetic="float64")
        assert run.stopped == "converged"
        assert abs(run.iterations - printed) <= 2


@pytest.mark.parametrize("phi", ["t^2", "t"])
def test_each_count_is_that_of_the_pseudocode(small, phi):
    for reading, fit in small.readings.items():
        problems = [paper_5_1.floats(f"csizmadia:{n}") for n in (10, 20)]
        expected = [len(paper_5_1.rows(*p, phi=phi, reading=reading)) - 1 for p in problems]
        assert counts(fit.rows, phi)[:2] == expected
    problems = [paper_5_1.floats(f"sufficient:10:{seed}") for seed in range(10)]
    total = sum(len(paper_5_1.rows(*p, phi=phi)) - 1 for p in problems)
    assert counts(small.table_1, phi)[0] == Fraction(total, 10)


def test_the_report_owns_up_to_the_mismatch_and_the_stand_in(small):
    report = describe_tables(small)
    assert "No reading matches Table 2 exactly." in report
    assert "STAND-IN" in report
    assert "current * 13 17 27" in " ".join(report.split())


def test_a_match_would_be_reported(monkeypatch):
    monkeypatch.setitem(TABLE_2, 10, 7)
    assert "matched exactly by: corrector-only" in describe_tables(lcp_ref.tables(max_n=10))


def test_json(cli):
    result = cli("tables", "--max-n", 19, "--reading", "corrector-only", "--json")
    assert (result.code, result.json["status"]) == (0, "passed")
    assert result.json["table-2"] == [
        {"n": 10, "phi": phi, "paper": 12, "measured": 7} for phi in ("t^2", "t")
    ]
    assert result.json["table-1"][0]["stand_in"].startswith("sufficient:10:")
    assert result.json["readings"]["current"]["largest_difference"] == 1


def test_a_run_that_does_not_converge_has_no_count(cli, monkeypatch):
    monkeypatch.setattr("lcp_ref.runs.run_5_1.PATIENCE", 10)
    assert counts(lcp_ref.tables(max_n=10).table_2, "t") == [None]
    result = cli("tables", "--max-n", 10)
    assert result.code == 3
    assert "did not converge" in result.out


@pytest.mark.parametrize("flags", [("--max-n", 9), ("--reading", "best"), ("--rho", 2)])
def test_bad_options_are_refused(cli, flags):
    result = cli("tables", *flags)
    assert result.code == 2
    assert flags[0] in result.err


@pytest.mark.slow
def test_the_whole_tables():
    result = lcp_ref.tables()
    assert (result.status, len(result.table_1), len(result.table_2)) == ("passed", 12, 14)
    differences = {name: fit.largest_difference for name, fit in result.readings.items()}
    assert differences == {"current": 2, "predicted": 4, "corrector-only": 72}
