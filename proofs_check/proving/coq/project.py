"""The files of a Coq project, from an argument that the kernel has checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from string import Template

from flint import fmpq

from proofs_check.kernel import rules
from proofs_check.kernel.bisection import is_rational
from proofs_check.kernel.certificate import Goal
from proofs_check.kernel.facts import Fact, unnamed
from proofs_check.kernel.graph import failure_of, needed_for
from proofs_check.kernel.rules import T
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction import Direction
from proofs_check.methods.general.constants import TheoremConstants
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.symbols import Symbols
from proofs_check.proving.coq import syntax
from proofs_check.proving.coq.certificates import Certificates
from proofs_check.proving.coq.errata import refutations
from proofs_check.proving.coq.instance import conditions_met
from proofs_check.proving.coq.obligations import COUNTS, Theory
from proofs_check.proving.coq.syntax import comment, conjoined, library, number, wrapped, written
from proofs_check.proving.coq.theorems import CoqTheorem, invariant_sections, proved
from proofs_check.proving.finder import checked
from proofs_check.proving.general.conditions import P, V, inside, meanings
from proofs_check.proving.shared import Argument
from proofs_check.terms.errors import InputError
from proofs_check.terms.printing import ATOM, render
from proofs_check.terms.substituting import substituted
from proofs_check.terms.tree import Operand, Term, term

_COMMON = "Language", "Sums", "Newton", "Certificate", "Rules", "Parameters", "Steps", "Induction"
_PRINT = "Print Assumptions everything.\n"
_COUNTS = f"""(* The method takes N iterations or more, from a start whose gap is gap0. *)
Definition {COUNTS} : Prop := exists q x0 s0 j x' s' mu',
  admissible analysed n M q kappa radius eps x0 s0 /\\ gap0 = Statement.gap n x0 s0 /\\
  reaches analysed n M step_length eps x0 s0 j x' s' mu' /\\ N = INR j."""
_STATEMENT = Template("""
Definition complexity_statement := forall n M q kappa eps x0 s0,
  let K := 1 + 4 * kappa in
  let tau := $A / K in
  let theta := $B / (K * sqrt (INR n)) in
  admissible the_method n M q kappa tau eps x0 s0 ->
  ends_within the_method n M q tau theta eps x0 s0
$bound.
""")
_GENERAL = """(* The general theorem: for any p and any constants that meet `conditions`. *)
Definition general_statement := forall (the_constants : constants) q x0 s0,
  steady ->
  admissible analysed n M q kappa radius eps x0 s0 ->
  gap0 = Statement.gap n x0 s0 ->
  ends_within analysed n M q radius step_length eps x0 s0
    {}.
"""
_PROOF = "Proof. intros the_constants q x0 s0 setting. exact (run_ends setting q x0 s0). Qed.\n"


@dataclass(frozen=True)
class Project:
    files: dict[str, str]
    proved: tuple[str, ...]  # the claims, by name
    refuted: int
    lines: int = 0


def file(about: str, imports: str, parts: Iterable[str]) -> str:
    return "\n".join([f"(* {about} *)\nRequire Import {imports}.\n", *parts])


def _top_files(
    theory: Theory,
    folder: str,
    method: str,
    A: Operand,
    B: Operand,
    bound: Term,
    values: dict[str, str],
) -> dict[str, str]:
    """The theorem for τ = A/K and θ = B/(K√n). `values` are those of the theory's constants."""
    at = Symbols
    names = {at.n: "INR n", at.K: "K", at.gap_0: "gap n x0 s0", at.eps: "eps"}
    names |= {at.kappa: "kappa", at.theta: "theta"}
    count = wrapped(f"    {written(bound, names.get, ATOM)}", " " * 5)
    statement = _STATEMENT.substitute(A=number(A), B=number(B), bound=count)
    same = {name: name for name in ("n", "M", "kappa", "tau", "eps")}
    constants = theory.constants(values | same | {"gap0": "(Statement.gap n x0 s0)"})
    return {
        "Statement.v": library("Statement.v") + method + statement,
        "Bridge.v": library(f"{folder}/Bridge.v"),
        "Main.v": Template(library(f"{folder}/Main.v")).substitute(
            B=number(B), constants=constants
        ),
    }


def _check(theorems: Sequence[CoqTheorem], errata: Sequence[CoqTheorem]) -> str:
    typed = [("complexity", "complexity_statement"), ("not_vacuous", "can_start the_method")]
    typed += [(theorem.name, theorem.type) for theorem in (*theorems, *errata)]
    every = conjoined(f"\n  ({name} : {kind})" for name, kind in typed)
    return f"""(* Each theorem must have the type given here. The Makefile reads what is printed. *)
Require Import Main Theorems{" Errata" if errata else ""}.
(* These come last, so that no proof can hide a statement with a definition of its own. *)
Require Import Claims Statement.

Definition everything := {every}.

{_PRINT}"""


def _proof_files(
    theory: Theory, method: str, theorems: Sequence[CoqTheorem], errata: Sequence[CoqTheorem] = ()
) -> dict[str, str]:
    """`method` defines the method that is `analysed`."""
    theta = unnamed(theory.graph["parameters"].arguments[1])
    method += f"\nDefinition radius := {theory.term(Symbols.tau)}."
    method += f"\nDefinition step_length := {theory.term(theta)}."
    book, proofs = theory.book, "Language Sums Certificate Rules Quantities Certificates Facts"
    files = {f"{name}.v": library(f"{name}.v") for name in _COMMON}
    files["Invariant.v"] = file(
        "The invariant of the induction: it holds at the start, is kept, and ends the run.",
        f"{proofs} Obligations",
        invariant_sections(theory),
    )
    files["Obligations.v"] = file(
        "The graph of obligations, rule by rule. Facts.v says what F1, F2, … are.",
        proofs,
        [syntax.section(theory.texts(about_runs=False))],
    )
    files["Theorems.v"] = file(
        "The obligations that rest on the induction, and then a proof of each claim.",
        f"{proofs} Obligations Invariant Induction Claims",
        [syntax.section(theory.texts(about_runs=True)), *(theorem.text for theorem in theorems)],
    )
    files["Claims.v"] = file(
        "The claims, each written from the Python definition that an audit evaluates.",
        "Language Quantities",
        (theorem.statement for theorem in (*theorems, *errata)),
    )
    if errata:
        files["Intervals.v"] = library("Intervals.v")
        files["Errata.v"] = file(
            "What is false as printed, each with its counterexample.",
            "List Lra Psatz Language Quantities Claims Intervals",
            ["Import ListNotations.\n", *(theorem.text for theorem in errata)],
        )
    facts = book.definitions()
    quantities = [*book.words.quantities.values()]
    files["Facts.v"] = file(
        "The quantities that only the proofs use, and the propositions of Obligations.v.",
        "Language Quantities",
        [syntax.section([*quantities[theory.stated :], facts, ""])],
    )
    files["Certificates.v"] = book.certificates.file()
    groups = [*map(theory.definition, theory.groups)]
    fields = "; ".join(f"{name} : {kind}" for name, kind in book.words.constants.items())
    files["Quantities.v"] = file(
        "The claims' quantities and standing hypotheses, from their Python definitions.",
        "Language",
        [
            wrapped(f"Class constants := {{ {fields} }}.") + "\n",
            syntax.section([*quantities[: theory.stated], "", *groups, method, _COUNTS, ""]),
        ],
    )
    files["Check.v"] = _check(theorems, errata)
    return files


def with_lines(project: Project, lines: Mapping[str, Sequence[Goal]]) -> Project:
    """Lines.v has each goal as a lemma about real numbers, with its premises as hypotheses."""
    if project.files and not lines:
        return project
    certificates, parts = Certificates(), []
    for name, goals in lines.items():
        for goal in goals:
            lemma = certificates.lemma(goal)
            atoms = (f"a{j} is {render(atom)}" for j, atom in enumerate(lemma.atoms, 1))
            parts.append((lemma.name, f"{name}: {goal.fact}, by {lemma.name}; {', '.join(atoms)}"))
    # Rplus_0_l brings in the axioms that the Makefile expects, even if there is no line.
    every = conjoined(["Rplus_0_l", *(name for name, _ in parts)])
    text = [certificates.file(), *(comment(about) for _, about in parts)]
    check = project.files.get("Check.v", "Definition everything := I.\n").replace(_PRINT, "")
    check += "Require Lines.\nDefinition with_lines := conj everything Lines.every_line.\n"
    files = project.files | {
        "Certificate.v": library("Certificate.v"),
        "Lines.v": "\n".join([*text, wrapped(f"Definition every_line := {every}."), ""]),
        "Check.v": check + _PRINT.replace("everything", "with_lines"),
    }
    return replace(project, files=files, lines=len(lines))


def exportable(script: Argument) -> list[Claim]:
    """The proved claims, but for those that rest on sympy's calculus or are stated in words."""
    outcomes = checked(script.graph)

    def is_algebra(claim: Claim) -> bool:
        steps = needed_for(script.graph, claim.name).values()
        return all(step.rule is not rules.calculus for step in steps)

    shown = (claim for claim in script.claims.values() if not failure_of(claim, outcomes))
    return [claim for claim in shown if claim.then and is_algebra(claim)]


def paper_project(script: Argument) -> Project:
    at, claims = script.at, exportable(script)
    printed = [claim for claim in PAPER.claims + PAPER.run_claims if claim.printed]
    graph = needed_for(script.graph, *(claim.name for claim in claims))
    theory = Theory(graph, at.moves, [*claims, *printed])
    theorems = [proved(theory, claim) for claim in claims]
    errata = list(refutations(theory, printed))
    files = _proof_files(theory, "Definition analysed := the_method.", theorems, errata)
    A, B = script.graph["parameters"].arguments[2:]
    bound, method = script.then("theorem-4.12").right, library("paper/Method.v")
    files |= _top_files(theory, "paper", method, A, B, bound, {"theta": "theta", "N": "count"})
    return Project(files, tuple(claim.name for claim in claims), len(errata))


def _method(
    name: str, p: Term, domain: Fact, predicts: bool, gamma: Term, leaf: syntax.Leaf
) -> str:
    def in_v(part: Term) -> str | None:
        return "v" if part == V else leaf(part)

    return f"""Definition {name} := {{|
{wrapped(f"  direction v := {written(p, in_v)};")}
  domain v := {syntax.related(domain, in_v)};
  predicts := {str(predicts).lower()}; gamma := {written(gamma, leaf)} |}}.
"""


def general_project(
    script: Argument, direction: Direction, constants: TheoremConstants[fmpq]
) -> Project:
    """`script` is the general argument for the method's shape and this direction's Ξ."""
    at, values = script.at, meanings(direction, constants)
    if not is_rational(values[P]):
        raise InputError(
            f"--coq needs a direction that is rational in v, and p(v) = {direction.text} is not. "
            "Without --coq, prove decides its conditions with balls."
        )
    claims = exportable(script)
    theory = Theory(needed_for(script.graph, *(claim.name for claim in claims)), at.moves, claims)
    words, bound = theory.book.words, theory.induction.arguments[1]
    domain, predicts = inside(V**2, direction.Xi_sq is not None), len(at.moves) > 1
    analysed = _method("analysed", P, domain, predicts, at.gamma, words.leaf)
    statement = _GENERAL.format(words.argument(bound))
    general = CoqTheorem("general_theorem", "general_statement", statement, _PROOF)
    theorems = [general, *(proved(theory, claim) for claim in claims)]
    given = {words.name(key): number(value) for key, value in values.items() if key != P}
    met = [*conditions_met(theory.conditions, values, theory.book.certificates)]
    about = "The general theorem's conditions, for this direction and these constants."
    files = _proof_files(theory, analysed, theorems)
    files["Conditions.v"] = file(about, "Statement Rules Certificates", met)

    gamma, theta = direction.gamma, Symbols.theta
    t = theta if gamma == 1 else gamma * theta
    given |= {"p": "(direction the_method)", words.name(T): written(t, {theta: "theta"}.get, ATOM)}
    method = "\n" + comment(f"The {at.shape} method along p(v) = {direction.text}.") + "\n"
    own_domain = domain.substituted(values)
    method += _method("the_method", values[P], own_domain, predicts, term(gamma), lambda _: None)
    A, B, count = constants.tau_factor, constants.rate / gamma, substituted(bound, values | {T: t})
    files |= _top_files(theory, "general", method, A, B, count, given)
    return Project(files, tuple(claim.name for claim in claims), 0)
