"""The table around the dates: its heading, its rows, and the cell and the day of each observation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.across import Across, find_across, refuse_unread_period, series_across
from amb.io.reading.axis import Axis
from amb.io.reading.beside import own_dates
from amb.io.reading.columns import named_labels, numbers_as_labels, sort_columns
from amb.io.reading.dates import EXCEL_DAY_0, Cell, refuse_swapped_days
from amb.io.reading.fiscal import dated
from amb.io.reading.grid import Codes, Grid, Index, Mask, count_distinct, distinct
from amb.io.reading.heading import Heading, find_heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.widths import check_halves, check_widths
from amb.io.spacing import on_half_months
from amb.io.zones import are_within_days, clock_of, local_days, on_wall_clock
from amb.series.stamps import DAILY, DAY, NUMBER, PARTS, YEAR, Stamps, sort_keys
from amb.series.timeline import Integers, first_days

Times = NDArray[np.timedelta64]

_DAYS_TO_1904 = 1462  # from Excel's usual day 0


@dataclass(frozen=True)
class Table:
    """Observation i of value column k is the cell in row `rows[i]` and column `columns[i, k]` of the grid."""

    grid: Grid
    heading: Heading
    rows: Index
    columns: NDArray[np.integer]
    names: list[str]  # of the value columns
    labels: list[int]  # the columns that may tell series apart
    when: Integers  # days from 1970, or positions if there are no dates
    dates: tuple[int, ...] = ()  # the columns that hold them
    parts: Stamps | None = None  # periods a year, as each date is spelled; None if there are no dates
    across: int | None = None  # the row of months, if each row is a year
    keys: tuple[int, ...] = ()  # those of the labels that are known to tell series apart

    def cells(self) -> Codes:
        """Return the word of each observation in each column of values."""
        return self.grid.codes[self.rows[:, None], self.columns]


class _Observations(NamedTuple):
    """The cells of the values, as in `Table`, with the stamp of each observation."""

    rows: Index
    columns: NDArray[np.integer]
    stamps: Stamps
    names: list[str]
    day_column: int | None = None  # where months run across, and each row is a day of the month


def dated_table(grid: Grid, axes: list[Axis], options: Options, notes: list[str]) -> Table:
    """Find the heading, the values and the labels that go with the likeliest of `axes`, and date each observation."""
    axis, copies, foreign = own_dates(grid, _without_labels(grid, axes, options), options)
    first_row = int(axis.rows[0])
    years = axis.stamps[:, YEAR]
    grid, heading = find_heading(grid, first_row, axis.columns)
    taken = [*axis.columns, *copies, *foreign]
    across = find_across(grid, first_row, taken) if (axis.stamps[:, PARTS] == 1).all() else None
    clock = _times_of_day(grid, axis)
    is_long = _has_repeats(axis.stamps, clock)
    values, labels = sort_columns(grid, heading, axis.rows, taken, options, is_long, years)
    if across is None and options.decimal is None:
        check_halves(grid, heading, axis.rows, values)
    check_widths(grid, heading, axis.rows, values, axis.columns, None if across is None else years)
    _refuse_second_heading(grid, heading, axis, values)

    keys = named_labels(heading, options)
    dates = (*axis.columns, *copies)
    if across is None:
        if is_long and not keys:
            keys = numbers_as_labels(grid, heading.titles, axis.rows, axis.stamps, values, labels)
            values = np.setdiff1d(values, keys)
            labels = sorted({*labels, *keys})
        columns = np.broadcast_to(values, (len(axis.rows), len(values)))
        found = _Observations(axis.rows, columns, axis.stamps, heading.names(values))
    else:
        refuse_unread_period(grid, across, axis.rows, taken)
        labels = [at for at in labels if at not in across.columns]
        found = _unfolded(heading, axis, across, labels)
        if found.day_column is not None:
            labels.remove(found.day_column)
            dates += (found.day_column,)

    when, parts = _times(heading, axis, across, found, clock, options, notes)
    top = None if across is None or parts is None else across.row
    return Table(grid, heading, found.rows, found.columns, found.names, labels, when, dates, parts, top, tuple(keys))


def _unfolded(heading: Heading, axis: Axis, across: Across, labels: list[int]) -> _Observations:
    """Turn a row for each year into an observation for each period."""
    grid = heading.grid
    columns_of_year, stamps_of_year, names = series_across(heading, across)
    rows = np.repeat(axis.rows, len(columns_of_year))
    columns = np.tile(columns_of_year, (len(axis.rows), 1))
    stamps = np.tile(stamps_of_year, (len(axis.rows), 1))
    stamps[:, YEAR] = np.repeat(axis.stamps[:, YEAR], len(columns_of_year))
    day_column = _column_of_days(grid, heading, rows, stamps, labels)
    if day_column is not None:
        stamps[:, PARTS] = DAILY
        stamps[:, DAY] = grid.words.point[grid.codes[rows, day_column]]
    has_number = grid.words.number[grid.codes[rows[:, None], columns]].any(axis=1)
    kept = _exist(stamps) | has_number  # a number on 30 February is refused later
    return _Observations(rows[kept], columns[kept], stamps[kept], names, day_column)


def _times(
    heading: Heading,
    axis: Axis,
    across: Across | None,
    found: _Observations,
    clock: Times | None,
    options: Options,
    notes: list[str],
) -> tuple[Integers, Stamps | None]:
    """Return a table's `when` and `parts`. Several values a day are only numbered."""
    grid, rows = heading.grid, found.rows

    def cell(at: int) -> str:
        cells = [grid.cell(rows[at], column) for column in axis.columns if grid.codes[rows[at], column]]
        if across is not None:
            cells.append(grid.cell(across.row, found.columns[at, 0]))
        return " with ".join(cells)

    first_date = grid.words.of(grid.codes[rows[0], list(axis.columns)])
    if across is not None:
        first_date.append(grid.text(across.row, found.columns[0, 0]))
    title = heading.titles[axis.column]
    days, parts = dated(found.stamps, first_date, title, axis.years_stand_alone, cell, options, notes)

    places = None if clock is None else _places_of_times(days, clock)
    if places is not None:
        if options.spacing != "any":
            raise InputError(
                f"It has several values a day, from {cell(0)}. Aggregate to days or weeks first. The functions of "
                "amb.filters take such a file as it is."
            )
        return places, None
    if across is None and len(axis.columns) == 1 and (parts == DAILY).any():
        days = _as_meant(grid, grid.codes[rows, axis.column], days, parts == DAILY, cell, notes)
    if options.spacing == "regular":
        days = on_half_months(days)
    return days, parts


def _without_labels(grid: Grid, axes: list[Axis], options: Options) -> list[Axis]:
    """A column that `by=` names, such as a year of birth, holds no dates."""
    by = {name.lower() for name in options.by if name}
    return [axis for axis in axes if axis.title(grid).lower() not in by] or axes


def _has_repeats(stamps: Stamps, clock: Times | None) -> bool:
    """Say whether many rows share their date and time with another."""
    moments = sort_keys(stamps)
    if clock is not None:
        moments = 86_400 * moments + clock.view(np.int64)
    return 10 * count_distinct(moments) < 7 * len(stamps)


def _times_of_day(grid: Grid, axis: Axis) -> Times | None:
    """Return the time of each date, if some day has several."""
    if len(axis.columns) > 1 or not _has_repeats(axis.stamps, None):
        return None
    kinds, position = distinct(grid.codes[axis.rows, axis.columns[0]])
    times = on_wall_clock(grid.words.text.gather(kinds))
    return None if times is None or not np.ptp(times) else times[position]


def _places_of_times(days: Integers, clock: Times) -> Integers | None:
    """Count the rows from the earliest, if they are evenly spaced within days. An hour may come twice in autumn."""
    instants = days.view("M8[D]") + clock
    places = np.arange(len(days))
    for order in (places, places[::-1]):
        if are_within_days(instants[order]):
            return order
    moments, places = np.unique(instants, return_inverse=True)
    return places if are_within_days(moments) else None


def _column_of_days(grid: Grid, heading: Heading, rows: Index, stamps: Stamps, labels: list[int]) -> int | None:
    """Return the column that gives each row its day, if months run across."""
    for at in labels:
        if is_title(lexicon.DAY_TITLE, heading.titles[at]) and (stamps[:, PARTS] == 12).all():
            days = grid.words.point[grid.codes[rows, at]]
            if np.isin(days, range(1, 32)).all() and days.max() > 28:
                return at
    return None


def _exist(stamps: Stamps) -> Mask:
    """Say for each stamp whether its month has its day, as February lacks the 29th in most years."""
    months = 12 * (stamps[:, YEAR].astype(np.int64) - 1970) + stamps[:, NUMBER] - 1
    return stamps[:, DAY] <= first_days("month", months + 1) - first_days("month", months)


def _as_meant(grid: Grid, codes: Codes, days: Integers, is_daily: Mask, cell: Cell, notes: list[str]) -> Integers:
    """Correct the days of a column of dates for a workbook's day 0, and for local midnights that are stored in UTC."""
    is_day_count = is_daily & (grid.words.point[codes] + EXCEL_DAY_0 == days)
    if is_day_count.any():
        notes.append(f"Numbers such as {cell(int(np.argmax(is_day_count)))} were read as Excel's day counts.")
        return np.where(is_day_count, days + _DAYS_TO_1904, days) if grid.counts_from_1904 else days
    try:
        local = local_days(*_instants(grid, codes, days)).view(np.int64)
    except InputError as error:
        raise InputError(f"The date {cell(0)} is in doubt. {error}") from None
    if (local != days).any():
        example = cell(int(np.argmax(local != days)))
        notes.append(f"Times such as {example} were read as local midnight of the next day.")
    refuse_swapped_days(local, cell)
    return local


def _instants(grid: Grid, codes: Codes, days: Integers) -> tuple[NDArray[np.datetime64], bool]:
    """Return the days with any time that their cells give, and whether those say that it is in UTC."""
    numbers = grid.words.point[codes]
    if (np.abs(numbers) > 1e8).any() and not np.isnan(numbers).any():  # Unix times
        per_second = 1 if (numbers // 86_400 == days).all() else 1000
        return (numbers // per_second).astype(np.int64).view("M8[s]"), True
    words, position = distinct(codes)
    clock = clock_of(grid.words.text.gather(words))
    if clock is None:
        return days.view("M8[D]"), False
    return days.view("M8[D]") + clock.times[position], clock.in_utc


def _refuse_second_heading(grid: Grid, heading: Heading, axis: Axis, values: Index) -> None:
    """A second heading with other titles, or the same in another order, would put values under the wrong name."""
    if heading.row is None:
        return
    rows = np.setdiff1d(np.arange(axis.rows[0], axis.rows[-1]), axis.rows, assume_unique=True)
    titles = grid.codes[heading.row]
    cells = grid.codes[rows][:, values]
    in_use = np.setdiff1d(titles[[*values, *axis.columns]], [0])  # and not those of a legend of flags
    is_text = grid.words.other[cells]
    is_heading = (np.isin(cells, in_use) & (cells != titles[values]) & is_text).any(axis=1)  # titles have moved
    if len(values) > 1 and not grid.transposed:  # or there are new ones, beside the old title of the dates
        is_heading |= is_text.all(axis=1) & (grid.codes[rows, axis.column] == titles[axis.column])
    known = {grid.codes[row, values].tobytes() for row in heading.rows}
    for row in rows[is_heading].tolist():
        if grid.codes[row, values].tobytes() not in known:
            columns = [*axis.columns, *values]
            raise InputError(
                f"A second table with other columns begins at {grid.cell(row, values[0])}. Read each by itself: "
                f"cells={grid.span([0, row - 1], columns)!r}, cells={grid.span([row, axis.rows[-1]], columns)!r}."
            )
