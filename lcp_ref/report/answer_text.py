"""The report of `validate --answer`, for a person."""

from lcp_ref.common.words import number, paragraph
from lcp_ref.validation.answer import AnswerResult, Component


def describe_answer(result: AnswerResult, name: str) -> str:
    if result.fault == "not-finite":
        first, *others = result.not_finite
        more = (
            f", and so {'are' if len(others) > 1 else 'is'} {len(others):,} more" if others else ""
        )
        return paragraph(
            f"REFUTED: this x is a wrong answer to {name}: x_{first} is NaN or ±∞{more}."
        )
    notes = [note for note in (_where(result), _allowed(result), _problem(result)) if note]
    parts = [paragraph(_headline(result, name)), "\n".join(_figures(result))]
    return "\n\n".join([*parts, *map(paragraph, notes)])


def _headline(result: AnswerResult, name: str) -> str:
    if result.status == "undecided" and result.printed:
        return (
            f"UNDECIDED: x may be a solution of {name} rounded to {result.printed}, but no exact "
            "solution was found that near it. Print x with more digits."
        )
    if result.status == "undecided":
        return (
            f"UNDECIDED: x shows no fault on {name}, but too little is proved about that problem's "
            "solutions to pass it."
        )
    if result.fault:
        standard, unbounded = result.kind == "standard", result.outcome == "unbounded"
        reason = {
            "residual": "its residual is too large",
            "negative": "x or s = Mx + q is negative" if standard else "it is not feasible",
            "gap": f"its {_gap(result)} is too large",
            "complementarity": "its residual is small only because x is huge",
            "distance": "it is too far from the exact solution",
            "constraint": "it breaks a constraint",
            "objective": "that QP is unbounded" if unbounded else "its objective is not optimal",
        }[result.fault]
        return f"REFUTED: this x is a wrong answer to {name}: {reason}."
    if result.printed:
        return f"PASSED: x is right to the {result.printed} given, as a solution of {name}."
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


def _gap(result: AnswerResult) -> str:
    return "gap xᵀs" if result.kind == "standard" else "gap"


def _figures(result: AnswerResult) -> list[str]:
    tol = None if result.allowed_for else result.tol
    rows = [("residual", result.residual, tol if result.eps is None else None)]
    if result.eps is not None:
        rows.append(("negativity", result.negativity, tol))
    if result.eps is not None or result.fault == "complementarity":
        rows.append((_gap(result), result.gap, result.eps))
    if result.kind == "qp" and result.gap is not None:
        rows.append(("excess", result.gap, None))
    if result.distance is not None:
        rows.append(("distance", result.distance, result.max_distance))
    return [
        f"  {label:<11} {number(value, 3):<11} "
        + ("not judged" if allowed is None else f"allowed {number(allowed)}")
        for label, value, allowed in rows
    ]


def _allowed(result: AnswerResult) -> str:
    if result.allowed_for == "no-scale":
        return "With q = 0 there is no scale, so an x this small counts as 0."
    if result.printed and result.status == "passed":
        return (
            "The residual is larger than --tol, but an exact solution is within the rounding of x "
            "and --tol together. To judge the solver more closely, print more digits."
        )
    return ""


def _rule(at: Component, kind: str) -> str:
    if kind == "standard":
        return "one should be 0 and neither negative"
    low, high = (
        ("−∞" if at.lb is None else number(at.lb)),
        ("∞" if at.ub is None else number(at.ub)),
    )
    return (
        f"x_{at.i} should be in [{low}, {high}], with s_{at.i} > 0 only at its lower end and "
        f"s_{at.i} < 0 only at its upper end"
    )


def _where(result: AnswerResult) -> str:
    sentences = []
    if result.fault in ("residual", "negative", "complementarity") and (
        at := result.worst_residual
    ):
        sentences.append(
            f"The worst component has x_{at.i} = {number(at.x)} and s_{at.i} = {number(at.s)}; "
            f"{_rule(at, result.kind)}."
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
            "The objective is too flat there to tell x from the optimum."
            if result.kind == "qp"
            else "The problem is ill-conditioned: x solves a problem very near it, and no test of "
            "the residual can tell the two apart."
        )
        if result.max_distance is None:
            sentences.append("Give --max-distance D to count this as a fault.")
    return " ".join(sentences)


def _problem(result: AnswerResult) -> str:
    if result.outcome == "unbounded":
        return "`lcp-ref solve` shows a ray along which the objective improves without end."
    if result.outcome == "infeasible" and result.kind != "standard":
        return "The problem is proved infeasible. `lcp-ref solve` shows the Farkas vector."
    if result.outcome == "infeasible":
        return (
            "The problem is proved infeasible: no x ≥ 0 has Mx + q ≥ 0. The residual is therefore "
            "relative to ‖q‖∞ alone. `lcp-ref solve` shows the Farkas vector."
        )
    if result.distance is not None:
        return ""
    if result.outcome != "solved" and result.stopped == "time-limit":
        reason = "no exact solution was found in the time that --max-time allows"
    elif result.stopped == "size-limit" and result.outcome is None:
        reason = "the problem is too large to be solved exactly"
    elif result.outcome != "solved":
        reason = "no exact solution was found"
    elif result.unique is False:
        reason = "the problem has several solutions"
    else:
        reason = "the solution is not proved unique"
    unused = "" if result.max_distance is None else " --max-distance was not applied."
    return f"No distance is given, because {reason}.{unused}"
