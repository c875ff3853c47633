"""Whether a solver's reply is right. Every verdict is reached exactly."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from lcp_ref.files.load import load
from lcp_ref.fuzzing.criteria import Criteria
from lcp_ref.fuzzing.host import Message
from lcp_ref.options import deadline_after
from lcp_ref.problems.entries import exact_vector
from lcp_ref.problems.problem import Problem
from lcp_ref.solving.settle import Proved, settle
from lcp_ref.strategies.cases import AnyCase, Case
from lcp_ref.validation.answer import SOLVING_TIME, validate_answer
from lcp_ref.validation.answer_result import AnswerResult, reason, worst
from proofs_check.check.certificates.answers import Answer
from proofs_check.check.setting import require
from proofs_check.check.stored import parse_json
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import approximately, exact, fraction, quoted

Gross = Literal["wrong-answer", "wrong-status", "missed-solution", "crash", "hang", "changed-input"]
Kind = Literal[Gross, "false-claim", "inaccurate"]
KINDS: tuple[Kind, ...] = get_args(Kind)
ROUGH_TOL = Fraction(1, 1000)  # an answer that passes at this --tol is only inaccurate


@dataclass(frozen=True)
class Fault:
    kind: Kind
    detail: str  # completes "The solver …"
    residual: Fraction | None = None
    first_bad_step: int | None = None
    fault: str | None = None  # of a wrong x, as `validate --answer` names it


@dataclass(frozen=True)
class Verdict:
    faults: tuple[Fault, ...] = ()
    gave_up: str | None = None  # why nothing was decided; completes "The solver …"
    blind_to: frozenset[str] | None = None  # mistakes that this run could not have shown
    meets: tuple[Fraction, Fraction] = Fraction(0), Fraction(0)  # if inaccurate: --tol and --eps


class Known(NamedTuple):
    problem: Problem
    proved: Proved

    @property
    def vectors(self) -> dict[str, Any]:
        """The right answer, under the names that it has in a Failure."""
        parts = {name: getattr(self.proved.answer, name, None) for name in ("x", "farkas", "ray")}
        return {name: None if v is None else tuple(map(fraction, v)) for name, v in parts.items()}


def solved(case: AnyCase, max_time: Any = SOLVING_TIME, past_witness: bool = True) -> Known:
    problem = load(case.arrays)
    proved = Proved(problem.stated())
    if isinstance(case, Case) and case.solutions:  # which saves seconds on a hard family
        with suppress(AssertionError, InputError):  # the user may have changed the case since
            proved.accept(Answer("solved", exact_vector(case.solutions[0], case.n, "x")))
    if proved.answer is None:
        deadline = deadline_after(max_time)
        proved = settle(problem, deadline, past_witness=past_witness, seek_uniqueness=False)
    return Known(problem, proved)


def judge(case: AnyCase, reply: Message, by: Criteria, known: Known | None = None) -> Verdict:
    """`known` is `solved(case)`, if the caller has it."""
    verdict = _verdict(case, reply, by, known)
    if not reply.get("changed"):
        return verdict
    changed = Fault("changed-input", f"overwrote the {' and '.join(reply['changed'])} it was given")
    return replace(verdict, faults=(*verdict.faults, changed))


def _verdict(case: AnyCase, reply: Message, by: Criteria, known: Known | None) -> Verdict:
    if "hung" in reply:
        return _faulty("hang", reply["hung"])
    if "crashed" in reply or reply.get("printed") == "":
        return _faulty("crash", reply.get("crashed", "ended without printing an answer"))
    value = reply.get("returned")
    if line := reply.get("printed"):  # a program's last
        try:
            value = parse_json(line, "the answer")
        except InputError:
            return _faulty("wrong-answer", f"printed {quoted(line)}, which is not JSON")
    if "gave_up" in reply or value == "gave-up":
        return Verdict(gave_up="gave up")
    if by.iterates and isinstance(case, Case) and value is not None:
        return _judge_rows(case, value, by)
    problem, proved = known or solved(case)
    if value is None:
        return _judge_refusal(proved)
    if value in ("infeasible", "unbounded"):
        value = {"status": value}
    elif case.n == 1 and _is_number(value):  # as MATLAB's jsonencode and NumPy's squeeze leave it
        value = [value]
    if not isinstance(value, list | dict):  # a string would be taken for a file's name
        return _faulty("wrong-answer", f"returned {quoted(value)}, which is not a vector")
    options = {"printed": "printed" in reply, "in_float64": True, "max_time": by.max_time}
    validated = partial(validate_answer, problem, value, proved=proved, **options)
    try:
        return _judge_answer(validated, value, by)
    except InputError as error:
        return _faulty("wrong-answer", f"returned {_shown(value)}: {str(error).rstrip('.')}")


def _faulty(kind: Kind, detail: str, **evidence: Any) -> Verdict:
    return Verdict((Fault(kind, detail, **evidence),))


def _judge_refusal(proved: Proved) -> Verdict:
    if proved.outcome == "solved":
        return _faulty("missed-solution", "reported no solution")
    if proved.outcome in ("infeasible", "unbounded"):
        return Verdict()
    if proved.stopped:
        return Verdict(gave_up="reported no solution, and there was no time to check that")
    raise InputError(
        "The solver found no solution, and the problem is not sufficient or not convex, so "
        "lcp-ref cannot tell whether there is one. Test it on problems that are."
    )


def _judge_answer(validated: Callable[..., AnswerResult], value: Any, by: Criteria) -> Verdict:
    result, eps = validated(tol=by.tol, eps=by.eps), by.eps
    if result.status == "undecided":
        return Verdict(gave_up="returned an answer that could be neither accepted nor refuted")
    if result.fault is None:
        return Verdict()
    if result.claimed:
        return _faulty("wrong-status", f"called the problem {result.claimed}")
    detail = f"returned {_shown(value)}"
    if result.residual:
        detail += f", whose residual is about {approximately(result.residual, 3)}"
    if result.fault != "residual":
        detail += f": {reason(result)}"
    if worst(result):
        detail += f". It has {worst(result)}"
    evidence: dict[str, Any] = {"residual": result.residual, "fault": result.fault}
    if not (validated(tol=ROUGH_TOL) or (eps and validated(tol=ROUGH_TOL, eps=eps))):
        return _faulty("wrong-answer", detail, **evidence)
    # Now the least --tol that it meets, among the powers of ten, with the --eps that it needs.
    gap = eps and max(eps, result.gap or eps)
    powers = (Fraction(1, 10**k) for k in range(17, 3, -1))
    tols = (tol for tol in powers if tol >= by.tol and validated(tol=tol, eps=gap))
    meets = next(tols, ROUGH_TOL), gap if gap and gap != eps else Fraction(0)
    return replace(_faulty("inaccurate", detail, **evidence), meets=meets)


def _is_number(value: Any) -> bool:
    with suppress(InputError):
        exact(value, "x")
        return True
    return False


def _shown(value: Any, name: str = "x") -> str:
    if isinstance(value, dict):
        return " and ".join(_shown(part, key) for key, part in list(value.items())[:2]) or "{}"

    def short(entry: Any) -> str:
        shown = str(entry).removesuffix(".0")
        if len(shown) <= 30:
            return shown
        return f"about {approximately(exact(entry, 'x'))}" if _is_number(entry) else quoted(entry)

    entries = value if isinstance(value, list) else [value]
    more = ", …" if len(entries) > 8 else ""
    return f"{name} = ({', '.join(map(short, entries[:8]))}{more})"


def _judge_rows(case: Case, rows: Any, by: Criteria) -> Verdict:
    from lcp_ref.validation.validate import judge_run

    if not isinstance(rows, list | dict):
        return _faulty("wrong-answer", f"returned {quoted(rows)}, which is not a table")
    is_centred = np.allclose(case.q + case.M.sum(axis=1), 1)  # a replayed problem may not be
    problem = load(case.M, case.q, kappa=case.kappa, x0=[1] * case.n if is_centred else None)
    chosen = by.parameters
    K = 1 + 4 * exact(case.kappa, "κ")
    require(K >= 1, "κ", (K - 1) / 4, "at least 0")
    chosen.tau_for(K, case.n)  # an error in τ or θ is not the solver's
    chosen.theta_for(K, case.n)
    options = by.record | {"method": chosen.method, "eps": by.eps}
    try:
        result = judge_run(problem, rows, "Algorithm 3.1", options)
    except InputError as error:
        return _faulty("wrong-answer", f"returned unusable rows: {str(error).rstrip('.')}")
    blind_to = frozenset(result.blind_to)
    if result._begins_late:
        return Verdict(gave_up="returned rows that begin after the start", blind_to=blind_to)
    if result.status != "refuted":
        why = "returned rows that end before xᵀs ≤ ε, or that cannot be judged"
        return Verdict(gave_up=why if result.status == "undecided" else None, blind_to=blind_to)
    detail, wrong = f"went wrong in row {result.first_bad_step}", result.mismatch
    if wrong and wrong.rule == "step" and wrong.expected is not None and wrong.found is not None:
        found, expected = (approximately(value, 12) for value in (wrong.found, wrong.expected))
        detail += f", where {wrong.quantity} is {found} and should be {expected}"
    kind: Kind = "wrong-answer"
    if result._blames_the_method:
        kind = "false-claim"
        detail = f"followed the method, whose own claim fails in row {result.first_bad_step}"
    detail += f". {result.explanation or ''}"
    fault = Fault(kind, detail.rstrip(". "), first_bad_step=result.first_bad_step)
    return Verdict((fault,), blind_to=blind_to)
