"""`validate`: judge another implementation's run, or any solver's answer."""

from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from lcp_ref.files.load import load
from lcp_ref.files.notes import joined
from lcp_ref.options import Pictures, Source, Stepping, given, require_known
from lcp_ref.report.pages.document import Drawing
from lcp_ref.report.pages.validation_page import FIGURES, validation_document
from lcp_ref.validation.result import Validation
from lcp_ref.validation.validate import algorithm_of, judge_run, require_only
from proofs_check.terms.errors import InputError

if TYPE_CHECKING:
    from lcp_ref.validation.answer_result import AnswerResult


class Judging(TypedDict, total=False):
    algorithm: Any
    kappa: Any
    x0: Any
    input_digits: int | None
    precision: int | None
    rho: Any
    reading: str | None
    tol: Any
    max_distance: Any
    max_time: Any


class Validating(Source, Judging, Stepping, Pictures, total=False):
    force: bool


@overload
def validate(
    problem: Any, q: Any = None, *, iterates: Any, **options: Unpack[Validating]
) -> Validation: ...
@overload
def validate(
    problem: Any, q: Any = None, *, answer: Any, **options: Unpack[Validating]
) -> "AnswerResult": ...
def validate(
    problem: Any,
    q: Any = None,
    *,
    iterates: Any = None,
    answer: Any = None,
    **options: Unpack[Validating],
) -> "Validation | AnswerResult":
    """Judge `iterates` (a file, rows, or {"X": …, "S": …, "mu": …}) or `answer` (a file or x).

    The keywords are the command's options: see docs/validate.md.
    """
    if (iterates is None) == (answer is None):
        raise InputError("Give one of --iterates FILE, for a run, and --answer FILE, for an x.")
    require_known(options, Validating)
    how = given(options, Judging, Stepping)
    if iterates is None:
        require_only({"eps", "tol", "max_distance", "max_time"}, how, "--answer")
    algorithm = None if iterates is None else algorithm_of(how)
    drawing = Drawing(options, bool(options.get("force")))
    drawing.require_among(FIGURES)
    drawing.check_outputs(
        [problem, q, iterates, answer, *how.values(), *given(options, Source).values()]
    )
    loaded = load(problem, q, x0=how.get("x0"), kappa=how.get("kappa"), **given(options, Source))
    result: Validation | AnswerResult
    if algorithm is None:
        from lcp_ref.validation.answer import validate_answer

        result = validate_answer(loaded, answer, **how)
    else:
        result = judge_run(loaded, iterates, algorithm, how)
    result = result.with_read(joined(loaded.read, result.read))
    if drawing.wanted:
        drawing.write(validation_document(result, loaded.name))
    return result
