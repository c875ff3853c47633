"""Any method but the paper's, from the data that a trace holds. docs/traces.md specifies them.

An audit builds its method from the same data, so it checks what `verify` will.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from proofs_check.check.stored import read_number, require_keys
from proofs_check.methods.claim import Claim
from proofs_check.methods.direction import Direction
from proofs_check.methods.direction_page import DirectionPage, Shape
from proofs_check.methods.family import about_kappa, method_of, stays_near
from proofs_check.methods.general.claims import run_claims, step_claims, tie_rules
from proofs_check.methods.general.constants import read_constants
from proofs_check.methods.page import Tie
from proofs_check.methods.quantities import MethodQuantities
from proofs_check.methods.symbols import Symbols
from proofs_check.terms.errors import InputError
from proofs_check.terms.expression import parse, parse_condition
from proofs_check.terms.numbers import brief, quoted
from proofs_check.terms.tree import inputs, sqrt

MAX_LEMMAS = 200
_KEYS = "direction shape xi_sq Xi_sq gamma"


def direction_record(direction: Direction, shape: str) -> dict[str, Any]:
    return {
        "direction": direction.text,
        "shape": shape,
        "xi_sq": brief(direction.xi_sq),
        "Xi_sq": None if direction.Xi_sq is None else brief(direction.Xi_sq),
        "gamma": brief(direction.gamma) if shape == "corrector-predictor" else "1",
    }


def read_method(record: Any, where: str) -> DirectionPage:
    general = isinstance(record, dict) and "theorem" in record
    own_keys = "theorem" if general else "name tau theta side_conditions lemmas"
    require_keys(record, f"{_KEYS} {own_keys}", where)
    try:
        at = _quantities(record, where)
        return (_by_the_theorem if general else _by_its_lemmas)(at, record, where)
    except TypeError:  # from building a term
        raise InputError(f"{where}: the direction is nested too deep, or has no v.") from None


def _require(condition: bool, where: str, rule: str) -> None:
    if not condition:
        raise InputError(f"{where}: {rule}.")


def _quantities(record: Mapping[str, Any], where: str) -> MethodQuantities:
    shape, shapes = record["shape"], get_args(Shape)
    _require(shape in shapes, where, f"the shape must be {' or '.join(shapes)}")
    xi_sq, gamma = (read_number(record[key], f"{where}: {key}") for key in ("xi_sq", "gamma"))
    Xi_sq = None if record["Xi_sq"] is None else read_number(record["Xi_sq"], f"{where}: Xi_sq")
    _require(0 <= xi_sq < 1 and (Xi_sq is None or Xi_sq > 1), where, "it needs 0 ≤ ξ < 1 < Ξ")
    _require(gamma > 0, where, "γ must be positive")
    _require(gamma == 1 or shape != "full-newton", where, "γ must be 1 without a predictor")
    return MethodQuantities(Direction(record["direction"], xi_sq, Xi_sq, gamma), shape)


def _method(
    at: MethodQuantities,
    record: Mapping[str, Any],
    claims: list[Claim],
    ties: list[Tie],
    **rest: Any,
) -> DirectionPage:
    groups = {"The theorem's bounds": claims, "At every step": [*about_kappa(at), stays_near(at)]}
    return method_of(at, groups, ties, theta_limit=1 / at.direction.gamma, record=record, **rest)


def _by_the_theorem(at: MethodQuantities, record: Mapping[str, Any], where: str) -> DirectionPage:
    constants = read_constants(record["theorem"], f"{where}: theorem")
    return _method(
        at,
        record,
        step_claims(at, constants),
        tie_rules(at),
        name="a short-step method",
        tau=constants.tau_factor / at.K,
        theta=constants.rate / at.direction.gamma / (at.K * sqrt(at.n)),
        side_conditions=(),
        run_claims=tuple(run_claims(at, constants)),
    )


def _by_its_lemmas(at: MethodQuantities, record: Mapping[str, Any], where: str) -> DirectionPage:
    name, sides, lemmas = record["name"], record["side_conditions"], record["lemmas"]
    _require(_is_a_line(name), where, "the name must be one line of text")
    _require(isinstance(sides, list), where, "the side conditions must be a list")
    _require(
        isinstance(lemmas, list) and len(lemmas) <= MAX_LEMMAS,
        where,
        f"the lemmas must be a list of at most {MAX_LEMMAS}",
    )
    names = {"n": at.n, "kappa": at.kappa, "κ": at.kappa, "K": at.K}
    method = _method(
        at,
        record,
        [],
        [],
        name=name,
        tau=parse(record["tau"], names, f"{where}: τ"),
        theta=parse(record["theta"], names, f"{where}: θ"),
        side_conditions=tuple(parse_condition(c, names, f"{where}: a condition") for c in sides),
        run_claims=(),
    )
    whole = joined(method, [_lemma(lemma, method, where) for lemma in lemmas])
    return replace(whole, claims=tuple(sorted(whole.claims, key=lambda c: not c.supplied)))


def _is_a_line(text: Any) -> bool:
    return isinstance(text, str) and text.isprintable() and 0 < len(text) <= 200


def _lemma(record: Any, method: DirectionPage, where: str) -> Claim:
    require_keys(record, "name title given then", f"{where}: a lemma")
    given, then = record["given"], record["then"]
    _require(
        _is_a_line(record["name"])
        and isinstance(record["title"], str)
        and isinstance(given, list)
        and isinstance(then, list)
        and len(then) > 0,
        where,
        "a lemma needs a name, a title, a list of hypotheses and a list of conclusions",
    )
    return replace(read_claim(record, method.vocabulary), group="The method's lemmas")


def read_claim(record: Mapping[str, Any], vocabulary: Mapping[str, Any]) -> Claim:
    where = f"In the claim {quoted(record['name'])}, a condition"
    given, then = (
        tuple(parse_condition(text, vocabulary, where) for text in record[key])
        for key in ("given", "then")
    )
    return Claim(record["name"], record["title"], given, then)


def joined(method: DirectionPage, claims: Sequence[Claim]) -> DirectionPage:
    taken = {claim.name.partition(":")[0] for claim in method.claims + method.run_claims}
    for claim in claims:
        if claim.name in taken or ":" in claim.name:
            raise InputError(
                f"The claim name {claim.name!r} is taken, or contains a colon. Choose another."
            )
        taken.add(claim.name)
    claims = [replace(claim, supplied=True) for claim in claims]
    of_run = [claim for claim in claims if _is_about_the_run(claim, method)]
    of_step = [claim for claim in claims if claim not in of_run]
    return replace(
        method, claims=(*method.claims, *of_step), run_claims=(*method.run_claims, *of_run)
    )


def _is_about_the_run(claim: Claim, method: DirectionPage) -> bool:
    """Then it must be an upper bound on N, since a run that stops early knows only N > k."""
    at = Symbols
    rest = [side for c in claim.given for side in (c.left, c.right)] + [c.right for c in claim.then]
    lefts = [c.left for c in claim.then]
    if not inputs(*rest, *lefts) & {at.N, at.gap_0}:
        return False
    constants = {at.n, at.kappa, at.tau, at.theta, at.eps, at.gap_0}
    facts = {at.fixed_step.right, method.parameters.right}
    if set(lefts) != {at.N} or not inputs(*rest) <= constants | facts:
        raise InputError(
            f"The claim {claim.name!r} is about a whole run. Write it as at_most(at.N, bound), "
            "with a bound in n, kappa, tau, theta, eps and gap_0."
        )
    return True
