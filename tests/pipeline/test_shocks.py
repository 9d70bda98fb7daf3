"""Recessions, bursts and breaks: what goes to the cycle, and what identification makes of real kinds of data."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from tests.pipeline.series import airline, assert_rebuilds, column, simulate

FAULTS = Path(__file__).parent / "faults"
MONTHS = {"period": 12, "start": "2005-01", "log": False}
FALL = np.array([-20.0, -70, -50, -30, -25, -15])  # from 2013-05
CALM = airline(180, 0)
FALLEN = CALM + np.pad(FALL, (100, 74))


def test_a_lasting_shock_goes_to_the_cycle_and_bends_neither_trend_nor_seasonal():
    calm, fit = (amb.decompose(y, **MONTHS) for y in (CALM, FALLEN))
    assert_rebuilds(fit)
    assert_allclose(column(fit, "cycle") - column(calm, "cycle"), FALLEN - CALM, atol=3)
    for name in ("trend", "seasonal"):
        assert_allclose(column(fit, name), column(calm, name), atol=0.7)
    first, last, peak, ended = map(str, fit.episodes.row(0))
    assert (first, peak, ended) == ("2013-05-01", "2013-06-01", "True") and "2013-10-01" <= last <= "2013-12-01"
    assert "2013-06-01" in fit.turning_points(rule="bry-boschan").filter(kind="trough")["date"].cast(str)
    assert fit.spec.shocks[0].startswith("AO 2013-05..2013-1")
    assert fit.diagnostics.filter(test="outlier_share")["statistic"].item() == 1 / 180


def test_each_choice_of_shocks_and_the_spec_that_repeats_it(tmp_path):
    y, listed = FALLEN + 30 * (np.arange(180) == 40), ["AO 2008-05", "AO 2013-05..2013-10"]
    cases = [
        ({}, [False, True]),
        ({"shocks": "all"}, [True, True]),
        ({"shocks": "none"}, [False, False]),
        ({"shocks": ["AO 2008-05"]}, [True, False]),
        ({"outliers": listed}, [False, True]),
        ({"outliers": listed, "shocks": "none"}, [False, False]),
        ({"outliers": listed, "shocks": "lasting"}, [False, True]),
    ]
    for choices, in_cycle in cases:
        (fit := amb.decompose(y, **MONTHS, **choices)).save(tmp_path / "fit.json")
        assert (np.abs(column(fit, "cycle")[[40, 101]]) > 20).tolist() == in_cycle, choices
        plain = amb.Spec(**{name: value for name, value in vars(fit.spec).items() if not name.startswith("_")})
        for again in (amb.decompose(y, period=12, start="2005-01", spec=spec) for spec in (fit.spec, plain)):
            assert again.components.equals(fit.components), choices
        assert amb.load(tmp_path / "fit.json").forecast(3).equals(fit.forecast(3))
    with pytest.raises(amb.InputError, match="lasting"):
        amb.decompose(y, **MONTHS, shocks="some")
    with pytest.warns(amb.AmbWarning, match="'AO 2007-01', which is not among"):
        amb.decompose(y, **MONTHS, shocks=["AO 2007-01"])


@pytest.mark.parametrize("size", [10, 100, 4000])
@pytest.mark.parametrize("seed", range(5))
def test_a_typing_error_stays_in_the_irregular(seed, size):
    fit = amb.decompose(airline(150, seed) + size * (np.arange(150) == 70), **MONTHS)
    assert column(fit, "irregular")[70] == pytest.approx(size, abs=3)


def test_a_collapse_is_cycle_from_its_second_month():
    first, second = (amb.decompose(FALLEN[:end], **MONTHS) for end in (101, 102))
    assert first.episodes.is_empty() and column(second, "cycle")[-1] < -50


def test_the_band_of_an_open_episode_counts_its_shock_once():
    fall = np.pad(-np.array([20.0, 70, 50, 45, 40, 45, 40, 35, 40, 35]), (170, 0))
    band = amb.decompose(CALM + fall, **MONTHS).bands("cycle")
    assert abs(band["upper"][-1]) < 10  # at most, the whole fall turns out to be trend


def test_a_typing_error_that_hides_the_seasons_leaves_the_logs():
    y = np.exp(4 + 0.01 * airline(180, 1))
    y[100] *= 100
    assert amb.decompose(y, period=12).log


def test_sales_that_move_between_quarters_stay_out_of_the_cycle():
    gas = amb.decompose(amb.datasets.load("uk_gas"))
    assert {"AO 1970Q3", "AO 1970Q4"} <= set(gas.spec.outliers) and gas.episodes.is_empty()


def test_a_tc_and_an_ls_that_offset_each_other_make_no_cliff():
    t = np.arange(120)
    y = 200 + simulate(amb.Arima(d=1), 120, 0) + (t >= 60) * 20 * (0.7 ** np.maximum(t - 60, 0) - 1.3)
    fit = amb.decompose(y, period=4, log=False, outliers=["LS 60", "TC 60"], shocks="lasting")
    assert np.diff(column(fit, "trend_cycle")).min() > np.diff(y).min() - 1


def test_an_open_episode_is_forecast_from_its_latest_level():
    fit = amb.decompose(FAULTS / "inflation-burst.csv")
    ahead = fit.forecast(240)
    assert column(fit, "trend_cycle")[-1] > 278 and ahead["trend_cycle"].min() > 278
    assert ahead["lower"][11] < 225  # the band holds a recovery too
    assert ahead["cycle"][-1] == pytest.approx(1, abs=0.001)
    assert fit.episodes["ended"].to_list() == [False]
    opening = " ".join(fit.summary().split("\n\n")[1].split())
    assert opening.startswith(f"The latest value of {fit.name}, for 2023-12, is part of a shock")
    assert "not yet known" in " ".join(fit.summary().split())
    assert amb.decompose(FAULTS / "inflation-burst.csv", spec=fit.spec).forecast(240).equals(ahead)


def test_an_episode_whose_old_level_never_returns_ends_in_a_level_shift():
    fit = amb.decompose(FALLEN - 12 * (np.arange(180) > 105), **MONTHS)
    assert fit.spec.outliers[-1].startswith("LS") and len(fit.outliers) <= 8
    assert fit.episodes["ended"].all()


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(("period", "slope"), [(4, 2.0), (12, 1.0)])
@pytest.mark.parametrize("seed", [0, 1, 5])
def test_the_trend_stays_with_the_data_when_a_jump_ends_their_growth(seed, period, slope, direction):
    t = np.arange(20 * period)
    has_stopped = t >= 18 * period
    noise = np.random.default_rng(seed).normal(size=len(t))
    level = np.cumsum(np.where(has_stopped, 1.5 * noise, slope + 0.3 * noise)) - 6 * (t == 18 * period)
    y = direction * (100 + level + 3 * np.sin(2 * np.pi * (t + 0.3) / period))
    fit = amb.decompose(y, period=period)
    lost_growth = 2 * period * slope
    assert abs(column(fit, "trend")[-1] - y[-period:].mean()) < lost_growth / 2


def test_a_gap_inside_an_episode_lies_between_its_neighbours():
    fit = amb.decompose(np.where(np.arange(180) == 102, np.nan, FALLEN), **MONTHS)
    assert column(fit, "adjusted")[102] == pytest.approx(column(fit, "adjusted")[[101, 103]].mean(), abs=2)
    assert len(fit.episodes) == 1


def test_an_update_warns_of_a_new_outlier_and_its_search_extends_the_episode():
    old = amb.decompose(FALLEN[:100], **MONTHS)
    for refit in ("none", "filter", "coefficients"):
        with pytest.warns(amb.AmbWarning, match="outlier at 2013-05 to 2013-06.*outliers='auto'"):
            old.update(FALLEN[:102], refit=refit, outliers=False)
        assert not old.update(CALM[:102], refit=refit).notes
    for count in range(101, 110):
        old = old.update(FALLEN[:count], outliers="auto")
        assert not old.notes
    assert column(old, "cycle")[101] < -60


def test_the_kind_of_an_old_outlier_leaves_the_band_closed():
    band = amb.decompose(amb.datasets.load("us_gdp")).bands("cycle")["sd"]
    assert band[20:-20].max() < band[-1] / 2


def test_a_model_is_ranked_by_what_would_be_decomposed():
    assert amb.decompose(FAULTS / "persistent-inflation.csv").sigma <= 0.00271


@pytest.mark.parametrize("log", [True, False])
def test_seasons_that_never_have_a_value_leave_the_others_adjusted(log):
    with pytest.warns(amb.AmbWarning, match="2004-01 to 2004-02, nor then in any other year"):
        fit = amb.decompose(FAULTS / "no-january-february.csv", log=log)
    assert_rebuilds(fit)
    seen = fit.components.drop_nulls("observed")
    assert seen["adjusted"].diff().std() < seen["observed"].diff().std() / 3
    assert seen["adjusted"].mean() == pytest.approx(seen["observed"].mean(), rel=0.002)
    assert fit.bands("adjusted", horizon=12)["sd"].is_finite().all()
    assert_allclose(fit.forecast(2, None)["seasonal"], float(log), atol=1e-12)


@pytest.mark.filterwarnings("ignore:The series has no value at")
def test_an_empty_season_is_not_seasonality_left_and_has_no_factor_to_keep():
    t = np.arange(147)
    smooth = 100 + np.random.default_rng(0).normal(0.2, 0.5, 147).cumsum()
    y = np.where((t % 12 >= 10) & (t < 142), np.nan, smooth + 10 * np.cos(np.pi * t / 6))
    fit = amb.decompose(y[:142], **MONTHS)
    assert "still seasonal" not in fit.summary()
    assert_allclose(column(fit.update(y, refit="none"), "adjusted")[140:], smooth[140:], atol=3)


def test_the_end_of_an_august_closure_is_a_seasonal_break():
    closed = -15.0 * ((np.arange(180) % 12 == 7) & (np.arange(180) < 100))
    calm, fit = (amb.decompose(y, **MONTHS) for y in (CALM, CALM + closed))
    assert fit.spec.outliers == ("SO 2013-08",)
    assert np.abs(np.diff(column(fit, "adjusted") - column(calm, "adjusted"))).max() < 1.5


@pytest.mark.parametrize("rise", [0.0, 0.5])
def test_a_summer_and_winter_tariff_is_seasonal(rise):
    t = np.arange(120)
    fit = amb.decompose(20 + 4.0 * (t % 12 // 3 % 3 == 0) + rise * (t // 12), period=12)
    assert np.abs(np.diff(column(fit, "adjusted"))).max() < 0.5


@pytest.mark.parametrize("last", [80, 110, 140, 200, 202, 223])
def test_gdp_is_in_logs_with_no_calendar_in_every_vintage(last):
    fit = amb.decompose(amb.datasets.load("us_gdp")[:last])
    assert fit.log and not fit.spec.calendar


def test_data_that_are_100_times_a_log():
    gdp = amb.datasets.load("us_gdp")
    fit = amb.decompose(gdp.with_columns(pl.col("us_gdp").log() * 100), log="percent")
    assert_allclose(fit.components[:, 1:], amb.decompose(gdp, log=True).components[:, 1:], atol=1e-6, rtol=1e-6)
    with pytest.raises(amb.InputError, match='log="percent"'):
        amb.decompose(gdp.with_columns(pl.col("us_gdp").log() * 100), log="already")


@pytest.mark.parametrize("log", [True, False])
def test_a_rate_is_spoken_of_in_points(log):
    rate = pl.Series("unemployment", 6 + 0.1 * simulate(amb.Arima(ar=(1.5, -0.55)), 200, 1))
    fit = amb.decompose(rate, period=12, log=log)
    text, last = " ".join(fit.summary().split()), fit.components.row(-1, named=True)
    assert float(text.split(" stands ")[1].split(" points")[0]) == pytest.approx(
        abs(last["trend_cycle"] - last["trend"]), abs=0.006
    )
    assert "% of trend" not in text


@pytest.mark.parametrize(
    ("name", "level", "log", "in_points"),
    [
        ("UNRATE", 50, True, True),
        ("participation_rate", 60, True, True),
        ("Corporate profits", 60, True, False),
        ("Shareholders", 60, True, False),
        ("Starts, millions at an annual rate", 2, True, False),
        ("gdp", 9, "already", False),
        ("gdp", 9, "percent", False),
    ],
)
def test_only_rates_are_spoken_of_in_points(name, level, log, in_points):
    y = pl.Series(name, level + 0.01 * simulate(amb.Arima(d=1), 60, 1))
    assert (" points" in amb.decompose(y, period=4, log=log, order=(0, 1, 1)).summary()) is in_points


def test_holidays_are_kept_only_where_they_beat_plain_weekdays():
    for calendar in (["working_days"], ["US", "working_days"]):
        days = amb.decompose(CALM, **MONTHS, calendar=calendar)
        y = CALM + 0.6 * column(days, "calendar") / days.regression["effect"][0]
        assert amb.decompose(y, **MONTHS, calendar="US").spec.calendar == tuple(calendar)


def test_seasonality_in_the_latest_years_alone_is_bad():
    y = 0.3 * simulate(amb.Arima(d=1), 600, 0) + np.sin(np.arange(600) * np.pi / 3) * (np.arange(600) >= 552) * 0.45
    fit = amb.decompose(y, period=12, model=amb.Arima(d=1), outliers=False, log=False)
    p = dict(fit.diagnostics.select("test", "p_value").iter_rows())
    assert p["recent_seasonality"] < 0.01 < p["residual_seasonality"]
    assert "bad. The latest years" in fit.summary()


def test_an_open_shock_leaves_the_cycle_at_one_rate_from_the_first_forecast():
    choices = {"model": amb.Arima.airline(-0.4, -0.6, 12), "outliers": ["AO 2013-05..2013-06"], "shocks": "all"}
    fits = [amb.decompose(y[:102], **MONTHS, **choices) for y in (FALLEN, 2 * FALLEN - CALM)]
    single, double = (np.append(column(fit, "cycle")[-1], fit.forecast(6)["cycle"]) for fit in fits)
    shock = double - single
    assert shock[0] == pytest.approx(FALL[1])
    rates = shock[1:] / shock[:-1]
    assert rates[0] < 1
    assert_allclose(rates, rates[0], rtol=1e-6)
