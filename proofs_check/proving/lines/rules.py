"""All that the line prover takes to be true. `TRUSTED` lists it for the reader.

A quantity gets its unknown, and its facts, only once it has been shown to exist: a divisor is not
0, a root is real, a Newton step starts from x, s > 0. So each fact is true as it stands.
"""

from contextlib import suppress

from flint.utils.flint_exceptions import DomainError

from proofs_check.kernel.certificate import ARITHMETIC
from proofs_check.kernel.facts import Fact, le, lt
from proofs_check.methods.points import Choice, Newton, Point
from proofs_check.methods.symbols import RESIDUAL
from proofs_check.methods.symbols import Symbols as at
from proofs_check.proving.lines.algebra import (
    ONE,
    RING,
    ZERO,
    Algebra,
    OpenError,
    summands,
    unknowns_of,
)
from proofs_check.terms.ratio import Ratio
from proofs_check.terms.tree import Term, apply, norm, sqrt, term, total

TRUSTED = {
    "z3": "z3's answer that polynomial inequalities have no real solution.",
    "normal-form": (
        "The code in proving/lines/ that writes each line in polynomials, with FLINT. "
        "A vector stands for any one of its components."
    ),
    "constants": "n is a whole number ≥ 1, κ ≥ 0, and x, s, μ > 0 where an iteration starts.",
    "newton": (
        "From x, s > 0 a Newton step exists. With u = dₓ + dₛ, and Σ₊ and Σ₋ for the products "
        "dₓdₛ: Σ₋ ≤ KΣ₊ by (1), and so 4Σ₊ ≤ ‖u‖², ‖dₓ − dₛ‖² ≤ K‖u‖², 4‖dₓdₛ‖ ≤ √(1 + K²)‖u‖². "
        "With a residual, dₛ is taken less that residual."
    ),
    "positive": "After a step α, x and s are positive if xs > 0 and 2v + αu > 0.",
    "functions": (
        "The meaning of √, |·|, max, ⌈·⌉, where and a least component; "
        "ln a − ln b ≤ a/b − 1, and exp a ≥ (1 + a − b)·exp b."
    ),
    "vectors": (
        "Σ is linear, and a sum of non-negative terms is at least each of them; the triangle and "
        "Cauchy–Schwarz inequalities, ‖ab‖ ≤ ‖a‖‖b‖, and ‖a‖ ≤ Σ|a|."
    ),
    "iterations": (
        "If each iteration stays in the neighbourhood, where xᵀs ≤ Cnμ, and takes a share ρ off μ, "
        "then xᵀs ≤ ε within ⌈ln(Cnμ⁰/ε)/ρ⌉ of them. A longest length is at_least, or else one at "
        "which the page's claims hold."
    ),
}


class Rules(Algebra):
    """What is known of one iteration. A subclass says how a line is shown to follow from that."""

    def __init__(self, *, is_feasible: bool, is_cautious: bool) -> None:
        """If `is_cautious`, each longest length is its at_least."""
        super().__init__()
        self.is_cautious = is_cautious
        if is_feasible:
            self.values[RESIDUAL] = ZERO
        self.spelt: dict[Term, Term] = {}  # other names for the quantities of points
        self.made: dict[str, Ratio] = {}  # each unknown, by what it is of
        self.roots, self.logs = [(ONE, ONE)], [(ONE, ZERO)]  # arguments, and values
        self.exps, self.leasts = [(ZERO, ONE)], list[tuple[Ratio, Ratio]]()
        self.norms: dict[Term, Ratio] = {}
        self.products: list[tuple[Term, Ratio]] = []  # ab, and Σab, Σ|ab| or ‖ab‖
        self.points: list[Point] = []  # those along a direction
        self.positive: list[Point] = []
        self.not_negative: dict[str, None] = {}  # vectors
        root_n, K = self.unknown(sqrt(at.n)), self.unknown(at.K)
        n = self.values[at.n] = root_n * root_n
        self.roots.append((n, root_n))
        self.know(root_n, "<")
        self.know(root_n - ONE)
        self.values[at.kappa] = (K - ONE) / self.value(term(4))
        self.sums.append((ONE, n))
        for value in (at.K, at.x, at.s, at.mu):
            self.state(lt(0, value))
        self.state(le(1, at.K))
        for whole in range(1, 5):
            self.state(le(0, (at.n - whole) * (at.n - whole - 1)), is_minor=True)

    def _value(self, whole: Term) -> Ratio:
        if whole in self.spelt:
            return self.value(self.spelt[whole])
        if whole.number is not None:
            return Ratio(RING.constant(whole.number))
        if whole.of is not None:
            with self.assuming(False):
                return self._quantity(whole, *whole.of)
        if whole.meaning is not None or whole.op == "named":
            return self.value(*whole.needs)
        if whole.op == "given":
            return self.unknown(whole)
        if whole.op == "where":
            with self.assuming(False):
                return self._where(*whole.args)
        if whole.op == "root" and whole.args[0].op == "dot" and len(set(whole.args[0].args)) == 1:
            return self._norm(whole.args[0].args[0])
        values = [*map(self.value, whole.args)]
        is_a_function = whole.is_vector and whole.op in ("sqrt", "log", "exp", "ceil")
        if is_a_function and not self.is_vector(values[0].top * values[0].bottom):
            return self.value(apply(whole.op, self.written(values[0])))
        return self._operation(whole, *values)

    def _operation(self, whole: Term, *values: Ratio) -> Ratio:
        first, last = whole.args[0], whole.args[-1]
        match whole.op:
            case "div":
                self._divisor(last)
                return self.reduced(values[0] / values[1])
            case op if op in ARITHMETIC:
                return self.reduced(ARITHMETIC[op](*values))
            case "sqrt":
                self._defined_if(le(0, first))
                return self._root(values[0], whole)
            case "root":  # which has a value even below 0
                self.require(le(0, first))
                return self._root(values[0], whole)
            case "abs":
                scale, rest = self._scaled(first)
                return self._size(scale) * self._size(self.value(rest), abs(rest))
            case "max":
                return self.value((first + last + abs(first - last)) / 2)
            case "total":
                return self._total(first)
            case "dot":
                return self._total(first * last)
            case "least" | "ceil" | "log" | "exp":
                name = f"{whole.op} {values[0]}"
                if name not in self.made:
                    self.made[name] = self._function(whole, values[0])
                return self.made[name]
        raise OpenError(f"the prover knows nothing of {whole.op}")

    # Functions.

    def _root(self, square: Ratio, meaning: Term) -> Ratio:
        """Of what is known not to be negative."""
        for known, root in self.roots:
            ratio = self.reduced(square) / self.reduced(known)
            if ratio.top.is_constant() and ratio.bottom.is_constant():
                with suppress(DomainError):  # the number is no square
                    number = (ratio.top / ratio.bottom).leading_coefficient().sqrt()
                    return self.current(Ratio(RING.constant(number)) * root)
        root, square = self.unknown(meaning), self.current(square)
        self.know(root, "<" if self.cleared(square) == 1 else "≤")
        if self.is_replaceable(square):  # w by v², which leaves no relation between unknowns
            unknown = Ratio(RING.gen(unknowns_of(square.top)[0]))
            self.replace(unknown, root * root * unknown / square)
        else:
            self.rewrite(root * root, square)
        self.roots.append((square, root))
        return root

    def _size(self, value: Ratio, meaning: Term | None = None) -> Ratio:
        if (sign := self.cleared(value)).is_constant():
            return value * Ratio(sign)
        meaning = abs(self.written(value)) if meaning is None else meaning
        size = self._root(self.reduced(value * value), meaning)
        for side in (value, -value):
            self.know(size - side, is_minor=True)
        return size

    def _function(self, whole: Term, argument: Ratio) -> Ratio:
        if whole.op == "log":
            self._defined_if(lt(0, whole.args[0]))
        value = self.unknown(whole)
        if whole.op == "least":
            self.know(argument - value)
            self.leasts.append((argument, value))
        elif whole.op == "ceil":
            self.know(value - argument)
            self.know(argument + ONE - value, "<")
        elif whole.op == "log":
            for other, its in self.logs:
                self.know(argument / other - ONE - value + its)
                self.know(other / argument - ONE + value - its)
            self.logs.append((argument, value))
        else:
            self.know(value, "<")
            for other, its in self.exps:
                self.know(value - its * (ONE + argument - other))
                self.know(its - value * (ONE + other - argument))
            self.exps.append((argument, value))
        return value

    def _where(self, left: Term, right: Term, if_so: Term, if_not: Term) -> Ratio:
        """Unless the case is known, both terms must be defined."""
        for case, chosen in ((le(left, right), if_so), (lt(right, left), if_not)):
            with suppress(OpenError):
                self.require(case)
                return self.value(chosen)
        room = self.value(right - left)
        if (name := f"where {room}") not in self.made:
            is_so = self.made[name] = self.unknown(Term("where", (left, right, term(1), term(0))))
            self.rewrite(is_so * is_so, is_so)
            self.know(is_so * room)
            self.know(is_so - (ONE - is_so) * room, "<")
        is_so = self.made[name]
        return is_so * self.value(if_so) + (ONE - is_so) * self.value(if_not)

    # Sums and norms.

    def _total(self, whole: Term) -> Ratio:
        found = ZERO
        for scalar, vector in summands(whole):
            found += self.value(scalar) * self._sum(vector)
            inner = vector.args[0] if vector.op == "abs" else vector
            if vector.op in ("square", "abs") or self.cleared(self.value(vector)) == 1:
                self._not_negative(vector)
            if inner.op == "mul":
                self.products.append((inner, self._sum(vector)))
        return found

    def _not_negative(self, vector: Term) -> None:
        self.know(self._sum(vector))
        self.know(self._sum(vector) - self.value(vector), is_minor=vector.op != "square")
        self.not_negative[str(self.value(vector))] = None

    def _squares(self, vector: Term) -> Ratio:
        self._not_negative(vector**2)
        return self._sum(vector**2)

    def _norm(self, whole: Term) -> Ratio:
        scale, vector = self._scaled(whole)
        meaning = norm(vector) if vector.is_vector else sqrt(at.n * vector**2)
        size = self._root(self._squares(vector), meaning)
        self.norms[vector] = size
        (c, first), *others = summands(whole)
        found = self._size(scale) * size
        if not others and (first.op == "square" or str(self.value(first)) in self.not_negative):
            self.know(self.value(abs(c)) * self._sum(first) - found)
        if first.op == "mul" and first is whole:
            self.products.append((whole, found))
        return found

    def compare_sums(self) -> None:
        """Cauchy–Schwarz and its like, between the sums and norms that the lines have."""
        for product, bounded in self.products:
            a, b = (self.known_sum(self.value(factor**2)) for factor in product.args)
            if a and b:
                self.know(self.reduced(a * b - bounded * bounded), is_minor=True)
        for vector, size in self.norms.items():
            if signed := self.known_sum(self.value(vector)):
                bound = self.value(at.n) * size * size - signed * signed
                self.know(self.reduced(bound), is_minor=True)
            if abs(vector) in self.values and (sizes := self.known_sum(self.value(abs(vector)))):
                bound = self.value(at.n) * size * size - sizes * sizes
                self.know(self.reduced(bound), is_minor=True)
                self.know(sizes - size, is_minor=True)

    def accept(self, true: Fact) -> None:
        """A true line. One about every component also gives its sum, and may bound a norm."""
        self.state(true)
        room = true.right - true.left
        if not self.is_vector(self.margin(true).top * self.margin(true).bottom):
            return
        self.state(Fact(term(0), true.relation, total(room)))
        if true.relation == "=":
            self.know(self._norm(true.left) - self._norm(true.right), "=")
            return
        self.state(le(room, total(room)), is_minor=True)
        self.not_negative[str(self.value(room))] = None
        parts: dict[Term, Term] = {}
        for c, vector in summands(room):
            parts[vector] = parts[vector] + c if vector in parts else c
        for vector, c in parts.items():
            if vector.op == "abs" and self.cleared(self.value(c)) != 1:
                rest = [self._norm(k * other) for other, k in parts.items() if other is not vector]
                self.know(sum(rest, self.value(c) * self._norm(vector.args[0])))

    # Points, directions and choices.

    def _quantity(self, whole: Term, owner: Point | Newton | Choice, name: str) -> Ratio:
        if isinstance(owner, Choice):
            return self._choice(owner)
        if isinstance(owner, Newton):
            return self._of_a_direction(owner, name)
        if name == "w":
            return self._w(owner)
        if name in ("x", "s") and owner.direction and owner.length is not None:
            return self._moved(owner, owner.direction, owner.length, name)
        if name == "v":
            self.require(le(0, owner.w))
            return self._root(self.value(owner.w), whole)
        return self.value(*whole.needs)

    def _choice(self, choice: Choice) -> Ratio:
        """An empty range would make every line true."""
        self.require(le(choice.low, choice.high))
        if choice.value is None:
            self.require(lt(0, choice.low))
            if self.is_cautious:
                return self.value(choice.low)
        value = self.unknown(choice.symbol)
        if self.cleared(self.value(choice.low)) == 1:
            self.know(value, "<")
        self.know(value - self.value(choice.low))
        self.know(self.value(choice.high) - value)
        return value

    def _w(self, z: Point) -> Ratio:
        self._divisor(z.mu)
        x, s, mu = map(self.value, (z.x, z.s, z.mu))
        if (name := f"w {x} {mu}") not in self.made:
            products, sums = self.value(z.x * z.s), self.value(z.gap) if z.before else None
            w = self.made[name] = self.unknown(z.w)
            self.sums.append((w, self.value(at.n) if z.mu_is_mean else self.unknown(total(z.w))))
            if sums is None:
                self.know(w, "<")
            else:
                self.know(mu * w - products, "=")
                self.know(mu * self.sums[-1][1] - sums, "=")
            self.rewrite(x * s, mu * w, is_minor=True)
            self.values.pop(z.x * z.s)
        return self.made[name]

    def _moved(self, z: Point, d: Newton, length: Term, name: str) -> Ratio:
        place = f"{self.value(d.d_x)} {self.value(length)}"
        if f"x {place}" not in self.made:
            x = self.made[f"x {place}"] = self.unknown(z.x)
            s = self.made[f"s {place}"] = self.unknown(z.s)
            after = d.origin.x + length * d.dx, d.origin.s + length * d.ds
            self.know(x - self.value(after[0]), "=", is_minor=True)
            self.know(s - self.value(after[1]), "=", is_minor=True)
            self.rewrite(x * s, self.value(after[0] * after[1]), is_minor=True)
            self.points.append(z)
        self.values[z.x], self.values[z.s] = self.made[f"x {place}"], self.made[f"s {place}"]
        return self.values[getattr(z, name)]

    def require_positive(self, z: Point) -> None:
        """That x, s and μ are."""
        if z in self.positive:
            return
        self.require(lt(0, z.mu))
        if z.before is not None:
            self.require_positive(z.before)
        self.require(lt(0, z.w))
        if (d := z.direction) is not None and z.length is not None:
            mixed = 2 * d.origin.v + z.length * (d.d_x + d.d_s)
            if self.cleared(self.value(z.x)) != 1:
                self.require(lt(0, mixed), lt(0, z.x))
            self.state(lt(0, z.x))
            self.state(lt(0, z.s))
        self.positive.append(z)

    def _of_a_direction(self, d: Newton, name: str) -> Ratio:
        z, residual = d.origin, term(0) if d.residual is None else d.residual
        self.require_positive(z)
        if name in ("dx", "ds"):
            return self.value(z.x * d.d_x / z.v if name == "dx" else z.s * d.d_s / z.v)
        u = d.target / (z.mu * z.v)
        place = "step " + " ".join(str(self.value(part)) for part in (z.x, z.mu, u, residual))
        is_new = place not in self.made
        if is_new:
            q = self.made[place] = self.unknown(d.d_x - d.d_s)
            products = self.unknown(d.d_x * d.d_s)
            self.rewrite(q * q, self.value(u**2) - self.value(term(4)) * products)
        half, q = self.value(term(1) / 2), self.made[place]
        self.values[d.d_x], self.values[d.d_s] = (half * (self.value(u) + t) for t in (q, -q))
        if is_new:
            self._by_definition_1(
                d.d_x, d.d_s if d.residual is None else d.d_s - z.v * residual / z.s
            )
        return self.values[getattr(d, name)]

    def _by_definition_1(self, d_x: Term, d_s: Term) -> None:
        """Σ₊ ≤ ‖u‖²/4 as 4dₓdₛ ≤ u², and ‖dₓdₛ‖² ≤ Σ₊² + Σ₋²."""
        K, u, products = at.K, d_x + d_s, d_x * d_s
        R, signed, sizes = total(u**2), total(products), total(abs(products))
        plus, minus, q = (sizes + signed) / 2, (sizes - signed) / 2, d_x - d_s
        self.state(le(4 * products, u**2))
        self.state(le(4 * signed, R))
        self.state(le(total(q**2), K * R))
        self.state(le(16 * norm(products) ** 2, (1 + K**2) * R**2))
        self.state(le(4 * norm(products), (1 + K) * R))
        self.state(le(-K * R, 4 * products))
        for left, right in ((minus, K * plus), (4 * plus, R), (0, plus), (0, minus)):
            self.state(le(left, right), is_minor=True)
