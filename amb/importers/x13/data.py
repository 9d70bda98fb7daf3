"""The values that a block lists, or reads from a file in one of X-13's formats."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.importers.files import find, integer, number, read_text, within
from amb.importers.x13.dates import Date, full_year, start_of
from amb.importers.x13.fortran import MOST_VALUES, read_items, read_numbers
from amb.importers.x13.syntax import Block
from amb.support.types import Array
from amb.support.wording import listing, quote

DATA_BYTES = 10_000_000
PADDED_YEARS = 2  # of zeros at the end of a file of fixed widths, which X-13 takes for filling

# X-11's card formats, for months and for quarters. Each card or pair of cards holds a year of values, that year
# and the series' name. {d} is `precision`: the decimals of a value that has no point.
_CARDS = {
    "1r": {12: "(12f6.{d},i2,a6)", 4: "(4(12x,f6.{d}),i2,a6)"},
    "2r": {12: "(6f12.{d},/,6f12.{d},i2,a6)", 4: "(4f12.{d},24x,i2,a6)"},
    "1l": {12: "(a6,i2,12f6.{d})", 4: "(a6,i2,4(12x,f6.{d}))"},
    "2l": {12: "(a6,i2,6f12.{d},/,8x,6f12.{d})", 4: "(a6,i2,4f12.{d})"},
    "2l2": {12: "(a8,i4,6f11.{d},/,12x,6f11.{d})", 4: "(a8,i4,4f11.{d})"},
}


class Table(NamedTuple):
    """Values with a column for each variable. `start` is their first date, if the file or the block says."""

    values: Array
    start: Date | None
    period: int


def read_table(block: Block, folder: Path, width: int, period: int, *, trims: bool = True) -> Table:
    """Return the `width` variables of a block's `data` or `file`.

    X-13 `trims` the zeros that fill a file of fixed widths, unless it holds regressors.
    """
    start = start_of(block)
    with block.one("format", "free") as written:
        layout = written.lower().replace(" ", "")
    with block.one("precision", "0") as text:
        decimals = integer(text, 0, 9)
    with block.taking("name") as names:
        name = names[0] if names else ""
    drops_zeros = block.choice("trimzero", "yes", "no", "span") == "yes"  # a span cuts off its own
    if "file" not in block:
        with block.taking("data") as items:
            return Table(_columns([number(item) for item in items if item], width), start, period)
    with block.one("file") as file, within(f"In '{find(file, folder)}'"):
        text = read_text(find(file, folder), DATA_BYTES)
        if layout.endswith("comma"):
            text = text.replace(",", ".")
        lines = text.split("\n")
        if layout in ("free", "freecomma"):
            return Table(_columns(_free(lines), width), start, period)
        if layout in ("datevalue", "datevaluecomma"):
            return _dated(_rows(lines), width, period, block.century)
        if layout in ("x12save", "x13save"):
            return _dated(_with_dates_apart(_rows(lines, skipped=2), period), width, period, 0)
        if layout == "tramo":
            return _tramo(lines, width, block.century)
        if layout.startswith("("):
            table = Table(_columns(_without_odd_zeros(read_numbers(lines, layout), width), width), start, period)
        elif layout in _CARDS:
            table = _cards(lines, layout, name, decimals, width, period)
        else:
            raise InputError(
                f"The format {quote(written)} cannot be read. Save the values as free, datevalue, tramo or x13save."
            )
        if not trims or not drops_zeros:
            return table
        return _without_leading_zeros(_without_last_zeros(table), layout)


def _rows(lines: list[str], skipped: int = 0) -> dict[int, list[float]]:
    """Return the numbers of each line that has any, by its line number. 3*0 stands for three zeros."""
    rows: dict[int, list[float]] = {}
    total = 0
    for at, line in enumerate(lines[skipped:], skipped + 1):
        for word in line.replace(",", " ").split():
            with within(f"On line {at}"):
                times, star, value = word.rpartition("*")
                repeats = integer(times, 1) if star else 1
                total += repeats
                if total > MOST_VALUES:
                    raise InputError(f"There are more than the limit of {MOST_VALUES:,} values. Split the file.")
                rows.setdefault(at, []).extend([number(value)] * repeats)
    return rows


def _free(lines: list[str]) -> list[float]:
    return [value for row in _rows(lines).values() for value in row]


def _columns(values: list[float], width: int) -> Array:
    """Arrange the values, which come date by date, in a column for each variable."""
    if not values or len(values) % width:
        raise InputError(f"There are {len(values):,} values for {width} series. Give each a value at every date.")
    return np.reshape(values, (-1, width))


def _without_odd_zeros(values: list[float], width: int) -> list[float]:
    """Drop the blank fields that follow the last date of several variables."""
    whole = len(values) - len(values) % width
    return values if any(values[whole:]) else values[:whole]


def _tramo(lines: list[str], width: int, century: int) -> Table:
    """Read TRAMO's format: a title, a line with the length, the start and the frequency, and then the values."""
    head, *rows = _rows(lines, skipped=1).values() or [[]]
    if len(head) != 4 or not 1 <= head[3] <= 12 or not all(0 <= x < 1e6 for x in head):
        raise InputError("Its second line must hold the length, the first year and period, and the frequency.")
    length, year, part, period = map(int, head)
    values = [value for row in rows for value in row]
    if len(values) < length * width:
        raise InputError(f"Its second line announces {length:,} dates, and {len(values):,} values follow. Correct it.")
    return Table(_columns(values[: length * width], width), (_in_century(year, century), part), period)


def _in_century(year: int, century: int) -> int:
    return year if year >= 100 else century + year


def _with_dates_apart(rows: dict[int, list[float]], period: int) -> dict[int, list[float]]:
    """A table that X-13 saved joins the year and the period, as in 199004."""
    return rows if period == 1 else {at: [*divmod(row[0], 100), *row[1:]] for at, row in rows.items()}


def _dated(rows: dict[int, list[float]], width: int, period: int, century: int) -> Table:
    """Read lines of a year, a period and the values."""
    values: list[float] = []
    first = 0
    for count, (at, row) in enumerate(rows.items()):
        if period == 1 and len(row) == width + 1:
            row = [row[0], 1, *row[1:]]
        if len(row) != width + 2 or row[0] not in range(10_000) or row[1] not in range(1, period + 1):
            raise InputError(f"Line {at} does not hold a year, one of its {period} periods, and {width} value(s).")
        position = _in_century(int(row[0]), century) * period + int(row[1]) - 1
        if count == 0:
            first = position
        if position != first + count:
            raise InputError(
                f"The date on line {at} does not follow the one before, at {period} values a year. Correct it, or "
                "series{period}."
            )
        values += row[2:]
    return Table(_columns(values, width), (first // period, first % period + 1), period)


def _cards(lines: list[str], layout: str, name: str, decimals: int, width: int, period: int) -> Table:
    """Read the years of one named series from a file of cards, which may hold many."""
    if period not in (4, 12) or width != 1:
        raise InputError(f"The format {layout} holds one series of months or quarters at a time. Use another.")
    wanted = name[: 8 if layout == "2l2" else 6].strip()
    one_year = _CARDS[layout][period].format(d=decimals)
    items = list(read_items(lines, f"({one_year})"))  # as one group, the whole format repeats
    years: list[int] = []
    values: list[float] = []
    names = []
    for start in range(0, len(items) - period - 1, period + 2):
        card = items[start : start + period + 2]
        texts = [item for item in card if isinstance(item, str)]
        year, label = texts if layout.endswith("r") else texts[::-1]
        names.append(label)
        if label == wanted:
            years.append(full_year(integer(year)))
            values += [item for item in card if isinstance(item, float)]
        elif years:
            break
    if not years or not wanted:
        asked = f"no series called {quote(wanted)}" if wanted else "series by name, and the spec file gives none"
        raise InputError(f"It holds {asked}. As the block's name, give one of {listing(dict.fromkeys(names))}.")
    lacking = [year for year, found in enumerate(years, years[0]) if year != found]
    if lacking:
        raise InputError(f"The year {lacking[0]} of {quote(wanted)} is missing or out of order. Correct the file.")
    return Table(_columns(values, 1), (years[0], 1), period)


def _without_last_zeros(table: Table) -> Table:
    filled = np.flatnonzero(table.values.any(axis=1))
    if not len(filled):
        return table
    stop = max(filled[-1] + 1, len(table.values) - PADDED_YEARS * table.period)
    return table._replace(values=table.values[:stop])


def _without_leading_zeros(table: Table, layout: str) -> Table:
    """Cards carry their own dates. In a Fortran format, `start` is the date of the first value that is left."""
    zeros = int(table.values.any(axis=1).argmax())
    start = table.start
    if start and layout in _CARDS:
        start = start[0] + zeros // table.period, zeros % table.period + 1
    return Table(table.values[zeros:], start, table.period)
