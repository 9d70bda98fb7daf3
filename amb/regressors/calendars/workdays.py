"""Which days are worked under a calendar, and what each holiday is called."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amb.errors import InputError
from amb.notes import Notes
from amb.regressors.calendars.countries import NationalDays, holiday_flags, national_days
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SATURDAY, WEEKDAYS, Flags, almanac, year_of
from amb.regressors.calendars.own import (
    Calendar,
    CalendarTerm,
    Centred,
    Country,
    Festival,
    as_calendar,
    days_of,
    is_rule,
)
from amb.series.timeline import Integers, Timeline

# Two turns of the 28 years after which dates and weekdays meet again.
LONG_RUN_YEARS = (1995, 2050)
YEARLY_GAP = 400  # days: a festival whose dates are usually nearer than this is held every year


class Days(NamedTuple):
    """A run of days. `holiday` is 0, or a place in `names`. A make-up day is both `weekend` and `working`."""

    working: Flags
    weekend: Flags
    holiday: Integers
    names: tuple[str, ...]

    @property
    def holidays(self) -> dict[str, Flags]:
        """The days of each holiday, those in a weekend too."""
        return {self.names[i]: self.holiday == i for i in np.unique(self.holiday) if i}


def calendar_days(country: Country | None, first: int, stop: int) -> Days:
    """Return the days from `first` to before `stop`, counted from 1970."""
    days, start = all_days(as_calendar(country)), almanac().day[0]
    if first < start or stop > start + len(days.working):
        raise InputError(
            f"Holidays are known only from {FIRST_YEAR} to {LAST_YEAR}. Shorten the series or the forecast, or "
            "use calendar=False."
        )
    rows = slice(first - start, stop - start)
    return Days(days.working[rows], days.weekend[rows], days.holiday[rows], days.names)


@lru_cache(maxsize=64)
def all_days(calendar: Calendar, released: bool = False) -> Days:
    """Return every day of the almanac. Version 0.1 knew no make-up days, and one weekend."""
    day, weekday = almanac().day, almanac().weekday
    table = NationalDays(np.zeros_like(day), ("",), weekday >= SATURDAY, np.zeros(len(day), dtype=bool))
    if calendar.country and released:
        table = table._replace(holiday=1 * holiday_flags(calendar.country), names=("", "holiday"))
    elif calendar.country:
        table = national_days(calendar.country)
    holiday, names, weekend = table.holiday.copy(), list(table.names), table.weekend
    if calendar.weekend:
        weekend = np.isin(weekday, [WEEKDAYS.index(name) for name in calendar.weekend])
    own = {text: days_of(text) for text in calendar.holidays if is_rule(text)}
    own["own holiday"] = np.array([text for text in calendar.holidays if not is_rule(text)], "M8[D]").view(np.int64)
    for name, days in own.items():
        holiday[np.isin(day, days) & (holiday == 0)] = len(names)
        names.append(name)
    working = (~weekend | table.make_up) & (holiday == 0)
    if calendar.bridge_days:
        beside_holiday = (np.roll(holiday, 1) > 0) | (np.roll(holiday, -1) > 0)
        bridge = working & ~weekend & beside_holiday & ~np.roll(working, 1) & ~np.roll(working, -1)
        holiday[bridge], working = len(names), working & ~bridge
        names.append("bridge day")
    return Days(working, weekend, holiday, tuple(names))


def on_sample(country: Country, timeline: Timeline, rows: slice, released: bool = False) -> Centred:
    """Centre a calendar on the years of `rows`: holidays come and go, so a long-run mean would move the level."""
    if released:
        return Centred(as_calendar(country), LONG_RUN_YEARS, released)
    first, last = np.clip(_years(timeline, rows), FIRST_YEAR, LAST_YEAR).tolist()
    return Centred(as_calendar(country), (first, last))


def festival_dates(festival: Festival) -> tuple[Integers, tuple[int, int]]:
    """Return a festival's days, and the years of which they tell. An occasional one is absent from all others."""
    days = np.unique(np.concatenate([days_of(text) for text in festival.dates]))
    if len(days) < 2 or np.median(np.diff(days)) > YEARLY_GAP:
        return days, (FIRST_YEAR, LAST_YEAR)
    first, last = year_of(days[[0, -1]]).tolist()
    return days, (first, last)


def coverage_notes(
    country: Country | None, terms: Iterable[CalendarTerm], timeline: Timeline, rows: slice, notes: Notes
) -> None:
    """Say where the holidays, or a festival's dates, do not cover the sample."""
    calendar = as_calendar(country)
    if calendar.country and (outside := _outside(national_days(calendar.country).years, timeline, rows)):
        notes.add(
            f"The table of holidays for {calendar.country} does not cover the years {outside}. There the regular "
            "holidays of the nearest years are assumed. Add any others with amb.Calendar."
        )
    elif not calendar.country and calendar.holidays and not any(map(is_rule, calendar.holidays)):
        years = int(calendar.holidays[0][:4]), int(calendar.holidays[-1][:4])
        if outside := _outside(years, timeline, rows):
            notes.add(f"The calendar lists no holidays {outside}, so those years are taken to have none.")
    for festival in (term for term in terms if isinstance(term, Festival)):
        years = festival_dates(festival)[1]
        if outside := _outside(years, timeline, rows):
            notes.alert(f"The dates of {festival.name!r} do not cover the years {outside}, where it is not removed.")
        elif outside := _outside(years, timeline, slice(rows.start, rows.stop + timeline.per_year)):
            notes.add(f"The dates of {festival.name!r} do not cover the years {outside}, so forecasts leave it out.")


def _years(timeline: Timeline, rows: slice) -> Integers:
    return year_of(timeline.days(np.array([rows.start, rows.stop - 1])))


def _outside(known: tuple[int, int], timeline: Timeline, rows: slice) -> str:
    first, last = _years(timeline, rows)
    return " or ".join([f"before {known[0]}"] * int(first < known[0]) + [f"after {known[1]}"] * int(last > known[1]))
