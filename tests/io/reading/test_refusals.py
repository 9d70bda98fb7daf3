"""What cannot be read for sure is refused or noted, with the cell and the way out."""

import datetime as dt
import gzip
import subprocess
import sys
import zipfile

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from amb.errors import AmbWarning, InputError
from amb.io.reading import limits, read, read_with_notes, trial
from tests.io.reading.samples import (
    MONTHS,
    M,
    Q,
    across,
    by_year,
    check,
    dates,
    lines,
    save,
    save_book,
    values,
)

PLAIN = "date,x\n" + lines("{d},{v}", Q)


def with_value(cell, row=5, separator=";"):
    rows = [f"{y}Q{n}{separator}{cell if t == row else v}\n" for t, (y, n, v) in enumerate(Q)]
    return f"date{separator}x\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1 234.5", 1234.5),
        ("1\u202f234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("−3.5", -3.5),
        ("+3.5E+02", 350),
        ("3.5D+02", 350),
        ("-$1,200.50", -1200.5),
        ("3.5 p", 3.5),
        ("3.5(P)", 3.5),
        ("3.5*", 3.5),
        ("1995 p", 1995),
        *[(mark, None) for mark in ("", ".", "..", "...", ":", ": c", "-", "NA", "#N/A", "n.d.", "x", "(D)")],
        ("-99999", None),
    ],
)
def test_numbers_flags_and_missing_marks(tmp_path, cell, value):
    assert read(save(tmp_path, with_value(cell)))["x"].to_list() == [*values(Q)[:5], value, *values(Q)[6:]]


@pytest.mark.parametrize("cell", ["1O4", "12k", "12 bn", "1.2.3", "abc", "inf", "1e999", "(12.5)", "12,5", "<5"])
@pytest.mark.parametrize("row", [0, 5, 31])
def test_a_bad_number_is_named(tmp_path, cell, row):
    with pytest.raises(InputError) as error:
        read(save(tmp_path, with_value(cell, row)))
    assert f"'{cell}' (line {row + 2}, column 2)" in str(error.value)


@pytest.mark.parametrize("row", [0, 5, 31])
@pytest.mark.parametrize("cell", ["19x6-04-01", "1996-13-01", "1996-02-30", "1996Q5"])
def test_a_bad_date_is_named(tmp_path, cell, row):
    with pytest.raises(InputError, match=rf"'{cell}' \(line {row + 2}, column 1\)"):
        read(save(tmp_path, PLAIN.replace(str(dates(Q)[row]), cell)))


REFUSED = {
    "no date": (PLAIN.replace("1996-04-01", ""), "line 7, column 1"),
    "duplicate": (PLAIN + "1996-04-01,5.5\n", rf"1996Q2 has two values, '{Q[5][2]}'.*'5.5' \(line 34"),
    "duplicate with a flag": (
        "date,x,s\n" + lines("{d},{v},A", Q) + "1996-04-01,5.5,P\n1996-07-01,6.5,P\n",
        "Duplicate date: 1996Q2",
    ),
    "two days in a quarter": (PLAIN + "1996-04-15,5.5\n", "Duplicate date.*1996-04-15"),
    "a date off the quarters": (PLAIN.replace("1996-04-01", "1996-05-01"), "1996-05-01"),
    "a far year": (PLAIN + "9999-01-01,5.5\n", "limit.*9999"),
    "a month among quarters": (with_value(1).replace("1996Q2", "1996M05"), "line 7"),
    "a misspelt month": (lines("{y};{d:%B};{v}", M).replace("1996;March", "1996;Mrach"), "Mrach.*line 15"),
    "a thirteenth month": (lines("{y} {n} {v}", M).replace("1996 3 ", "1996 13 "), "line 15"),
    "day or month": ("01/02/2020,1\n03/04/2020,2\n05/06/2020,3\n", "'01/02/2020'.*day_first"),
    "days of January or months": ("".join(f"01/{n:02}/2020,1\n" for n in range(1, 13)), "day_first"),
    "point": ("date;x\n2020Q1;1.234\n2020Q2;987\n2020Q3;1.100\n", r"'1.234' \(line 2, column 2\).*decimal="),
    "point among hundreds": ("date,x\n2020Q1,1.234\n2020Q2,987\n2020Q3,1.100\n", "'1.234'.*decimal="),
    "comma": ('date,x\n2020Q1,"1,234"\n2020Q2,"1,300"\n', "'1,234'.*decimal="),
    "bare decimal commas": ("date,x\n" + lines("{d},{c}", Q), "Line 2 has 3 cells"),
    "a bare comma in thousands": (with_value("1,234.5", separator=","), "Line 7 has 3 cells"),
    "a comma that spills into the flags": (
        "date,x,flag\n" + lines("{d},{v},", Q).replace(str(Q[5][2]), "1,234.5"),
        "Line 7",
    ),
    "a bare comma across": (f"name,{across('{y}Q{n}', Q)}\nx,{across('{v:,}', Q)}\n", "Line 2 has"),
    "a cell too many": (with_value("1;5"), "Line 7 has 3 cells"),
    "a label too few": ("name,code,1990,1991,1992,\na,5,6,7,\n", "Line 2 has 5 cells"),
    "a space in thousands": (with_value("1 234.5", separator=" "), "Line 7"),
    "an absent cell": (
        "Year " + " ".join(MONTHS) + "\n" + by_year(M, "{}", " ").replace(f" {M[0][2]}", "", 1),
        "Line 2 has 12 cells",
    ),
    "an open quotation": (with_value('"5'), "Line 7 opens a quotation"),
    "two tables side by side": (
        "date,a,date,b\n" + "".join(f"{d},1,{e},2\n" for d, e in zip(dates(Q), dates(Q)[4:], strict=False)),
        "two tables",
    ),
    "two tables across": ("name,1990,1991,1992\na,5,6,7\nname,1993,1994,1995\na,8,9,10\n", "two tables"),
    "columns that change places": (
        "date,a,b\n" + lines("{d},{v},{w}", Q).replace("1999-01", "date,b,a\n1999-01"),
        "second table",
    ),
    "no dates": (lines("{v}", M), "start=.*period="),
    "no numbers": ("date,x\n" + lines("{d},", Q), "no numbers"),
    "empty": ("", "empty"),
    "a web page": ("<!DOCTYPE html><html>404</html>", "web page"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(tmp_path, name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, text))


@pytest.mark.parametrize("row", [0, 5, 83])
def test_a_bad_undated_value_does_not_shift_the_others(tmp_path, row):
    cells = [*map(str, values(M))]
    cells[row] = "7O1.5"
    with pytest.raises(InputError, match=rf"'7O1.5' \(line {row + 1},"):
        read(save(tmp_path, "\n".join(cells)), start="1995-01")


def test_options_settle_what_is_ambiguous(tmp_path):
    path = save(tmp_path, REFUSED["point"][0])
    assert read(path, decimal=",")["x"].to_list() == [1234, 987, 1100]
    assert read(path, decimal=".")["x"].to_list() == [1.234, 987, 1.1]
    path = save(tmp_path, REFUSED["days of January or months"][0])
    assert read(path, day_first=True)["date"][1] == dt.date(2020, 2, 1)
    assert read(path, day_first=False)["date"][1] == dt.date(2020, 1, 2)
    path = save(tmp_path, lines("{d:%b-%y},{v}", M))
    assert "1995 to 2001" in check(path, M)
    assert read(path, start="1895-01")["date"][0] == dt.date(1895, 1, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "y"}, "no series 'y'.*'x'"),
        ({"period": 12}, "period=12 contradicts"),
        ({"start": "1990Q1"}, "start='1990Q1' contradicts"),
        ({"sheet": "a"}, "no sheets"),
        ({"decimal": ";"}, "decimal=';'"),
    ],
)
def test_options_that_contradict_the_file(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path, PLAIN), **options)


def test_a_workbook_names_its_cells_and_doubts_only_text(tmp_path):
    rows = [["date", "x"], ["2020Q1", 1.234], ["2020Q2", 987], ["2020Q3", 1.125]]
    assert read(save_book(tmp_path, {"a": rows}))["x"].to_list() == [1.234, 987, 1.125]
    rows[1][1] = "1.234"
    with pytest.raises(InputError, match=r"sheet 'a'.*'1.234' \(cell D5\).*decimal="):
        read(save_book(tmp_path, {"a": rows}, top=3, left=2))


def test_a_skipped_period_is_a_gap_with_a_note(tmp_path):
    table, notes = read_with_notes(save(tmp_path, PLAIN.replace(f"1996-04-01,{Q[5][2]}\n", "")))
    assert table["x"].to_list() == [*values(Q)[:5], None, *values(Q)[6:]]
    assert "1996Q2" in notes[0]
    long = "id,date,x\n" + lines("a,{d},{v}\nb,{d},1", Q).replace("b,1996-04-01,1\n", "")
    table, notes = read_with_notes(save(tmp_path, long))
    assert table["b"][5] is None
    assert "'b' skip 1996Q2" in notes[0]


def test_a_total_is_left_out_with_a_note(tmp_path):
    assert "'Total' (line 34" in check(save(tmp_path, PLAIN + "Total,31000\n"), Q)


def test_one_bad_series_need_not_stop_the_others(tmp_path):
    path = save(tmp_path, "date,a,b\n" + lines("{d},{v},1", Q).replace(",1\n", ",1O\n", 1))
    check(path, Q, column="a")
    faults = {}
    check(path, Q, faults=faults)
    assert "'1O' (line 2, column 3)" in str(faults["b"])


def test_an_empty_series_is_reported(tmp_path):
    path = save(tmp_path, "date,a,b,c\n" + lines("{d},{v},,1", Q))
    assert "no values: 'b'" in check(path, Q, "a")
    faults = {}
    check(path, Q, "a", faults=faults)
    assert list(faults) == ["b"]


def test_paths_that_are_no_files(tmp_path):
    for path, message in ((tmp_path / "no.csv", "no such file"), (tmp_path, "folder"), (3, "path"), ("a\0", "open")):
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.parametrize(
    ("limit", "size", "text"),
    [
        ("FILE_BYTES", 100, PLAIN),
        ("FILE_BYTES", 5000, gzip.compress(b"1\n" * 10_000)),
        ("CELLS", 50, PLAIN),
        ("CELLS", 500, "id,date,x\n" + lines("s{i},{d},1\ns{i},1994-10-01,1", Q)),
        ("LINES", 20, PLAIN),
        ("LINE_CHARACTERS", 10, PLAIN),
        ("LENGTH", 20, PLAIN),
        ("SERIES", 1, "date,a,b\n" + lines("{d},1,2", Q)),
    ],
    ids=lambda item: item if str(item).isupper() and len(item) < 20 else "",
)
def test_limits(tmp_path, monkeypatch, limit, size, text):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(InputError, match="limit"):
        read(save(tmp_path, text))


def test_a_workbook_is_measured_before_it_is_loaded(tmp_path, monkeypatch):
    path = save_book(tmp_path, {"a": [["date", "x"]]})
    monkeypatch.setattr(limits, "FILE_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match=r"unpacked workbook.*limit"):
        read(path)
    monkeypatch.undo()
    with pytest.raises(InputError, match="1,000,002 rows and 16,001 columns"):
        read(save_book(tmp_path, {"a": [[1], [1]]}, top=1_000_000, left=16_000))


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 5)):
        at, size = int(rng.integers(len(data) + 1)), int(rng.integers(1, 12))
        noise = (
            rng.bytes(size) if rng.random() < 0.3 else bytes(rng.choice(list(b'0123456789,;.-/"\n Q'), size).tolist())
        )
        data[at : at + int(rng.choice([0, size, size, size, 40]))] = noise
    return bytes(data[: rng.integers(len(data) + 1)] if rng.random() < 0.1 else data)


def test_random_bytes_and_damaged_files_raise_nothing_but_input_error(tmp_path):
    from tests.io.reading.test_layouts import LAYOUTS, PANELS

    rng = np.random.default_rng(7)
    book = save_book(tmp_path, {"a": [["date", "x"], *zip(dates(Q), values(Q), strict=True)]})
    pl.DataFrame({"date": dates(Q), "x": values(Q)}).write_parquet(parquet := tmp_path / "a.parquet")
    texts = [text.encode() for text in (*(text for text, _ in LAYOUTS.values()), *PANELS.values())]
    packed = [book.read_bytes(), parquet.read_bytes(), gzip.compress(texts[0]), b'[{"date": "1990", "x": 1.5}]']
    cases = [damaged(data, rng) for data in texts * 3 + packed * 6]
    cases += [start + rng.bytes(n) for start in (b"", b"PAR1", b"PK\3\4", b"\xff\xfe") for n in (1, 50, 3000)]
    with zipfile.ZipFile(book) as whole:
        for _ in range(10):  # damage inside a sound archive
            with zipfile.ZipFile(tmp_path / "b.xlsx", "w") as broken:
                for name in whole.namelist():
                    part = whole.read(name)
                    broken.writestr(name, damaged(part, rng) if "sheet1" in name else part)
            cases.append((tmp_path / "b.xlsx").read_bytes())
    refused = 0
    for data in cases:
        try:
            table = read(save(tmp_path, data))
        except InputError:
            refused += 1
        else:
            assert table["date"].is_sorted()
            assert set(table.dtypes[1:]) == {pl.Float64}
    assert 0 < refused < len(cases)


def test_a_decoder_that_aborts_takes_only_its_own_process(tmp_path, monkeypatch):
    pl.DataFrame({"date": dates(Q), "x": values(Q)}).write_parquet(tmp_path / "a.parquet")
    monkeypatch.setitem(trial._DECODE, "polars", "__import__('os')._exit(134)")
    with pytest.raises(InputError, match="Parquet file is damaged"):
        read(tmp_path / "a.parquet")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,x\n1989-12-31T23:00:00Z,1\n1990-01-31T23:00:00Z,2\n", "local midnight"),
        ("date,x,y\n" + lines("{d},{v},{v} kg", Q), "more text than numbers.*'y'"),
        (with_value("-"), "'-' .line 7.*missing"),
        (with_value("#DIV/0!"), "'#DIV/0!' .line 7.*missing"),
        (with_value("-999"), "'-999' .line 7.*missing"),
        ("date,x\n2020Q1,1.234\n2020Q2,1.300\n", "'1.234' .line 2.*decimal="),
        ("geo,date,x\n" + lines("GB,{d},{v}", Q).replace("GB", "UK", 1), "read as one series"),
    ],
    ids=lambda item: item[:20],
)
def test_doubts_are_noted(tmp_path, text, note):
    with pytest.warns(AmbWarning, match=note):
        assert read(save(tmp_path, text)).width == 2


def test_reading_a_csv_imports_nothing_heavy(tmp_path):
    code = (
        f"import sys; from amb.io.reading import read; read({str(save(tmp_path, PLAIN))!r});"
        "assert not {'pandas', 'scipy', 'numba', 'fastexcel'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_year_that_does_not_change_in_january_is_refused(tmp_path):
    wide = ",".join(["Year", *MONTHS[9:], *MONTHS[:9]]) + "\n" + by_year(M, "{}", ",")
    centred = "Year,Month,x\n" + "".join(f"{y if n == 6 else ''},{MONTHS[n - 1]},{v}\n" for y, n, v in M)
    for text in (wide, centred):
        with pytest.raises(InputError, match=r"'Jan' \(line.*'Dec' \(line.*not calendar years"):
            read(save(tmp_path, text))


def test_a_workbook_s_errors_and_uncalculated_formulas_are_named(tmp_path):
    def book(result):
        with xlsxwriter.Workbook(tmp_path / "data.xlsx") as workbook:
            workbook.add_worksheet("Cover").write_formula("C5", "=1/0", None, "#NUM!")
            sheet = workbook.add_worksheet("R&D")
            for at, (y, n, v) in enumerate(Q):
                sheet.write_row(at + 2, 1, [f"{y}Q{n}", v])
            sheet.write_formula("C8", "=C7/0", None, result)
        return tmp_path / "data.xlsx"

    table, notes = read_with_notes(book("#DIV/0!"))
    assert table[:, 1].to_list() == [*values(Q)[:5], None, *values(Q)[6:]]
    assert "'#DIV/0!' (cell C8) was read as a missing value" in notes[0]
    with pytest.raises(InputError, match=r"'=C7/0' \(cell C8\) is a formula without a value"):
        read(book(""))


def test_a_mistyped_first_value_is_no_heading(tmp_path):
    with pytest.raises(InputError, match=r"'l0O.1' \(line 1, column 2\) is not a number"):
        read(save(tmp_path, with_value("l0O.1", row=0).partition("\n")[2]))


def test_bare_numbers_that_may_be_something_else(tmp_path):
    with pytest.raises(InputError, match=r"TRAMO.*start='1995-04' and period=4"):
        read(save(tmp_path, f"GAS\n{len(Q)} 1995 2 4\n" + lines("{v}", Q)), start="1995Q2", period=4)
    with pytest.warns(AmbWarning, match="Each column was read as a series"):
        assert read(save(tmp_path, lines("{v} {w}", Q)), start="1995Q1", period=4).width == 3


@pytest.mark.parametrize("remark", ["", '"a"', '"a, ""b""\nc"'], ids=["bare", "quoted", "quoted separator"])
def test_lines_are_counted_from_block_to_block(tmp_path, monkeypatch, remark):
    monkeypatch.setattr(limits, "LINE_CHARACTERS", 60)  # which is also the size of a block
    text = "date,x,note\n" + lines("{d},{v},", Q[:20]) + "\n" * 150 + lines("{d},{v}," + remark, Q[20:])
    check(save(tmp_path, text), Q)
    with pytest.raises(InputError, match=rf"'1O4' \(line {text.count(chr(10)) + 1}, column 2\)"):
        read(save(tmp_path, text + "2003-01-01,1O4,"))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("title", ["year", "Part time"])
def test_a_lone_large_number_under_a_title_of_time_is_kept_without_a_warning_of_numpy(tmp_path, title):
    rows = [f"{year}Q{quarter},{'' if t else 4321},{value}\n" for t, (year, quarter, value) in enumerate(Q)]
    table, _ = read_with_notes(save(tmp_path, f"date,{title},x\n" + "".join(rows)))
    assert table["x"].to_list() == values(Q)
    assert table[title][0] == 4321
