"""`lcp-ref validate`."""

from typing import Annotated, Any

from lcp_ref.cli import options as o
from lcp_ref.cli.output import finish
from lcp_ref.options.validate import Validating


@o.takes(Validating)
def command(
    problem: o.Problem,
    iterates: Annotated[
        str | None,
        o.option("--iterates", "FILE", "A run: a table k,mu,x1,…,s1,…, a trace, .mat or .npz."),
    ] = None,
    answer: Annotated[str | None, o.option("--answer", "FILE", "Any solver's x.")] = None,
    q: o.Q = None,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Judge another implementation's run, or any solver's answer."""
    keywords = o.keywords(locals())
    from lcp_ref.api.validate import validate

    result = validate(**keywords)
    if answer is not None:
        from lcp_ref.report.answer_text import describe_answer

        finish(result, as_json, lambda: describe_answer(result, problem))
    from lcp_ref.report.validation_text import describe_validation

    finish(result, as_json, lambda: describe_validation(result, problem))
