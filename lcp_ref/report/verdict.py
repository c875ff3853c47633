"""The sentences that state an audit's verdict, for the terminal and for the page alike."""

from lcp_ref.common.words import counted, number, vector_named
from proofs_check.core.judge import SINGULAR
from proofs_check.driver.summary import Summary
from proofs_check.methods.paper.method import ABOUT_PARAMETERS, RUN_CLAIMS, STEP_CLAIMS

_STARTS = {
    "e": "The start is x = e.",
    "given": "The start is your x0.",
    "found": "The start is a point found on the central path, and confirmed by the checker.",
    "enlarged": "The start is a centred point of the enlarged problem, confirmed by the checker.",
}


def verdict(summary: Summary) -> list[str]:
    """What was shown, in a sentence or three."""
    if summary.status == "refuted":
        return [_blame(summary)]
    if summary.status == "undecided":
        return [_doubt(summary)]
    if summary.iterations == 0:
        return ["The start is already within ε, so no step was taken and none was checked."]
    sentences = [f"Every claim that applies holds, in its correct form, at {_extent(summary)}."]
    if summary.kappa.basis == "assumed":
        sentences.append("That is certified for these steps; κ is not proved.")
    if summary.enlarged:
        sentences.append("The run was on the enlarged problem, not on yours as it stands.")
    return sentences


def _extent(summary: Summary) -> str:
    steps = counted(summary.iterations, "iteration")
    end = f"to xᵀs ≤ {number(summary.eps)}" if summary.stopped == "converged" else "short of ε"
    if summary.scope == "stretch":
        return f"a stretch of {steps} that starts in the neighbourhood and runs {end}"
    if summary.scope == "full":
        return f"all {steps}, from the start {end}"
    return f"the first {steps}: a prefix of the run, {end}"


def _failed(summary: Summary) -> str:
    """The failures that the cause is about."""
    papers = {claim.name for claim in STEP_CLAIMS + RUN_CLAIMS}

    def whose(name: str) -> str:
        if name in ABOUT_PARAMETERS and not summary.paper_parameters:
            return "parameters"
        return "printed" if ":printed" in name else "paper" if name in papers else "own-claim"

    return ", ".join(name for name in summary.failures if whose(name) == summary.cause)


def _blame(summary: Summary) -> str:
    match summary.cause:
        case "kappa":
            return _too_small(summary)
        case "step":
            return (
                f"Point {summary.first_bad_step} is not what Algorithm 3.1 gives: "
                f"{summary.reason}. The fault is in the run, not in the paper."
            )
        case "trace":
            return f"The trace states something false: {summary.reason}."
        case "parameters":
            return (
                f"Your τ and θ break {_failed(summary)}. The paper claims that only "
                "for its own parameters, so this says nothing against it."
            )
        case "own-claim":
            return (
                f"Your own claim is false: {_failed(summary)}. "
                "No claim of the paper failed in its correct form."
            )
        case "printed":
            return f"These are false as printed: {_failed(summary)}. No corrected form failed."
    return (
        f"A statement of the paper is wrong: {_failed(summary)}. Its hypotheses hold at the "
        "failing step, (1) among them, so κ is not to blame."
    )


def _too_small(summary: Summary) -> str:
    kappa = summary.kappa
    text = (
        f"Your κ = {number(kappa.value)} is too small for M; this says nothing against the paper."
    )
    if kappa.witness is not None:
        text += f" Definition (1) fails on {vector_named('x', kappa.witness, 12)}"
        text += "." if summary.mu is None else f", from iteration {summary.first_bad_step}."
    if summary.reason == SINGULAR:
        return f"{text} The Newton system is singular there, so M is not sufficient for any κ."
    if summary.local_handicap is not None and summary.local_handicap > (kappa.value or 0):
        return f"{text} It needs a κ of about {number(summary.local_handicap)}."
    return text + (
        " It fails there for every κ: M is not sufficient." if summary.mu is None else ""
    )


def _doubt(summary: Summary) -> str:
    if summary.stopped == "no-kappa":
        witness = summary.kappa.witness
        shown = "" if witness is None else f" The witness is {vector_named('x', witness, 12)}."
        return (
            f"Algorithm 3.1 needs a κ, but {summary.reason}.{shown} With --kappa K the run "
            "goes ahead with K assumed, and checks (1) at each step."
        )
    open_claims = ", ".join(name for name, counts in summary.claims.items() if counts.undecided)
    so_far = f"no claim has failed in {counted(summary.iterations, 'iteration')}"
    doubts = f" Undecided at some steps: {open_claims}." if open_claims else ""
    if summary.stopped == "interrupted":
        return f"Interrupted: {so_far}.{doubts}"
    if summary.stopped == "cut-short":
        return (
            f"The trace is cut short. It holds as far as it goes: {so_far}.{doubts} "
            "`lcp-ref audit --trace FILE --resume` continues it."
        )
    if summary.reason:
        return f"The run could not go on, as {summary.reason}; {so_far}.{doubts}"
    return f"The run is complete, and {so_far}.{doubts}"


def parameters(summary: Summary) -> list[str]:
    """κ and its basis, τ, θ and the start."""
    if summary.tau is None:
        return list(getattr(summary, "notes", ()))
    theta = "varies from step to step" if summary.theta is None else "= " + number(summary.theta)
    whose = (
        "These are the paper's τ and θ."
        if summary.paper_parameters
        else "These τ and θ are outside the paper's theory; a claim is decided where its "
        "hypotheses hold."
    )
    sentences = [
        f"κ = {number(summary.kappa.value)} ({summary.kappa.basis}), τ = {number(summary.tau)}, "
        f"θ {theta}. {whose}"
    ]
    if summary.local_handicap is not None:
        sentences.append(f"The largest local handicap met was {number(summary.local_handicap)}.")
    if start := getattr(summary, "start", None):
        sentences.append(_STARTS[start])
    return [*sentences, *getattr(summary, "notes", ())]
