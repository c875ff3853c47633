"""Our text as LaTeX that needs no package: formulas as mathematics, and all else as plain text."""

import re
import unicodedata

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau"
_SYMBOLS = {
    **dict(zip("αβγδεζηθκλμνξπρστ", _GREEK.split(), strict=True)),
    **{"φ": "varphi", "ψ": "psi", "ω": "omega", "Δ": "Delta", "Σ": "Sigma", "Ξ": "Xi"},
    **{"≤": "le", "≥": "ge", "≠": "ne", "≈": "approx", "·": "cdot", "∞": "infty", "∈": "in"},
    **{"⌈": "lceil", "⌉": "rceil", "‖": "Vert", "→": "to", "←": "gets", "♯": "sharp", "√": "surd"},
}
_MATH = {key: f"\\{name} " for key, name in _SYMBOLS.items()} | {"−": "-", "′": "'"}
_ABOVE = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹ᶜᵖᵀ⁺⁻", "0123456789cpT+-", strict=True))
_BELOW = dict(zip("ₓₛᵥ₊₋ᵢ₀₁₂", "xsv+-i012", strict=True))
_SCRIPTS = "".join(_ABOVE | _BELOW)
_TEXT = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    **{c: f"${c}$" for c in "<>|"},
    **{c: f"{{{c}}}" for c in "[]*`-"},  # else read as an argument, or joined to the next
    '"': "''",
    "–": "--",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0304": "=",
    "\u0308": '"',
}
_ACCENTS |= {"\u030b": "H", "\u030c": "v", "\u0327": "c"}


def text(words: str) -> str:
    """Whatever a user wrote stays what they wrote."""
    letters = re.findall(r".[\u0300-\u036f]*", " ".join(words.split()))
    return "".join(map(_letter, letters)).replace("$$", "")


def _letter(letter: str) -> str:
    if letter in _TEXT or letter.isascii():
        return _TEXT.get(letter, letter if letter.isprintable() else "?")
    if letter in _MATH or letter in _SCRIPTS or letter == "φ̄":
        return f"${'{}' * (letter in _SCRIPTS)}{_symbols(letter).strip()}{{}}$"
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "".join(f"{{[}}U+{ord(c):04X}{{]}}" for c in letter)


def formula(ours: str) -> str:
    """Of text that `render` wrote, and never of a user's. Without the dollars."""
    while (start := ours.rfind("√")) >= 0:
        end = _end_of_atom(ours, start + 1)
        inner = ours[start + 1 : end]
        inner = inner[1:-1] if inner.startswith("(") and inner.endswith(")") else inner
        ours = f"{ours[:start]}\\sqrt{{{inner}}}{ours[end:]}"
    ours = re.sub(r"(min|max|ln|exp)(?![a-z])", r"\\\1 ", ours)
    ours = re.sub(r"(?<=\d)e(-?\d+)", r"\\cdot 10^{\1}", ours)
    ours = re.sub(r"‖([^‖]*)‖", r"\\lVert{\1}\\rVert", ours)
    ours = ours.replace("\\lVert", "\\left\\|").replace("\\rVert", "\\right\\|")
    return " ".join(_symbols(ours).split())


def _end_of_atom(ours: str, start: int) -> int:
    if ours[start] != "(":
        atom = re.compile(rf"[\d.]+|‖[^‖]*‖|.[{_SCRIPTS}]*").match(ours, start)
        return atom.end() if atom else start
    depth = 0
    for i in range(start, len(ours)):
        depth += (ours[i] == "(") - (ours[i] == ")")
        if not depth:
            break
    return i + 1


def _symbols(ours: str) -> str:
    ours = re.sub(f"[{_SCRIPTS}]+", lambda found: _scripts(found[0]), ours)
    return ours.replace("φ̄", "\\bar\\varphi ").translate(str.maketrans(_MATH))


def _scripts(marks: str) -> str:
    below, above = ("".join(table[c] for c in marks if c in table) for table in (_BELOW, _ABOVE))
    above = re.sub(r"(?<=[a-z])(?=\d)", "}{}^{", above)  # δᶜ² is the square of δᶜ
    return f"_{{{below}}}" * bool(below) + f"^{{{above}}}" * bool(above)
