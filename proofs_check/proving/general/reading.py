"""From a user's φ, φ̄ or p to the text of p(v), which is all that is audited or proved."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from flint import arb, ctx, fmpq

from proofs_check.kernel.bisection import IN_SYMPY, evaluated, rational, series
from proofs_check.kernel.facts import subterms
from proofs_check.proving.directions import v
from proofs_check.proving.general.conditions import V
from proofs_check.terms.errors import InputError
from proofs_check.terms.expression import MAX_LENGTH, parse
from proofs_check.terms.numbers import quoted
from proofs_check.terms.tree import Term

MAX_DEGREE, MAX_PARTS, MAX_BITS, MAX_POWER, MAX_DEPTH = 128, 200, 333, 64, 80
_PAPERS = (v - v**3) / (2 * v**2 - 1)


@dataclass(frozen=True)
class ReadDirection:
    text: str  # p(v)
    gamma: fmpq  # −lim p(v)/v as v → ∞, or 1 if that is no positive rational
    sentence: str  # which form was used
    is_papers: bool
    as_typed: str  # in v. It may be undefined where p, which is simplified, is not


def read_direction(phi: Any = None, phi_bar: Any = None, direction: Any = None) -> ReadDirection:
    """At most one is given, as text. With none it is the paper's φ(t) = t²."""
    options = {"--phi": phi, "--phi-bar": phi_bar, "--direction": direction}
    chosen = {flag: text for flag, text in options.items() if text is not None} or {"--phi": "t^2"}
    if len(chosen) > 1:
        raise InputError(f"{' and '.join(chosen)} each give the direction. Give one of them.")
    ((flag, text),) = chosen.items()
    typed = parse(text, {"v" if flag == "--direction" else "t": V}, flag)
    return _read(flag, " ".join(text.split()), typed)


@lru_cache(maxsize=64)
def _read(flag: str, typed: str, value: Term) -> ReadDirection:
    try:
        p = _direction_of(flag, value)
        written = _text_of(p)
        read_back = parse(written, {"v": V}, f"The direction of {flag}")
        if read_back.depth > MAX_DEPTH:
            raise _TOO_LARGE
    except _UnusableError as error:
        raise InputError(f"{flag} {quoted(typed)} {error}.") from None
    _confirm(flag, value, read_back)
    sentence = {
        "--phi": f"φ(t) = {typed} is taken in form (6), as φ̄(t) = φ(t) − φ(√t), and gives",
        "--phi-bar": f"φ̄(t) = {typed} is taken in form (5), and gives",
        "--direction": "The direction is given as",
    }[flag] + f" p(v) = {written}."
    if flag == "--phi" and value == V:
        sentence += " The classical direction is --phi-bar t."
    is_papers = bool(p.is_rational_function(v) and sympy.cancel(p - _PAPERS) == 0)
    return ReadDirection(written, _gamma(p), sentence, is_papers, _in_v(flag, typed))


def _in_v(flag: str, typed: str) -> str:
    at_v = re.sub(r"\bt\b", "v", typed)
    at_w = re.sub(r"\bt\b", "(v^2)", re.sub(r"sqrt\( ?t ?\)", "v", typed))
    return f"({at_w}) - ({at_v})" if flag == "--phi" else at_w


def _confirm(flag: str, typed: Term, p: Term) -> None:
    """Hold what sympy gave against what was typed, in balls, on each side of v = 1."""
    with ctx.workprec(256):
        for x in (arb(1 - 2**-10), arb(1 + 2**-10)):
            at_1, at_v, at_w = (series(typed, y) for y in (arb(1), x, x * x))
            expected = {
                "--phi": 2 * (at_v[0] - at_w[0]) / (2 * x * at_w[1] - at_v[1]),  # (15)
                "--phi-bar": (at_1[0] - at_w[0]) / (x * at_w[1]),
                "--direction": at_v[0],
            }[flag]
            if not expected.overlaps(series(p, x)[0]):
                raise ArithmeticError(f"the direction of {flag} was derived wrongly")


class _UnusableError(Exception):
    """The rest of a sentence about what was typed."""


_TOO_LARGE = _UnusableError(
    f"is too large: it may have degree {MAX_POWER} in t, {MAX_PARTS} operations, and numbers of "
    "100 digits"
)


def _in_sympy(value: Term, x: Any) -> Any:
    def exp(argument: Any) -> Any:  # sympy turns exp(c·log a) into a power, and works it out
        coefficients = sympy.expand_mul(argument).as_coefficients_dict()
        if any(abs(c) > MAX_DEGREE for part, c in coefficients.items() if part.has(sympy.log)):
            raise _TOO_LARGE
        return sympy.exp(argument)

    return sympy.expand_log(evaluated(value, x, rational, IN_SYMPY | {"exp": exp}), factor=True)


def _degree(f: Any) -> Any:
    """About that of f over one denominator, with each function as a variable."""
    if f.is_Pow and f.exp.is_Rational:
        return _degree(f.base) * max(1, abs(f.exp))
    degrees = [_degree(arg) for arg in f.args] or [int(f.is_Symbol)]
    return max(degrees) if f.is_Add and f.is_polynomial(v) else sum(degrees)


def _direction_of(flag: str, value: Term) -> Any:
    parts = subterms(value)
    numbers = (part.number for part in parts if part.number is not None)
    if len(parts) > MAX_PARTS or any(number.height_bits() > MAX_BITS for number in numbers):
        raise _TOO_LARGE
    f = _in_sympy(value, v if flag == "--direction" else v**2)
    if _degree(f) > MAX_DEGREE:
        raise _TOO_LARGE
    if not all(coefficient.is_finite() for coefficient in series(value, arb(1))):
        variable = "v" if flag == "--direction" else "t"
        raise _UnusableError(f"has a pole at {variable} = 1, or is not real and smooth there")
    if flag == "--phi":
        f -= _in_sympy(value, v)
    if f.has(sympy.Abs, sympy.sign):
        raise _UnusableError("has the root of a square, which is not smooth. Write it without")
    at_1, slope = (sympy.simplify(g.subs(v, 1)) for g in (f, f.diff(v)))
    if flag != "--direction":
        if slope == 0:
            raise _UnusableError("gives no Newton direction: its slope at t = 1 is 0")
        f = 2 * (f.subs(v, 1) - f) / f.diff(v)  # (φ̄(1) − φ̄(v²))/(vφ̄′(v²)), for f = φ̄(v²)
    elif at_1 != 0:
        raise _UnusableError(f"is no Newton direction: it has no root at v = 1, but p(1) = {at_1}")
    elif slope != -2:
        raise _UnusableError(f"is no Newton direction: its slope at v = 1 is {slope}, not −2")
    if not f.is_rational_function(v):
        return sympy.factor_terms(f)
    top, bottom = sympy.fraction(sympy.cancel(f))
    return sympy.factor_terms(top, sign=False) / sympy.factor_terms(bottom, sign=False)


def _gamma(p: Any) -> fmpq:
    try:
        limit = sympy.limit(-p / v, v, sympy.oo)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sympy.PoleError):
        return fmpq(1)
    return fmpq(limit.p, limit.q) if limit.is_Rational and limit > 0 else fmpq(1)


def _text_of(p: Any) -> str:
    """It is worked out as exactly 0 at v = 1, so that a run can start on the central path."""
    text: str = _Printer().doprint(_rise(p)).replace("**", "^")
    if len(text) > MAX_LENGTH:
        raise _TOO_LARGE
    return text


def _rise(f: Any) -> Any:
    """f(v) − f(1), in which nothing irrational has to cancel at v = 1."""
    has_roots = any(not power.exp.is_Integer for power in f.atoms(sympy.Pow))
    if not (f.has(v) and (has_roots or f.has(sympy.exp, sympy.log, sympy.E))):
        return f - f.subs(v, 1)
    if f.is_Add:
        return sum(map(_rise, f.args))
    if f.is_Mul:
        a = min(f.args, key=lambda factor: factor.subs(v, 1) != 0)  # then there is one term
        return _rise(a) * (f / a) + a.subs(v, 1) * _rise(f / a)
    if f.func == sympy.exp or (f.is_Pow and f.exp.has(v)):
        base, exponent = f.as_base_exp()
        return f.subs(v, 1) * (sympy.exp(_rise(exponent * sympy.log(base))) - 1)
    a, a_1 = f.args[0], f.args[0].subs(v, 1)
    if f.func == sympy.log:
        return sympy.log(1 + _rise(a) / a_1)
    if f.exp.is_Integer and f.exp > 0:
        return _rise(a) * sum(a**k * a_1 ** (f.exp - 1 - k) for k in range(f.exp))
    return f.subs(v, 1) * ((1 + _rise(a) / a_1) ** f.exp - 1)


class _Printer(sympy.StrPrinter):  # type: ignore[misc]
    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Pow(self, f: Any, rational: bool = False) -> Any:
        """`parse` takes no power above 64."""
        if not f.exp.is_Integer:
            return super()._print_Pow(f)
        base = self.parenthesize(f.base, sympy.printing.precedence.precedence(f), strict=False)
        full, rest = divmod(abs(f.exp), MAX_POWER)
        powers = [base if n == 1 else f"{base}^{n}" for n in [MAX_POWER] * full + [rest] if n]
        text = powers[0] if len(powers) == 1 else f"({'*'.join(powers)})"
        return text if f.exp > 0 else f"1/{text}"
