"""Keywords that several functions share, and the ranges of counts and times.

A function takes a group of keywords as `**options: Unpack[Group]`. None means the default. Their
flags and meanings are in cli/flags.py.
"""

import math
import os
import time
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from proofs_check.check.setting import require
from proofs_check.terms.errors import InputError as InputError
from proofs_check.terms.numbers import exact, quoted

Target = str | os.PathLike[str] | None
Names = str | Sequence[str] | None
FOR_EVER = 10**9  # seconds


class Source(TypedDict, total=False):
    """How a problem is read."""

    lb: Any
    ub: Any
    header: bool | None
    index: bool | None


class Choice(TypedDict, total=False):
    """Which method is meant. With none of these, it is the paper's."""

    phi: Any
    phi_bar: Any
    direction: Any
    shape: Any
    best: bool | None
    method: Any


class Factors(TypedDict, total=False):
    tau_factor: Any
    theta_factor: Any


class Implemented(Choice, Factors, total=False):
    """A method with its τ and θ, for problems of any size."""


class Stepping(Implemented, total=False):
    """What fixes the iterates of a run."""

    tau: Any
    theta: Any
    box: Any
    eps: Any
    iterations: int | None


class Loading(Source, total=False):
    """And what may be given in place of the problem's own."""

    kappa: Any
    x0: Any


class Running(Loading, Stepping, total=False):
    """For a run of ours."""

    digits: int | None
    from_mu: Any
    step: str | None


class Pictures(TypedDict, total=False):
    report: Target
    figures: Target
    figure: Names


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def given(options: Mapping[str, Any], *groups: type) -> Any:
    """Those of these groups that were given."""
    known = {key for group in groups for key in group.__annotations__}
    return {key: value for key, value in options.items() if key in known and value is not None}


def require_known(options: Mapping[str, Any], *groups: type) -> None:
    if unknown := options.keys() - {key for group in groups for key in group.__annotations__}:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")


def refuse(options: Mapping[str, Any], why: str) -> None:
    """None of these may be given."""
    for key, value in options.items():
        if value is not None:
            raise InputError(f"{flag(key)} {why}.")


def seconds(value: Any, flag: str, default: float) -> float:
    if value is None:
        return default
    number = exact(value, flag)
    require(1000 * number >= 1, flag, number, "at least 0.001 seconds")
    return float(min(number, FOR_EVER))


def deadline_after(max_time: Any) -> float | None:
    if max_time is None or max_time == math.inf:
        return None
    limit = exact(max_time, "--max-time")
    if limit <= 0:
        raise InputError(f"--max-time is {quoted(max_time)}; give a positive number of seconds.")
    return time.monotonic() + float(min(limit, FOR_EVER))


def whole(value: Any, flag: str, least: int, most: int) -> int:
    number = exact(value, flag)
    if not (number.q == 1 and least <= number <= most):
        raise InputError(
            f"{flag} is {quoted(value)}; it must be a whole number from {least} to {most:,}."
        )
    return int(number.p)
