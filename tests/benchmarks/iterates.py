"""Verdicts of `validate --iterates` on right runs and on planted errors, printed to 4 to 17 digits.

A gross error is a mistake throughout, a number 1.5 times too large, a row left out, or a jump to
the last row. A slight one changes a number by 1 to 100 units in the last place (300 times that at
17 digits), which rounding often explains.

It misses its target if a right run is refuted, if one with 17 digits is not passed, or if a gross
error is passed.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np

from lcp_ref import validate
from tests.algorithms import paper_5_1
from tests.validation.long_runs import FORMS, long_run
from tests.validation.page_runs import Program
from tests.validation.plain_runs import as_text, plain_run

PAGES = Path(__file__).parents[2] / "docs" / "pages"
METHODS = "3.1", "pages", "5.1", "classical", "mehrotra", "any"
DIGITS = 4, 5, 6, 8, 12, 17
SLIPS = "alpha-capped", "step-capped", "separate-steps", "no-mehrotra"


def monotone(random):
    n = int(random.integers(4, 8))
    B, C = random.normal(size=(2, n, n))
    return random.choice([B @ B.T + C - C.T, C - C.T, B[:, :2] @ B[:, :2].T])


def programs(method, M, random):
    """q, the options, and the rows x, s of a right program and of one with a mistake throughout."""
    n, q, form = len(M), 1 - M.sum(axis=1), random.choice(list(FORMS))
    if method == "3.1":
        right, wrong = plain_run(M, q, solver=form), plain_run(M, q, kappa=0.01)
        return q, {"kappa": 0}, right[:, 2:], wrong[:, 2:]
    if method == "pages":
        name = random.choice(["short_step", "mizuno_todd_ye", "long_step"])
        program = getattr(Program(M, q, form=form, most=1000), name)
        wrong = program(sigma=0.45) if name == "long_step" else program(theta=1.04)
        return q, {"method": PAGES / f"{name}.py", "kappa": 0}, program()[:, 1:], wrong[:, 1:]
    if method == "5.1":
        runs = (paper_5_1.rows(M, q, slip=slip) for slip in (None, random.choice(SLIPS)))
        return q, {"algorithm": method}, *(np.reshape(rows, (-1, 2 * n)) for rows in runs)
    q = random.uniform(0.5, 2, n) - M @ random.uniform(0.5, 2, n)
    written, start = method.replace("any", "mehrotra"), (np.ones(n), np.ones(n))
    right = long_run(M, q, written, start, form=form)
    return q, {"algorithm": method}, right, long_run(M, q, written, start, most=12, residual=0)


def spoilt(rows, k, column, factor):
    rows = rows.copy()
    rows[k, column] *= factor
    return rows


def cases(method, seed):
    """For each run: its kind, its digits, and the arguments of `validate`."""
    random, digits = np.random.default_rng(seed), DIGITS[seed % len(DIGITS)]
    M = monotone(random)
    q, options, right, mistaken = programs(method, M, random)
    # Near a solution, two steps with any α and σ are one with another α and σ, to rounding.
    is_free = method in ("classical", "mehrotra")
    n, k = len(q), int(random.integers(1, len(right) // 2 if is_free else len(right) - 1))
    x = right[k + 1, :n]
    # `any` allows every step that keeps the residual's direction, which a tiny x hardly changes.
    gross = [mistaken, spoilt(right, k + 1, x.argmax() if method == "any" else x.argmin(), 1.5)]
    if method != "any":
        gross += [np.delete(right, k, axis=0), np.vstack([right[:k], right[-1:]])]
    unit = 300e-16 if digits == 17 else 10.0 ** (1 - digits)
    slight = spoilt(right, k, random.integers(n), 1 + unit * 10 ** random.uniform(0, 2))
    runs = [("right", right), ("slight", slight), *(("gross", rows) for rows in gross)]
    has_s = "algorithm" in options or seed // len(DIGITS) % 2
    for kind, rows in runs:
        cells = np.array(as_text(rows, f"%.{digits - 1}e"))
        iterates = {"X": cells[:, :n].tolist()} | ({"S": cells[:, n:].tolist()} if has_s else {})
        if kind == "right" or not np.array_equal(rows, right):
            yield kind, digits, {"problem": M, "q": q, "iterates": iterates, **options}


def main(seeds=24):
    missed = False
    for method in METHODS:
        counts = Counter()
        for seed in range(seeds):
            for kind, digits, arguments in cases(method, seed):
                status = validate(**arguments).status
                counts[kind, status] += 1
                missed |= kind == "gross" and status == "passed"
                if kind == "right" and status != "passed":
                    missed |= status == "refuted" or digits == 17
        print(method, *(f"{' '.join(key)} {counts[key]};" for key in sorted(counts)), flush=True)
    return missed


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        sys.exit(main())
