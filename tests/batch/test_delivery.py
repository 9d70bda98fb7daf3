import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal, assert_series_equal

import amb
from tests.batch.batches import quarterly


@pytest.fixture(scope="module")
def batch():
    data = quarterly(2)
    series = {"s1": data["date", "s1"][4:], "date": data["date", "s0"], "short": data["date", "s0"][:3]}
    return amb.decompose_many(series, outliers={"date": ["AO 2005Q2"]}, calendar="easter")


@pytest.mark.parametrize(
    "table_of",
    [
        lambda x: x.outliers,
        lambda x: x.forecast(3, 0.8),
        lambda x: x.table("adjusted", "trend"),
        lambda x: x.table("calendar_adjusted", "cycle", level=0.9),
    ],
)
def test_a_batchs_table_is_that_of_each_result(batch, table_of):
    expected = pl.concat(table_of(batch[name]).select(pl.lit(name).alias("series"), pl.all()) for name in batch)
    assert expected.height
    assert_frame_equal(table_of(batch).select(pl.exclude("^.*unit$")), expected)
    failed = table_of(amb.decompose_many({"short": [1.0, 2.0]}, period=4))
    assert failed.is_empty() and failed.schema == table_of(batch).schema


def test_a_wide_table_has_the_series_across(batch):
    one, two = batch.table("adjusted", wide=True), batch.table("adjusted", "trend", wide=True)
    assert one.columns == ["date", "s1", "date/adjusted", "short"]
    assert two.columns == [
        "date",
        "s1/adjusted",
        "s1/trend",
        "date/adjusted",
        "date/trend",
        "short/adjusted",
        "short/trend",
    ]
    assert_series_equal(one["date"], batch["date"].components["date"])
    assert one["s1"].to_list() == [None] * 4 + batch["s1"].components["adjusted"].to_list()
    assert two["date/trend"].to_list() == batch["date"].components["trend"].to_list()
    assert amb.decompose_many({"short": [1.0, 2.0]}, period=4).table("trend", wide=True).columns == ["date", "short"]


def test_a_series_that_fails_an_update_keeps_its_place_in_a_wide_table():
    data = quarterly(3)
    new = amb.decompose_many(data[:-1], log=True).update(data.with_columns(s0=-pl.col("s0")).drop("s1"))
    wide = new.table("adjusted", wide=True)
    assert wide.columns == ["date", "s0", "s1", "s2"]
    assert wide.null_count().row(0) == (0, data.height, data.height, 0)


def test_each_row_of_a_long_table_says_its_unit():
    y = quarterly(1)["s0"].to_numpy()
    data = {"logs": y, "levels": y, "balance": y - y.mean()}
    choices = {"period": 4, "log": {"logs": True, "levels": False}, "outliers": ["AO t=9"]}
    batch = amb.decompose_many({name: x[:-1] for name, x in data.items()}, **choices).update(data)

    def units(table, column="unit"):
        return table.select("series", column).unique(maintain_order=True)[column].to_list()

    factors, deviations = ["factor", "data units", "data units"], ["percent", "percent", "data units"]
    for table in (batch.components, batch.forecast(1), batch.table("deviation", "cycle", level=0.9)):
        assert (units(table), units(table, "deviation_unit")) == (factors, deviations)
    assert units(batch.table("seasonal_calendar")) == units(batch.changes.filter(component="cycle")) == factors
    assert units(batch.table("deviation")) == units(batch.changes.filter(component="deviation")) == deviations
    assert units(batch.table("adjusted_change")) == ["percent", "data units", "data units"]
    assert units(batch.outliers) == ["logs", "data units", "data units"]
    assert batch.table("adjusted", "cycle_percent").columns == ["series", "t", "adjusted", "cycle_percent"]


def test_to_pandas_keeps_the_callers_index():
    import pandas as pd

    frame = pd.DataFrame(quarterly(2).drop("date").to_dict(), pd.period_range("2000Q1", periods=48, freq="Q"))
    batch = amb.decompose_many(frame)
    pd.testing.assert_frame_equal(batch.to_pandas().loc["s1"].select_dtypes("number"), batch["s1"].to_pandas())


def test_a_series_that_cannot_be_forecast_does_not_stop_the_rest():
    data = quarterly(2)
    x = pl.DataFrame({"date": quarterly(1, 50)["date"], "x": np.random.default_rng(0).standard_normal(50)})
    batch = amb.decompose_many(data, spec={"s0": amb.Spec(regressors=x[:48]), "s1": amb.Spec()})
    with pytest.warns(amb.AmbWarning, match="leaves out 's0'"):
        assert set(batch.forecast(2)["series"]) == {"s1"}
    assert batch.forecast(2, regressors=x).height == 4
    with pytest.raises(amb.InputError, match="h=0"):
        batch.forecast(0)
