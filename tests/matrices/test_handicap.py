import json
import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lcp_ref import InputError, handicap
from lcp_ref.files.load import load
from lcp_ref.handicaps import bracket, closed_forms
from lcp_ref.handicaps.scaling import Scalings
from proofs_check import verify
from proofs_check.terms.numbers import fraction
from tests.matrices.examples import (
    COLUMN_ONLY,
    NEEDS_CASES,
    attains,
    csizmadia,
    disguised,
    mostly_sufficient,
    satisfies,
    shows_not_sufficient,
)

PERCENT = Fraction(101, 100)


def rows(source):
    return [[fraction(entry) for entry in row] for row in load(source).M.tolist()]


def csizmadia_handicap(n):
    return Fraction(4) ** (n - 4) - Fraction(1, 4)


@pytest.mark.parametrize(
    "sizes", [[*range(4, 13), 50, 100], pytest.param(range(4, 101), marks=pytest.mark.slow)]
)
def test_csizmadia_is_exact(sizes):
    for n in sizes:
        result = handicap(f"csizmadia:{n}")
        assert result.lower == result.upper == csizmadia_handicap(n)
        assert attains(csizmadia(n), result.lower, result.witness)


@pytest.mark.parametrize("n", [4, 8, 40])
def test_csizmadia_is_exact_in_disguise(n, tmp_path):
    M = [[str(3 * entry) for entry in row] for row in disguised(csizmadia(n), Random(n))]
    (tmp_path / "M.json").write_text(json.dumps({"M": M}))
    result = handicap(tmp_path / "M.json")
    assert result.lower == result.upper == csizmadia_handicap(n)


@pytest.mark.parametrize("n", range(4, 9))
def test_csizmadia_is_bracketed_when_rounding_hides_it(n):
    result = handicap(np.array(disguised(csizmadia(n), Random(n)), dtype=float))
    assert csizmadia_handicap(n) / PERCENT < result.lower <= result.upper
    assert result.upper < csizmadia_handicap(n) * PERCENT


def test_pivoting_keeps_the_handicap():
    result = handicap(load("csizmadia:6").M.inv())
    assert result.lower == csizmadia_handicap(6) <= result.upper < result.lower * PERCENT


def test_two_by_two_matches_the_closed_form():
    random, tried = Random(0), 0
    while tried < 200:
        a, d = random.choices([0, 0, 1, 2, 9], k=2)
        b, c = random.choices(range(-30, 31), k=2)
        if a * d > b * c:
            tried += 1
            K = max(1, max(b * b, c * c) / (math.sqrt(a * d) + math.sqrt(a * d - b * c)) ** 2)
            result = handicap([[a, b], [c, d]])
            assert [result.lower, result.upper] == pytest.approx([(K - 1) / 4] * 2, rel=2e-4)


@pytest.mark.parametrize(
    ("M", "kappa"),
    [
        ([[0, 1], [-7, 0]], "3/2"),
        ([[1, 10], [0, 1]], "6"),
        ([[1, 3], [1, 3]], "1/2"),  # singular
        ([[0, 1], [-3, 5]], "1/2"),  # not attained
        ([[1, "2.0000000000000000000000000000002"], [0, 1]], "5e-32"),
        ([["1e-400", 2], [0, 1]], "2.5e399"),
        ([[1, 10**30], [-7, 1]], f"{10**30}/28"),
    ],
)
def test_two_by_two_at_the_extremes(M, kappa):
    result = handicap(M)
    assert Fraction(kappa) / PERCENT < result.lower <= result.upper < Fraction(kappa) * PERCENT


@given(mostly_sufficient(), st.randoms(use_true_random=True))
def test_no_vector_exceeds_the_upper_bound(M, random):
    result = handicap(M)
    if not result.sufficient:
        assert shows_not_sufficient(M, result)
        assert result.lower is result.upper is None
        return
    assert result.lower == 0 or attains(M, result.lower, result.witness)
    if result.upper is not None:
        assert result.lower <= result.upper
        size = max(map(abs, result.witness))
        for k in range(40):  # near the witness, where a false bound would fail first
            x = [w + size * random.randint(-9, 9) / 2 ** (k // 2) for w in result.witness]
            assert satisfies(M, result.upper, x)


@settings(max_examples=settings().max_examples // 4)
@given(mostly_sufficient(3), st.integers(0, 99))
def test_a_disguise_changes_no_verdict(M, seed):
    plain, hidden = handicap(M), handicap(disguised(M, Random(seed)))
    assert plain.sufficient == hidden.sufficient
    for one, other in ((plain, hidden), (hidden, plain)):
        assert other.upper is None or one.lower <= other.upper


def test_cases_prove_what_no_single_scaling_does():
    result = handicap(NEEDS_CASES)
    assert (result.upper, result.method) == (Fraction(3, 4), "cases")
    assert result.upper / PERCENT < result.lower < result.upper


@pytest.mark.parametrize("name", ["p:5", "p:30", "sufficient:7", "sufficient:30"])
def test_a_scaling_is_found_without_the_familys_certificate(name):
    result = handicap(rows(name))
    assert result.lower <= result.upper < result.lower * Fraction(103, 100)


def test_a_triangular_matrix_has_a_bound_however_large():
    random = Random(1)
    M = [[random.randint(-9, 9) if j < i else int(i == j) for j in range(20)] for i in range(20)]
    result = handicap(disguised(M, random))
    assert 10**18 < result.lower <= result.upper


@pytest.mark.parametrize(
    ("M", "side"),
    [
        ([[-1]], "column"),
        ([[1, 2], [2, 1]], "column"),
        ([[0, 0], [1, 1]], "column"),
        (COLUMN_ONLY, "row"),
        ([[1, 0, -2], [-2, 1, 0], [0, -2, 1]], "column"),  # though all its pairs are P
    ],
)
@pytest.mark.parametrize("padding", [0, 15])
def test_not_sufficient_comes_with_a_witness(M, side, padding):
    n = len(M) + padding
    padded = np.eye(n, dtype=int)
    padded[: len(M), : len(M)] = M
    result = handicap(padded)
    assert (result.status, result.sufficient, result.side) == ("certified", False, side)
    assert shows_not_sufficient(padded.tolist(), result)


@pytest.mark.parametrize("shape", [(8, 20), (20, 50)])
def test_semidefinite_but_for_rounding_is_not_sufficient(shape):
    B = np.random.RandomState(0).randn(*shape)
    M = rows(B.T @ B)
    assert shows_not_sufficient(M, handicap(M))


def test_entries_beyond_floats_do_no_harm():
    M = [["3e9", "-1e400", 2], [0, "7/3", "1e-30"], [0, "-1e-30", "3e9"]]
    result = handicap(M, max_time=1)
    assert result.sufficient
    assert result.lower > 10**700


def test_without_time_a_small_matrix_is_still_decided(cli, tmp_path):
    (tmp_path / "M.json").write_text(json.dumps({"M": NEEDS_CASES}))
    result = handicap(NEEDS_CASES, max_time="1e-9")
    assert (result.status, result.sufficient, result.upper) == ("undecided", True, None)
    outcome = cli("handicap", tmp_path / "M.json", "--max-time", "1e-9")
    assert outcome.code == 3
    assert "no upper bound" in " ".join(outcome.out.split())
    assert "--max-time" in outcome.out


def test_without_time_a_large_matrix_is_left_open():
    result = handicap(rows("p:20"), max_time="1e-9")
    assert (result.sufficient, result.upper, result.stopped) == (None, None, "time-limit")
    assert result.lower > 0


def test_a_check_that_would_outlast_the_limit_is_not_begun():
    result = handicap("csizmadia:600", max_time=1)
    assert (result.lower, result.upper) == (csizmadia_handicap(600), None)
    assert result.stopped == "time-limit"


def test_a_test_for_semidefiniteness_that_would_outlast_the_limit_is_not_begun(monkeypatch):
    monkeypatch.setattr(bracket, "_try_scaling", lambda *_: pytest.fail("it was begun"))
    result = handicap(np.eye(600), max_time="1/2")
    assert (result.sufficient, result.stopped) == (None, "time-limit")


def test_an_interruption_keeps_what_is_proved(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Scalings, "best", interrupt)
    result = handicap(NEEDS_CASES)
    assert (result.stopped, result.sufficient) == ("interrupted", True)
    assert result.lower > Fraction(74, 100)


def test_a_wrong_search_is_never_reported(monkeypatch):
    monkeypatch.setattr(closed_forms, "csizmadia_evidence", lambda M: ([1] * 5, load("murty:5").q))
    with pytest.raises(AssertionError, match="checker refuses"):
        handicap("csizmadia:5")


@pytest.mark.parametrize("M", ["csizmadia:6", "skew:3", "p:4", NEEDS_CASES, COLUMN_ONLY, [[-1]]])
def test_verify_agrees_with_the_result(M, tmp_path):
    result = handicap(M, certificate=tmp_path / "c.json")
    assert verify(tmp_path / "c.json").to_json().items() <= result.to_json().items()


def test_the_command(cli):
    data = cli("handicap", "csizmadia:5", "--json").json
    assert (data["status"], data["sufficient"]) == ("certified", True)
    assert Fraction(data["lower"]) == Fraction(data["upper"]) == Fraction(15, 4)
    assert data["witness"] == ["1", "1", "2", "4", "4"]
    assert "do not meet" not in cli("handicap", "csizmadia:5").out
    assert "do not meet" in " ".join(cli("handicap", "p:3").out.split())


@pytest.mark.parametrize("max_time", [0, -1, "soon", math.nan])
def test_a_bad_time_limit_is_refused(max_time):
    with pytest.raises(InputError, match="--max-time"):
        handicap("p:3", max_time=max_time)


def test_every_public_problem_gets_a_verdict(shared_problems):
    not_sufficient = {}
    for line in (shared_problems / "expected.tsv").read_text().splitlines()[1:]:
        name, n, positive, *_ = line.split("\t")
        if int(n) <= 60:
            result = handicap(shared_problems / name)
            assert result.status == "certified"
            assert (result.upper == 0) == (positive != "no")
            if not result.sufficient:
                assert shows_not_sufficient(rows(shared_problems / name), result)
                not_sufficient[name] = result.side
    assert not_sufficient["siconos/lcp_enum_fails.dat"] == "row"
    assert "siconos/lcp_CPS_2.dat" not in not_sufficient
