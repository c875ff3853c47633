import csv
import io
import shutil
import subprocess
from pathlib import Path

import pytest

from lcp_ref import InputError, audit, run, tables
from proofs_check import at_most, method, point
from proofs_check.terms.latex import escaped

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
AWKWARD = r"=50% & $x_1$ #{\input{a}} ~^ [δᶜ] Rigó 字"


def test_each_count_is_an_audits_and_each_bound_the_theorems():
    result = tables("csizmadia:3", paper=True, best=True, eps="1e-2")
    for best, count in zip((None, True), result.rows[0].outcomes, strict=True):
        audited = audit("csizmadia:3", best=best, eps="1e-2")
        (bound,) = audited.tightest["iterations" if best else "lemma-4.11:corrected"]
        assert (count.iterations, count.bound) == (audited.iterations, bound.right)
        assert count.bound_is_proved
    assert result.status == "passed"


def test_a_method_files_bound_is_not_called_proved(cli):
    done = cli("tables", "tridiagonal:2", "--method", EXAMPLES / "method_t_minus_root.py")
    assert (done.code, "in brackets is not proved" in done.out) == (0, True)


def test_a_run_that_would_take_too_long_keeps_its_bound():
    result = tables(["csizmadia:12"])
    (count,) = result.rows[0].outcomes
    assert (result.status, count.iterations, count.stopped) == ("undecided", None, "not-run")
    assert count.bound > 10**7


@pytest.mark.parametrize(
    ("problems", "options"), [(None, {"phi": "t"}), ("fathi:2", {"rho": "1/2"}), ("nowhere", {})]
)
def test_an_option_of_the_other_table_is_refused(problems, options):
    with pytest.raises(InputError):
        tables(problems, **options)


def test_a_files_name_stays_text_in_csv(cli, tmp_path):
    path = tmp_path / "=1+2,x.json"
    path.write_text('{"M": [[1]], "q": [0]}')
    (row,) = csv.DictReader(io.StringIO(cli("tables", path, "--csv").out))
    assert row["problem"] == "'=1+2,x.json"
    assert int(row["iterations"]) <= int(row["bound"])


def test_a_users_text_is_no_command():
    assert "\\input" not in escaped(AWKWARD)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_all_the_latex_compiles_with_no_package(cli, tmp_path):
    lemma = tmp_path / "lemma.py"
    lemma.write_text(
        "from proofs_check import *\n"
        f"c = claim('a_b', {AWKWARD!r})(lambda at: Statement(then=at_most(0, at.K**-0.5)))",
        encoding="utf-8",
    )
    commands = (
        ["explain", "--claims", lemma],
        ["explain", "--phi-bar", "log(t)"],
        ["explain", "--method", EXAMPLES / "method_t_minus_root.py"],
        ["prove", "--claims", lemma],
        *(["explain", "--method", page] for page in EXAMPLES.parent.glob("pages/*.py")),
        ["prove", "--method", EXAMPLES.parent / "pages" / "long_step.py"],
        ["prove", "--phi-bar", "exp(t)", "--shape", "full-newton"],
        ["tables", "fathi:2", "--paper", "--phi-bar", "t^2"],
        ["tables", "--max-n", "10"],
    )
    parts = [cli(*command, "--latex").out for command in commands]
    assert all(parts)
    page = [r"\documentclass{article}\begin{document}", *parts, r"\end{document}"]
    (tmp_path / "all.tex").write_text("\n".join(page), encoding="ascii")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-1500:]


def test_a_lemma_keeps_its_methods_side_conditions(cli):
    done = cli("explain", "theorem-5", "--method", EXAMPLES / "method_root.py", "--latex")
    assert r"4 \le n" in done.out
    assert r"\begin{conjecture}" in done.out


def test_a_pages_lemmas_and_theorem(cli, tmp_path):
    page = (EXAMPLES.parent / "pages" / "long_step.py").read_text(encoding="utf-8")
    (tmp_path / "page.py").write_text(page.replace("n / 8", "n / 80"), encoding="utf-8")
    out = cli("prove", "--method", tmp_path / "page.py", "--latex").out
    assert (
        r"\begin{lemma}[{direction}]" + "\nWe have\n" + r"\[ 2 \left\|u\right\|^{2} \le n. \]"
        in out
    )
    assert r"\begin{falseclaim}[{its{-}sum}]" in out
    assert r"$u = d_{x,\mathrm{direction}} + d_{s,\mathrm{direction}}$" in out
    assert r"N \le \max" in out


def test_a_page_that_has_no_next_point_costs_only_its_own_cell():
    centring = point.newton(point.mu - point.x * point.s).go()
    still = method("centring alone", step=centring, neighbourhood=lambda z: at_most(0.5, z.w))
    result = tables("csizmadia:3", method=still, phi="t")
    assert [count.stopped for count in result.rows[0].outcomes] == ["converged", "breakdown"]
    assert result.status == "undecided"
    with pytest.raises(InputError, match="stands still"):
        run("csizmadia:3", method=still)
