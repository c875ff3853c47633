"""lcp-ref under its own strategies. HYPOTHESIS_PROFILE=thorough runs these for longer."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lcp_ref
from lcp_ref import strategies
from lcp_ref.files.load import load
from lcp_ref.problems.entries import exact_vector
from lcp_ref.runs.plan import Parameters
from proofs_check.check.handicap import UpperBound
from proofs_check.check.judge import Judge
from proofs_check.check.problem import ExactPoint
from proofs_check.check.setting import Setting
from proofs_check.methods.paper.method import PAPER
from proofs_check.terms.numbers import exact
from tests.fuzzing.solvers import lemke

classes = st.sampled_from(strategies.CLASSES)


def verdicts(point):
    lcp, kappa = load(point.M, point.q).lcp(), exact(point.kappa, "κ")
    bound = UpperBound(lcp.M, {"kind": "scaling", "d": list(map(str, point.scaling))})
    theta = Parameters().theta_for(1 + 4 * kappa, lcp.n)
    setting = Setting(
        lcp, None, kappa, bound, exact(point.tau, "τ"), theta, exact("1e-30", "ε"), 50, PAPER
    )
    at = ExactPoint(lcp, exact_vector(point.x, lcp.n, "x"), exact(point.mu, "μ"))
    assert setting.proved
    assert setting.is_near(at)
    judgement = Judge(setting)(at, {}, None)
    return {claim.name: v for claim, v in zip(PAPER.claims, judgement.verdicts, strict=True)}


@pytest.mark.parametrize("edge", [False, True])
def test_only_statements_that_are_false_as_printed_fail_in_the_neighbourhood(edge):
    seen = Counter()

    @given(classes.flatmap(lambda of: strategies.points(of, edge=edge, max_n=5)))
    def check(point):
        found = verdicts(point)
        seen.update(found.items())
        assert found["neighbourhood"] == "holds"
        for name, verdict in found.items():
            assert verdict in ("holds", "not_applicable") or name.endswith(":printed"), name

    check()
    assert seen["lemma-4.6:printed", "fails"]
    assert seen["lemma-4.10:printed", "fails"]


@given(classes.flatmap(strategies.problems))
def test_solve_agrees_with_the_construction_and_with_another_exact_solver(case):
    result, other = lcp_ref.solve(case.M, case.q), lemke(case.M, case.q)
    assert result.outcome == ("infeasible" if other is None else "solved")
    assert case.farkas is None or other is None
    if result.unique:
        for x in (other, *case.solutions):
            np.testing.assert_allclose(x, np.array(result.x, float), rtol=1e-15)
    assert not (len(case.solutions) == 2 and result.unique)
    lcp_ref.assert_solves(lambda M, q: lcp_ref.solve(M, q).x, case, tol=0)


@settings(max_examples=max(10, settings().max_examples // 4))
@given(classes.flatmap(lambda of: strategies.started_problems(of, max_n=5)))
def test_an_audit_certifies_and_float64_follows_it(case):
    result = lcp_ref.audit(case.M, case.q, kappa=case.kappa, iterations=15)
    assert result.status == "certified"
    assert result.float64.lost_at is None
    assert result.float64.max_relative_error < 1e-11


@pytest.mark.slow
@settings(max_examples=60)
@given(classes.flatmap(strategies.started_problems))
def test_float64_follows_whole_audits(case):
    result = lcp_ref.audit(case.M, case.q, kappa=case.kappa)
    assert (result.status, result.stopped) == ("certified", "converged")
    assert result.float64.lost_at is None
    assert result.float64.max_relative_error < 1e-6
