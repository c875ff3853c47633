"""An unchecked run, for a person."""

from lcp_ref.report.end_point import describe_end_point
from lcp_ref.report.words import counted, paragraph
from lcp_ref.running import Run

_ENDINGS = {
    "converged": "Reached ε after {}.",
    "iteration-limit": "Stopped after {}, short of ε.",
    "interrupted": "Interrupted after {}.",
    "left-neighbourhood": "Left the neighbourhood after {}: κ is too small, or θ too large.",
}


def describe_run(run: Run, name: str) -> str:
    ending = _ENDINGS[run.stopped].format(counted(run.iterations, "iteration"))
    texts = [f"{ending} No claim was checked; `lcp-ref audit` does that.", *run.notes]
    if run.stopped != "left-neighbourhood":
        texts.append(describe_end_point(run.x, run.gap, run.box))
    return "\n".join([f"{run.status.upper()}  {name}, n = {run.n}", *map(paragraph, texts)])
