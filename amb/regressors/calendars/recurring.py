"""Days that recur each year or each month, as the calendar terms of days and weeks name them.

yearly[02-14]                 that date
yearly[thanksgiving_day+4]    so many days after one of the calendar's holidays, or after Easter Sunday
yearly[monday_from_08-01]     the first Monday on or after that date
yearly[08-01..+20]            any of those, and so many days after it
month_start[1], month_end[1]  the first and the last day of each month, with 2 for the next one inwards
first_working_day[1], last_working_day[1]
                              the same, counted in working days
"""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

from amb.regressors.calendars.days import FIRST_YEAR, WEEKDAYS, Flags, almanac, day_number, next_weekday
from amb.regressors.calendars.festivals import festival_days
from amb.regressors.calendars.own import days_of, is_rule
from amb.regressors.calendars.workdays import Days, first_days_of
from amb.series.timeline import Integers, Timeline

MONTHLY_KINDS = ("month_start", "month_end", "first_working_day", "last_working_day")
EASTERS = ("easter", "orthodox_easter")
# How far from a moving holiday a recurring day is sought, in days. Carnival and Corpus Christi are tied to Easter.
HOLIDAY_DISTANCE = 31
EASTER_DISTANCE = 70
# How far from the end of the month one is sought. Every earlier day is counted from its start.
FARTHEST_RANK = {"month_start": 28, "month_end": 10, "first_working_day": 10, "last_working_day": 10}

_MONTHLY = re.compile(rf"({'|'.join(MONTHLY_KINDS)})\[([1-9]|[12]\d|3[01])\]")
_YEARLY = re.compile(r"yearly\[([^\]]+?)(?:\.\.\+(\d{1,3}))?\]")
_FROM_DATE = re.compile(rf"(?:({'|'.join(WEEKDAYS)})_from_)?(\d\d-\d\d)")
_FROM_HOLIDAY = re.compile(r"(.+?)([+-]\d{1,3})?")
RECURRING_TERM = rf"{_MONTHLY.pattern}|{_YEARLY.pattern}"


class Family(NamedTuple):
    """Terms of one form, with a row of `days` for each and a column for each year or month."""

    terms: list[str]
    days: Integers


def recurring_flags(term: str, calendar: Days) -> Flags | None:
    """Flag the days of the almanac that a term names. Return None if it names none under this calendar."""
    if match := _MONTHLY.fullmatch(term):
        kind, rank = match.groups()
        return np.isin(almanac().day, _monthly_days(kind, np.array([int(rank)]), calendar)[0])
    if match := _YEARLY.fullmatch(term):
        first_day, further_days = match.groups(default="0")
        starts = _yearly_days(first_day, calendar)
        if starts is not None and len(starts):
            return np.isin(almanac().day, starts[:, None] + np.arange(int(further_days) + 1))
    return None


def lasting(term: str, length: int) -> str:
    """Return the term for `length` days from the day of a yearly `term`."""
    return f"{term[:-1]}..+{length - 1}]"


def yearly_families(calendar: Days, first_year: int, last_year: int, by_weekday: bool) -> list[Family]:
    """Return the yearly terms that are worth a search in those years, the plainest first."""
    dates = _dates()
    years = np.arange(first_year, last_year + 1)
    months, days_of_month = np.array([date.split("-") for date in dates], dtype=np.int64).T
    on_date = np.array([day_number(year, months, days_of_month) for year in years]).T
    families = [Family([f"yearly[{date}]" for date in dates], on_date)]
    first_day, stop = day_number([first_year - 1, last_year + 2])
    for name, days in _moving_days(calendar).items():
        days = days[(days >= first_day) & (days < stop)]
        farthest = EASTER_DISTANCE if name in EASTERS else HOLIDAY_DISTANCE
        distances = np.array(sorted(range(-farthest, farthest + 1), key=abs))
        families.append(Family([f"yearly[{name}{distance:+}]" for distance in distances], days + distances[:, None]))
    if by_weekday:
        # Such as "the second Sunday of May" come before any other that has the same days in these years.
        order = np.argsort(days_of_month % 7 != 1, kind="stable")
        for name in WEEKDAYS:
            terms = [f"yearly[{name}_from_{dates[at]}]" for at in order]
            families.append(Family(terms, next_weekday(name, on_date[order])))
    return families


def monthly_families(calendar: Days, first_year: int, last_year: int) -> list[Family]:
    """Return the monthly terms that are worth a search in those years."""
    months = slice(12 * (first_year - FIRST_YEAR), 12 * (last_year + 1 - FIRST_YEAR))
    families = []
    for kind, farthest in FARTHEST_RANK.items():
        ranks = np.arange(1, farthest + 1)
        days = _monthly_days(kind, ranks, calendar)[:, months]
        families.append(Family([f"{kind}[{rank}]" for rank in ranks], days))
    return families


def places_of(days: Integers, timeline: Timeline, first: int, count: int) -> Integers:
    """Return which of `count` days or weeks from row `first` holds each of `days`, or `count` if none does."""
    last_days = timeline.last_days(first + np.arange(count))
    places = last_days.searchsorted(days)
    is_inside = last_days.take(places, mode="clip") - days < timeline.step
    return np.where(is_inside, places, count)


def _monthly_days(kind: str, ranks: Integers, calendar: Days) -> Integers:
    """Return the day of each rank (a row) in each month of the almanac. A month too short gives its nearest day."""
    days = almanac()
    counted = np.flatnonzero(calendar.working) if "working" in kind else np.arange(len(days.day))
    starts = counted.searchsorted(np.flatnonzero(days.day_of_month == 0))
    stops = np.append(starts[1:], len(counted))
    if kind in ("month_start", "first_working_day"):
        places = np.minimum(starts + ranks[:, None], stops) - 1
    else:
        places = np.maximum(stops - ranks[:, None], starts)
    return days.day[counted.take(places, mode="clip")]


def _yearly_days(text: str, calendar: Days) -> Integers | None:
    """Return the days that the text in yearly[...] names, or None if the calendar has no such holiday."""
    if match := _FROM_DATE.fullmatch(text):
        days = days_of(match[2])
        return days if match[1] is None else next_weekday(match[1], days)
    match = _FROM_HOLIDAY.fullmatch(text)
    assert match is not None
    name = match[1]
    distance = int(match[2] or 0)
    if name in EASTERS:
        return festival_days(name) + distance
    flagged = calendar.holidays.get(name)
    return None if flagged is None else first_days_of(flagged) + distance


def _moving_days(calendar: Days) -> dict[str, Integers]:
    """Return the first days of Easter, and of each holiday whose date changes from year to year."""
    moving = {"easter": festival_days("easter")}
    for name, flagged in calendar.holidays.items():
        days = first_days_of(flagged)
        if not is_rule(name) and len(np.unique(almanac().anniversary[days - almanac().day[0]])) >= 7:
            moving[name] = days
    return moving


@cache
def _dates() -> list[str]:
    """Return the dates that every year has, as MM-DD."""
    return [str(day)[5:] for day in np.arange("2001-01-01", "2002-01-01", dtype="M8[D]")]
