"""The steps that a search moves among: many at once in float64, and any one of them exactly.

M = D⁻¹C, where C + Cᵀ is positive semidefinite and D is diagonal with entries from 1 to K. That
proves M to be P*(κ), and every pair dₓ, dₛ that (1) allows is a step of such an M. The n components
fall into at most four classes of equal ones, so that the cost does not grow with n.

A step is a column of `data`: κ, μ, w − e, x, and so on. It is drawn as `coordinates` from −1 to 1,
in which 0 is the simplest value, and the extreme steps are of moderate size however large κ is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from proofs_check.methods.claim import Claim
from proofs_check.methods.direction_page import DirectionPage
from proofs_check.methods.page import Page
from proofs_check.methods.symbols import RESIDUAL, SOLVER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.refuting import counterexample as exactly
from proofs_check.refuting.counterexample import EPS, Example
from proofs_check.terms.evaluate import OnArrays, Values
from proofs_check.terms.floats import FLOATS, to_float
from proofs_check.terms.numbers import exact, rounded
from proofs_check.terms.tree import Condition, Term, at_most, term

Array = NDArray[Any]
CLASSES = 4
_KEYS = {at.tau: "tau", at.theta: "theta"}
# Each sum is computed twice, once disturbed by more than rounding does. The difference is noise.
_ADDING, _SUBTRACTING = np.array([[1], [1 + 3e-14]]), np.array([[1], [1 - 1e-14]])


@dataclass(frozen=True)
class Scope:
    max_n: int = 64
    max_kappa: fmpq = field(default_factory=lambda: fmpq(10**6))
    fixed: Mapping[Term, Term] = field(default_factory=dict)  # τ, θ or both, in n and κ


def _ramp(coordinates: Array) -> Array:
    """From 0 to 1. It rests at both ends, where most extremes are."""
    return np.asarray(np.clip(1.25 * coordinates, 0, 1))


def _entry(coordinates: Array) -> Array:
    return np.asarray(np.tan(1.5705 * coordinates))


def _sides(condition: Condition) -> tuple[Term, Term]:
    """A claim that was stored as text has a ≤ b, for vectors, as 0 ≤ min(b − a)."""
    match condition:
        case Condition(Term(number=0), Term("least", (Term("sub", (right, left)),))):
            return left, right
    return condition.sides


class Steps:
    """Those of one n. In an array, the last axis counts the steps and the first the classes."""

    def __init__(self, page: Page, claim: Claim, scope: Scope, n: int) -> None:
        self.page, self.scope, self.n, self.c = page, scope, n, min(n, CLASSES)
        self.given = [*exactly.hypotheses(page, claim), at_most(at.kappa, scope.max_kappa)]
        pairs = list(dict.fromkeys(_sides(c) for c in self.given if not c.strict))
        self.equations = [(a, b) for i, (a, b) in enumerate(pairs) if (b, a) in pairs[:i]]
        # A length above its at_least is one at which such a claim holds, so none is tried.
        self.kept_short = [c.value is None and claim.bounds_a_length for c in page.choices]
        # far, τ and θ are each a factor and a power of 1/K. A cut is where a class ends.
        lengths = {"kappa": 1, "mu": 1, "far": 2, "tau": 2, "theta": 2, "cuts": CLASSES - 1}
        lengths |= dict.fromkeys("wxrd", CLASSES) | dict.fromkeys("SL", CLASSES**2)
        lengths |= {"choices": len(page.choices), "unknowns": len(self.equations)}
        keys = np.repeat([*lengths], [*lengths.values()])
        self.length, self.at = len(keys), {key: np.flatnonzero(keys == key) for key in lengths}

    def drawn(self, random: np.random.Generator, count: int) -> Array:
        """Coordinates of every kind, many of them 0. The first step is the simplest of all."""
        z, place = random.uniform(-1, 1, (self.length, count)), self.at
        for key, share in {"x": 0.8, "mu": 0.7, "L": 0.6, "cuts": 0.5, "r": 0.2}.items():
            z[place[key]] *= random.random(count) > share
        for key in "wSL":
            z[place[key]] *= random.random(z[place[key]].shape) < random.uniform(0.2, 1.2, count)
        z[place["kappa"]] = random.uniform(-0.2, 1, count)
        z[place["d"]] = random.choice([0, 0.4, 1], (CLASSES, count), p=[0.4, 0.1, 0.5])
        for key in ("far", "tau", "theta"):
            z[place[key][1]] = random.choice([0, 0.4, 1], count)  # 1, 1/√K or 1/K
        z[:, 0] = 0
        return z

    def data(self, coordinates: Array) -> Array:
        z, c = {key: coordinates[places] for key, places in self.at.items()}, self.c
        kappa = np.expm1(np.log1p(float(self.scope.max_kappa)) * _ramp(z["kappa"]) ** 2)
        K, limit = 1 + 4 * kappa, float(getattr(self.page, "theta_limit", 1))

        def size(key: str, middle: float, decades: float) -> Any:
            return middle * 10 ** (decades * z[key][0]) / K ** _ramp(z[key][1])

        w = np.exp(size("far", 0.1, 2.2) * z["w"] / (abs(z["w"][:c]).max(axis=0) + 1e-300))
        mu, x, d = 1000 ** z["mu"], 100 ** z["x"], K ** _ramp(z["d"])
        cuts = np.rint((self.n - c) * _ramp(z["cuts"]))
        # In the scaled space C is S − Sᵀ + LLᵀ. A skew-symmetric one rotates dₓ + dₛ to dₓ − dₛ.
        F = np.zeros_like(x)
        F[:c] = np.sqrt(d * mu * w)[:c] / x[:c] / np.sqrt(self._sizes(cuts))
        S, L = (_entry(z[key]).reshape(CLASSES, CLASSES, -1) for key in "SL")
        lower = np.tri(CLASSES)[:, :, None]
        z |= {
            "kappa": kappa,
            "mu": mu,
            "tau": size("tau", 0.1, 2.5),
            "theta": limit / (1 + 1 / size("theta", 1 / 3, 3.5)),
            "cuts": cuts,
            "w": w - 1,
            "x": x,
            "r": _entry(z["r"]) * mu * w / x * (self.page.start is not None),
            "d": d,
            "S": ((1 - lower) * F[:, None] * S * F).reshape(CLASSES**2, -1),
            "L": (lower * F[:, None] * L / 2).reshape(CLASSES**2, -1),
            "choices": _ramp(z["choices"]) ** 3,  # from one end of its range to the other
        }
        z["choices"][self.kept_short] = 0
        data = np.empty_like(coordinates)
        for key, places in self.at.items():
            data[places] = z[key]
        return data

    def _sizes(self, cuts: Array) -> Array:
        spare = self.n - self.c
        ends = np.sort(np.clip(np.rint(cuts[: self.c - 1].astype(float)), 0, spare), axis=0)
        return np.asarray(1 + np.diff(ends, axis=0, prepend=0, append=spare), int)

    def _problem(self, data: Array) -> tuple[Array, ...]:
        """The sizes of the classes, κ, μ, x, s, r, D and C. It serves floats and rationals."""
        kappa, mu, w, x, r, d = (data[self.at[k][: self.c]] for k in ("kappa", "mu", *"wxrd"))
        S, L = (data[self.at[k]].reshape(CLASSES, CLASSES, -1)[: self.c, : self.c] for k in "SL")
        sizes, s = self._sizes(data[self.at["cuts"]]).astype(data.dtype), mu * (1 + w) / x
        if self.page.points[0].mu_is_mean:
            mu = (sizes * x * s).sum(axis=0, keepdims=True) / self.n
        C = S - S.swapaxes(0, 1) + (L[:, None] * L).sum(axis=2)
        return sizes, kappa, mu, x, s, r, np.minimum(d, 1 + 4 * kappa), C

    def values(self, data: Array) -> Values:
        sizes, kappa, mu, x, s, r, d, C = self._problem(data)
        sizes, x, s, r, d = (v[:, None] for v in (sizes, x, s, r, d))  # an axis for the noise
        table = OnArrays(
            FLOATS,
            add=lambda a, b: a * _ADDING + b,
            sub=lambda a, b: a * _SUBTRACTING - b,
            total=lambda v: (sizes * v).sum(axis=0),
            dot=lambda u, v: (sizes * u * v).sum(axis=0),
            least=lambda v: v.min(axis=0),
        )
        values, one = Values(to_float, {at.n: fmpq(self.n), at.eps: EPS}, table), np.float64(1)
        values |= {at.kappa: kappa, at.mu: mu, at.x: x, at.s: s, RESIDUAL: r}
        values |= {SOLVER: partial(_newton, sizes, d, C), at.fixed_step.right: one}
        if isinstance(self.page, DirectionPage):
            values[self.page.parameters.right] = one  # a claim that is given it has them fixed
        for symbol in self.page.own_values:
            fixed = self.scope.fixed.get(symbol)
            values[symbol] = data[self.at[_KEYS[symbol]][0]] if fixed is None else values[fixed]
        for choice, share in zip(self.page.choices, data[self.at["choices"]], strict=True):
            values[choice.symbol] = (1 - share) * values[choice.low] + share * values[choice.high]
        return values

    def solved(self, data: Array) -> Array:
        """Each equation among the hypotheses is solved by secants, for the datum that is drawn."""
        data, steps = data.copy(), np.arange(data.shape[1])
        firsts = {key: places[0] for key, places in self.at.items() if len(places)}
        scalars = [firsts[key] for key in ("w", "kappa", "mu", "tau", "theta", "x", "r", "L")]
        scalars += [firsts["w"] + 1, firsts["S"] + 1, *self.at["choices"]]
        for (a, b), drawn in zip(self.equations, data[self.at["unknowns"]], strict=True):
            width = self.c if a.is_vector or b.is_vector else 1
            among = np.array([firsts[key] for key in "wxr"] if width > 1 else scalars)
            first = among[(abs(drawn) * len(among)).astype(int) % len(among)]
            unknown = first + np.arange(width)[:, None], steps
            nearby = data.copy()
            nearby[unknown] = before = data[unknown] * 1.001 + 1e-9
            error_before = self._error(nearby, a, b)
            for _ in range(8):
                now, error = data[unknown], self._error(data, a, b)
                change = error * (now - before) / (error - error_before)
                data[unknown] = now - np.where(np.isfinite(change), change, 0)
                before, error_before = now, error
        return data

    def _error(self, data: Array, a: Term, b: Term) -> Array:
        left, right, _ = self.compared(self.values(data), Condition(a, b, False))
        return np.asarray(left - right)

    def compared(self, values: Values, condition: Condition) -> tuple[Array, Array, Array]:
        """The two sides, and by how much their difference may err."""
        a, b = _sides(condition)
        shape = self.c if a.is_vector or b.is_vector else 1, 2, values[at.x].shape[-1]
        left, right = (np.broadcast_to(values[side], shape) for side in (a, b))
        noise = sum(abs(v[:, 0] - v[:, 1]) + 1e-14 * abs(v[:, 0]) for v in (left, right))
        return left[:, 0], right[:, 0], np.asarray(noise)

    def excess(self, values: Values, condition: Condition, *, surely: bool = True) -> Array:
        """By how much the left side is above the right, from −1 to 1. NaN if one is undefined."""
        left, right, noise = self.compared(values, condition)
        is_a_sign = any(side.number == 0 for side in _sides(condition))
        size = abs(left) + abs(right) + (is_a_sign or 1e-300)
        return np.asarray(((left - right - (noise if surely else -noise)) / size).max(axis=0))

    def violation(self, values: Values, data: Array) -> Array:
        """0 where the hypotheses hold, or are ties that they allow."""

        def of(condition: Condition) -> Array:
            over = np.nan_to_num(self.excess(values, condition, surely=not condition.strict), nan=1)
            return np.where(over >= 0 if condition.strict else over > 0, over + 1e-9, 0)

        found: Any = sum(map(of, self.given))
        if lengths := [i for i, choice in enumerate(self.page.choices) if choice.value is None]:
            is_longer = data[self.at["choices"][lengths]].any(axis=0)
            found += is_longer * sum(map(of, exactly.asked_of_a_length(self.page)))
        return np.asarray(found)

    def examples(self, data: Array) -> Iterator[Example]:
        """One step in rationals. A choice inside its range is tried with ever more digits."""
        rational = np.vectorize(_rational, [object])(data)
        sizes, kappa, mu, x, s, r, d, C = (part[..., 0] for part in self._problem(rational))
        each, values = np.repeat(np.arange(self.c), sizes.astype(int)), self.values(data)
        bound = exactly.scaled_matrix(
            (C / d[:, None])[np.ix_(each, each)].tolist(), d[each].tolist()
        )
        chosen = {t: term(rational[self.at[_KEYS[t]][0], 0]) for t in self.page.own_values}
        chosen |= self.scope.fixed
        shares = data[self.at["choices"], 0]
        for digits in (1, 2, 4, 8, None) if ((shares != 0) & (shares != 1)).any() else (None,):
            for choice, share in zip(self.page.choices, shares, strict=True):
                value = _rational(values[choice.symbol].flat[0])
                inside = term(rounded(value, digits) if digits else value)
                chosen[choice.symbol] = {0: choice.low, 1: choice.high}.get(share, inside)
            yield Example(bound, kappa[0], x[each], s[each], mu[0], dict(chosen), r[each])


def _newton(sizes: Array, d: Array, C: Array, x: Array, s: Array, target: Array) -> Any:
    """Scaled so that the system is I + A, with A + Aᵀ positive semidefinite."""
    x, s, target = np.broadcast_arrays(x, s, target)
    G = np.sqrt(d / sizes) * np.sqrt(s) / np.sqrt(x)
    A = (C[:, :, None] / (G[:, None] * G)).transpose(2, 3, 0, 1) + np.eye(len(C))
    A[~(abs(A) < 1e12).all(axis=(2, 3))] = np.nan  # or the I would be lost, and A singular
    y = np.linalg.solve(A, (d * target / (x * G)).transpose(1, 2, 0)[..., None])
    dx = y[..., 0].transpose(2, 0, 1) / (G * sizes) * _ADDING
    return dx, (target - s * dx) / x


@lru_cache(maxsize=1024)
def _rational(value: float) -> fmpq:
    """The short fraction or the decimal that a float stands for."""
    decimal = Fraction(f"{np.nan_to_num(value):.14g}")
    short = decimal.limit_denominator(10**5)
    return exact(short if abs(short - decimal) * 10**12 <= abs(decimal) else decimal, "a search")
