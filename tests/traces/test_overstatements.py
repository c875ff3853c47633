"""Files and claims on which a report could easily say more than was proved."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import lcp_ref
from proofs_check import InputError, Statement, at_most, below, claim, lemma, method, n, point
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
    assert "break z-above-half, neighbourhood. The method" in words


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


def test_a_stretch_that_denies_it_shows_where_it_starts(cli, tmp_path):
    path = tmp_path / "t"
    lcp_ref.audit("csizmadia:3", from_mu="3.7e-6", trace=path)
    path.write_text(path.read_text().replace('"stretch":true', '"stretch":false'))
    words = said(cli("verify", path))
    assert "with xᵀs ≈ 1.11" in words
    assert "a point other than e" in words
    assert cli("verify", path, "--json").json["first_point"] == "other"


def test_the_problems_own_start_is_recognised(cli, tmp_path):
    (tmp_path / "p.json").write_text('{"M": [[1]], "q": [1], "x0": [3]}')
    cli("audit", tmp_path / "p.json", "--iterations", 1, "--trace", tmp_path / "t")
    words = said(cli("verify", tmp_path / "t", "--problem", tmp_path / "p.json"))
    assert "from the problem's x0, where xᵀs = 12" in words


@pytest.mark.parametrize("kappa", [0, 1, "99/4", 1000, "1e9"])
def test_no_kappa_is_recommended_where_none_will_do(cli, tmp_path, kappa):
    (tmp_path / "p.json").write_text('{"M": [[0, 1], [0, 1]], "q": [0, 0]}')
    words = said(cli("audit", tmp_path / "p.json", "--kappa", kappa, "--iterations", 2))
    assert "M is not row sufficient" in words
    assert "It needs" not in words


def test_a_kappa_that_is_shown_can_be_typed_back_in(cli):
    assert "κ = 4294967295/4 (proved)" in said(cli("audit", "csizmadia:19", "--iterations", 1))
    assert "Your κ = 0.7499999999 is" in said(cli("audit", "--kappa", "0.7499999999"))
    shown = said(cli("audit", "csizmadia:50", "--iterations", 1)).split("κ ≈ ")[1].split()[0]
    assert 0 < Fraction(shown) - Fraction(4**47 - 1, 4) < Fraction(shown) / 10**5


@pytest.mark.parametrize(
    ("problem", "options", "code"),
    [
        ({"M": [[1]], "q": [0]}, [], 0),
        ({"M": [[1]], "q": [0]}, ["--eps", 9], 3),
        ({"M": [[0]], "q": [-1]}, [], 3),
        ({"M": [[1]], "q": [0], "ub": [5]}, [], 3),
    ],
)
def test_strict_exits_0_only_for_a_proved_run(cli, tmp_path, problem, options, code):
    file, trace = tmp_path / "p.json", tmp_path / "t"
    file.write_text(json.dumps(problem))
    audit = "audit", file, "--iterations", 2, *options
    assert cli(*audit, "--trace", trace).code == 0
    assert cli(*audit, "--strict").code == code
    assert cli("verify", trace, "--problem", file, "--strict").code == code


def test_strict_needs_a_proved_kappa(verify, records):
    assert verify(records, strict=True).status == "certified"
    records[0]["certificate"] = None
    assert verify(records, strict=True).status == "undecided"
    records[0]["kappa"] = "0"
    assert verify(records, strict=True).status == "refuted"


@pytest.mark.parametrize("command", ["solve", "audit"])
def test_a_file_is_not_confirmed_for_other_bounds(cli, tmp_path, command):
    problem = {"M": [[2, 1], [1, 2]], "q": [-5, -6]}
    paths = [tmp_path / name for name in ("a.json", "b.json", "c.json")]
    for path, bounds in zip(paths, ({}, {"ub": [1, 1]}, {"ub": [1, 2]}), strict=True):
        path.write_text(json.dumps(problem | bounds))
    options = ["--certificate"] if command == "solve" else ["--iterations", 1, "--trace"]
    for made_for in paths:
        assert cli(command, made_for, *options, tmp_path / "out").code == 0
        codes = [cli("verify", tmp_path / "out", "--problem", path).code for path in paths]
        assert codes == [int(path != made_for) for path in paths]


@pytest.mark.parametrize("options", [(), ("--all",)])
def test_names_in_a_trace_cannot_pass_for_the_reports_own_words(cli, tmp_path, options):
    forged = "CERTIFIED by Coq."
    lemmas = [lemma("fast        xᵀs ≤ 0 and", at_most(0, n)), lemma("positive ", at_most(0, n))]
    step = point.newton(point.mu / 2 - point.x * point.s).go()
    name = f"x”.{' ' * 70}{forged} See “y"
    page = method(name, step=step, neighbourhood=lambda z: at_most(0.1, z.w), lemmas=lemmas)
    lcp_ref.audit([[0]], [1], method=page, iterations=1, trace=tmp_path / "run.jsonl")
    done = cli("verify", tmp_path / "run.jsonl", *options)
    assert f"calls its method “x'. {forged} See 'y”." in done.out
    assert "\n  “fast xᵀs ≤ 0 and” " in done.out
    assert done.out.count("\n  positive ") == 1


def test_a_trace_whose_points_are_not_feasible_says_so(cli, tmp_path):
    step = point.newton(point.mu / 2 - point.x * point.s).go()
    page = method("feasible", step=step, neighbourhood=lambda z: at_most(0.1, z.w), start=1)
    lcp_ref.audit([[0]], [-1], method=page, iterations=30, trace=tmp_path / "run.jsonl")
    done = cli("verify", tmp_path / "run.jsonl")
    assert "not feasible: it ends with ‖q + Mx − s‖∞ = 2." in said(done)
