"""The calendar terms of days and weeks.

holiday[name]           a holiday that falls outside the weekend; in weekly data, the number of such days
before_holiday[name]    the last working day before it, or the week before
after_holiday[name]     the first working day after it, or the week after
weekend_holiday[day]    any holiday on that day of the weekend
bridge_days             a lone working day between a holiday and another day off
long_weekends           the days of a weekend that a holiday adjoins
make_up_days            a day of the weekend that is worked
turn_of_year[MM-DD]     that date, from 22 December to 4 January, if it is a working day; weeks take four of them
day_of_month[j]         the cosine and sine of 2πj(day - ½)/(days in the month), in weekdays if the data are; a week
                        takes its last day

Each is less its mean, so that the adjusted series keeps the level of the raw one.
"""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from amb.errors import InputError
from amb.names import Array
from amb.regressors.calendars.days import FIRST_YEAR, LAST_YEAR, SATURDAY, WEEKDAYS, Flags, almanac, day_number
from amb.regressors.calendars.own import Calendar, Centred, Country, as_calendar, days_of, saved_of
from amb.regressors.calendars.saved import SavedDays
from amb.regressors.calendars.workdays import LONG_RUN_YEARS, all_days
from amb.series.timeline import Integers, Timeline, count_units, first_days
from amb.series.vocabulary import fold
from amb.wording import listed

MONTHLY_HARMONICS = 8
TURN_OF_YEAR = (*(f"12-{day}" for day in range(22, 32)), *(f"01-0{day}" for day in range(1, 5)))
TURN_BY_WEEK = ("12-24", "12-25", "12-31", "01-01")
POOLED = ("bridge_days", "long_weekends", "make_up_days")
FREQUENT_TERM = re.compile(
    rf"(?:before_|after_)?holiday\[[^\]]+\]|weekend_holiday\[(?:{'|'.join(WEEKDAYS)})\]|{'|'.join(POOLED)}"
    rf"|turn_of_year\[(?:{'|'.join(TURN_OF_YEAR)})\]|day_of_month\[[1-{MONTHLY_HARMONICS}]\]"
)


def frequent_terms(timeline: Timeline, country: Country | None) -> list[str]:
    """Return every term of a calendar at this frequency."""
    terms = _flags(as_calendar(country), saved_of(country), timeline.fractional)
    return [*terms, *(f"day_of_month[{j}]" for j in range(1, MONTHLY_HARMONICS + 1))]


def frequent_columns(
    term: str, timeline: Timeline, count: int, first: int, country: Country | None
) -> dict[str, Array]:
    if not timeline.is_frequent or not timeline.dated:
        raise InputError(
            f"The calendar term {term!r} is for dated days or weeks, without period=52. Leave it out of calendar=."
        )
    if term.startswith("day_of_month"):
        wave = _monthly_wave(timeline, first, count) ** int(term[-2])
        return {f"{term} cos": wave.real, f"{term} sin": wave.imag}
    years = country.years if isinstance(country, Centred) else LONG_RUN_YEARS
    counts, mean = _counts(as_calendar(country), saved_of(country), term, timeline.per_year, years)
    return {term: counts[_places(timeline, first, count)] - mean}


def from_first_days(timeline: Timeline) -> Timeline:
    """Return the timeline whose dates begin the weeks, as the terms of every frequency expect."""
    if not timeline.fractional or not timeline.dated:
        return timeline
    return replace(timeline, origin=int(timeline.last_days(np.zeros(1, dtype=np.int64))[0]) - 6)


@lru_cache(maxsize=4)
def _places(timeline: Timeline, first: int, count: int) -> Integers:
    """Return the place in the almanac of each row's last day."""
    at = timeline.last_days(np.arange(first, first + count)) - almanac().day[0]
    if at[0] < 0 or at[-1] >= len(almanac().day):
        raise InputError(
            f"Holidays are known only from {FIRST_YEAR} to {LAST_YEAR}. Shorten the series or the forecast, or use "
            "calendar=False."
        )
    return at


@lru_cache(maxsize=4)
def _monthly_wave(timeline: Timeline, first: int, count: int) -> np.ndarray:
    days = timeline.last_days(np.arange(first, first + count))
    months = count_units("month", days)
    before, last = (count_units(timeline.unit, first_days("month", x) - 1) for x in (months, months + 1))
    return np.exp(2j * np.pi * (count_units(timeline.unit, days) - before - 0.5) / (last - before))


@lru_cache(maxsize=512)
def _counts(
    calendar: Calendar, saved: SavedDays | None, term: str, per_year: int, years: tuple[int, int]
) -> tuple[np.ndarray, float]:
    """Return the term for the day or week that ends on each day of the almanac, and its mean over `years`."""
    is_weekly = per_year == 52
    if term not in (flags := _flags(calendar, saved, is_weekly)):
        known = [name[8:-1] for name in flags if name.startswith("holiday[")]
        raise InputError(
            f"{term!r} is not a term of {'weekly' if is_weekly else 'daily'} data under this calendar ({calendar}). "
            + (f"Its holidays are {listed(known)}." if known else "Name the country or the amb.Calendar beside it.")
        )
    counts = flags[term].astype(np.int8)
    if is_weekly:
        counts = sum((np.roll(counts, lag) for lag in range(1, 7)), counts)
    sample = slice(*(day_number([years[0], years[1] + 1]) - almanac().day[0]))
    is_row = almanac().weekday[sample] < (7 if is_weekly or per_year >= 365 else SATURDAY)
    return counts, float(counts[sample][is_row].mean())


@lru_cache(maxsize=16)
def _flags(calendar: Calendar, saved: SavedDays | None, is_weekly: bool) -> dict[str, Flags]:
    """Return the days of the almanac that each term counts."""
    days = all_days(calendar, saved)
    off, worked = (days.holiday > 0) & ~days.weekend, np.flatnonzero(days.working)
    named: dict[str, Flags] = {}
    for name, held in days.holidays.items():
        if (held & off).any():
            named[_spelled(name)] = named.get(_spelled(name), False) | (held & off)

    def beside(held: Flags, side: int) -> Flags:
        if is_weekly:
            return np.roll(held, 7 * side)
        nearest = np.zeros(len(held), dtype=bool)
        nearest[worked.take(worked.searchsorted(np.flatnonzero(held)) - (side < 0), mode="clip")] = True
        return nearest

    flags = {f"holiday[{name}]": held for name, held in named.items()}
    for side, word in ((-1, "before"), (1, "after")):
        flags |= {f"{word}_holiday[{name}]": beside(held, side) for name, held in named.items()}
    flags["make_up_days"] = days.working & days.weekend
    adjoining = np.roll(off, 1) | np.roll(off, -1)
    flags["bridge_days"] = days.working & adjoining & ~np.roll(days.working, 1) & ~np.roll(days.working, -1)
    if not is_weekly:
        at_weekend = (days.holiday > 0) & days.weekend
        flags |= {f"weekend_holiday[{day}]": at_weekend & (almanac().weekday == i) for i, day in enumerate(WEEKDAYS)}
        adjoining &= days.weekend
        flags["long_weekends"] = days.weekend & (adjoining | np.roll(adjoining, 1) | np.roll(adjoining, -1))
    for date in TURN_BY_WEEK if is_weekly else TURN_OF_YEAR:
        flags[f"turn_of_year[{date}]"] = days.working & np.isin(almanac().day, days_of(date))
    return {term: held for term, held in flags.items() if held.any()}


def _spelled(name: str) -> str:
    """Spell "New Year's Day" as new_years_day. The user's own rules, such as easter-2, stay as they are."""
    return "_".join(re.findall(r"(?:\w|[+-](?=\d))+", re.sub("['’]", "", fold(name))))
