"""One series gives the same dates and values in every layout."""

import calendar
import datetime as dt
import gzip
import json
import zipfile

import polars as pl
import pytest

from amb.errors import AmbWarning
from amb.io.reading import read, read_with_notes
from tests.io.reading.samples import (
    MONTHS,
    YEARS,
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

QUARTER_SPELLINGS = """{y}Q{n}|{y}-Q{n}|{y} q{n}|Q{n} {y}|Q{n}/{y}|{n}Q{y}|{y}T{n}|T{n}-{y}|{y}K{n}|{y}KW0{n}|{y}:Q{n}|
{y}:{n}|{y}:0{n}|{y}.{n}|{y}{n}|{y}0{n}|{y}/{n}|{n}. Quartal {y}|{n}e trimestre {y}|{n}º trimestre de {y}|
{y} {n}e kwartaal|{y} Quarter {n}|{n}Q{d:%y}|{d:%y}Q{n}|Q{n} {d:%y}|{d}|{d:%Y-%m}|{d:%b-%Y}|{d:%d/%m/%Y}|
{d.month}/1/{y}|X{y}.Q{n}|{y}Q{n} (p)|{y} Q{n} [r]|{y}Q{n}*"""
MONTH_SPELLINGS = """{d}|{d} 00:00:00|{d}T00:00:00.000Z|{d:%Y-%m}|{d:%Y/%m/%d}|{d:%Y%m}|{d:%Y%m%d}|{y}M{n:02}|{y}m{n}|
{y}-M{n:02}|{y}MM{n:02}|{y}:{n}|{d:%Y.%m}|{d:%m.%Y}|{d:%m/%Y}|{n}/{y}|{d:%b %Y}|{d:%Y %b}|{d:%B %Y}|{d:%b-%y}|
{d:%y-%b}|{d:%d.%m.%Y}|{d:%m/%d/%Y}|{d:%d/%m/%y}|{d:%y-%m-%d}|{d:%d%b%Y}|{d:%d-%b-%y}|{d:%b 1, %Y}|
{d:%A, 1 %B %Y}|{d:%m/15/%Y 12:00:00 AM}|{y}年{n}月|{d:%b. %Y}"""


@pytest.mark.parametrize(
    ("spelling", "sample"),
    [(one.strip(), Q) for one in QUARTER_SPELLINGS.split("|")]
    + [(one.strip(), M) for one in MONTH_SPELLINGS.split("|")]
    + [(one, YEARS) for one in ("{y}", "{y}-12-31", "{y} [YR{y}]", "{y}JJ00", "FY{y}", "{y}.0", "01/01/{y}")],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_date_spellings_down_and_across(tmp_path, spelling, sample):
    check(save(tmp_path, "when;x\n" + lines(spelling + ";{v}", sample)), sample, "x")
    wide = f"name;{across(spelling, sample, ';')}\nx;{across('{c}', sample, ';')}\n"
    check(save(tmp_path, wide.upper()), sample, "X")


@pytest.mark.parametrize(
    "names",
    [
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
    ],
)
@pytest.mark.parametrize("layout", ["{name} {y};{v}", "{y};{name};{v}", "{name};{y};{v}"])
def test_month_names(tmp_path, names, layout):
    rows = [layout.format(name=names.split()[n - 1], y=y, v=v) for y, n, v in M]
    check(save(tmp_path, "\n".join(rows), encoding="cp1252"), M)


def sparse_years(sample, template):
    return "".join(template.format(y=y if n == 1 else "", n=n, m=MONTHS[n - 1], v=v) + "\n" for y, n, v in sample)


def year_headings(sample):
    return "".join((f"{y},\n" if n == 1 else "") + f"{calendar.month_name[n]},{v}\n" for y, n, v in sample)


ROMAN = ["I", "II", "III", "IV"]
LAYOUTS = {
    "no header": (lines("{d},{v}", Q), Q),
    "years without a header": (lines("{y},{v}", YEARS), YEARS),
    "value first": ("value,date\n" + lines("{v},{d}", Q), Q),
    "newest first": ("date,x\n" + "".join(lines("{d},{v}", Q).splitlines(True)[::-1]), Q),
    "titles and footers": (
        "Gas use, 1995 to 2002\nMarch 2003\n\nUpdated,2003-03-04\n\n,date,x\n"
        + lines(",{d},{v}\n,,", Q)
        + "\nSource: an office, table 12\n2003-03-04\n",
        Q,
    ),
    "separator line": ("sep=;\ndate;x\n" + lines("{d};{c}", Q), Q),
    "padded pipes": ("| date | x |\n|---|---|\n" + lines("| {d} | {v} |", Q), Q),
    "spaces and decimal commas": (lines("{y}Q{n}   {c}", Q), Q),
    "quoted thousands": ("date, x\n" + lines('{d}, "{v:,}"', Q), Q),
    "pandas index": (",date,x\n" + lines("{i},{d},{v}", M), M),
    "pandas series": (",0\n" + lines("{y}-{n:02},{v}", M), M),
    "R write.csv": (
        '"","time","x"\n' + "".join(f'"{t + 1}",{y + (n - 1) / 12},{v}\n' for t, (y, n, v) in enumerate(M)),
        M,
    ),
    "R time to two places": ("".join(f"{y + (n - 1) / 12:.2f} {v}\n" for y, n, v in M), M),
    "R quarterly time": ("".join(f"{y + (n - 1) / 4:g},{v}\n" for y, n, v in Q), Q),
    "R write.table": ('"date" "x"\n' + lines('"{i}" {d} {v}', Q), Q),
    "R print": ("    " + "".join(f"{m:>7}" for m in MONTHS) + "\n" + by_year(M, "{:7}", ""), M),
    "R print of quarters": ("Qtr1 Qtr2 Qtr3 Qtr4\n" + by_year(Q, "{}", " "), Q),
    "October as .1": ("Date,P\n" + "".join(f"{y + n / 100:g},{v}\n" for y, n, v in M), M),
    "X-13 datevalue": (lines("{y} {n:2} {v}", M), M),
    "X-13 quarterly datevalue": (lines("{y}\t{n}\t{v}", Q), Q),
    "X-13 saved table": ("date\tx.d11\n------\t-----------\n" + lines("{y}0{n}\t{v:+.14E}", Q), Q),
    "year, month and day": ("Year,Month,Day,x\n" + lines("{y},{n},1,{v}", M), M),
    "year beside the date": ("year,quarter,date,x\n" + lines("{y},{n},{d},{v}", Q), Q),
    "start and end": ("start,end,x\n" + lines("{d},{y}-{d.month:02}-28,{v}", Q), Q),
    "release dates": ("realtime_start,date,x\n" + lines("2003-0{n}-11,{d},{v}", Q), Q),
    "year once": ("Jahr;Monat;x\n" + sparse_years(M, "{y};{m};{v}"), M),
    "year once in the same cell": (sparse_years(Q, "{y} Q{n},{v}"), Q),
    "years as headings": ("Period,Value\n" + year_headings(M), M),
    "roman quarters": ("".join(f"{y};{ROMAN[n - 1]};{v}\n" for y, n, v in Q), Q),
    "months across": ("Year," + ",".join(MONTHS) + "\n" + by_year(M, "{}", ","), M),
    "month numbers across": ("year,1,2,3,4,5,6,7,8,9,10,11,12\n" + by_year(M, "{}", ","), M),
    "years across": (
        ",".join(["Month", *map(str, range(1995, 2002))])
        + "\n"
        + "".join(",".join([name, *map(str, values(M)[at::12])]) + "\n" for at, name in enumerate(MONTHS)),
        M,
    ),
    "BEA": (
        "Table 1.1.5. Product\n[Billions]\nLast revised on: March 27, 2003\n"
        f"Line,,{across('{y}', Q)}\nLine,,{across('Q{n}', Q)}\n1,    Product,{across('{v}', Q)}\n"
        ",Addenda:\nLegend / Footnotes:\n1. A note.\n",
        Q,
    ),
    "World Bank": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2003-06-28",\n\n'
        f"Country Name,Country Code,Indicator Name,1994,{across('{y}', YEARS)},\n"
        f"Aruba,ABW,GDP,,{across('{v}', YEARS)},\nChad,TCD,GDP,,,,,,,,,,\n",
        YEARS,
    ),
    "Eurostat": (
        f"freq,geo\\TIME_PERIOD\t1994-Q4 \t{across('{y}-Q{n} ', Q, chr(9))}\n"
        f"Q,UK\t: c\t{across('{v} ep', Q, chr(9))}\n",
        Q,
    ),
    "SDMX": (
        "KEY,FREQ,LAST UPDATE,TIME_PERIOD,OBS_VALUE,OBS_STATUS,OBS_PRE_BREAK,UNIT_MULT\n"
        + lines("A.B,Q,14/03/03 23:00:00,{y}-Q{n},{v},A,{w},6", Q),
        Q,
    ),
    "StatCan": (
        "REF_DATE,GEO,DGUID,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,SYMBOL,DECIMALS\n"
        + lines("{y}-{n:02},Canada,2016A000011124,Dollars,81,thousands,3,v52367097,1.1,{v},A,,0", M),
        M,
    ),
    "Destatis flat file": (
        "statistics_code;time_code;time;1_variable_code;1_variable_attribute_code;1_variable_attribute_label;value;value_unit\n"
        + lines("61111;JAHR;{y};MONAT;MONAT{n:02};{d:%B};{c};2020=100", M),
        M,
    ),
    "CBS": ("ID;Perioden;Omzet_1\n" + lines('{i};"{y}MM{n:02}";"  {v}"', M) + lines('99{i};"{y}JJ00";"5"', YEARS), M),
    "BLS": (
        "series_id  \tyear\tperiod\t  value\tfootnote_codes\n"
        + lines("CU0  \t{y}\tM{n:02}\t  {v}\t", M)
        + lines("CU0  \t{y}\tM13\t  {w}\t", YEARS),
        M,
    ),
    "BLS with labels": ("Series ID,Year,Period,Label,Value\n" + lines("CU0,{y},M{n:02},{d:%Y %b},{v}", M), M),
    "ONS": (
        "Title,Gas\nCDID,ZZ9A\nRelease date,15-02-2003\nImportant notes,\n"
        + lines("{y},{w}", YEARS)
        + lines("{y} Q{n},{v}", Q),
        Q,
    ),
    "FRED-MD": ("sasdate,x\nTransform:,5\n" + lines("{n}/1/{y},{v}", M) + ",\n", M),
    "INSEE": ("Libellé;Gaz;Codes\nidBank;099999901;\nPériode;;\n" + lines("{y}-T{n};{v};A", Q), Q),
    "Excel day counts": (
        "date,x\n"
        + "".join(f"{(d - dt.date(1899, 12, 30)).days},{v}\n" for d, v in zip(dates(M), values(M), strict=True)),
        M,
    ),
    "October as .10": ("Period,x\n" + lines("{y}.{n},{v}", M), M),
    "mixed spellings": ("date,x\n" + lines("{d},{v}", Q).replace("1997-04-01", "1997Q2"), Q),
    "fiscal years": ("".join(f"{y}-{(y + 1) % 100:02},{v}\n" for y, _, v in YEARS), YEARS),
    "a heading on each page": ("date,x\n" + lines("{d},{v}", Q).replace("1999-01", "date,x\n1999-01"), Q),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    text, sample = LAYOUTS[name]
    check(save(tmp_path, text), sample)


@pytest.mark.parametrize("name", ["titles and footers", "year once", "months across", "BEA", "SDMX", "ONS"])
def test_layouts_in_a_workbook(tmp_path, name):
    import csv

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    text, sample = LAYOUTS[name]
    rows = [list(map(typed, row)) for row in csv.reader(text.replace(";", ",").splitlines())]
    check(save_book(tmp_path, {"Data": rows}, top=2, left=1), sample)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("separator", "end"), [(";", "\r\n"), ("\t", "\r"), ("|", "\n")])
def test_encodings_separators_and_line_ends(tmp_path, encoding, separator, end):
    text = "Période;Consommation €\n" + lines("{d};{c}", Q)
    path = save(tmp_path, text.replace(";", separator).replace("\n", end), encoding=encoding)
    check(path, Q, "Consommation €")
    assert check(path, Q, "Consommation €", encoding=encoding) == ""


def test_a_printed_series_may_begin_and_end_within_a_year(tmp_path):
    text = "      Qtr1  Qtr2  Qtr3  Qtr4\n1990              3.5   4.5\n".replace(" 3.5", "  3.5")
    text += "1991   5.5   6.5   7.5   8.5\n1992   9.5  10.5  11.5  12.5\n1993  13.5\n"
    table = read(save(tmp_path, text))
    assert table["date"][0] == dt.date(1990, 7, 1)
    assert table["value"].to_list() == [n + 0.5 for n in range(3, 14)]


PANELS = {
    "wide": "date,a,b\n" + lines("{d},{v},{w}", Q),
    "wide with flags": "date,a,a_FLAGS,b,b_FLAGS\n" + lines("{d},{v},p,{w},", Q),
    "across": f"name,unit,{across('{y}Q{n}', Q)}\na,kg,{across('{v}', Q)}\nb,kg,{across('{w}', Q)}\n",
    "long": "id,date,value\n" + lines("a,{d},{v}", Q) + lines("b,{d},{w}", Q),
    "long by date": "date,value,who\n" + lines("{d},{v},a\n{d},{w},b", Q),
    "long with merged labels": "who,date,x\na" + lines(",{d},{v}", Q) + "b" + lines(",{d},{w}", Q),
    "long by year": "who,year,Q1,Q2,Q3,Q4\n"
    + "".join(f"a,{row}\n" for row in by_year(Q, "{}", ",").splitlines())
    + "".join(f"b,{row}\n" for row in by_year([(y, n, round(v + 5, 1)) for y, n, v in Q], "{}", ",").splitlines()),
    "stacked": "Sales\na\ndate,x\n" + lines("{d},{v}", Q) + "\nb\ndate,x\n" + lines("{d},{w}", Q),
    "names before the periods": f"region,{across('a {y}K{n}', Q)},{across('b {y}K{n}', Q)}\n"
    f"Sweden,{across('{v}', Q)},{across('{w}', Q)}\n",
    "dates repeated": "date,a,date,b\n" + lines("{d},{v},{d},{w}", Q),
}


@pytest.mark.parametrize("name", PANELS)
def test_several_series(tmp_path, name):
    path = save(tmp_path, PANELS[name])
    assert read(path).columns == ["date", "a", "b"]
    check(path, Q, "a")
    check(path, [(y, n, round(v + 5, 1)) for y, n, v in Q], column="b")


def test_series_are_named_by_the_labels_that_differ_and_chosen_by_any(tmp_path):
    rows = "{0},{1},EUR,v{0}{1},{{d}},{{{2}}}"
    body = [rows.format(*one) for one in (("ES", "SA", "v"), ("ES", "NSA", "w"), ("FR", "SA", "w"))]
    path = save(tmp_path, "geo,adj,unit,vector,date,value\n" + lines("\n".join(body), Q))
    assert read(path).columns == ["date", "ES/SA", "ES/NSA", "FR/SA"]
    assert read(path, column="es").columns == ["date", "ES/SA", "ES/NSA"]
    check(path, Q, "vESSA", column="vESSA")


def test_numbers_may_label_series(tmp_path):
    check(save(tmp_path, "store,date,sales\n" + lines("7,{d},{v}\n12,{d},{w}", Q)), Q, "7")


def test_vintages_are_series_even_when_they_outnumber_the_periods(tmp_path):
    path = save(tmp_path, f"date,{across('{d}', M)}\n" + lines("{d}" + ",{v}" * len(M), Q))
    check(path, Q, "2001-12-01")


def test_a_csv_file_that_excel_opened_in_one_column(tmp_path):
    check(save_book(tmp_path, {"a": [[line] for line in ("date;x\n" + lines("{d};{c}", Q)).split()]}), Q)


def test_numbered_firms_are_not_quarters(tmp_path):
    assert read(save(tmp_path, "year,firm,x\n" + lines("{y},{n},{v}", Q))).columns == ["date", *"1234"]


def test_a_named_count_is_a_series(tmp_path):
    assert read(save(tmp_path, "trend,x,date\n" + lines("{i},{v},{d}", Q))).columns == ["date", "trend", "x"]


def test_money_stocks_are_not_months(tmp_path):
    path = save(tmp_path, "year,M1,M2,M3\n" + lines("{y},{v},{w},{w}", YEARS))
    check(path, YEARS, "M1")


def test_values_that_look_like_years_are_values(tmp_path):
    sample = [(y, n, 1990.0 + t) for t, (y, n, _) in enumerate(Q)]
    check(save(tmp_path, "x,date\n" + lines("{v:.0f},{d}", sample)), sample)


def test_the_finest_frequency_is_read_unless_another_is_asked_for(tmp_path):
    path = save(tmp_path, lines("{y},{v}", YEARS) + lines("{y} Q{n},{v}", Q) + lines("{d:%Y %b},{v}", M))
    assert "annual and quarterly ones left out" in check(path, M)
    check(path, Q, period=4)
    check(path, YEARS, period=1)


def test_a_quarterly_column_in_a_monthly_table_is_quarterly(tmp_path):
    quarterly = dict(zip(dates(Q[:28]), values(Q), strict=False))
    path = save(tmp_path, "date,m,q\n" + "".join(f"{d},1,{quarterly.get(d, '')}\n" for d in dates(M)))
    check(path, Q[:28], column="q")


@pytest.mark.parametrize(
    "text",
    [
        lines("{v}", M),
        "Passengers\n" + lines("{c}", M),
        '"","x"\n' + lines('"{i}",{v}', M),
        ",0\n" + lines("{i},{v}", M),
        "x\n" + lines("{v}", M),
        "".join(",".join(map(str, values(M)[at : at + 10])) + "\n" for at in range(0, 84, 10)),
        across("{v}", M, ","),
        across("{v}", M, " "),
        "".join(" ".join(map(str, values(M)[at : at + 10])) + "\n" for at in range(0, 84, 10)),
        "".join(" ".join(map(str, values(M)[at : at + 12])) + "\n" for at in range(0, 84, 12)),
        "".join(f"[{at + 1}] " + " ".join(map(str, values(M)[at : at + 9])) + "\n" for at in range(0, 84, 9)),
    ],
    ids=lambda text: repr(text[:16]),
)
def test_undated_values_take_their_dates_from_start(tmp_path, text):
    path = save(tmp_path, text)
    check(path, M, start="1995-01", period=12)
    assert read_with_notes(path, period=12)[0]["t"].to_list() == list(range(84))


def test_weekly_daily_and_irregular_dates(tmp_path):
    first = dt.date(2020, 12, 7)
    weeks = [first + dt.timedelta(7 * t) for t in range(30)]
    assert read(save(tmp_path, "".join(f"{d:%G-W%V},1.5\n" for d in weeks)))["date"].to_list() == [
        d + dt.timedelta(6) for d in weeks
    ]
    for offsets in (range(40), [t for t in range(60) if t % 7 < 5], [0, 3, 4, 17, 45, 46, 90, 200, 211]):
        days = [first + dt.timedelta(t) for t in offsets]
        path = save(tmp_path, "".join(f"{d:%d/%m/%Y},1.5\n" for d in days))
        assert read(path)["date"].to_list() == days
        assert read_with_notes(path, regular=False)[0]["date"].to_list() == days


def test_workbook_cells_keep_their_type_and_precision(tmp_path):
    sample = [(y, n, 1.234 if n == 1 else float(f"{v / 7e9:.15g}")) for y, n, v in Q]
    rows = [["", "x"], ["No. Obs", 32], *zip(dates(sample), values(sample), strict=True)]
    cover = [["Series", "Start", "End", "Count"], ["x", dates(Q)[0], dates(Q)[-1], 32]]
    assert check(save_book(tmp_path, {"Index": cover, "Empty": [], "Data1": rows}), sample, "x") == ""


def test_a_choice_among_sheets_is_noted_and_can_be_made(tmp_path):
    sheets = {n: [["date", n], *zip(dates(s), values(s), strict=True)] for n, s in (("q", Q), ("m", M))}
    path = save_book(tmp_path, sheets)
    with pytest.warns(AmbWarning, match="Sheet 'q' was read.*sheet=.*'m'"):
        read(path)
    for options in ({"sheet": "M"}, {"sheet": 2}, {"column": "m"}):
        check(path, M, **options)


def test_parquet_json_and_packed_files(tmp_path):
    frame = pl.DataFrame({"x": values(Q), "note": "a", "when": dates(Q)})
    for when in (pl.col("when"), pl.col("when").cast(pl.Datetime("ns")).dt.replace_time_zone("Asia/Tokyo")):
        frame.with_columns(when).write_parquet(tmp_path / "a.parquet")
        check(tmp_path / "a.parquet", Q)
    records = [{"date": str(d), "value": v} for d, v in zip(dates(Q), values(Q), strict=True)]
    stamps = {str((d - dt.date(1970, 1, 1)).days * 86_400_000): v for d, v in zip(dates(Q), values(Q), strict=True)}
    for document in (records, {"count": 32, "observations": records}, {"x": stamps}):
        check(save(tmp_path, json.dumps(document, indent=1), "a.json"), Q)
    text = "date,x\n" + lines("{d},{v}", Q)
    check(save(tmp_path, gzip.compress(text.encode()), "a.csv.gz"), Q)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("about.csv", "Title,Gas\nSeries,1\n")
        archive.writestr("data.csv", text)
    check(tmp_path / "a.zip", Q)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień", "cp1250"),
        ("январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь", "cp1251"),
        ("Ιαν Φεβ Μαρ Απρ Μάι Ιουν Ιουλ Αυγ Σεπ Οκτ Νοε Δεκ", "cp1253"),
        ("Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık", "cp1254"),
        ("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.", "mac_roman"),
        ("Jan Feb März Apr Mai Jun Jul Aug Sep Okt Nov Dez", "cp850"),
        ("január február március április május június július augusztus szeptember október november december", "utf-8"),
        ("J F M A M J J A S O N D", "ascii"),
    ],
    ids=lambda item: item if len(item) < 10 else "",
)
def test_a_heading_of_months_in_other_languages_and_code_pages(tmp_path, names, encoding):
    text = ";".join(["", *names.split()]) + "\n" + by_year(M, "{}", ";")
    assert not check(save(tmp_path, text, encoding=encoding), M, encoding=encoding)


@pytest.mark.parametrize("spelling", ["{0}-{2:02}", "{0}/{1}"])
def test_months_of_a_fiscal_year_run_on_into_the_next_calendar_year(tmp_path, spelling):
    sample = M[3:-9]  # April to March
    years = [spelling.format(y - (n < 4), y + (n >= 4), (y + (n >= 4)) % 100) for y, n, _ in sample]
    long = [f"{year},{MONTHS[n - 1]},{v}\n" for year, (_, n, v) in zip(years, sample, strict=True)]
    wide = [f"{years[at]},{across('{v}', sample[at : at + 12])}\n" for at in range(0, len(sample), 12)]
    for heading, rows in (("Year,Month,x", long), (",".join(["Year", *MONTHS[3:], *MONTHS[:3]]), wide)):
        for order in (1, -1):
            assert "second calendar year" in check(save(tmp_path, f"{heading}\n{''.join(rows[::order])}"), sample)


def test_a_constant_code_before_the_dates_is_no_series(tmp_path):
    check(save(tmp_path, "Branche;Perioden;Omzet\n" + lines("300;{y}MM{n:02};{v}", M)), M)
