"""The default band follows the volatility of the latest years, both ways."""

import numpy as np
import pytest
from scipy import signal

import amb


def half_width(shocks, **choices):
    band = amb.decompose(500 + np.cumsum(shocks), period=4, log=False, **choices).bands("cycle").row(-1, named=True)
    return band["upper"] - band["estimate"]


def test_the_band_narrows_after_25_calm_years():
    widths = [half_width(np.random.default_rng(seed).normal(size=200) * np.repeat([5, 1], 100)) for seed in range(21)]
    assert widths[1] < 2.5
    assert 1.6 < np.median(widths) < 2.5  # 1.6 is the truth


def test_outliers_at_the_end_widen_the_band_as_volatility_does():
    shocks = np.random.default_rng(0).normal(size=120)
    listed = ["LS t=114", "LS t=115", "LS t=117", "LS t=118"]
    stormy = shocks.copy()
    stormy[[114, 115, 117, 118]] = [-15, 12, -9, 10]
    assert half_width(stormy, outliers=listed) > 1.1 * half_width(shocks, outliers=listed)


@pytest.mark.parametrize("seed", range(4))
def test_a_hyperinflation_that_is_long_past_leaves_a_band_of_calm_times(seed):
    rng = np.random.default_rng(seed)
    wild = 0.05 + np.abs(np.cumsum(rng.normal(0, 0.02, 170)))
    calm = 0.005 + signal.lfilter([1], [1, -0.6], rng.normal(0, 0.003, 330))
    prices = np.exp(np.cumsum(np.concatenate((wild, calm))))
    band = amb.decompose(prices, period=12).bands("cycle").row(-1, named=True)
    assert 0.8 < band["lower"] < 1 < band["upper"] < 1.2
