import datetime
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal

from amb.errors import AmbWarning, InputError
from amb.io.inputs import as_many, as_series

VALUES = [1, None, 3, 4]
MONTHS = pd.period_range("1990-11", periods=4, freq="M")
DAYS = [month.start_time.date() for month in MONTHS]
LABELS = [str(month) for month in MONTHS]


def dated(dates):
    return pl.DataFrame({"date": dates, "y": np.arange(len(dates))})


@pytest.mark.parametrize(
    "data",
    [
        VALUES,
        (1.0, np.nan, Decimal(3), np.int8(4)),
        np.array(VALUES, dtype=np.float32)[:, None],
        np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0]),
        pl.Series(VALUES),
        pl.DataFrame({"t": range(4), "y": VALUES}),
        pd.DataFrame({"Time": range(1, 5), "y": VALUES}),
        pd.Series(VALUES, dtype="Int64"),
        pd.Series([1, pd.NA, 3, 4], dtype=object),
    ],
)
def test_values_take_their_dates_from_start(data):
    series = as_series(data, period=12, start="1990-11")
    assert_array_equal(series.values, [1, np.nan, 3, 4])
    assert series.values.dtype == np.float64 and series.timeline.dates(4).tolist() == DAYS


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(VALUES, MONTHS),
        pd.Series(VALUES, MONTHS).iloc[[2, 0, 3, 1]],
        pd.Series(VALUES, MONTHS.to_timestamp(how="end")),
        pd.Series(VALUES, MONTHS.to_timestamp().tz_localize("Pacific/Auckland")),
        pd.Series(VALUES, pd.date_range("1990-11", periods=4, freq="BME")),
        pd.Series(VALUES, pd.date_range("1990-11", periods=4, freq="WOM-1FRI")),
        pd.Series(VALUES, LABELS),
        pd.Series(VALUES, DAYS),
        pd.DataFrame({"y": VALUES, "when": MONTHS, "unit": "kg"}),
        pd.DataFrame({"Year": MONTHS.year, "Month": MONTHS.month, "y": VALUES}),
        pl.DataFrame({"date": DAYS, "y": VALUES}).reverse(),
        pl.LazyFrame({"y": VALUES, "when": LABELS}),
        pl.DataFrame({"at": pl.Series(DAYS).cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo"), "y": VALUES}),
    ],
)
def test_dated_data_give_the_first_day_of_each_period(data):
    series = as_series(data)
    assert_array_equal(series.values, [1, np.nan, 3, 4])
    assert (series.timeline.period, series.timeline.dates(4).tolist(), series.notes) == (12, DAYS, ())


@pytest.mark.parametrize(
    ("freq", "period"),
    [
        *{
            "YE": 1,
            "YS-JUL": 1,
            "2QS": 2,
            "QE": 4,
            "BQS": 4,
            "2MS": 6,
            "28D": 13,
            "SME": 24,
        }.items(),
        *{"2W": 26, "W": 52, "B": 260, "D": 365, "h": None}.items(),
    ],
)
def test_the_frequency_is_found_without_freq(freq, period):
    index = pd.DatetimeIndex(pd.date_range("1968-01-01", periods=30, freq=freq).to_numpy())
    series = as_series(pd.Series(range(30), index), need_period=False)
    assert (series.timeline.period, len(series), series.notes) == (period, 30, ())


def test_years_as_integers_are_annual_dates():
    for data in (pd.Series([1, 2, 3], [1990, 1991, 1992]), pl.DataFrame({"year": [1990, 1991], "y": [1, 2]})):
        assert as_series(data).timeline.label(1) == "1991"


def test_a_skipped_period_is_a_gap_with_one_warning_at_the_callers_line():
    with pytest.warns(AmbWarning, match="skip 1990Q3") as caught:
        series = as_series(dated(["1990Q1", "1990Q2", "1990Q4"]))
        assert as_series(series) is series
    assert [(str(warning.message), warning.filename) for warning in caught] == [(series.notes[0], __file__)]
    assert_array_equal(series.values, [0, 1, np.nan, 2])


def test_irregular_dates_are_kept_as_given():
    dates = ["2020-01-05", "2020-02-20", "2020-03-11", "2020-07-02"]
    series = as_series(dated(dates[::-1]), need_period=False, regular=False)
    assert [str(day) for day in series.table({"y": series.values})["date"]] == dates
    assert_array_equal(series.values, [3, 2, 1, 0])
    assert series.timeline.locate("2020-03-11") == series.timeline.locate("2020-03") == 2
    with pytest.raises(InputError, match="irregular"):
        series.timeline.locate("2020-03-12")
    assert len(as_series(dated(["1990Q1", "1990Q2", "1990Q4"]), need_period=False, regular=False)) == 3


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "empty"),
        (pl.DataFrame(), {}, "empty"),
        (pd.Series([], dtype=float), {}, "empty"),
        ([None, np.nan], {"period": 4}, "empty"),
        ([1, np.inf], {"period": 4, "start": "1990Q1"}, "infinite value at 1990Q2"),
        ([1, 10**400], {"period": 4}, "infinite value at t=1"),
        ([1.5, True], {"period": 4}, "boolean True at t=1"),
        (pl.Series([True, False]), {"period": 4}, "boolean"),
        (np.array([1j, 2]), {"period": 4}, "complex"),
        (pd.Series([1, 2, "n/a", 4], MONTHS), {}, "non-numeric.*'n/a' at 1991-01"),
        (np.array(DAYS, "M8[D]"), {"period": 4}, "non-numeric"),
        ([[1, 2], [3]], {"period": 4}, "non-numeric"),
        (np.ones((3, 2)), {"period": 4}, r"shape \(3, 2\)"),
        ({"a": [1]}, {"period": 4}, "dict is not a series"),
        (None, {"period": 4}, "not a series"),
        ([1, 2], {}, "period="),
        ([1, 2], {"period": 25}, "1 to 24, or 52"),
        ([1, 2], {"period": True}, "period=True"),
        ([1, 2], {"period": 7, "start": "1990-01"}, "Leave out start="),
        ([1, 2], {"period": 12, "start": "1990Q1"}, "is a quarter"),
        ([1, 2], {"period": 12, "start": "June"}, "'June' is not a date"),
        ([1, 2], {"period": 12, "column": "a"}, "needs a table"),
        (np.ones(300_000), {"period": 1, "start": "1990"}, "limit"),
        (dated(DAYS), {"period": 4}, "period=4 contradicts the dates, which are monthly"),
        (dated(["1990Q1", "1990Q2"]), {"period": 12}, "contradicts"),
        (dated(DAYS), {"start": "1990-12"}, "begin at 1990-11"),
        (dated(DAYS), {"column": "z"}, "no column 'z'.*'y'"),
        (dated(DAYS).with_columns(z=1), {}, "'y', 'z'.*column="),
        (dated(["1990Q1", "1990Q2", "1990Q2"]), {}, "Duplicate date: 1990Q2.*rows 1 and 2"),
        (dated([*LABELS, "1991-03", "1991-03-31"]), {}, "Duplicate date: 1991-03-01 and 1991-03-31"),
        (
            dated(["1990-01", "1990-04", "1990-07", "1990-08", "1990-10", "1991-01"]),
            {},
            "1990-07-01.*1990-08-01",
        ),
        (dated([*LABELS, "9191-03"]), {}, "limit.*1991-02 to 9191-03"),
        (dated([*DAYS, None]), {}, "Row 4"),
        (dated([*LABELS, "total"]), {}, "'total' in row 4"),
        (dated(["1990-01"]), {}, "too short"),
        (pd.Series(1.0, pd.date_range("2020", periods=9, freq="2W")), {}, "fortnightly"),
        (pd.Series(1.0, pd.date_range("2020", periods=9, freq="h")), {}, "several values a day"),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(InputError, match=message):
        as_series(data, **options)


def test_random_dates_are_placed_in_their_own_periods_or_refused():
    rng = np.random.default_rng(0)
    placed = 0
    for _ in range(600):
        steps = rng.choice([1, 7, 15, 28, 30.44, 91.3, 365.25]) * rng.choice([1, 1, 1, 2], rng.integers(1, 12))
        days = (rng.integers(-30_000, 30_000) + steps.cumsum()).astype(int).astype("M8[D]")
        try:
            series = as_series(dated(rng.permutation(days)), need_period=False, regular=rng.random() < 0.7)
        except InputError:
            continue
        placed += 1
        assert np.flatnonzero(~np.isnan(series.values)).tolist() == [series.timeline.locate(day) for day in days]
    assert placed > 400


def test_a_million_values_are_copied_and_tabulated():
    values = np.arange(1_200_000.0)
    series = as_series(values, period=12)
    values[-1] = 0
    assert series.table({"y": series.values}).row(-1) == (1_199_999, 1_199_999.0)


def test_a_path_is_read(tmp_path):
    dated(DAYS).with_columns(z=5.0).write_csv(tmp_path / "data.csv")
    series = as_series(tmp_path / "data.csv", column="y")
    assert (series.name, series.timeline.label(0), series.values.tolist()) == ("y", "1990-11", [0, 1, 2, 3])
    assert list(as_many(str(tmp_path / "data.csv"))) == ["y", "z"]


def test_a_bad_cell_in_a_file_fails_only_its_own_series(tmp_path):
    dated(DAYS).with_columns(z=pl.Series(["1", "2", "3x", "4"])).write_csv(tmp_path / "data.csv")
    many = as_many(tmp_path / "data.csv")
    assert many["y"].values.tolist() == [0, 1, 2, 3]
    assert "'3x' (line 4, column 3)" in str(many["z"])


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
def test_columns_that_bear_on_the_values_are_not_passed_over_in_silence(frame):
    for t, message in (([0, 1, 3], "3 follows 1"), ([2, 1, 0], "1 follows 2")):
        with pytest.raises(InputError, match=message):
            as_series(frame({"t": t, "y": [1.0, 2.0, 4.0]}), period=4)
    with pytest.raises(InputError, match="'01/03/2000' were not read as dates"):
        as_series(frame({"when": ["01/03/2000", "01/02/2000"], "y": [1.0, 2.0]}), period=12)
    many = as_many(frame({"y": ["1.163,9", "..", "987,5"], "z": [1.0, 2.0, 4.0], "unit": ["kg"] * 3}), period=4)
    assert list(many) == ["y", "z"] and "'1.163,9'" in str(many["y"])


def test_neither_pandas_nor_holidays_is_imported():
    script = (
        "import sys; from amb import datasets; from amb.io import inputs; from amb.regressors import calendars;"
        "from amb.storage.series import series_to_dict;"
        "gas = inputs.as_series(datasets.load('uk_gas')); gas.table({'y': gas.values}); series_to_dict(gas);"
        "terms = calendars.candidate_terms(gas.timeline);"
        "[calendars.calendar_columns(term, gas.timeline, 9) for term in terms];"
        "assert not {'pandas', 'holidays'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


LONG = {"area": ["B", "A"] * 4, "date": np.repeat(LABELS, 2), "y": [1, 5, 2, 6, 3, np.inf, 4, 8]}
WIDE = {"date": DAYS, "B": [1, 2, 3, 4], "A": [5, 6, np.inf, 8]}


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (pl.DataFrame(WIDE, strict=False), {}),
        (pd.DataFrame(WIDE).set_index("date").assign(C=0), {"column": ["B", "A"]}),
        (pl.DataFrame(LONG, strict=False), {"by": "area"}),
        (pd.DataFrame(LONG).assign(z=0), {"by": ["area"], "column": "y"}),
        (pd.DataFrame(LONG).set_index(["area", "date"])["y"], {"by": "area"}),
        (
            {"B": WIDE["B"], "A": pd.Series(WIDE["A"], MONTHS)},
            {"period": 12, "start": datetime.date(1990, 11, 1)},
        ),
    ],
)
def test_one_bad_series_among_many_is_returned_as_its_error(data, options):
    many = as_many(data, **options)
    assert list(many) == ["B", "A"]
    assert (many["B"].name, many["B"].timeline.label(0)) == ("B", "1990-11")
    assert many["B"].values.tolist() == [1, 2, 3, 4]
    assert isinstance(many["A"], InputError) and "infinite value at 1991-01" in str(many["A"])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({}, {}, "empty"),
        ([1, 2], {}, "several series"),
        ({1: [1], "1": [2]}, {"period": 4}, "Two series"),
        (pd.DataFrame(LONG), {"by": "zone"}, "no column 'zone'"),
        (pd.DataFrame(LONG).assign(area=None), {"by": "area"}, "row 0"),
        (pd.DataFrame(LONG), {}, "Duplicate date.*by="),
    ],
)
def test_a_fault_of_the_whole_batch_is_raised(data, options, message):
    with pytest.raises(InputError, match=message):
        as_many(data, **options)


@pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])
@pytest.mark.parametrize(
    ("labels", "last"),
    [
        ([f"{year}-{n}" for year in (1970, 1971) for n in range(1, 5)], "1971Q4"),
        (["Jan 1949", "Feb 1949", "Mar 1949"], "1949-03"),
        (["T1 1990", "T2 1990", "T3 1990"], "1990Q3"),
    ],
)
def test_labels_in_a_frame_are_read_as_in_a_file(frame, labels, last, tmp_path):
    columns = {"when": labels, "y": np.arange(len(labels)) + 0.5}
    pl.DataFrame(columns).write_csv(tmp_path / "data.csv")
    series = as_series(frame(columns))
    assert series.timeline == as_series(tmp_path / "data.csv").timeline
    assert series.timeline.label(len(series) - 1) == last
