"""`prove`: a verdict on every claim, for all n and κ."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from proofs_check.kernel.rules import TRUSTED
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.own import with_own
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.methods.user_code import own_claims
from proofs_check.proving.checking import Checked, check_in_general, check_the_paper, trusted_in
from proofs_check.proving.choice import choose
from proofs_check.proving.general.solving import Fitted, least_refuted, longest_rate, read_factor
from proofs_check.proving.paper.argument import bound_over_tau, longest_theta_factor
from proofs_check.proving.paper.errata import OMISSIONS, UNREFUTED, without_h
from proofs_check.proving.paper.statements import Constants, claims_for
from proofs_check.proving.verdicts import Finding, Instance, Proof, Trusted, theorem_on
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import fraction
from proofs_check.terms.tree import Condition, Term, apply, at_most, below, ceil, log, sqrt
from proofs_check.verifying.summary import MethodUsed, Progress


def prove(
    *,
    tau_factor: Any = None,
    theta_factor: Any = None,
    sharp: bool = False,
    phi: Any = None,
    phi_bar: Any = None,
    direction: Any = None,
    shape: str | None = None,
    best: bool | None = None,
    method: Any = None,
    claims: Any = None,
    coq: Any = None,
    force: bool = False,
    progress: Progress = None,
) -> Proof:
    """Check the argument for τ = tau_factor/K and θ = theta_factor/(K√n), with K = 1 + 4κ.

    For the paper's method that is its own argument, by default with its 1/16 and 1/4; `sharp`
    puts the sharpened Lemma 4.5 into z. For any other, or with `best`, it is the general theorem.
    A user's `method` and `claims` are proved line by line. `coq` is a folder for the proof.
    """
    spelt = {"phi": phi, "phi_bar": phi_bar, "direction": direction}
    factors = {"tau_factor": tau_factor, "theta_factor": theta_factor}
    chosen = choose(**spelt, **factors, shape=shape, best=best, method=method)
    page = with_own(chosen.method, own_claims(claims))
    if sharp and chosen.method is not PAPER:
        raise InputError("--sharp is about the paper's Lemma 4.5. Leave it out for this method.")
    if method is not None and (tau_factor is not None or theta_factor is not None):
        raise InputError("--method gives τ and θ. Leave out --tau-factor and --theta-factor.")
    if method is not None:
        checked, proof = _of_a_users(page, progress)
    else:
        assert isinstance(page, DirectionPage)
        if chosen.solved:
            checked, proof = _in_general(page, chosen.solved)
        else:
            checked, proof = _of_the_paper(page, tau_factor, theta_factor, bool(sharp))
        proof = _with_lemmas(proof, checked, progress)
    proof = replace(proof, form=chosen.sentence)
    return proof if coq is None else _with_coq(proof, checked, coq, bool(force))


def _of_the_paper(
    page: DirectionPage, tau_factor: Any, theta_factor: Any, sharp: bool
) -> tuple[Checked, Proof]:
    paper = Constants()
    A = _factor(tau_factor, "--tau-factor", paper.tau_factor)
    B = _factor(theta_factor, "--theta-factor", paper.theta_factor)
    constants = Constants(A, B, sharp)
    checked = check_the_paper(constants)
    bound = checked.claims["theorem-4.12"].then[0].right
    proof = _by_a_script(checked, page, A, B, "theorem-4.12", [page.neighbourhood[0]], bound)
    audited = claims_for(paper)
    proof = replace(
        proof,
        claims={
            name: replace(found, restated=audited.get(name, found._claim) != found._claim)
            for name, found in proof.claims.items()
        },
        without_h={name: without_h(name) for name in OMISSIONS},
        sharp=sharp,
        bound_over_tau=bound_over_tau(constants),
        longest_theta_factor=longest_theta_factor(replace(constants, sharp=False)),
        longest_sharp_theta_factor=longest_theta_factor(replace(constants, sharp=True)),
    )
    for name, counterexample in proof.without_h.items():
        if counterexample is None:
            proof = _failing(proof, f"{name}/without-H", UNREFUTED)
    return checked, proof


def _factor(value: Any, flag: str, default: Fraction) -> Fraction:
    return default if value is None else fraction(read_factor(value, flag))


def _in_general(page: DirectionPage, solved: Fitted) -> tuple[Checked, Proof]:
    checked, k, gamma = check_in_general(solved), solved.asked, fraction(page.gamma)
    xi, v = fraction(solved.direction.xi_sq.sqrt()), page.vocabulary["v"]
    Xi = None if solved.direction.Xi_sq is None else fraction(solved.direction.Xi_sq.sqrt())
    domain = [below(xi, v)] if Xi is None else [below(xi, v), below(v, Xi)]
    # The bound of the claim `iterations`, with the numbers in place of U and t.
    count = at.K * sqrt(at.n) / k.rate * log(at.gap_0 / ((1 - k.excess) * at.eps))
    A, B = fraction(k.tau_factor), fraction(k.rate) / gamma
    proof = _by_a_script(checked, page, A, B, "iterations", domain, apply("max", 0, ceil(count)))
    refuted, longest = least_refuted(solved), longest_rate(solved)
    instance = Instance(
        xi=xi,
        Xi=Xi,
        constants=k.to_json(),
        conditions=checked.conditions,
        best_tau_factor=fraction(solved.best.tau_factor),
        best_rate=fraction(solved.best.rate),
        refuted_rate=refuted.theta * gamma if refuted and refuted.theta else None,
        counterexample=refuted,
    )
    factor = fraction(longest) / gamma if longest else None
    return checked, replace(proof, theorem=instance, longest_theta_factor=factor)


def _by_a_script(
    checked: Checked,
    page: DirectionPage,
    A: Fraction,
    B: Fraction,
    last: str,
    domain: list[Condition],
    bound: Term,
) -> Proof:
    """For τ = A/K and θ = B/(K√n). The claim named `last` is the theorem."""
    graph, outcomes = checked.script.graph, checked.outcomes
    argued = replace(page, tau=A / at.K, theta=B / (at.K * sqrt(at.n)))
    claims = {name: checked.finding(name, argued) for name in checked.claims}
    near = [*domain, at_most(page.vocabulary["delta"], at.tau)]
    proof = Proof(
        status="certified",
        claims=claims,
        trusted=_trusted(checked),
        obligations=len(graph),
        certificates=sum(len(o.goals) for name, o in graph.items() if not outcomes[name].failed),
        tau_factor=A,
        theta_factor=B,
        method=MethodUsed.of(page),
        rate=B * fraction(page.gamma),
        _theorem=theorem_on(argued, claims[last].verdict, near, bound),
    )
    for outcome in outcomes.values():
        proof = _failing(proof, outcome.failed, outcome.reason)
    for found in claims.values():
        proof = _failing(proof, found.failed_obligation, found.note)
    return proof


def _trusted(checked: Checked) -> tuple[Trusted, ...]:
    used = {*trusted_in(checked.script.graph), "calculus"}  # which gave p, if nothing else
    return tuple(Trusted(name, text) for name, text in TRUSTED.items() if name in used)


def _failing(proof: Proof, obligation: str | None, reason: str) -> Proof:
    """An earlier failure stands."""
    if proof.status != "certified" or obligation is None:
        return proof
    return replace(proof, status="undecided", failed_obligation=obligation, reason=reason)


def _with_lemmas(proof: Proof, checked: Checked, progress: Progress) -> Proof:
    """A lemma is held to the τ and θ for which the script argues, and may use what that proves."""
    page, proved = proof._theorem._page, checked.proved()
    claims = page.claims + page.run_claims
    if not any(claim.supplied for claim in claims):
        return proof
    from proofs_check.proving.lines.prover import Prover
    from proofs_check.proving.lines.theorem import try_lemmas

    built_in = [proved[c.name] for c in claims if not c.supplied and c.name in proved]
    return _with_lines(proof, try_lemmas(Prover(page, built_in, progress), claims))


def _of_a_users(page: Page, progress: Progress) -> tuple[Checked | None, Proof]:
    """With the general theorem, if the method's is an instance of it."""
    from proofs_check.proving.general.covering import cover_of, try_direction
    from proofs_check.proving.lines.theorem import try_page

    general, trusted = None, tuple[Trusted, ...]()
    if isinstance(page, DirectionPage):
        cover = cover_of(page)
        lemmas, own = try_direction(page, cover, progress)
        trusted = _trusted(cover.general)
        if cover.holds and own.verdict == "proved":
            general = cover.general
    else:
        lemmas, own = try_page(page, progress)
    used = MethodUsed.of(page)
    proof = Proof(status="certified", method=used, trusted=trusted, own=own, _theorem=own)
    return general, _with_lines(proof, lemmas)


def _with_lines(proof: Proof, lemmas: dict[str, Finding]) -> Proof:
    """With the verdicts on a user's lemmas, and on the parts of their theorem."""
    from proofs_check.proving.lines.rules import TRUSTED as TRUSTED_IN_LINES

    taken = proof.claims | proof._theorem.parts
    lemmas = {f"{name}:own" if name in taken else name: found for name, found in lemmas.items()}
    lines = lemmas | proof._theorem.parts
    for name, line in lines.items():
        if line.verdict == "open":
            lines[name] = replace(line, failed_obligation=name)
            proof = _failing(proof, name, line.note)
    is_refuted = any(line.verdict == "refuted" for line in lines.values())
    return replace(
        proof,
        status="refuted" if is_refuted else proof.status,
        claims=proof.claims | lines,
        lemmas={name: lines[name] for name in lemmas},
        trusted=(*proof.trusted, *(Trusted(*pair) for pair in TRUSTED_IN_LINES.items())),
        certificates=proof.certificates + sum(len(line._goals) for line in lines.values()),
    )


def _with_coq(proof: Proof, checked: Checked | None, directory: Any, force: bool) -> Proof:
    from proofs_check.proving.coq.build import in_coq

    goals = {name: line._goals for name, line in proof.claims.items() if line._goals}
    if checked and proof._theorem.verdict != "proved":
        return replace(proof, coq_note="No Coq project was written, as the theorem is not proved.")
    if not (checked or goals):
        return replace(proof, coq_note="No Coq project was written, as no line has a certificate.")
    script, solved = (checked.script, checked.solved) if checked else (None, None)
    instance = (solved.direction, solved.asked) if solved else None
    found = in_coq(directory, script, instance, lines=goals, force=force, covers=bool(proof.own))
    proof = replace(proof, coq=found.status, coq_note=found.sentence)
    return _failing(proof, "coq", "Coq rejects it") if found.status == "rejected" else proof
