"""Terms and facts in Coq's syntax. A vector is written as its component i."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from importlib.resources import files

from proofs_check.kernel.facts import Fact
from proofs_check.terms import printing
from proofs_check.terms.printing import ATOM, COQ, PHRASE, render
from proofs_check.terms.tree import Operand, Term
from proofs_check.terms.tree import term as as_term

# The fields of Language.v's `symbols`. Any other given is a constant of the run.
SYMBOLS = {
    "k": "k",
    "μ": "mu",
    "x": "x",
    "s": "s",
    "Δᶜx": "dx_c",
    "Δᶜs": "ds_c",
    "xᶜ": "x_c",
    "sᶜ": "s_c",
    "Δᵖx": "dx_p",
    "Δᵖs": "ds_p",
    "xᵖ": "x_p",
    "sᵖ": "s_p",
}
_CONSTANTS = {"κ": "kappa", "ε": "eps", "(x⁰)ᵀs⁰": "gap0", "N": "N"}

_OPERATIONS = {*COQ.forms, "sqrt", "root", "exp", "ceil", "dot"}
_WORDS = {"ᶜ": "c", "ᵖ": "p", "²": "sq", "ᵀ": "dot", "₊": "plus", "₋": "minus", "⁺": "next"}
_WORDS |= {"+": "plus", "−": "minus", "\u0304": "bar", "♯": "sharp", "√": "root"}
# These are the library's words. A test sees to it that no other label of ours hides one.
_TAKEN = "p", "gamma"


def library(name: str) -> str:
    """A hand-written file."""
    return files(__package__).joinpath("library", name).read_text(encoding="utf-8")


def spelt(label: str) -> str:
    """In ASCII: ‖vᶜ‖² is norm_v_c_sq."""
    words = []
    for letter in re.sub("‖(.*?)‖", r" norm \1 ", label):
        if letter in _WORDS:
            words.append(f" {_WORDS[letter]} ")
        elif (name := unicodedata.name(letter, "")).startswith("GREEK"):
            words.append(f" {name.split()[-1].lower()} ")
        else:
            words.append(unicodedata.normalize("NFKC", letter))
    return "_".join(re.findall("[A-Za-z0-9]+", "".join(words)))[:60]


def comment(text: str) -> str:
    """Whatever the text is, it stays inside the comment."""
    inert = text.replace('"', "″").replace("(*", "( *").replace("*)", "* )")
    return wrapped(f"(* {' '.join(inert.split())} *)", "   ")


def wrapped(text: str, indent: str = "    ") -> str:
    """A power, and a vector with its index, stay on one line."""
    glued = re.sub(
        r" \^ | i\b|INR n|fun i =>| := (?=\S+;)|\d / \d",
        lambda part: part[0].replace(" ", "\0"),
        text,
    )
    return textwrap.fill(
        glued, 100, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    ).replace("\0", " ")


def proof_of(steps: Iterable[str]) -> str:
    return "\n".join(["Proof.", *(wrapped(f"  {step}") for step in steps), "Qed.\n"])


def section(parts: Iterable[str]) -> str:
    """Within it, the constants and the symbols of one iteration are implicit."""
    context = "Context {the_constants : constants} {the_symbols : symbols}."
    return "\n".join([f"Section Iteration.\n{context}\n", *parts, "End Iteration.\n"])


def conjunction(parts: Iterable[str]) -> str:
    return " /\\ ".join(parts) or "True"


def conjoined(proofs: Iterable[str]) -> str:
    """The proof of a conjunction, from those of its parts."""
    *first, last = [*proofs] or ["I"]
    return "".join(f"(conj {proof} " for proof in first) + last + ")" * len(first)


Leaf = Callable[[Term], str | None]


def written(term: Term, leaf: Leaf, needs: int = PHRASE) -> str:
    """`leaf` names what is not to be spelt out."""
    return render(term, COQ.naming(leaf), needs)


def number(value: Operand) -> str:
    """As an argument."""
    return written(as_term(value), lambda _: None, ATOM)


def record(fields: Mapping[str, str]) -> str:
    return f"{{| {'; '.join(f'{name} := {value}' for name, value in fields.items())} |}}"


def related(fact: Fact, leaf: Leaf) -> str:
    return printing.related(fact.left, fact.relation, fact.right, COQ.naming(leaf))


def everywhere(text: str, componentwise: bool) -> str:
    return f"each n (fun i => {text})" if componentwise else text


def _component(name: str, term: Term) -> str:
    return f"{name} i" if term.is_vector else name


class Vocabulary:
    """Gives each constant and each named quantity an identifier, when it is first written."""

    def __init__(self) -> None:
        self._names: dict[Term, str] = {}
        self._taken = {*SYMBOLS.values(), *_CONSTANTS.values()}
        self.constants = {"n": "nat", "M": "nat -> vector"}
        self.constants |= dict.fromkeys(_CONSTANTS.values(), "R")
        self.quantities: dict[str, str] = {}  # each after those that it uses

    def fresh(self, label: str) -> str:
        stem, count = spelt(label), 1
        name = f"the_{stem}" if stem in _TAKEN else stem
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name)
        return name

    def name(self, term: Term) -> str:
        if term not in self._names:
            if term.op == "named":
                body, name = self.term(term.args[0]), self.fresh(term.label)
                line = wrapped(f"Definition {_component(name, term)} := {body}.")
                self.quantities[name] = f"{comment(term.label)}\n{line}"
            elif term.label in SYMBOLS:
                name = SYMBOLS[term.label]
            else:
                name = _CONSTANTS.get(term.label) or self.fresh(term.label)
                self.constants[name] = "vector" if term.is_vector else "R"
            self._names[term] = name
        return self._names[term]

    def leaf(self, term: Term) -> str | None:
        if term.op not in ("given", "named"):
            if term.number is None and term.op not in _OPERATIONS:
                self.constants[term.op] = "R -> R"  # an abstract direction
            return None
        if term.op == "given" and term.label == "n":
            return "INR n"
        if term.op == "named" and not term.args[0].args:
            return None  # a second name for a symbol or a number is not needed
        return _component(self.name(term), term)

    def term(self, term: Term) -> str:
        return written(term, self.leaf)

    def argument(self, term: Term) -> str:
        return written(term, self.leaf, ATOM)

    def vector(self, term: Term) -> str:
        return f"(fun i => {self.term(term)})"

    def fact(self, fact: Fact) -> str:
        return everywhere(related(fact, self.leaf), fact.is_vector)
