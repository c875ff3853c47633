"""A page's record evaluated in mpmath, from docs/traces.md and with nothing of the package."""

import operator
from fractions import Fraction

import mpmath
import numpy as np

mp = mpmath.MPContext()
mp.dps = 2000
NOISE = mp.mpf(10) ** -1900  # what is smaller is 0


def number(text):
    value = Fraction(text)
    return mp.mpf(value.numerator) / value.denominator


def vector(texts):
    return np.array([number(text) for text in texts])


def _componentwise(function, count):
    """What is undefined is NaN, and stays so."""

    def each(*args):
        if any(map(mp.isnan, args)):
            return mp.nan
        value = function(*args)
        return mp.zero if abs(value) < NOISE else value

    return np.frompyfunc(each, count, 1)


def _where(left, right, if_at_most, if_above):
    return mp.nan if mp.isnan(left - right) else if_at_most if left <= right + NOISE else if_above


def _of_a_vector(function):
    return lambda v: mp.nan if any(map(mp.isnan, v)) else function(v)


OPERATIONS = {
    "add": _componentwise(operator.add, 2),
    "sub": _componentwise(operator.sub, 2),
    "mul": _componentwise(operator.mul, 2),
    "div": _componentwise(lambda a, b: a / b if abs(b) > NOISE else mp.nan, 2),
    "max": _componentwise(max, 2),
    "neg": _componentwise(operator.neg, 1),
    "abs": _componentwise(abs, 1),
    "square": _componentwise(lambda a: a * a, 1),
    "sqrt": _componentwise(lambda a: mp.sqrt(max(a, 0)) if a > -NOISE else mp.nan, 1),
    "log": _componentwise(lambda a: mp.log(a) if a > NOISE else mp.nan, 1),
    "exp": _componentwise(lambda a: mp.exp(a) if abs(a) < 100_000 else mp.nan, 1),
    "ceil": _componentwise(lambda a: mp.ceil(a - NOISE), 1),
    "where": np.frompyfunc(_where, 4, 1),
    "total": _of_a_vector(mp.fsum),
    "least": _of_a_vector(min),
    "norm": _of_a_vector(mp.norm),
}


class Step:
    """The value of each part, in the step from this row. A point or a direction is a dict."""

    def __init__(self, header, row, chosen):
        self.M, self.q = np.array([vector(each) for each in header["M"]]), vector(header["q"])
        kappa = number(header["kappa"])
        self.constants = {"n": mp.mpf(len(self.q)), "kappa": kappa, "K": 1 + 4 * kappa}
        self.row, self.chosen, self.values = row, chosen, []
        for part in header["method"]["parts"]:
            self.add(part)

    def add(self, part):
        kind, *args = part
        self.values.append(
            self._value(kind, *(self.values[a] if type(a) is int else a for a in args))
        )

    def _value(self, kind, *args):
        match kind, *args:
            case "number", text:
                return number(text)
            case "point", mu_is_mean:
                x, s = vector(self.row["x"]), vector(self.row["s"])
                return self._point(x, s, None if mu_is_mean else number(self.row["mu"]))
            case "newton", z, target, residual, _:
                A = mp.matrix((np.diag(z["s"]) + z["x"][:, None] * self.M).tolist())
                dx = np.array(list(mp.lu_solve(A, list(-z["x"] * residual + target))))
                ds = self.M @ dx + residual
                d_x, d_s = z["v"] * dx / z["x"], z["v"] * ds / z["s"]
                return {"from": z, "dx": dx, "ds": ds, "d_x": d_x, "d_s": d_s}
            case "go", d, length, mu, _:
                z = d["from"]
                x, s = z["x"] + d["dx"] * length, z["s"] + d["ds"] * length
                return self._point(x, s, z["given mu"] if mu is None else mu)
            case "with_mu", z, mu, _:
                return self._point(z["x"], z["s"], mu)
            case "longest" | "parameter", *_, name:
                return number(self.chosen[name])
            case "named", value, _:
                return value
            case _, dict(owner):
                return owner[kind]
        return OPERATIONS[kind](*args) if args else self.constants[kind]

    def _point(self, x, s, given_mu):
        mu = x @ s / len(x) if given_mu is None else given_mu
        w, r = x * s / mu, OPERATIONS["sub"](self.q + self.M @ x, s)
        quantities = {"x": x, "s": s, "mu": mu, "w": w, "v": OPERATIONS["sqrt"](w), "gap": x @ s}
        return quantities | {"r": r, "given mu": given_mu}

    def verdict(self, left, relation, right):
        margins = np.atleast_1d(OPERATIONS["sub"](self.values[right], self.values[left]))
        if any(map(mp.isnan, margins)):
            return "undecided"
        return "holds" if min(margins) > 0 or (relation == "<=" and min(margins) == 0) else "fails"
