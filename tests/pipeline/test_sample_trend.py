"""The trend of days, and of a short run of weeks."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.pipeline.frequent_series import WEEK, days, noise, weeks, year_wave


@pytest.mark.parametrize("count", [90, 250, 700])
@pytest.mark.parametrize("log", [True, False])
def test_a_short_sample_gives_back_a_steady_slope(count, log):
    index, slope = pd.date_range("2020-01-06", periods=count), 0.3 / count
    x = slope * np.arange(count) + WEEK[index.day_of_week] + noise(count, count) / 2
    trend = amb.decompose(pd.Series(np.exp(x) if log else 5 + x, index), log=log).components["trend"]
    assert (trend.log() if log else trend).diff().mean() == pytest.approx(slope, rel=0.2)


def test_the_trend_stays_with_the_data_after_a_collapse_and_the_summary_says_why():
    y = days(640)
    y *= np.interp(np.arange(640), [0, 14, 30, 640], [1.0, 1.0, 0.06, 0.6])
    fit = amb.decompose(y)
    assert y.min() <= fit.components["trend"].min() and fit.components["trend"].max() <= y.max()
    assert any("cannot separate trend from cycle" in note for note in fit.notes)
    opening = " ".join(fit.summary().split("\n\n")[1].split())
    assert "after adjustment for seasonal" in opening and "trend" not in opening
    titles = [ax.get_title("left") for ax in fit.plot().axes]
    assert "Adjusted series" in titles[0] and titles[1] == "Series and trend-cycle"


@pytest.mark.parametrize("shut", [0.0, np.nan], ids=["zeros", "gaps in levels"])
def test_the_trend_of_ten_years_ends_with_the_data(shut):
    index = pd.date_range("2013-01-01", "2022-12-31")
    x = np.linspace(6, 6.7, len(index)) + 3 * WEEK[index.day_of_week] + year_wave(index) + noise(len(index), 1)
    y = pd.Series(np.exp(x), index).mask(index.is_year_start, shut)
    trend = amb.decompose(y, log=None if shut == 0 else False).components["trend"].drop_nulls()
    assert [trend[0], trend[-1]] == pytest.approx([y[:365].mean(), y[-365:].mean()], rel=0.1)


def test_the_band_of_the_trend_has_the_size_of_its_revisions():
    """The final trend is the HP filter in the middle of a random walk of 40 years."""
    index, ratios = pd.date_range("2000-01-03", periods=1500), []
    for seed in range(20):
        walk = np.random.default_rng(seed).standard_normal(14_600).cumsum()
        fit = amb.decompose(
            pd.Series(walk[5800:7300], index),
            model=amb.Arima(d=1),
            log=False,
            outliers=False,
            calendar=False,
            harmonics=0,
        )
        final = amb.filters.hp(walk, fit.spec.lamb).components["trend"][7299]
        band = fit.bands("trend")
        ratios.append((final - band["estimate"][-1]) / band["sd"][-1])
    assert 0.7 < np.sqrt(np.mean(np.square(ratios))) < 1.6


def test_weeks_short_of_three_years_have_no_yearly_pattern():
    y = weeks(160)
    fit = amb.decompose(y[:120], calendar="US")
    assert (fit.components["seasonal"] == 1).all() and "holiday[labor_day]" in fit.spec.calendar
    assert any("Under three years of weeks" in note for note in fit.notes)
    assert not any("No seasonality was found" in note for note in fit.notes)
    assert fit.update(y, refit="all").models.seasonal is not None
    with pytest.raises(amb.InputError, match="at least 156"):
        amb.decompose(y[:120], seasonal=True)


def test_a_slip_in_the_last_value_leaves_a_trend_that_can_be_saved(tmp_path):
    y = days(800)
    y.iloc[-1] *= 1000
    fit = amb.decompose(y, outliers=["AO 2016-02-01"])
    fit.save(tmp_path / "fit.json")
    assert fit.components["trend"].is_between(50, 200).all()
