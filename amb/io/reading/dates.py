"""Settle what a column of stamps leaves open (the century, day or month first, month or quarter) and date it."""

import datetime
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from amb.errors import InputError
from amb.io import weeks
from amb.io.reading.grid import Mask, distinct
from amb.io.reading.options import Options
from amb.series.spelling import SATURDAY, iso_date, parse, weekday_number
from amb.series.stamps import DAILY, EITHER, NO_YEAR, NUMBER, NUMBERED, PAIR, PARTS, YEAR, Stamps
from amb.series.timeline import Integers, count_units, first_days

Cell = Callable[[int], str]  # quotes and places the date of a row

_YEARS_AHEAD = 10  # up to this far into the future, a year of two digits may be a forecast
EXCEL_DAY_0 = -25_569  # counted from 1970
_MONTHS_AS_DAYS = ({*range(12)}, {0, 3, 6, 9}, {2, 5, 8, 11})  # the months or quarters of a year, from 0
_BUDDHIST_LEAD = 543  # years
_FIRST_BUDDHIST = 2400
_EARLIEST = 1500  # a table that ends before this year probably counts from the Hijra


def to_days(stamps: Stamps, cell: Cell, options: Options, notes: list[str]) -> tuple[Integers, Stamps]:
    """Return the day of each stamp, counted from 1970, and the number of such periods in a year."""
    stamps = stamps.copy()
    _order_day_and_month(stamps, cell, options)
    _add_century(stamps, cell, options, notes)
    _name_parts(stamps, options)

    parts, year, number, day = stamps.T
    daily = parts == DAILY
    weekly = parts == 52
    halves = parts == 24
    month = np.select([daily, weekly], [number - 1, 0], (number - 1) * 12 // parts)
    months = 12 * (year.astype(np.int64) - 1970) + month
    days = first_days("month", months) + np.where(halves, 15 * ((number - 1) % 2), day - 1)
    valid = (number >= 1) & (number <= np.select([daily, weekly], [12, 53], parts))
    valid &= count_units("month", days) == months
    if weekly.any():
        years, numbers = year[weekly].astype(np.int64), number[weekly].astype(np.int64)
        week_ends = _end_of_weeks(years, numbers, options, notes)
        days[weekly] = weeks.last_days(years, numbers, week_ends)
        valid[weekly] &= numbers <= weeks.weeks_in(years, week_ends)
    if not valid.all():
        hint = ", or change day_first=" if options.day_first is not None else ""
        if weekly[np.argmin(valid)]:
            hint = ", or give the day that ends its weeks with week_ends="
        raise InputError(f"{cell(int(np.argmin(valid)))} is no date in the calendar. Correct it{hint}.")
    return days, parts


def _end_of_weeks(years: Integers, numbers: Integers, options: Options, notes: list[str]) -> int:
    """Return the weekday, from 0 for Monday, that ends each numbered week."""
    if options.week_ends is not None:
        return weekday_number("week_ends", options.week_ends)
    week_ends = weeks.likeliest_end(years, numbers)
    if week_ends == SATURDAY:
        notes.append(
            "The weeks were read as running from Sunday to Saturday, since ISO weeks have their 53rd in other years. "
            "For ISO weeks, give week_ends='Sun'."
        )
    return week_ends


def in_gregorian_years(stamps: Stamps, cell: Cell, options: Options) -> Stamps:
    """Refuse years that are probably of another calendar, unless `start` confirms them or shows them to be Buddhist."""
    years = stamps[stamps[:, YEAR] >= 100, YEAR]
    if not len(years) or (years.max() >= _EARLIEST and years.min() < _FIRST_BUDDHIST):
        return stamps
    first = int(years.min())
    start = parse(options.start)
    if start is None:
        advice = "Convert them if they are of the Hijri or the Persian calendar."
        if first >= _FIRST_BUDDHIST:
            advice = f"If they are of the Buddhist calendar, give start='{first - _BUDDHIST_LEAD}'."
        raise InputError(
            f"Years such as {cell(0)} may not be Gregorian. {advice} If they are Gregorian, give start='{first}'."
        )
    if first - int(iso_date(start.first)[:-6]) >= _BUDDHIST_LEAD and first >= _FIRST_BUDDHIST:
        return (stamps - [0, _BUDDHIST_LEAD, 0, 0]).astype(np.int32)
    return stamps


def refuse_swapped_days(days: Integers, cell: Cell) -> None:
    """Refuse dates that are in order only once day and month change places wherever both are at most 12.

    A spreadsheet leaves them so when it opens a file of another country's dates, and converts those that it can.
    """
    days = days[:100_000]
    months = count_units("month", days)
    month = months % 12  # from 0, as is the day
    day = days - first_days("month", months)
    swapped = np.where(day < 12, first_days("month", months - month + day) + month, days)
    turns = _turns(days)
    is_mixed = turns >= 2 and 3 * _turns(swapped) < turns
    is_january = not month.any() and set(day.tolist()) in _MONTHS_AS_DAYS and np.ptp(months) > 12
    at = int(np.argmax(swapped != days))
    if is_mixed:
        evidence = f"The rows are in order only if {cell(at)} means {iso_date(swapped[at])}"
    elif is_january:
        evidence = f"All the dates, such as {cell(at)}, lie in the first twelve days of January"
    else:
        return
    raise InputError(
        f"{evidence}, so day and month seem to be swapped. A spreadsheet does that to the dates that it converts. Use "
        "the original file, or write all dates like 1990-06-04."
    )


def _turns(days: Integers) -> int:
    """Count the steps that go against the way in which most go."""
    steps = np.diff(days)
    return min(int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0)))


def settle_pairs(stamps: Stamps) -> None:
    """Read a column of two small numbers: quarters as 4-6 or 2/4, fiscal years as 90/91, or months as 06/90."""
    rows = np.flatnonzero(stamps[:, PARTS] == PAIR)
    _, _, one, other = stamps[rows].T
    fields: tuple[ArrayLike, ...] = (0, 0, 0, 0)
    if ((other == one + 2) & np.isin(other, (3, 6, 9, 12))).all():
        fields = (4, NO_YEAR, other // 3, 1)
    elif ((other == 4) & (one <= 4)).all():
        fields = (4, NO_YEAR, one, 1)
    elif len(rows) > 2 and (other == (one + 1) % 100).all():
        fields = (1, one, 1, 1)
    elif len(rows) > 2:
        month, year = (one, other) if _changes(one) > _changes(other) else (other, one)
        if month.max() <= 12 and _changes(year) > 0:  # and not the days of a month, without their year
            fields = (12, year, month, 1)
    for at, field in enumerate(fields):
        stamps[rows, at] = np.asarray(field)


def _changes(values: Stamps) -> int:
    """Count the values that differ from the one before."""
    return int(np.count_nonzero(np.diff(values)))


def _order_day_and_month(stamps: Stamps, cell: Cell, options: Options) -> None:
    """Settle whether dates such as 01/02/1990 have the day or the month first."""
    rows = np.flatnonzero(stamps[:, PARTS] == EITHER)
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
    short = np.flatnonzero(stamps[:, YEAR] < 100)
    if not len(short):
        return
    years = distinct(stamps[short, YEAR])[0]
    # The run begins after the widest gap between the years, where 00 follows 99.
    opening = int(years[(np.argmax(np.diff(years, append=years[0] + 100)) + 1) % len(years)])
    elapsed = (stamps[short, YEAR] - opening) % 100
    latest = datetime.date.today().year + _YEARS_AHEAD - int(elapsed.max())
    start = parse(options.start)
    if start is not None:
        latest = int(iso_date(start.first)[:-6]) + 50
    elif len(short) < len(stamps):
        latest = int(np.median(stamps[stamps[:, YEAR] >= 100, YEAR])) + 50 - int(elapsed.max()) // 2
    first = latest - (latest - opening) % 100
    stamps[short, YEAR] = first + elapsed
    last = first + int(elapsed.max())
    if start is None and len(short) == len(stamps) and last > datetime.date.today().year + 1:
        raise InputError(
            f"Years have two digits, as in {cell(0)}, and may run from {first - 100} to {last - 100}, or from {first} "
            f"into the future. Give start='{first - 100}' or start='{first}'."
        )
    if start is None:
        notes.append(
            f"Years have two digits, as in {cell(int(short[0]))}, and were read as {first} to "
            f"{last}. For another century, give the first period with start=."
        )


def _name_parts(stamps: Stamps, options: Options) -> None:
    """Decide what 1990-2 counts, from how far the numbers go."""
    rows = np.flatnonzero(stamps[:, PARTS] == NUMBERED)
    if not len(rows):
        return
    _, year, number, _ = stamps[rows].T
    values, position = distinct(number)
    common = values[np.bincount(position) * 10 > np.bincount(position).max()]  # not a slip of the finger
    highest = int(common[-1])
    count_from_one = common.tolist() == list(range(1, highest + 1))
    parts = 12
    # Beside dates that spell that frequency out, `period` chooses those, and says nothing of these.
    period = None if (stamps[:, PARTS] == options.period).any() else options.period
    if period in (2, 3, 4, 6, 24, 52) and highest <= (53 if period == 52 else period):
        if len(common) > 1 and np.diff(common).min() == 1:
            parts = period
    elif period is None and np.ptp(year) > 0 and highest in (2, 3, 4, 6, 24, 52, 53) and count_from_one:
        parts = min(highest, 52)
    stamps[rows, PARTS] = parts
    if parts not in (4, 12) or number.max() > parts + 1:
        return
    for of_whole_year in (0, parts + 1):  # as in 199000 and 199013
        is_total = number == of_whole_year
        if len(set(year[is_total].tolist())) > 1:
            stamps[rows[is_total], PARTS] = 1
            stamps[rows[is_total], NUMBER] = 1


def _fields_of_days(days: NDArray[np.int64]) -> tuple[ArrayLike, ...]:
    """Return the four fields of the stamps of days that are counted from 1970."""
    day = days.astype("M8[D]")
    years, month = np.divmod(day.astype("M8[M]").astype(np.int64), 12)
    return DAILY, years + 1970, month + 1, (day - day.astype("M8[M]")).astype(np.int64) + 1


def among_dates(x: NDArray[np.float64], years: Stamps) -> Stamps:
    """Read the numbers in a column of dates: years, and Excel's day counts that fall near the other `years`."""
    n = np.where((np.abs(x) < 1e6) & (x % 1 == 0), x, 0).astype(np.int64)
    stamps = np.column_stack(np.broadcast_arrays(*_fields_of_days(n + EXCEL_DAY_0)))
    stamps[~np.isin(stamps[:, YEAR], years[:, None] + np.arange(-5, 6)) | (n < 3000)] = 0
    yearly = (n >= 1000) & (n < 3000)
    stamps[yearly] = 1
    stamps[yearly, YEAR] = n[yearly]
    return stamps.astype(np.int32)


def _evenly_spaced_days(years: NDArray[np.float64]) -> Integers | None:
    """Return the days of fractional years that advance by weeks or days, as R's time() gives them."""
    if len(years) < 8:
        return None
    year, share = divmod(float(years.min()), 1)
    first = int(first_days("month", np.array([12 * (int(year) - 1970)]))[0]) + int(share * 365.25 + 0.01)
    for step in (7, 1):
        for per_year in (365.25, 52.18 * 7):
            counts = (years - years.min()) * per_year / step
            if np.abs(counts - np.round(counts)).max() < 0.01 and np.median(np.diff(np.sort(np.round(counts)))) == 1:
                return first + step * np.round(counts).astype(np.int64)
    return None


class _Form(NamedTuple):
    """One way to write dates as numbers: which numbers fit it, and the four fields of their stamps."""

    name: str  # "number", Excel's "serial" or Unix's "epoch"
    fits: Mask
    fields: tuple[object, ...]


def from_numbers(x: NDArray[np.float64]) -> tuple[Stamps, str] | None:
    """Read the distinct numbers of a column as dates, in the one form that nearly all of them fit.

    Return the stamps and the form's name. Plain years are left to `parse`. Of forms that fit alike, the first wins.
    """
    x = np.where(np.abs(x) < 1e14, x, 0.5)
    whole = np.floor(x).astype(np.int64)
    is_whole = x == whole
    is_in_years = (x >= 1000) & (x < 3000)
    forms = _with_short_years(x, whole)
    if (is_in_years & is_whole).mean() >= 0.7:
        forms += _with_full_years(whole, is_whole)
    else:
        forms += _as_fractions_of_years(whole, x - whole, is_in_years)
        forms += _with_full_years(whole, is_whole)
        forms += _as_counts(whole, is_whole)
        days = _evenly_spaced_days(x) if is_in_years.all() else None
        if days is not None:
            forms.insert(0, _Form("number", is_in_years, _fields_of_days(days)))
    best = max(forms, key=lambda form: round(float(form.fits.mean()) + 0.02, 1))
    if best.fits.mean() < 0.8:
        return None
    stamps = np.column_stack([np.where(best.fits, field, 0) for field in best.fields])  # type: ignore[call-overload]
    return stamps.astype(np.int32), best.name


def _with_short_years(x: NDArray[np.float64], whole: Integers) -> list[_Form]:
    """9006 and 900601. Plain years would not stop at 12 in each century."""
    forms = []
    for scale, parts in ((1, 12), (100, DAILY)):
        months = distinct(whole // scale)[0]
        if len(months) > 12 and np.median(np.diff(months)) == 1 and np.isin(months % 100, range(1, 13)).all():
            year, month = np.divmod(whole // scale, 100)
            day = whole % 100 if parts == DAILY else 1
            fits = (x == whole) & (x > 0) & (x < 10_000 * scale) & (day <= 31)
            forms.append(_Form("number", fits, (parts, year, month, day)))
    return forms


def _as_fractions_of_years(year: Integers, share: NDArray[np.float64], is_in_years: Mask) -> list[_Form]:
    """1990.2 and 1990.06; and 1990.25 as R's time() gives it, at the start or the middle of the period."""
    forms = []
    for scale, most in ((10, 4), (100, 12)):
        number = share * scale
        fits = is_in_years & (np.abs(number - np.round(number)) <= 1e-6) & (share > 0) & (number < most + 0.5)
        forms.append(_Form("number", fits, (NUMBERED, year, np.round(number), 1)))
    for parts, offset in ((2, 0), (4, 0), (12, 0), (4, 0.5), (12, 0.5)):
        elapsed = share * parts - offset
        fits = is_in_years & (np.abs(elapsed - np.round(elapsed)) <= 0.0051 * parts)
        forms.append(_Form("number", fits, (parts, year, np.round(elapsed) + 1, 1)))
    return forms


def _with_full_years(whole: Integers, is_whole: Mask) -> list[_Form]:
    """19902, 199006 and 19900604. 199000 is the year as a whole."""
    forms = []
    for scale, least, most in ((10, 1, 4), (100, 0, 53), (10_000, 1, 1231)):
        year, number = np.divmod(whole, scale)
        fits = is_whole & (year >= 1000) & (year < 3000) & (number >= least) & (number <= most)
        if scale == 10_000:
            month, day = np.divmod(number, 100)
            forms.append(_Form("number", fits & (day <= 31), (DAILY, year, month, day)))
        else:
            forms.append(_Form("number", fits, (NUMBERED, year, number, 1)))
    return forms


def _as_counts(whole: Integers, is_whole: Mask) -> list[_Form]:
    """Excel's count of days, and Unix's of milliseconds or seconds."""
    forms = [_Form("serial", is_whole & (whole > 60) & (whole < 80_000), _fields_of_days(whole + EXCEL_DAY_0))]
    for per_day in (86_400_000, 86_400):
        # Midnight in another zone is on a quarter of an hour, as small numbers may be too.
        step = per_day // 96 if 1200 < np.abs(whole).max() / per_day < 80_000 else per_day
        forms.append(_Form("epoch", is_whole & (whole % step == 0), _fields_of_days(whole // per_day)))
    return forms
