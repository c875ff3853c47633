"""Files and claims on which a report could easily say more than was proved."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import lcp_ref
from proofs_check import InputError, Statement, at_most, below, claim
from tests.oracle import breaks_definition_1, dot, exact_step
from tests.traces.test_forgeries import row

DATA = Path(__file__).parents[1] / "data"


def said(outcome):
    return " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("M", "q", "theta"),
    [
        ([[-1, -8], [6, 6]], [13, -1], "1/4"),  # the corrector leaves the orthant
        ([[-1, -8], [6, 6]], [13, -1], "1/100"),
        ([[1, -2], [7, -1]], [6, -4], "9/10"),  # or only the domain of φ
    ],
)
def test_kappa_is_checked_on_the_predictor_wherever_the_corrector_lands(
    verify, records, M, q, theta
):
    header = records[0] | {"M": M, "q": q, "kappa": 0, "certificate": None, "tau": 100}
    x, s = [Fraction(1)] * 2, [sum(line) + q_i for line, q_i in zip(M, q, strict=True)]
    mu = dot(x, s) / 2
    following = exact_step(M, x, s, mu, Fraction(theta), anywhere=True)
    rows = [row(header, 0, x, mu), row(header, 1, following["xᵖ"], mu * (1 - Fraction(theta) / 2))]
    closing = {"stopped": "iteration-limit", "iterations": 1}
    result = verify([header | {"theta": theta, "eps": "1e-5"}, *rows, closing])
    assert (result.status, result.cause) == ("refuted", "kappa")
    assert breaks_definition_1(M, 0, result.kappa.witness)


@pytest.mark.parametrize(
    ("rows", "stopped", "iterations", "found"),
    [
        (3, "kappa-refuted", 2, "bad-closing"),
        (3, "precision", 999, "bad-closing"),
        (11, "precision", 10, "bad-closing"),
        (3, "precision", 2, "precision"),
    ],
)
def test_a_closing_line_that_claims_a_breakdown(verify, records, rows, stopped, iterations, found):
    result = verify([*records[: 1 + rows], {"stopped": stopped, "iterations": iterations}])
    status = "undecided" if found == "precision" else "refuted"
    assert (result.status, result.stopped) == (status, found)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("handicap-v1-cases", ()),
        ("handicap-v1-cases", ("certificate",)),
        ("handicap-v1-cases", ("certificate", "cases", 0)),
        ("handicap-v1-scaling", ("certificate",)),
        ("answer-v1", ("uniqueness",)),
    ],
)
def test_a_key_that_nothing_checks_is_refused(verify, name, path):
    inner = record = json.loads((DATA / f"{name}.json").read_text())
    for key in path:
        inner = inner[key]
    inner["kappa"] = "-5"
    with pytest.raises(InputError, match="'kappa'"):
        verify([record])


def test_rounded_numbers_are_not_passed_off_as_exact(cli, tmp_path):
    assert "at least 268435455/4" in said(cli("audit", "csizmadia:17", "--kappa", "1/2"))
    M = [["1", "-1.23456789123"], ["-1.23456789123", "1.52415787805"]]
    (tmp_path / "p.json").write_text(json.dumps({"M": M, "q": [1, 1]}))
    assert "x ≈ (1, 0.81)" in said(cli("audit", tmp_path / "p.json", "--kappa", 0))


def test_the_paper_is_not_blamed_for_a_users_claim(cli, tmp_path):
    own = tmp_path / "own.py"
    own.write_text(
        "from proofs_check import *\nmine = claim('mine')(lambda at: Statement(then=below(1, 0)))"
    )
    words = said(cli("audit", "csizmadia:3", "--claims", own, "--theta", "0.9"))
    assert "break z-above-half, neighbourhood. The paper" in words


def test_a_claim_cannot_branch_on_equality():
    with pytest.raises(TypeError, match="no value"):
        claim("mine")(lambda at: Statement(then=below(int(at.n == 3), 1)))
    with pytest.raises(TypeError, match="no value"):
        claim("mine")(lambda at: Statement(then=below(int(at.kappa != 0), 1)))


def test_a_deep_claim_is_audited_or_refused():
    def deep(terms):
        return claim("deep")(lambda at: Statement(then=at_most(at.n, sum([at.n] * terms))))

    assert lcp_ref.audit("csizmadia:3", iterations=1, claims=deep(99)).status == "certified"
    assert lcp_ref.search(deep(99), examples=6).held == 6
    with pytest.raises(TypeError, match="nested"):
        deep(300)


@pytest.mark.parametrize("zero", [0, 0.0, "00", "-0"])
def test_row_0_has_no_theta_however_its_number_is_spelt(verify, tmp_path, zero):
    path = tmp_path / "longest.jsonl"
    lcp_ref.audit("csizmadia:3", step="longest", iterations=1, trace=path)
    records = [json.loads(line) for line in path.read_text().splitlines()]
    records[1]["k"] = zero
    assert verify(records).status == "certified"
    records[1]["theta"] = "0.123"
    with pytest.raises(InputError, match="'theta' is unknown"):
        verify(records)
