"""The table around the dates: its heading, its rows, and the cell and the day of each observation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from amb.errors import InputError
from amb.io.reading import lexicon
from amb.io.reading.across import find_across, refuse_unread_period, series_across
from amb.io.reading.axis import Axis, titles_above
from amb.io.reading.beside import own_dates
from amb.io.reading.columns import named_labels, numbers_as_labels, sort_columns
from amb.io.reading.dates import EXCEL_DAY_0, Cell, refuse_swapped_days
from amb.io.reading.fiscal import dated
from amb.io.reading.grid import Codes, Grid, Index, distinct
from amb.io.reading.heading import Heading, find_heading
from amb.io.reading.lexicon import is_title
from amb.io.reading.options import Options
from amb.io.reading.widths import check_halves, check_widths
from amb.io.spacing import on_half_months
from amb.io.zones import are_within_days, clock_of, local_days, on_wall_clock
from amb.series.stamps import DAILY, Stamps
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
        return self.grid.codes[self.rows[:, None], self.columns]


def dated_table(grid: Grid, axes: list[Axis], options: Options, notes: list[str]) -> Table:
    axis, copies, foreign = own_dates(grid, _without_labels(grid, axes, options), options)
    rows, stamps = axis.rows, axis.stamps
    grid, heading = find_heading(grid, int(rows[0]), axis.columns)
    taken = [*axis.columns, *copies, *foreign]
    across = find_across(grid, int(rows[0]), taken) if (stamps[:, 0] == 1).all() else None
    clock = _times_of_day(grid, axis)
    long = _has_repeats(stamps, clock)
    values, labels = sort_columns(grid, heading, rows, taken, options, long, stamps[:, 1])
    if across is None and options.decimal is None:
        check_halves(grid, heading, rows, values)
    check_widths(grid, heading, rows, values, axis.columns, None if across is None else stamps[:, 1])
    _refuse_second_heading(grid, heading, axis, values)

    keys = named_labels(heading, options)
    if not keys and across is None and long:
        keys = numbers_as_labels(grid, heading.titles, rows, stamps, values, labels)
        values = np.setdiff1d(values, keys)
        labels = sorted({*labels, *keys})
    dates = (*axis.columns, *copies)
    if across is None:
        columns = np.broadcast_to(values, (len(rows), len(values)))
        names = heading.names(values)
    else:  # unfold a row for each year into a row for each period
        refuse_unread_period(grid, across, rows, taken)
        labels = [at for at in labels if at not in across.columns]
        periods, parts, names = series_across(heading, across)
        columns = np.tile(periods, (len(rows), 1))
        stamps = np.tile(parts, (len(rows), 1))
        stamps[:, 1] = np.repeat(axis.stamps[:, 1], len(periods))
        rows = np.repeat(rows, len(periods))
        if (day := _column_of_days(grid, heading, rows, stamps, labels)) is not None:
            stamps[:, 0], stamps[:, 3] = DAILY, grid.words.point[grid.codes[rows, day]]
            labels.remove(day)
            dates += (day,)
        kept = _exist(stamps) | grid.words.number[grid.codes[rows[:, None], columns]].any(axis=1)
        rows, columns, stamps = rows[kept], columns[kept], stamps[kept]

    def cell(at: int) -> str:
        spelled = [grid.cell(rows[at], c) for c in axis.columns if grid.codes[rows[at], c]]
        return " with ".join(spelled if across is None else [*spelled, grid.cell(across.row, columns[at, 0])])

    texts = grid.words.of(grid.codes[rows[0], list(axis.columns)])
    if across is not None:
        texts.append(grid.text(across.row, columns[0, 0]))
    days, spelled = dated(stamps, texts, heading.titles[axis.columns[0]], axis.parted, cell, options, notes)
    if clock is not None and (places := _places_of_times(days, clock)) is not None:
        if options.spacing != "any":
            raise InputError(
                f"It has several values a day, from {cell(0)}. Aggregate to days or weeks first. The functions of "
                "amb.filters take such a file as it is."
            )
        return Table(grid, heading, rows, columns, names, labels, places, dates, keys=tuple(keys))
    if across is None and len(axis.columns) == 1 and (spelled == DAILY).any():
        days = _as_meant(grid, grid.codes[rows, axis.columns[0]], days, spelled == DAILY, cell, notes)
    if options.spacing == "regular":
        days = on_half_months(days)
    top = None if across is None else across.row
    return Table(grid, heading, rows, columns, names, labels, days, dates, spelled, top, tuple(keys))


def _without_labels(grid: Grid, axes: list[Axis], options: Options) -> list[Axis]:
    """A column that `by=` names, such as a year of birth, holds no dates."""
    by = {name.lower() for name in options.by}

    def is_label(axis: Axis) -> bool:
        return any(title.lower() in by for title in titles_above(grid, int(axis.rows[0]), axis.columns[0])[:1])

    return [axis for axis in axes if not is_label(axis)] or axes


def _has_repeats(stamps: Stamps, clock: Times | None) -> bool:
    moments = stamps.astype(np.int64) @ [10**10, 10**4, 100, 1]
    if clock is not None:
        moments = 86_400 * moments + clock.view(np.int64)
    return 10 * len(distinct(moments)[0]) < 7 * len(stamps)


def _times_of_day(grid: Grid, axis: Axis) -> Times | None:
    """Return the time of each date, if some day has several."""
    if len(axis.columns) > 1 or not _has_repeats(axis.stamps, None):
        return None
    kinds, position = distinct(grid.codes[axis.rows, axis.columns[0]])
    times = on_wall_clock(grid.words.text.gather(kinds))
    return None if times is None or not np.ptp(times) else times[position]


def _places_of_times(days: Integers, clock: Times) -> Integers | None:
    """Count the rows from the earliest, if they are evenly spaced within days. An hour may come twice in autumn."""
    instants, places = days.view("M8[D]") + clock, np.arange(len(days))
    for order in (places, places[::-1]):
        if are_within_days(instants[order]):
            return order
    moments, places = np.unique(instants, return_inverse=True)
    return places if are_within_days(moments) else None


def _column_of_days(grid: Grid, heading: Heading, rows: Index, stamps: Stamps, labels: list[int]) -> int | None:
    """Return the column that gives each row its day, if months run across."""
    for at in labels:
        if is_title(lexicon.DAY_TITLE, heading.titles[at]) and (stamps[:, 0] == 12).all():
            days = grid.words.point[grid.codes[rows, at]]
            if np.isin(days, range(1, 32)).all() and days.max() > 28:
                return at
    return None


def _exist(stamps: Stamps) -> NDArray[np.bool_]:
    """Say for each stamp whether its month has its day, as February lacks the 29th in most years."""
    months = 12 * (stamps[:, 1].astype(np.int64) - 1970) + stamps[:, 2] - 1
    return stamps[:, 3] <= first_days("month", months + 1) - first_days("month", months)


def _as_meant(
    grid: Grid, codes: Codes, days: Integers, is_daily: NDArray[np.bool_], cell: Cell, notes: list[str]
) -> Integers:
    """Correct the days of a column of dates for a workbook's day 0, and for local midnights that are stored in UTC."""
    numbers = grid.words.point[codes]
    counted = is_daily & (numbers + EXCEL_DAY_0 == days)
    if counted.any():
        notes.append(f"Numbers such as {cell(int(np.argmax(counted)))} were read as Excel's day counts.")
        return days + _DAYS_TO_1904 * (counted & grid.counts_from_1904)
    kinds, position = distinct(codes)
    if (np.abs(numbers) > 1e8).any() and not np.isnan(numbers).any():  # Unix times
        per_second = 1 if (numbers // 86_400 == days).all() else 1000
        instants, in_utc = (numbers // per_second).astype(np.int64).view("M8[s]"), True
    elif (clock := clock_of(grid.words.text.gather(kinds))) is not None:
        instants, in_utc = days.view("M8[D]") + clock.times[position], clock.in_utc
    else:
        instants, in_utc = days.view("M8[D]"), False
    try:
        local = local_days(instants, in_utc).view(np.int64)
    except InputError as error:
        raise InputError(f"The date {cell(0)} is in doubt. {error}") from None
    if (local != days).any():
        notes.append(
            f"Times such as {cell(int(np.argmax(local != days)))} were read as local midnight of the next day."
        )
    refuse_swapped_days(local, cell)
    return local


def _refuse_second_heading(grid: Grid, heading: Heading, axis: Axis, values: Index) -> None:
    """A second heading with other titles, or the same in another order, would put values under the wrong name."""
    if heading.row is None:
        return
    rows = np.setdiff1d(np.arange(axis.rows[0], axis.rows[-1]), axis.rows, assume_unique=True)
    titles, cells, date = grid.codes[heading.row], grid.codes[rows][:, values], axis.columns[0]
    in_use = np.setdiff1d(titles[[*values, *axis.columns]], [0])  # and not those of a legend of flags
    moved = (np.isin(cells, in_use) & (cells != titles[values]) & grid.words.other[cells]).any(axis=1)
    renamed = grid.words.other[cells].all(axis=1) & (grid.codes[rows, date] == titles[date]) & (len(values) > 1)
    known = {grid.codes[row, values].tobytes() for row in heading.rows}
    for row in rows[moved | (renamed & (not grid.transposed))].tolist():
        if grid.codes[row, values].tobytes() not in known:
            columns = [*axis.columns, *values]
            raise InputError(
                f"A second table with other columns begins at {grid.cell(row, values[0])}. Read each by itself: "
                f"cells={grid.span([0, row - 1], columns)!r}, cells={grid.span([row, axis.rows[-1]], columns)!r}."
            )
