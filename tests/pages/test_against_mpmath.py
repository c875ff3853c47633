"""Random lemmas in a true trace: both checkers against an interpreter of the test's own."""

import json
from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest

import lcp_ref
import proofs_check
from proofs_check import reference
from tests.pages.conftest import PAGES
from tests.pages.interpreter import OPERATIONS, Step, mp

METHODS = "long_step", "infeasible", "kernel_function", "mizuno_todd_ye", "darvay_illes_rigo"
PROBLEMS = "monotone:3", "csizmadia:3", "monotone:14", "murty:14"  # from 14, a guess is refined
RANDOM = [op for op in OPERATIONS if op != "exp"]  # which leaves the interpreter's range
ARITY = {"add": 2, "sub": 2, "mul": 2, "div": 2, "max": 2}


@pytest.fixture(scope="module")
def trace_of(tmp_path_factory):
    @cache
    def lines(name, problem):
        path = tmp_path_factory.mktemp("trace") / "run.jsonl"
        lcp_ref.audit(problem, "centred", method=PAGES / f"{name}.py", iterations=2, trace=path)
        return path.read_text(encoding="utf-8").splitlines()

    return lambda *which: [json.loads(line) for line in lines(*which)]


def random_conditions(random, parts, steps):
    """Between new terms that mix vectors and scalars; many are ties, or miss by very little."""
    values = steps[-1].values

    def added(*part):
        parts.append(list(part))
        for step in steps:
            step.add(part)
        return len(parts) - 1

    def some(*kinds):
        found = [i for i, value in enumerate(values) if isinstance(value, kinds)]
        return random.choice(found[-8:] if random.random() < 0.5 else found)

    for _ in range(30):
        op, a, b = random.choice(RANDOM), *(some(mp.mpf, np.ndarray) for _ in "ab")
        if op in ("total", "least", "norm"):
            term = added(op, some(np.ndarray))
        elif op == "where":
            term = added(op, some(mp.mpf), some(mp.mpf), a, b)
        else:
            term = added(op, *[a, random.choice([a, b, b])][: ARITY.get(op, 1)])
        others = [term, b, added("sub", added("add", term, b), b)]
        if not any(map(mp.isnan, entries := np.atleast_1d(values[term]))):
            miss = random.choice([-1, 1]) * mp.mpf(10) ** -random.choice([15, 40, 60, 80, 150])
            others += 3 * [added("number", mp.nstr(min(entries) * (1 + miss), 200))]
        yield [random.choice(others), random.choice(["<", "<=", "<="]), term]


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))]
)
def test_no_verdict_differs_from_the_interpreters(trace_of, tmp_path, seed):
    random = Random(seed)
    header, *rows, closing = trace_of(METHODS[seed % 5], PROBLEMS[seed % 4])
    steps = [Step(header, rows[k], rows[k + 1].get("chosen")) for k in range(2)]
    conditions = list(random_conditions(random, header["method"]["parts"], steps))
    header["method"]["lemmas"] = [
        {"name": str(i), "title": "", "given": [], "then": [c]} for i, c in enumerate(conditions)
    ]
    if random.random() < 0.3:
        header["certificate"] = None  # κ is then assumed, and no guess is used
    path = tmp_path / "run.jsonl"
    path.write_text("".join(json.dumps(line) + "\n" for line in (header, *rows, closing)))
    fast = {name: vars(counts) for name, counts in proofs_check.verify(path).claims.items()}
    for counts in (fast, reference.check(str(path))["claims"]):
        decided = 0
        for i, condition in enumerate(conditions):
            expected = Counter(step.verdict(*condition) for step in steps)
            for verdict in ("holds", "fails"):
                assert counts[str(i)][verdict] <= expected[verdict], condition
                decided += counts[str(i)][verdict]
        assert decided >= 15
