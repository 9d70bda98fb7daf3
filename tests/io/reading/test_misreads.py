"""Files that invite a wrong date or value, each in several shapes, and advice that must work as it is printed."""

import ast
import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest

from amb.errors import InputError
from amb.io.inputs import as_many
from amb.io.reading import read, read_with_notes
from tests.io.reading.samples import MONTHS, YEARS, M, Q, across, check, dates, lines, save, save_book, values

pytestmark = pytest.mark.usefixtures("unrehearsed")

OPTION = r"""\b([a-z_]+)=('[^']*'|\[[^\]]*\]|\d+|True|False)"""
DAYS = pd.date_range("2019-01-01", "2021-12-31")


def text(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def advice(path, **given):
    """Return the options that the refusal of a file suggests, in order."""
    with pytest.raises(InputError) as error:
        read(path, **given)
    return [(name, ast.literal_eval(value)) for name, value in re.findall(OPTION, str(error.value))]


def side_by_side(*tables):
    height = max(map(len, tables))
    padded = [[*table, *[[None] * len(table[-1])] * (height - len(table))] for table in tables]
    return [[cell for part in parts for cell in part] for parts in zip(*padded, strict=True)]


ANNUAL = [(1929 + i, 1, 50.5 + 3 * i) for i in range(12)]


@pytest.mark.parametrize("title", [None, "Yearly", "Output of Arland"])
@pytest.mark.parametrize("shape", ["left", "right", "touching", "descending", "across", "every fifth year"])
def test_years_beside_quarters_keep_their_own_dates(tmp_path, title, shape):
    years = [[1900 + 5 * (y - 1929) if shape == "every fifth year" else y, v, None] for y, _, v in ANNUAL]
    yearly = [[title, None, None], [None, "annual", None], *(years[::-1] if shape == "descending" else years)]
    quarterly = [[None] * 3, [None, "quarterly", None], *([f"{y}q{n}", v, None] for y, n, v in Q)]
    if shape == "touching":
        yearly = [row[:2] for row in yearly]
    rows = side_by_side(quarterly, yearly) if shape == "right" else side_by_side(yearly, quarterly)
    path = save(tmp_path, text(zip(*rows, strict=True) if shape == "across" else rows))
    assert "'annual'" in check(path, Q)
    if shape != "every fifth year":
        check(path, ANNUAL, period=1)


@pytest.mark.parametrize("title", ["Annual", "Year"])
def test_as_many_years_to_the_right_of_months_keep_their_own_dates(tmp_path, title):
    rows = [[f"{y}-{n:02}", v, 1900 + i, i + 0.5] for i, (y, n, v) in enumerate(M)]
    assert "'a'" in check(save(tmp_path, text([["date", "x", title, "a"], *rows])), M, period=12)


def test_a_series_that_looks_like_years_stays_a_series(tmp_path):
    rows = [[f"{y}Q{n}", v, 1990 + i, v + 1] for i, (y, n, v) in enumerate(Q)]
    assert read(save(tmp_path, text([["date", "a", "b", "c"], *rows]))).columns == ["date", "a", "b", "c"]


@pytest.mark.parametrize(("early", "late"), [("1", "01"), ("001", "1"), ("1", "1.0"), ("n", "N")])
@pytest.mark.parametrize("order", ["code,date,office,x", "date,office,code,x", "date,x,code,office", "date,code,x"])
def test_a_code_that_is_written_in_two_ways_is_one_code(tmp_path, early, late, order):
    rows = [
        {"date": f"{y}Q{n}", "code": code, "office": office, "x": v + more}
        for y, n, v in Q
        for code, office, more in (
            (early if y < 2000 else late, "North", 0),
            ("2" if early != "n" else "S", "South", 9),
        )
    ]
    path = save(tmp_path, text([order.split(","), *([row[key] for key in order.split(",")] for row in rows)]))
    assert read(path).width == 3
    check(path, Q, "North" if "office" in order else early)


def test_codes_that_share_dates_or_differ_in_their_names_stay_apart(tmp_path):
    both = "date,code,x\n" + lines("{d},1,{v}", Q) + lines("{d},01,{w}", Q)
    assert read(save(tmp_path, both)).columns == ["date", "1", "01"]
    rows = lines("{d},1,Wheat,{v}", Q[:16]) + lines("{d},01,Cattle,{v}", Q[16:]) + lines("{d},2,Rye,{v}", Q)
    assert read(save(tmp_path, "date,code,name,x\n" + rows)).width == 4


@pytest.mark.parametrize("title", ["Name", "Item", "Variable", "Period name", "Category", "Group"])
def test_months_under_any_title_are_months(tmp_path, title):
    rows = [[zone, y, MONTHS[n - 1], v] for y, n, v in M for zone in ("Coast", "Hills")]
    check(save(tmp_path, text([["Zone", "Year", title, "x"], *rows])), M, "Coast")


def test_measures_of_money_under_such_a_title_are_series(tmp_path):
    rows = [[y, name, v] for y, _, v in YEARS for name in ("M1", "M2", "M3")]
    check(save(tmp_path, text([["Year", "Name", "x"], *rows])), YEARS, "M2")


def fiscal(spell, first=4):
    """Quarters of years that begin in the month `first` of 1995."""

    def months(n):
        return f"{MONTHS[(first + 3 * n - 4) % 12]}-{MONTHS[(first + 3 * n - 2) % 12]}"

    return text([["period", "x"], *([spell(y, n, months(n)), v] for y, n, v in Q)])


@pytest.mark.parametrize("spell", [lambda y, n, m: f"{y} Q{n} ({m})", lambda y, n, m: f"{y + (n == 4)} Q{n} ({m})"])
def test_a_quarter_that_names_its_months_is_dated_by_them(tmp_path, spell):
    assert read(save(tmp_path, fiscal(spell)))["date"].to_list() == [*dates(Q)[1:], dt.date(2003, 1, 1)]


@pytest.mark.parametrize("label", ["FY{y} Q{n}", "Q{n} FY{y}", "{y}-{z:02} Q{n}", "Q{n} {y}/{z:02}", "{y}年度 Q{n}"])
def test_fiscal_quarters_are_refused_until_their_year_is_given(tmp_path, label):
    path = save(tmp_path, fiscal(lambda y, n, m: label.format(y=y, n=n, z=(y + 1) % 100)))
    assert (options := dict(advice(path))) == {"year_starts": 4, "start": "1995-04"}
    assert read(path, **options)["date"][0] == dt.date(1995, 4, 1)


@pytest.mark.parametrize(("label", "given"), [("FY{y} Q{n}", {"year_starts": 10}), ("{y} Q{n} ({m})", {})])
def test_a_fiscal_year_may_bear_either_year(tmp_path, label, given):
    path = save(tmp_path, fiscal(lambda y, n, m: label.format(y=y, n=n, m=m), 10))
    starts = [read(path, **given, start=start)["date"][0] for _, start in advice(path, **given)]
    assert starts == [dt.date(1995, 10, 1), dt.date(1994, 10, 1)]


@pytest.mark.parametrize(
    ("content", "right"),
    [
        ('v\n112\n118\n""\n129\n', [112, 118, None, 129]),
        ("v\n112\n118\n\n129\n", [112, 118, None, 129]),
        ("v\r\n112\r\n\r\n\r\n129\r\n121\r\n", [112, None, None, 129, 121]),
        ('v\n""\n118\n129\n', [118, 129]),
        ("v,w\n112,1.5\n,\n129,2.5\n", [112, None, 129]),
        ("v,w\n112,1.5\n\n129,2.5\n", [112, 129]),
        ("v\n112\n# a remark\n129\n", [112, 129]),
        ("v\n\n112\n\n118\n\n129\n\n121\n", [112, 118, 129, 121]),
    ],
)
def test_an_empty_cell_keeps_its_period_in_a_file_without_dates(tmp_path, content, right):
    table = read(save(tmp_path, content), start="1949-01", period=12)
    assert table["v"].to_list() == right
    assert table["date"][0].month == (2 if content.startswith('v\n""') else 1)


@pytest.mark.parametrize("content", ["112\n118\n\n129\n", "v\n\n118\n129\n", "v\n1\n2\n3\n\n4\n5\n6\n\n7\n8\n"])
def test_an_empty_line_that_may_be_layout_is_refused(tmp_path, content):
    with pytest.raises(InputError, match="may be a period without a value"):
        read(save(tmp_path, content), start="1949-01", period=12)


def test_a_first_line_of_zero_may_be_a_title(tmp_path):
    path = save(tmp_path, "0\n112\n118\n129\n")
    given = {"start": "1949-01", "period": 12}
    assert [read(path, **given, cells=cells)[0, 1] for _, cells in advice(path, **given)] == [112, 0]


@pytest.mark.parametrize("code", [-999, -99.99, -9999, -999.9, -9999.9, -99999])
def test_a_missing_code_is_judged_in_each_series_alone(tmp_path, code):
    wave = np.round(8 * np.sin(np.arange(32)), 1)
    rows = [[f"{y}Q{n}", v, signed, 20_000 * signed] for (y, n, v), signed in zip(Q, wave, strict=True)]
    rows[5][1:] = [code] * 3
    table = read(save(tmp_path, text([["date", "level", "signed", "flows"], *rows])))
    assert table.row(5)[1:] == (None, None, None if code == -99999 else code)


def test_a_fall_of_nearly_all_is_no_code(tmp_path):
    rows = [[f"{y}Q{n}", -99.9 if y + n == 1996 and n == 1 else n - 2] for y, n, _ in Q]
    assert read(save(tmp_path, text([["date", "growth"], *rows])))[0, 1] == -99.9


@pytest.mark.parametrize(
    ("title", "old", "new"),
    [
        ("UNIT_MULT", 3, 6),
        ("Unit multiplier", "3: Thousands", "6: Millions"),
        ("Magnitude", 0, 3),
        ("SCALAR_FACTOR", "thousands", "millions"),
        ("PowerCode Code", 6, 9),
        ("Scale", 1000, 1000000),
    ],
)
def test_values_are_brought_to_the_latest_scale_of_their_series(tmp_path, title, old, new):
    rows = [[f"{y}-Q{n}", "FR", *((round(1000 * v), old) if y < 2000 else (v, new))] for y, n, v in Q[::-1]]
    rows += [[f"{y}-Q{n}", "DE", v, old] for y, n, v in Q]
    path = save(tmp_path, text([["TIME_PERIOD", "REF_AREA", "OBS_VALUE", title], *rows]))
    assert "latest" in check(path, Q, "FR")
    check(path, Q, "DE")


@pytest.mark.parametrize(
    ("title", "old", "new", "factor"),
    [
        ("currency", "ITL", "EUR", 1936.27),
        ("Currency", "IEP", "EUR", 0.8),
        ("UNIT_MEASURE", "DEM", "EUR", 1.96),
        ("UOM", "Index, 2002=100", "Index, 2012=100", 1.2),
        ("BASE_PER", 2010, 2015, 1.1),
        ("munt", "BEF", "EUR", 40.3),
    ],
)
@pytest.mark.parametrize("others", [False, True])
def test_a_change_of_unit_along_a_series_is_never_spliced(tmp_path, title, old, new, factor, others):
    rows = [[f"{y}-Q{n}", "IT", *((old, round(factor * v, 1)) if y < 2000 else (new, v))] for y, n, v in Q]
    rows += [[f"{y}-Q{n}", "FR", new, v] for y, n, v in Q if others]
    path = save(tmp_path, text([["date", "geo", title, "x"], *rows], ";"))
    try:
        table = read(path)
    except InputError:
        table = read(path, **dict(advice(path)))
    assert sorted(table.count().row(0)[1:]) == [12, 20, 32][: 2 + others]


@pytest.mark.parametrize(
    ("low", "high"),
    [("%m/%d/%Y", "%d/%m/%Y"), ("%d/%m/%Y", "%m/%d/%Y"), ("%Y-%d-%m", "%d/%m/%Y"), ("%m.%d.%y", "%d.%m.%y")],
)
@pytest.mark.parametrize("days", [DAYS, DAYS[::-1], pd.bdate_range("2019", "2020"), DAYS[::7]], ids=range(4))
def test_days_and_months_that_a_spreadsheet_swapped_are_refused(tmp_path, low, high, days):
    rows = [[day.strftime(high if day.day > 12 else low), i + 0.5] for i, day in enumerate(days)]
    with pytest.raises(InputError, match="swapped"):
        read(save(tmp_path, text([["date", "x"], *rows])))


def test_months_that_became_days_of_january_are_refused(tmp_path):
    with pytest.raises(InputError, match="swapped"):
        read(save(tmp_path, "date,x\n" + lines("{y}-01-{n:02},{v}", M)))


def test_days_that_were_sorted_as_text_are_read(tmp_path):
    rows = sorted([day.strftime("%d/%m/%Y"), i + 0.5] for i, day in enumerate(DAYS[:365]))
    assert read(save(tmp_path, text([["date", "x"], *rows])))["x"].is_sorted()


@pytest.mark.parametrize("label", ["{m}-{y:02}", "{n:02}/{y:02}", "{y:02}M{n:02}", "15/{n:02}/{y:02}", "{m} {y:02}"])
def test_two_digit_years_that_would_reach_the_future_are_refused(tmp_path, label):
    last = dt.date.today().year + 6
    rows = [
        [label.format(y=y % 100, n=n, m=MONTHS[n - 1]), y + n / 16]
        for y in range(last - 15, last)
        for n in range(1, 13)
    ]
    path = save(tmp_path, text([["date", "x"], *rows]))
    assert [read(path, start=start)["date"][0].year for _, start in advice(path)] == [last - 115, last - 15]


@pytest.mark.parametrize("label", ["{y}-{n:02}", "{y}M{n:02}", "{n:02}/{y}", "{y},{m}", "28/{n:02}/{y}"])
def test_buddhist_years_are_converted_on_request(tmp_path, label):
    path = save(tmp_path, text([label.format(y=y + 543, n=n, m=MONTHS[n - 1]), v] for y, n, v in M))
    check(path, M, **dict(advice(path)[:1]))


@pytest.mark.parametrize("row", ["{y},1{n}1,{n}5", "{y} 1{n} {n}34", "{y}Q{n},10{n},2{n}", "{y}Q{n} {n}2 {i}07"])
def test_two_untitled_columns_that_may_be_one_number_are_refused(tmp_path, row):
    content = "".join(row.format(y=2000 + (i // 4 if "Q" in row else i), n=i % 4 + 1, i=i + 1) + "\n" for i in range(6))
    path = save(tmp_path, content)
    assert read(path, **dict(advice(path))).width == 3


@pytest.mark.parametrize("shape", ["plain", "titles", "newest first", "real dates", "across", "cover"])
def test_a_sheet_for_each_year_is_one_table(tmp_path, shape):
    sheets = {"About": [["Sales by month"]]} if shape == "cover" else {}
    for year in range(1995, 2002)[:: -1 if shape == "newest first" else 1]:
        rows = [[dt.date(y, n, 1) if shape == "real dates" else f"{y}-{n:02}", v] for y, n, v in M if y == year]
        rows = [*([[f"Sales in {year}"]] if shape == "titles" else []), ["date", "x"], *rows]
        sheets[str(year)] = list(zip(*rows, strict=True)) if shape == "across" else rows
    assert "were joined" in check(save_book(tmp_path, sheets), M)


def test_sheets_on_other_bases_are_not_joined_unasked(tmp_path):
    def sheet(base, part):
        return [[f"Index, {base}=100"], ["date", "x"], *([f"{y}Q{n}", v] for y, n, v in part)]

    assert "Choose another" in check(save_book(tmp_path, {"a": sheet(1995, Q[:16]), "b": sheet(2000, Q[16:])}), Q[:16])


@pytest.mark.parametrize("late_first", [False, True])
def test_a_few_months_do_not_displace_many_quarters(tmp_path, late_first):
    parts = [lines("{y}Q{n},{v}", Q), lines("2003-{n:02},{v}", M[:4])]
    path = save(tmp_path, "date,x\n" + "".join(parts[::-1] if late_first else parts))
    assert [len(read(path, period=period)) for _, period in advice(path)] == [4, 32]


def test_twelve_annual_series_are_read_on_request(tmp_path):
    rows = [["year", *"abcdefghijkl"], *([y, *(v + i for i in range(12))] for y, _, v in YEARS)]
    path = save(tmp_path, text(rows))
    check(path, YEARS, "a", **dict(advice(path)))


@pytest.mark.parametrize("longer_first", [False, True])
def test_advice_on_cells_keeps_its_sheet(tmp_path, longer_first):
    tables = [
        [["Month", name, None], *([f"{y}Q{n}", v, None] for y, n, v in part)] for name, part in (("a", Q), ("b", Q[4:]))
    ]
    other = [["date", "z"], *([f"{y}-{n:02}", v] for y, n, v in M)] if longer_first else [["About"]]
    path = save_book(tmp_path, {"About": [["Hires of boats"]], "Data": side_by_side(*tables), "More": other})
    *spans, sheet = advice(path)
    assert sheet == ("sheet", "Data")
    for span, sample in zip(spans, (Q, Q[4:]), strict=True):
        check(path, sample, **dict([span, sheet]))
    check(path, Q[4:], **dict(spans[1:]))


@pytest.mark.parametrize("turned", [False, True])
def test_flags_in_columns_of_their_own(tmp_path, turned):
    heading = ["TIME", *(cell for y, n, _ in Q for cell in (f"{y}-Q{n}", None))]
    rows = [
        [name, *(cell for y, _, v in Q for cell in (v, {1997: "b", 2002: "p"}.get(y)))] for name in ("Arland", "Borvia")
    ]
    legend = [[None], ["Special value"], [":", "not available"], ["Flags:"], ["b", "break"], ["p", "provisional"]]
    table = [["Output"], heading, ["GEO (Labels)"], *rows, *legend]
    if turned:
        table = [
            ["GEO", "Arland", None, "Borvia"],
            *([f"{y}-Q{n}", v, "b" if n == 1 else None, v, "p"] for y, n, v in Q),
            *legend,
        ]
    notes = check(save_book(tmp_path, {"Sheet 1": table}), Q, "Borvia")
    assert turned or "flag" in notes


@pytest.mark.parametrize(
    "order", ["id,date,shop_nbr,line,sales", "date,line,age,sales,returns", "date,sales,age", "date,age,size,sales"]
)
def test_whole_numbers_may_label_series(tmp_path, order):
    titles = order.split(",")
    second = ("TEA", "JAM") if "line" in titles else (10, 20) if "size" in titles else (0,)
    rows = [
        {
            "date": f"{y}Q{n}",
            "shop_nbr": a,
            "age": a,
            "line": b,
            "size": b,
            "sales": round(v + a - 1, 1),
            "returns": n % 3,
        }
        for y, n, v in Q
        for a in (1, 2, 7)
        for b in second
    ]
    path = save(tmp_path, text([titles, *([row.get(key, i) for key in titles] for i, row in enumerate(rows))]))
    table = read(path)
    assert table.width - 1 == 3 * len(second) * (1 + ("returns" in titles))
    assert table[:, 1].to_list() == values(Q)


def test_by_names_the_labels_where_they_are_not_found(tmp_path):
    rows = [[f"{y}Q{n}", v, 1930 + cohort] for i, (y, n, v) in enumerate(Q) for cohort in range(i // 2, i // 2 + 4)]
    path = save(tmp_path, text([["date", "x", "born"], *rows]))
    assert advice(path) == [("by", "born")]
    assert read(path, by="born")["1933"].drop_nulls().to_list() == values(Q)[:8]
    with pytest.raises(InputError, match=r"no column 'age'.*'born'"):
        read(path, by="age")


def test_by_and_column_name_the_series_as_in_a_frame(tmp_path):
    rows = [[f"{y}Q{n}", shop, v, n] for y, n, v in Q for shop in (1, 2)]
    path = save(tmp_path, text([["date", "shop", "sales", "staff"], *rows]))
    assert read(path, by=["shop"], column="sales").columns == ["date", "1", "2"]
    assert list(as_many(path, by="shop", column="sales")) == ["1", "2"]


@pytest.mark.parametrize("again", [Q[3:6], Q, Q[-1:]], ids=len)
def test_rows_that_are_repeated_with_equal_values_are_read_once(tmp_path, again):
    content = "date,x\n" + lines("{y}Q{n},{v}", Q) + lines("{y}Q{n},{v}0", again)
    assert "read once" in check(save(tmp_path, content), Q)


@pytest.mark.parametrize("spelling", ["{d.day} {d:%B}", "{d:%d-%b}", "{d:%b} {d.day}", "{d:%d.%m.}", "{d:%m-%d}"])
@pytest.mark.parametrize("shape", ["down", "across", "long"])
def test_days_of_the_year_beside_years(tmp_path, spelling, shape):
    series = pd.Series(np.arange(len(DAYS)) + 0.5, DAYS)
    by_day = {day.strftime("%Y%m%d"): value for day, value in series.items()}
    years, leap = (2019, 2020, 2021), pd.date_range("2020-01-01", "2020-12-31")
    rows = [["Day", *years], *([spelling.format(d=d), *(by_day.get(f"{y}{d:%m%d}") for y in years)] for d in leap)]
    if shape == "long":
        rows = [["Year", "Day", "x"], *([d.year, spelling.format(d=d), value] for d, value in series.items())]
    table = read(save(tmp_path, text(zip(*rows, strict=True) if shape == "across" else rows)))
    assert table.rows() == list(zip(DAYS.date, series, strict=True))


def test_days_without_any_year_are_not_read_as_years(tmp_path):
    with pytest.raises(InputError, match="could not be read as dates"):
        read(save(tmp_path, text([["Day", "x"], *([f"{d:%d-%b}", d.day + 0.5] for d in DAYS[:365])])))


def test_a_row_for_each_day_of_a_year_with_months_across(tmp_path):
    by_day = {(d.year, d.month, d.day): i + 0.5 for i, d in enumerate(DAYS)}
    rows = [[y, d, *(by_day.get((y, m, d)) for m in range(1, 13))] for y in (2019, 2020, 2021) for d in range(1, 32)]
    table = read(save(tmp_path, text([["Year", "Day", *MONTHS], *rows])))
    assert table.rows() == list(zip(DAYS.date, by_day.values(), strict=True))


@pytest.mark.parametrize("year", ["{} год", "{} г.", "Rok {}", "{} (prel.)", "{} estimate", "{}f", "År {}"])
def test_a_word_beside_a_year(tmp_path, year):
    years = ";".join(year.format(y) if n == 1 else "" for y, n, _ in M)
    months = ";".join(MONTHS[n - 1] for _, n, _ in M)
    check(save(tmp_path, f";{years}\n;{months}\nNorth;{across('{v}', M, ';')}\n"), M)


@pytest.mark.parametrize("flag", ["#", " #", "§", " (provisional)", " est.", " revised"])
def test_a_flag_beside_a_number(tmp_path, flag):
    assert "flag" in check(save(tmp_path, "date,x\n" + lines("{d},{v}", Q).rstrip() + flag), Q)


def test_a_month_that_comes_again_under_another_subheading(tmp_path):
    def block(months, more=0):
        return [[MONTHS[m - 1], *(round(v + more, 1) for _, n, v in M if n == m)] for m in months]

    top = [[None, *range(1995, 2002)], ["on the month before"], *block(range(1, 13)), ["on the year before"]]
    assert "'Dec'" in check(save(tmp_path, text([*top, *block([12], 5)])), M)
    check(save(tmp_path, text([*top, *block(range(1, 13), 5)])), M, "on the month before")


def test_thousands_and_millions_in_letters(tmp_path):
    content = "date,volume\n2020Q1,950.50k\n2020Q2,1.25M\n2020Q3,2.00B\n"
    assert read(save(tmp_path, content))["volume"].to_list() == [950_500, 1_250_000, 2e9]
    with pytest.raises(InputError, match="not on the scale"):
        read(save(tmp_path, content.replace("1.25M", "1.25")))


@pytest.mark.parametrize("step", [1, 7])
def test_fractional_years_of_weeks_and_days(tmp_path, step):
    rows = [[i + 1, 2015.1 + step * i / 365.25, 50 + i / 8] for i in range(160)]
    table, _ = read_with_notes(save(tmp_path, text([["rownames", "time", "value"], *rows])))
    assert table["date"].to_list() == [dt.date(2015, 2, 6) + dt.timedelta(step * i) for i in range(160)]
    assert table["value"][-1] == 50 + 159 / 8


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'CHARSET="ANSI";\nAXIS-VERSION="2013";\nDATA=\n1 2\n3 4;', "PC-Axis"),
        (b'<?xml version="1.0"?>\n<!DOCTYPE gretldata SYSTEM "gretldata.dtd">\n<gretldata>', "gretl"),
        (b"New MicroTSP Workfile\0\0", "EViews"),
        (b"<stata_dta><header>", "Stata"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name):
    with pytest.raises(InputError, match=name):
        read(save(tmp_path, content))


@pytest.mark.parametrize("month", [0, 5, 11])
@pytest.mark.parametrize("shape", ["across", "down", "backwards", "with a total"])
def test_a_mistyped_month_is_no_gap(tmp_path, month, shape):
    names = [*MONTHS[:month], "Mnoth", *MONTHS[month + 1 :]]
    rows = [["Year", *names], *([year, *(v for y, _, v in M if y == year)] for year in range(1995, 2002))]
    if shape == "backwards":
        rows = [[row[0], *row[:0:-1]] for row in rows]
    if shape == "with a total":
        rows = [[*row, "Total" if row[0] == "Year" else 9999.5] for row in rows]
    with pytest.raises(InputError, match="'Mnoth'"):
        read(save(tmp_path, text(zip(*rows, strict=True) if shape == "down" else rows)))
