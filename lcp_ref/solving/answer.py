"""The names by which the fuzzer still makes an `Answer`."""

from functools import partial

from proofs_check.check.certificates.answers import Answer
from proofs_check.check.problem import Vector

Solved = Optimal = partial(Answer, "solved")


def Infeasible(farkas: Vector) -> Answer:
    return Answer("infeasible", farkas=farkas)


def Unbounded(x: Vector, ray: Vector) -> Answer:
    return Answer("unbounded", x, ray=ray)
