import csv
from fractions import Fraction

import pytest

import lcp_ref
import proofs_check
from proofs_check import method


def test_a_centred_x0_is_used():
    result = lcp_ref.audit([[1, 0], [0, 4]], [0, 0], x0=[2, 1], eps=100)
    assert (result.start, result.x, result.mu, result.notes) == ("given", (2, 1), 4, ())


@pytest.mark.parametrize(("x0", "why"), [([9, 1], "not centred"), ([-1, 1], "not interior")])
def test_any_other_x0_is_replaced_and_the_report_says_so(x0, why):
    result = lcp_ref.audit([[1, 0], [0, 4]], [0, 0], x0=x0, iterations=1)
    assert (result.status, result.start) == ("certified", "found")
    assert why in result.notes[0]


@pytest.mark.parametrize("scale", ["1e-30", "1e-7", "1", "1e25"])
@pytest.mark.parametrize("size", ["1e-20", "1", "1e20"])
def test_the_interior_is_found_at_any_scale(scale, size):
    M = [[Fraction(scale) * m for m in row] for row in ([2, 1], [-3, 1])]
    result = lcp_ref.audit(M, [-Fraction(size), Fraction(size) / 3], kappa=1, iterations=1)
    assert (result.status, result.enlarged) == ("certified", False)


def test_an_infeasible_problem_converges_enlarged_and_is_not_called_solved(cli, tmp_path):
    (tmp_path / "p.json").write_text('{"M": [[0]], "q": [-1]}')
    report = cli("audit", tmp_path / "p.json", "--box", 64, "--json").json
    assert (report["status"], report["enlarged"], report["n"]) == ("certified", True, 2)
    assert [round(float(Fraction(value)), 3) for value in report["x"]] == [64, 1]
    words = " ".join(cli("audit", tmp_path / "p.json").out.split())
    assert "proves nothing about yours" in words
    assert "may be infeasible" in words


def semidefinite_problems(folder):
    with open(folder / "expected.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [
        r for r in rows if r["positive"] != "no" and r["outcome"] == "solved" and int(r["n"]) <= 82
    ]


def test_the_public_problems_get_a_start_and_are_enlarged_only_without_an_interior(shared_problems):
    for row in semidefinite_problems(shared_problems):
        result = lcp_ref.audit(shared_problems / row["file"], iterations=2)
        assert (result.status, result.enlarged) == ("certified", row["interior"] == "no"), row


@pytest.mark.slow
def test_the_public_problems_are_certified_to_eps_and_their_traces_verify(
    shared_problems, tmp_path
):
    for row in semidefinite_problems(shared_problems):
        result = lcp_ref.audit(shared_problems / row["file"], trace=tmp_path / "trace")
        assert (result.status, result.stopped) == ("certified", "converged"), row
        assert not any(counts.undecided for counts in result.claims.values()), row
        verified = proofs_check.verify(tmp_path / "trace")
        assert (verified.status, verified.claims) == ("certified", result.claims), row
        print(row["file"], result.iterations)


def test_an_enlarged_start_meets_a_narrow_interval_for_v():
    narrow = method("m", phi_bar="t", tau="1/4", theta="1e-12", xi="0.999999999", Xi="1.000000001")
    result = lcp_ref.audit([[0, 1], [-1, 0]], [-1, -1], method=narrow, iterations=2)
    assert (result.status, result.start) == ("certified", "enlarged")
