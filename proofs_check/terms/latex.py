"""The printer's table for LaTeX that needs no package. Whatever a user wrote stays text."""

import unicodedata
from itertools import groupby

from flint import fmpq

from proofs_check.terms.numbers import brief
from proofs_check.terms.printing import (
    ATOM,
    CALL,
    FIRST_POINT,
    POWER,
    PRODUCT,
    QUOTIENT,
    RAISED,
    SIGN,
    SUM,
    Form,
    Notation,
    Printed,
    is_word,
    level_of,
)
from proofs_check.terms.tree import Term

_NAMES = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
    tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega
    le ge ne approx cdot infty in lceil rceil Vert to gets sharp surd"""
_SIGNS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ≤≥≠≈·∞∈⌈⌉‖→←♯√"
_MATH = {sign: f"\\{name} " for sign, name in zip(_SIGNS, _NAMES.split(), strict=True)}
_GREEK = {name.removeprefix("var"): f"\\{name} " for name in _NAMES.split()[:33]}
_MATH |= {"−": "-", "′": "'"}
_ABOVE = dict(zip(RAISED + "ᶜᵖᵀ⁺⁻", "0123456789cpT+-", strict=True))
_BELOW = dict(zip("ₓₛᵥ₊₋ᵢ₀₁₂", "xsv+-i012", strict=True))
_TEXT = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"{{{c}}}" for c in "[]*`-"},  # else read as an argument, or joined to the next
    '"': "''",
    "–": "--",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030b\u030c\u0327", "`'^~=\"Hvc", strict=True)
)
# A point's or a direction's quantities, with a place for its name.
_QUANTITIES = {letter: letter + "_{{{}}}" for letter in "xswvr"} | {
    "mu": r"\mu_{{{}}}",
    "gap": r"\mathrm{{gap}}_{{{}}}",
    "dx": r"\Delta x_{{{}}}",
    "ds": r"\Delta s_{{{}}}",
    "d_x": "d_{{x,{}}}",
    "d_s": "d_{{s,{}}}",
}


def _letters(text: str) -> list[str]:
    """Each with its accents."""
    letters: list[str] = []
    for character in text:
        if letters and unicodedata.combining(character):
            letters[-1] += character
        else:
            letters.append(character)
    return letters


def escaped(words: str) -> str:
    """Any text, outside mathematics."""
    return "".join(map(_in_text, _letters(" ".join(words.split())))).replace("$$", "")


def _in_text(letter: str) -> str:
    if letter in _TEXT or letter.isascii():
        return _TEXT.get(letter, letter if letter.isprintable() else "?")
    if letter in _ABOVE or letter in _BELOW or letter.removesuffix("\u0304") in _MATH:
        return f"${_formula(letter)}{{}}$"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "".join(f"{{[}}U+{ord(c):04X}{{]}}" for c in letter)


def _in_math(letter: str) -> str:
    if letter[1:] == "\u0304":
        return rf"\bar{{{_in_math(letter[0])}}}"
    is_plain = letter.isascii() and (letter.isalnum() or letter in "()+,/ ")
    return letter if is_plain else _MATH.get(letter) or rf"\mbox{{{escaped(letter)}}}"


def _formula(label: str) -> str:
    """A label that is a formula, such as ‖vᶜ‖², letter by letter."""
    text = ""
    for is_script, run in groupby(_letters(label), lambda c: c in _ABOVE or c in _BELOW):
        marks = list(run)
        if not is_script:
            text += "".join(map(_in_math, marks))
            continue
        below, above = ("".join(table.get(c, "") for c in marks) for table in (_BELOW, _ABOVE))
        if text[-1:] in ("", "'"):
            text += "{}"
        if below:
            text += f"_{{{below}}}"
        if above:
            text += f"^{{{above}}}"
    return text


def _word(word: str, font: str) -> str:
    """δ_c for delta_c, but x_c stays a word, since that is how c.x is written."""
    stem = word.rstrip("′'")
    letter, _, index = stem.partition("_")
    if len(stem) == 1 or stem in _GREEK:
        text = _GREEK.get(stem) or _in_math(stem)
    elif index.isalnum() and letter in _GREEK.keys() - {"mu"}:
        text = f"{_GREEK[letter]}_{{{_word(index, 'mathrm')}}}"
    else:
        text = rf"\{font if stem.isascii() else 'mbox'}{{{escaped(stem)}}}"
    return text + "'" * (len(word) - len(stem))


def _name(part: Term) -> Printed | None:
    if part.op not in ("given", "named"):
        return None
    label = FIRST_POINT.get(part.label, part.label)
    if part.of and "." in label:
        owner = label.rpartition(".")[0]
        text = _QUANTITIES[part.of[1]].format(_word(owner, "mathrm"))
        is_spelt = part.of[1] == "gap"
        level = POWER if part.of[1] in ("dx", "ds") else ATOM
        return Printed(text, level, not is_spelt, not is_spelt)
    if is_word(label):
        is_letter = len(label.rstrip("′'")) == 1
        level = POWER if label[-1] in "′'" else ATOM
        return Printed(_word(label, "mathit"), level, is_letter, is_letter)
    text = r"\min " + _formula(label[4:]) if label.startswith("min ") else _formula(label)
    is_raised = label[-1] in _ABOVE or label[-1] == "′"  # so its square needs brackets
    return Printed(text, min(level_of(label), POWER if is_raised else ATOM))


def _number(value: fmpq) -> Printed:
    digits, _, exponent = brief(abs(value)).partition("e")
    top, _, bottom = digits.partition("/")
    text, level = (rf"\frac{{{top}}}{{{bottom}}}", POWER) if bottom else (top, ATOM)
    if exponent:
        text, level = rf"{text} \cdot 10^{{{exponent}}}", QUOTIENT
    if value < 0:
        text, level = "-" + text, SIGN
    return Printed(text, level, joins_left=False)


def _side_by_side(left: Printed, right: Printed) -> str | None:
    """Not where 2½ could be a sum, or p(a + b) a function's value."""
    is_unclear = left.text[-1].isdigit() and right.text.startswith(r"\frac")
    is_unclear |= left.text.endswith(("p", "z")) and right.text.startswith(r"\left(")
    joins = left.joins_right and right.joins_left and not is_unclear
    return f"{left.text} {right.text}" if joins else None


_CASES = (
    r"\left\{{\begin{{array}}{{ll}} {2} & \mbox{{if }} {0} \le {1} \\ "
    r"{3} & \mbox{{otherwise}} \end{{array}}\right\}}"
)
LATEX = Notation(
    {
        "add": Form("{} + {}", SUM, (SUM, QUOTIENT)),
        "sub": Form("{} - {}", SUM, (SUM, QUOTIENT)),
        "neg": Form("-{}", SIGN, (QUOTIENT,)),
        "mul": Form(r"{} \cdot {}", PRODUCT, (PRODUCT, PRODUCT)),
        "div": Form(r"\frac{{{}}}{{{}}}", POWER),
        "power": Form("{}^{{{exponent}}}", POWER, (ATOM,)),
        "sqrt": Form(r"\sqrt{{{}}}", POWER),
        "norm": Form(r"\left\|{}\right\|", ATOM),
        "abs": Form(r"\left|{}\right|", ATOM),
        "ceil": Form(r"\left\lceil {}\right\rceil ", ATOM),
        "total": Form(r"\sum\left({}\right)", CALL, joins_right=False),
        "least": Form(r"\min\left({}\right)", CALL, joins_right=False),
        "largest": Form(r"\max\left({}\right)", CALL, joins_right=False),
        "max": Form(r"\max\left({}, {}\right)", CALL, joins_right=False),
        "log": Form(r"\ln\left({}\right)", CALL, joins_right=False),
        "exp": Form(r"\exp\left({}\right)", CALL, joins_right=False),
        "where": Form(_CASES, ATOM),
        "call": Form("{op}({})", ATOM, joins_right=False),
    },
    _number,
    _name,
    {"=": "=", "≤": r"\le", "<": "<"},
    brackets=r"\left({}\right)",
    side_by_side=_side_by_side,
    exponent=str,
    abbreviation=lambda count: rf"\tilde t_{{{count}}}",
    abbreviated=r"{}, \quad\mbox{{where }} {}",
    words=lambda words: rf"\mbox{{{escaped(words)}}}",
    inline="${}$",
)
