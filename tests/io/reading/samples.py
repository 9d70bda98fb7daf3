"""A quarterly and a monthly series, and the means to write them in any layout and read them back."""

import datetime as dt

import numpy as np
import polars as pl
import xlsxwriter

from amb.io.reading import read_with_notes

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def _sample(period, years, seed):
    """Rows of (year, number in the year, value). The values cross a thousand, and look like no date."""
    noise = np.random.default_rng(seed).uniform(0, 60, period * years)
    values = np.round(np.linspace(700, 1300, period * years) + noise, 1).tolist()
    return [(1995 + t // period, t % period + 1, value) for t, value in enumerate(values)]


Q, M = _sample(4, 8, 1), _sample(12, 7, 2)
YEARS = [(year, 1, value) for year, quarter, value in Q if quarter == 1]


def dates(sample):
    months = 12 // max(number for _, number, _ in sample)
    return [dt.date(year, (number - 1) * months + 1, 1) for year, number, _ in sample]


def values(sample):
    return [value for _, _, value in sample]


def lines(template, sample):
    """A line for each row, with the fields y, n, v, w (another series), c (v with a decimal comma), d and i."""
    return "".join(
        template.format(y=y, n=n, v=v, w=round(v + 5, 1), c=str(v).replace(".", ","), d=d, i=i) + "\n"
        for i, ((y, n, v), d) in enumerate(zip(sample, dates(sample), strict=True))
    )


def across(template, sample, separator=","):
    return separator.join(lines(template, sample).splitlines())


def by_year(sample, template, separator):
    years = sorted({year for year, _, _ in sample})
    rows = ([str(year), *(template.format(v) for y, _, v in sample if y == year)] for year in years)
    return "".join(separator.join(row) + "\n" for row in rows)


def save(folder, text, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return path


def save_book(folder, sheets, top=0, left=0):
    path = folder / "data.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "mmm-yy", "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(top + at, left, row)
    return path


def check(path, sample, name=None, **options):
    """Assert that the file gives the sample, alone or under `name`. Return the notes as one text."""
    table, notes = read_with_notes(path, **options)
    assert table.schema["date"] == pl.Date
    assert table["date"].to_list() == dates(sample)
    assert name is not None or table.width == 2, table.columns
    assert table[name or table.columns[1]].to_list() == values(sample)
    return " ".join(notes)
