"""CPLEX's LP format: an objective, constraints and bounds, written as algebra."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from lcp_ref.files.model import INFINITY, INTEGERS, ZERO, Model
from lcp_ref.files.notes import Notes
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import quoted

_SENSE = r"(?:min|max)(?:imi[sz]e|imum)?"
LP_START = re.compile(rf"(?i)(?:\s|\\.*)*+{_SENSE}\s(?s:.*)\bend\b")
# A heading begins its line. A variable may be called so too, which the next word shows.
_HEADING = re.compile(
    rf"""(?P<indent>\s++)?+ (?: (?P<objective>{_SENSE})
      | (?P<constraints>subject\s+to | such\s+that | s\.t\. | st\.?) | (?P<bounds>bounds?)
      | (?P<integers>gen(?:erals?)? | int(?:egers?)? | bin(?:ary|aries)? | semi(?:s|-continuous)?)
      | (?P<end>end) )
    (?=\s|$) (?!\s*(?:[:<>=*^] | free\s*$)) (?(indent)(?(objective)|(?!\s*[-+])))""",
    re.IGNORECASE | re.VERBOSE,
)
_LETTER = r"""[\w!"#$%&(),.;?@`'{}|~/]"""
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
    | (?P<name>(?![/.]){_LETTER}(?:{_LETTER}|\[[^\s\[\]^*]*+\])*+)
    | (?P<relation>[<>=]=?+(?![<>])|=[<>]) | (?P<sign>[-+]) | \S""",
    re.VERBOSE,
)
# The format would take x/2, x², y; and the (x of 2(x + y) for names, which no one means.
_ALGEBRA = re.compile(r"^[(,;%\d]|[,;!²³]$|/[\d.]+$")
# Nor these, where x and y are variables too: abs(x), x/y and x,y.
_JOINS = re.compile(r"(?i)^(?:abs|exp|log|ln|sqrt|sin|cos|min|max)\(|[/,)]")


class _Token(NamedTuple):
    kind: str  # a group of the two patterns, or else the character itself
    text: str
    line: int


def parse_lp(text: str, notes: Notes) -> Model:
    notes.format = "LP"
    if found := re.search(r"(?m)^\\\* constant term = (\S+)", text):
        notes.leave_out(f"the constant {quoted(found[1])}, which GLPK writes only as a comment")
    return _Reader(text, notes).read()


def _tokens(text: str) -> Iterator[_Token]:
    for number, whole in enumerate(text.rstrip("\x1a").split("\n"), 1):
        line = whole.partition("\\")[0]
        if heading := _HEADING.match(line):
            yield _Token(heading.lastgroup or "", heading[0].strip(), number)
        for token in _TOKEN.finditer(line, heading.end() if heading else 0):
            yield _Token(token.lastgroup or token[0], token[0], number)


class _Reader(Model):
    def __init__(self, text: str, notes: Notes) -> None:
        super().__init__(notes)
        self.tokens = list(_tokens(text))
        self.at = 0
        last = self.tokens[-1].line if self.tokens else 1
        self.tokens += [_Token("nothing", "", last)] * 3  # so that one may look ahead
        self.constants: list[_Token] = []

    def peek(self, ahead: int = 0) -> _Token:
        return self.tokens[self.at + ahead]

    def take(self, kind: str) -> str:
        """The next token if it is of this kind, and else nothing."""
        token = self.tokens[self.at]
        if token.kind != kind:
            return ""
        self.at, self.notes.line = self.at + 1, token.line
        return token.text

    def expect(self, kind: str, what: str) -> str:
        if text := self.take(kind):
            return text
        raise self.unexpected(what)

    def unexpected(self, what: str) -> InputError:
        _, found, self.notes.line = self.peek()
        return self.error(f"expected {what}, but found {quoted(found) if found else 'nothing'}")

    def read(self) -> Model:
        sense = self.expect("objective", "Minimize or Maximize, as in CPLEX's LP format")
        self.maximise = sense.lower().startswith("max")
        self._label()
        self.q, self.r = self._sum(is_objective=True)
        if self.take("constraints"):
            while self.peek().kind in ("name", "number", "sign", "relation", "["):
                self._constraint()
        used = len(self.columns)
        while self.take("bounds") or self.take("integers"):
            has_integers = self.tokens[self.at - 1].kind == "integers"  # HiGHS writes it empty
            if has_integers and (name := self.take("name")):
                raise self.error(f"{quoted(name)}: {INTEGERS}")
            while self.peek().kind in ("name", "number", "sign"):
                self._bound()
        self.expect("end", "+ or -, the next section, or End")
        if self.peek().text:
            raise self.unexpected("nothing after End")
        self._refuse_slips(used)
        return self

    def _refuse_slips(self, used: int) -> None:
        """What the format allows, but is more likely meant otherwise."""
        names = list(self.columns)
        for _, text, line in self.constants:  # such as 3e1, beside a variable e1
            if (name := text.lstrip("0123456789.")) in self.columns:
                self.notes.line = line
                raise self.error(f"{quoted(text)} is ambiguous: a number, or a multiple of {name}")
        in_use = {name.casefold() for name in names[:used]}
        for j, name in enumerate(names):
            pieces = {*filter(None, _JOINS.split(name))} - {name}
            is_formula = pieces and pieces <= self.columns.keys()
            if is_formula or (j >= used and name.casefold() in in_use):
                self.notes.line = next(token.line for token in self.tokens if token.text == name)
                raise self.error(f"{quoted(name)} would be a variable of its own. Rename it if so")
        self.warn(names[used:], "bounded, but in no constraint and not in the objective")

    def _label(self) -> str:
        if self.peek().kind not in ("name", "number") or self.peek(1).kind != ":":
            return ""
        self.at += 2
        return self.peek(-2).text

    def _sign(self) -> int:
        sign = 1
        while text := self.take("sign"):
            sign *= -1 if text == "-" else 1
        return sign

    def _variable(self) -> int:
        name = self.expect("name", "a variable")
        if name not in self.columns:
            if _ALGEBRA.search(name) or name.count("(") != name.count(")"):
                raise self.error(f"{quoted(name)} would be one name. Write terms like 0.5 x")
            self.columns[name] = len(self.columns)
        return self.columns[name]

    def _factors(self) -> Iterator[tuple[fmpq, bool]]:
        """What begins each term of a sum, and whether that has a number. The caller reads on."""
        more = self.peek().kind in ("sign", "number", "name", "[")
        while more:
            sign, number = self._sign(), self.take("number")
            yield sign * self.number(number or "1"), bool(number)
            more = self.peek().kind == "sign"

    def _sum(self, is_objective: bool = False) -> tuple[list[tuple[int, fmpq]], fmpq]:
        """The linear terms and the constant."""
        terms, constant = [], ZERO
        for factor, has_number in self._factors():
            if not has_number and self.take("["):
                if not is_objective:
                    raise self.error("a quadratic constraint makes it no LP or QP")
                self._quadratic(factor)
            elif has_number and not self.take("*") and self.peek().kind != "name":
                self.constants.append(self.peek(-1))
                constant += factor
            else:
                terms.append((self._variable(), factor))
            if self.peek().kind in ("*", "^"):
                raise self.error("a product belongs in the objective, like [ x^2 + 4 x * y ] / 2")
        return terms, constant

    def _quadratic(self, sign: fmpq) -> None:
        """The brackets hold xᵀPx."""
        for factor, _ in self._factors():
            i = j = self._variable()
            if not self.take("^"):
                self.expect("*", "^2, or * and a variable")
                j = self._variable()
            elif self.take("number") != "2":
                raise self.error("the only power is ^2")
            self.P += [(i, j, sign * factor / 2), (j, i, sign * factor / 2)]
        self.expect("]", "+, - or ]")
        if not (self.take("/") and self.take("number") == "2"):
            raise self.error("programs differ on brackets without / 2. Write [ 2 x^2 ] / 2 for x²")

    def _value(self) -> fmpq:
        sign = self._sign()
        if self.peek().text.lower() in ("inf", "infinity"):
            return sign * self.bound(self.take("name"))
        return sign * self.number(self.expect("number", "a number (variables go on the left)"))

    def _left_side(self) -> dict[str, fmpq]:
        """The `2 <=` of 2 <= x, if there is one."""
        k = self.peek().kind == "sign"
        is_value = self.peek(k).kind == "number" or self.peek(k).text.lower() in ("inf", "infinity")
        if not is_value or self.peek(k + 1).kind != "relation":
            return {}
        value = self._value()
        return dict.fromkeys(_sides(self.take("relation"), "ub", "lb"), value)

    def _with_right_side(self, sides: dict[str, fmpq]) -> dict[str, fmpq]:
        new = _sides(self.expect("relation", "+, -, <=, >= or ="), "lb", "ub")
        if sides.keys() & new:
            raise self.error("two relations must be like 1 <= x <= 2")
        sides = sides | dict.fromkeys(new, self._value())
        if self.peek().line == self.notes.line and self.peek().text:
            raise self.unexpected("the line to end after the number on the right")
        return sides

    def _constraint(self) -> None:
        name = self._label() or f"c{len(self.rows) + 1}"
        left = self._left_side()
        terms, constant = self._sum()
        sides = {side: b - constant for side, b in self._with_right_side(left).items()}
        self.A += [(len(self.rows), j, value) for j, value in terms]
        self.rows.append((name, sides.get("lb", -INFINITY), sides.get("ub", INFINITY)))

    def _bound(self) -> None:
        """A later one replaces an earlier one."""
        sides = self._left_side()
        j = self._variable()
        if not sides and self.peek().text.lower() == "free" and self.take("name"):
            sides = {"lb": -INFINITY, "ub": INFINITY}
        elif not sides or (self.peek().line == self.notes.line and self.peek().text):
            sides = self._with_right_side(sides)
        for side, value in sides.items():
            (self.lb if side == "lb" else self.ub)[j] = value


def _sides(relation: str, if_greater: str, if_less: str) -> set[str]:
    if ">" in relation:
        return {if_greater}
    return {if_less} if "<" in relation else {"lb", "ub"}
