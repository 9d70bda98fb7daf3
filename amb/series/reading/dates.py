"""Settle what a column of stamps leaves open (the century, day or month first, month or quarter) and date it."""

import datetime
from collections.abc import Callable

import numpy as np

from amb.errors import InputError
from amb.series.reading.grid import distinct
from amb.series.reading.options import Options
from amb.series.reading.stamps import DAILY, EITHER, NUMBERED, Stamps
from amb.series.spelling import parse, spell_day
from amb.series.timeline import Integers, count_units, first_days

Cell = Callable[[int], str]  # quotes and places the date of a row

_YEARS_AHEAD = 10  # how far into the future a year of two digits may lie


def to_days(stamps: Stamps, cell: Cell, options: Options, notes: list[str]) -> tuple[Integers, Stamps]:
    """Return the day of each stamp, counted from 1970, and the number of such periods in a year."""
    stamps = stamps.copy()
    _order_day_and_month(stamps, cell, options)
    _add_century(stamps, cell, options, notes)
    _name_parts(stamps, options)

    parts, year, number, day = stamps.T
    daily, weekly, halves = parts == DAILY, parts == 52, parts == 24
    month = np.where(daily, number - 1, (number - 1) * 12 // parts) * ~weekly
    months = 12 * (year.astype(np.int64) - 1970) + month
    days = first_days("month", months) + np.where(halves, 15 * ((number - 1) % 2), day - 1)
    valid = (number >= 1) & (number <= np.where(daily, 12, parts + weekly))
    valid &= count_units("month", days) == months
    if weekly.any():  # ISO weeks: the first has 4 January, and each belongs to the year of its Thursday
        days[weekly] += 3 - (days[weekly] + 6) % 7 + 7 * (number[weekly] - 1)
        valid[weekly] &= count_units("month", days[weekly] + 3) // 12 == year[weekly] - 1970
    if not valid.all():
        hint = ", or change day_first=" if options.day_first is not None else ""
        raise InputError(f"{cell(int(np.argmin(valid)))} is no date in the calendar. Correct it{hint}.")
    return days, parts


def _changes(values: Stamps) -> int:
    return int(np.count_nonzero(np.diff(values)))


def _order_day_and_month(stamps: Stamps, cell: Cell, options: Options) -> None:
    rows = np.flatnonzero(stamps[:, 0] == EITHER)
    if not len(rows):
        return
    _, year, one, other = stamps[rows].T
    day_first = options.day_first
    slow_first = 0 < _changes(one) < _changes(other) and not 0 < _changes(year) <= _changes(one)
    if day_first is None and year.max() <= 31 and other.max() <= 12 and slow_first:  # 90-06-01
        stamps[rows] = np.column_stack([np.full(len(rows), DAILY), one, other, year])
        return
    if day_first is None:
        if (one > 12).any() or (other > 12).any():
            day_first = bool((one > 12).sum() >= (other > 12).sum())
        elif min(np.ptp(one), np.ptp(other)) == 0 and (np.ptp(year) > 0 or (options.period or 99) <= 12):
            # The first days of twelve months, year after year, and not twelve days of each January.
            day_first = bool(np.ptp(one) == 0 and (np.ptp(other) > 0 or one[0] <= other[0]))
        elif (one != other).any():
            raise InputError(
                f"{cell(int(rows[np.argmax(one != other)]))} may have the day or the month first, and no other "
                "date settles it. Give day_first=True or day_first=False."
            )
    month, day = (other, one) if day_first else (one, other)
    stamps[rows] = np.column_stack([np.full(len(rows), DAILY), year, month, day])


def _add_century(stamps: Stamps, cell: Cell, options: Options, notes: list[str]) -> None:
    """Make years of two digits one run, which begins at `start` or else ends as recently as it can."""
    short = np.flatnonzero(stamps[:, 1] < 100)
    if not len(short):
        return
    years = distinct(stamps[short, 1])[0]
    # The run begins after the widest hole on the dial of a hundred years.
    opening = int(years[(np.argmax(np.diff(years, append=years[0] + 100)) + 1) % len(years)])
    elapsed = (stamps[short, 1] - opening) % 100
    latest = datetime.date.today().year + _YEARS_AHEAD - int(elapsed.max())
    start = parse(options.start)
    if start is not None:
        latest = int(spell_day(start.first)[:-6]) + 50
    elif len(short) < len(stamps):
        latest = int(np.median(stamps[stamps[:, 1] >= 100, 1])) + 50 - int(elapsed.max()) // 2
    first = latest - (latest - opening) % 100
    stamps[short, 1] = first + elapsed
    if start is None:
        notes.append(
            f"Years have two digits, as in {cell(int(short[0]))}, and were read as {first} to "
            f"{first + elapsed.max()}. For another century, give the first period with start=."
        )


def _name_parts(stamps: Stamps, options: Options) -> None:
    """Decide what 1990-2 counts, from how far the numbers go."""
    rows = np.flatnonzero(stamps[:, 0] == NUMBERED)
    if not len(rows):
        return
    _, year, number, _ = stamps[rows].T
    values, position = distinct(number)
    common = values[np.bincount(position) * 10 > np.bincount(position).max()]  # not a slip of the finger
    highest = int(common[-1])
    parts = 12
    if options.period in (2, 3, 4, 6, 24, 52) and highest <= options.period + (options.period == 52):
        if len(common) > 1 and np.diff(common).min() == 1:
            parts = options.period
    elif options.period is None and np.ptp(year) > 0 and common.tolist() == list(range(1, highest + 1)):
        parts = highest if highest in (2, 3, 4, 6, 24) else 52 if highest in (52, 53) else 12
    stamps[rows, 0] = parts
