"""What `prove --coq` writes. These tests do not need Coq; test_coq.py has those that do."""

import re
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from proofs_check.kernel import rules
from proofs_check.kernel.graph import needed_for
from proofs_check.methods.paper.quantities import at
from proofs_check.proving.coq import build
from proofs_check.proving.coq.obligations import Theory
from proofs_check.proving.coq.project import Project, exportable, paper_project, with_lines
from proofs_check.proving.coq.rules import RULES
from proofs_check.proving.coq.syntax import Vocabulary, comment
from proofs_check.proving.coq.theorems import proved
from proofs_check.proving.general.argument import argument as general_argument
from proofs_check.proving.general.reading import read_direction
from proofs_check.proving.general.solving import solve
from proofs_check.proving.paper.argument import argument
from proofs_check.proving.paper.statements import Constants
from proofs_check.terms.errors import InputError
from proofs_check.terms.tree import at_most, given, named, sqrt, term


@pytest.fixture(scope="module")
def script():
    return argument(Constants())


@pytest.fixture(scope="module")
def project(script):
    return paper_project(script)


def write(project, place, force=False):
    with build.written(project, place, force):
        pass


def definition(project, name):
    found = re.search(rf"Definition {name} :=(.*?)\.\n", project.files["Claims.v"], re.S)
    return " ".join(found[1].split())


def test_only_section_2_and_the_ties_are_left_out(script, project):
    left_out = {name for name, c in script.claims.items() if not c.printed} - set(project.proved)
    assert left_out == {
        *("eq-9", "lemma-2.2:corrected", "remark-2.2:corrected", "section-2-square"),
        *("section-2-identity", "section-5:corrected", "ties"),
    }
    assert project.refuted == 8 + 3


def test_a_claim_reads_as_in_the_paper_and_assumes_no_more(project):
    assert definition(project, "claim_corollary_4_3") == (
        "forall (the_constants : constants) (the_symbols : symbols), standing -> corrector_step -> "
        "1 / 2 < min_v_sq -> sigma_minus_c <= K * sigma_plus_c -> 4 * K * delta_sq <= 1 -> "
        "delta_c <= 10 * K * delta_sq"
    )
    assert "<> 0" not in project.files["Claims.v"]  # no divisor is assumed not to be 0


def test_a_statement_comes_from_the_claim_and_not_from_its_proof(script):
    claim = replace(script.claims["corollary-4.3"], then=(at_most(at.delta_c, 9 * at.K),))
    theory = Theory(needed_for(script.graph, "theorem-4.12", claim.name), at.moves, [claim])
    assert proved(theory, claim).statement.endswith("  delta_c <= 9 * K.\n")


def test_the_statement_has_the_constants_and_fits_two_pages(project):
    statement = project.files["Statement.v"]
    for part in ("(1 / 16) / K", "(1 / 4) / (K * sqrt (INR n))", "265 * gap n x0 s0 / (256 * eps)"):
        assert part in statement
    assert statement.count("\n") < 90


def test_nothing_is_admitted_or_assumed(project):
    unproved = re.compile(r"\b(Admitted|admit|Axioms?|Parameter|Conjecture|Unset)\b")
    sources = {name: text for name, text in project.files.items() if name.endswith(".v")}
    assert [name for name, text in sources.items() if unproved.search(text)] == []


def test_every_rule_that_the_general_theorem_uses_is_translated():
    handled = {rules.algebra, rules.assumption, rules.statement, rules.step, rules.parameters}
    used = {o.rule for o in general_argument("corrector-predictor", True).graph.values()}
    assert {rule.__name__ for rule in used - handled - {rules.induction}} <= set(RULES)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (at.mu - (at.tau - at.theta), "mu - (tau - theta)"),
        (at.mu / (at.tau * at.theta), "mu / (tau * theta)"),
        (at.mu / Fraction(1, 3), "mu / (1 / 3)"),
        ((-at.mu) ** 2, "(- (mu)) ^ 2"),
        (-(at.mu**2), "- (mu ^ 2)"),
        ((at.mu**2) ** 2, "(mu ^ 2) ^ 2"),
        (term(-2) ** 2, "(-2) ^ 2"),
        (term(Fraction(2, 3)) ** 2, "(2 / 3) ^ 2"),
        (sqrt(at.n) * sqrt(at.x), "sqrt (INR n) * sqrt (x i)"),
    ],
)
def test_brackets_keep_the_meaning(value, text):
    assert Vocabulary().term(value) == text


COQS_WORDS = """
    _ as at by cofix else end exists exists2 fix for forall fun if in let match mod return then
    using where with Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Theorem Variable
    Prop SProp Set Type R nat O S I True False INR IZR Rabs Rmax Rmin sqrt ln exp conj proj1 proj2
    eq_refl Rle_abs Rmax_l Rmax_r sqrt_pos sqrt_sqrt ln_1 nil cons i Hi n M p constants
    the_constants the_symbols standing steady positive begun near invariant bound next analysed
    radius step_length corrector_step predictor_step parameters conditions counts_iterations
    the_method complexity_statement general_statement direction domain predicts gamma
"""


def test_no_label_hides_a_word_of_the_statements(script, monkeypatch):
    """Only our own labels reach Coq. Statement.v has delta, gap and v too, and qualifies them."""
    folder = Path(build.__file__).with_name("library")
    text = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.v"))
    kinds = r"Definition|Lemma|Theorem|Fixpoint|Inductive|Record|Class|Ltac|\|"
    taken = {*re.findall(rf"(?:{kinds}) (\w+)", text), *COQS_WORDS.split()} - {"delta", "gap", "v"}
    names, fresh = [], Vocabulary.fresh
    monkeypatch.setattr(Vocabulary, "fresh", lambda *args: names.append(fresh(*args)) or names[-1])
    for each in (script, general_argument("corrector-predictor", True)):
        Theory(needed_for(each.graph, *(c.name for c in exportable(each))), each.at.moves, [])
    assert {"delta_c", "the_gamma"} <= set(names)
    assert taken.isdisjoint(names)
    assert all(re.fullmatch(r"(?![FHa]\d+$)[A-Za-z]\w*", name, re.ASCII) for name in names)


def test_two_quantities_with_one_label_get_two_names():
    words = Vocabulary()
    assert [words.term(named("x", given("κ") + k)) for k in (1, 2)] == ["x_2", "x_3"]


def test_text_stays_in_its_comment():
    inside = comment('a *) Axiom no : False. (* "\n*').removeprefix("(* ").removesuffix(" *)")
    assert not re.search(r'\(\*|\*\)|"', inside)


def test_without_coq_the_project_is_written_and_not_called_accepted(project, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    write(project, folder := tmp_path / "new" / "proof")
    verdict = build.build(project, folder)
    assert verdict.status == "not-installed"
    assert "apt-get install coq" in verdict.sentence
    listed = (folder / "_CoqProject").read_text().partition("-R . LCP")[2].split()
    assert sorted(listed) == sorted(path.name for path in folder.glob("*.v"))


def test_only_an_earlier_project_is_written_over(project, tmp_path):
    (tmp_path / "Main.v").write_text("mine")
    for place in (tmp_path, tmp_path / "Main.v", tmp_path / "Main.v" / "below", "", "a\0b"):
        with pytest.raises(InputError, match="--coq"):
            write(project, place)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

    write(project, folder := tmp_path / "proof")
    for name in ("notes.v", "Main.vo", "Check.out"):
        (folder / name).write_text("earlier")
    write(project, folder)
    assert {path.name for path in folder.glob("[!.]*")} == {
        *project.files,
        "Makefile",
        "_CoqProject",
        "notes.v",
    }


@pytest.mark.parametrize("name", ["Main.v", "Makefile", "_CoqProject", "Lines.v"])
def test_an_edited_file_is_the_users(project, tmp_path, name):
    write(project, tmp_path)
    with (tmp_path / name).open("a") as file:
        file.write("mine\n")
    before = {path: path.read_bytes() for path in tmp_path.glob("[!.]*")}
    longer = with_lines(project, {"mine": []})
    with pytest.raises(InputError, match=f"{name} is not as lcp-ref wrote it.*--force"):
        write(longer, tmp_path)
    assert {path: path.read_bytes() for path in before} == before
    write(longer, tmp_path, force=True)
    write(project, tmp_path)
    assert not (tmp_path / "Lines.v").exists()


@pytest.mark.skipif(not shutil.which("coqc"), reason="needs Coq")
def test_only_what_was_just_written_is_run(tmp_path):
    broken = Project({"Check.v": "Not Coq."}, (), 0)
    write(broken, tmp_path)
    said = "Coq accepts every theorem in Check.v"
    (tmp_path / "GNUmakefile").write_text(f"all:\n\ttouch ran; echo '{said}'\n")
    with build.written(broken, tmp_path):
        assert build.build(broken, tmp_path).status == "rejected"
    assert not (tmp_path / "ran").exists()


def test_two_builds_do_not_share_a_folder(project, tmp_path):
    with build.written(project, tmp_path), pytest.raises(InputError, match="another process"):
        write(project, tmp_path)


def test_a_direction_that_is_not_rational_is_refused(tmp_path):
    solved = solve(read_direction(phi_bar="log(t)"), "full-newton")
    script = general_argument("full-newton", solved.direction.Xi_sq is not None)
    with pytest.raises(InputError, match="rational in v"):
        build.in_coq(tmp_path, script, (solved.direction, solved.constants))
    assert not any(tmp_path.iterdir())
