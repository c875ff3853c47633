"""What a validation could not see, and what its author can do about that."""

from fractions import Fraction

from lcp_ref.common.words import listed
from lcp_ref.validation.result import Validation

_LIKE_ROUNDING = Fraction(1, 10**4)
_ENOUGH_STEPS = 8


def other_causes(result: Validation) -> str:
    """What makes the rows of a correct program look like this."""
    wrong = result.mismatch
    if wrong is None or wrong.expected is None or wrong.found is None:
        return ""
    if abs(wrong.found - wrong.expected) < _LIKE_ROUNDING * abs(wrong.expected):
        single = "If the run is in float32, give --precision 24. " * (result.precision == 53)
        return f"{single}If its numbers were rounded before they were stored, give --input-digits."
    if result.bad_steps <= 2 < result.iterations:  # one wrong row
        return ""
    return (
        "Check that every iterate is there, and that the columns are named in a header or come in "
        "the order k, mu, x, s." + another_method(result)
    )


def another_method(result: Validation) -> str:
    return " If the run is of another method, try --algorithm any." * (result.algorithm != "any")


def unjudged(result: Validation) -> list[str]:
    if not result.uninformative or result.status == "refuted" or result.stopped == "breakdown":
        return []
    cures = ["s too"] * ("s" not in result.columns) + ["more digits"] * _few_digits(result)
    text = "A step cannot be judged where rounding leaves too little of the row before."
    if cures:
        text += f" Print {', or '.join(cures)}."
    if (result.input_digits or 17) <= 3:
        text += " If the numbers are short only because they are round, give --input-digits."
    return [text]


def _few_digits(result: Validation) -> bool:
    return (result.input_digits or 17) < 16


def blindness(result: Validation) -> list[str]:
    if not result.blind_to:
        clear = result.status != "refuted" and result.iterations and result.algorithm == "3.1"
        return ["Each known mistake would have shown."] if clear else []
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
    return [" ".join(sentences)]


def _more(result: Validation, digits: int) -> str:
    """Only what the file lacks."""
    wanted = [name for name in ("mu", "s") if name not in result.columns]
    if digits > (result.input_digits or 17):
        wanted.append(f"{digits} significant digits or more, as %.{digits}g gives")
    if result.iterations < _ENOUGH_STEPS:
        wanted.insert(0, f"at least {_ENOUGH_STEPS} steps")
    return listed(wanted)
