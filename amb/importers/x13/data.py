"""The dates of a spec file, and the values that a block lists or reads from a file."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.importers.files import find, integer, number, read_text, within
from amb.importers.x13.syntax import Block
from amb.names import Array
from amb.regressors.outliers import MONTHS, x13_row
from amb.series import Series, Timeline
from amb.series.series import DataSpan
from amb.wording import quote

DATA_BYTES = 10_000_000
MOST_FIELDS = 1_000  # in a Fortran format
_FIELD = re.compile(r"(\d{0,3})[feg](\d{1,2})\.(\d\d?)|(\d{1,3})x|t(\d{1,3})|/")


class Table(NamedTuple):
    """Values with a column for each variable. `start` is their year and period, if the file or the block says."""

    values: Array
    start: tuple[int, int] | None


def year_and_part(date: str) -> tuple[int, int]:
    """Read 1987.jan, 1987.1 or 1987. A year of two digits lies from 1946 to 2045."""
    if not (match := re.fullmatch(r"(\d{1,4})(?:\.(\d\d?|[a-z]{3}))?", date.lower(), re.ASCII)):
        raise InputError(f"{quote(date)} is not a date such as 1987.jan or 1987.1.")
    year, part = int(match[1]), match[2] or "1"
    year += (1900 if year > 45 else 2000) * (len(match[1]) == 2)
    return year, MONTHS.index(part) + 1 if part in MONTHS else integer(part, 0, 99)


def row_of(date: str, series: Series) -> int:
    """Year 0 stands for the latest: 0.dec is the last December of the series, and 0.0 its last date."""
    (year, part), last = year_and_part(date), len(series) - 1
    if year == 0:
        return last - (series.timeline.season(last) + 1 - part) % series.timeline.per_year if part else last
    return row_at(year, part, series.timeline)


def row_at(year: int, part: int, timeline: Timeline) -> int:
    """Without dates, a series starts in period 1 of year 1."""
    return x13_row(f"{year}.{part}", timeline) if timeline.dated else (year - 1) * timeline.per_year + part - 1


def span_of(block: Block, name: str, series: Series) -> slice:
    return data_span(block, name, series).rows(len(series))


def data_span(block: Block, name: str, series: Series) -> DataSpan:
    with block.taking(name, "", "") as ends:
        if len(ends) != 2:
            raise InputError("It needs two dates, either of which may be left out, as in (1990.jan, ).")
        span = DataSpan(row_of(ends[0], series) if ends[0] else None, row_of(ends[1], series) + 1 if ends[1] else None)
        span.rows(len(series))  # an empty span is refused here, where its line is known
        return span


def read_table(block: Block, folder: Path, width: int, period: int) -> Table:
    """Return the `width` variables of a block's `data` or `file`."""
    with block.one("start") as date:
        start = year_and_part(date) if date else None
    with block.one("format", "free") as written:
        layout = written.lower().replace(" ", "")
    if "file" not in block:
        with block.taking("data") as items:
            return Table(_columns([number(item) for item in items if item], width), start)
    with block.one("file") as name, within(f"In '{(path := find(name, folder))}'"):
        text = read_text(path, DATA_BYTES)
        text = text.replace(",", ".") if layout.endswith("comma") else text
        lines = list(enumerate(text.split("\n"), 1))
        if layout.startswith("("):
            return Table(_columns(_fortran(lines, layout), width), start)
        if layout in ("free", "freecomma"):
            return Table(_columns([x for row in _rows(lines).values() for x in row], width), start)
        if layout == "tramo":
            head, *rows = _rows(lines[1:]).values() or [[]]
            if len(head) != 4:
                raise InputError("Its second line must hold the length, the first year and period, and the frequency.")
            values = [x for row in rows for x in row][: int(head[0]) * width]
            return Table(_columns(values, width), (int(head[1]), int(head[2])))
        if layout in ("datevalue", "datevaluecomma", "x12save", "x13save"):
            return _dated(_rows(lines[2:] if "save" in layout else lines), "save" in layout, width, period)
        raise InputError(
            f"The format {quote(written)} cannot be read. Save the values as free, datevalue, tramo or x13save, or "
            "pass the series as data=."
        )


def _rows(lines: list[tuple[int, str]]) -> dict[int, list[float]]:
    rows = {}
    for at, line in lines:
        if words := line.replace(",", " ").split():
            with within(f"On line {at}"):
                rows[at] = list(map(number, words))
    return rows


def _columns(values: list[float], width: int) -> Array:
    if not values or len(values) % width:
        raise InputError(f"There are {len(values):,} values for {width} series. Give each a value at every date.")
    return np.reshape(values, (-1, width))


def _dated(rows: dict[int, list[float]], is_joined: bool, width: int, period: int) -> Table:
    """Read lines of a year, a period and the values. A saved table joins the first two, as in 199004."""
    values: list[float] = []
    first = 0.0
    for count, (at, row) in enumerate(rows.items()):
        row = [*divmod(row[0], 100), *row[1:]] if is_joined and period > 1 else row
        row = [row[0], 1, *row[1:]] if period == 1 and len(row) == width + 1 else row
        if len(row) != width + 2 or not 0 <= row[0] <= 9999 or row[1] not in range(1, period + 1):
            raise InputError(f"Line {at} does not hold a year, one of its {period} periods, and {width} value(s).")
        position = row[0] * period + row[1] - 1
        if position != (first := first if count else position) + count:
            raise InputError(f"The date on line {at} does not follow the one before. Check it, and period=.")
        values += row[2:]
    return Table(_columns(values, width), (int(first // period), int(first % period) + 1))


def _fortran(lines: list[tuple[int, str]], layout: str) -> list[float]:
    """Read fields of fixed width, as (12f6.1) or (8x,6f10.0,/,8x,6f10.0) place them."""
    records: list[list[tuple[slice, int]]] = [[]]
    column = 0
    for part in filter(None, layout.strip("()").replace("/", ",/,").split(",")):
        if not (match := _FIELD.fullmatch(part)) or sum(map(len, records)) > MOST_FIELDS:
            raise InputError(
                f"The format may hold only F, E, G, X, T and /, for {MOST_FIELDS:,} fields: {quote(part)}."
            )
        for _ in range(int(match[1] or 1) if match[2] else 0):
            records[-1].append((slice(column, column := column + int(match[2])), int(match[3])))
        column = int(match[5]) - 1 if match[5] else 0 if part == "/" else column + int(match[4] or 0)
        records += [[]] * (part == "/")
    values = []
    for at, line in lines:
        with within(f"On line {at}"):
            for place, decimals in records[(at - 1) % len(records)]:
                if place.start >= len(line):
                    break
                if cell := line[place].strip():  # without a point, the last digits are decimals
                    values.append(number(cell) / 10 ** (decimals * ("." not in cell)))
    return values
