"""The chain and its conclusion refuse what is false."""

from dataclasses import replace

import pytest
from flint import fmpq

from lcp_ref.runs.reference import advance
from proofs_check.check.header import Header
from proofs_check.check.judge import Judge
from proofs_check.check.problem import ExactPoint
from proofs_check.verifying.conclude import conclude
from proofs_check.verifying.stretch import RecordedChain
from tests.oracle import setting_at


def chain_of(steps, **options):
    setting, start = setting_at([[1]], [1], [1], d=[1], **options)
    chain = RecordedChain(Judge(setting), start)
    for _ in range(steps):
        chain.add(chain.judge(chain.last, {}, advance(setting, chain.last).following))
    return setting, start, chain


def summary_of(setting, start, stretch, complete=True):
    return conclude(Header(setting, False), start, stretch, complete=complete, as_printed=False)


def test_a_run_longer_than_the_corrected_bound_refutes_it():
    setting, start, chain = chain_of(2)
    summary = summary_of(setting, start, replace(chain.stretch(), k=500))
    assert (summary.status, summary.cause) == ("refuted", "paper")
    assert summary.claims["lemma-4.11:corrected"].fails == 1


def test_lemma_4_11_does_not_apply_to_a_short_prefix_or_another_theta():
    for setting, start, chain in (chain_of(2), chain_of(1, theta="1/5", eps="0.95")):
        summary = summary_of(setting, start, chain.stretch())
        assert summary.status == "certified"
        assert summary.claims["lemma-4.11:corrected"].not_applicable == 1


@pytest.mark.parametrize(
    ("shortfall", "expected"), [(2**70, True), (2**60, False), (-(2**200), False)]
)
def test_theta_is_the_papers_only_if_rounded_down_a_little(shortfall, expected):
    setting, _ = setting_at([[1]], [1], [1])
    assert replace(setting, theta=(1 - fmpq(1, shortfall)) / 4).has_own_parameters is expected


def test_nothing_is_certified_without_a_step_or_before_the_end():
    setting, start, chain = chain_of(0)
    assert summary_of(setting, start, chain.stretch()).status == "undecided"
    setting, start, chain = chain_of(2)
    assert summary_of(setting, start, chain.stretch(), complete=False).status == "undecided"


def test_a_judgement_of_another_point_is_not_counted():
    _, start, chain = chain_of(1)
    with pytest.raises(ValueError, match="next step"):
        chain.add(chain.judge(start, {}, chain.last))


def test_the_boundary_of_the_neighbourhood_is_decided_exactly():
    setting, point = setting_at([[0]], ["21/20"], ["21/20"])
    delta = fmpq(861, 19280)
    wide = replace(setting, tau=fmpq(1))
    assert replace(setting, tau=delta).is_near(point)
    assert not replace(setting, tau=delta - fmpq(1, 10**300)).is_near(point)
    assert not wide.is_near(ExactPoint(setting.lcp, point.x, fmpq(10**6)))  # δ is small too
    assert not wide.is_near(ExactPoint(setting.lcp, -point.x, -point.mu))
