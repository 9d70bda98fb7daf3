import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb

GAS = amb.datasets.load("uk_gas")[:48]
FLAGS = "--quality q.parquet --stability s.parquet --history-from 1971Q1 --span-years 6"


@pytest.mark.parametrize("data", [GAS, GAS.with_columns(root=pl.col("uk_gas").sqrt())], ids=["one", "batch"])
def test_the_tables_of_a_review_are_those_of_a_batch(amb_, data):
    data.write_csv("gas.csv")
    assert amb_(f"decompose gas.csv {FLAGS} --table seasonal_calendar --horizon 4 --out t.parquet").status == 0
    batch = amb.decompose_many("gas.csv")
    assert_frame_equal(pl.read_parquet("q.parquet"), batch.quality)
    assert_frame_equal(pl.read_parquet("s.parquet"), batch.history(start="1971Q1", span_years=6))
    expected = batch.table("seasonal_calendar", horizon=4)["date", "seasonal_calendar"]
    assert_frame_equal(pl.read_parquet("t.parquet")["date", "seasonal_calendar"], expected)


@pytest.mark.parametrize(("flags", "message"), [("--span-years 8", "--stability"), ("--horizon 4", "--out")])
def test_a_flag_without_its_table_is_refused(amb_, flags, message):
    run = amb_(f"decompose uk_gas {flags}")
    assert run.status == 2 and message in run.err
