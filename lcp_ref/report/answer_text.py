"""The report of `validate --answer`, for a person."""

from decimal import Decimal
from fractions import Fraction

from lcp_ref.validation.answer_result import AnswerResult, reason, worst
from lcp_ref.words import number, paragraph
from proofs_check.terms.numbers import approximately


def describe_answer(result: AnswerResult, name: str) -> str:
    headline = _of_status(result, name) if result.claimed else _headline(result, name)
    if result.within_rounding:
        flaw = result.outcome if result.outcome in ("infeasible", "unbounded") else "not convex"
        headline += f" Only the rounding of its data to float64 makes that problem {flaw}."
    if result.residual is None:
        return paragraph(headline)
    notes = [note for note in (_where(result), _allowed(result), _problem(result)) if note]
    return "\n\n".join([paragraph(headline), "\n".join(_figures(result)), *map(paragraph, notes)])


def _of_status(result: AnswerResult, name: str) -> str:
    if result.status == "passed":
        return f"PASSED: {name} is proved {result.claimed}, as the answer says."
    if result.status == "undecided":
        return f"UNDECIDED: the answer says that {name} is {result.claimed}, which is not settled."
    if result.outcome == "not-sufficient":
        return f"REFUTED: the answer says that {name} is unbounded, but an LCP has no objective."
    truth = "has a solution" if result.outcome == "solved" else f"is {result.outcome}"
    if result.outcome in ("stationary", "not-convex"):
        truth = "is feasible"
    return (
        f"REFUTED: the answer says that {name} is {result.claimed}, but it {truth}. "
        "`lcp-ref solve` shows the proof."
    )


def _headline(result: AnswerResult, name: str) -> str:
    if result.status == "undecided" and result.printed and result.stopped:
        return (
            f"UNDECIDED: x may be a solution of {name} rounded to {result.printed}, but there was "
            "no time to find an exact solution that near it. Print x with more digits."
        )
    if result.status == "undecided":
        return (
            f"UNDECIDED: x shows no fault on {name}, but too little is proved about that problem's "
            "solutions to pass it."
        )
    if result.fault:
        return f"REFUTED: this x is a wrong answer to {name}: {reason(result)}."
    if result.printed:
        return f"PASSED: x is right to the {result.printed} given, as a solution of {name}."
    test = "residual" if result.eps is None else "gap"
    if result.outcome == "infeasible" and not result.within_rounding:
        return f"PASSED on its {test} alone: {name} has NO SOLUTION, though it nearly has one."
    if result.distance is not None and (result.ill_conditioned or _is_far(result)):
        where = "FAR FROM THE SOLUTION" if _is_far(result) else "off the solution"
        return (
            f"PASSED on its {test} alone: x is {where} of {name}, at a distance of "
            f"{number(result.distance, 3)}."
        )
    return f"PASSED: x solves {name} within the allowance."


def _is_far(result: AnswerResult) -> bool:
    return 100 * (result.distance or 0) > 1 and not result.printed


def _gap(result: AnswerResult) -> str:
    return "gap xᵀs" if result.kind == "standard" else "gap"


def _figures(result: AnswerResult) -> list[str]:
    tol = None if result.printed else result.tol
    root = tol
    if tol and (result.outcome != "infeasible" or result.within_rounding):
        root = Fraction(Decimal(approximately(tol)).sqrt())
    rows = [
        ("residual", result.residual, tol if result.eps is None else None),
        ("negativity", None if result.eps is None else result.negativity, tol),
        ("row error", result.row_error, root),
        (_gap(result), None if result.eps is None else result.gap, result.eps),
        ("excess", result.gap if result.kind == "qp" else None, None),
        ("distance", result.distance, result.max_distance),
    ]
    return [
        f"  {label:<11} {number(value, 3):<11} "
        + ("not judged" if allowed is None else f"allowed {approximately(allowed, 3)}")
        for label, value, allowed in rows
        if value is not None
    ]


def _allowed(result: AnswerResult) -> str:
    if result.allowed_for == "no-scale":
        return "With q = 0 there is no scale, so an x this small counts as 0."
    if result.printed and result.status == "passed":
        return (
            "Its errors are larger than --tol allows, but an exact solution is within the rounding "
            "of x and --tol together. To judge the solver more closely, print more digits."
        )
    return ""


def _where(result: AnswerResult) -> str:
    sentences = [f"The worst component has {worst(result)}."] if worst(result) else []
    at, is_off = result.worst_distance, result.fault or result.ill_conditioned or _is_far(result)
    if at and result.distance and is_off and result.fault != "multipliers":
        x, there = number(at.x, 10), number(at.exact, 10)
        sentences.append(f"{at.name or f'x_{at.i}'} is {x}, where the only solution has {there}.")
    if result.ill_conditioned:
        sentences.append(
            "The problem is ill-conditioned: x solves a problem very near it, and no test of "
            "the residual can tell the two apart."
        )
    if is_off and not result.fault and result.max_distance is None:
        sentences.append("Give --max-distance D to count this as a fault.")
    return " ".join(sentences)


def _problem(result: AnswerResult) -> str:
    if result.within_rounding:
        return "x was judged on a problem within that rounding of the one given."
    if result.outcome == "unbounded":
        return "`lcp-ref solve` shows a ray along which the objective improves without end."
    if result.outcome == "infeasible":
        return "The problem is proved infeasible. `lcp-ref solve` shows the Farkas vector."
    if result.distance is not None:
        return ""
    if result.outcome in ("stationary", "not-convex"):
        why = "the QP is not convex: x can be refuted, but not passed"
    elif result.outcome != "solved":
        limit = {"time-limit": " within --max-time", "size-limit": " within the limit on size"}
        why = f"no exact solution was found{limit.get(str(result.stopped), '')}"
    elif result.unique is False:
        why = "the problem has several solutions"
    else:
        why = "the solution is not proved unique"
    unused = "" if result.max_distance is None else " --max-distance was not applied."
    return f"No distance is given, because {why}.{unused}"
