"""Each step that identification repeats or skips has a series that needs it."""

import numpy as np
import pandas as pd
import pytest

import amb
from tests.pipeline.series import simulate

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
