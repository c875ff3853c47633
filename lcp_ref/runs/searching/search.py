"""`search`: a small exact counterexample to a claim, if Hypothesis can find one."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from lcp_ref.common.finding import find_quietly
from lcp_ref.common.ranges import whole
from lcp_ref.runs.plan import Parameters, parameters
from lcp_ref.runs.searching.cases import Example, cases
from proofs_check.core.claim import Claim
from proofs_check.core.errors import InputError
from proofs_check.core.result import Result
from proofs_check.core.setting import require
from proofs_check.methods.paper.method import RUN_CLAIMS, STEP_CLAIMS
from proofs_check.methods.paper.quantities import Quantities
from proofs_check.methods.user_code import own_claims
from proofs_check.proof.counterexamples import Judged, LcpCounterexample, judge_run, judge_step
from proofs_check.proof.explain import matching, with_own_claims
from proofs_check.proof.paper.argument import argument
from proofs_check.proof.paper.statements import STEP_IDENTITIES, Constants

MAX_N = 12
# As the audit has them: `prove` adds the paper's τ and θ to the hypotheses of two.
_SEARCHABLE = STEP_CLAIMS + RUN_CLAIMS + STEP_IDENTITIES


@dataclass(frozen=True, kw_only=True)
class Search(Result):
    claim: str
    counterexample: LcpCounterexample | None
    examples: int  # how many were tried, those of the shrinking included
    held: int  # on how many of them the hypotheses and the conclusions were shown true
    undecided: int  # on how many a side was not defined, or a tie could not be settled
    max_n: int
    seed: int


def search(
    claim: str | Claim,
    *,
    claims: Any = None,
    examples: int | None = None,
    max_n: int | None = None,
    seed: int | None = None,
    tau_factor: Any = None,
    theta_factor: Any = None,
) -> Search:
    """Try n = 1, 2, … in the neighbourhood (51), and then again outside it.

    `claim` is a name, or a claim made with `@claim`. The status is "refuted" or "undecided".
    """
    target = _own(claim) if isinstance(claim, Claim) else _named(claim, claims)
    run = target in RUN_CLAIMS
    examples = whole((60 if run else 600) if examples is None else examples, "--examples", 1, 10**7)
    max_n = whole(3 if max_n is None else max_n, "--max-n", 1, MAX_N)
    seed = whole(seed or 0, "--seed", 0, 2**64)
    chosen = parameters({"tau_factor": tau_factor, "theta_factor": theta_factor, "digits": 20})
    if chosen.theta_factor is not None:
        require(chosen.theta_factor < 1, "--theta-factor", chosen.theta_factor, "below 1")
    if Quantities.paper_parameters in target.given and _factors(chosen) != _factors(Parameters()):
        raise InputError(
            f"{target.name} assumes the paper's τ and θ. Leave out --tau-factor and "
            "--theta-factor, or give them to `lcp-ref prove`."
        )
    trial, found = _Trial(target, chosen), None
    rounds = [(n, near) for near in (True, False)[: 2 - run] for n in range(1, max_n + 1)]
    for i, (n, near) in enumerate(rounds):
        share = examples // len(rounds) + (i < examples % len(rounds))
        if share and (found := trial.round(n, near, share, seed)):
            break
    return Search(
        status="refuted" if found else "undecided",
        claim=target.name,
        counterexample=found,
        examples=trial.verdicts.total(),
        held=trial.verdicts["holds"],
        undecided=trial.verdicts["undecided"],
        max_n=max_n,
        seed=seed,
    )


def _factors(chosen: Parameters) -> tuple[fmpq, fmpq | None]:
    return chosen.tau_for(fmpq(1)), chosen.theta_for(fmpq(1), 1)


def _own(claim: Claim) -> Claim:
    """One of the paper's, or else one that cannot pass for the paper's."""
    if claim not in _SEARCHABLE:
        with_own_claims(argument(Constants()).claims, claim)
    return claim


def _named(name: str, source: Any) -> Claim:
    own = own_claims(source)
    every = with_own_claims(argument(Constants()).claims, own)
    names = matching(name, every)
    if len(names) > 1:
        raise InputError(f"{name} has two forms. Search {' or '.join(names)}.")
    searchable = {claim.name: claim for claim in _SEARCHABLE + own}
    if name not in searchable:
        raise InputError(
            f"{name} is not evaluated on a step or a run, so it cannot be searched. "
            f"`lcp-ref explain {name}` shows its verdict."
        )
    return searchable[name]


class _Trial:
    def __init__(self, claim: Claim, chosen: Parameters) -> None:
        self.claim, self.chosen, self.run = claim, chosen, claim in RUN_CLAIMS
        self.verdicts = Counter[str]()

    def round(self, n: int, near: bool, examples: int, seed: int) -> LcpCounterexample | None:
        strategy = cases(n, self.chosen, near=near, run=self.run)
        smallest = find_quietly(strategy, self._fails, seed, examples)
        return None if smallest is None else self._judged(smallest)[1]

    def _judged(self, case: Example) -> Judged:
        return (judge_run if self.run else judge_step)(self.claim, case.setting, case.point)

    def _fails(self, case: Example) -> bool:
        verdict, counterexample = self._judged(case)
        self.verdicts[verdict] += 1
        return counterexample is not None
