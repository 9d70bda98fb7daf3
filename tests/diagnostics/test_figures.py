"""The checks of the figures, each on a result whose residuals may look well."""

from pathlib import Path

import numpy as np
import pytest

import amb
from tests.pipeline.series import made_up, output, sales, simulate, verdict


def grade(fit, test):
    return fit.diagnostics.filter(test=test)["verdict"].item()


def test_an_ordinary_series_passes_them_all():
    fit = amb.decompose(amb.datasets.load("air_passengers"))
    tests = "cumulation negative_share trend_distance cycle_size annual_level irregular_spike irregular_swing"
    assert {grade(fit, test) for test in tests.split()} == {"good"}


def test_values_that_restart_each_january_are_bad():
    found = verdict(amb.decompose(Path(__file__).parents[1] / "pipeline/faults/cumulative-months.csv"))
    assert found.verdict == "bad"
    assert "restart each January and look cumulative" in found.reason


@pytest.mark.parametrize(("period", "start"), [(12, "2010-04"), (4, "2010Q2")])
def test_a_fiscal_year_to_date_is_found_too(period, start):
    to_date = sales(10 * period, 0, period)[0].reshape(-1, period).cumsum(axis=1).ravel()
    assert "restart each April" in verdict(amb.decompose(to_date, period=period, start=start)).reason


def test_sales_that_rise_towards_christmas_are_not_cumulated():
    y = sales(60, 0, 4, season=0)[0] * np.tile([1, 1.1, 1.3, 3], 15)
    assert grade(amb.decompose(y, period=4), "cumulation") == "good"


def test_a_negative_adjusted_value_is_bad():
    y = sales(144, 0, season=0.6)[0] * np.where(np.isin(np.arange(144), range(100, 110)), 0.05, 1)
    found = verdict(amb.decompose(y, period=12, log=False))
    assert found.verdict == "bad"
    assert "adjusted series is negative at t=10" in found.reason


def test_a_trend_far_outside_the_data_is_bad():
    y = output(60, 0)
    y[-24:] = y[-25]
    fit = amb.decompose(y, period=4, log=True, order=(0, 1, 0), mean=True, outliers=["AO t=36..t=59"], shocks="all")
    assert verdict(fit).verdict == "bad"
    assert "trend lies outside the range of the data at t=59" in verdict(fit).reason


def test_a_cycle_of_several_times_the_trend_is_bad():
    found = verdict(amb.decompose(made_up("faded-product")))
    assert found.verdict == "bad"
    assert "differ by a factor" in found.reason
    assert "2016-05" in found.reason and "breaks=" in found.reason


def test_the_break_that_the_verdict_names_leaves_no_cycle():
    fit = amb.decompose(made_up("faded-product"), breaks=["2016-05"])
    assert verdict(fit).verdict == "good"
    assert (fit.components["cycle"] - 1).abs().max() < 0.05


def test_a_lost_annual_level_is_found():
    wave = np.sin(np.arange(180) * np.pi / 6)
    choices = {"regressors": {"wave": wave}, "regressor_components": "seasonal", "seasonal_order": (0, 0, 0)}
    fit = amb.decompose(sales(180, 0, season=0)[0] * np.exp(0.6 * wave), period=12, centring="sample", **choices)
    assert verdict(fit).verdict == "bad"
    assert "% below the data's" in verdict(fit).reason


def test_a_spike_that_no_outlier_treats_is_named():
    y = sales(180, 0)[0]
    y[100] *= 1.6
    assert "irregular at t=100" in verdict(amb.decompose(y, period=12, outliers=False)).reason
    assert grade(amb.decompose(y, period=12), "irregular_spike") == "good"


def test_a_lasting_swing_in_the_irregular_is_bad():
    t = np.arange(240)
    y = simulate(amb.Arima(ma=(0.4,)), 240, 0) + 3 * np.exp(-(((t - 200) / 14) ** 2))
    fit = amb.decompose(y, period=12, model=amb.Arima(ma=(0.4,), mean=True), outliers=False)
    assert grade(fit, "irregular_swing") in ("bad", "severe")
    assert "one side for a year" in verdict(fit).reason


def test_an_extreme_value_of_x11_is_no_spike():
    y = sales(144, 0)[0]
    y[70] *= 1.25

    def spike(method):
        fit = amb.decompose(y, period=12, method=method, outliers=False)
        return fit.diagnostics.filter(test="irregular_spike")["verdict"].item()

    assert spike("model") != "good"
    assert spike("x11") == "good"
