"""The report of `validate --answer`, for a person."""

from lcp_ref.common.words import number, paragraph
from lcp_ref.validation.answer import AnswerResult


def describe_answer(result: AnswerResult, name: str) -> str:
    if result.fault == "not-finite":
        first, *others = result.not_finite
        more = (
            f", and so {'are' if len(others) > 1 else 'is'} {len(others):,} more" if others else ""
        )
        return paragraph(
            f"REFUTED: this x is a wrong answer to {name}: x_{first} is NaN or ±∞{more}."
        )
    notes = [note for note in (_where(result), _problem(result)) if note]
    parts = [paragraph(_headline(result, name)), "\n".join(_figures(result))]
    return "\n\n".join([*parts, *map(paragraph, notes)])


def _headline(result: AnswerResult, name: str) -> str:
    if result.status == "undecided":
        return (
            f"UNDECIDED: x shows no fault on {name}, but too little is proved about that problem's "
            "solutions to pass it."
        )
    if result.fault:
        reason = {
            "residual": "its residual is too large",
            "negative": "x or s = Mx + q is negative",
            "gap": "its gap xᵀs is too large",
            "distance": "it is too far from the exact solution",
        }[result.fault]
        return f"REFUTED: this x is a wrong answer to {name}: {reason}."
    test = "residual" if result.eps is None else "gap"
    if result.outcome == "infeasible":
        return f"PASSED on its {test} alone: {name} has NO SOLUTION, though it nearly has one."
    if result.ill_conditioned and result.distance is not None:
        where = "FAR FROM THE SOLUTION" if 100 * result.distance > 1 else "off the solution"
        return (
            f"PASSED on its {test} alone: x is {where} of {name}, at a distance of "
            f"{number(result.distance, 3)}."
        )
    return f"PASSED: x solves {name} within the allowance."


def _figures(result: AnswerResult) -> list[str]:
    rows = [("residual", result.residual, result.tol if result.eps is None else None)]
    if result.eps is not None:
        rows += [("negativity", result.negativity, result.tol), ("gap xᵀs", result.gap, result.eps)]
    if result.distance is not None:
        rows.append(("distance", result.distance, result.max_distance))
    return [
        f"  {label:<11} {number(value, 3):<11} "
        + ("not judged" if allowed is None else f"allowed {number(allowed)}")
        for label, value, allowed in rows
    ]


def _where(result: AnswerResult) -> str:
    sentences = []
    if result.fault in ("residual", "negative") and (at := result.worst_residual):
        sentences.append(
            f"The worst component has x_{at.i} = {number(at.x)} and s_{at.i} = {number(at.s)}; "
            "one should be 0 and neither negative."
        )
    if (
        result.distance
        and (result.fault or result.ill_conditioned)
        and (at := result.worst_distance)
    ):
        sentences.append(
            f"x_{at.i} is {number(at.x, 10)}, where the only solution has {number(at.exact, 10)}."
        )
    if result.ill_conditioned:
        sentences.append(
            "The problem is ill-conditioned: x solves a problem very near it, and no test of the "
            "residual can tell the two apart."
        )
        if result.max_distance is None:
            sentences.append("Give --max-distance D to count this as a fault.")
    return " ".join(sentences)


def _problem(result: AnswerResult) -> str:
    if result.outcome == "infeasible":
        return (
            "The problem is proved infeasible: no x ≥ 0 has Mx + q ≥ 0. The residual is therefore "
            "relative to ‖q‖∞ alone. `lcp-ref solve` shows the Farkas vector."
        )
    if result.distance is not None:
        return ""
    if result.outcome != "solved":
        reason = "no exact solution was found"
    elif result.unique is False:
        reason = "the problem has several solutions"
    else:
        reason = "the solution is not proved unique"
    unused = "" if result.max_distance is None else " --max-distance was not applied."
    return f"No distance is given, because {reason}.{unused}"
