"""A search and a counterexample, for a person at a terminal."""

from collections.abc import Iterator
from fractions import Fraction

from lcp_ref.runs.search import Search
from lcp_ref.words import counted, digits_apart, number, paragraph, rounded_to
from proofs_check.refuting.counterexample import Counterexample, LcpCounterexample
from proofs_check.terms.numbers import approximately, brief

LONGEST_DATA = 900  # characters


def sides(found: Counterexample) -> str:
    left, right, digits = found.left, found.right, digits_apart(found.left, found.right)
    return f"the left side is {number(left, digits)} and the right {number(right, digits)}"


def data_lines(found: Counterexample, indent: str = "") -> str:
    if len(found.data) > LONGEST_DATA:
        numbers = ", ".join(map(unbroken, found._numbers))
        return paragraph(f"{numbers}, and the M, q and x that --json gives,", indent)
    return paragraph(", ".join(map(unbroken, found._arrays + found._numbers)), indent)


def unbroken(words: str) -> str:
    """A paragraph keeps them on one line."""
    return words.replace(" ", "\N{NBSP}")


def describe_search(result: Search) -> str:
    lines = [f"{result.status.upper()}  {result.claim}", paragraph(result.form)]
    if found := result.counterexample:
        lines += [
            f"Its hypotheses hold and this conclusion fails, exactly, with n = {found.n}:",
            f"  {found.statement}",
            *_at(found),
            paragraph(_place(found)),
        ]
    else:
        lines.append(paragraph(_nothing_found(result)))
    blocks = lines, _tightest(result), [paragraph(_ranges(result))]
    return "\n\n".join(text for block in blocks if (text := "\n".join(filter(None, block))))


def _at(found: LcpCounterexample) -> Iterator[str]:
    yield "At"
    yield data_lines(found, "  ")
    yield f"{sides(found)}."


def _place(found: LcpCounterexample) -> str:
    if found.in_neighbourhood:
        which = "" if found.tau is None else " for this τ"
        return f"M is proved P*(κ), and the point is in the neighbourhood{which}."
    return (
        "M is proved P*(κ), and the point is outside the neighbourhood. A run never goes there; a "
        "hypothesis may be missing."
    )


def _nothing_found(result: Search) -> str:
    text = (
        f"No counterexample was found among {counted(result.examples, 'small problem')} and "
        f"{result.extremes:,} constructed ones. The claim applied and held on {result.held:,} of "
        "the small ones."
    )
    if result.undecided:
        text += (
            f" On {result.undecided:,} it could not be decided: a side was not defined, or a "
            "tie could not be settled."
        )
    elif not result.applied:
        text += " Nothing met its hypotheses: check that they can be met."
    return f"{text} That is not a proof."


def _ranges(result: Search) -> str:
    text = f"The ranges: n ≤ {result.max_n}, κ ≤ {brief(result.max_kappa)}"
    text += "".join(f", any {name}" for name in result.varied) + "."
    if result.counterexample and result.counterexample.tau and result.varied:
        text += " A claim that is given at.parameters keeps the method's τ and θ."
    return text


def _tightest(result: Search) -> Iterator[str]:
    if result.tightest_of_each is None:
        return
    if result.tightest is None:
        yield "There is no ratio: no step was found at which a conclusion has two positive sides."
        return
    yield "The largest ratio of left side to right that was found, rounded down"
    for each in result.tightest_of_each:
        yield f"  {_down(each.ratio):<10}{each.witness.statement}"
    witness = result.tightest.witness
    yield from _at(witness)
    edges = {
        "--max-n": witness.n == result.max_n,
        "--max-kappa": 10 * witness.kappa > result.max_kappa,
    }
    factor = _down(result.tightest.ratio)
    sentence = f"So the claim is false with any factor below {factor} on that right side."
    if larger := [flag for flag, is_reached in edges.items() if is_reached]:
        sentence += f" A larger {' or '.join(larger)} may raise it."
    yield paragraph(sentence)


def _down(ratio: Fraction) -> str:
    return approximately(rounded_to(ratio, 5, "down"))
