"""Which method is meant: the paper's, one that the general theorem covers, or a user's own."""

from typing import TYPE_CHECKING, Any, NamedTuple, get_args

from flint import ctx, fmpq

from proofs_check.check.stored import read_number
from proofs_check.methods.direction import Direction
from proofs_check.methods.direction_page import Shape
from proofs_check.methods.own import written
from proofs_check.methods.page import Page
from proofs_check.methods.paper.method import PAPER
from proofs_check.methods.record import direction_record, read_method
from proofs_check.methods.stating import Described
from proofs_check.methods.user_code import own_method
from proofs_check.terms.errors import InputError
from proofs_check.terms.evaluate import Values
from proofs_check.terms.expression import parse
from proofs_check.terms.numbers import approximately, as_typed, brief, quoted
from proofs_check.terms.surds import Surd
from proofs_check.terms.tree import at_most

if TYPE_CHECKING:
    from proofs_check.proving.general.solving import Fitted

_PAPERS_DOMAIN = fmpq(1, 2), None  # of v²


class Chosen(NamedTuple):
    method: Page
    sentence: str = ""  # how the direction was read, if one was given
    solved: "Fitted | None" = None  # the general theorem's constants, if the method has those


def choose(
    *,
    phi: Any = None,
    phi_bar: Any = None,
    direction: Any = None,
    shape: Any = None,
    best: Any = None,
    method: Any = None,
    tau_factor: Any = None,
    theta_factor: Any = None,
) -> Chosen:
    """The factors become the method's own τ and θ where the general theorem proves them."""
    spelt = phi, phi_bar, direction
    if method is not None:
        if best or any(option is not None for option in (*spelt, shape)):
            raise InputError("--method gives the direction, the shape, τ and θ. Give it alone.")
        own = own_method(method)
        return _described(own) if isinstance(own, Described) else Chosen(own)
    as_in_paper = _shape(shape) == PAPER.shape and not best
    if as_in_paper and spelt in ((None, None, None), ("t^2", None, None)):
        return Chosen(PAPER)  # without waiting for sympy
    from proofs_check.proving.general.reading import read_direction
    from proofs_check.proving.general.solving import solve

    reading = read_direction(*spelt)
    if as_in_paper and reading.is_papers and not _undefined(reading.as_typed, _PAPERS_DOMAIN):
        return Chosen(PAPER, f"{reading.sentence} That is the paper's direction.")
    solved = solve(reading, _shape(shape), tau_factor, theta_factor)
    return Chosen(solved.page(), reading.sentence, solved)


def _shape(shape: Any) -> Shape:
    for known in get_args(Shape):
        if shape in (None, known):
            return known  # type: ignore[no-any-return]
    raise InputError(f"--shape is {quoted(shape)}; it must be {' or '.join(get_args(Shape))}.")


def _undefined(as_typed: str, domain: tuple[fmpq, fmpq | None]) -> str:
    """Where in ξ² < v² < Ξ², if anywhere. The simplified p may have lost a pole or a logarithm."""
    from proofs_check.proving.general.conditions import undefined

    fault = undefined(Direction(as_typed, *domain, fmpq(1)))
    if fault is None:
        return ""
    if fault.is_false and fault.place is not None:
        return f"is not defined at v = {brief(fault.place)}"
    return f"may not be defined near v = {approximately(fault.place or fmpq(1))}"


def _described(own: Described) -> Chosen:
    """Where the file is silent, ξ, Ξ and γ are those of the general theorem."""
    from proofs_check.proving.general.reading import read_direction
    from proofs_check.proving.general.solving import solve

    reading, shape = read_direction(own.phi, own.phi_bar, own.direction), _shape(own.shape)
    record = direction_record(solve(reading, shape).direction, shape)
    if own.xi is not None:
        record["xi_sq"] = _rational(own.xi, "ξ", power=2)
    if own.Xi is not None:
        record["Xi_sq"] = None if str(own.Xi) == "inf" else _rational(own.Xi, "Ξ", power=2)
    if own.gamma is not None:
        record["gamma"] = _rational(own.gamma, "γ", power=1)
    xi_sq, Xi_sq = (record[key] and read_number(record[key], key) for key in ("xi_sq", "Xi_sq"))
    if where := _undefined(reading.as_typed, (xi_sq, Xi_sq)):
        raise InputError(
            f"The method's function {where}. Set xi and Xi so that it is defined between them, "
            "or leave them out."
        )
    record |= {
        "name": own.name,
        "tau": _text(own.tau, "τ"),
        "theta": _text(own.theta, "θ"),
        "side_conditions": list(own.side_conditions),
        "lemmas": [written(lemma) for lemma in own.lemmas],
    }
    return Chosen(read_method(record, f"The method {quoted(own.name)}"), reading.sentence)


def _text(given: Any, name: str) -> str:
    """As on a page, 1 / 3 is a third."""
    is_a_float = isinstance(given, float)
    return brief(as_typed(given, f"The method's {name}")) if is_a_float else str(given)


def _rational(given: Any, name: str, power: int) -> str:
    values, term = Values(Surd, {}), parse(_text(given, name), {}, f"The method's {name}")
    with ctx.workprec(64):
        if not (values[term**power].is_rational and values.truth(at_most(0, term))):
            kind = "a rational number" if power == 1 else "the root of a rational number"
            raise InputError(f"The method's {name} must be {kind}, and not negative.")
    return brief(values[term**power].c)
