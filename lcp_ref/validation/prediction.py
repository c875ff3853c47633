"""Where a step leads from each row, what rounding allows, and which choices fit best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
from flint import fmpq

from lcp_ref.files.printed import Floats
from lcp_ref.validation.affine import TIED, Affine, Form, added, exactly
from lcp_ref.validation.arithmetic import Numbers, as_floats, size, times
from lcp_ref.validation.rows import SAFETY, Label, Rows, Steps
from lcp_ref.validation.step import M_MOVE, NEXT_X, Step, choices_in, is_multiple_of_mu
from proofs_check.methods.symbols import RESIDUAL, SOLVER
from proofs_check.methods.symbols import Symbols as at
from proofs_check.terms.evaluate import Values
from proofs_check.terms.tree import Term, inputs

SPREADING = 2  # least squares passes one equation's error on to the others
ROUGH = 1 / 8  # a step cannot be judged if rounding can move x or s by more, relatively
LOOSE = 1 / 20  # nor does it count as right if its allowance is wider than this
TELLING = 20  # times the allowance: what a step with choices must move, to mean something
NUDGE = 2.0**-200  # each choice is given this error, so that its slopes are the derivatives by it
MOST_ITERATIONS = 25
SHARES = 0.5, 0.999, 0.01  # of its range: where to seek a choice, if the first guess fails


@dataclass
class Prediction:
    """A row for each step, and a column for each of the labels or for each choice."""

    expected: Numbers
    allowed: Floats
    excess: Floats  # the error over the allowance
    worst: Floats  # the largest excess; NaN if the step is uninformative
    width: Floats  # the widest allowance in x or s, relative
    chosen: Floats
    doubts: Floats  # what rounding can do to each choice, not in units of u

    @classmethod
    def blank(cls, predictor: "Predictor") -> "Prediction":
        count = len(predictor.rows.steps)
        columns, choices = (count, len(predictor.labels)), (count, len(predictor.step.choices))
        shapes = columns, columns, count, count, choices, choices
        unknown = (np.full(shape, np.nan) for shape in shapes)
        return cls(np.zeros(columns, predictor.rows.x.dtype), *unknown)

    @property
    def sure(self) -> Floats:
        """As `worst`. But a loose allowance can only show a step wrong, not right."""
        return np.where((self.width <= LOOSE) | (self.worst > 1), self.worst, np.nan)

    def put(self, where: Any, other: "Prediction", which: Any = slice(None)) -> None:
        for name, values in vars(self).items():
            values[where] = getattr(other, name)[which]


class Predictor:
    """One step, applied to the rows of one run.

    The next x, s and μ are compared, and so are sΔx + xΔs and Δs − MΔx for the move Δ between two
    rows. Those stay sharp where the Newton system is ill-conditioned. A wrong θ that hides in each
    step's rounding still adds up, so μ is also compared with its first value.
    """

    def __init__(self, rows: Rows, step: Step, constants: Mapping[Term, Numbers]) -> None:
        """A constant is a scalar, which may have a row for each step."""
        self.rows, self.step, self.constants = rows, step, constants
        self.arithmetic = rows.arithmetic
        self.judges_mu = bool(rows.run.mu) and step.mu is not None
        self._original, self._since = self, 0  # as `with_step` sets them

    def with_step(self, step: Step, more: Mapping[Term, Numbers], since: int = 0) -> "Predictor":
        """For a program that has taken this other step since that row."""
        rows = self.rows.transposed[step.transposed] if step.transposed else self.rows
        other = Predictor(rows, step, {**self.constants, **more})
        other.judges_mu, other._original, other._since = self.judges_mu, self, since
        return other

    @cached_property
    def labels(self) -> list[Label]:
        kinds = {"x": "step", "s": "step", "newton": "newton", "residual": "residual"}
        vectors = [label for kind in kinds.items() for label in self.rows.labels(*kind)]
        return [*vectors, ("mu", "step"), ("mu", "mu-from-start")] if self.judges_mu else vectors

    # The μ of each row is printed, or follows from known factors, or is carried along the steps.

    @cached_property
    def factors(self) -> Form | None:
        """What μ is multiplied by in each step, if that is known before the run."""
        mu, steps = self.step.mu, self.rows.steps
        if self._original is not self and mu is self._original.step.mu:
            return self._original.factors
        if mu is None or not inputs(mu) <= {at.mu, *self.constants} or not is_multiple_of_mu(mu):
            return None
        forms = self._constant_forms(Affine(self.arithmetic), steps)
        forms[at.mu] = exactly(np.repeat(self.arithmetic.scalar(fmpq(1)), len(steps), axis=0))
        factors: Form = forms[mu]
        return factors

    @property
    def carries_mu(self) -> bool:
        """Whether a row's μ is known only from the step to it."""
        return self.step.mu is not None and self.factors is None and not self.judges_mu

    @cached_property
    def schedule(self) -> tuple[Numbers, Floats]:
        """Each row's μ as it follows from the first, and its error."""
        rows, since = self.rows, self._since
        if self.step.mu is None or (self._original is self and not self.judges_mu):
            mu = rows.gaps[:, None] / rows.n
            error = rows.in_xs.mean(axis=1, keepdims=True) + rows.n * size(mu)
        else:
            mu, error = (each.copy() for each in self._original.mu)
        if self.factors is not None:
            shrunk = np.cumprod(self.factors.value[since:], axis=0)
            each = np.fmax(3, self.factors.radius / size(self.factors.value))  # 1 − θ may cancel
            drift = np.cumsum(each[since:], axis=0)
            mu[since + 1 :] = mu[since] * shrunk
            error[since + 1 :] = (error[since] + drift * size(mu[since])) * size(shrunk)
        elif self.carries_mu and self._original is self:
            error[1:] = np.nan
        return mu, error

    @cached_property
    def mu(self) -> tuple[Numbers, Floats]:
        """The μ that each step starts from, and its error."""
        rows = self.rows
        if self.judges_mu and rows.run.mu:
            return rows.mu, rows.printing(rows.run.mu) + size(rows.mu)
        return self.schedule

    # The terms of the step: plain values are quick, and forms have their errors.

    def _plain(self, steps: Steps, known: Mapping[Term, Any]) -> Values:
        values = Values(self.arithmetic.scalar, {}, self.arithmetic.operations)
        for term, value in self.constants.items():
            values[term] = value.take(steps - 1, axis=0, mode="clip") if len(value) > 1 else value
        values.update(known)
        return values

    def _constant_forms(self, affine: Affine, steps: Steps) -> Values:
        plain, forms = self._plain(steps, {}), affine.values(len(steps))
        for term in self.constants:
            forms[term] = exactly(plain[term], 0 if term is at.n else 3 * size(plain[term]))
        return forms

    def values(self, steps: Steps, chosen: Floats | None = None) -> Values:
        """Any term of these steps, without its error."""
        rows, k = self.rows, steps - 1
        known = {at.x: rows.x[k], at.s: rows.s[k], at.mu: self.mu[0][k]}
        known[RESIDUAL] = rows.residual[k] * (not rows.feasible)
        known[SOLVER] = partial(self.arithmetic.newton, slip=self.step.slip)
        if chosen is not None:
            known |= {choice.symbol: chosen[:, [j]] for j, choice in enumerate(self.step.choices)}
        return self._plain(steps, known)

    def after(self, x: Numbers, s: Numbers, mu: Numbers) -> list[Numbers]:
        """The next x, s and μ from another feasible point."""
        values = self.values(self.rows.steps[:1])
        values.update({at.x: x, at.s: s, at.mu: mu})
        return [values[term] for term in self.step.terms]

    def forms(
        self, steps: Steps, chosen: Any = None, doubts: Any = None, *, thorough: bool = False
    ) -> Values:
        """Any term of these steps, with its error. Without `chosen`, any that has no choice."""
        rows, k, arithmetic = self.rows, steps - 1, self.arithmetic
        affine = Affine(arithmetic, self.step.slip, thorough=thorough)
        plain, forms = self.values(steps), self._constant_forms(affine, steps)
        for j, choice in enumerate(() if chosen is None else self.step.choices):
            slopes = affine.new_errors(np.full((len(steps), 1), NUDGE))
            forms[choice.symbol] = Form(chosen[:, [j]], slopes, doubts[:, [j]] / arithmetic.u)
        x = forms[at.x] = Form(rows.x[k], affine.new_errors(rows.in_x[k]))
        of_Mx = x.slopes @ arithmetic.M_floats.T
        own = affine.new_errors(rows.own_s(thorough)[k])
        s = forms[at.s] = Form(rows.s[k], own if rows.run.s else added(own, of_Mx))
        r = Form(plain[RESIDUAL], added(of_Mx, -s.slopes), arithmetic.roundoff(x.value))
        forms[RESIDUAL] = exactly(r.value) if rows.feasible else r
        forms[SOLVER] = None  # `Affine.newton` solves by itself
        if self.step.mu is None and not self.judges_mu:
            forms[at.mu] = forms[at.gap / at.n]
        else:
            forms[at.mu] = Form(plain[at.mu], affine.new_errors(self.mu[1][k]))
        if self.step.x is NEXT_X:
            error = rows.in_Mx[steps] + rows.leak(steps, thorough=thorough, in_norm=thorough)
            forms[NEXT_X] = exactly(rows.x[steps])
            forms[M_MOVE] = Form((rows.x[steps] - x.value) @ arithmetic.M.T, -of_Mx, error)
        return forms

    # The numbers that are compared, one column for each of the labels.

    def _columns(self, steps: Steps, x: Any, s: Any, mu: Any, from_start: Any = None) -> Numbers:
        rows, k = self.rows, steps - 1
        if from_start is None:
            from_start = mu if self.factors is None else self.schedule[0][steps]
        dx, ds = x - rows.x[k], s - rows.s[k]
        columns = [x, s, rows.s[k] * dx + rows.x[k] * ds, ds - dx @ self.arithmetic.M.T]
        if self.judges_mu:
            columns += [np.broadcast_to(each, (len(steps), 1)) for each in (mu, from_start)]
        return np.hstack(columns)

    def found(self, steps: Steps) -> Numbers:
        mu = self.mu[0][steps]
        return self._columns(steps, self.rows.x[steps], self.rows.s[steps], mu, mu)

    def expected(self, steps: Steps) -> Numbers:
        """This is quick, unless there are choices to fit."""
        if self.step.choices:
            return self.predict(steps).expected
        return self._columns(steps, *map(self.values(steps).__getitem__, self.step.terms))

    def errors(self, steps: Steps) -> Floats:
        return self.arithmetic.in_units(self.found(steps) - self.expected(steps))

    def _spread(
        self, steps: Steps, x: Form, s: Form, mu: Form, thorough: bool
    ) -> tuple[Floats, Floats]:
        """The slopes and the rest of each column, with the errors of the row that is found."""
        rows, arithmetic = self.rows, self.arithmetic
        x0, s0 = (as_floats(v[steps - 1]) for v in (rows.x, rows.s))
        none = np.zeros((max(len(v.slopes) for v in (x, s, mu)), len(steps), 1))
        dx, ds, d_mu = (added(v.slopes, none + np.zeros(v.value.shape)) for v in (x, s, mu))
        slopes = [dx, ds, s0 * dx + x0 * ds, ds - dx @ arithmetic.M_floats.T]
        in_x, in_s = x.rest + rows.in_x[steps], s.rest + rows.own_s(thorough)[steps]
        in_s = in_s + rows.in_Mx[steps] * (not rows.run.s)
        rests = [in_x, in_s, abs(s0) * in_x + abs(x0) * in_s, in_s + in_x @ arithmetic.M_size.T]
        if self.judges_mu:
            is_scheduled = self.factors is not None
            slopes += [d_mu, d_mu * (not is_scheduled)]
            from_start = self.schedule[1][steps] if is_scheduled else mu.rest
            rests += [rest + self.mu[1][steps] for rest in (mu.rest, from_start)]
        return np.concatenate(slopes, axis=2), np.hstack(rests)

    # Judging a step, with the choices that fit it best.

    def predict(self, steps: Steps) -> Prediction:
        return self._fitted(steps, self._guess(steps), thorough=False)

    def predict_again(self, steps: Steps, chosen: Floats) -> Prediction:
        """Allow for any usual elimination, and seek the choices from other guesses too."""
        best = self._fitted(steps, chosen, thorough=True)
        if not self.step.choices or self.step.is_bilinear:
            return best
        varied = min(3, len(self.step.choices)) if self.step.is_hard_to_fit else 1
        for shares in product(SHARES, repeat=varied):
            if not (best.worst <= 1).all():
                other = self._fitted(steps, self._guess(steps, shares), thorough=False)
                better = other.worst < np.nan_to_num(best.worst, nan=1)
                best.put(better, other, better)
        return best

    def _guess(self, steps: Steps, shares: Sequence[float] = ()) -> Floats:
        """A parameter's own value; for a length, the share of the gap that the step takes off."""
        values, gaps = self.values(steps), as_floats(self.rows.gaps)[:, None]
        chosen = np.zeros((len(steps), len(self.step.choices)))
        for j, choice in enumerate(self.step.choices):
            low, high = values[choice.low], values[choice.high]
            if shares:
                guess = low + shares[j % len(shares)] * (high - low)
            elif choice.value is None:
                guess = 1 - gaps[steps] / gaps[steps - 1]
            else:
                guess = values[choice.value]
            chosen[:, [j]] = values[choice.symbol] = np.clip(guess, low, high)
        return chosen

    def _fitted(self, steps: Steps, chosen: Floats, *, thorough: bool) -> Prediction:
        """By Gauss–Newton within the ranges, with each error weighed by its allowance."""
        u, found, choices = self.arithmetic.u, self.found(steps), self.step.choices
        doubts = np.zeros(chosen.shape)
        patience = 0 if thorough else 3  # iterations before a fit is given up as hopeless
        for count in range(MOST_ITERATIONS + 1):
            forms = self.forms(steps, chosen, 0 * chosen, thorough=thorough)
            x, s, mu = (forms[term] for term in self.step.terms)
            slopes, rest = self._spread(steps, x, s, mu, thorough)
            allowed = SAFETY * (SPREADING if choices else 1) * (np.abs(slopes).sum(axis=0) + rest)
            expected = self._columns(steps, x.value, s.value, mu.value)
            errors = self.arithmetic.in_units(found - expected)
            if not choices:
                break
            is_known = np.isfinite(allowed).all(axis=1, keepdims=True)
            scale = np.where(is_known, allowed, 1000 * size(found))  # for a poor guess
            jacobian = np.moveaxis(slopes[: len(choices)] / NUDGE / scale / u, 0, 2)
            low = np.hstack([_end(forms[c.low], -u, steps) for c in choices])
            high = np.hstack([_end(forms[c.high], u, steps) for c in choices])
            along = self._carried(forms, chosen)
            better, doubts, settled, hopeless = _improved(
                chosen, jacobian @ along, errors / scale, low, high
            )
            doubts = np.where(along == 0, 0, abs(along) * doubts[:, None]).sum(axis=2)
            settled |= hopeless & (count >= patience)
            if settled.all() or count == MOST_ITERATIONS:
                break
            chosen = np.where(settled[:, None], chosen, self._in_new_ranges(steps, forms, better))
        excess = np.abs(errors) / allowed
        worst, width = self._summary(steps, x, s, expected, allowed, excess)
        # Another branch may fit, or other choices.
        worst[(worst > 1) & (forms[TIED] | self.step.is_hard_to_fit)] = np.nan
        if choices:
            worst[~(low <= high).all(axis=1)] = np.nan  # a range is empty, or is not known
        if self.carries_mu:
            forms = self.forms(steps, chosen, doubts)
            mu = forms[self.step.terms[2]]
            self.mu[0][steps] = mu.value
            self.mu[1][steps] = np.where(forms[TIED][:, None], np.nan, mu.radius)
        return Prediction(expected, allowed, excess, worst, width, chosen, doubts)

    # Where a range depends on earlier choices, its own choice keeps its share of it as they move.

    def _carried(self, forms: Values, chosen: Floats) -> Floats:
        """The derivative of each choice by each."""
        count, m = chosen.shape
        along = np.tile(np.eye(m), (count, 1, 1))
        for j, choice in enumerate(self.step.choices):
            low, high = forms[choice.low], forms[choice.high]
            share = _share(chosen[:, [j]], low, high)
            for i, slope in enumerate(added((1 - share) * low.slopes, share * high.slopes)[:j]):
                along[:, j] += np.nan_to_num(slope / NUDGE) * along[:, i]
        return along

    def _in_new_ranges(self, steps: Steps, old: Values, chosen: Floats) -> Floats:
        for j, choice in enumerate(self.step.choices):
            if choices_in(ends := [choice.low, choice.high]):
                low, high = map(self.values(steps, chosen).__getitem__, ends)
                share = _share(chosen[:, [j]], *map(old.__getitem__, ends))
                chosen[:, [j]] = low + share * (high - low)
        return chosen

    def _summary(
        self, steps: Steps, x: Form, s: Form, expected: Numbers, allowed: Floats, excess: Floats
    ) -> tuple[Floats, Floats]:
        """A step is informative if rounding leaves x and s known, and with choices, if it moves."""
        rows, u, vectors = self.rows, self.arithmetic.u, slice(2 * self.rows.n)
        before, after = (np.hstack([rows.x[k], rows.s[k]]) for k in (steps - 1, steps))
        worst, informative = np.fmax.reduce(excess, axis=1), np.isfinite(allowed).all(axis=1)
        if self.step.x is NEXT_X:  # it says nothing of small components, nor of how far x moves
            return np.where(informative, worst, np.nan), np.zeros(len(steps))
        sizes = np.maximum(size(before), size(expected[:, vectors]))
        x_size, s_size = np.hsplit(sizes, 2)
        informative &= (np.maximum(x.radius / x_size, s.radius / s_size) * u <= ROUGH).all(axis=1)
        if self.step.choices:
            moved = size(after - before) / (allowed[:, vectors] * u)
            if self.judges_mu:  # from the centre, a full step moves only μ
                fall = size(self.mu[0][steps] - self.mu[0][steps - 1])
                moved = np.hstack([moved, fall / (allowed[:, [-2]] * u)])
            informative &= (moved > TELLING).any(axis=1) | (worst > 1)
        width = (allowed[:, vectors] * u / size(expected[:, vectors])).max(axis=1)
        return np.where(informative, worst, np.nan), width


def _share(value: Floats, low: Form, high: Form) -> Floats:
    return np.nan_to_num((value - low.floats) / (high.floats - low.floats), posinf=0, neginf=0)


def _end(end: Form, outwards: float, steps: Steps) -> Floats:
    """Of a range, as far out as rounding can put it. NaN if that would allow too much."""
    room = SAFETY * outwards * end.radius + np.zeros((len(steps), 1))
    return np.where(abs(room) <= LOOSE * (1 + abs(end.floats)), end.floats + room, np.nan)


def _improved(
    chosen: Floats, J: Floats, errors: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Any, Any]:
    """One step of least squares, and what errors of 1 do to it. Then whether the step is needless,
    and whether it leaves most of an error that is gross."""
    J, errors = np.nan_to_num(J, posinf=0, neginf=0), np.nan_to_num(errors, posinf=0, neginf=0)
    sizes = np.abs(J).max(axis=1)
    scaled = np.nan_to_num(J / sizes[:, None])

    def move(free: Any) -> Floats:
        """Not along a direction in which the error is only rounding: it would wander."""
        U, S, Vt = np.linalg.svd(scaled * free[:, None], full_matrices=False)
        along = times(U.transpose(0, 2, 1), errors)
        along = np.where((abs(along) > 1 / 4) & (S > 1e-15), along / S, 0)
        return np.where(free, times(Vt.transpose(0, 2, 1), along) / sizes, 0)

    wanted = move(sizes > 0)
    blocked = ((chosen <= low) & (wanted < 0)) | ((chosen >= high) & (wanted > 0))
    if blocked.any():
        wanted = move((sizes > 0) & ~blocked)
    better = np.clip(chosen + wanted, low, high)
    U, S, Vt = np.linalg.svd(scaled, full_matrices=False)  # S has a 0 if two choices act alike
    inverse = U / np.fmax(S, 1e-17)[:, None] @ Vt
    doubts = np.where(sizes > 0, np.abs(inverse).sum(axis=1) / sizes, np.inf)
    change = times(J, better - chosen)
    now, moved, left = (np.abs(each).max(axis=1) for each in (errors, change, errors - change))
    return better, doubts, ~(moved > 1 / 8 + now / 100), (left > now / 2) & (left > 1000)
