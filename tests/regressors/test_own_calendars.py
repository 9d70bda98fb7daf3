import calendar as months
import datetime
import pickle
from pathlib import Path

import holidays
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amb
from amb import Calendar, Festival
from amb.regressors.calendars import calendar_days, candidate_terms, on_sample, parse_calendar
from amb.report.script import script
from tests.pipeline.series import airline, column
from tests.regressors.test_calendars import matrix, timeline

AIRLINE = {"log": False, "order": (0, 1, 1), "seasonal_order": (0, 1, 1), "mean": False, "outliers": False}
OFFICE = Calendar("DE", holidays=["12-24", "2012-03-06"], bridge_days=True)
FAIR = Festival("fair", [datetime.date(year, 9, 22 + year * 5 % 9) for year in range(2005, 2020)], after=6)


def worked(country, start, count):
    table, edges = holidays.country_holidays(country), timeline(start=start).dates(count + 1)
    return np.array([sum(map(table.is_working_day, np.arange(*edges[i : i + 2]).tolist())) for i in range(count)])


def by_year(values):
    values = np.reshape(values, (-1, 12))
    return values - values.mean(axis=0)


def days_off(calendar, first, stop):
    edges = np.array([first, stop], dtype="M8[D]")
    return [day.day for day in np.arange(*edges)[~calendar_days(calendar, *edges.view(np.int64)).working].tolist()]


@pytest.mark.parametrize("country", ["CN", "SA", "IL", "RU", "SE"])
def test_working_days_are_those_that_the_country_works(country):
    line = timeline(start="2005-01")
    work, length = worked(country, "2005-01", 180), np.diff(line.dates(181)).astype(int)
    found = matrix("working_days", line, 180, country=on_sample(country, line, slice(0, 180)))
    assert_allclose(np.delete(by_year(found) - by_year(work - 2.5 * (length - work)), 1, axis=1), 0, atol=1e-9)


def test_a_make_up_day_is_an_average_working_day():
    line = timeline(start="2005-01")
    days = matrix("trading_days", line, 180, country="CN")
    assert_allclose(days @ [1, 1, 1, 1, 1, -2.5], matrix("working_days", line, 180, country="CN").ravel(), atol=1e-9)


def test_a_weekend_of_one_day_weighs_six_working_days():
    line = timeline(start="2021-01")
    fridays = np.busday_count(line.dates(12), line.dates(12, 1), "Fri")
    found = matrix("working_days", line, 12, country=Calendar(weekend="Fri")).ravel()
    assert_array_equal(found, np.diff(line.dates(13)).astype(int) - 7 * fridays)


def test_own_holidays_and_bridge_days_are_days_off():
    weekends = [4, 5, 11, 12, 18, 19, 25, 26]
    assert days_off("DE", "2024-05-01", "2024-06-01") == sorted([1, 9, 20, *weekends])
    office = Calendar("DE", holidays=["05-03", datetime.date(2024, 5, 22), "easter+60"], bridge_days=True)
    assert days_off(office, "2024-05-01", "2024-06-01") == sorted([1, 2, 3, 9, 10, 20, 21, 22, 30, 31, *weekends])


def test_holidays_keep_their_names_outside_the_table():
    found = calendar_days(Calendar("DE", holidays="12-24"), 0, 365).holidays
    assert [int(found[name].argmax()) for name in ("new_years_day", "easter_monday", "12-24")] == [0, 88, 357]


def test_holidays_leave_the_level_of_the_sample_alone():
    y = airline(240, 1) + 4 * worked("CN", "1980-01", 240)
    choices = {"start": "1980-01", "calendar": ["CN", "working_days"], **AIRLINE}
    assert abs(column(amb.decompose(y, **choices), "calendar").mean()) < 0.02


def test_carnival_is_found_for_brazil():
    fit = amb.decompose(Path(__file__).with_name("carnival.csv"), calendar="BR")
    assert fit.regression.filter(term="carnival")["effect"].item() == pytest.approx(-0.05, abs=0.005)
    assert fit.outliers.is_empty()


@pytest.mark.parametrize(
    ("term", "month", "shares"),
    [  # of 2018 and 2019: Thanksgiving on the 22nd and the 28th, Labor Day on the 3rd and the 2nd
        ("thanksgiving", 10, (8 / 32, 2 / 26)),
        ("thanksgiving[3]", 10, (12 / 36, 6 / 30)),
        ("labor_day", 7, (6 / 8, 7 / 8)),
        ("labor_day[4]", 7, (2 / 4, 3 / 4)),
        ("carnival", 1, (1, 0)),
    ],
)
def test_the_windows_of_local_festivals(term, month, shares):
    first, second = matrix(term, timeline(start="2018-01"), 24).ravel()[month::12]
    assert first - second == pytest.approx(shares[0] - shares[1])


def test_local_festivals_are_tested_where_they_are_kept_and_move():
    assert candidate_terms(timeline(), "US")[3:] == ["easter", "thanksgiving", "labor_day"]
    assert candidate_terms(timeline(4), "US")[3:] == candidate_terms(timeline(), "JP")[3:] == ["easter"]


@pytest.mark.parametrize(("period", "day"), [(12, 15), (12, 31), (4, 30)])
def test_stock_days_and_length(period, day):
    line = timeline(period, "2019")
    ends = (line.dates(30, 1) - 1).tolist()
    weekdays = np.array([months.weekday(end.year, end.month, min(day, end.day)) for end in ends])[:, None]
    assert_array_equal(matrix(f"stock_days[{day}]", line, 30), 1 * (weekdays == range(6)) - (weekdays == 6))
    assert_array_equal(matrix("length", line, 30).ravel(), np.diff(line.dates(31)).astype(int) - 365.25 / period)


def test_a_festival_is_the_centred_share_of_its_window_in_the_years_of_its_dates():
    fair = Festival("fair", ["2001-03-31", "2002-04-02", "2003-04-09"], before=2, after=1)
    found = matrix(fair, timeline(start="2000-01"), 60).reshape(5, 12)
    assert_allclose(found[:, 2], [0, 3 / 4 - 1 / 3, 1 / 4 - 1 / 3, -1 / 3, 0])
    assert_allclose(found[:, 3], -found[:, 2])
    same = Festival("spring", "easter", before=5)
    assert_allclose(by_year(matrix(same, timeline(), 240)), by_year(matrix("easter", timeline(), 240)), atol=1e-9)
    cup = Festival("cup", ["2002-06-20", "2006-06-20"])
    assert_allclose(matrix(cup, timeline(), 120)[5::12, 0], np.isin(range(10), [2, 6]), atol=0.01)


def test_a_festival_in_daily_data_is_a_pulse_less_its_mean():
    fair = Festival("fair", ["2001-03-07", "2002-03-07", "2003-03-09"], after=1)
    found = matrix(fair, timeline(365, "2001-01-01"), 3 * 365).ravel()
    assert_allclose(found, 0.5 * np.isin(range(3 * 365), [65, 66, 430, 431, 797, 798]) - 1 / 365)


@pytest.mark.parametrize(
    ("calendar", "start", "note"),
    [
        ("IN", "1995-01", "IN does not cover the years before 2001"),
        ("IN", "2001-01", None),
        (Calendar(holidays=["2001-05-01", "2012-05-01"]), "1995-01", "lists no holidays before 2001"),
        (FAIR, "2000-01", "before 2005, where it is not removed"),
        (FAIR, "2010-01", "after 2019, so forecasts"),
    ],
)
def test_a_note_says_where_the_dates_do_not_cover_the_sample(calendar, start, note):
    notes = amb.decompose(airline(120, 2), start=start, calendar=calendar, **AIRLINE).notes
    assert note in notes[0] if note else not notes


def test_indias_diwali_is_a_holiday_before_its_table():
    assert 7 in days_off(Calendar("IN", weekend="Mon"), "1999-11-01", "1999-11-30")


def test_every_listed_region_can_be_named():
    for country, regions in holidays.list_supported_countries(include_aliases=False).items():
        for region in (x for x in regions if len(x) > 3):
            assert parse_calendar(f"{country}-{region}".lower())[0] == f"{country}-{region}"
    assert 8 in days_off("DE-Augsburg", "2024-08-01", "2024-08-10")


def test_own_calendars_outlast_updates_files_pickles_and_the_script(tmp_path):
    line = timeline(start="2006-01")
    y = airline(132, 3) + matrix("working_days", line, 132, country=OFFICE)[:, 0] + 9 * matrix(FAIR, line, 132)[:, 0]
    fit = amb.decompose(y[:120], start="2006-01", calendar=[FAIR, OFFICE, "working_days"], **AIRLINE).update(y)
    assert fit.spec.calendar == (OFFICE, "working_days", FAIR)
    assert_allclose(fit.regression["effect"], [1, 9], rtol=0.1)
    assert "working days and fair (DE, 2 own holidays, bridge days)" in " ".join(fit.summary().split())
    fit.save(tmp_path / "fit.json")
    exec("\n".join(script(fit, with_data=True)), names := {})
    for again in (amb.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit)), names["fit"], names["fixed"]):
        assert again.spec.calendar == fit.spec.calendar
        assert_allclose(again.forecast(12)["calendar"], fit.forecast(12)["calendar"])
    batch = amb.decompose_many(pl.DataFrame({"date": line.dates(132), "a": y}), spec=fit.spec)
    assert batch.summary["calendar"].item() == "working_days, fair"


def test_a_calendar_alone_has_its_terms_tested():
    y = airline(132, 3) + matrix("working_days", timeline(), 132, country=OFFICE)[:, 0]
    assert amb.decompose(y, start="2000-01", calendar=OFFICE, **AIRLINE).spec.calendar == (OFFICE, "working_days")
    assert amb.Spec(calendar=Calendar("de")) == amb.Spec(calendar="DE")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Calendar(["12-24"]), "as holidays="),
        (lambda: Calendar(holidays=["24-12"]), "'24-12' is not a day"),
        (lambda: Calendar(holidays=["2024-12"]), "not a day"),
        (lambda: Calendar(holidays=[None]), "not a day"),
        (lambda: Calendar(holidays="1850-01-01"), "outside 1900"),
        (lambda: Calendar(holidays=holidays.US()), "Give it years="),
        (lambda: Calendar(weekend=[5, 6]), "name one to six days"),
        (lambda: Calendar(weekend=[]), "name one to six days"),
        (lambda: Festival("fair", []), "no dates"),
        (lambda: Festival("fair", "09-30", 2, -3), "no usable window"),
        (lambda: parse_calendar(["easter", Festival("easter", "04-01")]), "two terms called"),
        (lambda: parse_calendar(["ES", OFFICE]), "two countries"),
        (lambda: parse_calendar(["length", "leap_year"]), "both"),
        (lambda: parse_calendar("stock_days[32]"), "1 to 31"),
    ],
)
def test_bad_days_are_explained(make, message):
    with pytest.raises(amb.InputError, match=message):
        make()
