import zipfile
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import amb
from tests.batch.batches import quarterly

WIDE = quarterly(2).rename({"s0": "=1+1"})


def test_table_level_and_wide_shape_the_output_of_a_batch(amb_):
    WIDE.write_parquet("all.parquet")
    batch, line = amb.decompose_many(WIDE), "decompose all.parquet --table adjusted,cycle-percent"
    assert amb_(f"{line} --level 0.9 --out long.parquet --report all.html").status == 0
    assert_frame_equal(pl.read_parquet("long.parquet"), batch.table("adjusted", "cycle_percent", level=0.9))
    assert "2 series" in Path("all.html").read_text(encoding="utf-8")
    assert amb_(f"{line} --wide --out wide.parquet").status == amb_(f"{line} --wide --out wide.xlsx").status == 0
    assert_frame_equal(pl.read_parquet("wide.parquet"), batch.table("adjusted", "cycle_percent", wide=True))
    sheets = pl.read_excel("wide.xlsx", sheet_id=0)
    assert list(sheets) == ["adjusted", "cycle_percent"]
    for name, sheet in sheets.items():
        assert_frame_equal(sheet, batch.table(name, wide=True))
    with zipfile.ZipFile("wide.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")


def test_a_failed_series_keeps_its_column_and_a_long_table_reads_back(amb_):
    quarterly(3).with_columns(s1=-pl.col("s1")).write_csv("all.csv")
    assert amb_("decompose all.csv --log --table adjusted --wide --out wide.csv").status == 1
    assert pl.read_csv("wide.csv").columns == ["date", "s0", "s1", "s2"]
    assert amb_("decompose all.csv --out long.csv").status == 0
    assert pl.read_csv("long.csv")["unit"].unique().is_in(["factor", "data units"]).all()
    assert amb.read("long.csv", column="adjusted").width == 4


def test_too_many_series_for_a_sheet_are_refused_before_the_work(amb_, monkeypatch):
    monkeypatch.setattr("amb.cli.delivery.EXCEL_COLUMNS", 2)
    monkeypatch.setattr("amb.cli.batch.journal_at", None)
    WIDE.write_csv("all.csv")
    assert "would pass the 2 columns of a sheet" in amb_("decompose all.csv --wide --out all.xlsx").err


def test_a_frozen_past_stays_until_the_flag_frees_it(amb_):
    gas = amb.datasets.load("uk_gas")
    amb.decompose(gas[:-2]).update(gas[:-1], revise_from="1980Q1").save("round.json")
    for flag, first_year in [("", 1980), ("--revise-from none", 1960)]:
        assert amb_(f"decompose uk_gas --update round.json --save new.json {flag}").status == 0
        assert amb.load("new.json").changes.filter(component="adjusted")["date"].min().year == first_year


def test_one_series_takes_the_same_flags(amb_):
    found = amb_("decompose uk_gas --annual-totals calendar-adjusted --table calendar_adjusted --wide --out -")
    expected = amb.decompose(amb.datasets.load("uk_gas"), annual_totals="calendar_adjusted").table("calendar_adjusted")
    assert found.out == expected.rename({"calendar_adjusted": "uk_gas"}).write_csv()


def test_flags_make_a_calendar_and_a_festival(amb_):
    Path("days.csv").write_text("date,name\n1955-05-06,Jubilee\n\n12-24,Eve\n", encoding="utf-8")
    flags = "--holidays days.csv,easter+1 --weekend Fri,Sat --bridge-days --festival fair=easter+49:3:-1"
    assert amb_(f"decompose air_passengers --calendar US,working_days {flags} --save-spec s.json").status == 0
    office = amb.Calendar("US", holidays=["1955-05-06", "12-24", "easter+1"], weekend=["Fri", "Sat"], bridge_days=True)
    assert amb.load("s.json").calendar == (office, "working_days", amb.Festival("fair", "easter+49", 3, -1))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--table sa --out -", "no column 'sa'"),
        ("--wide", "Give --out too"),
        ("--level 95 --out -", "between 0 and 1"),
        ("--holidays absent.csv", "'absent.csv' is not a day"),
        ("--no-calendar --weekend Sun", "contradicts"),
        ("--festival fair", "NAME=DATES"),
    ],
)
def test_bad_flags_are_explained(amb_, flags, message):
    run = amb_(f"decompose uk_gas {flags}")
    assert run.status == 2 and message in run.err
