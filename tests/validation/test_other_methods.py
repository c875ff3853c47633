"""Classical path-following, Mehrotra's method, and what holds for any such method."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from lcp_ref import validate
from lcp_ref.report.validation_text import describe_validation, headline
from tests.algorithms import paper_5_1
from tests.validation.long_runs import FORMS, long_run
from tests.validation.plain_runs import as_text, plain_run

RANDOM = np.random.default_rng(1)
B, C = RANDOM.normal(size=(2, 6, 6))
M, Q, E = B @ B.T + C - C.T, RANDOM.normal(size=6), np.ones(6)
MEHROTRA = pytest.param("mehrotra", marks=pytest.mark.slow)  # a wrong run is tried on each variant
STARTS = {"infeasible": (Q, (E, E)), "central": (1 - M @ E, (E, E))}


def judged(rows, algorithm, form="%.17g", M=M, q=Q):
    n, cells = len(q), np.array(as_text(rows, form))
    iterates = {"X": cells[:, :n].tolist(), "S": cells[:, n:].tolist()}
    return validate(M, q, iterates=iterates, algorithm=algorithm, iterations=len(rows) - 1)


@pytest.mark.parametrize("form", ["%.17g", "%.8g"])
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("algorithm", ["classical", "mehrotra"])
def test_a_correct_run_passes_with_its_lengths_and_sigma(algorithm, start, form):
    (q, first), steps = STARTS[start], []
    result = judged(long_run(M, q, algorithm, first, steps=steps), algorithm, form, q=q)
    assert (result.status, result.stopped, result.fits) == ("passed", "converged", algorithm)
    for row, step in zip(result.history[2:5], steps[1:4], strict=True):
        if row.sigma is not None:
            assert (row.alpha_x, row.alpha_s, row.sigma) == pytest.approx(step, rel=0.02, abs=1e-3)
    assert result.history[2].sigma is not None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "choices", "note"),
    [
        ("classical", {"separate": True}, "separate lengths"),
        ("classical", {"damped": 1}, "1 − σ"),
        ("mehrotra", {"separate": True}, "separate lengths"),
        ("mehrotra", {"weight": 1, "power": 2}, "multiplied by α_aff."),
        ("mehrotra", {"weight": 2, "damped": 1}, "α_aff²"),
    ],
)
def test_the_usual_variants_pass_and_are_named(algorithm, choices, note):
    rows = long_run(M, 9 * Q, algorithm, (E, E), **choices)
    result = judged(rows, algorithm, q=9 * Q)
    assert result.status == "passed"
    assert note in " ".join(result.notes)
    assert judged(rows, "any", q=9 * Q).fits == algorithm


@pytest.mark.parametrize("form", [pytest.param("%.17g", marks=pytest.mark.slow), "%.8g"])
@pytest.mark.parametrize(
    "factor",
    [0.5, pytest.param(-1, marks=pytest.mark.slow), pytest.param(0, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize(
    "start", [pytest.param("central", marks=pytest.mark.slow), "infeasible", "csizmadia"]
)
def test_a_wrong_second_order_term_is_found_at_its_first_step(start, factor, form):
    """From Csizmadia's central start, half the term also fits step 1 with another α and σ."""
    A = np.eye(6) - np.tri(6, k=-1) if start == "csizmadia" else M
    q = Q if start == "infeasible" else 1 - A @ E
    result = judged(
        long_run(A, q, "mehrotra", (E, E), most=5, second=factor), "mehrotra", form, A, q
    )
    assert (result.first_bad_step, result.diagnosis) == (1, "second-order-term")
    assert result.inferred == {"factor": Fraction(factor)}
    assert abs(result.mismatch.found - result.mismatch.expected) > result.mismatch.allowed


@pytest.mark.parametrize("form", [pytest.param("%.17g", marks=pytest.mark.slow), "%.8g"])
@pytest.mark.parametrize("separate", [False, True])
@pytest.mark.parametrize("written", ["classical", MEHROTRA])
@pytest.mark.slow
def test_a_forgotten_residual_is_found_at_its_first_step(written, separate, form):
    rows = long_run(M, Q, written, (E, E), most=4, residual=0, separate=separate)
    for algorithm in (written, "any"):
        result = judged(rows, algorithm, form)
        assert (result.first_bad_step, result.diagnosis) == (1, "no-residual")


@pytest.mark.parametrize(
    ("written", "choices", "judged_as", "diagnosis"),
    [
        ("classical", {"centring": -1}, "classical", "centring-term"),
        ("mehrotra", {"centring": -1}, "mehrotra", "centring-term"),
        ("mehrotra", {"residual": -1}, "mehrotra", "residual-term"),
        ("classical", {"residual": -1}, "any", "residual-term"),
        ("mehrotra", {}, "classical", "second-order-term"),
        ("classical", {}, "mehrotra", "second-order-term"),
    ],
)
@pytest.mark.slow
def test_the_wrong_term_is_named(written, choices, judged_as, diagnosis):
    result = judged(long_run(M, Q, written, (E, E), most=4, **choices), judged_as)
    assert (result.first_bad_step, result.diagnosis) == (1, diagnosis)


@pytest.mark.parametrize("algorithm", ["classical", MEHROTRA, "any"])
def test_a_transposed_matrix_and_one_wrong_number_are_found(algorithm):
    written = algorithm.replace("any", "mehrotra")
    assert judged(long_run(M.T, Q, written, most=4), algorithm).diagnosis == "transposed-m"
    for column in (0, 11):
        rows = long_run(M, Q, written, most=4)
        rows[2, column] += 0.2 if algorithm == "any" else 1e-8
        result = judged(rows, algorithm)
        assert (result.first_bad_step, result.diagnosis) == (2, None)


@pytest.mark.parametrize("algorithm", ["classical", MEHROTRA])
def test_standing_still_or_jumping_to_the_answer_does_not_pass(algorithm):
    q, first = STARTS["central"]
    rows = long_run(M, q, algorithm, first)
    assert judged(rows[[1, 1, 1]], algorithm, q=q).status == "undecided"
    assert judged(rows[[0, -1]], algorithm, q=q).status == "refuted"
    assert judged(np.delete(rows, 2, axis=0), algorithm, q=q).first_bad_step == 2


@pytest.mark.parametrize("algorithm", ["mehrotra", "any"])
def test_a_start_on_the_boundary_does_not_pass(algorithm):
    q, first = STARTS["central"]
    rows = long_run(M, q, "mehrotra", first)
    rows[0, 0] = 0
    assert "is on the boundary" in headline(judged(rows, algorithm, q=q))


def test_x_alone_is_enough_from_a_feasible_start():
    q, first = STARTS["central"]
    for factor, diagnosis in ((1, None), (0.5, "second-order-term")):
        x = long_run(M, q, "mehrotra", first, second=factor)[:, :6]
        result = validate(M, q, iterates=x, algorithm="mehrotra")
        assert (result.status == "passed", result.diagnosis) == (factor == 1, diagnosis)


@pytest.mark.parametrize("algorithm", ["classical", MEHROTRA, "any"])
def test_steps_that_fit_for_want_of_equations_do_not_pass(algorithm):
    backwards = np.array([[0.6, 0.2], [0.7, 0.4], [1, 1]])
    assert judged(backwards, algorithm, "%.16e", [[2]], [-1]).status != "passed"
    unsolved = np.array([[1, 1], [0.01, 1e-4]])
    assert judged(unsolved, algorithm, "%.16e", [[2]], [3]).status != "passed"
    assert judged(np.full((3, 12), 1e-4), algorithm, "%.16e").status != "passed"


@pytest.mark.slow
def test_any_names_the_method_that_fits():
    q = 1 - M @ E
    runs = {
        "3.1": plain_run(M, q, kappa=0.3, most=20)[:, 2:],
        "5.1": np.reshape(paper_5_1.rows(M, q, reading="predicted"), (-1, 12)),
        None: long_run(M, q, "mehrotra", (E, E), most=4, second=0.7, power=1),
    }
    for name, rows in runs.items():
        result = judged(rows, "any", q=q)
        assert (result.status, result.fits) == ("passed", name)


@pytest.mark.parametrize("delta", [1e-10, 1e-6, 1e-4])
def test_a_solver_that_regularises_is_undecided_at_worst(delta):
    x, s, rows = E, E, []
    while len(rows) < 8:
        rows.append(np.r_[x, s])
        dx, ds = FORMS["reduced"](M + delta * np.eye(6), x, s, Q + M @ x - s, x @ s / 30 - x * s)
        alpha = min(1, 0.9 / max(*(-dx / x), *(-ds / s)))
        x, s = x + alpha * dx, s + alpha * ds
    result = judged(np.array(rows), "any")
    assert (result.status, result.stopped) == ("undecided", "breakdown")
    assert "regularising" in headline(result)
    rows[0][0] = -0.1
    assert "print that slack" in headline(judged(np.array(rows), "any"))


@pytest.mark.slow
def test_a_small_n_is_said_to_tell_nothing_apart():
    A, q = M[:2, :2], 1 - M[:2, :2].sum(axis=1)
    rows = long_run(A, q, "mehrotra", (E[:2], E[:2]))
    for algorithm in ("mehrotra", "any"):
        assert "n = 2 is too small" in headline(judged(rows, algorithm, M=A, q=q))
    assert "too small" not in headline(judged(long_run(M, Q, "mehrotra"), "any"))


def test_the_history_is_shown_in_the_terminal_the_json_and_the_page(tmp_path, cli):
    rows = long_run(M, Q, "classical", (E, E), sigma=0.5)
    np.savez(tmp_path / "problem.npz", M=M, q=Q)
    np.savetxt(tmp_path / "run.txt", rows)
    arguments = [tmp_path / "problem.npz", "--iterates", tmp_path / "run.txt", "--algorithm", "any"]
    outcome = cli("validate", *arguments, "--json", "--report", tmp_path / "page.html")
    first, history = outcome.json["history"][0], outcome.json["history"]
    assert (outcome.code, outcome.json["fits"], len(history)) == (0, "classical", len(rows))
    assert (first["gap"], first["centrality"], history[2]["sigma"]) == ("6", "1", "0.5")
    assert float(first["infeasibility"]) == pytest.approx(abs(Q + M @ E - 1).max(), rel=1e-3)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert all(
        f"<h3>{h}</h3>" in page for h in ("Gap", "Infeasibility", "Centrality", "Step length")
    )
    text = describe_validation(judged(rows, "any"), "")
    assert "centrality" in text
    assert len(text.splitlines()) <= 30


@pytest.mark.slow
def test_no_false_alarm_on_the_public_problems(shared_problems):
    """Rows of round numbers, such as 0.01, show no digits; so these are stated."""
    # Over half of the classical steps on these are too ill-conditioned to judge in float64.
    beyond_float64 = "derived/afiro.npz", "derived/qafiro.npz", "small/tiny-pivot.json"
    for line in (shared_problems / "expected.tsv").read_text().splitlines()[1:]:
        name, *_, outcome = line.split()
        A, q = paper_5_1.floats(shared_problems / name)
        cases = product(["classical", "mehrotra"], [17, 8], FORMS if len(q) < 100 else ["reduced"])
        for algorithm, digits, form in cases:
            with np.errstate(all="ignore"):
                cells = np.array(as_text(long_run(A, q, algorithm, form=form), f"%.{digits - 1}e"))
            iterates = {"X": cells[:, : len(q)].tolist(), "S": cells[:, len(q) :].tolist()}
            result = validate(
                A, q, iterates=iterates, algorithm=algorithm, iterations=len(cells) - 1
            )
            solves = outcome == "solved" and len(cells) <= 60 and "nan" not in cells[-1]
            is_rough = digits == 8 or (name in beyond_float64 and algorithm == "classical")
            excused = not solves or (is_rough and result.uninformative)
            allowed = ("passed", "undecided") if excused else ("passed",)
            assert result.status in allowed, (name, algorithm, digits, form)
