import polars as pl
import pytest
import xlsxwriter
from polars.testing import assert_frame_equal

import amb
from amb.cli.realtime import series_or_vintages
from tests.pipeline.test_projection import projections
from tests.triangles import long, triangle


@pytest.fixture
def files(amb_):
    long(triangle()).write_csv("releases.csv")
    projections().write_csv("staff.csv")
    triangle().select("date", gap=pl.int_range(80).sin()).write_csv("gap.csv")


def test_the_flags_give_the_librarys_figures(amb_, files, tmp_path):
    run = amb_(
        "decompose releases.csv --vintages --as-of 2009Q4 --projection staff.csv --probability p.parquet "
        "--history h.parquet --history-plot h.png --history-from 2008Q4 --compare hp,official=gap.csv "
        "--reliability r.parquet --save fit.json"
    )
    assert run.status == 0, run.err
    fit = amb.decompose(amb.read_vintages("releases.csv").as_of("GDP2009Q4"), projection=amb.read_vintages("staff.csv"))
    assert_frame_equal(pl.read_parquet("p.parquet"), fit.probability())
    assert_frame_equal(pl.read_parquet("h.parquet"), fit.history(start="2008Q4").releases)
    assert_frame_equal(pl.read_parquet("r.parquet"), amb.compare(fit, "hp", real_time_from="2008Q4").reliability)
    assert (tmp_path / "h.png").read_bytes().startswith(b"\x89PNG")
    assert "official  outside" in run.out and "opsign" in run.out
    assert "24, from GDP2004Q2 to GDP2010Q1" in amb_("decompose releases.csv --vintages --update fit.json").out


def test_the_sources_revisions_can_be_left_out(amb_, files):
    run = amb_(
        "decompose releases.csv --vintages --no-source-revisions --probability p.parquet --table cycle --level 0.9 "
        "--out t.parquet --history h.parquet --history-from 2009Q3 --save fit.json"
    )
    fit = amb.load("fit.json")
    assert "allow for the source" in fit.summary() and "allow for the source" not in run.out
    assert_frame_equal(pl.read_parquet("p.parquet"), fit.probability(source_revisions=False))
    assert_frame_equal(pl.read_parquet("h.parquet"), fit.history(start="2009Q3", source_revisions=False).releases)
    lower = fit.bands("cycle", 0.9, source_revisions=False)["lower"]
    assert pl.read_parquet("t.parquet")["cycle_lower"].to_list() == pytest.approx(lower.to_list())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("releases.csv --as-of 2009", "--as-of needs --vintages"),
        ("releases.csv --vintages --as-of 1980", "no release '1980'"),
        ("releases.csv --vintages --summary s.csv", "--vintages is for one series"),
        ("releases.csv --history h.csv", "--history is for one series"),
        ("gap.csv --source-revisions", "--source-revisions needs --vintages"),
        ("gap.csv --history-from 2009", "--history-from needs"),
        ("releases.csv --vintages --compare x=gap.csv --history gap.csv", "overwrite"),
    ],
)
def test_misuse_is_named(amb_, files, line, message):
    run = amb_(f"decompose {line}")
    assert run.status == 2 and message in run.err


def test_releases_take_every_flag_of_the_reader(amb_):
    table = triangle(6, 30)
    with xlsxwriter.Workbook("two.xlsx") as book:
        table.write_excel(book, "output")
        table[:, :4].write_excel(book, "jobs")
    last = table.columns[3]
    for flags in ("--sheet jobs", "--sheet 2", "--sheet output --cells A:D --period 4"):
        assert f"to {last}" in amb_(f"decompose two.xlsx --vintages {flags}").out
    assert "--encoding 'nonsense' is unknown" in amb_("decompose two.xlsx --vintages --encoding nonsense").err


def test_a_long_table_of_projections_is_read_as_releases(amb_, files):
    rows = long(triangle(6, 30))
    days = {name: f"{1996 + i}-05-15" for i, name in enumerate(rows["vintage"].unique(maintain_order=True))}
    rows.select("date", "value", came=pl.col("vintage").replace_strict(days)).write_csv("long.csv")
    assert series_or_vintages("long.csv").names == list(days.values())
