import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from lcp_ref import steps
from lcp_ref.report.pages import series as series_module
from lcp_ref.report.pages.levels import ball_level, decades, level, values
from lcp_ref.report.pages.series import STRETCHES, thinned
from tests.report.runs import audited, collected

any_size = st.builds(
    lambda m, e: m * Fraction(10) ** e, st.integers(-999, 999), st.integers(-5000, 5000)
)


@given(any_size, any_size)
def test_levels_keep_the_order_of_numbers_of_any_size(a, b):
    if a < b:
        assert level(a) < level(b)
    assert ball_level(arb(fmpq(a.numerator, a.denominator))) == pytest.approx(level(a), abs=1e-7)


def test_levels_give_the_value_back():
    levels = np.array([level(v) for v in (-2.5, 0, 1e-320, Fraction(3, 10**90000))])
    assert values(levels[:2]) == pytest.approx([-2.5, 0])
    assert decades(levels[2:]) == pytest.approx([-320, math.log10(3) - 90000], abs=1e-4)


def test_noise_is_zero_and_what_is_undefined_is_unknown():
    assert ball_level(arb(1e-60, 1e-59)) == 0
    unknown = [ball_level(arb("nan")), ball_level(arb("inf")), level(None), level(math.inf)]
    assert np.isnan(unknown).all()


def _in_batches(rows, size):
    kept = rows[:0]
    for start in range(0, len(rows), size):
        kept = thinned(np.vstack([kept, rows[start : start + size]]))
    return kept


@pytest.mark.parametrize(("length", "batch"), [(401, 7), (5000, 1024), (200_000, 1024)])
def test_thinning_keeps_whole_rows_and_the_extremes_of_every_stretch(length, batch):
    noise = np.random.default_rng(length).normal(size=(length, 3))
    rows = np.column_stack([np.arange(1, length + 1), noise])
    kept = _in_batches(rows, batch)
    assert len(kept) <= 6 * STRETCHES + 2
    assert np.array_equal(kept, rows[kept[:, 0].astype(int) - 1])
    assert (kept[0, 0], kept[-1, 0]) == (1, length)
    width = next(2**i for i in range(30) if length < STRETCHES * 2**i)
    for start in range(0, length, width):
        whole, thin = (r[(start <= r[:, 0]) & (r[:, 0] < start + width), 1:] for r in (rows, kept))
        assert np.array_equal(whole.max(0), thin.max(0))
        assert np.array_equal(whole.min(0), thin.min(0))


def test_one_spike_and_one_hole_survive_in_a_long_flat_run():
    rows = np.column_stack([np.arange(1.0, 100_001), np.ones(100_000)])
    rows[31_415, 1], rows[27_182, 1] = 2, np.nan
    kept = _in_batches(rows, 1024)
    assert kept[kept[:, 1] == 2, 0].tolist() == [31_416]
    assert kept[np.isnan(kept[:, 1]), 0].tolist() == [27_183]


def test_tracks_are_the_quantities_of_each_step(monkeypatch):
    monkeypatch.setattr(series_module, "_BATCH", 4)
    tracks = collected("csizmadia:4", iterations=10).tracks()
    for i, step in enumerate(steps("csizmadia:4", iterations=10)):
        delta, delta_c, gap = (float(step[name]) for name in ("delta", "delta_c", "gap_p"))
        factor = 4 * float(step.mu / (2 - step.theta))
        printed, corrected = 3 / 2 * factor, 265 / 128 * factor
        expected = {
            "gap": [gap],
            "gap bounds": [printed, corrected, printed / gap, corrected / gap],
            "proximity": [float(step["delta_p"]), 1 / 64, delta_c],
            "float64": [step.float64_error],
            ("corollary-4.3", 0): [delta_c, 40 * delta**2],
            ("z-above-half", 0): [0.5, float(step["z"]), 1 - 0.5 / float(step["z"])],
        }
        for key, row in expected.items():
            assert tracks[key][i, 0] == step.k
            assert values(tracks[key][i, 1 : 1 + len(row)]) == pytest.approx(row, 1e-7, 1e-40)
        local = (float(step["minus_p"]) / float(step["plus_p"]) - 1) / 4
        assert values(tracks["handicap"][i, 2:]) == pytest.approx([local, 0.75])


def test_a_thinned_run_still_has_the_checkers_tightest_ratios():
    summary, series = audited("csizmadia:4", iterations=450)
    tracks = series.tracks()
    for name in ("corollary-4.3", "lemma-4.5", "lemma-4.6:printed", "eq-31"):
        left, right = values(tracks[name, 0][1:, 1:3]).T
        assert max(left / right) == pytest.approx(float(summary.tightest[name][0].ratio))


def test_a_claim_is_left_out_where_it_does_not_apply():
    summary, series = audited("csizmadia:10", step="longest", iterations=6)
    known = np.isfinite(series.tracks()["corollary-4.3", 0][:, 1])
    assert 0 < known.sum() == summary.claims["corollary-4.3"].holds < 6


def test_values_outside_float64_are_kept():
    tracks = collected("csizmadia:4", kappa="1e400", iterations=2).tracks()
    assert decades(tracks["handicap"][:, 3]) == pytest.approx([400, 400])
    assert decades(tracks["proximity"][:, 2]) == pytest.approx(-400 - math.log10(64))
    assert (decades(tracks["proximity"][:, 1]) < -800).all()
