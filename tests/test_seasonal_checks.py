import numpy as np
import pytest
from scipy import stats

import amb
from amb.diagnostics.seasonal import PEAKS, SEASONAL_CHECKS, SEASONALITY_TESTS

AIR = amb.datasets.load("air_passengers")
AIRLINE = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1), "outliers": False, "calendar": False}
MONTHS = {"start": "2005-01", "log": False}


def rows(fit):
    return {row["test"]: row for row in fit.diagnostics.iter_rows(named=True) if row["test"] in SEASONAL_CHECKS}


def made_up(seed, size=3.0):
    random = np.random.default_rng(seed)
    seasonal = size * np.tile(random.standard_normal(12), 15)
    return 0.5 * random.standard_normal(180).cumsum() + seasonal + random.standard_normal(180)


def weekdays():
    days = np.arange("2005-01", "2020-02", dtype="M8[M]").astype("M8[D]")
    working = np.busday_count(days[:-1], days[1:])
    return working - 2.5 * (np.diff(days).astype(int) - working)


@pytest.mark.parametrize("log", [True, False])
def test_seasonality_is_tested_on_the_series_without_its_trend_and_outliers(log):
    values = AIR["air_passengers"].to_numpy().astype(float)
    values[[30, 70]] = np.nan, 2 * values[70]
    fit = amb.decompose(
        values[4:], start="1949-05", log=log, **AIRLINE | {"outliers": ["AO 1954-11"], "shocks": "none"}
    )
    remove, effect = np.divide if log else np.subtract, fit.outliers["effect"].item()
    ratios = remove(values[4:], fit.components["trend_cycle"].to_numpy())
    ratios[66] = remove(ratios[66], np.exp(effect) if log else effect)
    seasons = [x[~np.isnan(x)] for x in (ratios[first::12] for first in range(12))]
    found = rows(fit)
    assert list(found) == list(SEASONAL_CHECKS)
    assert found["stable_f"]["statistic"] == pytest.approx(stats.f_oneway(*seasons).statistic)
    assert found["kruskal_wallis"]["statistic"] == pytest.approx(stats.kruskal(*seasons).statistic)


def test_seasons_that_are_not_there_are_not_identifiable():
    strong, absent = (rows(amb.decompose(made_up(0, size), **MONTHS, **AIRLINE)) for size in (3.0, 0.0))
    assert {strong[name]["verdict"] for name in SEASONALITY_TESTS} == {"good"}
    assert absent["stable_f"]["verdict"] == absent["identifiable_seasonality"]["verdict"] == "bad"


def test_trading_days_show_until_they_are_modelled():
    y, names = made_up(1) + 0.4 * weekdays(), [name for name in SEASONAL_CHECKS if "trading_day" in name]
    left = rows(amb.decompose(y, **MONTHS, **AIRLINE))
    removed = rows(amb.decompose(y, **MONTHS, **AIRLINE | {"calendar": ["trading_days"]}))
    assert [left[name]["verdict"] for name in names] == ["severe", "uncertain", "uncertain"]
    assert removed["recent_trading_days"]["verdict"] == "good"
    assert all(removed[name]["statistic"] < left[name]["statistic"] for name in names)  # chance leaves some peaks


def test_a_pattern_of_weekdays_that_has_changed_is_found_although_the_model_has_one():
    y = made_up(2) + 0.5 * weekdays() * (np.arange(180) >= 90)
    fit = amb.decompose(y, **MONTHS, **AIRLINE | {"calendar": ["trading_days"]})
    assert rows(fit)["recent_trading_days"]["verdict"] == "severe"


def test_factors_that_were_kept_too_long_leave_seasonal_peaks():
    y = made_up(3) + 2 * np.cos(np.arange(180) * np.pi / 3) * (np.arange(180) >= 84)
    frozen = amb.decompose(y[:84], **MONTHS, **AIRLINE).update(y, refit="none")
    names = ("adjusted_seasonal_peak", "irregular_seasonal_peak", "irregular_seasonality")
    assert all(rows(frozen)[name]["verdict"] != "good" for name in names)
    assert all(rows(amb.decompose(y, **MONTHS, **AIRLINE))[name]["verdict"] == "good" for name in names)


def test_only_the_checks_that_apply_have_rows():
    assert not rows(amb.decompose(AIR, seasonal=False))
    assert not rows(amb.decompose(np.tile([1.0, 2, 4, 3], 10), period=4))
    assert not rows(amb.decompose(AIR[:59], **AIRLINE)).keys() & PEAKS
    assert not rows(amb.decompose(amb.datasets.load("uk_gas"))).keys() & PEAKS
    undated = rows(amb.decompose(AIR["air_passengers"], period=12, **AIRLINE))
    assert list(undated) == [name for name in SEASONAL_CHECKS if "trading_day" not in name]


# What X-13ARIMA-SEATS 1.1 prints: the three tests of table D8.A, the irregular's QS, and the four peaks.
X13 = [
    ("air_passengers", slice(144), "multiplicative", {}, "190.773 131.856 2.869 0.00000 5.7 12.9 0.0 11.4"),
    (
        "uk_driver_deaths",
        slice(4, 187),
        "log_additive",
        {"calendar": ["trading_days"], "outliers": ["AO 1981-12", "LS 1983-02"], "shocks": "none"},
        "56.463 124.113 0.249 14.34760 0.6 0.0 18.5 0.0",
    ),
    ("nottingham_temperature", slice(85), "additive", {}, "106.365 75.972 1.168 0.00000 0.0 0.0 0.0 0.0"),
    ("us_accidental_deaths", slice(72), "pseudo_additive", {}, "119.437 67.237 0.332 0.00000 0.0 12.0 0.0 10.2"),
]


@pytest.mark.parametrize(("name", "dates", "mode", "effects", "printed"), X13, ids=[case[2] for case in X13])
def test_under_x11_the_statistics_are_those_that_x13_prints(name, dates, mode, effects, printed):
    choices = {"model": amb.Arima.airline(-0.4, -0.6, 12), "outliers": False, "calendar": False} | effects
    found = rows(amb.decompose(amb.datasets.load(name)[dates], method=amb.X11(mode=mode), **choices))
    assert found.pop("identifiable_seasonality")["verdict"] == "good"
    found.pop("recent_trading_days", None)
    for (test, row), text in zip(found.items(), printed.split(), strict=True):
        assert f"{row['statistic']:.{len(text.partition('.')[2])}f}" == text, test
