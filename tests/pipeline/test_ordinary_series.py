"""Ordinary series that break other programs. Each gives components that rebuild the input, or a plain error."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from tests.pipeline.random_cases import random_case
from tests.pipeline.series import TERMS, airline, assert_rebuilds, column, values

MONTHS = {"period": 12, "start": "1949-01"}


def decompose(y, **choices):
    fit = amb.decompose(y, **MONTHS | choices)
    assert_rebuilds(fit)
    return fit


@pytest.mark.parametrize("period", [4, 12])
@pytest.mark.parametrize("y", [np.zeros(100), np.full(100, 7.3), np.arange(1.0, 101), 3 - 0.1 * np.arange(100)])
def test_a_constant_or_a_line_is_all_trend(y, period):
    fit = decompose(y, period=period)
    assert not fit.log
    assert fit.outliers.is_empty()
    assert_allclose([column(fit, name) for name in TERMS[1:]], 0, atol=1e-10)


@pytest.mark.parametrize("period", [4, 12])
@pytest.mark.parametrize("run", [5, 6])
@pytest.mark.parametrize("seed", [None, 0, 1, 2])
def test_flat_runs_have_no_seasonal_and_no_flood_of_outliers(seed, run, period):
    steps = np.ones(24) if seed is None else np.random.default_rng(seed).normal(size=24)
    fit = decompose(np.repeat(50 + steps.cumsum(), run), period=period)
    assert fit.models.seasonal is None
    assert len(fit.outliers) <= 2


def test_one_event_in_a_constant_is_one_outlier():
    t = np.arange(80)
    assert decompose(5.0 + (t == 30)).spec.outliers == ("AO 1951-07",)
    assert decompose(5.0 + (t >= 30)).spec.outliers == ("LS 1951-07",)


def test_a_harvest_in_one_month_is_seasonal():
    y = np.tile([0] * 11 + [1.0], 8) * np.random.default_rng(0).normal(100, 5, 96)
    assert decompose(y).models.seasonal is not None


def test_a_random_walk_is_its_own_adjusted_series():
    y = np.random.default_rng(0).normal(size=150).cumsum()
    fit = decompose(y)
    assert_array_equal(column(fit, "adjusted"), y - column(fit, "calendar"))
    assert any("No seasonality" in note for note in fit.notes)


@pytest.mark.parametrize("name", ["air_passengers", "nottingham_temperature", "us_accidental_deaths"])
@pytest.mark.parametrize("scale", [1e-9, 1e15])
def test_units_change_neither_the_model_nor_the_proportions(name, scale):
    one, other = decompose(values(name)), decompose(scale * values(name))
    assert (str(one.model), one.log, one.spec.outliers) == (str(other.model), other.log, other.spec.outliers)
    assert one.spec.calendar == other.spec.calendar
    for component in ("trend", "adjusted"):
        assert_allclose(column(other, component), scale * column(one, component), rtol=1e-6)


@pytest.mark.parametrize("year", range(1996, 2024))
def test_twelve_quarters_of_noise_give_a_result_and_a_warning(year):
    y = 100 + np.random.default_rng(year).normal(size=12)
    with pytest.warns(amb.AmbWarning, match="short"):
        decompose(y, period=4, start=f"{year}Q1")
    forced = decompose(y, period=4, start=f"{year}Q1", calendar=["trading_days", "leap_year", "easter"])
    assert any("dropped" in note for note in forced.notes)


@pytest.mark.parametrize("length", [37, 45])
def test_a_short_series_across_2020(length):
    y = airline(length, length)
    y[17:23] *= [0.7, 0.2, 0.4, 0.6, 0.8, 0.9]
    with pytest.warns(amb.AmbWarning, match="short"):
        fit = decompose(y, start="2018-10")
    assert np.ptp(column(fit, "observed") / column(fit, "adjusted")) < 0.2


@pytest.mark.parametrize(
    ("y", "choices", "cause"),
    [
        ([], {}, "empty"),
        ([None] * 50, {}, "empty|missing"),
        (range(1, 21), {}, "20 values, and at least 36"),
        (range(1, 8), {"seasonal": False}, "7 values, and at least 8"),
        (range(1, 15), {"model": amb.Arima.airline()}, "14 values, and at least 18"),
        ([*range(40), np.inf], {}, "infinite"),
        ([*range(40), "x"], {}, "'x'"),
        (1e200 * np.arange(50.0), {}, "Rescale"),
        (np.where(np.arange(96) % 12 == 3, np.nan, airline(96, 0)), {"seasonal_order": (0, 2, 1)}, "too few values"),
    ],
)
def test_unusable_data_get_an_error_that_names_the_cause(y, choices, cause):
    with pytest.raises(amb.InputError, match=cause):
        decompose(list(y), **choices)


def test_a_very_long_series_and_a_very_smooth_one():
    assert decompose(airline(1350, 0, level=1e5), start="1900-01").model.seasonal_d == 1
    growth = 0.001 + 1e-4 * np.random.default_rng(0).normal(size=300).cumsum()
    assert len(decompose(np.round(100 * np.exp(growth.cumsum()), 1)).outliers) <= 3


@pytest.mark.parametrize("span", [None, (None, "1957-12")])
def test_a_negative_value_means_levels_or_an_error_that_names_it(span):
    y = values("air_passengers")
    y[130] = -1
    fit = decompose(y, span=span)
    assert not fit.log
    assert any("1959-11" in note and "levels" in note for note in fit.notes)
    earlier = decompose(y[:120], span=span)
    assert earlier.log
    assert not earlier.update(y, refit="all").log
    for forced in (
        lambda: decompose(y, log=True, span=span),
        lambda: decompose(y, spec=earlier.spec),
        lambda: earlier.update(y),
    ):
        with pytest.raises(amb.InputError, match="1959-11"):
            forced()


def test_small_counts_warn_of_a_negative_adjusted_value():
    y = np.random.default_rng(0).poisson(1.2 + np.sin(np.arange(120) * np.pi / 6))
    with pytest.warns(amb.AmbWarning, match="negative at.*aggregate"):
        assert column(decompose(y), "adjusted").min() < 0


@pytest.mark.parametrize("at", [40, 80, 114])
@pytest.mark.parametrize("path", [np.linspace(0.05, 1, 15)[:14], 0.05 ** np.linspace(1, 0, 15)[:14]])
def test_a_deep_fall_leaves_the_seasonal_of_other_years_alone(path, at):
    y = values("air_passengers")
    plain = column(decompose(y), "seasonal")
    y[at : at + 14] *= path
    outside = np.r_[:at, at + 14 : len(y)]
    fallen = np.abs(column(decompose(y), "seasonal") - plain)[outside]
    assert fallen.mean() < 0.01
    assert fallen.max() < 0.03


@pytest.mark.parametrize("at", range(24, 170, 12))
def test_a_deep_fall_does_not_turn_a_near_tie_between_logs_and_levels(at):
    y = values("uk_driver_deaths")
    y[at : at + 14] *= 0.05 ** np.linspace(1, 0, 15)[:14]
    assert decompose(y).log


@pytest.mark.parametrize(("period", "start"), [(1, "1950"), (2, "1950"), (52, "2010-01-04")])
def test_annual_half_yearly_and_weekly_data(period, start):
    y = airline(max(8 * period, 50), 1, max(period, 2))
    fit = decompose(y, period=period, start=start)
    assert (fit.models.seasonal is None) == (period == 1)
    assert any("53rd week" in note for note in fit.notes) == (period == 52)


@pytest.mark.parametrize("choice", [{"outliers": ["LS 1960-12"]}, {"breaks": ["1960-12"]}])
def test_a_level_shift_at_the_last_date_suggests_an_ao(choice):
    with pytest.raises(amb.InputError, match="'AO 1960-12'"):
        decompose(values("air_passengers"), **choice)


def test_the_order_of_outliers_does_not_matter():
    listed = ["LS 1953-06", "AO 1951-05..1951-07", "TC 1958-01", "AO 1953-05", "LS 1953-05"]
    one, other = (decompose(values("air_passengers"), outliers=order) for order in (listed, listed[::-1]))
    assert one.components.equals(other.components)
    assert one.spec == other.spec


def test_a_regressor_that_ends_with_the_series():
    data = amb.datasets.load("air_passengers")
    x = np.random.default_rng(0).normal(size=146)
    fit = amb.decompose(data, regressors=data.select("date", price=pl.Series(x[:144])))
    assert_rebuilds(fit)
    with pytest.raises(amb.InputError, match=r"'price'.*1961-01 to 1961-02"):
        fit.forecast(2)


def test_seasonal_factors_stay_in_range_ten_years_ahead():
    fit = decompose(values("air_passengers"))
    seasonal, ahead = column(fit, "seasonal"), fit.forecast(120)["seasonal"].to_numpy()
    assert_allclose(ahead[-12:], ahead[12:24], rtol=1e-8)
    assert 0.97 * seasonal.min() < ahead.min() < ahead.max() < 1.03 * seasonal.max()


def test_random_series_meet_no_exception_but_ours():
    solved = 0
    for seed in range(500):
        y, choices = random_case(seed)
        try:
            fit = amb.decompose(y, **choices)
        except amb.AmbError:
            continue
        assert_rebuilds(fit)
        again = amb.decompose(y, period=choices["period"], start=choices.get("start"), spec=fit.spec)
        assert again.components.equals(fit.components), seed
        solved += 1
    assert solved > 330


@pytest.mark.parametrize("seed", [3, 8, 14, 19])
def test_slips_of_the_last_printed_digit_are_not_outliers_but_a_real_one_is(seed):
    growth = 0.001 + 5e-5 * np.random.default_rng(seed).normal(size=200).cumsum()
    index = np.round(100 * np.exp(growth.cumsum()), 1)
    assert amb.decompose(index, period=12).outliers.is_empty()
    index[120:] += 2
    assert amb.decompose(index, period=12).spec.outliers == ("LS t=120",)


@pytest.mark.filterwarnings("ignore::amb.AmbWarning")
@pytest.mark.parametrize("length", [60, 100, 150])
def test_a_parabola_does_not_lead_the_search_to_roots_that_lose_the_likelihood(length):
    fit = amb.decompose(np.arange(length) ** 2.0 + 1, period=12, start="2015")
    assert_rebuilds(fit)
    assert np.isfinite(fit.loglik)


def test_a_given_model_that_loses_the_likelihood_is_refused():
    with pytest.raises(amb.ModelError, match="lost in rounding"):
        amb.decompose(airline(120, 0), period=12, model=amb.Arima(ar=-np.poly([0.9999] * 4 - np.arange(4) / 1e3)[1:]))
