"""Dates that are nearly regular: weeks that a holiday moved, months on any day, and months of whole weeks."""

from typing import Any, NamedTuple

import numpy as np

from amb.series.spelling import iso_date, month_of, parse
from amb.series.timeline import Integers, count_units, first_days
from amb.support.wording import count

USUAL_SHARE = 0.8  # of the dates, which must follow the rule
FARTHEST_MOVE = 2  # days by which a holiday moves the date of a week
FEWEST_DATES = 8
_A_SUNDAY = 3  # 4 January 1970


class Moved(NamedTuple):
    """Regular dates in place of the given ones, and the note that says so."""

    dates: Integers
    note: str


def made_regular(days: Integers, period: float | None, start: Any = None) -> tuple[Integers, tuple[str, ...]]:
    """Return `days`, in any order and with any repeats, on the grid that they nearly keep, and a note if they moved."""
    dates = days if (days[1:] > days[:-1]).all() else np.unique(days)
    steps = np.diff(dates)
    if len(dates) < FEWEST_DATES or np.ptp(steps) == 0 or np.median(steps) < 7:
        return days, ()
    moved = None
    if period is None or (int(period) == 52 and not restarts_each_year(dates)):
        moved = _on_usual_weekday(dates)
    if period in (4, 12):
        moved = _from_whole_weeks(dates, 12 // int(period), start)
    if moved is None and period in (None, 12):
        moved = _on_first_of_month(dates)
    if moved is None:
        return days, ()
    return moved.dates[dates.searchsorted(days)], (moved.note,)


def restarts_each_year(dates: Integers) -> bool:
    """Say whether rising dates are weeks that are counted from each 1 January. The 52nd takes the days left over."""
    weeks = count_units("week_of_year", dates)
    day_in_week = (dates - first_days("week_of_year", weeks))[weeks % 52 < 51]
    steps = np.diff(dates)
    is_weekly = (np.diff(weeks) > 0).all() and np.median(steps) == 7 and len(np.unique(day_in_week)) == 1
    return bool(is_weekly and (steps % 7).any())


def keeps_weekdays(dates: Integers) -> bool:
    """Say whether rising dates are those of a business that opens on the same few days of each week."""
    weekdays = len(np.unique(dates % 7))
    weeks = (dates[-1] - dates[0] + 1) / 7
    return 1 < weekdays < 7 and weeks >= 3 and len(dates) >= USUAL_SHARE * weekdays * weeks


def _on_usual_weekday(dates: Integers) -> Moved | None:
    """Move the few dates of a weekly series that fall a day or two from its usual weekday."""
    usual = np.bincount(dates % 7).argmax()
    shifts = (dates - usual + 3) % 7 - 3
    regular = dates - shifts
    odd = np.flatnonzero(shifts)
    steps = np.diff(regular)
    if not 0 < len(odd) <= (1 - USUAL_SHARE) * len(dates) or np.abs(shifts).max() > FARTHEST_MOVE:
        return None
    if steps.min() < 7 or np.median(steps) != 7:
        return None
    return Moved(
        regular,
        f"The dates are weekly, but for {count(len(odd), 'date')} that a holiday may have moved. Each was read as the "
        f"usual day of its week: {iso_date(dates[odd[0]])} as {iso_date(regular[odd[0]])}.",
    )


def _on_first_of_month(dates: Integers) -> Moved | None:
    """Dates within one week of the month, such as its last Friday, need no note. Steps of 28 days are no months."""
    months = count_units("month", dates)
    steps = np.diff(months)
    firsts = first_days("month", months)
    if not steps.all() or np.mean(steps == 1) < USUAL_SHARE or not (np.diff(dates) % 28).any():
        return None
    if min(np.ptp(dates - firsts), np.ptp(first_days("month", months + 1) - dates)) < 7:
        return None
    earliest, latest = dates[[np.argmin(dates - firsts), np.argmax(dates - firsts)]]
    return Moved(
        firsts,
        f"Each month has one date, on days as far apart as {iso_date(earliest)} and {iso_date(latest)}. Each was "
        "read as the month in which it falls.",
    )


def _from_whole_weeks(dates: Integers, months: int, start: Any) -> Moved | None:
    """Read periods of whole weeks, such as a retailer's 4-4-5, as the months or quarters that they stand for.

    A Sunday or a Monday is taken to begin its period and any other day to end it, unless `start` says otherwise.
    """
    steps = np.diff(dates)
    length = months * 365.25 / 12
    if (steps % 7).any() or np.abs(steps - length).max() > 14 or abs(steps.mean() / length - 1) > 0.04:
        return None
    if (np.diff(count_units("month", dates)) == months).all():
        return None
    nearest_turn = int(np.median(count_units("month", dates + 15) - months * np.arange(len(dates))))
    begins = (dates[0] - _A_SUNDAY) % 7 < 2
    span = parse(start)
    if span is not None and span.months == months:
        begins = month_of(span.last) >= nearest_turn
    first = nearest_turn if begins else nearest_turn - 1
    regular = first_days("month", first + months * np.arange(len(dates)))
    edge = "start" if begins else "end"
    period = "month" if months == 1 else "quarter"
    return Moved(
        regular,
        f"The dates are whole weeks apart, and each was read as the {edge} of a {period}: {iso_date(dates[0])} stands "
        f"for the {period} of {iso_date(regular[0])[:-3]}. If it does not, give the first period with start=.",
    )
