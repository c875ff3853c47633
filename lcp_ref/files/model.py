"""An LP or a QP as an MPS or LP file builds it: by name, and in exact numbers."""

import re
from dataclasses import replace

from flint import fmpq

from lcp_ref.files.notes import Notes
from lcp_ref.files.spelling import listing
from lcp_ref.problems.problem import QP_INFINITY, Problem
from lcp_ref.problems.programme import qp_from
from proofs_check.check.certificates.sparse import Sparse
from proofs_check.check.stored import Budget
from proofs_check.terms.errors import InputError
from proofs_check.terms.numbers import brief, parse, quoted

ZERO, INFINITY = fmpq(0), fmpq(10) ** 30  # as these formats write it
INTEGERS = "integer, binary or semi-continuous variables make it no LP or QP"


class Model:
    def __init__(self, notes: Notes) -> None:
        self.notes, self.error, self.maximise = notes, notes.error, False
        self.columns: dict[str, int] = {}  # each variable's place
        self.rows: list[tuple[str, fmpq, fmpq]] = []  # name, l and u
        self.A: list[tuple[int, int, fmpq]] = []  # entries at one place add up, as in P and q
        self.P: list[tuple[int, int, fmpq]] = []
        self.q: list[tuple[int, fmpq]] = []
        self.r = ZERO
        self.lb: dict[int, fmpq] = {}
        self.ub: dict[int, fmpq] = {}
        self._numbers: dict[str, fmpq] = {}  # most come many times
        self._budget = Budget(notes.name)

    def warn(self, names: list[str], doubt: str) -> None:
        if names:
            self.notes.warn(f"{doubt}: {listing(names)}")

    def number(self, word: str) -> fmpq:
        if word not in self._numbers:
            decimal = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", word)  # Fortran's 1D+01
            self._budget.foresee([[decimal]])
            self._numbers[word] = parse(decimal, f"{self.notes.name}, line {self.notes.line}")
        return self._numbers[word]

    def bound(self, word: str) -> fmpq:
        if word.lower().lstrip("+-") in ("inf", "infinity"):
            return -INFINITY if word.startswith("-") else INFINITY
        return self.number(word)

    def problem(self) -> Problem:
        if not (n := len(self.columns)):
            raise self.error("there are no variables")
        bounds = [
            (name, self.lb.get(j, ZERO), self.ub.get(j, INFINITY))
            for name, j in self.columns.items()
        ]
        for name, low, high in bounds + self.rows:
            if low > high or low >= QP_INFINITY or high <= -QP_INFINITY:
                raise InputError(
                    f"{self.notes.name}: no value of {quoted(name)} lies from {brief(low)} to "
                    f"{brief(high)}. A variable's lower bound is 0 unless one is given, and 1e20 "
                    "or more is infinity."
                )
        q = [ZERO] * n
        for j, value in self.q:
            q[j] += value
        parts = {"P": Sparse.of((n, n), self.P), "q": q, "r": self.r, "maximise": self.maximise}
        parts["A"] = Sparse.of((len(self.rows), n), self.A)
        for keys, triples in (("row_names l u", self.rows), ("names lb ub", bounds)):
            parts |= {key: [each[k] for each in triples] for k, key in enumerate(keys.split())}
        return replace(qp_from(parts, self.notes.name), names=tuple(self.columns))
