import json
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from amb.errors import InputError
from amb.io.inputs import as_series
from amb.io.pandas_index import to_pandas
from amb.storage.files import dumps, loads
from amb.storage.series import series_from_dict, series_to_dict

INDEXES = [
    pd.period_range("1990-01", periods=12, freq="M", name="month"),
    pd.period_range("1990Q1", periods=12, freq="Q-MAR"),
    pd.period_range("1990-01-01", periods=12, freq="W"),
    pd.date_range("1990-01", periods=12, freq="ME", tz="Europe/Madrid"),
    pd.date_range("1990-01", periods=12, freq="QS", tz="+05:30", unit="s"),
    pd.date_range("1990-01", periods=12, freq="W-FRI", tz="UTC"),
    pd.DatetimeIndex(pd.date_range("1990-02", periods=12, freq="QE").to_numpy()),
    pd.DatetimeIndex([f"1990-{month:02}-15 09:30" for month in range(1, 13)], tz="America/New_York"),
    pd.Index([f"1990-{month:02}" for month in range(1, 13)]),
    pd.Index(pd.date_range("1990-01", periods=12, freq="MS").date),
    pd.Index(range(1990, 2002)),
]


def saved_and_loaded(series):
    return series_from_dict(json.loads(json.dumps(series_to_dict(series), allow_nan=False)))


def back_to_pandas(series):
    return to_pandas(series, series.table({"y": series.values}))


def test_extent_and_head():
    series = as_series([None, 1, None, 3, None], period=4)
    assert (series.extent, series.head(3).extent, series.head(1).extent) == (
        slice(1, 4),
        slice(1, 2),
        slice(0, 0),
    )


def test_a_table_has_nulls_and_may_run_past_the_end():
    series = as_series([1, 2], period=4, start="1990Q1")
    table = series.table({"x": np.array([np.nan, 0, 2.5, 0])[::2], "up": np.array([True, False])}, first=3)
    assert table.schema == {"date": pl.Date, "x": pl.Float64, "up": pl.Boolean}
    assert table.write_csv() == "date,x,up\n1990-10-01,,true\n1991-01-01,2.5,false\n"
    table[0, "date"] = None
    assert series.table({"x": np.ones(2)}, first=3)["date"].null_count() == 0


@pytest.mark.parametrize("index", [*INDEXES, INDEXES[0][::-1], INDEXES[3][[1, 2, 0]]], ids=str)
def test_the_callers_index_comes_back_also_after_saving(index):
    given = pd.DataFrame({"y": np.arange(len(index), dtype=float)}, index)
    series = as_series(given)
    for copy in (series, saved_and_loaded(series), pickle.loads(pickle.dumps(series))):
        pd.testing.assert_frame_equal(back_to_pandas(copy), given)


@pytest.mark.parametrize("index", INDEXES, ids=str)
def test_gaps_and_forecasts_are_labelled_as_the_caller_would(index):
    for kept in (index[:8], index[[0, 1, 2, 5, 6, 7]]):
        series = as_series(pd.Series(1.0, kept))
        found = to_pandas(series, series.table({"y": np.ones(12)})).index
        assert found.equals(index) and (found.dtype, found.name) == (index.dtype, index.name)
        assert to_pandas(series, series.table({"y": np.ones(12)})[[6, 1]]).index.equals(index[[6, 1]])
        assert to_pandas(series, series.table({"y": np.ones(0)})).empty


def test_dates_stay_as_a_column_when_the_index_is_something_else():
    series = as_series(pd.DataFrame({"when": INDEXES[0][:3], "y": [1, 2, 3]}, index=list("abc")))
    frame = back_to_pandas(saved_and_loaded(series))
    assert (list(frame.index), list(frame.columns)) == (["a", "b", "c"], ["date", "y"])
    assert isinstance(to_pandas(series, series.table({"y": np.ones(2)}, first=3)).index, pd.DatetimeIndex)


def test_other_input_is_indexed_by_date_or_row():
    assert back_to_pandas(as_series([1, 2], period=4, start="1990Q2")).index[1] == pd.Timestamp("1990-07-01")
    assert list(back_to_pandas(as_series([1, 2], period=4)).index) == [0, 1]
    series = as_series(pd.Series([1, 2], [10, 20]), period=4)
    assert list(to_pandas(series, series.table({"y": np.ones(3)})).index) == [10, 20, 30]


@pytest.mark.parametrize(
    "damage", [{"values": "x"}, {"values": [[1]]}, {"values": [1e999]}, {"timeline": {}}, {"labels": 3}]
)
def test_a_damaged_series_is_refused(damage):
    saved = series_to_dict(as_series([1, None], period=4))
    with pytest.raises(InputError, match="damaged"):
        loads(dumps("spec", {}), {"spec": lambda _: series_from_dict(saved | damage)}, "The file")
