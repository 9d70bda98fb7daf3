import datetime as dt
import json
import os
import subprocess
import sys
import zipfile

import numpy as np
import polars as pl
import pytest

from amb.errors import InputError
from amb.io import writing
from amb.io.protection import record_read, recording_reads
from amb.io.reading import read
from amb.io.writing import atomic_write, check_output, write_table

FORMATS = ["csv", "tsv", "parquet", "xlsx", "json"]
NAMES = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "<img src=x>", "[/b]", "$\\frac{$", "^a.*$", "{=1}", "http://a.b"]


def table(first=dt.date(1990, 1, 1)):
    dates = pl.date_range(first, first.replace(year=first.year + 3), "1mo", eager=True)
    x = np.random.default_rng(0).normal(size=len(dates)) * 10.0 ** np.linspace(-20, 20, len(dates))
    return pl.DataFrame({"date": dates, "x": x, "y": [1.234] * 5 + [None] + [0.1 + 0.2] * 31})


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("first", [dt.date(1990, 1, 1), dt.date(1898, 1, 1)])
def test_a_table_comes_back_bit_for_bit(tmp_path, extension, first):
    path = tmp_path / f"out.{extension.upper()}"
    write_table(table(first).lazy(), path)
    assert read(path).equals(table(first))
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("extension", FORMATS)
def test_names_come_back_as_they_were(tmp_path, extension):
    path = tmp_path / f"out.{extension}"
    wide = pl.DataFrame({"date": table()["date"]} | dict.fromkeys(NAMES, table()["x"].to_numpy()))
    long = pl.concat(table().select(pl.lit(name).alias("series"), "date", "x") for name in NAMES)
    for shape in (wide, long):
        write_table(shape, path)
        assert read(path).columns == ["date", *NAMES]


def test_text_is_never_a_formula(tmp_path):
    names = pl.DataFrame({"=x": ["=1+1", "\t=1", "-2+3", "@A", "-0.5", "a"], "y": -1.5})
    write_table(names, tmp_path / "a.csv")
    cells = [line.split(",")[0] for line in (tmp_path / "a.csv").read_text().splitlines()]
    assert cells == ["'=x", "'=1+1", "'\t=1", "'-2+3", "'@A", "-0.5", "a"]
    write_table(names, tmp_path / "a.xlsx")
    sheet = zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in sheet
    assert "<t>=1+1</t>" in sheet


def test_json_is_a_list_of_rows_without_nan(tmp_path):
    write_table(pl.DataFrame({"t": [0, 1], "x": [1.5, float("nan")]}), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text()) == [{"t": 0, "x": 1.5}, {"t": 1, "x": None}]
    write_table(table().head(0), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text()) == []


def test_a_dash_is_standard_output(capsys):
    write_table(table(), "-")
    assert capsys.readouterr().out == table().write_csv()


def test_standard_output_sent_to_a_file_is_written_through(tmp_path):
    code = "import polars, amb.io.writing as w; w.write_table(polars.DataFrame({'t': [0]}), '/dev/stdout')"
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "earlier\nt\n0\n"


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)]
)
def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, failure, seen):
    (path := tmp_path / "a.csv").write_text("earlier")
    with pytest.raises(seen), atomic_write(path) as draft:
        draft.write_text("half")
        raise failure
    assert path.read_text() == "earlier"
    assert os.listdir(tmp_path) == ["a.csv"]


def test_a_link_and_permissions_are_kept(tmp_path):
    (real := tmp_path / "real.csv").write_text("earlier")
    real.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(real)
    write_table(table(), link)
    assert link.is_symlink()
    assert real.read_text().startswith("date,")
    assert real.stat().st_mode & 0o777 == 0o640


def test_a_table_too_long_for_excel_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "EXCEL_ROWS", 37)
    with pytest.raises(InputError, match=r"36 rows.*\.parquet"):
        write_table(table(), tmp_path / "a.xlsx")
    assert not os.listdir(tmp_path)


def test_check_output(tmp_path):
    (source := tmp_path / "in.csv").write_text("data")
    (tmp_path / "soft.csv").symlink_to(source)
    (tmp_path / "hard.csv").hardlink_to(source)
    (tmp_path / "folder.csv").mkdir()
    refused = {
        "in.csv": "overwrite",
        "folder.csv/../in.csv": "overwrite",
        "soft.csv": "overwrite",
        "hard.csv": "overwrite",
        "folder.csv": "is a folder",
        "none/out.csv": "no folder",
        "out.doc": r"\.xlsx",
        "x" * 300 + ".csv": "Cannot write",
    }
    for name, message in refused.items():
        with recording_reads(), pytest.raises(InputError, match=message):
            record_read(source)
            check_output(tmp_path / name)
    with pytest.raises(InputError, match=r"\.html"):
        check_output(tmp_path / "out.csv", extensions=(".html",))
    check_output("-")
    check_output(tmp_path / "out.csv")
    check_output(tmp_path / "out.html", extensions=(".html",))
    assert len(os.listdir(tmp_path)) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every name is Unicode")
@pytest.mark.parametrize("extension", [".csv", ".parquet"])
def test_a_folder_whose_name_is_not_utf8_takes_a_table(tmp_path, extension):
    (folder := tmp_path / os.fsdecode("café".encode("latin-1"))).mkdir()
    for place in (folder, tmp_path):
        write_table(table(), place / f"a{extension}")
    assert (folder / f"a{extension}").read_bytes() == (tmp_path / f"a{extension}").read_bytes()


def test_text_that_looks_like_the_markup_of_a_workbook_stays_text(tmp_path):
    names = pl.DataFrame({"<r>x</r>": ["<r>a & b</r>"]})
    write_table(names, tmp_path / "a.xlsx")
    assert pl.read_excel(tmp_path / "a.xlsx").equals(names)
