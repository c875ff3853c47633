"""The verdict on another implementation's run, for a person."""

from fractions import Fraction
from typing import TYPE_CHECKING

from lcp_ref.common.words import counted, number, paragraph
from lcp_ref.validation.result import Mismatch, Validation
from proofs_check.core.numbers import approximately

if TYPE_CHECKING:
    from lcp_ref.validation.vectors import Vectors

_ARITHMETICS = {24: "float32", 53: "float64"}
_LIKE_ROUNDING = Fraction(1, 10**4)
_EXPECTED_FROM = {"mu-from-start": "from the first row's μ", "feasibility": "q + Mx"}


def describe_validation(result: Validation, name: str) -> str:
    size = f"n = {result.n}, {counted(result.iterations, 'step')} of Algorithm {result.algorithm}"
    parts = [f"{result.status.upper()}  {name}, {size}\n{paragraph(_headline(result))}"]
    if result.mismatch:
        parts += [_numbers(result.mismatch), paragraph(_diagnosis(result))]
    texts = [*_blindness(result), *result.notes, _basis(result)]
    return "\n\n".join([*filter(None, parts), *map(paragraph, texts)])


def _headline(result: Validation) -> str:
    k, judged = result.first_bad_step, result.iterations - result.uninformative
    if k is not None:
        return _fault(result, k)
    if not result.iterations:
        steps = "There is only the start"
    elif not judged:
        return "No step could be judged: the rows are too rough to say where a step leads."
    else:
        which = "Every step" if judged == result.iterations else "Every step that could be judged"
        steps = f"{which} follows from the row before"
    if result.stopped == "cut-short":
        return (
            f"{steps}, but the run ends with xᵀs > ε. If it was meant to, give --iterations or "
            "its --eps; otherwise it gave up, the file is cut short, or the point that the last "
            "step reaches was not printed."
        )
    if result.status == "undecided":
        return (
            "The first step could not be judged, so nothing shows that the run comes from its "
            "first row. Check that this row is the start, with x, s > 0."
        )
    ending = "stops as it was told" if result.stopped == "iteration-limit" else "ends at xᵀs ≤ ε"
    if result.stopped == "converged" and result.uninformative:
        ending += " as far as its digits show"
    return f"{steps}, and the run {ending}. No fault was found, which is not a proof."


def _fault(result: Validation, k: int) -> str:
    line = f" (line {result.line})" if result.line else ""
    if result.stopped == "early":
        return f"Step {k} is missing: the run stops at k = {k - 1}, where xᵀs > ε."
    if result.stopped == "late":
        return f"Step {k}{line} should not have been taken: xᵀs ≤ ε at k = {k - 1}."
    if result.diagnosis == "start" or not k:
        return f"The start{line} is wrong."
    more = f" In all, {result.bad_steps:,} steps do not." if result.bad_steps > 1 else ""
    return f"Step {k}{line} is the first that does not follow from the row before.{more}"


def _numbers(mismatch: Mismatch) -> str:
    def shown(value: Fraction | None, otherwise: str) -> str:
        return otherwise if value is None else approximately(value, 10_000)

    if mismatch.quantity == "delta":
        return "" if mismatch.found is None else f"  δ = {number(mismatch.found)}, above τ"
    if mismatch.rule == "stop":
        return f"  xᵀs = {shown(mismatch.found, '')}\n  ε   = {shown(mismatch.expected, '')}"
    source = _EXPECTED_FROM.get(mismatch.rule)
    rows = {
        "expected": shown(mismatch.expected, "a finite number")
        + (f"  ({source})" if source else ""),
        "found": shown(mismatch.found, "NaN or ±∞"),
    }
    if mismatch.expected is not None and mismatch.found is not None:
        rows["off by"] = approximately(abs(mismatch.found - mismatch.expected), 2)
        rows["allowed"] = shown(mismatch.allowed, "nothing")
    labels = [mismatch.quantity.replace("mu", "μ"), "", "", ""]
    lines = zip(labels, rows.items(), strict=False)
    return "\n".join(
        f"  {label:<{len(labels[0])}}  {key:<9} {text}" for label, (key, text) in lines
    )


def _diagnosis(result: Validation) -> str:
    if result.diagnosis is None:
        return f"No known mistake explains it. {_other_causes(result)}"
    text = f"Diagnosis: {result.diagnosis}. {result.explanation}"
    if result.inferred.get("theta", 0) <= 0:
        return text
    flags = "--kappa or --theta" if "kappa" in result.inferred else "--theta"
    return f"{text} If this θ is meant, give {flags}."


def _other_causes(result: Validation) -> str:
    """What makes the rows of a correct program look like this."""
    wrong = result.mismatch
    if wrong is None or wrong.expected is None or wrong.found is None:
        return ""
    if abs(wrong.found - wrong.expected) < _LIKE_ROUNDING * abs(wrong.expected):
        single = "If the run is in float32, give --precision 24. " * (result.precision == 53)
        return f"{single}If its numbers were rounded before they were stored, give --input-digits."
    if result.bad_steps <= 2:  # one wrong row
        return ""
    return (
        f"Check that the run is of Algorithm {result.algorithm} (--algorithm), that every iterate "
        "is there, and that the columns are named in a header or come in the order k, mu, x, s."
    )


def _blindness(result: Validation) -> list[str]:
    texts = []
    if result.uninformative and result.status != "refuted":
        cure = "more digits" if "s" in result.columns else "s too, or more digits"
        texts.append(
            f"{result.uninformative:,} of the steps could not be judged, because rounding leaves "
            f"too little of xs/μ in the row before."
            + (f" Print {cure}." if "s" not in result.columns or _few_digits(result) else "")
        )
    if not result.blind_to:
        clear = result.status != "refuted" and result.algorithm == "3.1"
        return texts + ["Each known mistake would have shown."] * clear
    sentences = [f"Blind to: {', '.join(result.blind_to)}."]
    curable = {name: digits for name, digits in result.digits_needed.items() if digits}
    if curable:
        which = "them" if len(curable) == len(result.blind_to) else ", ".join(curable)
        sentences.append(
            f"To show {which}, print mu, x and s with {max(curable.values())} significant digits "
            "or more, for at least 8 steps."
        )
    if "mu" not in result.columns and result.algorithm == "3.1" and not curable:
        sentences.append("Printing mu and s may help.")
    if hopeless := [name for name in result.digits_needed if name not in curable]:
        sentences.append(
            f"More digits would not show {', '.join(hopeless)} on this problem; "
            "csizmadia:4 shows every known mistake."
        )
    return [*texts, " ".join(sentences)]


def _few_digits(result: Validation) -> bool:
    return result.input_digits is not None and result.input_digits < 16


def _basis(result: Validation) -> str:
    digits = (
        "binary numbers" if result.input_digits is None else counted(result.input_digits, "digit")
    )
    arithmetic = _ARITHMETICS.get(result.precision, f"{result.precision}-bit arithmetic")
    known = {
        "ρ": getattr(result, "rho", None),
        "κ": result.kappa,
        "θ": result.theta,
        "τ": result.tau,
        "ε": result.eps,
    }
    values = ", ".join(
        f"{key} = {number(value)}" for key, value in known.items() if value is not None
    )
    text = (
        f"Read {', '.join(result.columns)} ({digits}, from {arithmetic}) and judged with {values}."
    )
    if result.allowance is None:
        return text
    return f"{text} A typical step allows a relative {approximately(result.allowance, 2)} in x."


def describe_vectors(result: "Vectors") -> str:
    text = result.message or (
        f"Wrote {counted(len(result.problems), 'problem')} with certified iterates, and "
        f"{counted(len(result.bad_runs), 'bad run')} tagged with their mistakes. manifest.json "
        "lists them, and manifest.schema.json explains its keys."
    )
    return f"{result.status.upper()}  {result.directory}\n{paragraph(text)}"
