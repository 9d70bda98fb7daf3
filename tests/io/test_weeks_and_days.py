"""Weekly dates, numbered weeks, and dates that are nearly regular, from a path, a frame and the command line."""

import contextlib
import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import amb
from amb.cli import main
from tests.pipeline.frequent_series import WEEK, noise, weeks

pytestmark = pytest.mark.filterwarnings("ignore::amb.AmbWarning")


def saved(folder, dates, values=None):
    values = 100 + np.arange(len(dates)) if values is None else values
    (path := folder / "data.csv").write_text(
        "date,x\n" + "".join(f"{d},{v}\n" for d, v in zip(dates, values, strict=True))
    )
    return path


def numbered(folder, weeks_by_year):
    rows = [f"{year},{week},{week + 0.5}\n" for year, numbers in weeks_by_year.items() for week in numbers]
    (path := folder / "weeks.csv").write_text("YEAR,WEEK,calls\n" + "".join(rows))
    return path


def seasonal_values(count, period):
    return 100 * np.exp(0.1 * np.sin(2 * np.pi * np.arange(count) / period) + noise(count, 0))


def span(table):
    assert not table[:, 1].has_nulls()
    return str(table["date"][0]), str(table["date"][-1]), len(table)


def test_a_weekly_date_ends_its_week_however_it_is_given(tmp_path):
    y = weeks(260)
    path = saved(tmp_path, y.index.date, y)
    with contextlib.suppress(SystemExit):
        main(["decompose", str(path), "--calendar", "US", "--save", str(tmp_path / "fit.json"), "-q"])
    fits = [amb.decompose(data, calendar="US") for data in (y, path, amb.read(path))]
    for fit in (*fits, amb.load(tmp_path / "fit.json"), amb.decompose_many(path, calendar="US")["x"]):
        assert fit.spec.week_ends == "Sat" and "holiday[labor_day]" in fit.spec.calendar
        assert_allclose(fit.components["adjusted"], fits[0].components["adjusted"])


@pytest.mark.parametrize(
    ("weeks_by_year", "expected"),
    [
        ({2015: range(40, 54), 2016: range(1, 26)}, ("2015-10-04", "2016-06-26", 39)),
        ({2018: range(1, 53), 2019: range(1, 3)}, ("2018-01-07", "2019-01-13", 54)),
        ({2015: range(40, 53), 2016: range(1, 26)}, ("2015-10-10", "2016-06-25", 38)),
        ({2014: range(1, 54), 2015: range(1, 26)}, ("2014-01-04", "2015-06-27", 78)),
    ],
    ids=["ISO with week 53", "either", "ISO would leave a gap", "ISO lacks week 53"],
)
def test_numbered_weeks_are_dated_by_their_last_day(tmp_path, weeks_by_year, expected):
    assert span(amb.read(numbered(tmp_path, weeks_by_year))) == expected


def test_week_ends_overrules_the_numbering(tmp_path):
    path = numbered(tmp_path, {2016: range(1, 53), 2017: range(1, 20)})
    assert span(amb.read(path, week_ends="Sat"))[0] == "2016-01-09"
    fit = amb.decompose(path, week_ends="Sat")
    for found in (fit, fit.update(path), amb.decompose_many(path, week_ends="Sat").update(path)["calls"]):
        assert found.components["date"][0] == dt.date(2016, 1, 9)
    with pytest.raises(amb.InputError, match="dated by Sundays, and the earlier ones by Saturdays"):
        fit.update(amb.read(path))
    with pytest.raises(amb.InputError, match="week_ends="):
        amb.read(numbered(tmp_path, {2014: range(1, 54), 2015: range(1, 9)}), week_ends="Sun")


def test_values_from_a_numbered_week_are_dated_by_its_last_day(tmp_path):
    (path := tmp_path / "bare.csv").write_text("x\n" + "1.5\n2.5\n" * 9)
    assert span(amb.read(path, start="2020-W02", period=52))[0] == "2020-01-12"


def test_a_day_names_the_week_that_holds_it():
    fit = amb.decompose(weeks(170), outliers=["AO 2011-03-08"])
    assert fit.outliers["date"].to_list() == [dt.date(2011, 3, 12)]


@pytest.mark.parametrize("moved", [[0, 47, 99], [25, 208]])
@pytest.mark.parametrize("by", [-1, 1])
def test_a_week_that_a_holiday_moved_keeps_its_place(tmp_path, moved, by):
    dates = np.datetime64("2019-01-03") + 7 * np.arange(209)
    dates[moved] += by
    y = pd.Series(seasonal_values(209, 52.1775), dates)
    with pytest.warns(amb.AmbWarning, match="a holiday may have moved"):
        assert span(amb.read(saved(tmp_path, dates))) == ("2019-01-03", "2022-12-29", 209)
    fit = amb.decompose(y)
    assert fit.to_pandas().index.equals(y.index) and any("may have moved" in note for note in fit.notes)
    assert str(fit.forecast(1)["date"].item()) == "2023-01-05"


def test_a_month_may_be_dated_on_any_day(tmp_path):
    months = np.arange("2015-01", "2019-01", dtype="M8[M]")
    dates = np.append((months[:24] + 1).astype("M8[D]") - 1, months[24:].astype("M8[D]") + np.arange(24))
    values = seasonal_values(48, 12)
    for data in (saved(tmp_path, dates, values), pd.Series(values, dates)):
        fit = amb.decompose(data)
        assert span(fit.components) == ("2015-01-01", "2018-12-01", 48)
        assert any("Each month has one date" in note for note in fit.notes)


@pytest.mark.parametrize("first", ["2016-01-03", "2016-01-30"], ids=["starts", "ends"])
def test_period_settles_months_of_whole_weeks(tmp_path, first):
    lengths = np.tile([28, 28, 35], 17)[(first == "2016-01-30") :][:47]
    path = saved(tmp_path, np.datetime64(first) + np.append(0, lengths.cumsum()), seasonal_values(48, 12))
    with pytest.raises(amb.InputError, match="say period=12"):
        amb.decompose(path)
    for data in (path, pl.read_csv(path, try_parse_dates=True)):
        fit = amb.decompose(data, period=12)
        assert span(fit.components) == span(fit.update(data).components) == ("2016-01-01", "2019-12-01", 48)
    other = "2015-12" if first == "2016-01-03" else "2016-02"
    assert span(amb.read(path, period=12, start=other))[0] == f"{other}-01"


def test_period_settles_weeks_that_restart_each_january(tmp_path):
    dates = [dt.date(year, 1, 1) + dt.timedelta(7 * week) for year in range(2018, 2022) for week in range(52)]
    path = saved(tmp_path, dates, seasonal_values(208, 52))
    with pytest.raises(amb.InputError, match="say period=52"):
        amb.decompose(path)
    fit = amb.decompose(path, period=52)
    assert fit.model.period == 52 and fit.components["date"].to_list() == dates
    assert [str(day) for day in fit.forecast(2)["date"]] == ["2022-01-01", "2022-01-08"]
    fit.save(tmp_path / "fit.json")
    assert amb.load(tmp_path / "fit.json").update(path).components["date"].to_list() == dates
    assert "208 weeks" in fit.summary()


@pytest.mark.parametrize("open_days", [(1, 3, 5), (0, 2, 4), (2, 5)])
def test_a_shop_that_opens_on_a_few_days_is_daily(tmp_path, open_days):
    index = pd.date_range("2023-01-02", periods=182)
    y = pd.Series(100 * np.exp(WEEK[index.day_of_week] + noise(182, 0)), index)[index.day_of_week.isin(open_days)]
    for data in (y, saved(tmp_path, y.index.date, y)):
        fit = amb.decompose(data)
        seen = fit.components.drop_nulls("observed")
        assert fit.model.period == 7 and seen["date"].to_list() == list(y.index.date)
        assert seen["adjusted"].log().diff().std() < 0.02
        assert not any("skip" in note for note in fit.notes)


@pytest.mark.parametrize("start", ["2022-03-01", "2022-03-25", "2022-10-28"], ids=["even", "spring", "autumn"])
@pytest.mark.parametrize("step", ["h", "15min"])
def test_the_filters_take_hours_across_a_change_of_the_clock(tmp_path, start, step):
    index = pd.date_range(start, periods=300, freq=step, tz="Europe/Paris")
    values = seasonal_values(300, 24)
    expected = amb.filters.hp(values, 1600).components["trend"]
    assert_allclose(amb.filters.hp(pd.Series(values, index), 1600).components["trend"], expected)
    for dates in (index, index.strftime("%Y-%m-%d %H:%M")):
        assert_allclose(amb.filters.hp(saved(tmp_path, dates, values), 1600).components["trend"], expected)
    with pytest.raises(amb.InputError, match="several values a day"):
        amb.decompose(saved(tmp_path, index, values))


def test_a_missing_hour_is_no_change_of_the_clock():
    index = pd.date_range("2022-06-07", periods=97, freq="h").delete(40)
    with pytest.raises(amb.InputError):
        amb.filters.hp(pd.Series(seasonal_values(96, 24), index), 1600)
