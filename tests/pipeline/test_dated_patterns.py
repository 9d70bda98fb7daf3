"""Patterns of days and weeks that are tied to the date: holidays, month ends, yearly days and shutdowns."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import amb
from amb.regressors.calendars import calendar_days
from amb.regressors.calendars.days import day_number
from tests.pipeline.frequent_series import days, is_holiday, noise, weeks

INDEX = pd.date_range("2016-01-01", "2022-12-31")
DATE = INDEX.strftime("%m-%d")
WEEK = np.where(INDEX.day_of_week > 4, 0.6, 1.0)
LEVEL = pd.Series(1000 * np.exp(2 * noise(len(INDEX), 0)), INDEX)
IN_AUGUST = (DATE >= "08-01") & (DATE <= "08-21")


def largest_error(fit, truth=LEVEL):
    ratio = fit.to_pandas()["adjusted"] / truth
    return (ratio / ratio.median() - 1).abs().max()


def test_a_holiday_in_the_weekend_and_its_substitute_have_their_own_effects():
    factor = pd.Series(WEEK, INDEX).mask(DATE == "12-25", 0.25)
    factor[["2016-12-26", "2021-12-24", "2022-12-26"]] = 0.6
    fit = amb.decompose(LEVEL * factor, calendar="US")
    assert "substitute[christmas_day]" in fit.spec.calendar and fit.outliers.is_empty()
    assert largest_error(fit) < 0.08


def test_a_holiday_is_forecast_on_a_weekend_that_the_sample_lacks():
    y = (LEVEL * WEEK).mask(DATE == "12-25", 0.25 * LEVEL * WEEK)["2017":"2021-12-20"]
    forecast = amb.decompose(y, calendar="US").forecast(5)
    assert str(forecast["date"][-1]) == "2021-12-25"
    assert forecast["calendar"][-1] == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize(("country", "month", "day"), [("GB", 4, 18), ("GB", 8, 29), ("CH", 4, 18), ("CH", 6, 6)])
def test_a_country_has_the_days_that_most_of_it_keeps(country, month, day):
    first = day_number(2022, month, day).item()
    assert not calendar_days(country, first, first + 1).working.item()


def test_years_that_a_table_leaves_empty_on_purpose_have_no_holidays():
    assert not calendar_days("UA", *day_number([2024, 2025])).holiday.any()


@pytest.mark.parametrize(
    ("term", "is_event"),
    [
        ("month_end[1]", INDEX.is_month_end),
        ("month_start[1]", INDEX.is_month_start),
        ("month_start[15]", INDEX.day == 15),
        ("last_working_day[1]", INDEX.isin(pd.date_range("2016", "2023", freq="BME"))),
        ("yearly[03-17]", DATE == "03-17"),
        ("yearly[sunday_from_05-08]", (DATE >= "05-08") & (DATE <= "05-14") & (INDEX.day_of_week == 6)),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_a_day_that_stands_out_each_month_or_year_is_a_calendar_term(term, is_event):
    fit = amb.decompose(LEVEL * WEEK * np.where(is_event, 1.6, 1.0))
    assert term in fit.spec.calendar and fit.outliers.is_empty()
    assert largest_error(fit) < 0.06


def test_a_day_at_one_distance_from_a_holiday_is_a_calendar_term():
    is_event = is_holiday(INDEX - pd.Timedelta(days=4), "Thanksgiving") | (DATE == "02-14")
    y = LEVEL * WEEK * np.where(is_event, 2.0, 1.0)
    fit = amb.decompose(y[:"2022-10"], calendar="US")
    assert largest_error(fit) < 0.06
    assert largest_error(fit.update(y)) < 0.06


def test_the_week_that_holds_a_yearly_date_is_a_calendar_term():
    factor = pd.Series(np.where(DATE == "02-14", 3.0, 1.0), INDEX).resample("W-SAT").mean()[1:-1]
    level = 100 * np.exp(noise(len(factor), 1))
    fit = amb.decompose(level * factor, calendar="US")
    assert "yearly[02-14]" in fit.spec.calendar and largest_error(fit, level) < 0.03


def test_one_great_outlier_makes_no_yearly_term():
    fit = amb.decompose(LEVEL * WEEK * np.where(INDEX == "2019-03-17", 3.0, 1.0), calendar="US")
    assert fit.spec.calendar is False and len(fit.outliers) == 1


@pytest.mark.parametrize("calendar", [None, [amb.Festival("stop", ["08-01"], after=20)]], ids=["found", "given"])
def test_the_week_stops_during_a_shutdown(calendar, tmp_path):
    y = LEVEL * np.where(IN_AUGUST, 0.3, WEEK)
    fit = amb.decompose(y[:"2022-06"], calendar=calendar)
    assert fit.outliers.is_empty() and largest_error(fit) < 0.06
    fit.save(tmp_path / "fit.json")
    assert largest_error(amb.load(tmp_path / "fit.json").update(y)) < 0.06


def closures():
    daily, weekly = days(1461), weeks()
    date, week = (y.index.strftime("%m-%d") for y in (daily, weekly))
    return {
        "dates": (daily, date.isin(["12-25", "01-01"])),
        "sundays and holidays": (daily, (daily.index.day_of_week == 6) | is_holiday(daily.index)),
        "august": (daily, (date >= "08-01") & (date <= "08-21")),
        "days of winter": (daily, (date >= "11-01") | (date <= "03-15")),
        "last week": (weekly, week >= "12-25"),
        "weeks of winter": (weekly, (week >= "11-01") | (week <= "03-15")),
    }


@pytest.mark.parametrize("name", closures())
def test_a_closure_that_follows_the_calendar_is_seasonal(name):
    y, is_closed = closures()[name]
    fit = amb.decompose(y.mask(is_closed, 0.0), calendar="US")
    assert fit.log and largest_error(fit, np.exp(noise(len(y), 0))) < 0.06
    assert ((fit.components["seasonal"] == 0).to_numpy() == is_closed).all()
    assert fit.components["adjusted"].sum() == pytest.approx(fit.components["observed"].sum(), rel=0.015)
    assert fit.diagnostics.filter(test="residual_seasonality")["p_value"].item() > 0.01
    patterns = fit.table("seasonal", "seasonal_week", "seasonal_year")
    assert_allclose(patterns["seasonal_week"] * patterns["seasonal_year"], patterns["seasonal"])


def test_closed_dates_are_forecast_and_a_lockdown_is_not():
    y = days(1461)["2016-12-25":]
    lockdown = (y.index >= "2018-03-15") & (y.index < "2018-06-01")
    fit = amb.decompose(y.mask(lockdown | (y.index.strftime("%m-%d") == "12-25"), 0.0), calendar="US")
    assert ((fit.components["adjusted"] == 0).to_numpy() == lockdown).all()
    assert fit.components["trend"].min() > 80
    assert [str(day) for day in fit.forecast(365).filter(observed=0)["date"]] == ["2020-12-25"]


def test_one_closure_on_a_holiday_is_expected_again_and_one_on_another_date_is_not():
    y = days(500)
    fit = amb.decompose(y.mask(y.index.isin(pd.to_datetime(["2016-07-04", "2016-08-10"])), 0.0), calendar="US")
    assert [str(day) for day in fit.components.filter(adjusted=0)["date"]] == ["2016-08-10"]
    assert [str(day) for day in fit.forecast(100).filter(observed=0)["date"]] == ["2017-07-04"]
