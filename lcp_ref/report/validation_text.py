"""The verdict on another implementation's run, for a person."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import takewhile
from textwrap import indent
from typing import TYPE_CHECKING

from lcp_ref.validation.result import HistoryRow, Mismatch, PathValidation, Validation
from lcp_ref.words import aligned, counted, listed, number, paragraph
from proofs_check.terms.numbers import approximately
from proofs_check.verifying.summary import MethodUsed

if TYPE_CHECKING:
    from lcp_ref.validation.vectors import Vectors

_ARITHMETICS = {24: "float32", 53: "float64"}
_EXPECTED_FROM = {
    "mu-from-start": "from the first row's μ",
    "feasibility": "by q + Mx",
    "newton": "with the α and σ that fit best",
    "residual": "with the α that fits best",
}
_EQUATIONS = {"newton": "sΔx + xΔs", "residual": "Δs − MΔx"}
_NAMES = {
    "3.1": "Algorithm 3.1",
    "5.1": "Algorithm 5.1",
    "classical": "classical path-following",
    "mehrotra": "Mehrotra's method",
    "any": "an interior-point method",
}
_KEEPS = {
    "classical": "is a Newton step towards the central path",
    "mehrotra": "is a Newton step with Mehrotra's second-order term",
    "any": "keeps x, s > 0 and takes a multiple of q + Mx − s off it",
}
_COLUMNS = ("k", "xᵀs", "infeasibility", "centrality", "to boundary", "α for x", "α for s", "σ")
_SHOWN_ROWS = _ENOUGH_STEPS = 8


def method_name(method: MethodUsed | str) -> str:
    if isinstance(method, str):
        return _NAMES[method]
    if method.direction is None or method.is_papers:
        return method.name
    return f"the {method.shape} method with p(v) = {method.direction}"


def describe_validation(result: Validation, name: str) -> str:
    method = method_name(result.method or result.algorithm)
    size = f"n = {result.n}, {counted(result.iterations, 'step')} of {method}"
    top = f"{result.status.upper()}  {name}, {size}\n{paragraph(headline(result))}"
    details = [text if text.startswith(" ") else paragraph(text) for text in findings(result)]
    if isinstance(result, PathValidation) and result.status != "refuted":
        details.insert(0, history_table(result, _SHOWN_ROWS))
    return "\n\n".join([top, *details])


def findings(result: Validation) -> list[str]:
    """Paragraphs. One that starts with a space is a table."""
    wrong = [_numbers(result.mismatch), _diagnosis(result)] if result.mismatch else []
    unseen = _blindness(result)
    notes = " ".join(filter(None, [result.note, *result.notes]))
    return [text for text in (*wrong, unseen, notes, _basis(result)) if text]


def headline(result: Validation) -> str:
    if result.first_bad_step is not None:
        return _fault(result, result.first_bad_step)
    if result.stopped == "breakdown":
        return f"{result.explanation} No other fault was found."
    if not result.iterations:
        return (
            "There is only one row, so no step to judge. Print every iterate from the start, or "
            "judge a final x with --answer."
        )
    if result.uninformative == result.iterations:
        return "No step could be judged: the rows are too rough to say where a step leads."
    keeps = _KEEPS.get(result.algorithm, "follows from the row before")
    steps = f"{_not_judged(result)} Every other" if result.uninformative else "Every"
    steps += f" step {keeps}"
    if result.stopped == "cut-short":
        return (
            f"{steps}, but the run ends with xᵀs > ε. If it was meant to, give --iterations or "
            "its --eps; otherwise it gave up, the file is cut short, or the point that the last "
            "step reaches was not printed."
        )
    if result.explanation:
        return f"{steps}, but {result.explanation}."
    ending = "stops as it was told" if result.stopped == "iteration-limit" else "ends at xᵀs ≤ ε"
    sentences = [f"{steps}, and the run {ending}.", *_fits(result)]
    return " ".join([*sentences, "No fault was found, which is not a proof."])


def _not_judged(result: Validation) -> str:
    count, steps = result.uninformative, f"{result.iterations:,} steps could not be judged"
    last = len(list(takewhile(math.isnan, reversed(result._profile))))
    if last == count:
        return f"The last {count:,} of the {steps}." if count > 1 else f"The last of the {steps}."
    return f"{count:,} of the {steps}" + (f", among them the last {last:,}." if last else ".")


def _fits(result: Validation) -> Iterator[str]:
    if result.claims:
        claims = counted(len(result.claims), "claim")
        yield f"None of the page's {claims} fails by more than rounding."
    if not isinstance(result, PathValidation):
        return
    if result.algorithm == "any" and result.fits:
        yield f"It fits {_NAMES.get(result.fits, result.fits)}."
    if result.too_small:
        yield f"But n = {result.n} is too small to tell such methods apart."
    elif result.algorithm == "any" and not result.fits:
        yield "The rows single out no known method."


def history_table(result: PathValidation, most: int) -> str:
    """The first rows and the last, if there are more than `most`."""
    history, half = result.history, most // 2
    shown = history if len(history) <= most else (*history[:half], None, *history[-half:])
    table = aligned([_COLUMNS, *(_cells(row) if row else ("…",) for row in shown)], left=0)
    key = "Estimates; – is not determined by the rows. Centrality is min xs over its mean."
    return indent(f"{table}\n{key}", "  ")


def _cells(row: HistoryRow) -> tuple[str, ...]:
    k, *values = vars(row).values()
    return str(k), *("–" if value is None else approximately(value, 3) for value in values)


def _fault(result: Validation, k: int) -> str:
    line = f" (line {result.line})" if result.line else ""
    if result.stopped == "early":
        return f"Step {k} is missing: the run stops at k = {k - 1}, where xᵀs > ε."
    if result.stopped == "late":
        return f"Step {k}{line} should not have been taken: xᵀs ≤ ε at k = {k - 1}."
    if result.diagnosis == "start" or not k:
        return f"The start{line} is wrong."
    if result.mismatch and result.mismatch.rule == "claim":
        return (
            f"Step {k}{line} is the first at which the page's '{result.mismatch.quantity}' fails."
        )
    more = f" In all, {result.bad_steps:,} steps do not." if result.bad_steps > 1 else ""
    if result.diagnosis == "not-positive":
        return f"Step {k}{line} leads to a point that is not positive."
    return f"Step {k}{line} is the first that does not follow from the row before.{more}"


def _numbers(mismatch: Mismatch) -> str:
    def shown(value: Fraction | None, otherwise: str) -> str:
        return otherwise if value is None else approximately(value, 10_000)

    if mismatch.quantity == "delta":
        return "" if mismatch.found is None else f"  δ = {number(mismatch.found)}, above τ"
    if mismatch.quantity == "neighbourhood" or mismatch.rule == "claim":
        left, right = (shown(side, "undefined") for side in (mismatch.found, mismatch.expected))
        return f"  left side   {left}\n  right side  {right}"
    if mismatch.rule == "stop":
        return f"  xᵀs = {shown(mismatch.found, '')}\n  ε   = {shown(mismatch.expected, '')}"
    if mismatch.expected is None and mismatch.found is not None:
        return f"  {mismatch.quantity} = {shown(mismatch.found, '')}"
    source = _EXPECTED_FROM.get(mismatch.rule)
    rows = {
        "expected": shown(mismatch.expected, "a finite number")
        + (f"  ({source})" if source else ""),
        "found": shown(mismatch.found, "NaN or ±∞"),
    }
    if mismatch.expected is not None and mismatch.found is not None:
        rows["off by"] = approximately(abs(mismatch.found - mismatch.expected), 2)
        rows["allowed"] = shown(mismatch.allowed, "nothing")
    label = mismatch.quantity.replace("mu", "μ")
    if mismatch.rule in _EQUATIONS:
        label = f"{_EQUATIONS[mismatch.rule]}, component {label.removeprefix(mismatch.rule)}:"
    lines = [("" if i else label, *row) for i, row in enumerate(rows.items())]
    return indent(aligned(lines, left=3), "  ")


def _diagnosis(result: Validation) -> str:
    if result.explanation is None:
        return f"No known mistake explains it. {_other_causes(result)}".rstrip()
    text = result.explanation
    if result.diagnosis:
        text = f"Diagnosis: {result.diagnosis}. {text}"
    if result.diagnosis == "start":
        return text + _another_method(result)
    if result.inferred.get("theta", 0) <= 0:
        return text
    if result.method and result.method.direction is None:
        return f"{text} If that is meant, give --kappa." if "kappa" in result.inferred else text
    flags = "--kappa or --theta" if "kappa" in result.inferred else "--theta"
    return f"{text} If this θ is meant, give {flags}."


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


def _other_causes(result: Validation) -> str:
    """What makes the rows of a correct program look like this."""
    wrong = result.mismatch
    if wrong is None or wrong.expected is None or wrong.found is None:
        return ""
    if abs(wrong.found - wrong.expected) < Fraction(1, 10**4) * abs(wrong.expected):
        rounded = "If its numbers were rounded before they were stored, give --input-digits."
        single = "If the run is in float32, give --precision 24."
        may_be_single = result.precision == 53 and result.input_digits  # binary numbers would tell
        return f"{single} {rounded}" if may_be_single else rounded
    if result.bad_steps <= 2 < result.iterations:  # one wrong row
        return ""
    return (
        "Check that every iterate is there, and that the columns are named in a header or come in "
        "the order k, mu, x, s." + _another_method(result)
    )


def _another_method(result: Validation) -> str:
    advice = " If the run is of another method, try --algorithm any."
    return "" if result.algorithm == "any" else advice


def _blindness(result: Validation) -> str:
    if not result.blind_to:
        clear = result.status == "passed" and result.algorithm == "3.1"
        return "Each known mistake would have shown." if clear else ""
    sentences = [f"Blind to: {', '.join(result.blind_to)}."]
    curable = {name: digits for name, digits in result.digits_needed.items() if digits}
    if curable:
        which = "them" if len(curable) == len(result.blind_to) else ", ".join(curable)
        sentences.append(f"To show {which}, print {_more(result, max(curable.values()))}.")
    if hopeless := [name for name in result.digits_needed if name not in curable]:
        sentences.append(f"More digits would not show {', '.join(hopeless)} in this run.")
        if result.precision < 53:
            sentences.append("Try float64.")
        elif not result._shows_all:
            sentences.append("Try csizmadia:4.")
    return " ".join(sentences)


def _more(result: Validation, digits: int) -> str:
    """Only what the file lacks."""
    wanted = [name for name in ("mu", "s") if name not in result.columns]
    if digits > (result.input_digits or 17):
        wanted.append(f"{digits} significant digits or more, as %.{digits}g gives")
    if result.iterations < _ENOUGH_STEPS:
        wanted.insert(0, f"at least {_ENOUGH_STEPS} steps")
    return listed(wanted)


def describe_vectors(result: "Vectors") -> str:
    text = result.message or (
        f"Wrote {counted(len(result.problems), 'problem')} with certified iterates, and "
        f"{counted(len(result.bad_runs), 'bad run')} tagged with their mistakes. manifest.json "
        "lists them, and manifest.schema.json explains its keys."
    )
    return f"{result.status.upper()}  {result.directory}\n{paragraph(text)}"
