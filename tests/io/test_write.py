"""`amb.write`, and the tables that it sets for reading."""

import datetime as dt
import shutil
import subprocess

import pandas as pd
import polars as pl
import pytest

import amb
from amb import write

HOSTILE = ["[1] R&D_spend", "*50% #1 $x^2$ {a|b} ~<\\input>\n"]


def cells(table, tmp_path, **options):
    write(table, tmp_path / "table.md", **options)
    header, _, *rows = (tmp_path / "table.md").read_text(encoding="utf-8").splitlines()
    return [[cell.strip() for cell in line[1:-1].split(" | ")] for line in (header, *rows)]


def test_growth_is_rounded_with_its_unit_in_the_heading(tmp_path):
    table = amb.decompose(amb.datasets.load("uk_gas")).growth("adjusted").tail(2)
    header, *rows = cells(table, tmp_path)
    assert header == ["Date", "Growth (%)", "SD", "Lower", "Upper", "Significant"]
    assert rows[1] == ["1986Q4", *(f"{x:.2f}" for x in table.row(1)[1:5]), "yes" if table["significant"][1] else "no"]
    assert cells(table, tmp_path, decimals=0)[2][1] == f"{table['growth'][1]:z.0f}"


def test_each_column_keeps_the_digits_that_tell_its_values_apart(tmp_path):
    columns = {"a": [1.00123, 0.99871], "b": [123456.789, None], "c": [-0.00001, 0.52], "d": [2023, 2024]}
    assert cells(pl.DataFrame(columns), tmp_path)[1:] == [
        ["1.0012", "123,457", "0.00", "2023"],
        ["0.9987", "–", "0.52", "2024"],
    ]


def test_units_that_differ_by_row_keep_their_column(tmp_path):
    table = pl.DataFrame({"growth": [1.2345, 1234.5678], "unit": ["percent", "data units"]})
    assert cells(table, tmp_path) == [["Growth", "Unit"], ["1.23", "percent"], ["1,235", "data units"]]


@pytest.mark.parametrize(
    ("dates", "last"),
    [
        (["2019-01-01", "2020-01-01"], "2020"),
        (["2020-01-01", "2020-04-01"], "2020Q2"),
        (["1990-07-01", "1991-01-01", "2008-04-01", "2009-04-01", "2020-04-01"], "2020Q2"),
        (["2008-01-01", "2020-04-01"], "2020-04"),  # two turning points of months may well begin quarters
        (["2020-03-01", "2020-04-01"], "2020-04"),
        (["2020-03-25", "2020-04-01"], "2020-04-01"),
    ],
)
def test_dates_are_spelled_as_the_periods_that_they_show(dates, last, tmp_path):
    assert cells(pl.DataFrame({"date": map(dt.date.fromisoformat, dates)}), tmp_path)[-1] == [last]


def test_each_series_of_a_long_table_has_its_own_periods(tmp_path):
    table = pl.DataFrame({"series": list("aabb"), "date": [dt.date(2020, month, 1) for month in (1, 4, 3, 4)]})
    assert [date for _, date in cells(table, tmp_path)[1:]] == ["2020Q1", "2020Q2", "2020-03", "2020-04"]


def test_a_pandas_table_is_written_with_its_index(tmp_path):
    frame = pd.DataFrame({"x": [1.5, None], "y": ["a", None]}, pd.period_range("2020Q1", periods=2, freq="Q", name="q"))
    assert cells(frame, tmp_path) == [["q", "x", "y"], ["2020Q1", "1.50", "a"], ["2020Q2", "–", "–"]]
    write(frame.to_timestamp(), tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == "q,x,y\n2020-01-01,1.5,a\n2020-04-01,,\n"


def test_names_stay_text(tmp_path):
    table = pl.DataFrame({"series": HOSTILE, "a_b": [-1.0, None]})
    assert cells(table, tmp_path)[2][0] == r"\*50% #1 \$x^2\$ {a\|b} \~\<\\input\>"
    write(table, tmp_path / "table.tex")
    assert r"{[}1] R\&D\_spend" in (text := (tmp_path / "table.tex").read_text()) and "$-$1.00" in text
    if shutil.which("pdflatex"):
        (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table}\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.parametrize(
    ("table", "name", "options", "message"),
    [
        ([1, 2], "a.tex", {}, "takes a table"),
        (pl.DataFrame({"x": [1.0]}), "a.csv", {"decimals": 2}, "rounds only"),
        (pl.DataFrame({"x": [1.0]}), "a.docx", {}, r"\.tex, \.md"),
        (pl.DataFrame({"x": range(200_001)}), "a.md", {}, "too many to read"),
    ],
)
def test_what_cannot_be_written_is_refused(table, name, options, message, tmp_path):
    with pytest.raises(amb.InputError, match=message):
        write(table, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_the_latest_figures_say_whose_growth_they_give(tmp_path):
    header, _ = cells(amb.decompose(amb.datasets.load("us_gdp")).latest(), tmp_path)
    assert "Trend-cycle growth (%)" in header


def test_no_two_columns_of_the_latest_figures_share_a_heading(tmp_path):
    amb.write(amb.decompose(amb.datasets.load("uk_gas")).latest(), tmp_path / "latest.md")
    header = [x.strip() for x in (tmp_path / "latest.md").read_text(encoding="utf-8").split("\n")[0].split("|")[1:-1]]
    assert "Cycle, lower" in header and len(set(header)) == len(header)
