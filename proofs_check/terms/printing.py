"""How a term is printed: one walk over it, with a table of forms for each notation.

Brackets follow from the levels alone. Where two readings are usual, as in a/bc, there are brackets.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from flint import fmpq

from proofs_check.terms.errors import InputError
from proofs_check.terms.graph import walk
from proofs_check.terms.numbers import brief
from proofs_check.terms.tree import Condition, Term, apply, term

# How tightly a text binds. A phrase, such as "min v²", is bracketed as any operand.
PHRASE, SUM, SIGN, QUOTIENT, PRODUCT, POWER, CALL, ATOM = range(8)
LONG = 80  # a part with more characters that occurs twice is written once, under a name
MAX_LENGTH = 1_000_000


class Printed(NamedTuple):
    text: str
    level: int = ATOM
    # Whether a factor may stand right before it, and right after it, with no dot between.
    joins_left: bool = True
    joins_right: bool = True


class Form(NamedTuple):
    """How an operation is written. An operand that binds less than it `needs` gets brackets."""

    template: str
    level: int
    needs: tuple[int, ...] = ()
    joins_left: bool = True
    joins_right: bool = True


@dataclass(frozen=True)
class Notation:
    forms: Mapping[str, Form]  # "call" is for any other function
    number: Callable[[fmpq], Printed]
    name: Callable[[Term], Printed | None]  # None for a term that is to be spelt out
    relations: Mapping[str, str]
    brackets: str = "({})"
    side_by_side: Callable[[Printed, Printed], str | None] = lambda left, right: None
    exponent: Callable[[int], str] | None = None  # if it is for people, who need not see the tree
    abbreviation: Callable[[int], str] | None = None
    abbreviated: str = "{}, where {}"
    words: Callable[[str], str] = str  # plain text within a formula
    inline: str = "{}"  # a formula within a sentence

    def naming(self, name: Callable[[Term], str | None]) -> "Notation":
        """With other names. One with a space in it is a function's value, as Coq's `x i` is."""

        def printed(part: Term) -> Printed | None:
            text = name(part)
            return None if text is None else Printed(text, CALL if " " in text else ATOM)

        return replace(self, name=printed)


def _power(whole: Term) -> tuple[Term, int]:
    """The base and the exponent from which `**` makes this term."""
    if whole.op == "square":
        base, exponent = _power(whole.args[0])
        return base, 2 * exponent
    if whole.op == "mul" and whole.args[0].op == "square":
        base, exponent = _power(whole.args[0])
        if base is whole.args[1]:
            return base, exponent + 1
    return whole, 1


def _without_sign(whole: Term) -> Term | None:
    """ab/c for (−a)b/c, which is how Python reads -a*b/c."""
    if whole.op == "neg":
        return whole.args[0]
    first = _without_sign(whole.args[0]) if whole.op in ("mul", "div") else None
    return None if first is None else apply(whole.op, first, whole.args[1])


class _Printer:
    def __init__(self, notation: Notation, roots: Sequence[Term]) -> None:
        self.notation, self.abbreviations = notation, list[str]()
        self._printed: dict[Term, Printed] = {}
        parts = list(walk(roots, self._operands))
        uses = Counter([*roots, *(operand for part in parts for operand in self._operands(part))])
        for part in parts:
            printed = self._print(part)
            if notation.abbreviation and uses[part] > 1 and len(printed.text) > LONG:
                name = notation.abbreviation(len(self.abbreviations) + 1)
                self.abbreviations.append(f"{name} = {printed.text}")
                printed = Printed(name)
            if len(printed.text) > MAX_LENGTH:
                raise InputError(f"Written out, a claim has over {MAX_LENGTH:,} characters.")
            self._printed[part] = printed

    def operand(self, part: Term, needs: int = PHRASE) -> Printed:
        printed = self._printed[part]
        if printed.level < needs:
            return Printed(self.notation.brackets.format(printed.text))
        return printed

    def whole(self, text: str) -> str:
        if self.abbreviations:
            return self.notation.abbreviated.format(text, ", ".join(self.abbreviations))
        return text

    def _operands(self, part: Term) -> Sequence[Term]:
        if part.number is not None or self.notation.name(part):
            return ()
        return self._shape(part)[1]

    def _shape(self, part: Term) -> tuple[str, Sequence[Term]]:
        """The form that a reader knows it by, and its operands."""
        match part:
            case Term("named" | "given"):
                return "same", part.needs
            case Term("dot", (u, v)):
                return "total", (u * v,)
            case Term("root", (Term("dot", (u, v)),)) if u is v and "norm" in self.notation.forms:
                return "norm", (u,)
            case Term("root", args):
                return "sqrt", args
            case Term("neg", (Term("least", (Term("neg", args),)),)) if self.notation.exponent:
                return "largest", args
            case Term("mul", (factor, rest)) if self.notation.exponent and factor.number == 1:
                return "same", (rest,)
            case _ if self.notation.exponent and _power(part)[1] > 1:
                return "power", (_power(part)[0],)
            case _ if self.notation.exponent and (size := _without_sign(part)) is not None:
                return "neg", (size,)
        return part.op, part.args

    def _print(self, part: Term) -> Printed:
        notation = self.notation
        if part.number is not None:
            return notation.number(part.number)
        if name := notation.name(part):
            return name
        op, args = self._shape(part)
        if op == "same" and args:
            return self._printed[args[0]]
        form = notation.forms.get(op) or notation.forms["call"]
        if op not in notation.forms and (len(args) != 1 or op in ("first", "second")):
            raise InputError("A claim with a Newton step or a choice of its own needs a page.")
        operands = list(map(self.operand, args, form.needs or [PHRASE] * len(args)))
        exponent = notation.exponent(_power(part)[1]) if notation.exponent else ""
        text = form.template.format(*(o.text for o in operands), op=op, exponent=exponent)
        if op == "mul":
            text = notation.side_by_side(*operands) or text
        return Printed(
            text,
            form.level,
            operands[0].joins_left if form.template.startswith("{}") else form.joins_left,
            operands[-1].joins_right if op == "mul" else form.joins_right,
        )


# Text, in the symbols of a paper.

RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
FIRST_POINT = {"point.v": "v", "point.w": "w", "point.gap": "xᵀs"}  # bare, as its x and s are
_KNOWN_LETTERS = "xsvwnKM"  # no page can use these as names


def _digits(number: int, digits: str) -> str:
    return "".join(digits[int(digit)] for digit in str(number))


def _number(value: fmpq) -> Printed:
    text = brief(value)
    level = SIGN if value < 0 or "e" in text else QUOTIENT if "/" in text else ATOM
    return Printed(text, level, joins_left=False)


def _number_in_text(value: fmpq) -> Printed:
    printed = _number(value)
    return printed._replace(text="−" + printed.text[1:]) if value < 0 else printed


def is_word(label: str) -> bool:
    """Such as `weight`, `c.w` or `θ′`, and unlike the formulas dₓdₛ or xᵀs."""
    has_scripts = any(unicodedata.category(letter) == "Lm" for letter in label)
    bare = label.replace("′", "").replace("'", "").replace(".", "_")
    return bare.isidentifier() and not has_scripts


def level_of(label: str) -> int:
    """A label may be a formula, such as δᶜ, δ², xᵀs or ‖e − w‖."""
    if is_word(label):
        return ATOM
    if label.startswith("√") and level_of(label[1:]) == ATOM:
        return POWER
    outline = re.sub(r"\w?\([^()]*\)|‖[^‖]*‖", "a", label)  # each enclosed part as one letter
    letters = [c for c in outline if unicodedata.category(c) not in ("Lm", "Mn", "No")]
    letters = [c for c in letters if c not in "₊₋⁺♯′"]
    if not (letters and all(map(str.isalpha, letters))):
        return PHRASE
    return PRODUCT if len(letters) > 1 else POWER if label.endswith("²") else ATOM


def _name_in_text(part: Term) -> Printed | None:
    if part.op not in ("given", "named"):
        return None
    label = FIRST_POINT.get(part.label, part.label)
    joins = len(label.removesuffix("\u0304")) == 1 or not is_word(label)
    return Printed(label, level_of(label), joins, joins and not label.startswith("√"))


def _side_by_side(left: Printed, right: Printed) -> str | None:
    """Not where ab could be one name, or p(a + b) a function's value."""
    last, first = left.text[-1], right.text[0]
    is_latin = all(c.isascii() and (c.isalpha() or c == "(") for c in (last, first))
    is_clear = not is_latin or (last in _KNOWN_LETTERS and first in _KNOWN_LETTERS + "(")
    return left.text + right.text if left.joins_right and right.joins_left and is_clear else None


TEXT = Notation(
    {
        "add": Form("{} + {}", SUM, (SUM, QUOTIENT)),
        "sub": Form("{} − {}", SUM, (SUM, QUOTIENT)),
        "neg": Form("−{}", SIGN, (QUOTIENT,)),
        "mul": Form("{}·{}", PRODUCT, (PRODUCT, PRODUCT)),
        "div": Form("{}/{}", QUOTIENT, (PRODUCT, POWER)),
        "power": Form("{}{exponent}", POWER, (ATOM,)),
        "sqrt": Form("√{}", POWER, (ATOM,), joins_right=False),
        "norm": Form("‖{}‖", ATOM, joins_right=False),
        "abs": Form("|{}|", ATOM, joins_right=False),
        "ceil": Form("⌈{}⌉", ATOM),
        "total": Form("Σ({})", CALL, joins_right=False),
        "least": Form("min({})", CALL, joins_left=False, joins_right=False),
        "largest": Form("max({})", CALL, joins_left=False, joins_right=False),
        "max": Form("max({}, {})", CALL, joins_left=False, joins_right=False),
        "log": Form("ln({})", CALL, joins_left=False, joins_right=False),
        "where": Form("({2} if {0} ≤ {1}, else {3})", ATOM),
        "exp": Form("exp({})", CALL, joins_left=False, joins_right=False),
        "call": Form("{op}({})", ATOM, joins_right=False),
    },
    _number_in_text,
    _name_in_text,
    {"=": "=", "≤": "≤", "<": "<"},
    side_by_side=_side_by_side,
    exponent=lambda power: _digits(power, RAISED),
    abbreviation=lambda count: "t" + _digits(count, LOWERED),
)

# The next two are read back as the very same tree, so a·(b·c) keeps its brackets.
_ARITHMETIC = {
    "add": Form("{} + {}", SUM, (SUM, QUOTIENT)),
    "sub": Form("{} - {}", SUM, (SUM, QUOTIENT)),
}
_RELATIONS = {"=": "=", "≤": "<=", "<": "<"}

# What `expression.parse` reads. Give it its names with `naming`.
ASCII = Notation(
    _ARITHMETIC
    | {
        "neg": Form("-{}", SIGN, (POWER,)),
        "mul": Form("{}*{}", PRODUCT, (QUOTIENT, POWER)),
        "div": Form("{}/{}", QUOTIENT, (QUOTIENT, POWER)),
        "square": Form("{}^2", POWER, (ATOM,)),
        "norm": Form("norm({})", ATOM),
        "call": Form("{op}({})", ATOM),
    },
    _number,
    lambda part: None,
    _RELATIONS,
)


def _number_in_coq(value: fmpq) -> Printed:
    top = f"({value.p})" if value < 0 else str(value.p)
    return Printed(top) if value.q == 1 else Printed(f"{top} / {value.q}", QUOTIENT)


# A vector is written as its component i. Give it its names with `naming`.
COQ = Notation(
    _ARITHMETIC
    | {
        "neg": Form("- ({})", SIGN),  # "- 0" would be read as the number 0
        "mul": Form("{} * {}", PRODUCT, (QUOTIENT, POWER)),
        "div": Form("{} / {}", QUOTIENT, (QUOTIENT, POWER)),
        "square": Form("{} ^ 2", POWER, (CALL,)),
        "total": Form("sum n (fun i => {})", CALL),
        "least": Form("least n (fun i => {})", CALL),
        "abs": Form("Rabs {}", CALL, (ATOM,)),
        "max": Form("Rmax {} {}", CALL, (ATOM, ATOM)),
        "log": Form("ln {}", CALL, (ATOM,)),
        "where": Form("(if Rle_dec {} {} then {} else {})", ATOM, (ATOM, ATOM, SUM, SUM)),
        "call": Form("{op} {}", CALL, (ATOM,)),
    },
    _number_in_coq,
    lambda part: None,
    _RELATIONS,
)


def render(item: Term | Condition, notation: Notation = TEXT, needs: int = PHRASE) -> str:
    """A condition is printed as it was written, so a vector stands for each of its components."""
    if isinstance(item, Condition):
        left, right = item.sides
        return related(left, "<" if item.strict else "≤", right, notation)
    printer = _Printer(notation, [item])
    return printer.whole(printer.operand(item, needs).text)


def related(left: Term, relation: str, right: Term, notation: Notation = TEXT) -> str:
    """The relation is =, ≤ or <."""
    if left is term(0) and right.op == "given" and right.label.startswith("["):
        return notation.words(right.label.strip("[]"))  # a fact about the run, held as 0 or 1
    printer = _Printer(notation, [left, right])
    sides = printer.operand(left).text, printer.operand(right).text
    return printer.whole(f" {notation.relations[relation]} ".join(sides))


def as_decided(condition: Condition, notation: Notation = TEXT) -> str:
    """With its two scalar sides, as in 0 ≤ min(b − a). For showing beside their values."""
    return render(replace(condition, vectors=None), notation)


def lines(conditions: Sequence[Condition], notation: Notation = TEXT) -> Iterator[str]:
    """With an equation on one line, though it is held as two inequalities."""
    waiting = list(conditions)
    while waiting:
        first = waiting.pop(0)
        is_mirrored = bool(waiting) and waiting[0].sides == first.sides[::-1]
        if is_mirrored and not (first.strict or waiting[0].strict):
            second = waiting.pop(0)
            left, right = second.sides if first.vectors else first.sides  # as `equal` took them
            yield related(left, "=", right, notation)
        else:
            yield render(first, notation)
