"""Frames, Parquet files and workbooks, whose types say more than their text does, or less."""

import datetime as dt
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from dateutil import tz

import amb
from amb.errors import InputError
from amb.io import pandas_index
from amb.io.inputs import as_many, as_series
from amb.io.pandas_index import plain_index, to_pandas
from amb.io.reading import limits, parquet, read_with_notes, trial
from amb.regressors.own import stored_regressors

pytestmark = pytest.mark.usefixtures("unrehearsed")

MONTHS = pd.date_range("2000-01", periods=24, freq="MS")
VALUES = np.arange(24) + 100.5


def dates_of(data):
    series = as_series(data, need_period=False, regular=False)
    return series.timeline.dates(len(series)).tolist()


def saved(folder, frame, kind, **options):
    path = folder / f"x.{kind}"
    getattr(frame, f"to_{kind}")(path, **options)
    return path


def in_every_form(folder, stamps):
    frame = pd.DataFrame({"time": stamps, "x": VALUES[: len(stamps)]})
    series = frame.set_index("time")["x"]
    yield series
    yield series.tz_convert("Etc/UTC")
    yield series.tz_convert(tz.tzutc())
    yield series.set_axis(series.index.astype("timestamp[us, tz=UTC][pyarrow]"))
    yield frame.astype({"time": str})
    yield frame.assign(time=stamps.strftime("%Y-%m-%dt%H:%Mz"))
    yield frame.astype({"time": object})
    yield pl.from_pandas(frame)
    yield pa.table(frame)
    yield saved(folder, frame, "csv", index=False)
    yield saved(folder, frame, "json", orient="records", date_format="iso")
    yield saved(folder, frame, "csv", index=False, date_format="%m/%d/%Y %I:%M:%S %p UTC")
    (folder / "epoch.csv").write_text(frame.assign(time=stamps.as_unit("ms").asi8).to_csv(index=False))
    yield folder / "epoch.csv"
    yield saved(folder, frame, "parquet")
    yield saved(folder, frame, "parquet", store_schema=False)


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Europe/London", "Asia/Tokyo", "Asia/Kolkata", "America/Lima"])
def test_local_midnights_in_utc_keep_their_month(tmp_path, zone):
    for data in in_every_form(tmp_path, MONTHS.tz_localize(zone).tz_convert("UTC")):
        assert dates_of(data) == MONTHS.date.tolist()


@pytest.mark.parametrize(
    ("days", "zone"),
    [
        (pd.date_range("2021-03-20", periods=24), "Europe/Berlin"),
        (pd.bdate_range("2021-01-04", periods=24), "Asia/Tokyo"),
        (pd.date_range("2000", periods=24, freq="QS"), "Pacific/Auckland"),
        (pd.date_range("2000", periods=24, freq="YS"), "Europe/Paris"),
    ],
    ids=["days", "weekdays", "quarters", "years"],
)
def test_and_other_periods_their_days(days, zone):
    assert dates_of(pd.Series(VALUES, days.tz_localize(zone).tz_convert("UTC"))) == days.date.tolist()


def test_midnights_of_several_zones_in_one_table_are_refused(tmp_path):
    zones = ("Europe/Paris", "Asia/Tokyo")
    parts = [pd.DataFrame({"date": MONTHS.tz_localize(x).tz_convert("UTC"), "geo": x, "x": VALUES}) for x in zones]
    with pytest.raises(InputError, match="may belong to that day"):
        amb.read(saved(tmp_path, pd.concat(parts), "csv", index=False))


def test_midnights_that_lost_their_zone_are_known_by_daylight_saving_or_refused(tmp_path):
    madrid = pd.Series(VALUES, MONTHS.tz_localize("Europe/Madrid"), name="x")
    int96 = saved(tmp_path, madrid.to_frame(), "parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    assert dates_of(madrid.tz_convert(None)) == dates_of(int96) == MONTHS.date.tolist()
    with pytest.raises(InputError, match="may belong to that day, or be midnight of 2000-01-01"):
        dates_of(pd.Series(VALUES, MONTHS.tz_localize("Asia/Tokyo").tz_convert(None)))


@pytest.mark.parametrize(
    "stamps",
    [
        pd.date_range("2000-01-31 16:00", periods=24, freq="ME"),
        pd.DatetimeIndex(pd.date_range("2000-01-31 23:59:59", periods=24, freq="ME", tz="UTC"), freq=None),
        pd.DatetimeIndex(pd.date_range("2000-01-31 12:00", periods=24, freq="ME", tz="UTC"), freq=None),
        pd.date_range("2000-01-31 16:00", periods=24, freq="BME", tz="America/New_York").tz_convert("UTC"),
    ],
    ids=["a frequency", "the last second", "noon", "the close in New York"],
)
def test_the_ends_of_months_stay_in_them(stamps):
    assert as_series(pd.Series(VALUES, stamps)).timeline.label(0) == "2000-01"


@pytest.mark.parametrize(
    "column",
    [
        [Decimal(x) for x in VALUES],
        pd.array([Decimal(x) for x in VALUES], pd.ArrowDtype(pa.decimal128(8, 1))),
        np.array(list(VALUES.astype(np.float32)), object),
        pd.Categorical(VALUES),
        pd.array(VALUES, "float32[pyarrow]"),
    ],
    ids=["Decimal", "decimal128", "float32 objects", "categories", "float32"],
)
def test_a_column_of_numbers_counts_whatever_its_type(column):
    frame = pd.DataFrame({"sales": column, "staff": range(24)}, MONTHS)
    assert as_many(frame)["sales"].values.tolist() == VALUES.tolist()
    with pytest.raises(InputError, match="2 columns of values"):
        as_series(frame)


@pytest.mark.parametrize("column", [pd.to_timedelta(VALUES, "h"), [str(100 + i) for i in range(24)]], ids=type)
def test_durations_and_numbers_as_text_are_refused_by_name(column):
    assert "'hours'" in str(as_many(pd.DataFrame({"hours": column, "staff": range(24)}, MONTHS))["hours"])


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%b-%y", "%m/%Y", "%B %Y", "%d.%m.%Y"])
def test_labels_that_run_backwards_never_reverse_time(spelling):
    series = pd.Series(VALUES, MONTHS.strftime(spelling))
    assert as_series(series, period=12, start="2000-01").values[0] == VALUES[0]
    for data in (series[::-1], series[::-1].rename("x").rename_axis("when").reset_index()):
        if spelling in ("%m/%Y", "%B %Y"):  # these can be read in only one way
            assert as_series(data, period=12, start="2000-01").values.tolist() == VALUES.tolist()
        else:
            with pytest.raises(InputError, match="do not run oldest first"):
                as_series(data, period=12, start="2000-01")


@pytest.mark.parametrize("offset", [{"months": 1}, {"months": 3}, {"years": 1}])
def test_an_index_with_a_date_offset(offset):
    index = pd.date_range("2000-01-15", periods=25, freq=pd.DateOffset(**offset))
    series = as_series(pd.Series(VALUES, index[:24]))
    assert to_pandas(series, series.timeline.table({"x": np.ones(25)})).index.tolist() == index.tolist()
    assert amb.filters.hp(pd.Series(VALUES**2, index[:24])).to_pandas().index.equals(index[:24])


@pytest.mark.parametrize("frequency", ["BME", "BMS", "BQE"])
def test_a_gap_in_an_index_of_business_days_gets_its_own_day(frequency):
    index = pd.date_range("2000-01", periods=24, freq=frequency)
    for gap in range(1, 23):
        series = as_series(pd.Series(VALUES, index).drop(index[gap]))
        assert to_pandas(series, series.table({"x": VALUES})).index.tolist() == index.tolist()


def test_an_index_of_pyarrow_timestamps_is_saved_as_timestamps():
    assert plain_index(MONTHS.astype("timestamp[us][pyarrow]"))["values"] == MONTHS.as_unit("us").asi8.tolist()


@pytest.mark.parametrize("years", [range(2007, 1983, -1), range(1984, 2008)])
def test_a_range_index_of_years_is_read_from_parquet(tmp_path, years):
    frame = pd.DataFrame({"x": np.array(years) + 0.5}, pd.RangeIndex(years.start, years.stop, years.step, name="year"))
    assert amb.read(saved(tmp_path, frame, "parquet")).row(0) == (dt.date(1984, 1, 1), 1984.5)


def test_the_index_of_a_parquet_file_names_its_rows(tmp_path):
    frame = pd.DataFrame([VALUES, VALUES + 1], ["a", "b"], MONTHS.strftime("%Y-%m"))
    assert amb.read(saved(tmp_path, frame, "parquet")).columns == ["date", "a", "b"]


@pytest.mark.parametrize("frequency", ["2M", "3M", "6M", "2Q", "2W", "7D"])
def test_periods_with_a_multiple_are_read_from_parquet(tmp_path, frequency):
    index = pd.period_range("2000-01-03", periods=24, freq=frequency)
    table = amb.read(saved(tmp_path, pd.DataFrame({"x": VALUES}, index), "parquet"))
    assert table["date"].to_list() == index.start_time.date.tolist()


def test_durations_and_records_in_parquet_are_numbers(tmp_path):
    table = pa.table({"date": MONTHS, "hours": pd.to_timedelta(VALUES, "D"), "s": [{"a": x} for x in VALUES]})
    pq.write_table(table, tmp_path / "x.parquet")
    assert amb.read(tmp_path / "x.parquet").row(0, named=True) == {
        "date": MONTHS[0].date(),
        "hours": 100.5,
        "s/a": 100.5,
    }


def test_what_polars_does_not_support_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "rehearse", trial.rehearse)
    with pytest.raises(InputError, match="named zone"):
        amb.read(saved(tmp_path, pd.DataFrame({"x": VALUES}, MONTHS.tz_localize("+05:30")), "parquet"))
    long_decimals = pa.array([Decimal(x) for x in VALUES], pa.decimal256(50, 4))
    pq.write_table(pa.table({"date": MONTHS, "x": long_decimals}), tmp_path / "y.parquet")
    with pytest.raises(InputError, match="more than 38 digits"):
        amb.read(tmp_path / "y.parquet")


def workbook(folder, write, **options):
    path = folder / "x.xlsx"
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, ["date", "x"])
        sheet.write_column(1, 0, MONTHS.strftime("%Y-%m"))
        sheet.write_column(1, 1, VALUES)
        write(book, sheet)
    return path


def test_a_formula_that_its_writer_left_at_zero_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cell B11.* a formula without a value"):
        amb.read(workbook(tmp_path, lambda book, sheet: sheet.write_formula("B11", "=(B10+B12)/2")))

    def calculated(book, sheet):
        sheet.write_formula("B11", "=B10-B10", value=0)
        sheet.write_formula("B12", "=B10+2", value=110.5)

    assert amb.read(workbook(tmp_path, calculated))["x"][9:11].to_list() == [0, 110.5]


@pytest.mark.parametrize("spelling", ["[h]:mm", "[hh]:mm:ss", "[mm]:ss", 46])
def test_a_duration_is_the_number_that_the_workbook_stores(tmp_path, spelling):
    def hours(book, sheet):
        sheet.write(0, 2, "hours")
        sheet.write_column(1, 2, VALUES / 8, book.add_format({"num_format": spelling}))

    table, notes = read_with_notes(workbook(tmp_path, hours))
    assert table["hours"].to_list() == (VALUES / 8).tolist()
    assert "in days" in notes[0]


@pytest.mark.parametrize("from_1904", [False, True])
def test_day_counts_follow_the_workbook_s_first_day(tmp_path, from_1904):
    def counts(book, sheet):
        for row, month in enumerate(MONTHS, 1):
            sheet.write_datetime(row, 0, month, book.add_format({"num_format": "0"}))

    assert amb.read(workbook(tmp_path, counts, date_1904=from_1904))["date"].to_list() == MONTHS.date.tolist()


def test_a_new_kind_of_error_is_named_and_stops_only_its_sheet(tmp_path):
    source = workbook(tmp_path, lambda book, sheet: book.add_worksheet("Work").write_formula("C3", "=1", value="#N/A"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path := tmp_path / "y.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#N/A", b"#SPILL!"))
    assert amb.read(path)["x"].to_list() == amb.read(path, sheet="Data")["x"].to_list() == VALUES.tolist()
    with pytest.raises(InputError, match="C3 holds the error '#SPILL!'"):
        amb.read(path, sheet="Work")


def test_a_text_counts_against_the_limit_for_each_cell_that_shows_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_TEXT_BYTES", 100_000)
    with pytest.raises(InputError, match="text in the cells of a sheet is larger than the limit"):
        amb.read(workbook(tmp_path, lambda book, sheet: sheet.write_column(1, 2, ["lorem " * 1000] * 24)))


@pytest.mark.parametrize(
    ("first", "frequency", "begins"),
    [
        ("2006-02-01", "2MS", "2006-02-01"),
        ("2006-01-31", "2ME", "2005-12-01"),
        ("2006-02-28", "2ME", "2006-01-01"),
        ("2006-02-01", "4MS", "2006-02-01"),
        ("2006-04-01", "6MS", "2006-04-01"),
        ("2006-09-30", "6ME", "2006-04-01"),
        ("2006-12-31", "6ME", "2006-07-01"),
    ],
)
def test_periods_that_do_not_begin_in_january_keep_their_months(tmp_path, first, frequency, begins):
    series = pd.Series(VALUES, pd.date_range(first, periods=24, freq=frequency), name="x")
    path = saved(tmp_path, series, "csv")
    for data in (series, pl.from_pandas(series.reset_index()), path, amb.read(path)):
        assert str(dates_of(data)[0]) == begins


def test_june_names_the_first_half_unless_pandas_says_that_it_begins_one(tmp_path):
    series = pd.Series(VALUES, pd.date_range("2006-06-01", periods=24, freq="6MS"), name="x")
    assert [dates_of(data)[0].month for data in (series, saved(tmp_path, series, "csv"))] == [6, 1]


@pytest.mark.parametrize("first", ["2000-01-01", "2000-01-15"])
def test_the_first_and_the_fifteenth_are_half_months(tmp_path, first):
    index = pd.date_range(first, periods=25, freq="SMS")
    given = pd.Series(VALUES, index[:24], name="x")
    for data in (saved(tmp_path, given, "csv"), given):
        series = as_series(data)
        assert (series.timeline.period, series.values.tolist()) == (24, VALUES.tolist())
    assert to_pandas(series, series.timeline.table({"x": np.ones(25)})).index.tolist() == index.tolist()


@pytest.mark.parametrize("cells", [("yes", "no"), ("strike", ""), ("Y", "N"), ("", "")])
@pytest.mark.parametrize("order", [["strike", "x"], ["x", "strike"]])
def test_a_regressor_without_numbers_is_refused_by_name(tmp_path, cells, order):
    frame = pd.DataFrame({"strike": np.where(np.arange(24) == 9, *cells), "x": VALUES}, MONTHS)[order]
    for given in (frame, saved(tmp_path, frame, "csv"), saved(tmp_path, frame, "parquet")):
        with pytest.raises(InputError, match="'strike'"):
            stored_regressors(given, None)


def test_a_saved_index_keeps_the_daylight_saving_of_a_dateutil_zone():
    index = pd.date_range("2020-01-01", periods=12, freq="MS", tz=tz.gettz("Europe/Madrid"))
    restored = pandas_index._restored(pandas_index.plain_index(index))
    assert [stamp.isoformat() for stamp in restored] == [stamp.isoformat() for stamp in index]
