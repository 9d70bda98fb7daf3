"""Each step that identification repeats or skips has a series that needs it."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import amb
from tests.pipeline.series import airline, column, simulate

AIRLINE = amb.Arima.airline(-0.4, -0.6, 12)
WEEKS = pd.date_range("2015-01-03", periods=260, freq="W-SAT")
YEAR = np.sin(2 * np.pi * np.arange(260) / 52.1775)


def test_weeks_that_prefer_levels_lose_the_outliers_that_logs_made():
    y = 50 + 45 * YEAR + np.random.default_rng(0).normal(size=260)
    y[117] += 8
    fit = amb.decompose(pd.Series(y, WEEKS))
    assert not fit.log
    assert fit.spec.outliers == ("AO 2017-04-01",)


def test_a_great_shock_in_weeks_leaves_no_outliers_in_the_same_weeks_of_other_years():
    y = 100 + 10 * YEAR + np.random.default_rng(0).normal(size=260)
    y[[60, 117]] += [8, 300]
    assert amb.decompose(pd.Series(y, WEEKS), log=False).spec.outliers == ("AO 2016-02-27", "AO 2017-04-01")


@pytest.mark.parametrize("seed", [1, 3])
def test_slow_noise_in_two_years_of_days_is_no_yearly_pattern(seed):
    y = pd.Series(simulate(amb.Arima(ar=(1.7, -0.73)), 800, seed, 500), pd.date_range("2015-01-01", periods=800))
    assert not amb.decompose(y, log=False, outliers=False, calendar=False).spec.harmonics


def test_outliers_are_judged_under_the_model_with_its_fixed_coefficients():
    y = np.random.default_rng(0).normal(size=120) + 4 * (np.arange(120) >= 60)
    choices = {"period": 12, "log": False, "seasonal": False, "order": (0, 1, 1), "mean": False}
    assert amb.decompose(y, **choices).spec.outliers == ("LS t=60",)
    assert amb.decompose(y, fixed={"ma1": 0.0}, **choices).spec.outliers == ()  # a usual step for a random walk


@pytest.mark.parametrize("frequency", ["MS", "W-SAT", "D"])
@pytest.mark.parametrize("log", [None, True])
def test_the_rounding_of_the_last_digit_is_no_outlier_at_any_frequency(frequency, log):
    index = pd.date_range("2005-01-01", periods=240, freq=frequency)
    y = pd.Series(np.round(100 + 0.104 * np.arange(240), 1), index)
    assert amb.decompose(y, log=log).outliers.is_empty()
    y.iloc[100] += 2
    assert amb.decompose(y, log=log).outliers["date"].to_list() == [index[100].date()]


@pytest.mark.parametrize(
    ("curve", "log"),
    [
        (lambda t: 100 + t, True),
        (lambda t: 1 + t, True),
        (lambda t: np.exp(t / 30), False),
        (lambda t: np.sqrt(5 + t), False),
    ],
)
def test_a_curve_without_noise_has_outliers_only_where_it_jumps(curve, log):
    t = np.arange(160.0)
    assert amb.decompose(curve(t), period=12, log=log).spec.outliers == ()
    assert amb.decompose(curve(t), period=12, log=log, breaks=[80]).spec.outliers == ()
    rows = amb.decompose(curve(t) + 20 * (t >= 80), period=12, log=log).outliers["t"]
    assert 80 in rows
    assert rows.is_between(78, 81).all()


@pytest.mark.parametrize(
    ("curve", "log"),
    [
        (lambda t: 100 + 0.73137 * t, True),
        (lambda t: 10 + t / 3, True),
        (lambda t: 10 * np.sqrt(5 + t), None),
        (lambda t: 50 + t**2 / 97, None),
        (lambda t: 20 * np.exp(t / 50), None),
    ],
)
@pytest.mark.parametrize("digits", [1, 2, 3])
def test_a_rounded_curve_has_outliers_only_where_it_jumps(curve, log, digits):
    y = np.round(curve(np.arange(160.0)), digits)
    assert amb.decompose(y, period=12, log=log).spec.outliers == ()
    y[80] += 20
    rows = amb.decompose(y, period=12, log=log).outliers["t"]
    assert 80 in rows
    assert rows.is_between(78, 82).all()


def test_holidays_that_fit_only_slightly_better_lose_to_plain_weekdays():
    calm = airline(120, 0)
    choices = {"period": 12, "start": "2005-01", "log": False, "outliers": False, "model": AIRLINE}
    plain, with_holidays = ["working_days"], ["US", "working_days"]

    def days(calendar):
        fit = amb.decompose(calm, calendar=calendar, **choices)
        return column(fit, "calendar") / fit.regression["effect"][0]

    plain_days, national_days = days(plain), days(with_holidays)

    def series(share):
        return calm + 0.6 * ((1 - share) * plain_days + share * national_days)

    def deviance_saved(share):
        without, within = (amb.decompose(series(share), calendar=x, **choices).sigma for x in (plain, with_holidays))
        return 2 * (120 - 13) * np.log(without / within)

    for gain, expected in ((1, plain), (3, with_holidays)):
        share = brentq(lambda share, gain: deviance_saved(share) - gain, 0, 1, args=(gain,), xtol=1e-3)
        assert amb.decompose(series(share), calendar="US", **choices).spec.calendar == tuple(expected)


def test_a_cut_in_each_september_is_seasonal():
    cuts = np.zeros(180)
    cuts[8::12] = np.random.default_rng(0).uniform(2, 3, 15)
    fit = amb.decompose(100 - cuts.cumsum(), period=12, log=False)
    assert np.diff(column(fit, "seasonal"))[7::12].max() < -1.5


def test_small_sales_that_almost_stop_each_winter_are_not_taken_for_an_interest_rate():
    factors = np.tile([0.03, 0.06, 0.6, 0.8, 0.9, 1, 1, 1, 0.9, 0.8, 0.6, 0.05], 12)
    level = 10 * np.exp(np.linspace(0, 1, 144) + np.random.default_rng(0).normal(0, 0.03, 144))
    assert amb.decompose(level * factors, period=12).log


def test_a_short_series_gives_up_its_shortest_waves_first():
    y = 100 + 10 * YEAR + np.random.default_rng(0).normal(size=260)
    with pytest.warns(amb.AmbWarning, match="too short"):
        fit = amb.decompose(pd.Series(y, WEEKS)[:53], harmonics=25, log=False, outliers=False, order=(0, 1, 1))
    kept = fit.spec.harmonics
    assert 0 < len(kept) < 25
    assert kept == tuple(range(1, len(kept) + 1))
