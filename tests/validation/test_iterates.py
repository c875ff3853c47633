"""What `validate --iterates` reads, what it refuses, and how a run may start and end."""

import gzip
import json
from fractions import Fraction

import numpy as np
import pytest
from scipy.io import savemat

from lcp_ref import InputError, audit, run, validate
from tests.validation.plain_runs import as_text, plain_run

M3 = np.eye(3) - np.tri(3, k=-1)
ROWS = plain_run(M3, 1 - M3.sum(axis=1))
NAMES = ["k", "mu", "x1", "x2", "x3", "s1", "s2", "s3"]
X, S, MU = ROWS[:, 2:5], ROWS[:, 5:], ROWS[:, 1]


def table(folder, rows, header=None, form="%.17g", delimiter=","):
    path = folder / "run.csv"
    lines = [header] * bool(header) + as_text(rows, form)
    path.write_text("".join(delimiter.join(line) + "\n" for line in lines), encoding="utf-8")
    return path


def judged(iterates, **options):
    return validate("csizmadia:3", iterates=iterates, **options)


def spoilt(rows, k=9, column=3):
    rows = rows.copy()
    rows[k, column] *= 1.001
    return rows


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("left_out", ["", "k", "m", "s", "km", "ks", "ms", "kms"])
def test_every_column_but_x_is_optional(tmp_path, header, left_out):
    kept = [j for j, name in enumerate(NAMES) if name[0] not in left_out]
    names = [NAMES[j] for j in kept] * header
    result = judged(table(tmp_path, ROWS[:, kept], names))
    assert (result.status, result.iterations) == ("passed", 169)
    assert result.columns == tuple(name for name in ("mu", "x", "s") if name[0] not in left_out)
    bad = judged(table(tmp_path, spoilt(ROWS)[:, kept], names))
    assert (bad.first_bad_step, bad.line, bad.mismatch.quantity) == (9, 10 + header, "x2")


@pytest.mark.parametrize(
    "printing",
    [
        lambda row: (int(row[0]), row[1], row[2:5], row[5:]),
        lambda row: (int(row[0]), row[2:5].tolist(), row[5:].tolist()),
        lambda row: (row[2:5],),
    ],
)
@pytest.mark.slow
def test_what_print_leaves_is_read_even_where_numpy_wraps_it(tmp_path, printing):
    def verdict(rows):
        with open(tmp_path / "out.txt", "w") as file, np.printoptions(linewidth=28):
            for row in rows:
                print(*printing(row), file=file)
        result = judged(tmp_path / "out.txt")
        return result.status, result.first_bad_step

    assert verdict(ROWS) == ("passed", None)
    assert verdict(spoilt(ROWS)) == ("refuted", 9)


@pytest.mark.parametrize("line", ["1 [1. ... 1.]", "1 [1. 1. 1.", "1 [0,9 0,9 0,9]"])
def test_a_printed_row_that_is_abridged_cut_or_ambiguous_is_refused(tmp_path, line):
    (tmp_path / "out.txt").write_text(f"0 [1. 1. 1.]\n{line}\n")
    with pytest.raises(InputError, match=r"out\.txt"):
        judged(tmp_path / "out.txt")


def test_x_alone_may_have_its_iterates_in_columns(tmp_path):
    assert judged(table(tmp_path, X.T)).status == "passed"
    assert judged(table(tmp_path, spoilt(X, column=1).T)).first_bad_step == 9


def test_columns_are_found_by_name(tmp_path):
    names = ["Iter", "s[0]", "s[1]", "s[2]", "gap", "X_3", "X_2", "X_1", "μ"]
    rows = np.column_stack([ROWS[:, 0], S, (X * S).sum(axis=1), X[:, ::-1], MU])
    result = judged(table(tmp_path, rows, names, delimiter="\t"))
    assert (result.status, result.columns) == ("passed", ("mu", "x", "s"))
    assert result.notes == ("Columns not judged: 'gap'.",)


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("kept", ["x", "kx", "mx", "xs", "kmx", "kxs", "mxs"])
@pytest.mark.slow
def test_small_tables_without_a_header_are_told_apart(n, kept):
    M = np.array([[2.0, 1], [0, 3]])[:n, :n]
    rows = plain_run(M, 1 - M.sum(axis=1))
    columns = [j for j, name in enumerate("km" + "x" * n + "s" * n) if name in kept]
    result = validate(M, "centred", iterates=rows[:, columns])
    assert result.status == "passed"
    assert "".join(name[0] for name in result.columns) == kept.lstrip("k")


def test_columns_may_have_formats_of_their_own():
    rows = [[f"{row[1]:.2e}", *(f"{v:.15g}" for v in row[2:])] for row in ROWS]
    assert judged(rows).status == "passed"


def test_a_spreadsheets_general_format_passes():
    rows = [[f"{v:.5E}" if v < 1e-4 else f"{v:.9f}".rstrip("0") for v in row[1:]] for row in ROWS]
    assert judged(rows).status == "passed"


def test_input_digits_overrides_padding():
    padded = as_text(np.array(as_text(ROWS, "%.7g"), dtype=float))
    assert judged(padded).status == "refuted"
    assert judged(padded, input_digits=7).status == "passed"


def test_a_column_that_never_changes_is_not_taken_for_one_digit():
    rows = as_text(plain_run(np.zeros((1, 1)), np.ones(1)))
    result = validate([[0]], [1], iterates=rows)
    assert (result.status, result.uninformative) == ("passed", 0)


@pytest.mark.parametrize("turned", [False, True])
def test_mat_and_npz(tmp_path, turned):
    for rows, step in [(ROWS, None), (spoilt(ROWS), 9)]:
        x, s = (part.T if turned else part for part in (rows[:, 2:5], rows[:, 5:]))
        savemat(tmp_path / "run.mat", {"X": x, "S": s, "mu": MU, "M": M3})
        np.savez(tmp_path / "run.npz", X=x, mu=MU)
        assert judged(tmp_path / "run.mat").first_bad_step == step
        assert judged(tmp_path / "run.npz").first_bad_step == step


def test_rows_in_memory_are_read_and_left_alone():
    forms = [
        ROWS.tolist(),
        list(X),
        (x for x in X),
        [(k, mu, x, s) for k, (mu, x, s) in enumerate(zip(MU, X, S, strict=True))],
        [{"x": x, "s": list(s)} for x, s in zip(X, S, strict=True)],
        {"X": list(X[:, :, None]), "mu": MU.tolist()},
        [[Fraction(v) for v in row] for row in ROWS],
    ]
    assert [judged(form).status for form in forms] == ["passed"] * len(forms)
    frozen = ROWS.copy()
    frozen.flags.writeable = False
    assert judged(frozen).status == "passed"


def test_json_lines_without_a_header(tmp_path):
    lines = [json.dumps({"x": list(x), "mu": mu}) for x, mu in zip(X, MU, strict=True)]
    (tmp_path / "run.jsonl").write_text("\n".join(lines))
    assert judged(tmp_path / "run.jsonl").status == "passed"


@pytest.mark.parametrize(
    "options", [{"kappa": 1, "iterations": 12}, {"step": "longest"}, {"from_mu": "1e-5"}]
)
def test_a_trace_brings_its_own_parameters(tmp_path, options):
    audit("csizmadia:3", trace=tmp_path / "t.jsonl.gz", **options)
    result = judged(tmp_path / "t.jsonl.gz")
    assert (result.status, result.uninformative) == ("passed", 0)
    assert result.precision > 150


def test_an_altered_or_foreign_trace_does_not_pass(tmp_path):
    path = tmp_path / "t.jsonl.gz"
    audit("csizmadia:3", trace=path, iterations=12)
    assert judged(path, kappa=1).inferred["kappa"] == 0
    with pytest.raises(InputError, match="another M or q"):
        validate("murty:3", iterates=path)
    records = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    x = records[6]["x"]
    x[0] = x[0][:42] + str((int(x[0][42]) + 1) % 10) + x[0][43:]
    path.write_text("\n".join(map(json.dumps, records)))
    assert judged(path).first_bad_step == 5
    path.write_text("\n".join(map(json.dumps, records[:6])))
    assert judged(path).status == "undecided"


def test_our_own_table_on_the_enlarged_problem(tmp_path):
    problem, path = ([[0, 1], [-1, 0]], [-1, -1]), tmp_path / "run.csv"
    box = run(*problem, iterates=path, iterations=20).box
    assert validate(*problem, iterates=path, box=box, iterations=20).status == "passed"
    with pytest.raises(InputError, match="--box"):
        validate(*problem, iterates=path)


def test_a_run_printed_from_its_first_step_or_counted_from_one():
    for rows in (ROWS[1:, 1:], X[1:]):
        result = judged(rows)
        assert (result.status, result.iterations) == ("passed", 169)
        assert "x = e was put before it" in result.notes[0]
    assert judged(spoilt(ROWS)[1:, 2:5]).first_bad_step == 9
    assert judged(spoilt(ROWS)[5:]).first_bad_step == 9
    assert "start was not seen" in judged(ROWS[5:]).notes[0]
    assert judged(spoilt(ROWS) + np.eye(8)[0]).first_bad_step == 10


def test_a_wrong_start_is_step_0():
    off_centre = plain_run(M3, 1 - M3.sum(axis=1), np.array([1.1, 1, 1]), most=5)
    results = {
        "delta": judged(off_centre),
        "mu": judged(spoilt(ROWS, 0, 1)),
        "s2": judged(spoilt(ROWS, 0, 6)),
        "x1": judged(ROWS, x0=["1.001", 1, 1]),
    }
    for quantity, result in results.items():
        assert (result.first_bad_step, result.diagnosis) == (0, "start")
        assert result.mismatch.quantity == quantity


@pytest.mark.parametrize("x0", [[2, 1, 1], [-1, 1, 1]])
@pytest.mark.parametrize("first_k", [0, 1])
def test_a_required_start_holds_though_it_is_outside_the_neighbourhood(x0, first_k):
    rows = ROWS[first_k:9]
    assert judged(rows, x0=x0, iterations=8).diagnosis == "start"
    assert judged(rows, x0=[1, 1, 1], iterations=8).status == "passed"


def test_a_start_that_only_comes_with_the_problem_may_be_unusable():
    problem = {"M": M3, "q": 1 - M3.sum(axis=1), "x0": [2, 1, 1]}
    result = validate(problem, iterates=ROWS[:9], iterations=8)
    assert (result.status, "x0 is outside" in result.notes[0]) == ("passed", True)


def test_a_trace_does_not_pass_for_a_run_in_another_box(tmp_path):
    path, problem = tmp_path / "t.jsonl", ([[0, 1], [-1, 0]], [0, 0])  # it has no interior point
    audit(*problem, trace=path, iterations=2, box=10)
    assert validate(*problem, iterates=path, box=10).status == "passed"
    with pytest.raises(InputError, match="is of --box 10"):
        validate(*problem, iterates=path, box=5)


def test_a_trace_is_held_to_a_required_start(tmp_path):
    audit("csizmadia:3", trace=tmp_path / "t.jsonl", iterations=2)
    assert judged(tmp_path / "t.jsonl", x0=["1.001", 1, 1]).diagnosis == "start"
    assert judged(tmp_path / "t.jsonl", x0=[1, 1, 1]).status == "passed"


@pytest.mark.parametrize("form", ["%.17g", "%.6f"])
def test_a_start_on_the_boundary_is_wrong_and_not_merely_rough(form):
    x = plain_run(M3, 1 - M3.sum(axis=1), most=9)[:, 2:5]
    result = validate("murty:3", iterates=as_text(x, form))  # q + Me = (4, 2, 0)
    assert (result.first_bad_step, result.diagnosis) == (0, "start")


@pytest.mark.parametrize("padding", [np.nan, X[-1]])
def test_rows_after_the_end_are_not_called_a_wrong_step(padding):
    result = judged(np.vstack([X, np.full((3, 3), padding)]))
    assert (result.first_bad_step, result.stopped) == (170, "late")


@pytest.mark.parametrize(
    ("rows", "padding", "limit", "algorithm"),
    [(X, 0, None, "3.1"), (X[:12], np.nan, 11, "3.1"), (X[:12], 0, 11, "any")],
)
def test_the_rows_of_a_preallocated_array_that_were_never_written(rows, padding, limit, algorithm):
    padded = np.vstack([rows, np.full((30, 3), padding)])
    for iterates in (padded, as_text(padded)):
        result = judged(iterates, iterations=limit, algorithm=algorithm)
        assert (result.status, result.iterations) == ("passed", len(rows) - 1)
        assert "padding" in result.notes[0]
    padded[9] = 0
    assert judged(padded, iterations=limit, algorithm=algorithm).first_bad_step == 9


@pytest.mark.parametrize(
    ("rows", "remedy"),
    [
        (ROWS.round(6), "give --input-digits"),
        (np.column_stack([X, S, MU]), "in the order k, mu, x, s"),
        (ROWS[:-1], "the point that the last step reaches was not printed"),
    ],
)
def test_a_right_run_exported_wrongly_is_told_the_remedy(tmp_path, cli, rows, remedy):
    np.save(tmp_path / "run.npy", rows)
    outcome = cli("validate", "csizmadia:3", "--iterates", tmp_path / "run.npy")
    assert remedy in " ".join(outcome.out.split())


def test_a_short_run_is_undecided_unless_it_was_told_to_stop():
    assert (judged(ROWS[:51]).status, judged(ROWS[:51]).stopped) == ("undecided", "cut-short")
    assert judged(ROWS[:1]).status == "undecided"
    assert judged(ROWS[:51], iterations=51).status == "undecided"
    told = judged(ROWS[:51], iterations=50)
    assert (told.status, told.blind_to) == ("passed", ("stopping-rule",))


def test_runs_that_do_nothing_or_jump_to_the_answer_do_not_pass():
    assert judged(np.ones((5, 3))).first_bad_step == 1
    assert judged([["1"] * 3] * 5, iterations=4).status == "undecided"
    assert judged([X[0], X[-1]]).first_bad_step == 1
    assert judged([X[0], np.zeros(3)]).status == "undecided"
    assert judged(np.delete(X, 40, axis=0)).first_bad_step == 40


@pytest.mark.parametrize("value", [np.nan, np.inf, -1.0, 0.0, 1e300])
@pytest.mark.parametrize("k", [0, 4, pytest.param(169, marks=pytest.mark.slow)])
@pytest.mark.parametrize("column", [1, 2, 7])
def test_a_wild_number_is_a_bad_row(tmp_path, cli, value, k, column):
    rows = ROWS[: max(k + 1, 8)].copy()
    rows[k, column] = value
    assert judged(rows).first_bad_step == k
    if column == 2 and k < 9:
        outcome = cli("validate", "csizmadia:3", "--iterates", table(tmp_path, rows, form="%.9e"))
        assert (outcome.code, outcome.err) == (1, "")


@pytest.mark.parametrize(("n", "status"), [(8, "passed"), (12, "refuted")])
def test_too_small_a_kappa_is_named_when_the_steps_are_right(n, status):
    """At n = 12 the first step leaves x, s > 0, and at n = 8 only the neighbourhood."""
    M = np.eye(n) - np.tri(n, k=-1)
    rows = plain_run(M, 1 - M.sum(axis=1), most=3)
    result = validate(f"csizmadia:{n}", iterates=rows, kappa=0, iterations=3)
    assert result.status == status
    assert "κ is too small" in (result.explanation or result.notes[0])


@pytest.mark.parametrize(
    ("iterates", "options", "message"),
    [
        (np.hstack([ROWS, X]), {}, "11 columns, which does not fit n = 3"),
        (ROWS[::2], {}, "row 1: k = 2 follows k = 0"),
        ([], {}, "one row for each iterate"),
        (7, {}, "a file or rows"),
        ([[1, 1, 1], [1, 1]], {}, "row 1 has 2 numbers"),
        ([[1, 1, "one"]], {}, "'one' is not a number"),
        ([[1, 1, None]], {}, "'None' is not a finite"),
        ([[1, 1, 1j]], {}, "'1j' is not a finite"),
        ([["1e999999", 1, 1]], {}, "exponent"),
        ({"Y": X}, {}, "but no X"),
        ({"X": X, "mu": MU[1:]}, {}, "170 iterates of x but 169 of mu"),
        ({"X": X[:, :2]}, {}, "x has 2 components, but needs 3"),
        ([{"x": X[0]}, {"y": 1}], {}, 'row 1: no "x"'),
        (np.delete(ROWS, 1, axis=1)[5:], {}, "begins at k = 5 and has no μ"),
        (ROWS[5:], {"x0": [1, 1, 1]}, "nothing shows that it starts at --x0"),
        (np.ones((2, 6)), {"x0": [1, 1, 1], "box": 10}, "--x0 does not apply"),
        ("no-such-file.csv", {}, "Cannot read"),
        (ROWS, {"input_digits": 0}, "--input-digits"),
        (ROWS, {"kappa": -1}, "at least 0"),
        (ROWS, {"tol": 1}, "--tol does not apply"),
        (ROWS, {"algorithm": "4"}, "3.1 or 5.1"),
        (ROWS, {"answer": [0, 0, 0]}, "Give one of"),
    ],
)
def test_unusable_input_is_refused(iterates, options, message):
    with pytest.raises(InputError, match=message):
        judged(iterates, **options)


def test_the_report_shows_the_step_the_numbers_and_the_remedy(tmp_path, cli):
    path = table(tmp_path, ROWS, NAMES)
    outcome = cli("validate", "csizmadia:3", "--iterates", path, "--kappa", "1")
    words = " ".join(outcome.out.split())
    assert outcome.code == 1
    for part in ("Step 1 (line 3)", "expected", "found", "allowed", "θ of κ = 0", "give --kappa"):
        assert part in words
    outcome = cli("validate", "csizmadia:3", "--iterates", table(tmp_path, ROWS, form="%.4g"))
    words = " ".join(outcome.out.split())
    assert outcome.code == 0
    assert "Blind to:" in words
    assert "significant digits or more" in words


def test_the_command_dispatches(tmp_path, cli):
    (tmp_path / "x.txt").write_text("0 0 0\n")
    assert (
        cli("validate", "csizmadia:3", "--answer", tmp_path / "x.txt", "--json").json["residual"]
        == "0"
    )
    path, page = tmp_path / "run.csv", tmp_path / "page.html"
    run("csizmadia:3", algorithm="5.1", iterates=path)
    arguments = ["validate", "csizmadia:3", "--iterates", path]
    assert cli(*arguments, "--algorithm", "5.1").code == 0
    assert cli(*arguments, "--report", page).code == 1
    assert "does not follow from the row before" in page.read_text(encoding="utf-8")
