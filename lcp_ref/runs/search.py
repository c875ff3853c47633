"""`search`: an exact counterexample to a claim, or its worst case."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from lcp_ref.options import Choice, Factors, given, require_known, whole
from proofs_check.check.result import BRIEF, Result
from proofs_check.check.setting import require
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.user_code import own_claims
from proofs_check.proving.choice import choose
from proofs_check.proving.explain import Catalogue, matching
from proofs_check.refuting.counterexample import LcpCounterexample, rounded_down
from proofs_check.refuting.search import Tightest, refute
from proofs_check.refuting.steps import Scope
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import exact, fraction
from proofs_check.terms.tree import Term, sqrt
from proofs_check.verifying.summary import MethodUsed


class _Options(Choice, Factors, total=False):
    pass


@dataclass(frozen=True, kw_only=True)
class Search(Result):
    claim: str
    counterexample: LcpCounterexample | None
    examples: int  # how many small problems were tried
    held: int  # on how many of them the hypotheses and the conclusions were shown true
    undecided: int  # on how many a side was not defined, or a tie could not be settled
    extremes: int  # how many constructed steps or runs were tried
    applied: bool  # whether anything met the hypotheses
    max_n: int
    max_kappa: Fraction = field(metadata=BRIEF)
    varied: tuple[str, ...]  # of τ, θ, lengths and parameters, those that were not held fixed
    seed: int
    method: MethodUsed
    form: str  # how the direction was read, if one was given
    tightest: Tightest | None = None
    tightest_of_each: tuple[Tightest, ...] | None = None  # conclusion that has a ratio


def search(
    claim: str | Claim,
    *,
    claims: Any = None,
    examples: int | None = None,
    max_n: int | None = None,
    max_kappa: Any = None,
    seed: int | None = None,
    tightest: bool = False,
    **options: Unpack[_Options],
) -> Search:
    """`claim` is a name, a `lemma(…)` or a `@claim`. The status is "refuted" or "undecided"."""
    require_known(options, _Options)
    page, form, _ = choose(**given(options, _Options))
    target, page = _target(claim, claims, page)
    run = target in page.run_claims
    if tightest and run:
        raise InputError(f"{target.name} is about a whole run. --tightest is for one about a step.")
    if run and any(choice.value is None for choice in page.choices):
        raise InputError(
            "The number of iterations depends on which longest lengths are found. Search the "
            "claims that bound it: positive, neighbourhood, decrease and gap."
        )
    examples = whole((60 if run else 600) if examples is None else examples, "--examples", 1, 10**7)
    seed = whole(seed or 0, "--seed", 0, 2**64)
    usual_n = 8 if run or page.own_values else 64
    max_n = whole(usual_n if max_n is None else max_n, "--max-n", 1, 64)
    kappa = Scope().max_kappa if max_kappa is None else exact(max_kappa, "--max-kappa")
    require(0 <= kappa <= 10**9, "--max-kappa", kappa, "from 0 to 1e9")
    done = refute(page, target, Scope(max_n, kappa, _fixed(page, target, options)), seed, examples)
    each = tuple(filter(None, map(done.tightest, target.then))) if tightest else None
    largest = max(each or (), key=lambda one: one.ratio, default=None)
    found = done.counterexample or (largest.witness if largest and largest.ratio > 1 else None)
    symbols = [*page.own_values, *(choice.symbol for choice in page.choices)]
    return Search(
        status="refuted" if found else "undecided",
        claim=target.name,
        counterexample=found,
        examples=done.verdicts.total(),
        held=done.verdicts["holds"],
        undecided=done.verdicts["undecided"],
        extremes=done.tried,
        applied=done.applied,
        max_n=max_n,
        max_kappa=fraction(kappa),
        varied=tuple(t.label for t in symbols if not run and t not in done.scope.fixed),
        seed=seed,
        method=MethodUsed.of(page),
        form=form,
        tightest=largest,
        tightest_of_each=each,
    )


def _target(claim: str | Claim, source: Any, method: Page) -> tuple[Claim, Page]:
    """As an audit has it: `prove` adds the method's τ and θ to the hypotheses of some."""
    if isinstance(claim, Claim) and claim in Catalogue(method).searchable.values():
        return claim, method
    catalogue = Catalogue(method, own_claims(claim if isinstance(claim, Claim) else source))
    name = claim.name if isinstance(claim, Claim) else claim
    if name not in catalogue.searchable:
        if len(names := matching(name, catalogue.claims)) > 1:
            raise InputError(f"{name} has two forms. Search {' or '.join(names)}.")
        raise InputError(
            f"{name} is not evaluated on a step or a run, so it cannot be searched. "
            f"`lcp-ref explain {name}` shows its verdict."
        )
    return catalogue.searchable[name], catalogue.method


def _fixed(page: Page, claim: Claim, options: _Options) -> dict[Term, Term]:
    """τ = A/K and θ = B/(K√n), for the factors that are given."""
    A, B = options.get("tau_factor"), options.get("theta_factor")
    if not isinstance(page, DirectionPage):
        if A is not None or B is not None:
            raise InputError("A page has no τ or θ to scale. Change its constants in the file.")
        return {}
    fixed, own = {}, page.own_values
    if A is not None:
        fixed[at.tau] = _factor(A, "--tau-factor", fmpq(10**9)) / at.K
    if B is not None:
        fixed[at.theta] = _factor(B, "--theta-factor", page.theta_limit) / (at.K * sqrt(at.n))
    if not page.assumes_own_values(claim):
        return fixed
    places = (1, fmpq(0)), (4, fmpq(2)), (100, fmpq(1, 3))
    if any(rounded_down(fixed[t], *p) != rounded_down(own[t], *p) for t in fixed for p in places):
        raise InputError(
            f"{claim.name} assumes the method's own τ and θ. Leave out "
            "--tau-factor and --theta-factor, or give them to `lcp-ref prove`."
        )
    return {}


def _factor(value: Any, flag: str, limit: fmpq) -> fmpq:
    number = exact(value, flag)
    require(fmpq(1, 10**9) <= number < limit, flag, number, f"at least 1e-9, and below {limit}")
    return number
